//! The fixtures were written by PARI/GP 2.15 and Math::Prime::Util 0.73.

use dashu_int::{IBig, UBig};

use crate::control::Control;
use crate::proof::{Certificate, Validity};
use crate::testing::Random;

const MPU: &str = include_str!("../../../tests/fixtures/certificates/mpu.txt");
const CURVES: &str = include_str!("../../../tests/fixtures/certificates/pari-curves.gp");
const FACTORS: &str = include_str!("../../../tests/fixtures/certificates/pari-factors.gp");
const PRIMO: &str = include_str!("../../../tests/fixtures/certificates/primo-by-pari.out");
const HEADING: &str = "[MPU - Primality Certificate]\n";

/// For each certificate, whether it is valid.
fn verdicts(text: &str) -> Vec<bool> {
    let is_valid =
        |certificate: &Certificate| certificate.verify(&Control::new()) == Ok(Validity::Prime);
    Certificate::parse_all(text)
        .unwrap()
        .iter()
        .map(is_valid)
        .collect()
}

#[test]
fn the_certificates_of_other_programs_verify_alone_and_in_one_text() {
    let texts = [
        (MPU, MPU.matches(HEADING).count()),
        (CURVES, 1),
        (PRIMO, 1),
        (FACTORS, 3),
    ];
    for (first, count) in texts {
        assert_eq!(verdicts(first), vec![true; count]);
        for (second, more) in texts {
            let both = format!("\u{feff}{first}\n{second}").replace('\n', "\r\n");
            assert_eq!(verdicts(&both), vec![true; count + more]);
        }
    }
    assert_eq!(verdicts(&CURVES.replace(", ", ",\n  ")), [true]);
    assert_eq!(
        verdicts(&format!("proving...\n12 steps\n{HEADING}Proof for:\nN 7")),
        [true]
    );
}

/// The examples of the module's manual make a chain: n + 1, a curve, and n - 1.
#[test]
fn primos_three_kinds_of_step_verify_in_both_notations() {
    let [n, n2, n3, q, m, a, b, t] = [
        "8087094497428743437627091507362881",
        "175806402118016161687545467551367",
        "2297612322987260054928384863",
        "16501461106821092981",
        "175806402118016177622955224562171",
        "96642115784172626892568853507766",
        "111378324928567743759166231879523",
        "3273750212",
    ]
    .map(|digits| digits.parse::<IBig>().unwrap());
    let (s, w, a) = (&m / &n3, &n2 + 1u8 - &m, a - &n2);
    let primo = format!(
        "[PRIMO - Primality Certificate]\nVersion=4.3.3\nFormat=4\nTestCount=3\n\n[Comments]\nA, B\n\n\
         [Candidate]\nFile=a.in\nN={n:#X}\n\n[1]\nS={:#X}\nQ=0x16\n\n\
         [2]\nS={s:#X}\nW={w:#X}\nA={a:#X}\nB={b:#X}\nT={t:#X}\n\n[3]\nS={:#X}\nB=0x5\n\n[Signature]\n1=$0A",
        (&n + 1u8) / &n2,
        (&n3 - 1u8) / &q,
    );
    assert_eq!(verdicts(&primo), [true]);
    assert_eq!(verdicts(&primo.replace("0x", "$")), [true]);
    for missing in ["[1]", "[2]", "[3]"] {
        assert_eq!(verdicts(&primo.replace(missing, "[Notes]")), [false]);
    }
    let mpu = format!(
        "{HEADING}Proof for:\nN {n2}\nType Pocklington\nN {n3}\nQ {q}\nA 5\n\
         # The blocks may come in any order.\nType ECPP3\nN {n2}\nS {s}\nR {n3}\nA {a}\nB {b}\nT {t}"
    );
    assert_eq!(verdicts(&mpu), [true]);
}

/// The module's `verify_prime` takes both blocks. 43 is h in base 62, and 3 generates its units.
#[test]
fn the_rarer_blocks_and_bases_of_the_module_verify() {
    for text in [
        "Proof for:\nN 43\nType Lucas\nN 43\nQ[1] 2\nQ[2] 3\nQ[3] 7\nA 3",
        "Base 16\nProof for:\nN 2b\nBase 62\nType SMALL\nN h",
        "Proof for:\nN 1009\nType ECPP4\nN 1009\nS 2\nR 499\nJ 14\nT 1",
    ] {
        assert_eq!(verdicts(&format!("{HEADING}{text}")), [true], "{text}");
    }
}

/// The module's `verify_prime` takes each of these.
#[test]
fn what_the_module_passes_over_is_passed_over() {
    let unused = "Type Pocklington\nN 36893488147419104219\nQ 18446744073709552109\nA 2";
    for text in [
        format!("{HEADING}Proof for:\nN 43\nType Small\nN 43\n\nA fine proof.\nN is prime."),
        format!("{HEADING}Some words\nProof for:\nn 43 # n\nType small\nn 43 (small)"),
        format!("36893488147419104219\nwords\n{HEADING}Proof for:\nN 43\nType Small\nN 43"),
        format!("{HEADING}Proof for:\nN 43\nType Small\nN 43\n{unused}"),
    ] {
        assert_eq!(verdicts(&text), [true], "{text}");
    }
    let used = format!("{HEADING}Proof for:\nN 36893488147419104219\n{unused}");
    assert_eq!(verdicts(&used), [false]);
}

/// The curve is that of the block ECPP4 above. Then 499 - 1 = 6 * 83.
#[test]
fn primos_format_3_verifies_only_with_the_right_cofactors() {
    let text = "[PRIMO - Primality Certificate]\nFormat=3\n[Candidate]\nN$=3F1\n\
        [1]\nType=4\nS$=2\nR$=1F3\nJ$=E\nT$=1\n[2]\nType=1\nS$=6\nR$=53\nB$=2\n[3]\nType=0";
    assert_eq!(verdicts(text), [true]);
    assert_eq!(verdicts(&text.replace("R$=53", "R$=59")), [false]);
    assert_eq!(verdicts(&text.replace("N$=3F1", "N$=3F3")), [false]);
}

#[test]
fn text_that_is_no_certificate_is_refused_with_its_line() {
    let mpu = |rest: &str| format!("{HEADING}Proof for:\nN 7\n{rest}");
    for (text, message) in [
        (String::new(), "there is no certificate"),
        ("\nno proof".into(), "line 2: this is no certificate"),
        (
            format!("{CURVES}trailing words"),
            "line 2: this is no certificate",
        ),
        (
            format!("words\n{CURVES}{MPU}"),
            "line 1: this is no certificate",
        ),
        ("[CM - Primality Certificate]".into(), "not known"),
        (HEADING.into(), "lacks 'Proof for:'"),
        (
            mpu("Type BLS3\nN 7\nQ 3"),
            "line 4: this part of the certificate lacks A",
        ),
        (
            mpu("Type BLS7\nN 7"),
            "line 4: a certificate has no block of this type",
        ),
        (
            mpu("Type Small\nN 7_0"),
            "line 5: the certificate needs an integer in base 10",
        ),
        (mpu("Base 8"), "10, 16 or 62"),
        (format!("{HEADING}Proof for:\nN -7"), "negative"),
        (
            PRIMO.replace("Format=4", "Format=2"),
            "only formats 3 and 4",
        ),
        (
            PRIMO.replace("[Candidate]", "[Other]"),
            "lacks its [Candidate]",
        ),
        (CURVES[..500].into(), "cut short"),
        ("[[1, 2], 3]".into(), "does not have the form"),
        ("[[1 2]]".into(), "needs an integer"),
        ("[7, [2]]]".into(), "do not match"),
        ("[".repeat(100_000), "600 vectors at most"),
        ("9".repeat(80_000), "262144 bits at most"),
    ] {
        let error = Certificate::parse_all(&text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

/// A change may leave a proof sound, but it must never prove a number that is not prime.
#[test]
fn damaged_text_never_panics_and_proves_no_composite() {
    let (mut random, control) = (Random::new(18), Control::new());
    let mut invalid = 0;
    for original in [MPU, CURVES, FACTORS, PRIMO].repeat(60) {
        let mut bytes = original.as_bytes().to_vec();
        let place = random.between(0, bytes.len() as u64 - 1) as usize;
        let end = bytes
            .len()
            .min(place + [1, 1, 1, 40][random.between(0, 3) as usize]);
        bytes.splice(
            place..end,
            [b"0123456789-[],\n"[random.between(0, 14) as usize]],
        );
        let read = Certificate::parse_all(str::from_utf8(&bytes).unwrap());
        for certificate in read.unwrap_or_default() {
            let n: &UBig = certificate.number();
            match certificate.verify(&control).unwrap() {
                Validity::Prime => {
                    assert!(crate::criteria::is_probable_prime(n, &control).unwrap())
                }
                Validity::Invalid(_) => invalid += 1,
            }
        }
    }
    assert!(invalid > 60);
}
