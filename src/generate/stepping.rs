//! The candidates for a Diffie-Hellman group: the numbers 23 mod 120 from a random start.
//!
//! A group is public, so its search may step and may sieve by address. One remainder of the start
//! then serves a whole window of candidates, and the sieve can go some fifty times deeper than
//! trial division, which halves the tests.

use std::f64::consts::LN_2;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crypto_bigint::BoxedUint;
use dashu_int::UBig;
use rayon::prelude::*;
use zeroize::Zeroizing;

use super::form::Form;
use super::source::{CandidateSource, SievePiece};
use super::stream::Key;
use crate::arith::inverse;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::big::{BigKernel, Secret};
use crate::primes::sieve::Primes;

const STEP: u64 = 120;
const RESIDUE: u64 = 23;

/// The work that one more sieving prime p spares is in proportion to bits^5 / (lanes p), and its
/// own cost to bits. This is the ratio at which they meet. (Measured on an AMD Zen 4.)
const FOURTH_POWER_PER_DEPTH: u64 = 100_000;
/// A window holds this many safe primes on average, so one search in 55 sieves a second.
const PRIMES_PER_WINDOW: usize = 4;
/// One task sieves by the primes in a span of this many numbers.
const SPAN: u64 = 1 << 20;

pub(super) struct Stepping {
    form: Form,
    bits: u32,
    key: Key,
    depth: u64,
    /// For each r coprime to `STEP`, the k with k r = -1 mod `STEP`.
    cofactors: [u64; STEP as usize],
}

impl Stepping {
    pub(super) fn new(form: Form, key: Key, kernel: BigKernel) -> Self {
        let bits = form.bits;
        let depth = u64::from(bits).pow(4) / (FOURTH_POWER_PER_DEPTH * kernel.lanes() as u64);
        Self {
            form,
            bits,
            key,
            // The product of two sieving primes must be a word.
            depth: depth.min(u32::MAX.into()),
            cofactors: std::array::from_fn(|r| inverse(r as u64, STEP).map_or(0, |x| STEP - x)),
        }
    }

    fn term(&self, stream: u64, position: u64) -> UBig {
        let draw = self.key.draws(stream, self.bits, 0, 1);
        let mut start = UBig::from_le_bytes(&draw) % (UBig::ONE << self.bits as usize);
        start.set_bit(self.bits as usize - 1);
        // So no offset below 2^64 can carry out of the top.
        start.clear_bit(64);
        let offset = (STEP + RESIDUE - &start % STEP) % STEP;
        start + offset + STEP * position
    }

    /// Marks the k for which x + `STEP` k is 0 or 1 mod p, given any number congruent to x.
    fn cross_off(&self, marks: &[AtomicU64], p: u64, x: u64) {
        let step_inverse = (self.cofactors[(p % STEP) as usize] * p + 1) / STEP;
        let zero = (p - x % p) * step_inverse % p;
        let one = zero + step_inverse;
        for mut k in [zero, if one < p { one } else { one - p }] {
            while let Some(word) = marks.get((k / 64) as usize) {
                // Most marks are repeats, and reading is far cheaper than an atomic write.
                if word.load(Relaxed) >> (k % 64) & 1 == 0 {
                    word.fetch_or(1 << (k % 64), Relaxed);
                }
                k += p;
            }
        }
    }
}

impl CandidateSource for Stepping {
    fn depth(&self) -> u64 {
        self.depth
    }

    fn piece(&self) -> SievePiece {
        // By Hardy and Littlewood, one term in (ln p)^2 / 13.2 is a safe prime.
        let per_prime = (f64::from(self.bits) * LN_2).powi(2) / 13.2;
        let tests = self.form.expected_tests(self.depth);
        SievePiece {
            positions: (per_prime as usize * PRIMES_PER_WINDOW) as u64,
            survivors: tests as usize * PRIMES_PER_WINDOW,
        }
    }

    fn survivors(&self, stream: u64, positions: Range<u64>, control: &Control) -> Result<Vec<u64>> {
        let first = self.term(stream, positions.start);
        let words = (positions.end - positions.start).div_ceil(64);
        let marks: Vec<AtomicU64> = (0..words).map(|_| AtomicU64::new(0)).collect();
        (0..=self.depth / SPAN)
            .into_par_iter()
            .try_for_each(|span| {
                control.check()?;
                // `RESIDUE` is neither 0 nor 1 mod 3 or 5.
                let (low, high) = (span * SPAN, span * SPAN + SPAN - 1);
                let mut primes = Primes::new(low.max(7), high.min(self.depth));
                while let Some(p) = primes.next() {
                    let q = primes.next().unwrap_or(p);
                    let remainder = &first % (p * q);
                    self.cross_off(&marks, p, remainder);
                    self.cross_off(&marks, q, remainder);
                }
                Ok(())
            })?;
        let is_clear = |k: u64| marks[(k / 64) as usize].load(Relaxed) >> (k % 64) & 1 == 0;
        let start = positions.start;
        Ok(positions.filter(|&at| is_clear(at - start)).collect())
    }

    fn candidate(&self, stream: u64, position: u64) -> Secret {
        let bytes = self.term(stream, position).to_le_bytes();
        Zeroizing::new(BoxedUint::from_le_slice_truncated(&bytes, self.bits))
    }
}
