//! Arithmetic modulo one public number of thousands of digits.
//!
//! A product of two numbers is the convolution of their digits. That is taken mod two primes p and q,
//! and put together by the Chinese remainder theorem. Barrett's reduction takes two more products,
//! each with a constant whose transform is kept, and the last of them at half the length.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::channel::Channel;
use super::transform::Passes;
use crate::arith::{Natural, Ring, SlidingWindows, inverse};
use crate::kernel::Cpu;
use crate::kernel::lanes::{Kernel, Lanes};

/// From this size the transform is faster than dashu's Montgomery product. (On an AMD Zen 3.)
const LEAST_BITS: usize = 8192;

/// A factor of up to so many bits is multiplied and divided out word by word.
const SHORT_BITS: usize = 512;

/// A term of a convolution is below 2 to this power, which is less than p q / 4 - p.
const TERM_BITS: usize = 91;

/// Evaluates `$body` as [`with_ring!`](crate::arith::with_ring) does, but with a [`TransformRing`] where
/// that is faster.
macro_rules! with_long_ring {
    ($n:expr, $cpu:expr, |$ring:ident| $body:expr) => {
        match &$crate::kernel::convolution::TransformRing::new($n, $cpu) {
            Some($ring) => $body,
            None => $crate::arith::with_ring!($n, |$ring| $body),
        }
    };
}
pub(crate) use with_long_ring;

/// A modulus n of b bits. Its residues are their values.
pub(crate) struct TransformRing {
    n: UBig,
    transforms: Transforms,
    /// The transform of 2^2b / n, rounded down.
    reciprocal: Spectrum,
    /// The transform of n, at half the length.
    wrapped: Spectrum,
    /// The products at half the length are mod this number, 2^L - 1, where L >= b + 2.
    ones: UBig,
}

impl TransformRing {
    /// `None` where another ring is faster: for a short n, and without vector lanes.
    pub(crate) fn new(n: &UBig, cpu: Cpu) -> Option<Self> {
        (n.bit_len() >= LEAST_BITS && cpu != Cpu::PORTABLE).then(|| {
            let transforms = Transforms::new(n.bit_len() + 2, cpu);
            let half = transforms.half;
            Self {
                n: n.clone(),
                reciprocal: transforms.forward(&((UBig::ONE << (2 * n.bit_len())) / n), 2 * half),
                wrapped: transforms.forward(n, half),
                ones: UBig::ones(8 * transforms.digit_bytes * half),
                transforms,
            }
        })
    }

    /// t mod n, for t below 2^2b.
    ///
    /// The estimate q is the quotient, or one or two less. So t - q n is below 3n < 2^L - 1, and it
    /// is enough to know it mod 2^L - 1.
    fn barrett(&self, t: UBig) -> UBig {
        let (bits, half, transforms) = (self.n.bit_len(), self.transforms.half, &self.transforms);
        let top = transforms.forward(&(&t >> (bits - 1)), 2 * half);
        let q = transforms.product(top, &self.reciprocal) >> (bits + 1);
        let multiple = transforms.product(transforms.forward(&q, half), &self.wrapped);
        let mut rest = self.wrap(self.wrap(t) + &self.ones - self.wrap(multiple));
        while rest >= self.n {
            rest -= &self.n;
        }
        rest
    }

    /// x mod 2^L - 1.
    fn wrap(&self, mut x: UBig) -> UBig {
        while x > self.ones {
            let (low, high) = x.split_bits(self.ones.bit_len());
            x = low + high;
        }
        if x == self.ones { UBig::ZERO } else { x }
    }
}

impl Ring for TransformRing {
    type Integer = UBig;
    type Residue = UBig;

    fn modulus(&self) -> &UBig {
        &self.n
    }

    fn residue(&self, x: &UBig) -> UBig {
        x % &self.n
    }

    fn value(&self, x: &UBig) -> UBig {
        x.clone()
    }

    fn zero(&self) -> UBig {
        UBig::ZERO
    }

    fn one(&self) -> UBig {
        UBig::ONE
    }

    fn add(&self, a: &UBig, b: &UBig) -> UBig {
        let sum = a + b;
        if sum < self.n { sum } else { sum - &self.n }
    }

    fn sub(&self, a: &UBig, b: &UBig) -> UBig {
        if a < b { a + &self.n - b } else { a - b }
    }

    fn mul(&self, a: &UBig, b: &UBig) -> UBig {
        if a.bits().min(b.bits()) <= SHORT_BITS {
            return a * b % &self.n;
        }
        let [a, b] = [a, b].map(|x| self.transforms.forward(x, 2 * self.transforms.half));
        self.barrett(self.transforms.product(a, &b))
    }

    fn square(&self, a: &UBig) -> UBig {
        let a = self.transforms.forward(a, 2 * self.transforms.half);
        self.barrett(self.transforms.product(a.copy(), &a))
    }

    fn pow(&self, base: &UBig, exponent: &UBig) -> UBig {
        SlidingWindows::new(exponent).power(UBig::ONE, base.clone(), |x, factor| {
            *x = factor.map_or_else(|| self.square(x), |y| self.mul(x, y));
        })
    }
}

/// Products of numbers of up to `half` digits.
struct Transforms {
    cpu: Cpu,
    digit_bytes: usize,
    /// A power of 2.
    half: usize,
    channels: [Channel; 2],
    /// For each prime, the roots as [`Passes`] takes them.
    roots: Spectrum,
    /// 1/p mod q.
    inverse: f64,
}

impl Transforms {
    /// The shortest for numbers of `bits` bits. A term sums at most `half` products of two digits.
    fn new(bits: usize, cpu: Cpu) -> Self {
        let half = |bytes: usize| bits.div_ceil(8 * bytes).next_power_of_two();
        let fits = |&bytes: &usize| 16 * bytes + half(bytes).ilog2() as usize <= TERM_BITS;
        let digit_bytes = [5].into_iter().find(fits).unwrap_or(4);
        let (half, channels) = (half(digit_bytes), [0, 1].map(Channel::nth));
        let mut roots = Spectrum::zeros(2 * half);
        for (channel, line) in channels.iter().zip(roots.lines_mut()) {
            for level in 0..=half.ilog2() as usize {
                let mut power = 1.0;
                for place in &mut line[1 << level..2 << level] {
                    (*place, power) = (power, channel.mul(power, channel.roots[level + 1]));
                }
            }
        }
        let [p, q] = channels;
        let inverse = q.centred(inverse(p.p % q.p, q.p).expect("the primes differ"));
        Self {
            cpu,
            digit_bytes,
            half,
            channels,
            roots,
            inverse,
        }
    }

    /// The transform of this length of the digits of x.
    fn forward(&self, x: &UBig, len: usize) -> Spectrum {
        let mut bytes = x.to_le_bytes().into_vec();
        let digits = bytes.len().div_ceil(self.digit_bytes);
        bytes.extend([0; 8]);
        let mut spectrum = Spectrum::zeros(len);
        let [first, second] = spectrum.lines_mut();
        let mask = (1 << (8 * self.digit_bytes)) - 1;
        for (digit, word) in first[..digits]
            .iter_mut()
            .zip(bytes.windows(8).step_by(self.digit_bytes))
        {
            *digit =
                (i64::from_le_bytes(word.try_into().expect("a window is a word")) & mask) as f64;
        }
        second[..digits].copy_from_slice(&first[..digits]);
        self.cpu.run(Transform {
            transforms: self,
            a: &mut spectrum,
            b: None,
        });
        spectrum
    }

    /// The number whose digits, before they carry, are the cyclic convolution of two numbers' digits.
    fn product(&self, mut a: Spectrum, b: &Spectrum) -> UBig {
        self.cpu.run(Transform {
            transforms: self,
            a: &mut a,
            b: Some(b),
        });
        let ([r, k], p) = (a.lines(), i128::from(self.channels[0].p as i64));
        let (len, step) = (r.len(), self.digit_bytes);
        let (mut bytes, mut carry) = (vec![0; len * step + 16], 0u128);
        for i in 0..len {
            // Term i stands in place -i.
            let at = i.wrapping_neg() & (len - 1);
            carry += (p * i128::from(integer(k[at])) + i128::from(integer(r[at]))) as u128;
            bytes[i * step..][..8].copy_from_slice(&(carry as u64).to_le_bytes());
            carry >>= 8 * (step & 7);
        }
        bytes[len * step..].copy_from_slice(&carry.to_le_bytes());
        UBig::from_le_bytes(&bytes)
    }
}

/// An integer of size below 2^51. A cast would also check the range, and is slower.
#[inline(always)]
fn integer(x: f64) -> i64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (x + SHIFT).to_bits() as i64 - SHIFT.to_bits() as i64
}

/// Transforms `a`; or with a `b`, multiplies the two transforms and takes the product back.
///
/// That leaves r and k in the two lines, where r + k p is a term mod p q. Both are remainders, so its
/// size is at most 3 p q / 4 + p. A term is from 0 to 2^`TERM_BITS`, so it is the term itself.
struct Transform<'a> {
    transforms: &'a Transforms,
    a: &'a mut Spectrum,
    b: Option<&'a Spectrum>,
}

impl Kernel for Transform<'_> {
    type Output = ();

    fn portable(self) {
        unreachable!("a long modulus is made only where there are lanes")
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, v: L) {
        let (transforms, len) = (self.transforms, self.a.len);
        for (i, line) in self.a.lines_mut().into_iter().enumerate() {
            let channel = &transforms.channels[i];
            let passes = Passes::new(v, channel.moduli(v), transforms.roots.lines()[i]);
            // The length divides p - 1, so this is 1 over it.
            let scale = v.splat(-((channel.p / len as u64) as f64));
            match self.b {
                None => passes.forward(line),
                Some(b) => passes.backward(line, b.lines()[i], scale),
            }
        }
        if self.b.is_some() {
            let (q, inverse) = (
                transforms.channels[1].moduli(v),
                v.splat(transforms.inverse),
            );
            let [r, k] = self.a.lines_mut();
            for (r, k) in r.chunks_exact(L::WIDTH).zip(k.chunks_exact_mut(L::WIDTH)) {
                v.store(q.mul(v.sub(v.load(k), v.load(r)), inverse), k);
            }
        }
    }
}

/// A line of remainders for each of the two primes. They start on a cache line.
struct Spectrum {
    space: Vec<f64>,
    start: usize,
    len: usize,
}

impl Spectrum {
    fn zeros(len: usize) -> Self {
        let space = vec![0.0; 2 * len + 8];
        let start = space.as_ptr().align_offset(64).min(8);
        Self { space, start, len }
    }

    fn copy(&self) -> Self {
        let mut copy = Self::zeros(self.len);
        for (to, from) in copy.lines_mut().into_iter().zip(self.lines()) {
            to.copy_from_slice(from);
        }
        copy
    }

    #[inline(always)]
    fn lines(&self) -> [&[f64]; 2] {
        self.space[self.start..][..2 * self.len]
            .split_at(self.len)
            .into()
    }

    #[inline(always)]
    fn lines_mut(&mut self) -> [&mut [f64]; 2] {
        self.space[self.start..][..2 * self.len]
            .split_at_mut(self.len)
            .into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::pow_mod_big;
    use crate::testing::Random;

    fn rings(n: &UBig) -> impl Iterator<Item = TransformRing> {
        let cpus = Cpu::for_tests()
            .into_iter()
            .map(|backend| Cpu::detect(backend).unwrap());
        cpus.filter_map(|cpu| TransformRing::new(n, cpu))
    }

    fn of_bits(random: &mut Random, bits: usize) -> UBig {
        let bytes: Vec<u8> = (0..bits.div_ceil(8)).map(|_| random.word() as u8).collect();
        (UBig::from_le_bytes(&bytes) % (UBig::ONE << bits)) | (UBig::ONE << (bits - 1))
    }

    /// The sizes are on both sides of a change in the length, and of the one in the digits. All ones
    /// make the largest terms, and a power of 2 plus 1 the largest reciprocal.
    #[test]
    fn products_agree_with_plain_arithmetic_at_the_edges_of_each_length() {
        let mut random = Random::new(42);
        for bits in [LEAST_BITS, 10_238, 10_239, 40_958, 81_918, 81_919, 131_071] {
            let other = of_bits(&mut random, bits) | UBig::ONE;
            for n in [UBig::ones(bits), (UBig::ONE << (bits - 1)) + 1u8, other] {
                let (last, x) = (&n - 1u8, of_bits(&mut random, bits) % &n);
                let factors = [
                    UBig::ZERO,
                    UBig::ones(SHORT_BITS),
                    UBig::ones(SHORT_BITS + 1),
                    x.clone(),
                    last.clone(),
                ];
                let products = factors.each_ref().map(|y| [&x * y % &n, y.sqr() % &n]);
                for ring in rings(&n) {
                    for (y, products) in factors.iter().zip(&products) {
                        assert!(
                            [ring.mul(&x, y), ring.square(y)] == *products,
                            "{bits} bits"
                        );
                    }
                    assert!(ring.add(&last, &UBig::ONE).is_zero() && ring.neg(&UBig::ONE) == last);
                }
            }
        }
    }

    #[test]
    fn powers_agree_with_plain_arithmetic() {
        let mut random = Random::new(43);
        let n = of_bits(&mut random, LEAST_BITS) | UBig::ONE;
        let exponent = of_bits(&mut random, 100);
        for base in [2u8.into(), of_bits(&mut random, LEAST_BITS - 1)] {
            let expected = pow_mod_big(&base, &exponent, &n);
            assert!(rings(&n).all(|ring| ring.pow(&base, &exponent) == expected));
        }
    }
}
