//! Estimates what the trees of a census's anchors will cost, so that work units come out alike.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::large::{
    Base, PossibleOrder, Way, by_thinning, character_share, choose, divisors, leaf_characters,
    of_order, symbol_share,
};
use super::orders::{Prime, orders};
use super::outliers::outliers;
use super::split::split;
use super::table::repeating;
use crate::arith::{Progression, Width, gcd};
use crate::census::cost::{self, ANCHOR, BRANCH, CHILD, OVERHEAD, TEST};
use crate::census::element::Element;
use crate::census::kind::Family;
use crate::census::rule::Rule;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::Cpu;
use crate::parallel;

/// A node m with step L has X/(m L) cofactors. Its search is estimated by itself while m L is within
/// this many times the square root of X, and so is the tree of every anchor that could be such a node.
/// Nearly all that cost far more than their neighbours are among them, and `outliers` finds the rest.
const SINGLE: u64 = 7;

/// A node's search is not taken apart if a first guess is below this many times the square root of X.
const SLIGHT: f64 = 0.01;

/// The threads that are taken to share the memory.
const THREADS: usize = 4;

/// Consecutive anchors, and what their trees cost in nanoseconds.
#[derive(Debug, Clone, Copy)]
pub(in crate::census) struct Stretch {
    pub(in crate::census) low: u64,
    pub(in crate::census) high: u64,
    /// About how many of them are prime: at least 1.
    pub(in crate::census) primes: f64,
    /// For the n without a large prime.
    pub(in crate::census) smooth: f64,
    /// For the n with one.
    pub(in crate::census) large: f64,
    /// The one prime among them, if it was estimated from its true order.
    pub(in crate::census) single: Option<Prime>,
}

/// The test of one cofactor.
pub(super) fn test_cost(rule: &Rule) -> f64 {
    match rule.element {
        Element::Bases(_) | Element::Group(1) => TEST,
        Element::Weak(_) => 2.0 * TEST,
        Element::Unit(_) => TEST * cost::LUCAS,
        Element::Group(_) => TEST * cost::LUCAS * 1.6,
    }
}

/// One cofactor at a leaf, where only those with the right symbols are tested.
pub(super) fn term_cost(rule: &Rule) -> f64 {
    let floor = cost::look_up(rule.symbols.len());
    floor + (test_cost(rule) - floor) * cost::symbol_share(rule.symbols.len())
}

/// The largest prime of the table, for a census of this range.
pub(super) fn table_limit(rule: &Rule, low: u128, high: u128) -> u64 {
    if matches!(rule.partner, Some((_, -1))) {
        return cost::paired_table(high - low).min(high.isqrt().low());
    }
    let scale = cost::table_scale(rule.element.leading().len(), rule.strong);
    let limit = scale * ((high - low) as f64 * term_cost(rule) / TEST).cbrt();
    let characters = leaf_characters(rule, &Base::all(&rule.element));
    (limit as u64)
        .clamp(100, cost::largest_table(characters))
        .min(high.isqrt().low())
}

/// The cofactors of a node with this step, among so many numbers.
fn terms(width: u128, m: u64, step: u64) -> u128 {
    width / m.wide() / step.wide()
}

/// The costs of a census's trees.
pub(in crate::census) struct Forecast {
    /// Where a partner splits the rule, this is the part with the dearest tree.
    rule: Rule,
    /// How many of the partner's classes have a tree, and whether they leave a rest.
    classes: (usize, bool),
    bases: Vec<Base>,
    /// How many quadratic characters can thin a leaf.
    characters: usize,
    low: u128,
    high: u128,
    table_limit: u64,
    term_cost: f64,
    /// A further bound on the m L of the nodes that are estimated by themselves.
    most_node: u64,
    /// The first anchors, which are all estimated one by one.
    singles: Vec<Prime>,
    /// Those of them that may repeat.
    repeating: Vec<u64>,
    /// They hold each anchor of the census once.
    pub(in crate::census) stretches: Vec<Stretch>,
}

impl Forecast {
    /// For one of so many `passes`. Many make for long units, so each is estimated in less detail.
    pub(in crate::census) fn new(
        (rule, partner): (Rule, Option<&Family>),
        (low, high): (u128, u128),
        passes: usize,
        control: &Control,
    ) -> Result<Self> {
        let (paired, rest) = split(&rule, partner, high - low);
        let classes = (paired.len(), rest.is_some());
        let rule = rest
            .or(paired.into_iter().next().map(|(_, rule)| rule))
            .unwrap_or(rule);
        let most_node = ((1 << 35) / passes as u64)
            .min((1 << 39) / (passes as u64).pow(2))
            .max(1 << 22);
        let (root, last_single) = (
            high.isqrt().low(),
            (SINGLE * (high - low).isqrt().low()).min(most_node).isqrt(),
        );
        let singles = orders(&rule, 2, last_single.min(root), Cpu::best());
        let mut singles: Vec<Prime> = singles.flatten().collect();
        let bases = Base::all(&rule.element);
        let mut forecast = Self {
            characters: leaf_characters(&rule, &bases),
            bases,
            classes,
            low,
            high,
            table_limit: table_limit(&rule, low, high),
            term_cost: term_cost(&rule),
            most_node,
            repeating: repeating(&rule, &singles, Cpu::best()),
            singles: singles.clone(),
            stretches: Vec::new(),
            rule,
        };
        singles.extend(outliers(
            &forecast.rule,
            last_single + 1,
            forecast.table_limit,
            (low, high),
            passes,
            control,
        )?);
        let single = |&p: &Prime| (!control.is_cancelled()).then(|| forecast.single(p));
        let singles = parallel::filter_map(&singles, &single);
        control.check()?;

        let (mut all, mut next) = (Vec::new(), 2);
        for mut single in singles {
            if single.high > last_single {
                forecast.push_typical(&mut all, next, single.high - 1);
            } else {
                single.low = next;
            }
            next = single.high + 1;
            all.push(single);
        }
        forecast.push_typical(&mut all, next, root);
        forecast.stretches = all;
        Ok(forecast)
    }

    /// What the n with a large prime cost in the last of so many equal parts of the range. A search
    /// gains from being long, so the parts together may cost much more than the whole.
    pub(in crate::census) fn large(&self, stretch: &Stretch, parts: u64) -> f64 {
        match &stretch.single {
            Some(anchor) => OVERHEAD * self.searches(anchor, self.width() / parts.wide()),
            None => stretch.large / parts as f64,
        }
    }

    /// The same for the n without one. Each part visits many of the same branches.
    pub(in crate::census) fn smooth(&self, stretch: &Stretch, parts: u64) -> f64 {
        match &stretch.single {
            Some(anchor) => {
                let (p, step) = (anchor.p, self.step(anchor));
                OVERHEAD * self.tree(p, step, self.width() / parts.wide())
            }
            None => stretch.smooth / parts as f64,
        }
    }

    fn step(&self, anchor: &Prime) -> u64 {
        let (step, rank) = (self.rule.step(anchor.order), anchor.rank.0);
        step.saturating_mul(rank / gcd(step, rank))
    }

    fn single(&self, anchor: Prime) -> Stretch {
        let mut stretch = Stretch {
            low: anchor.p,
            high: anchor.p,
            primes: 1.0,
            smooth: 0.0,
            large: 0.0,
            single: Some(anchor),
        };
        (stretch.smooth, stretch.large) = (self.smooth(&stretch, 1), self.large(&stretch, 1));
        stretch
    }

    /// Appends stretches for the anchors from `low` to `end`, which are taken to be of mean cost.
    fn push_typical(&self, all: &mut Vec<Stretch>, mut low: u64, end: u64) {
        while low <= end {
            let high = end.min(low + low / 16 + 8);
            let p = low.midpoint(high);
            let primes = ((high - low + 1) as f64 / (p as f64).ln()).max(1.0);
            let (smooth, large) = self.typical(p);
            all.push(Stretch {
                low,
                high,
                primes,
                smooth: OVERHEAD * primes * smooth,
                large: OVERHEAD * primes * large,
                single: None,
            });
            low = high + 1;
        }
    }

    fn width(&self) -> u128 {
        self.high - self.low + 1
    }

    fn children(&self, p: u64) -> f64 {
        let same_signature = if self.rule.strong {
            cost::same_signature(self.bases.len())
        } else {
            1.0
        };
        same_signature * p as f64 / (p as f64).ln().max(1.0)
    }

    fn branches(&self, p: u64, terms: f64) -> bool {
        p <= self.table_limit && cost::branching_pays(self.leaf(terms), self.children(p) as usize)
    }

    /// A leaf with so many cofactors.
    fn leaf(&self, terms: f64) -> f64 {
        let symbols = if self.rule.element.bases().is_empty() {
            0
        } else {
            self.rule.symbols.len()
        };
        cost::leaf(
            terms,
            (self.term_cost, test_cost(&self.rule)),
            (self.characters, symbols),
        )
        .0
    }

    /// The mean costs of an anchor near p.
    fn typical(&self, p: u64) -> (f64, f64) {
        let (mut smooth, mut large, width) = (0.0, 0.0, self.width());
        let sweep = |step| self.sweep(p, terms(width, p, step));
        for &(index, share) in cost::indices(self.bases.len()) {
            let mut step = (p / index).max(2);
            let (unsplit, (classes, has_rest)) = (terms(width, p, step).float(), self.classes);
            let split = match cost::classes_that_pay(unsplit) {
                count if p > self.table_limit && (has_rest || count == 0) => count.min(classes),
                _ => classes,
            };
            smooth += share * split as f64 * cost::RANK;
            if split < classes {
                smooth += share * (ANCHOR + unsplit * TEST * cost::symbol_share(split));
                continue;
            } else if matches!(self.rule.partner, Some((_, -1))) {
                step = step.saturating_mul(p / 4 + 1);
            }
            smooth += share * self.tree(p, step, width);
            if self.wants(2)
                && self.branches(p, terms(width, p, step).float())
                && let Some(candidates) =
                    self.candidates(p, width).and_then(|k| k.refine(1, 1, step))
            {
                // The values of the anchor's own order and its divisors are searched, if they are short.
                let bits = 0.7 * step as f64 * self.bases[0].root.bits();
                let apart = self.value_search(bits, candidates) + 3.0 * sweep(p);
                let is_apart = apart < sweep(step) && !self.has_several_roots();
                large += share * if is_apart { apart } else { sweep(step) };
            }
        }
        (smooth, large)
    }

    /// An anchor's tree without its searches, over so many numbers.
    fn tree(&self, p: u64, step: u64, width: u128) -> f64 {
        let (terms, children) = (width as f64 / p as f64 / step as f64, self.children(p));
        let (anchor, leaf) = (ANCHOR * test_cost(&self.rule) / TEST, self.leaf(terms));
        match self.branches(p, terms) {
            true => {
                anchor + leaf.min(BRANCH + CHILD * children + cost::subtree(leaf / TEST, children))
            }
            false => anchor + leaf,
        }
    }

    /// The searches of an anchor and of its dearer descendants, in the top `width` numbers of the range.
    fn searches(&self, anchor: &Prime, width: u128) -> f64 {
        let (p, step) = (anchor.p, self.step(anchor));
        if !self.rule.may_have_large_prime() || p > self.table_limit {
            return 0.0;
        }
        let followers = |q: u64, smaller| smaller + usize::from(self.repeating.contains(&q));
        let smaller = self.singles.partition_point(|q| q.p < anchor.p);
        let (mut nodes, mut total) = (vec![(p, 1, step, followers(anchor.p, smaller))], 0.0);
        while let Some((m, primes, step, count)) = nodes.pop() {
            if self.wants(primes + 1) {
                total += self.node(m, step, width);
            }
            if self
                .rule
                .factors
                .is_some_and(|factors| primes + 1 >= factors)
            {
                continue;
            }
            let room = (SINGLE * width.isqrt().low()).min(self.most_node) / m / step;
            let children = self.singles[..count].iter().enumerate();
            for (i, child) in children.take_while(|(_, q)| q.p <= room) {
                let (q, order) = (child.p, self.step(child));
                let gain = order / gcd(step % order, order);
                if q.saturating_mul(gain) <= room
                    && child.signature == anchor.signature
                    && !step.is_multiple_of(q)
                {
                    nodes.push((m * q, primes + 1, step * gain, followers(child.p, i)));
                }
            }
        }
        total
    }

    fn wants(&self, primes: u32) -> bool {
        self.rule.factors.is_none_or(|factors| factors == primes)
    }

    fn has_several_roots(&self) -> bool {
        self.bases
            .iter()
            .any(|base| base.root != self.bases[0].root)
            || self.rule.partner.is_some()
    }

    /// The cofactors of m in the top `width` numbers of the range that could be large primes.
    fn candidates(&self, m: u64, width: u128) -> Option<Progression> {
        let least = ((self.high - width) / m.wide()).max(self.high.isqrt()) + 1;
        Progression::new(least, 1, 0, self.high / m.wide())
            .filter(|_| self.rule.may_have_large_prime())
    }

    fn value_search(&self, bits: f64, candidates: Progression) -> f64 {
        cost::value_search(bits, candidates, cost::search_memory(self.high, THREADS))
    }

    /// All of node m's orders at once, through so many candidates.
    fn sweep(&self, m: u64, terms: u128) -> f64 {
        let root = self.bases[0].root;
        let sweep = cost::search(root.test_cost(m / 2), terms, self.high / m.wide())
            * symbol_share(root, self.rule.symbols.len(), terms.float());
        if !self.has_several_roots() {
            return sweep;
        }
        let bits = m as f64 * root.bits() / if self.rule.strong { 2.0 } else { 1.0 };
        cost::gcd(bits).min(sweep * character_share(&self.bases, self.rule.strong, terms.float()))
    }

    /// The mean cost of a node's large primes, with the choice that the search makes for each order.
    fn node(&self, m: u64, step: u64, width: u128) -> f64 {
        let (whole, base) = (self.sweep(m, terms(width, m, step)), self.bases[0]);
        if whole < cost::SPLITTING || self.has_several_roots() {
            return whole;
        }
        // Most nodes have next to nothing in common with their step, so all their hard orders thin well.
        let multiple = base.multiple_of_orders(m);
        let rough = cost::mean_node(whole, gcd(multiple, step), base.root.bits());
        if rough < SLIGHT * (self.high as f64).sqrt() {
            return rough;
        }
        let candidates = self.candidates(m, width);
        let Some(candidates) = candidates.and_then(|k| k.refine(m.into(), self.rule.sign, step))
        else {
            return 0.0;
        };
        let orders = by_thinning(divisors(multiple), step);
        let sign = self.rule.sign * base.root.sign(m);
        // Each order is priced again for every sweep that it could join.
        let prices = RefCell::new(BTreeMap::new());
        let price = |order: PossibleOrder| {
            *prices.borrow_mut().entry(order.d).or_insert_with(|| {
                let own = of_order(candidates, &base, sign, order.d);
                own.map_or(0.0, |own| self.value_search(order.bits(base.root), own))
            })
        };
        // For each order that may lead a sweep: its thinning, and the chance that it is factored instead.
        let mut leaders: Vec<(u64, f64)> = Vec::new();
        // Once one order is searched, so are the others of that thinning.
        let (mut total, mut searched) = (0.0, 0);
        for (i, &(thinning, order)) in orders.iter().enumerate() {
            let wider = (leaders.iter()).filter(|(earlier, _)| thinning.is_multiple_of(*earlier));
            let alone: f64 = wider.map(|&(_, success)| success).product();
            if alone == 0.0 {
                continue;
            }
            let choice = (searched != thinning).then(|| choose(&orders[i..], [], whole, price));
            let is_searched = choice
                .as_ref()
                .is_none_or(|choice| choice.way == Way::Search);
            let at_stake = choice.map_or_else(|| price(order), |choice| choice.at_stake);
            searched = if is_searched { thinning } else { 0 };
            let (success, effort) = cost::factoring(order.bits(base.root), at_stake);
            total += alone * (effort + (1.0 - success) * at_stake);
            leaders.extend((!is_searched && success < 1.0).then_some((thinning, success)));
        }
        total
    }
}
