//! The last stage: the numbers of a file, in batches of whatever has arrived. A caller works on a
//! batch in parallel and flushes its answers, so it is fast on a file and prompt on a pipe.

use std::fmt::Display;

use dashu_int::IBig;

use super::layout::{self, Choice, FileLayout};
use super::lines::{InputFile, Line, Lines, MAX_LINE};
use super::number::literal::is_digits;
use super::sample::is_words;
use super::value::{self, bad, is_blank, uncommented};
use super::{forms, json, list};
use crate::error::{Error, Result};

/// A batch ends at this many entries, or words of digits: `2^1048575` is short but large.
const BATCH_ENTRIES: usize = 1 << 14;
const BATCH_WORDS: usize = 1 << 18;

const JOINED: &str =
    "was read as one number: --layout lines says so, and --layout list reads several";
const CLOSING: &str = "was skipped as closing words: a # before a line makes it a comment";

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
    line: Line,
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
        Ok(Self {
            layout: layout::judge(&mut lines, choice)?,
            lines,
            line: Line::default(),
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
            && (batch.is_empty() || self.line.resume > 0 || self.lines.is_ready())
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

    /// Reads one line, or one more value of a line that has many. It returns the words of digits
    /// that it has added to the batch.
    fn step(&mut self, batch: &mut Vec<Numbered>) -> Result<usize> {
        if self.line.resume == 0 && !self.lines.read(&mut self.line)? {
            if let Some((entry, text)) = self.closing.take() {
                self.lines.note(entry.line, &text, CLOSING);
            }
            self.end = Some(Ok(()));
            return Ok(0);
        }
        let (line, is_first) = (self.line.number, self.line.resume == 0);
        let Some(value) = next_value(&mut self.layout, &mut self.line, &mut self.lines)? else {
            return Ok(0);
        };
        if self.closing.is_some() {
            batch.extend(self.closing.take().map(|(entry, _)| entry));
        }
        let words = value.as_ref().map_or(0, |n| n.as_sign_words().1.len());
        self.has_numbers |= value.is_ok();
        let value = value.map_err(|error| self.lines.error(line, error));
        if value.is_err() && is_first && self.has_numbers && is_words(&self.line.text) {
            self.closing = Some((Numbered { line, value }, self.line.text.clone()));
        } else {
            batch.push(Numbered { line, value });
        }
        Ok(words)
    }
}

/// The next value of the line, good or bad, if it has one. The outer error ends the reading.
fn next_value(
    layout: &mut FileLayout,
    line: &mut Line,
    lines: &mut Lines,
) -> Result<Option<Result<IBig>>> {
    let (number, text) = (line.number, &line.text);
    if matches!(layout, FileLayout::Lines | FileLayout::BareLines)
        && let Some(word) = value::word(text)
    {
        return Ok(Some(Ok(word.into())));
    }
    let unlike = |form| format!("is not of the form '{form}', as the lines above are");
    Ok(Some(match layout {
        FileLayout::Table(row, index) => {
            if !row.take(line, *index, lines)? {
                return Ok(None);
            }
            let is_label = |word: &str| word.eq_ignore_ascii_case(row.cells.get(0));
            if *index > 0 && (is_label("total") || is_label("sum")) {
                lines.note(number, text, "was read as a row like the others");
            }
            match row.fit(text, *index).map(|()| row.cells.get(*index)) {
                Ok("") => Err(bad(text, format!("has nothing in column {}", *index + 1))),
                cell => cell.and_then(value::parse),
            }
        }
        FileLayout::Json(row, wanted) => {
            if !json::take(row, line, lines)? {
                return Ok(None);
            }
            let ask = |why: &str| Err(Error::invalid(format!("{why}: name one with --column")));
            match wanted.places(&row.names)[..] {
                [] => ask(&format!("this object has no key {wanted}")),
                [place] => value::parse(row.cells.get(place)),
                _ => ask("several keys of this object could hold the number"),
            }
        }
        _ if line.resume == 0 && is_blank(text) => return Ok(None),
        FileLayout::Lines => whole_line(&joined_lines(line, lines)?),
        FileLayout::BareLines => {
            let text = joined_lines(line, lines)?;
            whole_line(&text).inspect(|_| note_groups(&text, number, lines))
        }
        FileLayout::List(_) if line.resume == 0 && is_words(text) => value::parse(text),
        FileLayout::List(items) => match list::next_item(items, line, lines)? {
            "" => return Ok(None),
            item => match value::word(item) {
                Some(word) => Ok(word.into()),
                None => value::parse(item).inspect(|_| note_groups(item, number, lines)),
            },
        },
        FileLayout::Form((pattern, find)) => match find(uncommented(text)) {
            Some(found) => value::parse(&found),
            None => Err(bad(text, unlike(*pattern))),
        },
        FileLayout::Bfile(last) => {
            let term = forms::indexed(uncommented(text));
            match (std::mem::replace(last, term.map(|(index, _)| index)), term) {
                (_, None) => Err(bad(text, unlike("index n"))),
                // An index of 0 or 1 begins another b-file.
                (Some(last), Some((index @ (..0 | 2..), _)))
                    if last.checked_add(1) != Some(index) =>
                {
                    let why = format!("has an index that does not follow {last}: use --column 2");
                    Err(bad(text, why))
                }
                (_, Some((_, term))) => value::parse(term),
            }
        }
    }))
}

/// The text of the line, with the lines that it goes on in, as bc writes a long number.
fn joined_lines(line: &Line, lines: &mut Lines) -> Result<String> {
    let mut text = uncommented(&line.text).to_owned();
    let (mut goes_on, mut below) = (forms::is_continued(&text), line.number + 1);
    while goes_on
        && text.len() <= MAX_LINE
        && let Some(next) = lines.peek(below)?
        && forms::starts_with_digit(next)
    {
        text.pop();
        text.push_str(uncommented(next));
        (goes_on, below) = (forms::is_continued(next.trim()), below + 1);
        lines.skip_to(below);
    }
    Ok(text)
}

fn whole_line(text: &str) -> Result<IBig> {
    let is_list = || text.contains([',', ' ']) && text.split([',', ' ']).all(is_digits);
    match value::parse(text) {
        Err(_) if is_list() => Err(bad(
            text,
            "is not a number: --layout list reads several on a line",
        )),
        value => value,
    }
}

fn note_groups(text: &str, line: u64, lines: &mut Lines) {
    if value::has_loose_groups(text) {
        lines.note(line, text, JOINED);
    }
}
