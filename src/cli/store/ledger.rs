//! Which units the journals hold. This is where a total is proved whole: each unit of the plan is
//! handed on exactly once, and any that is absent is traced to its shard.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, Seek};
use std::path::Path;
use std::time::Duration;

use super::journal::Journal;
use super::record::{Reader, UnitRecord};
use super::stored_plan::StoredPlan;
use super::{Shard, UNITS, cannot, open_if_present};
use crate::census::{Plan, Sink, Yield};
use crate::cli::present::Stop;
use crate::{Control, Error};

pub(super) struct Ledger {
    /// For each unit, the first journal that holds it and a checksum of what it found.
    saved: Vec<Option<(Shard, u32)>>,
    journals: BTreeMap<Shard, JournalState>,
    /// The time that the processes of the run took for the records that were read.
    pub(super) worked: Duration,
}

#[derive(Default)]
struct JournalState {
    units: usize,
    is_damaged: bool,
    is_foreign: bool,
    /// Another process holds a lock that keeps readers out.
    is_in_use: bool,
}

/// A shard that lacks some of its units.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Gap {
    pub(crate) shard: Shard,
    /// What is wrong with it, to follow "it".
    pub(crate) fault: &'static str,
    pub(crate) missing: usize,
    pub(crate) units: usize,
}

/// The shards that have a journal in `directory`, in order.
pub(super) fn journals(directory: &Path) -> io::Result<Vec<Shard>> {
    let folder = directory.join(UNITS);
    let entries = match std::fs::read_dir(&folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        other => other.map_err(cannot("read", &folder))?,
    };
    let mut shards = Vec::new();
    for entry in entries {
        let name = entry.map_err(cannot("read", &folder))?.file_name();
        shards.extend(name.to_str().and_then(Shard::from_file_name));
    }
    shards.sort();
    Ok(shards)
}

impl Ledger {
    /// Reads the journals of `shards`, and gives the sink each unit the first time that it is met.
    /// `own` is the journal that this process has locked.
    pub(super) fn read(
        directory: &Path,
        stored: &StoredPlan,
        shards: impl IntoIterator<Item = Shard>,
        own: Option<&Journal>,
        sink: &impl Sink<Stop>,
        control: &Control,
    ) -> Result<Self, Stop> {
        let mut ledger = Self {
            saved: vec![None; stored.plan.units()],
            journals: BTreeMap::new(),
            worked: Duration::ZERO,
        };
        let fits = fits(&stored.plan);
        let path_of = |shard: Shard| directory.join(UNITS).join(shard.file_name());
        for shard in shards {
            let path = path_of(shard);
            let locked = own.and_then(|journal| journal.file_of(shard));
            let opened = match locked {
                Some(_) => None,
                None => open_if_present(&path)?,
            };
            let Some(mut file) = locked.or(opened.as_ref()) else {
                continue;
            };
            let unreadable = cannot("read", &path);
            let len = file.metadata().map_err(unreadable)?.len();
            file.rewind().map_err(unreadable)?;
            let mut reader = Reader::new(file, len);
            let condition = ledger.journals.entry(shard).or_default();
            loop {
                let (record, sum) = match reader.next() {
                    Ok(Some(next)) => next,
                    Ok(None) => break,
                    // Its units then count as not saved, which can only cost work.
                    Err(_) if opened.as_ref().is_some_and(is_locked) => {
                        condition.is_in_use = true;
                        break;
                    }
                    Err(error) => return Err(unreadable(error).into()),
                };
                control.check()?;
                if record.plan != stored.id || !fits(&record) {
                    condition.is_foreign = true;
                    continue;
                }
                let unit = record.unit as usize;
                condition.units += 1;
                ledger.worked = ledger.worked.saturating_add(record.elapsed);
                match ledger.saved[unit] {
                    None => {
                        ledger.saved[unit] = Some((shard, sum));
                        sink.add(unit, &record.found)?;
                    }
                    Some((_, first_sum)) if first_sum == sum => {}
                    Some((first, _)) => {
                        return Err(Error::invalid(format!(
                            "unit {unit} has one result in '{}' and another in '{}', so a machine \
                             has miscalculated: remove both journals, and run their shards again",
                            path_of(first).display(),
                            path.display()
                        ))
                        .into());
                    }
                }
            }
            condition.is_damaged = reader.met_damage();
            if condition.is_damaged {
                control.note(format_args!(
                    "skipped torn or damaged records in '{}'",
                    path.display()
                ));
            }
        }
        Ok(ledger)
    }

    pub(super) fn has(&self, unit: usize) -> bool {
        self.saved[unit].is_some()
    }

    /// Whether there are records, and all of them are of another plan.
    pub(super) fn is_foreign(&self) -> bool {
        let mut conditions = self.journals.values();
        self.is_empty() && conditions.any(|condition| condition.is_foreign)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.saved.iter().all(Option::is_none)
    }

    /// The shards that lack units. Where the run has been split in several ways, they are those of
    /// the split that has done the most.
    pub(super) fn gaps(&self, plan: &Plan) -> Vec<Gap> {
        if self.saved.iter().all(Option::is_some) {
            return Vec::new();
        }
        let journals: Vec<_> = self.journals.iter().collect();
        let splits = journals.chunk_by(|a, b| a.0.of() == b.0.of());
        let busiest = splits.max_by_key(|split| {
            split
                .iter()
                .map(|(_, condition)| condition.units)
                .sum::<usize>()
        });
        let mut gaps = BTreeMap::new();
        for (unit, shard) in busiest
            .map_or(Shard::WHOLE, |split| *split[0].0)
            .split(plan)
            .enumerate()
        {
            let gap = gaps.entry(shard).or_insert_with(|| Gap {
                shard,
                fault: self.fault(shard),
                missing: 0,
                units: 0,
            });
            gap.units += 1;
            gap.missing += usize::from(!self.has(unit));
        }
        gaps.into_values().filter(|gap| gap.missing > 0).collect()
    }

    fn fault(&self, shard: Shard) -> &'static str {
        match self.journals.get(&shard) {
            None => "is missing",
            Some(JournalState {
                is_in_use: true, ..
            }) => "is still running",
            Some(JournalState {
                is_foreign: true, ..
            }) => "holds units of another plan",
            Some(JournalState {
                is_damaged: true, ..
            }) => "is damaged",
            Some(_) => "is unfinished",
        }
    }
}

/// Whether another process is writing this journal.
fn is_locked(file: &File) -> bool {
    matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock))
}

/// Whether a record could be one of this plan. A checksum says only that a record was written so.
fn fits(plan: &Plan) -> impl Fn(&UnitRecord) -> bool {
    let query = plan.query();
    let columns = query.columns();
    move |record| {
        let Yield { hits, primes } = &record.found;
        record.unit < plan.units() as u64
            && u128::from(*primes) <= query.high
            && hits.is_sorted_by(|a, b| a < b)
            && hits.iter().all(|hit| {
                (query.low.max(4)..=query.high).contains(&hit.n())
                    && columns
                        .get(usize::from(hit.column()))
                        .is_some_and(|column| column.kind.is_listed())
            })
    }
}
