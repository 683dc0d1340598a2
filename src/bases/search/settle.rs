//! The true first failures of many sets, from few censuses.
//!
//! A failure of a set divides one of its bases, or is in the census of any of them. So one census of
//! the bases that some sets have in common serves them all.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::shortlist::RankedSet;
use crate::bases::{BaseSet, joint_census, least_skipping_failure, passes_all};
use crate::control::{Control, Phase};
use crate::error::Result;
use crate::parallel;

/// The census of one base costs about as much as this many joint ones, so fewer sets with just one
/// base in common are better off alone.
const JOINT_PER_SINGLE: usize = 8;

/// The same sets with their first failures, in any order. If `are_first` holds, then a failure that
/// is already known is the first.
pub(super) fn settle(
    sets: &[RankedSet],
    are_first: bool,
    control: &Control,
) -> Result<Vec<RankedSet>> {
    let (mut bounded, unbounded): (Vec<&RankedSet>, Vec<&RankedSet>) =
        sets.iter().partition(|set| set.first_failure().is_some());
    let mut settled = Vec::with_capacity(sets.len());
    if are_first {
        settled.extend(bounded.drain(..).cloned());
    }
    let mut groups = groups(&bounded);
    groups.extend(unbounded.into_iter().map(|set| vec![set]));
    let of = groups.len();
    for (index, group) in (1..).zip(&groups) {
        let control = control.during(Phase::Settling { index, of });
        match group[..] {
            [set] => settled.push(alone(set, control)?),
            _ => settled.extend(together(group, control)?),
        }
    }
    Ok(settled)
}

/// Puts each set with the others that have its commonest base, where that pays.
fn groups<'a>(sets: &[&'a RankedSet]) -> Vec<Vec<&'a RankedSet>> {
    let mut uses: HashMap<u64, usize> = HashMap::new();
    for &base in sets.iter().flat_map(|set| &set.bases) {
        *uses.entry(base).or_default() += 1;
    }
    let mut by_base: BTreeMap<Option<u64>, Vec<&RankedSet>> = BTreeMap::new();
    for &set in sets {
        let bases = set.bases.iter().copied();
        let commonest = bases.min_by_key(|base| Reverse(uses[base]));
        by_base.entry(commonest).or_default().push(set);
    }
    let mut groups = Vec::new();
    for group in by_base.into_values() {
        if group.len() >= JOINT_PER_SINGLE || common_bases(&group).len() > 1 {
            groups.push(group);
        } else {
            groups.extend(group.into_iter().map(|set| vec![set]));
        }
    }
    groups
}

fn common_bases(sets: &[&RankedSet]) -> Vec<u64> {
    let mut common = sets[0].bases.clone();
    common.retain(|base| sets.iter().all(|set| set.bases.contains(base)));
    common
}

fn alone(set: &RankedSet, control: Control) -> Result<RankedSet> {
    let bases = BaseSet::new(set.bases.iter().copied());
    let range = bases.suspect(set.bound()).control(control).verify()?;
    Ok(RankedSet::new(set.bases.clone(), range.first_failure()))
}

fn together(sets: &[&RankedSet], control: Control) -> Result<Vec<RankedSet>> {
    let below = sets.iter().map(|set| set.bound()).fold(0, u128::max);
    let census = joint_census(&common_bases(sets), 1..below, control)?;
    let settle = |set: &&RankedSet| {
        let mut earlier = census.iter().take_while(|&&n| u128::from(n) < set.bound());
        let listed = earlier.find(|&&n| passes_all(n, &set.bases)).copied();
        let failures = [
            listed,
            least_skipping_failure(&set.bases),
            set.first_failure(),
        ];
        RankedSet::new(set.bases.clone(), failures.into_iter().flatten().min())
    };
    Ok(parallel::filter_map(sets, &|set| Some(settle(set))))
}
