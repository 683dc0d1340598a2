//! The sieve of a progression of long numbers, which cannot go as far as their square root.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use dashu_int::UBig;

use super::{Primes, pieces, small_primes};
use crate::arith::inverse;
use crate::control::Control;
use crate::error::Result;
use crate::parallel;

/// One task sieves by the primes among this many numbers.
const SPAN: u64 = 1 << 20;

/// For each k below `terms`, whether `first` + k `step` plus each of the `offsets` is free of the primes from
/// 7 to `depth`, which is below 2^32. The primes of the step are not tried.
pub(crate) fn rough_terms(
    (first, step, terms): (&UBig, &UBig, u64),
    offsets: &[u64],
    depth: u64,
    control: &Control,
) -> Result<impl Fn(u64) -> bool + use<>> {
    let crossed = Vec::from_iter((0..terms).map(|_| AtomicBool::new(false)));
    let tasks = Vec::from_iter(pieces(7, depth, |_| SPAN));
    parallel::each(tasks, |(low, high)| {
        let small = small_primes().iter().map(|&p| u64::from(p));
        let small = small.skip_while(|&p| p < low).take_while(|&p| p <= high);
        let mut primes = small.chain(Primes::new(low.max(1 << 16), high));
        while let Some(p) = primes.next() {
            control.check()?;
            // One long division serves two primes.
            let q = primes.next().unwrap_or(p);
            let (first, step) = (first % (p * q), step % (p * q));
            for (p, reciprocal) in [p, q].map(|p| (p, inverse(step % p, p))) {
                for (offset, reciprocal) in offsets.iter().filter_map(|x| Some((x, reciprocal?))) {
                    let least = (p - (first % p + offset) % p) * reciprocal % p;
                    let multiples = crossed.iter().skip(least as usize).step_by(p as usize);
                    multiples.for_each(|mark| mark.store(true, Relaxed));
                }
            }
        }
        Ok(())
    })?;
    Ok(move |k: u64| !crossed[k as usize].load(Relaxed))
}
