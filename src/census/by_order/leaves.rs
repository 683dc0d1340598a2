//! The tests at the leaves of the tree, which wait until they fill the vector kernel.
//!
//! A cofactor k of node m is tested for g^(n-e) = 1 mod k. Mod m that holds already, repeated primes
//! aside, and k is far smaller than n.
//!
//! Deep in the tree the last prime of m is small, and k must be a product of primes up to it. Few are,
//! and that is far cheaper to find out. So such cofactors are *screened* for it first.

use std::sync::LazyLock;

use super::conditions::Conditions;
use crate::arith::{Progression, Width};
use crate::census::rule::Rule;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::word::{self, BLOCK, SHORT_LIMIT, SMOOTH_LIMIT};
use crate::primes::sieve::Primes;

/// Enough tests that those which pass one base fill a block for the next.
const BATCH: usize = 8 * BLOCK;

/// No screen goes beyond this prime.
pub(super) const MOST_SCREENED: u64 = 1 << 13;

/// The screens, one for each length of the last prime in bits.
const SCREENS: usize = MOST_SCREENED.ilog2() as usize + 1;

/// The primes of the screens, multiplied up in groups: the first prime of each group, and its product.
static GROUPS: LazyLock<(Vec<u64>, Vec<u64>)> = LazyLock::new(|| {
    let (mut firsts, mut products) = (Vec::new(), Vec::<u64>::new());
    for p in Primes::new(2, MOST_SCREENED) {
        match products.last_mut() {
            Some(product) if *product <= SMOOTH_LIMIT / p => *product *= p,
            _ => {
                firsts.push(p);
                products.push(p);
            }
        }
    }
    (firsts, products)
});

/// A cofactor that has passed.
pub(super) struct Passed<W> {
    pub(super) n: W,
    pub(super) k: W,
    /// No small prime of k may be larger, if n is to belong to the leaf that tested it.
    pub(super) last_prime: u64,
}

pub(super) struct LeafTests<'a, W> {
    rule: &'a Rule,
    control: &'a Control,
    /// What waits for each screen, and then for the two tests. The cofactors whose products fit one
    /// double are tested apart from the others, and faster.
    batches: [Option<Box<LeafBatch<W>>>; SCREENS + 2],
    passed: Vec<Passed<W>>,
}

struct LeafBatch<W> {
    len: usize,
    cofactors: [W; BATCH],
    exponents: [W; BATCH],
    last_primes: [u64; BATCH],
}

impl<W: Width> LeafBatch<W> {
    fn new() -> Box<Self> {
        Box::new(Self {
            len: 0,
            cofactors: [W::ZERO; BATCH],
            exponents: [W::ZERO; BATCH],
            last_primes: [0; BATCH],
        })
    }

    #[inline]
    fn set(&mut self, at: usize, (k, exponent, last_prime): (W, W, u64)) {
        let at = at % BATCH;
        (self.cofactors[at], self.exponents[at], self.last_primes[at]) = (k, exponent, last_prime);
    }
}

/// The batch of the test for cofactors up to `most`.
fn test_for(most: impl Width) -> usize {
    SCREENS + usize::from(most > SHORT_LIMIT.into())
}

/// The batch at which the cofactors up to `most` of a leaf start.
#[inline]
fn first_stage(last_prime: u64, most: impl Width, screens: bool) -> usize {
    match screens && most <= SMOOTH_LIMIT.into() {
        true => last_prime.ilog2() as usize,
        false => test_for(most),
    }
}

impl<'a, W: Width> LeafTests<'a, W> {
    pub(super) fn new(rule: &'a Rule, control: &'a Control) -> Self {
        Self {
            rule,
            control,
            batches: Default::default(),
            passed: Vec::new(),
        }
    }

    /// Has each cofactor of node m tested, sooner or later. If `screens` is set, only those are wanted
    /// that have no prime above the last one of m, which is at most [`MOST_SCREENED`].
    /// So many of the `conditions` may leave some out.
    #[inline]
    pub(super) fn add(
        &mut self,
        (m, last_prime): (W, u64),
        cofactors: Progression<W>,
        screens: bool,
        (conditions, count): (&Conditions, usize),
    ) -> Result<()> {
        let Progression {
            first: mut k,
            step,
            most,
        } = cofactors;
        let stage = first_stage(last_prime, most, screens);
        // A step that is too long to multiply is never taken.
        let (leap, mut left) = (m.wrapping_mul(&step), cofactors.len());
        if count > 0 {
            let Some(mut cursors) = conditions.start(count, m * k, leap, left) else {
                return Ok(());
            };
            let long_step = step.wrapping_mul(&64.into());
            while left > W::ZERO {
                let taken = left.capped().min(64);
                let mut bits = cursors.next_word(taken as u32);
                while bits != 0 {
                    let k = k + step * u64::from(bits.trailing_zeros()).into();
                    self.push(stage, (k, self.rule.exponent(m * k), last_prime))?;
                    bits &= bits - 1;
                }
                (k, left) = (k.wrapping_add(&long_step), left - taken.into());
                if left.low() % (1 << 26) < 64 {
                    self.control.check()?;
                }
            }
        }
        let mut exponent = self.rule.exponent(m.wrapping_mul(&k));
        while left > W::ZERO {
            let batch = self.batches[stage].get_or_insert_with(LeafBatch::new);
            let new = batch.len..batch.len + left.capped().min((BATCH - batch.len) as u64) as usize;
            batch.last_primes[new.clone()].fill(last_prime);
            for term in batch.cofactors[new.clone()]
                .iter_mut()
                .zip(&mut batch.exponents[new.clone()])
            {
                (*term.0, *term.1) = (k, exponent);
                (k, exponent) = (k.wrapping_add(&step), exponent.wrapping_add(&leap));
            }
            (batch.len, left) = (new.end, left - (new.len() as u64).into());
            if batch.len == BATCH {
                self.empty(stage)?;
            }
        }
        Ok(())
    }

    /// [`add`](Self::add) for some cofactors up to a bound, which are no progression.
    #[inline]
    pub(super) fn add_each(
        &mut self,
        (m, last_prime): (W, u64),
        (mut cofactors, most): (impl Iterator<Item = W>, W),
        screens: bool,
    ) -> Result<()> {
        let stage = first_stage(last_prime, most, screens);
        cofactors.try_for_each(|k| self.push(stage, (k, self.rule.exponent(m * k), last_prime)))
    }

    #[inline]
    fn push(&mut self, stage: usize, test: (W, W, u64)) -> Result<()> {
        let batch = self.batches[stage].get_or_insert_with(LeafBatch::new);
        batch.set(batch.len, test);
        batch.len += 1;
        match batch.len {
            BATCH => self.empty(stage),
            _ => Ok(()),
        }
    }

    /// Does the screens and tests that still wait.
    pub(super) fn finish(&mut self) -> Result<()> {
        (0..self.batches.len()).try_for_each(|stage| self.empty(stage))
    }

    /// The cofactors that have passed since the last call.
    pub(super) fn take_passed(&mut self) -> Vec<Passed<W>> {
        std::mem::take(&mut self.passed)
    }

    fn empty(&mut self, stage: usize) -> Result<()> {
        if let Some(mut batch) = self.batches[stage].take() {
            match stage < SCREENS {
                true => self.screen(&batch)?,
                false => self.test(&batch),
            }
            batch.len = 0;
            self.batches[stage] = Some(batch);
        }
        self.control.check()
    }

    fn screen(&mut self, batch: &LeafBatch<W>) -> Result<()> {
        let (firsts, products) = &*GROUPS;
        let largest = batch.last_primes[..batch.len]
            .iter()
            .fold(0, |largest, &p| p.max(largest));
        let factors = &products[..firsts.partition_point(|&first| first <= largest)];
        let (cofactors, mut hits) = (&batch.cofactors[..batch.len], Vec::new());
        word::smooth(
            self.control.cpu(),
            factors,
            !self.rule.is_korselt(),
            &W::low_words(cofactors),
            &mut hits,
        );
        for i in hits {
            let test = (cofactors[i], batch.exponents[i], batch.last_primes[i]);
            self.push(test_for(cofactors[i]), test)?;
        }
        Ok(())
    }

    fn test(&mut self, batch: &LeafBatch<W>) {
        let (cofactors, exponents) = (&batch.cofactors[..batch.len], &batch.exponents[..batch.len]);
        let hits = self
            .rule
            .element
            .hits(self.control.cpu(), cofactors, exponents);
        self.passed.extend(hits.into_iter().map(|i| Passed {
            n: exponents[i].plus(self.rule.sign),
            k: cofactors[i],
            last_prime: batch.last_primes[i],
        }));
    }
}
