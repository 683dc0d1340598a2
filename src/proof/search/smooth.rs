//! Divides the small primes out of many numbers at once.
//!
//! The small primes of m are those of gcd(P, m), where P is the product of all small primes. P is
//! long, so it is reduced once modulo the product of the numbers, and that remainder is handed down
//! a tree of their partial products.
//!
//! The constants here steer which certificate is found. That is seeded output, so they are fixed for good.

use std::sync::OnceLock;

use dashu_int::UBig;

use crate::arith::Natural;
use crate::factor::Threads;
use crate::primes::sieve::Primes;

/// The bounds are the powers of 2 from 2^`LEAST_BITS` to 2^`MOST_BITS`.
const LEAST_BITS: u32 = 10;
const MOST_BITS: u32 = 22;

/// log2 of the bound for numbers of this size. The division then costs a part of what the tests do.
pub(super) fn bound_bits(bits: usize) -> u32 {
    (bits * bits / 3).ilog2().clamp(LEAST_BITS, MOST_BITS)
}

/// What is left of each positive number without its primes below 2^`bound_bits`.
pub(super) fn cofactors(numbers: &[UBig], bound_bits: u32, threads: Threads) -> Vec<UBig> {
    let primorial = primorial(bound_bits);
    let shares: Vec<&[UBig]> = numbers
        .chunks(numbers.len().div_ceil(threads.batch()).max(1))
        .collect();
    threads
        .map(&shares, |share| cofactors_by_tree(share, primorial))
        .concat()
}

fn cofactors_by_tree(numbers: &[UBig], primorial: &UBig) -> Vec<UBig> {
    let mut tree = vec![numbers.to_vec()];
    while let Some(level) = tree.last().filter(|level| level.len() > 1) {
        tree.push(level.chunks(2).map(product).collect());
    }
    let mut remainders = vec![long_remainder(primorial, &tree[tree.len() - 1][0])];
    for level in tree.iter().rev().skip(1) {
        remainders = (level.iter().enumerate())
            .map(|(i, m)| &remainders[i / 2] % m)
            .collect();
    }
    let strip = |(m, remainder): (&UBig, UBig)| {
        let (mut rest, mut common) = (m.clone(), remainder.common_divisor(m));
        while !common.is_one() {
            rest /= &common;
            common = common.common_divisor(&rest);
        }
        rest
    };
    numbers.iter().zip(remainders).map(strip).collect()
}

/// x mod m, for an x many times as long. Its high half times 2^k mod m is added to its low k bits,
/// again and again. That takes products only, which cost under half of what a division does.
fn long_remainder(x: &UBig, m: &UBig) -> UBig {
    let mut folds = Vec::new();
    let mut k = x.bits();
    while k > 8 * m.bits() {
        k = k.div_ceil(2);
        folds.push(k);
    }
    let Some(&least) = folds.last() else {
        return x % m;
    };
    let mut powers = vec![(least, (UBig::ONE << least) % m)];
    while powers.len() < folds.len() {
        let (k, power) = &powers[powers.len() - 1];
        powers.push((2 * k, power.sqr() % m));
    }
    let fold = |x: UBig, (k, power): &(usize, UBig)| {
        let (low, high) = x.split_bits(*k);
        high * power + low
    };
    powers.iter().rev().fold(x.clone(), fold) % m
}

/// The product of the primes below 2^`bits`.
fn primorial(bits: u32) -> &'static UBig {
    static PRODUCTS: [OnceLock<UBig>; MOST_BITS as usize + 1] = [const { OnceLock::new() }; _];
    PRODUCTS[bits as usize].get_or_init(|| {
        let (low, smaller) = match bits {
            ..=LEAST_BITS => (0, &UBig::ONE),
            _ => (1 << (bits - 1), primorial(bits - 1)),
        };
        product(&Vec::from_iter(Primes::new(low, 1 << bits).map(UBig::from))) * smaller
    })
}

fn product(numbers: &[UBig]) -> UBig {
    match numbers.split_at(numbers.len() / 2) {
        ([], few) => few.iter().product(),
        (first, second) => product(first) * product(second),
    }
}
