//! The liars of an odd composite n: the bases from 1 to n - 1 to which it passes a test.
//!
//! Monier (1980) counts them from the k distinct primes p of n. Write n - 1 = d 2^s with d odd, and
//! let v be the least power of 2 in any p - 1. Then there are:
//!
//! - prod gcd(n - 1, p - 1) Fermat liars;
//! - e prod gcd((n - 1)/2, p - 1) Euler liars, where e is 2 if v = s; else 1/2 if some p with an odd
//!   exponent has fewer than s twos in p - 1; else 1;
//! - (1 + (2^kv - 1)/(2^k - 1)) prod gcd(d, p - 1) strong liars.

use crypto_bigint::BoxedUint;
use dashu_int::UBig;

use crate::arith::{Montgomery, Natural, Ring, boxed, pow_mod_big, unboxed, with_ring};
use crate::control::Control;
use crate::criteria::Criterion;
use crate::error::{Error, Result};
use crate::factor;
use crate::parallel;

/// The Fermat liars are built and sorted in memory if they take up to this many words.
const BUILT_WORDS: usize = 1 << 21;
/// Otherwise every base is tried, for n of up to this size.
const SCANNED_BITS: usize = 36;
/// The bases that are tried between two deliveries.
const SPAN: usize = 1 << 16;

/// The liars of an odd composite n: the bases from 1 to n - 1 to which it passes a test.
///
/// ```
/// use korselt::{Control, Criterion, Liars};
///
/// let control = Control::new();
/// let liars = Liars::new(65u8, &control)?;
/// assert_eq!(liars.phi().as_words(), [48]);
/// assert_eq!(liars.count(Criterion::Fermat).as_words(), [16]);
/// let strong = liars.list(Criterion::Strong, &control)?;
/// assert!(strong.iter().map(|base| base.as_words()[0]).eq([1, 8, 18, 47, 57, 64]));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Liars {
    n: UBig,
    /// Each prime of n, with its exponent.
    powers: Vec<(UBig, usize)>,
}

impl Liars {
    /// Factors n, however long that takes.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless n is odd and composite, and [`Error::Cancelled`].
    pub fn new(n: impl Into<BoxedUint>, control: &Control) -> Result<Self> {
        let n = &unboxed(n);
        let refuse = |what| {
            Err(Error::invalid(format!(
                "only an odd composite has liars to count, and this number is {what}"
            )))
        };
        if n.bits() < 2 {
            return refuse("below 2");
        }
        if !n.has_bit(0) {
            return refuse("even");
        }
        let primes = factor::complete(n, control)?;
        if primes.len() == 1 {
            return refuse("prime");
        }
        let powers = factor::powers(&primes).map(|(p, exponent)| (p.clone(), exponent));
        Ok(Self {
            n: n.clone(),
            powers: powers.collect(),
        })
    }

    /// The number of bases that are coprime to n.
    pub fn phi(&self) -> BoxedUint {
        boxed(
            &self
                .powers
                .iter()
                .map(|(p, exponent)| totient(p, *exponent))
                .product(),
        )
    }

    /// How many liars there are to this test, by Monier's formulas.
    pub fn count(&self, criterion: Criterion) -> BoxedUint {
        boxed(&self.by_formula(criterion))
    }

    /// The liars to this test, ascending.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if they would take over 2^24 words, or if n is above 2^36 and its Fermat liars
    /// would take over 2^21; and [`Error::Cancelled`].
    pub fn list(&self, criterion: Criterion, control: &Control) -> Result<Vec<BoxedUint>> {
        if self.by_formula(criterion) > (8 * BUILT_WORDS).into() {
            return Err(Error::invalid("there are too many liars to hold in memory"));
        }
        let mut all = Vec::new();
        self.each::<Error>(criterion, control, &mut |run| {
            all.extend(run.iter().map(boxed));
            Ok(())
        })?;
        Ok(all)
    }

    fn by_formula(&self, criterion: Criterion) -> UBig {
        let (d, s) = self.n.split_below();
        let roots = |m: UBig| -> UBig {
            self.powers
                .iter()
                .map(|(p, _)| (p - 1u8).common_divisor(&m))
                .product()
        };
        let twos = |p: &UBig| p.split_below().1;
        let v = self.powers.iter().map(|(p, _)| twos(p)).min().unwrap_or(s);
        match criterion {
            Criterion::Fermat => roots(d << s),
            Criterion::Euler if v == s => roots(d << (s - 1)) << 1,
            Criterion::Euler => {
                let halved = self
                    .powers
                    .iter()
                    .any(|(p, exponent)| exponent % 2 == 1 && twos(p) < s);
                roots(d << (s - 1)) >> usize::from(halved)
            }
            Criterion::Strong => {
                let k = self.powers.len();
                (UBig::ones(k * v) / UBig::ones(k) + 1u8) * roots(d)
            }
        }
    }

    /// Hands `deliver` the liars in ascending runs.
    pub(crate) fn each<E: From<Error>>(
        &self,
        criterion: Criterion,
        control: &Control,
        deliver: &mut dyn FnMut(&[UBig]) -> Result<(), E>,
    ) -> Result<(), E> {
        let most = BUILT_WORDS / self.n.bits().div_ceil(64);
        if self.by_formula(Criterion::Fermat) <= most.into() {
            let all = self.fermat_liars();
            for (index, span) in all.chunks(SPAN).enumerate() {
                control.advance((index * SPAN) as f64 / all.len() as f64);
                let liars = with_ring!(&self.n, |ring| parallel::filter_map(span, &|base| {
                    criterion
                        .holds(ring, &ring.modulus().reduce(base))
                        .then(|| base.clone())
                }));
                control.check()?;
                deliver(&liars)?;
            }
            return Ok(());
        }
        let Some(n) = self.n.word().filter(|n| n.bits() <= SCANNED_BITS) else {
            return Err(Error::invalid(format!(
                "there are too many liars to list: above 2^{SCANNED_BITS}, the limit at this size is {most} Fermat liars"
            ))
            .into());
        };
        let ring = Montgomery::new(n);
        for low in (1..n).step_by(SPAN) {
            control.check()?;
            control.advance(low as f64 / n as f64);
            let span = Vec::from_iter(low..n.min(low + SPAN as u64));
            let lie = |base: &u64| criterion.holds(&ring, base).then(|| UBig::from(*base));
            deliver(&parallel::filter_map(&span, &lie))?;
        }
        Ok(())
    }

    /// All the Fermat liars, ascending. They form a group: the product, over the prime powers of n,
    /// of a cyclic group of order g = gcd(n - 1, p - 1).
    fn fermat_liars(&self) -> Vec<UBig> {
        let n = &self.n;
        let mut liars = vec![UBig::ONE];
        for (p, exponent) in &self.powers {
            let (modulus, size) = (p.pow(*exponent), (n - 1u8).common_divisor(&(p - 1u8)));
            let size = size.word().expect("the liars are few");
            let (cofactor, size_primes) = (totient(p, *exponent) / size, factor::word(size));
            let generates = |x: &UBig| {
                size_primes
                    .iter()
                    .all(|q| !pow_mod_big(x, &(size / q).into(), &modulus).is_one())
            };
            // A primitive root below p gives one, before any multiple of p is reached.
            let mut candidates = (2u64..).map(|x| pow_mod_big(&x.into(), &cofactor, &modulus));
            let generator = candidates.find(generates).expect("the group is cyclic");
            // The number that is the generator modulo this prime power, and 1 modulo the others.
            let rest = n / &modulus;
            let inverse = rest
                .inverse_mod(&modulus)
                .expect("the prime powers are coprime");
            let step = ((generator - 1u8) * inverse * rest + 1u8) % n;
            for index in 0..liars.len() * (size as usize - 1) {
                liars.push(&liars[index] * &step % n);
            }
        }
        liars.sort_unstable();
        liars
    }
}

fn totient(p: &UBig, exponent: usize) -> UBig {
    p.pow(exponent - 1) * (p - 1u8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::{gcd, jacobi};
    use crate::testing::{plain_factors, plain_pow};

    fn listed(liars: &Liars, criterion: Criterion) -> Vec<UBig> {
        let mut all = Vec::new();
        let gather = |run: &[UBig]| -> Result<()> {
            all.extend_from_slice(run);
            Ok(())
        };
        liars
            .each(criterion, &Control::new(), &mut { gather })
            .unwrap();
        all
    }

    #[test]
    fn the_counts_and_lists_are_those_of_brute_force() {
        for n in (9..1200u64)
            .step_by(2)
            .chain([1729, 2047, 3375, 8911])
            .filter(|&n| plain_factors(n).len() > 1)
        {
            let liars = Liars::new(n, &Control::new()).unwrap();
            let units = || (1..n).filter(|&b| gcd(b, n) == 1);
            assert_eq!(liars.phi(), BoxedUint::from(units().count() as u64));
            let twos = (n - 1).trailing_zeros();
            for criterion in [Criterion::Fermat, Criterion::Euler, Criterion::Strong] {
                let lies = |&b: &u64| {
                    let power = |halvings: u32| plain_pow(b, (n - 1) >> halvings, n);
                    match criterion {
                        Criterion::Fermat => power(0) == 1,
                        Criterion::Euler => {
                            power(1) == n.wrapping_add_signed(jacobi(b, n).into()) % n
                        }
                        Criterion::Strong => {
                            power(twos) == 1 || (1..=twos).any(|r| power(r) == n - 1)
                        }
                    }
                };
                let expected: Vec<UBig> = units().filter(lies).map(UBig::from).collect();
                assert_eq!(
                    liars.by_formula(criterion),
                    expected.len().into(),
                    "{n} {criterion:?}"
                );
                assert_eq!(listed(&liars, criterion), expected);
            }
        }
    }

    /// The first is a Carmichael number, with too many Fermat liars to build; the second is 2^64 + 1.
    #[test]
    fn a_large_list_is_ascending_and_as_long_as_the_formula_says() {
        for n in [2_508_013, (1u128 << 64) + 1] {
            let liars = Liars::new(n, &Control::new()).unwrap();
            let list = listed(&liars, Criterion::Strong);
            assert!(list.is_sorted_by(|a, b| a < b));
            assert_eq!(liars.by_formula(Criterion::Strong), list.len().into());
        }
    }
}
