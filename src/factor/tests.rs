//! Tests of factoring as a whole.

use super::*;
use crate::arith::{boxed, unboxed};
use crate::criteria::is_probable_prime;
use crate::error::Error;
use crate::testing::Random;

/// A random prime of exactly this many bits.
pub(crate) fn prime_of(bits: usize, random: &mut Random) -> UBig {
    loop {
        let mut n = (0..bits.div_ceil(64)).fold(UBig::ZERO, |n, _| (n << 64) + random.word());
        n.clear_high_bits(bits);
        n.set_bit(bits - 1);
        if is_probable_prime(&n, &Control::new()).unwrap() {
            return n;
        }
    }
}

fn mersenne(p: usize) -> UBig {
    UBig::ones(p)
}

fn text(primes: &[UBig]) -> String {
    let words: Vec<String> = primes.iter().map(UBig::to_string).collect();
    words.join(" ")
}

/// From the Cunningham tables. Each composite part is a strong pseudoprime to base 2.
#[test]
fn mersenne_and_fermat_numbers_have_their_published_factors() {
    for (n, factors) in [
        (mersenne(67), "193707721 761838257287"),
        (mersenne(101), "7432339208719 341117531003194129"),
        (mersenne(113), "3391 23279 65993 1868569 1066818132868207"),
        (mersenne(137), "32032215596496435569 5439042183600204290159"),
        (
            mersenne(128) + 2u8,
            "59649589127497217 5704689200685129054721",
        ),
    ] {
        assert_eq!(text(&complete(&n, &Control::new()).unwrap()), factors);
    }
}

/// Sorenson and Webster's strong pseudoprimes to the first 12 and 13 prime bases.
#[test]
fn a_pseudoprime_to_many_bases_is_not_taken_for_a_prime() {
    for (p, q) in [
        (399_165_290_221u64, 798_330_580_441u64),
        (1_287_836_182_261, 2_575_672_364_521),
    ] {
        let primes = complete(&(UBig::from(p) * q), &Control::new()).unwrap();
        assert_eq!(primes, [p.into(), q.into()]);
    }
}

#[test]
fn products_of_known_primes_and_their_powers_come_apart_again() {
    let mut random = Random::new(7);
    for _ in 0..150 {
        let mut primes = Vec::new();
        for _ in 0..random.between(0, 6) {
            let prime = prime_of(random.between(2, 36) as usize, &mut random);
            primes.extend(vec![
                prime;
                random.between(0, 5).saturating_sub(2).max(1) as usize
            ]);
        }
        let large = prime_of(random.between(2, 200) as usize, &mut random);
        primes.extend(vec![large; random.between(0, 3) as usize]);
        primes.sort_unstable();
        let n: UBig = primes.iter().product();
        assert_eq!(complete(&n, &Control::new()).unwrap(), primes, "{n}");
    }
    assert_eq!(complete(&UBig::ZERO, &Control::new()).unwrap(), []);
}

#[test]
fn too_little_effort_leaves_the_rest_unfactored_and_loses_nothing() {
    let n = mersenne(137) * 12u8 * 1_000_003u32;
    let mut finished = Vec::new();
    for effort in [0, 1_000, 100_000, 1_000_000, 1_000_000_000] {
        let found = within(&n, effort, &Control::new()).unwrap();
        assert_eq!(
            found
                .primes
                .iter()
                .chain(&found.unfactored)
                .product::<UBig>(),
            n
        );
        assert_eq!(within(&n, effort, &Control::new()).unwrap(), found);
        finished.push(found.unfactored.is_empty());
    }
    assert_eq!(finished, [false, false, false, false, true]);
}

/// Factors n with so little effort that no large prime is found unless n gives it away.
fn without_long_search(n: &UBig) -> Partial {
    let found = survey(n, &[], 300_000_000, &Control::new()).unwrap();
    let all = found.primes.iter().chain(&found.unfactored);
    assert_eq!(all.product::<UBig>(), *n);
    found
}

/// Primes k t + `shift` for each k, with t a multiple of `step` of a little over `bits` bits.
fn primes_in_ratio(ks: &[u64], step: u64, shift: i8, bits: usize) -> Vec<UBig> {
    let control = Control::new();
    let member = |t: UBig| -> Vec<UBig> {
        let prime = |&k: &u64| (&t * k).as_ibig() + shift;
        ks.iter().map(|k| prime(k).try_into().unwrap()).collect()
    };
    let is_rough = |p: &UBig| [3u8, 5, 7, 11, 13, 17, 19, 23].iter().all(|&q| p % q != 0);
    let are_prime = |all: &Vec<UBig>| {
        all.iter().all(is_rough) && all.iter().all(|p| is_probable_prime(p, &control).unwrap())
    };
    let mut members = (0u64..).map(|u| member(((UBig::ONE << bits) + u) * step));
    members.find(are_prime).unwrap()
}

#[test]
fn numbers_of_a_telling_kind_come_apart_beyond_the_reach_of_the_sieve() {
    let kinds: [(&[u64], u64, i8, usize); 9] = [
        // p (k p - k + 1), and two primes in another small ratio.
        (&[1, 2], 2, 1, 200),
        (&[1, 1_000_003], 2, 1, 200),
        (&[17, 30], 2, 1, 200),
        // The same about p + 1.
        (&[1, 2], 2, -1, 200),
        (&[1, 1_000_003], 2, -1, 200),
        // Chernick's Carmichael numbers, and their Lucas-Carmichael counterparts.
        (&[1, 2, 3], 6, 1, 110),
        (&[1, 2, 3], 6 * 5 * 7, 1, 160),
        (&[1, 2, 3, 6], 6 * 5 * 7 * 11, 1, 70),
        (&[1, 2, 3], 6, -1, 110),
    ];
    for (ks, step, shift, bits) in kinds {
        let mut primes = primes_in_ratio(ks, step, shift, bits);
        let n: UBig = primes.iter().product();
        assert_eq!(without_long_search(&n).primes, primes, "{ks:?} {shift}");
        // Other factors, large or small, do not hide it.
        primes.splice(0..0, [2u32, 3, 3, 16_777_259].map(UBig::from));
        let n: UBig = primes.iter().product();
        assert_eq!(without_long_search(&n).primes, primes, "{ks:?} {shift}");
    }
}

#[test]
fn a_carmichael_number_that_fools_all_the_usual_bases_comes_apart() {
    let forgeries = crate::Forger::new(2..=50).bits(600).count(5).seed([0; 32]);
    for forgery in forgeries.run().unwrap() {
        assert_eq!(without_long_search(&forgery.n).primes, forgery.primes);
    }
}

/// PARI/GP has 2^127 - 1, 2^521 - 1, (2^127 + 1)/3, (2^167 + 1)/3, 2^283 + 2^142 + 1
/// and (10^317 - 1)/9 as primes.
#[test]
fn algebraic_factors_are_found_whatever_is_left() {
    let ten = |exponent: usize| UBig::from(10u8).pow(exponent);
    let plus = |exponent: usize| (UBig::ONE << exponent) + 1u8;
    for (n, prime) in [
        (mersenne(1042), mersenne(521)),
        (mersenne(635), mersenne(127)),
        (plus(835), plus(167) / 3u8),
        (plus(889) / 129u8, plus(127) / 3u8),
        (plus(566), plus(283) + (UBig::ONE << 142)),
        ((ten(634) - 1u8) / 9u8, (ten(317) - 1u8) / 9u8),
        // b + 1 divides b^7 + 1.
        (mersenne(61).pow(7) * 128u8 + 1u8, mersenne(61) * 2u8 + 1u8),
    ] {
        let found = without_long_search(&n);
        let expected = complete(&prime, &Control::new()).unwrap();
        assert!(expected.iter().all(|p| found.primes.contains(p)), "{n}");
    }
}

#[test]
fn hopeless_factoring_reports_progress_and_keeps_what_it_had_found_when_it_is_cancelled() {
    let control = Control::new();
    let handle = control.clone();
    let control = control.on_progress(move |progress| {
        if progress.fraction > 0.8 {
            handle.cancel();
        }
    });
    let mut random = Random::new(11);
    let hard = prime_of(300, &mut random) * prime_of(400, &mut random);
    let n = boxed(&(hard.sqr() * 12u8 * 10_007u32));
    let factorizer = Factorizer::new().control(control);
    let found = factorizer.run_until_cancelled(n.clone());
    let powers = found
        .powers()
        .into_iter()
        .map(|(p, exponent)| (unboxed(p), exponent));
    assert!(powers.eq([(2u32, 2), (3, 1), (10_007, 1)].map(|(p, e)| (p.into(), e))));
    assert_eq!(found.unfactored(), [boxed(&hard), boxed(&hard)]);
    assert_eq!(factorizer.run(n), Err(Error::Cancelled));
}

/// Legendre's formula gives the exponents of a factorial.
#[test]
fn a_long_smooth_number_comes_apart() {
    let factorial: UBig = (1..=9_000u32).map(UBig::from).product();
    let exponent = |p: u64| (1..14).map(|k| 9_000 / p.saturating_pow(k)).sum::<u64>() as usize;
    let mut expected: Vec<UBig> = (crate::primes(..=9_000))
        .flat_map(|p| std::iter::repeat_n(p.into(), exponent(p)))
        .collect();
    let mut random = Random::new(12);
    let larger: Vec<UBig> = (0..90)
        .map(|at| prime_of(20 + at / 6, &mut random))
        .collect();
    let n = factorial * larger.iter().product::<UBig>();
    expected.extend(larger);
    expected.sort();
    assert_eq!(complete(&n, &Control::new()).unwrap(), expected);
}

#[test]
fn a_long_power_is_found_and_its_neighbour_is_none() {
    let root = mersenne(127);
    for k in [11, 13, 101] {
        assert_eq!(perfect_power(&root.pow(k), 11), Some((root.clone(), k)));
        assert_eq!(perfect_power(&(root.pow(k) + 2u8), 11), None);
    }
}
