//! Shares a sieve from 0 to x/y out among threads.
//!
//! A leaf is a count from 0 up to some v, but a thread sees only its own stretch. So it counts from
//! the stretch's start, and notes how often it has left out all that came before.

use crate::control::Control;
use crate::error::Result;
use crate::kernel::ranks::WORD;
use crate::parallel;
use crate::primes::sieve::pieces;

/// About so many stretches are of the full width.
const STRETCHES: u64 = 256;
const NARROWEST: u64 = 1 << 17;

/// Signed sums of counts, in one stretch or in several that follow each other.
#[derive(Default)]
pub(super) struct PartialSum {
    sum: i128,
    /// For each sieve: its members so far, and the sum of the signs of its leaves.
    sieves: Vec<(u64, i64)>,
}

impl PartialSum {
    /// Adds leaves of the next segment of one sieve: the signed sum of their counts from the
    /// segment's start, and the sum of their signs.
    pub(super) fn add(&mut self, sieve: usize, sum: i128, signs: i64) {
        if self.sieves.len() <= sieve {
            self.sieves.resize(sieve + 1, (0, 0));
        }
        self.sum += sum + i128::from(signs) * i128::from(self.sieves[sieve].0);
        self.sieves[sieve].1 += signs;
    }

    /// Ends a segment of a sieve that has had its [`add`](Self::add).
    pub(super) fn pass(&mut self, sieve: usize, members: u64) {
        self.sieves[sieve].0 += members;
    }
}

/// The sum of all leaves from 0 to `limit`. Each stretch is whole words, so the last may pass it.
pub(super) fn sweep(
    limit: u64,
    control: &Control,
    stretch: &(dyn Fn(u64, u64) -> Result<PartialSum> + Sync),
) -> Result<i128> {
    // Most leaves lie near 0, so the stretches start narrow.
    let widest = (limit / STRETCHES).clamp(NARROWEST, 1 << 31);
    let width = |start: u64| (start / 8).clamp(NARROWEST, widest).next_multiple_of(WORD);
    let stretches = Vec::from_iter(pieces(0, limit / WORD * WORD + WORD - 1, width));
    let meter = control.meter(stretches.len() as u64);
    let run = |(low, high)| stretch(low, high).inspect(|_| meter.count(1));
    let mut total = PartialSum::default();
    for part in parallel::try_map(stretches, run)? {
        total.sum += part.sum;
        for (sieve, (members, signs)) in part.sieves.into_iter().enumerate() {
            total.add(sieve, 0, signs);
            total.pass(sieve, members);
        }
    }
    Ok(total.sum)
}
