//! Cuts a census into work units.
//!
//! A unit is a set of numbers, defined by arithmetic alone: no tuning, back end or thread count
//! changes what it yields. The units of a pass partition the range, so each result comes from exactly
//! one. Progress, resuming and sharding all rest on that.

#[cfg(feature = "cli")]
mod stored;
mod stripe;

use self::stripe::{LONGEST_UNIT, MAX_UNITS, Stripe};
use super::by_order;
use super::choices::Choices;
use super::kind::Family;
use super::pass::{self, Pass};
use super::query::{Method, NARROW_BOUND, Query};
use super::unit::Unit;
use super::{by_sieve, cost};
use crate::arith::Width;
use crate::control::Control;
use crate::error::Result;
use crate::parallel;
use crate::primes::{count, sieve};

/// The meaning of a stored plan: of its passes, its stripes and the numbering of its units. Version 1
/// is the same with one partition for each pass, and one cut for each stripe.
#[cfg(feature = "cli")]
pub(crate) const VERSION: u32 = 2;

/// A query and its work units, which are numbered from 0 partition by partition and stripe by stripe.
#[derive(Debug, Clone)]
#[cfg_attr(
    feature = "cli",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "stored::Stored", try_from = "stored::Stored")
)]
pub(crate) struct Plan {
    query: Query,
    pub(super) passes: Vec<Pass>,
    /// Pass by pass, and in each class by class.
    partitions: Vec<Partition>,
    /// For each stripe: its first unit, its partition and its place there.
    index: Vec<(usize, usize, usize)>,
    units: usize,
    /// Whether the searches hold their numbers in two words. Like tuning, it changes no yield.
    pub(super) is_wide: bool,
}

/// How a pass, or a part of one, is cut up. By `order` it has one class of the family. By `sieve` it has
/// that class and all later ones.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
struct Partition {
    /// `order` or `sieve`; or `auto` for primes that each unit may count by formula.
    method: Method,
    /// A pass starts at class 0.
    #[cfg_attr(feature = "cli", serde(default))]
    class: usize,
    #[cfg_attr(feature = "cli", serde(skip))]
    pass: usize,
    #[cfg_attr(feature = "cli", serde(with = "super::decimal::list"))]
    stripes: Vec<Stripe>,
}

impl Plan {
    pub(super) fn new(query: Query, method: Method, control: &Control) -> Result<Self> {
        query.check()?;
        let passes = pass::passes(&query);
        let estimate = |pass| Estimate::best(&query, pass, method, passes.len(), control);
        let estimates = parallel::try_map(&passes, estimate)?;
        let mut total: f64 = estimates.iter().flatten().map(Estimate::cost).sum();
        loop {
            let classes = estimates.iter().flat_map(|pass| pass.iter().enumerate());
            let partitions =
                classes.map(|(class, e)| control.check().map(|()| e.partition(class, total)));
            let partitions: Vec<Partition> = partitions.collect::<Result<_>>()?;
            let stripes = partitions.iter().flat_map(|partition| &partition.stripes);
            // Slices cost more than the search that they cut up. If that makes too many, they get longer.
            let slices: f64 = stripes.map(|stripe| stripe.slices as f64).sum();
            if slices <= 0.75 * MAX_UNITS as f64 {
                return Ok(Self::assemble(query, passes, partitions));
            }
            total =
                total.max(LONGEST_UNIT * MAX_UNITS as f64) * (slices / (0.6 * MAX_UNITS as f64));
        }
    }

    /// The census by order, with a tree for at least so many classes, as at a far higher bound.
    #[cfg(test)]
    pub(super) fn with_trees(query: Query, least: usize) -> Self {
        let (passes, (low, high)) = (pass::passes(&query), query.range().unwrap());
        let classes = passes.iter().flat_map(|pass| {
            Estimate::trees(pass, (low, high), least, 1, &Control::new())
                .unwrap()
                .into_iter()
                .enumerate()
        });
        let partitions = classes.map(|(class, e)| e.partition(class, 1e9)).collect();
        Self::assemble(query, passes, partitions)
    }

    /// The same census by order, with every stripe in pieces and slices as at a far higher bound.
    #[cfg(test)]
    pub(super) fn finely_cut(mut self) -> Self {
        for stripe in self
            .partitions
            .iter_mut()
            .filter(|partition| partition.method == Method::Order)
            .flat_map(|partition| &mut partition.stripes)
        {
            (stripe.pieces, stripe.slices) = (3.min(stripe.high - stripe.low + 1).low(), 3);
            stripe.cuts = 1 + stripe.low.modulo(3);
        }
        Self::assemble(self.query, self.passes, self.partitions)
    }

    fn assemble(query: Query, passes: Vec<Pass>, mut partitions: Vec<Partition>) -> Self {
        let (mut index, mut units, mut started) = (Vec::new(), 0, 0);
        for (number, partition) in partitions.iter_mut().enumerate() {
            started += usize::from(partition.class == 0);
            partition.pass = started - 1;
            for (place, stripe) in partition.stripes.iter().enumerate() {
                index.push((units, number, place));
                units += stripe.units();
            }
        }
        Self {
            is_wide: query.high > NARROW_BOUND,
            query,
            passes,
            partitions,
            index,
            units,
        }
    }

    pub(crate) fn query(&self) -> &Query {
        &self.query
    }

    pub(crate) fn units(&self) -> usize {
        self.units
    }

    /// A unit's estimated cost in nanoseconds on one core: at least 1.
    pub(crate) fn cost(&self, unit: usize) -> u64 {
        let (_, stripe, part) = self.locate(unit);
        stripe.unit_cost(part)
    }

    /// The partition that a unit belongs to, and the numbers that it covers.
    pub(super) fn unit(&self, unit: usize) -> (usize, Unit) {
        let (partition, stripe, part) = self.locate(unit);
        let range = self.query.range().expect("an empty range has no units");
        (
            partition,
            stripe.unit(self.partitions[partition].method, range, part),
        )
    }

    /// The pass of a partition, and its first class.
    pub(super) fn class(&self, partition: usize) -> (&Pass, usize) {
        let Partition { pass, class, .. } = self.partitions[partition];
        (&self.passes[pass], class)
    }

    /// The hits among some composites.
    #[cfg(feature = "internals")]
    pub(crate) fn classify(&self, numbers: &[u64]) -> Vec<super::unit::Hit> {
        let mut hits = Vec::new();
        for pass in &self.passes {
            numbers
                .iter()
                .for_each(|&n| pass.classify(n.into(), &mut hits));
        }
        hits
    }

    /// The names of the methods in use.
    pub(super) fn methods(&self) -> String {
        let methods = [Method::Order, Method::Sieve]
            .into_iter()
            .filter(|&method| self.uses(method));
        let formula = self.uses(Method::Auto).then_some("formula");
        Vec::from_iter(methods.map(Method::name).chain(formula)).join(" and ")
    }

    /// Whether any pass is planned by this method.
    pub(crate) fn uses(&self, method: Method) -> bool {
        self.partitions
            .iter()
            .any(|partition| partition.method == method)
    }

    fn locate(&self, unit: usize) -> (usize, &Stripe, u64) {
        let after = self.index.partition_point(|&(first, ..)| first <= unit);
        let (first, partition, place) = self.index[after - 1];
        (
            partition,
            &self.partitions[partition].stripes[place],
            (unit - first) as u64,
        )
    }
}

/// What a partition would cost by one method, stretch by stretch.
enum Estimate {
    Order(Box<by_order::Forecast>),
    Sieve(Vec<Span>),
    /// The primes, with some spans counted by formula.
    Counted(Vec<Span>),
}

/// A part of the range that is sieved in units of about `width` numbers or more.
struct Span {
    low: u128,
    high: u128,
    width: u64,
    cost: f64,
}

impl Estimate {
    /// The partitions of one of so many `passes`.
    fn best(
        query: &Query,
        pass: &Pass,
        method: Method,
        passes: usize,
        control: &Control,
    ) -> Result<Vec<Self>> {
        control.check()?;
        let Some((low, high)) = query.range() else {
            return Ok(vec![Self::Sieve(Vec::new())]);
        };
        if pass.family == Family::Primes {
            let spans = prime_spans(query, low.low(), method != Method::Sieve);
            return Ok(vec![match spans.iter().any(|span| span.width == UNCUT) {
                true => Self::Counted(spans),
                false => Self::Sieve(spans),
            }]);
        }
        let sieve = Self::Sieve(vec![Span {
            low,
            high,
            width: by_sieve::unit_width(high),
            cost: by_sieve::cost(&pass.family, low, high),
        }]);
        if method != Method::Sieve {
            let order = Self::trees(pass, (low, high), 1, passes, control)?;
            if method == Method::Order || order.iter().map(Self::cost).sum::<f64>() < sieve.cost() {
                return Ok(order);
            }
        }
        Ok(vec![sieve])
    }

    /// A tree for each class. Where the classes have no end, `least` get one, and further ones for as
    /// long as a tree costs less than it takes off the rest.
    fn trees(
        pass: &Pass,
        (low, high): (u128, u128),
        least: usize,
        passes: usize,
        control: &Control,
    ) -> Result<Vec<Self>> {
        let rules = pass.rules();
        let trees = rules.iter().map(|rule| {
            let forecast = by_order::Forecast::new(
                (rule.clone(), pass.partner.as_ref()),
                (low, high),
                passes,
                control,
            )?;
            Ok(Self::Order(Box::new(forecast)))
        });
        if Choices::of(&pass.family).is_none() {
            return trees.collect();
        }
        let rest = |classes| cost::rest((high - low + 1) as f64, classes);
        let mut parts = Vec::new();
        for (class, tree) in trees.enumerate() {
            let tree = tree?;
            if class >= least && tree.cost() >= rest(class) - rest(class + 1) {
                break;
            }
            parts.push(tree);
        }
        let cost = rest(parts.len());
        let width = ((high - low) as f64 * (cost::REST_UNIT / cost).min(1.0)) as u64 + 1;
        parts.push(Self::Sieve(vec![Span {
            low,
            high,
            width,
            cost,
        }]));
        Ok(parts)
    }

    fn cost(&self) -> f64 {
        match self {
            Self::Order(forecast) => forecast.stretches.iter().map(|s| s.smooth + s.large).sum(),
            Self::Sieve(spans) | Self::Counted(spans) => spans.iter().map(|span| span.cost).sum(),
        }
    }

    fn partition(&self, class: usize, total: f64) -> Partition {
        let window =
            |span: &Span| Stripe::from_window(span.low, span.high, span.width, span.cost, total);
        let (method, stripes) = match self {
            Self::Order(forecast) => (Method::Order, Stripe::from_forecast(forecast, total)),
            Self::Sieve(spans) => (Method::Sieve, spans.iter().map(window).collect()),
            Self::Counted(spans) => (Method::Auto, spans.iter().map(window).collect()),
        };
        Partition {
            method,
            class,
            pass: 0,
            stripes,
        }
    }
}

/// The width of a span that is one unit, since the formula costs as much for a part as for the whole.
const UNCUT: u64 = u64::MAX;

/// A unit counts its primes without saying where they are, so none may cross a bound.
fn prime_spans(query: &Query, mut low: u64, may_use_formula: bool) -> Vec<Span> {
    let mut spans = Vec::new();
    for bound in query.bounds() {
        let high = u64::try_from(bound).unwrap_or(u64::MAX);
        if low <= high {
            let (width, cost) = match may_use_formula && count::formula_pays(low, high) {
                true => (UNCUT, count::formula_cost(low, high)),
                false => (sieve::span_width(high), cost::PRIME * (high - low) as f64),
            };
            spans.push(Span {
                low: low.into(),
                high: high.into(),
                width,
                cost,
            });
            low = high.saturating_add(1);
        }
    }
    spans
}
