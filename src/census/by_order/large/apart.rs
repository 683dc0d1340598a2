//! The choice between one sweep for several orders, and a search of each order's own value.
//!
//! A sweep tests every candidate, but serves all the orders whose candidates are among its own. A
//! search of Phi_d(b) takes about the square root of as many steps, but on long numbers, and serves
//! one d. The tree and the plan's estimate both choose here.

use super::base::{Base, Root};
use super::cyclotomic::PossibleOrder;
use crate::arith::Progression;
use crate::census::cost;

/// How the primes of one order are found.
pub(in crate::census::by_order) struct Choice {
    /// The nanoseconds that factoring the order's value would save. That is tried first, if they are any.
    pub(in crate::census::by_order) at_stake: f64,
    /// What is done unless factoring succeeds. Each way finds all the primes.
    pub(in crate::census::by_order) way: Way,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::census::by_order) enum Way {
    /// Search the value.
    Search,
    /// Start a sweep.
    Sweep,
    /// Join the sweep at this place, whose candidates include the order's.
    Join(usize),
}

/// The choice for the first of the open `orders`, with `whole` and `price` as in [`searching_pays`].
/// Each of the `sweeps` so far has a thinning, and bit c set if one of its orders has c factors 2.
pub(in crate::census::by_order) fn choose(
    orders: &[(u64, PossibleOrder)],
    sweeps: impl IntoIterator<Item = (u64, u64)>,
    whole: f64,
    price: impl Fn(PossibleOrder) -> f64,
) -> Choice {
    let (thinning, order) = orders[0];
    let wider =
        (sweeps.into_iter().enumerate()).find(|(_, (wider, _))| thinning.is_multiple_of(*wider));
    let (at_stake, way) = match wider {
        // Joining is free, but a new power of 2 lets a third more candidates through the wheel.
        Some((place, (_, twos))) if twos & order.twos() != 0 => (0.0, Way::Join(place)),
        Some((place, (wider, _))) => (whole / (3 * wider) as f64, Way::Join(place)),
        None if searching_pays(orders, whole, &price) => (price(order).max(1.0), Way::Search),
        None => (whole / thinning as f64, Way::Sweep),
    };
    Choice { at_stake, way }
}

/// Whether searches cost less than the sweep that the first of the `orders` would lead.
///
/// The orders are those still open, sorted and paired as `by_thinning` does it. A sweep of all the node's
/// candidates costs `whole`, and the search for one order costs its `price`.
fn searching_pays(
    orders: &[(u64, PossibleOrder)],
    whole: f64,
    price: impl Fn(PossibleOrder) -> f64,
) -> bool {
    let leader = orders[0].0;
    let mut left = whole / leader as f64;
    if left < cost::SHORT_SWEEP {
        return false;
    }
    let classes = orders.chunk_by(|a, b| a.0 == b.0);
    for class in classes.filter(|class| class[0].0.is_multiple_of(leader)) {
        // A thinner class can still have a sweep of its own.
        let sweep = whole / class[0].0 as f64;
        let mut searches = if sweep < cost::SHORT_SWEEP {
            sweep
        } else {
            0.0
        };
        for &(_, order) in class {
            if searches < sweep.min(left) {
                searches += price(order);
            }
        }
        left -= searches.min(sweep);
        if left <= 0.0 {
            return false;
        }
    }
    true
}

/// Those of a node's candidates mod which the root can have order d.
///
/// They are s(P) mod d. Whether an integer is a square mod P depends only on P mod its conductor. If the
/// root's conductor divides d, then the root is a square, so its order divides (P - 1)/2, and P is 1 mod
/// 2 d.
pub(in crate::census::by_order) fn of_order(
    candidates: Progression,
    base: &Base,
    sign: i8,
    d: u64,
) -> Option<Progression> {
    let conductor = base.squarefree * if base.squarefree % 4 == 1 { 1 } else { 4 };
    let is_square = matches!(base.root, Root::Integer(_))
        && u64::try_from(conductor).is_ok_and(|conductor| d.is_multiple_of(conductor));
    candidates.refine(1, sign, d << u8::from(is_square))
}
