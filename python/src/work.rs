//! How a call runs without the GIL, and what its errors become.
//!
//! Long work goes to a Rayon pool. The calling thread waits, and wakes now and then to run Python's
//! signal handlers and the progress callback, so no other thread ever touches Python. Rayon's global
//! pool is never used: a forked child would inherit it without its threads, and wait for ever.

use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use korselt::{Control, Error, Progress};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The time between two looks at the signals, and between two reports of progress.
const TICK: Duration = Duration::from_millis(100);
/// How long cancelled work is waited for. A power modulo a huge number can take minutes to notice,
/// and is left to end by itself.
const GRACE: Duration = Duration::from_secs(1);
/// That of a main thread, on which the command does some of the same work.
const STACK: usize = 8 << 20;

/// The pool of the last call, which spares the next one the start of its threads. It is locked only
/// under the GIL, which a fork holds too.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

/// The arguments `threads` and `progress` of a call.
#[derive(FromPyObject)]
pub(crate) struct Steering<'py>(Option<usize>, Option<Bound<'py, PyAny>>);

impl Steering<'_> {
    /// Does `work` on a pool of its own, unless a signal handler or the callback raises first.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(Control) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        self.run_serving(py, work, None::<fn(Duration) -> PyResult<()>>)
    }

    /// As [`run`](Self::run), but the calling thread spends its time in `serve`, which may wait so long for
    /// a request of the work. It is dropped before cancelled work is waited for.
    pub(crate) fn run_serving<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(Control) -> Result<T, Error> + Send + 'static,
        mut serve: Option<impl FnMut(Duration) -> PyResult<()>>,
    ) -> PyResult<T> {
        let pool = Pool::with_threads(self.0)?;
        let latest = Arc::new(Mutex::new(None));
        let mut control = Control::new();
        if self.1.is_some() {
            let latest = Arc::clone(&latest);
            control = control.on_progress(move |progress| *lock(&latest) = Some(progress));
        }
        let (sender, mut receiver) = mpsc::channel();
        let handle = control.clone();
        // Nobody listens to work that was left behind.
        (pool.rayon).spawn(move || drop(sender.send(guarded(|| work(handle)))));
        loop {
            let mut served = Ok(());
            let ending = match &mut serve {
                Some(serve) => {
                    let due = Instant::now() + TICK;
                    loop {
                        served = served
                            .and_then(|()| serve(due.saturating_duration_since(Instant::now())));
                        let ending = receiver.try_recv().ok();
                        if ending.is_some() || served.is_err() || Instant::now() >= due {
                            break ending;
                        }
                    }
                }
                None => wait(py, &mut receiver, TICK),
            };
            let progress: Option<Progress> = *lock(&latest);
            let proved_below = progress.and_then(|progress| progress.proved_below);
            if let Some(ending) = ending {
                pool.keep();
                let result = ending?;
                return self.report(1.0, proved_below).map(|()| result);
            }
            let fraction = progress.map_or(0.0, |progress| progress.fraction);
            if let Err(error) = served
                .and_then(|()| py.check_signals())
                .and_then(|()| self.report(fraction, proved_below))
            {
                control.cancel();
                drop(serve);
                if wait(py, &mut receiver, GRACE).is_some() {
                    pool.keep();
                }
                return Err(error);
            }
        }
    }

    /// As [`run`](Self::run), but work that [is brief](briefly) stays on the calling thread.
    pub(crate) fn run_unless_brief<T: Send + 'static>(
        &self,
        py: Python,
        is_brief: bool,
        work: impl FnOnce(Control) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        if !is_brief {
            return self.run(py, work);
        }
        let result = briefly(py, || work(Control::new()))?;
        self.report(1.0, None).map(|()| result)
    }

    fn report(&self, fraction: f64, proved_below: Option<u128>) -> PyResult<()> {
        if let Some(callback) = &self.1 {
            callback.call1((fraction, proved_below))?;
        }
        Ok(())
    }
}

/// Does `work` on the calling thread, which saves the 10 to 50 microseconds of a change of threads.
/// Python's signal handlers wait for it, and it has no pool.
pub(crate) fn briefly<T: Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    py.detach(|| guarded(work))
}

/// Turns each error of `work` into an exception. PyO3's own for a panic would get past `except
/// Exception`.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(|error| match error {
            Error::Invalid(_) | Error::Exhausted(_) => PyValueError::new_err(error.to_string()),
            Error::Random(_) => PyOSError::new_err(error.to_string()),
            _ => PyRuntimeError::new_err(error.to_string()),
        }),
        Err(_) => Err(PyRuntimeError::new_err(
            "korselt has met a fault of its own, whose place is on standard error",
        )),
    }
}

pub(crate) fn wait<T: Send>(py: Python, receiver: &mut Receiver<T>, time: Duration) -> Option<T> {
    py.detach(move || receiver.recv_timeout(time).ok())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Python calls this before a fork, since it warns of one in a process with several threads.
#[pyfunction]
pub(crate) fn end_idle_threads() {
    if let Some(Pool { rayon, threads, .. }) = Pool::take_idle() {
        drop(rayon);
        for thread in threads {
            let _ = thread.join();
        }
    }
}

/// The threads of one call at a time. They end once it is dropped and they have no work.
struct Pool {
    rayon: ThreadPool,
    threads: Vec<JoinHandle<()>>,
    /// The process that has the threads.
    process: u32,
}

impl Pool {
    fn with_threads(count: Option<usize>) -> PyResult<Self> {
        // Finding this out reads several files.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

        let count = count.unwrap_or_else(|| *CORES);
        if let Some(pool) = Self::take_idle().filter(|pool| pool.threads.len() == count) {
            return Ok(pool);
        }
        let mut threads = Vec::new();
        let builder = ThreadPoolBuilder::new().spawn_handler(|worker| {
            let thread = thread::Builder::new().stack_size(STACK);
            threads.push(thread.spawn(|| worker.run())?);
            Ok(())
        });
        let rayon = builder.num_threads(count).build().map_err(|error| {
            PyOSError::new_err(format!("cannot start {count} threads (try fewer): {error}"))
        })?;
        Ok(Self {
            rayon,
            threads,
            process: std::process::id(),
        })
    }

    fn take_idle() -> Option<Self> {
        let pool = lock(&IDLE).take()?;
        if pool.process != std::process::id() {
            // Its threads stayed in the parent, and may have held its locks.
            std::mem::forget(pool);
            return None;
        }
        Some(pool)
    }

    fn keep(self) {
        drop(Self::take_idle());
        *lock(&IDLE) = Some(self);
    }
}
