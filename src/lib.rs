//! Count and list the composites that fool primality tests, and generate RSA-size primes.
//!
//! | to ... | use |
//! |---|---|
//! | count or list pseudoprimes and Carmichael numbers | [`Census`] |
//! | prove or refute a set of Miller-Rabin bases | [`BaseSet`] |
//! | find the fault in a primality test | [`Audit`] |
//! | find the best sets of bases | [`BaseSearch`] |
//! | construct composites that pass a set of bases | [`Forger`] |
//! | build a proved table of hashed bases | [`HashSearch`] |
//! | iterate over primes, or count them | [`primes()`], [`count_primes`], [`nth_prime`] |
//! | find the primes near a number of any size | [`next_prime`], [`previous_prime`], [`primes_between`] |
//! | iterate over twin primes and larger tuples, or count them | [`prime_tuples`], [`count_prime_tuples`] |
//! | generate primes, RSA keys and Diffie-Hellman groups | [`Generator`], [`PrimeForm`] |
//! | test one number | [`is_prime`], [`PrimalityTest`] |
//! | see why a number fools a test | [`explain()`], [`Liars`] |
//! | compute modulo a number | [`order()`], [`jacobi`], [`square_roots`] |
//! | prove a number prime, or check a proof | [`Prover`], [`Certificate`] |
//! | factor one number | [`factor()`], [`Factorizer`] |
//!
//! Every failure is an [`Error`]. Big numbers are [`crypto_bigint`]'s. The default feature `cli`
//! builds the command, and a library user should turn it off. The library changes no setting of its process.
//!
//! # Threads, progress and cancelling
//!
//! Work runs on the Rayon pool that it is called from. A [`Control`] chooses the kernels, reports
//! progress, and cancels from any thread. Neither pool nor kernels ever change a result.
//!
//! ```
//! use korselt::{Census, Control, Error, Kind};
//!
//! let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
//! let list = pool.install(|| Census::up_to(10_000).kinds([Kind::Carmichael]).list())?;
//! assert_eq!(list.len(), 7);
//!
//! let control = Control::new();
//! let handle = control.clone();
//! let control = control.on_progress(move |_| handle.cancel());
//! let long = Census::up_to(10u128.pow(13)).control(control);
//! assert_eq!(long.count(), Err(Error::Cancelled));
//! # Ok::<(), Error>(())
//! ```

mod arith;
mod audit;
mod bases;
mod census;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod control;
mod criteria;
mod error;
mod factor;
mod generate;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[allow(unsafe_code)]
mod kernel;
mod keys;
mod names;
mod parallel;
mod primality;
mod primes;
mod proof;
mod residues;
#[cfg(test)]
mod testing;

pub use audit::{Answer, Audit, Finding, TestVector};
pub use bases::{
    BaseSearch, BaseSet, Forger, Forgery, HashSearch, HashedTest, RankedSet, SafeRange,
};
pub use census::{Census, Combination, Count, Kind, Method, Pseudoprime, Steps};
pub use control::{Control, Progress};
pub use criteria::{Criterion, is_prime};
pub use crypto_bigint;
pub use error::Error;
pub use factor::{Factorization, Factorizer, factor};
pub use generate::{Generator, PrimeForm};
pub use kernel::Backend;
pub use keys::{DhGroup, RsaKey};
pub use primality::{
    PrimalityTest, Proof, Prover, PseudoprimeTable, TestMethod, Verdict, Witness, are_prime,
    explain,
};
pub use primes::{
    Primes, count_prime_tuples, count_primes, next_prime, nth_prime, previous_prime, prime_tuples,
    primes, primes_between,
};
pub use proof::{Certificate, CertificateFormat, Validity};
pub use residues::{Liars, jacobi, order, square_roots};

/// Has the README's examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
