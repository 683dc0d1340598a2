//! The spellings of one unsigned number: `1_000`, `1,000`, `1 000`, `0xFF`, `2.0` and `2.5e10`.

use std::borrow::Cow;

/// The spaces that typesetters put between groups of digits.
const NO_BREAK: [char; 4] = ['\u{a0}', '\u{2007}', '\u{2009}', '\u{202f}'];

/// A number as it was written. Its value is `digits`, read in `radix`, times 10^`scale`.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Literal {
    /// Without leading zeros, so empty for 0.
    pub(super) digits: String,
    pub(super) radix: u32,
    pub(super) scale: i64,
}

/// Reads the literal that `text` starts with, and returns it with the text that follows.
pub(super) fn scan(text: &str) -> Option<(Literal, &str)> {
    let mut digits = String::new();
    let (radix, scale, rest) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, 0, take_digits(&text[2..], 16, &mut digits)),
        _ => {
            let (scale, rest) = take_decimal(text, &mut digits);
            (10, scale, rest)
        }
    };
    if digits.is_empty() {
        return None;
    }
    digits.drain(..digits.len() - digits.trim_start_matches('0').len());
    Some((
        Literal {
            digits,
            radix,
            scale,
        },
        rest,
    ))
}

fn take_decimal<'a>(text: &'a str, digits: &mut String) -> (i64, &'a str) {
    let mut rest = take_digits(text, 10, digits);
    if (1..=3).contains(&digits.len()) && !digits.starts_with('0') {
        rest = take_groups(rest, digits);
    }
    let whole = digits.len();
    if let Some(fraction) = rest.strip_prefix('.') {
        rest = take_digits(fraction, 10, digits);
    }
    let places = (digits.len() - whole) as i64;
    let (exponent, rest) = take_exponent(rest).unwrap_or((0, rest));
    (exponent - places, rest)
}

/// Takes a run of digits. An underscore may stand between any two.
fn take_digits<'a>(text: &'a str, radix: u32, digits: &mut String) -> &'a str {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| {
        bytes
            .get(at)
            .is_some_and(|&b| char::from(b).is_digit(radix))
    };
    let mut at = 0;
    while is_digit(at) {
        digits.push(char::from(bytes[at]));
        at += 1;
        if bytes.get(at) == Some(&b'_') && is_digit(at + 1) {
            at += 1;
        }
    }
    &text[at..]
}

/// Takes groups of exactly three digits, all behind the same mark, so that `12,34` and `2 3` are
/// never read as one number.
fn take_groups<'a>(mut text: &'a str, digits: &mut String) -> &'a str {
    let Some(mark) = text
        .chars()
        .next()
        .filter(|c| matches!(c, ',' | ' ' | '\''))
    else {
        return text;
    };
    while let Some(group) = text.strip_prefix(mark)
        && leading_digits(group) == 3
    {
        digits.push_str(&group[..3]);
        text = &group[3..];
    }
    text
}

/// An exponent that is too long for 32 bits is cut to their maximum, which is past every limit.
fn take_exponent(text: &str) -> Option<(i64, &str)> {
    let signed = text.strip_prefix(['e', 'E'])?;
    let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let (digits, rest) = unsigned.split_at(leading_digits(unsigned));
    let size = i64::from(digits.parse().unwrap_or(u32::MAX));
    let sign = if signed.starts_with('-') { -1 } else { 1 };
    (!digits.is_empty()).then_some((sign * size, rest))
}

pub(in crate::cli::read) fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

pub(in crate::cli::read) fn is_digits(text: &str) -> bool {
    !text.is_empty() && leading_digits(text) == text.len()
}

/// Replaces the typographic forms of digits, signs and spaces by their ASCII ones, and drops the
/// invisible marks that come with text copied from a page. No-break spaces between groups of digits
/// are dropped too, since they leave no doubt that the groups are one number.
pub(in crate::cli::read) fn plain_forms(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let plain = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xff01 + 0x21),
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{d7}' | '\u{22c5}' => Some('*'),
        '\u{2019}' => Some('\''),
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' => None,
        c if !c.is_ascii() && c.is_whitespace() => Some(' '),
        c => Some(c),
    };
    let is_part = |c: char| c.is_numeric() || NO_BREAK.contains(&c);
    let mut joined = String::new();
    for piece in text.split_inclusive(|c| !is_part(c)) {
        let is_one = is_typeset(piece.trim_end_matches(|c| !is_part(c)));
        let kept = piece.chars().filter(|c| !is_one || !NO_BREAK.contains(c));
        joined.extend(kept.filter_map(plain));
    }
    joined.into()
}

/// Whether these are digits in groups of three, with no-break spaces between them.
fn is_typeset(digits: &str) -> bool {
    let mut lengths = digits.split(NO_BREAK).map(|group| group.chars().count());
    matches!(lengths.next(), Some(1..=3)) && lengths.all(|length| length == 3)
}
