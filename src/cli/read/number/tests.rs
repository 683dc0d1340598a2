//! Spellings, operators and limits, against values worked out apart from the parser.

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::fault::MAX_BITS;
use super::*;
use crate::testing::Random;

fn refusal(text: &str) -> String {
    parse(text).unwrap_err().to_string()
}

#[test]
fn every_spelling_of_a_million_is_a_million() {
    for text in [
        "1000000",
        "1_000_000",
        "1,000,000",
        "1 000 000",
        "1'000'000",
        "+001000000",
        "0xF4240",
        "0Xf_4240",
        "1e6",
        "1E+6",
        "0.1e7",
        "10000000e-1",
        "1000000.00",
        "１\u{a0}０００\u{202f}０００",
        " 10 ** 6 ",
    ] {
        assert_eq!(parse(text), Ok(1_000_000.into()), "{text}");
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, value) in [
        ("2^3^2", 512),
        ("-2^2", -4),
        ("(-2)^3", -8),
        ("10-3-2", 5),
        ("24/4/2", 3),
        ("2+3*4", 14),
        ("2*-3", -6),
        ("1.5*10^3", 1500),
        ("7/2*2", 7),
        ("4*2^-2", 1),
        ("1/3+2/3", 1),
        ("6/-3", -2),
        ("0^0", 1),
        ("0^5", 0),
        ("(-1)^(10^30+1)", -1),
        ("2^64-59", (1_i128 << 64) - 59),
        ("(10^23-1)/9", 11_111_111_111_111_111_111_111),
    ] {
        assert_eq!(parse(text), Ok(value.into()), "{text}");
    }
}

#[test]
fn random_expressions_agree_with_machine_integers() {
    fn draw(random: &mut Random, depth: u32) -> (String, i128) {
        if depth == 0 {
            let value = random.between(0, 99);
            return (value.to_string(), value.into());
        }
        let ((left, a), (right, b)) = (draw(random, depth - 1), draw(random, depth - 1));
        match random.between(0, 3) {
            0 => (format!("({left}+{right})"), a + b),
            1 => (format!("({left} - {right})"), a - b),
            2 => (format!("{left}*{right}"), a * b),
            _ => (format!("-{left}/7*14"), -2 * a),
        }
    }
    let mut random = Random::new(2);
    for _ in 0..1000 {
        let (text, value) = draw(&mut random, 4);
        assert_eq!(parse(&text), Ok(value.into()), "{text}");
    }
}

#[test]
fn what_is_not_a_whole_number_is_quoted() {
    for text in ["2.5", "7/2", "1e-3", "2^-1"] {
        assert_eq!(refusal(text), format!("'{text}' is not a whole number"));
    }
    for text in [
        "",
        "5a",
        "12,34",
        "1,0000",
        "2 3",
        "1_",
        "_1",
        "0x",
        "1e",
        ".",
        "(2",
        "2)",
        "2^",
        "2***3",
        "1,000 000",
    ] {
        assert_eq!(refusal(text), format!("'{text}' is not a number"));
    }
    assert_eq!(refusal("1/(2-2)"), "'1/(2-2)' divides by zero");
    assert_eq!(refusal("0^-1"), "'0^-1' divides by zero");
    assert!(refusal("4^0.5").contains("exponent"));
}

/// The sizes and residues of the large ones are GMP's.
#[test]
fn factorials_and_primorials_bind_tighter_than_powers() {
    for (text, value) in [
        ("0!", 1),
        ("11!+1", 39_916_801),
        ("1#", 1),
        ("13#+1", 30_031),
        ("16#", 30_030),
        ("2^3!", 64),
        ("3!^2", 36),
        ("-3!", -6),
        ("(3!)!", 720),
        ("(2+3)#/2", 15),
    ] {
        assert_eq!(parse(text), Ok(value.into()), "{text}");
    }
    assert_eq!(parse("70000!").unwrap() % 1_000_000_007, 296_716_438);
    assert_eq!(parse("700000#").unwrap() % 1_000_000_007, 662_821_940);
    assert_eq!(parse("71421!").unwrap().bit_len(), 1_048_568);
    for text in ["5!!", "5##", "5 #", "5#3", "!5"] {
        assert!(refusal(text).contains("is not a number"), "{text}");
    }
    for text in ["(-1)!", "2.5#"] {
        assert!(refusal(text).contains("negative or not whole"), "{text}");
    }
}

#[test]
fn the_limits_hold_to_the_last_bit_bracket_and_term() {
    // 661,577 log2(3) = 1,048,574.7 and 315,652 log2(10) = 1,048,573.2.
    let ones = format!("0x{}", "f".repeat(MAX_BITS / 4));
    for text in [
        "2^1048575",
        "2^524288*2^524287",
        "2*3^661577",
        "6e315652",
        &ones,
    ] {
        assert_eq!(
            parse(text).unwrap().unsigned_abs().bit_len(),
            MAX_BITS,
            "{text}"
        );
    }
    for text in [
        "2^1048576-1",
        "3^661578",
        "71422!",
        "203294!",
        "730000#",
        "1e18!",
        "1e30#",
        "7e315652",
        "9^9^9^9",
        "1e99999999999",
        "1e-99999999999",
        &format!("{ones}+1"),
        &"9".repeat(400_000),
    ] {
        assert!(refusal(text).contains("1048576 bits"), "{text}");
    }
    let nested = |depth| format!("{}7{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(parse(&nested(64)), Ok(7.into()));
    assert!(refusal(&nested(65)).contains("64 deep"));
    assert!(refusal(&"1^".repeat(100_000)).contains("64 deep"));
    assert_eq!(parse(&"+1".repeat(1000)), Ok(1000.into()));
    assert!(refusal(&"+1".repeat(1001)).contains("1000 terms"));
}

#[test]
fn a_list_has_commas_and_inclusive_ranges() {
    assert_eq!(
        parse_list("2,325, 5..7,2^3..3^2"),
        Ok([2, 325, 5, 6, 7, 8, 9].map(IBig::from).into())
    );
    assert_eq!(parse_list("1 000 003"), Ok(vec![1_000_003.into()]));
    assert_eq!(parse_list("2..1001").unwrap().len(), 1000);
    for (text, cause) in [
        ("2..1001,5", "more than 1000"),
        ("2..2^64", "more than 1000"),
        ("5..2", "empty range"),
        ("2,,3", "empty item"),
        ("2 325", "separate numbers by commas"),
        ("2...5", "not a range"),
        ("2..", "not a range"),
    ] {
        assert!(
            parse_list(text).unwrap_err().to_string().contains(cause),
            "{text}"
        );
    }
}
