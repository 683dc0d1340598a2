//! Kernels for moduli up to 2^96. In vector lanes a modulus takes one double up to 2^50, two (or
//! AVX-512 IFMA) below 2^64, and four above. The portable back end uses Montgomery arithmetic.
//!
//! A product takes 4 instructions up to 2^26, 6 up to 2^50, 26 in two doubles and 73 in four. IFMA serves odd
//! moduli, except in the search for large primes to a base above 4096, and in the leaves of a census above 2^64.

mod bundle;
mod children;
mod divisors;
mod fermat;
pub(super) mod float;
#[cfg(all(target_arch = "x86_64", not(korselt_portable)))]
mod ifma;
mod ladder;
mod limbs;
mod lucas;
mod lucas_divisors;
mod modular;
#[cfg(feature = "internals")]
mod peak;
mod quarters;
mod scalar;
mod small_primes;
mod smooth;
mod trace;

pub(crate) use children::{Children, Parent, Scratch};
pub(crate) use divisors::divisors;
pub(crate) use fermat::{fermat, strong};
pub(crate) use float::SHORT_LIMIT;
pub(crate) use lucas::{Demand, Traces, lucas};
pub(crate) use lucas_divisors::lucas_divisors;
#[cfg(feature = "internals")]
pub(crate) use peak::multiply_adds;
pub(crate) use small_primes::without_small_primes;
pub(crate) use smooth::{SMOOTH_LIMIT, smooth};
pub(crate) use trace::Trace;

use crate::arith::Width;

/// Vectors in flight. A modular product has a latency of about 20 cycles, and a new one can start
/// every 2 to 4.
const VECTORS: usize = 8;

/// The numbers in flight on the widest back end. A batch that is a multiple of this wastes no lane.
pub(crate) const BLOCK: usize = 8 * VECTORS;

/// The positions of the set bits, ascending.
#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}

/// A block that is filled up by repeating the last of `values`.
#[inline(always)]
fn padded<W: Copy>(values: &[W]) -> [W; BLOCK] {
    let mut block = [values[values.len() - 1]; BLOCK];
    block[..values.len()].copy_from_slice(values);
    block
}

/// The word from bit `shift` up of each number of a block. Numbers of one word are not copied.
#[inline(always)]
fn words_at<'a, W: Width>(numbers: &'a [W], shift: u32, room: &'a mut [u64; BLOCK]) -> &'a [u64] {
    if let Some(words) = W::as_words(numbers) {
        return words;
    }
    for (word, n) in room.iter_mut().zip(numbers) {
        *word = n.unbounded_shr(shift).low();
    }
    room
}
