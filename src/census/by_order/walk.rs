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

use super::large::LargeQuery;
use super::leaves::{LeafTests, Passed};
use super::table::{Kin, Member};
use super::tree::{Forest, Tree};
use crate::arith::{Progression, Width, gcd_wide};
use crate::census::cost;
use crate::census::exact::{factors, is_prime};
use crate::census::rule::Signature;
use crate::census::unit::Branches;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::word::{Parent, Scratch};

/// So many children of a node at most wait to be visited.
const SIFTED_AT_ONCE: usize = 1 << 16;

/// A product m of small primes, of which `last` is the least.
#[derive(Clone, Copy)]
pub(super) struct Node<'a, W> {
    pub(super) m: W,
    pub(super) last: Last,
    pub(super) kin: &'a Kin,
    /// Every k that is small enough, and meets the congruences of m's primes.
    pub(super) cofactors: Progression<W>,
    /// How many primes k has, if the rule fixes their number.
    pub(super) primes_left: Option<u32>,
}

/// The last prime of a node, as its [`Member`] describes it. It may lie beyond the table.
#[derive(Clone, Copy)]
pub(super) struct Last {
    pub(super) p: u64,
    pub(super) followers: u32,
    pub(super) reach: u64,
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

pub(super) struct TreeWalk<'a, W> {
    pub(super) forest: &'a Forest,
    /// The tree at hand, and how many of its rule's symbols the wanted n have.
    pub(super) tree: &'a Tree,
    pub(super) symbols: usize,
    pub(super) unit: Branches,
    sharing: u64,
    pub(super) control: &'a Control,
    pub(super) leaves: LeafTests<'a, W>,
    /// The children yet to be visited, of all nodes on the path.
    alive: Vec<(usize, u64)>,
    scratch: Scratch,
    /// The numbers whose squares wait for their test.
    pub(super) squared: Vec<W>,
    pub(super) found: Vec<u128>,
}

impl<'a, W: Width> TreeWalk<'a, W> {
    pub(super) fn new(
        forest: &'a Forest,
        tree: &'a Tree,
        mut unit: Branches,
        sharing: u64,
        control: &'a Control,
    ) -> Self {
        unit.large &= tree.rule.may_have_large_prime();
        Self {
            forest,
            tree,
            symbols: 0,
            unit,
            sharing,
            control,
            leaves: LeafTests::new(&forest.rule, control),
            alive: Vec::new(),
            scratch: Scratch::default(),
            squared: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Keeps those of the cofactors that have passed so far which belong to their leaves.
    ///
    /// Every anchor p passes its own leaf's test as the cofactor p, which is made only mod p. So a square
    /// k^2 is tested again, in lanes.
    pub(super) fn settle_leaves(&mut self) {
        let rule = &self.forest.rule;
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

    pub(super) fn has_bases(&self) -> bool {
        !self.forest.rule.element.bases().is_empty()
    }

    /// Drops the cofactors that are too small for this unit.
    #[inline]
    pub(super) fn in_range(&self, m: W, k: Progression<W>) -> Option<Progression<W>> {
        let low = W::cut(self.unit.range.0);
        let least = if m >= low { W::ONE } else { low.div_ceil(m) };
        let floor = if self.unit.smooth {
            1
        } else {
            self.forest.root + 1
        };
        k.at_least(least.max(floor.into()))
    }

    pub(super) fn visit(&mut self, node: Node<W>) -> Result<()> {
        let Some(wanted) = self.in_range(node.m, node.cofactors) else {
            return Ok(());
        };
        let screened = self
            .tree
            .screened_cost(node.last.p)
            .filter(|_| !self.may_have_large(&node));
        let each = screened.unwrap_or(self.tree.term_cost);
        let terms = match self.in_classes(node.m, wanted) {
            Some(parts) if parts.is_empty() => return Ok(()),
            Some(parts) => parts.iter().map(|part| part.len().float()).sum(),
            None => wanted.len().float(),
        };
        let as_leaf = self.leaf_cost(terms, each).0;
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

    /// The cofactors of each wanted class, if there are such classes and it pays to tell them apart.
    #[inline]
    fn in_classes(&self, m: W, k: Progression<W>) -> Option<Vec<Progression<W>>> {
        let kept = self.tree.rule.residues.as_ref()?;
        cost::classes_pay(k.len().float(), kept.classes.len()).then(|| kept.split(m, k).collect())
    }

    /// What a leaf costs, and whether it takes its cofactors off a wheel.
    #[inline]
    fn leaf_cost(&self, terms: f64, each: f64) -> (f64, bool) {
        let symbols = if self.has_bases() { self.symbols } else { 0 };
        cost::leaf(
            terms,
            (each, self.tree.test_cost),
            (self.tree.characters, symbols),
        )
    }

    /// Has the cofactors of m tested. Its last prime comes with its signature, if that is known.
    #[inline(always)]
    pub(super) fn leaf(
        &mut self,
        m: W,
        last: (u64, Option<&Signature>),
        wanted: Progression<W>,
        screens: bool,
    ) -> Result<()> {
        match self.in_classes(m, wanted) {
            Some(parts) => {
                (parts.into_iter()).try_for_each(|part| self.test_all(m, last, part, screens))
            }
            None => self.test_all(m, last, wanted, screens),
        }
    }

    #[inline]
    fn test_all(
        &mut self,
        m: W,
        (last_prime, signature): (u64, Option<&Signature>),
        wanted: Progression<W>,
        screens: bool,
    ) -> Result<()> {
        let (tree, symbols) = (self.tree, self.symbols);
        let has_wheel =
            tree.characters + symbols > 0 && self.leaf_cost(wanted.len().float(), tree.term_cost).1;
        let Some(&signature) = signature.filter(|_| has_wheel) else {
            return (self.leaves).add(
                (m, last_prime),
                wanted,
                screens,
                (&tree.conditions, symbols),
            );
        };
        let take = |from, offsets: &[u64]| {
            let each = offsets.iter().map(|&offset| W::cut(from) + offset.into());
            self.leaves
                .add_each((m, last_prime), (each, wanted.most), screens)?;
            self.control.check()
        };
        (tree.large).cofactors(
            (m.wide(), signature, symbols),
            wanted.cast(),
            tree.test_cost,
            take,
        )
    }

    fn may_have_large(&self, node: &Node<W>) -> bool {
        self.unit.large && node.cofactors.most > self.forest.root.into()
    }

    /// A node's cofactors go up to `most`. If none can have a large prime, each is also a product of the
    /// primes that may follow the last one.
    #[inline]
    pub(super) fn largest_cofactor(&self, most: W, last: Last, primes_left: Option<u32>) -> W {
        if self.unit.large && primes_left != Some(0) && most > self.forest.root.into() {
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
        let least_rest = if self.unit.smooth {
            1
        } else {
            self.forest.root
        };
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
            Some(small) => self.leaf(node.m, (node.last.p, None), small, false),
            None => Ok(()),
        }
    }

    /// A node that has room for a large prime is below the square root of the bound, so it fits a word.
    fn offer_large_primes(&mut self, node: &Node<W>, k: Progression<W>) -> Result<()> {
        let Some(all) = k.at_least((self.forest.root + 1).into()) else {
            return Ok(());
        };
        let candidates: Progression = match self.in_classes(node.m, all).as_deref() {
            Some([]) => return Ok(()),
            Some([only]) if only.step.narrow().is_some() => only.cast(),
            _ => all.cast(),
        };
        // A wanted class can give all the terms a common factor. Then only the first can be prime.
        let primes = if gcd_wide(candidates.first, candidates.step) > 1 {
            Vec::from_iter(Some(candidates.first).filter(|&first| is_prime(first)))
        } else {
            let query = LargeQuery {
                m: node.m.low(),
                signature: node.kin.signature,
                candidates,
                sharing: self.sharing,
            };
            self.tree.large.primes(query, self.control)?
        };
        self.found.extend(primes.iter().map(|p| node.m.wide() * p));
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
            // The step is at most m^2, and in a branch it is below X/m. So it is below X^(2/3).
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
            let refined = divided.and_then(|k| k.refine(m, child.sign, child.order.into()));
            if let Some(cofactors) =
                refined.and_then(|k| by_rank(k, m, (child.rank.0.into(), child.rank.1)))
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
        let (rule, last_prime) = (&self.forest.rule, W::from(last_prime));
        if k <= last_prime && !rule.is_korselt() {
            return self.unit.smooth;
        }
        let mut primes = factors(k);
        // The definition would see this too, but only after factoring n.
        let divides = |&p: &W| rule.exponent(n) % rule.exponent(p) == W::ZERO;
        if rule.is_korselt() && !primes.iter().all(divides) {
            return false;
        }
        let large = primes.pop_if(|p| *p > self.forest.root.into()).is_some();
        let wanted = if large {
            self.unit.large
        } else {
            self.unit.smooth
        };
        wanted && primes.last().is_none_or(|&p| p <= last_prime)
    }
}

/// The k with m k = `sign` mod the rank.
#[inline]
pub(super) fn by_rank<W: Width>(
    k: Progression<W>,
    m: W,
    (rank, sign): (u64, i8),
) -> Option<Progression<W>> {
    if rank == 1 {
        Some(k)
    } else {
        k.refine(m, sign, rank)
    }
}
