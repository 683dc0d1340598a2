//! `verify` and `search` against a loop over every odd number.

use std::sync::{Arc, Mutex};

use super::pairs::{RATIOS, pairs, scout};
use super::*;
use crate::Error;
use crate::testing::{Random, plain_factors, plain_pow};

/// Miller-Rabin from its definition. Fermat's test comes first only because it is cheaper.
fn plain_passes(n: u64, base: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    let power = |i| plain_pow(base, (n - 1) >> i, n);
    base.is_multiple_of(n)
        || power(0) == 1 && (power(twos) == 1 || (1..=twos).any(|i| power(i) == n - 1))
}

/// The odd composites under `below`, ascending.
fn odd_composites(below: usize) -> Vec<u64> {
    let mut is_composite = vec![false; below];
    for d in (3..=below.isqrt()).step_by(2) {
        (d * d..below)
            .step_by(2 * d)
            .for_each(|n| is_composite[n] = true);
    }
    (0..below as u64)
        .filter(|&n| is_composite[n as usize])
        .collect()
}

fn plain_first_failure(bases: &[u64], composites: &[u64]) -> Option<u64> {
    let fools = |&n: &u64| bases.iter().all(|&base| plain_passes(n, base));
    composites.iter().copied().find(fools)
}

/// A small base, a power, a product of small primes, a base that is 0, 1 or -1 modulo a small
/// number, or any word.
fn awkward_base(random: &mut Random) -> u64 {
    let base = match random.between(0, 5) {
        0 => random.between(2, 200),
        1 => random.between(2, 12).pow(random.between(2, 9) as u32),
        2 => (0..8).map(|_| random.between(1, 30)).product(),
        3 | 4 => 3 * 5 * 7 * 11 * 13 * random.between(1, 1 << 30) + random.between(0, 2) - 1,
        _ => random.edgy(),
    };
    base.max(2)
}

#[test]
fn verify_agrees_with_brute_force_on_random_sets() {
    const BELOW: usize = 150_000;
    let (composites, mut random) = (odd_composites(BELOW), Random::new(31));
    let (mut held, mut skipping) = (0, 0);
    for _ in 0..250 {
        let size = random.between(1, 3);
        let bases: Vec<u64> = (0..size).map(|_| awkward_base(&mut random)).collect();
        let expected = plain_first_failure(&bases, &composites);
        let range = BaseSet::new(bases.clone())
            .below(BELOW as u128)
            .verify()
            .unwrap();
        assert_eq!(range.first_failure(), expected, "{bases:?}");
        assert_eq!(range.safe_below(), expected.unwrap_or(BELOW as u64).into());
        assert_eq!(range.factors(), plain_factors(expected.unwrap_or(1)));
        held += usize::from(expected.is_none());
        skipping += usize::from(expected.is_some_and(|n| bases.iter().any(|b| b % n == 0)));
    }
    assert!(held >= 10 && skipping >= 10, "{held} {skipping}");
}

/// OEIS A014233. The fourth has three prime factors, so only the census can find it.
#[test]
fn the_bound_is_exclusive() {
    let known = [(1, 2047), (2, 1_373_653), (4, 3_215_031_751)];
    for (size, first) in known {
        let set = BaseSet::new([2, 3, 5, 7].into_iter().take(size));
        let failure = |below: u64| {
            set.clone()
                .below(below.into())
                .verify()
                .unwrap()
                .first_failure()
        };
        assert_eq!((failure(first), failure(first + 1)), (None, Some(first)));
    }
    for below in 0..=10 {
        let range = BaseSet::new([18]).below(below).verify().unwrap();
        assert_eq!(range.safe_below(), below.min(9));
        assert_eq!(range.first_failure(), (below > 9).then_some(9));
    }
}

#[test]
fn bad_bases_and_bounds_are_refused() {
    let sets = [
        BaseSet::new([]),
        BaseSet::new([0, 2]),
        BaseSet::new([1]).below(5),
        BaseSet::new(2..1003),
        BaseSet::new([2]).below((1 << 64) + 1),
    ];
    for set in sets {
        assert!(matches!(set.verify(), Err(Error::Invalid(_))), "{set:?}");
    }
}

#[test]
fn a_cancelled_search_keeps_the_bound_that_it_last_reported() {
    let (stop, last) = (Control::new(), Arc::new(Mutex::new(0)));
    let control = stop.clone().on_progress({
        let last = Arc::clone(&last);
        move |progress| {
            let (proved, mut last) = (progress.proved_below.unwrap(), last.lock().unwrap());
            assert!(proved >= *last);
            *last = proved;
            if proved > 1_000_000 {
                stop.cancel();
            }
        }
    });
    let (range, ending) = BaseSet::new(2..=37)
        .control(control)
        .verify_until_stopped::<u64>();
    assert_eq!(ending, Err(Error::Cancelled));
    assert_eq!(range.safe_below(), *last.lock().unwrap());
    assert_eq!(range.first_failure(), None);
}

#[test]
fn pairs_fill_their_range_and_stay_inside_it() {
    let mut random = Random::new(32);
    for (a, c) in RATIOS {
        let all = (1..400).map(|t| (a * t + 1, c * t + 1));
        let all: Vec<_> = all
            .filter(|&(p, q)| p * q % 2 == 1 && plain_factors(p) == [p])
            .collect();
        let (from, to) = (
            random.between(0, 9) as usize,
            random.between(10, 30) as usize,
        );
        let product = |at: usize| u128::from(all[at].0 * all[at].1);
        let found = |range| pairs((a, c), range).collect::<Vec<_>>();
        assert_eq!(found(product(from)..product(to)), all[from..to]);
        assert_eq!(
            found(product(from) + 1..product(to) + 1),
            all[from + 1..=to]
        );
        let top = found(NO_BOUND - (1 << 50)..NO_BOUND);
        assert!(!top.is_empty() && top.iter().all(|&(p, q)| p.checked_mul(q).is_some()));
    }
}

/// Jaeschke's 341550071728321 is 10670053 * (3 * 10670052 + 1).
#[test]
fn the_scout_finds_a_failure_of_its_form() {
    let range = 341_000_000_000_000..342_000_000_000_000;
    let failure = scout(&[2, 3, 5, 7, 11, 13, 17], range, &Control::new());
    assert_eq!(failure, Ok(Some(341_550_071_728_321)));
}

mod search {
    use super::*;
    use crate::Method;
    use crate::bases::search::MAX_TOP;

    /// The first failure of a set that holds on small numbers. The census's method `sieve`, which tests
    /// every number and which no search uses, lists what passes its small bases.
    fn later_failure(set: &[u64]) -> Option<u64> {
        (16..64).find_map(|bits| {
            let small = Vec::from_iter(set.iter().copied().filter(|&base| base < 1 << 15));
            let census = strong_to(&small, 1 << (bits - 1)..1 << bits).method(Method::Sieve);
            let mut passed = census.list().unwrap().into_iter().map(|row| row.n());
            passed.find(|&n| set.iter().all(|&base| plain_passes(n, base)))
        })
    }

    /// Every set of the search, with its first failure, in the order of the result. A set that holds
    /// on all of `composites` is tried on the numbers after them.
    fn plain_ranking(search: &BaseSearch, composites: &[u64]) -> Vec<(Vec<u64>, Option<u64>)> {
        let may_choose = |&b: &u64| !search.prime_bases || plain_factors(b) == [b];
        let mut sets = vec![search.with.clone()];
        for base in (2..=search.max_base).filter(may_choose) {
            let has_room = |set: &&Vec<u64>| set.len() < search.size && !set.contains(&base);
            let longer = sets
                .iter()
                .filter(has_room)
                .map(|set| [set, &[base][..]].concat());
            sets.extend(longer.collect::<Vec<_>>());
        }
        sets.retain(|set| set.len() == search.size);
        let mut composites = composites.to_vec();
        composites.retain(|&n| search.with.iter().all(|&base| plain_passes(n, base)));
        let mut ranking = Vec::new();
        for mut set in sets {
            let failure = plain_first_failure(&set, &composites).or_else(|| later_failure(&set));
            set.sort_unstable();
            ranking.push((set, failure));
        }
        ranking.sort_by_key(|(set, failure)| (std::cmp::Reverse(*failure), set.clone()));
        ranking
    }

    /// Compares at several lengths of the result, and with a shortlist that runs out.
    fn compare(search: BaseSearch, composites: &[u64]) {
        let expected = plain_ranking(&search, composites);
        for (top, shortlist) in [(1, 1), (3, 2), (20, 1000), (MAX_TOP, MAX_TOP)] {
            let search = BaseSearch {
                top,
                ..search.clone()
            };
            let best = search
                .run_with_shortlist(shortlist, &Control::new())
                .unwrap();
            let found: Vec<_> = best
                .iter()
                .map(|set| (set.bases.clone(), set.first_failure()))
                .collect();
            assert_eq!(found, expected[..top.min(expected.len())], "{search:?}");
        }
    }

    fn search(size: usize, max_base: u64, prime_bases: bool, with: &[u64]) -> BaseSearch {
        BaseSearch::new(size, max_base)
            .prime_bases(prime_bases)
            .with(with.iter().copied())
    }

    #[test]
    fn single_bases_rank_as_by_brute_force() {
        let composites = odd_composites(10_000);
        compare(search(1, 2, false, &[]), &composites);
        compare(search(1, 4000, false, &[]), &composites);
        compare(search(1, 9000, true, &[]), &composites);
        compare(search(1, 100, true, &[18]), &composites);
    }

    /// From a loop over the primes to 10^6 in PARI/GP. The first lies beyond one block of the sieve.
    #[test]
    fn the_best_single_primes_to_a_million_are_found() {
        let search = BaseSearch {
            top: 3,
            ..search(1, 1_000_000, true, &[])
        };
        let best = search.run().unwrap();
        let found: Vec<_> = best
            .iter()
            .map(|set| (set.bases[0], set.first_failure().unwrap()))
            .collect();
        assert_eq!(found, [(422_923, 7421), (147_613, 6817), (343_163, 6541)]);
    }

    #[test]
    fn pairs_and_triples_rank_as_by_brute_force() {
        let composites = odd_composites(60_000);
        compare(search(2, 18, false, &[]), &composites);
        compare(search(3, 8, false, &[]), &composites);
        compare(search(2, 3, false, &[]), &composites);
    }

    /// A base that is 0, 1 or -1 modulo many numbers makes sets fail on numbers that the pool lacks.
    #[test]
    #[ignore = "slow"]
    fn sets_with_random_given_bases_rank_as_by_brute_force() {
        let (composites, mut random) = (odd_composites(200_000), Random::new(33));
        for round in 0..24 {
            // 703, 1541, 1891 and 2701 = 37 * 73 each have many liars.
            let smooth = 9 * 25 * 703 * 1541 * 1891 * 73 * random.between(1, 100);
            let with = match round % 3 {
                0 => awkward_base(&mut random),
                _ => smooth + random.between(0, 2) - 1,
            };
            let (size, max_base) = match round % 2 {
                0 => (2, random.between(30, 120)),
                _ => (3, random.between(5, 8)),
            };
            compare(search(size, max_base, round % 4 == 0, &[with]), &composites);
        }
    }
}
