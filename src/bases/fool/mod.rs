//! Composites of a chosen size that pass a given set of bases.
//!
//! Up to 64 bits they are looked for among the `pairs`. Larger ones are built: `family` has the
//! mathematics, `candidates` the order of the search, and `triples` the sieve and the tests. Either
//! way, a number is handed out only after it has passed the strong test to every base.

mod candidates;
mod family;
#[cfg(test)]
mod tests;
mod triples;

use candidates::Candidates;
use crypto_bigint::BoxedUint;
use dashu_int::UBig;
use family::Conditions;
use rand_chacha::rand_core::Rng;
use triples::Triples;

use super::check_bases;
use super::pairs::scout;
use crate::arith::{Big, boxed, distinct, seeded};
use crate::census::exact::factors;
use crate::control::Control;
use crate::criteria::fermat::strong;
use crate::error::{Error, Result};
use crate::parallel;

/// A size is refused if one result would take more terms than this, about a minute's sieving.
const MOST_TERMS: f64 = 4e9;
/// A size is recommended only if tested conditions leave it under this many, about a second's.
const EASY_TERMS: f64 = 6e7;
/// The pairs of a larger size take seconds, and only few bases leave them a chance.
const QUICK_PAIR_BITS: u32 = 56;
const FEW_BASES: usize = 10;

/// Takes a result, and says whether more are wanted.
type Take<'a, T> = &'a mut dyn FnMut(T) -> bool;

/// Constructs composites that Miller-Rabin with a given set of bases calls prime.
///
/// ```
/// use korselt::{Forger, PrimalityTest, TestMethod};
///
/// let bases = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
/// let forgery = &Forger::new(bases).bits(256).run()?[0];
/// assert_eq!(forgery.n().bit_width(), 256);
/// assert_eq!(forgery.factors().len(), 3);
///
/// let test = PrimalityTest::new().method(TestMethod::MillerRabin).bases(bases);
/// assert!(test.run(forgery.n())?.passes());
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Forger {
    bases: Vec<u64>,
    bits: Option<u32>,
    count: u64,
    seed: Option<[u8; 32]>,
    control: Control,
}

/// A strong pseudoprime to all the bases of a [`Forger`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Forgery {
    pub(crate) n: UBig,
    pub(crate) primes: Vec<UBig>,
}

impl Forgery {
    /// The number.
    pub fn n(&self) -> BoxedUint {
        boxed(&self.n)
    }

    /// Its prime factors, ascending. One of over 81 bits is a probable prime.
    pub fn factors(&self) -> Vec<BoxedUint> {
        self.primes.iter().map(boxed).collect()
    }
}

impl Forger {
    /// A result of this size takes hours.
    pub(crate) const MAX_BITS: u32 = 16_384;
    /// The results may have to be held in memory.
    pub(crate) const MAX_COUNT: u64 = 1_000_000;

    /// From 1 to 1,000 bases, each at least 2. Their order and repeats do not matter.
    pub fn new(bases: impl IntoIterator<Item = u64>) -> Self {
        Self {
            bases: distinct(bases),
            bits: None,
            count: 1,
            seed: None,
            control: Control::new(),
        }
    }

    /// Gives each number exactly this many bits, at most 16,384. The default is the least whole
    /// number of bytes at which the construction is sure to succeed soon.
    pub fn bits(mut self, bits: u32) -> Self {
        self.bits = Some(bits);
        self
    }

    /// Constructs this many distinct numbers, from 1 to 1,000,000. The default is 1.
    pub fn count(mut self, count: u64) -> Self {
        self.count = count;
        self
    }

    /// Fixes the results, on every machine and with any threads. By default the operating system
    /// gives the seed.
    pub fn seed(mut self, seed: [u8; 32]) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Sets the back end, the progress reports and the means to cancel.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Constructs the numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a setting outside its limits, and for a size that is too small, in which
    /// case it names one that serves; [`Error::Random`]; [`Error::Cancelled`].
    pub fn run(&self) -> Result<Vec<Forgery>> {
        let mut all = Vec::new();
        self.each(|forgery| {
            all.push(forgery);
            Ok::<(), Error>(())
        })?;
        Ok(all)
    }

    /// The numbers, if their size is above a word and sure to give them soon, and otherwise none.
    pub(crate) fn if_sure(&self) -> Result<Vec<Forgery>> {
        match self.sure_size(&Conditions::new(&self.bases), self.bits.into_iter()) {
            Ok(_) => self.run(),
            Err(_) => Ok(Vec::new()),
        }
    }

    /// Hands `deliver` the numbers of [`run`](Self::run) as they are found. If the size is too small, it
    /// gets none of them.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and the first error of `deliver`.
    pub fn each<E: From<Error>>(
        &self,
        mut deliver: impl FnMut(Forgery) -> Result<(), E>,
    ) -> Result<(), E> {
        self.validate()?;
        let conditions = Conditions::new(&self.bases);
        let bits = match self.bits {
            Some(bits) => bits,
            None => self.sure_size(&conditions, (8..).step_by(8))?,
        };
        let is_sure = self.is_sure(&conditions, bits);
        let (mut held, mut missing, mut ending) = (Vec::new(), self.count, Ok(()));
        let mut take = |forgery| {
            held.push(forgery);
            missing -= 1;
            if is_sure || missing == 0 {
                ending = held.drain(..).try_for_each(&mut deliver);
            }
            ending.is_ok() && missing > 0
        };
        if self.search(&conditions, bits, &mut take)? {
            return ending;
        }
        let enough = self.next_size(&conditions, bits)?;
        let what = if self.count > 1 {
            "so many composites"
        } else {
            "a composite"
        };
        Err(Error::invalid(format!(
            "{bits} bits are too few to construct {what} for these bases, but {enough} bits serve. \
             That does not prove that none exists: `korselt bases verify` finds the first failure"
        ))
        .into())
    }

    /// Hands `take` each number of this size that the search finds, for as long as it asks for more.
    /// Each search says whether `take` has had enough.
    fn search(&self, conditions: &Conditions, bits: u32, take: Take<Forgery>) -> Result<bool> {
        let take = &mut |primes: Vec<UBig>| {
            let n: UBig = primes.iter().product();
            let ring = Big::new(&n);
            let test = |&base: &u64| strong(&&ring, &base.into()).then_some(()).ok_or(());
            parallel::each(&self.bases, test).is_err() || take(Forgery { n, primes })
        };
        match bits {
            ..=64 => self.each_pair(bits, take),
            _ => self.each_triple(conditions, bits, take),
        }
    }

    /// The least size above this one that serves, among those that can be tried in about a second.
    fn next_size(&self, conditions: &Conditions, above: u32) -> Result<u32> {
        let sure = self.sure_size(conditions, above + 1..)?;
        let is_quick = |&bits: &u32| match bits {
            ..=64 => bits <= QUICK_PAIR_BITS || self.bases.len() <= FEW_BASES,
            _ => conditions.at(bits).terms_per_result() * self.count as f64 <= EASY_TERMS,
        };
        for bits in (above + 1..sure).filter(is_quick) {
            let mut missing = self.count;
            let mut count = |_| {
                missing -= 1;
                missing > 0
            };
            if self.search(conditions, bits, &mut count)? {
                return Ok(bits);
            }
        }
        Ok(sure)
    }

    fn validate(&self) -> Result<()> {
        check_bases(&self.bases)?;
        if !(1..=Self::MAX_COUNT).contains(&self.count) {
            return Err(Error::invalid(format!(
                "the count must be from 1 to {}, not {}",
                Self::MAX_COUNT,
                self.count
            )));
        }
        match self.bits {
            Some(bits) if bits > Self::MAX_BITS => Err(Error::invalid(format!(
                "a composite can have at most {} bits, not {bits}",
                Self::MAX_BITS
            ))),
            _ => Ok(()),
        }
    }

    /// Whether this size has so many more results than are wanted that it cannot run short.
    fn is_sure(&self, conditions: &Conditions, bits: u32) -> bool {
        bits > 64 && conditions.at(bits).supply() >= 4.0 * self.count as f64 + 100.0
    }

    /// The first of the sizes that is both sure and quick.
    fn sure_size(&self, conditions: &Conditions, sizes: impl Iterator<Item = u32>) -> Result<u32> {
        let is_quick = |bits| {
            let construction = conditions.at(bits);
            construction.tested.is_empty() || construction.terms_per_result() <= EASY_TERMS
        };
        let mut sizes = sizes.take_while(|&bits| bits <= Self::MAX_BITS);
        let size = sizes.find(|&bits| self.is_sure(conditions, bits) && is_quick(bits));
        size.ok_or_else(|| {
            Error::invalid(format!(
                "these bases need a composite of more than {} bits, which is the limit",
                Self::MAX_BITS
            ))
        })
    }

    /// Hands `take` the primes of each likely failure of this size: upwards from a random start,
    /// and then from the bottom up to that start.
    fn each_pair(&self, bits: u32, take: Take<Vec<UBig>>) -> Result<bool> {
        let low = 1u128 << bits.saturating_sub(1);
        let start = low + u128::from(seeded(self.seed.as_ref())?.next_u64()) % low;
        // The rarer forms are scouted to the end of a slice for each result, so it is kept short:
        // the lesser prime moves by about 2^20.
        let slice = 1u128 << (bits / 2 + 22);
        let mut scouted = 0;
        for (mut next, end) in [(start, 2 * low), (low, start)] {
            while next < end {
                let range = next..end.min(next + slice);
                let failure = scout(&self.bases, range.clone(), &self.control)?;
                next = failure.map_or(range.end, |n| n + 1);
                scouted += next - range.start;
                self.control.advance(scouted as f64 / low as f64);
                if failure.is_some_and(|n| !take(factors(n).into_iter().map(UBig::from).collect()))
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Hands `take` the primes of each constructed number, unless the search is hopeless.
    fn each_triple(
        &self,
        conditions: &Conditions,
        bits: u32,
        take: Take<Vec<UBig>>,
    ) -> Result<bool> {
        let construction = conditions.at(bits);
        let terms = construction.terms_per_result();
        if terms > MOST_TERMS || construction.supply() < (self.count as f64 - 0.9) / 4.0 {
            return Ok(false);
        }
        self.control.note(format_args!(
            "bits: {bits}, conditions fixed: {}, tested: {}, terms for each result: {terms:.0}",
            construction.fixed.len(),
            construction.tested.len()
        ));
        let candidates = Candidates::new(&construction, &mut seeded(self.seed.as_ref())?);
        let triples = Triples {
            construction: &construction,
            candidates,
            count: self.count,
            control: &self.control,
        };
        triples.each(take)
    }
}
