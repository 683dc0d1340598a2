//! `test`, `factor`, `explain`, `liars`, `order`, `jacobi` and `sqrt`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::sandbox::{Sandbox, korselt};

#[test]
fn each_verdict_comes_with_its_method_and_witness() {
    assert_eq!(
        korselt("test -7 1 2 341 2^61-1 2^64+1 3825123056546413051 2^80-65 2^128-159").succeeds(),
        "n,verdict,method,witness
-7,neither,trial,
1,neither,trial,
2,prime,trial,
341,composite,trial,factor 11
2305843009213693951,prime,bpsw,
18446744073709551617,composite,miller-rabin,base 3
3825123056546413051,composite,extra-strong-lucas,extra-strong-lucas P=4 Q=1
1208925819614629174706111,prime,miller-rabin,
340282366920938463463374607431768211297,probable-prime,bpsw+miller-rabin,
"
    );
}

#[test]
fn check_gives_1_for_a_composite_and_a_bad_value_gives_2_whatever_else() {
    let sandbox = Sandbox::new();
    sandbox.pipe("test --check", "97\n2^127-1\n").exits(0);
    sandbox.pipe("test --check", "97\n91\n101\n").exits(1);
    sandbox.pipe("test --check", "1\n").exits(1);
    for input in ["97\n91\n5a\n101\n", "97\n5a\n91\n101\n"] {
        assert_eq!(
            sandbox.pipe("test --check", input).exits(2).lines().count(),
            4
        );
    }
}

#[test]
fn a_number_that_the_method_refuses_is_placed_and_the_rest_are_answered() {
    let run = Sandbox::new().pipe("test --method lucas-lehmer --format plain", "7\n6\n31\n");
    assert_eq!(
        run.exits(2),
        "7 prime lucas-lehmer\n31 prime lucas-lehmer\n"
    );
    assert!(
        run.stderr
            .contains("2: '6': the method lucas-lehmer takes only"),
        "{run:?}"
    );
}

#[test]
fn options_that_would_be_ignored_are_refused() {
    korselt("test 7 --method lucas --bases 2").refuses("lucas takes no bases");
    korselt("test 7 --method fermat --bases 2 --rounds 3").refuses("not both");
    korselt("test 7 --method table").refuses("--table FILE");
    korselt("test 7 --table psp.csv").refuses("only for --method table");
    korselt("test 7 --column n").refuses("not for arguments");
}

#[test]
fn a_table_from_the_wrong_census_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("fermat.csv", "n,factors\n341,11 31\n561,3 11 17\n");
    sandbox.write("strong.csv", "n,factors\n2047,23 89\n3277,29 113\n");
    let run = sandbox.run("test 341 557 563 --method table --table fermat.csv --format plain");
    assert_eq!(
        run.succeeds(),
        "341 composite table factor 11\n557 prime table\n563 probable-prime table\n"
    );
    sandbox
        .run("test 341 --method table --table strong.csv")
        .refuses("it lacks 341");
}

/// There are 5,133 primes below 50,000.
#[test]
fn rows_keep_the_order_of_the_input_and_a_seed_fixes_them_on_any_threads() {
    let input: String = (0..50_000).rev().map(|n| format!("{n}\n")).collect();
    let rows = |threads| {
        let line = format!(
            "test --method miller-rabin --seed 1 --rounds 12 --format plain --threads {threads}"
        );
        Sandbox::new().pipe(&line, &input).succeeds().to_owned()
    };
    let one = rows(1);
    assert!(
        one.lines()
            .map(|row| row.split(' ').next().unwrap())
            .eq(input.lines())
    );
    assert_eq!(one.matches("prime").count(), 5133);
    assert!(one == rows(5));
}

#[test]
fn an_answer_waits_neither_for_more_input_nor_for_a_hard_number_after_it() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command("factor --format plain")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut rows = BufReader::new(child.stdout.take().unwrap()).lines();
    stdin.write_all(b"91\n").unwrap();
    assert_eq!(rows.next().unwrap().unwrap(), "91: 7 13");
    stdin.write_all(b"12\n(2^521-1)*(2^607-1)\n").unwrap();
    assert_eq!(rows.next().unwrap().unwrap(), "12: 2 2 3");
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn factors_are_written_in_each_format() {
    assert_eq!(
        korselt("factor 0 1 -1 -12 2^64+1 --format plain").succeeds(),
        "0:\n1:\n-1: -1\n-12: -1 2 2 3\n18446744073709551617: 274177 67280421310721\n"
    );
    assert_eq!(
        korselt("factor 1 -12").succeeds(),
        "n,factors\n1,\n-12,-1 2 2 3\n"
    );
    assert!(
        korselt("factor 12 --format json")
            .succeeds()
            .contains(r#"{"n": "12", "factors": ["2","2","3"]}"#)
    );
}

#[test]
fn liars_are_counted_listed_and_set_beside_their_bounds() {
    assert_eq!(
        korselt("liars 561").succeeds(),
        "n,phi,fermat,euler,strong\n561,320,320,80,10\n"
    );
    assert_eq!(
        korselt("liars 65 --list strong").succeeds(),
        "1\n8\n18\n47\n57\n64\n"
    );
    assert!(
        korselt("liars 91 --format table")
            .succeeds()
            .contains("strong   25.00%  (at most 1/4")
    );
    assert_eq!(
        Sandbox::new().pipe("liars 9 --input -", "65\n").succeeds(),
        "n,phi,fermat,euler,strong\n9,6,2,2,2\n65,48,16,8,6\n"
    );
    korselt("liars 9 65 --list strong").refuses("one number");
    assert!(korselt("explain -7").succeeds().contains("neither"));
    korselt("explain 3^661000+2").refuses("at most 524288 bits");
    korselt("liars 97").refuses("is prime");
    korselt("liars 286").refuses("is even");
    korselt("liars -9").refuses("below 2");
    korselt("liars 3825123056546413051 --list fermat").refuses("too many liars");
}

#[test]
fn residues_may_be_negative_and_a_modulus_must_suit_its_question() {
    assert_eq!(korselt("order -2 341").succeeds(), "10\n");
    assert_eq!(korselt("jacobi -1 2^127-1").succeeds(), "-1\n");
    assert_eq!(korselt("sqrt -1 13").succeeds(), "5\n8\n");
    assert_eq!(korselt("sqrt 5 13").exits(1), "");
    korselt("order 6 15").refuses("multiples of 3");
    korselt("order 1 0").refuses("at least 1");
    korselt("jacobi 3 10").refuses("odd and positive");
    assert_eq!(korselt("sqrt 1 15").succeeds(), "1\n4\n11\n14\n");
    korselt("sqrt 0 2^100").refuses("too many roots");
}

#[test]
fn a_bad_first_value_is_not_taken_for_a_title() {
    for bad in ["O97", "l2", "NaN", "n/a"] {
        let run = Sandbox::new().pipe("factor --format plain", format!("{bad}\n101\n"));
        assert_eq!(run.exits(2), "101: 101\n");
        assert!(run.stderr.contains(&format!("line 1: '{bad}'")), "{run:#?}");
    }
}

#[test]
fn a_check_of_no_number_says_so() {
    assert!(korselt("test --check").stderr.contains("no number"));
    assert_eq!(korselt("test --check 7").stderr, "");
}

#[test]
fn a_guess_gets_a_note_unless_the_user_wants_quiet() {
    let (sandbox, input) = (Sandbox::new(), "M61\n97\n104 729\nend.\n");
    let run = sandbox.pipe("factor --format plain", input);
    assert_eq!(run.succeeds(), "97: 97\n104729: 104729\n");
    let notes: Vec<&str> = run.stderr.lines().collect();
    assert_eq!(notes.len(), 3, "{run:#?}");
    for (note, start) in notes.iter().zip(["1: 'M61'", "3: '104 729'", "4: 'end.'"]) {
        assert!(
            note.starts_with(&format!("note: stdin, line {start}")),
            "{note}"
        );
    }
    assert_eq!(sandbox.pipe("factor --quiet", input).stderr, "");
    sandbox.pipe("factor", "997 991 983\n").refuses("--layout");
}

#[test]
fn the_numbers_that_any_command_writes_are_read_in_each_format() {
    let sandbox = Sandbox::new();
    for (command, numbers) in [
        ("test -7 1 341 2^61-1", "-7 1 341 2305843009213693951"),
        ("factor 0 1 -12 561", "0 1 -12 561"),
        ("primes 107 --from 100", "101 103 107"),
        ("primes 100 --count", "25"),
        ("census 1000 --list", "341 561 645"),
        ("census 100 --list", ""),
        ("generate --bits 64 --seed 42", "15623285561006055659"),
        ("generate --bits 64 --seed 42 --hex", "15623285561006055659"),
        ("liars 65 --list strong", "1 8 18 47 57 64"),
        ("sqrt 10 13", "6 7"),
        ("order 2 341", "10"),
        ("jacobi -1 7", "-1"),
    ] {
        for format in ["csv", "tsv", "json", "plain"] {
            let written = sandbox.run(&format!("{command} --format {format}"));
            let run = sandbox.pipe("test --format plain", written.succeeds());
            let read: Vec<&str> = run
                .succeeds()
                .lines()
                .filter_map(|row| row.split(' ').next())
                .collect();
            assert_eq!(
                (&*read.join(" "), &*run.stderr),
                (numbers, ""),
                "{written:#?}"
            );
        }
    }
    sandbox.run("dh --bits 1024 --seed 1 -o moduli").succeeds();
    assert_eq!(
        sandbox
            .run("test --input moduli --check")
            .succeeds()
            .lines()
            .count(),
        2
    );
}

#[test]
fn the_counts_and_base_sets_that_korselt_writes_are_checked_in_each_format() {
    let sandbox = Sandbox::new();
    for (command, rows) in [
        ("census 1e4", 16),
        ("census 1e4 --from 561 --kinds carmichael,prime", 4),
        (
            "census 2e6 --bases 2,3 --joint --kinds strong --steps none",
            1,
        ),
        ("bases verify 2,3", 1),
        ("bases verify 2,3 --below 1e6", 1),
        ("bases search --size 1 --max-base 10 --top 3", 3),
    ] {
        for format in ["csv", "tsv", "json", "plain"] {
            let written = sandbox.run(&format!("{command} --format {format}"));
            let run = sandbox.pipe("tables --input -", written.succeeds());
            assert_eq!(
                run.succeeds().matches(",reproduced\n").count(),
                rows,
                "{run:#?}"
            );
        }
    }
    let wrong = "kind,bases,from,to,count\ncarmichael,,562,1e4,7\n";
    assert!(
        sandbox
            .pipe("tables --input -", wrong)
            .exits(1)
            .ends_with("carmichael from 562 to 10^4,7,6,mismatch\n")
    );
}

#[test]
fn a_files_name_can_ask_for_tabs_or_a_b_file() {
    let sandbox = Sandbox::new();
    for (command, name, text) in [
        ("factor 12", "x.tsv", "n\tfactors\n12\t2 2 3\n"),
        ("primes 3", "b000040.txt", "1 2\n2 3\n"),
        (
            "census 10 --kinds prime",
            "b006880.txt",
            "kind,bases,from,to,count\nprime,,1,10,4\n",
        ),
        ("primes 3", "b40.txt", "2\n3\n"),
        ("factor 12", "b000001.txt", "n,factors\n12,2 2 3\n"),
    ] {
        sandbox.run(&format!("{command} -o {name}")).succeeds();
        assert_eq!(sandbox.read(name), text);
    }
}

#[test]
fn test_names_the_proof_of_a_form_and_takes_the_census_names_of_methods() {
    let proved = korselt("test 2^89-1 3*2^189+1 2^61-1");
    let methods = proved
        .succeeds()
        .lines()
        .map(|row| row.split_once(',').unwrap().1);
    assert!(
        methods
            .skip(1)
            .eq(["prime,lucas-lehmer,", "prime,proth,", "prime,bpsw,"])
    );
    for (alias, name) in [("strong", "miller-rabin"), ("euler", "solovay-strassen")] {
        let run = |method| korselt(&format!("test 341 561 2047 --bases 2 --method {method}"));
        assert_eq!(run(alias).succeeds(), run(name).succeeds());
    }
}

#[test]
fn factor_writes_exponents_on_request() {
    let run = korselt("factor 3000 -4 1 3*10^20 --exponents --format plain");
    let rows = "3000: 2^3 3 5^3\n-4: -1 2^2\n1:\n300000000000000000000: 2^20 3 5^20\n";
    assert_eq!(run.succeeds(), rows);
}

/// The number is 12 * 10007 times the two primes that follow 10^60 and 7^100.
#[cfg(unix)]
#[test]
fn an_interrupted_factor_says_what_it_had_found() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;

    use crate::sandbox::{Run, signal};

    let sandbox = Sandbox::new();
    let mut command = sandbox.command("factor 12*10007*(10^60+7)*(7^100+180) -v --threads 1");
    let mut child = command.spawn().unwrap();
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(notes.any(|note| note.unwrap().contains("curves")));
    signal(&child, "TERM");
    let last_words: Vec<String> = notes.map(Result::unwrap).collect();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.status.signal(), Some(15));
    let says = |start: &str| last_words.iter().any(|line| line.trim().starts_with(start));
    assert!(
        says("primes found: 2 2 3 10007") && says("not yet factored: 32344"),
        "{last_words:?}"
    );
}
