//! The factors that algebra gives for b^k - 1, b^k + 1 and their divisors.
//!
//! If b^k = 1 mod n, then the order of b modulo each prime of n is a divisor d of k. Gcds with
//! b^d - 1 sort the primes by d, which splits n as the cyclotomic polynomials split x^k - 1. For some d
//! the part splits once more, as Aurifeuille found for 2^(4j+2) + 1.

use dashu_int::UBig;

use super::power::perfect_power;
use super::word::word;
use crate::arith::{Big, Natural, Ring, pow_mod_big};
use crate::control::Control;
use crate::error::Result;

/// Bases under 2 to this power are tried one by one. Larger ones are found as roots.
const SMALL_BASE_BITS: usize = 11;

/// A base b and an exponent k with b^k = 1 modulo the number in hand.
pub(super) struct Period {
    base: UBig,
    exponent: usize,
}

impl Period {
    /// The period of an n that is b^k - 1 or b^k + 1, or one of these divided by b - 1 or b + 1 for
    /// a small b. The base is the least, and so is no perfect power.
    pub(super) fn of_form(n: &UBig) -> Option<Self> {
        let small = (2..1 << SMALL_BASE_BITS).find_map(|b: u64| {
            let rest = n % (b * b);
            // c n + s is a power of b only if b^2 divides it.
            let forms = [(1, 1), (1, -1), (b - 1, 1), (b + 1, -1)];
            let mut forms = (forms.into_iter())
                .filter(|&(c, s)| (c * rest + b * b).wrapping_add_signed(s) % (b * b) == 0);
            forms.find_map(|(c, s)| {
                let mut power = shifted(n * c, s);
                let k = power.remove(&b.into())?;
                power.is_one().then(|| Self::new(b.into(), k, s))
            })
        });
        small.or_else(|| {
            [1, -1].into_iter().find_map(|s| {
                let (mut base, mut k) = (shifted(n.clone(), s), 1);
                while let Some((root, exponent)) = perfect_power(&base, SMALL_BASE_BITS) {
                    (base, k) = (root, k * exponent);
                }
                (k > 1).then(|| Self::new(base, k, s))
            })
        })
    }

    /// The period of this base modulo n, if it is short. That finds what is left of b^k - 1 or
    /// b^k + 1 after other factors have been taken out.
    pub(super) fn of_base(base: u64, n: &UBig) -> Option<Self> {
        let exponent = short_order(base, n)?;
        let base = base.into();
        Some(Self { base, exponent })
    }

    /// For a divisor of b^k - `sign`.
    fn new(base: UBig, k: usize, sign: i64) -> Self {
        let exponent = if sign == 1 { k } else { 2 * k };
        Self { base, exponent }
    }

    /// Proper divisors of the odd n, whose product divides n.
    pub(super) fn divisors(&self, n: &UBig, control: &Control) -> Result<Vec<UBig>> {
        let (mut rest, mut parts) = (n.clone(), Vec::new());
        for d in (1..=self.exponent).filter(|&d| self.exponent.is_multiple_of(d)) {
            control.check()?;
            let power = pow_mod_big(&self.base, &d.into(), &rest);
            let part = (power + &rest - 1u8).common_divisor(&rest);
            if part.is_one() {
                continue;
            }
            rest /= &part;
            match self.aurifeuille(&&Big::new(&part), d) {
                Some(half) => parts.extend([&part / &half, half]),
                None => parts.push(part),
            }
        }
        parts.retain(|part| part != n);
        Ok(parts)
    }

    /// A proper divisor of a modulus whose primes all give b the order d, if d is one that allows it.
    ///
    /// Write b = s u^2 with s squarefree, let m be the odd part of s, and let m divide d. Then
    /// z = b^(d/m) is a primitive mth root of 1, and Gauss's sum g of z^(j^2) over j mod m has
    /// g^2 = m or -m. For odd s put x = u g. For even s put x = u g (1 + i), where i = b^(d/4) has
    /// (1 + i)^2 = 2i. Either way x^2 is b times a fourth root of 1. If that cancels the even part of
    /// the order of b, then x to the odd part of d is a square root of 1 or of -1. Its sign varies from
    /// prime to prime, so a gcd splits them.
    fn aurifeuille<R: Ring>(&self, ring: &R, d: usize) -> Option<R::Integer> {
        let mut primes = word(2 * d as u64);
        primes.dedup();
        primes.retain(|&p| {
            self.base
                .clone()
                .remove(&p.into())
                .is_some_and(|e| e % 2 == 1)
        });
        let s: u64 = primes.iter().product();
        let u = (&self.base / s).exact_sqrt()?;
        let twos = match s % 4 {
            1 => 0,
            3 => 1,
            _ => 2,
        };
        if d.trailing_zeros() != twos {
            return None;
        }
        let residue = |x: &UBig| ring.residue(&ring.modulus().reduce(x));
        let power = |x: &R::Residue, exponent: u64| ring.pow(x, &exponent.into());
        let (b, d, m) = (residue(&self.base), d as u64, s >> s.trailing_zeros());

        // The squares j^2 are the sums of the odd numbers.
        let z = power(&b, d / m);
        let (mut sum, mut term, mut ratio) = (ring.zero(), ring.one(), z.clone());
        let z_squared = ring.square(&z);
        for _ in 0..m {
            sum = ring.add(&sum, &term);
            term = ring.mul(&term, &ratio);
            ratio = ring.mul(&ratio, &z_squared);
        }
        let (mut x, mut roots) = (ring.mul(&sum, &residue(&u)), vec![ring.one()]);
        if twos == 2 {
            let i = power(&b, d / 4);
            x = ring.mul(&x, &ring.add(&ring.one(), &i));
            roots.push(i);
        }
        let root = power(&x, d >> twos);
        let mut divisors = roots.iter().map(|known| ring.gcd(&ring.sub(&root, known)));
        divisors.find(|divisor| divisor.bits() > 1 && divisor != ring.modulus())
    }
}

/// n + 1 or n - 1, by the sign.
fn shifted(n: UBig, sign: i64) -> UBig {
    if sign == 1 { n + 1u8 } else { n - 1u8 }
}

/// The order of `base` mod n, if it is at most four times the length of n, by stepping through the
/// powers. That settles the large divisors of b^k - 1 and b^k + 1, which may be far too hard to factor.
pub(crate) fn short_order(base: u64, n: &UBig) -> Option<usize> {
    let first = UBig::from(base) % n;
    let powers = std::iter::successors(Some(first), |power| Some(power * base % n));
    let position = powers.take(4 * n.bits()).position(|power| power.is_one())?;
    Some(position + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(n: &UBig) -> Vec<UBig> {
        let odd = n >> n.trailing_zeros().unwrap();
        let period = Period::of_form(n).unwrap();
        period.divisors(&odd, &Control::new()).unwrap()
    }

    #[test]
    fn each_form_is_known_by_its_least_base() {
        for b in [2u64, 3, 6, 10, 1999, 2049, 1_000_003, u64::MAX] {
            let power = UBig::from(b).pow(75);
            let mut forms = vec![(&power - 1u8, 75), (&power + 1u8, 150)];
            if b < 2048 {
                forms.extend([
                    ((&power - 1u8) / (b - 1), 75),
                    ((&power + 1u8) / (b + 1), 150),
                ]);
            }
            for (n, exponent) in forms {
                let period = Period::of_form(&n).unwrap();
                assert_eq!((period.base, period.exponent), (b.into(), exponent));
            }
            assert!(Period::of_form(&(power + 12_345u32)).is_none());
        }
    }

    /// The identities are those of the Cunningham tables, for h = 2k - 1.
    #[test]
    fn the_parts_respect_the_published_identities_of_aurifeuille() {
        for k in 12..40usize {
            let h = 2 * k - 1;
            let power = |b: u8, exponent: usize| UBig::from(b).pow(exponent);
            let [t3, t5, t6] = [3, 5, 6].map(|b| power(b, h));
            // b^(j h) + 1 or - 1, and its factors L and M as a centre and a distance.
            let identities = [
                (power(2, 2 * h) + 1u8, power(2, h) + 1u8, power(2, k)),
                (t3.pow(3) + 1u8, &t3 + 1u8, power(3, k)),
                (
                    t5.pow(5) - 1u8,
                    t5.sqr() + 3u8 * &t5 + 1u8,
                    power(5, k) * (&t5 + 1u8),
                ),
                (
                    t6.pow(6) + 1u8,
                    t6.sqr() + 3u8 * &t6 + 1u8,
                    power(6, k) * (&t6 + 1u8),
                ),
                (
                    power(12, 3 * h) + 1u8,
                    power(12, h) + 1u8,
                    power(2, h) * power(3, k),
                ),
            ];
            for (n, centre, distance) in identities {
                // Trial division takes the small primes, some of which belong to several parts.
                let mut rough = n.clone();
                (2..100u8).for_each(|p| _ = rough.remove(&p.into()));
                let period = Period::of_form(&n).unwrap();
                let (low, high) = (&centre - &distance, centre + distance);
                let parts = period.divisors(&rough, &Control::new()).unwrap();
                assert_eq!(parts.iter().product::<UBig>(), rough);
                for part in parts {
                    let is_apart = |half: &UBig| part.common_divisor(half).is_one();
                    assert!(is_apart(&low) || is_apart(&high), "{part} of {n}");
                }
            }
        }
    }

    #[test]
    fn the_parts_of_a_power_less_one_are_its_cyclotomic_values() {
        let ten = |exponent: usize| UBig::from(10u8).pow(exponent) - 1u8;
        let last = ten(91) * ten(1) / ten(7) / ten(13);
        assert_eq!(parts(&ten(91)), [ten(1), ten(7) / 9u8, ten(13) / 9u8, last]);
    }
}
