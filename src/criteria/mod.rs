//! Primality tests. Each is written once, over a [`Ring`](crate::arith::Ring) of any width.

pub(crate) mod fermat;
pub(crate) mod lucas;
pub(crate) mod sequence;
pub(crate) mod small;
pub(crate) mod wide;
pub(crate) mod word;

use dashu_int::UBig;
pub use fermat::Criterion;
pub(crate) use lucas::LucasTest;
pub(crate) use sequence::LucasPair;
pub use word::is_prime;

use crate::arith::{Natural, Ring, with_ring};
use crate::control::Control;
use crate::error::Result;

/// The first 13 primes. The least composite that is a strong pseudoprime to them all is
/// [`PROVEN_BELOW`] (Sorenson and Webster, Strong pseudoprimes to twelve prime bases).
pub(crate) const PROVEN_BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];
const PROVEN_BELOW: u128 = 3_317_044_064_679_887_385_961_981;

/// Whether [`PROVEN_BASES`] decide n.
pub(crate) fn is_proven_size(n: &UBig) -> bool {
    *n < PROVEN_BELOW.into()
}

/// Whether n is prime: exactly below [`PROVEN_BELOW`], and from there on by Baillie-PSW and five
/// more bases. It draws nothing at random, so that factoring is repeatable.
pub(crate) fn is_probable_prime(n: &UBig, control: &Control) -> Result<bool> {
    fn passes<R: Ring>(ring: &R, bases: &[u64], control: &Control) -> Result<bool> {
        for &base in bases {
            control.check()?;
            if !fermat::strong(ring, &base.into()) {
                return Ok(false);
            }
        }
        Ok(lucas::selfridge(ring.modulus()).is_ok_and(|d| lucas::strong_lucas(ring, d)))
    }
    if let Some(n) = n.word() {
        return Ok(is_prime(n));
    }
    let count = if is_proven_size(n) { 13 } else { 6 };
    Ok(n.has_bit(0) && with_ring!(n, |ring| passes(ring, &PROVEN_BASES[..count], control))?)
}
