//! Deals the anchors of a unit out to the trees of its forest, and starts the walk of each.
//!
//! An anchor in a tree's table is the root of a whole tree. One beyond the table has so few cofactors
//! that it is nearly always a leaf. Most anchors are of that kind.

use super::orders::{Prime, Sieving, orders, with_ranks};
use super::tree::Forest;
use super::walk::{Last, Node, TreeWalk, by_rank};
use crate::arith::{Progression, Width};
use crate::census::cost;
use crate::census::rule::Rule;
use crate::census::unit::Branches;
use crate::control::Control;
use crate::error::Result;

impl Forest {
    /// Composites of the unit, each once: all that meet the rule and its partner, and perhaps a few that
    /// do not. So many units are `sharing` whatever this one factors. The width holds every number of the
    /// census.
    pub(in crate::census) fn candidates<W: Width>(
        &self,
        unit: Branches,
        sharing: u64,
        control: &Control,
    ) -> Result<Vec<u128>> {
        let Some(first) = self.rest.iter().chain(&self.classes).next() else {
            return Ok(Vec::new());
        };
        let mut found = TreeWalk::<W>::new(self, first, unit, sharing, control).run()?;
        found.retain(|&n| self.rule.owns(n));
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}

impl<W: Width> TreeWalk<'_, W> {
    /// A number may come more than once, from the walks of several classes.
    fn run(mut self) -> Result<Vec<u128>> {
        let (forest, (low, high)) = (self.forest, self.unit.anchors);
        let trees = || forest.classes.iter().chain(&forest.rest);
        for tree in trees() {
            (self.tree, self.symbols) = (tree, tree.rule.symbols.len());
            for (kin, member) in tree.table.between(low, high) {
                let (last, primes_left) = (Last::from(member), self.primes_after_anchor());
                let rank = (member.rank.0.into(), member.rank.1);
                if let Some(mut cofactors) =
                    self.anchor(last.p, (member.order.into(), member.sign), rank)
                {
                    cofactors.most = self.largest_cofactor(cofactors.most, last, primes_left);
                    self.visit(Node {
                        m: last.p.into(),
                        last,
                        kin,
                        cofactors,
                        primes_left,
                    })?;
                }
            }
        }
        let low = low.max(
            trees()
                .map(|tree| tree.table.limit + 1)
                .min()
                .unwrap_or(low),
        );
        let signed = high.min(forest.signed_limit);
        let unsigned = Rule {
            strong: false,
            ..forest.rule.clone()
        };
        let sieving = Sieving::new(if forest.classes.is_empty() { 0 } else { high });
        for (rule, low, high) in [
            (&forest.rule, low, signed),
            (&unsigned, low.max(signed + 1), high),
        ] {
            for primes in orders(rule, low, high, self.control.cpu()) {
                self.control.check()?;
                self.visit_beyond_the_tables(primes, &sieving)?;
                self.settle_leaves();
            }
        }
        self.leaves.finish()?;
        self.settle_leaves();
        Ok(self.found)
    }

    fn primes_after_anchor(&self) -> Option<u32> {
        self.forest.rule.factors.map(|factors| factors - 1)
    }

    /// Visits each anchor in each tree whose table lacks it, as far as its classes are split off.
    fn visit_beyond_the_tables(&mut self, anchors: Vec<Prime>, sieving: &Sieving) -> Result<()> {
        let forest = self.forest;
        let splits = Vec::from_iter(anchors.iter().map(|anchor| self.classes_to_split(anchor)));
        for tree in &forest.classes {
            (self.tree, self.symbols) = (tree, tree.rule.symbols.len());
            let own = anchors
                .iter()
                .zip(&splits)
                .filter(|&(anchor, &split)| anchor.p > tree.table.limit && split > tree.place);
            let own = own.map(|(&anchor, _)| anchor).collect();
            for anchor in with_ranks(&tree.rule, own, sieving, self.control.cpu()) {
                self.visit_beyond_the_table(anchor)?;
            }
        }
        for (anchor, split) in anchors.into_iter().zip(splits) {
            (self.tree, self.symbols) = match &forest.rest {
                Some(rest) if anchor.p > rest.table.limit => (rest, split.min(rest.place)),
                // Without its partner and its symbols, any tree has the rule itself.
                None if split == 0 => (&forest.classes[0], 0),
                _ => continue,
            };
            self.visit_beyond_the_table(anchor)?;
        }
        Ok(())
    }

    /// How many of the partner's classes get a walk of their own at this anchor. All do where a tree has
    /// it in its table, or where they leave no rest and the split pays at all.
    #[inline]
    fn classes_to_split(&self, anchor: &Prime) -> usize {
        let Forest { classes, rest, .. } = self.forest;
        if classes.is_empty()
            && rest
                .as_ref()
                .is_some_and(|rest| rest.rule.symbols.len() == self.forest.rule.symbols.len())
            || classes
                .iter()
                .chain(rest)
                .any(|tree| anchor.p <= tree.table.limit)
        {
            return usize::MAX;
        }
        let (low, high) = self.unit.range;
        let terms = (high - low.min(high)).float()
            / anchor.p as f64
            / self.forest.rule.step(anchor.order) as f64;
        match cost::classes_that_pay(terms) {
            1.. if rest.is_none() => usize::MAX,
            count => count,
        }
    }

    /// The table lacks some children of such an anchor, so it is a leaf, unless it needs only those up to
    /// the square root of its cofactors.
    fn visit_beyond_the_table(&mut self, anchor: Prime) -> Result<()> {
        let primes_left = self.primes_after_anchor();
        let (table, Prime { p, order, .. }) = (&self.tree.table, anchor);
        let (m, sign) = (W::from(p), anchor.sign * self.tree.rule.sign);
        let Some(cofactors) = self.anchor(p, (order, sign), anchor.rank) else {
            return Ok(());
        };
        let signature = (p <= self.forest.signed_limit).then_some(anchor.signature);
        // The table has only the primes that the whole of its rule allows.
        let is_whole = self.symbols == self.tree.rule.symbols.len()
            && (self.tree.rule.partner.is_none() || anchor.rank.0 > 1);
        if primes_left == Some(2)
            && is_whole
            && cofactors.most.isqrt() <= table.limit.into()
            && let Some(kin) = signature.and_then(|signature| table.kin(signature))
        {
            let (followers, reach) = (kin.places.len() as u32, u64::MAX);
            return self.visit(Node {
                m,
                last: Last {
                    p,
                    followers,
                    reach,
                },
                kin,
                cofactors,
                primes_left,
            });
        }
        let mut wanted = self.in_range(m, cofactors);
        // The cofactor p would pass every base, so it goes straight to the test of squares.
        if self.has_bases() && wanted.is_some_and(|wanted| wanted.first == m) {
            self.squared.push(m);
            wanted = wanted.and_then(|wanted| wanted.at_least(m + W::ONE));
        }
        match wanted {
            Some(wanted) => self.leaf(m, (p, signature.as_ref()), wanted, false),
            None => Ok(()),
        }
    }

    /// The cofactors of a prime: they are e s(p) mod l(p), but not 1 itself, and the same for the rank.
    /// Under Korselt's criterion
    /// they are above p, since p - e divides k - 1 and p does not repeat.
    fn anchor(&self, p: u64, (order, sign): (u64, i8), rank: (u64, i8)) -> Option<Progression<W>> {
        let step = W::from(self.tree.rule.step(order));
        let least = if self.tree.rule.is_korselt() {
            p + 1
        } else {
            2
        };
        let most = W::cut(self.unit.range.1) / p.into();
        by_rank(
            Progression::new(step.plus(sign), step, least.into(), most)?,
            W::ONE,
            rank,
        )
    }
}
