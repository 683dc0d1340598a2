//! The search against plain division, on planted primes and on cyclotomic values.

use super::*;
use crate::census::exact::is_prime;
use crate::error::Error;
use crate::kernel::Cpu;
use crate::testing::{Random, plain_pow};

const PLENTY: usize = 1 << 26;

/// A Mersenne prime, which no search here can find.
fn filler() -> UBig {
    UBig::ones(127)
}

fn between(random: &mut Random, low: u128, high: u128) -> u128 {
    random.between(low.low(), high.low()).into()
}

fn planted(primes: &[u128]) -> UBig {
    primes.iter().fold(filler(), |n, &p| n * p)
}

fn progression(first: u128, step: u128, len: u128) -> Progression {
    Progression::new(first, step, 0, first + (len - 1) * step).unwrap()
}

fn all_terms(terms: Progression) -> impl Iterator<Item = u128> {
    (0..terms.len()).map(move |t| terms.first + t * terms.step)
}

fn search(n: &UBig, terms: Progression) -> Vec<u128> {
    primes_among(n, terms, PLENTY, &Control::new()).unwrap()
}

fn prime_from(start: u128, step: u128) -> u128 {
    (start..)
        .step_by(step as usize)
        .find(|&p| is_prime(p))
        .unwrap()
}

/// A grid of the given shape, whether or not it is the cheapest.
fn shaped(terms: Progression, form: GridForm, primes: usize, doublings: u32, blocks: u128) -> Grid {
    let mut grid = Grid::cheapest(200, terms, &[form], PLENTY).unwrap();
    let usable = WHEEL
        .into_iter()
        .filter(|&q| !grid.exponents.step.is_multiple_of(q.into()));
    grid.wheel = usable.take(primes).collect();
    let points = grid::turns(grid.exponents, &grid.wheel).div_ceil(1 << doublings);
    (grid.doublings, grid.blocks) = (doublings, blocks);
    grid.points = points.div_ceil(blocks) as usize;
    grid
}

/// Whether the grid's product has these primes and not the filler.
fn catches(grid: &Grid, primes: &[u128]) -> bool {
    let n = planted(primes);
    let product = evaluate::product(&n, FIRST_BASE, grid, &Control::new()).unwrap();
    product.gcd(&n) * filler() == n
}

/// One prime takes each place in turn, so it meets both ends of the range and of every block.
#[test]
fn a_prime_is_caught_at_every_place_of_a_grid() {
    let p = prime_from(1 << 62 | 1, 2);
    for (step, primes, doublings, blocks) in
        [(2, 0, 0, 2), (1000, 1, 2, 3), (6, 2, 1, 2), (202, 3, 0, 1)]
    {
        for place in 0..400 {
            let terms = progression(p - place * step, step, 400);
            let grid = shaped(terms, GridForm::Direct, primes, doublings, blocks);
            assert!(catches(&grid, &[p]), "{grid:?}");
        }
    }
}

/// For each t there is a d that makes 1 + d t prime, so every kind of t comes up: smooth, prime and last.
#[test]
fn a_prime_is_caught_whatever_is_left_of_its_multiplier() {
    for (primes, doublings, blocks) in [(0, 2, 1), (2, 1, 3), (3, 0, 1)] {
        for t in 1..=500 {
            let p = prime_from(1 + (t << 40), 2 * t);
            let d = (p - 1) / t;
            let grid = shaped(
                progression(1 + d, d, 500),
                GridForm::Rough,
                primes,
                doublings,
                blocks,
            );
            assert!(catches(&grid, &[p]), "{t} {grid:?}");
        }
    }
}

#[test]
fn the_largest_wheels_catch_the_primes_at_both_ends_and_between() {
    let mut random = Random::new(3);
    for (form, primes, doublings, blocks) in [
        (GridForm::Direct, 4, 1, 3),
        (GridForm::Direct, 5, 0, 2),
        (GridForm::Rough, 4, 2, 2),
        (GridForm::Rough, 5, 1, 1),
    ] {
        let step = 2 * prime_from(between(&mut random, 1 << 20, 1 << 21) | 1, 2);
        let terms = progression(
            1 + step * between(&mut random, 1 << 20, 1 << 21),
            step,
            10_000_000,
        );
        let places = (0..8).map(|_| between(&mut random, 0, terms.len() - 1000));
        let mut chosen: Vec<u128> = (places.chain([0]))
            .map(|t| prime_from(terms.first + t * step, step))
            .collect();
        chosen.extend((0..).map(|t| terms.most - t * step).find(|&p| is_prime(p)));
        assert!(catches(
            &shaped(terms, form, primes, doublings, blocks),
            &chosen
        ));
    }
}

#[test]
fn the_search_agrees_with_division_on_every_back_end() {
    let mut random = Random::new(4);
    for backend in Cpu::for_tests() {
        let control = Control::new().backend(backend).unwrap();
        for case in 0..24 {
            let step = between(&mut random, 1, 3000);
            let first = match case % 3 {
                0 => 1,
                1 => 1 + step * between(&mut random, 0, 1 << 40),
                _ => between(&mut random, 0, 1 << 30),
            };
            let terms = progression(first, step, between(&mut random, 1, 300_000));
            let near = |_| prime_from(first + between(&mut random, 0, terms.len()) * step, 1);
            let mut primes: Vec<u128> = (0..3).map(near).collect();
            let inside = all_terms(terms).filter(|&p| is_prime(p));
            primes.extend(inside.take(2000).step_by(300));
            let n = planted(&primes) * primes[0] * 510_510u32;
            let expected: Vec<u128> = all_terms(terms)
                .filter(|&p| p > 1 && &n % p == 0 && is_prime(p))
                .collect();
            let memory = [PLENTY, 200_000][case % 2];
            assert_eq!(
                primes_among(&n, terms, memory, &control).unwrap(),
                expected,
                "{terms:?}"
            );
        }
    }
}

#[test]
fn the_last_primes_of_one_word_and_of_a_census_are_found() {
    for (most, below) in [((1 << 64) - 1, 58), (1 << 80, 65), (1 << 96, 17)] {
        let p = most - below;
        for step in [1, 2, 1 << 40] {
            let terms = Progression::new(p - 1_000_000 * step, step, 0, most).unwrap();
            assert_eq!(search(&planted(&[p]), terms), [p]);
        }
        let single = Progression::new(p, u128::MAX, 0, most).unwrap();
        assert_eq!(search(&planted(&[p]), single), [p]);
    }
}

/// Forty primes of 60 bits are far more than the search will spend on factoring.
#[test]
fn nothing_is_dropped_from_a_gcd_that_is_all_of_n() {
    let terms = progression(1 + (1 << 40), 1 << 40, 1 << 20);
    let primes: Vec<u128> = (0..40)
        .map(|i| prime_from(terms.first + i * 26_000 * terms.step, terms.step))
        .collect();
    assert_eq!(search(&(planted(&primes) / filler()), terms), primes);
}

/// A prime k 3^12 2^63 + 1 has so smooth a group that it comes into the gcd too.
#[test]
fn a_long_prime_with_a_smooth_group_hides_nothing() {
    let terms = progression(1 + (1 << 44), 1 << 44, 1_000_000);
    let mut forms = (3..)
        .step_by(2)
        .map(|k: u32| ((UBig::from(k) * 3u32.pow(12)) << 63) + 1u8);
    let is_prime = |n: &UBig| crate::criteria::is_probable_prime(n, &Control::new()).unwrap();
    let long = forms.find(is_prime).unwrap();
    let p = prime_from(terms.first + (900_000 << 44), 1 << 44);
    let n = planted(&[p]) * &long;
    let grid = Grid::cheapest(n.bit_len(), terms, &[GridForm::Rough], PLENTY).unwrap();
    let product = evaluate::product(&n, FIRST_BASE, &grid, &Control::new()).unwrap();
    assert_eq!(product.gcd(&n), long * p);
    assert_eq!(search(&n, terms), [p]);
}

#[test]
fn a_power_of_the_first_base_is_searched_all_the_same() {
    let (base, terms) = (FIRST_BASE + 2, progression(13, 12, 200_000));
    let divides = |&p: &u128| plain_pow(base, 12, p.low()) == 1 && is_prime(p);
    let expected: Vec<u128> = all_terms(terms).filter(divides).collect();
    assert!(!expected.is_empty());
    assert_eq!(search(&(UBig::from(base).pow(12) - 1u8), terms), expected);
}

#[test]
fn powers_less_one_have_the_primes_that_the_plain_search_finds() {
    for (base, d) in [(2, 397), (2, 1000), (3, 286), (10, 211), (65537, 58)] {
        let terms = progression(1 + d, d, 200_000);
        let divides = |&p: &u128| plain_pow(base, d as u64, p.low()) == 1 && is_prime(p);
        let expected: Vec<u128> = all_terms(terms).filter(divides).collect();
        assert_eq!(
            search(&(UBig::from(base).pow(d as usize) - 1u8), terms),
            expected
        );
    }
}

/// The factors of the Fermat numbers F10 and F12 that are in range, from Keller's table.
#[test]
fn fermat_numbers_have_their_published_factors() {
    let fermat = |k: usize| (UBig::ONE << (1 << k)) + 1u8;
    let found = search(&fermat(10), progression(4097, 4096, 1 << 24));
    assert_eq!(found, [45_592_577, 6_487_031_809]);
    let found = search(&fermat(12), progression(16385, 16384, 1 << 24));
    assert_eq!(found, [114_689, 26_017_793, 63_766_529, 190_274_191_361]);
}

#[test]
fn a_cancelled_search_ends() {
    let control = Control::new();
    control.cancel();
    let result = primes_among(
        &UBig::ones(1277),
        progression(2555, 2554, 1 << 50),
        PLENTY,
        &control,
    );
    assert_eq!(result, Err(Error::Cancelled));
}

/// Otherwise a long search would fall back on division.
#[test]
fn a_long_search_has_a_grid_far_cheaper_than_division() {
    for (bits, memory) in [
        (200, PLENTY),
        (1000, 1 << 22),
        (3000, PLENTY),
        (20_000, 1 << 28),
    ] {
        for (first, len) in [7, 9, 11]
            .into_iter()
            .flat_map(|e| [(2027, 10u128.pow(e)), (3 << 50 | 1, 10u128.pow(e))])
        {
            let terms = progression(first, 2026, len);
            assert!(
                cost_among(bits, terms, memory) < division_cost(bits, terms) / 4.0,
                "{bits} {terms:?}"
            );
        }
    }
}
