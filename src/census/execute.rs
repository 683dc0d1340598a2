//! Runs work units on the Rayon pool: each is searched, classified and handed to the sink.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use super::by_order::{Forest, past_the_trees};
use super::by_sieve::{KnownPrimes, WindowSieve};
use super::choices::Choices;
use super::kind::Family;
use super::plan::Plan;
use super::query::Method;
use super::sink::Sink;
use super::unit::{Branches, Unit, Yield};
use crate::arith::Width;
use crate::control::{Control, humane, lock};
use crate::error::{Error, Result};
use crate::parallel;
use crate::primes::count;

/// The first slice to need a factorisation makes it for the others too. Counting only so many slices
/// as gaining by it keeps that one short.
const MOST_SHARING: u64 = 8;

impl Plan {
    /// Runs every unit, and gives the sink back.
    pub(crate) fn run<E: From<Error> + Send, S: Sink<E>>(
        &self,
        sink: S,
        control: &Control,
    ) -> Result<S, E> {
        self.run_units(&Vec::from_iter(0..self.units()), &sink, control)?;
        Ok(sink)
    }

    /// Runs these units, and hands each one's yield to the sink on the thread that found it.
    pub(crate) fn run_units<E: From<Error> + Send>(
        &self,
        units: &[usize],
        sink: &dyn Sink<E>,
        control: &Control,
    ) -> Result<(), E> {
        control.check()?;
        let (methods, cpu, count) = (self.methods(), control.cpu().name(), units.len());
        control.note(format_args!(
            "method {methods}, back end {cpu}, {count} work units"
        ));
        let start = Instant::now();
        let total: f64 = units.iter().map(|&unit| self.cost(unit) as f64).sum();
        warn_if_long(
            total,
            units.iter().any(|&unit| self.cost(unit) == u64::MAX),
            control,
        );
        // In microseconds, of which a word holds half a million years.
        let meter = control.meter((total / 1000.0) as u64);
        let runner = Runner::new(self, units, control);
        let run = |&unit: &usize| {
            sink.add(unit, &runner.run(unit)?)?;
            meter.count(self.cost(unit).div_ceil(1000));
            Ok::<(), E>(())
        };
        for stage in schedule(self, units).chunk_by(|&a, &b| may_overlap(self, a, b)) {
            parallel::each(stage, run)?;
        }
        let seconds = start.elapsed().as_secs_f64();
        control.note(format_args!("work units: {seconds:.3} s"));
        Ok(())
    }
}

/// Tells of work of so many nanoseconds, or of `more`, if nobody would wait for it at a terminal.
fn warn_if_long(nanoseconds: f64, more: bool, control: &Control) {
    if nanoseconds < 30.0 * 86_400e9 {
        return;
    }
    let time = humane(nanoseconds / 1e9);
    let about = if more { "more than" } else { "about" };
    control.warn(format_args!(
        "this census will take {about} {time} on one core, by a rough estimate. `korselt census` can \
         save its work with --dir DIR, and share it among machines with --shard I/N"
    ));
}

/// Partition by partition, so that few tables are needed at once. Within one the units are taken in
/// steps of the golden ratio: then the finished ones are at all times a fair sample of the rest, and
/// the errors of the cost model cancel out of the estimated time.
fn schedule(plan: &Plan, units: &[usize]) -> Vec<usize> {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let key = |&unit: &usize| (plan.unit(unit).0, GOLDEN.wrapping_mul(unit as u64), unit);
    let mut keyed = Vec::from_iter(units.iter().map(key));
    keyed.sort_unstable();
    keyed.into_iter().map(|(.., unit)| unit).collect()
}

/// Whether two units may run at the same time. Above 2^64 a tree can take so much memory that there
/// is room for only one.
fn may_overlap(plan: &Plan, a: usize, b: usize) -> bool {
    !plan.is_wide
        || match [a, b].map(|unit| plan.unit(unit)) {
            [(_, Unit::Window { .. }), (_, Unit::Window { .. })] => true,
            [a, b] => a.0 == b.0,
        }
}

/// What the units of one partition share. It is built by the first unit that needs it.
#[derive(Default)]
struct Searches {
    tree: OnceLock<Result<Forest>>,
    sieve: OnceLock<WindowSieve>,
}

struct Runner<'a> {
    plan: &'a Plan,
    control: &'a Control,
    /// How many slices of each partition's anchors this process runs. They share what it factors.
    slices: HashMap<(usize, (u64, u64)), u64>,
    /// The searches of the latest partition. Those of earlier ones go with their last running unit.
    latest: Mutex<(usize, Arc<Searches>)>,
    known: KnownPrimes,
}

impl<'a> Runner<'a> {
    fn new(plan: &'a Plan, units: &[usize], control: &'a Control) -> Self {
        let mut slices = HashMap::new();
        for &unit in units {
            if let (partition, Unit::Branches(slice @ Branches { smooth: false, .. })) =
                plan.unit(unit)
            {
                *slices.entry((partition, slice.anchors)).or_default() += 1;
            }
        }
        Self {
            slices,
            plan,
            control,
            latest: Mutex::default(),
            known: KnownPrimes::new(plan.passes.len()),
        }
    }

    fn run(&self, number: usize) -> Result<Yield> {
        self.control.check()?;
        let (index, unit) = self.plan.unit(number);
        let (pass, mut found) = (self.plan.class(index).0, Yield::default());
        if let (Family::Primes, Unit::Window { low, high }) = (&pass.family, unit) {
            if pass.keeps(|| 1) {
                let (low, high) = (low.low(), high.low());
                let two_is_left_out = low == 2 && !pass.even;
                let count = match self.plan.uses(Method::Auto) && count::formula_pays(low, high) {
                    // The census's progress goes by whole units.
                    true => count::by_formula(low, high, &self.control.clone().on_progress(drop))?,
                    false => count::count_here(low, high, self.control)?,
                };
                found.primes = count - u64::from(two_is_left_out);
            }
            return Ok(found);
        }
        let mut candidates = self.search(index, unit)?;
        candidates.sort_unstable();
        for n in candidates {
            pass.classify(n, &mut found.hits);
        }
        Ok(found)
    }

    /// Composites of the unit, each once: all those of its pass's family, and perhaps others.
    fn search(&self, index: usize, unit: Unit) -> Result<Vec<u128>> {
        let ((pass, class), searches) = (self.plan.class(index), self.searches(index));
        let range = self
            .plan
            .query()
            .range()
            .expect("an empty range has no units");
        match unit {
            Unit::Branches(branches) => {
                let tree = searches.tree.get_or_init(|| {
                    let rule = pass.rules().swap_remove(class);
                    Forest::new(rule, pass.partner.as_ref(), range, self.control)
                });
                let tree = tree.as_ref().map_err(Error::clone)?;
                let sharing = match branches.smooth {
                    true => 1,
                    false => self.slices[&(index, branches.anchors)].min(MOST_SHARING),
                };
                match self.plan.is_wide {
                    true => tree.candidates::<u128>(branches, sharing, self.control),
                    false => tree.candidates::<u64>(branches, sharing, self.control),
                }
            }
            Unit::Window { low, high } if class > 0 => {
                let choices = Choices::of(&pass.family).expect("only endless classes leave a rest");
                let found = past_the_trees(choices, class, (low.low(), high.low()), self.control)?;
                Ok(found.into_iter().map(u128::from).collect())
            }
            Unit::Window { low, high } => {
                let sieve = searches
                    .sieve
                    .get_or_init(|| WindowSieve::new(pass, range.1));
                match self.plan.is_wide {
                    true => sieve.survivors(low, high, &self.known, self.control),
                    false => sieve.survivors(low.low(), high.low(), &self.known, self.control),
                }
            }
        }
    }

    fn searches(&self, partition: usize) -> Arc<Searches> {
        let mut latest = lock(&self.latest);
        if latest.0 != partition {
            *latest = (partition, Arc::default());
        }
        Arc::clone(&latest.1)
    }
}
