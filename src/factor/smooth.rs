//! Trial division of a long number, by a tree of remainders, so that a smooth one comes apart at once.

use dashu_int::UBig;

use crate::arith::Natural;
use crate::control::Control;
use crate::error::Result;
use crate::primes::primes;

/// From here on the curves find a prime sooner, however long the number is.
const LAST_PRIME: u64 = 1 << 26;

/// Moves the primes of n from `least` on into `found`. It goes on while they keep coming, and at
/// least until it has cost a fair part of a primality test of what is left.
pub(super) fn divide(
    n: &mut UBig,
    least: u64,
    found: &mut Vec<UBig>,
    control: &Control,
) -> Result<()> {
    let (mut source, mut last_found) = (primes(least..=LAST_PRIME), 0);
    while n.bits() > 64 {
        control.check()?;
        let batch: Vec<u64> = source.by_ref().take(n.bits() / 32 + 64).collect();
        let reach = ((n.bits() as u64).pow(2) / 64).max(4 * last_found);
        if batch.first().is_none_or(|&first| first > reach) {
            break;
        }
        let dividing = divisors(n, &batch);
        last_found = dividing.last().copied().unwrap_or(last_found);
        *n /= product(&dividing);
        found.extend(dividing.iter().map(|&prime| UBig::from(prime)));
        for prime in divisors(n, &dividing).into_iter().map(UBig::from) {
            control.check()?;
            let count = n.remove(&prime).unwrap_or(0);
            found.extend(std::iter::repeat_n(prime, count));
        }
    }
    Ok(())
}

/// Those of the primes that divide n.
fn divisors(n: &UBig, primes: &[u64]) -> Vec<u64> {
    let rest = n % product(primes);
    if primes.len() <= 32 {
        return primes
            .iter()
            .copied()
            .filter(|&prime| &rest % prime == 0)
            .collect();
    }
    let (low, high) = primes.split_at(primes.len() / 2);
    [divisors(&rest, low), divisors(&rest, high)].concat()
}

/// Multiplies by halves, so that the long multiplications are few.
pub(crate) fn product(factors: &[u64]) -> UBig {
    if factors.len() <= 16 {
        return factors
            .iter()
            .fold(UBig::ONE, |product, &factor| product * factor);
    }
    let (low, high) = factors.split_at(factors.len() / 2);
    product(low) * product(high)
}
