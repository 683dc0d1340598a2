//! Combinations of kinds, classes mod M and the kind `weak`. To base 2 a combination has no numbers,
//! which a broken search would find too, so the bases here are made to have some.

use dashu_int::{IBig, UBig};

use super::lucas::PAIRS;
use super::wide::of_anchors;
use super::*;
use crate::arith::{Natural, gcd_wide, pow_mod_big};
use crate::criteria::{LucasPair, LucasTest, lucas::selfridge};

fn numbers(census: &Census, method: Method) -> Vec<u64> {
    Vec::from_iter(by_method(census, method).into_iter().map(|(n, _)| n))
}

/// A random b with b^(n-1) = 1 mod n, for the n with these distinct primes.
fn liar(primes: &[u128], random: &mut Random) -> u128 {
    let n: u128 = primes.iter().product();
    let share = |&p: &u128| {
        let (modulus, rest) = (UBig::from(p), UBig::from(n / p));
        let exponent = (p - 1) / gcd_wide(p - 1, n - 1);
        let root = pow_mod_big(
            &(1 + u128::from(random.word()) % (p - 1)).into(),
            &exponent.into(),
            &modulus,
        );
        root * (&rest % &modulus).inverse_mod(&modulus).unwrap() * rest
    };
    primes.iter().map(share).sum::<UBig>() % n
}

#[test]
#[ignore = "slow"]
fn a_combination_is_the_intersection_of_its_plain_censuses() {
    use Kind::*;
    let (mut random, backends, mut hits) = (Random::new(24), Cpu::for_tests(), 0);
    let chosen = [
        Lucas,
        StrongLucas,
        ExtraStrongLucas,
        AlmostExtraStrongLucas,
        LucasCarmichael,
    ]
    .map(|kind| (kind, None));
    let fixed = PAIRS
        .into_iter()
        .zip([Lucas, StrongLucas, Frobenius].into_iter().cycle());
    for (kind, pair) in chosen
        .into_iter()
        .chain(fixed.map(|(pair, kind)| (kind, Some(pair))))
    {
        let high = if pair.is_some() { 1 << 27 } else { 1 << 32 };
        let census = |high| {
            pair.into_iter()
                .fold(Census::up_to(high), |census, (p, q)| census.lucas(p, q))
        };
        let plain = numbers(&census(high).kinds([kind]), Method::Order);
        for round in 0..if pair.is_some() { 8 } else { 24 } {
            let n = plain[random.word() as usize % plain.len()];
            let mut primes = Vec::from_iter(plain_factors(n).into_iter().map(u128::from));
            primes.dedup();
            let base = (liar(&primes, &mut random) as u64).max(2);
            let (other, bases) = match round % 8 {
                0 => (Weak, vec![base * random.between(1, 9)]),
                1 => (Fermat, vec![base, base.pow(2)]),
                2 => (Carmichael, vec![2]),
                3 | 4 => (Strong, vec![base]),
                _ => (Fermat, vec![base]),
            };
            let holds = |&n: &u64| {
                bases.iter().all(|&base| match other {
                    Weak => plain_pow(base, n, n) == base % n,
                    _ => {
                        plain_pow(base, n - 1, n) == 1
                            && by_definition(n, &plain_factors(n), other, base)
                    }
                })
            };
            let mut expected = Vec::from_iter(plain.iter().copied().filter(holds));
            let mut both = census(high)
                .combinations([kind + other])
                .bases(bases)
                .joint(true);
            if round % 5 == 0 {
                let count = plain_factors(n).len();
                expected.retain(|&n| plain_factors(n).len() == count);
                both = both.factors(count as u32);
            } else if round % 5 == 1 {
                let modulus = [5, 8, 35, 1155][random.word() as usize % 4];
                expected.retain(|other| other % modulus == n % modulus || other % modulus == 2);
                both = both.modulo(modulus, [n % modulus, 2]);
            }
            let plan = both.clone().method(Method::Order).plan().unwrap();
            let plan = if round % 3 == 0 {
                plan.finely_cut()
            } else {
                plan
            };
            let control = Control::new()
                .backend(backends[round % backends.len()])
                .unwrap();
            let built = found(&plan, &control).into_iter().map(|(n, _)| n);
            assert_eq!(Vec::from_iter(built), expected, "{:?}", plan.query());
            hits += expected.len();
            let (low, high) = (n.saturating_sub(999), (n + 999).min(high as u64));
            expected.retain(|other| (low..=high).contains(other));
            let window = Query {
                low: low.into(),
                high: high.into(),
                ..both.query().clone()
            };
            let sieved = found(
                &Plan::new(window, Method::Sieve, &control).unwrap(),
                &control,
            );
            assert!(sieved.into_iter().map(|(n, _)| n).eq(expected));
        }
    }
    assert!(hits > 200, "{hits}");
}

/// A product of primes of one term of a Lucas sequence passes its test if it has the right sign. Those
/// that have the sequence's D as Selfridge's are planted, in early and late classes and on both sides
/// of 2^64, each under a base for which it lies.
#[test]
fn planted_numbers_of_every_shape_and_class_are_found() {
    let (mut random, control) = (Random::new(64), Control::new());
    let mut seen = std::collections::BTreeSet::new();
    for size in (5..80).step_by(2) {
        let d = if size % 4 == 1 { size } else { -size };
        let (q, mut terms) = (LucasPair::selfridge(d).q, (IBig::ZERO, IBig::ONE));
        let mut primes = Vec::new();
        while terms.1.clone().into_parts().1.bits() < 150 {
            terms = (terms.1.clone(), &terms.1 - q * terms.0);
            let found =
                crate::factor::within(&terms.1.clone().into_parts().1, 300_000, &control).unwrap();
            primes.clear();
            primes.extend(
                found
                    .primes
                    .iter()
                    .flat_map(u128::try_from)
                    .filter(|&p| p > 2),
            );
            primes.dedup();
            for subset in 1..1u32 << primes.len().min(9) {
                let own = Vec::from_iter(
                    (0..9)
                        .filter(|at| subset >> at & 1 == 1)
                        .map(|at| primes[at]),
                );
                let product = own.iter().try_fold(1u128, |n, &p| n.checked_mul(p));
                let Some(n) = product.filter(|&n| own.len() > 1 && (20..66).contains(&n.ilog2()))
                else {
                    continue;
                };
                let anchor = *own.iter().rfind(|&&p| p <= n.isqrt()).unwrap() as u64;
                let shape = (
                    size,
                    own.len().min(4),
                    own[own.len() - 1] > n.isqrt(),
                    n >> 64 > 0,
                );
                if seen.contains(&shape)
                    || selfridge(&UBig::from(n)) != Ok(d)
                    || !crate::criteria::wide::lucas(n, LucasTest::Plain, None)
                {
                    continue;
                }
                let Some(base) = (0..20)
                    .flat_map(|_| u64::try_from(liar(&own, &mut random)))
                    .find(|&base| base > 1)
                else {
                    continue;
                };
                let census = Census::up_to(n)
                    .from(n.saturating_sub(1 << 36))
                    .bases([base]);
                let census = census.combinations([Kind::Fermat + Kind::Lucas]);
                assert!(
                    of_anchors(&census, (anchor, anchor), &control).contains(&n),
                    "{n} to base {base}"
                );
                seen.insert(shape);
            }
        }
    }
    let count = |fits: fn(&&(i64, usize, bool, bool)) -> bool| seen.iter().filter(fits).count();
    assert!(
        count(|shape| shape.3) > 4
            && count(|shape| shape.0 > 22) > 2
            && count(|shape| shape.1 == 4) > 4,
        "{seen:?}"
    );
}

/// The settings of the searches to base 2, under bases for which a number above 2^64 lies. PARI/GP confirms
/// the last, whose D is 61. That is past the classes with a tree, and its anchor takes its cofactors off a wheel.
#[test]
fn planted_numbers_are_found_under_a_strong_lead_and_under_classes() {
    use Kind::*;
    let near = |n: u128, base, kinds| {
        Census::up_to(n)
            .from(n - (1 << 40))
            .bases([base])
            .combinations([kinds])
    };
    let (a, b) = (
        2833 * 31_391 * 11_430_471_476_327,
        8513 * 39_639_893 * 433_494_437,
    );
    let (c, d) = (59 * 349 * 514_229 * 3_821_263_937, 74_047_069 * 222_141_211);
    let challenge = near(c, 11_396_641_537_243_953_600, Fermat + Lucas)
        .lucas(1, -1)
        .modulo(5, [2, 3]);
    let late = Census::up_to(1 << 56)
        .bases([d as u64 - 1])
        .combinations([Strong + StrongLucas]);
    for (census, n, anchor) in [
        (
            near(a, 12_992_229_535_711_766_655, Strong + StrongLucas),
            a,
            31_391,
        ),
        (
            near(b, 3_220_159_468_469_840_906, Strong + ExtraStrongLucas),
            b,
            433_494_437,
        ),
        (
            near(
                b,
                17_166_489_425_676_465_760,
                Strong + AlmostExtraStrongLucas,
            ),
            b,
            433_494_437,
        ),
        (challenge, c, 3_821_263_937),
        (late, d, 222_141_211),
    ] {
        assert!(
            of_anchors(&census, (anchor, anchor), &Control::new()).contains(&n),
            "{census:?}"
        );
    }
}

#[test]
fn weak_pseudoprimes_are_those_of_the_definition() {
    const HIGH: u64 = 60_000;
    let composites = Vec::from_iter((4..=HIGH).filter(|&n| plain_factors(n).len() > 1));
    let sets = BASES.map(|base| vec![base]).into_iter().chain([
        vec![2, 3],
        vec![6, 10],
        vec![4 * 7919, 7920],
    ]);
    for bases in sets {
        let holds = |&&n: &&u64| bases.iter().all(|&base| plain_pow(base, n, n) == base % n);
        let expected = Vec::from_iter(composites.iter().filter(holds).copied());
        let census = Census::up_to(HIGH.into())
            .kinds([Kind::Weak])
            .bases(bases)
            .joint(true);
        for method in [Method::Order, Method::Sieve] {
            assert_eq!(
                numbers(&census, method),
                expected,
                "{method:?}, {:?}",
                census.query()
            );
        }
    }
}

/// A base's own large prime divides no cyclotomic value.
#[test]
fn both_methods_find_the_same_weak_pseudoprimes() {
    for base in [2, 12, 6 * 1_000_003, 7 * 11 * 13 * 100_003, u64::MAX] {
        let census = Census::up_to(30_000_000).kinds([Kind::Weak]).bases([base]);
        assert_eq!(
            numbers(&census, Method::Order),
            numbers(&census, Method::Sieve),
            "{base}"
        );
    }
}

#[test]
fn classes_keep_exactly_their_numbers_of_the_whole_list() {
    let mut random = Random::new(5);
    for (kind, base) in [
        (Kind::Fermat, 3),
        (Kind::Strong, 2),
        (Kind::Weak, 6),
        (Kind::Carmichael, 2),
        (Kind::Lucas, 2),
    ] {
        let census = Census::up_to(1 << 31).kinds([kind]).bases([base]);
        let all = numbers(&census, Method::Order);
        for round in 0..12 {
            let n = all[random.word() as usize % all.len()];
            let largest = plain_factors(n).pop().unwrap();
            let modulus = [
                2,
                12,
                random.between(1, 2000),
                largest,
                4 * largest,
                random.edgy().max(1),
            ][round % 6];
            let classes = Vec::from_iter(
                (0..round / 6 * 3)
                    .map(|_| random.word())
                    .chain([n])
                    .map(|r| r % modulus),
            );
            let expected = Vec::from_iter(
                all.iter()
                    .copied()
                    .filter(|n| classes.contains(&(n % modulus))),
            );
            let kept = census.clone().modulo(modulus, classes);
            assert_eq!(
                numbers(&kept, Method::Order),
                expected,
                "{:?}",
                kept.query()
            );
        }
    }
}

#[test]
fn a_stream_gives_the_list_and_ends_with_any_error() {
    let census = Census::up_to(1 << 27).from(5000).bases([2, 3]);
    assert_eq!(
        census.stream().collect::<Result<Vec<_>, _>>(),
        census.list_wide()
    );
    assert!(
        census
            .bases([1])
            .stream()
            .map(|row| row.is_err())
            .eq([true])
    );
}
