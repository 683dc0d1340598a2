//! A certificate of primality, and the verdict on one.

use std::fmt;

use crypto_bigint::BoxedUint;
use dashu_int::UBig;

use super::step::Inference;
use super::{text, verify};
use crate::arith::{Natural, boxed};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::names::named;
use crate::parallel;

/// The claim that a number is prime, with a proof that [`verify`](Self::verify) can check. It prints
/// as the text that it was written or read as.
///
/// ```
/// use korselt::{Certificate, Control, Validity};
///
/// // What PARI/GP's `primecert(nextprime(2^64))` gives.
/// let text = "[[18446744073709551629, -8423788454, 160388, 1, \
///             [10598342506117936052, 2225259013356795550]]]";
/// let certificate = &Certificate::parse_all(text)?[0];
/// assert_eq!(certificate.n(), korselt::crypto_bigint::BoxedUint::from(18446744073709551629u128));
/// assert_eq!(certificate.verify(&Control::new())?, Validity::Prime);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Certificate {
    pub(super) reasoning: text::Reasoning,
    pub(super) text: String,
}

/// The text that a [`Prover`](crate::Prover) writes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertificateFormat {
    /// That of Perl's Math::Prime::Util, for its `verify_prime`.
    #[default]
    Mpu,
    /// The vector of PARI/GP's `primecert`, on one line. Each step is an elliptic curve.
    Pari,
}

named!(CertificateFormat, "format");

impl CertificateFormat {
    const ALL: &[Self] = &[Self::Mpu, Self::Pari];

    fn name(self) -> &'static str {
        ["mpu", "pari"][self as usize]
    }
}

/// What a certificate shows.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Validity {
    /// Its number is prime.
    Prime,
    /// Nothing: its number may be prime or not. The text names the step and the condition that fail.
    Invalid(String),
}

impl Certificate {
    /// Reads the certificates in a text, which may mix the formats of Math::Prime::Util, of PARI/GP
    /// and Primo's formats 3 and 4. It does not verify them.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there is none, or if one is malformed. The message names the line.
    pub fn parse_all(text: &str) -> Result<Vec<Self>> {
        Self::parse_lines(text.lines()).collect()
    }

    /// Like [`parse_all`](Self::parse_all), but it holds only one certificate at a time, and goes on
    /// after one that is malformed.
    ///
    /// ```
    /// let lines = ["7", "[7, [2]]]", "11"];
    /// let is_read = korselt::Certificate::parse_lines(lines).map(|read| read.is_ok());
    /// assert!(is_read.eq([true, false, true]));
    /// ```
    pub fn parse_lines(
        lines: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> impl Iterator<Item = Result<Self>> {
        let mut finder = text::Finder::new(lines.into_iter().fuse());
        let found = std::iter::from_fn(move || finder.find().transpose());
        found.map(|found| found.map(|(reasoning, text)| Self { reasoning, text }))
    }

    /// The number that is claimed to be prime.
    pub fn n(&self) -> BoxedUint {
        boxed(self.number())
    }

    pub(crate) fn number(&self) -> &UBig {
        &self.reasoning.n
    }

    /// Checks every step, on the threads of the current pool, and then that the steps prove n.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`].
    pub fn verify(&self, control: &Control) -> Result<Validity> {
        let text::Reasoning { n, steps, linkage } = &self.reasoning;
        // A step takes about the cube of its length, and is counted in units that cannot overflow.
        let work =
            |step: &Inference| step.n.as_ubig().map_or(0, |n| n.bits() / 256).pow(3) / 64 + 1;
        let meter = control.meter(steps.iter().map(|step| work(step) as u64).sum());
        let checked = parallel::each(steps.iter().enumerate(), |(index, step)| {
            verify::step(step, control).map_err(|condition| (Some(index), condition))?;
            meter.count(work(step) as u64);
            Ok(())
        });
        control.check()?;
        let failed = checked
            .and_then(|()| verify::links(n.as_ibig(), steps, *linkage))
            .err();
        Ok(match failed {
            None => Validity::Prime,
            Some((Some(index), condition)) => {
                Validity::Invalid(format!("step {} fails: {condition}", index + 1))
            }
            Some((None, condition)) => Validity::Invalid(format!("the proof fails: {condition}")),
        })
    }

    /// Writes down steps that have each passed the verifier. The text is read back, so that the
    /// certificate is known to hold those very steps, and to prove n with them.
    pub(super) fn of_checked(
        n: &UBig,
        steps: &[Inference],
        format: CertificateFormat,
    ) -> Result<Self> {
        let text = match format {
            CertificateFormat::Mpu => text::write_mpu(n, steps),
            CertificateFormat::Pari => text::write_pari(n, steps),
        };
        let is_faithful = |certificate: &Self| {
            let read = &certificate.reasoning;
            read.n == *n
                && (read.steps.is_empty() || read.steps == steps)
                && verify::links(n.as_ibig(), &read.steps, read.linkage).is_ok()
        };
        let read = Self::parse_all(&text).ok().and_then(|mut all| all.pop());
        read.filter(is_faithful).ok_or(Error::Unverified)
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
