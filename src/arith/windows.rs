//! Powers to a long public exponent, by sliding windows.
//!
//! The exponent is cut into runs of zeros and *windows* of up to w bits that start and end with a 1.
//! Each window takes one product with an odd power from a table, so there is a product for every
//! w + 1 bits or so, where the plain ladder has one for every two.

use dashu_int::UBig;

use super::Natural;

/// A wider table would save under 2% of the work, and is slow to read once it leaves the cache.
const WIDEST: usize = 7;

pub(crate) struct SlidingWindows<'a> {
    exponent: &'a UBig,
    width: usize,
}

impl<'a> SlidingWindows<'a> {
    pub(crate) fn new(exponent: &'a UBig) -> Self {
        let products = |&width: &usize| (1 << (width - 1)) + exponent.bits() / (width + 1);
        let width = (1..=WIDEST).min_by_key(products).unwrap_or(1);
        Self { exponent, width }
    }

    /// The power of `base`. `multiply` multiplies in place: by a factor, or without one by itself.
    pub(crate) fn power<T: Clone>(
        &self,
        one: T,
        base: T,
        mut multiply: impl FnMut(&mut T, Option<&T>),
    ) -> T {
        let mut square = base.clone();
        multiply(&mut square, None);
        let mut odd_powers = vec![base];
        for last in 0..(1 << (self.width - 1)) - 1 {
            let mut next = odd_powers[last].clone();
            multiply(&mut next, Some(&square));
            odd_powers.push(next);
        }
        let is_set = |&bit: &usize| self.exponent.has_bit(bit);
        let (mut x, mut left) = (one, self.exponent.bits());
        while left > 0 {
            let window = left.saturating_sub(self.width)..left;
            let Some(lowest) = window.clone().find(is_set).filter(|_| is_set(&(left - 1))) else {
                multiply(&mut x, None);
                left -= 1;
                continue;
            };
            let odd = (lowest..left)
                .rev()
                .fold(0, |odd, bit| 2 * odd + usize::from(is_set(&bit)));
            if left == self.exponent.bits() {
                x = odd_powers[odd / 2].clone();
            } else {
                (lowest..left).for_each(|_| multiply(&mut x, None));
                multiply(&mut x, Some(&odd_powers[odd / 2]));
            }
            left = lowest;
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    /// With addition for the product, the power of 1 is the exponent.
    #[test]
    fn the_windows_add_up_to_the_exponent() {
        let mut random = Random::new(41);
        let mut long = |words| (0..words).fold(UBig::ZERO, |x, _| (x << 64) + random.edgy());
        let exponents: Vec<UBig> = (0..300u32)
            .map(UBig::from)
            .chain((1..60).map(&mut long))
            .collect();
        for exponent in exponents {
            let add = |x: &mut UBig, y: Option<&UBig>| *x = &*x + y.unwrap_or(x);
            assert_eq!(
                SlidingWindows::new(&exponent).power(UBig::ZERO, UBig::ONE, add),
                exponent
            );
        }
    }
}
