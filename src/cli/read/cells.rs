//! The second stage: from lines of text to records of cells, by the parser of the csv crate.
//!
//! That parser is fed one line at a time, so a record is had as soon as its last line arrives.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::lines::Lines;
use super::number::literal::is_digits;
use crate::error::Result;

/// The lines that one record may span, so that a stray quote cannot swallow a file.
pub(super) const MAX_RECORD_LINES: u64 = 1_000;
/// Headings past these are never looked at.
const MAX_COLUMNS: usize = 16_384;
/// As a delimiter it stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';
/// In the order of trust: the later ones also stand inside numbers and sentences.
pub(super) const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];

/// The cells of one record. It is used again for the next, since its parser is costly to build.
pub(super) struct Cells {
    pub(super) delimiter: u8,
    parser: Box<Reader>,
    /// Where the parser writes.
    output: Vec<u8>,
    /// The text of the cells without their quotes, and where each ends.
    text: String,
    ends: Vec<u32>,
    /// Whether the last cell has a quote that is not yet closed.
    is_open: bool,
}

impl Cells {
    pub(super) fn of(line: &str, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder
            .delimiter(delimiter)
            .terminator(Terminator::Any(b'\n'));
        let mut cells = Self {
            delimiter,
            parser: Box::new(builder.build()),
            output: Vec::new(),
            text: String::new(),
            ends: Vec::new(),
            is_open: false,
        };
        cells.split(line);
        cells
    }

    pub(super) fn clear(&mut self) {
        self.parser.reset();
        self.text.clear();
        self.ends.clear();
        self.is_open = false;
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len() as u32);
    }

    /// Begins a new record with this line. An expression stays whole in spite of its spaces, and so
    /// do groups of digits between commas that have a space.
    pub(super) fn split(&mut self, line: &str) {
        self.clear();
        let delimiter = self.delimiter;
        let is_member = |member: &str| !member.contains(',') || is_grouped(member.trim());
        let members = || line.trim_end_matches([',', ' ']).split(", ");
        let push = |cell| self.push(cell);
        match (delimiter, line.contains('"')) {
            (SPACES, true) => self.feed(line.replace('\t', " ").trim()),
            (_, true) => self.feed(line),
            // A line without quotes only needs splitting, which is faster than the parser.
            (SPACES, false) => line.split('\t').flat_map(values).for_each(push),
            (b',', false) if members().nth(1).is_some() && members().all(is_member) => {
                members().for_each(push)
            }
            (mark, false) => line.split(char::from(mark)).for_each(push),
        }
    }

    /// Makes these the cells, if there are `width` of them.
    pub(super) fn refill<'a>(
        &mut self,
        cells: impl Iterator<Item = &'a str> + Clone,
        width: usize,
    ) -> bool {
        let fits = cells.clone().count() == width;
        if fits {
            self.clear();
            cells.for_each(|cell| self.push(cell));
        }
        fits
    }

    /// Adds the lines from number `next` on that a quoted cell runs over. It only peeks at them,
    /// and returns the number of the line after them, or `None` if the quote is never closed.
    pub(super) fn complete(&mut self, lines: &mut Lines, next: u64) -> Result<Option<u64>> {
        for number in next..next + MAX_RECORD_LINES {
            if !self.is_open {
                return Ok(Some(number));
            }
            let Some(line) = lines.peek(number)? else {
                break;
            };
            self.ends.pop();
            self.feed(line);
        }
        Ok(None)
    }

    fn feed(&mut self, line: &str) {
        let (mut rest, mut filled) = (line.as_bytes(), 0);
        self.output.resize(line.len() + 1, 0);
        loop {
            // People put a space after a delimiter, which would hide a quote from the parser.
            while let (false, [b' ', after @ ..]) = (self.is_open, rest) {
                rest = after;
            }
            let input: &[u8] = if rest.is_empty() { b"\n" } else { rest };
            let (result, read, written) = self.parser.read_field(input, &mut self.output[filled..]);
            let is_whole = matches!(result, ReadFieldResult::Field { .. });
            filled += written;
            self.is_open = !is_whole && written > 0;
            if is_whole || rest.is_empty() {
                self.ends.push((self.text.len() + filled) as u32);
            }
            if rest.is_empty() {
                // Only ASCII was taken out of the line, so this is still UTF-8.
                let text = str::from_utf8(&self.output[..filled]);
                return self.text.push_str(text.unwrap_or_default());
            }
            rest = &rest[read..];
        }
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The cell, trimmed. It is empty in a record that stops short of it.
    pub(super) fn get(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else {
            return "";
        };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.text[start as usize..end as usize].trim()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len().min(MAX_COLUMNS)).map(|index| self.get(index))
    }
}

/// Whether this is a number such as `1,105`.
pub(super) fn is_grouped(text: &str) -> bool {
    let fits = |(at, group): (usize, &str)| {
        is_digits(group) && (group.len() == 3 || at == 0 && group.len() < 3)
    };
    text.contains(',') && !text.starts_with('0') && text.split(',').enumerate().all(fits)
}

/// The words of a text, with those of one expression kept together. A signed number continues a
/// value that has an operator, so `2^127 -1` is one value and `5 -7` is two.
fn values(mut text: &str) -> impl Iterator<Item = &str> {
    let is_operand = |text: &str| matches!(text.as_bytes(), [b'0'..=b'9' | b'(', ..]);
    std::iter::from_fn(move || {
        let start = text.trim_ascii_start();
        let is_numeric = is_operand(start.trim_start_matches(['+', '-']));
        let (mut rest, mut has_operator) = (start, false);
        loop {
            let (word, after) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
            (text, rest) = (after, after.trim_ascii_start());
            let tail = word.trim_start_matches(['(', '+', '-']);
            has_operator |= tail.contains(|c| "^*/!#+-e".contains(c));
            let operand = rest.trim_start_matches(['^', '*', '/', '+', '-']);
            let is_signed = rest.starts_with(['+', '-']) && is_operand(operand);
            let is_operator = operand.len() < rest.len() && is_operand(operand.trim_ascii_start());
            let is_open = word.ends_with(['^', '*', '/', '+', '-', '(']) && is_operand(operand);
            let goes_on =
                is_open || rest.starts_with(')') || is_operator && (has_operator || !is_signed);
            if !(is_numeric && goes_on) {
                return Some(&start[..start.len() - after.len()]).filter(|value| !value.is_empty());
            }
            has_operator = true;
        }
    })
}
