//! Where the yields of work units end: in counts or in a list. A journal is a third sink.

use std::sync::Mutex;

use super::column::{Column, Combination};
use super::kind::Kind;
use super::plan::Plan;
use super::unit::{Hit, Unit, Yield};
use crate::control::lock;

/// Takes the yield of each unit once, in any order and from any thread. It fails with an `E`.
pub(crate) trait Sink<E>: Sync {
    fn add(&self, unit: usize, found: &Yield) -> Result<(), E>;
}

/// Keeps nothing.
impl<E> Sink<E> for () {
    fn add(&self, _: usize, _: &Yield) -> Result<(), E> {
        Ok(())
    }
}

/// Two sinks, each of which gets everything.
impl<E, A: Sink<E>, B: Sink<E>> Sink<E> for (A, B) {
    fn add(&self, unit: usize, found: &Yield) -> Result<(), E> {
        self.0.add(unit, found)?;
        self.1.add(unit, found)
    }
}

/// A list in memory, not yet sorted.
impl<E> Sink<E> for Mutex<Vec<Hit>> {
    fn add(&self, _: usize, found: &Yield) -> Result<(), E> {
        lock(self).extend(&found.hits);
        Ok(())
    }
}

/// One row of a census: how many numbers of a kind lie in a range.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// What was counted, or its first part.
    pub kind: Kind,
    /// All that each number is.
    pub combination: Combination,
    /// The bases that each number passes: one, several in a joint census, or none for a kind that
    /// has none.
    pub bases: Vec<u64>,
    /// The P and Q of its Lucas sequence, if they were fixed.
    pub lucas: Option<(i64, i64)>,
    /// The start of the range, included.
    pub from: u128,
    /// The end of the range, included.
    pub to: u128,
    /// How many there are.
    pub count: u64,
}

/// Counts, without keeping their numbers.
pub(crate) struct Tally<'a> {
    plan: &'a Plan,
    bounds: Vec<u128>,
    columns: Vec<Column>,
    /// For each bound, and in it for each column: the numbers since the bound before.
    cells: Mutex<Vec<u64>>,
}

impl<E> Sink<E> for Tally<'_> {
    /// The hits must lie in the plan's range and columns.
    fn add(&self, unit: usize, found: &Yield) -> Result<(), E> {
        let mut cells = lock(&self.cells);
        let mut count = |n: u128, column: u16, more: u64| {
            let row = self.bounds.partition_point(|&bound| bound < n);
            let cell = &mut cells[row * self.columns.len() + usize::from(column)];
            *cell = cell.saturating_add(more);
        };
        for hit in &found.hits {
            count(hit.n(), hit.column(), 1);
        }
        if let (1.., (partition, Unit::Window { high, .. })) = (found.primes, self.plan.unit(unit))
        {
            count(
                high,
                self.plan.class(partition).0.columns[0].0,
                found.primes,
            );
        }
        Ok(())
    }
}

impl<'a> Tally<'a> {
    pub(crate) fn new(plan: &'a Plan) -> Self {
        let (bounds, columns) = (plan.query().bounds(), plan.query().columns());
        Self {
            plan,
            cells: Mutex::new(vec![0; bounds.len() * columns.len()]),
            bounds,
            columns,
        }
    }

    /// The running totals, by bound and then by column.
    pub(crate) fn counts(&self) -> Vec<Count> {
        let cells = lock(&self.cells);
        let mut totals = vec![0u64; self.columns.len()];
        let mut counts = Vec::with_capacity(cells.len());
        for (&to, row) in self.bounds.iter().zip(cells.chunks(self.columns.len())) {
            for ((column, &cell), total) in self.columns.iter().zip(row).zip(&mut totals) {
                *total = total.saturating_add(cell);
                counts.push(Count {
                    kind: column.kind.first(),
                    combination: column.kind,
                    bases: column.bases.clone(),
                    lucas: column.pair.map(|pair| (pair.p, pair.q)),
                    from: self.plan.query().low,
                    to,
                    count: *total,
                });
            }
        }
        counts
    }
}
