//! A run of like work units, described by a few numbers.

use crate::arith::Width;
use crate::census::by_order::{Forecast, Stretch};
use crate::census::query::Method;
use crate::census::unit::{Branches, Unit};
use crate::parallel;

/// The most units in one stripe, and about the most in a plan, which keeps its lists of units in
/// memory. Only a census of more than 100 core-days is cut more coarsely for it.
pub(super) const MAX_UNITS: u64 = 1 << 22;

/// About this many units give threads and shards enough to share evenly.
const UNITS: f64 = 2048.0;

/// A unit's cost in nanoseconds: enough to outweigh its set-up, and little to lose to a kill.
const UNIT_COST: (f64, f64) = (3e5, 2e9);

/// The cost above which a unit is split even though its parts will cost more than the whole.
pub(super) const LONGEST_UNIT: f64 = 3e9;

/// A search is split in that way, too, if it is more than one part in so many of its census.
const FEWEST_UNITS: f64 = 32.0;

/// Every slice walks to the same nodes, so slices are few, and this many units long.
const UNITS_PER_SLICE: f64 = 4.0;

/// The search for an anchor's large primes is sliced if it is longer than so many slices.
const SLICED_FROM: f64 = 1.5;

/// If the slices would together cost more than this many times the whole, they are made longer.
const MOST_WASTE: f64 = 1.25;

/// Under the method `sieve`: the n from `low` to `high`, in `pieces` equal parts.
///
/// Under the method `order`, an n's anchor is its largest prime factor up to the square root of the
/// bound, and the stripe holds the n with an anchor from `low` to `high`. Its pieces are equal parts
/// of the anchors. If it has `slices`, the pieces leave out the n with a prime factor above the
/// square root, and the slices share those out by equal parts of the census's range. Each piece makes
/// one unit for each of the stripe's `cuts`, which are equal parts of that range too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stripe {
    pub(super) low: u128,
    pub(super) high: u128,
    pub(super) pieces: u64,
    /// The estimated nanoseconds for one piece.
    pub(super) piece_cost: u64,
    pub(super) slices: u64,
    pub(super) slice_cost: u64,
    /// More than 1 only for an anchor of very small order. `piece_cost` is then for one cut.
    pub(super) cuts: u64,
}

impl Stripe {
    /// Joins stretches of anchors that are too cheap for a unit, and cuts those that are too dear. The
    /// whole census costs `total`.
    pub(super) fn from_forecast(forecast: &Forecast, total: f64) -> Vec<Self> {
        let dearest = UNIT_COST.1.max(total / MAX_UNITS as f64);
        let unit_cost = (total / UNITS).clamp(UNIT_COST.0, dearest);
        let slice_cost = (UNITS_PER_SLICE * unit_cost).min(dearest);
        let mut joined: Vec<Stretch> = Vec::new();
        for &next in &forecast.stretches {
            match joined.last_mut() {
                Some(last) if last.smooth + last.large + next.smooth + next.large <= unit_cost => {
                    last.high = next.high;
                    last.smooth += next.smooth;
                    last.large += next.large;
                    last.single = None;
                }
                _ => joined.push(next),
            }
        }
        let longest = LONGEST_UNIT.max(dearest);
        let cut = |&stretch: &Stretch| {
            let (smooth, large) = (
                |k| forecast.smooth(&stretch, k),
                |k| forecast.large(&stretch, k),
            );
            let (cuts, cut_cost) = split(stretch.smooth, longest * stretch.primes, smooth);
            let (mut slices, mut each) = (0, 0.0);
            if stretch.large > SLICED_FROM * slice_cost * stretch.primes {
                slices = parts(stretch.large, slice_cost);
                each = large(slices);
                if slices as f64 * each > MOST_WASTE * stretch.large {
                    let most = (total / FEWEST_UNITS).clamp(slice_cost, longest);
                    (slices, each) = split(stretch.large, most, large);
                }
            } else if stretch.large > 0.0
                && (cuts > 1 || stretch.smooth + stretch.large > longest * stretch.primes)
            {
                (slices, each) = (1, stretch.large);
            }
            let cost = cut_cost + if slices == 0 { stretch.large } else { 0.0 };
            let pieces = parts(cost, unit_cost)
                .min(stretch.primes.ceil() as u64)
                .clamp(
                    1,
                    (stretch.high - stretch.low + 1).min(MAX_UNITS / 2 / cuts),
                );
            Self {
                low: stretch.low.into(),
                high: stretch.high.into(),
                pieces,
                piece_cost: (cost / pieces as f64) as u64,
                slices,
                slice_cost: each as u64,
                cuts,
            }
        };
        parallel::filter_map(&joined, &|stretch| Some(cut(stretch)))
    }

    pub(super) fn from_window(low: u128, high: u128, width: u64, cost: f64, total: f64) -> Self {
        let share = (cost / total * MAX_UNITS as f64) as u64;
        let pieces = ((high - low) / width.wide() + 1)
            .capped()
            .min(share.clamp(1, MAX_UNITS));
        Self {
            low,
            high,
            pieces,
            piece_cost: (cost / pieces as f64) as u64,
            slices: 0,
            slice_cost: 0,
            cuts: 1,
        }
    }

    /// The pieces come first, each with all its cuts, then the slices.
    pub(super) fn units(&self) -> usize {
        (self.pieces * self.cuts + self.slices) as usize
    }

    pub(super) fn unit_cost(&self, part: u64) -> u64 {
        (if part < self.pieces * self.cuts {
            self.piece_cost
        } else {
            self.slice_cost
        })
        .max(1)
    }

    pub(super) fn unit(&self, method: Method, range: (u128, u128), part: u64) -> Unit {
        if let Some(slice) = part.checked_sub(self.pieces * self.cuts) {
            return Unit::Branches(Branches {
                anchors: (self.low.low(), self.high.low()),
                range: equal_part(range, slice, self.slices),
                smooth: false,
                large: true,
            });
        }
        let (low, high) = equal_part((self.low, self.high), part / self.cuts, self.pieces);
        match method {
            Method::Order => Unit::Branches(Branches {
                anchors: (low.low(), high.low()),
                range: equal_part(range, part % self.cuts, self.cuts),
                smooth: true,
                large: self.slices == 0,
            }),
            _ => Unit::Window { low, high },
        }
    }
}

/// How many parts of this cost make up the whole.
fn parts(whole: f64, each: f64) -> u64 {
    ((whole / each).ceil() as u64).clamp(1, MAX_UNITS / 2)
}

/// About the fewest parts of a `whole` that cost at most `most`, and what one costs. One of k costs
/// `each(k)`, which is at least a kth of the whole, so no step here goes much too far.
fn split(whole: f64, most: f64, each: impl Fn(u64) -> f64) -> (u64, f64) {
    let (mut count, mut cost) = (1, whole);
    while cost > most && count < MAX_UNITS / 2 {
        count = parts(count as f64 * cost * 1.1, most);
        cost = each(count);
    }
    (count, cost)
}

/// Part i of n, for low >= 1. With w numbers in all, it starts at low + floor(w i / n). It is empty if
/// its end comes before its start.
fn equal_part((low, high): (u128, u128), i: u64, n: u64) -> (u128, u128) {
    let skipped = |i: u64| (high - low + 1) * i.wide() / n.wide();
    (low + skipped(i), low - 1 + skipped(i + 1))
}
