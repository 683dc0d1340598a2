//! Tests of the construction, against the definitions.

use std::collections::BTreeSet;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;

use super::*;
use crate::arith::{Natural, pow_mod_big};
use crate::kernel::Cpu;
use crate::primes::sieve::Primes;
use crate::testing::{Random, plain_factors};

const SINCLAIR: [u64; 7] = [2, 325, 9375, 28178, 450_775, 9_780_504, 1_795_265_022];

/// The strong test, from its definition.
fn is_strong(n: &UBig, base: u64) -> bool {
    let below = n - 1u8;
    let twos = below.trailing_zeros().unwrap();
    let power = |halvings: usize| pow_mod_big(&base.into(), &(&below >> halvings), n);
    power(twos).is_one() || (1..=twos).any(|halvings| power(halvings) == below)
}

fn forger(bases: &[u64]) -> Forger {
    Forger::new(bases.iter().copied()).seed([1; 32])
}

#[track_caller]
fn check(bases: &[u64], bits: u32, count: u64) {
    let all = forger(bases).bits(bits).count(count).run().unwrap();
    let distinct: BTreeSet<&UBig> = all.iter().map(|forgery| &forgery.n).collect();
    assert_eq!((all.len() as u64, distinct.len() as u64), (count, count));
    for Forgery { n, primes } in &all {
        assert_eq!(n.bits(), bits as usize);
        assert!(primes.len() > 1 && primes.iter().product::<UBig>() == *n);
        assert!(primes.iter().all(|p| p.bits() < 9 || is_strong(p, 251)));
        assert!(bases.iter().all(|&base| is_strong(n, base)), "{n}");
    }
}

/// The size that the refusal of this one names.
fn named_size(forger: Forger) -> u32 {
    let message = forger.run().unwrap_err().to_string();
    let (before, after) = message.split_once(" bits serve").expect(&message);
    assert!(after.contains("bases verify"), "{message}");
    before.rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn every_size_gets_distinct_strong_pseudoprimes_of_exactly_that_size() {
    for bits in (24..=64).step_by(4).chain(72..100).chain(190..200) {
        check(&[2], bits, 3);
    }
    check(&[2, 7, 61], 64, 5);
    check(&Vec::from_iter(Primes::new(2, 100)), 600, 2);
}

#[test]
fn composite_and_full_width_bases_are_fooled() {
    check(&SINCLAIR, 256, 2);
    check(&[4, 49, 1 << 63, u64::MAX, u64::MAX - 58], 400, 2);
    check(&Vec::from_iter(2..=40), 256, 2);
}

#[test]
fn a_refusal_names_a_size_that_serves() {
    let mut random = Random::new(17);
    for round in 0..24 {
        let most = [30, 1000, u64::MAX][round % 3];
        let bases: Vec<u64> = (0..3 + round / 6)
            .map(|_| random.between(2, most))
            .collect();
        let count = 1 + round as u64 % 4;
        let size = named_size(forger(&bases).bits(3).count(count));
        check(&bases, size, count);
        let unsized_ = forger(&bases).count(count).run().unwrap();
        assert!(unsized_[0].n.bits() >= size as usize);
    }
}

/// At this size every t can be tried. Asking for one more than there are must deliver nothing.
#[test]
fn the_search_misses_no_member_of_the_family() {
    for (bases, bits) in [(&[2][..], 70), (&[2, 77], 76), (&[7, 11], 92)] {
        let mut expected = BTreeSet::new();
        let least = family::least_parameter(bits - 1).word().unwrap();
        for t in (least / 180 * 180 - 30..least * 13 / 10).step_by(180) {
            let primes = [t + 1, 5 * t + 1, 9 * t + 1];
            if primes.into_iter().all(crate::criteria::is_prime) {
                let n: UBig = primes.into_iter().map(UBig::from).product();
                if n.bits() == bits as usize && bases.iter().all(|&base| is_strong(&n, base)) {
                    expected.insert(n);
                }
            }
        }
        let (forger, count) = (forger(bases).bits(bits), expected.len() as u64);
        let found = forger.clone().count(count).run().unwrap();
        assert!(count > 5 && expected == found.into_iter().map(|found| found.n).collect());
        let estimate = Conditions::new(bases).at(bits).supply();
        assert!(
            (0.5..2.0).contains(&(estimate / count as f64)),
            "{estimate} {count}"
        );
        let ending = forger
            .count(count + 1)
            .each::<Error>(|_| panic!("delivered"));
        assert!(matches!(ending, Err(Error::Invalid(_))));
    }
}

#[test]
fn the_candidates_are_all_those_that_meet_the_fixed_conditions() {
    let conditions = Conditions::new(&[11, 13]);
    let mut construction = conditions.at(90);
    construction.bits = 66;
    let mut candidates = Candidates::new(&construction, &mut ChaCha20Rng::from_seed([3; 32]));
    let mut found = Vec::new();
    while let Some(stretch) = candidates.next(3) {
        let first = stretch.first.word().unwrap();
        found.extend((0..stretch.terms).map(|u| first + u * 180 * 143));
    }
    assert!(candidates.next(3).is_none());
    found.sort_unstable();
    let is_square = |x: u64, q: u64| (1..q).any(|root| root * root % q == x % q);
    let is_good = |&t: &u64| {
        let primes = [t + 1, 5 * t + 1, 9 * t + 1];
        let agree =
            |q| (primes.iter()).all(|&p| p % q != 0 && is_square(p, q) == is_square(t + 1, q));
        let n: u128 = primes.into_iter().map(u128::from).product();
        n.ilog2() == 65 && agree(11) && agree(13)
    };
    let expected: Vec<u64> = (150..2_000_000).step_by(180).filter(is_good).collect();
    assert!(found == expected && found.len() > 20);
}

/// OEIS A001262 begins 2047, 3277, 4033.
#[test]
fn the_least_sizes_give_the_least_pseudoprimes() {
    let forgery = &forger(&[2]).bits(11).run().unwrap()[0];
    assert_eq!(forgery.n(), BoxedUint::from(2047u32));
    assert!(
        forgery
            .factors()
            .into_iter()
            .eq(plain_factors(2047).into_iter().map(BoxedUint::from))
    );
    assert!((0..11).all(|bits| forger(&[2]).bits(bits).run().is_err()));
    // A test skips the base 2047 for n = 2047, but that makes it no pseudoprime.
    assert!(forger(&[2, 2047]).bits(11).run().is_err());
}

#[test]
fn a_seed_fixes_the_results_with_any_threads_and_back_end() {
    for bits in [60, 300] {
        let forger = forger(&[2, 7, 61]).bits(bits).count(4);
        let expected = forger.run().unwrap();
        for (threads, backend) in [1, 3, 5].into_iter().zip(Cpu::for_tests()) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            let forger = forger.clone().count(2);
            let forger = forger.control(Control::new().backend(backend).unwrap());
            let found = pool.build().unwrap().install(|| forger.run());
            assert_eq!(found.unwrap(), expected[..2]);
        }
        assert_ne!(forger.seed([2; 32]).run().unwrap(), expected);
    }
}

#[test]
fn settings_outside_their_limits_are_refused_and_a_search_can_be_cancelled() {
    let huge = Primes::new(1 << 40, 1 << 41).take(200);
    for (forger, cause) in [
        (forger(&[]), "base"),
        (forger(&[1, 2]), "base"),
        (forger(&[2]).count(0), "count"),
        (forger(&[2]).bits(16_385), "16384"),
        (Forger::new(huge), "more than 16384 bits"),
    ] {
        let message = forger.run().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let control = Control::new();
    control.cancel();
    let cancelled = forger(&[2]).bits(16_384).control(control).run();
    assert_eq!(cancelled, Err(Error::Cancelled));
}
