//! Arnault's construction: which t make n = (t + 1)(5t + 1)(9t + 1) a strong pseudoprime.
//!
//! Let t = 150 mod 180, and let the three factors be prime.
//!
//! 1. n - 1 = t (45t^2 + 59t + 15), and the bracket is an odd multiple of 45. So (n - 1)/2 is an odd
//!    multiple of (p - 1)/2 for each factor p, and b^((n-1)/2) = (b/p) mod p by Euler's criterion.
//! 2. As t = 2 mod 4, (n - 1)/2 is odd, and the strong test asks only that this power be 1 or -1
//!    mod n. So n passes to base b exactly when (b/p) is the same for all three p.
//! 3. The p are all 3 mod 4. So by reciprocity, for an odd m, the (m/p) agree when the (p/m) do,
//!    which is a condition on t mod m. About one residue in four meets it, and 0 always does.
//! 4. The p are congruent mod 8, mod 3 and mod 5, so the primes 2, 3 and 5 set no condition.
//!
//! It is enough to meet the condition for each prime from 7 that divides a base an odd number of
//! times. The least of these primes are *fixed*: t is built from a good residue modulo each. Where t
//! is too short to hold them all, the others are *tested*, at four times the work for each.

use std::f64::consts::LN_2;

use dashu_int::UBig;

use crate::arith::{Natural, distinct, jacobi};
use crate::factor;

/// The factors of n are k t + 1 for these k.
pub(super) const MULTIPLIERS: [u64; 3] = [1, 5, 9];
/// Every t is `RESIDUE` mod `PERIOD`.
pub(super) const RESIDUE: u64 = 150;
pub(super) const PERIOD: u64 = 180;

/// The modulus of t has this many bits fewer than a third of n. That leaves each progression about
/// 2,000 terms, so that it is worth sieving. Seeded output depends on it.
const SPARE_BITS: usize = 15;
/// How much likelier the three factors are to be prime than three numbers drawn at random: (15/4)^3
/// for 2, 3 and 5, times the product of (1 - 3/q) / (1 - 1/q)^3 over the primes q from 7.
const BATEMAN_HORN: f64 = 42.87;

/// Whether the three factors for this t are units mod the odd m, with one Jacobi symbol.
pub(super) fn agrees(t: u64, m: u64) -> bool {
    let factor = |k: u64| (u128::from(k) * u128::from(t) + 1) % u128::from(m);
    let mut symbols = MULTIPLIERS.iter().map(|&k| jacobi(factor(k) as u64, m));
    let first = symbols.next();
    first != Some(0) && symbols.all(|symbol| Some(symbol) == first)
}

pub(super) fn factors(t: &UBig) -> [UBig; 3] {
    MULTIPLIERS.map(|k| t * k + 1u8)
}

/// The least t for which n is at least 2^`exponent`, for an exponent from 64.
pub(super) fn least_parameter(exponent: u32) -> UBig {
    // 45 t^3 < n < 45 (t + 1)^3, so this starts at most two steps short.
    let mut t = ((UBig::ONE << exponent as usize) / 45u8).nth_root(3) - 1u8;
    while factors(&t).iter().product::<UBig>().bits() <= exponent as usize {
        t += 1u8;
    }
    t
}

/// What a set of bases asks of t.
pub(super) struct Conditions {
    /// For each base, its primes that set a condition.
    by_base: Vec<Vec<u64>>,
    /// All those primes, ascending and without repeats.
    primes: Vec<u64>,
    /// The bits of the modulus of t, if the primes up to this index are fixed.
    modulus_bits: Vec<usize>,
}

impl Conditions {
    pub(super) fn new(bases: &[u64]) -> Self {
        let binding = |&base: &u64| -> Vec<u64> {
            factor::powers(&factor::word(base))
                .filter_map(|(&q, exponent)| (q >= 7 && exponent % 2 == 1).then_some(q))
                .collect()
        };
        let by_base: Vec<Vec<u64>> = bases.iter().map(binding).collect();
        let primes = distinct(by_base.concat());
        let modulus_bits = primes.iter().scan(UBig::from(PERIOD), |modulus, &q| {
            *modulus *= q;
            Some(modulus.bits())
        });
        Self {
            modulus_bits: modulus_bits.collect(),
            by_base,
            primes,
        }
    }

    /// How to meet them with an n of this size.
    pub(super) fn at(&self, bits: u32) -> Construction<'_> {
        let fits = |&modulus: &usize| modulus + SPARE_BITS <= bits as usize / 3;
        let (fixed, loose) = self
            .primes
            .split_at(self.modulus_bits.partition_point(fits));
        // The loose primes of one base can share one test, that of their product.
        let product =
            |primes: &Vec<u64>| primes.iter().filter(|q| Some(*q) > fixed.last()).product();
        let mut tested: Vec<u64> = distinct(self.by_base.iter().map(product).filter(|&m| m > 1));
        if loose.len() < tested.len() {
            tested = loose.to_vec();
        }
        Construction {
            bits,
            fixed,
            tested,
        }
    }
}

/// The conditions at one size of n. Its estimates follow the conjecture of Bateman and Horn.
pub(super) struct Construction<'a> {
    pub(super) bits: u32,
    pub(super) fixed: &'a [u64],
    /// Odd numbers, modulo each of which the factors must [agree](agrees).
    pub(super) tested: Vec<u64>,
}

impl Construction<'_> {
    /// About the base-2 logarithm of t.
    pub(super) fn parameter_bits(&self) -> f64 {
        (f64::from(self.bits) - 45f64.log2()) / 3.0
    }

    /// The product of the natural logarithms of the three factors.
    pub(super) fn logarithms(&self) -> f64 {
        let logarithm = |k: u64| self.parameter_bits() * LN_2 + (k as f64).ln();
        MULTIPLIERS.map(logarithm).iter().product()
    }

    /// The terms of the progressions that have to be sieved for one result.
    pub(super) fn terms_per_result(&self) -> f64 {
        let spared: f64 = self.fixed.iter().map(|&q| 1.0 - 3.0 / q as f64).product();
        self.logarithms() / BATEMAN_HORN * spared * 4f64.powi(self.tested.len() as i32)
    }

    /// How many results there are of this size. It may be infinite.
    pub(super) fn supply(&self) -> f64 {
        // n doubles while t grows by the cube root of 2.
        let share = (1.0 - 0.5f64.cbrt()) / PERIOD as f64;
        let conditions = (self.fixed.len() + self.tested.len()) as f64;
        (self.parameter_bits() - 2.0 * conditions).exp2() * share * BATEMAN_HORN / self.logarithms()
    }
}
