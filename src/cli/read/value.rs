//! One value in a file. It is a number or expression as on the command line, but a program may have
//! dressed it up, or damaged it.

use std::fmt::Display;

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::cells::{Cells, DELIMITERS, SPACES, is_grouped};
use super::number;
use super::number::literal::{is_digits, leading_digits};
use crate::cli::write::quote;
use crate::error::{Error, Result};

/// So many plain digits are far within the limit of size, and need none of the checks.
const SHORT: usize = 10_000;

/// The value of plain digits that fit in a word. Nearly every line of a long file is this.
#[inline]
pub(super) fn word(text: &str) -> Option<u64> {
    text.parse().ok()
}

pub(super) fn parse(cell: &str) -> Result<IBig> {
    if let Some(word) = word(cell) {
        return Ok(word.into());
    }
    if cell.len() <= SHORT
        && is_digits(cell)
        && let Ok(number) = cell.parse()
    {
        return Ok(number);
    }
    let text = undress(cell);
    let refuse = |why| Err(bad(text, why));
    if is_rounded(text) {
        return refuse("has lost digits to rounding: save the column as text, with every digit");
    }
    if is_date(text) {
        return refuse("is a date, not a number");
    }
    if text.strip_prefix("- ").is_some_and(is_digits) {
        return refuse("can be an item of a list or negative: take out the dash or the space");
    }
    match dotted_groups(text) {
        2 if text.ends_with(".000") => {
            refuse("can be read in two ways: write it without the point")
        }
        2 => refuse("is not a whole number: if the point groups its thousands, take it out"),
        3.. => number::parse(&text.replace('.', "")),
        _ => number::parse(without_decimal_comma(text)),
    }
}

/// An error that quotes the text, and goes on with `why`.
pub(super) fn bad(text: &str, why: impl Display) -> Error {
    Error::invalid(format!("{} {why}", quote(text.trim())))
}

/// `text` without the comment at its end. The `#` of `13#` follows no space, and starts none.
pub(super) fn uncommented(text: &str) -> &str {
    let text = text.trim();
    let mut marks = text.match_indices('#').map(|(at, _)| at);
    let start = marks.find(|&at| text[..at].ends_with([' ', '\t']));
    start.map_or(text, |at| text[..at].trim_end())
}

/// Whether a line is empty, a comment, a row of empty cells, a rule or a Markdown fence.
pub(super) fn is_blank(text: &str) -> bool {
    let text = text.trim_start();
    let is_filler = |c: char| c.is_ascii_whitespace() || ",;|\"\x1a".contains(c);
    text.starts_with('#') && !is_failed_formula(&text[1..])
        || text.starts_with("```")
        || text.chars().all(|c| is_filler(c) || "-=+:".contains(c))
            && (text.chars().all(is_filler) || text.contains("--") || text.contains("=="))
            && text.matches('"').count().is_multiple_of(2)
}

/// A spreadsheet saves `#N/A`, `#DIV/0!`, `#NAME?` or their like in its own language. These are bad
/// values, not comments.
fn is_failed_formula(text: &str) -> bool {
    let name = text
        .split([',', ';', '|', '\t', ' '])
        .next()
        .unwrap_or(text);
    let is_shouted = name.contains(char::is_uppercase) && !name.contains(char::is_lowercase);
    is_shouted && name.ends_with(['!', '?']) || ["N/A", "N/D", "NV"].contains(&name)
}

/// Whether the whole text can be one value. `5 -7` and `1<tab>+2` are two, though they would pass
/// for expressions.
pub(super) fn is_one(text: &str) -> bool {
    !text.contains('\t') && !has_signed_next(text) && (parse(text).is_ok() || is_rounded(text))
}

/// Whether a signed number follows a value that has no operator.
pub(super) fn has_signed_next(text: &str) -> bool {
    let is_signed = |word: &str| word.starts_with(['+', '-']);
    text.contains(['+', '-']) && Cells::of(text, SPACES).iter().skip(1).any(is_signed)
}

/// The digits of groups that have one width, but for a shorter first or last one.
pub(super) fn joined(text: &str) -> Option<String> {
    let groups: Vec<&str> = text
        .split(if text.contains(',') { ',' } else { ' ' })
        .collect();
    let width = groups.iter().map(|group| group.len()).max()?;
    let [first, inner @ .., last] = &groups[..] else {
        return None;
    };
    let is_even =
        inner.iter().all(|group| group.len() == width) && first.len().max(last.len()) == width;
    (is_even && groups.iter().all(|group| is_digits(group))).then(|| groups.concat())
}

/// Whether a later group of digits starts with 0, as no number in a list would.
pub(super) fn is_padded(text: &str) -> bool {
    let is_padded = |group: &str| group.len() > 2 && group.starts_with('0') && is_digits(group);
    text.split([' ', ',']).skip(1).any(is_padded)
}

/// Why a good value, in a file with this delimiter, may not be the one that was meant.
pub(super) fn doubt(cell: &str, value: &IBig, delimiter: u8) -> Option<&'static str> {
    let text = undress(cell);
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
    let has_point = mantissa.matches('.').count() == 1 || without_decimal_comma(text) != text;
    if has_point
        && mantissa.matches(char::is_numeric).count() >= 15
        && value.unsigned_abs() > UBig::from(1u64 << 53)
    {
        return Some("was taken as exact, but may be a rounded float: write it without the point");
    }
    (delimiter == b';' && is_grouped(text) && text.len() <= 7).then_some(
        "was read as thousands, but may be a float with a decimal comma: write it without one",
    )
}

/// Whether a comma or a space stands between two digits that no quotes hold together.
pub(super) fn has_loose_groups(text: &str) -> bool {
    let is_gap = |at: &[u8]| matches!(at, [b'0'..=b'9', b',' | b' ', b'0'..=b'9']);
    text.as_bytes().windows(3).any(is_gap) && !text.ends_with('"')
}

/// Takes off what keeps a spreadsheet from rounding a cell: `"97"`, `'97'`, `'97` and `="97"`.
fn undress(cell: &str) -> &str {
    let text = uncommented(cell);
    let text = text
        .strip_prefix('=')
        .filter(|rest| rest.starts_with('"'))
        .unwrap_or(text);
    match text.trim_matches(['"', '\'']).trim() {
        "" => text,
        inner => inner,
    }
}

/// Whether this is a float as programs print one, with fewer digits than its size needs.
/// `2.5e10`, as people write it, and `1e+05`, as R writes 100000, are exact.
fn is_rounded(text: &str) -> bool {
    let Some((mantissa, exponent)) = text.trim_start_matches('-').split_once(['e', 'E']) else {
        return false;
    };
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let Ok(size) = exponent.parse::<usize>() else {
        return false;
    };
    let is_printed = if exponent.starts_with('+') {
        text.contains('E') || !fraction.is_empty() || size > 15
    } else {
        fraction.len() >= 5
    };
    is_digits(whole)
        && leading_digits(fraction) == fraction.len()
        && fraction.len() < size
        && is_printed
}

/// `2024-01-05` and `1/5/2024` would pass for expressions.
fn is_date(text: &str) -> bool {
    text.len() <= 10
        && ['-', '/'].into_iter().any(|mark| {
            let lengths: Vec<usize> = text.split(mark).map(str::len).collect();
            text.split(mark).all(is_digits) && matches!(lengths[..], [4, 2, 2] | [1 | 2, 1 | 2, 4])
        })
}

/// The number of groups in `2.147.483.647`, or 0 for text of another form.
fn dotted_groups(text: &str) -> usize {
    let mut groups = text.trim_start_matches('-').split('.');
    let first = groups.next().unwrap_or_default();
    let is_grouped = is_digits(first)
        && first.len() <= 3
        && !first.starts_with('0')
        && groups
            .clone()
            .all(|group| group.len() == 3 && is_digits(group));
    if is_grouped { 1 + groups.count() } else { 0 }
}

/// `97,00` is 97 in much of the world, but no one writes `1,097,00`.
fn without_decimal_comma(text: &str) -> &str {
    match text.split_once(',') {
        Some((whole, "0" | "00")) => whole,
        _ => text,
    }
}

/// The cells that are looked at to judge a line.
pub(super) const JUDGED_CELLS: usize = 64;

/// The first delimiter that leaves nothing but numbers, or else the first that splits the text,
/// and the first cells by it.
pub(super) fn best_split(text: &str) -> (u8, Vec<String>) {
    let by = |delimiter| {
        let cells = Cells::of(text, delimiter);
        let judged = cells.iter().take(JUDGED_CELLS).map(str::to_owned);
        (delimiter, judged.collect::<Vec<_>>())
    };
    let is_present = |delimiter: &u8| text.as_bytes().contains(delimiter);
    let is_number = |cell: &String| cell.is_empty() || parse(cell).is_ok();
    let splits = DELIMITERS.into_iter().filter(is_present).map(by);
    splits
        .filter(|(_, cells)| cells.len() > 1)
        .min_by_key(|(_, cells)| !cells.iter().all(is_number))
        .unwrap_or_else(|| by(SPACES))
}
