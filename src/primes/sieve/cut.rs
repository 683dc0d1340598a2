//! Cuts a range into spans, without overflow at either end of the words.

use std::ops::RangeInclusive;

use crate::arith::Width;

/// The width of a span that ends near `high`. Each span finds every sieving prime and its first
/// multiple anew, so it is made wide beside the largest of them. It takes from 2 MiB up to the 16 MiB that
/// stay in L3, and up to 32 MiB where finding those primes is most of the work.
pub(crate) fn span_width(high: u64) -> u64 {
    let root = high.isqrt();
    30 * (4 * root)
        .clamp(2 << 20, 16 << 20)
        .max((root / 8).min(32 << 20))
}

/// Takes up to `width` numbers, from 1 to 2^32, off the front of a range.
pub(super) fn take(range: &mut RangeInclusive<u64>, width: u64) -> Option<(u64, u64)> {
    let low = range.next()?;
    let high = low.saturating_add(width - 1).min(*range.end());
    if high > low {
        range.nth((high - low - 1) as usize);
    }
    Some((low, high))
}

/// Cuts `low..=high` into pieces, each as wide as `width` says for its start, at least 1.
pub(crate) fn pieces<W: Width>(
    low: W,
    high: W,
    mut width: impl FnMut(W) -> u64,
) -> impl Iterator<Item = (W, W)> {
    let mut next = Some(low);
    std::iter::from_fn(move || {
        let low = next.filter(|&low| low <= high)?;
        let end = low + (high - low).min((width(low) - 1).into());
        next = end.checked_add(&W::ONE);
        Some((low, end))
    })
}
