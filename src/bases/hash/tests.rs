//! Tests of hashed tables, against their definition.

use super::*;
use crate::testing::{plain_factors, plain_pow};

fn lets_through(n: u64, base: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    let power = |halvings: u32| plain_pow(base, (n - 1) >> halvings, n);
    base.is_multiple_of(n) || power(twos) == 1 || (1..=twos).any(|r| power(r) == n - 1)
}

/// The table, by trying every base on every composite.
fn plain_table(below: u64, buckets: u32, with: &[u64]) -> Vec<u64> {
    let mut pools = vec![Vec::new(); buckets as usize];
    for n in 2..below {
        let primes = plain_factors(n);
        if primes.len() > 1 && primes[0] > 7 && with.iter().all(|&base| lets_through(n, base)) {
            let hash = n * 0x9E37_79B1 % (1 << 32);
            pools[(u64::from(buckets) * hash / (1 << 32)) as usize].push(n);
        }
    }
    let least = |pool: &Vec<u64>| (2..).find(|&base| !pool.iter().any(|&n| lets_through(n, base)));
    pools.iter().filter_map(least).collect()
}

#[test]
fn each_bucket_gets_the_least_base_that_serves() {
    // 2047 is the first failure of base 2. The base 143 * 221 * 323 is skipped for its divisors.
    let requests: [(u64, u32, &[u64]); 11] = [
        (1, 1, &[]),
        (122, 2, &[]),
        (2047, 1, &[]),
        (2048, 1, &[]),
        (12_000, 1, &[]),
        (100_000, 5, &[]),
        (200_000, 12, &[]),
        (100_000, 5000, &[]),
        (300_000, 1, &[2]),
        (100_000, 3, &[143 * 221 * 323]),
        (100_000, 2, &[u64::MAX, 4]),
    ];
    for (below, buckets, with) in requests {
        let search = HashSearch::new(below.into(), buckets).with(with.iter().copied());
        let test = search.run().unwrap();
        assert_eq!(
            test.table(),
            plain_table(below, buckets, with),
            "{search:?}"
        );
        assert!((0..below).all(|n| test.is_prime(n) == Some(plain_factors(n).len() == 1)));
        assert_eq!(test.is_prime(below), None);
    }
}

#[test]
fn a_table_is_refused_exactly_when_its_largest_base_is_not_allowed() {
    let largest = *plain_table(50_000, 4, &[]).iter().max().unwrap();
    let search = |max_base| HashSearch::new(50_000, 4).max_base(max_base).run();
    assert!(search(largest).is_ok());
    assert!(
        matches!(search(largest - 1), Err(Error::Exhausted(why)) if why.contains("more buckets"))
    );
}

/// A census to this bound would take minutes for each base.
#[test]
fn a_hopeless_request_ends_without_a_census() {
    for with in [&[][..], &[2]] {
        let search = HashSearch::new(1 << 46, 2).with(with.iter().copied());
        assert!(matches!(
            search.max_base(999).run(),
            Err(Error::Exhausted(_))
        ));
    }
}

#[test]
fn settings_outside_their_limits_are_refused_and_a_search_can_be_cancelled() {
    for search in [
        HashSearch::new(0, 1),
        HashSearch::new((1 << 64) + 1, 1),
        HashSearch::new(100, 0),
        HashSearch::new(100, HashSearch::MAX_BUCKETS + 1),
        HashSearch::new(100, 1).max_base(1),
        HashSearch::new(100, 1).max_base(u64::MAX),
        HashSearch::new(100, 1).with([1]),
    ] {
        assert!(matches!(search.run(), Err(Error::Invalid(_))), "{search:?}");
    }
    let control = Control::new();
    let handle = control.clone();
    let search =
        HashSearch::new(1 << 32, 256).control(control.on_progress(move |_| handle.cancel()));
    assert_eq!(search.run(), Err(Error::Cancelled));
}

/// No table for the whole word can be proved in a test, but the first twelve primes need none.
#[test]
fn source_for_the_whole_word_has_no_gap_no_guard_and_entries_that_are_wide_enough() {
    let test = HashedTest {
        rests_on_list: false,
        last: u64::MAX,
        with: vec![2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37],
        table: vec![2, 65_536],
    };
    for (source, entries) in [
        (test.to_c(), "uint32_t is_prime_bases[2]"),
        (test.to_rust(), "[u32; 2]"),
    ] {
        assert!(
            source.contains(entries) && source.contains("--max-base 65536"),
            "{source}"
        );
        assert!(
            !source.contains('@') && !source.contains("(n <= IS_PRIME_MAX"),
            "{source}"
        );
    }
}
