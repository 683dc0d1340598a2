//! Square roots modulo any n: those modulo each prime power, put together by the Chinese remainder theorem.

use dashu_int::UBig;

use crate::arith::{self, Natural};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::factor;

/// The roots are sorted in memory, so they may take up to this many words.
const MOST_WORDS: usize = 1 << 21;

/// For a below n.
pub(super) fn square_roots(a: &UBig, n: &UBig, control: &Control) -> Result<Vec<UBig>> {
    let (primes, mut parts, mut count) = (factor::complete(n, control)?, Vec::new(), UBig::ONE);
    for (p, exponent) in factor::powers(&primes) {
        let (roots, period) = of_prime_power(a, p, exponent, control)?;
        count *= p.pow(exponent) / &period * roots.len();
        parts.push((roots, period));
    }
    let most = MOST_WORDS / n.bits().div_ceil(64);
    if count.is_zero() {
        return Ok(Vec::new());
    } else if count > most.into() {
        return Err(Error::invalid(format!(
            "there are too many roots to list: the limit at this size is {most}"
        )));
    }
    let (mut all, mut modulus) = (vec![UBig::ZERO], UBig::ONE);
    for (roots, period) in parts {
        control.check()?;
        let inverse = (&modulus % &period)
            .inverse_mod(&period)
            .expect("the moduli are coprime");
        let joined = |x: &UBig, root: &UBig| {
            (root + &period - x % &period) * &inverse % &period * &modulus + x
        };
        all = all
            .iter()
            .flat_map(|x| roots.iter().map(|root| joined(x, root)))
            .collect();
        modulus *= period;
    }
    all.sort_unstable();
    let starts = std::iter::successors(Some(UBig::ZERO), |start| Some(start + &modulus));
    let all = &all;
    Ok((starts.take_while(|start| start < n))
        .flat_map(|start| all.iter().map(move |x| x + &start))
        .collect())
}

/// The roots of a mod p^e, as classes modulo a period above 1 that divides p^e.
fn of_prime_power(a: &UBig, p: &UBig, e: usize, control: &Control) -> Result<(Vec<UBig>, UBig)> {
    let mut unit = a % p.pow(e);
    // With a = p^v u, a root is p^(v/2) y for a root y of u mod p^(e - v).
    let Some(v) = unit.remove(p).filter(|_| !unit.is_zero()) else {
        return Ok((vec![UBig::ZERO], p.pow(e.div_ceil(2))));
    };
    let mut roots = if v % 2 == 0 {
        arith::square_roots(&(&unit % p), p)
    } else {
        Vec::new()
    };
    let mut modulus = p.clone();
    for _ in 1..e - v {
        control.check()?;
        let next = &modulus * p;
        // (y + t m)^2 = y^2 + 2 y t m mod m p. That fixes t for an odd p, and leaves it free for 2.
        let lifts = |y: &UBig| {
            let missing = (&unit % &next + &next - y.sqr() % &next) % &next / &modulus;
            match (y * 2u8 % p).inverse_mod(p) {
                Some(inverse) => vec![missing * inverse % p * &modulus + y],
                None if missing.is_zero() => vec![y.clone(), y + &modulus],
                None => Vec::new(),
            }
        };
        roots = roots.iter().flat_map(lifts).collect();
        modulus = next;
    }
    let shift = p.pow(v / 2);
    Ok((roots.iter().map(|y| y * &shift).collect(), modulus * shift))
}

#[test]
fn the_roots_are_those_that_a_search_finds() {
    for n in (1..130u64).chain([243, 256, 561, 1000]) {
        for a in 0..n {
            let expected = Vec::from_iter((0..n).filter(|x| x * x % n == a).map(UBig::from));
            assert_eq!(
                square_roots(&a.into(), &n.into(), &Control::new()),
                Ok(expected),
                "{a} mod {n}"
            );
        }
    }
}
