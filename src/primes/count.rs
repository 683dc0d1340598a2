//! How many primes a range holds, and which prime is the nth: by the sieve or by the formula.

use std::ops::RangeBounds;
use std::sync::Mutex;

use super::sieve::{Bitmap, pieces, span_width};
use super::span::{ends, fill, fill_cost, share};
use super::tuples::TupleSize;
use super::{formula, sieve};
use crate::control::{Control, lock};
use crate::error::{Error, Result};
use crate::parallel;

/// How many primes are words (OEIS A007053). It only bounds the argument of [`nth_prime`].
pub(crate) const LAST_INDEX: u64 = 425_656_284_035_217_743;

/// The number of primes in a range, on the current Rayon pool.
///
/// A narrow range is sieved. A wide one is counted by a formula, in time that grows as about the 2/3
/// power of its end: 10^15 takes a second on one core.
///
/// ```
/// use korselt::{Control, count_primes};
///
/// assert_eq!(count_primes(..=1_000_000_000, &Control::new())?, 50_847_534);
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Cancelled`] if `control` is cancelled.
pub fn count_primes(range: impl RangeBounds<u64>, control: &Control) -> Result<u64> {
    let (low, high) = ends(range);
    match formula_pays(low, high) {
        true => by_formula(low, high, control),
        false => by_sieve(low, high, TupleSize::SINGLE, control),
    }
}

/// The number of [prime tuples](crate::prime_tuples) of `size` primes that lie wholly in a range.
/// They are sieved on the current Rayon pool.
///
/// ```
/// use korselt::{Control, count_prime_tuples};
///
/// assert_eq!(count_prime_tuples(2, ..1_000_000, &Control::new())?, 8169);
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] unless `size` is from 2 to 6; [`Error::Cancelled`].
pub fn count_prime_tuples(
    size: usize,
    range: impl RangeBounds<u64>,
    control: &Control,
) -> Result<u64> {
    let (low, high) = ends(range);
    by_sieve(low, high, TupleSize::new(size)?, control)
}

/// The estimated nanoseconds that [`by_formula`] takes on one core.
pub(crate) fn formula_cost(low: u64, high: u64) -> f64 {
    formula::cost(low.saturating_sub(1)) + formula::cost(high)
}

/// Whether the formula is estimated to be faster than the sieve.
pub(crate) fn formula_pays(low: u64, high: u64) -> bool {
    let Some(width) = high.checked_sub(low) else {
        return false;
    };
    let span = width.min(span_width(high));
    let spans = (width as f64 + 1.0) / (span as f64 + 1.0);
    formula_cost(low, high) < spans * fill_cost(high - span, high)
}

/// For `low <= high`.
pub(crate) fn by_formula(low: u64, high: u64, control: &Control) -> Result<u64> {
    let split = formula::cost(high) / formula_cost(low, high);
    let all = formula::pi(high, &control.part(0.0, split))?;
    Ok(all - formula::pi(low.saturating_sub(1), &control.part(split, 1.0))?)
}

/// The number of tuples from `low` to `high`, with the spans shared out among threads.
pub(crate) fn by_sieve(low: u64, high: u64, size: TupleSize, control: &Control) -> Result<u64> {
    let (low, high) = size.starts(low, high);
    let (meter, share) = (control.meter(high.saturating_sub(low)), share(low, high));
    // The bitmaps that are not in use, and the count so far.
    let shared = Mutex::new((Vec::<Bitmap>::new(), 0));
    let spans = pieces(low, high, |start| span_width(start).min(share));
    parallel::each(spans, |(from, to)| {
        let mut bitmap = lock(&shared).0.pop().unwrap_or_default();
        size.fill(&mut bitmap, from, to, control)?;
        let count = bitmap.count(control.cpu());
        meter.count(to - from);
        let mut shared = lock(&shared);
        shared.0.push(bitmap);
        shared.1 += count;
        Ok(())
    })?;
    Ok(lock(&shared).1)
}

/// The number of primes from `low` to `high`, sieved on the calling thread.
pub(crate) fn count_here(low: u64, high: u64, control: &Control) -> Result<u64> {
    let (mut bitmap, mut total) = (Bitmap::default(), 0);
    for (low, high) in pieces(low, high, span_width) {
        fill(&mut bitmap, low, high, control)?;
        total += bitmap.count(control.cpu());
    }
    Ok(total)
}

/// The nth prime, where 2 is the first. It takes about as long as to [count](count_primes) that far.
///
/// ```
/// use korselt::{Control, nth_prime};
///
/// assert_eq!(nth_prime(1_000_000, &Control::new())?, 15_485_863);
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if n is 0 or that prime is above 2^64; [`Error::Cancelled`].
pub fn nth_prime(n: u64, control: &Control) -> Result<u64> {
    if !(1..=LAST_INDEX).contains(&n) {
        return Err(Error::invalid(format!(
            "there is no prime number {n} below 2^64: the index must be from 1 to {LAST_INDEX}"
        )));
    }
    nth_from(n, inverse_logarithmic_integral(n as f64) as u64, control)
}

/// The nth prime, from any guess at it.
fn nth_from(n: u64, guess: u64, control: &Control) -> Result<u64> {
    /// So many primes are stepped through one by one.
    const FEW: u64 = 1 << 16;

    let (mut x, mut count) = (guess, count_primes(..=guess, control)?);
    let quiet = control.part(1.0, 1.0);
    // Each move aims at a point a little before the prime, by the density of the primes near x.
    while count >= n || n - count > FEW {
        let gap = (x.max(FEW) as f64).ln();
        if count >= n {
            let back = x.saturating_sub((((count - n) + FEW / 2) as f64 * gap) as u64);
            (x, count) = (back, count - count_primes(back + 1..=x, &quiet)?);
        } else {
            let ahead = x.saturating_add(((n - count - FEW / 2) as f64 * gap) as u64);
            (x, count) = (ahead, count + count_primes(x + 1..=ahead, &quiet)?);
        }
    }
    let mut later = sieve::Primes::filled_by(fill, x + 1, u64::MAX);
    Ok((later.nth((n - count - 1) as usize)).expect("the index is that of a word"))
}

/// About the x with li(x) = n, by Newton's method. li(x) is within about sqrt x of pi(x).
fn inverse_logarithmic_integral(n: f64) -> f64 {
    const EULER: f64 = 0.577_215_664_901_532_9;
    let li = |x: f64| {
        // The sum of (ln x)^k / (k k!), whose terms are negligible by then.
        let (mut sum, mut term) = (EULER + x.ln().ln(), 1.0);
        for k in (1..200).map(f64::from) {
            term *= x.ln() / k;
            sum += term / k;
        }
        sum
    };
    let n = n.max(4.0);
    (0..8).fold(n * n.ln(), |x, _| x + (n - li(x)) * x.ln())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn both_methods_give_the_same_count_on_any_number_of_threads() {
        for threads in [1, 3, 7] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.unwrap().install(|| {
                // The range starts and ends at a prime. pi(10^6) is 78,498 and pi(10^8) is 5,761,455.
                let (low, high, control) = (1_000_003, 99_999_989, Control::new());
                assert_eq!(by_formula(low, high, &control), Ok(5_682_957));
                assert_eq!(
                    by_sieve(low, high, TupleSize::SINGLE, &control),
                    Ok(5_682_957)
                );
            });
        }
    }

    #[test]
    fn a_cancelled_count_of_all_words_ends() {
        let control = Control::new();
        let inner = control.clone();
        let control = control.on_progress(move |_| inner.cancel());
        assert_eq!(count_primes(.., &control), Err(Error::Cancelled));
        assert_eq!(count_prime_tuples(2, .., &control), Err(Error::Cancelled));
    }

    #[test]
    fn the_nth_prime_is_found_from_a_guess_on_either_side() {
        let (primes, control) = (
            Vec::from_iter(sieve::Primes::new(0, 1 << 23)),
            Control::new(),
        );
        let mut random = Random::new(16);
        for n in (1..30)
            .chain((0..30).map(|_| random.between(1, 500_000)))
            .collect::<Vec<_>>()
        {
            let prime = primes[n as usize - 1];
            assert_eq!(nth_prime(n, &control), Ok(prime));
            for guess in [0, prime - 1, prime, random.between(0, 1 << 24)] {
                assert_eq!(nth_from(n, guess, &control), Ok(prime), "{n} from {guess}");
            }
        }
        // OEIS A006988.
        assert_eq!(nth_prime(10u64.pow(10), &control), Ok(252_097_800_623));
        assert!(nth_prime(0, &control).is_err() && nth_prime(LAST_INDEX + 1, &control).is_err());
    }
}
