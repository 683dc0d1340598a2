//! Looks for a number on which someone's primality test is wrong.
//!
//! `sorts` has the numbers that have broken real tests, each sort in stages from the most telling on.
//! `maker` builds them. A composite is one by its construction or by a witness, and a prime is proved.

mod maker;
mod sorts;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crypto_bigint::BoxedUint;
use dashu_int::UBig;
use maker::Maker;
use sorts::{SORTS, STAGES, Sort};

use crate::arith::{Natural, boxed};
use crate::control::Control;
use crate::criteria::is_prime;
use crate::error::{Error, Result};
use crate::names::named;

/// So many findings say enough about one sort of number, and so many about a test.
const PER_SORT: usize = 3;
const ENOUGH: usize = 15;

/// Tries a primality test on the numbers that break real ones, and names each fault's likely cause.
///
/// ```
/// use korselt::{Audit, PrimalityTest, TestMethod};
///
/// let weak = PrimalityTest::new().method(TestMethod::MillerRabin).bases([2, 3]);
/// let findings = Audit::new(32).run(|n| weak.run(n.clone()).is_ok_and(|verdict| verdict.passes()))?;
/// assert_eq!(findings[0].vector().n().as_words(), [1_373_653]);
/// assert!(!findings[0].vector().is_prime());
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Audit {
    bits: u32,
    seed: [u8; 32],
    control: Control,
}

/// A number, whether it is prime, and why a test may get it wrong.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TestVector {
    pub(crate) n: UBig,
    is_prime: bool,
    why: &'static str,
}

/// What a test made of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Answer {
    /// It called it prime.
    Prime,
    /// It called it composite, or at least not prime.
    Composite,
    /// It panicked, or its program ended.
    Crash,
    /// Its program took too long.
    Hang,
}

/// A number on which a test is wrong.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    vector: TestVector,
    got: Answer,
}

named!(Answer, "answer");

impl Answer {
    const ALL: &[Self] = &[Self::Prime, Self::Composite, Self::Crash, Self::Hang];

    pub(crate) fn of(is_prime: bool) -> Self {
        if is_prime {
            Self::Prime
        } else {
            Self::Composite
        }
    }

    pub(crate) fn name(self) -> &'static str {
        ["prime", "composite", "crash", "hang"][self as usize]
    }
}

impl TestVector {
    /// The number.
    pub fn n(&self) -> BoxedUint {
        boxed(&self.n)
    }

    /// The right answer. 0 and 1 are not prime.
    pub fn is_prime(&self) -> bool {
        self.is_prime
    }

    /// What the number is, and what fault a wrong answer points to. The wording may change.
    pub fn why(&self) -> &str {
        self.why
    }
}

impl Finding {
    /// The number, and the right answer.
    pub fn vector(&self) -> &TestVector {
        &self.vector
    }

    /// The answer that the test gave.
    pub fn got(&self) -> Answer {
        self.got
    }
}

impl Audit {
    /// The primes of this size take seconds to build.
    pub(crate) const MAX_BITS: u32 = 4096;

    /// An audit on numbers below 2^`bits`, for 8 to 4,096 bits.
    pub fn new(bits: u32) -> Self {
        Self {
            bits,
            seed: [0; 32],
            control: Control::new(),
        }
    }

    /// Chooses the numbers that are drawn at random. The default is all zeros. A release may add numbers.
    pub fn seed(mut self, seed: [u8; 32]) -> Self {
        self.seed = seed;
        self
    }

    /// Sets the back end, the progress reports and the means to cancel.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// A few numbers of each sort on which `test` is wrong. To have none is no proof that it is right.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a size out of range, and [`Error::Cancelled`].
    pub fn run(&self, mut test: impl FnMut(&BoxedUint) -> bool) -> Result<Vec<Finding>> {
        let mut answer = |n: &BoxedUint| {
            self.control.check()?;
            Ok(catch_unwind(AssertUnwindSafe(|| test(n))).map_or(Answer::Crash, Answer::of))
        };
        self.run_in_batches(|numbers| numbers.iter().map(&mut answer).collect())
    }

    /// The same for a test that answers many numbers at a time, in their order.
    ///
    /// ```
    /// use korselt::Answer;
    ///
    /// let findings = korselt::Audit::new(8).run_in_batches(|all| Ok(vec![Answer::Composite; all.len()]))?;
    /// assert_eq!(findings[0].vector().n().as_words(), [2]);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), any error of `test`, and [`Error::Invalid`] unless it answers each number.
    pub fn run_in_batches(
        &self,
        mut test: impl FnMut(Vec<BoxedUint>) -> Result<Vec<Answer>>,
    ) -> Result<Vec<Finding>> {
        let mut findings = Vec::new();
        let ask = |numbers: &[UBig]| {
            let batch = &numbers[..numbers.len().min(1 << 10)];
            self.control.check()?;
            let answers = test(batch.iter().map(boxed).collect())?;
            match answers.len() == batch.len() {
                true => Ok(answers),
                false => Err(Error::invalid(
                    "a test must give one answer for each number",
                )),
            }
        };
        self.each(ask, |finding| {
            findings.push(finding);
            Ok(())
        })?;
        Ok(findings)
    }

    /// The `count` most telling numbers, each once, or all of them if there are fewer.
    ///
    /// ```
    /// let vectors = korselt::Audit::new(64).vectors(100)?;
    /// assert!(vectors.iter().any(|vector| vector.n().as_words() == [2047] && !vector.is_prime()));
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn vectors(&self, count: usize) -> Result<Vec<TestVector>> {
        let (maker, mut seen, mut vectors) = (self.maker()?, HashSet::new(), Vec::new());
        for stage in 0..STAGES {
            let lists = SORTS.iter().map(|sort| maker.numbers(sort.make, stage));
            let lists: Vec<Vec<UBig>> = lists.collect::<Result<_>>()?;
            // The sorts take turns.
            for place in 0..lists.iter().map(Vec::len).fold(0, usize::max) {
                let row = SORTS
                    .iter()
                    .zip(&lists)
                    .filter_map(|(sort, list)| Some((sort, list.get(place)?)));
                vectors.extend(
                    row.filter(|&(_, n)| seen.insert(n.clone()))
                        .map(|(sort, n)| vector(sort, n)),
                );
                if vectors.len() >= count {
                    vectors.truncate(count);
                    return Ok(vectors);
                }
            }
        }
        Ok(vectors)
    }

    /// Has `ask` answer the first of some numbers, as many as it likes but at least one, and hands `deliver`
    /// each finding. It returns how many answers there were.
    pub(crate) fn each<E: From<Error>>(
        &self,
        mut ask: impl FnMut(&[UBig]) -> Result<Vec<Answer>, E>,
        mut deliver: impl FnMut(Finding) -> Result<(), E>,
    ) -> Result<u64, E> {
        let (maker, mut tried) = (self.maker()?, 0);
        let (mut found, mut counts) = (HashSet::new(), [0; SORTS.len()]);
        for stage in 0..STAGES {
            for (place, sort) in SORTS.iter().enumerate() {
                // The later stages are long, and are only for a test that has held so far.
                if found.len() >= ENOUGH || stage > 1 && !found.is_empty() {
                    return Ok(tried);
                }
                let mut numbers = if counts[place] < PER_SORT {
                    maker.numbers(sort.make, stage)?
                } else {
                    Vec::new()
                };
                numbers.retain(|n| !found.contains(n));
                let mut done = 0;
                while done < numbers.len() && counts[place] < PER_SORT {
                    let part =
                        (place as f64 + done as f64 / numbers.len() as f64) / SORTS.len() as f64;
                    self.control
                        .advance((f64::from(stage) + part) / f64::from(STAGES));
                    let answers = ask(&numbers[done..])?;
                    for (n, &got) in numbers[done..].iter().zip(&answers) {
                        let vector = vector(sort, n);
                        if got != Answer::of(vector.is_prime)
                            && counts[place] < PER_SORT
                            && found.insert(n.clone())
                        {
                            counts[place] += 1;
                            deliver(Finding { vector, got })?;
                        }
                    }
                    (done, tried) = (done + answers.len(), tried + answers.len() as u64);
                }
            }
        }
        Ok(tried)
    }

    fn maker(&self) -> Result<Maker> {
        match (8..=Self::MAX_BITS).contains(&self.bits) {
            true => Ok(Maker::new(self.bits, self.seed, self.control.silent())),
            false => Err(Error::invalid(format!(
                "an audit takes 8 to {} bits, not {}",
                Self::MAX_BITS,
                self.bits
            ))),
        }
    }
}

fn vector(sort: &Sort, n: &UBig) -> TestVector {
    let is_prime = n.word().map_or(sort.is_prime, is_prime);
    TestVector {
        n: n.clone(),
        is_prime,
        why: sort.why,
    }
}
