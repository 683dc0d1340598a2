//! Which layout a file of numbers has, judged from as few first lines as settle it.
//!
//! Titles are passed over until a header or a line of data appears. Data without a header is put
//! to each recogniser. Where none fits, or two do, the error names the option that settles it.

use super::cells::{Cells, DELIMITERS, SPACES};
use super::forms::{self, LineForm, indexed};
use super::header::{self, Wanted};
use super::headless::{is_bfile, is_lines, is_list, is_product_by_chance, may_be_several};
use super::lines::Lines;
use super::sample::{JUDGED_CELLS, Sample, is_words, skip_titles};
use super::table::Row;
use crate::error::{Error, Result};

const ONE_OR_MANY: &str =
    "can be one number or several: say which with --layout lines, --layout list or --column";
const NO_HEADER: &str = "has several columns and no header: choose one by its position with \
    --column, or take them all with --layout list";
const NO_COLUMNS: &str = "is a list, which has no columns: leave out --column";
const TAKEN_FOR_INDEX: &str =
    "was read as a b-file's index and number: --column 2 says so, and --layout list reads both";
const ABC: &str = "begins an ABC file of PFGW, which korselt does not read: write each number out, \
    as in 3*2^189+1";

/// What the user has said about the layout. The default leaves it all to the file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Choice {
    pub(crate) column: Option<String>,
    pub(crate) layout: Option<Reading>,
}

/// Whether a line holds one number or any count of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    Lines,
    List,
}

pub(super) enum FileLayout {
    /// One value a line, as a heading or an option says.
    Lines,
    /// The same with nothing to say so. Joining groups of digits is then a guess.
    BareLines,
    /// With the items of the line at hand, once a line has shown the delimiter.
    List(Option<Cells>),
    /// With the index of the line before.
    Bfile(Option<i64>),
    Form(LineForm),
    Table(Row, usize),
    Json(Row, Wanted),
}

/// Judges the layout, and leaves `lines` after the titles and the header.
pub(super) fn judge(lines: &mut Lines, choice: &Choice) -> Result<FileLayout> {
    let wanted = Wanted::of(choice.column.as_deref())?;
    let mut seen: Vec<Sample> = Vec::new();
    while !seen.last().is_some_and(Sample::is_data)
        && let Some(line) = Sample::after(&seen, lines)?
    {
        if forms::is_abc(&line.text) {
            return Err(line.refusal(lines, ABC));
        } else if forms::bracketed(&line.text).is_some() {
            skip_titles(&seen, lines);
            return match (line.is_json(lines)?, &wanted.name, wanted.position) {
                (true, _, None) => Ok(FileLayout::Json(Row::under("", b','), wanted)),
                (true, ..) => Err(line.refusal(lines, "is JSON: give --column a key")),
                (false, None, None) => Ok(FileLayout::List(None)),
                (false, ..) => Err(line.refusal(lines, NO_COLUMNS)),
            };
        } else if choice.layout.is_none()
            && let Some((row, index)) = header::find(&line, &wanted, lines)?
        {
            skip_titles(&seen, lines);
            lines.skip_to(line.end);
            return Ok(FileLayout::Table(row, index));
        }
        seen.push(line);
    }
    let (above, rows) = seen.split_at(first_row(&seen));
    // The first clean row shows the layout best.
    let Some(row) = rows.last().filter(|row| row.is_data()).or(rows.first()) else {
        return without_numbers(seen.first(), &wanted, lines);
    };
    let (layout, is_headed) = by_row(row, above.last(), &wanted, choice.layout, lines)?;
    skip_titles(&above[..above.len() - usize::from(is_headed)], lines);
    lines.skip_to(above.last().map_or(0, |last| last.end));
    Ok(layout)
}

/// Where the rows begin. A line with both numbers and words may be a title or a row. It is a row if
/// it starts with a digit, or if lines with its delimiter lead from it to a row or to the end.
fn first_row(seen: &[Sample]) -> usize {
    let is_row = |line: &Sample| forms::starts_with_digit(&line.text) || line.is_data();
    let last = match seen.iter().position(is_row) {
        // Sentences have spaces too, so spaces do not make the lines above alike.
        Some(row) if seen[row].delimiter == SPACES => return row,
        row => row.or(seen.iter().rposition(|line| line.numbers > 0)),
    };
    let Some(last) = last else { return seen.len() };
    let delimiter = seen[last].delimiter;
    let alike = seen[..=last]
        .iter()
        .rev()
        .take_while(|line| line.delimiter == delimiter);
    let run = &seen[last + 1 - alike.count()..=last];
    // The run's last line of words is its header. But where a header begins a run that has no blank
    // line, any more words are a bad row.
    let is_unbroken = delimiter != SPACES && run.windows(2).all(|pair| pair[0].end == pair[1].line);
    let rows = if is_unbroken && run[0].numbers == 0 {
        run.iter().skip_while(|line| line.numbers == 0).count()
    } else {
        run.iter().rev().take_while(|line| line.numbers > 0).count()
    };
    last + 1 - rows.max(1)
}

/// The layout of rows like `row`, and whether the line `above` them is their header.
fn by_row(
    row: &Sample,
    above: Option<&Sample>,
    wanted: &Wanted,
    reading: Option<Reading>,
    lines: &mut Lines,
) -> Result<(FileLayout, bool)> {
    let is_named = above.is_some_and(|above| wanted.is_all_of(above));
    let table = above.and_then(|above| unknown_header(above, row));
    let is_single = row.cells.len() == 1;
    let layout = match (reading, wanted.position) {
        (Some(Reading::Lines), _) => FileLayout::Lines,
        (Some(Reading::List), _) => FileLayout::List(None),
        (_, None | Some(0)) if is_named && (is_single || row.is_one_value()) => {
            let is_indexed = indexed(row.content()).is_some_and(|(index, _)| index == 1);
            if is_indexed && is_bfile(row, row.next(lines)?.as_ref()) {
                return Err(row.refusal(lines, ONE_OR_MANY));
            }
            FileLayout::Lines
        }
        (_, Some(0)) if is_single && table.is_none() => {
            return Ok((FileLayout::BareLines, above.is_some()));
        }
        (_, Some(index)) => {
            let is_headed = table.is_some();
            let table = table.unwrap_or_else(|| Row::under("", row.delimiter));
            if index >= row.cells.len().max(table.names.len()) && row.cells.len() < JUDGED_CELLS {
                return Err(row.refusal(lines, &format!("has no column {}", index + 1)));
            }
            return Ok((FileLayout::Table(table, index), is_headed));
        }
        _ if table.is_none() && wanted.name.is_none() => by_numbers(row, lines)?,
        _ => return Err(no_column(above.unwrap_or(row), wanted, lines)),
    };
    Ok((layout, is_named))
}

/// The line as a header with none of the wanted names, if it has a heading for each of the cells.
fn unknown_header(line: &Sample, row: &Sample) -> Option<Row> {
    // The text in a row may hide its delimiter, which a line of nothing but words then shows.
    let may_differ = !row.is_data() && line.numbers == 0;
    let is_tried = |&mark: &u8| mark != SPACES && (mark == row.delimiter || may_differ);
    let fits = |Row { names, .. }: &Row| {
        let width = Cells::of(row.content(), names.delimiter).len();
        let filled = names.iter().filter(|name| !name.is_empty()).count();
        filled > 1 && (2..=names.len()).contains(&width)
    };
    let marks = DELIMITERS.into_iter().filter(is_tried);
    marks.map(|mark| Row::under(&line.text, mark)).find(fits)
}

/// The layout of data that has no header. The second line is awaited only if the first leaves doubt.
fn by_numbers(first: &Sample, lines: &mut Lines) -> Result<FileLayout> {
    let text = first.content();
    let form = forms::form_of(text);
    let list = FileLayout::List(Some(Cells::of("", first.delimiter)));
    if let Some(form) = form.filter(|_| !is_product_by_chance(first)) {
        return Ok(FileLayout::Form(form));
    } else if first.cells.len() == 1 || first.is_one_value() && !may_be_several(first) {
        return Ok(FileLayout::BareLines);
    } else if first.numbers + first.words == 1 || text.ends_with(',') && text.contains(", ") {
        return Ok(list);
    }
    let second = first.next(lines)?;
    let second = second.as_ref().filter(|line| !is_words(&line.text));
    if let Some(form @ (_, number)) = form
        && second.is_some_and(|second| number(second.content()).is_some())
    {
        return Ok(FileLayout::Form(form));
    }
    match [is_lines, is_bfile, is_list].map(|fits| fits(first, second)) {
        [true, false, false] => Ok(FileLayout::BareLines),
        [true, ..] => Err(first.refusal(lines, ONE_OR_MANY)),
        [false, true, _] => {
            if second.is_none() || !matches!(indexed(text), Some((0 | 1, _))) {
                lines.note(first.line, text, TAKEN_FOR_INDEX);
            }
            Ok(FileLayout::Bfile(None))
        }
        [false, false, true] => Ok(list),
        [false, false, false] => Err(first.refusal(lines, NO_HEADER)),
    }
}

/// A header with no rows is an empty file. Any other text is bad values.
fn without_numbers(
    first: Option<&Sample>,
    wanted: &Wanted,
    lines: &mut Lines,
) -> Result<FileLayout> {
    match (first, wanted.position) {
        (Some(first), _) if wanted.is_all_of(first) => lines.skip_to(first.end),
        (
            None
            | Some(Sample {
                delimiter: SPACES, ..
            }),
            _,
        ) => {}
        (Some(first), Some(index)) if index < first.cells.len() => {
            lines.skip_to(first.end);
            return Ok(FileLayout::Table(
                Row::under(&first.text, first.delimiter),
                index,
            ));
        }
        (Some(first), _) => return Err(no_column(first, wanted, lines)),
    }
    Ok(FileLayout::BareLines)
}

fn no_column(header: &Sample, wanted: &Wanted, lines: &Lines) -> Error {
    let advice = "choose one with --column, by its heading or position";
    let why = format!("has no column that is headed {wanted}: {advice}");
    header.refusal(lines, &why)
}
