//! Random primes, and the [`Generator`] that hands them out.
//!
//! ```text
//! stream ──> candidates ──> base 2 ──> Lucas, random bases ──> prime
//! (ChaCha20) (pre-sieved)   (lanes)    (lanes)
//! ```
//!
//! A result is the first candidate of its stream that has the [`Form`] of the `request`. `draws`, with
//! its `lattice`, and `stepping` define the candidates and sieve them; `search` keeps the lanes and threads full;
//! `strong` and `lucas` are the tests, on a `batch` of numbers. Unlike those of `primality`, they
//! take the same time for every prime of a size.

pub(crate) mod batch;
pub(crate) mod draws;
mod form;
mod lattice;
pub(crate) mod lucas;
mod request;
mod search;
mod source;
mod stepping;
pub(crate) mod stream;
pub(crate) mod strong;
#[cfg(test)]
mod tests;

use std::fmt;

use crypto_bigint::BoxedUint;
use rand_chacha::rand_core::TryCryptoRng;

use crate::control::Control;
use crate::error::{Error, Result};
pub(crate) use form::{Form, MAX_BITS, MAX_ROUNDS};
pub use request::PrimeForm;
pub(crate) use search::{Found, PrimeSearch};
use stream::Key;

/// Makes random primes, safe primes, RSA keys and Diffie-Hellman groups.
///
/// It holds a ChaCha20 key, which it wipes when dropped. Each prime comes from the next unused
/// stream of that key, so no call repeats another's result. Numbers that it returns as a plain
/// [`BoxedUint`] are the caller's to wipe.
///
/// ```
/// use korselt::Generator;
///
/// let mut generator = Generator::from_system()?;
/// assert_eq!(generator.prime(512)?.bit_width(), 512);
/// assert_eq!(generator.primes(256, 10)?.len(), 10);
/// # Ok::<(), korselt::Error>(())
/// ```
pub struct Generator {
    key: Key,
    next_stream: u64,
    rounds: Option<u32>,
    pub(crate) exponent: BoxedUint,
    pub(crate) control: Control,
}

/// What is weak about the primes of this form, as the warnings of the command and of Python.
#[cfg(feature = "cli")]
pub fn doubts(generator: &Generator, form: &PrimeForm) -> Result<Vec<String>> {
    let form = form.resolve(&generator.exponent)?;
    let (usual, is_rsa) = (form.rounds(), form.exponent.is_some());
    let doubts = [
        (is_rsa && form.known_bits() > form.bits / 4).then(|| {
            "these conditions fix so many bits that a modulus of such primes may be factored".into()
        }),
        (is_rsa && form.bits < 1024)
            .then(|| "two primes below 1024 bits make a weak modulus".into()),
        (generator.rounds.is_some_and(|rounds| rounds < usual))
            .then(|| format!("the error bound for this size needs {usual} rounds")),
    ];
    Ok(doubts.into_iter().flatten().collect())
}

impl Generator {
    /// A generator with a key from the operating system.
    ///
    /// # Errors
    ///
    /// [`Error::Random`] if the system's source fails. There is no fallback.
    pub fn from_system() -> Result<Self> {
        Key::filled_by(getrandom::fill).map(Self::new)
    }

    /// A generator with a key of 32 bytes from `rng`, which may be any `CryptoRng`.
    ///
    /// ```
    /// use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};
    ///
    /// let mut rng = ChaCha20Rng::from_seed([7; 32]);
    /// let prime = korselt::Generator::from_rng(&mut rng)?.prime(128)?;
    /// assert_eq!(prime.bit_width(), 128);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Random`] if `rng` fails.
    pub fn from_rng<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Self> {
        Key::filled_by(|bytes| rng.try_fill_bytes(bytes)).map(Self::new)
    }

    /// A generator whose results are the same on every machine and in every release, and no more
    /// secret than `seed`. These are the little-endian bytes of the command's `--seed`.
    ///
    /// ```
    /// let mut seed = [0; 32];
    /// seed[0] = 42;
    /// let prime = korselt::Generator::from_seed(&seed).prime(64)?;
    /// assert_eq!(prime.to_string_radix_vartime(10), "15623285561006055659");
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub fn from_seed(seed: &[u8; 32]) -> Self {
        Self::new(Key::new(seed))
    }

    fn new(key: Key) -> Self {
        Self {
            key,
            next_stream: 0,
            rounds: None,
            exponent: BoxedUint::from(65_537u32),
            control: Control::new(),
        }
    }

    /// Sets the back end, the progress reports and the means to cancel.
    #[must_use]
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Sets the Miller-Rabin rounds with random bases that a prime passes besides Baillie-PSW, from
    /// 1 to 1,000. By default they follow the size, and are at least those of FIPS 186-5.
    #[must_use]
    pub fn rounds(mut self, rounds: u32) -> Self {
        self.rounds = Some(rounds);
        self
    }

    /// Sets the public exponent of RSA keys: odd, at least 3, and shorter than the modulus. The
    /// default is 65537.
    #[must_use]
    pub fn exponent(mut self, exponent: impl Into<BoxedUint>) -> Self {
        self.exponent = exponent.into();
        self
    }

    /// A prime of exactly `bits` bits, from 2 to 16,384. Every such prime is equally likely.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the size or the rounds are out of range, and [`Error::Cancelled`].
    pub fn prime(&mut self, bits: u32) -> Result<BoxedUint> {
        Ok(self.primes(bits, 1)?.remove(0))
    }

    /// What `count` calls of [`prime`](Self::prime) would give, sooner: no vector lane is idle.
    ///
    /// # Errors
    ///
    /// As for [`prime`](Self::prime).
    pub fn primes(&mut self, bits: u32, count: usize) -> Result<Vec<BoxedUint>> {
        self.primes_of(&PrimeForm::bits(bits), count)
    }

    /// `count` primes of any [form](PrimeForm), which has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a setting is out of range or no prime has the form, and [`Error::Cancelled`].
    pub fn primes_of(&mut self, form: &PrimeForm, count: usize) -> Result<Vec<BoxedUint>> {
        self.search(form.resolve(&self.exponent)?, count as u64)?
            .into_primes()
    }

    /// A prime p of exactly `bits` bits, from 3 to 16,384, with (p - 1)/2 prime too. Every such
    /// prime is equally likely.
    ///
    /// ```
    /// let p = korselt::Generator::from_system()?.safe_prime(5)?;
    /// assert_eq!(p.to_string_radix_vartime(10), "23");
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`prime`](Self::prime).
    pub fn safe_prime(&mut self, bits: u32) -> Result<BoxedUint> {
        Ok(self.safe_primes(bits, 1)?.remove(0))
    }

    /// What `count` calls of [`safe_prime`](Self::safe_prime) would give.
    ///
    /// # Errors
    ///
    /// As for [`prime`](Self::prime).
    pub fn safe_primes(&mut self, bits: u32, count: usize) -> Result<Vec<BoxedUint>> {
        self.primes_of(&PrimeForm::bits(bits).safe(true), count)
    }

    /// Checks a request and sets the next `count` streams aside for it.
    pub(crate) fn search(&mut self, form: Form, count: u64) -> Result<PrimeSearch> {
        let rounds = self.rounds.unwrap_or(form.rounds());
        if !(1..=MAX_ROUNDS).contains(&rounds) {
            return Err(Error::invalid(format!(
                "the rounds must be from 1 to {MAX_ROUNDS}, not {rounds}"
            )));
        }
        let end = (self.next_stream.checked_add(count))
            .ok_or_else(|| Error::invalid("one key gives fewer than 2^64 primes"))?;
        let (key, control) = (self.key.clone(), self.control.clone());
        let search = PrimeSearch::new(form, rounds, key, self.next_stream..end, control)?;
        self.next_stream = end;
        Ok(search)
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("next_stream", &self.next_stream)
            .field("rounds", &self.rounds)
            .field("exponent", &self.exponent)
            .field("control", &self.control)
            .finish_non_exhaustive()
    }
}
