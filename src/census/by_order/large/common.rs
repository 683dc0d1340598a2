//! The primes that several elements have in common. Neither b^e - 1 nor c^e - 1, nor a term of a Lucas
//! sequence, can be factored for an e in the thousands, but their gcd is small.

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::base::Root;
use super::cyclotomic::{divisors, within_reach};
use crate::census::cost;
use crate::census::sequence_unit::SequenceUnit;
use crate::control::Control;
use crate::error::Result;
use crate::{factor, proof};

/// root^exponent = 1, or = -1, mod the primes that are sought.
#[derive(Debug, Clone, Copy)]
pub(super) struct Congruence {
    root: Root,
    exponent: u64,
    negative: bool,
}

impl Congruence {
    pub(super) fn one(base: u64, exponent: u64) -> Self {
        Self {
            root: Root::Integer(base),
            exponent,
            negative: false,
        }
    }

    pub(super) fn minus_one(base: u64, exponent: u64) -> Self {
        Self {
            negative: true,
            ..Self::one(base, exponent)
        }
    }

    /// For the large primes of the odd node m, whose ranks divide m - (D/m).
    pub(super) fn of_unit(unit: SequenceUnit, m: u64) -> Self {
        let exponent = m.wrapping_sub(unit.symbol(m) as u64);
        Self {
            root: Root::Unit(unit),
            exponent,
            negative: false,
        }
    }

    fn bits(&self) -> f64 {
        self.exponent as f64 * self.root.bits()
    }

    /// The number that those primes divide, or one that is congruent to it mod n up to its sign. Plain
    /// division is cheap while the power is still short.
    fn value(&self, n: Option<&UBig>) -> UBig {
        let reduced = |x: IBig| n.map_or(x.clone(), |n| x % n.as_ibig());
        let bits = |e: u64| (0..=e.ilog2()).rev().map(move |bit| e >> bit & 1 == 1);
        match self.root {
            Root::Integer(base) => {
                let step = |power: IBig, is_set| {
                    reduced(IBig::from(power.sqr()) * if is_set { base } else { 1 })
                };
                bits(self.exponent).fold(IBig::ONE, step) + if self.negative { 1 } else { -1 }
            }
            // With (a + b)^2 = R and a b = Q, the squares a^2 and b^2 are the roots of x^2 - (R - 2Q) x + Q^2.
            // Term j of their sequence is (a^2j - b^2j)/(a^2 - b^2), and of that divisor only a + b can
            // share a prime with n. So R times the term is 0 mod each prime with (a/b)^2j = 1.
            Root::Unit(unit) => {
                let (r, q) = (IBig::from(unit.trace.r), IBig::from(unit.trace.q));
                let (p, q) = (&r - &q * 2, IBig::from(q.sqr()));
                // From U_j and U_(j+1): U_2j = U_j (2 U_(j+1) - P U_j), and U_(2j+1) = U_(j+1)^2 - Q U_j^2.
                let step = |(u, next): (IBig, IBig), is_set| {
                    let even = reduced(&u * (&next * 2 - &p * &u));
                    let odd = reduced(&next * &next - &q * (&u * &u));
                    if is_set {
                        (odd.clone(), &p * odd - &q * even)
                    } else {
                        (even, odd)
                    }
                };
                bits(self.exponent / 2)
                    .fold((IBig::ZERO, IBig::ONE), step)
                    .0
                    * r
            }
        }
        .unsigned_abs()
    }
}

/// Every prime above m that meets all conditions, and perhaps others, unless that would take longer than
/// the nanoseconds `at_stake`.
pub(super) fn common_primes(
    mut conditions: Vec<Congruence>,
    m: u64,
    at_stake: f64,
    control: &Control,
) -> Result<Option<Vec<u128>>> {
    conditions.sort_by(|a, b| a.bits().total_cmp(&b.bits()));
    if cost::gcd(conditions[0].bits()) > at_stake {
        return Ok(None);
    }
    let mut common = conditions[0].value(None);
    for condition in &conditions[1..] {
        if common.bit_len() > 64 {
            control.check()?;
            common = condition.value(Some(&common)).gcd(&common);
        }
    }
    if common.bit_len() > 64 {
        // Most of what is left is the primes p for which p - 1 divides m - 1. They divide it for any base.
        for p in divisors(m - 1).iter().map(|divisor| divisor.d + 1) {
            while &common % p == 0 {
                common /= p;
            }
        }
    }
    let partial = factor::within(&common, (at_stake / 2.0) as u64, control)?;
    let is_known =
        partial.unfactored.is_empty() && proof::confirm_within(&partial.primes, at_stake, control)?;
    Ok(is_known.then(|| within_reach(&partial.primes).collect()))
}
