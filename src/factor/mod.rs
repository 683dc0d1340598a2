//! Factoring: trial division, perfect powers, Pollard-Brent rho, elliptic curves and the quadratic
//! sieve, each where it is the fastest, and a look for numbers that give their factors away. `job`
//! has their order.

mod algebraic;
mod cost;
mod ecm;
mod factorizer;
mod giveaway;
mod job;
mod power;
pub(crate) mod progression;
mod rho;
mod siqs;
mod smooth;
mod threads;
mod word;

pub(crate) use algebraic::short_order;
pub(crate) use cost::sure_effort;
pub(crate) use cost::test_cost;
use dashu_int::UBig;
pub use factorizer::{Factorization, Factorizer, factor};
use giveaway::Giveaway;
pub(crate) use job::Partial;
use job::{Factoring, Watch};
pub(crate) use power::perfect_power;
#[cfg(feature = "cli")]
pub(crate) use smooth::product;
pub(crate) use threads::Threads;
pub(crate) use word::word;

use crate::control::Control;
use crate::error::Result;

/// Factors n as far as about `effort` nanoseconds allow, on this thread and without progress
/// reports. Work is counted and not timed, so the result depends on n and `effort` alone.
///
/// It is for numbers that a computation has met, so it spends nothing on looking for a telling form.
pub(crate) fn within(n: &UBig, effort: u64, control: &Control) -> Result<Partial> {
    let silent = control.silent();
    let (found, ending) = Factoring::new(effort, Threads::One, None, &silent).run(n, &|_| ());
    ending.map(|()| found)
}

/// Like [`within`], but for a number that a user has chosen, which may be a pseudoprime to `bases`.
pub(crate) fn survey(n: &UBig, bases: &[u64], effort: u64, control: &Control) -> Result<Partial> {
    let silent = control.silent();
    let giveaway = Giveaway::new(n, bases, &silent);
    let (found, ending) =
        Factoring::new(effort, Threads::One, Some(giveaway), &silent).run(n, &|_| ());
    ending.map(|()| found)
}

/// The prime factors of n, ascending and with multiplicity, however long that takes. 0 and 1 have
/// none. Progress starts again from 0 with each size of factor that is sought.
pub(crate) fn complete(n: &UBig, control: &Control) -> Result<Vec<UBig>> {
    let (found, ending) = until_stopped(n, control, &|_| ());
    ending.map(|()| found.primes)
}

/// Like [`complete`], but what was found before an error is not lost.
pub(crate) fn until_stopped(n: &UBig, control: &Control, watch: Watch) -> (Partial, Result<()>) {
    let giveaway = Giveaway::new(n, &[], control);
    // The effort is five centuries.
    Factoring::new(u64::MAX, Threads::Pool, Some(giveaway), control).run(n, watch)
}

/// The divisors of n >= 1, each with its value of Euler's phi, in no set order.
pub(crate) fn divisors(n: u64) -> Vec<(u64, u64)> {
    let mut all = vec![(1, 1)];
    for (&p, exponent) in powers(&word(n)) {
        // Each pass over the divisors so far multiplies in one more copy of the prime.
        let coprime = all.len();
        for at in 0..coprime * exponent {
            let (d, phi) = all[at];
            all.push((d * p, phi * if at < coprime { p - 1 } else { p }));
        }
    }
    all
}

/// The distinct primes of an ascending list, each with its exponent.
pub(crate) fn powers<T: PartialEq>(primes: &[T]) -> impl Iterator<Item = (&T, usize)> {
    primes
        .chunk_by(|a, b| a == b)
        .map(|run| (&run[0], run.len()))
}

#[cfg(test)]
pub(crate) mod tests;
