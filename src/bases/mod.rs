//! Sets of bases for Miller-Rabin: how far one can be trusted, and which are the best.
//!
//! A composite that a set calls prime is a *failure* of the set. As in the published records, a base
//! that is 0 mod n is skipped for that n. So a failure either divides a base, or is a strong
//! pseudoprime to all the bases and is found by their joint census.
//!
//! - `pairs` lists the few composites that are the likeliest to be failures;
//! - `verify` proves one set;
//! - `pool` gathers likely failures, and `screen` tries many bases on them;
//! - `search` ranks many sets;
//! - `hash` builds a table of hashed bases;
//! - `fool` constructs failures of any size.

mod fool;
mod hash;
mod pairs;
mod pool;
mod screen;
mod search;
#[cfg(test)]
mod tests;
mod verify;

pub use fool::{Forger, Forgery};
pub use hash::{HashSearch, HashedTest};
pub(crate) use pairs::passing_pairs;
pub use search::{BaseSearch, RankedSet};
pub use verify::{BaseSet, SafeRange};
#[cfg(feature = "cli")]
pub(crate) use {
    screen::MAX_BASE,
    search::{MAX_SIZE, MAX_TOP},
};

use std::ops::Range;

use crate::arith::Width;
use crate::census::{Census, Kind};
use crate::control::Control;
use crate::criteria::{Criterion, wide};
use crate::error::Result;
use crate::factor;

/// No word is as large, so as a bound on a failure it says nothing.
const NO_BOUND: u128 = 1 << 64;

/// Whether this base lets the odd number n > 1 through.
#[inline]
fn passes(n: impl Width, base: u64) -> bool {
    n.narrow().is_some_and(|n| base.is_multiple_of(n))
        || wide::passes(n.wide(), Criterion::Strong, base)
}

fn passes_all(n: impl Width, bases: &[u64]) -> bool {
    bases.iter().all(|&base| passes(n, base))
}

/// The strong pseudoprimes to all of `bases` in a range that is not empty, ascending. The width
/// holds the range.
fn joint_census<W: Width>(bases: &[u64], range: Range<u128>, control: Control) -> Result<Vec<W>> {
    strong_to(bases, range).control(control).numbers()
}

fn strong_to(bases: &[u64], range: Range<u128>) -> Census {
    let census = Census::up_to(range.end - 1).from(range.start);
    census
        .bases(bases.iter().copied())
        .joint(true)
        .kinds([Kind::Strong])
}

/// Whether a set may have these bases: they are the ones that a census takes.
fn check_bases(bases: &[u64]) -> Result<()> {
    joint_census::<u64>(bases, 1..2, Control::new()).map(drop)
}

/// The failures that divide one of the bases, in no order. No census lists them.
fn skipping_failures(bases: &[u64]) -> impl Iterator<Item = u64> {
    let divisors = bases.iter().flat_map(|&base| odd_composite_divisors(base));
    divisors.filter(|&n| passes_all(n, bases))
}

fn least_skipping_failure(bases: &[u64]) -> Option<u64> {
    skipping_failures(bases).min()
}

pub(crate) fn odd_composite_divisors(n: u64) -> Vec<u64> {
    let all = factor::divisors(n >> n.trailing_zeros()).into_iter();
    all.filter_map(|(d, phi)| (phi + 1 < d).then_some(d))
        .collect()
}
