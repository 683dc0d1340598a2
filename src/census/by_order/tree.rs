//! What the work units of one search share: a tree for its rule, or one for each class of its partner.
//!
//! A partner prunes a search, but each of its classes has an element of its own. So the numbers of an
//! anchor are split: the first classes each get a walk under the paired rule, and the *rest* get one
//! under the rule alone, with the symbols that they share. How many classes are split off is chosen
//! for each anchor, and an anchor with few cofactors is not split at all. A unit makes all these walks
//! for its anchors, so no such choice changes what it yields.

use super::conditions::Conditions;
use super::estimate::{table_limit, term_cost, test_cost};
use super::large::Large;
use super::leaves::MOST_SCREENED;
use super::split::split;
use super::table::PrimeTable;
use crate::arith::Width;
use crate::census::cost;
use crate::census::kind::Family;
use crate::census::rule::Rule;
use crate::control::Control;
use crate::error::Result;

pub(in crate::census) struct Forest {
    /// The rule without its partner.
    pub(super) rule: Rule,
    pub(super) classes: Vec<Tree>,
    /// For the numbers of none of those classes, if there can be any.
    pub(super) rest: Option<Tree>,
    /// The largest prime that counts as small.
    pub(super) root: u64,
    /// An anchor above this has too few cofactors to pay for its signature.
    pub(super) signed_limit: u64,
}

pub(super) struct Tree {
    pub(super) rule: Rule,
    pub(super) table: PrimeTable,
    pub(super) large: Large,
    pub(super) conditions: Conditions,
    /// How many quadratic characters of bases can thin a leaf.
    pub(super) characters: usize,
    /// The cost of one cofactor at a leaf.
    pub(super) term_cost: f64,
    /// The cost of its test alone.
    pub(super) test_cost: f64,
    /// Its place among all the classes of the partner.
    pub(super) place: usize,
}

impl Forest {
    pub(in crate::census) fn new(
        rule: Rule,
        partner: Option<&Family>,
        (low, high): (u128, u128),
        control: &Control,
    ) -> Result<Self> {
        let (classes, rest) = split(&rule, partner, high - low);
        let tree = |(place, rule)| Tree::new(rule, place, (low, high), control);
        let signed_limit = ((high - low).float() / cost::THINNED_TERMS).sqrt() as u64;
        Ok(Self {
            classes: classes.into_iter().map(tree).collect::<Result<_>>()?,
            rest: rest
                .map(|rule| tree((rule.symbols.len(), rule)))
                .transpose()?,
            root: high.isqrt().low(),
            signed_limit: if rule.strong { signed_limit } else { u64::MAX },
            rule,
        })
    }
}

impl Tree {
    fn new(rule: Rule, place: usize, (low, high): (u128, u128), control: &Control) -> Result<Self> {
        let large = Large::new(&rule, high);
        Ok(Self {
            table: PrimeTable::new(&rule, table_limit(&rule, low, high), control)?,
            characters: large.leaf_characters(),
            large,
            conditions: Conditions::new(&rule.symbols, high - low),
            term_cost: term_cost(&rule),
            test_cost: test_cost(&rule),
            place,
            rule,
        })
    }

    /// The cost of a cofactor that is screened for primes above `last_prime`, if that pays.
    #[inline]
    pub(super) fn screened_cost(&self, last_prime: u64) -> Option<f64> {
        if last_prime > MOST_SCREENED {
            return None;
        }
        let share = cost::screened_share(last_prime as u32, self.test_cost);
        let floor = cost::look_up(self.rule.symbols.len());
        (share < 1.0).then_some(floor + (self.term_cost - floor) * share)
    }
}
