//! The first records of a file, as the recognisers see them. No more are read than they ask for, so
//! a line that leaves no doubt is answered before the next one arrives.

use super::cells::SPACES;
use super::forms::starts_with_digit;
use super::lines::{Lines, Sense};
use super::reading::{FileLayout, Fit, Layout, Reading};
use super::sample::{MAX_TITLES, Sample};
use super::wanted::Wanted;
use crate::error::Result;

/// A recogniser needs a record that has not been read yet.
pub(super) struct Unseen;
pub(super) type Seen<T> = Result<T, Unseen>;

pub(super) struct Opening<'a> {
    pub(super) wanted: &'a Wanted,
    pub(super) chosen: Option<Layout>,
    records: Vec<Sample>,
    has_ended: bool,
    /// How many records have been asked about. The last of them is at hand.
    asked: usize,
    /// Once it is known where the rows begin: the first row, and the one that shows the layout best.
    rows: Option<(usize, usize)>,
}

impl<'a> Opening<'a> {
    pub(super) fn new(wanted: &'a Wanted, chosen: Option<Layout>) -> Self {
        Self {
            wanted,
            chosen,
            records: Vec::new(),
            has_ended: false,
            asked: 0,
            rows: None,
        }
    }

    pub(super) fn see_more(&mut self, lines: &mut Lines) -> Result<()> {
        let next = Sample::after(self.records.last(), lines)?;
        self.has_ended = next.is_none();
        self.records.extend(next);
        Ok(())
    }

    /// Goes on to the next record, or finds that there is none. It fails only for an empty file.
    pub(super) fn advance(&mut self, lines: &mut Lines) -> Result<bool> {
        if self.asked == self.records.len() {
            self.see_more(lines)?;
        }
        let is_over = self.asked == self.records.len() || self.asked > MAX_TITLES;
        self.asked += usize::from(!is_over);
        let seen = &self.records[..self.asked];
        match seen.last() {
            Some(last) if last.is_data() => self.rows = Some((first_row(seen), self.asked - 1)),
            Some(_) if is_over => self.rows = Some((first_row(seen), first_row(seen))),
            _ => {}
        }
        Ok(!seen.is_empty())
    }

    pub(super) fn records(&self) -> &[Sample] {
        &self.records
    }

    /// The record at hand.
    pub(super) fn line(&self) -> &Sample {
        &self.records[self.asked - 1]
    }

    /// The record that follows `record`, unless the file ends there.
    pub(super) fn after(&self, record: &Sample) -> Seen<Option<&Sample>> {
        let next = self.records.iter().find(|next| next.line > record.line);
        (next.is_some() || self.has_ended)
            .then_some(next)
            .ok_or(Unseen)
    }

    /// Whether the titles are over, so that there are [`rows`](Self::rows) or never will be.
    pub(super) fn is_complete(&self) -> bool {
        self.rows.is_some()
    }

    /// The record above the rows, and the row that shows their layout best.
    pub(super) fn rows(&self) -> Option<(Option<&Sample>, &Sample)> {
        let (first, best) = self.rows.filter(|&(_, best)| best < self.asked)?;
        Some((self.records[..first].last(), &self.records[best]))
    }

    /// The record that a message about the rows should quote.
    pub(super) fn row(&self) -> &Sample {
        self.rows().map_or(&self.records[0], |(_, row)| row)
    }

    /// A reading whose data begins with the record at hand.
    pub(super) fn starting_here(
        &self,
        layout: Result<FileLayout, String>,
        sense: Sense,
    ) -> Reading {
        let titles = self.asked - 1;
        Reading {
            layout,
            fit: Fit::Certain,
            sense,
            rival: None,
            titles,
            skipped: titles,
        }
    }

    /// A reading of the rows, below titles of which the last may be a header.
    pub(super) fn of_rows(
        &self,
        layout: FileLayout,
        fit: Fit,
        sense: Sense,
        is_headed: bool,
    ) -> Reading {
        let skipped = self.rows.map_or(0, |(first, _)| first);
        let titles = skipped - usize::from(is_headed);
        Reading {
            fit,
            titles,
            skipped,
            ..self.starting_here(Ok(layout), sense)
        }
    }
}

/// Where the rows begin. A line with both numbers and words may be a title or a row. It is a row if
/// it starts with a digit, or if lines with its delimiter lead from it to a row or to the end.
fn first_row(seen: &[Sample]) -> usize {
    let is_row = |line: &Sample| {
        line.is_data() || starts_with_digit(&line.text) && !line.content().ends_with(':')
    };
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
