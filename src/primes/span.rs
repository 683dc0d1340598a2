//! The primes of one span of words, in the cheaper of two ways.
//!
//! A sieve has to find every prime up to the square root, however narrow its window. Where that
//! would cost more than the window itself, a short sieve and a proven test take its place.

use std::ops::{Bound, RangeBounds};

use super::sieve::Bitmap;
use crate::control::Control;
use crate::criteria::is_prime;
use crate::error::Result;

/// The widest piece of `low..=high` that leaves work for every thread.
pub(super) fn share(low: u64, high: u64) -> u64 {
    let threads = rayon::current_num_threads() as u64;
    (high.saturating_sub(low) / threads).clamp(1 << 18, 1 << 32) + 1
}

/// The first and the last number of a range. The first is the larger if it is empty.
pub(super) fn ends(range: impl RangeBounds<u64>) -> (u64, u64) {
    let low = match range.start_bound() {
        Bound::Included(&low) => Some(low),
        Bound::Excluded(&low) => low.checked_add(1),
        Bound::Unbounded => Some(0),
    };
    let high = match range.end_bound() {
        Bound::Included(&high) => Some(high),
        Bound::Excluded(&high) => high.checked_sub(1),
        Bound::Unbounded => Some(u64::MAX),
    };
    low.zip(high).unwrap_or((1, 0))
}

// Nanoseconds on one core of an AMD Zen 4.

/// To test, for each number of the range.
const TESTING: f64 = 100.0;
/// To find the sieving primes and their first multiples, for each number up to the square root.
const FINDING: f64 = 0.3;
/// To sieve, for each number of the range and each bit of the square root past the twelfth.
const CROSSING: f64 = 0.04;

fn testing_cost(low: u64, high: u64) -> f64 {
    TESTING * (high - low + 1) as f64
}

fn sieving_cost(low: u64, high: u64) -> f64 {
    let root = high.isqrt() as f64;
    FINDING * root + CROSSING * (root.log2() - 12.0).max(1.0) * (high - low + 1) as f64
}

/// The estimated nanoseconds that [`fill`] takes.
pub(crate) fn fill_cost(low: u64, high: u64) -> f64 {
    testing_cost(low, high).min(sieving_cost(low, high))
}

/// Makes `bitmap` that of the primes in `low..=high`, a span at most, in the cheaper way.
pub(crate) fn fill(bitmap: &mut Bitmap, low: u64, high: u64, control: &Control) -> Result<()> {
    if low < 1 << 32 || sieving_cost(low, high) <= testing_cost(low, high) {
        return bitmap.sieve(low, high, control);
    }
    bitmap.sieve_to(high - low, low, high, control)?;
    bitmap.retain(is_prime, control)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primes::sieve::Primes;
    use crate::testing::Random;

    #[test]
    fn testing_and_sieving_find_the_same_primes() {
        let mut random = Random::new(32);
        for bits in (34..=52).step_by(2) {
            let low = random.between(1 << (bits - 1), 1 << bits);
            let high = low + (low.isqrt() / 500).min(20_000);
            assert!(testing_cost(low, high) < sieving_cost(low, high));
            assert!(
                Primes::filled_by(fill, low, high).eq(Primes::new(low, high)),
                "{low}"
            );
        }
        // It is a strong pseudoprime to all the bases but the last.
        let liar = 3_825_123_056_546_413_051;
        assert_eq!(Primes::filled_by(fill, liar, liar).next(), None);
    }
}
