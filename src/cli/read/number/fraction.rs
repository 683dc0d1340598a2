//! The exact arithmetic of expressions. Each operation refuses a result past the limit of size before
//! it computes it.

use dashu_int::ops::{BitTest, DivRem, EstimatedLog2, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::fault::{Fault, MAX_BITS};
use super::literal::Literal;

/// A fraction with a positive denominator, which is 1 exactly when the value is whole. It is not
/// kept in lowest terms: a gcd would cost far more than the operation that it follows.
pub(super) struct Fraction {
    numerator: IBig,
    denominator: IBig,
}

impl Fraction {
    fn new(numerator: IBig, denominator: IBig) -> Self {
        match (&numerator).div_rem(&denominator) {
            (quotient, rest) if rest.is_zero() => Self {
                numerator: quotient,
                denominator: IBig::ONE,
            },
            _ => Self {
                numerator,
                denominator,
            },
        }
    }

    pub(super) fn of(literal: &Literal) -> Result<Self, Fault> {
        let Literal {
            digits,
            radix,
            scale,
        } = literal;
        if digits.is_empty() {
            return Ok(Self::new(IBig::ZERO, IBig::ONE));
        }
        refuse_above((digits.len() - 1) as f64 * f64::from(*radix).log2())?;
        let digits =
            within_limit(IBig::from_str_radix(digits, *radix).map_err(|_| Fault::Syntax)?)?;
        let shift = raise(&IBig::from(10), &UBig::from(scale.unsigned_abs()))?;
        Ok(match scale {
            0.. => Self::new(multiply(&digits, &shift)?, IBig::ONE),
            _ => Self::new(digits, shift),
        })
    }

    pub(super) fn whole(self) -> Option<IBig> {
        self.denominator.is_one().then_some(self.numerator)
    }

    pub(super) fn negated(self) -> Self {
        Self {
            numerator: -self.numerator,
            ..self
        }
    }

    pub(super) fn plus(&self, other: &Self) -> Result<Self, Fault> {
        let left = multiply(&self.numerator, &other.denominator)?;
        let right = multiply(&other.numerator, &self.denominator)?;
        let denominator = multiply(&self.denominator, &other.denominator)?;
        Ok(Self::new(within_limit(left + right)?, denominator))
    }

    pub(super) fn times(&self, other: &Self) -> Result<Self, Fault> {
        let numerator = multiply(&self.numerator, &other.numerator)?;
        Ok(Self::new(
            numerator,
            multiply(&self.denominator, &other.denominator)?,
        ))
    }

    pub(super) fn inverse(self) -> Result<Self, Fault> {
        if self.numerator.is_zero() {
            return Err(Fault::DividesByZero);
        }
        let numerator = self.denominator * self.numerator.signum();
        Ok(Self::new(numerator, self.numerator.unsigned_abs().into()))
    }

    pub(super) fn power(self, exponent: IBig) -> Result<Self, Fault> {
        let base = if exponent < IBig::ZERO {
            self.inverse()?
        } else {
            self
        };
        let exponent = exponent.unsigned_abs();
        let numerator = raise(&base.numerator, &exponent)?;
        Ok(Self::new(numerator, raise(&base.denominator, &exponent)?))
    }

    pub(super) fn factorial(self) -> Result<Self, Fault> {
        let factors: Vec<u64> = (2..=self.last_factor()?).collect();
        Self::of_product(&factors)
    }

    /// The product of the primes up to this number.
    pub(super) fn primorial(self) -> Result<Self, Fault> {
        let factors: Vec<u64> = crate::primes::primes(..=self.last_factor()?).collect();
        Self::of_product(&factors)
    }

    fn of_product(factors: &[u64]) -> Result<Self, Fault> {
        refuse_above(factors.iter().map(|&factor| (factor as f64).log2()).sum())?;
        Ok(Self::new(
            within_limit(crate::factor::product(factors).into())?,
            IBig::ONE,
        ))
    }

    /// The n of n! or n#. Both exceed 2^n from n = 29 on, so a larger n than the limit is refused.
    fn last_factor(self) -> Result<u64, Fault> {
        let n = self.whole().filter(|n| *n >= IBig::ZERO);
        let n = u64::try_from(n.ok_or(Fault::NotNatural)?).ok();
        n.filter(|&n| n <= MAX_BITS as u64).ok_or(Fault::TooLarge)
    }
}

fn multiply(a: &IBig, b: &IBig) -> Result<IBig, Fault> {
    refuse_above(log2_at_least(a) + log2_at_least(b))?;
    within_limit(a * b)
}

fn raise(base: &IBig, exponent: &UBig) -> Result<IBig, Fault> {
    let exponent = if base.unsigned_abs() <= UBig::ONE && !exponent.is_zero() {
        // The powers of 0, 1 and -1 depend only on the exponent's parity.
        2 - usize::from(exponent.bit(0))
    } else {
        usize::try_from(exponent).map_err(|_| Fault::TooLarge)?
    };
    refuse_above(log2_at_least(base) * exponent as f64)?;
    within_limit(base.pow(exponent))
}

fn log2_at_least(value: &IBig) -> f64 {
    f64::from(value.log2_bounds().0.max(0.0))
}

/// Refuses a value by a lower bound on its logarithm, before it is computed. The bounds are good
/// to a fraction of a bit, and `within_limit` settles what passes them that narrowly.
fn refuse_above(log2: f64) -> Result<(), Fault> {
    if log2 > MAX_BITS as f64 + 0.5 {
        return Err(Fault::TooLarge);
    }
    Ok(())
}

fn within_limit(value: IBig) -> Result<IBig, Fault> {
    if (&value).unsigned_abs().bit_len() > MAX_BITS {
        return Err(Fault::TooLarge);
    }
    Ok(value)
}
