//! Pocklington's proof from a factored part F of n - 1.
//!
//! Let q^k be the whole power of a prime q in n - 1. If some a has a^(n-1) = 1 mod n, and
//! a^((n-1)/q) - 1 is coprime to n, then q^k divides the order of a modulo every prime factor p of n,
//! and so divides p - 1. If that holds for each q in F, every p exceeds F; so F^2 >= n makes n prime.
//! Each large q is proved in the same way.

use dashu_int::UBig;

use super::{Evidence, Verdict};
use crate::arith::{Big, Natural, Ring};
use crate::control::Control;
use crate::criteria::{fermat, is_proven_size};
use crate::error::{Error, Result};
use crate::factor;

/// Up to this size n - 1 is factored whatever it takes, which is seconds at most.
const SURE_BITS: usize = 200;
/// The efforts that are spent on n - 1 in turn, in nanoseconds. The last is for small n only.
const EFFORTS: [u64; 4] = [100_000, 10_000_000, 400_000_000, u64::MAX];

/// For odd n >= 5.
pub(super) fn test(n: &UBig, control: &Control) -> Result<Verdict> {
    decide(n, control)?.ok_or_else(|| {
        Error::invalid(format!(
            "the method pocklington cannot finish this number of {} bits: its limit is {SURE_BITS} \
             bits, unless half of n - 1 can be factored quickly",
            n.bits()
        ))
    })
}

fn decide(n: &UBig, control: &Control) -> Result<Option<Verdict>> {
    let ring = &&Big::new(n);
    if !fermat::strong(ring, &2u8.into()) {
        return Ok(Some(Evidence::Base(2u8.into()).into()));
    }
    let Some(mut open) = factored_part(n, control)? else {
        return Ok(None);
    };
    // Each a must pass the strong test, which implies a^(n-1) = 1. That ends the search for a
    // composite n too: a Carmichael number can have a^((n-1)/q) = 1 for every a coprime to it.
    let (below, mut a) = (n - 1u8, 1u64);
    while !open.is_empty() {
        a += 1;
        if !fermat::strong(ring, &a.into()) {
            return Ok(Some(Evidence::Base(a.into()).into()));
        }
        for q in std::mem::take(&mut open) {
            control.check()?;
            let power = ring.pow(&ring.small(a), &(&below / &q));
            let divisor = ring.gcd(&ring.sub(&power, &ring.one()));
            if divisor == *n {
                open.push(q);
            } else if !divisor.is_one() {
                return Ok(Some(Evidence::Factor(divisor).into()));
            }
        }
    }
    Ok(Some(Verdict::Prime))
}

/// Proved primes whose powers in n - 1 multiply to an F with F^2 >= n, if the effort finds them.
fn factored_part(n: &UBig, control: &Control) -> Result<Option<Vec<UBig>>> {
    let (mut proved, mut part) = (Vec::new(), UBig::ONE);
    let mut unfactored = vec![n - 1u8];
    let efforts = EFFORTS.len() - usize::from(n.bits() > SURE_BITS);
    for &effort in &EFFORTS[..efforts] {
        let mut primes = Vec::new();
        for piece in std::mem::take(&mut unfactored) {
            let found = factor::within(&piece, effort, control)?;
            primes.extend(found.primes);
            unfactored.extend(found.unfactored);
        }
        primes.sort_unstable();
        for (q, exponent) in factor::powers(&primes) {
            if is_proven_size(q) || decide(q, control)? == Some(Verdict::Prime) {
                part *= q.pow(exponent);
                proved.push(q.clone());
            }
            if part.sqr() >= *n {
                return Ok(Some(proved));
            }
        }
    }
    Ok(None)
}
