//! The test of Agrawal, Kayal and Saxena, with the six steps of "PRIMES is in P" (2004).
//!
//! The fifth step is first tried in the form of Bernstein's "Proving primality after Agrawal-Kayal-Saxena"
//! (2003), theorem 4.1. That proves a prime with a far smaller r. A composite goes on to the original form,
//! which gives its witness.
//!
//! Its time goes into squaring polynomials modulo n and x^r - 1. That is done by Kronecker's
//! substitution: the coefficients are laid side by side in one integer, far enough apart that those
//! of the square do not meet, and the integer is squared by dashu's Toom-Cook or transform methods.

use std::ops::Range;

use dashu_int::UBig;
use dashu_int::ops::EstimatedLog2;

use super::{Evidence, Verdict};
use crate::arith::{Natural, gcd, mul_mod, pow_mod};
use crate::control::Control;
use crate::error::Result;
use crate::factor;
use crate::parallel;
use crate::primes::primes;

/// The first so many moduli that suit n are compared, each with a set of up to this size.
const TRIED_MODULI: usize = 6;
const LARGEST_SET: u64 = 1 << 12;

/// For n >= 2.
pub(super) fn test(n: u64, control: &Control) -> Result<Verdict> {
    // 1. A perfect power is composite.
    if let Some((root, _)) = factor::perfect_power(&n.into(), 1) {
        return Ok(Evidence::Factor(root).into());
    }
    control.note(format_args!("aks on {n}, step 1: it is no perfect power"));
    // 2. Find the least r modulo which the order of n exceeds log2(n)^2. Rounding the logarithm up
    // is safe, here and in step 5.
    let log = f64::from(n.log2_bounds().1);
    let has_large_order = |&r: &u64| {
        let powers = std::iter::successors(Some(n % r), |&power| Some(mul_mod(power, n % r, r)));
        gcd(n, r) == 1 && powers.take((log * log) as usize).all(|power| power != 1)
    };
    let r = (2..)
        .find(has_large_order)
        .expect("some r up to log2(n)^5 will do");
    control.note(format_args!(
        "aks on {n}, step 2: r = {r} is the least modulus with an order above log2(n)^2"
    ));
    // 3. and 4. Look for a factor up to r, which settles an n up to r.
    if let Some(factor) = (2..=r.min(n - 1)).find(|&a| n.is_multiple_of(a)) {
        return Ok(Evidence::factor(factor).into());
    }
    control.note(format_args!(
        "aks on {n}, steps 3 and 4: no factor is up to r"
    ));
    if n <= r || is_proved_by_bernstein(n, r, control)? {
        return Ok(Verdict::Prime);
    }
    // 5. Check that (x + a)^n = x^n + a, for each a up to sqrt(phi(r)) log2(n).
    let phi = (1..r).filter(|&k| gcd(k, r) == 1).count();
    let last = ((phi as f64).sqrt() * log) as u64;
    let failed = first_failure((n, r), 1..last + 1, control)?;
    // 6. Otherwise n is prime.
    Ok(Verdict::prime_unless(
        failed.map(|a| Evidence::Polynomial { a, r }),
    ))
}

/// The first of the constants a for which (x + a)^n is not x^n + a, modulo n and x^r - 1.
fn first_failure(
    (n, r): (u64, u64),
    constants: Range<u64>,
    control: &Control,
) -> Result<Option<u64>> {
    let (ring, count) = (
        PolynomialRing::new(n, r as usize),
        constants.end - constants.start,
    );
    control.note(format_args!(
        "aks on {n}, step 5: is (x + a)^n = x^n + a mod n and x^{r} - 1, for {count} values of a from {}?",
        constants.start
    ));
    let meter = control.meter(count);
    let holds = |a| {
        (meter.add(1).is_ok() && ring.congruence_holds(a))
            .then_some(())
            .ok_or(a)
    };
    let failed = parallel::each(constants, holds).err();
    control.check().map(|()| failed)
}

/// Whether Bernstein's theorem shows that n is a power of a prime, with a prime r below `most`.
///
/// It takes n to be a primitive root mod r, and a set S without 0, 1 and -1 that is [large enough](suffices).
/// Here S is -2 to -(s + 1). For b and c in S, n must be coprime to b c - 1, and to b - c unless that is 0.
/// And b^(n-1) = 1 and (x - b)^n = x^n - b must hold.
fn is_proved_by_bernstein(n: u64, most: u64, control: &Control) -> Result<bool> {
    let is_generated = |&r: &u64| {
        !n.is_multiple_of(r)
            && factor::word(r - 1)
                .iter()
                .all(|q| pow_mod(n, (r - 1) / q, r) != 1)
    };
    let with_size = |r| {
        let sizes = Vec::from_iter(1..=LARGEST_SET);
        Some((
            r,
            *sizes.get(sizes.partition_point(|&s| !suffices(n, r, s)))?,
        ))
    };
    // A squaring takes about r (r + 60) steps, and a trial division 20.
    let cost = |&(r, s): &(u64, u64)| s * (n.bits() as u64 * r * (r + 60) + 20 * s);
    let choices = primes(3..most).filter(is_generated).filter_map(with_size);
    let Some((r, s)) = choices.take(TRIED_MODULI).min_by_key(cost) else {
        return Ok(false);
    };
    control.note(format_args!(
        "aks on {n}: by Bernstein's theorem, r = {r} and {s} values of a are enough"
    ));
    // This also leaves no n that is too small to tell the members of S apart.
    let bound = (s + 1).pow(2);
    if primes(..=bound.min(n.isqrt())).any(|p| n.is_multiple_of(p)) {
        return Ok(false);
    }
    Ok(n <= bound
        || (2..s + 2).all(|a| pow_mod(a, n - 1, n) == 1)
            && first_failure((n, r), 2..s + 2, control)?.is_none())
}

/// The theorem's condition on the size s of S, for a prime r. With d = (r - 1)/2, it is
///
/// ```text
/// C(2s, i) C(d, i) C(2s - i, j) C(r - 2 - d, j) >= n^ceil(sqrt((r - 1)/3))
/// ```
///
/// for any i and j. Those taken here are near the best.
fn suffices(n: u64, r: u64, s: u64) -> bool {
    let choose = |n: u64, k: u64| (1..=k).fold(UBig::ONE, |c, step| c * (n - k + step) / step);
    let d = (r - 1) / 2;
    let i = (d * 2 * s / (d + 2 * s)).min(s);
    let j = i.min(r - 2 - d);
    let exponent = (1..).find(|e| 3 * e * e >= r - 1).expect("r is a word");
    choose(2 * s, i) * choose(d, i) * choose(2 * s - i, j) * choose(r - 2 - d, j)
        >= UBig::from(n).pow(exponent as usize)
}

/// The polynomials modulo n and x^r - 1, as their r coefficients from the constant one up.
struct PolynomialRing {
    n: u64,
    r: usize,
    /// The bytes that hold a sum of r products of two coefficients: 18 at most.
    slot: usize,
}

impl PolynomialRing {
    fn new(n: u64, r: usize) -> Self {
        let slot = (2 * n.bits() + (r as u64).bits()).div_ceil(8);
        Self { n, r, slot }
    }

    fn congruence_holds(&self, a: u64) -> bool {
        let mut power = vec![0; self.r];
        power[0] = 1;
        for bit in (0..self.n.bits()).rev() {
            self.square(&mut power);
            if self.n.has_bit(bit) {
                self.multiply_by_linear(&mut power, a);
            }
        }
        let mut expected = vec![0; self.r];
        expected[0] = a % self.n;
        // As r is coprime to n, x^n is not the constant term.
        expected[(self.n % self.r as u64) as usize] = 1;
        power == expected
    }

    fn square(&self, f: &mut [u64]) {
        // Each slot is written and read as three words, so the buffer has room after the last.
        let length = self.r * self.slot;
        let mut bytes = vec![0; length + 24];
        for (index, coefficient) in f.iter().enumerate() {
            bytes[index * self.slot..][..8].copy_from_slice(&coefficient.to_le_bytes());
        }
        // x^r = 1, so the upper half of the square is added to the lower.
        let (low, high) = UBig::from_le_bytes(&bytes).sqr().split_bits(8 * length);
        let mut bytes = (low + high).to_le_bytes().into_vec();
        bytes.resize(length + 24, 0);
        let n = u128::from(self.n);
        let read = |at: usize, count: usize| {
            let sixteen = bytes[at..].first_chunk().expect("the buffer has room");
            u128::from_le_bytes(*sixteen) & u128::MAX >> (128 - 8 * count)
        };
        for (index, coefficient) in f.iter_mut().enumerate() {
            let at = index * self.slot;
            let sum = match self.slot {
                ..=16 => read(at, self.slot),
                _ => (read(at + 8, self.slot - 8) % n) << 64 | read(at, 8),
            };
            *coefficient = (sum % n) as u64;
        }
    }

    /// Multiplies by x + a.
    fn multiply_by_linear(&self, f: &mut [u64], a: u64) {
        let mut below = f[self.r - 1];
        for coefficient in f {
            let sum = u128::from(*coefficient) * u128::from(a) + u128::from(below);
            below = std::mem::replace(coefficient, (sum % u128::from(self.n)) as u64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn squaring_agrees_with_the_schoolbook_at_every_width() {
        let mut random = Random::new(8);
        for round in 0..600 {
            let (n, r) = (random.edgy().max(2), random.between(2, 40) as usize);
            // Coefficients of n - 1 fill the slots the most.
            let draw = |_| {
                if round % 2 == 0 {
                    n - 1
                } else {
                    random.word() % n
                }
            };
            let mut f: Vec<u64> = (0..r).map(draw).collect();
            let term = |k, i| u128::from(mul_mod(f[i], f[(r + k - i) % r], n));
            let sum = |k| ((0..r).map(|i| term(k, i)).sum::<u128>() % u128::from(n)) as u64;
            let expected: Vec<u64> = (0..r).map(sum).collect();
            PolynomialRing::new(n, r).square(&mut f);
            assert_eq!(f, expected, "n = {n}, r = {r}");
        }
    }

    /// The products are Carmichael numbers whose factors no trial division here reaches.
    #[test]
    fn bernsteins_form_proves_the_primes_and_nothing_else() {
        let proves = |n| is_proved_by_bernstein(n, 1000, &Control::new()).unwrap();
        for n in (1_000_003..1_000_203).step_by(2) {
            assert_eq!(proves(n), crate::testing::plain_factors(n) == [n], "{n}");
        }
        assert!(
            [1_000_000_000_039, (1 << 61) - 1, u64::MAX - 58]
                .into_iter()
                .all(proves)
        );
        assert!(!proves(3_825_123_056_546_413_051) && !proves(601_747 * 1_203_493 * 1_805_239));
        // With r = 13 the sides are C(2s, 5) 6 C(2s - 5, 5) and n^2, which PARI/GP finds to cross here.
        assert!(suffices(1_000_000_000_039, 13, 276) && !suffices(1_000_000_000_039, 13, 275));
    }

    /// 149491 * 747451 * 34233211 is a Carmichael number with no factor up to r.
    #[test]
    fn the_polynomial_congruence_exposes_what_the_earlier_steps_miss() {
        for n in [1009 * 1013, 3_825_123_056_546_413_051] {
            let witness = test(n, &Control::new())
                .unwrap()
                .witness()
                .unwrap()
                .to_string();
            assert!(witness.starts_with("polynomial a=1 "), "{witness}");
        }
        assert!(PolynomialRing::new(u64::MAX - 58, 101).congruence_holds(77));
    }
}
