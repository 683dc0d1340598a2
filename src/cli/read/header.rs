//! The recognisers for numbers under a header, or in a column that the user has named.

use super::cells::{Cells, DELIMITERS, SPACES};
use super::opening::{Opening, Seen};
use super::reading::{FIRST, FileLayout, Fit, INDEXED, ONE, Reading};
use super::sample::{Sample, index_of, looks_numeric};
use super::table::{Row, aligned};
use super::value::JUDGED_CELLS;
use super::wanted::Wanted;
use super::{forms, value};

/// Words that tell a title such as "List of prime numbers" from a header.
const PROSE: [&str; 9] = [
    "of", "the", "and", "for", "to", "first", "list", "table", "numbers",
];

/// A header with a wanted heading, or one that leaves an index without a heading.
pub(super) fn named(opening: &Opening) -> Seen<Option<Reading>> {
    let (line, wanted) = (opening.line(), opening.wanted);
    for delimiter in DELIMITERS.into_iter().filter(|_| opening.chosen.is_none()) {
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
            opening.after(line)?
        };
        let (has_label, mut is_in_doubt) = match below {
            Some(below) if is_spaced => label(opening, below, &row.names, is_named)?,
            _ => (false, false),
        };
        if has_label {
            row = Row::under(
                &format!("\"\"{}{}", char::from(delimiter), line.text),
                delimiter,
            );
        } else if delimiter == SPACES && !is_borne_out(line, &row.names, below) {
            continue;
        }
        let places = match below {
            Some(below) if !is_named && wanted.name.is_none() => {
                let first = below.cells.iter().find(|cell| !cell.is_empty());
                is_in_doubt |= !first.is_some_and(|cell| is_first_label(cell));
                beside_index(&row.names, below)
            }
            _ => wanted.places(&row.names),
        };
        let index = match (wanted.position, &places[..]) {
            _ if places.is_empty() || row.names.len() < 2 => continue,
            (Some(index), _) if index >= row.names.len() => Err(lacks(line, index)),
            (Some(index), _) if is_named && looks_numeric(row.names.get(index)) => continue,
            (Some(index), _) | (None, &[index]) => Ok(index),
            _ => Err(line.bad("has several columns that could be meant: choose one with --column")),
        };
        let is_of_n = |name: &str| name.ends_with("(n)") || name.ends_with("[n]") || name == "an";
        let may_be_index =
            |&index: &usize| row.names.get(index) == "n" && row.names.iter().any(is_of_n);
        let (sense, rival) = match () {
            _ if is_in_doubt && (has_label || !is_named) => (INDEXED, Some(FIRST)),
            _ if is_in_doubt || index.as_ref().is_ok_and(may_be_index) => (FIRST, Some(INDEXED)),
            _ => (FIRST, None),
        };
        let mut reading =
            opening.starting_here(index.map(|index| FileLayout::Table(row, index)), sense);
        reading.skipped += usize::from(reading.layout.is_ok());
        reading.rival =
            rival.filter(|_| reading.layout.is_ok() && (is_in_doubt || wanted.is_open()));
        reading.rival = reading.rival.filter(|_| wanted.position.is_none());
        return Ok(Some(reading));
    }
    Ok(None)
}

/// Whether the line above the rows is nothing but the heading of the numbers. A word such as `Primes`
/// is one only as korselt writes it, and is otherwise a title.
pub(super) fn has_sole_heading(opening: &Opening) -> bool {
    let Some((Some(above), row)) = opening.rows() else {
        return false;
    };
    let is_title =
        Row::LISTS.contains(&&*above.content().to_lowercase()) && opening.wanted.name.is_none();
    opening.wanted.is_all_of(above) && (!is_title || heads_lists(above, row))
}

/// No such list begins with an index.
fn heads_lists(heading: &Sample, row: &Sample) -> bool {
    Row::LISTS.contains(&heading.content())
        && row.delimiter == SPACES
        && row.words == 0
        && !is_first_label(&row.cells[0])
}

/// Rows under one heading, under a header with none of the usual names, or with `--column`.
pub(super) fn unnamed(opening: &Opening) -> Seen<Option<Reading>> {
    let wanted = opening.wanted;
    let Some((above, row)) = opening.rows() else {
        return Ok(opening.is_complete().then(|| without_rows(opening)));
    };
    let table = above.and_then(|above| unknown_header(above, row));
    let (is_named, is_single) = (has_sole_heading(opening), row.cells.len() == 1);
    let reading = |layout, is_headed| opening.of_rows(layout, Fit::Certain, ONE, is_headed);
    let refusal = |why, skipped| {
        let rows = reading(FileLayout::Lines(false), false);
        Reading {
            layout: Err(why),
            skipped: rows.skipped - skipped,
            ..rows
        }
    };
    Ok(Some(match (wanted.position, above) {
        (None | Some(0), Some(above)) if is_named && heads_lists(above, row) => reading(
            FileLayout::Table(Row::under(above.content(), b'\t'), 0),
            true,
        ),
        (None | Some(0), _) if is_named && (is_single || row.is_one_value()) => {
            let is_indexed = forms::indexed(row.content()).is_some_and(|(index, _)| index == 1);
            if is_indexed && index_of(row, opening.after(row)?).is_some() {
                let why = "can be one number, or an index and a number: say which with --layout lines or --column";
                return Ok(Some(refusal(row.bad(why), 0)));
            }
            reading(FileLayout::Lines(true), true)
        }
        (Some(0), _) if is_single && table.is_none() => {
            reading(FileLayout::Lines(false), above.is_some())
        }
        (Some(index), _) => {
            let is_headed = table.is_some();
            let table = table.unwrap_or_else(|| Row::under("", row.delimiter));
            match index >= row.cells.len().max(table.names.len()) && row.cells.len() < JUDGED_CELLS
            {
                true => refusal(lacks(row, index), 0),
                false => reading(FileLayout::Table(table, index), is_headed),
            }
        }
        _ if table.is_none() && wanted.name.is_none() => return Ok(None),
        _ => refusal(
            no_column(above.unwrap_or(row), wanted),
            usize::from(above.is_some()),
        ),
    }))
}

/// A header with no rows is an empty file. Any other text is bad values.
fn without_rows(opening: &Opening) -> Reading {
    let (first, wanted) = (&opening.records()[0], opening.wanted);
    let (layout, skipped) = match wanted.position {
        _ if wanted.is_all_of(first) => (Ok(FileLayout::Lines(false)), 1),
        _ if first.delimiter == SPACES => (Ok(FileLayout::Lines(false)), 0),
        Some(index) if index < first.cells.len() => (
            Ok(FileLayout::Table(
                Row::under(&first.text, first.delimiter),
                index,
            )),
            1,
        ),
        _ => (Err(no_column(first, wanted)), 0),
    };
    Reading {
        titles: 0,
        skipped,
        ..opening.starting_here(layout, ONE)
    }
}

fn lacks(line: &Sample, index: usize) -> String {
    line.bad(format_args!("has no column {}", index + 1))
}

fn no_column(header: &Sample, wanted: &Wanted) -> String {
    let advice = "choose one with --column, by its heading or position";
    header.bad(format_args!(
        "has no column that is headed {wanted}: {advice}"
    ))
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

/// Whether the row starts with a label that has no place in the header, as pandas and R print one,
/// and whether that is in doubt.
fn label(opening: &Opening, row: &Sample, names: &Cells, is_named: bool) -> Seen<(bool, bool)> {
    let header = opening.line();
    let cells = Cells::of(row.content(), names.delimiter);
    let (label, width) = (cells.get(0), names.len());
    let has_one_more = cells.len() == width + 1 && !cells.get(width).is_empty();
    // R's write.table quotes its labels, and a printed table has them left of the first heading.
    let is_quoted = row.text.starts_with('"') && header.text.starts_with('"');
    let is_in_margin =
        row.text.starts_with(label) && header.text.starts_with(&" ".repeat(label.len()));
    let is_set_off = (is_quoted || is_in_margin) && (is_named || width == 1);
    if !has_one_more || !(is_set_off || is_named && width > 1 && is_first_label(label)) {
        return Ok((false, false));
    }
    // The row may also fit the header as it is, if its columns are those that stand two spaces apart.
    let first = aligned(row.content()).next().unwrap_or_default();
    let is_as_wide = |text| aligned(text).count() == width;
    if !(is_as_wide(&header.text) && is_as_wide(row.content()) && value::is_one(first)) {
        return Ok((true, false));
    } else if !value::has_loose_groups(first) || cells.get(1).starts_with('0') {
        return Ok((false, false));
    }
    // So `1 341` is one number or two. Labels count up.
    let next = opening
        .after(row)?
        .and_then(|next| value::word(next.cells.first()?));
    Ok((
        next.is_some_and(|next| next.checked_sub(1) == value::word(label)),
        true,
    ))
}

/// Words with spaces between them are a header only if they are no sentence, and the row fits them.
fn is_borne_out(header: &Sample, names: &Cells, below: Option<&Sample>) -> bool {
    let is_prose = |name| PROSE.contains(&name) || looks_numeric(name);
    let is_aligned = header.text.trim().contains("  ");
    let fits = |row: &Sample| {
        let width = Cells::of(row.content(), SPACES).len();
        // The last cell may be empty in aligned columns, and may be several words or factors.
        let is_ragged = width > 1 && (is_aligned || row.numbers < width);
        let has_as_many_words = row.content().split_whitespace().count() == names.len();
        row.numbers > 0 && (width == names.len() || is_ragged || has_as_many_words)
            || width > names.len() && forms::form_of(row.content()).is_some()
    };
    (is_aligned || !names.iter().any(is_prose)) && below.map_or(is_aligned, fits)
}
