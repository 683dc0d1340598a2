//! The two widths in which a census holds its numbers: one word below 2^64, and two above.

use std::borrow::Cow;
use std::fmt::Debug;
use std::ops::{BitOr, BitXor};

use num_traits::{
    CheckedAdd, CheckedMul, ConstOne, ConstZero, SaturatingMul, Unsigned, WrappingAdd, WrappingMul,
};

/// `u64` or `u128`. Code that is generic over it compiles to plain word code for `u64`.
///
/// It leaves out `PrimInt`, whose `NumCast::from` would make every `W::from` ambiguous.
pub(crate) trait Width:
    Copy
    + Ord
    + Debug
    + Default
    + Send
    + Sync
    + From<u64>
    + Into<u128>
    + Unsigned
    + ConstZero
    + ConstOne
    + CheckedAdd
    + CheckedMul
    + SaturatingMul
    + WrappingAdd
    + WrappingMul
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    const BITS: u32;
    const MAX: Self;

    /// As many of the low bits of n as fit.
    fn cut(n: u128) -> Self;
    /// The numbers themselves, if this width is one word.
    fn as_words(numbers: &[Self]) -> Option<&[u64]>;
    fn saturating_pow(self, exponent: u32) -> Self;
    /// By any number of bits.
    fn unbounded_shr(self, bits: u32) -> Self;
    fn div_ceil(self, other: Self) -> Self;
    fn isqrt(self) -> Self;
    fn leading_zeros(self) -> u32;
    fn trailing_zeros(self) -> u32;

    /// The low word of each number.
    #[inline]
    fn low_words(numbers: &[Self]) -> Cow<'_, [u64]> {
        Self::as_words(numbers).map_or_else(|| numbers.iter().map(|n| n.low()).collect(), Cow::from)
    }

    #[inline(always)]
    fn wide(self) -> u128 {
        self.into()
    }

    #[inline(always)]
    fn low(self) -> u64 {
        self.wide() as u64
    }

    /// The number, if it fits a word.
    #[inline(always)]
    fn narrow(self) -> Option<u64> {
        self.wide().try_into().ok()
    }

    /// The number, or the largest word if it is larger.
    #[inline(always)]
    fn capped(self) -> u64 {
        self.narrow().unwrap_or(u64::MAX)
    }

    /// The nearest double.
    #[inline(always)]
    fn float(self) -> f64 {
        match self.narrow() {
            Some(word) => word as f64,
            None => self.wide() as f64,
        }
    }

    /// The bits up to the highest one that is set.
    #[inline(always)]
    fn length(self) -> u32 {
        Self::BITS - self.leading_zeros()
    }

    /// The sum with a small signed number. It wraps around.
    #[inline(always)]
    fn plus(self, small: i8) -> Self {
        self.wrapping_add(&Self::cut(small as u128))
    }

    #[inline(always)]
    fn modulo(self, n: u64) -> u64 {
        (self % n.into()).low()
    }

    /// A word that is congruent to the number mod n.
    #[inline(always)]
    fn congruent(self, n: u64) -> u64 {
        self.narrow().unwrap_or_else(|| self.modulo(n))
    }
}

macro_rules! width {
    ($type:ty, |$numbers:ident| $as_words:expr) => {
        impl Width for $type {
            const BITS: u32 = <$type>::BITS;
            const MAX: Self = <$type>::MAX;

            #[inline(always)]
            fn cut(n: u128) -> Self {
                n as $type
            }

            #[inline(always)]
            fn as_words($numbers: &[Self]) -> Option<&[u64]> {
                $as_words
            }

            width! {
                $type:
                saturating_pow(exponent: u32) -> Self;
                unbounded_shr(bits: u32) -> Self;
                div_ceil(other: Self) -> Self;
                isqrt() -> Self;
                leading_zeros() -> u32;
                trailing_zeros() -> u32;
            }
        }
    };
    ($type:ty: $($name:ident($($argument:ident: $kind:ty)?) -> $output:ty;)+) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: $kind)?) -> $output {
            <$type>::$name(self $(, $argument)?)
        }
    )+};
}

width!(u64, |words| Some(words));
width!(u128, |_numbers| None);
