//! Independent candidates, and their pre-sieve.
//!
//! Stepping from one random start would sieve faster. But it favours the primes after long gaps,
//! and both the sieve's addresses and the time spent on the rejected neighbours would tell of the
//! accepted one. Here a rejected candidate says nothing about any other.

use std::ops::Range;

use crypto_bigint::BoxedUint;
use zeroize::Zeroizing;

use super::form::{Form, sieve_gain};
use super::lattice::Lattice;
use super::source::{CandidateSource, SievePiece};
use super::stream::{Key, draw_bytes, set_bit};
use crate::arith::Natural;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::big::{BigKernel, Forbidden, Secret, TrialDivision};
use crate::primes::sieve::Primes;

/// Dividing by p spares one test in p, and a test costs some bits^2 / 12 divisions, or half as many
/// in doubles. The total is flat around that depth. (Measured on an AMD Zen 4, and in doubles on a Zen 3.)
const SQUARED_BITS_PER_DEPTH: u64 = 12;
/// The table for this depth takes about 30 MB.
const MAX_DEPTH: u64 = 1 << 24;

pub(crate) struct Draws {
    form: Form,
    bits: u32,
    /// Without a key, the candidates are those of the lattice in ascending order.
    key: Option<Key>,
    depth: u64,
    division: Box<dyn TrialDivision>,
}

impl Draws {
    pub(crate) fn new(form: Form, key: Option<Key>, kernel: BigKernel) -> Self {
        let bits = form.bits;
        // This is always below 2^(bits - 2), so no candidate, or half of one, is sieved by itself.
        let depth = u64::from(bits * bits * form.parts()) / SQUARED_BITS_PER_DEPTH;
        let depth = (depth >> u8::from(kernel.is_in_doubles())).min(MAX_DEPTH);
        let forbidden = match form.is_safe {
            true => Forbidden::ZeroAndOne,
            false => Forbidden::Zero,
        };
        let primes: Vec<u64> = Primes::new(3, depth).collect();
        Self {
            form,
            bits,
            key,
            depth,
            division: kernel.trial_division(bits, &primes, forbidden),
        }
    }

    /// Shows `take` the position and the candidate of each draw that has one.
    fn each(&self, stream: u64, positions: Range<u64>, mut take: impl FnMut(u64, &[u8])) {
        let (lattice, count) = (self.form.lattice.as_ref(), positions.end - positions.start);
        let bits = lattice.map_or(self.bits, Lattice::draw_bits);
        let mut draws = match &self.key {
            Some(key) => key.draws(stream, bits, positions.start, count),
            None => vec![0; draw_bytes(bits) * count as usize].into(),
        };
        let mut number = Zeroizing::new(vec![0; lattice.map_or(0, |_| draw_bytes(self.bits))]);
        for (position, draw) in positions.zip(draws.chunks_mut(draw_bytes(bits))) {
            let Some(lattice) = lattice else {
                self.shape(draw);
                take(position, draw);
                continue;
            };
            if self.key.is_none() {
                lattice.ordered(position, draw);
            }
            if lattice.pick(draw, &mut number) {
                take(position, &number);
            }
        }
    }

    /// Turns a draw into a candidate of the whole size.
    fn shape(&self, draw: &mut [u8]) {
        let last = draw.last_chunk_mut().expect("a draw has a word");
        *last =
            (u32::from_le_bytes(*last) & u32::MAX >> (self.bits.wrapping_neg() % 32)).to_le_bytes();
        set_bit(draw, self.bits - 1);
        draw[0] |= match (self.form.is_safe, self.bits) {
            (_, 2) => 0,
            (true, 4..) => 3,
            _ => 1,
        };
        if self.form.exponent.is_some() {
            set_bit(draw, self.bits - 2);
        }
    }

    /// Whether a candidate gets as far as the base-2 test. `digits` is scratch.
    pub(crate) fn survives(&self, candidate: &[u8], digits: &mut Zeroizing<Vec<u64>>) -> bool {
        // A range may hold numbers that the sieve would take for their own multiples, or that are even.
        if self.form.lattice.is_some() {
            let (low, high) = candidate.split_at(4);
            if high.iter().fold(0, |all, byte| all | byte) == 0 {
                let p = u64::from(u32::from_le_bytes([low[0], low[1], low[2], low[3]]));
                return self.form.holds_word(p) && self.form.admits(&p.into());
            } else if !low[0] & (2 * self.form.parts() as u8 - 1) != 0 {
                return false;
            }
        }
        self.passes_by_word_sum(candidate)
            && self.division.passes(candidate, digits)
            && self.form.admits(&self.number(candidate))
    }

    /// 2^32 is 1 mod 3, 5 and 17, so the sum of the words has the candidate's remainders. That
    /// turns away half of the candidates, or five in six for a safe prime, at almost no cost.
    fn passes_by_word_sum(&self, candidate: &[u8]) -> bool {
        let words = candidate.as_chunks().0.iter();
        let sum: u64 = words.map(|&word| u64::from(u32::from_le_bytes(word))).sum();
        let least = u64::from(self.form.parts());
        self.depth < 17 || (sum % 3 >= least) & (sum % 5 >= least) & (sum % 17 >= least)
    }

    fn number(&self, candidate: &[u8]) -> Secret {
        Zeroizing::new(BoxedUint::from_le_slice_truncated(candidate, self.bits))
    }
}

impl CandidateSource for Draws {
    fn depth(&self) -> u64 {
        self.depth
    }

    fn end(&self) -> u64 {
        let ordered = self.form.lattice.as_ref().filter(|_| self.key.is_none());
        ordered.map_or(u64::MAX, |lattice| {
            lattice
                .rows
                .word()
                .unwrap_or(u64::MAX)
                .saturating_mul(lattice.classes())
        })
    }

    /// Enough for about one survivor, so that little is sieved beyond the prime.
    fn piece(&self) -> SievePiece {
        let per_survivor = (sieve_gain(self.depth) / 2.0).powi(self.form.parts() as i32);
        SievePiece {
            positions: per_survivor.ceil() as u64,
            survivors: 1,
        }
    }

    fn survivors(&self, stream: u64, positions: Range<u64>, control: &Control) -> Result<Vec<u64>> {
        control.check()?;
        // No kernel has more digits than a draw has words, so this never moves.
        let mut digits = Zeroizing::new(Vec::with_capacity(draw_bytes(self.bits) / 4));
        let mut survivors = Vec::new();
        self.each(stream, positions, |position, candidate| {
            survivors.extend(self.survives(candidate, &mut digits).then_some(position));
        });
        Ok(survivors)
    }

    fn candidate(&self, stream: u64, position: u64) -> Secret {
        let mut number = None;
        self.each(stream, position..position + 1, |_, candidate| {
            number = Some(self.number(candidate))
        });
        number.expect("a survivor is a candidate")
    }
}
