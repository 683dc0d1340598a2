//! The tests at the leaves of the tree, which wait until they fill the vector kernel.
//!
//! A cofactor k of node m is tested for g^(n-e) = 1 mod k. Mod m that holds already, repeated primes
//! aside, and k is far smaller than n.
//!
//! Deep in the tree the last prime of m is small, and k must be a product of primes up to it. Few are,
//! and that is far cheaper to find out. So such cofactors are *screened* for it first.

use std::sync::LazyLock;

use crate::arith::{Progression, Width, gcd};
use crate::census::rule::Rule;
use crate::control::Control;
use crate::error::Result;
use crate::kernel::word::{self, BLOCK, SHORT_LIMIT, SMOOTH_LIMIT};
use crate::primes::sieve::Primes;

/// Enough tests that those which pass one base fill a block for the next.
const BATCH: usize = 8 * BLOCK;

/// The longest table of residues, which stays in the second-level cache.
const LONGEST: u64 = 1 << 18;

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

/// For each residue mod its length, whether a rule's first symbols allow it. A look-up here costs a
/// twentieth of a test.
pub(super) struct Admitted(Vec<bool>);

impl Admitted {
    /// For a census of so many numbers.
    pub(super) fn new(rule: &Rule, width: u128) -> Self {
        let mut admitted = vec![true];
        for symbol in &rule.symbols {
            let (length, period) = (admitted.len() as u64, symbol.period());
            let times = period / gcd(length, period);
            if times <= LONGEST.min(width.isqrt().low()) / length {
                admitted = admitted.repeat(times as usize);
                let table = symbol.table();
                admitted
                    .iter_mut()
                    .zip(table.iter().cycle())
                    .for_each(|(all, this)| *all &= this);
            }
        }
        Self(admitted)
    }

    #[inline]
    fn place(&self, n: impl Width) -> usize {
        match self.0.len() {
            1 => 0,
            length => n.modulo(length as u64) as usize,
        }
    }
}

/// A cofactor that has passed.
pub(super) struct Passed<W> {
    pub(super) n: W,
    pub(super) k: W,
    /// No small prime of k may be larger, if n is to belong to the leaf that tested it.
    pub(super) last_prime: u64,
}

pub(super) struct LeafTests<'a, W> {
    rule: &'a Rule,
    admitted: &'a Admitted,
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
    pub(super) fn new(rule: &'a Rule, admitted: &'a Admitted, control: &'a Control) -> Self {
        Self {
            rule,
            admitted,
            control,
            batches: Default::default(),
            passed: Vec::new(),
        }
    }

    /// Has each cofactor of node m tested, sooner or later. If `screens` is set, only those are wanted
    /// that have no prime above the last one of m, which is at most [`MOST_SCREENED`].
    #[inline]
    pub(super) fn add(
        &mut self,
        m: W,
        last_prime: u64,
        cofactors: Progression<W>,
        screens: bool,
    ) -> Result<()> {
        let Progression {
            first: mut k,
            step,
            most,
        } = cofactors;
        let stage = first_stage(last_prime, most, screens);
        // A step that is too long to multiply is never taken.
        let (table, leap) = (&self.admitted.0, m.wrapping_mul(&step));
        let (mut place, stride) = (self.admitted.place(m * k), self.admitted.place(leap));
        let (mut exponent, mut left) = (self.rule.exponent(m * k), cofactors.len());
        while left > W::ZERO {
            let batch = self.batches[stage].get_or_insert_with(LeafBatch::new);
            let (mut len, taken) = (batch.len, left.capped().min((BATCH - batch.len) as u64));
            if table.len() == 1 {
                let new = len..len + taken as usize;
                batch.last_primes[new.clone()].fill(last_prime);
                for term in batch.cofactors[new.clone()]
                    .iter_mut()
                    .zip(&mut batch.exponents[new.clone()])
                {
                    (*term.0, *term.1) = (k, exponent);
                    (k, exponent) = (k.wrapping_add(&step), exponent.wrapping_add(&leap));
                }
                len = new.end;
            } else {
                // Every cofactor is written, and kept if it is admitted. So no branch depends on that.
                for _ in 0..taken {
                    batch.set(len, (k, exponent, last_prime));
                    len += usize::from(table[place]);
                    (k, exponent) = (k.wrapping_add(&step), exponent.wrapping_add(&leap));
                    place = (place + stride).min((place + stride).wrapping_sub(table.len()));
                }
            }
            (batch.len, left) = (len, left - taken.into());
            if len == BATCH {
                self.empty(stage)?;
            }
        }
        Ok(())
    }

    /// [`add`](Self::add) for some cofactors up to a bound, which are no progression.
    #[inline]
    pub(super) fn add_each(
        &mut self,
        m: W,
        last_prime: u64,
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
