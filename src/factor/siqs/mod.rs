//! The self-initialising quadratic sieve, with one large prime.
//!
//! It looks for squares that are congruent mod n to products of small primes, and multiplies some of
//! them into x^2 = y^2 mod n. Its time depends on the size of n alone, so it finishes off the
//! numbers whose factors are all too large for the curves.

mod base;
mod family;
mod relations;
mod settings;

use std::collections::HashSet;

use base::FactorBase;
use dashu_int::UBig;
use family::Polynomials;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use relations::Relations;
pub(super) use settings::Settings;

use super::threads::Threads;
use crate::arith::Natural;
use crate::control::Control;
use crate::error::Result;

/// Relations beyond the size of the base. Each halves the chance that more must be sought.
const SURPLUS: usize = 16;

/// A proper divisor of n, which is odd, composite and no perfect power.
pub(super) fn siqs(
    n: &UBig,
    settings: &Settings,
    threads: Threads,
    control: &Control,
) -> Result<UBig> {
    let base = match FactorBase::new(n, settings.primes) {
        Ok(base) => base,
        Err(prime) => return Ok(prime.into()),
    };
    let mut coefficients = Coefficients::new(&base, settings);
    let mut relations = Relations::default();
    let mut needed = settings.primes + SURPLUS;
    loop {
        while relations.len() < needed {
            control.check()?;
            control.advance(relations.len() as f64 / needed as f64);
            let batch: Vec<_> = (0..threads.batch()).map(|_| coefficients.next()).collect();
            let found = threads.map(&batch, |factors| {
                Polynomials::new(&base, settings, factors).relations()
            });
            found
                .into_iter()
                .flatten()
                .for_each(|relation| relations.add(relation));
        }
        if let Some(divisor) = relations.divisor(n, &base.primes, control)? {
            return Ok(divisor);
        }
        needed = relations.len() + SURPLUS;
    }
}

/// Chooses the primes of each A. Values are least for A near sqrt(kn/2)/M.
struct Coefficients<'a> {
    base: &'a FactorBase,
    ideal: f64,
    /// The number of primes in an A.
    count: usize,
    /// All but the last are drawn from those whose index is within `reach` of `middle`.
    middle: usize,
    reach: usize,
    used: HashSet<Vec<usize>>,
    random: ChaCha8Rng,
}

impl<'a> Coefficients<'a> {
    fn new(base: &'a FactorBase, settings: &Settings) -> Self {
        let ideal = (2.0 * base.target.to_f64().value()).sqrt() / settings.interval as f64;
        // Smaller primes give more polynomials for each A, but are missed more in the sieve.
        let largest = f64::from(base.primes[base.primes.len() / 4].min(4000));
        let count = ideal.log(largest).ceil();
        let typical = ideal.powf(count.recip());
        Self {
            base,
            ideal,
            count: count as usize,
            middle: base.primes.partition_point(|&p| f64::from(p) < typical),
            reach: count as usize + 4,
            used: HashSet::new(),
            random: ChaCha8Rng::seed_from_u64(base.target.rem_word(u64::MAX)),
        }
    }

    /// The indices of the primes of a new A, ascending.
    fn next(&mut self) -> Vec<usize> {
        let primes = &self.base.primes;
        loop {
            let low = self.middle.saturating_sub(self.reach);
            let high = primes.len().min(self.middle + self.reach);
            let (mut factors, mut rest) = (Vec::new(), self.ideal);
            while factors.len() < self.count - 1 {
                let index = low + self.random.next_u32() as usize % (high - low);
                if !factors.contains(&index) && self.base.roots[index] != 0 {
                    factors.push(index);
                    rest /= f64::from(primes[index]);
                }
            }
            let last = primes.partition_point(|&p| f64::from(p) < rest);
            if self.base.roots.get(last).is_some_and(|&root| root != 0) && !factors.contains(&last)
            {
                factors.push(last);
                factors.sort_unstable();
                if self.used.insert(factors.clone()) {
                    return factors;
                }
            }
            // Failures mean that the choices near the middle are running out.
            self.reach += usize::from(self.random.next_u32().is_multiple_of(4));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::factor::tests::prime_of;
    use crate::testing::Random;

    /// A whole run at the top would take minutes, so this checks what its first polynomials yield.
    #[test]
    fn relations_hold_at_the_largest_size() {
        let n = prime_of(270, &mut Random::new(11));
        let settings = Settings::for_bits(n.bits()).unwrap();
        let base = FactorBase::new(&n, settings.primes).unwrap();
        let factors = Coefficients::new(&base, &settings).next();
        let relations = Polynomials::new(&base, &settings, &factors).relations();
        assert!(relations.len() >= 10);
        for relation in relations {
            let value = |&column: &u32| match column {
                relations::SIGN => &n - 1u8,
                relations::TWO => 2u8.into(),
                _ => base.primes[column as usize - 2].into(),
            };
            let product: UBig = relation.columns.iter().map(value).product();
            assert_eq!(relation.root.sqr() % &n, product * relation.large % &n);
        }
    }

    #[test]
    fn products_of_two_large_primes_are_split_at_every_size() {
        let mut random = Random::new(6);
        for bits in (71..120).chain([130, 141, 152]) {
            let (p, q) = (
                prime_of(bits / 2, &mut random),
                prime_of(bits - bits / 2, &mut random),
            );
            let n = &p * &q;
            let settings = Settings::for_bits(n.bits()).unwrap();
            let threads = if bits % 2 == 0 {
                Threads::One
            } else {
                Threads::Pool
            };
            let divisor = siqs(&n, &settings, threads, &Control::new()).unwrap();
            assert!(divisor == p || divisor == q, "{n}");
        }
    }
}
