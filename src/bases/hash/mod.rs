//! Tables of hashed bases: for each bucket, the least base that no composite in it passes.
//!
//! The plain way is a census for every base up to the largest in the table. Here each bucket has a
//! pool of composites, and the screen moves its base up to the first that none of them passes. Only
//! that base gets a census. All that the census finds joins the pools of all the buckets, so a base
//! that still stands after its own census is proved, and every lesser base has a failure in the pool.
//!
//! A census finds each composite with the chance that a base lies about it. So the pools soon hold
//! the numbers that matter most, the likeliest first, and few bases get a census in vain.
//!
//! With fixed bases, one census or list fills the pools for good. If a typical base lets k composites of a bucket
//! through, about one base in e^k serves it. So the buckets are by default enough to bring k down to about ten.

mod list;
mod source;
mod table;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashSet};

pub use table::HashedTest;
use table::{TRIAL_PRIMES, bucket};

use super::pool::Pool;
use super::screen::{BaseScreen, MAX_BASE};
use super::{check_bases, joint_census, passes, skipping_failures, strong_to};
use crate::control::{Control, humane};
use crate::error::{Error, Result};
use crate::parallel;

/// The bases that are screened at once, at most. A bucket begins with fewer, as it may need few.
const BLOCK: u64 = 1 << 14;
/// The most censuses between two screenings. More would learn less from each other.
const BATCH: usize = 256;

/// Bases that let about as many composites through as most do.
const TYPICAL_BASES: [u64; 3] = [1009, 10_006, 30_011];
/// Censuses of more seconds than this on one core get a warning.
const LONG: f64 = 120.0;

/// Finds a table of hashed bases that makes one more Miller-Rabin test exact below a bound.
///
/// ```
/// use korselt::HashSearch;
///
/// let test = HashSearch::new(30_000_000, 3).with([2]).run()?;
/// assert_eq!(test.table(), [181, 34, 11]);
/// assert_eq!(test.is_prime(1_373_653), Some(false));
/// assert!(test.to_c().contains("bool is_prime(uint64_t n)"));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct HashSearch {
    below: u128,
    /// `None` leaves it to the search.
    buckets: Option<u32>,
    with: Vec<u64>,
    max_base: u64,
    control: Control,
}

impl HashSearch {
    /// Each bucket takes some words of memory, even if it is empty.
    pub(crate) const MAX_BUCKETS: u32 = 1 << 20;

    /// A table for n < `below`, which is from 1 to 2^64, with 1 to 2^20 buckets.
    pub fn new(below: u128, buckets: u32) -> Self {
        Self {
            buckets: Some(buckets),
            ..Self::below(below)
        }
    }

    /// The same with a number of buckets that the search chooses: a power of 2, about the least that serves.
    pub fn below(below: u128) -> Self {
        Self {
            below,
            buckets: None,
            with: Vec::new(),
            max_base: u16::MAX.into(),
            control: Control::new(),
        }
    }

    /// Up to 1,000 bases that the test runs on every n, in this order, before the one from the table.
    pub fn with(mut self, bases: impl IntoIterator<Item = u64>) -> Self {
        let mut seen = HashSet::new();
        self.with = bases
            .into_iter()
            .filter(|&base| seen.insert(base))
            .collect();
        self
    }

    /// The largest base that the table may hold, from 2 to 10^10. The default is 65,535.
    pub fn max_base(mut self, base: u64) -> Self {
        self.max_base = base;
        self
    }

    /// Sets the back end, the progress reports and the means to cancel.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Finds the least base for each bucket, and proves it by a census.
    ///
    /// # Errors
    ///
    /// [`Error::Exhausted`] if some bucket has no base up to the largest allowed; [`Error::Invalid`]
    /// for a setting outside its limits; [`Error::Cancelled`].
    pub fn run(&self) -> Result<HashedTest> {
        self.validate()?;
        let seconds = |bases| {
            strong_to(bases, 1..self.below.max(2))
                .control(self.control.clone())
                .seconds()
        };
        if !self.with.is_empty() {
            // This comes before any census, so that a hopeless request most often ends at once.
            if let Some(buckets) = self.buckets {
                BucketPools::new(self, buckets, self.likely()?.numbers()).screen()?;
            }
            self.warn_if_long(
                seconds(&self.with)?,
                "a finished list of the pseudoprimes can take its place",
            );
            // Only the failures of the fixed bases reach the table, so these are all that matter.
            return self.table_for(&self.failures(&self.with, self.control.clone())?, false);
        }
        let advice = "a fixed base would leave one census in place of hundreds";
        // Some five bases get a census for each bucket.
        let guess = self
            .buckets
            .unwrap_or(((self.below as f64).powf(0.4) / 30.0) as u32 + 1);
        self.warn_if_long(
            seconds(&TYPICAL_BASES[..1])? * f64::from(5 * guess.min(10_000)),
            advice,
        );
        self.table_for(self.likely()?.numbers(), false)
    }

    /// Like [`run`](Self::run), but a complete list of the strong or the Fermat pseudoprimes to the one base
    /// of [`with`](Self::with) takes the place of the census. It may come in any order, and go beyond the
    /// bound. The proof then rests on that list, which is checked as a
    /// [`PseudoprimeTable`](crate::PseudoprimeTable) is.
    ///
    /// ```
    /// let list = [2047, 3277, 4033, 4681, 8321];
    /// let test = korselt::HashSearch::below(10_000).with([2]).run_on(list)?;
    /// assert_eq!(test.table(), [3]);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and [`Error::Invalid`] if the list is seen to be wrong.
    pub fn run_on(&self, list: impl IntoIterator<Item = u64>) -> Result<HashedTest> {
        self.validate()?;
        let &[base] = &self.with[..] else {
            return Err(Error::invalid(
                "a list of pseudoprimes needs exactly one fixed base, to which they belong",
            ));
        };
        let mut failures = list::strong_ones(list.into_iter(), (base, self.below), &self.control)?;
        failures.extend(skipping_failures(&self.with));
        self.table_for(&failures, true)
    }

    fn warn_if_long(&self, seconds: f64, advice: &str) {
        if seconds > LONG {
            let time = humane(seconds);
            (self.control).warn(format_args!("the proof of this table will take about {time} on one core, by a rough estimate: {advice}"));
        }
    }

    /// The likeliest failures of the fixed bases.
    fn likely(&self) -> Result<Pool<'_>> {
        let mut likely = Pool::new(&self.with, false, 1, &self.control)?;
        while likely.reach() < self.below && likely.can_grow() {
            likely.grow(&self.control)?;
        }
        Ok(likely)
    }

    /// The table for some composites that pass the fixed bases. If there are fixed bases, they are all.
    fn table_for(&self, composites: &[u64], rests_on_list: bool) -> Result<HashedTest> {
        let mut buckets = self
            .buckets
            .map_or_else(|| self.fewest_buckets(composites), Ok)?;
        loop {
            let mut pools = BucketPools::new(self, buckets, composites);
            let screened = pools.screen();
            match screened.and_then(|()| {
                if self.with.is_empty() {
                    self.settle(&mut pools)
                } else {
                    Ok(())
                }
            }) {
                Err(Error::Exhausted(_))
                    if self.buckets.is_none() && buckets < Self::MAX_BUCKETS =>
                {
                    buckets *= 2
                }
                ending => {
                    let table = pools.buckets.iter().map(|bucket| bucket.base).collect();
                    let (last, with) = ((self.below - 1) as u64, self.with.clone());
                    return ending.map(|()| HashedTest {
                        last,
                        with,
                        table,
                        rests_on_list,
                    });
                }
            }
        }
    }

    /// If a typical base lets k composites of a bucket through, about one base in e^k serves it. So k must
    /// stay below the logarithm of the largest base.
    fn fewest_buckets(&self, composites: &[u64]) -> Result<u32> {
        let mut passed = 0;
        for base in TYPICAL_BASES {
            let own = (self.with.is_empty())
                .then(|| self.failures(&[base], self.control.silent()))
                .transpose()?;
            let is_let_through = |&n: &u64| (self.looks_up(n) && passes(n, base)).then_some(());
            passed +=
                parallel::filter_map(own.as_deref().unwrap_or(composites), &is_let_through).len();
        }
        let buckets = passed / TYPICAL_BASES.len() * 3 / 2 / self.max_base.ilog2() as usize;
        Ok(buckets.next_power_of_two().min(Self::MAX_BUCKETS as usize) as u32)
    }

    /// Whether the test would look up a base for this n, if it passes the fixed ones.
    fn looks_up(&self, n: u64) -> bool {
        u128::from(n) < self.below && TRIAL_PRIMES.iter().all(|&p| !n.is_multiple_of(p))
    }

    /// Takes censuses of the bases that stand, and screens again, until each has had its own.
    fn settle(&self, pools: &mut BucketPools) -> Result<()> {
        let silent = self.control.silent();
        let mut counted = BTreeSet::new();
        loop {
            let (mut wanted, mut done) = (BTreeSet::new(), 0);
            for bucket in &mut pools.buckets {
                if counted.contains(&bucket.base) {
                    bucket.pool = None;
                    done += 1;
                } else {
                    wanted.insert(bucket.base);
                }
            }
            self.control
                .advance(f64::from(done) / pools.buckets.len() as f64);
            self.control.note(format_args!(
                "censuses: {}, composites in the pools: {}, buckets proved: {done}",
                counted.len(),
                pools.known.len()
            ));
            if wanted.is_empty() {
                return Ok(());
            }
            // Batches double, as the first censuses teach the most.
            let size = counted.len().clamp(1, BATCH);
            let batch: Vec<u64> = wanted.into_iter().take(size).collect();
            for failures in
                parallel::try_map(&batch, |&base| self.failures(&[base], silent.clone()))?
            {
                pools.add(&failures);
            }
            counted.extend(batch);
            pools.screen()?;
        }
    }

    /// Every failure of these bases below the bound, and perhaps some above it.
    fn failures(&self, bases: &[u64], control: Control) -> Result<Vec<u64>> {
        let mut failures = joint_census(bases, 1..self.below.max(2), control)?;
        failures.extend(skipping_failures(bases));
        Ok(failures)
    }

    fn validate(&self) -> Result<()> {
        let (below, buckets, max_base) = (self.below, self.buckets.unwrap_or(1), self.max_base);
        let fault = if !(1..=1 << 64).contains(&below) {
            format!("the bound of a hashed table must be from 1 to 2^64, not {below}")
        } else if !(1..=Self::MAX_BUCKETS).contains(&buckets) {
            format!("the buckets must number from 1 to 2^20, not {buckets}")
        } else if !(2..=MAX_BASE).contains(&max_base) {
            format!("the largest base must be from 2 to 10^10, not {max_base}")
        } else if self.with.is_empty() {
            return Ok(());
        } else {
            return check_bases(&self.with);
        };
        Err(Error::Invalid(fault))
    }
}

/// The composites that are known to reach the table, dealt among the buckets.
struct BucketPools<'a> {
    search: &'a HashSearch,
    buckets: Vec<HashBucket>,
    /// Every number that has joined a pool, if there are no fixed bases and so numbers come again.
    known: HashSet<u64>,
}

#[derive(Clone)]
struct HashBucket {
    /// Every lesser base has a failure in this bucket.
    base: u64,
    /// It is dropped once the base is proved.
    pool: Option<Vec<u64>>,
}

impl<'a> BucketPools<'a> {
    fn new(search: &'a HashSearch, buckets: u32, composites: &[u64]) -> Self {
        let empty = HashBucket {
            base: 2,
            pool: Some(Vec::new()),
        };
        let mut pools = Self {
            search,
            buckets: vec![empty; buckets as usize],
            known: HashSet::new(),
        };
        pools.add(composites);
        pools
    }

    /// Takes in those of the composites that the test would look up. They pass its fixed bases.
    fn add(&mut self, composites: &[u64]) {
        let count = self.buckets.len();
        for &n in composites {
            if self.search.looks_up(n)
                && let Some(pool) = &mut self.buckets[bucket(n, count)].pool
                && (!self.search.with.is_empty() || self.known.insert(n))
            {
                pool.push(n);
            }
        }
    }

    /// Moves each bucket's base up to the first that its pool does not refute.
    fn screen(&mut self) -> Result<()> {
        let HashSearch {
            max_base, control, ..
        } = self.search;
        let stuck = parallel::each(self.buckets.iter_mut().enumerate(), |(index, bucket)| {
            bucket
                .advance(*max_base, control)
                .then_some(())
                .ok_or(index)
        });
        control.check()?;
        stuck.map_err(|index| {
            Error::Exhausted(format!(
                "no base up to {max_base} serves bucket {index}: use more buckets, or allow larger \
                 bases"
            ))
        })
    }
}

impl HashBucket {
    /// Whether a base up to `max_base` stands. It is false, too, if the work is cancelled.
    fn advance(&mut self, max_base: u64, control: &Control) -> bool {
        let Some(pool) = &self.pool else {
            return true;
        };
        while self.base <= max_base && !control.is_cancelled() {
            let length = self.base.min(BLOCK);
            let (low, high) = (self.base, max_base.min(self.base + length));
            let screen = BaseScreen::new(pool, length);
            let failure = screen.block(low, high);
            let standing = (low..=high).find(|&base| failure(base).is_none());
            self.base = standing.unwrap_or(high + 1);
            if standing.is_some() {
                return true;
            }
        }
        false
    }
}
