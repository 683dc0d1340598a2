//! `generate`, `rsa` and `dh`.

use sha2::{Digest, Sha256};

use crate::sandbox::{Sandbox, korselt};

/// The first half of the SHA-256 of what `scripts/reference-generator.py` prints. These may never
/// change.
const VECTORS: [(&str, &str); 17] = [
    (
        "generate --bits 512 --mod 2^32:1 --count 5 --seed 21",
        "d73cff556d5dd424147c80c2e5e76c2a",
    ),
    (
        "generate --bits 300 --mod 2^127-1:1,5,6 --count 5 --seed 22",
        "eef74e1e848842aa61e4a822ebd37800",
    ),
    (
        "generate --from 0 --to 2^130 --count 40 --seed 23",
        "728949d725a84a178e10a8c3ce45c1db",
    ),
    (
        "generate --from 1e30 --to 3e30 --safe --mod 15:2,7,8 --count 5 --seed 24",
        "45cccf50fac261ffb9ced590fccdb59a",
    ),
    (
        "generate --bits 128 --rsa --exponent 3 --mod 9:1,2,5 --count 5 --seed 25",
        "16179c3bc7fb49ebf0d9ad753990ea8b",
    ),
    (
        "generate --bits 128 --rsa --safe --count 3 --seed 26",
        "6f971c7a38be1a150399fdd460cc9d84",
    ),
    (
        "rsa --bits 1024 --safe --seed 27",
        "9c22d0d5e30fd621c98aa9be3aa09b6d",
    ),
    (
        "generate --bits 1024 --count 9 --seed 1",
        "3b1661cb09ea0e24d9a928dabb788cb1",
    ),
    (
        "generate --bits 521 --count 3 --seed 5",
        "a17f68fd7fa82eba25c3216838b83abe",
    ),
    (
        "generate --rsa --bits 512 --count 5 --seed 7",
        "d22676dc39d114821306d8ddc0948daf",
    ),
    (
        "generate --rsa --bits 200 --count 5 --seed 7 --exponent 105",
        "a1a0eb60d09ed367758e25f4849ab4e6",
    ),
    (
        "generate --safe --bits 256 --count 3 --seed 9",
        "fc5146fa15a63ec21be985f6bfeff38b",
    ),
    (
        "generate --safe --bits 65 --count 10 --seed 9",
        "11c03ee79f84f4405bb0d16084d622bc",
    ),
    (
        "rsa --bits 1024 --count 3 --seed 11",
        "11992c538148bf550dc7d5d068f13a0b",
    ),
    (
        "rsa --bits 1030 --seed 12 --exponent 3",
        "ced8528813cf9e4581efcd49874ef1ad",
    ),
    (
        "dh --bits 1024 --seed 13",
        "c4a54828a287b5e7e377950c5f046546",
    ),
    (
        "dh --bits 1025 --seed 14 --format moduli",
        "9d56cc9f32c410fb5ce75c8e547e4311",
    ),
];

#[test]
fn seeded_output_is_that_of_an_independent_program() {
    for (line, expected) in VECTORS {
        for options in ["--threads 1", "--threads 3 --backend portable"] {
            let run = korselt(&format!("{line} {options}"));
            let digest = Sha256::digest(run.succeeds());
            let digest: String = digest[..16]
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect();
            assert_eq!(digest, expected, "{line} {options}");
            assert!(run.stderr.contains("no more secret than the seed"));
        }
    }
}

#[test]
fn the_report_counts_candidates_and_rounds() {
    assert_eq!(
        korselt("generate --bits 64 --count 2 --seed 42 --rounds 60 --format csv").succeeds(),
        "index,bits,prime,candidates,rounds\n\
         0,64,15623285561006055659,5,60\n\
         1,64,18020516116687105787,3,60\n"
    );
    let hex = korselt("generate --bits 64 --seed 42 --hex");
    assert_eq!(hex.succeeds(), format!("0x{:X}\n", 15623285561006055659u64));
}

#[test]
fn without_a_seed_each_run_differs_and_says_nothing() {
    let [first, second] = ["generate --bits 256"; 2].map(korselt);
    assert_ne!(first.succeeds(), second.succeeds());
    assert_eq!(first.stderr, "");
}

#[test]
fn a_secret_file_is_private_and_replaced_only_by_force() {
    for line in ["generate --bits 64 -o secret", "rsa --bits 1024 -o secret"] {
        let sandbox = Sandbox::new();
        sandbox.write("secret", "old");
        sandbox.run(line).refuses("--force");
        assert_eq!(sandbox.read("secret"), "old");
        sandbox.run(&format!("{line} --force")).succeeds();
        assert_ne!(sandbox.read("secret"), "old");
        assert_eq!(sandbox.files(), ["secret"]);
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            assert_eq!(
                sandbox.path("secret").metadata().unwrap().mode() & 0o777,
                0o600
            );
        }
    }
}

#[test]
fn bad_requests_are_refused_with_one_line_and_leave_no_file() {
    let cases = [
        ("generate --bits 1", "--bits"),
        ("generate --bits 16385", "16384"),
        ("generate --bits 64 --count 0", "--count"),
        ("generate --bits 64 --rounds 0", "--rounds"),
        ("generate --bits 64 --seed 2^256", "2^256 - 1"),
        ("generate --bits 64 --seed -1", "2^256 - 1"),
        ("generate --bits 15 --rsa --seed 1", "from 16"),
        ("generate --bits 2 --safe", "from 3"),
        (
            "generate --bits 64 --rsa --exponent 2^16384+1",
            "16384 at most",
        ),
        ("generate --bits 64 --format pem", "pem"),
        ("generate --bits 512 --mod 15:6", "factor in common"),
        ("generate --bits 512 --safe --mod 4:1", "(p - 1)/2"),
        ("generate --bits 512 --rsa --mod 65537:1", "exponent"),
        ("generate --from 370262 --to 370372", "no prime"),
        ("generate --from 9 --to 8", "empty"),
        ("generate --from 1e9 --to 1e12 --rsa", "one size"),
        ("rsa --bits 1024 --force --public ./out", "share one output"),
        ("rsa --bits 1022", "1024"),
        ("rsa --bits 2049 --seed 1", "even"),
        ("rsa --bits 16384 --exponent 4", "odd"),
        ("rsa --bits 2048 --exponent 1", "at least 3"),
        ("rsa --bits 2048 --exponent -3", "at least 3"),
        ("rsa --bits 2048 --exponent 2^2048+1", "fewer than"),
        ("dh --bits 1023", "1024"),
        ("dh --bits 2048 --format csv", "pem, moduli"),
    ];
    let sandbox = Sandbox::new();
    for (line, cause) in cases {
        let run = sandbox.run(&format!("{line} -o out"));
        run.refuses(cause);
        assert_eq!(run.stderr.lines().count(), 1, "{run:#?}");
    }
    sandbox
        .run("generate --bits 64 --exponent 3")
        .refuses("--rsa");
    sandbox
        .run("dh --bits 16384 -o nowhere/group.pem")
        .refuses("cannot write");
    assert!(sandbox.files().is_empty());
}

#[test]
fn weak_choices_get_a_warning() {
    let cases = [
        ("rsa --bits 1024", "below 2048"),
        ("rsa --bits 1024 --exponent 65535", "between 2^16 and 2^256"),
        (
            "generate --rsa --bits 64 --exponent 2^256+1",
            "between 2^16 and 2^256",
        ),
        ("generate --rsa --bits 512", "below 1024"),
        ("generate --bits 512 --rounds 8", "needs 9 rounds"),
    ];
    for (line, warning) in cases {
        let run = korselt(line);
        assert!(
            !run.succeeds().is_empty() && run.stderr.contains(warning),
            "{run:#?}"
        );
    }
    assert_eq!(
        korselt("generate --rsa --bits 1024 --exponent 65537").stderr,
        ""
    );
}

#[test]
fn stderr_holds_no_secret() {
    let seed = "987654321987654321987654321";
    let run = korselt(&format!("generate --bits 128 --seed {seed} -v"));
    assert!(run.stderr.contains("big numbers: "), "{run:#?}");
    assert!(!run.stderr.contains(&run.succeeds()[..12]) && !run.stderr.contains(seed));
    let mistyped = korselt(&format!("generate --bits 128 --seed {seed}x"));
    mistyped.refuses("--seed");
    assert!(!mistyped.stderr.contains(&seed[..12]));
}

#[test]
fn a_file_named_moduli_gets_the_lines_of_openssh() {
    let sandbox = Sandbox::new();
    sandbox.run("dh --bits 1024 --seed 13 -o moduli").succeeds();
    assert!(sandbox.read("moduli").starts_with("19700101000000 2 6 "));
}

#[test]
fn a_folder_gets_each_key_with_its_public_half_and_replaces_nothing_unasked() {
    let sandbox = Sandbox::new();
    let line = "rsa --bits 1024 --count 2 --seed 11";
    sandbox
        .run(&format!("{line} -o keys/ --public all.pem"))
        .succeeds();
    let both = |ending| {
        [0, 1]
            .map(|index| sandbox.read(&format!("keys/key-{index}.{ending}")))
            .concat()
    };
    assert_eq!(both("pem"), korselt(line).succeeds());
    assert_eq!(both("pub.pem"), sandbox.read("all.pem"));
    assert_eq!(
        both("pub.pem")
            .matches("-----BEGIN PUBLIC KEY-----")
            .count(),
        2
    );
    let before = both("pem");
    sandbox.run("rsa --bits 1024 -o keys").refuses("--force");
    sandbox
        .run("rsa --bits 1024 --public all.pem")
        .refuses("--force");
    assert_eq!(both("pem"), before);
    sandbox.run("rsa --bits 1024 -o keys --force").succeeds();
    assert_ne!(both("pem"), before);
}
