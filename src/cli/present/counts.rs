//! The counts of a census: a row for each count for programs, a row for each bound for people.

use std::io::{self, Write};

use super::{heading, joined};
use crate::census::{Count, Query};
use crate::cli::write::{Cell, Format, Heading, TableWriter, grouped};

/// The space that the aligned table leaves between columns.
const GAP: usize = 2;

/// The formats that counts are written in.
pub(crate) const FORMATS: &[Format] = &[
    Format::Table,
    Format::Csv,
    Format::Tsv,
    Format::Json,
    Format::Plain,
    Format::Html,
];

/// Writes `counts`, which are in output order. An aligned table that is wider than `width`
/// continues below.
pub(crate) fn write<W: Write>(
    query: &Query,
    counts: &[Count],
    out: W,
    format: Format,
    width: usize,
) -> io::Result<W> {
    if format == Format::Table {
        return by_bound(query, counts, out, width);
    }
    let columns = [
        Heading::text("kind"),
        Heading::list("bases"),
        Heading::big("from"),
        Heading::big("to"),
        Heading::big("count"),
    ];
    let kept = query.residues.as_ref().map(ToString::to_string);
    let last = kept.as_ref().map(|_| Heading::text("mod"));
    let mut table = TableWriter::new(out, format, columns.into_iter().chain(last))?;
    for count in counts {
        let (kind, parameters) = (count.combination.to_string(), parameters(count));
        let cells = [
            Cell::Text(&kind),
            Cell::Text(&parameters),
            count.from.into(),
            count.to.into(),
            count.count.into(),
        ];
        table.row(&Vec::from_iter(
            cells.into_iter().chain(kept.as_deref().map(Cell::Text)),
        ))?;
    }
    table.end()
}

/// The cell `bases`. It ends with P and Q if they are fixed, with plus signs if they would pass for bases.
fn parameters(count: &Count) -> String {
    let pair = count.lucas.map(|(p, q)| match count.bases.last() {
        Some(&last) if i128::from(last) < p.into() && p < q => format!("+{p} +{q}"),
        _ => format!("{p} {q}"),
    });
    joined(count.bases.iter().map(u64::to_string).chain(pair), " ")
}

/// Puts the figures of counts that were stored as CSV into the rows of the same census.
pub(crate) fn read(stored: &[u8], mut counts: Vec<Count>) -> Option<Vec<Count>> {
    let mut records = csv::Reader::from_reader(stored).into_records();
    for count in &mut counts {
        let record = records.next()?.ok()?;
        let name = [
            &count.combination.to_string(),
            &parameters(count),
            &count.from.to_string(),
            &count.to.to_string(),
        ];
        if !record.iter().take(name.len()).eq(name) {
            return None;
        }
        count.count = record.get(4)?.parse().ok()?;
    }
    records.next().is_none().then_some(counts)
}

fn by_bound<W: Write>(query: &Query, counts: &[Count], mut out: W, width: usize) -> io::Result<W> {
    let headings: Vec<String> = query.columns().iter().map(heading).collect();
    let rows: Vec<&[Count]> = counts.chunks(headings.len()).collect();
    let Some(&last) = rows.last() else {
        return Ok(out);
    };
    // The last row is the widest, as counts are cumulative.
    let width_of = |heading: &str, figure: u128| heading.len().max(grouped(figure).len()) + GAP;
    let shows_from = last[0].from > 1;
    let margin =
        width_of("to", last[0].to) + usize::from(shows_from) * width_of("from", last[0].from);
    let mut start = 0;
    while start < headings.len() {
        let mut used = margin - GAP;
        let fitting = (start..headings.len()).take_while(|&at| {
            used += width_of(&headings[at], last[at].count.into());
            used <= width
        });
        let part = start..start + fitting.count().max(1);
        if start > 0 {
            writeln!(out)?;
        }
        let names = ["from", "to"].into_iter().skip(usize::from(!shows_from));
        let names = names.chain(headings[part.clone()].iter().map(String::as_str));
        let mut table = TableWriter::new(
            out,
            Format::Table,
            names.map(|name| Heading::big(name).grouped()),
        )?;
        for row in &rows {
            let range = [row[0].from, row[0].to]
                .into_iter()
                .skip(usize::from(!shows_from));
            let figures = row[part.clone()].iter().map(|count| count.count.into());
            table.row(&range.chain(figures).map(Cell::Number).collect::<Vec<_>>())?;
        }
        out = table.end()?;
        start = part.end;
    }
    Ok(out)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::census::{Census, Tally};

    #[test]
    fn a_table_wider_than_the_terminal_continues_below_with_every_column_once() {
        let plan = Census::up_to(1_000_000).bases(2..=20).plan().unwrap();
        let counts = Tally::new(&plan).counts();
        for width in [1, 40, 80] {
            let text = write(plan.query(), &counts, Vec::new(), Format::Table, width).unwrap();
            let text = String::from_utf8(text).unwrap();
            assert!(
                text.lines()
                    .all(|line| line.len() <= width.max("1,000,000  carmichael".len()))
            );
            let mut headings = Vec::new();
            for part in text.split("\n\n") {
                assert_eq!(part.lines().count(), 1 + 6);
                headings.extend(part.lines().next().unwrap().split_whitespace().skip(1));
            }
            assert_eq!(
                headings,
                plan.query()
                    .columns()
                    .iter()
                    .map(heading)
                    .collect::<Vec<_>>()
            );
        }
    }
}
