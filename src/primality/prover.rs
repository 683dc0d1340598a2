//! Proves a number prime or composite: a certificate for the one, and a witness for the other.

use crypto_bigint::BoxedUint;
use dashu_int::UBig;

use super::{PrimalityTest, TestMethod, Verdict, Witness, too_large};
use crate::arith::{Natural, unboxed};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::proof::{self, Certificate, CertificateFormat};

/// Finds a certificate of primality, which other programs can check, for any prime of up to 4,096
/// bits. It uses Atkin and Morain's elliptic curve method, on the threads of the current pool.
///
/// ```
/// use korselt::{CertificateFormat, Proof, Prover};
///
/// let prover = Prover::new().format(CertificateFormat::Pari);
/// let Proof::Prime(certificate) = prover.run(u128::MAX >> 1)? else {
///     panic!("2^127 - 1 is prime");
/// };
/// assert!(certificate.to_string().starts_with("[[170141183460469231731687303715884105727, "));
/// assert!(matches!(prover.run(u128::MAX)?, Proof::Composite(_)));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Prover {
    format: CertificateFormat,
    seed: [u8; 32],
    control: Control,
}

/// The answer of a [`Prover`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// The number is prime, and this certificate has been verified.
    Prime(Certificate),
    /// The number is composite.
    Composite(Witness),
    /// The number is below 2.
    Neither,
}

impl Prover {
    /// The format of Math::Prime::Util, and the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the format, and with it the kinds of step that a proof may use.
    pub fn format(mut self, format: CertificateFormat) -> Self {
        self.format = format;
        self
    }

    /// Draws the points on the curves from this seed. A certificate depends only on n, the format and
    /// the seed, and not on the threads or the back end. Any seed is safe.
    pub fn seed(mut self, seed: [u8; 32]) -> Self {
        self.seed = seed;
        self
    }

    /// Sets the control for the back end, progress and cancellation.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Proves n prime or composite. The time taken depends on n, and the certificate holds n, so this
    /// is not for secret numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if n has more than 4,096 bits; [`Error::Cancelled`].
    pub fn run(&self, n: impl Into<BoxedUint>) -> Result<Proof> {
        self.decide(&unboxed(n))
    }

    fn decide(&self, n: &UBig) -> Result<Proof> {
        if n.bits() > proof::MAX_BITS {
            return Err(too_large(TestMethod::Ecpp.name(), n, proof::MAX_BITS));
        }
        let quiet = self.control.clone().on_progress(|_| {});
        let test = PrimalityTest::new().seed(self.seed).control(quiet);
        let mut verdict = test.clone().rounds(1).decide(n)?;
        if verdict.passes() {
            match proof::certify(n, self.format, self.seed, &self.control)? {
                Some(certificate) => return Ok(Proof::Prime(certificate)),
                // No such number is known: a composite that has passed Baillie-PSW.
                None => verdict = test.decide(n)?,
            }
        }
        match verdict {
            Verdict::Composite(witness) => Ok(Proof::Composite(witness)),
            Verdict::Neither => Ok(Proof::Neither),
            Verdict::Prime | Verdict::ProbablePrime => Err(Error::Unverified),
        }
    }
}

/// The method `ecpp`.
pub(super) fn test(n: &UBig, seed: Option<[u8; 32]>, control: &Control) -> Result<Verdict> {
    let prover = Prover::new().seed(seed.unwrap_or_default());
    Ok(match prover.control(control.clone()).decide(n)? {
        Proof::Prime(_) => Verdict::Prime,
        Proof::Composite(witness) => Verdict::Composite(witness),
        Proof::Neither => Verdict::Neither,
    })
}
