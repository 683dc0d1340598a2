//! The numbers of a range that lie in some classes, and how a draw picks one of them.
//!
//! They are `base` + `step` t + r, for a row t and one of the classes r. A draw gives t and the place of
//! r, and is thrown away if either is too large or the number is outside the range. So each number is
//! equally likely. For a draw that is kept, no branch or address depends on its bits.

use crypto_bigint::{CtEq, CtSelect};
use dashu_int::UBig;
use zeroize::Zeroizing;

use crate::arith::Natural;

#[derive(Debug, Clone)]
pub(super) struct Lattice {
    pub(super) low: UBig,
    pub(super) high: UBig,
    pub(super) step: UBig,
    pub(super) rows: UBig,
    /// `base` + r for each class, and the other numbers, in words of one length.
    starts: Vec<Vec<u64>>,
    ends: [Vec<u64>; 2],
    step_words: Vec<u64>,
    last_row: Vec<u64>,
}

/// The words of n, from the lowest, with zeros up to `length`.
fn words(n: &UBig, length: usize) -> Vec<u64> {
    (0..length).map(|at| (n >> (64 * at)) & u64::MAX).collect()
}

/// Whether a <= b, for numbers of one length.
fn is_at_most(a: &[u64], b: &[u64]) -> bool {
    !a.iter().zip(b).fold(false, |borrow, (&a, &b)| {
        let (difference, first) = b.overflowing_sub(a);
        first | difference.overflowing_sub(borrow.into()).1
    })
}

impl Lattice {
    /// The classes ascend, and are below the step.
    pub(super) fn new((low, high): (UBig, UBig), step: UBig, classes: &[UBig]) -> Self {
        let base = &low - &low % &step;
        let last_row = (&high - &base) / &step;
        let length = (&high + &step).bits().div_ceil(64);
        Self {
            starts: classes
                .iter()
                .map(|r| words(&(&base + r), length))
                .collect(),
            ends: [words(&low, length), words(&high, length)],
            step_words: words(&step, step.bits().div_ceil(64)),
            last_row: words(&last_row, last_row.bits().div_ceil(64)),
            rows: last_row + 1u8,
            low,
            high,
            step,
        }
    }

    pub(super) fn classes(&self) -> u64 {
        self.starts.len() as u64
    }

    /// A draw is one word for the class, and then those of the row.
    pub(super) fn draw_bits(&self) -> u32 {
        64 * (1 + self.last_row.len() as u32)
    }

    /// The draw that picks the numbers in ascending order, for a position below 2^32.
    pub(super) fn ordered(&self, position: u64, draw: &mut [u8]) {
        let fields = [position % self.classes(), position / self.classes()];
        draw.fill(0);
        for (bytes, field) in draw.as_chunks_mut().0.iter_mut().zip(fields) {
            *bytes = field.to_le_bytes();
        }
    }

    /// Writes the number that `draw` picks into the little-endian `number`, unless it picks none.
    pub(super) fn pick(&self, draw: &[u8], number: &mut [u8]) -> bool {
        let up_to = |most: u64| u64::MAX.unbounded_shr(most.leading_zeros());
        let mut all = Zeroizing::new(Vec::with_capacity(draw.len() / 8 + self.starts[0].len()));
        all.extend(
            draw.as_chunks()
                .0
                .iter()
                .map(|&bytes| u64::from_le_bytes(bytes)),
        );
        all.resize(draw.len() / 8 + self.starts[0].len(), 0);
        let (drawn, sum) = all.split_at_mut(draw.len() / 8);
        let (class, row) = (drawn[0] & up_to(self.classes() - 1), &mut drawn[1..]);
        if let (Some(top), Some(&most)) = (row.last_mut(), self.last_row.last()) {
            *top &= up_to(most);
        }
        if class >= self.classes() || !is_at_most(row, &self.last_row) {
            return false;
        }
        for (place, start) in (0u64..).zip(&self.starts) {
            let is_it = place.ct_eq(&class);
            sum.iter_mut()
                .zip(start)
                .for_each(|(word, own)| *word = word.ct_select(own, is_it));
        }
        // The sum is below high + step, so no carry leaves it.
        for (shift, &factor) in self.step_words.iter().enumerate() {
            let (mut carry, digits) = (0, row.iter().chain(std::iter::repeat(&0)));
            for (word, &digit) in sum[shift..].iter_mut().zip(digits) {
                let whole = u128::from(digit) * u128::from(factor) + u128::from(*word) + carry;
                (*word, carry) = (whole as u64, whole >> 64);
            }
        }
        for (bytes, word) in number.chunks_mut(8).zip(sum.iter()) {
            bytes.copy_from_slice(&word.to_le_bytes()[..bytes.len()]);
        }
        is_at_most(&self.ends[0], sum) & is_at_most(sum, &self.ends[1])
    }
}
