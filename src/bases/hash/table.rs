//! The test that a table of hashed bases is for. The two templates beside this file repeat it.

use crate::bases::{passes, passes_all};

/// The test divides by these before it runs a base.
pub(super) const TRIAL_PRIMES: [u64; 4] = [2, 3, 5, 7];
/// The prime nearest below 2^32 divided by the golden ratio, as in Knuth's multiplicative hashing.
const MULTIPLIER: u32 = 0x9E37_79B1;

/// floor(`buckets` h / 2^32), with h = n `MULTIPLIER` mod 2^32.
pub(super) fn bucket(n: u64, buckets: usize) -> usize {
    let hash = (n as u32).wrapping_mul(MULTIPLIER);
    ((u64::from(hash) * buckets as u64) >> 32) as usize
}

/// A primality test that is proved exact below a bound, as a [`HashSearch`](crate::HashSearch) finds it.
///
/// It divides n by 2, 3, 5 and 7, and runs Miller-Rabin to its fixed bases and then to one base from
/// its table. With N buckets and h = n x 0x9E3779B1 mod 2^32, that is entry floor(N h / 2^32). A base
/// that is 0 mod n is skipped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct HashedTest {
    /// The largest n that it is proved for.
    pub(super) last: u64,
    pub(super) with: Vec<u64>,
    pub(super) table: Vec<u64>,
    /// Whether a list was taken on trust, in place of a census.
    pub(super) rests_on_list: bool,
}

impl HashedTest {
    /// The base of each bucket, from bucket 0.
    pub fn table(&self) -> &[u64] {
        &self.table
    }

    /// Whether n is prime, or `None` if it is not below the bound.
    pub fn is_prime(&self, n: u64) -> Option<bool> {
        let base = self.table[bucket(n, self.table.len())];
        (n <= self.last).then(
            || match TRIAL_PRIMES.iter().find(|&&p| n.is_multiple_of(p)) {
                Some(&p) => n == p,
                None => n > 1 && passes_all(n, &self.with) && passes(n, base),
            },
        )
    }
}
