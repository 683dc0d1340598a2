//! The census's method `sieve`: the composites of any window that pass a Fermat or a Lucas test.
//!
//! The plain way tests every composite. But each test asks that a power of some element be 1 mod n,
//! and so mod each prime p of n. With l the element's order mod p, that leaves only one multiple of p
//! in l. A sieve removes the others and the primes, and the vector kernels test what is left:
//!
//! - `class` splits the numbers into classes that share their element;
//! - `sparing` finds the multiples that each sieving prime spares;
//! - `known` finds the primes below 2^64, once for all tests of a run;
//! - `scan` sieves a window and tests its candidates.

mod class;
mod known;
mod scan;
mod sparing;
#[cfg(test)]
mod tests;

use super::cost;
use super::kind::Family;
use super::pass::Pass;
use super::query::NARROW_BOUND;
use crate::arith::Width;
use crate::census::exact::without_primes;
use crate::control::Control;
use crate::error::Result;
use crate::primes::sieve::pieces;
use class::Class;
pub(crate) use known::KnownPrimes;

/// The nanoseconds of a unit above 2^64.
const WIDE_UNIT: f64 = 5e8;

/// So many primes are proved between two looks at the control.
const PROVED_AT_ONCE: usize = 1024;

/// The sieving tables of a family, which grow as they are needed and serve all units of a run.
pub(super) struct WindowSieve {
    classes: Vec<Class>,
    /// How far it may pay to sieve.
    depth: u64,
}

impl WindowSieve {
    /// For windows that end at `high` or below.
    pub(super) fn new(pass: &Pass, high: u128) -> Self {
        // A test in doubles is too cheap to pay for the last two octaves.
        let deepest = if high >> 48 == 0 {
            (1 << 18) - 1
        } else {
            u64::MAX
        };
        Self {
            classes: class::classes(pass),
            depth: high.isqrt().low().min(deepest),
        }
    }

    /// Composites from `low` to `high`, each once: all those of the family, and perhaps a few others.
    pub(super) fn survivors<W: Width>(
        &self,
        low: W,
        high: W,
        known: &KnownPrimes,
        control: &Control,
    ) -> Result<Vec<u128>> {
        let (classes, depth) = (&self.classes, self.depth);
        let (last_word, mut found) = (high.min(u64::MAX.into()), Vec::new());
        for (low, high) in pieces(low.max(4.into()), last_word, |_| {
            unit_width(last_word.wide())
        }) {
            let primes = known.get(low.low(), high.low(), control)?;
            found.extend(scan::scan(
                classes,
                depth,
                Some(&primes),
                (low, high),
                control,
            )?);
        }
        // No sieve finds the primes above 2^64. They pass, and are then told from the composites.
        for (low, high) in pieces(low.wide().max(NARROW_BOUND), high.wide(), unit_width) {
            for passed in
                scan::scan(classes, depth, None, (low, high), control)?.chunks(PROVED_AT_ONCE)
            {
                control.check()?;
                found.extend(without_primes(control.cpu(), passed.to_vec()));
            }
        }
        Ok(found)
    }
}

/// The width of a work unit near `high`. Below 2^64 each unit finds the sieving primes up to the square
/// root anew, so it is made wide beside that. It takes up to 30 MB.
pub(crate) fn unit_width(high: u128) -> u64 {
    match high.narrow() {
        Some(high) => (4 * high.isqrt()).clamp(1 << 24, 1 << 29),
        None => (WIDE_UNIT / cost::window_number(high, true)) as u64,
    }
}

/// The estimated nanoseconds that one core takes for `low..=high`, in units of [`unit_width`].
pub(crate) fn cost(family: &Family, low: u128, high: u128) -> f64 {
    if high < low {
        return 0.0;
    }
    let width = (high - low).capped().min(unit_width(high) - 1);
    let units = ((high - low) as f64 + 1.0) / (width + 1) as f64;
    let is_one_class = match family {
        Family::Bases(bases) => bases.iter().any(|base| base % 2 == 0),
        family => matches!(family, Family::Korselt(1)),
    };
    let testing = cost::window_number(high, is_one_class) * width as f64;
    let primes = |high| crate::primes::fill_cost(high - width, high);
    units * (high.narrow().map_or(0.0, primes) + testing)
}
