//! The ways in which work is shared among the threads of the current Rayon pool.
//!
//! Tasks start in their order, and nothing that is returned depends on the threads. Rayon's parallel
//! iterators would do the same, but each use of one is compiled anew, at some 5,000 lines of code.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use rayon::prelude::*;

use crate::control::lock;

/// How long [`in_order`] waits for a result before it says that there is none yet.
pub(crate) const PATIENCE: Duration = Duration::from_millis(50);

/// Runs `work` on each thread, or on `most` of them. Work for one thread stays here, and starts no pool.
fn on_threads(most: usize, work: &(dyn Fn() + Sync)) {
    if most <= 1 {
        return work();
    }
    let threads = 0..most.min(rayon::current_num_threads());
    threads.into_par_iter().with_max_len(1).for_each(|_| work());
}

/// Does the work on each task. Once one fails no more are started, and the error is the earliest task's.
pub(crate) fn each<I, E: Send>(
    tasks: impl IntoIterator<Item = I, IntoIter: Send>,
    work: impl Fn(I) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let tasks = tasks.into_iter().fuse().enumerate();
    let most = tasks.size_hint().1.unwrap_or(usize::MAX);
    let (queue, failure) = (Mutex::new(Some(tasks)), Mutex::new(None::<(usize, E)>));
    let take = || lock(&queue).as_mut()?.next();
    on_threads(most, &|| {
        while let Some((place, task)) = take() {
            if let Err(error) = work(task) {
                *lock(&queue) = None;
                let mut failure = lock(&failure);
                if failure.as_ref().is_none_or(|(other, _)| place < *other) {
                    *failure = Some((place, error));
                }
            }
        }
    });
    let failure = lock(&failure).take();
    failure.map_or(Ok(()), |(_, error)| Err(error))
}

/// The results of the tasks in their order, or the error of the earliest that fails.
pub(crate) fn try_map<I, T: Send, E: Send>(
    tasks: impl IntoIterator<Item = I, IntoIter: Send>,
    work: impl Fn(I) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let results = Mutex::new(Vec::new());
    each(tasks.into_iter().enumerate(), |(place, task)| {
        let result = Some(work(task)?);
        let mut results = lock(&results);
        while results.len() <= place {
            results.push(None);
        }
        results[place] = result;
        Ok(())
    })?;
    Ok(lock(&results).drain(..).flatten().collect())
}

/// The results that the items have, in order. Many items are taken in runs, so each may be very quick.
pub(crate) fn filter_map<'a, I: Sync, T: Send>(
    items: &'a [I],
    work: &(dyn Fn(&'a I) -> Option<T> + Sync),
) -> Vec<T> {
    let length = items.len() / (64 * rayon::current_num_threads()) + 1;
    let run = |run: &'a [I]| Ok::<_, Infallible>(Vec::from_iter(run.iter().filter_map(work)));
    let Ok(runs) = try_map(items.chunks(length), run);
    let mut all = Vec::new();
    runs.into_iter().for_each(|mut run| all.append(&mut run));
    all
}

/// Hands `emit` the result of each task in order, on the calling thread, while the pool works on at most
/// `ahead` tasks. It gets `None` whenever it has waited for [`PATIENCE`].
pub(crate) fn in_order<I: Send, T: Send, E>(
    mut tasks: impl Iterator<Item = I>,
    ahead: usize,
    work: &(dyn Fn(I) -> T + Sync),
    mut emit: impl FnMut(Option<T>) -> Result<(), E>,
) -> Result<(), E> {
    let caller = &thread::current();
    rayon::in_place_scope_fifo(|scope| {
        // A task shares its slot until it ends. One whose slot is dropped here is no longer wanted.
        let mut slots = VecDeque::new();
        loop {
            for task in tasks.by_ref().take(ahead - slots.len()) {
                let slot = Arc::new(Mutex::new(None));
                slots.push_back(Arc::clone(&slot));
                scope.spawn_fifo(move |_| {
                    *lock(&slot) = (Arc::strong_count(&slot) > 1).then(|| work(task));
                    drop(slot);
                    caller.unpark();
                });
            }
            let Some(slot) = slots.pop_front() else {
                return Ok(());
            };
            while Arc::strong_count(&slot) > 1 {
                // The caller may be the pool's only thread.
                if rayon::yield_now() != Some(rayon::Yield::Executed) {
                    let start = std::time::Instant::now();
                    thread::park_timeout(PATIENCE);
                    if start.elapsed() >= PATIENCE {
                        emit(None)?;
                    }
                }
            }
            // A task that has panicked leaves no result, and the scope passes its panic on.
            let Some(result) = lock(&slot).take() else {
                return Ok(());
            };
            emit(Some(result))?;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_and_errors_come_in_the_order_of_the_tasks_on_any_pool() {
        let squares = Vec::from_iter((0..5000u32).map(|n| n * n));
        for threads in [1, 2, 7] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.unwrap().install(|| {
                assert_eq!(
                    try_map(0..5000, |n| Ok::<_, ()>(n * n)),
                    Ok(squares.clone())
                );
                let fails = |n: u64| if n % 700 < 690 { Ok(()) } else { Err(n) };
                assert_eq!(each(0.., fails), Err(690));
                let roots = filter_map(&squares, &|n| (n % 9 == 0).then(|| n.isqrt()));
                assert!(roots.into_iter().eq((0..5000).step_by(3)));

                let mut seen = Vec::new();
                let ending = in_order(0u32.., 16, &|n| n * n, |square| {
                    seen.extend(square);
                    if seen.len() < 5000 {
                        Ok(())
                    } else {
                        Err("enough")
                    }
                });
                assert_eq!((ending, &seen), (Err("enough"), &squares));
            });
        }
    }

    #[test]
    #[should_panic(expected = "the task's own")]
    fn a_panic_in_a_task_is_passed_on_and_hangs_nothing() {
        let work = |n| assert!(n != 3, "the task's own");
        let _ = in_order(0..10, 4, &work, |_| Ok::<(), ()>(()));
    }
}
