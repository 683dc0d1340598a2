//! The lines that other programs write, each told by its looks.

use std::borrow::Cow;

use super::number::literal::{is_digits, leading_digits};
use super::number::{self, MAX_TERMS};
use super::value::bad;
use crate::error::{Error, Result};

/// A kind of line that holds one number and says more about it: its pattern for messages, and what
/// gives the text of the number if a line is of this kind.
pub(super) type LineForm = (&'static str, fn(&str) -> Option<Cow<'_, str>>);

const FORMS: [LineForm; 4] = [
    ("n: p q", factored),
    ("n verdict method", judged),
    ("time type tests tries size generator modulus", modulus),
    ("n p q", annotated),
];

pub(super) fn form_of(text: &str) -> Option<LineForm> {
    FORMS.into_iter().find(|(_, number)| number(text).is_some())
}

fn is_integer(text: &str) -> bool {
    is_digits(text.strip_prefix('-').unwrap_or(text))
}

/// GNU factor's `n: p q`, which is just `n:` for 0 and 1, or `n = p * q`. No factor is above
/// n, so `1: 341` is a numbered list and not of this form.
fn factored(text: &str) -> Option<Cow<'_, str>> {
    let (n, factors) = text.split_once([':', '='])?;
    let n = n.trim();
    let is_apart = factors.is_empty() || factors.starts_with([' ', '\t']);
    let is_factors = (factors.bytes()).all(|b| b.is_ascii_digit() || b" \t-^*x".contains(&b));
    let is_number =
        starts_with_digit(n.trim_start_matches('-')) && !n.contains(|c| matches!(c, 'g'..='w'));
    let factors = factors.trim_start();
    let first = &factors[..leading_digits(factors)];
    let is_small = (first.len(), first) <= (n.len(), n) || !is_digits(n);
    (is_apart && is_factors && is_number && is_small).then_some(n.into())
}

/// What `korselt test --format plain` writes.
fn judged(text: &str) -> Option<Cow<'_, str>> {
    let (n, rest) = text.split_once(' ')?;
    let verdict = rest.split_ascii_whitespace().next()?;
    let is_verdict = ["prime", "probable-prime", "composite", "neither"].contains(&verdict);
    (is_verdict && is_integer(n) && !rest.contains("number")).then_some(n.into())
}

/// A line of OpenSSH's moduli: a time of 14 digits, five numbers, and the prime in hexadecimal.
fn modulus(text: &str) -> Option<Cow<'_, str>> {
    let words: Vec<&str> = text.split_ascii_whitespace().take(8).collect();
    let [time, kind, _, _, _, _, prime] = words[..] else {
        return None;
    };
    let is_hex = |word: &&str| word.bytes().all(|b| b.is_ascii_hexdigit());
    let fits = time.len() == 14 && is_digits(time) && kind.len() == 1 && words.iter().all(is_hex);
    // The size that a line states is one less than the prime's bits, or in places their number.
    let is_sized = |size: usize| (size / 4..=size / 4 + 1).contains(&prime.len());
    (fits && words[4].parse().is_ok_and(is_sized)).then(|| format!("0x{prime}").into())
}

/// Feitsma's `[flags] n p q`, if the factors multiply to n.
fn annotated(text: &str) -> Option<Cow<'_, str>> {
    let is_flag = |b: u8| b.is_ascii_alphabetic() || b"[]-".contains(&b);
    let is_flags = |word: &&str| word.len() <= 6 && word.bytes().all(is_flag);
    let mut words = text.split_whitespace().skip_while(is_flags);
    let n = words.next().filter(|n| is_digits(n))?;
    let product = words.take(MAX_TERMS).collect::<Vec<_>>().join("*");
    let is_product =
        product.contains(['*', '^']) && number::parse(&product).ok()? == number::parse(n).ok()?;
    is_product.then_some(n.into())
}

/// The index and value of a line of a b-file.
pub(super) fn indexed(text: &str) -> Option<(i64, &str)> {
    let (index, value) = text.split_once([' ', '\t'])?;
    let value = value.trim();
    (!value.bytes().any(|b| b == b' ' || b == b'\t')).then_some((index.parse().ok()?, value))
}

/// The value of a line of a b-file, whose index must follow the `last`. One of 0 or 1 begins another b-file.
pub(super) fn term<'a>(text: &'a str, last: &mut Option<i64>) -> Result<&'a str> {
    let term = indexed(text);
    match (std::mem::replace(last, term.map(|(index, _)| index)), term) {
        (_, None) => Err(unlike(text, "index n")),
        (Some(last), Some((index @ (..0 | 2..), _))) if last.checked_add(1) != Some(index) => {
            let why = format!("has an index that does not follow {last}: use --column 2");
            Err(bad(text, why))
        }
        (_, Some((_, term))) => Ok(term),
    }
}

pub(super) fn unlike(text: &str, form: &str) -> Error {
    let why = format!("is not of the form '{form}', as the lines above are");
    bad(text, why)
}

/// Whether this is the first line of an ABC file of PFGW, such as `ABC $a*2^$b+1`.
pub(super) fn is_abc(text: &str) -> bool {
    let (word, rest) = text.trim().split_once([' ', '\t']).unwrap_or_default();
    let is_word = |name: &&str| word.eq_ignore_ascii_case(name);
    ["ABC", "ABC2", "ABCD"].iter().any(is_word) && rest.contains('$')
}

/// Whether this is the first line of a NewPGen file, such as `100:P:1:2:257`.
pub(super) fn is_newpgen(text: &str) -> bool {
    let fields: Vec<&str> = text.split(':').take(6).collect();
    matches!(fields[..], [limit, mode, _, base, ..] if is_digits(limit) && mode.len() == 1 && is_digits(base))
}

pub(super) fn starts_with_digit(text: &str) -> bool {
    text.trim_start().starts_with(|c: char| c.is_ascii_digit())
}
