//! Records whose cells are found by their names: the rows of a table, or JSON objects.

use std::fmt::Display;

use dashu_int::IBig;

use super::cells::DELIMITERS;
use super::json;
use super::lines::{InputFile, Line, Lines};
use super::number::MAX_LIST;
use super::sample::{MAX_TITLES, Sample, skip_titles};
use super::table::Row;
use super::value::{self, is_blank, uncommented};
use crate::error::{Error, Result};

/// Names the words of a line that has no header, if it is of a kind that it knows.
pub(crate) type NameWords = fn(&[&str]) -> Option<Vec<(&'static str, String)>>;

/// The records of a file, one at a time. Errors have the file, the line and the text.
pub(crate) struct Records {
    lines: Lines,
    names: NamesFrom,
    line: Line,
    /// The record at hand, and the number of its first line.
    row: Row,
    first: u64,
}

enum NamesFrom {
    /// With the column whose number tells a row from a comment.
    Header(usize),
    Json,
    Words(NameWords),
}

impl Records {
    /// Finds JSON, or the first header that has all the names of one of the `forms`, or else lines
    /// that `plain` knows. The last name of a form is that of a number.
    pub(crate) fn new(file: InputFile, forms: &[&[&str]], plain: NameWords) -> Result<Self> {
        let mut lines = Lines::new(file)?;
        let (names, row) = find_names(&mut lines, forms, plain)?;
        Ok(Self {
            lines,
            names,
            line: Line::default(),
            row,
            first: 0,
        })
    }

    /// What messages call the file.
    pub(crate) fn name(&self) -> &str {
        &self.lines.name
    }

    /// The guesses that were made, for the user to see.
    pub(crate) fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.lines.notes)
    }

    /// Moves to the next record, or gives `None` at the end.
    pub(crate) fn next_record(&mut self) -> Result<Option<&Self>> {
        let (row, line, lines) = (&mut self.row, &mut self.line, &mut self.lines);
        while line.resume > 0 || lines.read(line)? {
            self.first = line.number;
            let fits = match self.names {
                NamesFrom::Header(key) if row.take(line, key, lines)? => {
                    row.fit(&line.text, key).map(drop)
                }
                NamesFrom::Json if json::take(row, line, lines)? => Ok(()),
                NamesFrom::Words(plain) if !is_blank(&line.text) => {
                    name_words(row, &line.text, plain)
                }
                _ => continue,
            };
            fits.map_err(|error| self.error(error))?;
            return Ok(Some(self));
        }
        Ok(None)
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        places(&self.row, column).next().is_some()
    }

    /// The cell, trimmed. It is empty if the record lacks the column.
    pub(crate) fn text(&self, column: &str) -> Result<&str> {
        match places(&self.row, column).collect::<Vec<_>>()[..] {
            [] => Ok(""),
            [place] => Ok(self.row.cells.get(place)),
            _ => Err(self.error(format_args!("two columns are headed {column}"))),
        }
    }

    /// The cell as a number or expression, or `None` if it is empty.
    pub(crate) fn number(&self, column: &str) -> Result<Option<IBig>> {
        let text = self.text(column)?;
        let value = (!text.is_empty()).then(|| value::parse(text)).transpose();
        value.map_err(|error| self.error(format_args!("{column}: {error}")))
    }

    /// The numbers of the cell. Spaces or commas part them, and brackets may enclose them.
    pub(crate) fn list(&self, column: &str) -> Result<Vec<IBig>> {
        let items = self.text(column)?.trim_matches(['{', '}', '[', ']']);
        let items = items
            .split([' ', ',', '\t', '\n'])
            .filter(|item| !item.is_empty());
        if items.clone().count() > MAX_LIST {
            return Err(self.error(format_args!("{column} has more than {MAX_LIST} numbers")));
        }
        let values: Result<_> = items.map(value::parse).collect();
        values.map_err(|error| self.error(format_args!("{column}: {error}")))
    }

    pub(crate) fn error(&self, what: impl Display) -> Error {
        self.lines.error(self.first, what)
    }
}

fn find_names(lines: &mut Lines, forms: &[&[&str]], plain: NameWords) -> Result<(NamesFrom, Row)> {
    let (mut titles, mut row) = (Vec::new(), Row::under("", b','));
    let needed: Vec<String> = forms.iter().map(|form| form.join(", ")).collect();
    let needs = format!("needs a header with the columns {}", needed.join("; or "));
    // What is wrong with the line that comes nearest to a header, and how many names it has.
    let mut fault = Error::invalid(format!("{} is empty: it {needs}", lines.name));
    let mut most = None;
    while titles.len() <= MAX_TITLES
        && let Some(line) = Sample::after(titles.last(), lines)?
    {
        if line.is_json || line.content() == "[]" {
            skip_titles(&titles, lines);
            return Ok((NamesFrom::Json, row));
        }
        for header in DELIMITERS.map(|delimiter| Row::under(&line.text, delimiter)) {
            let place = |name: &str| places(&header, name).next();
            for form in forms {
                let (has, lacks): (Vec<&str>, _) =
                    form.iter().partition(|name| place(name).is_some());
                if lacks.is_empty() {
                    // A # before a kind or a base comments the row out.
                    let key = has
                        .iter()
                        .find(|name| place(name) == Some(0))
                        .or(has.last());
                    let key = key.and_then(|name| place(name)).unwrap_or(0);
                    skip_titles(&titles, lines);
                    lines.skip_to(line.end);
                    return Ok((NamesFrom::Header(key), header));
                } else if most < Some(has.len()) {
                    most = Some(has.len());
                    let lacks = format!("no column is headed {}: ", lacks.join(" or "));
                    let lacks = if has.is_empty() { "" } else { &lacks };
                    fault = lines.error(line.line, format_args!("{lacks}the table {needs}"));
                }
            }
        }
        titles.push(line);
    }
    let first = titles
        .first()
        .map(|line| name_words(&mut row, &line.text, plain));
    match first {
        Some(Ok(())) => Ok((NamesFrom::Words(plain), row)),
        _ => Err(fault),
    }
}

fn name_words(row: &mut Row, text: &str, plain: NameWords) -> Result<()> {
    let words = uncommented(text).split_whitespace().take(2 * MAX_LIST);
    let named = plain(&words.collect::<Vec<_>>());
    row.clear();
    for (name, cell) in named.ok_or(Error::invalid("this line is not of the form of the first"))? {
        row.push(name, &cell);
    }
    Ok(())
}

/// The columns that are called `name`. People write `First failure` for `first_failure`.
fn places(row: &Row, name: &str) -> impl Iterator<Item = usize> {
    let plain = |c: char| if c == ' ' || c == '-' { '_' } else { c };
    let names = row.names.iter().enumerate();
    names.filter_map(move |(place, own)| own.chars().map(plain).eq(name.chars()).then_some(place))
}
