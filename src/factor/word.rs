//! Factoring a word.

use super::ecm::{Level, ecm};
use super::rho::rho;
use crate::arith::{Montgomery, Natural};
use crate::criteria::small::DIVISORS;
use crate::criteria::word::is_prime_by_powers;

/// The prime factors of n, ascending and with multiplicity. 0 and 1 have none.
pub(crate) fn word(mut n: u64) -> Vec<u64> {
    let mut primes = Vec::with_capacity(8);
    if n == 0 {
        return primes;
    }
    primes.resize(n.trailing_zeros() as usize, 2);
    n >>= n.trailing_zeros();
    // Eight divisors at a time, so that there is one branch where there would be eight.
    for group in DIVISORS.chunks_exact(8) {
        if n < group[0].prime * group[0].prime {
            break;
        }
        if group.iter().fold(false, |any, p| any | p.divides(n)) {
            for divisor in group {
                while let Some(quotient) = divisor.quotient(n) {
                    primes.push(divisor.prime);
                    n = quotient;
                }
            }
        }
    }
    if n > 1 {
        let small = primes.len();
        split(n, &mut primes);
        primes[small..].sort_unstable();
    }
    primes
}

/// Appends the prime factors of an n > 1 that trial division has left.
fn split(n: u64, primes: &mut Vec<u64>) {
    if n < DIVISORS[DIVISORS.len() - 1].prime.pow(2) {
        return primes.push(n);
    }
    let ring = Montgomery::new(n);
    if is_prime_by_powers(&ring) {
        return primes.push(n);
    }
    let divisor = n.exact_sqrt().unwrap_or_else(|| divisor(&ring, n));
    split(divisor, primes);
    split(n / divisor, primes);
}

/// A proper divisor of the composite n. Rho alone is fastest while the least prime has under about
/// 20 bits; after a short run of it, the curves take over.
fn divisor(ring: &Montgomery, n: u64) -> u64 {
    // The last curve whose bounds suit a factor of half the size of n.
    let last = match n.bits() {
        0..=40 => {
            return (3..)
                .find_map(|c| rho(ring, c, 1 << 14))
                .expect("c has no end");
        }
        41..=50 => 0,
        51..=58 => 2,
        _ => 4,
    };
    let curve = |index: u64| ecm(ring, index, Level::of((2 * index).min(last)).0, &|| false);
    // Curves cannot split the power of a prime, so rho keeps a small share.
    let walk = |index: u64| {
        index
            .is_multiple_of(32)
            .then(|| rho(ring, 3 + index, 256 + 256 * index))?
    };
    (0..)
        .find_map(|index| walk(index).or_else(|| curve(index)))
        .expect("the curves have no end")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::criteria::is_prime;
    use crate::testing::{Random, plain_factors};

    #[test]
    fn small_numbers_factor_as_by_trial_division() {
        for n in (0..20_000).chain(13_480_000..13_530_000) {
            assert_eq!(word(n), plain_factors(n), "{n}");
        }
    }

    #[test]
    fn products_of_known_primes_come_apart_again() {
        let mut random = Random::new(5);
        for _ in 0..4000 {
            let (mut n, mut primes) = (1u64, Vec::new());
            let (bits, repeats) = (random.between(11, 32), random.between(0, 3) == 0);
            let mut draw =
                || std::iter::repeat_with(|| random.between(2, 1 << bits)).find(|&p| is_prime(p));
            let mut prime = draw().unwrap();
            while let Some(product) = n.checked_mul(prime) {
                n = product;
                primes.push(prime);
                prime = if repeats { prime } else { draw().unwrap() };
            }
            primes.sort_unstable();
            assert_eq!(word(n), primes);
        }
    }
}
