//! The fundamental discriminants D < 0, in the order in which they are worth trying.
//!
//! D is a product of t prime discriminants, and its h classes fall into 2^(t-1) genera. Using D takes
//! a square root of each factor, and a root of a polynomial whose degree is the size of a genus. Small
//! factors serve many D, and the root costs the square of the degree. So D is cheap if both are small.
//!
//! The list is computed in tiers, as far as it is needed. Each looks at larger and dearer D than the
//! one before.
//!
//! The constants here steer which certificate is found. That is seeded output, so they are fixed for good.

use std::sync::OnceLock;

use super::class_polynomial::GenusPolynomial;
use crate::error::{Error, Result};
use crate::factor;

/// The last tier reaches |D| = 2^29, which gives tens of thousands of orders. A prime of 4096 bits
/// needs about a hundred.
const TIERS: usize = 15;

pub(super) struct Discriminant {
    /// |D|.
    pub(super) size: u32,
    /// The prime discriminants whose product is D. An even one comes first.
    pub(super) factors: Vec<i32>,
    /// The classes in a genus.
    pub(super) degree: u32,
    polynomial: OnceLock<GenusPolynomial>,
}

impl Discriminant {
    /// D = -`size`, if that is fundamental.
    pub(super) fn new(size: u32, class_number: u32) -> Option<Self> {
        let odd_part = size >> size.trailing_zeros();
        let primes = factor::word(odd_part.into());
        let signed = |&p: &u64| if p % 4 == 1 { p as i32 } else { -(p as i32) };
        let mut factors: Vec<i32> = primes.iter().map(signed).collect();
        match -(size as i32) / factors.iter().product::<i32>() {
            _ if primes.windows(2).any(|pair| pair[0] == pair[1]) => return None,
            1 => {}
            even @ (-4 | 8 | -8) => factors.insert(0, even),
            _ => return None,
        }
        Some(Self {
            size,
            degree: class_number >> (factors.len() - 1),
            factors,
            polynomial: OnceLock::new(),
        })
    }

    /// How many curves share each invariant: the units of the field.
    pub(super) fn twists(&self) -> usize {
        match self.size {
            3 => 6,
            4 => 4,
            _ => 2,
        }
    }

    pub(super) fn polynomial(&self) -> &GenusPolynomial {
        self.polynomial
            .get_or_init(|| GenusPolynomial::new(self.size, &self.factors))
    }

    /// What a root of the polynomial costs, in probable-prime tests.
    pub(super) fn root_cost(&self) -> f64 {
        match f64::from(self.degree) {
            ..1.5 => 0.0,
            ..2.5 => 5.0,
            ..3.5 => 25.0,
            ..4.5 => 35.0,
            degree => degree * (3.0 * degree + 8.0),
        }
    }

    /// About what a step from D costs beyond the cheapest, in probable-prime tests: the root of the
    /// polynomial, and square roots of primes that serve fewer D the larger they are.
    pub(super) fn cost(&self) -> f64 {
        let largest = self.factors.iter().map(|f| f.unsigned_abs()).max();
        1.5 * self.root_cost() + 4.0 * f64::from(largest.unwrap_or(0)).sqrt()
    }
}

/// A place in the list.
#[derive(Default)]
pub(super) struct Discriminants {
    next_tier: usize,
    rest: &'static [Discriminant],
}

impl Discriminants {
    pub(super) fn advance(&mut self) -> Result<&'static Discriminant> {
        static LIST: [OnceLock<Vec<Discriminant>>; TIERS] = [const { OnceLock::new() }; TIERS];
        loop {
            if let Some(first) = self.rest.split_off_first() {
                return Ok(first);
            }
            let slot = LIST.get(self.next_tier).ok_or(Error::Unverified)?;
            self.rest = slot.get_or_init(|| tier(self.next_tier));
            self.next_tier += 1;
        }
    }
}

/// The largest |D| and the highest cost in a tier and those before it.
fn limits(tier: usize) -> (u32, f64) {
    (
        1 << (10 + 2 * tier).min(15 + tier),
        25.0 * f64::from(3u32.pow(tier as u32)),
    )
}

fn tier(index: usize) -> Vec<Discriminant> {
    let is_within = |d: &Discriminant, tier| d.size <= limits(tier).0 && d.cost() <= limits(tier).1;
    let mut all: Vec<Discriminant> = (class_numbers(limits(index).0).into_iter().zip(0..))
        .filter(|&(_, size)| matches!(size % 16, 3 | 4 | 7 | 8 | 11 | 15))
        .filter_map(|(class_number, size)| Discriminant::new(size, class_number.into()))
        .filter(|d| is_within(d, index) && (index == 0 || !is_within(d, index - 1)))
        .collect();
    all.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
    all
}

/// For each |D| up to `limit`, the count of reduced forms (a, b, c) with 4 a c - b^2 = |D|. They have
/// |b| <= a <= c, and b >= 0 if either is an equality.
pub(super) fn class_numbers(limit: u32) -> Vec<u16> {
    let mut counts = vec![0u16; limit as usize + 1];
    for a in 1..=(limit as usize / 3).isqrt() {
        for b in 0..=a {
            let signs = if b == 0 || b == a { 1 } else { 2 };
            let forms = counts.iter_mut().skip(4 * a * a - b * b).step_by(4 * a);
            for (index, count) in forms.enumerate() {
                *count = count.saturating_add(if index == 0 { 1 } else { signs });
            }
        }
    }
    counts
}
