//! What one row of a table asserts.

use std::fmt;

use crate::census::{Column, Residues};

/// The numbers that a count is about.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sequence {
    pub(crate) column: Column,
    /// Whether even numbers are left out. It is `false` for a kind that has none to leave out.
    pub(crate) odd: bool,
    /// The number of prime factors, with multiplicity.
    pub(crate) factors: Option<u32>,
    pub(crate) residues: Option<Residues>,
}

impl Sequence {
    /// Two descriptions of the same numbers give equal values, whether or not they state an `odd` that
    /// changes nothing.
    pub(crate) fn new(column: Column, odd: bool, factors: Option<u32>) -> Self {
        let has_evens = column.may_be_even();
        Self {
            column,
            odd: odd && has_evens,
            factors,
            residues: None,
        }
    }
}

/// A statement that can be recomputed. It prints as the question, without the figure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Claim {
    /// The series has `count` members from `from` to `bound`.
    Count {
        series: Sequence,
        from: u128,
        bound: u128,
        count: u128,
    },
    /// `n` is the least odd composite that Miller-Rabin with these bases calls prime.
    FirstFailure { bases: Vec<u64>, n: u128 },
    /// Miller-Rabin with these bases calls no composite under `below` prime.
    Holds { bases: Vec<u64>, below: u128 },
}

impl Claim {
    /// The count or the first failure that is claimed.
    pub(crate) fn figure(&self) -> Option<u128> {
        match *self {
            Self::Count { count, .. } => Some(count),
            Self::FirstFailure { n, .. } => Some(n),
            Self::Holds { .. } => None,
        }
    }

    pub(super) fn has_bases(&self) -> bool {
        !matches!(self, Self::Count { series, .. } if series.column.bases.is_empty())
    }

    /// The largest number that the claim says anything about.
    pub(crate) fn reach(&self) -> u128 {
        match *self {
            Self::Count { bound, .. } => bound,
            Self::FirstFailure { n, .. } => n,
            Self::Holds { below, .. } => below.saturating_sub(1),
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spaced = |bases: &[u64]| bases.iter().map(|b| format!(" {b}")).collect::<String>();
        match self {
            Self::Count {
                series,
                from,
                bound,
                ..
            } => {
                let odd = if series.odd { "odd " } else { "" };
                write!(f, "{odd}{}", series.column)?;
                match series.factors {
                    Some(1) => write!(f, " with 1 factor")?,
                    Some(factors) => write!(f, " with {factors} factors")?,
                    None => {}
                }
                if let Some(kept) = &series.residues {
                    write!(f, " mod {kept}")?;
                }
                if *from > 1 {
                    write!(f, " from {}", short_form(*from))?;
                }
                write!(f, " to {}", short_form(*bound))
            }
            Self::FirstFailure { bases, .. } => write!(f, "first failure of{}", spaced(bases)),
            Self::Holds { bases, below } => {
                let below = short_form(*below);
                write!(f, "first failure of{} below {below}", spaced(bases))
            }
        }
    }
}

/// A bound as tables print it: `10^9`, `25*10^9`, `2^32`, or else its digits.
pub(crate) fn short_form(bound: u128) -> String {
    let digits = bound.to_string();
    let head = digits.trim_end_matches('0');
    match (head, digits.len() - head.len()) {
        ("1", zeros @ 3..) => format!("10^{zeros}"),
        (_, zeros @ 6..) => format!("{head}*10^{zeros}"),
        _ if bound > 1000 && bound.is_power_of_two() => format!("2^{}", bound.ilog2()),
        _ => digits,
    }
}
