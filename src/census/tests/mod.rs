//! The census against its definitions, applied to one n after another, and one method against the other.

mod both;
mod lucas;
mod wide;

use std::sync::Mutex;

use super::column::Column;
use super::plan::Plan;
use super::query::Query;
use super::*;
use crate::control::Control;
use crate::error::Error;
use crate::kernel::Cpu;
use crate::testing::{Random, plain_factors, plain_pow};

const KINDS: [Kind; 4] = [Kind::Fermat, Kind::Euler, Kind::Strong, Kind::Carmichael];

/// Small bases, perfect powers, smooth ones, neighbours of smooth numbers (which have many small
/// orders), ones with repeated primes (b^(p-1) = 1 mod p^2), and 64-bit ones.
const BASES: [u64; 24] = [
    2,
    3,
    4,
    5,
    6,
    7,
    8,
    9,
    10,
    17,
    18,
    27,
    61,
    64,
    325,
    1024,
    30_030,
    720_721,
    1_795_265_022,
    3u64.pow(40),
    1 << 63,
    614_889_782_588_491_411,
    9_345_883_071_009_581_737,
    u64::MAX,
];

/// Whether the composite n, with these primes, is of a kind to a base.
fn by_definition(n: u64, primes: &[u64], kind: Kind, base: u64) -> bool {
    let power = |exponent| plain_pow(base, exponent, n);
    match kind {
        Kind::Fermat => power(n - 1) == 1,
        Kind::Euler => {
            let non_residues = primes
                .iter()
                .filter(|&&p| plain_pow(base, p / 2, p) != 1)
                .count();
            n % 2 == 1 && power(n / 2) == if non_residues % 2 == 0 { 1 } else { n - 1 }
        }
        Kind::Strong => {
            let twos = (n - 1).trailing_zeros();
            n % 2 == 1
                && (power((n - 1) >> twos) == 1 || (1..=twos).any(|r| power((n - 1) >> r) == n - 1))
        }
        _ => {
            primes.is_sorted_by(|p, q| p < q)
                && primes.iter().all(|p| (n - 1).is_multiple_of(p - 1))
        }
    }
}

/// Each n of the range that belongs in a column, with that column.
fn reference(query: &Query) -> Vec<(u64, Column)> {
    let columns = query.columns();
    let mut rows = Vec::new();
    for n in (query.low.max(4)..=query.high).map(|n| n as u64) {
        // Every kind passes Fermat's test to one of these, which spares most n the factoring.
        if (query.odd && n % 2 == 0)
            || !query
                .bases
                .iter()
                .chain(&[2])
                .any(|&b| plain_pow(b, n - 1, n) == 1)
        {
            continue;
        }
        let primes = plain_factors(n);
        if primes.len() > 1 && query.factors.is_none_or(|k| k as usize == primes.len()) {
            let holds = |column: &&Column| match column.kind.first() {
                Kind::Carmichael => by_definition(n, &primes, Kind::Carmichael, 0),
                kind => column
                    .bases
                    .iter()
                    .all(|&base| by_definition(n, &primes, kind, base)),
            };
            rows.extend(
                columns
                    .iter()
                    .filter(holds)
                    .map(|column| (n, column.clone())),
            );
        }
    }
    rows
}

/// The same from the work units, with a repeat wherever two of them overlap.
fn found(plan: &Plan, control: &Control) -> Vec<(u64, Column)> {
    let hits = plan
        .run::<Error, _>(Mutex::new(Vec::new()), control)
        .unwrap();
    let (mut hits, columns) = (hits.into_inner().unwrap(), plan.query().columns());
    hits.sort_unstable();
    hits.iter()
        .map(|hit| (hit.n() as u64, columns[usize::from(hit.column())].clone()))
        .collect()
}

fn by_method(census: &Census, method: Method) -> Vec<(u64, Column)> {
    found(
        &census.clone().method(method).plan().unwrap(),
        &Control::new(),
    )
}

fn check_by_definition(census: &Census) {
    let query = census.plan().unwrap().query().clone();
    let expected = reference(&query);
    for method in [Method::Order, Method::Sieve] {
        assert_eq!(by_method(census, method), expected, "{method:?}, {query:?}");
    }
}

fn random_census(random: &mut Random, low: u64, high: u64) -> Census {
    let bases: Vec<u64> = (0..random.between(1, 3))
        .map(|_| match random.word() % 4 {
            0 => random.edgy().max(2),
            1 => random.between(2, 200),
            _ => BASES[random.word() as usize % BASES.len()],
        })
        .collect();
    let kinds = match random.word() % 6 {
        0 | 1 => &KINDS[2..3],
        2 => &KINDS[1..],
        3 => &KINDS[2..],
        _ => &KINDS[..],
    };
    let census = Census::up_to(high.into())
        .from(low.into())
        .bases(bases)
        .kinds(kinds.to_vec());
    let census = census
        .joint(random.word().is_multiple_of(2))
        .odd(random.word().is_multiple_of(4));
    match random.word() % 8 {
        0 => census.factors(random.between(2, 4) as u32),
        _ => census,
    }
}

#[test]
fn both_methods_match_the_definitions_for_every_shape_of_base() {
    for base in BASES {
        check_by_definition(&Census::up_to(60_000).bases([base]));
    }
    check_by_definition(&Census::up_to(3000).bases(2..=300));
}

#[test]
fn both_methods_match_the_definitions_at_every_tiny_bound() {
    for high in 0..130 {
        check_by_definition(
            &Census::up_to(high)
                .from(0)
                .bases([2, 3, 5, 8, 9, 17, 26, 49, 721]),
        );
    }
}

#[test]
fn both_methods_match_the_definitions_on_random_windows() {
    let mut random = Random::new(6);
    for _ in 0..100 {
        let high = random.between(1, 1 << 32) >> random.between(0, 24);
        let low = high.saturating_sub(random.between(0, 10_000));
        check_by_definition(&random_census(&mut random, low, high));
    }
}

#[test]
#[ignore = "slow"]
fn the_methods_agree_on_random_ranges() {
    let mut random = Random::new(7);
    for round in 0..100 {
        let high = random.between(1, if round % 2 == 0 { 20_000_000 } else { 1 << 36 });
        let census = random_census(&mut random, high.saturating_sub(20_000_000), high);
        let (order, sieve) = (
            by_method(&census, Method::Order),
            by_method(&census, Method::Sieve),
        );
        assert_eq!(order, sieve, "{census:?}");
    }
}

#[test]
fn a_tree_that_is_pruned_by_the_number_of_factors_loses_nothing() {
    let all = Census::up_to(3_000_000_000).method(Method::Order);
    for census in [
        all.clone().kinds([Kind::Carmichael, Kind::LucasCarmichael]),
        all.clone().bases([2, 5, 18]),
        all.clone().bases([2, 3]).joint(true).kinds([Kind::Strong]),
        all.kinds([Kind::Lucas]).lucas(2, -1),
    ] {
        let whole = by_method(&census, Method::Order);
        for factors in 1..=7 {
            let has_them = |row: &&(u64, Column)| crate::factor::word(row.0).len() == factors;
            let plan = census.clone().factors(factors as u32).plan().unwrap();
            let plan = if factors % 2 == 1 {
                plan.finely_cut()
            } else {
                plan
            };
            assert!(
                whole
                    .iter()
                    .filter(has_them)
                    .eq(&found(&plan, &Control::new())),
                "{census:?}, {factors}"
            );
        }
    }
}

#[test]
fn a_range_includes_a_pseudoprime_at_either_end() {
    // Among them a square, so that the anchor is the square root of the bound.
    for n in [
        341,
        561,
        2047,
        1_194_649,
        12_327_121,
        3_215_031_751,
        4_294_967_297,
    ] {
        for (low, high) in [
            (n, n),
            (n - 300, n),
            (n, n + 300),
            (n - 300, n - 1),
            (n + 1, n + 300),
        ] {
            check_by_definition(&Census::up_to(high).from(low));
        }
        let all = Census::up_to(n).method(Method::Order).numbers().unwrap();
        assert_eq!(all.last(), Some(&(n as u64)));
    }
}

#[test]
fn the_finest_units_of_every_back_end_yield_each_number_once() {
    let base_sets: [(&[u64], &[Kind]); 5] = [
        (&[2], &KINDS),
        (&[3], &KINDS),
        (&[1_795_265_022], &[Kind::Strong]),
        (&[3, 5], &[Kind::Fermat]),
        (&[2, 7], &[Kind::Strong]),
    ];
    for (bases, kinds) in base_sets {
        let census = Census::up_to(100_000_000)
            .bases(bases.to_vec())
            .joint(true)
            .kinds(kinds.to_vec());
        let expected = by_method(&census, Method::Sieve);
        let plan = census.method(Method::Order).plan().unwrap().finely_cut();
        for backend in Cpu::for_tests() {
            assert_eq!(
                found(&plan, &Control::new().backend(backend).unwrap()),
                expected,
                "{backend:?}"
            );
        }
    }
}

#[test]
fn the_primes_are_counted_at_each_step() {
    // OEIS A006880.
    let counts = |census: Census| -> Vec<u64> {
        census
            .kinds([Kind::Prime])
            .count()
            .unwrap()
            .iter()
            .map(|row| row.count)
            .collect()
    };
    assert_eq!(counts(Census::up_to(100_000)), [4, 25, 168, 1229, 9592]);
    assert_eq!(counts(Census::up_to(100).from(0).odd(true)), [0, 3, 24]);
    assert_eq!(
        counts(Census::up_to(16).from(3).steps(Steps::Two)),
        [1, 3, 5]
    );
    assert_eq!(counts(Census::up_to(100).factors(2)), [0, 0]);
    assert_eq!(counts(Census::up_to(1 << 64).from(1 << 64)), [0]);
}

#[test]
fn bad_settings_are_refused_and_a_cancelled_census_gives_nothing() {
    let ten = || Census::up_to(10);
    let bad = [
        Census::up_to((1 << 96) + 1),
        Census::up_to((1 << 64) + 1).kinds([Kind::Lucas]),
        Census::up_to((1 << 64) + 1).kinds([Kind::Prime]),
        ten().from(11),
        ten().bases([1]),
        ten().bases([]),
        ten().bases(2..=1002),
        ten().kinds([]),
        ten().factors(0),
        ten().lucas(1, -1),
    ];
    let pairs = [
        (3, 2),
        (2, 1),
        (5, 0),
        (0, 3),
        (1, 1),
        (2, 2),
        (3, 3),
        (1 << 31, 1),
        (1, i64::MIN),
    ];
    let no_tests = pairs.map(|(p, q)| ten().kinds([Kind::Lucas]).lucas(p, q));
    for census in bad.into_iter().chain(no_tests) {
        assert!(
            matches!(census.count(), Err(Error::Invalid(_))),
            "{census:?}"
        );
    }
    assert!(matches!(
        ten().kinds([Kind::Prime]).list(),
        Err(Error::Invalid(_))
    ));

    let control = Control::new();
    let cancelling = control.clone().on_progress(move |_| control.cancel());
    assert_eq!(
        Census::up_to(10u128.pow(14)).control(cancelling).count(),
        Err(Error::Cancelled)
    );
}

#[test]
#[ignore = "slow"]
fn the_dearest_censuses_have_few_enough_units_to_hold_in_memory() {
    let all = Census::up_to(1 << 64);
    for census in [
        all.clone().bases([u64::MAX - 58, 3]),
        all.kinds([Kind::Prime, Kind::Lucas]),
    ] {
        assert!(census.plan().unwrap().units() < 5_000_000, "{census:?}");
    }
}
