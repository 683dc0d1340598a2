//! What the report needs beyond the counts, gathered in memory that does not grow with the list.

use std::sync::Mutex;

use super::list::{self, Listed};
use crate::census::{MAX_BOUND, Query, Sink, Yield};
use crate::control::lock;

/// No number of a census has more prime factors.
const MAX_FACTORS: usize = MAX_BOUND.ilog2() as usize;
/// Points of a growth curve: a smooth line, and under 3 MB of report for a thousand bases.
const POINTS: u32 = 48;

/// For each column, how its numbers spread by size and by number of prime factors.
pub(crate) struct Profile {
    low: u128,
    /// Widths of ranges that start at `low`, about evenly spread on a logarithmic scale. The last
    /// is that of the whole census.
    widths: Vec<u128>,
    columns: Mutex<Vec<Spread>>,
}

#[derive(Clone)]
struct Spread {
    /// The numbers that each width takes in and the one before it does not.
    by_width: Vec<u64>,
    by_factors: [u64; MAX_FACTORS + 1],
}

impl<E> Sink<E> for Profile {
    fn add(&self, _: usize, found: &Yield) -> Result<(), E> {
        list::rows(&found.hits).for_each(|row| self.count(&row));
        Ok(())
    }
}

impl Profile {
    pub(crate) fn new(query: &Query) -> Self {
        let low = query.low.max(1);
        let whole = (query.high + 1).saturating_sub(low).max(1);
        let width = |point: u32| (whole as f64).powf(f64::from(point) / f64::from(POINTS)) as u128;
        let mut widths: Vec<u128> = (0..POINTS).map(width).chain([whole]).collect();
        widths.dedup();
        let empty = Spread {
            by_width: vec![0; widths.len()],
            by_factors: [0; MAX_FACTORS + 1],
        };
        Self {
            low,
            widths,
            columns: Mutex::new(vec![empty; query.columns().len()]),
        }
    }

    pub(crate) fn count(&self, row: &Listed) {
        let least_width = row.n + 1 - self.low;
        let point = self.widths.partition_point(|&width| width < least_width);
        let mut columns = lock(&self.columns);
        for hit in row.hits {
            let spread = &mut columns[usize::from(hit.column())];
            spread.by_width[point] += 1;
            spread.by_factors[row.factors.len()] += 1;
        }
    }

    /// The count of `column` in ranges of growing width, as (width, count).
    pub(super) fn growth(&self, column: usize) -> impl Iterator<Item = (u128, u64)> {
        let totals = lock(&self.columns)[column]
            .by_width
            .clone()
            .into_iter()
            .scan(0, |total, more| {
                *total += more;
                Some(*total)
            });
        self.widths.iter().copied().zip(totals)
    }

    /// The count of `column` for each number of prime factors, from 0.
    pub(super) fn by_factors(&self, column: usize) -> [u64; MAX_FACTORS + 1] {
        lock(&self.columns)[column].by_factors
    }
}
