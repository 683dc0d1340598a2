//! The likely failures that a search or a hashed table tries its bases on, before any census.

use super::pairs::{RATIOS, passing_pairs};
use super::passes_all;
use crate::control::Control;
use crate::criteria::is_prime;
use crate::error::Result;

/// Under this, any odd composite has a fair share of liars, if only 0, 1 and -1.
const SMALL: u64 = 256;
/// The reach of a new pool.
const FIRST_REACH: u64 = 1 << 12;
/// This takes seconds and some megabytes, where a census as far takes hours.
const LAST_REACH: u64 = 1 << 54;
/// The screen holds a bit for each base and composite. A pool that needs this many, 256 MiB, grows
/// no more.
const LAST_BITS: usize = 1 << 31;

/// Odd composites under a bound that pass some given bases, ascending.
pub(super) struct Pool<'a> {
    with: &'a [u64],
    is_complete: bool,
    /// The bases that the screen holds bits for.
    choices: usize,
    numbers: Vec<u64>,
    reach: u64,
}

impl<'a> Pool<'a> {
    /// A pool for the bases `with`. Unless it `is_complete`, it holds only the likeliest composites.
    pub(super) fn new(
        with: &'a [u64],
        is_complete: bool,
        choices: usize,
        control: &Control,
    ) -> Result<Self> {
        let mut pool = Self {
            with,
            is_complete,
            choices,
            numbers: Vec::new(),
            reach: SMALL,
        };
        pool.add(odd_composites(9, SMALL));
        while pool.reach < FIRST_REACH {
            pool.grow(control)?;
        }
        Ok(pool)
    }

    pub(super) fn numbers(&self) -> &[u64] {
        &self.numbers
    }

    /// Whether no odd composite in reach is left out, so that the bounds are the first failures.
    pub(super) fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The numbers are all below this.
    pub(super) fn reach(&self) -> u128 {
        self.reach.into()
    }

    pub(super) fn can_grow(&self) -> bool {
        self.reach < LAST_REACH && self.numbers.len() < LAST_BITS / self.choices.max(1)
    }

    /// Reaches four times as far, which about doubles the pairs.
    pub(super) fn grow(&mut self, control: &Control) -> Result<()> {
        let (low, high) = (self.reach, 4 * self.reach);
        self.reach = high;
        if self.is_complete() {
            self.add(odd_composites(low, high));
            return Ok(());
        }
        let products = passing_pairs(&[], RATIOS.len(), low.into()..high.into(), control)?;
        self.add(products.into_iter().map(|n| n as u64).collect());
        Ok(())
    }

    fn add(&mut self, mut composites: Vec<u64>) {
        composites.retain(|&n| passes_all(n, self.with));
        composites.sort_unstable();
        self.numbers.extend(composites);
    }
}

fn odd_composites(low: u64, below: u64) -> Vec<u64> {
    let odd = (low | 1..below).step_by(2);
    odd.filter(|&n| !is_prime(n)).collect()
}
