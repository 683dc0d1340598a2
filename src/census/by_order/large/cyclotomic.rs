//! The factors of the cyclotomic values Phi_d(b) of one base or unit, found on demand and kept.
//!
//! b^e - 1 is the product of Phi_d(b) over the divisors d of e, and a prime mod which b has order d
//! divides Phi_d(b). For a unit a/b the same holds of the integers b^phi(d) Phi_d(a/b), which are the
//! primitive parts of its sequence's terms.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::base::Root;
use crate::arith::{Progression, Width, gcd};
use crate::census::cost;
use crate::control::{Control, lock};
use crate::criteria::is_proven_size;
use crate::error::Result;
use crate::factor::progression::primes_among;
use crate::{factor, proof};

/// A possible order d, with Euler's phi(d), which is the degree of Phi_d.
#[derive(Debug, Clone, Copy)]
pub(in crate::census::by_order) struct PossibleOrder {
    pub(in crate::census::by_order) d: u64,
    pub(super) phi: u64,
}

impl PossibleOrder {
    /// The power of 2 in d.
    pub(super) fn twos(self) -> u64 {
        1 << self.d.trailing_zeros()
    }

    /// About the length of Phi_d(base).
    pub(in crate::census::by_order) fn bits(self, base: Root) -> f64 {
        self.phi as f64 * base.bits()
    }
}

/// The divisors of n >= 1, in no set order.
pub(in crate::census::by_order) fn divisors(n: u64) -> Vec<PossibleOrder> {
    let order = |(d, phi)| PossibleOrder { d, phi };
    factor::divisors(n).into_iter().map(order).collect()
}

/// Each order with how many times P = s(P) mod d thins a progression of this step: the least thinning
/// first, and among equals the highest degree.
pub(in crate::census::by_order) fn by_thinning(
    orders: impl IntoIterator<Item = PossibleOrder>,
    step: impl Width,
) -> Vec<(u64, PossibleOrder)> {
    let thinned = |order: PossibleOrder| (order.d / gcd(order.d, step.congruent(order.d)), order);
    let mut orders: Vec<_> = orders.into_iter().map(thinned).collect();
    orders.sort_by_key(|&(thinning, order)| (thinning, std::cmp::Reverse(order.phi)));
    orders
}

/// Those of the numbers that fit two words. No other can divide a number of the census.
pub(super) fn within_reach(numbers: &[UBig]) -> impl Iterator<Item = u128> {
    numbers.iter().filter_map(|n| u128::try_from(n).ok())
}

pub(super) struct Cyclotomic {
    base: Root,
    /// The bytes that one search may take.
    memory: usize,
    values: Mutex<HashMap<u64, Arc<Mutex<Option<Value>>>>>,
}

/// One value, as far as it has been factored.
struct Value {
    primes: Vec<u128>,
    /// The large factors that have passed for primes, until they are proved. A composite one could hide a
    /// smaller prime.
    unproved: Vec<UBig>,
    unfactored: Vec<UBig>,
    /// The largest effort that `unfactored` has withstood.
    effort: u64,
    /// Progressions in which all the primes of those two lists are known, and are among `primes`.
    searched: Vec<Progression>,
}

impl Value {
    /// The pieces that may still hide primes among the candidates.
    fn open(&self, candidates: &Progression) -> impl Iterator<Item = &UBig> + use<'_> {
        let is_searched = self.searched.iter().any(|done| done.includes(candidates));
        (self.unfactored.iter().chain(&self.unproved)).filter(move |_| !is_searched)
    }

    /// Gives each piece this effort, until one withstands it.
    fn attempt(&mut self, effort: u64, control: &Control) -> Result<()> {
        self.effort = self.effort.max(effort);
        while let Some(piece) = self.unfactored.last() {
            let partial = factor::within(piece, effort, control)?;
            self.primes.extend(within_reach(&partial.primes));
            self.unproved
                .extend(partial.primes.into_iter().filter(|p| !is_proven_size(p)));
            self.unfactored.pop();
            if !partial.unfactored.is_empty() {
                self.unfactored.extend(partial.unfactored);
                break;
            }
        }
        Ok(())
    }
}

impl Cyclotomic {
    pub(super) fn new(base: Root, memory: usize) -> Self {
        Self {
            base,
            memory,
            values: Mutex::default(),
        }
    }

    /// All the primes of Phi_d that fit two words, if they can be had for a fair part of the nanoseconds `at_stake`.
    pub(super) fn primes(
        &self,
        order: PossibleOrder,
        at_stake: f64,
        control: &Control,
    ) -> Result<Option<Vec<u128>>> {
        let Some(effort) = cost::effort(order.bits(self.base), at_stake) else {
            return Ok(None);
        };
        let slot = self.slot(order);
        let mut slot = lock(&slot);
        let value = slot.get_or_insert_with(|| self.unfactored(order));
        // A second attempt repeats the first, so it must go much further to be worth it.
        if effort / 4 > value.effort {
            value.attempt(effort, control)?;
        }
        let sure = value
            .unfactored
            .iter()
            .map(|piece| factor::sure_effort(piece.bit_len()));
        if let Some(sure) = sure
            .sum::<Option<u64>>()
            .filter(|&sure| (sure as f64) < at_stake)
        {
            value.attempt(sure, control)?;
        }
        let is_known = value.unfactored.is_empty()
            && proof::confirm_within(&value.unproved, at_stake, control)?;
        if is_known {
            value.unproved.clear();
        }
        Ok(is_known.then(|| value.primes.clone()))
    }

    /// What [`search`](Self::search) would cost. It does not wait for a thread that is factoring.
    pub(super) fn price(&self, order: PossibleOrder, candidates: Progression) -> f64 {
        let price = |bits| cost::value_search(bits, candidates, self.memory);
        let slot = lock(&self.values).get(&order.d).cloned();
        match slot
            .as_ref()
            .and_then(|slot| slot.try_lock().ok())
            .as_deref()
        {
            Some(Some(value)) => (value.open(&candidates))
                .map(|piece| price(piece.bit_len() as f64))
                .sum(),
            _ => price(order.bits(self.base)),
        }
    }

    /// Appends all the primes of Phi_d that are among the candidates, and perhaps others.
    pub(super) fn search(
        &self,
        order: PossibleOrder,
        candidates: Progression,
        found: &mut Vec<u128>,
        control: &Control,
    ) -> Result<()> {
        let slot = self.slot(order);
        let open: Vec<UBig> = (lock(&slot).get_or_insert_with(|| self.unfactored(order)))
            .open(&candidates)
            .cloned()
            .collect();
        // A search can take seconds, so other threads are not kept from the value meanwhile.
        let mut primes = Vec::new();
        for piece in &open {
            primes.extend(primes_among(piece, candidates, self.memory, control)?);
        }
        let mut slot = lock(&slot);
        let value = slot.as_mut().expect("it was filled above");
        value.primes.extend(primes);
        value
            .searched
            .extend((!open.is_empty()).then_some(candidates));
        found.extend(&value.primes);
        Ok(())
    }

    #[cfg(test)]
    pub(super) fn has_searched(&self) -> bool {
        let was_searched = |value: &Value| !value.searched.is_empty();
        (lock(&self.values).values()).any(|slot| lock(slot).as_ref().is_some_and(was_searched))
    }

    fn slot(&self, order: PossibleOrder) -> Arc<Mutex<Option<Value>>> {
        Arc::clone(lock(&self.values).entry(order.d).or_default())
    }

    fn unfactored(&self, order: PossibleOrder) -> Value {
        Value {
            primes: Vec::new(),
            unproved: Vec::new(),
            unfactored: self.pieces(order.d),
            effort: 0,
            searched: Vec::new(),
        }
    }

    /// Numbers whose product is Phi_d(b).
    fn pieces(&self, d: u64) -> Vec<UBig> {
        let value = self.value(d);
        // Aurifeuille: for odd k, 2^(2k) + 1 and 3^(3k) + 1 have the factor b^k + b^((k+1)/2) + 1.
        let (base, k) = match self.base {
            Root::Integer(b @ 2..=3) if d % (4 * b) == 2 * b => {
                (UBig::from(b), (d / (2 * b)) as usize)
            }
            _ => return vec![value],
        };
        let half = (&value).gcd(base.pow(k) + base.pow(k.div_ceil(2)) + 1u8);
        vec![value / &half, half]
    }

    /// By Moebius inversion: the product of the terms at d/s, to the power mu(s), over the squarefree
    /// divisors s of d.
    fn value(&self, d: u64) -> UBig {
        let mut primes = factor::word(d);
        primes.dedup();
        let mut products = [UBig::ONE, UBig::ONE];
        for subset in 0..1u32 << primes.len() {
            let chosen = primes
                .iter()
                .enumerate()
                .filter(|(i, _)| subset >> i & 1 == 1);
            let exponent = chosen.fold(d, |rest, (_, p)| rest / p);
            products[subset.count_ones() as usize % 2] *= self.term(exponent);
        }
        match self.base {
            // The terms of a unit leave out a + b, whose square is R.
            Root::Unit(unit) if d == 2 => unit.trace.r.into(),
            _ => &products[0] / &products[1],
        }
    }

    /// b^k - 1 for a base. For a unit, Lehmer's number: a^k - b^k over a - b if k is odd, and over
    /// a^2 - b^2 if it is even, where (a + b)^2 = R and a b = Q.
    fn term(&self, k: u64) -> UBig {
        match self.base {
            Root::Integer(base) => UBig::from(base).pow(k as usize) - 1u8,
            Root::Unit(unit) => {
                let (mut before, mut term) = (IBig::ZERO, IBig::ONE);
                for index in 2..=k {
                    let next = &term * if index % 2 == 1 { unit.trace.r } else { 1 }
                        - before * unit.trace.q;
                    (before, term) = (term, next);
                }
                term.unsigned_abs()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_of_all_divisors_multiply_up_to_the_power_less_one() {
        for (base, e) in [2, 3, 10]
            .into_iter()
            .flat_map(|base| (1..130).map(move |e| (base, e)))
        {
            let (values, all) = (Cyclotomic::new(Root::Integer(base), 0), divisors(e));
            let product: UBig = all
                .iter()
                .flat_map(|divisor| values.pieces(divisor.d))
                .product();
            assert_eq!(product, UBig::from(base).pow(e as usize) - 1u8);
            assert_eq!(all.iter().map(|divisor| divisor.phi).sum::<u64>(), e);
        }
    }

    #[test]
    fn a_prime_value_is_settled_only_where_its_proof_pays() {
        let (values, order) = (Cyclotomic::new(Root::Integer(2), 0), divisors(127)[1]);
        let settles = |stake| {
            values
                .primes(order, stake, &Control::new())
                .map(|primes| primes.is_some())
        };
        assert_eq!(
            [2e5, 1e9, 2e5].map(settles),
            [Ok(false), Ok(true), Ok(true)]
        );
    }

    /// No composite is known that factoring takes for a prime, so 2^101 - 1 is put down as one.
    #[test]
    fn a_composite_that_passed_for_a_prime_hides_no_factor() {
        const FACTOR: u128 = 7_432_339_208_719;
        let (values, order) = (Cyclotomic::new(Root::Integer(2), 1 << 24), divisors(101)[1]);
        let mut value = values.unfactored(order);
        value.unproved = std::mem::take(&mut value.unfactored);
        *lock(&values.slot(order)) = Some(value);
        let (mut found, control) = (Vec::new(), Control::new());
        assert_eq!(values.primes(order, 1e12, &control), Ok(None));
        let near = Progression::new(1, 202, FACTOR - 10_000_000, FACTOR + 10_000_000).unwrap();
        values.search(order, near, &mut found, &control).unwrap();
        assert_eq!(found, [FACTOR]);
    }
}
