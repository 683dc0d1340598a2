//! The recognisers for numbers that have no header. Each looks at the first line and at the second,
//! if there is one, and says whether its layout fits. More than one may say so.

use dashu_int::IBig;

use super::cells::SPACES;
use super::forms::indexed;
use super::sample::{JUDGED_CELLS, Sample};
use super::value;
use crate::criteria::word::fermat;

/// Rows of this many ascending numbers are a list that was wrapped, not a table.
const WRAPPED: usize = 5;

/// `12 3 4` looks like a line of Feitsma's. His numbers are pseudoprimes to base 2.
pub(super) fn is_product_by_chance(line: &Sample) -> bool {
    let numbers = line.integers().filter(|numbers| numbers.len() > 2);
    numbers.is_some_and(|numbers| {
        u64::try_from(&numbers[0]).is_ok_and(|n| {
            numbers[1..].iter().product::<IBig>() == numbers[0] && (n < 341 || !fermat(n, 2))
        })
    })
}

/// The groups of `104,729` or `1 341`, which could as well be numbers. Those of `1,009` could not.
fn loose_groups(line: &Sample) -> Option<Vec<IBig>> {
    let is_padded = |group: &String| group.len() > 1 && group.starts_with('0');
    line.integers()
        .filter(|groups| !groups.is_empty() && !line.cells.iter().skip(1).any(is_padded))
}

/// Whether the groups look like a list. Lists ascend as a rule. Three numbers or more may also
/// descend, or be candidates for primes, which are odd.
fn is_like_list(line: &Sample) -> bool {
    loose_groups(line).is_some_and(|groups| {
        let is_picked = groups.is_sorted_by(|a, b| a > b) || groups.iter().all(|n| n % 2 == 1);
        groups[0] > 9.into() && groups.is_sorted_by(|a, b| a < b)
            || groups[0] > 99.into() && groups.len() > 2 && is_picked
    })
}

/// Whether one value could also be a list, or an index and a number.
pub(super) fn may_be_several(line: &Sample) -> bool {
    is_like_list(line) || loose_groups(line).is_some_and(|groups| groups.len() == 2)
}

/// The numbers of both lines, or none unless they are all plain.
fn both(first: &Sample, second: &Sample) -> Vec<IBig> {
    let both = first.integers().zip(second.integers());
    both.map_or(Vec::new(), |(first, second)| [first, second].concat())
}

/// One value a line. The first may be a bad one, such as `97 apples`.
pub(super) fn is_lines(first: &Sample, second: Option<&Sample>) -> bool {
    let is_one = first.is_one_value();
    let Some(second) = second else {
        return is_one || first.words >= first.numbers && first.delimiter == SPACES;
    };
    let counts_up = matches!(&both(first, second)[..], [index, _, next, _] if index + 1 == *next);
    second.cells.len() == 1 && (is_one || first.words > 0)
        || is_one && !counts_up && second.is_one_value()
}

/// Indices that count up, or else a single term with the first index.
pub(super) fn is_bfile(first: &Sample, second: Option<&Sample>) -> bool {
    let index = |line: &Sample| indexed(line.content()).map(|(index, _)| i128::from(index));
    index(first).is_some_and(|first| match second {
        Some(second) => index(second) == Some(first + 1),
        None => matches!(first, 0 | 1),
    })
}

/// Numbers that form no columns.
pub(super) fn is_list(first: &Sample, second: Option<&Sample>) -> bool {
    let (is_one, is_numeric) = (first.is_one_value(), first.numbers > first.words);
    let Some(second) = second else {
        // Part of `1 000 003 5` is one number.
        let has_groups = first.integers().is_some()
            && loose_groups(first).is_none()
            && !first.cells[0].starts_with('0')
            && value::has_loose_groups(first.content());
        return is_like_list(first) && is_one || is_numeric && !is_one && !has_groups;
    };
    let all = both(first, second);
    let ascends = !all.is_empty() && all.is_sorted_by(|a, b| a < b);
    if is_lines(first, Some(second)) {
        // Groups of digits run in order from line to line only by chance.
        let descends = all.len() > 3 && all.is_sorted_by(|a, b| a > b);
        return (ascends || descends) && loose_groups(first).is_some() && all[0] > 9.into();
    }
    let is_ragged = first.cells.len() != second.cells.len() && second.words == 0;
    is_numeric && is_ragged
        || ascends && first.cells.len() >= WRAPPED
        || first.cells.len() == JUDGED_CELLS
}
