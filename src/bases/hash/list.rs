//! A finished list of pseudoprimes, which takes the place of a census.

use crate::arith::distinct;
use crate::bases::pairs::scout;
use crate::control::Control;
use crate::criteria::{is_prime, word};
use crate::error::{Error, Result};
use crate::parallel;
use crate::primality::first_gap;

/// The numbers that are checked together.
const BATCH: usize = 1 << 16;

/// The strong pseudoprimes below `below` of a list of the strong or the Fermat ones to `base`, ascending.
/// The others are not held. Each number is checked, but only samples can show that none is missing.
pub(super) fn strong_ones(
    numbers: impl Iterator<Item = u64>,
    (base, below): (u64, u128),
    control: &Control,
) -> Result<Vec<u64>> {
    let refuse = |fault| {
        Err(Error::invalid(format!(
            "this is not the list of pseudoprimes to base {base} below {below}: {fault}"
        )))
    };
    let is_strong = |n: u64| word::strong(n, base);
    let (mut numbers, mut list) = (
        numbers.filter(|&n| u128::from(n) < below).peekable(),
        Vec::new(),
    );
    while numbers.peek().is_some() {
        control.check()?;
        let batch = Vec::from_iter(numbers.by_ref().take(BATCH));
        let is_alien = |&n: &u64| n < 4 || !word::fermat(n, base) || is_prime(n);
        if let Some(n) = parallel::filter_map(&batch, &|n| is_alien(n).then_some(*n)).first() {
            return refuse(format!("it holds {n}, which is not one"));
        }
        list.extend(parallel::filter_map(&batch, &|&n| {
            is_strong(n).then_some(n)
        }));
    }
    let list = distinct(list);
    // A list that ends too early lacks the next product of a likely form.
    let next = scout(
        &[base],
        list.last().map_or(0, |&last| u128::from(last) + 1)..below,
        control,
    )?;
    let next = next
        .and_then(|n| u64::try_from(n).ok())
        .filter(|&n| is_strong(n));
    match first_gap(&list, (below - 1) as u64, |n| is_strong(n) && !is_prime(n)).or(next) {
        Some(n) => refuse(format!("it lacks {n}")),
        None => Ok(list),
    }
}
