//! `korselt audit`, on programs in the shell's language.

use crate::sandbox::korselt;

#[test]
fn a_list_has_its_count_and_agrees_with_trial_division() {
    let run = korselt("audit --bits 20 --list --count 300");
    let rows = Vec::from_iter(
        run.succeeds()
            .lines()
            .map(|row| Vec::from_iter(row.split(','))),
    );
    assert_eq!(
        (rows.len(), &rows[0][..]),
        (301, &["n", "expected", "why"][..])
    );
    for row in &rows[1..] {
        let n: u32 = row[0].parse().unwrap();
        let is_prime = n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
        assert_eq!(row[1], if is_prime { "prime" } else { "composite" }, "{n}");
    }
}

#[cfg(unix)]
mod programs {
    use crate::sandbox::{Run, Sandbox, heeded, signal};

    /// A right test for numbers below 256, which first runs `fault` for each n.
    fn with_fault(fault: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        let script = format!(
            "while read n; do {fault}
                p=$((n > 1)); for d in 2 3 5 7 11 13; do p=$((p && (n == d || n % d))); done; echo $p
            done"
        );
        sandbox.write("test.sh", script);
        sandbox
    }

    fn audit(fault: &str) -> Run {
        with_fault(fault).run("audit --bits 8 --timeout 2 -- sh test.sh")
    }

    #[test]
    fn a_right_program_is_cleared_without_a_claim_of_proof() {
        let run = audit("");
        assert_eq!(run.succeeds(), "n,expected,got,why\n");
        assert!(run.stderr.contains("no proof"));
    }

    #[test]
    fn a_wrong_answer_a_crash_and_a_hang_are_laid_to_their_number() {
        for (action, got) in [
            ("{ echo TRUE; continue; }", "prime"),
            ("kill -s KILL $$", "crash"),
            ("sleep 60", "hang"),
        ] {
            let run = audit(&format!("[ $n = 221 ] && {action}"));
            let rows = Vec::from_iter(run.exits(1).lines().skip(1));
            assert!(
                matches!(rows[..], [row] if row.starts_with(&format!("221,composite,{got},"))),
                "{run:?}"
            );
        }
    }

    #[test]
    fn a_program_that_does_not_answer_in_form_is_bad_input() {
        audit("echo maybe; continue").refuses("'maybe'");
        audit("yes 1").refuses("more lines than it reads");
        audit("exit").refuses("ends without answering");
        Sandbox::new()
            .run("audit -- ./missing")
            .refuses("cannot be started");
    }

    #[test]
    fn a_signal_leaves_no_child_behind() {
        for (name, _) in heeded([("INT", 2), ("TERM", 15)]) {
            let sandbox = with_fault("exec 3>pipe; sleep 600");
            let made = std::process::Command::new("mkfifo")
                .arg(sandbox.path("pipe"))
                .status();
            assert!(made.unwrap().success());
            let mut child = sandbox
                .command("audit --timeout 600 -- sh test.sh")
                .spawn()
                .unwrap();
            let mut pipe = std::fs::File::open(sandbox.path("pipe")).unwrap();
            signal(&child, name);
            assert!(!child.wait().unwrap().success());
            // The pipe ends only once the shell and its sleep are both gone.
            assert_eq!(std::io::copy(&mut pipe, &mut std::io::sink()).unwrap(), 0);
        }
    }
}
