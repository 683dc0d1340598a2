//! The two ways in which a wheel applies a periodic condition: by taking it into its own period, or as
//! a mask on 64 turns at once.

use crate::arith::Width;

/// The offsets that pass `keep` in so many turns of a wheel with these offsets and this period.
#[inline]
pub(super) fn turned(
    offsets: &[u64],
    period: u64,
    times: u64,
    keep: impl Fn(u64) -> bool,
) -> Vec<u64> {
    let (mut all, mut kept) = (vec![0; offsets.len() * times as usize], 0);
    for shift in (0..times).map(|turn| turn * period) {
        for offset in offsets {
            all[kept] = offset + shift;
            kept += usize::from(keep(offset + shift));
        }
    }
    all.truncate(kept);
    all
}

/// One condition, at 64 numbers that are a wheel's period apart.
pub(super) struct TurnMasks {
    /// By the residue of the first of them, which is bit 0.
    words: Vec<u64>,
    /// What 64 turns add to that residue.
    stride: u32,
}

impl TurnMasks {
    /// The table tells for each residue mod its length whether the condition holds.
    pub(super) fn new(table: &[bool], period: u64) -> Self {
        let (length, mut step) = (table.len(), (period % table.len() as u64) as usize);
        let mut words = Vec::from_iter(table.iter().map(|&holds| u64::from(holds)));
        // Each pass doubles the turns that a word tells of.
        for turns in [1, 2, 4, 8, 16, 32] {
            let later = words[step..].iter().chain(&words[..step]);
            words = (words.iter().zip(later))
                .map(|(word, later)| word | later << turns)
                .collect();
            step = 2 * step % length;
        }
        Self {
            words,
            stride: step as u32,
        }
    }

    /// The cursor for the turns from n on.
    #[inline]
    pub(super) fn cursor(&self, n: impl Width) -> u32 {
        n.modulo(self.words.len() as u64) as u32
    }

    /// The next 64 turns of a cursor.
    #[inline]
    pub(super) fn next_word(&self, cursor: &mut u32) -> u64 {
        let (word, next) = (self.words[*cursor as usize], *cursor + self.stride);
        *cursor = next.min(next.wrapping_sub(self.words.len() as u32));
        word
    }
}
