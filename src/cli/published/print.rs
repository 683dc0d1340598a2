//! Prints recomputed tables: in full for programs, and for people in 80 columns with a summary.

use std::io::{self, Write};

use super::check::{Computed, Finding, Status};
use super::claim::Claim;
use super::read::CitedClaim;
use crate::cli::write::{Cell, Format, Heading, Output, TableWriter, printable};

/// The width of the format `table`, unless the terminal is narrower.
const WIDTH: usize = 80;
/// With two figures of 12 digits and a status, a claim of this length fills a line.
const CLAIM_WIDTH: usize = 40;
/// The spaces between the four columns.
const GAPS: usize = 6;

fn headings() -> [Heading; 5] {
    [
        Heading::text("table"),
        Heading::text("claim"),
        Heading::big("published"),
        Heading::big("computed"),
        Heading::text("status"),
    ]
}

/// Writes a row for each claim and its finding, and finishes the output.
pub(crate) fn print(
    rows: &[CitedClaim],
    findings: &[Finding],
    output: Output,
    format: Format,
) -> io::Result<()> {
    if format == Format::Table {
        return print_for_people(rows, findings, output);
    }
    let mut table = TableWriter::on(output, format, headings())?;
    for (row, found) in rows.iter().zip(findings) {
        table.row(&[
            Cell::Text(&row.table),
            Cell::Shown(&row.claim),
            row.claim.figure().map_or(Cell::Text("none"), Cell::Number),
            Cell::Shown(&found.computed),
            found.status.name().into(),
        ])?;
    }
    table.finish()
}

/// How many claims came out each way.
pub(crate) fn tally(findings: &[Finding]) -> String {
    let counts = Status::ALL.map(|status| {
        let count = findings
            .iter()
            .filter(|found| found.status == status)
            .count();
        (count > 0 || status != Status::Disputed).then(|| format!("{}: {count}", status.name()))
    });
    Vec::from_iter(counts.into_iter().flatten()).join(", ")
}

/// A table's name stands above its rows, where it takes no room from them. Hundreds of rows may
/// scroll past, so those that matter are named again at the end.
fn print_for_people(
    rows: &[CitedClaim],
    findings: &[Finding],
    mut output: Output,
) -> io::Result<()> {
    let width = output.width().min(WIDTH);
    let pairs: Vec<_> = rows.iter().zip(findings).collect();
    for section in pairs.chunk_by(|a, b| a.0.table == b.0.table) {
        paragraph(&mut output, &section[0].0.table, width)?;
        let columns = headings().into_iter().skip(1);
        let mut table = TableWriter::new(&mut output, Format::Table, columns)?.within(width);
        for (row, found) in section {
            let cells = cells(&row.claim, found, width);
            table.row(&cells.each_ref().map(|cell| Cell::Text(cell)))?;
        }
        writeln!(table.end()?)?;
    }
    for (CitedClaim { table, claim, .. }, found) in pairs {
        let remark = match (found.status, found.erratum) {
            (Status::Mismatch, _) => format!("mismatch in {table}: {claim}"),
            (_, Some(known)) if known.disputed => format!("disputed: {claim}. {}", known.evidence),
            (_, Some(known)) => format!("erratum on record: {claim}. {}", known.evidence),
            _ => continue,
        };
        paragraph(&mut output, &remark, width)?;
    }
    paragraph(&mut output, &tally(findings), width)?;
    output.finish()
}

/// The cells of one line. The figures are always whole, and the claim gets the room that they leave.
fn cells(claim: &Claim, found: &Finding, width: usize) -> [String; 4] {
    let published = claim
        .figure()
        .map_or("none".to_owned(), |figure| figure.to_string());
    let computed = match found.computed {
        // The summary names the smaller failure.
        Computed::Passes | Computed::AlsoPasses(_) => "passes".to_owned(),
        other => other.to_string(),
    };
    let status = found.status.name().to_owned();
    let room = width.saturating_sub(published.len() + computed.len() + status.len() + GAPS);
    [
        shortened(claim, room.min(CLAIM_WIDTH)),
        published,
        computed,
        status,
    ]
}

/// The claim with as many of its bases as fit, from the first on, and `...` for the others.
fn shortened(claim: &Claim, room: usize) -> String {
    let text = claim.to_string();
    let mut words: Vec<&str> = text.split(' ').collect();
    let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    let first = words.iter().position(is_number).unwrap_or(0);
    let mut bases = words[first..].iter().copied().take_while(is_number).count();
    if text.len() <= room || !claim.has_bases() {
        return text;
    }
    words.insert(first + bases, "...");
    let mut length = text.len() + " ...".len();
    while length > room && bases > 0 {
        bases -= 1;
        length -= words.remove(first + bases).len() + 1;
    }
    words.join(" ")
}

/// Writes `text` in lines that fit, of which all but the first are indented.
fn paragraph(output: &mut Output, text: &str, width: usize) -> io::Result<()> {
    let mut line = String::new();
    for word in printable(text).split(' ') {
        if line.chars().count() + word.chars().count() > width && !line.trim().is_empty() {
            writeln!(output, "{}", line.trim_end())?;
            line = "  ".to_owned();
        }
        line.extend([word, " "]);
    }
    writeln!(output, "{}", line.trim_end())
}
