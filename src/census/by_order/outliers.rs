//! Finds the anchors whose order is so small that one of them alone would make a long work unit.
//!
//! An anchor p of order l has X/(p l) cofactors. So those with many are, for each small l, the primes of
//! b^l - 1 up to a bound. That is the question which the tree asks of large primes, for the node l + 1.
//! Only the plan's costs depend on the answer.

use super::large::{Large, LargeQuery};
use super::orders::{Prime, orders};
use crate::arith::{Progression, Width, distinct};
use crate::census::element::Element;
use crate::census::rule::{Rule, Signature};
use crate::control::Control;
use crate::error::Result;
use crate::parallel;

/// So many cofactors keep a leaf busy for a few seconds.
const MANY: u128 = 1 << 28;

/// A branch takes as long with this many times more.
const GAIN_OF_A_BRANCH: u128 = 1 << 10;

/// The most orders that are looked at, in all passes together. A census that has more has longer units anyway.
const MOST_ORDERS: u128 = 1 << 12;

/// The anchors from `least` on that have many cofactors in the range, ascending. Those up to
/// `table_limit` can branch. Only a rule of bases has any.
pub(super) fn outliers(
    rule: &Rule,
    least: u64,
    table_limit: u64,
    (low, high): (u128, u128),
    passes: usize,
    control: &Control,
) -> Result<Vec<Prime>> {
    let (width, least, table_limit) = (high - low, least.wide(), table_limit.wide());
    let bases = match rule.element.bases() {
        bases @ [_, ..] if width / MANY >= table_limit && table_limit > 0 => bases,
        _ => return Ok(Vec::new()),
    };
    let many = MANY.max(width / table_limit / (MOST_ORDERS / passes as u128).max(16));
    // The first base's order divides l(p), so that base alone lets every such anchor through.
    let first = Rule {
        element: Element::Bases(vec![bases[0]]),
        strong: false,
        symbols: Vec::new(),
        partner: None,
        ..rule.clone()
    };
    let (large, control) = (Large::new(&first, high), control.silent());
    let of_order = |l: u128| {
        let branches = (
            least,
            table_limit.min(width / (many * GAIN_OF_A_BRANCH) / l),
        );
        let leaves = (
            least.max(table_limit + 1),
            high.isqrt().min(width / many / l),
        );
        let ranges = [branches, leaves].into_iter();
        let ask = |candidates| LargeQuery {
            m: l.low() + 1,
            signature: Signature::default(),
            candidates,
            sharing: 1,
        };
        (ranges.filter_map(|(least, most)| Progression::new(1, l, least, most)))
            .map(|candidates| large.primes(ask(candidates), &control))
            .collect::<Result<Vec<_>>>()
    };
    let found = parallel::try_map(1..=width / many / table_limit, of_order)?;
    let primes = distinct(found.into_iter().flatten().flatten().map(Width::low));
    let true_order = |p| orders(rule, p, p, control.cpu()).flatten();
    Ok(primes.into_iter().flat_map(true_order).collect())
}

#[cfg(test)]
mod tests {
    use crate::census::unit::Unit;
    use crate::census::{Census, Kind};

    /// 2200019 is 1 mod the prime 1100009, which is just too large to branch at this bound.
    #[test]
    fn an_anchor_of_order_one_is_shared_among_units() {
        let census = Census::up_to(2 * 10u128.pow(15)).bases([2_200_019]);
        let plan = census.kinds([Kind::Fermat]).plan().unwrap();
        let ranges = (0..plan.units()).filter_map(|unit| match plan.unit(unit).1 {
            Unit::Branches(unit) if unit.anchors == (1_100_009, 1_100_009) => Some(unit.range),
            _ => None,
        });
        let ranges: Vec<(u128, u128)> = ranges.collect();
        assert!(ranges.len() > 2 && ranges.windows(2).all(|pair| pair[0].1 + 1 == pair[1].0));
        assert_eq!(ranges[ranges.len() - 1].1, 2 * 10u128.pow(15));
    }
}
