//! Crossing off the multiples of all but the largest primes, where a sieve spends its time.
//!
//! The plain loop takes one prime after another through the whole sieve. Its bottlenecks are cache
//! misses and the mispredicted end of each loop. So a *small* prime is taken through one L1-sized
//! chunk at a time, a *medium* one through an L2-sized one, and the next through one that fits L3. All
//! move by whole cycles of the wheel: eight stores with constant masks, and one branch. A cycle may reach into the next
//! chunk, so none is split but at the two ends of the sieve.

use std::hint::select_unpredictable;

use super::wheel::ByteWheel;
use crate::arith::Width;

/// For each level of cache, the bytes of a chunk and the largest prime that is taken through such chunks.
/// (Tuned on AMD Zen 4 and 5, with 32 KiB of L1 or more, and 1 MiB of L2.)
///
/// A longer chunk has fewer ends of loops, but it must fit with the cycles that overhang it. A larger prime
/// has so few cycles in a chunk that the end of its loop costs more than the next level does.
const LEVELS: [(usize, u32); 3] = [
    (24 << 10, 8 << 10),
    (384 << 10, 384 << 10),
    (6 << 20, CYCLIC),
];

/// Larger primes are better off in buckets.
pub(super) const CYCLIC: u32 = 6 << 20;

/// Clears the bits of multiples of `primes`, which ascend from above M. The bytes start at byte
/// `first` of the sieve, and there are at least 8.
///
/// Every multiple of p from p^2 on is cleared, and p itself is not.
pub(crate) fn cross_off<const M: usize, W: Width>(
    wheel: &ByteWheel<M>,
    primes: &[u32],
    first: W,
    bytes: &mut [u8],
) {
    let len = bytes.len();
    // Cycle c of p starts at byte c p and holds the multiples from p c M on, so cycle p / M holds
    // p^2, and only cycle 0 holds p.
    let mut cursors: Vec<Cursor> = primes
        .iter()
        .map(|&p| {
            let cycle = (first / u64::from(p).into()).max((u64::from(p) / M as u64).into());
            let at = cycle.low().wrapping_mul(p.into()).wrapping_sub(first.low());
            cross_off_part(wheel.cycle(p), at, bytes);
            let at = at.wrapping_add(p.into()).min(len as u64) as u32;
            Cursor { p, at }
        })
        .collect();
    let ends = LEVELS.map(|(_, largest)| primes.partition_point(|&p| p <= largest));
    let (chunk, mut end) = (LEVELS[0].0, 0);
    while end < len {
        end += chunk;
        for (level, own) in [0..ends[0], ends[0]..ends[1], ends[1]..primes.len()]
            .into_iter()
            .enumerate()
        {
            if end >= len || end % LEVELS[level].0 == 0 {
                advance(wheel, &mut cursors[own], end.min(len), bytes);
            }
        }
    }
    for cursor in cursors {
        cross_off_part(wheel.cycle(cursor.p), cursor.at.into(), bytes);
    }
}

/// A prime, and the byte at which its next cycle starts.
struct Cursor {
    p: u32,
    at: u32,
}

/// Crosses off the cycles that start before `end` and lie wholly within the bytes.
#[inline(never)]
fn advance<const M: usize>(
    wheel: &ByteWheel<M>,
    cursors: &mut [Cursor],
    end: usize,
    bytes: &mut [u8],
) {
    for cursor in cursors {
        let (p, at) = (cursor.p as usize, cursor.at as usize);
        let offsets = wheel.cycle(cursor.p);
        // This takes the bounds checks out of the loop.
        assert!(offsets.iter().all(|&offset| offset < p));
        let stop = bytes.len().min(end + p - 1);
        let mut rest = &mut bytes[at.min(stop)..stop];
        while let Some((cycle, later)) = rest.split_at_mut_checked(p) {
            for (bit, offset) in offsets.into_iter().enumerate() {
                cycle[offset] &= !(1 << bit);
            }
            rest = later;
            cursor.at += p as u32;
        }
    }
}

/// Crosses off what the bytes hold of the cycle at `at`, which has wrapped if it is negative.
#[inline(always)]
fn cross_off_part(offsets: [usize; 8], at: u64, bytes: &mut [u8]) {
    for (bit, offset) in offsets.into_iter().enumerate() {
        let index = at.wrapping_add(offset as u64);
        let inside = index < bytes.len() as u64;
        bytes[select_unpredictable(inside, index as usize, bit)] &= !(u8::from(inside) << bit);
    }
}
