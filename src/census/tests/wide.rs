//! The census above 2^64: its code forced on small bounds, windows against the definitions, and the units
//! that hold known numbers.

use dashu_int::UBig;

use super::*;
use crate::census::unit::{Branches, Unit};

const SINCLAIR: [u64; 7] = [2, 325, 9375, 28_178, 450_775, 9_780_504, 1_795_265_022];
const PRIME_BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

/// Sets of bases, and the primes of a number that passes each. The last two are Sorenson and Webster's.
const RECORDS: [(&[u64], [u128; 2]); 3] = [
    (&SINCLAIR, [2_510_510_221, 7_531_530_661]),
    (
        PRIME_BASES.split_at(12).0,
        [399_165_290_221, 798_330_580_441],
    ),
    (&PRIME_BASES, [1_287_836_182_261, 2_575_672_364_521]),
];

fn strong_to(bases: &[u64], bound: u128) -> Census {
    let census = Census::up_to(bound).bases(bases.iter().copied());
    census.joint(true).kinds([Kind::Strong])
}

/// Whether n is composite and of a kind to a base, by plain powers. It is taken for composite if it fails
/// the strong test to a base up to 50.
fn is_of_kind(n: u128, kind: Kind, base: u64) -> bool {
    let power = |base: u64, exponent: u128, n: u128| {
        let times = |a: u128, b: u128| (UBig::from(a) * b) % n;
        let step = |x, bit: u32| {
            times(
                times(x, x),
                if exponent >> bit & 1 == 1 {
                    base.into()
                } else {
                    1
                },
            )
        };
        (0..128 - exponent.leading_zeros()).rev().fold(1, step)
    };
    let twos = (n - 1).trailing_zeros();
    let is_strong = |base| {
        power(base, n >> twos, n) == 1 || (1..=twos).any(|r| power(base, (n - 1) >> r, n) == n - 1)
    };
    power(base, n - 1, n) == 1
        && match kind {
            Kind::Fermat => true,
            _ if n.is_multiple_of(2) => false,
            Kind::Euler => {
                power(base, n / 2, n)
                    == if is_residue_symbol(base.into(), n) {
                        1
                    } else {
                        n - 1
                    }
            }
            _ => is_strong(base),
        }
        && (n.is_multiple_of(2) || !(2..=50).all(is_strong))
}

/// Whether the Jacobi symbol of coprime a and n is 1, by the laws of reciprocity.
fn is_residue_symbol(a: u128, n: u128) -> bool {
    match a % n {
        _ if n == 1 => true,
        a if a.is_multiple_of(2) => is_residue_symbol(a / 2, n) == matches!(n % 8, 1 | 7),
        a => is_residue_symbol(n, a) != (a % 4 == 3 && n % 4 == 3),
    }
}

/// What the tree offers for the anchors from `low` to `high`, once it is classified.
pub(super) fn of_anchors(census: &Census, anchors: (u64, u64), control: &Control) -> Vec<u128> {
    let pass = &pass::passes(census.query())[0];
    let range = census.query().range().unwrap();
    let tree = by_order::Forest::new(
        pass.rules().remove(0),
        pass.partner.as_ref(),
        range,
        control,
    )
    .unwrap();
    let unit = Branches {
        anchors,
        range,
        smooth: true,
        large: true,
    };
    let mut hits = Vec::new();
    for n in tree.candidates::<u128>(unit, 1, control).unwrap() {
        pass.classify(n, &mut hits);
    }
    hits.sort_unstable();
    hits.iter().map(|hit| hit.n()).collect()
}

#[test]
#[ignore = "slow"]
fn the_wide_code_finds_what_the_narrow_code_does() {
    let (mut random, backends) = (Random::new(96), Cpu::for_tests());
    for round in 0..30 {
        let high = random.between(1, 1 << if round % 2 == 0 { 24 } else { 36 });
        let method = if round % 3 == 0 {
            Method::Sieve
        } else {
            Method::Order
        };
        let low = if round % 6 == 1 {
            1
        } else {
            high.saturating_sub(5_000_000)
        };
        let plan = random_census(&mut random, low, high)
            .method(method)
            .plan()
            .unwrap();
        let mut wide = plan.clone();
        wide.is_wide = true;
        let control = Control::new()
            .backend(backends[round % backends.len()])
            .unwrap();
        assert_eq!(
            found(&wide, &control),
            found(&plan, &Control::new()),
            "{:?}",
            plan.query()
        );
    }
}

/// Many bases bring in the masks of a wheel. By OEIS A014233, this number passes the first 11 primes, and
/// its largest prime lies beyond the table. So a leaf with many cofactors must find it.
#[test]
fn masks_lose_no_cofactor() {
    let (n, anchor) = (3_825_123_056_546_413_051, 34_233_211);
    let census = strong_to(&PRIME_BASES[..11], 1 << 70).from(n - 1);
    assert!(of_anchors(&census, (anchor, anchor), &Control::new()).contains(&n));
}

#[test]
#[ignore = "slow"]
fn windows_above_one_word_match_the_definitions() {
    let records = RECORDS.map(|(_, [p, q])| p * q);
    // 2^p - 1 passes base 2 for a prime p, and (3^p - 1)/2 base 3. An even number ends the list.
    let others = [
        1 << 64,
        (1 << 67) - 1,
        (1 << 83) - 1,
        3u128.pow(59) / 2,
        (1 << 96) - 1500,
        3 << 63,
    ];
    let (backends, mut seen) = (Cpu::for_tests(), 0);
    for (round, middle) in records.into_iter().chain(others).enumerate() {
        let (range, bases) = (middle - 1500..=middle + 1500, [2, 3, (3 << 62) + 1]);
        let control = Control::new()
            .backend(backends[round % backends.len()])
            .unwrap();
        let census = Census::up_to(*range.end())
            .from(*range.start())
            .bases(bases);
        let list = census
            .kinds(KINDS[..3].to_vec())
            .control(control)
            .list_wide()
            .unwrap();
        for (kind, base) in KINDS[..3]
            .iter()
            .flat_map(|&kind| bases.map(|base| (kind, base)))
        {
            let expected = Vec::from_iter(range.clone().filter(|&n| is_of_kind(n, kind, base)));
            let rows = list.iter().filter(|row| row.bases(kind).contains(&base));
            assert_eq!(
                Vec::from_iter(rows.map(Pseudoprime::n)),
                expected,
                "{kind:?} {base}"
            );
            seen += expected.len();
        }
        assert!(
            list.iter()
                .all(|row| row.factors().iter().product::<u128>() == row.n())
        );
    }
    assert!(seen >= 27, "{seen}");
}

#[test]
#[ignore = "slow"]
fn the_anchors_of_the_records_yield_them() {
    for (bases, [p, q]) in RECORDS {
        let (n, anchor) = (p * q, p as u64);
        // The range keeps the table short, and has no say in the anchor.
        let census = strong_to(bases, n + 1000).from(n - 10u128.pow(15));
        for backend in Cpu::for_tests() {
            let control = Control::new().backend(backend).unwrap();
            assert_eq!(
                of_anchors(&census, (anchor - 5000, anchor + 5000), &control),
                [n]
            );
        }
    }
}

/// 2^83 - 1 is 167 times a prime above 2^64 (Cunningham tables). The narrow range has a leaf test it, and
/// the wide one has a branch find it.
#[test]
fn a_large_prime_above_one_word_is_found() {
    let n = (1 << 83) - 1;
    for reach in [100_000, 10u128.pow(9)] {
        let census = Census::up_to(n + reach)
            .from(n - reach)
            .kinds([Kind::Fermat]);
        assert_eq!(of_anchors(&census, (167, 167), &Control::new()), [n]);
    }
}

/// Chernick's (6k + 1)(12k + 1)(18k + 1) is a Carmichael number whenever all three are prime.
#[test]
fn the_anchors_of_chernicks_numbers_yield_them() {
    for start in [250_000u64, 10_000_000, 300_000_000] {
        let primes = |k: u64| [6 * k + 1, 12 * k + 1, 18 * k + 1];
        let is_prime = |&p: &u64| plain_factors(p).len() == 1;
        let primes = (start..)
            .map(primes)
            .find(|all| all.iter().all(is_prime))
            .unwrap();
        let n: u128 = primes.into_iter().map(u128::from).product();
        let census = Census::up_to(n + 10u128.pow(14)).from(n - 10u128.pow(14));
        let census = census.kinds([Kind::Carmichael]);
        for census in [census.clone(), census.factors(3)] {
            assert!(of_anchors(&census, (primes[2], primes[2]), &Control::new()).contains(&n));
        }
    }
}

#[test]
fn a_plan_at_the_largest_bound_has_every_anchor_and_few_enough_units() {
    let all = Census::up_to(1 << 96);
    for census in [
        all.clone().kinds([Kind::Carmichael]),
        all.method(Method::Sieve),
    ] {
        let plan = census.plan().unwrap();
        assert!(plan.units() < 8_000_000);
        match plan.unit(plan.units() - 1).1 {
            Unit::Branches(unit) => assert_eq!(unit.anchors.1, (1 << 48) - 1),
            Unit::Window { high, .. } => assert_eq!(high, (1 << 96) - 1),
        }
    }
}

#[test]
fn a_list_of_words_is_refused_above_them() {
    let window = Census::up_to((1 << 64) + 1).from(1 << 64);
    assert!(matches!(window.list(), Err(Error::Invalid(_))));
    assert_eq!(window.list_wide().unwrap()[0].n(), (1 << 64) + 1);
}
