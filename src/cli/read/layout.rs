//! Which layout a file of numbers has. The rule is that a reading with a rival is never silent.
//!
//! Each layout has a pure recogniser, and all are asked about each of the first records in turn. A
//! record that none claims is a title. [`settle`] alone compares the readings, and it takes the best,
//! takes it with a note, or refuses the file.

use super::lines::{Lines, Sense};
use super::opening::{Opening, Seen};
use super::reading::{FIRST, FileLayout, Fit, INDEXED, Layout, ONE, Reading, SEVERAL};
use super::sample::{Sample, skip_titles};
use super::wanted::Wanted;
use super::{header, headless};
use crate::error::Result;

enum Recogniser {
    /// It may claim any of the first records, and says where the data begins.
    Start(fn(&Opening) -> Seen<Option<Reading>>),
    /// It judges rows with no header, or with only the heading of the numbers, and takes them in this sense.
    Rows(fn(&Opening, &Sample) -> headless::Rows, Sense),
}

/// A certain reading needs no comparison, so those that tell a file by its looks come first.
const RECOGNISERS: [Recogniser; 11] = [
    Recogniser::Start(headless::foreign),
    Recogniser::Start(headless::bracketed),
    Recogniser::Start(header::named),
    Recogniser::Rows(headless::chosen, ONE),
    Recogniser::Start(header::unnamed),
    Recogniser::Rows(headless::form, FIRST),
    Recogniser::Rows(headless::lines, ONE),
    Recogniser::Rows(headless::list, SEVERAL),
    Recogniser::Rows(headless::bfile, INDEXED),
    Recogniser::Rows(headless::tuples, SEVERAL),
    Recogniser::Start(headless::labelled),
];

const NO_HEADER: &str = "has several columns and no header: choose one by its position with \
    --column, take them all with --layout list, or join them with --layout lines";

/// What the user has said about the layout. The default leaves it all to the file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Choice {
    pub(crate) column: Option<String>,
    pub(crate) layout: Option<Layout>,
}

/// Judges the layout, and leaves `lines` after the titles and the header.
pub(super) fn judge(
    lines: &mut Lines,
    wanted: &Wanted,
    chosen: Option<Layout>,
) -> Result<FileLayout> {
    let mut opening = Opening::new(wanted, chosen);
    while opening.advance(lines)? {
        let readings = loop {
            match ask_all(&opening) {
                Ok(readings) => break readings,
                Err(_) => opening.see_more(lines)?,
            }
        };
        if !readings.is_empty() || opening.is_complete() {
            return settle(readings, &opening, lines);
        }
    }
    Ok(FileLayout::Lines(false))
}

fn ask_all(opening: &Opening) -> Seen<Vec<Reading>> {
    let mut readings = Vec::new();
    for recogniser in RECOGNISERS {
        let reading = match (recogniser, opening.rows()) {
            (Recogniser::Start(read), _) => read(opening)?,
            (Recogniser::Rows(judge, sense), Some((_, row))) => {
                judge(opening, row)?.map(|(layout, fit)| {
                    opening.of_rows(layout, fit, sense, header::has_sole_heading(opening))
                })
            }
            _ => None,
        };
        match reading {
            Some(reading) if reading.fit == Fit::Certain => return Ok(vec![reading]),
            reading => readings.extend(reading),
        }
    }
    Ok(readings)
}

fn settle(mut readings: Vec<Reading>, opening: &Opening, lines: &mut Lines) -> Result<FileLayout> {
    readings.sort_by_key(|reading| reading.fit);
    let Some(best) = readings.pop().filter(|best| best.fit > Fit::Possible) else {
        return Err(lines.error(opening.row().line, opening.row().bad(NO_HEADER)));
    };
    let records = opening.records();
    let line: &Sample = (records.get(best.skipped)).unwrap_or(opening.row());
    let other = readings.iter().rfind(|other| other.sense != best.sense);
    let (sense, option) = best.sense;
    match (best.rival).or(other.map(|other| other.sense)) {
        Some((rival, its)) if other.is_some_and(|other| other.fit == best.fit) => {
            let why = format!("can be {sense} or {rival}: say which with {option} or {its}");
            return Err(lines.error(line.line, line.bad(why)));
        }
        Some(rival) => lines.note_rival(line.line, &line.text, best.sense, rival),
        None => {}
    }
    let layout = (best.layout).map_err(|why| lines.error(line.line, why))?;
    skip_titles(&records[..best.titles], lines);
    lines.skip_to(records[..best.skipped].last().map_or(0, |last| last.end));
    Ok(layout)
}
