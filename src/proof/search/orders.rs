//! The search for one step down: a group modulo n whose order is s q, with s smooth and q prime.
//!
//! Orders are made in rounds, so that their square roots fill the lanes and their small factors come
//! from one long division. Each q that is tested costs the same, so those that gain the most bits
//! go first, and those that gain few wait until better ones have grown scarce.
//!
//! The constants here steer which certificate is found. That is seeded output, so they are fixed for good.

use std::collections::{BTreeSet, HashMap};

use dashu_int::UBig;

use super::discriminants::{Discriminant, Discriminants};
use super::powers::{SquareRoots, first_probable_prime};
use super::quest::Quest;
use super::{cornacchia, smooth};
use crate::arith::{Natural, jacobi};
use crate::error::Result;
use crate::proof::verify::is_above_bound;

// These choose between ways that all end in a proof. They were tuned on an AMD Zen 3 with AVX2, at
// 1024 and 2048 bits, where the time changes little with any of them.

/// A round makes this share of the orders that one prime q takes on average.
const ROUND: f64 = 0.6;
/// The merit that an order needs to be tested, in units of what a step gains on average: at first, and
/// its fall with each round.
const LEAST_MERIT: [f64; 2] = [1.1, 0.15];
/// A search turns back at discriminants that cost so many tests more than those of the search before
/// it, for each order that a prime q takes.
const PATIENCE: f64 = 4.0;
/// A whole step costs about so many tests for each order that a prime q takes.
const STEP_COST: f64 = 5.0;

/// The group that a step works in.
#[derive(Clone, Copy)]
pub(super) enum Group {
    /// The units modulo n, of which there are n - 1.
    Below,
    /// The units of norm 1 in a quadratic extension, of which there are n + 1.
    Above,
    /// A curve with complex multiplication.
    Curve(&'static Discriminant),
}

/// The order s q of a group. If q is 1, then s is not the order but a smooth part of n - 1 that
/// proves n by itself.
pub(super) struct GroupOrder {
    pub(super) group: Group,
    pub(super) s: UBig,
    pub(super) q: UBig,
    /// The bits that the step gains, less those that building it is worth, and more if q is rich.
    merit: f64,
}

pub(super) struct OrderSearch {
    n: UBig,
    /// `None` once n is known to be composite.
    roots: Option<SquareRoots>,
    /// The square roots of prime discriminants.
    known: HashMap<i32, UBig>,
    discriminants: Discriminants,
    /// The cost of the latest discriminant.
    cost: f64,
    rounds: u32,
    /// Orders whose q has not been tested, the best first.
    waiting: Vec<GroupOrder>,
}

impl OrderSearch {
    /// For odd n above 2^64.
    pub(super) fn new(n: &UBig) -> Self {
        Self {
            n: n.clone(),
            roots: SquareRoots::new(n),
            known: HashMap::new(),
            discriminants: Discriminants::default(),
            cost: 0.0,
            rounds: 0,
            waiting: Vec::new(),
        }
    }

    pub(super) fn n(&self) -> &UBig {
        &self.n
    }

    pub(super) fn roots(&self) -> Option<&SquareRoots> {
        self.roots.as_ref()
    }

    /// The square root of a factor of a discriminant that has given an order.
    pub(super) fn root_of(&self, factor: i32) -> &UBig {
        &self.known[&factor]
    }

    pub(super) fn cost(&self) -> f64 {
        self.cost
    }

    /// Records that n is composite.
    pub(super) fn abandon(&mut self) {
        self.roots = None;
    }

    /// The next order with a probable prime q. `None` if n is composite, or if it is better to go
    /// back to the number before, whose search has come to discriminants of the cost `before`.
    pub(super) fn next(
        &mut self,
        before: Option<f64>,
        quest: &Quest,
    ) -> Result<Option<GroupOrder>> {
        // A step gains about as many bits as the bound on the small primes has.
        let reach = f64::from(smooth::bound_bits(self.n.bits()));
        // By Mertens's theorem, one order in this many has a prime q.
        let odds = self.n.bits() as f64 / (1.78 * reach);
        let dearest = before.map_or(f64::INFINITY, |before| before + PATIENCE * odds.max(16.0));
        while self.roots.is_some() {
            let least = reach * (LEAST_MERIT[0] - LEAST_MERIT[1] * f64::from(self.rounds));
            let is_last = self.cost > dearest;
            let worthy = self
                .waiting
                .partition_point(|order| is_last || order.merit >= least);
            let cofactors: Vec<&UBig> = self.waiting[..worthy]
                .iter()
                .map(|order| &order.q)
                .collect();
            if let Some(index) = first_probable_prime(&cofactors, quest)? {
                return Ok(self.waiting.drain(..=index).next_back());
            }
            self.waiting.drain(..worthy);
            if is_last {
                break;
            }
            self.rounds += 1;
            let orders = match self.rounds {
                1 if quest.curves_only => continue,
                1 => vec![(Group::Below, &self.n - 1u8), (Group::Above, &self.n + 1u8)],
                _ => self.curve_orders((ROUND * odds).max(4.0), dearest, quest)?,
            };
            if let Some(enough) = self.enqueue(orders, odds, reach, quest) {
                return Ok(Some(enough));
            }
        }
        Ok(None)
    }

    /// Takes the small factors out of some orders, and queues those whose q is large enough. Returns
    /// n - 1 instead, if so much of it is smooth that no q is needed.
    fn enqueue(
        &mut self,
        orders: Vec<(Group, UBig)>,
        odds: f64,
        reach: f64,
        quest: &Quest,
    ) -> Option<GroupOrder> {
        let (groups, orders): (Vec<Group>, Vec<UBig>) = orders.into_iter().unzip();
        let cofactors =
            smooth::cofactors(&orders, smooth::bound_bits(self.n.bits()), quest.threads);
        for ((group, m), q) in groups.into_iter().zip(orders).zip(cofactors) {
            let s = m / &q;
            let building = match group {
                Group::Below if s.cubic() > self.n => {
                    return Some(GroupOrder {
                        group,
                        s,
                        q: UBig::ONE,
                        merit: 0.0,
                    });
                }
                Group::Below | Group::Above => -reach,
                Group::Curve(discriminant) => {
                    discriminant.root_cost() * reach / (STEP_COST * odds.max(8.0))
                }
            };
            if !s.is_one() && (s.bits() + 4 < q.bits() || is_above_bound(&q, &self.n)) {
                let merit = s.bits() as f64 - building + reach * richness(&q);
                self.waiting.push(GroupOrder { group, s, q, merit });
            }
        }
        self.waiting.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        None
    }

    /// About `count` orders of curves, from the next discriminants, until one costs over `dearest`.
    fn curve_orders(
        &mut self,
        count: f64,
        dearest: f64,
        quest: &Quest,
    ) -> Result<Vec<(Group, UBig)>> {
        let (mut chosen, mut expected) = (Vec::new(), 0.0);
        let mut is_square = HashMap::new();
        while expected < count && self.cost <= dearest {
            quest.control.check()?;
            let discriminant = self.discriminants.advance()?;
            self.cost = discriminant.cost();
            // n is a norm from the principal genus if each factor is a square. It is then the norm
            // of an element with a chance of 1 in the degree.
            let mut factors = discriminant.factors.iter();
            if factors.all(|&f| {
                *is_square
                    .entry(f)
                    .or_insert_with(|| symbol(f, &self.n) == 1)
            }) {
                chosen.push(discriminant);
                expected += discriminant.twists() as f64 / f64::from(discriminant.degree);
            }
        }
        let factors = chosen.iter().flat_map(|discriminant| &discriminant.factors);
        let new: BTreeSet<i32> = factors
            .filter(|f| !self.known.contains_key(f))
            .copied()
            .collect();
        let squares: Vec<UBig> = (new.iter())
            .map(|&f| {
                if f < 0 {
                    &self.n - f.unsigned_abs()
                } else {
                    f.unsigned_abs().into()
                }
            })
            .collect();
        let roots = self
            .roots
            .as_ref()
            .and_then(|roots| roots.of(&squares, quest));
        quest.control.check()?;
        let Some(roots) = roots else {
            self.abandon();
            return Ok(Vec::new());
        };
        self.known.extend(new.into_iter().zip(roots));
        let orders = quest.threads.map(&chosen, |&discriminant| {
            let roots = discriminant.factors.iter().map(|&f| self.root_of(f));
            let root = roots.fold(UBig::ONE, |product, root| product * root % &self.n);
            let orders = cornacchia::curve_orders(&self.n, discriminant.size, root);
            orders.into_iter().map(|m| (Group::Curve(discriminant), m))
        });
        Ok(orders.into_iter().flatten().collect())
    }
}

/// The share of a step that is saved, or lost, by how many cheap curves there are modulo q. That
/// depends most on which of the least discriminants are squares.
fn richness(q: &UBig) -> f64 {
    let weights = [
        (-3, 0.2),
        (-4, 0.16),
        (-8, 0.08),
        (5, 0.1),
        (-7, 0.1),
        (-11, 0.08),
        (13, 0.04),
        (-19, 0.04),
    ];
    weights
        .iter()
        .map(|&(d, weight)| weight * f64::from(symbol(d, q)))
        .sum()
}

/// (d/n) for a prime discriminant d: -4, 8, -8, or the one of +-p that is 1 mod 4.
fn symbol(d: i32, n: &UBig) -> i8 {
    let size = u64::from(d.unsigned_abs());
    match (d, n.rem_word(size)) {
        (-4, 1) | (8, 1 | 7) | (-8, 1 | 3) => 1,
        (-4 | 8 | -8, _) => -1,
        (_, rest) => jacobi(rest, size),
    }
}
