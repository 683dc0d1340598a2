//! The composites that are the likeliest to fool a set of bases: n = p q with p = a t + 1 and
//! q = c t + 1, for small coprime a < c.
//!
//! If p and q are prime, then one base in a c is a Fermat liar for n, and a third to a half of those
//! are strong liars. Only about sqrt(X) such n lie below X, so trying them all costs next to nothing
//! beside a census, and most first failures are among them. They prove no set safe. They only bound
//! its first failure from above, and so tell a census where it may stop.

use std::ops::Range;

use super::passes_all;
use crate::control::Control;
use crate::criteria::is_prime;
use crate::error::Result;
use crate::kernel::word::{BLOCK, fermat};
use crate::parallel;
use crate::primes::sieve::Primes;

/// The ratios a : c by ascending a c, as far as 12.
pub(super) const RATIOS: [(u64, u64); 14] = [
    (1, 2),
    (1, 3),
    (1, 4),
    (1, 5),
    (1, 6),
    (2, 3),
    (1, 7),
    (1, 8),
    (1, 9),
    (1, 10),
    (2, 5),
    (1, 11),
    (1, 12),
    (3, 4),
];

/// The ratios that are tried for a single set. With k bases, the chance of each falls as (a c)^-k.
const SCOUTED: usize = 6;

/// The odd (p, q) of one ratio whose product lies in `range`, ascending. p is prime; q need not be.
pub(super) fn pairs((a, c): (u64, u64), range: Range<u128>) -> impl Iterator<Item = (u64, u64)> {
    // (c/a) (p - 1)^2 < n < (c/a) p^2.
    let root = |n: u128| (n * u128::from(a) / u128::from(c)).isqrt() as u64;
    Primes::new(root(range.start).max(3), root(range.end) + 1)
        .filter(move |p| (p - 1).is_multiple_of(a))
        .map(move |p| (p, (p - 1) / a * c + 1))
        .filter(move |&(p, q)| q % 2 == 1 && range.contains(&(u128::from(p) * u128::from(q))))
}

/// The least failure of `bases` in `range` that is of the likeliest forms.
pub(super) fn scout(bases: &[u64], range: Range<u128>, control: &Control) -> Result<Option<u128>> {
    let first = |&ratio| {
        failures(bases, pairs(ratio, range.clone()), control)
            .find(|batch| !matches!(batch.as_deref(), Ok([])))
            .transpose()
    };
    let firsts = parallel::try_map(&RATIOS[..SCOUTED], first)?;
    Ok(firsts.into_iter().flatten().flatten().min())
}

/// All the failures of `bases` in `range` that have one of the first so many ratios, ascending. With no
/// bases, that is all the products of two primes in those ratios.
pub(crate) fn passing_pairs(
    bases: &[u64],
    ratios: usize,
    range: Range<u128>,
    control: &Control,
) -> Result<Vec<u128>> {
    let of_ratio =
        |&ratio| failures(bases, pairs(ratio, range.clone()), control).collect::<Result<Vec<_>>>();
    let lists = parallel::try_map(RATIOS.iter().take(ratios), of_ratio)?;
    let mut all = Vec::from_iter(lists.into_iter().flatten().flatten());
    all.sort_unstable();
    Ok(all)
}

/// The products that pass, batch by batch.
///
/// Since n - 1 = p - 1 + p (q - 1), a liar b has b^(p-1) = 1 modulo a prime q. That test has half the
/// bits and runs in the vector kernel, so only about one n in a hundred gets the full one.
fn failures(
    bases: &[u64],
    mut pairs: impl Iterator<Item = (u64, u64)>,
    control: &Control,
) -> impl Iterator<Item = Result<Vec<u128>>> {
    std::iter::from_fn(move || {
        let batch = pairs.by_ref().take(16 * BLOCK);
        let (exponents, moduli): (Vec<u64>, Vec<u64>) = batch.map(|(p, q)| (p - 1, q)).unzip();
        let mut hits = Vec::new();
        match bases.first() {
            Some(&base) => fermat(control.cpu(), base, &moduli, &exponents, &mut hits),
            None => hits.extend((0..moduli.len()).filter(|&at| is_prime(moduli[at]))),
        }
        let products = hits
            .iter()
            .map(|&at| u128::from(exponents[at] + 1) * u128::from(moduli[at]));
        let passed = products.filter(|&n| passes_all(n, bases)).collect();
        (!moduli.is_empty()).then(|| control.check().map(|()| passed))
    })
}
