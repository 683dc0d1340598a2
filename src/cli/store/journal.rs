//! The file to which one shard appends its finished units.
//!
//! A record is written the moment its unit ends, so a killed process loses only the units that it
//! was working on. A thread syncs the file behind the work, against the loss of the whole machine.
//! Nothing is ever cut off or overwritten: the reader steps over a torn record.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::record::{PlanId, UnitRecord};
use super::{Shard, UNITS, cannot, open_if_present};
use crate::census::{Sink, Yield};
use crate::cli::present::Stop;
use crate::cli::write::{sync_file, sync_folder};
use crate::control::lock;
use crate::{Control, Error};

const SYNC_EVERY: Duration = Duration::from_secs(2);
/// A process that has just been killed may hold its lock for a moment longer.
const LOCK_PATIENCE: Duration = Duration::from_secs(1);

/// An open journal, which no other process can open meanwhile. The lock is the operating system's,
/// so it goes with the process, however that ends.
pub(super) struct Journal {
    file: File,
    shard: Shard,
    path: PathBuf,
    state: Mutex<State>,
}

struct State {
    last_record: Instant,
    is_synced: bool,
    /// A failed sync is reported only once by the system, so it is kept until a caller sees it.
    sync_error: Option<io::Error>,
}

/// The sink of a run: a journal, and the plan that its records name.
pub(super) struct Recorder<'a>(pub(super) &'a Journal, pub(super) PlanId);

impl Sink<Stop> for Recorder<'_> {
    fn add(&self, unit: usize, found: &Yield) -> Result<(), Stop> {
        Ok(self.0.append(self.1, unit, found.clone())?)
    }
}

impl Journal {
    pub(super) fn open(directory: &Path, shard: Shard, control: &Control) -> Result<Self, Stop> {
        let folder = directory.join(UNITS);
        let path = folder.join(shard.file_name());
        let is_new = open_if_present(&path)?.is_none();
        std::fs::create_dir_all(&folder).map_err(cannot("create", &folder))?;
        // Windows cannot lock a file that is open only for appending.
        let file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(&path);
        let file = file.map_err(cannot("write", &path))?;
        if is_new {
            sync_folder(&folder);
        }
        let started = Instant::now();
        while let Err(error) = file.try_lock() {
            match error {
                TryLockError::WouldBlock if started.elapsed() < LOCK_PATIENCE => {
                    std::thread::sleep(LOCK_PATIENCE / 50);
                }
                TryLockError::WouldBlock => {
                    let part = if shard == Shard::WHOLE {
                        String::new()
                    } else {
                        format!("shard {shard} of ")
                    };
                    let message = format!(
                        "another process is working on {part}the run in '{}'",
                        directory.display()
                    );
                    return Err(Error::invalid(message).into());
                }
                // Some cluster file systems have no locks. Two writers then only waste work, as
                // records that they tear fail their checksums.
                TryLockError::Error(error) => {
                    control.note(format_args!("'{}' is not locked: {error}", path.display()));
                    break;
                }
            }
        }
        let state = State {
            last_record: Instant::now(),
            is_synced: true,
            sync_error: None,
        };
        Ok(Self {
            file,
            shard,
            path,
            state: Mutex::new(state),
        })
    }

    /// The open file, if this is the journal of `shard`. Where locks are mandatory, as on Windows and
    /// SMB shares, the file can be read in no other way.
    pub(super) fn file_of(&self, shard: Shard) -> Option<&File> {
        (shard == self.shard).then_some(&self.file)
    }

    pub(super) fn append(&self, plan: PlanId, unit: usize, found: Yield) -> io::Result<()> {
        let mut state = lock(&self.state);
        let now = Instant::now();
        let elapsed = now - std::mem::replace(&mut state.last_record, now);
        let record = UnitRecord {
            plan,
            unit: unit as u64,
            elapsed,
            found,
        };
        state.is_synced = false;
        let written = (&self.file).write_all(&record.encode());
        state
            .sync_error
            .take()
            .map_or(written, Err)
            .map_err(cannot("write", &self.path))
    }

    /// Does `work` while the journal is synced every few seconds, and syncs it once more at the
    /// end, whether the work succeeded or not.
    pub(super) fn synced_during(
        &self,
        work: impl FnOnce() -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let outcome = std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let syncer = std::thread::Builder::new().spawn_scoped(scope, move || {
                while ended.recv_timeout(SYNC_EVERY) == Err(RecvTimeoutError::Timeout) {
                    self.sync();
                }
            });
            syncer.map_err(cannot("start a thread to sync", &self.path))?;
            work()
        });
        self.sync();
        match lock(&self.state).sync_error.take() {
            Some(error) => Err(cannot("write", &self.path)(error).into()),
            None => outcome,
        }
    }

    /// The lock is not held while the disk works, so no unit waits for it.
    fn sync(&self) {
        let was_synced = std::mem::replace(&mut lock(&self.state).is_synced, true);
        if !was_synced && let Err(error) = sync_file(&self.file) {
            lock(&self.state).sync_error = Some(error);
        }
    }
}
