//! The integers modulo an odd n > 1, behind one trait, so that each algorithm is written once.
//!
//! There are three rings: [`Montgomery`](super::Montgomery) for a word, [`Wide`](super::Wide) for a few words, and
//! [`Big`] for any size. [`with_ring!`](super::with_ring) picks the fastest that holds n.

use dashu_int::UBig;
use dashu_int::monty::{self, MontgomeryRepr};

use super::natural::{Natural, TABLED_BITS, frugal_pow};

/// Arithmetic modulo an odd n > 1. Two residues are equal exactly when their values are.
pub(crate) trait Ring {
    type Integer: Natural;
    type Residue: Clone + PartialEq;

    fn modulus(&self) -> &Self::Integer;
    fn residue(&self, x: &Self::Integer) -> Self::Residue;
    /// The value of a residue, in 0..n.
    fn value(&self, x: &Self::Residue) -> Self::Integer;
    fn zero(&self) -> Self::Residue;
    fn one(&self) -> Self::Residue;
    fn add(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue;
    fn sub(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue;
    fn mul(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue;

    #[inline]
    fn square(&self, a: &Self::Residue) -> Self::Residue {
        self.mul(a, a)
    }

    #[inline]
    fn neg(&self, a: &Self::Residue) -> Self::Residue {
        self.sub(&self.zero(), a)
    }

    #[inline]
    fn small(&self, x: u64) -> Self::Residue {
        self.residue(&x.into())
    }

    fn pow(&self, base: &Self::Residue, exponent: &Self::Integer) -> Self::Residue {
        (0..exponent.bits()).rev().fold(self.one(), |power, bit| {
            let square = self.square(&power);
            if exponent.has_bit(bit) {
                self.mul(&square, base)
            } else {
                square
            }
        })
    }

    /// The pair, swapped if `swap` holds. A ring of words does this without a branch.
    #[inline]
    fn swap_if(swap: bool, a: Self::Residue, b: Self::Residue) -> (Self::Residue, Self::Residue) {
        if swap { (b, a) } else { (a, b) }
    }

    fn invert(&self, a: &Self::Residue) -> Option<Self::Residue> {
        let inverse = self.value(a).inverse_mod(self.modulus())?;
        Some(self.residue(&inverse))
    }

    /// The greatest common divisor of n and the value of `a`.
    fn gcd(&self, a: &Self::Residue) -> Self::Integer {
        self.value(a).common_divisor(self.modulus())
    }
}

/// An odd modulus of any size. Its residues borrow it, so the ring is the reference `&Big`.
pub(crate) struct Big {
    modulus: UBig,
    form: MontgomeryRepr,
}

impl Big {
    pub(crate) fn new(n: &UBig) -> Self {
        Self {
            modulus: n.clone(),
            form: MontgomeryRepr::new(n.clone()),
        }
    }
}

impl<'a> Ring for &'a Big {
    type Integer = UBig;
    type Residue = monty::Montgomery<'a>;

    fn modulus(&self) -> &UBig {
        &self.modulus
    }

    fn residue(&self, x: &UBig) -> Self::Residue {
        self.form.reduce(x.clone())
    }

    fn value(&self, x: &Self::Residue) -> UBig {
        x.residue()
    }

    fn zero(&self) -> Self::Residue {
        self.small(0)
    }

    fn one(&self) -> Self::Residue {
        self.small(1)
    }

    fn add(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue {
        a + b
    }

    fn sub(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue {
        a - b
    }

    fn mul(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue {
        a * b
    }

    fn square(&self, a: &Self::Residue) -> Self::Residue {
        a.sqr()
    }

    fn pow(&self, base: &Self::Residue, exponent: &UBig) -> Self::Residue {
        match self.modulus.bits() {
            ..=TABLED_BITS => base.pow(exponent),
            _ => frugal_pow(self.one(), base, exponent, |a| a.sqr(), |a, b| a * b),
        }
    }
}

#[test]
fn a_frugal_power_is_the_plain_one() {
    for exponent in [0u32, 1, 2, 63, 64, 65, 4095, 1_000_003] {
        let power = frugal_pow(
            1u64,
            &3,
            &exponent.into(),
            |a| a.wrapping_mul(*a),
            |a, b| a.wrapping_mul(*b),
        );
        assert_eq!(power, 3u64.wrapping_pow(exponent));
    }
}
