//! The passes of a census: one search for each family, and the columns that it fills.
//!
//! A search may offer too much, but never too little: the definitions have the last word.

use super::column::Column;
use super::kind::Family;
use super::query::Query;
use super::residues::Residues;
use super::rule::Rule;
use super::unit::Hit;
use crate::census::exact::factors;

/// One search, and the columns that it alone fills.
#[derive(Debug, Clone)]
pub(super) struct Pass {
    pub(super) family: Family,
    /// A second family that has all the numbers of all its columns. It only prunes the search.
    pub(super) partner: Option<Family>,
    /// Whether all its kinds are strong ones.
    strong: bool,
    /// Whether a column can hold an even number.
    pub(super) even: bool,
    pub(super) columns: Vec<(u16, Column)>,
    factors: Option<u32>,
    residues: Option<Residues>,
}

/// The passes of a query, in the order of their first columns. Stored plans rest on that order.
pub(super) fn passes(query: &Query) -> Vec<Pass> {
    let columns = query.columns();
    let singles = &columns[..columns.partition_point(|column| column.kind.is_single())];
    let mut passes: Vec<Pass> = Vec::new();
    for (index, column) in (0..).zip(&columns) {
        let ((family, is_strong), partner) = (column.lead(singles), column.partner());
        // A combination takes a search of its own before it would cost another its partner.
        let is_free = |pass: &Pass| {
            column.kind.is_single() || pass.partner.is_none() || pass.partner == partner
        };
        let place = passes
            .iter()
            .position(|pass| pass.family == family && is_free(pass));
        let place = place.unwrap_or_else(|| {
            passes.push(Pass {
                family,
                partner: partner.clone(),
                strong: true,
                even: false,
                columns: Vec::new(),
                factors: query.factors,
                residues: query.residues.clone(),
            });
            passes.len() - 1
        });
        let pass = &mut passes[place];
        pass.partner.take_if(|own| partner.as_ref() != Some(own));
        pass.strong &= is_strong;
        pass.even |= column.may_be_even() && !query.odd;
        pass.columns.push((index, column.clone()));
    }
    passes
}

impl Pass {
    /// The rule of each class of its family.
    pub(super) fn rules(&self) -> Vec<Rule> {
        let narrowed = |rule| Rule {
            factors: self.factors,
            residues: self.residues.clone(),
            ..rule
        };
        Vec::from_iter(
            Rule::all(&self.family, self.strong, self.even)
                .into_iter()
                .map(narrowed),
        )
    }

    /// Appends a hit for each of this pass's columns that the composite n belongs in.
    pub(super) fn classify(&self, n: u128, hits: &mut Vec<Hit>) {
        if n.is_multiple_of(2) && !self.even
            || self.residues.as_ref().is_some_and(|kept| !kept.hold(n))
        {
            return;
        }
        let before = hits.len();
        let passed = self.columns.iter().filter(|(_, column)| column.holds(n));
        hits.extend(passed.map(|&(column, _)| Hit::new(n, column)));
        if hits.len() > before && !self.keeps(|| factors(n).len()) {
            hits.truncate(before);
        }
    }

    /// Whether a number with so many prime factors is wanted.
    pub(super) fn keeps(&self, factors: impl FnOnce() -> usize) -> bool {
        self.factors
            .is_none_or(|wanted| factors() == wanted as usize)
    }
}
