//! Finds the candidates t whose three factors are prime, in the candidates' order.
//!
//! ```text
//! candidates ──> sieve ──> tested conditions ──> base 2 on each factor ──> Baillie-PSW
//!                                                (the generator's lanes)
//! ```
//!
//! The lengths and the depth that are chosen here change the time, and never the results.

use crypto_bigint::BoxedUint;
use dashu_int::UBig;

use super::candidates::{Candidates, ClassStretch};
use super::family::{Construction, MULTIPLIERS, agrees, factors};
use crate::arith::{Natural, mul_mod};
use crate::control::Control;
use crate::criteria::is_probable_prime;
use crate::error::Result;
use crate::generate::batch::LaneBatch;
use crate::generate::strong::to_base_2;
use crate::kernel::big::BigKernel;
use crate::parallel;
use crate::primes::sieve::rough_terms;

/// The least and the most terms that a thread sieves at once. Each takes a byte.
const TERMS: (f64, f64) = (16_384.0, 8_388_608.0);
/// The survivors in one task. So many leave enough for the second factor to fill its lanes.
const TASK: usize = 256;
/// The nanoseconds that it takes to start one more prime of the sieve.
const PRIME_COST: f64 = 250.0;
/// The product of two residues of a sieving prime must be a word.
const MAX_DEPTH: f64 = 4e9;

/// A search that is tuned for `count` results.
pub(super) struct Triples<'a> {
    pub(super) construction: &'a Construction<'a>,
    pub(super) candidates: Candidates,
    pub(super) count: u64,
    pub(super) control: &'a Control,
}

/// A term that the sieve has left: its stretch, and its place there.
type SievedTerm<'a> = (&'a ClassStretch, u32);

impl Triples<'_> {
    /// Hands `take` the primes of each result, and says whether it has had enough.
    pub(super) fn each(mut self, take: super::Take<Vec<UBig>>) -> Result<bool> {
        let threads = rayon::current_num_threads();
        let per_result = self.construction.terms_per_result();
        let share =
            (per_result * self.count as f64 / threads as f64).clamp(TERMS.0, TERMS.1) as u64;
        let (mut found, mut fruitless) = (0.0, 0.0);
        loop {
            let (mut stretches, mut terms) = (Vec::new(), 0);
            while terms < share * threads as u64
                && let Some(stretch) = self.candidates.next(share)
            {
                terms += stretch.terms;
                stretches.push(stretch);
            }
            if stretches.is_empty() {
                return Ok(false);
            }
            let survivors = parallel::try_map(&stretches, |own| self.survivors(own))?.concat();
            for wave in survivors.chunks(TASK * threads) {
                let tasks = parallel::try_map(wave.chunks(TASK), |task| self.prime_triples(task))?;
                fruitless += terms as f64 * wave.len() as f64 / survivors.len() as f64;
                for primes in tasks.concat() {
                    (found, fruitless) = (found + 1.0, 0.0);
                    if !take(primes) {
                        return Ok(true);
                    }
                }
                // The open result counts for the chance that a search as long has ended.
                let open = 1.0 - (-fruitless / per_result).exp();
                self.control
                    .advance(((found + open) / self.count as f64).min(1.0));
            }
        }
    }

    /// How far to sieve. A prime p removes 3/p of what is left, and pays while that saves more than
    /// it costs. What is left is known from Mertens's theorem once the depth is, so this iterates.
    fn depth(&self, terms: u64) -> u64 {
        let construction = self.construction;
        let results = terms as f64 / construction.terms_per_result();
        let test_cost = 2000.0 + construction.parameter_bits().powi(3) / 7000.0;
        let improve = |depth: f64, _| {
            let left = results * construction.logarithms() / (1.781 * depth.ln()).powi(3);
            (3.0 * left * test_cost / PRIME_COST).clamp(100.0 + terms as f64 / 64.0, MAX_DEPTH)
        };
        let depth = (0..3).fold(1e4, improve) as u64;
        // A factor must not be crossed off as a multiple of itself.
        depth.min(self.candidates.least().word().unwrap_or(depth))
    }

    /// The terms that meet the tested conditions, and whose factors have no small prime.
    fn survivors<'s>(&self, stretch: &'s ClassStretch) -> Result<Vec<SievedTerm<'s>>> {
        let (first, step) = (&stretch.first, self.candidates.step());
        // A prime divides k t + 1 when it divides 45 t + 45/k. A fixed one divides the step, and no factor.
        let scaled = (&(first * 45u8), &(step * 45u8), stretch.terms);
        let (offsets, depth) = (MULTIPLIERS.map(|k| 45 / k), self.depth(stretch.terms));
        let is_rough = rough_terms(scaled, &offsets, depth, self.control)?;
        let mut places = Vec::from_iter((0..stretch.terms as u32).filter(|&u| is_rough(u.into())));
        for &m in &self.construction.tested {
            let (first, step) = (u128::from(first % m), step % m);
            let residue = |u: u32| (first + u128::from(mul_mod(step, u.into(), m))) % u128::from(m);
            places.retain(|&u| agrees(residue(u) as u64, m));
        }
        Ok(places.into_iter().map(|u| (stretch, u)).collect())
    }

    fn prime_triples(&self, terms: &[SievedTerm]) -> Result<Vec<Vec<UBig>>> {
        let parameter = |&(stretch, u): &SievedTerm| &stretch.first + self.candidates.step() * u;
        let mut triples: Vec<[UBig; 3]> = terms.iter().map(|t| factors(&parameter(t))).collect();
        for index in 0..MULTIPLIERS.len() {
            let numbers: Vec<&UBig> = triples.iter().map(|triple| &triple[index]).collect();
            let mut passed = self.pass_base_2(&numbers)?.into_iter();
            triples.retain(|_| passed.next() == Some(true));
        }
        let mut primes = Vec::new();
        for triple in triples {
            let verdicts = triple.iter().map(|p| is_probable_prime(p, self.control));
            if !verdicts.collect::<Result<Vec<_>>>()?.contains(&false) {
                primes.push(triple.to_vec());
            }
        }
        Ok(primes)
    }

    /// The verdict of the strong test on each of these numbers, whose sizes differ by a bit at most.
    fn pass_base_2(&self, numbers: &[&UBig]) -> Result<Vec<bool>> {
        let bits = numbers.iter().map(|n| n.bits() as u32).max().unwrap_or(0);
        let boxed = |n: &&UBig| BoxedUint::from_le_slice_truncated(&n.to_le_bytes(), bits);
        let mut verdicts = Vec::with_capacity(numbers.len());
        for lanes in numbers.chunks(BigKernel::new(self.control.cpu()).lanes()) {
            let moduli: Vec<BoxedUint> = lanes.iter().map(boxed).collect();
            let moduli: Vec<&BoxedUint> = moduli.iter().collect();
            let passed = to_base_2(&mut LaneBatch::new(bits, &moduli, self.control))?;
            verdicts.extend((0..lanes.len()).map(|lane| passed >> lane & 1 == 1));
        }
        Ok(verdicts)
    }
}
