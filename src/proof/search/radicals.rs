//! A root of a polynomial of degree 2, 3 or 4 that splits modulo a prime n, by the classical formulas.
//! Each takes a power or a few, where splitting the polynomial would take dozens.
//!
//! Each gives `None` if n is composite, or by a chance of about 1 in n.

use dashu_int::ops::RemEuclid;
use dashu_int::{IBig, UBig};

use super::powers::SquareRoots;
use super::quest::Quest;
use crate::arith::{Big, Natural, Ring};
use crate::criteria::lucas::trace_of_power;

pub(super) struct Radicals<'a> {
    pub(super) n: &'a UBig,
    pub(super) roots: &'a SquareRoots,
    pub(super) quest: &'a Quest<'a>,
}

impl Radicals<'_> {
    /// Of x^2 + b x + c.
    pub(super) fn quadratic(&self, b: &IBig, c: &IBig) -> Option<IBig> {
        self.divide(self.sqrt(b * b - c * 4u8)? - b, 2u8.into())
    }

    /// Whether [`cubic`](Self::cubic) serves this n.
    pub(super) fn takes_cubics(&self) -> bool {
        !matches!(self.n.rem_word(9), 1 | 8)
    }

    /// Of x^3 + a x^2 + b x + c, by Cardano's formula.
    ///
    /// With y = 3 x + a it is y^3 - 3 P y + Q, whose roots are u + v for u v = P and u^3 + v^3 = -Q.
    /// The quotient u / v lies in a group of the order 3 M = n +- 1. Its cube w has the known trace
    /// w + 1 / w = Q^2 / P^3 - 2. If 3 does not divide M, a power of w is a cube root of it, and the
    /// trace of that is y^2 / P - 2.
    pub(super) fn cubic(&self, a: &IBig, b: &IBig, c: &IBig) -> Option<IBig> {
        let p = a * a - b * 3u8;
        let q = a.pow(3) * 2u8 - a * b * 9u8 + c * 27u8;
        let m = (self.n + 1u8) / 3u8;
        let third = (&m * (3 - m.rem_word(3)) + 1u8) / 3u8;
        let trace = self.divide(&q * &q, p.pow(3))? - 2u8;
        let ring = &Big::new(self.n);
        let of_root = trace_of_power(&ring, ring.residue(&self.reduce(trace)), &third).residue();
        let y = self.divide(q, p * (IBig::ONE - of_root))?;
        self.divide(y - a, 3u8.into())
    }

    /// Of x^4 + a x^3 + b x^2 + c x + d, by Descartes's method, given a way to solve a cubic.
    ///
    /// With y = 4 x + a it is y^4 + p y^2 + q y + r. That has the factor
    /// y^2 + s y + (p + s^2 - q / s) / 2 if s^2 is a root of z^3 + 2 p z^2 + (p^2 - 4 r) z - q^2.
    pub(super) fn quartic(
        &self,
        [a, b, c, d]: [&IBig; 4],
        solve: impl FnOnce([IBig; 3]) -> Option<IBig>,
    ) -> Option<IBig> {
        let p = b * 16u8 - a * a * 6u8;
        let q = a.pow(3) * 8u8 - a * b * 32u8 + c * 64u8;
        let r = a * a * b * 16u8 - a.pow(4) * 3u8 - a * c * 64u8 + d * 256u16;
        let z = solve([-(&q * &q), &p * &p - r * 4u8, &p * 2u8])?;
        let s = self.sqrt(z.clone())?;
        let constant = self.divide((p + z) * &s - q, &s * 2u8)?;
        self.divide(self.quadratic(&s, &constant)? - a, 4u8.into())
    }

    pub(super) fn reduce(&self, x: IBig) -> UBig {
        x.rem_euclid(self.n.as_ibig())
    }

    fn divide(&self, x: IBig, y: IBig) -> Option<IBig> {
        Some(self.reduce(x * self.reduce(y).inverse_mod(self.n)?).into())
    }

    fn sqrt(&self, x: IBig) -> Option<IBig> {
        Some(self.roots.of(&[self.reduce(x)], self.quest)?.pop()?.into())
    }
}
