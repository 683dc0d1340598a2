//! The walk over the tree of products of small primes.
//!
//! A node is a product m of small primes in descending order, with the progression that n/m must lie
//! in. It stands for the n = m k whose other small primes are no larger than the last one of m. Those
//! are found in one of two ways:
//!
//! - A *leaf* tests every k of the progression, and keeps an n only if it belongs to this node.
//! - A *branch* tells three cases apart: k = 1; k is a large prime; or k has a largest small prime q,
//!   and n belongs to the child m q.
//!
//! So each n has exactly one path, and no set is needed to remove duplicates.
//!
//! If the number of prime factors is fixed, a branch skips the cases that would miss it. Where two
//! primes are left, it branches on the smaller, which is at most the square root of k.

use std::ops::Range;

use super::estimate::{table_limit, term_cost, test_cost};
use super::large::{Large, LargeQuery};
use super::leaves::{Admitted, LeafTests, MOST_SCREENED, Passed};
use super::orders::{Prime, orders};
use super::table::{Kin, Member, PrimeTable};
use crate::arith::{Progression, Width};
use crate::census::cost;
use crate::census::element::Element;
use crate::census::rule::{Rule, Signature};
use crate::census::unit::Branches;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::word::{Parent, Scratch};
use crate::proof::wide::factors;

/// So many children of a node at most wait to be visited.
const SIFTED_AT_ONCE: usize = 1 << 16;

/// What the work units of one pass share.
pub(in crate::census) struct Tree {
    rule: Rule,
    /// The largest prime that counts as small.
    root: u64,
    table: PrimeTable,
    /// An anchor above this has too few cofactors to pay for its signature.
    signed_limit: u64,
    large: Large,
    admitted: Admitted,
    /// How many quadratic characters can thin a leaf.
    characters: usize,
    /// The cost of one cofactor at a leaf.
    term_cost: f64,
    /// The cost of its test alone.
    test_cost: f64,
}

impl Tree {
    pub(in crate::census) fn new(
        rule: Rule,
        (low, high): (u128, u128),
        control: &Control,
    ) -> Result<Self> {
        let (limit, large) = (table_limit(&rule, low, high), Large::new(&rule, high));
        let signed_limit = ((high - low).float() / cost::THINNED_TERMS).sqrt() as u64;
        Ok(Self {
            root: high.isqrt().low(),
            table: PrimeTable::new(&rule, limit, control)?,
            signed_limit: if rule.strong { signed_limit } else { u64::MAX },
            characters: large.leaf_characters(),
            large,
            admitted: Admitted::new(&rule, high - low),
            term_cost: term_cost(&rule),
            test_cost: test_cost(&rule),
            rule,
        })
    }

    /// The cost of a cofactor that is screened for primes above `last_prime`, if that pays.
    #[inline]
    fn screened_cost(&self, last_prime: u64) -> Option<f64> {
        if last_prime > MOST_SCREENED {
            return None;
        }
        let share = cost::screened_share(last_prime as u32, self.test_cost);
        let cost = cost::LOOK_UP + (self.term_cost - cost::LOOK_UP) * share;
        (share < 1.0).then_some(cost)
    }

    /// Composites of the unit, each once: all that meet the rule, and perhaps a few that do not. So
    /// many units are `sharing` whatever this one factors. The width holds every number of the census.
    pub(in crate::census) fn candidates<W: Width>(
        &self,
        mut unit: Branches,
        sharing: u64,
        control: &Control,
    ) -> Result<Vec<u128>> {
        unit.large &= !self.rule.is_korselt();
        let walk = TreeWalk::<W> {
            tree: self,
            unit,
            sharing,
            control,
            leaves: LeafTests::new(&self.rule, &self.admitted, control),
            alive: Vec::new(),
            scratch: Scratch::default(),
            squared: Vec::new(),
            found: Vec::new(),
        };
        walk.run()
    }
}

/// A product m of small primes, of which `last` is the least.
#[derive(Clone, Copy)]
struct Node<'a, W> {
    m: W,
    last: Last,
    kin: &'a Kin,
    /// Every k that is small enough, and meets the congruences of m's primes.
    cofactors: Progression<W>,
    /// How many primes k has, if the rule fixes their number.
    primes_left: Option<u32>,
}

/// The last prime of a node, as its [`Member`] describes it. It may lie beyond the table.
#[derive(Clone, Copy)]
struct Last {
    p: u64,
    followers: u32,
    reach: u64,
}

impl From<Member> for Last {
    fn from(member: Member) -> Self {
        Self {
            p: member.p.into(),
            followers: member.followers,
            reach: member.reach,
        }
    }
}

struct TreeWalk<'a, W> {
    tree: &'a Tree,
    unit: Branches,
    sharing: u64,
    control: &'a Control,
    leaves: LeafTests<'a, W>,
    /// The children yet to be visited, of all nodes on the path.
    alive: Vec<(usize, u64)>,
    scratch: Scratch,
    /// The numbers whose squares wait for their test.
    squared: Vec<W>,
    found: Vec<u128>,
}

impl<W: Width> TreeWalk<'_, W> {
    fn run(mut self) -> Result<Vec<u128>> {
        let (tree, (low, high)) = (self.tree, self.unit.anchors);
        let primes_left = tree.rule.factors.map(|factors| factors - 1);
        for (kin, member) in tree.table.between(low, high) {
            let last = Last::from(member);
            if let Some(mut cofactors) = self.anchor(last.p, member.order.into(), member.sign) {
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
        let (low, signed) = (low.max(tree.table.limit + 1), high.min(tree.signed_limit));
        let unsigned = Rule {
            strong: false,
            ..tree.rule.clone()
        };
        for (rule, low, high) in [
            (&tree.rule, low, signed),
            (&unsigned, low.max(signed + 1), high),
        ] {
            for primes in orders(rule, low, high, self.control.cpu()) {
                self.control.check()?;
                for anchor in primes {
                    self.visit_beyond_the_table(anchor, primes_left)?;
                }
                self.settle_leaves();
            }
        }
        self.leaves.finish()?;
        self.settle_leaves();
        self.found.retain(|&n| tree.rule.owns(n));
        Ok(self.found)
    }

    /// Keeps those of the cofactors that have passed so far which belong to their leaves.
    ///
    /// Every anchor p passes its own leaf's test as the cofactor p, which is made only mod p. So a square
    /// k^2 is tested again, in lanes.
    fn settle_leaves(&mut self) {
        let rule = &self.tree.rule;
        for passed in self.leaves.take_passed() {
            if self.belongs(&passed) {
                match self.has_bases() && passed.k.checked_mul(&passed.k) == Some(passed.n) {
                    true => self.squared.push(passed.k),
                    false => self.found.push(passed.n.wide()),
                }
            }
        }
        let squares = Vec::from_iter(self.squared.drain(..).map(|k| k * k));
        let exponents = Vec::from_iter(squares.iter().map(|&n| rule.exponent(n)));
        if !squares.is_empty() {
            let hits = rule.element.hits(self.control.cpu(), &squares, &exponents);
            (self.found).extend(hits.into_iter().map(|i| squares[i].wide()));
        }
    }

    fn has_bases(&self) -> bool {
        matches!(self.tree.rule.element, Element::Bases(_))
    }

    /// The table lacks some children of such an anchor, so it is a leaf, unless it needs only those up to
    /// the square root of its cofactors.
    fn visit_beyond_the_table(&mut self, anchor: Prime, primes_left: Option<u32>) -> Result<()> {
        let (table, Prime { p, order, .. }) = (&self.tree.table, anchor);
        let (m, sign) = (W::from(p), anchor.sign * self.tree.rule.sign);
        let Some(cofactors) = self.anchor(p, order, sign) else {
            return Ok(());
        };
        let signature = (p <= self.tree.signed_limit).then_some(anchor.signature);
        if primes_left == Some(2)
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

    /// The cofactors of a prime: they are e s(p) mod l(p), but not 1 itself. Under Korselt's criterion
    /// they are above p, since p - e divides k - 1 and p does not repeat.
    fn anchor(&self, p: u64, order: u64, sign: i8) -> Option<Progression<W>> {
        let step = W::from(self.tree.rule.step(order));
        let least = if self.tree.rule.is_korselt() {
            p + 1
        } else {
            2
        };
        let most = W::cut(self.unit.range.1) / p.into();
        Progression::new(step.plus(sign), step, least.into(), most)
    }

    /// Drops the cofactors that are too small for this unit.
    #[inline]
    fn in_range(&self, m: W, k: Progression<W>) -> Option<Progression<W>> {
        let low = W::cut(self.unit.range.0);
        let least = if m >= low { W::ONE } else { low.div_ceil(m) };
        let floor = if self.unit.smooth {
            1
        } else {
            self.tree.root + 1
        };
        k.at_least(least.max(floor.into()))
    }

    fn visit(&mut self, node: Node<W>) -> Result<()> {
        let Some(wanted) = self.in_range(node.m, node.cofactors) else {
            return Ok(());
        };
        let screened = self
            .tree
            .screened_cost(node.last.p)
            .filter(|_| !self.may_have_large(&node));
        let each = screened.unwrap_or(self.tree.term_cost);
        let as_leaf = cost::leaf(wanted.len().float(), each, self.tree.characters);
        // Most nodes are leaves however few their children, which need not then be counted.
        let children = cost::branching_pays(as_leaf, 0).then(|| self.count_children(&node));
        match children.filter(|&children| cost::branching_pays(as_leaf, children)) {
            Some(children) => self.branch(node, wanted, children),
            None => {
                let last = (node.last.p, Some(&node.kin.signature));
                self.leaf(node.m, last, wanted, screened.is_some())
            }
        }
    }

    /// Has the cofactors of m tested. Its last prime comes with its signature, if that is known.
    #[inline(always)]
    fn leaf(
        &mut self,
        m: W,
        (last_prime, signature): (u64, Option<&Signature>),
        wanted: Progression<W>,
        screens: bool,
    ) -> Result<()> {
        let thins = self.tree.characters > 0 && wanted.len().float() >= cost::THINNED_TERMS;
        match signature.filter(|_| thins) {
            Some(&signature) => self.thinned_leaf(m, (last_prime, signature), wanted, screens),
            None => self.leaves.add(m, last_prime, wanted, screens),
        }
    }

    /// Leaves out the cofactors whose quadratic characters do not fit the signature.
    #[inline(never)]
    fn thinned_leaf(
        &mut self,
        m: W,
        (last_prime, signature): (u64, Signature),
        wanted: Progression<W>,
        screens: bool,
    ) -> Result<()> {
        let take = |from, offsets: &[u64]| {
            let each = offsets.iter().map(|&offset| W::cut(from) + offset.into());
            self.leaves
                .add_each(m, last_prime, (each, wanted.most), screens)
        };
        (self.tree.large).cofactors(signature, wanted.cast(), self.tree.test_cost, take)
    }

    fn may_have_large(&self, node: &Node<W>) -> bool {
        self.unit.large && node.cofactors.most > self.tree.root.into()
    }

    /// A node's cofactors go up to `most`. If none can have a large prime, each is also a product of the
    /// primes that may follow the last one.
    #[inline]
    fn largest_cofactor(&self, most: W, last: Last, primes_left: Option<u32>) -> W {
        if self.unit.large && primes_left != Some(0) && most > self.tree.root.into() {
            return most;
        }
        let by_count = primes_left.map_or(most, |left| W::from(last.p).saturating_pow(left));
        let reach = if last.reach == u64::MAX {
            W::MAX
        } else {
            last.reach.into()
        };
        most.min(reach).min(by_count)
    }

    /// How many primes may follow the node's last one and still leave room for the rest of k.
    fn count_children(&self, node: &Node<W>) -> usize {
        let least_rest = if self.unit.smooth { 1 } else { self.tree.root };
        let room = (node.cofactors.most / least_rest.into()).capped();
        let room = match node.primes_left {
            Some(1) => 0,
            Some(2) => room.min(node.cofactors.most.isqrt().low()),
            _ => room,
        };
        let followers = &self.tree.table.members[node.kin.places.start as usize..];
        let followers = &followers[..node.last.followers as usize];
        match node.last.p <= room {
            true => followers.len(),
            false => followers.partition_point(|q| u64::from(q.p) <= room),
        }
    }

    /// The three cases of a cofactor: 1, a large prime, or a multiple of a child's prime.
    fn branch(&mut self, node: Node<W>, wanted: Progression<W>, children: usize) -> Result<()> {
        self.control.check()?;
        if wanted.first == W::ONE {
            self.found.push(node.m.wide());
        }
        if self.may_have_large(&node) && node.primes_left.is_none_or(|left| left == 1) {
            self.offer_large_primes(&node, wanted)?;
        }
        if node.primes_left != Some(1) {
            let start = node.kin.places.start as usize;
            let mut groups = (start..start + children).step_by(SIFTED_AT_ONCE);
            return groups.try_for_each(|from| {
                self.visit_children(&node, from..(start + children).min(from + SIFTED_AT_ONCE))
            });
        }
        let most = wanted.most.min(node.last.p.into());
        match Progression::new(wanted.first, wanted.step, 2.into(), most) {
            Some(small) => self.leaves.add(node.m, node.last.p, small, false),
            None => Ok(()),
        }
    }

    /// A node that has room for a large prime is below the square root of the bound, so it fits a word.
    fn offer_large_primes(&mut self, node: &Node<W>, k: Progression<W>) -> Result<()> {
        if let Some(candidates) = k.at_least((self.tree.root + 1).into()) {
            let query = LargeQuery {
                m: node.m.low(),
                signature: node.kin.signature,
                candidates: candidates.cast(),
                sharing: self.sharing,
            };
            let primes = self.tree.large.primes(query, self.control)?;
            self.found.extend(primes.iter().map(|p| node.m.wide() * p));
        }
        Ok(())
    }

    /// The children at these places of the table.
    fn visit_children(&mut self, node: &Node<W>, places: Range<usize>) -> Result<()> {
        let Node {
            m,
            kin,
            cofactors: k,
            ..
        } = *node;
        let parent = Parent {
            m: m.wide(),
            residue: (k.first % k.step).low(),
            // A step above 2^64 needs an m above 2^63, which leaves one cofactor and so no branch.
            modulus: k.step.narrow().expect("a branch has several cofactors"),
            most: k.most.wide(),
        };
        let primes_left = node.primes_left.map(|left| left - 1);
        let (cpu, below) = (self.control.cpu(), self.alive.len());
        let table = &self.tree.table;
        table
            .children
            .sift(cpu, parent, places, &mut self.scratch, &mut self.alive);
        for place in below..self.alive.len() {
            let (index, residue) = self.alive[place];
            let child = table.members[index];
            let q = W::from(child.p.into());
            // The larger of two last primes is from q up to the last one of m, or large.
            let (least, last) = if primes_left == Some(1) {
                (q, node.last)
            } else {
                (W::ONE, child.into())
            };
            let most = self.largest_cofactor(k.most / q, last, primes_left);
            let divided = Progression::new(residue.into(), k.step, least, most);
            // q = s(q) mod l(q), so m q k = e is m k = e s(q).
            if let Some(cofactors) =
                divided.and_then(|k| k.refine(m, child.sign, child.order.into()))
            {
                self.visit(Node {
                    m: m * q,
                    last,
                    kin,
                    cofactors,
                    primes_left,
                })?;
            }
        }
        self.alive.truncate(below);
        Ok(())
    }

    /// Whether n belongs to this unit, and to the leaf that tested it.
    fn belongs(&self, &Passed { n, k, last_prime }: &Passed<W>) -> bool {
        let (rule, last_prime) = (&self.tree.rule, W::from(last_prime));
        if k <= last_prime && !rule.is_korselt() {
            return self.unit.smooth;
        }
        let mut primes = factors(k);
        // The definition would see this too, but only after factoring n.
        let divides = |&p: &W| rule.exponent(n) % rule.exponent(p) == W::ZERO;
        if rule.is_korselt() && !primes.iter().all(divides) {
            return false;
        }
        let large = primes.pop_if(|p| *p > self.tree.root.into()).is_some();
        let wanted = if large {
            self.unit.large
        } else {
            self.unit.smooth
        };
        wanted && primes.last().is_none_or(|&p| p <= last_prime)
    }
}
