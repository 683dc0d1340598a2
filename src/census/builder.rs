//! The census's front door.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::column::{Column, Combination};
use super::kind::Kind;
use super::plan::Plan;
use super::query::{Method, NARROW_BOUND, Query, Steps};
use super::residues::Residues;
use super::sink::{Count, Tally};
use super::unit::Hit;
use crate::arith::Width;
use crate::arith::distinct;
use crate::census::exact::factors;
use crate::control::{Control, lock};
use crate::criteria::LucasPair;
use crate::error::{Error, Result};

/// Counts or lists the pseudoprimes and Carmichael numbers in a range.
///
/// By default the range starts at 1, the base is 2, and the kinds are Fermat, Euler, strong and
/// Carmichael.
///
/// ```
/// use korselt::{Census, Kind, Steps};
///
/// let counts = Census::up_to(1_000_000).steps(Steps::None).count()?;
/// let counts: Vec<u64> = counts.iter().map(|row| row.count).collect();
/// assert_eq!(counts, [245, 114, 46, 43]);
///
/// let both = Census::up_to(2_000_000).bases([2, 3]).joint(true).kinds([Kind::Strong]).list()?;
/// assert_eq!(both[0].n(), 1_373_653);
/// assert_eq!(both[0].factors(), [829, 1657]);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Census {
    query: Query,
    method: Method,
    control: Control,
}

impl Census {
    /// A census up to and including `bound`, which is at most 2^96. The Lucas kinds by
    /// themselves and [`Kind::Prime`] go up to 2^64.
    pub fn up_to(bound: u128) -> Self {
        Self {
            query: Query {
                low: 1,
                high: bound,
                bases: vec![2],
                joint: false,
                lucas: None,
                kinds: [Kind::Fermat, Kind::Euler, Kind::Strong, Kind::Carmichael]
                    .map(Into::into)
                    .into(),
                odd: false,
                factors: None,
                residues: None,
                steps: Steps::default(),
            },
            method: Method::default(),
            control: Control::new(),
        }
    }

    /// Starts the range at `low`, included.
    pub fn from(mut self, low: u128) -> Self {
        self.query.low = low;
        self
    }

    /// Up to 1,000 bases from 2 up, in any order. Each is counted on its own unless the census is
    /// [`joint`](Self::joint).
    pub fn bases(mut self, bases: impl IntoIterator<Item = u64>) -> Self {
        self.query.bases = distinct(bases);
        self
    }

    /// Whether a number must pass all the bases.
    pub fn joint(mut self, joint: bool) -> Self {
        self.query.joint = joint;
        self
    }

    /// Fixes P and Q for the kinds [`Lucas`](Kind::Lucas), [`StrongLucas`](Kind::StrongLucas) and
    /// [`Frobenius`](Kind::Frobenius), in place of Selfridge's. A number must then be coprime to Q and
    /// D = P^2 - 4Q. Both are below 2^31 in size, D is no square, and no term after U_0 is 0.
    ///
    /// ```
    /// use korselt::{Census, Kind};
    ///
    /// let fibonacci = Census::up_to(2000).kinds([Kind::Lucas]).lucas(1, -1).list()?;
    /// assert!(fibonacci.iter().map(|row| row.n()).eq([323, 377, 1891]));
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub fn lucas(mut self, p: i64, q: i64) -> Self {
        self.query.lucas = Some(LucasPair { p, q });
        self
    }

    /// What to count, in any order.
    pub fn kinds(self, kinds: impl IntoIterator<Item = Kind>) -> Self {
        self.combinations(kinds.into_iter().map(Combination::from))
    }

    /// Takes the place of [`kinds`](Self::kinds) where a number is to be of several kinds at once.
    /// Each of the bases, and P and Q, apply to the parts that take them.
    ///
    /// ```
    /// use korselt::{Census, Kind};
    ///
    /// let both = Census::up_to(10_000).combinations([Kind::Fermat + Kind::Lucas]).lucas(1, -1);
    /// assert!(both.list()?.iter().map(|row| row.n()).eq([6601]));
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub fn combinations(mut self, kinds: impl IntoIterator<Item = Combination>) -> Self {
        self.query.kinds = distinct(kinds);
        self
    }

    /// Keeps only the numbers in these classes mod `modulus`. There may be up to 1,000.
    ///
    /// ```
    /// use korselt::{Census, Kind};
    ///
    /// let even = Census::up_to(200_000).kinds([Kind::Weak]).modulo(2, [0]);
    /// assert_eq!(even.list()?[0].n(), 161_038);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub fn modulo(mut self, modulus: u64, classes: impl IntoIterator<Item = u64>) -> Self {
        self.query.residues = Some(Residues::new(modulus, classes));
        self
    }

    /// Whether to leave out even numbers, as most papers do.
    pub fn odd(mut self, odd: bool) -> Self {
        self.query.odd = odd;
        self
    }

    /// Keeps only the numbers with exactly so many prime factors, counted with multiplicity.
    pub fn factors(mut self, factors: u32) -> Self {
        self.query.factors = Some(factors);
        self
    }

    /// Where [`count`](Self::count) gives running counts.
    pub fn steps(mut self, steps: Steps) -> Self {
        self.query.steps = steps;
        self
    }

    /// How to find the numbers.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// The back end, progress reports and cancellation.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// The counts, by bound, then by kind, then by base. No list is kept on the way.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a setting outside its range, and [`Error::Cancelled`].
    pub fn count(&self) -> Result<Vec<Count>> {
        let plan = self.plan()?;
        Ok(plan
            .run::<Error, _>(Tally::new(&plan), &self.control)?
            .counts())
    }

    /// Each number that is of at least one of the kinds, ascending. The list is held in memory, at
    /// about 100 bytes a number.
    ///
    /// # Errors
    ///
    /// As for [`count`](Self::count), and [`Error::Invalid`] if the kinds include [`Kind::Prime`], or
    /// if the bound is above 2^64, which needs [`list_wide`](Self::list_wide).
    pub fn list(&self) -> Result<Vec<Pseudoprime>> {
        self.query.check()?;
        if self.query.high > NARROW_BOUND {
            return Err(Error::invalid(
                "a list above 2^64 may hold numbers that no u64 does: use `list_wide`",
            ));
        }
        self.rows()
    }

    /// [`list`](Self::list) for any bound, with numbers of 128 bits.
    ///
    /// ```
    /// use korselt::{Census, Kind};
    ///
    /// let window = Census::up_to((1 << 64) + 1000).from(1 << 64).kinds([Kind::Strong]);
    /// assert_eq!(window.list_wide()?[0].factors(), [274_177, 67_280_421_310_721]);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`count`](Self::count), and [`Error::Invalid`] if the kinds include [`Kind::Prime`].
    pub fn list_wide(&self) -> Result<Vec<Pseudoprime<u128>>> {
        self.rows()
    }

    /// The rows of [`list_wide`](Self::list_wide) one by one. They are found window by window as they are
    /// taken, each window eight times as wide as the last. So the first come at once, and the whole takes
    /// about a third longer than the list. Only one window is held, at 16 bytes a number and kind.
    ///
    /// ```
    /// use korselt::{Census, Kind};
    ///
    /// let mut all = Census::up_to(1 << 80).kinds([Kind::Carmichael]).stream();
    /// assert_eq!(all.nth(2).unwrap()?.n(), 1729);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    ///
    /// An error, as for [`list_wide`](Self::list_wide), is the last item.
    pub fn stream(&self) -> impl Iterator<Item = Result<Pseudoprime<u128>>> + Send + use<> {
        let (whole, columns) = (self.clone(), Arc::from(self.query.columns()));
        let (low, width) = (
            self.query.low,
            self.query.high.saturating_sub(self.query.low),
        );
        let mut shifts = (0..width.max(1).ilog2().saturating_sub(16) + 1)
            .step_by(3)
            .rev();
        let (mut next, mut hits) = (Some(low), Vec::<Hit>::new());
        std::iter::from_fn(move || {
            while hits.is_empty() {
                let mut window = whole.clone().from(next?);
                window.query.high = low + (width >> shifts.next()?);
                let found = whole.query.check().and_then(|()| window.hits());
                next = found.is_ok().then_some(window.query.high.saturating_add(1));
                match found {
                    Ok(found) => hits = found.into_iter().rev().collect(),
                    Err(error) => return Some(Err(error)),
                }
            }
            let n = hits[hits.len() - 1].n();
            let own = hits.drain(hits.partition_point(|hit| hit.n() > n)..);
            Some(Ok(Pseudoprime {
                n,
                passed: own.rev().map(Hit::column).collect(),
                columns: Arc::clone(&columns),
            }))
        })
    }

    /// The list, in a width that holds its numbers.
    fn rows<W: Width>(&self) -> Result<Vec<Pseudoprime<W>>> {
        let hits = self.hits()?;
        let columns: Arc<[Column]> = self.query.columns().into();
        let row = |hits: &[Hit]| Pseudoprime {
            n: W::cut(hits[0].n()),
            passed: hits.iter().map(|hit| hit.column()).collect(),
            columns: Arc::clone(&columns),
        };
        Ok(hits.chunk_by(|a, b| a.n() == b.n()).map(row).collect())
    }

    /// The numbers of the list alone, in a width that holds them.
    pub(crate) fn numbers<W: Width>(&self) -> Result<Vec<W>> {
        let mut numbers = Vec::from_iter(self.hits()?.iter().map(|hit| W::cut(hit.n())));
        numbers.dedup();
        Ok(numbers)
    }

    /// A rough estimate of its time on one core.
    pub(crate) fn seconds(&self) -> Result<f64> {
        let plan = self.plan()?;
        Ok((0..plan.units())
            .map(|unit| plan.cost(unit) as f64 / 1e9)
            .sum())
    }

    pub(crate) fn plan(&self) -> Result<Plan> {
        Plan::new(self.query.clone(), self.method, &self.control)
    }

    #[cfg(any(test, feature = "cli"))]
    pub(crate) fn query(&self) -> &Query {
        &self.query
    }

    fn hits(&self) -> Result<Vec<Hit>> {
        self.query.check_listable()?;
        let hits = self
            .plan()?
            .run::<Error, _>(Mutex::new(Vec::new()), &self.control)?;
        let mut hits = std::mem::take(&mut *lock(&hits));
        hits.sort_unstable();
        Ok(hits)
    }
}

/// One row of a census's list: a composite, and what it was found to be. Its numbers are `u64`s,
/// or `u128`s if it comes from [`Census::list_wide`].
///
/// ```
/// use korselt::{Census, Kind};
///
/// let list = Census::up_to(2047).from(1729).bases([2, 3]).list()?;
/// assert_eq!(list[0].n(), 1729);
/// assert!(list[0].is(Kind::Carmichael) && !list[0].is(Kind::Strong));
/// assert_eq!(list[0].bases(Kind::Euler), [2, 3]);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Pseudoprime<N = u64> {
    n: N,
    passed: Box<[u16]>,
    columns: Arc<[Column]>,
}

impl<N: Copy + Into<u128> + TryFrom<u128>> Pseudoprime<N> {
    /// The number.
    pub fn n(&self) -> N {
        self.n
    }

    /// Its prime factors, ascending and with multiplicity. Each call computes them.
    pub fn factors(&self) -> Vec<N> {
        let fitted = |p: u128| N::try_from(p).ok().expect("a factor is no larger than n");
        factors(self.n.into()).into_iter().map(fitted).collect()
    }

    /// Whether it is of this kind, to any of the census's bases. False for a kind that the census was
    /// not asked for.
    pub fn is(&self, kind: Kind) -> bool {
        self.is_all(kind.into())
    }

    /// [`is`](Self::is) for one of the census's [`combinations`](Census::combinations).
    pub fn is_all(&self, kinds: Combination) -> bool {
        self.passed().any(|column| column.kind == kinds)
    }

    /// Those of the census's bases to which it is of this kind, ascending. In a joint census that is
    /// all or none.
    pub fn bases(&self, kind: Kind) -> Vec<u64> {
        self.bases_for_all(kind.into())
    }

    /// [`bases`](Self::bases) for one of the census's [`combinations`](Census::combinations).
    pub fn bases_for_all(&self, kinds: Combination) -> Vec<u64> {
        let columns = self.passed().filter(|column| column.kind == kinds);
        columns.flat_map(|column| &column.bases).copied().collect()
    }
}

impl<N> Pseudoprime<N> {
    fn passed(&self) -> impl Iterator<Item = &Column> {
        self.passed
            .iter()
            .map(|&index| &self.columns[usize::from(index)])
    }
}

impl<N: fmt::Debug> fmt::Debug for Pseudoprime<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pseudoprime")
            .field("n", &self.n)
            .field("passed", &self.passed().collect::<Vec<_>>())
            .finish()
    }
}
