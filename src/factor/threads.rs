//! Where the tasks of one factorisation or one proof run.

use crate::parallel;

#[derive(Clone, Copy)]
pub(crate) enum Threads {
    One,
    /// The current Rayon pool.
    Pool,
}

impl Threads {
    /// How many tasks to start together.
    pub(crate) fn batch(self) -> usize {
        match self {
            Self::One => 1,
            Self::Pool => rayon::current_num_threads(),
        }
    }

    pub(crate) fn map<T: Sync, U: Send>(
        self,
        tasks: &[T],
        run: impl Fn(&T) -> U + Sync + Send,
    ) -> Vec<U> {
        match (self, tasks) {
            (Self::One, _) | (_, [_]) => tasks.iter().map(run).collect(),
            _ => parallel::filter_map(tasks, &|task| Some(run(task))),
        }
    }
}
