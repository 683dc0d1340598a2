//! The candidates for a Diffie-Hellman group: the numbers 23 mod 120 from a random start.
//!
//! A group is public, so its search may step and may sieve by address. One remainder of the start
//! then serves a whole window of candidates, and the sieve can go some fifty times deeper than
//! trial division, which halves the tests.

use std::f64::consts::LN_2;
use std::ops::Range;

use crypto_bigint::BoxedUint;
use dashu_int::UBig;
use zeroize::Zeroizing;

use super::form::Form;
use super::source::{CandidateSource, SievePiece};
use super::stream::Key;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::big::{BigKernel, Secret};
use crate::primes::sieve::rough_terms;

const STEP: u64 = 120;
const RESIDUE: u64 = 23;

/// The work that one more sieving prime p spares is in proportion to bits^5 / (lanes p), and its
/// own cost to bits. This is the ratio at which they meet. (Measured on an AMD Zen 4.)
const FOURTH_POWER_PER_DEPTH: u64 = 100_000;
/// A window holds this many safe primes on average, so one search in 55 sieves a second.
const PRIMES_PER_WINDOW: usize = 4;

pub(super) struct Stepping {
    form: Form,
    bits: u32,
    key: Key,
    depth: u64,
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
        // Neither p - 1 nor p may have a small prime. `RESIDUE` sees to 3 and 5.
        let first = self.term(stream, positions.start) - 1u8;
        let terms = (&first, &STEP.into(), positions.end - positions.start);
        let is_clear = rough_terms(terms, &[0, 1], self.depth, control)?;
        let start = positions.start;
        Ok(positions.filter(|&at| is_clear(at - start)).collect())
    }

    fn candidate(&self, stream: u64, position: u64) -> Secret {
        let bytes = self.term(stream, position).to_le_bytes();
        Zeroizing::new(BoxedUint::from_le_slice_truncated(&bytes, self.bits))
    }
}
