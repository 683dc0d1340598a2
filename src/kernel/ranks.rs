//! Counts the members of a sieve up to any number in constant time. Counting primes by formula is
//! almost nothing else.

use super::Cpu;
use super::bits::CountOnes;
use super::lanes::{Kernel, Lanes};
use super::multiples::quotient_up;

/// The numbers of one word: eight bytes, each with the eight numbers coprime to 30 among thirty.
pub(crate) const WORD: u64 = 240;

/// By the distance from a word's start: the bits of the numbers up to there.
static UP_TO: [u64; WORD as usize] = {
    let (mut masks, mut mask, mut n) = ([0; WORD as usize], 0, 0);
    while n < masks.len() {
        if n % 2 != 0 && n % 3 != 0 && n % 5 != 0 {
            mask = mask << 1 | 1;
        }
        masks[n] = mask;
        n += 1;
    }
    masks
};

/// The quotients that are found together, in vectors, before any is looked up.
const BATCH: usize = 256;

/// A sieve of less than 2^32 numbers, with the count of its members before each word.
#[derive(Default)]
pub(crate) struct Ranks {
    /// The number at which the bytes start, a multiple of 30.
    pub(crate) start: u64,
    /// In whole words. After any change, [`count`](Self::count) must run again.
    pub(crate) bytes: Vec<u8>,
    before: Vec<u32>,
}

impl Ranks {
    /// Brings the counts up to date, and returns the number of all members.
    pub(crate) fn count(&mut self, cpu: Cpu) -> u64 {
        self.before.resize(self.bytes.len() / 8, 0);
        cpu.run(RunningCounts(self))
    }

    /// The number of members up to n, which lies in the sieve.
    #[inline(always)]
    pub(crate) fn rank(&self, n: u64) -> u64 {
        self.rank_at((n - self.start) as u32)
    }

    #[inline(always)]
    fn rank_at(&self, distance: u32) -> u64 {
        let (index, rest) = (distance / WORD as u32, distance % WORD as u32);
        let word = u64::from_le_bytes(self.bytes.as_chunks().0[index as usize]);
        u64::from(self.before[index as usize] + (word & UP_TO[rest as usize]).count_ones())
    }

    /// The sum of the ranks of n / d over the divisors d. Each quotient lies in the sieve and is
    /// below 2^47, and n is below 2^64 - 1.
    pub(crate) fn sum_at_quotients(&self, cpu: Cpu, n: u64, divisors: &[u32]) -> u64 {
        cpu.run(RankSum(self, n, divisors))
    }

    /// The number of all members, with the rank of each of some ascending `numbers` put in its place. It needs
    /// no counts. For a few numbers it is several times as fast as [`count`](Self::count), whose every
    /// step waits for the last.
    pub(crate) fn count_and_rank(&self, cpu: Cpu, numbers: &mut [u64]) -> u64 {
        cpu.run(OnePass(self, numbers))
    }
}

struct RunningCounts<'a>(&'a mut Ranks);

impl Kernel for RunningCounts<'_> {
    type Output = u64;

    #[inline(always)]
    fn portable(self) -> u64 {
        let mut total = 0;
        for (before, &word) in self.0.before.iter_mut().zip(self.0.bytes.as_chunks().0) {
            *before = total;
            total += u64::from_le_bytes(word).count_ones();
        }
        total.into()
    }

    /// The plain loop, with the processor's instruction for counting bits.
    #[inline(always)]
    fn vector<L: Lanes>(self, _: L) -> u64 {
        self.portable()
    }
}

struct OnePass<'a>(&'a Ranks, &'a mut [u64]);

impl Kernel for OnePass<'_> {
    type Output = u64;

    #[inline(always)]
    fn portable(self) -> u64 {
        let (words, mut passed, mut total) = (self.0.bytes.as_chunks().0, 0, 0);
        for n in self.1 {
            let (index, rest) = (
                ((*n - self.0.start) / WORD) as usize,
                (*n - self.0.start) % WORD,
            );
            total += CountOnes(&words[passed..index]).portable();
            let word = u64::from_le_bytes(words[index]) & UP_TO[rest as usize];
            (*n, passed) = (total + u64::from(word.count_ones()), index);
        }
        total + CountOnes(&words[passed..]).portable()
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, _: L) -> u64 {
        self.portable()
    }
}

struct RankSum<'a>(&'a Ranks, u64, &'a [u32]);

impl Kernel for RankSum<'_> {
    type Output = u64;

    #[inline(always)]
    fn portable(self) -> u64 {
        let Self(ranks, n, divisors) = self;
        let (mut distances, mut sum) = ([0; BATCH], 0);
        for batch in divisors.chunks(BATCH) {
            for (distance, &d) in distances.iter_mut().zip(batch) {
                *distance = (quotient_up(n + 1, d) - 1 - ranks.start) as u32;
            }
            for &distance in &distances[..batch.len()] {
                sum += ranks.rank_at(distance);
            }
        }
        sum
    }

    /// The compiler vectorises the divisions.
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
    fn every_back_end_sums_the_ranks_of_the_definition_next_to_each_multiple() {
        let mut random = Random::new(17);
        for backend in Cpu::for_tests() {
            for start in [30, 30 << 20, (1 << 42) * 30] {
                let bytes = Vec::from_iter((0..64).map(|_| random.word() as u8));
                let on_wheel = (start..).filter(|n| [2, 3, 5].iter().all(|p| n % p != 0));
                let bits = (0..512).zip(on_wheel);
                let members = bits.filter(|(i, _)| bytes[i / 8] >> (i % 8) & 1 == 1);
                let members = Vec::from_iter(members.map(|(_, n)| n));
                let (cpu, before) = (Cpu::detect(backend).unwrap(), Vec::new());
                let mut ranks = Ranks {
                    start,
                    bytes,
                    before,
                };
                assert_eq!(ranks.count(cpu), members.len() as u64);
                for quotient in start..start + 8 * WORD {
                    let d = random.between(1, 1 << 17);
                    let rank = members.partition_point(|&n| n <= quotient) as u64;
                    for n in [quotient * d, quotient * d + d - 1] {
                        assert_eq!(ranks.sum_at_quotients(cpu, n, &[d as u32; 9]), 9 * rank);
                    }
                }
            }
        }
    }
}
