//! The one table writer. It streams rows as an aligned table, CSV, TSV, JSON or plain lines.
//!
//! A column's type, never the size of one value, decides how JSON holds it, so a reader meets the
//! same type in every row.

use std::fmt::Display;
use std::io::{self, Write};

use super::aligned::Aligned;
use super::text::{FORMULA, without_formulas};
use super::{Format, Output, grouped, printable};
use crate::arith::Width;

/// A column's name and type.
#[derive(Debug, Clone)]
pub(crate) struct Heading {
    name: String,
    kind: CellType,
    grouped: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum CellType {
    Big,
    Small,
    List,
    Flag,
    Text,
}

impl Heading {
    /// Numbers that can pass 2^53. JSON holds them as strings.
    pub(crate) fn big(name: impl Into<String>) -> Self {
        Self::new(name, CellType::Big)
    }

    /// Numbers that never pass 2^53. JSON holds them as numbers.
    pub(crate) fn small(name: impl Into<String>) -> Self {
        Self::new(name, CellType::Small)
    }

    /// Numbers with spaces between them. JSON holds them as an array of strings.
    pub(crate) fn list(name: impl Into<String>) -> Self {
        Self::new(name, CellType::List)
    }

    /// `true` or `false`.
    pub(crate) fn flag(name: impl Into<String>) -> Self {
        Self::new(name, CellType::Flag)
    }

    /// Any text, a user's too. No terminal and no spreadsheet will take it for a command.
    pub(crate) fn text(name: impl Into<String>) -> Self {
        Self::new(name, CellType::Text)
    }

    /// Has the aligned table put commas between this column's thousands.
    pub(crate) fn grouped(self) -> Self {
        Self {
            grouped: true,
            ..self
        }
    }

    fn new(name: impl Into<String>, kind: CellType) -> Self {
        Self {
            name: name.into(),
            kind,
            grouped: false,
        }
    }
}

/// One value of a row. `into()` makes one of an unsigned number, a `bool`, a `&str`, a `&[u64]` or
/// an `Option` of these.
#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    /// A missing value, which JSON writes as `null`.
    Empty,
    Number(u128),
    List(&'a [u64]),
    WideList(&'a [u128]),
    Text(&'a str),
    /// Whatever prints as its column's type, such as a big or negative number.
    Shown(&'a dyn Display),
}

macro_rules! cell_from {
    ($($source:ty: $value:ident => $cell:expr;)+) => {$(
        impl<'a> From<$source> for Cell<'a> {
            fn from($value: $source) -> Self {
                $cell
            }
        }
    )+};
}

cell_from! {
    u32: number => Self::Number(number.into());
    u64: number => Self::Number(number.into());
    u128: number => Self::Number(number);
    usize: number => Self::Number(number as u128);
    bool: flag => Self::Text(if flag { "true" } else { "false" });
    &'a str: text => Self::Text(text);
    &'a [u64]: numbers => Self::List(numbers);
    &'a [u128]: numbers => Self::WideList(numbers);
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Cell<'_> {
    fn append_to(self, text: &mut String) {
        use std::fmt::Write;

        match self {
            Self::Empty => {}
            Self::Number(number) => append_numbers(&[number], text),
            Self::List(numbers) => append_numbers(numbers, text),
            Self::WideList(numbers) => append_numbers(numbers, text),
            Self::Text(words) => text.push_str(words),
            Self::Shown(value) => write!(text, "{value}").expect("a String takes any text"),
        }
    }
}

/// With spaces between them.
#[inline]
fn append_numbers(numbers: &[impl Width], text: &mut String) {
    let mut digits = itoa::Buffer::new();
    for (at, number) in numbers.iter().enumerate() {
        text.push_str(if at > 0 { " " } else { "" });
        text.push_str(match number.narrow() {
            Some(word) => digits.format(word),
            None => digits.format(number.wide()),
        });
    }
}

/// A table on its way to `W`. It holds a bounded number of rows, however many pass through.
pub(crate) struct TableWriter<W: Write> {
    columns: Vec<Heading>,
    encoder: Encoder<W>,
    /// The text of the cell or row at hand, kept to spare an allocation for each.
    text: String,
}

enum Encoder<W: Write> {
    Aligned(Aligned<W>),
    /// CSV or TSV, with the byte that stands between its cells.
    Separated(W, u8),
    Json {
        out: W,
        keys: Vec<String>,
        is_empty: bool,
    },
    Plain(W),
}

impl<W: Write> TableWriter<W> {
    /// Begins a table. Each format but `Table`, `Csv`, `Tsv` and `Json` gives plain lines: no
    /// header, and a space between the cells that are not empty.
    pub(crate) fn new(
        mut out: W,
        format: Format,
        columns: impl IntoIterator<Item = Heading>,
    ) -> io::Result<Self> {
        let columns: Vec<Heading> = columns.into_iter().collect();
        let names = columns.iter().map(|column| column.name.as_str());
        let encoder = match format {
            Format::Table => {
                let is_numeric =
                    |column: &Heading| matches!(column.kind, CellType::Big | CellType::Small);
                Encoder::Aligned(Aligned::new(out, names.zip(columns.iter().map(is_numeric))))
            }
            Format::Csv | Format::Tsv => {
                let mark = if format == Format::Csv { b',' } else { b'\t' };
                write_quoted(&mut out, mark, names)?;
                Encoder::Separated(out, mark)
            }
            Format::Json => {
                let keys = names.map(|name| format!("{}: ", serde_json::Value::from(name)));
                Encoder::Json {
                    out,
                    keys: keys.collect(),
                    is_empty: true,
                }
            }
            _ => Encoder::Plain(out),
        };
        Ok(Self {
            columns,
            encoder,
            text: String::new(),
        })
    }

    /// Has an aligned table fold the rows that are wider than a terminal of this width.
    pub(crate) fn within(mut self, width: usize) -> Self {
        if let Encoder::Aligned(aligned) = &mut self.encoder {
            aligned.width = width;
        }
        self
    }

    /// Adds a row, which has one cell for each column.
    pub(crate) fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        assert_eq!(
            cells.len(),
            self.columns.len(),
            "a row has a cell for each column"
        );
        let text = &mut self.text;
        let cells = cells.iter().zip(&self.columns);
        match &mut self.encoder {
            Encoder::Aligned(aligned) => aligned.row(
                cells
                    .map(|(&cell, column)| {
                        let shown = visible(cell, column, text);
                        if column.grouped {
                            grouped(shown)
                        } else {
                            shown.to_owned()
                        }
                    })
                    .collect(),
            ),
            &mut Encoder::Separated(ref mut out, mark) => {
                if join_plainly(cells.clone(), mark, text) {
                    return out.write_all(text.as_bytes());
                }
                let cells = cells.map(|(&cell, column)| match visible(cell, column, text) {
                    shown if column.kind == CellType::Text => without_formulas(shown, mark),
                    shown => shown.to_owned(),
                });
                write_quoted(out, mark, cells)
            }
            Encoder::Json {
                out,
                keys,
                is_empty,
            } => {
                out.write_all(if std::mem::take(is_empty) {
                    b"[\n  {"
                } else {
                    b",\n  {"
                })?;
                for (at, ((&cell, column), key)) in cells.zip(keys).enumerate() {
                    out.write_all(if at > 0 { b", " } else { b"" })?;
                    out.write_all(key.as_bytes())?;
                    write_json(out, column.kind, visible(cell, column, text))?;
                }
                out.write_all(b"}")
            }
            Encoder::Plain(out) => {
                let mut gap: &[u8] = b"";
                for (&cell, column) in cells {
                    if !visible(cell, column, text).is_empty() {
                        out.write_all(std::mem::replace(&mut gap, b" "))?;
                        out.write_all(text.as_bytes())?;
                    }
                }
                out.write_all(b"\n")
            }
        }
    }

    /// Sends on the rows so far. Call it before waiting for input or for a slow result.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        match &mut self.encoder {
            Encoder::Aligned(aligned) => aligned.flush(),
            Encoder::Separated(out, _) | Encoder::Json { out, .. } | Encoder::Plain(out) => {
                out.flush()
            }
        }
    }

    /// Ends the table, and gives back what it was written to.
    pub(crate) fn end(self) -> io::Result<W> {
        match self.encoder {
            Encoder::Aligned(aligned) => aligned.end(),
            Encoder::Json {
                mut out, is_empty, ..
            } => {
                out.write_all(if is_empty { b"[]\n" } else { b"\n]\n" })?;
                Ok(out)
            }
            Encoder::Separated(out, _) | Encoder::Plain(out) => Ok(out),
        }
    }
}

impl TableWriter<Output> {
    /// Begins a table that fits the output's terminal, if it is one.
    pub(crate) fn on(
        output: Output,
        format: Format,
        columns: impl IntoIterator<Item = Heading>,
    ) -> io::Result<Self> {
        let width = output.width();
        Ok(Self::new(output, format, columns)?.within(width))
    }

    /// Ends the table and finishes its output.
    pub(crate) fn finish(self) -> io::Result<()> {
        self.end()?.finish()
    }
}

/// Puts into `line` the cells with `mark` between them, and says whether that is their row: whether
/// none needs quotes or escapes. Nearly every row is so, and one pass without a branch shows it, in
/// a fraction of the time that the csv crate takes over the fields.
fn join_plainly<'a>(
    cells: impl ExactSizeIterator<Item = (&'a Cell<'a>, &'a Heading)>,
    mark: u8,
    line: &mut String,
) -> bool {
    let count = cells.len();
    line.clear();
    for (cell, column) in cells {
        let start = line.len();
        cell.append_to(line);
        let first = &line[start..];
        if column.kind == CellType::Text && (first.starts_with(FORMULA) || first.starts_with(' ')) {
            return false;
        }
        line.push(char::from(mark));
    }
    let is_special = |b: u8| (b == b',') | (b == b';') | (b == b'"') | !(b' '..=b'~').contains(&b);
    let in_chunk = |chunk: &[u8]| {
        chunk
            .iter()
            .fold(0, |sum, &b| sum + u8::from(is_special(b)))
    };
    let specials: usize = line
        .as_bytes()
        .chunks(128)
        .map(|chunk| usize::from(in_chunk(chunk)))
        .sum();
    line.pop();
    line.push('\n');
    // A lone empty cell needs quotes, or it would be an empty line.
    specials == count && line.len() > 1
}

/// Writes one CSV record, with quotes where they are needed.
fn write_quoted(
    out: &mut impl Write,
    mark: u8,
    fields: impl Iterator<Item: AsRef<[u8]>>,
) -> io::Result<()> {
    let mut csv = csv::WriterBuilder::new()
        .delimiter(mark)
        .from_writer(Vec::new());
    csv.write_record(fields)?;
    out.write_all(&csv.into_inner().map_err(|failure| failure.into_error())?)
}

/// Puts into `text` what the cell shows.
fn visible<'a>(cell: Cell, column: &Heading, text: &'a mut String) -> &'a str {
    text.clear();
    cell.append_to(text);
    if column.kind == CellType::Text && !text.bytes().all(|b| matches!(b, b' '..=b'~')) {
        *text = printable(text).into_owned();
    }
    text
}

fn write_json(out: &mut impl Write, kind: CellType, text: &str) -> io::Result<()> {
    match kind {
        CellType::List => Ok(serde_json::to_writer(
            out,
            &text.split_whitespace().collect::<Vec<_>>(),
        )?),
        _ if text.is_empty() => out.write_all(b"null"),
        CellType::Small | CellType::Flag => out.write_all(text.as_bytes()),
        CellType::Big | CellType::Text => Ok(serde_json::to_writer(out, text)?),
    }
}
