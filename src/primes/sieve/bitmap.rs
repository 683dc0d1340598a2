//! One span of the sieve: the primes of a range, a bit each.

use std::sync::LazyLock;

use super::buckets::Buckets;
use super::cross::{CYCLIC, cross_off};
use super::wheel::COPRIME;
use super::{pieces, small_primes, span_width};
use crate::control::Control;
use crate::error::Result;
use crate::kernel::Cpu;
use crate::kernel::bits::{Pattern, count_ones, intersect};

/// The primes that the wheel leaves out.
const OFF_WHEEL: [u64; 3] = [2, 3, 5];

/// The primes of the pre-sieve, in groups that share a pattern. A pattern is as long as the
/// product of its group, and all should stay in L2.
const PRESIEVED: [&[u32]; 16] = [
    &[7, 23, 37],
    &[11, 19, 31],
    &[13, 17, 29],
    &[41, 163],
    &[43, 157],
    &[47, 151],
    &[53, 149],
    &[59, 139],
    &[61, 137],
    &[67, 131],
    &[71, 127],
    &[73, 113],
    &[79, 109],
    &[83, 107],
    &[89, 103],
    &[97, 101],
];
const LAST_PRESIEVED: u32 = 163;

static PATTERNS: LazyLock<[Pattern; PRESIEVED.len()]> = LazyLock::new(|| {
    PRESIEVED.map(|group| {
        let mut period = vec![u8::MAX; group.iter().product::<u32>() as usize];
        for &p in group {
            let offsets = COPRIME.cycle(p);
            for cycle in period.chunks_exact_mut(p as usize) {
                (0..8).for_each(|bit| cycle[offsets[bit]] &= !(1 << bit));
            }
        }
        Pattern::new(&period)
    })
});

/// The words of large sieving primes that are unpacked at once. The primes should stay in L1.
const BATCH: usize = 64;

/// The primes from `low` to `high`, in one byte for every 30 numbers.
#[derive(Debug, Clone, Default)]
pub(crate) struct Bitmap {
    low: u64,
    high: u64,
    /// From the byte of `low` on, in whole words.
    bytes: Vec<u8>,
    /// The numbers without a bit that count where the range has them.
    off_wheel: &'static [u64],
}

impl Bitmap {
    /// Makes this the bitmap of `low..=high`, which is not empty, in the memory that it has.
    pub(crate) fn sieve(&mut self, low: u64, high: u64, control: &Control) -> Result<()> {
        self.sieve_to(high.isqrt(), low, high, control)
    }

    /// As [`sieve`](Self::sieve), but composites with no prime factor up to `depth` may remain.
    pub(crate) fn sieve_to(
        &mut self,
        depth: u64,
        low: u64,
        high: u64,
        control: &Control,
    ) -> Result<()> {
        control.check()?;
        let first = low / 30;
        (self.low, self.high, self.off_wheel) = (low, high, &OFF_WHEEL);
        let bytes = &mut self.bytes;
        bytes.clear();
        bytes.resize(
            ((high / 30 - first) as usize + 1).next_multiple_of(8),
            u8::MAX,
        );
        intersect(control.cpu(), &*PATTERNS, first, bytes);

        let up_to = |bound: u64| small_primes().partition_point(|&p| u64::from(p) <= bound);
        let (presieved, small) = small_primes().split_at(up_to(LAST_PRESIEVED.into()));
        // The patterns remove their own primes, and leave 1.
        for p in presieved.iter().map(|&p| u64::from(p)) {
            if (low..=high).contains(&p) {
                bytes[(p / 30 - first) as usize] |= COPRIME.bit(p);
            }
        }
        if first == 0 {
            bytes[0] &= !COPRIME.bit(1);
        }

        // A prime with less than two cycles in the span counts as large.
        let medium = depth.min(CYCLIC.into()).min(bytes.len() as u64 / 2);
        let tabled = &small[..up_to(depth).saturating_sub(presieved.len())];
        let (cyclic, large) = tabled.split_at(up_to(medium).saturating_sub(presieved.len()));
        let mut cyclic = cyclic.to_vec();
        let (mut sieving, mut batch) = (Self::default(), Vec::new());
        if medium >> 16 > 0 {
            sieving.sieve(1 << 16, medium, control)?;
            for words in (0..sieving.bytes.len() / 8).step_by(BATCH) {
                cyclic.extend(sieving.unpack(words, &mut batch));
            }
        }
        cross_off(&COPRIME, &cyclic, first, bytes);

        let mut buckets = Buckets::new(control.cpu(), first, bytes);
        buckets.cross_off(large);
        for (from, to) in pieces((medium + 1).max(1 << 16), depth, span_width) {
            sieving.sieve(from, to, control)?;
            for words in (0..sieving.bytes.len() / 8).step_by(BATCH) {
                control.check()?;
                buckets.cross_off(sieving.unpack(words, &mut batch));
            }
        }
        buckets.finish();
        COPRIME.trim(bytes, low, high);
        Ok(())
    }

    /// The primes of [`BATCH`] words from word `first` on, which are above 5 and below 2^32.
    ///
    /// A loop that ends with each word's last bit is mispredicted each time. So primes are written
    /// in fours, with a dozen at least, and what lies past the word's count is overwritten.
    fn unpack<'a>(&self, first: usize, room: &'a mut Vec<u32>) -> &'a [u32] {
        room.resize(64 * BATCH, 0);
        let mut len = 0;
        for (start, mut bits) in (first..first + BATCH).map_while(|index| self.word(index)) {
            let count = bits.count_ones() as usize;
            for four in room[len..][..count.max(12).next_multiple_of(4)]
                .as_chunks_mut::<4>()
                .0
            {
                *four = [(); 4].map(|()| (start + COPRIME.pop(&mut bits)) as u32);
            }
            len += count;
        }
        &room[..len]
    }

    /// Removes the numbers above 5 that fail `keep`.
    pub(crate) fn retain(&mut self, keep: impl Fn(u64) -> bool, control: &Control) -> Result<()> {
        for index in 0.. {
            let Some((start, mut bits)) = self.word(index) else {
                break;
            };
            control.check()?;
            while bits != 0 {
                let n = start + COPRIME.pop(&mut bits);
                if !keep(n) {
                    self.bytes[(n / 30 - self.low / 30) as usize] &= !COPRIME.bit(n);
                }
            }
        }
        Ok(())
    }

    /// Keeps only the first bit of each run of `length` set bits, where `starts` has that bit of a
    /// byte. Of the primes without a bit, it keeps `off_wheel` up to `high`.
    pub(crate) fn keep_starts_of_runs(
        &mut self,
        length: usize,
        starts: u8,
        off_wheel: &'static [u64],
        high: u64,
    ) {
        (self.high, self.off_wheel) = (high, off_wheel);
        let (starts, mut later) = (u64::from_le_bytes([starts; 8]), 0);
        for bytes in self.bytes.as_chunks_mut().0.iter_mut().rev() {
            let word = u64::from_le_bytes(*bytes);
            let both = u128::from(later) << 64 | u128::from(word);
            let kept = (0..length).fold(starts, |kept, shift| kept & (both >> (shift % 64)) as u64);
            (*bytes, later) = (kept.to_le_bytes(), word);
        }
    }

    /// Whether n, which lies in the range, is a prime above 5.
    #[inline]
    pub(crate) fn holds(&self, n: u64) -> bool {
        self.bytes[(n / 30 - self.low / 30) as usize] & COPRIME.bit(n) != 0
    }

    /// From the byte of `low` on, in whole words.
    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    pub(crate) fn count(&self, cpu: Cpu) -> u64 {
        count_ones(cpu, self.bytes.as_chunks().0) + self.off_wheel().count() as u64
    }

    /// Cuts the primes into runs of `words` words, each of which can be read on its own.
    pub(crate) fn runs(&self, words: usize) -> impl Iterator<Item = impl Iterator<Item = u64>> {
        (0..self.bytes.len() / 8).step_by(words).map(move |first| {
            let on_wheel = (first..first + words).map_while(|index| self.word(index));
            let on_wheel = on_wheel.flat_map(|(start, mut bits)| {
                std::iter::from_fn(move || (bits != 0).then(|| start + COPRIME.pop(&mut bits)))
            });
            self.off_wheel().filter(move |_| first == 0).chain(on_wheel)
        })
    }

    /// The primes of the range that have no bit.
    fn off_wheel(&self) -> impl Iterator<Item = u64> {
        (self.off_wheel.iter().copied()).filter(|p| (self.low..=self.high).contains(p))
    }

    /// The number at which a word starts, and its bits.
    #[inline]
    pub(super) fn word(&self, index: usize) -> Option<(u64, u64)> {
        let word = *self.bytes.as_chunks().0.get(index)?;
        let start = self.low / 30 * 30 + 240 * index as u64;
        Some((start, u64::from_le_bytes(word)))
    }
}
