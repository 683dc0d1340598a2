//! Sieves the polynomials that share one leading coefficient A.
//!
//! With B odd and B^2 = kn mod A, (2Ax + B)^2 - kn = 4A Q(x), where Q(x) = A x^2 + B x + C. For A a
//! product of s primes there are 2^(s-1) such B, the sums +-B_1 ... +-B_s. Taken in Gray code order,
//! each differs from the last in one sign, so its roots modulo p cost one addition each.

use std::hint::select_unpredictable;

use dashu_int::ops::{DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::base::FactorBase;
use super::relations::{Relation, SIGN, TWO, column};
use super::settings::{GROUP, Settings};
use crate::arith::{Natural, inverse};

/// Bytes after the interval, for the writes that miss it.
const SPILL: usize = 64;

pub(super) struct Polynomials<'a> {
    base: &'a FactorBase,
    settings: &'a Settings,
    /// The indices of the primes of A.
    factors: &'a [usize],
    a: i128,
    b: i128,
    /// B_1 to B_s.
    terms: Vec<i128>,
    /// B_l / A modulo each prime: how far the roots move when the sign of B_l turns.
    shifts: Vec<Vec<u32>>,
    /// The first two positions at which each prime divides Q. Position i stands for x = i - M.
    roots: [Vec<u32>; 2],
    logs: Vec<u8>,
    /// How many of each root's positions are sure to lie in the interval. One more may.
    hits: Vec<u32>,
}

impl<'a> Polynomials<'a> {
    pub(super) fn new(base: &'a FactorBase, settings: &'a Settings, factors: &'a [usize]) -> Self {
        let a: u128 = factors
            .iter()
            .map(|&i| u128::from(base.primes[i]))
            .product();
        // B_l is a root of kn modulo the lth prime of A, and 0 modulo the others.
        let term = |&i: &usize| {
            let q = u64::from(base.primes[i]);
            let rest = a / u128::from(q);
            let inverse = inverse((rest % u128::from(q)) as u64, q).expect("A is squarefree");
            rest * u128::from(inverse * u64::from(base.roots[i]) % q)
        };
        let terms: Vec<u128> = factors.iter().map(term).collect();
        let sum: u128 = terms.iter().sum();
        let b = if sum % 2 == 1 { sum } else { sum + a };

        let size = base.primes.len();
        let mut shifts = vec![vec![0; size]; terms.len() - 1];
        let mut roots = [vec![0; size], vec![0; size]];
        let mut logs = base.logs.clone();
        for i in 0..size {
            let (p, root) = (u64::from(base.primes[i]), u64::from(base.roots[i]));
            let reduce = |x: u128| (x % u128::from(p)) as u64;
            let Some(over_2a) = inverse(reduce(2 * a), p) else {
                logs[i] = 0;
                continue;
            };
            for (shift, &term) in shifts.iter_mut().zip(&terms) {
                shift[i] = (reduce(2 * term) * over_2a % p) as u32;
            }
            let minus_b = p - reduce(b);
            for (roots, root) in roots.iter_mut().zip([root, p - root]) {
                roots[i] = (((root + minus_b) * over_2a + settings.interval as u64 / 2) % p) as u32;
            }
        }
        Self {
            base,
            settings,
            factors,
            a: a as i128,
            b: b as i128,
            terms: terms.into_iter().map(|term| term as i128).collect(),
            shifts,
            roots,
            logs,
            hits: base
                .primes
                .iter()
                .map(|&p| settings.interval as u32 / p)
                .collect(),
        }
    }

    /// The relations from all the family's polynomials.
    pub(super) fn relations(mut self) -> Vec<Relation> {
        let interval = self.settings.interval;
        // |Q| is at most kn/4A. A byte's top bit comes on when its logs reach the threshold.
        let largest = self.base.target.bits() as f64 - 2.5 - (self.a as f64).log2();
        let threshold = largest - f64::from(self.large_bound().ilog2()) - self.settings.allowance;
        let mut sieve = vec![0; interval + SPILL];
        let mut relations = Vec::new();
        for index in 0..1u32 << self.shifts.len() {
            if index > 0 {
                let term = index.trailing_zeros();
                self.turn(term as usize, index >> term & 2 == 0);
            }
            sieve.fill(128 - threshold as u8);
            self.sieve(&mut sieve);
            let c = (IBig::from(self.b).pow(2) - &self.base.target) / (4 * self.a);
            let rough_c = c.to_f64().value();
            let low_c = u64::try_from(&c & IBig::from(u64::MAX)).expect("masked to a word");
            for (block, bytes) in sieve[..interval].chunks_exact(64).enumerate() {
                if bytes.iter().fold(0, |any, byte| any | byte) < 128 {
                    continue;
                }
                for (offset, &byte) in bytes.iter().enumerate().filter(|(_, byte)| **byte >= 128) {
                    let (position, sieved) = (64 * block + offset, byte - (128 - threshold as u8));
                    if self.is_promising(position, sieved, rough_c, low_c) {
                        relations.extend(self.divide(position, &c));
                    }
                }
            }
        }
        relations
    }

    fn large_bound(&self) -> u64 {
        self.settings.large_multiple * u64::from(self.base.primes[self.base.primes.len() - 1])
    }

    /// Turns the sign of one term of B.
    fn turn(&mut self, term: usize, to_minus: bool) {
        self.b += if to_minus { -2 } else { 2 } * self.terms[term];
        for roots in &mut self.roots {
            let size = roots.len();
            let (shifts, primes) = (&self.shifts[term][..size], &self.base.primes[..size]);
            for i in 0..size {
                let (root, shift, p) = (&mut roots[i], shifts[i], primes[i]);
                let down = if to_minus {
                    p.wrapping_sub(shift)
                } else {
                    shift
                };
                let moved = root.wrapping_sub(down);
                *root = moved.wrapping_add(p & (moved.cast_signed() >> 31).cast_unsigned());
            }
        }
    }

    /// Adds log p at each position where p divides Q. The trip count changes slowly from prime to
    /// prime, and the one doubtful write goes to the spill if it misses, so no branch is hard.
    #[inline(never)]
    fn sieve(&self, sieve: &mut [u8]) {
        let interval = sieve.len() - SPILL;
        let size = self.base.primes.len();
        let (primes, logs, hits) = (
            &self.base.primes[..size],
            &self.logs[..size],
            &self.hits[..size],
        );
        let (firsts, seconds) = (&self.roots[0][..size], &self.roots[1][..size]);
        for i in self.settings.unsieved..size {
            let (p, log) = (primes[i] as usize, logs[i]);
            let mut add = |position: usize| sieve[position] = sieve[position].wrapping_add(log);
            let (mut first, mut second) = (firsts[i] as usize, seconds[i] as usize);
            for _ in 0..hits[i] {
                add(first);
                add(second);
                (first, second) = (first.wrapping_add(p), second.wrapping_add(p));
            }
            let spill = interval + i % (SPILL / 2);
            add(select_unpredictable(first < interval, first, spill));
            add(select_unpredictable(
                second < interval,
                second,
                spill + SPILL / 2,
            ));
        }
    }

    fn x(&self, position: usize) -> i64 {
        position as i64 - self.settings.interval as i64 / 2
    }

    /// Bit j tells whether the jth of the `GROUP` primes from `start` has a root at this position.
    /// It has no branch, and so vectorises.
    #[inline(always)]
    fn roots_at(&self, position: usize, start: usize) -> u32 {
        let group = start..start + GROUP;
        let primes = &self.base.primes[group.clone()];
        let inverses = &self.base.inverses[group.clone()];
        let largest = &self.base.largest_quotients[group.clone()];
        let (firsts, seconds) = (&self.roots[0][group.clone()], &self.roots[1][group]);
        let mut bits = 0;
        for j in 0..GROUP {
            let above = primes[j].wrapping_add(position as u32);
            let first = above.wrapping_sub(firsts[j]).wrapping_mul(inverses[j]);
            let second = above.wrapping_sub(seconds[j]).wrapping_mul(inverses[j]);
            bits |= u32::from((first <= largest[j]) | (second <= largest[j])) << j;
        }
        bits
    }

    /// Calls `visit` with the index of each prime before `end` that has a root at this position.
    #[inline(always)]
    fn for_each_root_at(&self, position: usize, end: usize, mut visit: impl FnMut(usize)) {
        for start in (0..end).step_by(GROUP) {
            let mut bits = self.roots_at(position, start);
            while bits != 0 {
                visit(start + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    /// A second look, in floating point, with the true size of the value, its power of 2 and the
    /// primes that were not sieved with. It spares most of the divisions.
    fn is_promising(&self, position: usize, sieved: u8, rough_c: f64, low_c: u64) -> bool {
        let x = self.x(position);
        let low = (self.a as i64)
            .wrapping_mul(x)
            .wrapping_add(self.b as i64)
            .wrapping_mul(x);
        let twos = low.wrapping_add_unsigned(low_c).trailing_zeros();
        let mut small = 0;
        self.for_each_root_at(position, self.settings.unsieved, |i| {
            small += u32::from(self.logs[i])
        });
        let value = (self.a as f64 * x as f64 + self.b as f64) * x as f64 + rough_c;
        // Three more bits make up for the powers of small primes and for rounding.
        // The float with the exponent field 1023 + k is 2^k.
        let known = u32::from(sieved) + twos + small + 3;
        value.abs() < self.large_bound() as f64 * f64::from_bits(u64::from(1023 + known) << 52)
    }

    /// The relation at this position, if Q has at most one prime outside the base, and that not
    /// too large.
    fn divide(&self, position: usize, c: &IBig) -> Option<Relation> {
        let x = self.x(position);
        let ax = IBig::from(self.a) * x;
        let value = (&ax + self.b) * x + c;
        let mut columns = Vec::with_capacity(32);
        columns.extend((value < IBig::ZERO).then_some(SIGN));
        let mut rest: UBig = value.unsigned_abs();
        let twos = rest.trailing_zeros()?;
        rest >>= twos;
        columns.extend(std::iter::repeat_n(TWO, twos + 2));
        columns.extend(self.factors.iter().map(|&i| column(i)));

        let mut take_out = |i: usize| {
            let p = self.base.primes[i];
            while let (quotient, 0) = (&rest).div_rem(p) {
                rest = quotient;
                columns.push(column(i));
            }
        };
        self.factors.iter().for_each(|&i| take_out(i));
        self.for_each_root_at(position, self.base.primes.len(), take_out);
        let large = rest.word().filter(|&large| large <= self.large_bound())?;
        Some(Relation {
            root: (ax * 2u8 + self.b).unsigned_abs(),
            columns,
            large,
        })
    }
}
