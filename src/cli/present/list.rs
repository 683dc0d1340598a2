//! The list of a census: one row for each n, with its factors and a flag for each column.
//!
//! Factoring costs far more than anything else here. So the pool factors batches of rows, while
//! the calling thread writes those that are done.

use std::io::{self, Read, Write};

use super::sorter::Sorted;
use super::{Sorter, Stop, heading};
use crate::census::exact::factors;
use crate::census::{Hit, Query};
use crate::cli::write::{Cell, Format, Heading, TableWriter};
use crate::parallel;
use crate::{Control, Error};

/// Hits in a batch: a few thousandths of a second's work.
const BATCH: usize = 1 << 9;

/// One number of the list.
pub(crate) struct Listed<'a> {
    pub(super) n: u128,
    pub(super) factors: Vec<u128>,
    pub(super) hits: &'a [Hit],
}

/// The rows of `hits`, which are sorted, factored on this thread.
pub(super) fn rows(hits: &[Hit]) -> impl Iterator<Item = Listed<'_>> {
    let row = |hits| Listed::new(hits, factors);
    hits.chunk_by(|a, b| a.n() == b.n()).map(row)
}

impl<'a> Listed<'a> {
    fn new(hits: &'a [Hit], factors: impl FnOnce(u128) -> Vec<u128>) -> Self {
        let n = hits[0].n();
        Self {
            n,
            factors: factors(n),
            hits,
        }
    }
}

/// Writes the list of all that `sorter` holds, and shows each row to `inspect`.
pub(crate) fn write<W: Write>(
    query: &Query,
    sorter: Sorter,
    out: W,
    (format, width): (Format, usize),
    control: &Control,
    mut inspect: impl FnMut(&Listed),
) -> Result<W, Stop> {
    let mut sorted = sorter.sorted()?;
    let mut writer = Writer::new(query, out, format, width)?;
    let (shows_factors, meter) = (writer.shows_factors(), control.meter(sorted.total()));
    let batches = std::iter::from_fn(|| take_batch(&mut sorted).transpose());
    let factored = |hits: Result<Vec<Hit>, Stop>| {
        let hits = hits?;
        let numbers = hits
            .chunk_by(|a, b| a.n() == b.n())
            .filter(|_| shows_factors);
        Ok((
            Vec::from_iter(numbers.map(|hits| factors(hits[0].n()))),
            hits,
        ))
    };
    let ahead = 8 * rayon::current_num_threads();
    parallel::in_order(
        batches,
        ahead,
        &factored,
        |batch: Option<Result<_, Stop>>| {
            let (factors, hits) = batch.transpose()?.unwrap_or_default();
            let mut factors = factors.into_iter();
            for hits in hits.chunk_by(|a, b| a.n() == b.n()) {
                let row = Listed::new(hits, |_| factors.next().unwrap_or_default());
                inspect(&row);
                writer.row(&row)?;
            }
            meter.add(hits.len() as u64).map_err(Stop::from)
        },
    )?;
    control.advance(1.0);
    Ok(writer.table.end()?)
}

/// Writes a list that was stored as CSV in another format, without factoring it again.
pub(crate) fn convert<W: Write>(
    query: &Query,
    stored: impl Read,
    out: W,
    (format, width): (Format, usize),
) -> io::Result<W> {
    let unreadable = || io::Error::other("the stored list is not one of this census");
    let number = |text: &str| text.parse::<u128>().map_err(|_| unreadable());
    let mut writer = Writer::new(query, out, format, width)?;
    let mut reader = csv::Reader::from_reader(stored);
    let mut record = csv::StringRecord::new();
    let mut hits = Vec::new();
    while reader.read_record(&mut record)? {
        if record.len() != 2 + writer.listed.len() {
            return Err(unreadable());
        }
        let n = number(&record[0])?;
        let factors = record[1]
            .split(' ')
            .map(number)
            .collect::<io::Result<_>>()?;
        let flags = record.iter().skip(2).zip(&writer.listed);
        hits.clear();
        hits.extend(
            flags
                .filter(|&(flag, _)| flag == "true")
                .map(|(_, &column)| Hit::new(n, column)),
        );
        writer.row(&Listed {
            n,
            factors,
            hits: &hits,
        })?;
    }
    writer.table.end()
}

/// About `BATCH` hits, ending with the last hit of some n.
fn take_batch(sorted: &mut Sorted) -> Result<Option<Vec<Hit>>, Stop> {
    let mut hits = Vec::new();
    while let Some(hit) = sorted.pop()? {
        hits.push(hit);
        match sorted.peek() {
            // The list would hide it, but the counts would be wrong.
            Some(next) if next == hit => {
                let message = format!("{} was found twice, so the result would be wrong", hit.n());
                return Err(Error::invalid(message).into());
            }
            Some(next) if next.n() != hit.n() && hits.len() >= BATCH => break,
            _ => {}
        }
    }
    Ok((!hits.is_empty()).then_some(hits))
}

struct Writer<W: Write> {
    table: TableWriter<W>,
    format: Format,
    /// The columns of the census that have a flag in the list, ascending.
    listed: Vec<u16>,
    rows: u64,
}

impl<W: Write> Writer<W> {
    fn new(query: &Query, out: W, format: Format, width: usize) -> io::Result<Self> {
        let columns = (0..).zip(query.columns());
        let (listed, flags): (_, Vec<_>) = columns
            .filter(|(_, column)| column.kind.is_listed())
            .unzip();
        let columns = match format {
            Format::Plain => vec![Heading::big("n")],
            Format::Bfile => vec![Heading::small("index"), Heading::big("n")],
            _ => [Heading::big("n"), Heading::list("factors")]
                .into_iter()
                .chain(flags.iter().map(|column| Heading::flag(heading(column))))
                .collect(),
        };
        Ok(Self {
            table: TableWriter::new(out, format, columns)?.within(width),
            format,
            listed,
            rows: 0,
        })
    }

    fn shows_factors(&self) -> bool {
        !matches!(self.format, Format::Plain | Format::Bfile)
    }

    fn row(&mut self, row: &Listed) -> io::Result<()> {
        self.rows += 1;
        match self.format {
            Format::Plain => self.table.row(&[row.n.into()]),
            Format::Bfile => self.table.row(&[self.rows.into(), row.n.into()]),
            _ => {
                let mut cells = vec![Cell::from(false); 2 + self.listed.len()];
                cells[0] = row.n.into();
                cells[1] = row.factors.as_slice().into();
                for hit in row.hits {
                    cells[2 + self.listed.partition_point(|&column| column < hit.column())] =
                        true.into();
                }
                self.table.row(&cells)
            }
        }
    }
}
