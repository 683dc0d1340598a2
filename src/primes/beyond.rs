//! The primes near a number of any size. Above 2^64 no sieve reaches the square root, so a short one
//! leaves candidates, and [`is_probable_prime`] decides on each.

use crypto_bigint::BoxedUint;
use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::sieve::{COPRIME, Primes, pieces, rough_terms};
use super::span::fill;
use super::tuples::TupleSize;
use crate::arith::{boxed, unboxed};
use crate::control::Control;
use crate::criteria::{is_prime, is_probable_prime};
use crate::error::{Error, Result};
use crate::parallel;

/// The widest range that may end above 2^64. Each of its primes is tested, which takes hours.
const WIDEST: u64 = 10_000_000_000;

/// From this size on, a test is worth handing to another thread.
const SHARED_BITS: usize = 512;

/// The least prime above n.
///
/// Up to 3.3 x 10^24 it is proved. Above that it has passed Baillie-PSW and five more bases, which no
/// composite is known to do. The time taken depends on n, so this is not for secret numbers.
///
/// ```
/// use korselt::crypto_bigint::BoxedUint;
/// use korselt::{Control, next_prime};
///
/// assert_eq!(next_prime(u64::MAX, &Control::new())?, BoxedUint::from((1u128 << 64) + 13));
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Cancelled`] if `control` is cancelled.
pub fn next_prime(n: impl Into<BoxedUint>, control: &Control) -> Result<BoxedUint> {
    Ok(boxed(&next(&unboxed(n), control)?))
}

/// The greatest prime below n, which is as sure as that of [`next_prime`].
///
/// ```
/// use korselt::crypto_bigint::BoxedUint;
/// use korselt::{Control, previous_prime};
///
/// assert_eq!(previous_prime(100u32, &Control::new())?, BoxedUint::from(97u32));
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if n is at most 2; [`Error::Cancelled`].
pub fn previous_prime(n: impl Into<BoxedUint>, control: &Control) -> Result<BoxedUint> {
    Ok(boxed(&previous(&unboxed(n), control)?))
}

/// The primes from `low` to `high`, both included and of any size. They ascend, and each is as sure
/// as that of [`next_prime`]. For words, [`primes`](crate::primes()) needs no memory for the list.
///
/// ```
/// use korselt::crypto_bigint::BoxedUint;
/// use korselt::{Control, primes_between};
///
/// let primes = primes_between(u128::MAX - 200, u128::MAX, &Control::new())?;
/// assert_eq!(primes, [u128::MAX - 172, u128::MAX - 158].map(BoxedUint::from));
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if the ends are more than 10^10 apart; [`Error::Cancelled`].
pub fn primes_between(
    low: impl Into<BoxedUint>,
    high: impl Into<BoxedUint>,
    control: &Control,
) -> Result<Vec<BoxedUint>> {
    let (low, high, mut primes) = (unboxed(low), unboxed(high), Vec::new());
    if low > high {
        return Ok(primes);
    }
    let range = ShiftedRange::new(&low, &high)?;
    if let (Ok(low), Ok(high)) = (low.try_into(), high.try_into()) {
        let each = |p: u64| control.check().map(|()| p.into());
        return Primes::filled_by(fill, low, high).map(each).collect();
    }
    range.list(TupleSize::SINGLE, control, |offsets| {
        primes.extend(
            offsets
                .iter()
                .map(|&offset| boxed(&(&range.origin + offset))),
        );
        Ok::<(), Error>(())
    })?;
    Ok(primes)
}

/// The least prime above n.
fn next(n: &UBig, control: &Control) -> Result<UBig> {
    let later_words = u64::try_from(n).map(|n| (n..=u64::MAX).skip(1).find(|&k| is_prime(k)));
    if let Ok(Some(prime)) = later_words {
        return Ok(prime.into());
    }
    let (mut low, width) = (n + 1u8, search_width(n));
    loop {
        let high = &low + width;
        if let Some(prime) = ShiftedRange::new(&low, &high)?.outermost(false, control)? {
            return Ok(prime);
        }
        low = high + 1u8;
    }
}

/// The greatest prime below n.
fn previous(n: &UBig, control: &Control) -> Result<UBig> {
    if let Ok(n) = u64::try_from(n) {
        let prime = (2..n).rev().find(|&k| is_prime(k)).map(UBig::from);
        return prime.ok_or_else(|| Error::invalid("no prime is below it, since 2 is the first"));
    }
    let (mut high, width) = (n - 1u8, search_width(n));
    loop {
        let low = &high - width;
        if let Some(prime) = ShiftedRange::new(&low, &high)?.outermost(true, control)? {
            return Ok(prime);
        }
        high = low - 1u8;
    }
}

/// About three average gaps between the primes near n.
fn search_width(n: &UBig) -> u64 {
    2 * n.bit_len() as u64
}

/// The numbers `origin` + offset, for offsets from `low` to `high`. The origin is a multiple of 30, so
/// a number has its offset's place on the wheel.
pub(crate) struct ShiftedRange {
    pub(crate) origin: UBig,
    low: u64,
    high: u64,
}

impl ShiftedRange {
    /// For `low <= high`. Only a range above 2^63 can be searched, as it holds no sieving prime.
    pub(crate) fn new(low: &UBig, high: &UBig) -> Result<Self> {
        let width = u64::try_from(high - low)
            .ok()
            .filter(|&width| width <= WIDEST);
        let width = width.ok_or_else(|| {
            Error::invalid("the ends of a range of numbers of any size may be at most 10^10 apart")
        })?;
        // The offsets start from 30, so that none is taken for the prime 3 or 5.
        let offset = low % 30u64 + if *low < 30u8.into() { 0 } else { 30 };
        Ok(Self {
            origin: low - offset,
            low: offset,
            high: offset + width,
        })
    }

    /// Gives the offsets of the tuples' first members to `emit`, ascending, on the calling thread.
    pub(crate) fn list<E: From<Error>>(
        &self,
        size: TupleSize,
        control: &Control,
        mut emit: impl FnMut(&[u64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (low, high) = size.starts(self.low, self.high);
        // A block of longer numbers is narrower, so that its primes do not wait for long.
        let width = ((1 << 32) / self.bits().pow(2)).clamp(1 << 12, 1 << 18);
        let starts = |(from, to)| {
            let candidates = self.candidates(size, from, to, control)?;
            let found = parallel::filter_map(&candidates, &|&at| self.confirm(size, at, control));
            Ok((to - from, Result::<Vec<u64>>::from_iter(found)?))
        };
        let (blocks, meter) = (
            pieces(low, high, |_| width),
            control.meter(high.saturating_sub(low)),
        );
        let ahead = rayon::current_num_threads() + 1;
        parallel::in_order(blocks, ahead, &starts, |block: Option<Result<_>>| {
            let (width, found) = block.transpose()?.unwrap_or_default();
            meter.count(width);
            emit(&found)
        })
    }

    /// The least prime of the range, or the greatest.
    fn outermost(&self, greatest: bool, control: &Control) -> Result<Option<UBig>> {
        let mut candidates = self.candidates(TupleSize::SINGLE, self.low, self.high, control)?;
        if greatest {
            candidates.reverse();
        }
        let confirm = |&offset: &u64| self.confirm(TupleSize::SINGLE, offset, control);
        let found = match self.origin.bit_len() {
            ..SHARED_BITS => candidates.iter().find_map(confirm),
            _ => parallel::each(&candidates, |at| confirm(at).map_or(Ok(()), Err)).err(),
        };
        Ok(found.transpose()?.map(|offset| &self.origin + offset))
    }

    /// `first`, unless a member of its tuple is composite.
    fn confirm(&self, size: TupleSize, first: u64, control: &Control) -> Option<Result<u64>> {
        for offset in size.members(first) {
            match is_probable_prime(&(&self.origin + offset), control) {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
        Some(Ok(first))
    }

    /// The offsets from `low` to `high` that start a tuple of numbers without small factors.
    fn candidates(
        &self,
        size: TupleSize,
        low: u64,
        high: u64,
        control: &Control,
    ) -> Result<Vec<u64>> {
        // A prime p costs one division, and saves a test for each p candidates.
        let depth = ((high - low) * self.bits().pow(2) / 4096).clamp(1 << 8, 1 << 24);
        let terms = (
            &(&self.origin + low),
            &UBig::ONE,
            high + size.diameter() - low + 1,
        );
        let is_rough = rough_terms(terms, &[0], depth, control)?;
        let is_left = |offset: u64| is_rough(offset - low);
        let is_candidate = |&first: &u64| {
            COPRIME.bit(first) != 0 && size.can_start(first) && size.members(first).all(is_left)
        };
        Ok((low..=high).filter(is_candidate).collect())
    }

    /// The size of the numbers, as far as it matters to the tuning.
    fn bits(&self) -> u64 {
        self.origin.bit_len().clamp(64, 1 << 14) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_neighbours_of_powers_are_the_published_ones() {
        let (control, two, ten) = (Control::new(), UBig::from(2u8), UBig::from(10u8));
        // OEIS A013603 and A013597 for the powers of 2, and A033874 and A033873 for those of 10.
        for (n, below, above) in [
            (two.pow(32), 5u16, 15u16),
            (two.pow(64), 59, 13),
            (two.pow(128), 159, 51),
            (two.pow(512), 569, 75),
            (ten.pow(100), 797, 267),
        ] {
            let (before, after) = (&n - below, &n + above);
            for from in [&before, &n, &(&after - 1u8)] {
                assert_eq!(next(from, &control).as_ref(), Ok(&after));
            }
            for from in [&after, &n, &(&before + 1u8)] {
                assert_eq!(previous(from, &control).as_ref(), Ok(&before));
            }
        }
        assert_eq!(next(&UBig::ZERO, &control), Ok(two.clone()));
        assert!(previous(&two, &control).is_err());
    }

    #[test]
    fn a_range_across_2_to_the_64_has_the_tuples_that_testing_each_number_finds() {
        let control = Control::new();
        let (low, high) = ((1u128 << 64) - 5003, (1u128 << 64) + 9001);
        let passes = |&n: &u128| is_probable_prime(&n.into(), &control).unwrap();
        let primes = Vec::from_iter((low..=high).filter(passes));
        let listed = primes_between(low, high, &control).unwrap();
        assert!(primes.iter().map(|&p| BoxedUint::from(p)).eq(listed));

        let (range, mut twins) = (
            ShiftedRange::new(&low.into(), &high.into()).unwrap(),
            Vec::new(),
        );
        let gather = |offsets: &[u64]| {
            twins.extend(offsets.iter().map(|&offset| &range.origin + offset));
            Ok::<(), Error>(())
        };
        range
            .list(TupleSize::new(2).unwrap(), &control, gather)
            .unwrap();
        let expected = primes.windows(2).filter(|pair| pair[1] - pair[0] == 2);
        assert!(!twins.is_empty() && expected.map(|pair| UBig::from(pair[0])).eq(twins));
    }

    #[test]
    fn a_range_may_be_small_or_empty_but_not_too_wide() {
        let between = |low: u128, high: u128| primes_between(low, high, &Control::new());
        assert_eq!(between(0, 7), Ok([2u8, 3, 5, 7].map(Into::into).to_vec()));
        assert_eq!(between(1 << 100, 3), Ok(Vec::new()));
        assert!(between(0, 1 << 100).is_err());
    }
}
