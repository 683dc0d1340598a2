//! The Lucas tests for odd n >= 3, and the parameters that they choose for it. Parameters that are
//! fixed beforehand, and the Frobenius test, are left to `sequence`.
//!
//! Let a and b be the roots of x^2 - P x + Q, with D = P^2 - 4Q and (D/n) = -1. Then
//! U_k = (a^k - b^k)/(a - b) and V_k = a^k + b^k. With n + 1 = d 2^s and d odd, a prime n passes:
//!
//! - the Lucas test: U_(n+1) = 0;
//! - the strong test: U_d = 0, or V_(d 2^r) = 0 for some r < s;
//! - the extra strong test, for Q = 1: U_d = 0 and V_d = +-2, or V_(d 2^r) = 0 for some r < s - 1;
//! - the almost extra strong test, which is the same without the condition on U_d.
//!
//! The first three are statements about one unit g of norm 1. For Q = 1 take g = a. Otherwise take
//! g = a/b: then U_k = 0 means g^k = 1, and V_k = 0 means g^k = -1. So the first test is
//! g^(n+1) = 1, and each of the others is "g^d = +-1, or g^(d 2^r) = -1 for some 0 < r < s".
//!
//! Powers of g are followed by their traces W_k = g^k + g^-k, from T = W_1, which is P or P^2/Q - 2.
//! That takes two products a bit, where U, V and Q^k take four. As T^2 - 4 is a unit, 1 and g are a
//! basis, so g^k = +-1 exactly when (W_k, W_(k+1)) = +-(2, T); and g^2k = -1 exactly when W_k = 0.

use super::sequence::LucasPair;
use crate::arith::{Natural, Ring, gcd, jacobi};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LucasTest {
    Plain,
    Strong,
    Frobenius,
    ExtraStrong,
    AlmostExtraStrong,
}

impl LucasTest {
    /// Whether it works with any P and Q. The others need Q = 1, and always take Baillie's P.
    pub(crate) fn takes_pair(self) -> bool {
        matches!(self, Self::Plain | Self::Strong | Self::Frobenius)
    }

    /// The parameters for the ring's modulus, and whether it passes with them. They are `fixed`, or
    /// else Selfridge's or Baillie's.
    #[inline]
    pub(crate) fn run<R: Ring>(
        self,
        ring: &R,
        fixed: Option<LucasPair>,
    ) -> Result<(LucasPair, bool), NoParameters> {
        let n = ring.modulus();
        let pair = match fixed {
            _ if !self.takes_pair() => LucasPair::baillie(baillie(n)?),
            Some(pair) => coprime(pair, n)?,
            None => LucasPair::selfridge(selfridge(n)?),
        };
        let passes = match (self, fixed) {
            (Self::Plain, None) => lucas(ring, pair.d()),
            (Self::Plain, Some(_)) => pair.outcome(ring).plain,
            (Self::Strong, None) => strong_lucas(ring, pair.d()),
            (Self::Strong, Some(_)) => pair.outcome(ring).strong,
            (Self::Frobenius, _) => pair.outcome(ring).frobenius,
            (Self::ExtraStrong, _) => extra_strong_lucas(ring, pair.p as u64),
            (Self::AlmostExtraStrong, _) => {
                NormOne::new(ring, ring.small(pair.p as u64)).is_strong(false)
            }
        };
        Ok((pair, passes))
    }
}

/// The pair, if n is coprime to its Q and D.
fn coprime(pair: LucasPair, n: &impl Natural) -> Result<LucasPair, NoParameters> {
    let common = [pair.q, pair.d()]
        .map(i64::unsigned_abs)
        .map(|x| gcd(n.rem_word(x), x));
    match common.into_iter().find(|&common| common > 1) {
        Some(common) => Err(NoParameters::Factor(common)),
        None => Ok(pair),
    }
}

/// A square has no D with (D/n) = -1. Other n seldom need this many tries, so the square root is
/// only taken then.
const TRIES_BEFORE_SQUARE_CHECK: usize = 8;

/// Why n has no parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NoParameters {
    /// This divisor of n also divides Q or a D that was tried. Only with fixed parameters can it be n.
    Factor(u64),
    Square,
}

/// Selfridge's D: the first of 5, -7, 9, -11, ... with (D/n) = -1. Then P = 1 and Q = (1 - D)/4.
///
/// Q is coprime to n. For a prime n, D = 1 mod n is no non-residue; and an odd prime factor of Q
/// would have shown a composite n up at an earlier D.
#[inline]
pub(crate) fn selfridge(n: &impl Natural) -> Result<i64, NoParameters> {
    let size = |index: usize| 5 + 2 * index as u64;
    // Each D is 1 mod 4, so (D/n) = (n/|D|) by reciprocity.
    let symbol = |size| jacobi(n.rem_word(size), size);
    let index = first_non_residue(n, size, symbol)?;
    Ok(size(index) as i64 * if index % 2 == 0 { 1 } else { -1 })
}

/// Baillie's P: the first of 3, 4, 5, ... with ((P^2 - 4)/n) = -1. Then Q = 1.
#[inline]
pub(crate) fn baillie<N: Natural>(n: &N) -> Result<u64, NoParameters> {
    let p = |index: usize| 3 + index as u64;
    let symbol = |d| N::from(d).jacobi(n);
    first_non_residue(n, |index| p(index) * p(index) - 4, symbol).map(p)
}

/// The first index whose D has the symbol -1. A D that n divides says nothing, and is passed over.
#[inline]
fn first_non_residue<N: Natural>(
    n: &N,
    size_of_d: impl Fn(usize) -> u64,
    symbol: impl Fn(u64) -> i8,
) -> Result<usize, NoParameters> {
    let mut index = 0;
    loop {
        let size = size_of_d(index);
        match symbol(size) {
            -1 => return Ok(index),
            0 => {
                let common = gcd(n.rem_word(size), size);
                if n.word() != Some(common) {
                    return Err(NoParameters::Factor(common));
                }
            }
            _ => {}
        }
        index += 1;
        if index == TRIES_BEFORE_SQUARE_CHECK && n.exact_sqrt().is_some() {
            return Err(NoParameters::Square);
        }
    }
}

/// The Lucas test with Selfridge's `d`.
#[inline]
fn lucas<R: Ring>(ring: &R, d: i64) -> bool {
    let unit = NormOne::selfridge(ring, d);
    let (odd, twos) = ring.modulus().split_above();
    let traces = (0..twos).fold(unit.power(&odd), |traces, _| unit.step(traces, false));
    traces == (unit.two, unit.trace)
}

/// The strong Lucas test with Selfridge's `d`.
#[inline]
pub(crate) fn strong_lucas<R: Ring>(ring: &R, d: i64) -> bool {
    NormOne::selfridge(ring, d).is_strong(true)
}

/// The extra strong Lucas test with Baillie's `p`.
#[inline]
pub(crate) fn extra_strong_lucas<R: Ring>(ring: &R, p: u64) -> bool {
    NormOne::new(ring, ring.small(p)).is_strong(true)
}

/// W_k, for the unit whose trace is `trace`.
pub(crate) fn trace_of_power<R: Ring>(ring: &R, trace: R::Residue, k: &R::Integer) -> R::Residue {
    NormOne::new(ring, trace).power(k).0
}

/// The unit g, known by its trace.
struct NormOne<'a, R: Ring> {
    ring: &'a R,
    two: R::Residue,
    trace: R::Residue,
}

/// (W_k, W_(k+1)).
type TracePair<R> = (<R as Ring>::Residue, <R as Ring>::Residue);

impl<'a, R: Ring> NormOne<'a, R> {
    #[inline]
    fn new(ring: &'a R, trace: R::Residue) -> Self {
        let two = ring.add(&ring.one(), &ring.one());
        Self { ring, two, trace }
    }

    #[inline]
    fn selfridge(ring: &'a R, d: i64) -> Self {
        let q = (1 - d) / 4;
        let size = ring.invert(&ring.small(q.unsigned_abs()));
        let size = size.expect("Selfridge's Q is coprime to n");
        let inverse = if q < 0 { ring.neg(&size) } else { size };
        Self::new(ring, ring.sub(&inverse, &ring.small(2)))
    }

    /// W_2k = W_k^2 - 2.
    #[inline]
    fn double(&self, w: &R::Residue) -> R::Residue {
        self.ring.sub(&self.ring.square(w), &self.two)
    }

    /// From k to 2k + bit, with W_(2k+1) = W_k W_(k+1) - T.
    #[inline]
    fn step(&self, (low, high): TracePair<R>, bit: bool) -> TracePair<R> {
        let odd = self.ring.sub(&self.ring.mul(&low, &high), &self.trace);
        let even = self.double(&R::swap_if(bit, low, high).0);
        R::swap_if(bit, even, odd)
    }

    #[inline]
    fn power(&self, k: &R::Integer) -> TracePair<R> {
        let start = (self.two.clone(), self.trace.clone());
        let bits = (0..k.bits()).rev();
        bits.fold(start, |traces, bit| self.step(traces, k.has_bit(bit)))
    }

    /// Without `checks_u`, W_d = +-2 is taken for g^d = +-1.
    #[inline]
    fn is_strong(&self, checks_u: bool) -> bool {
        let ring = self.ring;
        let (odd, twos) = ring.modulus().split_above();
        let (mut w, next) = self.power(&odd);
        if (w == self.two && (next == self.trace || !checks_u))
            || (w == ring.neg(&self.two) && (next == ring.neg(&self.trace) || !checks_u))
        {
            return true;
        }
        let zero = ring.zero();
        (1..twos).any(|_| {
            let vanishes = w == zero;
            w = self.double(&w);
            vanishes
        })
    }
}
