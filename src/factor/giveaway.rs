//! Splits the numbers that give themselves away, at any size and for a few dozen modular powers.
//!
//! | number | what gives it away |
//! |---|---|
//! | b^k - 1, b^k + 1 and their divisors | the short period of b: see `algebraic` |
//! | (a t ± 1)(c t ± 1) for small a and c | 4 a c n is a difference of two close squares |
//! | a pseudoprime or Carmichael number | a root of 1 that is 1 modulo only some of the primes |
//! | p (k p - k + 1) for a prime p and any k | p - 1 divides n - 1, so p divides b^(n-1) - 1 |
//! | a Lucas-Carmichael number, or p (k p + k - 1) | p + 1 divides n^2 - 1, so a Lucas sequence shows p |

use std::cell::OnceCell;

use dashu_int::UBig;
use dashu_int::ops::SquareRoot;

use super::algebraic::Period;
use crate::arith::{Big, Natural, Ring};
use crate::control::Control;
use crate::criteria::lucas::trace_of_power;
use crate::criteria::small::small_divisors;
use crate::error::Result;

/// The bases that pseudoprimes and tables of factors are most often made for.
const USUAL_BASES: [u64; 8] = [2, 3, 5, 7, 10, 6, 11, 12];
/// The largest a c for which the two squares are looked for.
const MULTIPLIERS: u64 = 1024;
/// The most bases that are drawn while they keep lying. Each splits a Carmichael number with a
/// chance of at least 1/2, and a Lucas-Carmichael number too.
const MOST_DRAWS: usize = 32;

/// How hard to look at a number.
#[derive(Clone, Copy)]
pub(super) enum Look {
    /// The base 2, and one drawn base.
    Glance,
    /// All the usual bases, and as many drawn ones. Each value gives other draws.
    Thorough(u64),
}

/// What is known of the number that is being factored, for splitting any divisor of it.
pub(super) struct Giveaway<'a> {
    whole: &'a UBig,
    /// Bases to which the caller suspects it to be a pseudoprime.
    bases: &'a [u64],
    form: OnceCell<Option<Period>>,
    control: &'a Control,
}

/// What one base has shown of a number.
enum BaseFinding {
    Divisor(UBig),
    /// The power was 1 modulo every prime, so another base may well split the number.
    Liar,
    Nothing,
}

impl<'a> Giveaway<'a> {
    pub(super) fn new(whole: &'a UBig, bases: &'a [u64], control: &'a Control) -> Self {
        Self {
            whole,
            bases,
            form: OnceCell::new(),
            control,
        }
    }

    /// About how many modular products a thorough look takes, if it finds nothing.
    pub(super) fn products(bits: usize) -> u64 {
        12 * (USUAL_BASES.len() * bits) as u64 + 16 * MULTIPLIERS
    }

    /// The proper divisors that n shows, if any. It is an odd composite that divides the whole.
    pub(super) fn divisors(&self, n: &UBig, look: Look) -> Result<Vec<UBig>> {
        let (tries, salt) = match look {
            Look::Glance => (1, 0),
            Look::Thorough(salt) => (USUAL_BASES.len(), salt),
        };
        let usual = &USUAL_BASES[..tries];
        let mut bases = self.bases.to_vec();
        bases.extend(usual.iter().filter(|base| !self.bases.contains(base)));

        if let Some(period) = self.form.get_or_init(|| Period::of_form(self.whole)) {
            let parts = period.divisors(n, self.control)?;
            if !parts.is_empty() {
                return Ok(parts);
            }
        }
        for &base in &bases {
            self.control.check()?;
            if let BaseFinding::Divisor(shared) = BaseFinding::of(n.common_divisor(&base.into()), n)
            {
                return Ok(vec![shared]);
            }
            if let Some(period) = Period::of_base(base, n) {
                let parts = period.divisors(n, self.control)?;
                if !parts.is_empty() {
                    return Ok(parts);
                }
            }
        }
        if let Some(divisor) = by_squares(n, self.control)? {
            return Ok(vec![divisor]);
        }
        Ok(Vec::from_iter(self.by_powers(n, &bases, tries, salt)?))
    }

    /// Tries these bases, and then at least `draws` others.
    ///
    /// A divisor of a pseudoprime passes with the exponent of the whole, and seldom with its own. The
    /// reverse holds for a pseudoprime that has been multiplied by something. So both are tried.
    fn by_powers(&self, n: &UBig, bases: &[u64], draws: usize, salt: u64) -> Result<Option<UBig>> {
        let ring = &Big::new(n);
        let multiples = if n == self.whole {
            &[n][..]
        } else {
            &[self.whole, n]
        };
        let below: Vec<Exponent> = multiples.iter().map(|&m| Exponent::new(m - 1u8)).collect();
        for exponent in &below {
            for &base in bases {
                if let BaseFinding::Divisor(divisor) =
                    exponent.try_base(ring, base, self.control)?
                {
                    return Ok(Some(divisor));
                }
            }
        }
        // The draws come from n and the salt, so that factoring is repeatable.
        let (mut drawn, mut has_lied) = ((n % u64::MAX) ^ salt, false);
        for draw in 0..MOST_DRAWS {
            if draw >= draws && !has_lied {
                break;
            }
            drawn = drawn.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(1);
            for (exponent, &multiple) in below.iter().zip(multiples) {
                let by_lucas = || {
                    let trace =
                        trace_of_power(&ring, (&ring).small(drawn), &(multiple.sqr() - 1u8));
                    BaseFinding::of(ring.gcd(&ring.sub(&trace, &ring.small(2))), n)
                };
                let finding = match exponent.try_base(ring, drawn, self.control)? {
                    BaseFinding::Nothing => by_lucas(),
                    finding => finding,
                };
                match finding {
                    BaseFinding::Divisor(divisor) => return Ok(Some(divisor)),
                    BaseFinding::Liar => has_lied = true,
                    BaseFinding::Nothing => {}
                }
            }
        }
        Ok(None)
    }
}

impl BaseFinding {
    /// From the gcd of n and a number that is 0 modulo the primes for which the base lies.
    fn of(common: UBig, n: &UBig) -> Self {
        match common {
            _ if common.is_one() => Self::Nothing,
            _ if common == *n => Self::Liar,
            _ => Self::Divisor(common),
        }
    }
}

/// An exponent e, as the product of a part with no small prime and the powers of its small primes.
struct Exponent {
    rough: UBig,
    smooth: UBig,
    powers: Vec<(u64, usize)>,
}

impl Exponent {
    fn new(e: UBig) -> Self {
        let mut rough = e.clone();
        let primes = std::iter::once(2).chain(small_divisors(&e));
        let powers = primes.map(|r| (r, rough.remove(&r.into()).unwrap_or(0)));
        Self {
            powers: powers.collect(),
            smooth: e / &rough,
            rough,
        }
    }

    /// Takes the gcd of n and b^e - 1. If that is n, then for each small prime r of e it follows the
    /// chain of rth powers that ends in b^e, and takes the gcd at its last link that is not 1. For
    /// r = 2 that is the chain of the strong test.
    fn try_base(&self, ring: &Big, base: u64, control: &Control) -> Result<BaseFinding> {
        control.check()?;
        let one = ring.one();
        let finding = |x: &_| BaseFinding::of(ring.gcd(&ring.sub(x, &one)), ring.modulus());
        let start = ring.pow(&ring.small(base), &self.rough);
        let end = ring.pow(&start, &self.smooth);
        if end != one {
            return Ok(finding(&end));
        }
        for &(r, count) in &self.powers {
            control.check()?;
            let first = ring.pow(&start, &(&self.smooth / UBig::from(r).pow(count)));
            let chain = std::iter::successors(Some(first), |x| Some(ring.pow(x, &r.into())));
            let root = chain.take_while(|x| *x != one).last();
            if let Some(found @ BaseFinding::Divisor(_)) = root.as_ref().map(finding) {
                return Ok(found);
            }
        }
        Ok(BaseFinding::Liar)
    }
}

/// Lehman's way to split n = p q with c p close to a q: then 4 a c n = (c p + a q)^2 - (c p - a q)^2,
/// and the first square is the least above 4 a c n.
fn by_squares(n: &UBig, control: &Control) -> Result<Option<UBig>> {
    for multiplier in 1..=MULTIPLIERS {
        control.check()?;
        let multiple = n * (4 * multiplier);
        let sum = multiple.sqrt() + 1u8;
        if let Some(difference) = (sum.sqr() - multiple).exact_sqrt()
            && let BaseFinding::Divisor(divisor) =
                BaseFinding::of((sum - difference).common_divisor(n), n)
        {
            return Ok(Some(divisor));
        }
    }
    Ok(None)
}
