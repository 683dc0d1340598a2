//! The census: counts and lists of the composites that fool primality tests. It goes one way:
//!
//! ```text
//! query ──> plan ──> units ──> search ──> classify ──> sink
//! ```
//!
//! - `query` is what was asked, and `kind` says what each `column` of it means;
//! - `plan` has a `pass` for each family of kinds, and cuts it into `unit`s by their `cost`;
//! - `execute` searches each unit `by_order` or `by_sieve`, and has its pass classify what is found;
//! - both methods follow a `rule`, with its `element` and `symbols`, for each class of the family;
//! - a `sink` takes the hits.

mod builder;
mod by_order;
mod by_sieve;
mod choices;
mod column;
mod cost;
#[cfg(feature = "cli")]
mod decimal;
mod element;
pub(crate) mod exact;
mod execute;
#[cfg(feature = "internals")]
pub(crate) mod fit;
mod kind;
mod pass;
pub(crate) mod plan;
mod query;
mod residues;
mod rule;
mod sequence_unit;
mod sink;
mod symbols;
#[cfg(test)]
mod tests;
mod unit;

pub use builder::{Census, Pseudoprime};
pub use column::Combination;
pub use kind::Kind;
pub(crate) use query::MAX_BOUND;
pub use query::{Method, Steps};
pub use sink::Count;
#[cfg(feature = "cli")]
pub(crate) use {
    column::Column,
    plan::Plan,
    query::{NARROW_BOUND, Query},
    residues::Residues,
    sink::{Sink, Tally},
    unit::{Hit, Yield},
};
