//! A run's directory: opening it, doing the units that it lacks, and finishing it.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::drafts::Drafts;
use super::finished::{self, Finished};
use super::journal::{Journal, Recorder};
use super::ledger::{self, Gap, Ledger};
use super::stored_plan::{self, StoredPlan};
use super::{Shard, UNITS, cannot};
use crate::census::{Method, Plan, Query, Tally};
use crate::cli::present::{Parameters, Sorter, Stop};
use crate::{Control, Error};

/// A directory with a whole plan in it.
pub(crate) struct Directory {
    path: PathBuf,
    stored: StoredPlan,
}

impl Directory {
    /// Opens the run in `path`, which must be of this query and method, or starts one if there is
    /// none. Only then is `plan` called, for a small shard can cost little more than planning.
    pub(crate) fn open_or_start(
        path: &Path,
        (query, method): (&Query, Method),
        plan: impl FnOnce() -> Result<Plan, Error>,
        control: &Control,
    ) -> Result<Self, Stop> {
        if path.exists() && !path.is_dir() {
            return Err(refusal(path, "is not a directory"));
        }
        let asked = Parameters::of(query, method);
        // What is seen before the plan is sought cannot be the work of a process that starts
        // meanwhile, for that stores its plan first.
        let journals = ledger::journals(path)?;
        let is_ours = path.join(UNITS).exists();
        let names = finished::FILES.into_iter().chain([stored_plan::FILE]);
        let in_the_way = names.into_iter().find(|name| path.join(name).exists());
        let stored = match StoredPlan::load(path)? {
            Some(stored) => stored,
            None => {
                let fresh = StoredPlan::new(plan()?, method);
                std::fs::create_dir_all(path).map_err(cannot("create the directory", path))?;
                if let (Some(name), false) = (in_the_way, is_ours) {
                    return Err(refusal(
                        path,
                        &format!("holds a {name} but no run, and a run would replace that file"),
                    ));
                }
                if Ledger::read(path, &fresh, journals, None, &(), control)?.is_foreign() {
                    return Err(refusal(
                        path,
                        "has lost both copies of its plan.json, and its units are not of the plan \
                         that this command makes: use the command and the release that began the run",
                    ));
                }
                fresh.store(path)?
            }
        };
        if let Some(differences) = stored.parameters.differences(&asked) {
            return Err(refusal(
                path,
                &format!("holds a run with other parameters: it has {differences}"),
            ));
        }
        Ok(Self {
            path: path.to_owned(),
            stored,
        })
    }

    /// Opens the run in `path`, whatever its parameters.
    pub(crate) fn open(path: &Path) -> Result<Self, Stop> {
        std::fs::read_dir(path).map_err(cannot("read the directory", path))?;
        match StoredPlan::load(path)? {
            Some(stored) => Ok(Self {
                path: path.to_owned(),
                stored,
            }),
            None if path.join(UNITS).exists() => Err(refusal(
                path,
                "has no whole plan.json: the census command of any of its shards makes it again",
            )),
            None => Err(refusal(path, "holds no run: it has no plan.json")),
        }
    }

    pub(crate) fn query(&self) -> &Query {
        self.stored.plan.query()
    }

    pub(crate) fn parameters(&self) -> &Parameters {
        &self.stored.parameters
    }

    /// Does the units of `shard` that are not saved yet.
    pub(crate) fn run_shard(&self, shard: Shard, control: &Control) -> Result<(), Stop> {
        let journal = Journal::open(&self.path, shard, control)?;
        self.work(shard, &journal, control)
    }

    /// Does whatever is left of the whole run, which may be nothing.
    pub(crate) fn complete(&self, control: &Control) -> Result<Finished, Stop> {
        if let Some(finished) = Finished::open(&self.path, &self.stored, control)? {
            control.note(format_args!(
                "the run in '{}' has finished",
                self.path.display()
            ));
            return Ok(finished);
        }
        let journal = Journal::open(&self.path, Shard::WHOLE, control)?;
        self.work(Shard::WHOLE, &journal, control)?;
        self.finish(&journal, control)?.map_err(|_| {
            refusal(
                &self.path,
                "has lost units that were saved in it: the same command does them again",
            )
        })
    }

    /// Writes the result if every unit is saved, and otherwise says which shards lack some.
    pub(crate) fn merge(&self, control: &Control) -> Result<Result<Finished, Vec<Gap>>, Stop> {
        self.finish(&Journal::open(&self.path, Shard::WHOLE, control)?, control)
    }

    /// The units of `shard` that are not saved, and how many it has in all.
    fn left_of(
        &self,
        shard: Shard,
        own: &Journal,
        control: &Control,
    ) -> Result<(Vec<usize>, usize), Stop> {
        // The other shards of the same split have none of its units, and there may be thousands.
        let mut journals = ledger::journals(&self.path)?;
        journals.retain(|&other| other == shard || other.of() != shard.of());
        let ledger = Ledger::read(&self.path, &self.stored, journals, Some(own), &(), control)?;
        let owners = shard.split(&self.stored.plan).enumerate();
        let mut units: Vec<usize> = owners
            .filter(|&(_, owner)| owner == shard)
            .map(|(unit, _)| unit)
            .collect();
        let all = units.len();
        units.retain(|&unit| !ledger.has(unit));
        Ok((units, all))
    }

    fn work(&self, shard: Shard, journal: &Journal, control: &Control) -> Result<(), Stop> {
        let (left, all) = self.left_of(shard, journal, control)?;
        control.note(format_args!(
            "units: {} saved, {} to do",
            all - left.len(),
            left.len()
        ));
        let recorder = Recorder(journal, self.stored.id);
        journal.synced_during(|| self.stored.plan.run_units(&left, &recorder, control))
    }

    /// The result is made of what the disk holds, never of what this process remembers. Only one
    /// process finishes a run at a time: the one that holds the journal of the whole.
    fn finish(
        &self,
        whole: &Journal,
        control: &Control,
    ) -> Result<Result<Finished, Vec<Gap>>, Stop> {
        let started = Instant::now();
        let plan = &self.stored.plan;
        let sinks = (Tally::new(plan), Sorter::new(&self.path.join(UNITS)));
        let journals = ledger::journals(&self.path)?;
        let ledger = Ledger::read(
            &self.path,
            &self.stored,
            journals,
            Some(whole),
            &sinks,
            control,
        )?;
        let (tally, hits) = sinks;
        let gaps = ledger.gaps(plan);
        if !gaps.is_empty() {
            // A finished run may have had its units deleted.
            if ledger.is_empty() {
                return Ok(Finished::open(&self.path, &self.stored, control)?.ok_or(gaps));
            }
            return Ok(Err(gaps));
        }
        let counts = tally.counts();
        let finished = match Finished::open(&self.path, &self.stored, control)? {
            Some(finished) if finished.counts() == counts => finished,
            _ => {
                Drafts::sweep(&self.path);
                Finished::write(
                    &self.path,
                    &self.stored,
                    counts,
                    hits,
                    ledger.worked,
                    control,
                )?
            }
        };
        let seconds = started.elapsed().as_secs_f64();
        control.note(format_args!(
            "merged {} units: {seconds:.3} s",
            plan.units()
        ));
        Ok(Ok(finished))
    }
}

fn refusal(path: &Path, predicate: &str) -> Stop {
    Error::invalid(format!("'{}' {predicate}", path.display())).into()
}
