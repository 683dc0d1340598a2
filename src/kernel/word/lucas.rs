//! Tests W_e = 2 mod m for many triples (m, T, e), where W_k = g^k + g^-k and T = W_1.
//!
//! The plain ladder holds (W_k, W_(k+1)), and for each bit of e forms W_(2k+1) = W_k W_(k+1) - T and
//! the square of one of the two, less 2. Here the pair is held as (even index, odd index) instead.
//! The one to square is then the odd one exactly when the bit differs from the bit before it, so
//! one selection by the Gray code of e replaces the three that put the pair in order.

use std::hint::select_unpredictable;
use std::iter::successors;

use super::bundle::Bundle;
use super::float::{self, Moduli, SHORT_LIMIT};
use super::ladder::BUNDLED;
use super::limbs::WordModuli;
use super::modular::{Modular, Recurrent};
use super::scalar::WAYS;
use super::trace::Trace;
use super::{padded, set_bits};
use crate::arith::{Montgomery, gcd};
use crate::kernel::Cpu;
use crate::kernel::lanes::{Kernel, Lanes};

/// The largest modulus in one double. A term is a residue less a residue, so at most 3m/2 in size, and
/// a product of two is at most 9m^2/4, which must not pass 2^50 m.
pub(super) const LIMIT: u64 = float::LIMIT / 4;

/// The T of each modulus.
#[derive(Clone, Copy)]
pub(crate) enum Traces<'a> {
    Shared(Trace),
    /// One for each modulus, and below it.
    Own(&'a [u64]),
}

/// What W_e must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    /// 2 mod the whole modulus.
    Whole,
    /// 2 mod at least one of its primes, unless it has none.
    SomePrime,
    /// 2 or -2, or else 0 at the index e or at e times a power of 2. That is the almost extra strong test,
    /// if e is the odd part of m + 1 and (T^2 - 4 / m) = -1. A term 0 at e 2^r makes each prime p of m
    /// (T^2 - 4 / p) mod 2^(r+2), so 2^(r+2) divides m + 1, and no modulus passes by a doubling too many.
    Strong,
}

/// Appends to `hits`, ascending, each i for which W_e meets the demand at e = `exponents[i]`. The slices
/// have one length, and each modulus is odd.
pub(crate) fn lucas(
    cpu: Cpu,
    traces: Traces,
    demand: Demand,
    moduli: &[u64],
    exponents: &[u64],
    hits: &mut Vec<usize>,
) {
    assert_eq!(moduli.len(), exponents.len());
    let ladder = LucasLadder {
        traces,
        demand,
        moduli,
        exponents,
        hits,
    };
    #[cfg(all(target_arch = "x86_64", not(korselt_portable)))]
    if let Some(token) = cpu.ifma
        && demand == Demand::Whole
        && super::ifma::suits(moduli, LIMIT)
        && !moduli.contains(&1)
    {
        let traces = Vec::from_iter((0..moduli.len()).map(|i| ladder.trace(i)));
        return token.lucas(moduli, &traces, exponents, ladder.hits);
    }
    cpu.run(ladder);
}

struct LucasLadder<'a> {
    traces: Traces<'a>,
    demand: Demand,
    moduli: &'a [u64],
    exponents: &'a [u64],
    hits: &'a mut Vec<usize>,
}

impl LucasLadder<'_> {
    fn trace(&self, i: usize) -> u64 {
        match self.traces {
            Traces::Shared(trace) => trace.modulo(self.moduli[i]),
            Traces::Own(traces) => traces[i],
        }
    }

    fn scalar(&mut self, from: usize, to: usize) {
        for start in (from..to).step_by(WAYS) {
            let indices: [usize; WAYS] = std::array::from_fn(|i| (start + i).min(to - 1));
            let rings = indices.map(|i| Montgomery::new(self.moduli[i]));
            let e = indices.map(|i| self.exponents[i]);
            let two = rings.map(|ring| ring.add(ring.one(), ring.one()));
            let trace: [_; WAYS] =
                std::array::from_fn(|i| rings[i].residue(self.trace(indices[i])));
            let (mut even, mut odd) = (two, trace);
            let length = u64::BITS - e.iter().fold(0, |all, e| all | e).leading_zeros();
            for bit in (0..length).rev() {
                for (i, ring) in rings.iter().enumerate() {
                    let turns = (e[i] ^ e[i] >> 1) >> bit & 1 == 1;
                    let half = select_unpredictable(turns, odd[i], even[i]);
                    odd[i] = ring.sub(ring.mul(even[i], odd[i]), trace[i]);
                    even[i] = ring.sub(ring.mul(half, half), two[i]);
                }
            }
            for (i, ring) in rings.iter().enumerate().take(to - start) {
                let w = [even[i], odd[i]][e[i] as usize % 2];
                let (m, excess) = (self.moduli[start + i], ring.value(ring.sub(w, two[i])));
                if match self.demand {
                    Demand::Whole => excess == 0,
                    Demand::SomePrime => excess == 0 || gcd(excess, m) > 1,
                    Demand::Strong => {
                        let doubled =
                            successors(Some(w), |&w| Some(ring.sub(ring.mul(w, w), two[i])));
                        let is_zero = |w| ring.value(w) == 0;
                        excess == 0
                            || is_zero(ring.add(w, two[i]))
                            || doubled.take(doublings(m)).any(is_zero)
                    }
                } {
                    self.hits.push(start + i);
                }
            }
        }
    }
}

impl Kernel for LucasLadder<'_> {
    type Output = ();

    fn portable(mut self) {
        self.scalar(0, self.moduli.len());
    }

    #[inline(always)]
    fn vector<L: Lanes>(mut self, v: L) {
        let (v, size) = (Bundle::<L, BUNDLED>(v), BUNDLED * L::WIDTH);
        for from in (0..self.moduli.len()).step_by(size) {
            let to = self.moduli.len().min(from + size);
            let (mut moduli, mut exponents) = (&self.moduli[from..to], &self.exponents[from..to]);
            let short;
            if to - from < size {
                short = (padded(moduli), padded(exponents));
                (moduli, exponents) = (&short.0, &short.1);
            }
            let (moduli, exponents) = (&moduli[..size], &exponents[..size]);
            let largest = moduli.iter().fold(0, |largest, &m| m.max(largest));
            let passed = if largest <= LIMIT {
                let ring = Moduli::load(v, moduli);
                let trace = match self.traces {
                    Traces::Shared(trace) => trace.in_lanes(v, ring),
                    Traces::Own(traces) => ring.residues(&padded(&traces[from..to])),
                };
                let w = match largest <= SHORT_LIMIT {
                    true => term(v, &Moduli::<_, true>::load(v, moduli), trace, exponents),
                    false => term(v, &ring, trace, exponents),
                };
                match self.demand {
                    Demand::Whole => v.bits(ring.is(w, 2.0)),
                    Demand::Strong => ends_strongly(v, &ring, w, moduli),
                    Demand::SomePrime => {
                        sharing_a_factor(v, ring.m, v.sub(w, v.splat(2.0)))
                            | v.bits(v.equal(ring.m, v.splat(1.0)))
                    }
                }
            } else if self.demand != Demand::SomePrime {
                let traces = Vec::from_iter((from..to).map(|i| self.trace(i)));
                let ring = WordModuli::load(v, moduli);
                let w = term(v, &ring, ring.residues(&padded(&traces)), exponents);
                match self.demand {
                    Demand::Strong => ends_strongly(v, &ring, w, moduli),
                    _ => v.bits(ring.is(w, 2.0)),
                }
            } else {
                self.scalar(from, to);
                continue;
            };
            let indices = set_bits(passed).map(|lane| from + lane);
            self.hits.extend(indices.filter(|&i| i < to));
        }
    }
}

/// W_e for the exponent of each lane.
#[inline(always)]
fn term<L: Lanes, M: Recurrent<L>>(
    v: L,
    ring: &M,
    trace: M::Residue,
    exponents: &[u64],
) -> M::Residue {
    let mut codes = [0; super::BLOCK];
    for (code, e) in codes.iter_mut().zip(exponents) {
        *code = e ^ e >> 1;
    }
    let (gray, two) = (v.load_words(&codes), ring.constant(2));
    let (mut even, mut odd) = (two, trace);
    let length = u64::BITS - exponents.iter().fold(0, |all, e| all | e).leading_zeros();
    for bit in (0..length).rev() {
        let half = ring.select(v.bit(gray, bit), odd, even);
        odd = ring.product_less(even, odd, trace);
        even = ring.square_less(half, two);
    }
    ring.select(v.bit(v.load_words(exponents), 0), odd, even)
}

/// How many terms of [`Demand::Strong`] can be 0: one fewer than the power of 2 in m + 1.
#[inline(always)]
fn doublings(m: u64) -> usize {
    m.trailing_ones() as usize - 1
}

/// The lanes in which the term w meets [`Demand::Strong`].
#[inline(always)]
fn ends_strongly<L: Lanes, M: Recurrent<L>>(
    v: L,
    ring: &M,
    mut w: M::Residue,
    moduli: &[u64],
) -> u64 {
    let (two, mut passed) = (
        ring.constant(2),
        v.bits(ring.is(w, 2.0)) | v.bits(ring.is(w, -2.0)),
    );
    for _ in 0..moduli.iter().fold(0, |most, &m| doublings(m).max(most)) {
        passed |= v.bits(ring.is(w, 0.0));
        w = ring.square_less(w, two);
    }
    passed
}

/// The lanes in which two integers below 2^50 have a common factor, by Euclid's algorithm with the
/// remainders of least size. A rounded quotient is within 1/2 + 1/8 of the true one, so each remainder
/// is smaller than the last, and exact.
#[inline(always)]
fn sharing_a_factor<L: Lanes>(v: L, mut a: L::Float, mut b: L::Float) -> u64 {
    let (zero, rounder) = (v.splat(0.0), v.splat(float::ROUNDER));
    loop {
        let goes_on = v.less(zero, v.abs(b));
        if v.bits(goes_on) == 0 {
            return v.bits(v.less(v.splat(1.0), v.abs(a)));
        }
        let quotient = v.sub(v.add(v.div(a, b), rounder), rounder);
        let remainder = v.select(goes_on, v.neg_mul_add(quotient, b, a), zero);
        (a, b) = (v.select(goes_on, b, a), remainder);
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::testing::{Random, plain_factors};

    /// The trace of g^e, by powering a + b g with g^2 = T g - 1.
    pub(crate) fn plain_trace(m: u64, trace: u64, e: u64) -> u64 {
        let (m, t) = (u128::from(m), u128::from(trace));
        let mul = |(a, b): (u128, u128), (c, d): (u128, u128)| {
            let bd = b * d % m;
            (
                (a * c + m - bd) % m,
                (a * d % m + b * c % m + bd * t % m) % m,
            )
        };
        let (a, b) = (0..u64::BITS).rev().fold((1, 0), |x, bit| {
            mul(mul(x, x), if e >> bit & 1 == 1 { (0, 1) } else { (1, 0) })
        });
        ((2 * a + b * t % m) % m) as u64
    }

    #[test]
    fn every_back_end_matches_the_definition_at_the_edges_of_each_range() {
        let mut random = Random::new(33);
        let backends = Cpu::for_tests();
        for edge in [
            1404,
            SHORT_LIMIT,
            1 << 32,
            LIMIT,
            1 << 52,
            1 << 63,
            u64::MAX - 1400,
        ] {
            for top in [edge, edge + 700, edge + 1400] {
                let moduli: Vec<u64> = (top - 1401..=top).filter(|m| m % 2 == 1).collect();
                let mut trace = |&m: &u64| match random.word() % 8 {
                    0 => m - 1,
                    1 => m / 2,
                    2 => random.word() % 3,
                    _ => random.word() % m,
                };
                let traces: Vec<u64> = moduli.iter().map(&mut trace).collect();
                // A prime is a hit for m - 1 or m + 1, and often for half of it, which may be odd.
                let exponent = |&m: &u64| match random.word() % 8 {
                    0 => random.edgy(),
                    choice => [m - 1, m.wrapping_add(1)][choice as usize % 2] >> (choice / 6),
                };
                let exponents: Vec<u64> = moduli.iter().map(exponent).collect();
                let expected: Vec<usize> = (0..moduli.len())
                    .filter(|&i| plain_trace(moduli[i], traces[i], exponents[i]) == 2)
                    .collect();
                let excess = |i: usize| plain_trace(moduli[i], traces[i], exponents[i]).abs_diff(2);
                let partly =
                    Vec::from_iter((0..moduli.len()).filter(|&i| gcd(excess(i), moduli[i]) > 1));
                assert!(expected.len() > 20 && partly.len() > expected.len());
                for &backend in &backends {
                    let (cpu, mut hits) = (Cpu::detect(backend).unwrap(), Vec::new());
                    let own = Traces::Own(&traces);
                    lucas(cpu, own, Demand::Whole, &moduli, &exponents, &mut hits);
                    assert_eq!(hits, expected, "{backend:?}, up to {top}");
                    hits.clear();
                    lucas(cpu, own, Demand::SomePrime, &moduli, &exponents, &mut hits);
                    assert_eq!(hits, partly, "{backend:?}, up to {top}");
                }
            }
        }
    }

    /// Traces of every shape: an integer, small and large Q of both signs, and the largest R.
    pub(crate) fn edge_traces() -> Vec<Trace> {
        let (q, r) = ((1 << 31) - 1, ((1 << 31) - 1) * ((1 << 31) - 1));
        let pairs = [
            (1, -1),
            (5, 1),
            (r, 1),
            (1, 2),
            (9, -5),
            (36, 12),
            (1 << 48, q),
            (r, -q),
            (4, 1 << 30),
        ];
        let trace = |(r, q): (u64, i64)| {
            let mut primes = plain_factors(q.unsigned_abs());
            primes.dedup();
            Trace::new(r, q, &primes)
        };
        pairs.map(trace).into()
    }

    #[test]
    fn a_shared_trace_is_r_over_q_less_2_in_every_lane() {
        let backends = Cpu::for_tests();
        for trace in edge_traces() {
            for top in [801, 1 << 31, LIMIT - 1, LIMIT + 401, u64::MAX - 2] {
                let is_unit = |&m: &u64| m % 2 == 1 && gcd(m, trace.q.unsigned_abs()) == 1;
                let moduli = Vec::from_iter((top - 800..=top).filter(is_unit));
                let exponents = Vec::from_iter(moduli.iter().map(|m| m + 1 - (m >> 2 & 2)));
                let passes = |&i: &usize| {
                    let (m, t) = (moduli[i], trace.modulo(moduli[i]));
                    let excess = (i128::from(t) + 2) * i128::from(trace.q) - i128::from(trace.r);
                    assert!(t < m && excess % i128::from(m) == 0);
                    plain_trace(m, t, exponents[i]) == 2 % m
                };
                let expected = Vec::from_iter((0..moduli.len()).filter(passes));
                assert!(!expected.is_empty());
                for &backend in &backends {
                    let (cpu, mut hits) = (Cpu::detect(backend).unwrap(), Vec::new());
                    lucas(
                        cpu,
                        Traces::Shared(trace),
                        Demand::Whole,
                        &moduli,
                        &exponents,
                        &mut hits,
                    );
                    assert_eq!(hits, expected, "{backend:?}, {trace:?}, up to {top}");
                }
            }
        }
    }
}
