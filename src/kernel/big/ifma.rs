//! Eight lanes of 52-bit limbs, on AVX-512 IFMA.
//!
//! One instruction adds the low or the high 52 bits of a product to a column. For k limbs, a column
//! takes at most 4k such halves and a carry, and may be doubled: 8(k + 1) 2^52 fits 64 bits up to
//! k = 511, and 16,384 bits need 316.

// As in `tiles`.
#![allow(clippy::needless_range_loop)]

use std::hint::black_box;

use super::tiles::{
    ColumnWindow, TileReduction, Vector, band, band_mut, for_each_band, heights, split,
};
use super::trial::Divider;
use super::{Buffer, Instructions, Mask};
use crate::kernel::avx512::*;
use crate::kernel::cpu::Ifma;

const LIMB: u64 = (1 << 52) - 1;

#[cfg_attr(not(test), target_feature(enable = "avx512f,avx512ifma"))]
#[cfg_attr(test, target_feature(enable = "avx2,fma"))]
fn with_ifma<T>(work: impl FnOnce() -> T) -> T {
    work()
}

impl Instructions for Ifma {
    type Words = __m512i;

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        // SAFETY: the token proves the instructions.
        unsafe { with_ifma(work) }
    }

    #[inline(always)]
    fn splat(self, word: u64) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_set1_epi64(word as i64) }
    }

    #[inline(always)]
    fn add(self, x: __m512i, y: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_add_epi64(x, y) }
    }
}

impl Vector for Ifma {
    const LIMB_BITS: u32 = 52;
    /// With R >= 16n, operands below 4n give (x y + q n) / R < 16n^2 / R + n <= 2n.
    const SPARE_BITS: u32 = 4;
    /// Ten rows and ten columns leave room among 32 registers.
    const PRODUCT_ROWS: usize = 10;

    type Sum = __m512i;
    type Choice = __m512i;

    #[inline(always)]
    fn factors<'a>(self, x: &'a [__m512i], _: &'a mut [__m512i]) -> &'a [__m512i] {
        x
    }

    #[inline(always)]
    fn empty(self) -> __m512i {
        self.splat(0)
    }

    #[inline(always)]
    fn column(self, sum: __m512i, _: __m512i) -> __m512i {
        sum
    }

    /// The multiplier ignores the bit that is shifted out of the limb.
    #[inline(always)]
    fn twice(self, x: __m512i, below: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { self.or(self.add(x, x), _mm512_srli_epi64::<51>(below)) }
    }

    #[inline(always)]
    fn xor(self, x: __m512i, y: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_xor_si512(x, y) }
    }

    #[inline(always)]
    fn or(self, x: __m512i, y: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_or_si512(x, y) }
    }

    #[inline(always)]
    fn low(self, x: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_and_si512(x, self.splat(LIMB)) }
    }

    #[inline(always)]
    fn carry(self, x: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_srli_epi64::<52>(x) }
    }

    #[inline(always)]
    fn add_low(self, column: __m512i, x: __m512i, y: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_madd52lo_epu64(column, x, y) }
    }

    #[inline(always)]
    fn add_high(self, column: __m512i, x: __m512i, y: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_madd52hi_epu64(column, x, y) }
    }

    #[inline(always)]
    fn select(self, choice: __m512i, x: __m512i, y: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        self.xor(x, unsafe { _mm512_and_si512(self.xor(x, y), choice) })
    }

    /// A vector that the compiler cannot see through. With a mask register it would turn a `select` in
    /// memory into a masked store, whose time depends on the mask.
    #[inline(always)]
    fn choice(self, mask: Mask) -> __m512i {
        let zero = self.splat(0);
        // SAFETY: the token proves the instructions.
        black_box(unsafe { _mm512_mask_add_epi64(zero, mask, zero, self.splat(u64::MAX)) })
    }

    #[inline(always)]
    fn double_if(self, choice: __m512i, x: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        self.add(x, unsafe { _mm512_and_si512(x, choice) })
    }

    #[inline(always)]
    fn zeros(self, x: __m512i) -> Mask {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_testn_epi64_mask(x, x) }
    }
}

/// The most rows in a band of a reduction, which reads them from memory: one band at 1024 bits.
const REDUCTION_ROWS: usize = 20;

/// The usual reduction: x = (t + q n) / R, for the q below R that makes it whole.
pub(super) struct DigitByDigit {
    v: Ifma,
    limbs: usize,
    bands: Vec<usize>,
    n: Buffer,
    inverse: Buffer,
}

#[derive(Clone, Copy)]
struct Modulus<'a> {
    limbs: &'a [__m512i],
    /// -1/n mod B.
    inverse: &'a __m512i,
}

impl TileReduction for DigitByDigit {
    type Vector = Ifma;

    fn new(v: Ifma, limbs: usize, n: &Buffer, inverse: Buffer) -> Self {
        Self {
            v,
            limbs,
            bands: heights(limbs, REDUCTION_ROWS),
            n: n.clone(),
            inverse,
        }
    }

    #[inline]
    fn reduce(&self, t: &mut Buffer, x: &mut Buffer, doubled: Mask) {
        let n = Modulus {
            limbs: self.n.view(self.limbs),
            inverse: &self.inverse.view(1)[0],
        };
        let (v, t, x) = (self.v, t.view_mut(2 * self.limbs), x.view_mut(self.limbs));
        for_each_band!(
            v,
            &self.bands,
            REDUCTION_ROWS,
            reduce_band(v, &mut *t, n, &mut *x, doubled)
        );
    }
}

/// Each digit of q clears one column and depends on the digit before. So the first R limbs of n
/// are the rows while R digits are found, and then the digits are the rows for the rest of n. A
/// high band hides the wait for each digit, and leaves few columns to be stored.
#[inline(always)]
fn reduce_band<V: Vector<Words = __m512i, Sum = __m512i>, const R: usize>(
    (v, t, n, x, doubled): (V, &mut [__m512i], Modulus, &mut [__m512i], Mask),
    first: usize,
) {
    let limbs = n.limbs.len();
    let (passed, beyond) = t[first..].split_at_mut(limbs);
    let (cleared, beyond): (&mut [_; R], &mut [_; R]) = (band_mut(passed), band_mut(beyond));
    // x is free until the end, so it holds the digits.
    let (digits, low_limbs): (&mut [_; R], _) = (band_mut(x), band(n.limbs));
    let mut window = ColumnWindow::<_, R>::empty(v);
    unrolled!(i < R, { *window.column(i) = cleared[i] });
    // `black_box` keeps the compiler from copying the rows to the stack, or unrolling the loop.
    for i in 0..black_box(R).min(R) {
        let digit = v.add_low(v.splat(0), *window.column(0), *n.inverse);
        let multiple_of_b = window.step(black_box(low_limbs), digit);
        *window.column(0) = v.add(*window.column(0), v.carry(multiple_of_b));
        (digits[i], cleared[i]) = (digit, v.splat(0));
    }
    for j in R..limbs {
        passed[j] = v.add(passed[j], window.step(black_box(digits), n.limbs[j]));
    }
    if first + R < limbs {
        unrolled!(i < R, { beyond[i] = v.add(beyond[i], *window.column(i)) });
        return;
    }
    // The last band ends on the result's columns, which now give up their carries.
    let (low, high) = x[..limbs].split_at_mut(limbs - R);
    let (passed, high): (_, &mut [_; R]) = (&passed[R..], band_mut(high));
    let (doubled, mut carry) = (v.choice(doubled), v.splat(0));
    for j in 0..low.len() {
        low[j] = split(v, v.double_if(doubled, passed[j]), &mut carry);
    }
    unrolled!(i < R, {
        let column = v.add(beyond[i], *window.column(i));
        high[i] = split(v, v.double_if(doubled, column), &mut carry);
    });
}

impl Divider for Ifma {
    const DIGIT_BITS: u32 = 52;

    /// With t = c + digit, the low half of q m rounds t up to a multiple of B, so it need not be
    /// computed: the result is (t + B - 1)/B plus the high half. And q = (t + B - 1 + 1) `inverse`.
    #[inline(always)]
    fn fold(self, c: __m512i, digit: u64, m: __m512i, inverse: __m512i) -> __m512i {
        let rounded = self.add(c, self.splat(digit + LIMB));
        let q = self.add_low(inverse, rounded, inverse);
        self.add_high(self.carry(rounded), q, m)
    }

    #[inline(always)]
    fn mark(self, marks: __m512i, r: __m512i, inverse: __m512i, bound: __m512i) -> __m512i {
        // SAFETY: the token proves the instructions.
        unsafe {
            self.or(
                marks,
                _mm512_sub_epi64(self.add_low(self.splat(0), r, inverse), bound),
            )
        }
    }

    #[inline(always)]
    fn any_mark(self, marks: __m512i) -> bool {
        // SAFETY: the token proves the instructions.
        unsafe { _mm512_cmplt_epi64_mask(marks, self.splat(0)) != 0 }
    }
}
