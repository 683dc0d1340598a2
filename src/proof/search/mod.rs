//! The search for a proof, by Atkin and Morain's method (ECPP).
//!
//! First it descends. It finds a group modulo n whose order is a smooth number times a probable
//! prime q, and goes on from q, until that is below 2^64. Then it builds each group, and keeps the
//! step once the verifier has passed it. Where a number yields nothing or turns out to be composite,
//! the search goes back to the number before it.
//!
//! No choice depends on the threads or on the kernel, which only change how much is done at once.
//!
//! | file | job |
//! |---|---|
//! | `orders` | The search for one number's q. |
//! | `discriminants` | The imaginary quadratic fields, the cheapest first. |
//! | `cornacchia` | The orders of the curves that a field gives. |
//! | `smooth` | The small factors of many orders at once. |
//! | `powers` | Probable-prime tests and square roots, in lanes. |
//! | `build` | From an order to a step. |
//! | `class_polynomial`, `invariant` | The polynomial whose roots are a field's curves. |
//! | `polynomial`, `radicals` | One root of it modulo n. |
//!
//! If the small primes of n - 1 make up more than the cube root of n, they prove n at once. A discriminant D with
//! 4 n = t^2 + |D| v^2 has curves of the orders n + 1 ± t. Building one needs a root of D's class polynomial,
//! of which only the factor for one genus is computed. The search never gives up on the first number.

mod build;
mod class_polynomial;
mod cornacchia;
mod discriminants;
mod invariant;
mod orders;
mod polynomial;
mod powers;
mod quest;
mod radicals;
mod smooth;
#[cfg(test)]
mod tests;

use dashu_int::UBig;
use orders::{GroupOrder, OrderSearch};
pub(super) use quest::Quest;

use super::step::{Inference, Theorem};
use crate::arith::Natural;
use crate::criteria::{is_prime, is_probable_prime};
use crate::error::Result;

/// The descent's share of the time, for the progress reports.
const DESCENT: f64 = 0.65;

/// A number of the descent, with the order that leads on from it.
struct Rung {
    search: OrderSearch,
    order: GroupOrder,
    step: Option<Inference>,
}

impl Quest<'_> {
    /// Steps that prove n, each of which the verifier has passed; or `None` if n is composite.
    pub(super) fn prove(&self, n: &UBig) -> Result<Option<Vec<Inference>>> {
        if let Some(word) = n.word() {
            let step = Inference {
                n: word.into(),
                theorem: Theorem::Small,
            };
            return Ok(is_prime(word).then(|| vec![step]));
        }
        let (mut rungs, mut search) = (Vec::<Rung>::new(), OrderSearch::new(n));
        loop {
            self.control
                .advance(DESCENT * (1.0 - relative(search.n(), n).powi(4)));
            // The first number has none before it to go back to, so its search has no end.
            let before = rungs.last().map(|rung| rung.search.cost());
            let Some(order) = search.next(before, self)? else {
                match rungs.pop() {
                    Some(rung) => search = rung.search,
                    None => return Ok(None),
                }
                continue;
            };
            let q = order.q.clone();
            rungs.push(Rung {
                search,
                order,
                step: None,
            });
            if q.word().is_none() {
                search = OrderSearch::new(&q);
                continue;
            }
            self.build(&mut rungs)?;
            let Some(failed) = rungs.iter().position(|rung| rung.step.is_none()) else {
                return Ok(rungs.into_iter().map(|rung| rung.step).collect());
            };
            rungs.truncate(failed + 1);
            search = rungs.swap_remove(failed).search;
            if !is_probable_prime(search.n(), self.control)? {
                search.abandon();
            }
        }
    }

    /// Gives a step to each rung that lacks one, if it can be built.
    fn build(&self, rungs: &mut [Rung]) -> Result<()> {
        let work = |rung: &Rung| (rung.search.n().bits() as u64).pow(3);
        let building = self.control.part(DESCENT, 1.0);
        let meter = building.meter(rungs.iter().map(work).sum());
        let steps = self.threads.map(rungs, |rung| {
            let step = (rung.step.clone()).or_else(|| build::step(&rung.search, &rung.order, self));
            meter.count(work(rung));
            step
        });
        for (rung, step) in rungs.iter_mut().zip(steps) {
            rung.step = step;
        }
        self.control.check()
    }
}

fn relative(q: &UBig, n: &UBig) -> f64 {
    q.bits() as f64 / n.bits() as f64
}
