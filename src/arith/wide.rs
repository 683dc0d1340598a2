//! Montgomery arithmetic modulo an odd number of N words, with R = 2^(64 N).
//!
//! N is a constant, so residues live in registers and every loop unrolls: at two to six words that
//! is several times as fast as a ring of any size. The time taken depends on the values.

use std::array;
use std::hint::select_unpredictable;

use dashu_int::UBig;

use super::Ring;

/// Least significant word first.
type Words<const N: usize> = [u64; N];

pub(crate) struct Wide<const N: usize> {
    modulus: UBig,
    n: Words<N>,
    /// -n^-1 mod 2^64.
    inverse: u64,
    one: Words<N>,
    /// R^2 mod n.
    r_squared: Words<N>,
}

impl<const N: usize> Wide<N> {
    /// n is odd, above 1 and below R.
    pub(crate) fn new(modulus: &UBig) -> Self {
        let n = to_words(modulus);
        let one = (UBig::ONE << (64 * N)) % modulus;
        Self {
            modulus: modulus.clone(),
            n,
            inverse: super::inverse_mod_word(n[0]).wrapping_neg(),
            r_squared: to_words(&(one.sqr() % modulus)),
            one: to_words(&one),
        }
    }

    /// x + carry R, less n if it reaches n.
    #[inline(always)]
    fn below_n(&self, x: Words<N>, carry: bool) -> Words<N> {
        let (less, borrow) = subtract(&x, &self.n);
        select(borrow & !carry, &x, less)
    }
}

impl<const N: usize> Ring for Wide<N> {
    type Integer = UBig;
    /// x R mod n, in 0..n.
    type Residue = Words<N>;

    fn modulus(&self) -> &UBig {
        &self.modulus
    }

    fn residue(&self, x: &UBig) -> Words<N> {
        self.mul(&to_words(&(x % &self.modulus)), &self.r_squared)
    }

    fn small(&self, x: u64) -> Words<N> {
        self.mul(&from_word(x), &self.r_squared)
    }

    fn value(&self, x: &Words<N>) -> UBig {
        let words = self.mul(x, &from_word(1));
        UBig::from_le_bytes(words.map(u64::to_le_bytes).as_flattened())
    }

    #[inline]
    fn zero(&self) -> Words<N> {
        [0; N]
    }

    #[inline]
    fn one(&self) -> Words<N> {
        self.one
    }

    #[inline(always)]
    fn add(&self, a: &Words<N>, b: &Words<N>) -> Words<N> {
        let (sum, carry) = add(a, b);
        self.below_n(sum, carry)
    }

    #[inline(always)]
    fn sub(&self, a: &Words<N>, b: &Words<N>) -> Words<N> {
        let (difference, borrow) = subtract(a, b);
        add(&difference, &select(borrow, &self.n, [0; N])).0
    }

    /// For each word of b in turn, t becomes (t + a b_i + q n) / 2^64, with the q that makes the
    /// division exact. For a < R and b < n, the last t is below 2n.
    #[inline(always)]
    fn mul(&self, a: &Words<N>, b: &Words<N>) -> Words<N> {
        let (mut t, mut top) = ([0; N], false);
        for &word in b {
            let (low, mut carry) = multiply_add(a[0], word, t[0], 0);
            let q = low.wrapping_mul(self.inverse);
            let (_, mut q_carry) = multiply_add(q, self.n[0], low, 0);
            for j in 1..N {
                let sum;
                (sum, carry) = multiply_add(a[j], word, t[j], carry);
                (t[j - 1], q_carry) = multiply_add(q, self.n[j], sum, q_carry);
            }
            let high = u128::from(carry) + u128::from(q_carry) + u128::from(top);
            (t[N - 1], top) = (high as u64, high >> 64 != 0);
        }
        self.below_n(t, top)
    }

    #[inline(always)]
    fn square(&self, a: &Words<N>) -> Words<N> {
        self.mul(a, a)
    }
}

/// The low and the high word of a b + c + d, which cannot overflow.
#[inline(always)]
fn multiply_add(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let wide = (u128::from(a).wrapping_mul(b.into()))
        .wrapping_add(c.into())
        .wrapping_add(d.into());
    (wide as u64, (wide >> 64) as u64)
}

#[inline(always)]
fn add<const N: usize>(a: &Words<N>, b: &Words<N>) -> (Words<N>, bool) {
    ripple(a, b, u64::overflowing_add)
}

#[inline(always)]
fn subtract<const N: usize>(a: &Words<N>, b: &Words<N>) -> (Words<N>, bool) {
    ripple(a, b, u64::overflowing_sub)
}

/// Applies `step` word by word, and passes its carry or borrow on.
#[inline(always)]
fn ripple<const N: usize>(
    a: &Words<N>,
    b: &Words<N>,
    step: impl Fn(u64, u64) -> (u64, bool),
) -> (Words<N>, bool) {
    let (mut result, mut carry) = ([0; N], false);
    for i in 0..N {
        let (partial, first) = step(a[i], b[i]);
        let (word, second) = step(partial, u64::from(carry));
        (result[i], carry) = (word, first | second);
    }
    (result, carry)
}

/// `a` if the condition holds, else `b`, without a branch.
#[inline(always)]
fn select<const N: usize>(condition: bool, a: &Words<N>, mut b: Words<N>) -> Words<N> {
    for i in 0..N {
        b[i] = select_unpredictable(condition, a[i], b[i]);
    }
    b
}

fn from_word<const N: usize>(x: u64) -> Words<N> {
    array::from_fn(|i| if i == 0 { x } else { 0 })
}

/// The words of x < R.
fn to_words<const N: usize>(x: &UBig) -> Words<N> {
    array::from_fn(|i| (x >> (64 * i)) & u64::MAX)
}
