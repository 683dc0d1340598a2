//! A finite arithmetic progression.

use super::{Width, mul_mod, solve_linear};

/// `first`, `first + step`, ... up to `most`. It has at least one term.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Progression<W = u128> {
    pub(crate) first: W,
    /// Saturates where there is only one term.
    pub(crate) step: W,
    pub(crate) most: W,
}

impl<W: Width> Progression<W> {
    /// The terms of `first`, `first + step`, ... from `least` to `most`.
    #[inline]
    pub(crate) fn new(mut first: W, step: W, least: W, most: W) -> Option<Self> {
        if first < least {
            first = first.checked_add(&(least - first).div_ceil(step).checked_mul(&step)?)?;
        }
        (first <= most).then_some(Self { first, step, most })
    }

    /// The terms from `least` on.
    #[inline]
    pub(crate) fn at_least(&self, least: W) -> Option<Self> {
        Self::new(self.first, self.step, least, self.most)
    }

    /// The same terms in another width, which holds them all.
    #[inline]
    pub(crate) fn cast<V: Width>(&self) -> Progression<V> {
        Progression {
            first: V::cut(self.first.wide()),
            step: V::cut(self.step.wide().min(V::MAX.wide())),
            most: V::cut(self.most.wide()),
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> W {
        (self.most - self.first) / self.step + W::ONE
    }

    pub(crate) fn contains(&self, k: W) -> bool {
        (self.first..=self.most).contains(&k) && (k - self.first) % self.step == W::ZERO
    }

    /// Whether each term of `other` is one of these.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        self.contains(other.first) && other.step % self.step == W::ZERO && other.most <= self.most
    }

    /// The terms k with m k = `sign` mod `modulus`, for a sign of 1 or -1.
    #[inline]
    pub(crate) fn refine(&self, m: W, sign: i8, modulus: u64) -> Option<Self> {
        self.in_class(
            m,
            if sign < 0 {
                modulus - 1
            } else {
                u64::from(modulus > 1)
            },
            modulus,
        )
    }

    /// The terms k with m k = `class` mod `modulus`, for a class below the modulus.
    #[inline]
    pub(crate) fn in_class(&self, m: W, class: u64, modulus: u64) -> Option<Self> {
        let times_m = |x: W| mul_mod(m.congruent(modulus), x.congruent(modulus), modulus);
        // With k = first + t step: (m step) t = class - m first.
        let (gap, is_negative) = class.overflowing_sub(times_m(self.first));
        let gap = gap.wrapping_add(if is_negative { modulus } else { 0 });
        let (t, period) = solve_linear(times_m(self.step), gap, modulus)?;
        let first = self.first.checked_add(&self.step.checked_mul(&t.into())?)?;
        Self::new(
            first,
            self.step.saturating_mul(&period.into()),
            W::ZERO,
            self.most,
        )
    }
}
