//! Fermat's test to one base b, and its two refinements, for odd n >= 3.
//!
//! Modulo a prime n that does not divide b:
//!
//! - b^(n-1) = 1 (Fermat);
//! - b^((n-1)/2) is the Jacobi symbol (b/n) (Euler; the test of Solovay and Strassen);
//! - 1 has no square roots but 1 and -1. So with n - 1 = d 2^s and d odd, the chain b^d, b^2d, ...,
//!   b^(n-1) starts with 1 or holds -1 before its end (the strong test, of Miller and Rabin).
//!
//! A base that shares a factor with n fails all three, as no power of it is a unit.

use dashu_int::UBig;

use crate::arith::{Natural, Ring, SlidingWindows};
use crate::names::named;

/// One of the three tests of an odd n to a base b.
///
/// ```
/// assert_eq!("euler".parse(), Ok(korselt::Criterion::Euler));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// b^(n-1) = 1 mod n.
    Fermat,
    /// b^((n-1)/2) is the Jacobi symbol (b/n), which is not 0.
    Euler,
    /// The test of Miller and Rabin.
    Strong,
}

named!(Criterion, "test");

impl Criterion {
    pub(crate) const ALL: &[Self] = &[Self::Fermat, Self::Euler, Self::Strong];

    pub(crate) fn name(self) -> &'static str {
        ["fermat", "euler", "strong"][self as usize]
    }

    /// Whether the modulus passes to this base.
    pub(crate) fn holds<R: Ring>(self, ring: &R, base: &R::Integer) -> bool {
        match self {
            Self::Fermat => fermat(ring, base),
            Self::Euler => euler(ring, base),
            Self::Strong => strong(ring, base),
        }
    }
}

#[inline]
fn fermat<R: Ring>(ring: &R, base: &R::Integer) -> bool {
    ring.square(&half_power(ring, base)) == ring.one()
}

#[inline]
pub(crate) fn euler<R: Ring>(ring: &R, base: &R::Integer) -> bool {
    let power = half_power(ring, base);
    let sign = if power == ring.one() {
        1
    } else if power == ring.neg(&ring.one()) {
        -1
    } else {
        return false;
    };
    base.jacobi(ring.modulus()) == sign
}

#[inline]
pub(crate) fn strong<R: Ring>(ring: &R, base: &R::Integer) -> bool {
    let (odd, twos) = ring.modulus().split_below();
    ends_strongly(ring, ring.pow(&ring.residue(base), &odd), twos)
}

/// The strong test to up to 64 bases: bit i speaks for base i. Their products do not wait for each other,
/// which keeps the multiplier busy.
pub(crate) fn strong_to_many<R: Ring>(ring: &R, bases: &[UBig]) -> u64 {
    let (odd, twos) = ring.modulus().split_below();
    let residues = Vec::from_iter(
        bases
            .iter()
            .map(|base| ring.residue(&ring.modulus().reduce(base))),
    );
    let ones = vec![ring.one(); bases.len()];
    let powers =
        SlidingWindows::new(&odd.big()).power(ones, residues, |all, factors| match factors {
            Some(factors) => all
                .iter_mut()
                .zip(factors)
                .for_each(|(x, y)| *x = ring.mul(x, y)),
            None => all.iter_mut().for_each(|x| *x = ring.square(x)),
        });
    (powers.into_iter().rev()).fold(0, |bits, x| {
        bits << 1 | u64::from(ends_strongly(ring, x, twos))
    })
}

/// Whether the chain that begins with this power, and has so many terms, is one that a prime could have.
#[inline]
fn ends_strongly<R: Ring>(ring: &R, mut power: R::Residue, twos: usize) -> bool {
    let minus_one = ring.neg(&ring.one());
    if power == ring.one() || power == minus_one {
        return true;
    }
    (1..twos).any(|_| {
        power = ring.square(&power);
        power == minus_one
    })
}

/// b^((n-1)/2).
#[inline]
fn half_power<R: Ring>(ring: &R, base: &R::Integer) -> R::Residue {
    let (odd, twos) = ring.modulus().split_below();
    let first = ring.pow(&ring.residue(base), &odd);
    (1..twos).fold(first, |power, _| ring.square(&power))
}
