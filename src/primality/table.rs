//! Fermat's test to base 2, made exact by the list of the composites that pass it.

use std::fmt;
use std::sync::Arc;

use dashu_int::UBig;

use super::answer::{Evidence, Verdict};
use super::bases::BaseChoice;
use crate::arith::{Natural, distinct};
use crate::control::Control;
use crate::criteria::{Criterion, is_prime, word};
use crate::error::{Error, Result};
use crate::factor;
use crate::parallel;

/// Up to here a list is compared with the definition, number by number.
const CHECKED_IN_FULL: u64 = 1_000_000;
/// About how many numbers of a rich form are tried beyond that.
const SAMPLES: u64 = 100_000;

/// The Fermat pseudoprimes to base 2 from 1 up to some bound, for [`TestMethod::Table`].
///
/// ```
/// use korselt::{PrimalityTest, PseudoprimeTable, TestMethod, Verdict};
///
/// let table = PseudoprimeTable::new([341, 561, 645, 1105])?;
/// let test = PrimalityTest::new().method(TestMethod::Table(table));
/// assert_eq!(test.run(1009u32)?, Verdict::Prime);
/// assert!(!test.run(645u32)?.passes());
/// assert!(PseudoprimeTable::new([561, 1105]).is_err());
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// [`TestMethod::Table`]: crate::TestMethod::Table
#[derive(Clone, PartialEq, Eq)]
pub struct PseudoprimeTable(Arc<Vec<u64>>);

impl PseudoprimeTable {
    /// Takes the numbers in any order. A list with a gap would call composites prime, so it is
    /// checked in full up to 10^6, and by samples beyond. That cannot show it to be complete.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the list is empty, holds a number that is no pseudoprime to base 2, or
    /// is seen to lack one.
    pub fn new(numbers: impl IntoIterator<Item = u64>) -> Result<Self> {
        let list = distinct(numbers);
        let refuse = |fault: String| {
            let list = "this is not the list of Fermat pseudoprimes to base 2 from 1";
            Err(Error::invalid(format!("{list}: {fault}")))
        };
        let Some(&last) = list.last() else {
            return refuse("it is empty".into());
        };
        if let Some(n) =
            parallel::filter_map(&list, &|&n| (!is_pseudoprime(n)).then_some(n)).first()
        {
            return refuse(format!("it holds {n}, which is not one"));
        }
        match first_gap(&list, last, is_pseudoprime) {
            Some(n) => refuse(format!("it lacks {n}")),
            None => Ok(Self(Arc::new(list))),
        }
    }

    /// For odd n >= 5.
    pub(super) fn test(&self, n: &UBig, control: &Control) -> Result<Verdict> {
        if let Some(base) = BaseChoice::Given(&[2]).witness(n, Criterion::Fermat, control)? {
            return Ok(base.into());
        }
        Ok(match n.word().map(|n| (n, self.0.binary_search(&n))) {
            // A factor can be checked without the list.
            Some((n, Ok(_))) => Evidence::factor(factor::word(n)[0]).into(),
            Some((_, Err(place))) if place < self.0.len() => Verdict::Prime,
            _ => Verdict::ProbablePrime,
        })
    }
}

/// A number up to `last` that `is_due` and that the ascending list lacks, if the samples show one. They
/// are p (2p - 1), which passes half of all bases if both factors are prime.
pub(crate) fn first_gap(list: &[u64], last: u64, is_due: impl Fn(u64) -> bool) -> Option<u64> {
    let top = (last / 2).isqrt();
    let samples = (3..=top)
        .step_by(2 * ((top / 4 / SAMPLES) | 1) as usize)
        .map(|p| p * (2 * p - 1));
    let mut all = (3..last.min(CHECKED_IN_FULL)).step_by(2).chain(samples);
    all.find(|&n| list.binary_search(&n).is_err() && is_due(n))
}

fn is_pseudoprime(n: u64) -> bool {
    n > 1 && word::fermat(n, 2) && !is_prime(n)
}

impl fmt::Debug for PseudoprimeTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PseudoprimeTable")
            .field("len", &self.0.len())
            .field("last", &self.0.last())
            .finish()
    }
}
