//! What the tests and the factoring methods ask of a natural number, be it a word or of any size.

use std::fmt::{Debug, Display};

use crypto_bigint::BoxedUint;
use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{BitTest, ExtendedGcd, Gcd, RemEuclid, SquareRootRem};

/// A natural number. Code that is generic over it compiles to plain word code for `u64`.
pub(crate) trait Natural:
    Clone + Ord + Debug + Display + From<u64> + Into<UBig> + Send + Sync
{
    /// The number itself, if it is below 2^64.
    fn word(&self) -> Option<u64>;
    fn big(self) -> UBig {
        self.into()
    }
    fn bits(&self) -> usize;
    fn has_bit(&self, index: usize) -> bool;
    fn rem_word(&self, divisor: u64) -> u64;
    /// x modulo this number.
    fn reduce(&self, x: &UBig) -> Self;
    /// The odd d and the s with n - 1 = d 2^s, for odd n >= 3.
    fn split_below(&self) -> (Self, usize);
    /// The odd d and the s with n + 1 = d 2^s, for odd n.
    fn split_above(&self) -> (Self, usize);
    /// The square root, if this is a square.
    fn exact_sqrt(&self) -> Option<Self>;
    /// The greatest common divisor. The two must not both be 0.
    fn common_divisor(&self, other: &Self) -> Self;
    fn inverse_mod(&self, n: &Self) -> Option<Self>;
    /// The Jacobi symbol of this number over the odd n.
    fn jacobi(&self, n: &Self) -> i8;
}

impl Natural for u64 {
    #[inline]
    fn word(&self) -> Option<u64> {
        Some(*self)
    }

    #[inline]
    fn bits(&self) -> usize {
        (u64::BITS - self.leading_zeros()) as usize
    }

    #[inline]
    fn has_bit(&self, index: usize) -> bool {
        self >> index & 1 == 1
    }

    #[inline]
    fn rem_word(&self, divisor: u64) -> u64 {
        self % divisor
    }

    fn reduce(&self, x: &UBig) -> Self {
        x % *self
    }

    #[inline]
    fn split_below(&self) -> (Self, usize) {
        let twos = (self - 1).trailing_zeros();
        (self >> twos, twos as usize)
    }

    #[inline]
    fn split_above(&self) -> (Self, usize) {
        // Halving first keeps 2^64 - 1 from overflowing.
        let half = self / 2 + 1;
        let twos = half.trailing_zeros();
        (half >> twos, twos as usize + 1)
    }

    #[inline]
    fn exact_sqrt(&self) -> Option<Self> {
        let root = self.isqrt();
        (root * root == *self).then_some(root)
    }

    #[inline]
    fn common_divisor(&self, other: &Self) -> Self {
        super::gcd(*self, *other)
    }

    #[inline]
    fn inverse_mod(&self, n: &Self) -> Option<Self> {
        super::inverse(*self, *n)
    }

    #[inline]
    fn jacobi(&self, n: &Self) -> i8 {
        super::jacobi(*self, *n)
    }
}

impl Natural for UBig {
    fn word(&self) -> Option<u64> {
        self.try_into().ok()
    }

    fn bits(&self) -> usize {
        self.bit_len()
    }

    #[inline]
    fn has_bit(&self, index: usize) -> bool {
        self.bit(index)
    }

    fn rem_word(&self, divisor: u64) -> u64 {
        self % divisor
    }

    fn reduce(&self, x: &UBig) -> Self {
        x % self
    }

    fn split_below(&self) -> (Self, usize) {
        odd_part(self - 1u8)
    }

    fn split_above(&self) -> (Self, usize) {
        odd_part(self + 1u8)
    }

    fn exact_sqrt(&self) -> Option<Self> {
        let (root, rest) = self.sqrt_rem();
        rest.is_zero().then_some(root)
    }

    fn common_divisor(&self, other: &Self) -> Self {
        self.gcd(other)
    }

    fn inverse_mod(&self, n: &Self) -> Option<Self> {
        let (divisor, x, _) = self.gcd_ext(n);
        divisor.is_one().then(|| x.rem_euclid(n.as_ibig()))
    }

    fn jacobi(&self, n: &Self) -> i8 {
        let (mut a, mut n, mut sign) = (self % n, n.clone(), 1);
        loop {
            if let Some(n) = n.word() {
                return sign * super::jacobi(a % n, n);
            }
            if a.is_zero() {
                return 0;
            }
            let (odd, twos) = odd_part(a);
            let (odd_low, n_low) = (odd.as_words()[0], n.as_words()[0]);
            if twos % 2 == 1 && matches!(n_low % 8, 3 | 5) {
                sign = -sign;
            }
            if odd_low & n_low & 3 == 3 {
                sign = -sign;
            }
            (a, n) = (n % &odd, odd);
        }
    }
}

/// base^exponent mod n, for any n >= 1, even or odd.
pub(crate) fn pow_mod_big(base: &UBig, exponent: &UBig, n: &UBig) -> UBig {
    if n.is_one() {
        return UBig::ZERO;
    }
    let modulus = ConstDivisor::new(n.clone());
    let base = modulus.reduce(base.clone());
    match n.bits() {
        ..=TABLED_BITS => base.pow(exponent),
        _ => frugal_pow(
            base.pow(&UBig::ZERO),
            &base,
            exponent,
            |a| a.sqr(),
            |a, b| a * b,
        ),
    }
    .residue()
}

/// Above this size dashu's table of powers would take from tens of megabytes to a gigabyte.
pub(super) const TABLED_BITS: usize = 1 << 16;

/// A power by windows of six bits, which holds 64 residues.
pub(super) fn frugal_pow<T: Clone>(
    one: T,
    base: &T,
    exponent: &UBig,
    square: impl Fn(&T) -> T,
    mul: impl Fn(&T, &T) -> T,
) -> T {
    const WIDTH: usize = 6;
    let powers = std::iter::successors(Some(one.clone()), |power| Some(mul(power, base)));
    let table: Vec<T> = powers.take(1 << WIDTH.min(exponent.bits())).collect();
    (0..exponent.bits().div_ceil(WIDTH))
        .rev()
        .fold(one, |power, at| {
            let digit: usize = (0..WIDTH)
                .map(|bit| usize::from(exponent.has_bit(at * WIDTH + bit)) << bit)
                .sum();
            mul(
                &(0..WIDTH).fold(power, |power, _| square(&power)),
                &table[digit],
            )
        })
}

/// n as the public API hands it out.
pub(crate) fn boxed(n: &UBig) -> BoxedUint {
    // The bytes of 0 are none, and a `BoxedUint` needs a limb.
    match n.word() {
        Some(word) => word.into(),
        None => BoxedUint::from_le_slice_vartime(&n.to_le_bytes()),
    }
}

/// A number that the public API was given.
pub(crate) fn unboxed(n: impl Into<BoxedUint>) -> UBig {
    let n = n.into();
    match n.as_words() {
        &[word] => word.into(),
        _ => UBig::from_le_bytes(&n.to_le_bytes()),
    }
}

fn odd_part(n: UBig) -> (UBig, usize) {
    let twos = n.trailing_zeros().unwrap_or(0);
    (n >> twos, twos)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_big_jacobi_symbol_is_the_product_of_eulers_criterion() {
        let primes = [
            3u8.into(),
            13u8.into(),
            UBig::ones(61),
            UBig::ones(127),
            UBig::ones(130) - 4u8,
            UBig::ones(255) - 18u8,
        ];
        let mut random = Random::new(9);
        for _ in 0..1500 {
            let a = (0..random.between(0, 7)).fold(UBig::ZERO, |a, _| (a << 64) + random.edgy());
            let (mut n, mut expected) = (UBig::ONE, 1);
            for _ in 0..random.between(0, 3) {
                let p: &UBig = &primes[random.between(0, 5) as usize];
                n *= p;
                expected *= match pow_mod_big(&a, &(p >> 1), p).word() {
                    Some(power @ (0 | 1)) => power as i8,
                    _ => -1,
                };
            }
            assert_eq!(a.jacobi(&n), expected, "({a}/{n})");
        }
        assert_eq!((&primes[3] * 5u8).jacobi(&(&primes[3] * 7u8)), 0);
    }
}
