//! Which line is a header, and which of its columns holds the numbers.

use std::fmt;

use super::cells::{Cells, DELIMITERS, SPACES};
use super::lines::Lines;
use super::number::literal::plain_forms;
use super::sample::{Sample, is_sequence_name, looks_numeric};
use super::table::{Row, aligned};
use super::{forms, value};
use crate::cli::write::quote;
use crate::error::{Error, Result};

/// The headings of numbers, and those of korselt's other outputs that have a single column.
const USUAL: [&str; 3] = ["n", "number", "prime"];
const LONE: [&str; 5] = ["base", "count", "jacobi", "order", "root"];
/// Words that tell a title such as "List of prime numbers" from a header.
const PROSE: [&str; 9] = [
    "of", "the", "and", "for", "to", "first", "list", "table", "numbers",
];

const INDEXED: &str = "was taken to start with an index, which has no heading: --column settles it";
const MAY_BE_INDEX: &str = "was read by its column n, which may be an index: --column settles it";
const GROUPED: &str = "was taken to start with one number in groups, and not with an index";
const SEVERAL: &str = "has several columns that could be meant: choose one with --column";

/// What `--column` asks for. Without a name, the usual headings are looked for.
pub(super) struct Wanted {
    pub(super) name: Option<String>,
    /// From 0.
    pub(super) position: Option<usize>,
}

impl Wanted {
    pub(super) fn of(column: Option<&str>) -> Result<Self> {
        let column = column.map(|column| plain_forms(column).trim().to_lowercase());
        let (name, position) = match column.as_deref().map(str::parse::<usize>) {
            Some(Ok(0)) => return Err(Error::invalid("--column counts from 1")),
            Some(Ok(position)) => (None, Some(position - 1)),
            _ => (column, None),
        };
        Ok(Self { name, position })
    }

    /// The places of the headings that fit best. Beside a sequence's terms, `n` is their index.
    pub(super) fn places(&self, names: &Cells) -> Vec<usize> {
        let with = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
            let names = names.iter().enumerate();
            names
                .filter_map(|(place, name)| fits(name).then_some(place))
                .collect()
        };
        if let Some(wanted) = &self.name {
            return with(&|name| name == wanted);
        }
        let is_lone =
            |name: &str| names.len() == 1 && (LONE.contains(&name) || is_sequence_name(name));
        let terms = with(&|name| is_term(name) || is_sequence_name(name));
        if !terms.is_empty() && names.iter().any(|name| name == "n") {
            return terms;
        }
        with(&|name| USUAL.contains(&name) || is_term(name) || is_lone(name))
    }

    /// Whether the whole line is the heading of the numbers.
    pub(super) fn is_all_of(&self, line: &Sample) -> bool {
        let names = Row::under(line.content(), b'\t').names;
        names.len() == 1 && self.places(&names) == [0]
    }
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_deref().map(quote);
        f.write_str(name.as_deref().unwrap_or("n, number or prime"))
    }
}

/// OEIS's headings for the terms of a sequence: `a(n)`, `A002997(n)` and their like.
fn is_term(name: &str) -> bool {
    let stem = (name.strip_suffix("(n)").or(name.strip_suffix("[n]"))).or(name.strip_suffix("_n"));
    stem.is_some_and(|stem| stem.trim_end() == "a" || is_sequence_name(stem))
}

/// The table that `line` is the header of, and the column to read. A header has a wanted heading,
/// or else it leaves an index without one.
pub(super) fn find(
    line: &Sample,
    wanted: &Wanted,
    lines: &mut Lines,
) -> Result<Option<(Row, usize)>> {
    for delimiter in DELIMITERS {
        let mut row = Row::under(&line.text, delimiter);
        let is_named = !wanted.places(&row.names).is_empty();
        let is_spaced = matches!(delimiter, SPACES | b'\t');
        if !may_be_header(line, &row.names) {
            continue;
        }
        // Commas and a wanted heading speak for themselves. Any other header needs a row that fits.
        let below = if is_named && !is_spaced {
            None
        } else {
            line.next(lines)?
        };
        if let Some(below) = &below
            && is_spaced
            && has_label(below, line, &row.names, is_named, lines)?
        {
            let header = format!("\"\"{}{}", char::from(delimiter), line.text);
            row = Row::under(&header, delimiter);
        } else if delimiter == SPACES && !is_borne_out(line, &row.names, below.as_ref()) {
            continue;
        }
        let places = match &below {
            Some(below) if !is_named && wanted.name.is_none() => beside_index(&row.names, below),
            _ => wanted.places(&row.names),
        };
        let index = match (wanted.position, &places[..]) {
            (_, []) => continue,
            _ if row.names.len() < 2 => continue,
            (Some(index), _) if index >= row.names.len() => {
                return Err(line.refusal(lines, &format!("has no column {}", index + 1)));
            }
            (Some(index), _) if is_named && looks_numeric(row.names.get(index)) => continue,
            (Some(index), _) => return Ok(Some((row, index))),
            (None, &[index]) => index,
            (None, _) => return Err(line.refusal(lines, SEVERAL)),
        };
        let is_of_n = |name: &str| name.ends_with("(n)") || name.ends_with("[n]") || name == "an";
        if wanted.name.is_none() && row.names.get(index) == "n" && row.names.iter().any(is_of_n) {
            lines.note(line.line, &line.text, MAY_BE_INDEX);
        } else if let Some(below) = below.filter(|_| !is_named)
            && !below
                .cells
                .iter()
                .find(|cell| !cell.is_empty())
                .is_some_and(|label| is_first_label(label))
        {
            lines.note(below.line, &below.text, INDEXED);
        }
        return Ok(Some((row, index)));
    }
    Ok(None)
}

/// Whether these cells of the line are worth waiting for the next line. Those of plain data are not.
fn may_be_header(line: &Sample, names: &Cells) -> bool {
    // pandas numbers the columns from 0 if they have no names.
    let is_numbered = line.text.starts_with(' ') && line.content() == "0";
    let is_split = names.len() > 1 || names.delimiter == SPACES;
    let starts_with_word = !looks_numeric(names.get(0)) && !line.is_data();
    is_split && (starts_with_word || is_numbered || is_unnamed(names.get(0)))
}

/// pandas and R leave the heading of their index empty, and pandas names it when it reads it back.
fn is_unnamed(name: &str) -> bool {
    name.is_empty() || name.starts_with("unnamed: ")
}

/// pandas counts its rows from 0, and R from 1.
fn is_first_label(cell: &str) -> bool {
    cell == "0" || cell == "1"
}

/// The columns beside an unnamed index, if they all have a name or pandas's number, and the row fits.
fn beside_index(names: &Cells, below: &Sample) -> Vec<usize> {
    let first = names.iter().take_while(|name| is_unnamed(name)).count();
    let is_name = |(place, name): (usize, &str)| {
        !name.is_empty() && !looks_numeric(name) || name == place.to_string()
    };
    let cells = Cells::of(&below.text, names.delimiter);
    // The bar that closes a line of Markdown begins no column.
    let end = names.len() - usize::from(below.text.trim_end().ends_with('|'));
    let fits = first > 0
        && names.iter().take(end).skip(first).enumerate().all(is_name)
        && cells.len() == names.len()
        && !cells.get(first - 1).is_empty()
        && cells.iter().skip(first).any(looks_numeric);
    (first..end).filter(|_| fits).collect()
}

/// Whether the row starts with a label that has no place in the header, as pandas and R print one.
fn has_label(
    row: &Sample,
    header: &Sample,
    names: &Cells,
    is_named: bool,
    lines: &mut Lines,
) -> Result<bool> {
    let cells = Cells::of(row.content(), names.delimiter);
    let (label, width) = (cells.get(0), names.len());
    let has_one_more = cells.len() == width + 1 && !cells.get(width).is_empty();
    // R's write.table quotes its labels, and a printed table has them left of the first heading.
    let is_quoted = row.text.starts_with('"') && header.text.starts_with('"');
    let is_in_margin =
        row.text.starts_with(label) && header.text.starts_with(&" ".repeat(label.len()));
    let is_set_off = (is_quoted || is_in_margin) && (is_named || width == 1);
    if !has_one_more || !(is_set_off || is_named && width > 1 && is_first_label(label)) {
        return Ok(false);
    }
    // The row may also fit the header as it is, if its columns are those that stand two spaces apart.
    let first = aligned(row.content()).next().unwrap_or_default();
    let is_as_wide = |text| aligned(text).count() == width;
    if !(is_as_wide(&header.text) && is_as_wide(row.content()) && value::is_one(first)) {
        return Ok(true);
    } else if !value::has_loose_groups(first) || cells.get(1).starts_with('0') {
        return Ok(false);
    }
    // So `1 341` is one number or two. Labels count up.
    let next = row
        .next(lines)?
        .and_then(|next| value::word(next.cells.first()?));
    let counts_up = next.is_some_and(|next| next.checked_sub(1) == value::word(label));
    lines.note(
        row.line,
        &row.text,
        if counts_up { INDEXED } else { GROUPED },
    );
    Ok(counts_up)
}

/// Words with spaces between them are a header only if they are no sentence, and the row fits them.
fn is_borne_out(header: &Sample, names: &Cells, below: Option<&Sample>) -> bool {
    let is_prose = |name| PROSE.contains(&name) || looks_numeric(name);
    let is_aligned = header.text.trim().contains("  ");
    let fits = |row: &Sample| {
        let width = Cells::of(row.content(), SPACES).len();
        // The last cell may be empty in aligned columns, and may be several words or factors.
        let is_ragged = width > 1 && (is_aligned || row.numbers < width);
        row.numbers > 0 && (width == names.len() || is_ragged)
            || width > names.len() && forms::form_of(row.content()).is_some()
    };
    (is_aligned || !names.iter().any(is_prose)) && below.map_or(is_aligned, fits)
}
