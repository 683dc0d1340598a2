//! Counts the primes up to x without finding them, in about x^(2/3) steps. This is the method of
//! Lagarias, Miller and Odlyzko, with Deleglise and Rivat's easy leaves and Gourdon's use of their
//! symmetry.
//!
//! Let phi(v, b) count the numbers from 1 to v that none of the first b primes divides. Take y with
//! x^(1/3) < y <= x^(1/2), and a = pi(y). What phi(x, a) counts is 1, the primes above y, and the
//! products of two of those. So
//!
//! ```text
//! pi(x) = phi(x, a) + a - 1 - sum over y < p <= sqrt x of (pi(x/p) - pi(p) + 1).
//! ```
//!
//! The rule phi(v, b) = phi(v, b - 1) - phi(v/p_b, b - 1) splits phi(x, a) into a tree of terms
//! mu(n) phi(x/n, b), for squarefree n. It is followed until b is 7 or n passes y, which leaves
//!
//! - the *ordinary* leaves mu(m) phi(x/m, 7), for m <= y with no prime up to 17, and
//! - the *special* leaves -mu(m) phi(x/(m p), b - 1), for p = p_b above 17 and m <= y < m p, where
//!   all primes of m are above p.
//!
//! `tables` holds what is known up to y, and sums the ordinary leaves. `easy` sums the special leaves
//! that are counts of primes, and the products of two primes. `hard` sieves for the other leaves.
//! `sweep` shares both of these out among threads.

mod easy;
mod hard;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;

use crate::control::Control;
use crate::error::Result;
use crate::primes::sieve::Primes;
use tables::Leaves;

/// Below this there is no room for a y above 17.
const LEAST: u64 = 1000;

/// The tables up to here take 110 MB.
const LARGEST_Y: u64 = 1 << 26;

/// The share of the time that the hard leaves take.
const HARD_SHARE: f64 = 0.6;

/// The number of primes up to x, on the current Rayon pool.
pub(super) fn pi(x: u64, control: &Control) -> Result<u64> {
    control.advance(0.0);
    control.check()?;
    if x < LEAST {
        return Ok(Primes::new(0, x).count() as u64);
    }
    // The kernel takes x + 1, and 2^64 - 1 is no prime.
    let x = x.min(u64::MAX - 1);
    pi_with(x, best_y(x), control)
}

/// A larger y makes more leaves and a shorter sieve. The factor was tuned on an AMD Zen 3.
fn best_y(x: u64) -> u64 {
    let factor = ((x as f64).ln() / 13.0).powi(3).max(1.0);
    let y = ((x as f64).cbrt() * factor) as u64 + 2;
    y.clamp(19, LARGEST_Y).min(x.isqrt())
}

fn pi_with(x: u64, y: u64, control: &Control) -> Result<u64> {
    let leaves = Leaves::new(x, y, control)?;
    let hard = hard::sum(&leaves, &control.part(0.0, HARD_SHARE))?;
    let easy = easy::sum(&leaves, &control.part(HARD_SHARE, 1.0))?;
    let total = leaves.ordinary() + hard + easy + leaves.primes.len() as i128 - 1;
    Ok(u64::try_from(total).expect("the sum is a count of primes"))
}

/// The estimated nanoseconds that [`pi`] takes on one core of an AMD Zen 3.
pub(super) fn cost(x: u64) -> f64 {
    match x {
        ..LEAST => 1e4,
        _ => 2e5 + 0.25 * (x as f64).powf(0.64),
    }
}
