//! The Lucas kinds against their definitions, and one method against the other.

use super::*;
use crate::criteria::LucasPair;

/// U_k and V_k mod n, from the k-th power of the recurrence's matrix.
fn plain_terms(n: u64, p: i64, q: i64, k: u64) -> (i128, i128) {
    type Matrix = [i128; 4];
    let n = i128::from(n);
    let mul = |a: Matrix, b: Matrix| {
        [(0, 0), (0, 1), (2, 0), (2, 1)]
            .map(|(i, j)| (a[i] * b[j] + a[i + 1] * b[j + 2]).rem_euclid(n))
    };
    let step = [p.into(), (-q).into(), 1, 0];
    let power = (0..u64::BITS - k.leading_zeros())
        .rev()
        .fold([1, 0, 0, 1], |x, bit| match k >> bit & 1 {
            1 => mul(mul(x, x), step),
            _ => mul(x, x),
        });
    (power[2], (power[0] + power[3]) % n)
}

/// Whether the odd composite n, with these primes, is of a Lucas kind.
fn by_lucas_definition(n: u64, primes: &[u64], column: &Column) -> bool {
    let legendre = |d: i64, p: u64| match plain_pow(d.rem_euclid(p as i64) as u64, p / 2, p) {
        small @ (0 | 1) => small as i64,
        _ => -1,
    };
    let symbol = |d: i64| primes.iter().map(|&p| legendre(d, p)).product::<i64>();
    let is_extra = matches!(
        column.kind.first(),
        Kind::ExtraStrongLucas | Kind::AlmostExtraStrongLucas
    );
    let chosen = (0..500).map(|i| match is_extra {
        true => (3 + i, 1),
        false => (1, (1 - (5 + 2 * i) * (1 - i % 2 * 2)) / 4),
    });
    let fixed = column.pair.map(|pair| (pair.p, pair.q));
    let Some((p, q)) =
        fixed.or_else(|| chosen.into_iter().find(|(p, q)| symbol(p * p - 4 * q) != 1))
    else {
        return false;
    };
    let sign = symbol(p * p - 4 * q);
    let index = n.wrapping_add_signed(-sign);
    let (twos, terms) = (index.trailing_zeros(), |k| plain_terms(n, p, q, k));
    let v_vanishes = |from: u32| (from..=twos).any(|r| terms(index >> r).1 == 0);
    let is = |term: i128, value: i64| (term - i128::from(value)) % i128::from(n) == 0;
    let (u, v) = terms(index >> twos);
    sign != 0
        && symbol(q) != 0
        && match column.kind.first() {
            Kind::Lucas => terms(index).0 == 0,
            Kind::StrongLucas => u == 0 || v_vanishes(1),
            Kind::Frobenius => {
                terms(index).0 == 0 && is(terms(index).1, if sign == 1 { 2 } else { 2 * q })
            }
            Kind::ExtraStrongLucas => (u == 0 && (is(v, 2) || is(v, -2))) || v_vanishes(2),
            _ => is(v, 2) || is(v, -2) || v_vanishes(2),
        }
}

const OF_A_PAIR: [Kind; 3] = [Kind::Lucas, Kind::StrongLucas, Kind::Frobenius];
const OF_BAILLIE: [Kind; 2] = [Kind::ExtraStrongLucas, Kind::AlmostExtraStrongLucas];

/// Pairs with a common factor, with small primes in P and D, with a square in U_2 or U_3, with a
/// negative P, and at the ends of their range.
#[rustfmt::skip]
pub(super) const PAIRS: [(i64, i64); 14] = [
    (1, -1), (2, -1), (3, -5), (6, 3), (4, 1), (1, 2), (-3, 7), (105, -2), (1001 * 9, 4), (7, 24), (1, 1156),
    ((1 << 31) - 1, -1), (1 - (1 << 31), 1 - (1 << 31)), (1, (1 << 31) - 1),
];

fn check_by_lucas_definition(census: &Census) -> Vec<(u64, Column)> {
    let query = census.plan().unwrap().query().clone();
    let mut expected = Vec::new();
    for n in (query.low.max(9) as u64..=query.high as u64).filter(|n| n % 2 == 1) {
        let primes = plain_factors(n);
        let holds = |column: &Column| match column.kind.first() {
            Kind::LucasCarmichael => {
                primes.is_sorted_by(|p, q| p < q) && primes.iter().all(|p| (n + 1) % (p + 1) == 0)
            }
            _ => by_lucas_definition(n, &primes, column),
        };
        if primes.len() > 1 {
            expected.extend(
                query
                    .columns()
                    .into_iter()
                    .filter(holds)
                    .map(|column| (n, column)),
            );
        }
    }
    for method in [Method::Order, Method::Sieve] {
        assert_eq!(by_method(census, method), expected, "{method:?}, {query:?}");
    }
    expected
}

fn random_pair(random: &mut Random) -> (i64, i64) {
    loop {
        let bits = [3, 6, 12, 31][random.word() as usize % 4];
        let (p, q) = (
            random.word() as i64 >> (63 - bits),
            random.word() as i64 >> (63 - bits),
        );
        if (LucasPair { p, q }).check().is_ok() {
            return (p, q);
        }
    }
}

#[test]
fn both_methods_match_the_definitions_of_the_lucas_kinds() {
    let chosen = [&OF_A_PAIR[..], &OF_BAILLIE, &[Kind::LucasCarmichael]].concat();
    check_by_lucas_definition(&Census::up_to(60_000).kinds(chosen.clone()));
    for high in (0..40).chain([323, 399, 989]) {
        check_by_lucas_definition(&Census::up_to(high).from(0).kinds(chosen.clone()));
        check_by_lucas_definition(&Census::up_to(high).from(0).kinds(OF_A_PAIR).lucas(9, 1));
    }
    let mut random = Random::new(13);
    let (mut repeated, mut dividing_p) = (0, 0);
    for (p, q) in PAIRS
        .into_iter()
        .chain((0..16).map(|_| random_pair(&mut random)))
    {
        let census = Census::up_to(12_000).lucas(p, q);
        for (n, _) in check_by_lucas_definition(&census.clone().kinds(OF_A_PAIR)) {
            repeated += usize::from(!plain_factors(n).is_sorted_by(|p, q| p < q));
            dividing_p += usize::from(plain_factors(n).iter().any(|&prime| p % prime as i64 == 0));
        }
        // Alone, each of these has a search of its own.
        for kind in [Kind::StrongLucas, Kind::Frobenius] {
            check_by_lucas_definition(&census.clone().kinds([kind]));
        }
    }
    assert!(repeated > 50 && dividing_p > 50);
}

#[test]
#[ignore = "slow"]
fn the_methods_agree_on_lucas_sequences_on_every_back_end() {
    let (mut random, backends) = (Random::new(14), Cpu::for_tests());
    let pairs = Vec::from_iter(
        PAIRS
            .into_iter()
            .chain((0..22).map(|_| random_pair(&mut random))),
    );
    for (round, (p, q)) in pairs.into_iter().enumerate() {
        let high = random.between(1 << 24, if round % 3 == 0 { 1 << 34 } else { 1 << 25 });
        let kinds = if round % 4 == 1 {
            &OF_A_PAIR[1..2]
        } else {
            &OF_A_PAIR[..]
        };
        let census = Census::up_to(high.into())
            .from((high - (1 << 24)).into())
            .lucas(p, q)
            .kinds(kinds.to_vec());
        let plan = census.clone().method(Method::Order).plan().unwrap();
        let plan = if round % 2 == 0 {
            plan.finely_cut()
        } else {
            plan
        };
        let control = Control::new()
            .backend(backends[round % backends.len()])
            .unwrap();
        assert_eq!(
            found(&plan, &control),
            by_method(&census, Method::Sieve),
            "{census:?}"
        );
    }
}

#[test]
fn chosen_parameters_give_the_same_numbers_however_many_classes_get_a_tree() {
    for kinds in [
        &OF_A_PAIR[..],
        &OF_A_PAIR[1..2],
        &OF_BAILLIE,
        &[Kind::LucasCarmichael],
    ] {
        let census = Census::up_to(100_000_000).kinds(kinds.to_vec());
        let (expected, query) = (
            by_method(&census, Method::Sieve),
            census.plan().unwrap().query().clone(),
        );
        for trees in [2, 7, 30] {
            assert_eq!(
                found(&Plan::with_trees(query.clone(), trees), &Control::new()),
                expected,
                "{kinds:?}"
            );
        }
    }
}

#[test]
fn the_lucas_kinds_to_10_to_the_9_are_as_many_as_published() {
    // Jacobsen, Pseudoprime statistics (2020), and OEIS A216929.
    let counts = |census: Census| {
        Vec::from_iter(
            census
                .steps(Steps::None)
                .count()
                .unwrap()
                .iter()
                .map(|row| row.count),
        )
    };
    let all = Census::up_to(1_000_000_000);
    let chosen = [&OF_A_PAIR[..2], &OF_BAILLIE, &[Kind::LucasCarmichael]].concat();
    assert_eq!(
        counts(all.clone().kinds(chosen)),
        [5485, 1415, 943, 1057, 791]
    );
    assert_eq!(
        counts(
            all.clone()
                .kinds([Kind::Lucas, Kind::Frobenius])
                .lucas(1, -1)
        ),
        [4152, 1929]
    );
    assert_eq!(counts(all.kinds([Kind::Frobenius]).lucas(3, -5)), [82]);
}
