//! Text for people to read. What a user supplied must never act on a terminal or a spreadsheet.

use std::borrow::Cow;
use std::fmt::Display;

/// How many characters of a user's text a message shows.
const QUOTED: usize = 60;

/// What a spreadsheet's formula starts with, in ASCII and in full width.
pub(super) const FORMULA: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A cell of a file that has `mark` between its cells, with a `'` wherever a spreadsheet could see
/// a formula begin. That is at its start, and also after any other separator: a spreadsheet that
/// splits the file at `;` ignores the quotes around `x;=1+1`, which are not at the start of its cell.
pub(super) fn without_formulas(cell: &str, mark: u8) -> String {
    let is_other_separator = |c: char| matches!(c, ',' | ';') && c != char::from(mark);
    let mut guarded = String::new();
    for piece in cell.split_inclusive(is_other_separator) {
        let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        guarded.extend([if start.starts_with(FORMULA) { "'" } else { "" }, piece]);
    }
    guarded
}

/// `text` with its control characters, and the marks that reorder a line, spelled as escapes.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let acts =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(acts) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for c in text.chars() {
        if acts(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    Cow::Owned(shown)
}

/// A user's text as a message shows it: in quotes, printable, and cut if it is long.
/// What looks like a piece of a key is not shown at all.
pub(crate) fn quote(text: &str) -> String {
    let is_base64 = |word: &str| {
        let count = |letters: std::ops::RangeInclusive<char>| {
            word.matches(|c| letters.contains(&c)).count()
        };
        word.len() >= 24 && count('G'..='Z') > 2 && count('g'..='z') > 2
    };
    if text.contains("PRIVATE KEY")
        || text
            .split(|c: char| !c.is_ascii_alphanumeric() && !"+/".contains(c))
            .any(is_base64)
    {
        return "a text that may be secret".into();
    }
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("'{}...'", printable(&text[..end])),
        None => format!("'{}'", printable(text)),
    }
}

/// A whole number with commas between its thousands. Any other text stays as it is.
pub(crate) fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    if !digits.bytes().all(|b| b.is_ascii_digit()) {
        return digits;
    }
    let mut text = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}
