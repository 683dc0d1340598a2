//! The order of the sets, and the best of them that the threads have met so far.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::bases::NO_BOUND;

/// A set of bases that a [`BaseSearch`](crate::BaseSearch) has found. Of two, the lesser is the better: it
/// fails later, or else its bases come first.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct RankedSet {
    /// During the search, the least failure that is known.
    bound: Reverse<u128>,
    /// Ascending.
    pub(crate) bases: Vec<u64>,
}

impl RankedSet {
    pub(super) fn new(bases: Vec<u64>, failure: Option<u64>) -> Self {
        let bound = Reverse(failure.map_or(NO_BOUND, u128::from));
        Self { bound, bases }
    }

    /// The bases, ascending.
    pub fn bases(&self) -> &[u64] {
        &self.bases
    }

    /// The least odd composite that passes them all, unless the set holds to 2^64.
    pub fn first_failure(&self) -> Option<u64> {
        self.bound.0.try_into().ok()
    }

    /// The failure, or 2^64.
    pub(super) fn bound(&self) -> u128 {
        self.bound.0
    }
}

/// Keeps the best of the sets that it is offered. What it keeps does not depend on their order.
pub(super) struct Shortlist<'a> {
    with: &'a [u64],
    length: usize,
    /// The worst is on top.
    sets: Mutex<BinaryHeap<RankedSet>>,
    /// A set that fails under this is not wanted. Nearly all end here, without the lock.
    floor: AtomicU64,
    unbounded: AtomicUsize,
    patience: usize,
}

const NO_PANIC: &str = "no thread panics while it holds the lock";

impl<'a> Shortlist<'a> {
    /// For sets that all hold `with`. It is given up once more than `patience` of them have come
    /// without a failure.
    pub(super) fn new(with: &'a [u64], length: usize, patience: usize) -> Self {
        Self {
            with,
            length,
            sets: Mutex::default(),
            floor: AtomicU64::new(0),
            unbounded: AtomicUsize::new(0),
            patience,
        }
    }

    /// Offers the set that has the bases `chosen` besides those that all have.
    #[inline]
    pub(super) fn offer(&self, chosen: &[u64], failure: Option<u64>) {
        if failure.is_none_or(|n| n >= self.floor.load(Relaxed)) {
            self.insert(chosen, failure);
        }
    }

    #[cold]
    fn insert(&self, chosen: &[u64], failure: Option<u64>) {
        if self.is_given_up() {
            return;
        }
        self.unbounded.fetch_add(failure.is_none().into(), Relaxed);
        let mut bases = [self.with, chosen].concat();
        bases.sort_unstable();
        let mut sets = self.sets.lock().expect(NO_PANIC);
        sets.push(RankedSet::new(bases, failure));
        if sets.len() > self.length
            && let Some(worst) = sets.pop()
        {
            self.floor
                .store(worst.first_failure().unwrap_or(u64::MAX), Relaxed);
        }
    }

    pub(super) fn is_given_up(&self) -> bool {
        self.unbounded.load(Relaxed) > self.patience
    }

    /// The sets, best first.
    pub(super) fn into_sorted(self) -> Vec<RankedSet> {
        self.sets.into_inner().expect(NO_PANIC).into_sorted_vec()
    }
}
