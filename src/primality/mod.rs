//! Is one number prime? The front door to every primality test.

mod aks;
mod answer;
mod auto;
mod bases;
mod explain;
mod forms;
mod lucas;
mod lucas_lehmer;
mod many;
mod method;
mod pocklington;
mod prover;
mod table;
#[cfg(test)]
mod tests;
mod trial;

use answer::{Evidence, too_large};
pub use answer::{Verdict, Witness};
use bases::BaseChoice;
use crypto_bigint::BoxedUint;
use dashu_int::UBig;
pub use explain::explain;
use lucas::baillie_psw;
pub use many::are_prime;
pub use method::TestMethod;
pub use prover::{Proof, Prover};
pub use table::PseudoprimeTable;
pub(crate) use table::first_gap;

use crate::arith::{Natural, unboxed};
use crate::control::Control;
use crate::criteria::word::flaw;
use crate::criteria::{Criterion, LucasPair, LucasTest};
use crate::error::{Error, Result};

/// A composite passes a round of Miller-Rabin with a chance of at most 1/4, whoever chose it.
const DEFAULT_ROUNDS: u32 = 64;
pub(crate) const MAX_ROUNDS: u32 = 1_000_000;

/// A primality test, which can be run on any count of numbers.
///
/// The default is the fastest right answer, and is safe on a number that an adversary chose.
///
/// ```
/// use korselt::{PrimalityTest, TestMethod, Verdict};
///
/// let test = PrimalityTest::new();
/// assert_eq!(test.run(u64::MAX - 58)?, Verdict::Prime);
/// assert_eq!(test.run(u128::MAX >> 1)?, Verdict::Prime);
/// assert_eq!(test.run(u128::MAX - 158)?, Verdict::ProbablePrime);
///
/// // 341 = 11 * 31 fools Fermat's test to base 2, but not to base 3.
/// let fermat = PrimalityTest::new().method(TestMethod::Fermat);
/// assert_eq!(fermat.clone().bases([2]).run(341u32)?, Verdict::ProbablePrime);
/// let verdict = fermat.bases([2, 3]).run(341u32)?;
/// assert_eq!(verdict.witness().unwrap().to_string(), "base 3");
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct PrimalityTest {
    method: TestMethod,
    bases: Option<Vec<u64>>,
    lucas: Option<LucasPair>,
    rounds: Option<u32>,
    seed: Option<[u8; 32]>,
    control: Control,
}

impl PrimalityTest {
    /// The method [`TestMethod::Auto`], with 64 random bases where it needs them.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method.
    pub fn method(mut self, method: TestMethod) -> Self {
        self.method = method;
        self
    }

    /// Tries these bases, each at least 2, in place of random ones. A base that is 0 mod n is
    /// skipped. Only `Auto`, `Fermat`, `SolovayStrassen` and `MillerRabin` take bases.
    pub fn bases(mut self, bases: impl IntoIterator<Item = u64>) -> Self {
        self.bases = Some(bases.into_iter().collect());
        self
    }

    /// Fixes P and Q for the methods `Lucas`, `StrongLucas` and `Frobenius`, within the limits of
    /// [`Census::lucas`](crate::Census::lucas). A prime that divides Q or P^2 - 4Q passes untested.
    pub fn lucas(mut self, p: i64, q: i64) -> Self {
        self.lucas = Some(LucasPair { p, q });
        self
    }

    /// Draws this many bases, from 1 to 1,000,000, uniformly from 2 to n - 2.
    pub fn rounds(mut self, rounds: u32) -> Self {
        self.rounds = Some(rounds);
        self
    }

    /// Draws the bases from this seed and n, and not from the operating system. Whoever knows the
    /// seed may be able to build a composite that passes.
    pub fn seed(mut self, seed: [u8; 32]) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Sets the control for progress and cancellation. A modular power is never interrupted.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Tests n. The time taken depends on n, so this is not for secret numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the settings do not suit the method, or if n is past the method's
    /// limit; [`Error::Random`] if the operating system gives no random bytes; [`Error::Cancelled`].
    pub fn run(&self, n: impl Into<BoxedUint>) -> Result<Verdict> {
        self.validate()?;
        self.decide(&unboxed(n))
    }

    /// Whether the settings suit each other.
    pub(crate) fn validate(&self) -> Result<()> {
        let method = self.method.name();
        if let Some(pair) = self.lucas {
            if !self.method.lucas_test().is_some_and(LucasTest::takes_pair) {
                return Err(Error::invalid(format!(
                    "the method {method} takes no parameters of a Lucas sequence: those that do are \
                     lucas, strong-lucas and frobenius"
                )));
            }
            pair.check()?;
        }
        let fault = match (&self.bases, self.rounds) {
            (None, None) => return Ok(()),
            _ if !self.method.takes_bases() => format!(
                "the method {method} takes no bases or rounds: those that do are auto, fermat, \
                 solovay-strassen and miller-rabin"
            ),
            (Some(_), Some(_)) => "give either bases or a number of random rounds, not both".into(),
            (Some(bases), _) if bases.iter().min().is_none_or(|&least| least < 2) => {
                "there must be a base, and each must be at least 2".into()
            }
            (_, Some(rounds)) if !(1..=MAX_ROUNDS).contains(&rounds) => {
                format!("the rounds must be from 1 to {MAX_ROUNDS}")
            }
            _ => return Ok(()),
        };
        Err(Error::Invalid(fault))
    }

    /// Tests n with settings that have been validated.
    pub(crate) fn decide(&self, n: &UBig) -> Result<Verdict> {
        let control = &self.control;
        control.check()?;
        let bases = match &self.bases {
            Some(bases) => BaseChoice::Given(bases),
            None => BaseChoice::Random {
                rounds: self.rounds.unwrap_or(DEFAULT_ROUNDS),
                seed: self.seed.as_ref(),
            },
        };
        let probable = |criterion, bases: BaseChoice| {
            bases
                .witness(n, criterion, control)
                .map(Verdict::probable_unless)
        };
        match (&self.method, n.word()) {
            (_, Some(0 | 1)) => Ok(Verdict::Neither),
            (TestMethod::Auto, Some(word)) => Ok(auto::word(flaw(word))),
            (TestMethod::LucasLehmer, _) => lucas_lehmer::test(n, control),
            (_, Some(2 | 3)) => Ok(Verdict::Prime),
            (TestMethod::Fermat, _) => probable(Criterion::Fermat, bases),
            _ if !n.has_bit(0) => Ok(Evidence::factor(2u8).into()),
            (TestMethod::Auto, None) => auto::big(n, bases, control),
            (TestMethod::Trial, _) => trial::test(self.as_word(n)?, control),
            (TestMethod::SolovayStrassen, _) => probable(Criterion::Euler, bases),
            (TestMethod::MillerRabin, _) => probable(Criterion::Strong, bases),
            (TestMethod::Miller, _) => probable(Criterion::Strong, BaseChoice::of_miller(n)?),
            (TestMethod::Bpsw, _) => baillie_psw(n, control).map(Verdict::probable_unless),
            (TestMethod::Table(table), _) => table.test(n, control),
            (TestMethod::Pocklington, _) => pocklington::test(n, control),
            (TestMethod::Ecpp, _) => prover::test(n, self.seed, control),
            (TestMethod::Aks, _) => aks::test(self.as_word(n)?, control),
            (method, _) => {
                let test = method.lucas_test().expect("only the Lucas tests are left");
                Ok(Verdict::probable_unless(lucas::witness(
                    test, n, self.lucas, control,
                )))
            }
        }
    }

    /// [`decide`](Self::decide) for many words at once, if the method can take them in lanes.
    #[cfg(feature = "cli")]
    pub(crate) fn decide_in_lanes(&self, words: &[u64]) -> Option<Vec<Verdict>> {
        let verdict = |(&n, flaw)| {
            if n < 2 {
                Verdict::Neither
            } else {
                auto::word(flaw)
            }
        };
        let flaws = || crate::criteria::word::flaws(self.control.cpu(), words);
        matches!(self.method, TestMethod::Auto)
            .then(|| words.iter().zip(flaws()).map(verdict).collect())
    }

    /// The name of the method behind a verdict on n: for `Auto`, of the one that settled it.
    #[cfg(feature = "cli")]
    pub(crate) fn settled_by(&self, n: &UBig, verdict: &Verdict) -> &'static str {
        match self.method {
            TestMethod::Auto => auto::settled_by(n, verdict),
            _ => self.method.name(),
        }
    }

    /// Whether the given or random bases had no part in this verdict on n, because `Auto` reached
    /// it by an earlier step.
    #[cfg(feature = "cli")]
    pub(crate) fn settled_without_bases(&self, n: &UBig, verdict: &Verdict) -> bool {
        matches!(self.method, TestMethod::Auto) && !auto::reached_bases(n, verdict)
    }

    fn as_word(&self, n: &UBig) -> Result<u64> {
        n.word().ok_or_else(|| too_large(self.method.name(), n, 64))
    }
}
