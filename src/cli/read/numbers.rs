//! The last stage: the numbers of a file, in batches of whatever has arrived. A caller works on a
//! batch in parallel and flushes its answers, so it is fast on a file and prompt on a pipe.

use std::fmt::Display;

use dashu_int::IBig;

use super::cells::{Cells, SPACES};
use super::layout::{self, Choice};
use super::lines::{InputFile, Line, Lines};
use super::list::{self, List};
use super::number::literal::is_digits;
use super::reading::{FIRST, FileLayout, INDEXED, Layout, ONE, SEVERAL};
use super::sample::{is_words, looks_numeric};
use super::table::Row;
use super::value::{self, bad, is_blank, uncommented};
use super::wanted::Wanted;
use super::{blocks, forms, json};
use crate::error::{Error, Result};

/// A batch ends at this many entries, or words of digits: `2^1048575` is short but large.
const BATCH_ENTRIES: usize = 1 << 14;
const BATCH_WORDS: usize = 1 << 18;

const CLOSING: &str = "was skipped as closing words: a # before a line makes it a comment";
const LABEL: &str = "was skipped as a label, as are all such lines";

/// One value of a file.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Numbered {
    /// From 1.
    pub(crate) line: u64,
    /// The error of a bad value has its file, line and text. It does not end the reading.
    pub(crate) value: Result<IBig>,
}

pub(crate) struct Numbers {
    lines: Lines,
    layout: FileLayout,
    wanted: Wanted,
    chosen: Option<Layout>,
    line: Line,
    /// The first line of the record at hand, the texts of its values, and how many have been read.
    first: u64,
    items: Cells,
    taken: usize,
    /// While the column may be an index: how many rows it has had, and its last value.
    counting: Option<(u64, u64)>,
    has_numbers: bool,
    /// A line of words, and its text. It closes the file if nothing follows, and is bad otherwise.
    closing: Option<(Numbered, String)>,
    /// How the reading ended, kept until the entries before the end have been handed out.
    end: Option<Result<()>>,
}

impl Numbers {
    /// Reads as many lines as settle the layout.
    pub(crate) fn new(file: InputFile, choice: &Choice) -> Result<Self> {
        let mut lines = Lines::new(file)?;
        let wanted = Wanted::of(choice.column.as_deref())?;
        Ok(Self {
            layout: layout::judge(&mut lines, &wanted, choice.layout)?,
            lines,
            counting: wanted.is_open().then_some((0, 0)),
            wanted,
            chosen: choice.layout,
            line: Line::default(),
            first: 0,
            items: Cells::of("", SPACES),
            taken: 0,
            has_numbers: false,
            closing: None,
            end: None,
        })
    }

    /// The next entries in the file's order, or `None` at its end. It waits only while it has none.
    pub(crate) fn next_batch(&mut self) -> Result<Option<Vec<Numbered>>> {
        let (mut batch, mut words) = (Vec::new(), 0);
        while self.end.is_none()
            && batch.len() < BATCH_ENTRIES
            && words < BATCH_WORDS
            && (batch.is_empty()
                || self.taken < self.items.len()
                || self.line.resume > 0
                || self.lines.is_ready())
        {
            match self.step(&mut batch) {
                Ok(added) => words += added,
                Err(failure) => {
                    batch.extend(self.closing.take().map(|(entry, _)| entry));
                    self.end = Some(Err(failure));
                }
            }
        }
        match &self.end {
            Some(end) if batch.is_empty() => end.clone().map(|()| None),
            _ => Ok(Some(batch)),
        }
    }

    /// The guesses that were made since the last call, for the user to see.
    pub(crate) fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.lines.notes)
    }

    /// About what share of the file has been handed out: 0 throughout for a pipe.
    pub(crate) fn share_read(&self) -> f64 {
        self.lines.share_taken()
    }

    /// An error about the value on `line`, in the form that a bad value's has.
    pub(crate) fn error(&self, line: u64, what: impl Display) -> Error {
        self.lines.error(line, what)
    }

    /// Reads one value, or else one record. It returns the words of digits that it has added.
    fn step(&mut self, batch: &mut Vec<Numbered>) -> Result<usize> {
        let value = if self.taken < self.items.len() {
            self.taken += 1;
            match self.items.get(self.taken - 1) {
                "" => return Ok(0),
                item => value::word(item).map_or_else(|| self.evaluate(), |word| Ok(word.into())),
            }
        } else if self.line.resume > 0 || self.lines.read(&mut self.line)? {
            self.first = self.line.number;
            match value::word(&self.line.text) {
                Some(word) if matches!(self.layout, FileLayout::Lines(_)) => Ok(word.into()),
                _ => match self.split()? {
                    Ok(()) => return Ok(0),
                    Err(bad) => Err(bad),
                },
            }
        } else {
            if let Some((entry, text)) = self.closing.take() {
                self.lines.note(entry.line, &text, CLOSING);
            }
            self.end = Some(Ok(()));
            return Ok(0);
        };
        batch.extend(self.closing.take().map(|(entry, _)| entry));
        let line = self.first;
        let words = value.as_ref().map_or(0, |n| n.as_sign_words().1.len());
        self.has_numbers |= value.is_ok();
        let value = value.map_err(|error| self.lines.error(line, error));
        if value.is_err() && self.taken <= 1 && self.has_numbers && is_words(&self.line.text) {
            self.closing = Some((Numbered { line, value }, self.line.text.clone()));
        } else {
            batch.push(Numbered { line, value });
        }
        Ok(words)
    }

    /// The value of the item at hand, with a note on any other that it could have.
    fn evaluate(&mut self) -> Result<IBig> {
        let item = self.items.get(self.taken - 1);
        let joined = (self.chosen == Some(Layout::Lines))
            .then(|| value::joined(item))
            .flatten();
        let value = value::parse(item).or_else(|error| match joined {
            Some(digits) => value::parse(&digits),
            _ if item.contains([',', ' ']) && item.split([',', ' ']).all(is_digits) => Err(bad(
                item,
                "is not a number: --layout list reads several, and --layout lines joins groups",
            )),
            _ => Err(error),
        })?;
        let (delimiter, is_guess) = match &self.layout {
            FileLayout::Table(row, _) => (row.cells.delimiter, row.names.len() == 0),
            FileLayout::List(list) => (list.delimiter(), true),
            layout => (SPACES, matches!(layout, FileLayout::Lines(false))),
        };
        if let Some(doubt) = value::doubt(item, &value, delimiter) {
            self.lines.note(self.first, item, doubt);
        } else if is_guess && value::has_loose_groups(item)
            || self.chosen.is_none() && !value::is_one(item)
        {
            self.lines.note_rival(self.first, item, ONE, SEVERAL);
        }
        Ok(value)
    }

    /// Puts the values of the record that begins with the line at hand into `items`. The inner
    /// error is a bad record, and the outer one ends the reading.
    fn split(&mut self) -> Result<Result<()>> {
        let (line, lines, items) = (&mut self.line, &mut self.lines, &mut self.items);
        let wanted = &self.wanted;
        items.clear();
        self.taken = 0;
        let (number, text) = (line.number, uncommented(&line.text));
        let (row, index) = match &mut self.layout {
            FileLayout::Table(row, index) => {
                if !row.take(line, *index, lines)? {
                    return Ok(Ok(()));
                }
                let is_label = |word: &str| word.eq_ignore_ascii_case(row.cells.get(0));
                if *index > 0 && (is_label("total") || is_label("sum")) {
                    lines.note(number, text, "was read as a row like the others");
                }
                let is_cut = match row.fit(&line.text, *index) {
                    Ok(is_cut) => is_cut || row.names.len() == 0 && value::is_padded(text),
                    Err(bad) => return Ok(Err(bad)),
                };
                if is_cut {
                    lines.note_rival(number, text, ("columns", "--column"), ONE);
                }
                (row, *index)
            }
            FileLayout::Json(row) => {
                if !json::take(row, line, lines)? {
                    return Ok(Ok(()));
                }
                let ask = |why: &str| Err(Error::invalid(format!("{why}: name one with --column")));
                match wanted.places(&row.names)[..] {
                    [] => return Ok(ask(&format!("this object has no key {wanted}"))),
                    [place] => (row, place),
                    _ => return Ok(ask("several keys of this object could hold the number")),
                }
            }
            _ if is_blank(&line.text) => return Ok(Ok(())),
            FileLayout::Hex if blocks::is_label(text) => {
                lines.note(number, text, LABEL);
                return Ok(Ok(()));
            }
            FileLayout::Hex => {
                return Ok(blocks::hexadecimal(text, number, lines)?.map(|n| items.push(&n)));
            }
            FileLayout::Form((pattern, find)) => {
                let found = find(text).ok_or_else(|| forms::unlike(text, pattern));
                return Ok(found.map(|found| items.push(&found)));
            }
            FileLayout::Bfile(last) => return Ok(forms::term(text, last).map(|n| items.push(n))),
            layout => {
                let (text, end) = blocks::continued(text, number + 1, lines)?;
                lines.skip_to(end);
                // In R, `[[1]]` heads a vector.
                let is_head = text
                    .strip_prefix("[[")
                    .and_then(|rest| rest.strip_suffix("]]"))
                    .is_some_and(is_digits);
                match layout {
                    FileLayout::List(_)
                        if is_head && lines.peek(end)?.and_then(list::r_vector).is_some() => {}
                    FileLayout::List(list)
                        if !is_words(&text) || text.contains(['(', '[', '{', '=']) =>
                    {
                        list.split(&text, items);
                        if list.is_guess && items.len() > 1 && list::may_be_one(&text) {
                            lines.note_rival(number, &text, SEVERAL, ONE);
                        }
                    }
                    _ => items.push(&text),
                }
                return Ok(Ok(()));
            }
        };
        let (cell, name) = (row.cells.get(index), row.names.get(index));
        let is_whole = || value::is_one(cell) && (!cell.contains(' ') || value::is_padded(cell));
        if Row::LISTS.contains(&name) && !is_whole() {
            List::default().split(cell, items);
            if name == "primes" && items.len() > 1 && value::is_one(cell) && !list::is_tuple(cell) {
                lines.note_rival(number, cell, SEVERAL, ONE);
            }
        } else if cell.is_empty() {
            let why = format!("has nothing in column {}", index + 1);
            return Ok(Err(bad(&line.text, why)));
        } else {
            items.push(cell);
        }
        // A column that counts up beside other numbers may be their index. But 2, 3 may be primes.
        self.counting = self.counting.and_then(|(rows, last)| {
            let n = value::word(cell).filter(|&n| rows == 0 || n.checked_sub(1) == Some(last))?;
            let is_other = |at| at != index && looks_numeric(row.cells.get(at));
            (0..row.cells.len()).any(is_other).then_some((rows + 1, n))
        });
        if matches!(self.counting, Some(seen @ (2.., _)) if seen != (2, 3)) {
            lines.note_rival(number, &line.text, FIRST, INDEXED);
            self.counting = None;
        }
        Ok(Ok(()))
    }
}
