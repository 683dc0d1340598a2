//! What the steps of factoring cost. Effort is counted in these estimates, and never timed.
//! They steer the search for a certificate, which is seeded output, so they are fixed for good.

use super::siqs::Settings;

/// Rho finds factors of up to about 20 bits in this many steps. Curves find larger ones sooner.
pub(super) const RHO_STEPS: u64 = 1024;

/// About how many nanoseconds a modular product takes at this size, with its share of additions.
pub(super) fn product_cost(bits: usize) -> u64 {
    match bits.div_ceil(64) as u64 {
        0..=2 => 12,
        3 => 20,
        4 => 32,
        5 | 6 => 75,
        words @ 7..=256 => 150 + 2 * words * words,
        words => 32 * words * words.isqrt(),
    }
}

/// About how many nanoseconds it takes to show that a number of this size is composite.
pub(crate) fn test_cost(bits: usize) -> u64 {
    bits as u64 * product_cost(bits)
}

/// The effort with which [`within`](super::within) is sure to split a composite of this size, if the quadratic sieve
/// can take it.
pub(crate) fn sure_effort(bits: usize) -> Option<u64> {
    let first_tries = 2 * RHO_STEPS * product_cost(bits) + test_cost(bits);
    Settings::for_bits(bits).map(|sieve| first_tries + sieve.nanoseconds)
}
