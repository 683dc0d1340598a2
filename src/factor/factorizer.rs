//! Factoring's front door.

use crypto_bigint::BoxedUint;

use super::{Partial, powers, until_stopped};
use crate::arith::{boxed, unboxed};
use crate::control::Control;
use crate::error::Result;

/// The prime factors of a word, ascending and with multiplicity. 0 and 1 have none.
///
/// ```
/// assert_eq!(korselt::factor(1_194_649 * 6), [2, 3, 1093, 1093]);
/// ```
pub fn factor(n: u64) -> Vec<u64> {
    super::word(n)
}

/// Factors numbers into primes.
///
/// Pseudoprimes, Carmichael numbers and the algebraic factors of b^k - 1 and b^k + 1 are split at any
/// size. Another number of over 270 bits with two large factors may never finish, so give the
/// factorizer a [`Control`] with which to cancel it.
///
/// ```
/// use korselt::Factorizer;
///
/// let factors = Factorizer::new().run(3000u32)?;
/// assert_eq!(factors.powers(), [(2u8.into(), 3), (3u8.into(), 1), (5u8.into(), 3)]);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Factorizer {
    control: Control,
}

/// The factors that a [`Factorizer`] has found. 0 and 1 have none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Factorization(Partial);

impl Factorizer {
    /// A factorizer with no progress reports.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the progress reports and the means to cancel. Progress starts again from 0 with each size
    /// of factor that is sought.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Factors n completely. The time taken depends on n, so this is not for secret numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn run(&self, n: impl Into<BoxedUint>) -> Result<Factorization> {
        let (found, ending) = until_stopped(&unboxed(n), &self.control, &|_| ());
        ending.map(|()| Factorization(found))
    }

    /// Like [`run`](Self::run), but if the work is cancelled, it returns what had been found by then.
    pub fn run_until_cancelled(&self, n: impl Into<BoxedUint>) -> Factorization {
        Factorization(until_stopped(&unboxed(n), &self.control, &|_| ()).0)
    }
}

impl Factorization {
    /// The distinct primes, ascending, each with its exponent. One of over 81 bits is a probable prime:
    /// it has passed Baillie-PSW and five more bases.
    pub fn powers(&self) -> Vec<(BoxedUint, u32)> {
        powers(&self.0.primes)
            .map(|(prime, exponent)| (boxed(prime), exponent as u32))
            .collect()
    }

    /// The parts that were still open when the work was cancelled, ascending. With the
    /// [`powers`](Self::powers), they multiply to the number.
    pub fn unfactored(&self) -> Vec<BoxedUint> {
        self.0.unfactored.iter().map(boxed).collect()
    }
}
