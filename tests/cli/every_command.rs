//! What all commands share: options, help, output files, signals and exit codes.

use std::io::Read;

use crate::sandbox::{Sandbox, korselt};

const PRIMES: &str = "2\n3\n5\n7\n";

#[test]
fn a_bad_argument_gets_one_message_that_quotes_it() {
    for (line, cause) in [
        ("primes 2.5", "BOUND: '2.5' is not a whole number"),
        ("primes 12x", "'12x' is not a number"),
        ("primes 9^9^9^9", "'9^9^9^9' is too large"),
        (
            "census 2^200",
            "'2^200' is out of range: it must be from 0 to 2^",
        ),
        ("primes \x1b[2J", r"'\u{1b}[2J' is not a number"),
        ("primes 10 --threads 1025", "it must be from 1 to 1024"),
        (
            "--threads -2^3 primes 10",
            "--threads: '-2^3' is out of range",
        ),
        ("primes 10 --backend sse2", "'sse2'"),
        ("primes 10 --format pem", "does not write the format pem"),
        (
            "primes 10 -o primes.html",
            "which the output's name implies",
        ),
        ("prime 10", "'prime'"),
    ] {
        korselt(line).refuses(cause);
    }
}

#[test]
fn options_stand_before_or_after_the_command() {
    for line in [
        "--format csv -q --threads 3 primes 1e1",
        "primes 0xA --backend portable --format CSV",
    ] {
        assert_eq!(korselt(line).succeeds(), format!("prime\n{PRIMES}"));
    }
}

#[test]
fn stderr_is_silent_in_a_pipe_unless_verbose() {
    assert_eq!(korselt("primes 10").stderr, "");
    let run = korselt("primes 10 -v --backend portable --threads 3");
    assert_eq!(run.succeeds(), PRIMES);
    assert!(
        run.stderr.contains("back end: portable, threads: 3"),
        "{run:?}"
    );
}

/// The names under those headings of a help that are not of arguments or options.
fn listed_commands(help: &str) -> Vec<&str> {
    let entries = help.lines().filter_map(|line| line.strip_prefix("  "));
    let names = entries.filter_map(|entry| Some(entry.split_once("  ")?.0));
    let is_name = |name: &&str| !name.is_empty() && name.bytes().all(|b| b.is_ascii_lowercase());
    names
        .filter(is_name)
        .filter(|&name| name != "help")
        .collect()
}

#[test]
fn the_groups_of_the_help_list_each_command_once_in_80_columns() {
    let (help, manual) = (korselt("--help"), korselt("man"));
    let (groups, _) = help.succeeds().split_once("\nOptions:").unwrap();
    assert!(groups.lines().all(|line| line.len() <= 80), "{groups}");
    let mut listed = listed_commands(groups);
    let sections = (manual.succeeds().lines()).filter_map(|line| line.strip_prefix(".SH "));
    let is_command = |title: &&str| !title.contains(' ') && !["NAME", "SYNOPSIS"].contains(title);
    let mut commands = Vec::from_iter(sections.filter(is_command).map(str::to_lowercase));
    listed.sort_unstable();
    commands.sort_unstable();
    assert_eq!(listed, commands);
}

#[test]
fn each_help_has_an_example_that_fits_80_columns() {
    let mut commands = vec![String::new()];
    let manual = korselt("man");
    while let Some(command) = commands.pop() {
        let run = korselt(&format!("{command} --help"));
        let (usage, examples) = run.succeeds().split_once("\nExample").expect(&command);
        assert!(
            examples.contains(format!("korselt {command}").trim()),
            "{command}"
        );
        assert!(
            examples.lines().all(|line| line.chars().count() <= 80),
            "{examples}"
        );
        assert!(
            manual
                .succeeds()
                .contains(&format!("\n.SH {}", command.trim().to_uppercase()))
        );
        let names = listed_commands(usage).into_iter();
        commands.extend(names.map(|name| format!("{command}{name} ")));
    }
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "fish", "zsh"] {
        let run = korselt(&format!("completions {shell}"));
        assert!(run.succeeds().contains("primes") && run.stdout.contains("backend"));
    }
}

#[test]
fn a_help_lists_only_the_formats_of_its_command() {
    for (command, formats) in [
        ("dh", "pem, moduli"),
        ("test", "table, csv, tsv, json, plain"),
        ("bases hash", "table, csv, tsv, json, plain, c, rust"),
    ] {
        let run = korselt(&format!("{command} -h"));
        let words = Vec::from_iter(run.succeeds().split_whitespace()).join(" ");
        assert!(
            words.contains(&format!("[possible values: {formats}]")),
            "{words}"
        );
    }
}

#[test]
fn the_extension_of_the_output_chooses_its_format() {
    let sandbox = Sandbox::new();
    for line in [
        "primes 10 -o a.JSON",
        "primes 10 -o b.json --format plain",
        "primes 10 -o c.txt",
    ] {
        assert_eq!(sandbox.run(line).succeeds(), "");
    }
    assert!(sandbox.read("a.JSON").contains(r#"{"prime": "7"}"#));
    assert_eq!([sandbox.read("b.json"), sandbox.read("c.txt")], [PRIMES; 2]);
    assert_eq!(sandbox.files(), ["a.JSON", "b.json", "c.txt"]);
}

#[test]
fn an_output_named_for_a_format_that_is_not_written_gets_one_warning() {
    let sandbox = Sandbox::new();
    for (line, extension) in [
        ("census 1e4 --list -q -o a.XLSX", ".XLSX"),
        ("primes 10 -o a.csv.gz", ".gz"),
        ("primes 10 -o a.c", ".c"),
        ("prove 7 --format mpu -o a.json", ".json"),
    ] {
        let run = sandbox.run(line);
        run.exits(0);
        assert!(run.stderr.starts_with("warning: ") && run.stderr.contains(extension));
        assert_eq!(run.stderr.lines().count(), 1);
    }
    for line in ["primes 10 -o a.txt", "primes 10 -o png", "prove 7 -o a.gp"] {
        assert_eq!(sandbox.run(line).stderr, "");
    }
}

#[test]
fn an_unwritable_path_fails_before_the_work() {
    let sandbox = Sandbox::new();
    for path in ["missing/primes.txt", "missing/", ".", &"x".repeat(300)] {
        sandbox
            .run(&format!("primes 1e18 --count -o {path}"))
            .refuses(&format!("cannot write '{path}'"));
    }
    assert!(sandbox.files().is_empty());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    for format in ["plain", "csv", "json", "table"] {
        let mut child = sandbox
            .command(&format!("primes 1e15 --format {format}"))
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let run = child.wait_with_output().unwrap();
        assert_eq!(
            (run.status.code(), &run.stderr[..]),
            (Some(0), &b""[..]),
            "{format}"
        );
    }
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Command, Stdio};

    use super::*;
    use crate::sandbox::{heeded, signal};

    /// Starts to make a million keys in `keys.pem`, after the shell has run `prelude`.
    fn making_keys(sandbox: &Sandbox, prelude: &str) -> Child {
        let line = "rsa --bits 1024 --count 1e6 --threads 1 --force -o keys.pem";
        let mut child = Command::new("sh")
            .args(["-c", &format!("{prelude}; exec \"$0\" {line}")])
            .arg(env!("CARGO_BIN_EXE_korselt"))
            .current_dir(sandbox.path(""))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The warning of a weak modulus comes once the output is open.
        child
            .stderr
            .as_mut()
            .unwrap()
            .read_exact(&mut [0; 7])
            .unwrap();
        child
    }

    #[test]
    fn a_signal_leaves_the_old_file_and_no_other() {
        let signals = [
            ("HUP", 1),
            ("INT", 2),
            ("QUIT", 3),
            ("ALRM", 14),
            ("TERM", 15),
            ("XCPU", 24),
        ];
        for (name, number) in heeded(signals) {
            let sandbox = Sandbox::new();
            sandbox.write("keys.pem", "old");
            let mut child = making_keys(&sandbox, "ulimit -c $(ulimit -H -c)");
            signal(&child, name);
            assert_eq!(child.wait().unwrap().signal(), Some(number));
            assert_eq!(sandbox.files(), ["keys.pem"]);
            assert_eq!(sandbox.read("keys.pem"), "old");
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn not_even_sigkill_leaves_keys_where_a_file_can_have_no_name() {
        use std::os::unix::fs::OpenOptionsExt;

        let sandbox = Sandbox::new();
        let mut nameless = fs::File::options();
        nameless.write(true).custom_flags(libc::O_TMPFILE);
        let named = usize::from(nameless.open(sandbox.path("")).is_err());
        let mut child = making_keys(&sandbox, ":");
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(sandbox.files().len(), named);
    }

    #[test]
    fn a_signal_that_is_inherited_as_ignored_stays_ignored() {
        let sandbox = Sandbox::new();
        let mut child = making_keys(&sandbox, "trap '' HUP INT QUIT USR1");
        for name in ["HUP", "INT", "QUIT", "USR1", "TERM"] {
            signal(&child, name);
        }
        assert_eq!(child.wait().unwrap().signal(), Some(15));
    }

    #[test]
    fn a_link_is_followed_and_stays_a_link() {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink("target.txt", sandbox.path("link")).unwrap();
        // The link dangles at first.
        for (bound, primes) in [(10, PRIMES), (2, "2\n")] {
            sandbox.run(&format!("primes {bound} -o link")).succeeds();
            assert_eq!(sandbox.read("target.txt"), primes);
            assert!(sandbox.path("link").is_symlink());
        }
    }

    #[test]
    fn a_named_pipe_is_written_in_place() {
        let sandbox = Sandbox::new();
        assert!(
            Command::new("mkfifo")
                .arg(sandbox.path("pipe"))
                .status()
                .unwrap()
                .success()
        );
        let mut child = sandbox.command("primes 10 -o pipe").spawn().unwrap();
        assert_eq!(sandbox.read("pipe"), PRIMES);
        assert!(child.wait().unwrap().success());
        assert!(!sandbox.path("pipe").is_file());
    }

    #[test]
    fn a_name_for_stdout_adds_to_the_file_that_stdout_is() {
        let sandbox = Sandbox::new();
        for path in ["-", "/dev/stdout", "/dev/fd/1"] {
            sandbox.write("log", "old\n");
            let log = fs::File::options()
                .append(true)
                .open(sandbox.path("log"))
                .unwrap();
            assert!(
                sandbox
                    .command(&format!("primes 10 -o {path}"))
                    .stdout(log)
                    .status()
                    .unwrap()
                    .success()
            );
            assert_eq!(sandbox.read("log"), format!("old\n{PRIMES}"));
        }
    }

    #[test]
    fn a_file_that_cannot_be_written_whole_is_an_error_and_does_not_appear() {
        let sandbox = Sandbox::new();
        let mut limited = Command::new("sh");
        limited.args([
            "-c",
            "ulimit -f 1; exec \"$0\" primes 1e6 -o primes.txt",
            env!("CARGO_BIN_EXE_korselt"),
        ]);
        let run =
            crate::sandbox::Run::from(limited.current_dir(sandbox.path("")).output().unwrap());
        run.refuses("cannot write 'primes.txt'");
        assert!(sandbox.files().is_empty());
    }
}

#[test]
fn a_repeated_option_is_not_dropped() {
    korselt("test 2047 --method miller-rabin --bases 3 --bases 2").refuses("--bases");
    korselt("factor --input a --input b").refuses("--input");
    let both = korselt("census 600 --steps none --kinds fermat --kinds carmichael -q -q");
    assert!(
        both.succeeds()
            .ends_with("fermat,2,1,600,2\ncarmichael,,1,600,1\n")
    );
}

#[test]
fn a_second_output_is_refused_wherever_it_stands() {
    let sandbox = Sandbox::new();
    for line in [
        "primes 10 -o a -o b",
        "-o a primes 10 -o b",
        "--output=a bases verify 2 -ob",
        "bases -o a verify 2 -o a",
    ] {
        sandbox.run(line).refuses("--output");
    }
    assert!(sandbox.files().is_empty());
    sandbox.run("-o a primes 10").succeeds();
    assert_eq!(sandbox.read("a"), PRIMES);
}

#[test]
fn an_option_without_effect_gets_one_note_unless_quiet() {
    for (line, option) in [
        ("test 1373653 25326001 --bases 2,3", "--bases"),
        ("test 2^127-1 2^128+1 --bases 3", "--bases"),
        ("test 97 2^64+1 --rounds 5", "--rounds"),
        ("test 97 --seed 1", "--seed"),
        ("test 97 --method bpsw --seed 1", "--seed"),
        ("test 97 --method fermat --bases 2 --seed 1", "--seed"),
        ("census 1e3 --kinds lucas,carmichael --bases 2", "--bases"),
        ("census 1e3 --kinds lucas --joint", "--joint"),
        ("census 1e3 --bases 3 --joint", "--joint"),
        ("census 1e3 --bases 2,3 --joint --odd", "--odd"),
        ("census 1e3 --list --steps 10", "--steps"),
        ("census 1e3 --kinds prime --method order", "--method"),
        ("generate --bits 8 --force", "--force"),
        ("tables --list --max 10", "--max"),
        ("bases search --size 1 --with 2 --max-base 9", "--max-base"),
        ("primes 10 --method linear --threads 2", "--threads"),
        ("jacobi 2 7 --backend portable", "--backend"),
    ] {
        let run = korselt(line);
        run.succeeds();
        let is_noted = run
            .stderr
            .starts_with(&format!("note: {option} has no effect"));
        assert!(
            is_noted && run.stderr.lines().count() == 1,
            "{line}: {run:?}"
        );
        assert_eq!(korselt(&format!("{line} -q")).stderr, "");
    }
    for line in [
        "test 1373653 --bases 2,3 --method miller-rabin",
        "test 2^128-159 --bases 3",
        "test 97 2^128-159 --rounds 5 --seed 1",
        "generate --bits 8 --force -o p",
        "census 1e3 --bases 2,3 --odd --method order",
        "census 1e3 --list --steps 2 --dir run",
        "primes 10 --from 2 --format bfile",
    ] {
        assert_eq!(korselt(line).stderr, "", "{line}");
    }
}

#[test]
fn a_b_file_that_starts_late_gets_a_note_on_its_index() {
    for line in ["primes 20 --from 3", "census 1200 --from 1000 --list"] {
        let run = korselt(&format!("{line} --format bfile"));
        assert!(
            run.succeeds().starts_with("1 ") && run.stderr.contains("index"),
            "{run:?}"
        );
    }
}
