//! The best sets of a given size, by branch and bound.
//!
//! Any failure of a set bounds its first failure from above. So every set is first tried on one
//! shared `pool` of likely failures, which `bounds` does in a few word operations for each. That
//! leaves a `shortlist` of the sets with the highest bounds. `settle` then finds their true first
//! failures by census, from the top down, until no bound that is left can beat those in hand.
//!
//! The pool decides only how long this takes: each set that is reported has been proved, and each
//! that is not has a failure that ranks it lower.

mod bounds;
mod settle;
mod shortlist;

use std::collections::BTreeSet;

use super::pool::Pool;
use super::screen::MAX_BASE;
use crate::control::{Control, Phase};
use crate::error::{Error, Result};
use crate::primes::sieve::Primes;
pub use shortlist::RankedSet;
use shortlist::Shortlist;

/// The first twelve primes already hold to 2^64, so larger sets leave little to rank.
pub(crate) const MAX_SIZE: usize = 32;
/// The screen takes some nanoseconds for a set at best, so this many take minutes to hours.
const MAX_SETS: u64 = 10_000_000_000;
/// The shortlist holds a few times as many sets in memory.
pub(crate) const MAX_TOP: usize = 1_000_000;

/// The pool grows until it bounds all sets but this many. The luckiest set can escape a pool far
/// beyond its first failure, and it has to be proved in any case.
const UNBOUNDED: usize = 8;
/// The least length of a shortlist. If it runs out, the screen has to be run again.
const SHORTLIST: usize = 1 << 14;

/// Finds the sets of Miller-Rabin bases of a given size that first fail the latest. Each set that it
/// reports has been proved.
///
/// ```
/// let best = korselt::BaseSearch::new(2, 100).prime_bases(true).run()?;
/// assert_eq!(best[0].bases(), [31, 73]);
/// assert_eq!(best[0].first_failure(), Some(9_080_191));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct BaseSearch {
    pub(super) size: usize,
    pub(super) max_base: u64,
    pub(super) prime_bases: bool,
    /// Without repeats.
    pub(super) with: Vec<u64>,
    pub(super) top: usize,
    pub(super) control: Control,
}

impl BaseSearch {
    /// Sets of `size` bases, from 1 to 32, that are chosen from 2 to `max_base`.
    pub fn new(size: usize, max_base: u64) -> Self {
        Self {
            size,
            max_base,
            prime_bases: false,
            with: Vec::new(),
            top: 1,
            control: Control::new(),
        }
    }

    /// Whether only primes are chosen.
    pub fn prime_bases(mut self, prime_bases: bool) -> Self {
        self.prime_bases = prime_bases;
        self
    }

    /// Bases that every set has, which count towards its size. They may be any bases.
    pub fn with(mut self, bases: impl IntoIterator<Item = u64>) -> Self {
        self.with = Vec::from_iter(BTreeSet::from_iter(bases));
        self
    }

    /// How many sets to report, from 1 to 1,000,000. The default is 1.
    pub fn top(mut self, top: usize) -> Self {
        self.top = top;
        self
    }

    /// Sets the back end, the progress reports and the means to cancel.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// The best sets, best first, and ties by ascending bases.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a setting outside its limits or for over 10^10 sets, and [`Error::Cancelled`].
    pub fn run(&self) -> Result<Vec<RankedSet>> {
        if !(1..=MAX_SIZE).contains(&self.size)
            || !(1..=MAX_TOP).contains(&self.top)
            || !(2..=MAX_BASE).contains(&self.max_base)
        {
            return Err(Error::invalid(format!(
                "a search takes a size from 1 to {MAX_SIZE}, a largest base from 2 to {MAX_BASE}, and a top from 1 to {MAX_TOP}"
            )));
        } else if !self.with.is_empty() {
            super::check_bases(&self.with)?;
        }
        self.run_with_shortlist(SHORTLIST.max(2 * self.top), &self.control)
    }

    pub(super) fn run_with_shortlist(
        &self,
        mut length: usize,
        control: &Control,
    ) -> Result<Vec<RankedSet>> {
        let choices = self.validate()?;
        // A single base fails early, and on numbers of every form.
        let mut pool = Pool::new(
            &self.with,
            self.size == 1,
            choices,
            &control.during(Phase::Pooling),
        )?;
        let (mut best, mut settled) = (Vec::new(), 0);
        loop {
            // The pool grows only the first time, so a longer list begins with the shorter one.
            let list = self.shortlist(&mut pool, length, control)?;
            while settled < list.len() {
                let rest = &list[settled..];
                let rivals = match best.get(self.top - 1) {
                    Some(last) => rest.partition_point(|set| set < last),
                    None => rest.len(),
                };
                if rivals == 0 {
                    return Ok(best);
                }
                // Batches double: large ones share more, and small ones raise the bar sooner.
                let batch = &rest[..rivals.min(self.top.max(settled))];
                control.note(format_args!("sets to prove: {}", batch.len()));
                best.extend(settle::settle(batch, pool.is_complete(), control)?);
                best.sort_unstable();
                best.truncate(self.top);
                settled += batch.len();
            }
            if list.len() < length {
                return Ok(best);
            }
            length *= 8;
        }
    }

    /// The `length` sets with the highest bounds, best first.
    fn shortlist(
        &self,
        pool: &mut Pool,
        length: usize,
        control: &Control,
    ) -> Result<Vec<RankedSet>> {
        loop {
            let patience = if pool.can_grow() {
                UNBOUNDED
            } else {
                usize::MAX
            };
            let list = Shortlist::new(&self.with, length, patience);
            let composites = pool.numbers().len();
            let screening = control.during(Phase::Screening { composites });
            bounds::screen(self, pool.numbers(), &list, &screening)?;
            if !list.is_given_up() {
                control.note(format_args!(
                    "every set screened on {composites} composites"
                ));
                return Ok(list.into_sorted());
            }
            pool.grow(&control.during(Phase::Pooling))?;
        }
    }

    /// How many bases of a set are left to choose.
    fn free(&self) -> usize {
        self.size - self.with.len()
    }

    /// The bases from `low` to `high` that may be chosen, ascending.
    fn choices(&self, low: u64, high: u64) -> impl Iterator<Item = u64> {
        let all: Box<dyn Iterator<Item = u64>> = match self.prime_bases {
            true => Box::new(Primes::new(low, high)),
            false => Box::new(low..=high),
        };
        all.filter(|base| !self.with.contains(base))
    }

    /// Checks that there are sets, and not too many. If several bases are free, gives the number
    /// of bases to choose from.
    fn validate(&self) -> Result<usize> {
        let (size, given) = (self.size, self.with.len());
        if given > size {
            return Err(Error::invalid(format!(
                "--with names {given} bases, which is more than --size {size}"
            )));
        }
        let free = self.free();
        // With one free base, the limit on the base is the limit on the sets.
        let needed = if free < 2 { free } else { usize::MAX };
        let mut count = 0;
        for _ in self.choices(2, self.max_base).take(needed) {
            count += 1;
            if binomial(count, free) > MAX_SETS {
                return Err(Error::invalid(
                    "that is more than 10^10 sets, the limit of a search: \
                     lower --max-base or --size, or use --prime-bases or --with",
                ));
            }
        }
        if count < free {
            return Err(Error::invalid(format!(
                "there is no set of {size} bases: --max-base {} leaves only {}",
                self.max_base,
                count + given
            )));
        }
        Ok(count)
    }
}

/// n choose k, which must fit a word.
fn binomial(n: usize, k: usize) -> u64 {
    let Some(rest) = n.checked_sub(k) else {
        return 0;
    };
    (1..=k as u128).fold(1, |ways, i| ways * (rest as u128 + i) / i) as u64
}
