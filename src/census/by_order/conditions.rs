//! Picks the cofactors of a leaf whose n has a rule's symbols, 64 at a time.

use std::sync::OnceLock;

use super::turns::TurnMasks;
use crate::arith::Width;
use crate::census::symbols::Symbol;

/// A symbol of up to this period has masks for each step, in 8 bytes times the period's square.
const MASKED_PERIOD: u64 = 1 << 9;

/// One of up to this period has a table. A longer one is left to the test.
const TABLED_PERIOD: u64 = 1 << 18;

/// So many symbols leave too few cofactors to pay for another.
const MOST_APPLIED: usize = 9;

/// A look-up for each symbol, in their order. The symbols of later classes extend those of earlier ones.
pub(super) struct Conditions(Vec<Condition>);

struct Condition {
    /// For each residue mod its length, whether the symbol holds.
    table: Vec<bool>,
    /// For each step mod that length, once a leaf has had it.
    masks: Vec<OnceLock<TurnMasks>>,
}

/// The state of the conditions in one leaf.
pub(super) struct Cursors<'a> {
    masked: [Option<(&'a TurnMasks, u32)>; MOST_APPLIED],
    /// A table, the place in it and the step.
    tabled: Option<(&'a [bool], usize, usize)>,
}

impl Conditions {
    /// For a census of so many numbers.
    pub(super) fn new(symbols: &[Symbol], width: u128) -> Self {
        let longest = TABLED_PERIOD.min(width.isqrt().low()).max(MASKED_PERIOD);
        let condition = |symbol: &Symbol| {
            let table = if symbol.period() <= longest {
                symbol.table()
            } else {
                vec![true]
            };
            let steps = if symbol.period() <= MASKED_PERIOD {
                table.len()
            } else {
                0
            };
            Condition {
                table,
                masks: (0..steps).map(|_| OnceLock::new()).collect(),
            }
        };
        Self(symbols.iter().map(condition).collect())
    }

    /// The first `count` conditions on so many `terms` from n on, unless one of them rules all out.
    #[inline]
    pub(super) fn start<W: Width>(
        &self,
        count: usize,
        n: W,
        step: W,
        terms: W,
    ) -> Option<Cursors<'_>> {
        let mut cursors = Cursors {
            masked: [None; MOST_APPLIED],
            tabled: None,
        };
        let mut free = cursors.masked.iter_mut().take(terms.length() as usize);
        for Condition { table, masks } in &self.0[..count] {
            let (place, step) = (
                n.modulo(table.len() as u64),
                step.modulo(table.len() as u64),
            );
            match masks.get(step as usize) {
                _ if step == 0 && !table[place as usize] => return None,
                _ if step == 0 => {}
                Some(masks) => match free.next() {
                    Some(slot) => {
                        *slot = Some((
                            masks.get_or_init(|| TurnMasks::new(table, step)),
                            place as u32,
                        ))
                    }
                    None => break,
                },
                None => cursors.tabled = Some((table, place as usize, step as usize)),
            }
        }
        Some(cursors)
    }
}

impl Cursors<'_> {
    /// Bit i tells whether term i of the next `count` <= 64 passes. Only the last may be fewer than 64.
    #[inline]
    pub(super) fn next_word(&mut self, count: u32) -> u64 {
        let mut bits = u64::MAX >> (64 - count);
        for (masks, cursor) in self.masked.iter_mut().map_while(Option::as_mut) {
            bits &= masks.next_word(cursor);
        }
        if let Some((table, place, step)) = &mut self.tabled {
            for bit in 0..count {
                bits &= !(u64::from(!table[*place]) << bit);
                *place = (*place + *step).min((*place + *step).wrapping_sub(table.len()));
            }
        }
        bits
    }
}
