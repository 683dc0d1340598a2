//! The description of the primes that a caller wants, and what it comes to.

use crypto_bigint::BoxedUint;
use dashu_int::UBig;

use super::form::{Form, MAX_BITS};
use super::lattice::Lattice;
use crate::arith::{MAX_CLASSES, Natural, distinct, unboxed};
use crate::error::{Error, Result};

/// Which primes a [`Generator`](crate::Generator) is to draw. Every prime that meets all the conditions
/// is equally likely.
///
/// ```
/// use korselt::{Generator, PrimeForm};
///
/// let mut generator = Generator::from_system()?;
/// let blum = generator.primes_of(&PrimeForm::bits(256).modulo(4u8, [3u8]), 2)?;
/// assert!(blum.iter().all(|p| p.as_words()[0] % 4 == 3));
///
/// let safe = PrimeForm::between(100u8, 150u8).safe(true);
/// assert_eq!(generator.primes_of(&safe, 1)?[0].as_words(), [107]);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct PrimeForm {
    size: Size,
    classes: Option<(UBig, Vec<UBig>)>,
    is_safe: bool,
    is_rsa: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Size {
    Bits(u32),
    Range(UBig, UBig),
}

impl PrimeForm {
    /// The primes of exactly so many bits, from 2 to 16,384.
    pub fn bits(bits: u32) -> Self {
        Self {
            size: Size::Bits(bits),
            classes: None,
            is_safe: false,
            is_rsa: false,
        }
    }

    /// The primes from `low` to `high`, which has at most 16,384 bits.
    pub fn between(low: impl Into<BoxedUint>, high: impl Into<BoxedUint>) -> Self {
        Self {
            size: Size::Range(unboxed(low), unboxed(high)),
            ..Self::bits(0)
        }
    }

    /// Keeps those in these classes mod `modulus`. There may be up to 1,000.
    pub fn modulo(
        mut self,
        modulus: impl Into<BoxedUint>,
        classes: impl IntoIterator<Item = impl Into<BoxedUint>>,
    ) -> Self {
        self.classes = Some((unboxed(modulus), classes.into_iter().map(unboxed).collect()));
        self
    }

    /// Whether (p - 1)/2 must be prime too.
    pub fn safe(mut self, is_safe: bool) -> Self {
        self.is_safe = is_safe;
        self
    }

    /// Whether p must have its two top bits set, and p - 1 be coprime to the generator's
    /// [exponent](crate::Generator::exponent). Such primes have one size, from 16 bits.
    pub fn rsa(mut self, is_rsa: bool) -> Self {
        self.is_rsa = is_rsa;
        self
    }

    /// Checks the description, with this exponent for RSA.
    pub(crate) fn resolve(&self, exponent: &BoxedUint) -> Result<Form> {
        let exponent = self.is_rsa.then_some(exponent);
        let (mut low, mut high) = match &self.size {
            &Size::Bits(bits) => {
                let form = Form::new(bits, self.is_safe, exponent)?;
                if self.classes.is_none() {
                    return Ok(form);
                }
                (UBig::ONE << (bits as usize - 1), UBig::ones(bits as usize))
            }
            Size::Range(low, high) => (low.max(&2u8.into()).clone(), high.clone()),
        };
        if self.is_rsa {
            let with_top_bits = |n: &UBig| UBig::from(3u8) << n.bits().saturating_sub(2);
            low = with_top_bits(&low).max(low);
            if high < with_top_bits(&high) {
                high = UBig::ones(high.bits().saturating_sub(1));
            }
            if low.bits() < high.bits() {
                return Err(Error::invalid(
                    "primes for RSA have one size, and this range has several",
                ));
            }
        }
        if low > high {
            let which = if self.is_rsa {
                "that has its two top bits set"
            } else {
                "from 2 up"
            };
            return Err(Error::invalid(format!(
                "the range is empty: it holds no number {which}"
            )));
        }
        let lattice = self.lattice((low, high), exponent.map(|e| unboxed(e.clone())))?;
        let bits = u32::try_from(lattice.high.bits())
            .unwrap_or(u32::MAX)
            .max(3);
        Ok(Form {
            lattice: Some(lattice),
            ..Form::new(bits, self.is_safe, exponent)?
        })
    }

    /// The numbers of the range that are worth drawing.
    ///
    /// A class is *barren* if a prime q divides all its p, or all its (p - 1)/2 where those must be prime,
    /// or all its p - 1 and the exponent. Then q divides the step, so no prime of it is above twice the
    /// step plus 1. Barren classes are dropped if the range lies beyond that.
    fn lattice(&self, (low, mut high): (UBig, UBig), exponent: Option<UBig>) -> Result<Lattice> {
        let (modulus, classes) = (self.classes.clone()).unwrap_or((UBig::ONE, vec![UBig::ZERO]));
        let classes = distinct(classes);
        if !(1..=MAX_BITS as usize).contains(&modulus.bits()) || high.bits() > MAX_BITS as usize {
            return Err(Error::invalid(format!(
                "the modulus is at least 1, and it and the range's end have at most {MAX_BITS} bits"
            )));
        } else if !(1..=MAX_CLASSES).contains(&classes.len()) || classes.last() >= Some(&modulus) {
            return Err(Error::invalid(format!(
                "a modulus takes 1 to {MAX_CLASSES} classes, each below it"
            )));
        }
        let twos = UBig::from(if self.is_safe { 4u8 } else { 2 });
        let times = &twos / modulus.common_divisor(&twos);
        let step = &modulus * &times;
        let turns = (0..4u8).filter(|&turn| times > turn.into());
        let mut lifts = Vec::from_iter(turns.flat_map(|turn| {
            classes
                .iter()
                .map(|r| r + &modulus * turn)
                .collect::<Vec<_>>()
        }));
        let barren = |r: &UBig| match () {
            _ if !r.common_divisor(&modulus).is_one() || !r.has_bit(0) => {
                Some((0, "has a factor in common with the modulus"))
            }
            _ if self.is_safe && !(r >> 1).common_divisor(&(&step >> 1)).is_one() => {
                Some((1, "makes (p - 1)/2 composite"))
            }
            _ if exponent
                .as_ref()
                .is_some_and(|e| !(r - 1u8).common_divisor(&step).common_divisor(e).is_one()) =>
            {
                Some((2, "gives p - 1 a factor in common with the exponent"))
            }
            _ => None,
        };
        let last_exception = &step * 2u8 + 1u8;
        // There is a reason only if all are barren. The last in the list above is the most telling.
        let reason = lifts
            .iter()
            .map(barren)
            .collect::<Option<Vec<_>>>()
            .and_then(|all| all.into_iter().max());
        match reason {
            Some((_, why)) if low > last_exception => {
                return Err(Error::invalid(format!(
                    "no prime meets these conditions: each class {why}"
                )));
            }
            Some(_) => high = high.min(last_exception),
            None if low > last_exception => lifts.retain(|r| barren(r).is_none()),
            None => {}
        }
        Ok(Lattice::new((low, high), step, &lifts))
    }
}
