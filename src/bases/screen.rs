//! Finds, for each of many single bases, the first number of a pool that it lets through.
//!
//! The plain way is a Miller-Rabin test for each base and number. But whether a base lies about n
//! depends only on its residue mod n. So the small numbers list their liars once, and sieve the bases.

use super::passes;
use crate::parallel;

/// The screen takes some nanoseconds for a base at best, so this many take minutes to hours.
pub(crate) const MAX_BASE: u64 = 10_000_000_000;
/// The most tests to spend on listing the liars of small numbers: about a tenth of a second.
const LISTING_TESTS: u64 = 1 << 21;

pub(super) struct BaseScreen<'a> {
    small: &'a [u64],
    /// For each small number, the residues that let it through.
    liars: Vec<Vec<u64>>,
    large: &'a [u64],
}

impl<'a> BaseScreen<'a> {
    /// A screen of the odd numbers of `pool`, which will be used on about so many bases.
    pub(super) fn new(pool: &'a [u64], bases: u64) -> Self {
        // Listing the liars mod n takes n tests, and saves at most one for each base.
        let mut budget = LISTING_TESTS.min(bases);
        let is_affordable = |&&n: &&u64| budget.checked_sub(n).map(|rest| budget = rest).is_some();
        let (small, large) = pool.split_at(pool.iter().take_while(is_affordable).count());
        let liars = |&n: &u64| Some((0..n).filter(|&base| passes(n, base)).collect());
        Self {
            small,
            liars: parallel::filter_map(small, &liars),
            large,
        }
    }

    /// Sieves the bases from `low` to `high`. The function gives the first failure of any of them.
    pub(super) fn block(&self, low: u64, high: u64) -> impl Fn(u64) -> Option<u64> {
        // The index of each base's first failure in `small`. The least is written last. The budget
        // allows about 2,000 numbers at most, so it fits.
        let mut marks = vec![u16::MAX; (high - low + 1) as usize];
        for (index, (&n, liars)) in self.small.iter().zip(&self.liars).enumerate().rev() {
            for liar in liars {
                let first = ((liar + n - low % n) % n) as usize;
                for at in (first..marks.len()).step_by(n as usize) {
                    marks[at] = index as u16;
                }
            }
        }
        move |base| {
            let marked = self.small.get(usize::from(marks[(base - low) as usize]));
            let failure = marked.or_else(|| self.large.iter().find(|&&n| passes(n, base)));
            failure.copied()
        }
    }
}
