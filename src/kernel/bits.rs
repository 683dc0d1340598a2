//! Whole-vector operations on the bitmaps of a sieve. They are plain loops, which the compiler
//! vectorises once for each back end.

use super::Cpu;
use super::lanes::{Kernel, Lanes};
use crate::arith::Width;

/// The bytes that stay in registers while every pattern is applied to them.
const BLOCK: usize = 256;

/// A periodic sequence of sieve bytes, which starts at byte 0.
///
/// A small prime has a multiple in every few bytes, so it is cheaper to AND its pattern into the
/// sieve than to cross them off one by one.
#[derive(Clone)]
pub(crate) struct Pattern {
    /// One period, of a block at least, and one block more, so that a block can start anywhere.
    bytes: Vec<u8>,
}

impl Pattern {
    /// Repeats `period`, which is not empty.
    pub(crate) fn new(period: &[u8]) -> Self {
        let mut bytes = period.repeat(BLOCK.div_ceil(period.len()));
        bytes.extend_from_within(..BLOCK);
        Self { bytes }
    }

    #[inline(always)]
    fn period(&self) -> usize {
        self.bytes.len() - BLOCK
    }
}

/// ANDs the patterns into `bytes`, which start at byte `first` of the sieve.
pub(crate) fn intersect(cpu: Cpu, patterns: &[Pattern], first: impl Width, bytes: &mut [u8]) {
    let phase = |pattern: &Pattern| first.modulo(pattern.period() as u64) as usize;
    cpu.run(Intersect {
        patterns,
        phases: patterns.iter().map(phase).collect(),
        bytes,
    });
}

struct Intersect<'a> {
    patterns: &'a [Pattern],
    phases: Vec<usize>,
    bytes: &'a mut [u8],
}

impl Kernel for Intersect<'_> {
    type Output = ();

    #[inline(always)]
    fn portable(mut self) {
        let (blocks, rest) = self.bytes.as_chunks_mut::<BLOCK>();
        for block in blocks {
            *block = apply(self.patterns, &mut self.phases, *block);
        }
        let last = apply(self.patterns, &mut self.phases, [u8::MAX; BLOCK]);
        for (byte, mask) in rest.iter_mut().zip(last) {
            *byte &= mask;
        }
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, _: L) {
        self.portable();
    }
}

#[inline(always)]
fn apply(patterns: &[Pattern], phases: &mut [usize], mut block: [u8; BLOCK]) -> [u8; BLOCK] {
    for (pattern, phase) in patterns.iter().zip(phases) {
        let bytes = &pattern.bytes[*phase..][..BLOCK];
        for i in 0..BLOCK {
            block[i] &= bytes[i];
        }
        *phase += BLOCK;
        *phase = (*phase).min(phase.wrapping_sub(pattern.period()));
    }
    block
}

/// The number of set bits.
pub(crate) fn count_ones(cpu: Cpu, words: &[[u8; 8]]) -> u64 {
    cpu.run(CountOnes(words))
}

pub(super) struct CountOnes<'a>(pub(super) &'a [[u8; 8]]);

impl Kernel for CountOnes<'_> {
    type Output = u64;

    #[inline(always)]
    fn portable(self) -> u64 {
        let mut total = 0;
        for &word in self.0 {
            total += u64::from(u64::from_le_bytes(word).count_ones());
        }
        total
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, _: L) -> u64 {
        self.portable()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn every_back_end_matches_a_loop_over_the_bytes() {
        let mut random = Random::new(31);
        let backends = Cpu::for_tests();
        for len in [0, 1, 8, BLOCK - 1, BLOCK, BLOCK + 1, 7 * BLOCK + 24] {
            let first = random.word() >> 3;
            let mut dense = |len| -> Vec<u8> {
                let byte = |_| (random.word() | random.word() | random.word()) as u8;
                (0..len).map(byte).collect()
            };
            let periods = [1, 7, BLOCK - 1, BLOCK, BLOCK + 1, 1000].map(&mut dense);
            let bytes = dense(len);
            let and = |(&byte, at): (&u8, u64)| {
                let at = |period: &Vec<u8>| period[(at % period.len() as u64) as usize];
                periods.iter().fold(byte, |byte, period| byte & at(period))
            };
            let expected: Vec<u8> = bytes.iter().zip(first..).map(and).collect();
            let ones = bytes[..len / 8 * 8].iter().map(|byte| byte.count_ones());
            let ones = u64::from(ones.sum::<u32>());
            let patterns = periods.each_ref().map(|period| Pattern::new(period));
            for &backend in &backends {
                let (cpu, mut bytes) = (Cpu::detect(backend).unwrap(), bytes.clone());
                assert_eq!(count_ones(cpu, bytes.as_chunks().0), ones, "{backend:?}");
                intersect(cpu, &patterns, first, &mut bytes);
                assert_eq!(bytes, expected, "{backend:?}");
            }
        }
    }
}
