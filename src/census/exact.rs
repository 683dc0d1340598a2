//! Exact answers for the numbers of a census, which have up to two words. Above 3.3 x 10^24 no set of
//! bases is known to decide, so each prime there is proved.

use dashu_int::UBig;

use crate::arith::{Progression, Width};
use crate::control::Control;
use crate::criteria::{self, PROVEN_BASES, is_probable_prime, is_proven_size};
use crate::factor;
use crate::kernel::{Cpu, word};
use crate::proof::confirm;

/// The work here takes a moment, and has a control of its own.
const UNSTOPPABLE: &str = "nobody can cancel it";

/// The bytes for a search through all possible factors.
const MEMORY: usize = 64 << 20;

/// Whether n is prime.
#[inline]
pub(crate) fn is_prime(n: u128) -> bool {
    match n.narrow() {
        Some(word) => criteria::is_prime(word),
        None => is_probable_prime(&n.into(), &Control::new()).expect(UNSTOPPABLE) && is_certain(n),
    }
}

/// Drops the primes from numbers above 2^64, with their tests in vector lanes.
pub(crate) fn without_primes(cpu: Cpu, mut numbers: Vec<u128>) -> Vec<u128> {
    let mut left = Vec::from_iter(numbers.iter().copied().filter(|n| n % 2 == 1));
    for base in PROVEN_BASES {
        let passed = word::strong(cpu, base, &left);
        left = passed.into_iter().map(|i| left[i]).collect();
    }
    let mut primes = left.into_iter().filter(|&n| is_certain(n)).peekable();
    numbers.retain(|n| primes.next_if_eq(n).is_none());
    numbers
}

/// The prime factors of n, ascending and with multiplicity. 0 and 1 have none.
pub(crate) fn factors<W: Width>(n: W) -> Vec<W> {
    if let Some(word) = n.narrow() {
        return factor::word(word).into_iter().map(W::from).collect();
    }
    let found = factor::within(&n.wide().into(), u64::MAX, &Control::new()).expect(UNSTOPPABLE);
    let pieces = found.primes.iter().chain(&found.unfactored);
    let pieces = pieces.map(|piece| u128::try_from(piece).expect("a factor is no larger than n"));
    let mut primes = Vec::new();
    for piece in pieces {
        match is_prime(piece) {
            true => primes.push(W::cut(piece)),
            false => primes.extend(factors_by_search(piece).into_iter().map(W::cut)),
        }
    }
    primes.sort_unstable();
    primes
}

/// Whether an n that passes the first 13 prime bases is prime.
fn is_certain(n: u128) -> bool {
    let n = UBig::from(n);
    is_proven_size(&n) || confirm(&n, &Control::new()).expect(UNSTOPPABLE)
}

/// For a composite that factoring has taken for a prime, if there is any. The search cannot miss.
fn factors_by_search(mut n: u128) -> Vec<u128> {
    let all = Progression::new(2, 1, 0, n.isqrt()).expect("a composite is at least 4");
    let small = factor::progression::primes_among(&n.into(), all, MEMORY, &Control::new());
    let mut primes = Vec::new();
    for p in small.expect(UNSTOPPABLE) {
        while n.is_multiple_of(p) {
            primes.push(p);
            n /= p;
        }
    }
    primes.extend((n > 1).then_some(n));
    primes
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sorenson and Webster's least strong pseudoprimes to 12 and 13 prime bases, with their factors.
    const RECORDS: [[u128; 2]; 2] = [
        [399_165_290_221, 798_330_580_441],
        [1_287_836_182_261, 2_575_672_364_521],
    ];

    /// 2^64 + 13, a Mersenne prime, and the last prime below 2^96.
    const PRIMES: [u128; 3] = [(1 << 64) + 13, (1 << 89) - 1, (1 << 96) - 17];

    #[test]
    fn the_record_pseudoprimes_are_composite_and_split() {
        for [p, q] in RECORDS {
            assert!(!is_prime(p * q));
            assert_eq!(factors(p * q), [p, q]);
        }
        assert!(PRIMES.into_iter().all(is_prime));
        assert_eq!(factors(6 * PRIMES[1]), [2, 3, PRIMES[1]]);
        assert_eq!(factors(3u128.pow(60)), [3; 60]);
    }

    #[test]
    fn every_back_end_drops_the_primes_and_nothing_else() {
        let [a, b] = RECORDS.map(|[p, q]| p * q);
        let numbers = vec![
            PRIMES[0],
            a,
            1 << 70,
            PRIMES[1],
            b,
            PRIMES[2],
            (1 << 64) + 1,
        ];
        for backend in Cpu::for_tests() {
            let left = without_primes(Cpu::detect(backend).unwrap(), numbers.clone());
            assert_eq!(left, [a, 1 << 70, b, (1 << 64) + 1]);
        }
    }

    #[test]
    fn a_composite_that_passed_for_a_prime_is_split_by_the_search() {
        let fermat_number = factors_by_search(9 * ((1 << 64) + 1));
        assert_eq!(fermat_number, [3, 3, 274_177, 67_280_421_310_721]);
    }
}
