//! Exact arithmetic modulo any word, in two doubles.
//!
//! A residue mod m is an integer x with |x| <= m/2 + 2^-20 m. It is held as X + x0, where X is the
//! multiple of G = 2^24 that is nearest to x. So |x0| <= G/2, |x0| <= |x| and |X| <= 2 |x|. A product
//! has a quotient of over 60 bits, which is more than a double holds, so it is reduced in two steps.
//!
//! One fact makes every step exact: a multiple of 2^j whose size is at most 2^(j+53) is a double.
//! So are the error of a rounded product, and the difference of two doubles that are within a factor
//! of 2 (Sterbenz). Below, "about" means up to a relative 2^-8.
//!
//! **The first step** takes f x y, with 0 <= f <= 4. Write Y + y0 for f y, and split m = M + m0 at
//! the nearest multiple of 2^13.
//!
//! 1. X Y is h + l, its rounded value and the error. Both are multiples of G^2.
//! 2. Q is h/m, rounded to a multiple of 2^27, less the bias 2^28. So X Y - Q m is about 2^28 m,
//!    give or take 2^26 m, and |Q| is at most about 2^64.
//! 3. r = (h - Q M) + l is exact, as both sums are multiples of 2^40 below 2^93. It differs from
//!    X Y - Q m by Q m0, which is at most about 2^76, and at most 2^14 m + 2^41.
//! 4. The cross terms X y0 and x0 Y are added to r, each with a rounding. They are 0 unless m is
//!    about G or more. Then they are at most about 2^26 m together, while the bias keeps r above
//!    2.9 x 2^26 m. So each sum is within a factor of 2 of the one before, their difference is
//!    exact, and a fused multiply-add recovers the error, a multiple of G of at most 2^40.
//! 5. The errors and -Q m0 add up exactly, to a multiple of G below 2^77.
//!
//! That leaves t + u + w, where t is the last sum of 4, u is the sum of 5, and w = x0 y0.
//!
//! **The second step** takes multiples t and u of G and an integer w, with |u| <= 1.1 x 2^76 and
//! |w| <= 2^51, each of size at most about 2^29 m, and with a sum of at most that. Split m = N + n0
//! at the nearest multiple of G.
//!
//! 1. q is (t + u + w)/m, rounded to an integer. The two additions and the stored 1/m move that
//!    quotient by less than 2^-20, so t + u + w - q m is a residue, z.
//! 2. w' = w - q n0 is exact: its size is at most about 2^51 + 2^29 2^23 < 2^53.
//! 3. t - q N = z - u - w' is a multiple of G below 2^77, so it is exact. So is adding u.
//! 4. The multiple of G that is nearest to w' is carried over.

use super::BLOCK;
use super::modular::{Modular, Recurrent};
use crate::arith::Width;
use crate::kernel::lanes::Lanes;

/// log2 G.
const LOW_BITS: u32 = 24;
/// The first step splits the modulus at this bit, and rounds its quotient at the next.
const FINE_BITS: u32 = 13;
const QUOTIENT_BITS: u32 = 27;
const BIAS: f64 = (1 << 28) as f64;

/// Adding this to a number of size up to 2^(51 + bits) rounds it to a multiple of 2^bits.
const fn rounder(bits: u32) -> f64 {
    (3u128 << (51 + bits)) as f64
}

/// An integer as the sum of two doubles.
#[derive(Clone, Copy)]
pub(super) struct TwoDoubles<L: Lanes> {
    high: L::Float,
    low: L::Float,
}

impl<L: Lanes> TwoDoubles<L> {
    /// The first `WIDTH` words, cut at bit 32. The compiler vectorises the loop.
    #[inline(always)]
    fn of_words<W: Width>(v: L, words: &[W]) -> Self {
        let (mut high, mut low) = ([0; BLOCK], [0; BLOCK]);
        for (i, word) in words[..L::WIDTH].iter().enumerate() {
            (high[i], low[i]) = (word.low() >> 32, word.low() & u64::from(u32::MAX));
        }
        Self {
            high: v.mul(
                v.to_float(v.load_words(&high)),
                v.splat((1u64 << 32) as f64),
            ),
            low: v.to_float(v.load_words(&low)),
        }
    }

    /// Moves the multiple of 2^bits that is nearest to the low part over to the high one.
    #[inline(always)]
    fn carried(self, v: L, bits: u32) -> Self {
        let rounder = v.splat(rounder(bits));
        let carry = v.sub(v.add(self.low, rounder), rounder);
        Self {
            high: v.add(self.high, carry),
            low: v.sub(self.low, carry),
        }
    }
}

/// A modulus from 1 to 2^64 - 1 in each lane.
#[derive(Clone, Copy)]
pub(super) struct WordModuli<L: Lanes> {
    lanes: L,
    /// M + m0.
    fine: TwoDoubles<L>,
    /// N + n0.
    coarse: TwoDoubles<L>,
    /// 1/m, after two roundings.
    reciprocal: L::Float,
}

impl<L: Lanes> WordModuli<L> {
    /// Lines 1 to 3 of the first step: Q and r.
    #[inline(always)]
    fn top(&self, x: L::Float, y: L::Float) -> (L::Float, L::Float) {
        let (v, rounder) = (self.lanes, rounder(QUOTIENT_BITS));
        let h = v.mul(x, y);
        let q = v.mul_add(h, self.reciprocal, v.splat(rounder));
        let l = v.mul_sub(x, y, h);
        let q = v.sub(q, v.splat(rounder + BIAS));
        (q, v.add(v.neg_mul_add(q, self.fine.high, h), l))
    }

    /// Line 4: r + a b, as its rounded value and the error.
    #[inline(always)]
    fn add_cross(&self, r: L::Float, a: L::Float, b: L::Float) -> (L::Float, L::Float) {
        let v = self.lanes;
        let sum = v.mul_add(a, b, r);
        (sum, v.mul_add(a, b, v.sub(r, sum)))
    }

    /// The first step, for any x and y: t, u and w.
    #[inline(always)]
    fn multiplied(&self, x: TwoDoubles<L>, y: TwoDoubles<L>) -> [L::Float; 3] {
        let v = self.lanes;
        let (q, r) = self.top(x.high, y.high);
        let (r, first) = self.add_cross(r, x.high, y.low);
        let u = v.neg_mul_add(q, self.fine.low, first);
        let (t, second) = self.add_cross(r, x.low, y.high);
        [t, v.add(u, second), v.mul(x.low, y.low)]
    }

    /// The first step for y = f x, where the two cross terms are equal.
    #[inline(always)]
    fn squared(&self, x: TwoDoubles<L>, y: TwoDoubles<L>) -> [L::Float; 3] {
        let v = self.lanes;
        let (q, r) = self.top(x.high, y.high);
        let (t, error) = self.add_cross(r, x.high, v.add(y.low, y.low));
        let u = v.neg_mul_add(q, self.fine.low, error);
        [t, u, v.mul(x.low, y.low)]
    }

    /// The second step: the residue of t + u + w.
    #[inline(always)]
    fn reduce(&self, [t, u, w]: [L::Float; 3]) -> TwoDoubles<L> {
        let (v, rounder) = (self.lanes, self.lanes.splat(rounder(0)));
        let estimate = v.add(v.add(t, w), u);
        let q = v.sub(v.mul_add(estimate, self.reciprocal, rounder), rounder);
        let low = v.neg_mul_add(q, self.coarse.low, w);
        let high = v.add(v.neg_mul_add(q, self.coarse.high, t), u);
        TwoDoubles { high, low }.carried(v, LOW_BITS)
    }

    /// The residue of t + u + w - z. A residue is too small to matter to the second step's bounds.
    #[inline(always)]
    fn reduce_less(&self, [t, u, w]: [L::Float; 3], z: TwoDoubles<L>) -> TwoDoubles<L> {
        let v = self.lanes;
        self.reduce([t, v.sub(u, z.high), v.sub(w, z.low)])
    }

    /// f x as t, u and w, for f up to 2^28.
    #[inline(always)]
    fn scaled(&self, x: TwoDoubles<L>, f: L::Float) -> [L::Float; 3] {
        let v = self.lanes;
        let t = v.mul(x.high, f);
        [t, v.mul_sub(x.high, f, t), v.mul(x.low, f)]
    }
}

impl<L: Lanes> Modular<L> for WordModuli<L> {
    type Residue = TwoDoubles<L>;

    const FACTOR: u64 = 1 << 28;

    #[inline(always)]
    fn largest_folded(_: u64) -> u64 {
        4
    }

    #[inline(always)]
    fn load<W: Width>(v: L, moduli: &[W]) -> Self {
        let m = TwoDoubles::of_words(v, moduli);
        Self {
            lanes: v,
            fine: m.carried(v, FINE_BITS),
            coarse: m.carried(v, LOW_BITS),
            reciprocal: v.div(v.splat(1.0), v.add(m.high, m.low)),
        }
    }

    #[inline(always)]
    fn constant(&self, n: u128) -> TwoDoubles<L> {
        // n is below 2^92, so both parts are exact.
        let (v, unit) = (self.lanes, 1i64 << 40);
        let (high, low) = ((n >> 40) as i64, n as i64 & (unit - 1));
        let t = v.splat(high as f64 * unit as f64);
        self.reduce([t, v.splat(0.0), v.splat(low as f64)])
    }

    #[inline(always)]
    fn word(&self, word: u64) -> TwoDoubles<L> {
        // Horner's rule, with digits of 22 bits.
        let (v, radix) = (self.lanes, 1 << 22);
        let mut x = self.constant((word / radix / radix).into());
        for digit in [word / radix % radix, word % radix] {
            let [t, u, w] = self.scaled(x, v.splat(radix as f64));
            x = self.reduce([t, u, v.add(w, v.splat(digit as f64))]);
        }
        x
    }

    #[inline(always)]
    fn product(&self, x: TwoDoubles<L>, y: TwoDoubles<L>) -> TwoDoubles<L> {
        self.reduce(self.multiplied(x, y))
    }

    #[inline(always)]
    fn square(&self, x: TwoDoubles<L>) -> TwoDoubles<L> {
        self.reduce(self.squared(x, x))
    }

    #[inline(always)]
    fn square_times(&self, x: TwoDoubles<L>, f: L::Float) -> TwoDoubles<L> {
        let (high, low) = (self.lanes.mul(x.high, f), self.lanes.mul(x.low, f));
        self.reduce(self.squared(x, TwoDoubles { high, low }))
    }

    #[inline(always)]
    fn square_times_if(&self, x: TwoDoubles<L>, mask: L::Mask, f: L::Float) -> TwoDoubles<L> {
        self.square_times(x, self.lanes.select(mask, f, self.lanes.splat(1.0)))
    }

    #[inline(always)]
    fn scale(&self, x: TwoDoubles<L>, f: L::Float) -> TwoDoubles<L> {
        self.reduce(self.scaled(x, f))
    }

    #[inline(always)]
    fn select(&self, mask: L::Mask, set: TwoDoubles<L>, clear: TwoDoubles<L>) -> TwoDoubles<L> {
        TwoDoubles {
            high: self.lanes.select(mask, set.high, clear.high),
            low: self.lanes.select(mask, set.low, clear.low),
        }
    }

    #[inline(always)]
    fn rounded(&self, x: TwoDoubles<L>) -> L::Float {
        self.lanes.add(x.high, x.low)
    }

    #[inline(always)]
    fn is(&self, x: TwoDoubles<L>, small: f64) -> L::Mask {
        // The only multiple of m that is a residue is 0.
        let (v, zero) = (self.lanes, self.lanes.splat(0.0));
        let difference = self.reduce([x.high, zero, v.sub(x.low, v.splat(small))]);
        v.equal(self.rounded(difference), zero)
    }
}

impl<L: Lanes> Recurrent<L> for WordModuli<L> {
    #[inline(always)]
    fn residues(&self, words: &[u64]) -> TwoDoubles<L> {
        let x = TwoDoubles::of_words(self.lanes, words);
        self.reduce([x.high, self.lanes.splat(0.0), x.low])
    }

    #[inline(always)]
    fn product_less(&self, x: TwoDoubles<L>, y: TwoDoubles<L>, z: TwoDoubles<L>) -> TwoDoubles<L> {
        self.reduce_less(self.multiplied(x, y), z)
    }

    #[inline(always)]
    fn square_less(&self, x: TwoDoubles<L>, z: TwoDoubles<L>) -> TwoDoubles<L> {
        self.reduce_less(self.squared(x, x), z)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Cpu;
    use crate::kernel::lanes::Kernel;
    use crate::testing::Random;

    const G: i128 = 1 << LOW_BITS;

    /// A modulus at the end of the word, or where one of its two splits has its largest low part.
    fn modulus(random: &mut Random) -> u64 {
        let m = [random.edgy(), u64::MAX - (random.word() >> 30)][random.word() as usize % 2];
        let bits = [0, FINE_BITS, LOW_BITS][random.word() as usize % 3];
        let half = (1 << bits >> 1) - u64::from(bits > 0) * (random.word() % 2);
        (m >> bits << bits | half).max(1)
    }

    /// A residue, most often of nearly the largest size or with the largest low limb.
    fn residue(random: &mut Random, m: u64) -> i128 {
        let most = m / 2 + (m >> 20);
        let size = match random.word() % 4 {
            0 => random.edgy() % (most + 1),
            1 => random.between(0, most),
            _ => most - random.between(0, most.min(3)),
        };
        let halfway = i128::from(size) / G * G - G / 2 + i128::from(random.between(0, 2)) - 1;
        let size = [size.into(), halfway.max(0)][random.word() as usize % 2];
        size * [1, -1][random.word() as usize % 2]
    }

    struct Check(Random);

    impl Kernel for Check {
        type Output = ();

        fn portable(self) {}

        #[inline(always)]
        fn vector<L: Lanes>(mut self, v: L) {
            let random = &mut self.0;
            for _ in 0..40_000 / L::WIDTH {
                let moduli = Vec::from_iter((0..L::WIDTH).map(|_| modulus(random)));
                let [x, y, z] =
                    [(); 3].map(|()| Vec::from_iter(moduli.iter().map(|&m| residue(random, m))));
                let (folded, word) = (random.between(1, 8).min(4), random.edgy());
                let factor = random.edgy().min(WordModuli::<L>::FACTOR);
                let least = *moduli.iter().min().unwrap();
                let head = (u128::from(least) << 28).saturating_sub(random.edgy().into());
                let words = Vec::from_iter(moduli.iter().map(|&m| random.edgy().min(m)));

                let ring = WordModuli::load(v, &moduli);
                let (a, b, c) = (limbs(v, &x), limbs(v, &y), limbs(v, &z));
                let results = [
                    ring.product(a, b),
                    ring.square(a),
                    ring.square_times(a, v.splat(folded as f64)),
                    ring.scale(a, v.splat(factor as f64)),
                    ring.product_less(a, b, c),
                    ring.square_less(a, c),
                    ring.constant(head),
                    ring.word(word),
                    ring.residues(&words),
                ];
                let twos = v.bits(ring.is(a, 2.0));
                for (i, &m) in moduli.iter().enumerate() {
                    let (m, x, y, z) = (i128::from(m), x[i], y[i], z[i]);
                    let expected = [
                        x * y,
                        x * x,
                        x * x % m * i128::from(folded),
                        x * i128::from(factor),
                        x * y - z,
                        x * x - z,
                        head as i128,
                        word.into(),
                        words[i].into(),
                    ];
                    for (operation, (&found, expected)) in results.iter().zip(expected).enumerate()
                    {
                        let (mut high, mut low) = ([0.0; BLOCK], [0.0; BLOCK]);
                        v.store(found.high, &mut high);
                        v.store(found.low, &mut low);
                        let (high, low) = (high[i] as i128, low[i] as i128);
                        let is_residue = high % G == 0
                            && low.abs() <= G / 2
                            && (high + low).abs() <= m / 2 + (m >> 20) + i128::from(m >> 20 > 0);
                        assert!(
                            is_residue && (high + low - expected) % m == 0,
                            "operation {operation} on {x}, {y}, {z} mod {m}"
                        );
                    }
                    assert_eq!(twos >> i & 1 == 1, (x - 2) % m == 0, "{x} mod {m}");
                }
            }
        }
    }

    #[inline(always)]
    fn limbs<L: Lanes>(v: L, values: &[i128]) -> TwoDoubles<L> {
        let low = |x: &i128| (x + G / 2).rem_euclid(G) - G / 2;
        TwoDoubles {
            high: v.load(&Vec::from_iter(values.iter().map(|x| (x - low(x)) as f64))),
            low: v.load(&Vec::from_iter(values.iter().map(|x| low(x) as f64))),
        }
    }

    #[test]
    fn every_operation_is_exact_and_gives_a_residue_at_the_edges_of_its_bounds() {
        for backend in Cpu::for_tests() {
            Cpu::detect(backend).unwrap().run(Check(Random::new(64)));
        }
    }
}
