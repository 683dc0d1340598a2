//! The first records of a file, looked at before it is known how they are to be split.

use dashu_int::IBig;

use super::cells::{Cells, DELIMITERS, SPACES};
use super::forms::{self, starts_with_digit};
use super::lines::Lines;
use super::number::literal::is_digits;
use super::value::{self, best_split, is_blank, uncommented};
use super::{blocks, list};
use crate::error::Result;

/// The titles that may stand above the data.
pub(super) const MAX_TITLES: usize = 100;
/// The bytes that are looked at: more than the longest number, however it is grouped.
const JUDGED_BYTES: usize = 1 << 19;

/// What programs write where a number is missing.
const NO_VALUE: [&str; 7] = ["NaN", "inf", "NA", "n/a", "null", "None", "<NA>"];

/// A record that is not blank. Its lines are still in `Lines`, to be read once the layout is known.
pub(super) struct Sample {
    pub(super) text: String,
    /// The numbers of its first line, and of the line after its last.
    pub(super) line: u64,
    pub(super) end: u64,
    pub(super) delimiter: u8,
    /// The first cells by that delimiter, without any comment.
    pub(super) cells: Vec<String>,
    /// How many of them are meant for numbers, and how many are words.
    pub(super) numbers: usize,
    pub(super) words: usize,
    /// Whether it opens JSON objects.
    pub(super) is_json: bool,
}

impl Sample {
    /// The record after `last`, or else the first.
    pub(super) fn after(last: Option<&Self>, lines: &mut Lines) -> Result<Option<Self>> {
        let start = last.map_or(1, |last| last.end);
        let mut line = start;
        while lines.peek(line)?.is_some_and(is_passed_over) {
            line += 1;
            // The comments at the top of a file need not be kept, however many there are.
            if start == 1 {
                lines.skip_to(line);
            }
        }
        let Some(mut text) = lines.peek(line)?.map(|text| head(text).to_owned()) else {
            return Ok(None);
        };
        // The record goes on as far as a quoted cell does, by any delimiter that prose lacks.
        let mut end = line + 1;
        let is_whole = text.len() < JUDGED_BYTES;
        let is_json = is_json(&text, end, lines)?;
        if is_whole && uncommented(&text).contains('"') && list::unwrapped(&text).is_none() {
            for delimiter in DELIMITERS.into_iter().filter(|&mark| mark != SPACES) {
                let own_end = Cells::of(&text, delimiter).complete(lines, line + 1)?;
                end = end.max(own_end.unwrap_or(0));
            }
        }
        for number in line + 1..end {
            text.extend([" ", lines.peek(number)?.unwrap_or_default()]);
        }
        if text.ends_with('\\') && !text.contains(char::is_alphabetic) {
            (text, end) = blocks::continued(&text, end, lines)?;
        }
        let (delimiter, cells) = best_split(uncommented(head(&text)));
        let filled = || cells.iter().filter(|cell| !cell.is_empty());
        let numbers = filled().filter(|cell| looks_numeric(cell)).count();
        Ok(Some(Self {
            words: filled().count() - numbers,
            numbers,
            text,
            line,
            end,
            delimiter,
            cells,
            is_json,
        }))
    }

    /// A message that quotes the record, and goes on with `why`.
    pub(super) fn bad(&self, why: impl std::fmt::Display) -> String {
        value::bad(&self.text, why).to_string()
    }

    /// The text without its comment.
    pub(super) fn content(&self) -> &str {
        uncommented(&self.text)
    }

    pub(super) fn is_one_value(&self) -> bool {
        value::is_one(self.content())
    }

    /// Whether it is beyond doubt no title.
    pub(super) fn is_data(&self) -> bool {
        self.words == 0 || self.is_one_value() || forms::form_of(self.content()).is_some()
    }

    /// The cells that are not empty, if they are all plain whole numbers.
    pub(super) fn integers(&self) -> Option<Vec<IBig>> {
        let filled = self.cells.iter().filter(|cell| !cell.is_empty());
        let integer =
            |cell: &String| is_digits(&cell.replace(',', "")).then(|| value::parse(cell).ok())?;
        filled.map(integer).collect()
    }
}

/// Pretty-printed objects begin with lines of one bracket each.
fn is_json(text: &str, mut below: u64, lines: &mut Lines) -> Result<bool> {
    let mut inside = list::unwrapped(text).filter(|_| text.contains(['[', '{']));
    while inside == Some("") {
        let text = lines.peek(below)?;
        inside = text.map(|text| text.trim_start_matches(['[', '{', ' ', '\t']));
        below += 1;
    }
    let key = inside.and_then(|text| text.strip_prefix('"')?.split_once('"'));
    Ok(key.is_some_and(|(_, after)| after.trim_start().starts_with(':')))
}

/// Skips these records with a note.
pub(super) fn skip_titles(titles: &[Sample], lines: &mut Lines) {
    if let (Some(first), Some(last)) = (titles.first(), titles.last()) {
        let mut guess = "was skipped as a title".to_owned();
        if titles.len() > 1 {
            guess += &format!(", and so was the text down to line {}", last.end - 1);
        }
        guess += ": --column names a heading, and a # before a line makes it a comment";
        lines.note(first.line, &first.text, &guess);
        lines.skip_to(last.end);
    }
}

/// A header may call its column of row numbers `#`.
fn is_passed_over(text: &str) -> bool {
    is_blank(text) && !matches!(text.as_bytes(), [b'#', b',' | b';' | b'\t', ..])
}

fn head(text: &str) -> &str {
    let end = (JUDGED_BYTES..text.len()).find(|&end| text.is_char_boundary(end));
    &text[..end.unwrap_or(text.len())]
}

/// Whether a cell is meant for a number, even if it is a bad one such as `34l` or `l04729`.
pub(super) fn looks_numeric(cell: &str) -> bool {
    let digits = cell.bytes().filter(u8::is_ascii_digit).count();
    let letters = cell.chars().filter(|c| c.is_alphabetic()).count();
    let is_one_word = !cell.contains(' ');
    let is_like_digit = |c: char| c.is_ascii_digit() || "OolI".contains(c);
    let start = cell.trim_start_matches(['+', '-', '(', '.', '"', '\'', '=']);
    cell.starts_with('#') && cell.len() > 1
        || starts_with_digit(start) && (is_one_word || letters == 0)
        || is_one_word && digits > 2 * letters && !is_sequence_name(cell)
        || digits > 0 && cell.chars().all(is_like_digit)
        || NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(cell))
        || value::parse(cell).is_ok()
}

/// Whether the line is just words, such as `end.`, and neither a row nor meant for a number. The
/// line with which pandas closes a series counts too.
pub(super) fn is_words(text: &str) -> bool {
    let is_plain =
        !text.contains(|c: char| c.is_ascii_digit() || matches!(c, ',' | ';' | '|' | '\t'));
    is_plain && text.contains(char::is_alphabetic) && !looks_numeric(text.trim().trim_matches('"'))
        || text.starts_with(char::is_alphabetic) && text.contains("dtype: ")
}

/// An OEIS name such as `A001567`, which is a heading.
pub(super) fn is_sequence_name(cell: &str) -> bool {
    cell.len() == 7 && cell.strip_prefix(['A', 'a']).is_some_and(is_digits)
}

/// The first index, if the indices count up, or if a single term has the index 0 or 1.
pub(super) fn index_of(first: &Sample, second: Option<&Sample>) -> Option<i128> {
    let index = |line: &Sample| forms::indexed(line.content()).map(|(index, _)| i128::from(index));
    index(first)
        .filter(|&first| second.map_or(matches!(first, 0 | 1), |it| index(it) == Some(first + 1)))
}
