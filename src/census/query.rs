//! What a census is asked: its range, bases and kinds, and the columns and bounds that follow.

use super::column::{Column, Combination};
use super::kind::Kind;
pub(crate) use super::kind::{MAX_BOUND, NARROW_BOUND};
use super::residues::Residues;
use crate::criteria::LucasPair;
use crate::error::{Error, Result};
use crate::names::named;

/// The most bases in one census.
pub(crate) const MAX_BASES: usize = 1000;

/// Where a census gives running counts on the way to its bound.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Steps {
    /// At each power of 10.
    #[default]
    #[cfg_attr(feature = "cli", serde(rename = "10"))]
    Ten,
    /// At each power of 2.
    #[cfg_attr(feature = "cli", serde(rename = "2"))]
    Two,
    /// Nowhere: at the bound only.
    #[cfg_attr(feature = "cli", serde(rename = "none"))]
    None,
}

named!(Steps, "step");
named!(Method, "method");

impl Steps {
    pub(crate) const ALL: &[Self] = &[Self::Ten, Self::Two, Self::None];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ten => "10",
            Self::Two => "2",
            Self::None => "none",
        }
    }
}

/// How a census finds its numbers. The choice never changes a result.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "cli",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Method {
    /// Whichever is estimated to be faster, for each base.
    #[default]
    Auto,
    /// Builds the numbers from their primes. Its cost follows the bound.
    Order,
    /// Sieves the range and tests what is left. Its cost follows the range's width.
    Sieve,
}

impl Method {
    pub(crate) const ALL: &[Self] = &[Self::Auto, Self::Order, Self::Sieve];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Order => "order",
            Self::Sieve => "sieve",
        }
    }
}

/// Everything that a census's result depends on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Query {
    #[cfg_attr(feature = "cli", serde(rename = "from", with = "super::decimal"))]
    pub(crate) low: u128,
    #[cfg_attr(feature = "cli", serde(rename = "to", with = "super::decimal"))]
    pub(crate) high: u128,
    /// Ascending, without repeats.
    #[cfg_attr(feature = "cli", serde(with = "super::decimal::list"))]
    pub(crate) bases: Vec<u64>,
    pub(crate) joint: bool,
    /// The P and Q of the kinds that take them.
    #[cfg_attr(
        feature = "cli",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub(crate) lucas: Option<LucasPair>,
    /// Ascending, without repeats.
    pub(crate) kinds: Vec<Combination>,
    pub(crate) odd: bool,
    pub(crate) factors: Option<u32>,
    #[cfg_attr(
        feature = "cli",
        serde(rename = "mod", default, skip_serializing_if = "Option::is_none")
    )]
    pub(crate) residues: Option<Residues>,
    pub(crate) steps: Steps,
}

impl Query {
    pub(super) fn check(&self) -> Result<()> {
        let Self { low, high, .. } = *self;
        let fault = if high > MAX_BOUND {
            format!("the bound {high} is above the largest, 2^96")
        } else if let Some(kind) = self.kinds.iter().find(|kind| high > kind.max_bound()) {
            format!("the kind {kind} goes up to 2^64, and the bound is {high}")
        } else if low > high {
            format!("the range is empty: it starts at {low}, above its bound {high}")
        } else if let Some(base) = self.bases.iter().find(|&&base| base < 2) {
            format!("{base} cannot be a base: a base is from 2 to 2^64 - 1")
        } else if self.bases.is_empty() || self.bases.len() > MAX_BASES {
            format!(
                "a census takes 1 to {MAX_BASES} bases, not {}",
                self.bases.len()
            )
        } else if self.kinds.is_empty() {
            "a census needs at least one kind".into()
        } else if self.factors == Some(0) {
            "the number of prime factors must be at least 1".into()
        } else if !self.bases.is_sorted_by(|a, b| a < b) || !self.kinds.is_sorted_by(|a, b| a < b) {
            "the bases or the kinds are out of order".into()
        } else if self.lucas.is_some() && !self.kinds.iter().any(|kind| kind.takes_pair()) {
            let taking = Kind::ALL
                .iter()
                .filter(|kind| kind.description().takes_pair);
            let names = Vec::from_iter(taking.map(|kind| kind.name())).join(", ");
            format!(
                "none of the kinds takes the parameters of a Lucas sequence: those that do are {names}"
            )
        } else if self.residues.is_some() && self.kinds.contains(&Kind::Prime.into()) {
            "the kind prime cannot be counted by classes of a modulus".into()
        } else {
            self.kinds.iter().try_for_each(|kind| kind.check())?;
            self.residues.iter().try_for_each(Residues::check)?;
            return self.lucas.map_or(Ok(()), LucasPair::check);
        };
        Err(Error::invalid(fault))
    }

    /// The numbers from 2 up that lie in the range, if any do. A bound of 2^64 or 2^96 is left out, since
    /// it is of no kind: an odd power of b is 1 mod 2^k only for b = 1 mod 2^k.
    pub(super) fn range(&self) -> Option<(u128, u128)> {
        let is_left_out = matches!(self.high, NARROW_BOUND | MAX_BOUND);
        let (low, high) = (self.low.max(2), self.high - u128::from(is_left_out));
        (low <= high).then_some((low, high))
    }

    /// The sets of bases that are each counted on their own.
    pub(super) fn base_sets(&self) -> impl Iterator<Item = &[u64]> {
        self.bases
            .chunks(if self.joint { self.bases.len() } else { 1 })
    }

    /// By kind, then by base.
    pub(crate) fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for &kind in &self.kinds {
            let column = |bases: &[u64]| Column::new(kind, bases, self.lucas);
            match kind.has_bases() {
                true => columns.extend(self.base_sets().map(column)),
                false => columns.push(column(&[])),
            }
        }
        columns
    }

    /// Whether each column can be listed.
    pub(crate) fn check_listable(&self) -> Result<()> {
        match self.kinds.iter().find(|kind| !kind.is_listed()) {
            Some(kind) => Err(Error::invalid(format!(
                "the kind {kind} can be counted, but not listed"
            ))),
            None => Ok(()),
        }
    }

    /// Where the counts are given: the steps strictly inside the range, then its bound.
    pub(crate) fn bounds(&self) -> Vec<u128> {
        let ratio: u128 = match self.steps {
            Steps::Ten => 10,
            Steps::Two => 2,
            Steps::None => return vec![self.high],
        };
        let powers = (0..).map(|exponent| ratio.pow(exponent));
        let inside = powers
            .take_while(|&power| power < self.high)
            .filter(|&power| power > self.low);
        inside.chain([self.high]).collect()
    }
}
