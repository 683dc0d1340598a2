//! `prove`, `verify` and the method `ecpp`.

use sha2::{Digest, Sha256};

use crate::sandbox::{Sandbox, korselt};

const HEADER: &str = "n,verdict,reason\n";
const MERSENNE: &str = "170141183460469231731687303715884105727";
/// PARI/GP's certificate for the first prime above 2^64.
const PARI: &str =
    "[[18446744073709551629, -8423788454, 160388, 1, [10598342506117936052, 2225259013356795550]]]";

#[test]
fn what_prove_writes_verify_accepts() {
    for format in ["mpu", "pari"] {
        let proofs =
            Sandbox::new().pipe(&format!("prove 2 --input - --format {format}"), "2^127-1\n");
        let verdicts = Sandbox::new().pipe("verify", proofs.succeeds());
        assert_eq!(
            verdicts.succeeds(),
            format!("{HEADER}2,prime,\n{MERSENNE},prime,\n")
        );
    }
}

#[test]
fn a_small_prime_has_the_certificates_that_the_manuals_give() {
    let text =
        "[MPU - Primality Certificate]\nVersion 1.0\n\nProof for:\nN 5791\n\nType Small\nN 5791\n";
    assert_eq!(korselt("prove 5791").succeeds(), text);
    let sandbox = Sandbox::new();
    sandbox.run("prove 41 43 -o proofs.gp").succeeds();
    assert_eq!(sandbox.read("proofs.gp"), "41\n43\n");
}

#[test]
fn a_seed_fixes_the_certificate_whatever_the_threads_and_kernels() {
    let proof = |options| {
        korselt(&format!("prove 2^255-19 {options}"))
            .succeeds()
            .to_owned()
    };
    assert_eq!(
        proof("--seed 5 --threads 1"),
        proof("--seed 5 --threads 3 --backend portable")
    );
    assert_ne!(proof("--seed 5"), proof("--seed 6"));
}

#[test]
fn a_number_that_is_not_prime_gets_a_message_and_the_others_their_proofs() {
    let run = korselt("prove 341 7 3317044064679887385961981 1 -7 --format pari");
    assert_eq!(run.exits(1), "7\n");
    let messages: Vec<&str> = run.stderr.lines().collect();
    assert_eq!(
        messages[0],
        "'341' is not prime: it is composite, with the witness factor 11"
    );
    assert!(messages[1].contains("composite, with the witness strong-lucas"));
    assert!(messages[2..].iter().all(|line| line.ends_with("below 2")) && messages.len() == 4);
}

#[test]
fn a_number_past_the_limit_is_refused() {
    korselt("prove 2^4096+1").refuses("its limit is 4096 bits");
    korselt("prove 7 --format csv").refuses("--format can be mpu, pari");
    let run = korselt("test 2^4423-1 --method ecpp");
    assert!(run.exits(2).lines().count() == 1 && run.stderr.contains("4096 bits"));
}

#[test]
fn the_method_ecpp_gives_the_verdict_alone() {
    assert_eq!(
        korselt("test 2^127-1 561 --method ecpp").succeeds(),
        format!("n,verdict,method,witness\n{MERSENNE},prime,ecpp,\n561,composite,ecpp,factor 3\n")
    );
}

#[test]
fn verify_goes_on_after_an_invalid_certificate_or_a_bad_file() {
    let sandbox = Sandbox::new();
    let utf16 = format!("\u{feff}{PARI}\r\n");
    sandbox.write(
        "good",
        Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    sandbox.write("changed", PARI.replace("454", "456"));
    sandbox.write("words", "no proof");
    let rows = format!(
        "{HEADER}18446744073709551629,invalid,step 1 fails: m = s q\n18446744073709551629,prime,\n"
    );
    assert_eq!(sandbox.run("verify changed good").exits(1), rows);
    let run = sandbox.run("verify words changed absent good");
    assert_eq!(run.exits(2), rows);
    assert!(
        run.stderr
            .contains("error: words: line 1: this is no certificate")
    );
    assert!(run.stderr.contains("cannot read 'absent'"));
    assert!(korselt("verify").stderr.contains("there is no certificate"));
}

/// PARI/GP's `primecertisvalid` and Math::Prime::Util's `verify_prime` accept these certificates.
#[test]
fn seeded_certificates_never_change() {
    for (format, expected) in [
        (
            "pari",
            "c73d9d5f6df00c77116cb49851aae72c253ed311c3a59c4222221bf85161818b",
        ),
        (
            "mpu",
            "45cde0511536bedfe2167765e6d8f1a652fb0e2840981718b70606322dfe1eda",
        ),
    ] {
        let run = korselt(&format!(
            "prove 2^255-19 2^414-17 --seed 5 --format {format}"
        ));
        let digest = Sha256::digest(run.succeeds());
        assert_eq!(
            String::from_iter(digest.iter().map(|byte| format!("{byte:02x}"))),
            expected
        );
    }
}
