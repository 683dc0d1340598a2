//! Published tables, and their recomputation.
//!
//! ```text
//! data/ ──> catalog ─┐
//!                    ├──> claims ──> plan ──> censuses and proofs ──> check
//! a user's file ─────┘   (read)      (jobs)
//! ```

mod catalog;
mod check;
mod claim;
mod jobs;
mod print;
mod read;
#[cfg(test)]
mod tests;

pub(crate) use catalog::{PublishedCount, published_counts, select, tables};
pub(crate) use check::{Finding, Status, check};
pub(crate) use print::{print, tally};
pub(crate) use read::{CitedClaim, rows};
