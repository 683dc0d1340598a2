//! The orders of a rule's element mod every prime of a range.
//!
//! The plain way factors N = p - s(p) and divides each of its primes r out of it while g^(N/r) stays 1.
//! Here a sieve factors all the N at once. And since g^(N/r^j) = 1 says by itself that the
//! order lacks j of the factors r, all the powers are independent, and run in vector lanes.

use std::borrow::Cow;

use super::powers::Powers;
use crate::arith::Width;
use crate::census::element::Element;
use crate::census::rule::{Rule, Signature};
use crate::factor;
use crate::kernel::Cpu;
use crate::primes::sieve::{Primes, small_primes};

/// The numbers handled at once, so that their lists stay in the second-level cache. Above 2^32
/// there are more, to outweigh the sieving primes.
const SEGMENT: u64 = 1 << 16;

/// Where there are more than so many places of the sieve for each prime, the N are factored one by one.
const SPARSE: u64 = 512;

/// A small prime that can divide a wanted n.
#[derive(Debug, Clone, Copy)]
pub(in crate::census) struct Prime {
    pub(in crate::census) p: u64,
    /// l(p).
    pub(in crate::census) order: u64,
    /// s(p).
    pub(super) sign: i8,
    pub(super) signature: Signature,
    /// r(p), and what the cofactors of p are mod r(p). Without a partner both are 1.
    pub(super) rank: (u64, i8),
}

impl Prime {
    /// With the order N.
    fn new(p: u64, sign: i8) -> Self {
        Self {
            p,
            order: p.plus(-sign),
            sign,
            signature: Signature::default(),
            rank: (1, 1),
        }
    }

    /// N, the order of the whole group.
    fn group(&self) -> u64 {
        self.p.plus(-self.sign)
    }
}

/// The primes whose multiples the sieve of the N strikes.
pub(super) struct Sieving(Cow<'static, [u32]>);

impl Sieving {
    /// For primes up to `high` <= 2^48.
    pub(super) fn new(high: u64) -> Self {
        Self(match high >> 32 {
            0 => Cow::from(small_primes()),
            _ => Primes::new(2, high.isqrt()).map(|r| r as u32).collect(),
        })
    }
}

/// The primes from `low` to `high` <= 2^48 that the rule allows, ascending, segment by segment.
pub(in crate::census) fn orders(
    rule: &Rule,
    low: u64,
    high: u64,
    cpu: Cpu,
) -> impl Iterator<Item = Vec<Prime>> {
    let allowed = |p: u64| Some(Prime::new(p, rule.sign_of(p)?));
    let mut stream = Primes::new(low, high).filter_map(allowed).peekable();
    let sieving = Sieving::new(if rule.is_korselt() && rule.partner.is_none() {
        0
    } else {
        high
    });
    std::iter::from_fn(move || {
        let start = stream.peek()?.p;
        let end = start + SEGMENT.max(start.isqrt() / 4);
        let mut primes = Vec::from_iter(std::iter::from_fn(|| stream.next_if(|next| next.p < end)));
        lower_orders((&rule.element, rule.strong), &mut primes, &sieving, cpu);
        Some(with_ranks(rule, primes, &sieving, cpu))
    })
}

/// Those of the primes, whose orders are known, that the rule's partner allows, with their ranks.
///
/// If the partner's sign is -1, then l(p) divides n - 1 and r(p) divides n + 1. So the two have no
/// common factor but 2. Where both divide p - 1, r(p) must divide 2 (p - 1)/l(p), which it seldom does.
pub(super) fn with_ranks(
    rule: &Rule,
    mut primes: Vec<Prime>,
    sieving: &Sieving,
    cpu: Cpu,
) -> Vec<Prime> {
    let Some((element, sign)) = &rule.partner else {
        return primes;
    };
    let (mut powers, mut signs) = (Powers::default(), vec![None; primes.len()]);
    for (index, prime) in primes.iter().enumerate() {
        match element
            .sign_of(prime.p)
            .filter(|_| rule.sign_of(prime.p).is_some())
        {
            Some(1) if *sign < 0 => powers.push(prime.p, 2 * prime.group() / prime.order, index),
            own => signs[index] = own,
        }
    }
    if matches!(element, Element::Unit(_)) {
        powers
            .passing(element, cpu)
            .for_each(|(.., index)| signs[index] = Some(1));
    }
    let own = |(prime, sign): (&Prime, &Option<i8>)| Some(Prime::new(prime.p, (*sign)?));
    let mut ranks = Vec::from_iter(primes.iter().zip(&signs).filter_map(own));
    lower_orders((element, false), &mut ranks, sieving, cpu);
    let mut ranks = ranks.into_iter().peekable();
    primes.retain_mut(|prime| {
        let rank = ranks.next_if(|rank| rank.p == prime.p);
        rank.inspect(|rank| prime.rank = (rank.order, sign * rank.sign))
            .is_some()
    });
    primes
}

/// Brings each order down from N, and finds the signatures if they are wanted.
fn lower_orders(
    (element, is_signed): (&Element, bool),
    primes: &mut [Prime],
    sieving: &Sieving,
    cpu: Cpu,
) {
    if matches!(element, Element::Group(_)) {
        return;
    }
    let mut powers = Powers::default();
    for (index, prime) in primes.iter().enumerate() {
        for twos in 1..=prime.group().trailing_zeros() {
            powers.push(prime.p, prime.group() >> twos, (index as u32, 2));
        }
    }
    if is_signed {
        for (place, part) in element.leading().iter().enumerate() {
            for prime in primes.iter_mut() {
                prime.signature.0[place] = prime.group().trailing_zeros() as u8;
            }
            for (.., (index, _)) in powers.passing(part, cpu) {
                primes[index as usize].signature.0[place] -= 1;
            }
        }
    }
    for sign in [1, -1] {
        push_odd_divisors(primes, sign, &sieving.0, &mut powers);
    }
    for (.., (index, r)) in powers.passing(element, cpu) {
        primes[index as usize].order /= r;
    }
}

/// Asks about N/r^j for each odd prime power r^j that divides the N of a prime with this sign.
fn push_odd_divisors(primes: &[Prime], sign: i8, sieving: &[u32], powers: &mut Powers<(u32, u64)>) {
    const NONE: u32 = u32::MAX;
    let odd_part = |x: u64| x >> x.trailing_zeros();
    // The sieve runs over N/2.
    let half = |prime: &Prime| prime.group() / 2;
    let signed = || {
        (0..)
            .zip(primes)
            .filter(|(_, prime)| prime.sign == sign && prime.p > 2)
    };
    let Some((first, last)) = signed().next().zip(signed().last()) else {
        return;
    };
    let (first, last) = (half(first.1), half(last.1));
    if (signed().count() as u64) < (last - first + 1).max(last.isqrt() / 4) / SPARSE {
        for (index, prime) in signed() {
            for run in factor::word(odd_part(prime.group())).chunk_by(u64::eq) {
                let exponents =
                    (1..=run.len() as u32).map(|times| prime.group() / run[0].pow(times));
                exponents.for_each(|exponent| powers.push(prime.p, exponent, (index, run[0])));
            }
        }
        return;
    }
    let mut places = vec![NONE; (last - first + 1) as usize];
    for (index, prime) in signed() {
        places[(half(prime) - first) as usize] = index;
    }
    let mut rests: Vec<u64> = primes.iter().map(|prime| odd_part(prime.group())).collect();
    let mut struck = vec![0; primes.len() + 1];
    for r in sieving[1..]
        .iter()
        .map(|&r| u64::from(r))
        .take_while(|r| r * r <= last)
    {
        // Few places hold a prime, and nothing predicts which, so they are gathered without a branch.
        let (mut count, mut place) = (0, (first.next_multiple_of(r) - first) as usize);
        while place < places.len() {
            struck[count] = places[place];
            count += usize::from(places[place] != NONE);
            place += r as usize;
        }
        for &index in &struck[..count] {
            let (prime, rest) = (&primes[index as usize], &mut rests[index as usize]);
            let mut exponent = prime.group();
            while rest.is_multiple_of(r) {
                (*rest, exponent) = (*rest / r, exponent / r);
                powers.push(prime.p, exponent, (index, r));
            }
        }
    }
    for (index, prime) in signed() {
        let rest = rests[index as usize];
        if rest > 1 {
            powers.push(prime.p, prime.group() / rest, (index, rest));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::census::kind::Family;
    use crate::testing::{plain_factors, plain_pow};

    #[test]
    fn orders_and_signatures_are_those_of_the_definition() {
        for bases in [vec![2], vec![3], vec![5, 9, 1 << 40, u64::MAX]] {
            let rule = Rule::all(&Family::Bases(bases.clone()), true, true).remove(0);
            for (low, high) in [
                (2, 70_000),
                ((1 << 32) - 2000, (1 << 32) + 2000),
                (1 << 40, (1 << 40) + 200),
            ] {
                let found: Vec<Prime> = orders(&rule, low, high, Cpu::best()).flatten().collect();
                let allowed =
                    |&p: &u64| plain_factors(p).len() == 1 && bases.iter().all(|b| b % p != 0);
                assert!(
                    found
                        .iter()
                        .map(|prime| prime.p)
                        .eq((low..=high).filter(allowed))
                );
                for Prime {
                    p,
                    order,
                    signature,
                    ..
                } in found
                {
                    let kills = |e| bases.iter().all(|&base| plain_pow(base, e, p) == 1);
                    assert!(kills(order) && !plain_factors(order).iter().any(|r| kills(order / r)));
                    let odd = order >> order.trailing_zeros();
                    for (&base, twos) in bases.iter().zip(signature.0) {
                        assert_eq!(
                            (0..).find(|t| plain_pow(base, odd << t, p) == 1),
                            Some(twos)
                        );
                    }
                }
            }
        }
    }
}
