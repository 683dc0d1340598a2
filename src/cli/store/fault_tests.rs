//! Runs under seeded faults. The reference is the list that the same census gives without a
//! directory, and the record boundaries are found from the format's description alone.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering};

use super::stored_plan::StoredPlan;
use super::{Directory, Shard, UNITS, finished, ledger};
use crate::census::{Census, Kind, Method, Plan};
use crate::cli::present::Stop;
use crate::testing::Random;
use crate::{Control, Error};

const SHARDS: u32 = 3;

fn census() -> Census {
    Census::up_to(20_000)
        .bases(2..=50)
        .kinds([Kind::Fermat, Kind::Strong, Kind::Prime])
}

/// A unit or more for each base, which take next to no time.
fn plan() -> Plan {
    census().method(Method::Order).plan().unwrap()
}

fn open_planning(path: &Path, plan: Plan) -> Result<Directory, Stop> {
    let query = plan.query().clone();
    Directory::open_or_start(path, (&query, Method::Order), || Ok(plan), &Control::new())
}

fn open(path: &Path) -> Directory {
    open_planning(path, plan()).unwrap()
}

/// A control that stops the work after so many reports of progress.
fn stopping_after(reports: u64) -> Control {
    let (control, seen) = (Control::new(), AtomicU64::new(0));
    control.clone().on_progress(move |_| {
        if seen.fetch_add(1, Ordering::Relaxed) >= reports {
            control.cancel();
        }
    })
}

/// Where each whole record of a journal lies, and its unit.
fn records(journal: &[u8]) -> Vec<(Range<usize>, usize)> {
    let record_at = |start: usize| {
        let header = journal
            .get(start..start + 56)
            .filter(|header| header.starts_with(b"korselt1"))?;
        let word = |at: usize| u64::from_le_bytes(header[at..at + 8].try_into().unwrap()) as usize;
        let is_sum =
            |at: usize, bytes: &[u8]| header[at..at + 4] == crc32fast::hash(bytes).to_le_bytes();
        let end = is_sum(52, &header[..52]).then(|| start + 56 + 10 * word(40))?;
        is_sum(48, journal.get(start + 56..end)?).then(|| (start..end, word(16)))
    };
    (0..journal.len()).filter_map(record_at).collect()
}

fn journal_paths(path: &Path) -> Vec<PathBuf> {
    let shards = ledger::journals(path).unwrap().into_iter();
    shards
        .map(|shard| path.join(UNITS).join(shard.file_name()))
        .collect()
}

/// The unit of every whole record in the directory.
fn saved(path: &Path) -> Vec<usize> {
    let journals = journal_paths(path)
        .into_iter()
        .map(|path| fs::read(path).unwrap());
    journals
        .flat_map(|bytes| records(&bytes))
        .map(|(_, unit)| unit)
        .collect()
}

fn results(path: &Path) -> Vec<Vec<u8>> {
    finished::FILES[..3]
        .iter()
        .map(|name| fs::read(path.join(name)).unwrap())
        .collect()
}

/// Damages one file of the run: most often a journal.
fn damage(path: &Path, random: &mut Random) {
    let mut files = journal_paths(path);
    if random.between(0, 3) == 0 {
        let names = finished::FILES
            .into_iter()
            .chain(["plan.json", "units/plan.json"]);
        files = names
            .map(|name| path.join(name))
            .filter(|file| file.exists())
            .collect();
    }
    let file = &files[random.between(0, files.len() as u64 - 1) as usize];
    let mut bytes = fs::read(file).unwrap();
    let Some(last) = (bytes.len() as u64).checked_sub(1) else {
        return;
    };
    let at = random.between(0, last) as usize;
    match random.between(0, 3) {
        0 => bytes.truncate(at),
        // What a write that was cut off leaves.
        1 => bytes.truncate(bytes.len().saturating_sub(1 + at % 100)),
        2 => bytes[at] ^= random.between(1, 255) as u8,
        // What a file system may leave of blocks that it had no time to write.
        _ => bytes
            .iter_mut()
            .skip(at)
            .take(512)
            .for_each(|byte| *byte = 0),
    }
    fs::write(file, bytes).unwrap();
}

#[test]
fn no_fault_changes_the_result_or_loses_a_whole_record() {
    let folder = tempfile::tempdir().unwrap();
    let unbroken = folder.path().join("unbroken");
    let finished = open(&unbroken).complete(&Control::new()).unwrap();
    assert_eq!(
        finished.counts(),
        census().method(Method::Sieve).count().unwrap()
    );
    let (expected, units) = (results(&unbroken), plan().units());
    assert!(units >= 50, "{units} units are too few to interrupt");

    let mut random = Random::new(6);
    let (mut stops, mut merges) = (0, 0);
    for run in 0..10 {
        let path = folder.path().join(run.to_string());
        for _ in 0..25 {
            let before = saved(&path);
            let directory = open(&path);
            let control = stopping_after(random.between(0, units as u64 / 2));
            let outcome = match Shard::new(random.between(0, SHARDS.into()) as u32, SHARDS) {
                Some(shard) => directory.run_shard(shard, &control),
                None => directory
                    .complete(&control)
                    .map(|_| assert_eq!(results(&path), expected)),
            };
            match outcome {
                Err(Stop::Work(Error::Cancelled)) => stops += 1,
                other => other.unwrap(),
            }

            // Nothing that was whole has been lost, and nothing has been done twice.
            let after = saved(&path);
            let distinct: BTreeSet<usize> = after.iter().copied().collect();
            assert_eq!(distinct.len(), after.len());
            assert!(before.iter().all(|unit| distinct.contains(unit)));

            match directory.merge(&Control::new()).unwrap() {
                Ok(_) => {
                    assert_eq!((after.len(), results(&path)), (units, expected.clone()));
                    merges += 1;
                }
                Err(gaps) => assert_eq!(
                    gaps.iter().map(|gap| gap.missing).sum::<usize>(),
                    units - after.len()
                ),
            }
            damage(&path, &mut random);
        }
        open(&path).complete(&Control::new()).unwrap();
        assert_eq!(results(&path), expected);
    }
    assert!(
        stops >= 25 && merges >= 25,
        "{stops} stops and {merges} merges"
    );
}

#[test]
fn a_run_keeps_to_its_stored_plan_whatever_a_later_process_plans() {
    let folder = tempfile::tempdir().unwrap();
    let (path, control) = (folder.path(), Control::new());
    open(path)
        .run_shard(Shard::new(1, 2).unwrap(), &control)
        .unwrap();
    let other = census().method(Method::Sieve).plan().unwrap();
    let directory = open_planning(path, other.clone()).unwrap();
    directory
        .run_shard(Shard::new(2, 2).unwrap(), &control)
        .unwrap();
    assert_eq!(
        directory.merge(&control).unwrap().unwrap().counts(),
        census().count().unwrap()
    );

    // With both copies gone, only the plan that the units belong to is accepted.
    for name in ["plan.json", "units/plan.json"] {
        fs::write(path.join(name), "").unwrap();
    }
    let refusal = open_planning(path, other).err().unwrap();
    assert!(
        refusal.to_string().contains("lost both copies"),
        "{refusal}"
    );
    assert!(open(path).merge(&control).unwrap().is_ok());
}

#[test]
fn processes_that_start_at_once_with_different_plans_end_with_one() {
    let plans = [plan(), census().method(Method::Sieve).plan().unwrap()];
    let [first, second] = plans
        .clone()
        .map(|plan| StoredPlan::new(plan, Method::Auto).id);
    assert_ne!(first, second);
    for _ in 0..10 {
        let (folder, start) = (tempfile::tempdir().unwrap(), Barrier::new(6));
        let store = |at: usize| {
            let fresh = StoredPlan::new(plans[at % 2].clone(), Method::Auto);
            start.wait();
            fresh.store(folder.path()).unwrap().id
        };
        let ids: BTreeSet<_> = std::thread::scope(|scope| {
            let threads = Vec::from_iter((0..6).map(|at| scope.spawn(move || store(at))));
            threads
                .into_iter()
                .map(|thread| thread.join().unwrap())
                .collect()
        });
        let stored = StoredPlan::load(folder.path()).unwrap().unwrap();
        assert_eq!(ids, [stored.id].into());
    }
}

#[test]
fn a_process_that_was_killed_as_it_started_blocks_no_later_one() {
    let whole = tempfile::tempdir().unwrap();
    open(whole.path());
    let text = fs::read(whole.path().join("plan.json")).unwrap();
    for (left, length) in [("abc", 10), ("elected", text.len()), ("elected", 10)] {
        let folder = tempfile::tempdir().unwrap();
        let drafts = folder.path().join(format!("units/.drafts-{left}"));
        fs::create_dir_all(&drafts).unwrap();
        fs::write(drafts.join("plan.json"), &text[..length]).unwrap();
        let finished = open(folder.path()).complete(&Control::new()).unwrap();
        assert_eq!(finished.counts(), census().count().unwrap());
        assert!(!drafts.exists());
    }
}

#[test]
fn two_results_for_one_unit_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (directory, control) = (open(folder.path()), Control::new());
    directory.complete(&control).unwrap();
    let journal = fs::read(&journal_paths(folder.path())[0]).unwrap();
    let second = folder.path().join("units/1-of-2.journal");

    fs::write(&second, &journal).unwrap();
    assert_eq!(
        directory.merge(&control).unwrap().unwrap().counts(),
        census().count().unwrap()
    );

    // One prime more, under a right checksum.
    let mut record = journal[records(&journal)[0].0.clone()].to_vec();
    record[32] ^= 1;
    let sum = crc32fast::hash(&record[..52]);
    record[52..56].copy_from_slice(&sum.to_le_bytes());
    fs::write(&second, record).unwrap();
    let refusal = directory.merge(&control).err().unwrap().to_string();
    assert!(
        refusal.contains("1-of-1.journal") && refusal.contains("1-of-2.journal"),
        "{refusal}"
    );
}
