//! The first failure of one set of bases, by joint censuses with a growing bound.

use super::pairs::scout;
use super::{NO_BOUND, check_bases, joint_census, least_skipping_failure, passes_all};
use crate::arith::Width;
use crate::arith::distinct;
use crate::census::MAX_BOUND;
use crate::census::exact::{factors, is_prime};
use crate::control::{Control, Phase, Progress};
use crate::error::{Error, Result};

/// The least odd composite.
const LEAST_FAILURE: u128 = 9;
/// The first round ends at `GROWTH` times this. A shorter one would cost as much.
const START: u128 = 1 << 14;
/// A census to X costs about X^(2/3), however high it starts. So growth by a factor r costs, on
/// average, r^(2/3) / ln(r^(2/3)) times one census that ends at the answer: e times at best, near 4.
const GROWTH: u128 = 4;
/// A failure that is known within this factor of the proved bound is taken for the first, and the
/// next round runs right up to it. That brings the cost down from e censuses to about 1.3.
const LOOKAHEAD: u128 = 32;

/// A set of bases for the Miller-Rabin test, to be proved or refuted.
///
/// As in the published records, a base that is 0 mod n is skipped for that n.
///
/// ```
/// use korselt::BaseSet;
///
/// let range = BaseSet::new([2, 7, 61]).verify()?;
/// assert_eq!(range.first_failure(), Some(4_759_123_141));
/// assert_eq!(range.factors(), [48_781, 97_561]);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct BaseSet {
    bases: Vec<u64>,
    below: u128,
    control: Control,
    suspect: Option<u128>,
}

/// How far a [`BaseSet`] can be trusted. Its failure is a `u64`, or a `u128` if it comes from
/// [`BaseSet::verify_wide`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SafeRange<N = u64> {
    safe_below: u128,
    /// `safe_below`, if it is a failure.
    failure: Option<N>,
    factors: Vec<N>,
}

impl BaseSet {
    /// From 1 to 1,000 bases, each at least 2. Their order and repeats do not matter.
    pub fn new(bases: impl IntoIterator<Item = u64>) -> Self {
        Self {
            bases: distinct(bases),
            below: NO_BOUND,
            control: Control::new(),
            suspect: None,
        }
    }

    /// Looks only at n < `bound`. The default is 2^64, and the most is 2^96.
    ///
    /// ```
    /// let range = korselt::BaseSet::new([2, 7, 61]).below(1 << 32).verify()?;
    /// assert_eq!((range.safe_below(), range.first_failure()), (1 << 32, None));
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub fn below(mut self, bound: u128) -> Self {
        self.below = bound;
        self
    }

    /// Sets the back end, the cancellation and the progress reports, whose
    /// [`proved_below`](Progress::proved_below) is the bound proved so far.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Names a number that is said to be a failure. It can save time, and never changes the result.
    pub(crate) fn suspect(mut self, n: u128) -> Self {
        self.suspect = Some(n);
        self
    }

    /// Finds the least odd composite that the bases call prime, by an exhaustive search. The time
    /// grows about as the 2/3 power of the answer.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for bases or a bound outside their limits, and [`Error::Cancelled`]. A bound
    /// above 2^64 needs [`verify_wide`](Self::verify_wide).
    pub fn verify(&self) -> Result<SafeRange> {
        let (range, ending) = self.verify_until_stopped();
        ending.map(|()| range)
    }

    /// [`verify`](Self::verify) for any bound, with a failure of 128 bits.
    ///
    /// ```
    /// let range = korselt::BaseSet::new([2, 3]).below(1 << 96).verify_wide()?;
    /// assert_eq!(range.first_failure(), Some(1_373_653u128));
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for bases or a bound outside their limits, and [`Error::Cancelled`].
    pub fn verify_wide(&self) -> Result<SafeRange<u128>> {
        let (range, ending) = self.verify_until_stopped();
        ending.map(|()| range)
    }

    /// Like [`verify`](Self::verify), but what was proved before an error is not lost.
    pub(crate) fn verify_until_stopped<W: Width>(&self) -> (SafeRange<W>, Result<()>) {
        let mut range = SafeRange {
            safe_below: LEAST_FAILURE.min(self.below),
            failure: None,
            factors: Vec::new(),
        };
        let ending = self.validate::<W>().and_then(|()| self.extend(&mut range));
        (range, ending)
    }

    fn validate<W: Width>(&self) -> Result<()> {
        let below = self.below;
        let fault = if below > MAX_BOUND {
            "2^96"
        } else if below.saturating_sub(1) > W::MAX.wide() {
            "2^64, so a failure may not fit a u64: use `verify_wide`"
        } else {
            return check_bases(&self.bases);
        };
        Err(Error::invalid(format!(
            "the bound {below} is above {fault}"
        )))
    }

    /// Raises `range` round by round, until it meets a failure or the bound.
    fn extend<W: Width>(&self, range: &mut SafeRange<W>) -> Result<()> {
        let bases = &self.bases;
        let is_failure = |&n: &u128| n > 1 && n % 2 == 1 && passes_all(n, bases) && !is_prime(n);
        let known = [
            least_skipping_failure(bases).map(u128::from),
            self.suspect.filter(is_failure),
        ];
        // The least failure that is known, or else the bound. Only what lies under it is open.
        let mut ceiling = known.into_iter().flatten().fold(self.below, u128::min);
        let mut scouted = range.safe_below;
        while range.safe_below < ceiling {
            let proved = range.safe_below;
            let control = self.control.map_progress(move |progress| Progress {
                proved_below: Some(proved),
                ..progress
            });
            control.note(format_args!("safe below {proved}"));
            let horizon = proved.max(START) * LOOKAHEAD;
            let scouting = control.during(Phase::Scouting);
            let failure = scout(bases, scouted..horizon.min(ceiling), &scouting)?;
            ceiling = failure.unwrap_or(ceiling);
            scouted = horizon;

            let step = proved.max(START) * GROWTH;
            // A full step is not worth stopping after if the bound is less than a doubling away.
            let leap = if ceiling < self.below {
                horizon
            } else {
                2 * step
            };
            let end = if ceiling <= leap { ceiling } else { step };
            let proving = control.during(Phase::Proving);
            if let Some(&first) = joint_census(bases, proved..end, proving)?.first() {
                ceiling = first;
            }
            range.safe_below = end.min(ceiling);
        }
        if ceiling < self.below {
            let failure = W::cut(ceiling);
            (range.failure, range.factors) = (Some(failure), factors(failure));
        }
        Ok(())
    }

    /// The bases, ascending.
    #[cfg(feature = "cli")]
    pub(crate) fn bases(&self) -> &[u64] {
        &self.bases
    }
}

impl<N: Copy> SafeRange<N> {
    /// The bases call no composite under this number prime. It is the first failure, or else the
    /// bound of the search.
    pub fn safe_below(&self) -> u128 {
        self.safe_below
    }

    /// The least odd composite that the bases call prime, if it is under the bound of the search.
    pub fn first_failure(&self) -> Option<N> {
        self.failure
    }

    /// The prime factors of the first failure, ascending and with multiplicity; or none.
    pub fn factors(&self) -> &[N] {
        &self.factors
    }
}
