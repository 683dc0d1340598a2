//! Arithmetic on secret numbers of up to 16,384 bits, several moduli at once.
//!
//! | kernel | lanes | limbs |
//! |---|---|---|
//! | `ifma` | 8 | 52 bits |
//! | `doubles` | 8 on AVX-512, 4 on AVX2, 2 on NEON | 49 bits |
//! | `portable` | 1 | a word |
//!
//! Each offers a [`LaneRing`] for the primality tests and a [`TrialDivision`] for the pre-sieve. No
//! branch and no address in a ring depends on a number or a mask. [`PublicLanes`] puts the same
//! rings to work on numbers that are no secret.
//!
//! Base 2 takes a squaring and a masked doubling for each bit. Other bases take fixed windows of four bits, and
//! read the whole table each time. The Lucas test takes a product and a square for each bit.

/// `for $i in 0..$end`, written out so that the arrays that it indexes can live in registers.
macro_rules! unrolled {
    ($i:ident < $end:expr, $body:block) => {
        unrolled!($i < $end, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19)
    };
    ($i:ident < $end:expr, $body:block, $($value:literal)+) => {
        $(if const { $value < $end } {
            let $i: usize = std::convert::identity($value);
            $body
        })+
    };
}

mod buffer;
mod columns;
mod dispatch;
mod doubles;
mod fold;
mod horner;
#[cfg(all(target_arch = "x86_64", not(korselt_portable)))]
mod ifma;
mod lanes;
#[cfg(feature = "internals")]
mod peak;
mod portable;
mod public;
mod tiles;
mod trial;

use crypto_bigint::BoxedUint;
use zeroize::Zeroizing;

use super::lanes::Plain;
pub(crate) use buffer::Buffer;
pub(crate) use dispatch::BigKernel;
pub(crate) use public::PublicLanes;
pub(crate) use trial::{Forbidden, TrialDivision};

/// A number that is wiped when it is dropped.
pub(crate) type Secret = Zeroizing<BoxedUint>;

/// Bit i speaks for lane i.
pub(crate) type Mask = u8;

/// Montgomery arithmetic with one odd modulus n in each lane, and a radix R that they share.
///
/// A [`Buffer`] holds one number for each lane. It need not be reduced: every operand must be below
/// 4n, and each method says what it leaves.
pub(crate) trait LaneRing {
    /// log2 R.
    fn radix_bits(&self) -> u32;
    /// The numbers as they are, one for each modulus and each below it.
    fn load(&self, values: &[&BoxedUint]) -> Buffer;
    /// The reduced number in one lane.
    fn store(&self, x: &Buffer, lane: usize) -> Secret;
    /// x = x y / R, below 2n.
    fn mul(&mut self, x: &mut Buffer, y: &Buffer);
    /// x = x^2 / R, below 2n, and in the lanes of `doubled` twice that.
    fn square(&mut self, x: &mut Buffer, doubled: Mask);
    /// x = x + y, which the caller keeps below 4n.
    fn add(&mut self, x: &mut Buffer, y: &Buffer);
    /// x = -x, reduced, for a reduced x.
    fn negate(&mut self, x: &mut Buffer);
    /// x = x mod n.
    fn reduce(&mut self, x: &mut Buffer);
    /// The lanes in which two reduced numbers are equal. Lanes with no modulus say nothing.
    fn equal(&self, x: &Buffer, y: &Buffer) -> Mask;
    /// x = y in the lanes of `mask`.
    fn assign_if(&self, x: &mut Buffer, y: &Buffer, mask: Mask);
}

/// The instructions of one processor family, on vectors of 64-bit lanes. A value of the type is
/// proof that this processor has them.
trait Instructions: Copy + Send + Sync + 'static {
    type Words: Plain;
    const LANES: usize = size_of::<Self::Words>() / size_of::<u64>();

    /// Runs `work` with the instructions enabled. It must be inlined to gain from them.
    fn enable<T>(self, work: impl FnOnce() -> T) -> T;
    fn splat(self, word: u64) -> Self::Words;
    fn add(self, x: Self::Words, y: Self::Words) -> Self::Words;
}

/// Digit `index` of a little-endian number in base 2^`width`, for a width of 64 or at most 57.
#[inline]
fn digit(bytes: &[u8], index: usize, width: u32) -> u64 {
    let offset = index * width as usize;
    let rest = bytes.get(offset / 8..).unwrap_or_default();
    let word = match rest.first_chunk() {
        Some(chunk) => u64::from_le_bytes(*chunk),
        None => (rest.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    (word >> (offset % 8)) & (u64::MAX >> (64 - width))
}

#[cfg(test)]
mod tests;
