//! Finds all the primes of an arithmetic progression that divide N, in about the square root of as
//! many steps as the progression has terms (Pollard, 1974; Montgomery and Kruppa, 2008).
//!
//! Let a be prime to N. A prime P of N divides a^(P-1) - 1, so it divides the product of a^(u-1) - 1
//! over the terms u. `evaluate` computes a multiple of that product mod N, and `grid` chooses how. The
//! product's gcd with N holds every prime that is sought, and perhaps others.
//!
//! The primes 2, 3, 5, 7, 11 and 17 are tried by division, and P below is any other prime of N among the terms.
//!
//! **Exponents.** The search has a number g mod N and a range of exponents u, in one of two forms:
//!
//! - In the *direct* form, g = a, and u runs over the odd terms. Then g^(u-1) = 1 mod P for u = P.
//! - In the *rough* form, all odd terms are 1 mod some d, so P = 1 + d t with t at most a known T. Let E be
//!   the product of the largest powers of 2 and of some small primes that do not exceed T, and let
//!   g = a^(d E). If u is what is left of t without those primes, then P - 1 divides d E u, so g^u = 1 mod P.
//!   The same holds for u times any power of 13, and one such multiple lies between T/13 and T. So u runs
//!   over the odd numbers of that range.
//!
//! In both forms the u that matters is prime to the product W of those small odd primes, which are some of
//! 3, 5, 7, 11 and 17. The rough form has fewer exponents, but it cannot start high, so a slice of a range
//! takes the direct one. The grid reaches past both ends of the range.
//!
//! **The gcd** may be N itself. It is factored for a limited time, and its primes below 3.3 x 10^24 are kept
//! if they are terms. Whatever else is left of it, prime or not, is searched again in each half of the
//! progression, with a new a. A short progression is tried by plain division, so this ends. By induction on
//! the number of terms, no P is lost. The choice of a affects only the time.

mod evaluate;
mod grid;
#[cfg(test)]
mod tests;

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};

use self::grid::{Grid, GridForm, WHEEL};
use crate::arith::{Progression, Width};
use crate::control::Control;
use crate::criteria::{is_probable_prime, is_proven_size};
use crate::error::Result;

/// The first a to try. Any would give the right result, but a power of b is useless for N = b^d - 1.
const FIRST_BASE: u64 = 0x9E37_79B9_7F4A_7C55;

/// The primes among the terms that divide n >= 1, ascending. The search keeps to about `memory` bytes.
/// Above 3.3 x 10^24, a term that only passes for a prime may be among them.
pub(crate) fn primes_among(
    n: &UBig,
    terms: Progression,
    memory: usize,
    control: &Control,
) -> Result<Vec<u128>> {
    let mut pursuit = Pursuit {
        memory,
        control,
        base: FIRST_BASE,
        // The grids leave out the multiples of these.
        found: [2].into_iter().chain(WHEEL).map(u128::from).collect(),
    };
    pursuit.found.retain(|&p| n % p == 0);
    pursuit.search(n, terms, GridForm::ALL)?;
    let mut found = Vec::new();
    for p in pursuit.found {
        if terms.contains(p) && is_probable_prime(&p.into(), control)? {
            found.push(p);
        }
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

/// About how many nanoseconds [`primes_among`] takes for an n of so many bits.
pub(crate) fn cost_among(bits: usize, terms: Progression, memory: usize) -> f64 {
    plan(bits, terms, GridForm::ALL, memory).map_or(division_cost(bits, terms), |grid| grid.cost)
}

/// The cheapest grid, unless it is cheaper still to divide by each term.
fn plan(bits: usize, terms: Progression, forms: &[GridForm], memory: usize) -> Option<Grid> {
    Grid::cheapest(bits, terms, forms, memory).filter(|grid| grid.cost < division_cost(bits, terms))
}

/// Of dividing by each term.
fn division_cost(bits: usize, terms: Progression) -> f64 {
    terms.len().float() * (9.0 + bits as f64 / 90.0)
}

struct Pursuit<'a> {
    memory: usize,
    control: &'a Control,
    /// The next a.
    base: u64,
    /// Divisors of N.
    found: Vec<u128>,
}

impl Pursuit<'_> {
    /// Finds each prime of n that is a term, unless it is 2 or in the wheel.
    fn search(&mut self, n: &UBig, terms: Progression, forms: &[GridForm]) -> Result<()> {
        if let Ok(word) = u64::try_from(n) {
            self.found
                .extend(super::word(word).into_iter().map(u128::from));
            return Ok(());
        }
        let Some(grid) = plan(n.bit_len(), terms, forms, self.memory) else {
            return self.divide(n, terms);
        };
        let base = loop {
            self.base += 2;
            if n.gcd(UBig::from(self.base)).is_one() {
                break self.base;
            }
        };
        let common = evaluate::product(n, base, &grid, self.control)?.gcd(n);
        let partial = super::within(&common, grid.cost as u64, self.control)?;
        let mut rest: UBig = partial.unfactored.iter().product();
        for factor in partial.primes {
            match u128::try_from(&factor) {
                Ok(prime) if is_proven_size(&factor) => self.found.push(prime),
                _ => rest *= factor,
            }
        }
        // What is left may hide some of the primes. Another a on fewer terms lets fewer others in.
        let (mut lower, mut upper) = (terms, terms);
        upper.first += terms.len() / 2 * terms.step;
        lower.most = upper.first - 1;
        self.search(&rest, lower, &[GridForm::Direct])?;
        self.search(&rest, upper, &[GridForm::Direct])
    }

    fn divide(&mut self, n: &UBig, terms: Progression) -> Result<()> {
        for t in 0..terms.len() {
            self.control.check()?;
            let term = terms.first + t * terms.step;
            if term > 1 && n % term == 0 {
                self.found.push(term);
            }
        }
        Ok(())
    }
}
