//! Perfect powers.

use dashu_int::UBig;

use crate::arith::{Natural, pow_mod};
use crate::criteria::is_prime;

/// Up to this size a root costs less than the tests that could spare it.
const SHORT_BITS: usize = 1024;

/// The (r, k) with n = r^k for the least prime k, if there is one, given that r >= 2^`least_bits`.
pub(crate) fn perfect_power(n: &UBig, least_bits: usize) -> Option<(UBig, usize)> {
    let exponents = (2..=n.bits() / least_bits).filter(|&k| is_prime(k as u64));
    exponents
        .filter(|&k| n.bits() <= SHORT_BITS || may_be_power(n, k as u64))
        .map(|k| (n.nth_root(k), k))
        .find(|(root, k)| root.pow(*k) == *n)
}

/// Modulo a prime q = 1 mod k, only one unit in k is a kth power.
fn may_be_power(n: &UBig, k: u64) -> bool {
    let mut primes = (1..)
        .map(|t| 2 * t * k + 1)
        .filter(|&q| is_prime(q))
        .take(8);
    primes.all(|q| pow_mod(n % q, (q - 1) / k, q) <= 1)
}
