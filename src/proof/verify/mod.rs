//! The verifier: all that must be right for "prime" to be true. It uses nothing of the search.
//!
//! A certificate proves n prime if each step meets the hypotheses of its theorem ([`step`]), and the
//! steps lead from n down to primes below 2^64 ([`links`]).

mod elliptic;
mod neighbours;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use dashu_int::IBig;

pub(super) use elliptic::is_above_bound;

use super::step::{Inference, Linkage, Theorem};
use crate::arith::Natural;
use crate::control::Control;
use crate::criteria::is_prime;

/// Nothing, or the first condition that does not hold.
pub(super) type Checked = Result<(), &'static str>;

fn require(holds: bool, condition: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(condition) }
}

/// Whether n is prime if the step's premises are. A cancelled check fails.
pub(super) fn step(step: &Inference, control: &Control) -> Checked {
    let odd = || {
        let n = step.n.as_ubig().filter(|n| n.has_bit(0) && !n.is_one());
        n.ok_or("n is odd and above 1")
    };
    match &step.theorem {
        Theorem::Small => require(is_small_prime(&step.n), "n is a prime below 2^64"),
        Theorem::Elliptic(curve) => elliptic::check(odd()?, curve, control),
        Theorem::Factored(extent, primes) => neighbours::factored(odd()?, *extent, primes, control),
        Theorem::Lucas { primes, a } => neighbours::lucas(odd()?, primes, a, control),
        Theorem::Bls3 { q, a } => neighbours::bls3(odd()?, q, a),
        Theorem::Bls15 { q, lucas } => neighbours::bls15(odd()?, q, lucas, control),
    }
}

/// Whether n is prime if every step holds. If not, the index of the step at fault, if one is, and
/// the condition that fails.
///
/// Neither linkage lets an argument go round in a circle. A chain is followed back from its last
/// step, and a tree upwards from its least n.
pub(super) fn links(
    n: &IBig,
    steps: &[Inference],
    linkage: Linkage,
) -> Result<(), (Option<usize>, &'static str)> {
    if linkage == Linkage::Tree && is_in_tree(n, steps) {
        return Ok(());
    }
    let proved: HashSet<&IBig> = steps.iter().map(|step| &step.n).collect();
    let is_proved = |number: &IBig| proved.contains(number) || is_small_prime(number);
    for (index, step) in steps.iter().enumerate() {
        for q in step.premises() {
            match (linkage, steps.get(index + 1)) {
                (Linkage::Chain, Some(next)) => require(*q == next.n, "q is the next step's n"),
                (Linkage::Chain, None) => {
                    require(is_small_prime(q), "the last q is a prime below 2^64")
                }
                (Linkage::Tree, _) => require(*q < step.n, "q < n").and(require(
                    is_proved(q),
                    "q has a step or is a prime below 2^64",
                )),
            }
            .map_err(|condition| (Some(index), condition))?;
        }
    }
    require(is_proved(n), "n has a step or is a prime below 2^64")
        .map_err(|condition| (None, condition))
}

/// Whether n is reached from below, by steps whose premises have been. The other steps do no harm.
fn is_in_tree(n: &IBig, steps: &[Inference]) -> bool {
    let mut ascending: Vec<&Inference> = steps.iter().collect();
    ascending.sort_by_key(|step| &step.n);
    let mut proved = HashSet::new();
    for step in ascending {
        let is_known = |q: &&IBig| **q < step.n && (proved.contains(q) || is_small_prime(q));
        if step.premises().iter().all(is_known) {
            proved.insert(&step.n);
        }
    }
    proved.contains(n)
}

/// The strong test to the first prime bases, which decides below 2^64.
fn is_small_prime(n: &IBig) -> bool {
    u64::try_from(n).is_ok_and(is_prime)
}
