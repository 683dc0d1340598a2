//! Shards, and which units each of them does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;

use crate::census::Plan;

/// Shard `index` of `of`, counted from 1. A run without shards is shard 1 of 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shard {
    of: u32,
    index: u32,
}

impl Shard {
    /// The most shards of one run. Each has a file, and `merge` reads them all.
    pub(crate) const MAX: u32 = 100_000;
    pub(crate) const WHOLE: Self = Self { of: 1, index: 1 };

    pub(crate) fn new(index: u32, of: u32) -> Option<Self> {
        (1 <= index && index <= of && of <= Self::MAX).then_some(Self { of, index })
    }

    pub(crate) fn index(self) -> u32 {
        self.index
    }

    pub(crate) fn of(self) -> u32 {
        self.of
    }

    pub(super) fn file_name(self) -> String {
        format!("{}-of-{}.journal", self.index, self.of)
    }

    pub(super) fn from_file_name(name: &str) -> Option<Self> {
        let (index, of) = name.strip_suffix(".journal")?.split_once("-of-")?;
        Self::new(index.parse().ok()?, of.parse().ok()?).filter(|shard| shard.file_name() == name)
    }

    /// The shard of each unit, when the plan is split into as many shards as this one is part of.
    pub(super) fn split(self, plan: &Plan) -> impl Iterator<Item = Self> + use<> {
        let costs: Vec<u64> = (0..plan.units()).map(|unit| plan.cost(unit)).collect();
        assign(&costs, self.of)
            .into_iter()
            .map(move |index| Self { index, ..self })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.of)
    }
}

/// Gives each unit in turn to the shard with the least cost so far, the first among equals. **This
/// is part of the format:** shards of one run may be done by different releases.
///
/// Heavy units, those above an eighth of a shard's share, go first and in descending order, so that
/// light ones can even out what they leave: no shard that gets a light unit ends more than an
/// eighth above the mean. Light units keep the plan's order. Neighbours in it are of one sort, so
/// every shard gets its part of each sort, and a cost that is misjudged for one sort, or that
/// differs between processors, weighs on all shards alike.
fn assign(costs: &[u64], shards: u32) -> Vec<u32> {
    let cost = |unit: usize| u128::from(costs[unit].max(1));
    let total: u128 = (0..costs.len()).map(cost).sum();
    let (mut heavy, light): (Vec<usize>, Vec<usize>) =
        (0..costs.len()).partition(|&unit| 8 * cost(unit) * u128::from(shards) > total);
    heavy.sort_by_key(|&unit| (Reverse(cost(unit)), unit));
    let mut loads: BinaryHeap<_> = (1..=shards).map(|shard| Reverse((0, shard))).collect();
    let mut owners = vec![1; costs.len()];
    for unit in heavy.into_iter().chain(light) {
        if let Some(mut lightest) = loads.peek_mut() {
            let Reverse((load, shard)) = &mut *lightest;
            *load += cost(unit);
            owners[unit] = *shard;
        }
    }
    owners
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_assignment_is_the_one_that_the_format_describes() {
        // The total is 96, so with two shards a unit is heavy above 6. First 40, 30 and 11 give loads
        // of 40 and 41. Then come 6 (46), 5 (46), 3 (49) and 0, which counts as 1.
        assert_eq!(assign(&[6, 30, 5, 11, 40, 3, 0], 2), [1, 2, 2, 2, 1, 1, 2]);
        assert_eq!(assign(&[7, 7], 5), [1, 2]);
        assert_eq!(assign(&[u64::MAX; 3], 2), [1, 2, 1]);
    }

    #[test]
    fn no_shard_is_an_eighth_above_the_mean() {
        let mut random = Random::new(2);
        for shards in [1, 2, 7, 64] {
            let costs: Vec<u64> = (0..1000).map(|_| random.between(1, 1000)).collect();
            let mut loads = vec![0; shards as usize];
            for (owner, cost) in assign(&costs, shards).into_iter().zip(&costs) {
                loads[owner as usize - 1] += cost;
            }
            let heaviest = loads.into_iter().max().unwrap();
            assert!(8 * heaviest * u64::from(shards) <= 9 * costs.iter().sum::<u64>());
        }
    }

    #[test]
    fn only_the_exact_name_of_a_journal_is_one() {
        assert_eq!(Shard::from_file_name("3-of-64.journal"), Shard::new(3, 64));
        for name in [
            "03-of-64.journal",
            "0-of-1.journal",
            "2-of-1.journal",
            "1-of-1.journal~",
        ] {
            assert_eq!(Shard::from_file_name(name), None);
        }
    }
}
