//! The method `order`: builds pseudoprimes from their primes.
//!
//! Write l(p) for the order of a rule's element mod the prime p, and e for its sign. l(p) divides n - e
//! for each prime of a wanted n. So if m divides n, and L is the lcm of l(p) over the primes of m, then
//!
//! ```text
//! n/m = e m^-1 mod L.
//! ```
//!
//! A prime is *small* up to the square root of the bound, and *large* above it. A composite n has a
//! small prime, and at most one large one. `walk` spells out the small primes of n from the largest,
//! its *anchor*, downwards, until the cofactors n/m are few enough to test. `large` finds the
//! cofactors that are one large prime. `rest` has the few numbers of the classes that get no tree.
//! `tree` holds what the walks share, and `anchors` starts them.
//! docs/algorithms.md has the argument that nothing is missed.

mod anchors;
mod conditions;
mod estimate;
mod large;
mod leaves;
mod orders;
mod outliers;
mod powers;
mod rest;
mod split;
mod table;
mod tree;
mod turns;
mod walk;

pub(super) use estimate::{Forecast, Stretch};
#[cfg(feature = "internals")]
pub(super) use orders::orders;
pub(super) use rest::past_the_trees;
pub(super) use tree::Forest;
