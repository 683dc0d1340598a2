//! `korselt bases`.

use crate::sandbox::{Sandbox, korselt};

const HEADER: &str = "bases,safe_below,first_failure,factors\n";

/// Jaeschke 1993, section 5.
#[test]
fn verify_prints_the_first_failure_and_the_bases_in_order() {
    let expected = format!("{HEADER}2 7 61,4759123141,4759123141,48781 97561\n");
    assert_eq!(korselt("bases verify 61,2,7,2").succeeds(), expected);
}

#[test]
fn verify_exits_with_1_only_if_the_set_fails_below_the_bound() {
    let held = format!("{HEADER}2,2047,,\n");
    assert_eq!(korselt("bases verify 2 --below 2047").succeeds(), held);
    let failed = format!("{HEADER}2,2047,2047,23 89\n");
    assert_eq!(korselt("bases verify 2 --below 2048").exits(1), failed);
}

#[test]
fn verify_takes_a_bound_above_one_word() {
    let failed = format!("{HEADER}2 7 61,4759123141,4759123141,48781 97561\n");
    assert_eq!(korselt("bases verify 2,7,61 --below 2^96").exits(1), failed);
}

/// The first twelve primes hold to 2^64, which takes days to prove.
#[cfg(unix)]
#[test]
fn an_interrupted_verify_prints_the_bound_proved_so_far() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;

    use crate::sandbox::{Run, signal};

    let sandbox = Sandbox::new();
    let mut child = sandbox.command("bases verify 2..37 -v").spawn().unwrap();
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(notes.any(|note| note.unwrap().contains("safe below 262144")));
    signal(&child, "TERM");
    let last_words = notes
        .map(Result::unwrap)
        .find(|note| note.starts_with("interrupted"));
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.status.signal(), Some(15));
    let row: Vec<&str> = run
        .stdout
        .strip_prefix(HEADER)
        .unwrap()
        .split(',')
        .collect();
    assert!(row[1].parse::<u64>().unwrap() >= 262_144 && row[2].is_empty());
    assert!(last_words.unwrap().contains(row[1]));
}

/// Jaeschke 1993, section 5.
#[test]
fn search_finds_the_published_best_sets() {
    let searches = [
        ("--size 2 --max-base 100", "31 73,9080191"),
        ("--size 3 --max-base 100", "2 7 61,4759123141"),
        ("--size 2 --max-base 300000 --with 2", "2 299417,19471033"),
    ];
    for (options, best) in searches {
        let run = korselt(&format!("bases search --prime-bases {options}"));
        assert_eq!(run.succeeds(), format!("bases,first_failure\n{best}\n"));
    }
}

#[test]
fn impossible_and_oversized_searches_are_refused() {
    korselt("bases verify 1,2").refuses("base '1' is out of range");
    korselt("bases verify 2 --below 2^96+1").refuses("2^96");
    korselt("bases search --size 0 --max-base 9").refuses("--size");
    korselt("bases search --size 1 --max-base 1e11").refuses("--max-base");
    korselt("bases search --size 1 --max-base 9 --with 2,3").refuses("more than --size 1");
    korselt("bases search --size 5 --max-base 9 --prime-bases").refuses("leaves only 4");
    korselt("bases search --size 2 --max-base 1e10").refuses("10^10 sets");
    korselt("bases search --size 32 --max-base 1e10 --prime-bases").refuses("10^10 sets");
}

#[test]
fn what_fool_prints_passes_the_bases_and_is_taken_by_test_and_factor() {
    let sandbox = Sandbox::new();
    sandbox
        .run("bases fool 2..40 --bits 400 --count 3 -o fools.csv")
        .succeeds();
    let fooled = sandbox.run("test --input fools.csv --method strong --bases 2..40");
    assert_eq!(
        fooled
            .succeeds()
            .matches(",probable-prime,miller-rabin,")
            .count(),
        3
    );
    let judged = sandbox.run("test --input fools.csv");
    assert_eq!(judged.succeeds().matches(",composite,").count(), 3);
    assert_eq!(
        sandbox.run("factor --input fools.csv").succeeds(),
        sandbox.read("fools.csv")
    );
}

#[test]
fn fool_refuses_too_few_bits_and_too_many() {
    korselt("bases fool 2..100 --bits 40").refuses("bits serve");
    // 118670087467 = 172243 * 688969 has 37 bits.
    korselt("bases fool 2,3,5,7 --bits 32").refuses("37 bits serve");
    korselt("bases fool 2 --bits 16385").refuses("--bits");
    korselt("bases fool 2 --count 0").refuses("--count");
}

/// 2047 = 23 * 89 is the first failure of base 2.
#[test]
fn hash_writes_its_table_in_the_format_that_is_asked_for() {
    let table = korselt("bases hash --below 2047 --buckets 2");
    assert_eq!(table.succeeds(), "bucket,base\n0,2\n1,2\n");
    let sandbox = Sandbox::new();
    for (name, function) in [
        ("a.c", "bool is_prime(uint64_t n) {"),
        ("a.rs", "pub fn is_prime(n: u64)"),
    ] {
        sandbox
            .run(&format!("bases hash --below 1e5 --buckets 4 -o {name}"))
            .succeeds();
        assert!(sandbox.read(name).contains(function));
    }
    korselt("bases verify 2 --format c").refuses("does not write the format c");
}

#[test]
fn hash_exits_with_1_and_writes_nothing_if_a_bucket_has_no_base() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("bases hash --below 1e8 --buckets 2 --max-base 100 -o table.c");
    assert_eq!(run.exits(1), "");
    assert!(run.stderr.contains("more buckets") && sandbox.files().is_empty());
    korselt("bases hash --below 1e8 --buckets 0").refuses("--buckets");
}

/// Seeded output never changes. PARI/GP confirms that each of these passes the bases.
#[test]
fn a_seed_gives_the_same_composites_in_every_release() {
    for (options, n) in [
        ("2,7,61 --bits 64", "10597603684950481753"),
        (
            "2,7,61 --bits 128",
            "314560496428569474071371900344836621551",
        ),
        (
            "2,325,9375,28178,450775,9780504,1795265022",
            "696083162619655474115368390512560551",
        ),
    ] {
        let run = korselt(&format!("bases fool {options} --seed 1"));
        assert!(
            run.succeeds().starts_with(&format!("n,factors\n{n},")),
            "{run:?}"
        );
    }
}
