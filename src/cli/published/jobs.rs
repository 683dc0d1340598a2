//! Recomputes the figures of many claims from as few censuses as will do.
//!
//! Strong pseudoprimes are Euler pseudoprimes, those are Fermat pseudoprimes, and whatever passes
//! several bases passes each. So the list of one base holds the numbers of nearly every row about
//! that base, and the definitions pick them out. Primes are too many to list: they are counted once,
//! from each bound to the next.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use super::claim::{Claim, Sequence, short_form};
use crate::bases::BaseSet;
use crate::census::exact::factors;
use crate::census::{Census, Column, Kind, MAX_BOUND, Residues, Sink, Steps, Yield};
use crate::control::{Control, Progress, lock};
use crate::error::{Error, Result};
use crate::parallel;

/// A piece of work, and the claims that rest on it, as indices.
#[derive(Debug)]
pub(super) struct Job {
    pub(super) work: Work,
    /// The largest reach of its claims.
    pub(super) bound: u128,
    claims: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Work {
    /// The numbers of a column, in some classes or in all.
    List(Column, Option<Residues>),
    Primes,
    /// The first failure of these bases.
    Verify(Vec<u64>),
}

impl Work {
    /// The least work that settles a claim.
    fn of(claim: &Claim) -> Self {
        match claim {
            Claim::FirstFailure { bases, .. } | Claim::Holds { bases, .. } => {
                Self::Verify(bases.clone())
            }
            Claim::Count { series, .. } if series.column.kind == Kind::Prime => Self::Primes,
            Claim::Count { series, .. } => {
                Self::List(series.column.clone(), series.residues.clone())
            }
        }
    }

    /// Whether this work yields all that `other` would, to the same bound.
    fn includes(&self, other: &Self) -> bool {
        let (Self::List(wide, kept), Self::List(narrow, wanted)) = (self, other) else {
            return self == other;
        };
        narrow.kind.widening().any(|wider| wider == wide.kind)
            && (kept.is_none() || kept == wanted)
            && wide.pair == narrow.pair
            && wide
                .bases
                .iter()
                .all(|base| narrow.bases.binary_search(base).is_ok())
    }

    /// How narrow a list is: by how many bases it has, and by how many kinds include its own.
    fn narrowness(&self) -> (usize, usize) {
        match self {
            Self::List(column, kept) => (
                column.bases.len(),
                column.kind.widening().count() + kept.iter().len(),
            ),
            _ => (0, 0),
        }
    }
}

/// The jobs that settle all the claims. None includes another.
pub(super) fn plan(claims: &[&Claim]) -> Vec<Job> {
    let mut alike: BTreeMap<Work, Vec<usize>> = BTreeMap::new();
    for (index, claim) in claims.iter().enumerate() {
        alike.entry(Work::of(claim)).or_default().push(index);
    }
    let job = |(work, indices): (Work, Vec<usize>)| Job {
        work,
        bound: indices
            .iter()
            .map(|&at| claims[at].reach())
            .fold(0, u128::max),
        claims: indices,
    };
    let mut wanted: Vec<Job> = alike.into_iter().map(job).collect();
    // A job now comes after all that include it.
    wanted.sort_by_key(|job| (job.work.narrowness(), Reverse(job.bound)));
    let mut jobs: Vec<Job> = Vec::new();
    for job in wanted {
        let serves = |host: &&mut Job| host.bound >= job.bound && host.work.includes(&job.work);
        match jobs.iter_mut().find(serves) {
            Some(host) => host.claims.extend(job.claims),
            None => jobs.push(job),
        }
    }
    jobs
}

/// The true count or first failure for each claim. A first failure is looked for as far as `max`,
/// which no claim may pass, and is `None` if the set holds that far or as far as the claim asks.
pub(super) fn figures(
    claims: &[&Claim],
    max: u128,
    control: &Control,
) -> Result<Vec<Option<u128>>> {
    let jobs = plan(claims);
    let total: f64 = jobs.iter().map(Job::cost).sum();
    let (mut figures, mut done) = (vec![None; claims.len()], 0.0);
    for job in &jobs {
        let cost = job.cost();
        let control = control.map_progress(move |progress| {
            // A proof starts again from 0 at each bound, so it counts only once it is done.
            let is_proof = progress.proved_below.is_some();
            let fraction = if is_proof { 0.0 } else { progress.fraction };
            Progress {
                phase: None,
                fraction: (done + cost * fraction) / total,
                proved_below: None,
            }
        });
        control.note(format_args!("{job}, for {} rows", job.claims.len()));
        let own: Vec<&Claim> = job.claims.iter().map(|&at| claims[at]).collect();
        let found = match &job.work {
            Work::List(column, kept) => {
                let mut census = Census::up_to(job.bound)
                    .combinations([column.kind])
                    .control(control.clone());
                if let Some(pair) = column.pair {
                    census = census.lucas(pair.p, pair.q);
                }
                if let Some(kept) = kept {
                    census = census.modulo(kept.modulus, kept.classes.clone());
                }
                if column.kind.has_bases() {
                    census = census.bases(column.bases.iter().copied()).joint(true);
                }
                let counter = Counter {
                    claims: &own,
                    column,
                    waiting: Mutex::default(),
                    totals: Mutex::new(vec![0; own.len()]),
                };
                census.plan()?.run(counter, &control)?.finish()
            }
            Work::Primes => count_primes(&own, job.bound, &control)?,
            Work::Verify(bases) => first_failures(&own, bases, job.bound, max, control)?,
        };
        for (&at, figure) in job.claims.iter().zip(found) {
            figures[at] = figure;
        }
        done += cost;
    }
    Ok(figures)
}

impl Job {
    /// Rough seconds on one core. Only the progress bar depends on it.
    fn cost(&self) -> f64 {
        let x = self.bound as f64;
        let census = (x / 1e12).powf(0.7);
        1e-3 + match &self.work {
            Work::Primes => (x / 1e15).powf(0.65),
            Work::Verify(_) => census / 10.0,
            Work::List(column, _) => match (column.kind.first(), column.pair) {
                (Kind::Carmichael | Kind::LucasCarmichael, _) => census / 10.0,
                (Kind::Bpsw, _) => census / 10.0,
                _ if column.kind.has_bases() => census / column.bases.len() as f64,
                (_, Some(_)) => 2.0 * census,
                (_, None) => 8.0 * census,
            },
        }
    }
}

impl std::fmt::Display for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.work {
            Work::List(column, _) => write!(f, "census of {column}"),
            Work::Primes => write!(f, "count of the primes"),
            Work::Verify(bases) => write!(f, "proof of {bases:?}"),
        }?;
        write!(f, " to {}", short_form(self.bound))
    }
}

/// The series, the last number before the range and the bound of each claim,
/// all of which are counts.
fn counts<'a>(claims: &'a [&Claim]) -> impl Iterator<Item = (&'a Sequence, u128, u128)> {
    claims.iter().map(|claim| match claim {
        Claim::Count {
            series,
            from,
            bound,
            ..
        } => (series, from - 1, *bound),
        _ => unreachable!("the plan gives base sets jobs of their own"),
    })
}

/// The sink for a column's census, which has every member of each claim's series. It counts the numbers
/// batch by batch, so its memory does not grow with the bound.
struct Counter<'a> {
    claims: &'a [&'a Claim],
    column: &'a Column,
    waiting: Mutex<Vec<u128>>,
    totals: Mutex<Vec<u128>>,
}

impl Sink<Error> for Counter<'_> {
    fn add(&self, _: usize, found: &Yield) -> Result<()> {
        const BATCH: usize = 1 << 16;
        let mut waiting = lock(&self.waiting);
        waiting.extend(found.hits.iter().map(|hit| hit.n()));
        if waiting.len() >= BATCH {
            let batch = std::mem::take(&mut *waiting);
            drop(waiting);
            self.count(batch);
        }
        Ok(())
    }
}

impl Counter<'_> {
    fn count(&self, mut batch: Vec<u128>) {
        batch.sort_unstable();
        let counts = count_in_list(self.claims, (self.column, &batch));
        for (total, count) in lock(&self.totals).iter_mut().zip(counts) {
            *total += count;
        }
    }

    fn finish(self) -> Vec<Option<u128>> {
        let last = std::mem::take(&mut *lock(&self.waiting));
        self.count(last);
        lock(&self.totals).iter().copied().map(Some).collect()
    }
}

/// How many of some ascending numbers of the `listed` column each claim counts.
fn count_in_list(claims: &[&Claim], (listed, list): (&Column, &[u128])) -> Vec<u128> {
    let up_to = |numbers: &[u128], bound| numbers.partition_point(|&n| n <= bound);
    let (mut reach, mut factored) = (HashMap::new(), 0);
    for (series, _, bound) in counts(claims) {
        let end = up_to(list, bound);
        reach
            .entry(series)
            .and_modify(|most| *most = end.max(*most))
            .or_insert(end);
        factored = factored.max(series.factors.map_or(0, |_| end));
    }
    let factors = parallel::filter_map(&list[..factored], &|&n| Some(factors(n).len() as u32));
    let members = |(series, end): (&'_ Sequence, usize)| {
        let has_factors = |&at: &usize| series.factors.is_none_or(|k| k == factors[at]);
        let numbers = Vec::from_iter((0..end).filter(has_factors).map(|at| list[at]));
        let is_member = |&n: &u128| {
            series.residues.as_ref().is_none_or(|kept| kept.hold(n))
                && (n % 2 == 1 || !series.odd)
                && (&series.column == listed || series.column.holds(n))
        };
        parallel::filter_map(&numbers, &|&n| Some(n).filter(is_member))
    };
    let members: HashMap<_, _> = reach
        .into_iter()
        .map(|entry| (entry.0, members(entry)))
        .collect();
    counts(claims)
        .map(|(series, before, bound)| {
            let members = &members[series];
            (up_to(members, bound) - up_to(members, before)) as u128
        })
        .collect()
}

fn count_primes(claims: &[&Claim], last: u128, control: &Control) -> Result<Vec<Option<u128>>> {
    let ends = counts(claims).flat_map(|(_, before, bound)| [(before, 0), (bound, 0)]);
    let mut primes: BTreeMap<u128, u128> = ends.collect();
    let (mut counted, mut total) = (0, 0);
    // The formula's time grows as about the 2/3 power.
    let share = move |bound: u128| (bound as f64 / last as f64).powf(2.0 / 3.0);
    for (&bound, count) in primes.range_mut(1..) {
        let control = control.map_progress(move |progress| Progress {
            fraction: share(counted) + progress.fraction * (share(bound) - share(counted)),
            ..progress
        });
        let census = Census::up_to(bound).from(counted + 1).kinds([Kind::Prime]);
        let rows = census.steps(Steps::None).control(control).count()?;
        total += rows.iter().map(|row| u128::from(row.count)).sum::<u128>();
        (counted, *count) = (bound, total);
    }
    let count = |(series, before, bound): (&Sequence, u128, u128)| match series.factors {
        None | Some(1) => {
            primes[&bound] - primes[&before] - u128::from(series.odd && before < 2 && bound >= 2)
        }
        Some(_) => 0,
    };
    Ok(counts(claims).map(count).map(Some).collect())
}

fn first_failures(
    claims: &[&Claim],
    bases: &[u64],
    reach: u128,
    max: u128,
    control: Control,
) -> Result<Vec<Option<u128>>> {
    // If a claimed failure is none, the true one lies further on.
    let wants_failure = claims.iter().any(|claim| claim.figure().is_some());
    let last = if wants_failure { max } else { reach };
    let set = BaseSet::new(bases.iter().copied()).below((last + 1).min(MAX_BOUND));
    let range = set.suspect(reach).control(control).verify_wide()?;
    let failure = range.first_failure();
    let figure =
        |claim: &&Claim| failure.filter(|&n| claim.figure().is_some() || n <= claim.reach());
    Ok(claims.iter().map(figure).collect())
}
