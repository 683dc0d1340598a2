//! How long work is steered from outside: its back end, its progress reports and its cancellation.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::kernel::{Backend, Cpu};

/// Steers long work without changing its result.
///
/// Work runs on the current Rayon pool, so `pool.install(..)` chooses the threads. Clones share
/// one cancellation flag: keep a clone, and call [`cancel`](Self::cancel) on it from any thread.
///
/// ```
/// use korselt::{Backend, Control};
///
/// let control = Control::new()
///     .backend(Backend::Portable)?
///     .on_progress(|progress| eprintln!("{:.0}%", 100.0 * progress.fraction));
/// control.clone().cancel();
/// assert!(control.is_cancelled());
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone)]
pub struct Control {
    cpu: Cpu,
    cancelled: Arc<AtomicBool>,
    on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    on_note: Option<Arc<OnNote>>,
    on_warning: Option<Arc<OnNote>>,
}

type OnNote = dyn Fn(fmt::Arguments) + Send + Sync;

/// How far a piece of work has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The estimated share of the work that is done, from 0 to 1. A search with a growing bound
    /// starts again from 0 at each bound.
    pub fraction: f64,
    /// In a search with a growing bound: every number below this one has been ruled out.
    pub proved_below: Option<u128>,
    /// In work whose end is not known, the step that `fraction` is of.
    pub(crate) phase: Option<Phase>,
}

/// A step of work that cannot tell how many steps it will take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Elliptic curves look for factors of this size.
    Curves {
        bits: u32,
    },
    QuadraticSieve,
    /// The likeliest failures of a set of bases are tried.
    Scouting,
    /// A census proves a set of bases up to its next bound.
    Proving,
    /// A search lists the composites that it will try all sets on.
    Pooling,
    /// It tries them.
    Screening {
        composites: usize,
    },
    /// It proves group `index` of `of`, counted from 1, of the sets that could win.
    Settling {
        index: usize,
        of: usize,
    },
}

impl Control {
    /// The fastest back end of this processor, and no progress reports.
    pub fn new() -> Self {
        Self {
            cpu: Cpu::best(),
            cancelled: Arc::default(),
            on_progress: None,
            on_note: None,
            on_warning: None,
        }
    }

    /// Chooses the kernels.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if this processor cannot run them.
    pub fn backend(mut self, backend: Backend) -> Result<Self> {
        self.cpu = Cpu::detect(backend)?;
        Ok(self)
    }

    /// Has `callback` told of progress. It is called often and from any thread, so keep it short.
    #[must_use]
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.on_progress = Some(Arc::new(callback));
        self
    }

    /// Makes the work under this control and its clones end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Has `callback` told of the methods chosen and of the time that each phase took.
    #[must_use]
    pub fn on_note(mut self, callback: impl Fn(fmt::Arguments) + Send + Sync + 'static) -> Self {
        self.on_note = Some(Arc::new(callback));
        self
    }

    /// Has `callback` told of what a user should know without asking.
    #[must_use]
    pub fn on_warning(mut self, callback: impl Fn(fmt::Arguments) + Send + Sync + 'static) -> Self {
        self.on_warning = Some(Arc::new(callback));
        self
    }

    pub(crate) fn cpu(&self) -> Cpu {
        self.cpu
    }

    /// Long loops call this a few times a second at least.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    pub(crate) fn advance(&self, fraction: f64) {
        self.report(Progress {
            fraction,
            proved_below: None,
            phase: None,
        });
    }

    /// A meter for work of `total` steps.
    pub(crate) fn meter(&self, total: u64) -> Meter<'_> {
        Meter {
            done: AtomicU64::new(0),
            total,
            control: self,
        }
    }

    pub(crate) fn report(&self, progress: Progress) {
        if let Some(callback) = &self.on_progress {
            callback(progress);
        }
    }

    pub(crate) fn note(&self, note: fmt::Arguments) {
        if let Some(callback) = &self.on_note {
            callback(note);
        }
    }

    pub(crate) fn warn(&self, warning: fmt::Arguments) {
        if let Some(callback) = &self.on_warning {
            callback(warning);
        }
    }

    /// Reports that `phase` begins, and gives the control for its work.
    pub(crate) fn during(&self, phase: Phase) -> Self {
        let phase = Some(phase);
        let control = self.map_progress(move |progress| Progress { phase, ..progress });
        control.advance(0.0);
        control
    }

    /// The control for one of many small steps, which report no progress and make no notes.
    pub(crate) fn silent(&self) -> Self {
        Self {
            on_progress: None,
            on_note: None,
            ..self.clone()
        }
    }

    /// The control for the step that takes a job's progress from `from` to `to`.
    pub(crate) fn part(&self, from: f64, to: f64) -> Self {
        self.map_progress(move |progress| Progress {
            fraction: from + (to - from) * progress.fraction,
            ..progress
        })
    }

    /// The control for one step of a larger job, whose progress `map` turns into the job's.
    pub(crate) fn map_progress(
        &self,
        map: impl Fn(Progress) -> Progress + Send + Sync + 'static,
    ) -> Self {
        let outer = self.clone();
        self.clone()
            .on_progress(move |progress| outer.report(map(progress)))
    }
}

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("backend", &self.cpu.name())
            .field("cancelled", &self.is_cancelled())
            .finish_non_exhaustive()
    }
}

/// Adds up the work of all threads, and reports it.
pub(crate) struct Meter<'a> {
    done: AtomicU64,
    total: u64,
    control: &'a Control,
}

impl Meter<'_> {
    /// Reports `work` more steps as done.
    pub(crate) fn count(&self, work: u64) {
        let done = self
            .done
            .fetch_add(work, Ordering::Relaxed)
            .saturating_add(work);
        (self.control).advance((done as f64 / self.total.max(1) as f64).min(1.0));
    }

    /// The same, but it fails if the work is cancelled.
    pub(crate) fn add(&self, work: u64) -> Result<()> {
        self.count(work);
        self.control.check()
    }
}

/// Every update under these locks leaves the value whole, so a panic elsewhere spoils nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A long time in a fitting unit.
pub(crate) fn humane(seconds: f64) -> String {
    let days = seconds / 86_400.0;
    match days / 365.25 {
        _ if seconds < 7200.0 => format!("{:.0} minutes", seconds / 60.0),
        _ if days < 2.0 => format!("{:.0} hours", seconds / 3600.0),
        ..2.0 => format!("{days:.0} days"),
        years @ ..1e4 => format!("{years:.0} years"),
        years => format!("{years:.1e} years"),
    }
}
