//! The numbers of a family that are past the classes which have a tree. Each class halves them, so
//! they are few enough to be tested one by one, with their own parameters.
//!
//! The plain way evaluates every symbol at every odd n. Here the first symbols make a wheel of
//! residues, and each of the others is applied to 64 turns of the wheel at once, as a mask.

use super::turns::{TurnMasks, turned};
use crate::arith::gcd;
use crate::census::choices::Choices;
use crate::control::Control;
use crate::criteria::is_prime;
use crate::error::Result;

/// The wheel has at least so many turns, to pay for the divisions that start each residue.
const LEAST_TURNS: u64 = 1024;

/// The most residues that a step of its building may look at.
const MOST_RESIDUES: usize = 1 << 21;

/// The numbers that are tested together.
const BATCH: usize = 1024;

/// Composites from `low` to `high` that are in none of the first `classes`: all those that pass their
/// test, and perhaps others.
pub(in crate::census) fn past_the_trees(
    choices: &'static Choices,
    classes: usize,
    (low, high): (u64, u64),
    control: &Control,
) -> Result<Vec<u64>> {
    let (mut period, mut residues, mut waiting) = (2u64, vec![1], Vec::new());
    for table in choices.past(classes).iter().map(|symbol| symbol.table()) {
        let length = table.len() as u64;
        let times = length / gcd(period, length);
        if period.saturating_mul(times) <= (high - low) / LEAST_TURNS
            && residues.len() * times as usize <= MOST_RESIDUES
        {
            residues = turned(&residues, period, times, |r| table[(r % length) as usize]);
            period *= times;
        } else {
            waiting.push(table);
        }
    }
    let masks = Vec::from_iter(waiting.iter().map(|table| TurnMasks::new(table, period)));

    let (mut batch, mut found) = (Vec::new(), Vec::new());
    let mut test = |batch: &mut Vec<u64>| {
        let passed = choices.passing(control.cpu(), classes, batch);
        found.extend(passed.into_iter().filter(|&n| !is_prime(n)));
        batch.clear();
        control.check()
    };
    let mut cursors = Vec::new();
    for residue in residues {
        let ahead = (residue + period - low % period) % period;
        let Some(first) = low.checked_add(ahead).filter(|&first| first <= high) else {
            continue;
        };
        let turns = (high - first) / period + 1;
        cursors.clear();
        cursors.extend(masks.iter().map(|mask| mask.cursor(first)));
        for turn in (0..turns).step_by(64) {
            let inside = u64::MAX >> (turn + 64).saturating_sub(turns);
            let mut bits = (masks.iter().zip(&mut cursors))
                .fold(inside, |bits, (mask, cursor)| bits & mask.next_word(cursor));
            while bits != 0 {
                batch.push(first + (turn + u64::from(bits.trailing_zeros())) * period);
                bits &= bits - 1;
            }
            if batch.len() >= BATCH {
                test(&mut batch)?;
            }
        }
    }
    test(&mut batch)?;
    Ok(found)
}
