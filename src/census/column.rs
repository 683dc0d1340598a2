//! What one column of a census counts: one or more kinds at once, with their parameters.

use std::fmt;
use std::ops::Add;
use std::str::FromStr;

use super::kind::{Description, Family, Given, Kind, MAX_BOUND, NARROW_BOUND};
use crate::arith::distinct;
use crate::criteria::LucasPair;
use crate::error::{Error, Result};

/// One or more kinds. It holds the numbers that are of all of them.
///
/// ```
/// use korselt::{Combination, Kind};
///
/// let both = Kind::StrongLucas + Kind::Strong;
/// assert_eq!(both.to_string(), "strong+strong-lucas");
/// assert_eq!("strong-lucas+strong".parse(), Ok(both));
/// assert!(Combination::from(Kind::Fermat).parts().eq([Kind::Fermat]));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "cli",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "String", try_from = "String")
)]
pub struct Combination(u32);

impl Combination {
    /// Its kinds, in the order of [`Kind::ALL`].
    pub fn parts(self) -> impl Iterator<Item = Kind> + Clone {
        (Kind::ALL.iter().copied()).filter(move |&kind| self.has(kind))
    }

    pub(crate) fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 == 1
    }

    pub(crate) fn first(self) -> Kind {
        Kind::ALL[self.0.trailing_zeros() as usize]
    }

    pub(crate) fn is_single(self) -> bool {
        self.0.is_power_of_two()
    }

    fn descriptions(self) -> impl Iterator<Item = Description> {
        self.parts().map(Kind::description)
    }

    pub(crate) fn has_bases(self) -> bool {
        self.descriptions().any(|part| part.has_bases)
    }

    /// Whether it can have a fixed P and Q.
    pub(crate) fn takes_pair(self) -> bool {
        self.descriptions().any(|part| part.takes_pair)
    }

    /// How far a census of it can go.
    pub(crate) fn max_bound(self) -> u128 {
        match self.descriptions().any(|part| part.is_wide) {
            true => MAX_BOUND,
            false => NARROW_BOUND,
        }
    }

    /// Whether a census finds the numbers themselves, and not only how many they are.
    pub(crate) fn is_listed(self) -> bool {
        !self.has(Kind::Prime)
    }

    /// This one and then ever wider kinds, each of which holds all the numbers of the one before.
    #[cfg(feature = "cli")]
    pub(crate) fn widening(self) -> impl Iterator<Item = Self> {
        let wider = |narrow: &Self| {
            narrow
                .first()
                .description()
                .within
                .filter(|_| narrow.is_single())
        };
        std::iter::successors(Some(self), move |narrow| wider(narrow).map(Self::from))
    }
}

impl From<Kind> for Combination {
    fn from(kind: Kind) -> Self {
        Self(1 << kind as u32)
    }
}

impl PartialEq<Kind> for Combination {
    fn eq(&self, kind: &Kind) -> bool {
        *self == Self::from(*kind)
    }
}

impl Add for Kind {
    type Output = Combination;

    fn add(self, other: Self) -> Combination {
        Combination::from(self) + other
    }
}

impl Add<Kind> for Combination {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "it is a set")]
    fn add(self, other: Kind) -> Self {
        Self(self.0 | Self::from(other).0)
    }
}

/// The order of a census's rows: single kinds first.
impl Ord for Combination {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (other.is_single().cmp(&self.is_single())).then_with(|| self.parts().cmp(other.parts()))
    }
}

impl PartialOrd for Combination {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Combination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Vec::from_iter(self.parts().map(Kind::name)).join("+"))
    }
}

impl fmt::Debug for Combination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Combination {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let whole = (text.split('+'))
            .try_fold(Self(0), |whole, name| name.parse().map(|kind| whole + kind))?;
        whole.check().map(|()| whole)
    }
}

impl Combination {
    pub(super) fn check(self) -> Result<()> {
        match self.has(Kind::Prime) && !self.is_single() {
            true => Err(Error::invalid(format!(
                "{self} is empty: the kind prime cannot be joined with a kind of composite"
            ))),
            false => Ok(()),
        }
    }
}

#[cfg(feature = "cli")]
impl From<Combination> for String {
    fn from(kind: Combination) -> Self {
        kind.to_string()
    }
}

#[cfg(feature = "cli")]
impl TryFrom<String> for Combination {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        name.parse()
    }
}

/// One thing that is counted: a kind, with its parameters.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Column {
    pub(crate) kind: Combination,
    /// Ascending. Empty for a kind that takes none.
    pub(crate) bases: Vec<u64>,
    /// The P and Q, if they are fixed.
    pub(crate) pair: Option<LucasPair>,
}

impl Column {
    /// The kind with those of the parameters that it takes. The bases may come in any order.
    pub(crate) fn new(
        kind: impl Into<Combination>,
        bases: &[u64],
        pair: Option<LucasPair>,
    ) -> Self {
        let kind = kind.into();
        Self {
            kind,
            bases: distinct(bases.iter().copied().filter(|_| kind.has_bases())),
            pair: pair.filter(|_| kind.takes_pair()),
        }
    }

    /// Its bases, and then its P and Q.
    #[cfg(feature = "cli")]
    pub(crate) fn parameters(&self) -> impl Iterator<Item = i128> {
        let pair = (self.pair.into_iter()).flat_map(|pair| [pair.p.into(), pair.q.into()]);
        self.bases.iter().map(|&base| base.into()).chain(pair)
    }

    fn given(&self) -> Given<'_> {
        Given {
            bases: &self.bases,
            pair: self.pair,
        }
    }

    /// Whether the composite n belongs in this column.
    pub(crate) fn holds(&self, n: u128) -> bool {
        self.kind
            .descriptions()
            .all(|part| (part.holds)(n, self.given()))
    }

    /// Whether it can hold an even number. No power of an even base is 1 modulo one.
    pub(crate) fn may_be_even(&self) -> bool {
        self.kind.descriptions().all(|part| part.may_be_even)
            && (self.kind == Kind::Weak || self.bases.iter().all(|base| base % 2 == 1))
    }

    /// The family that is searched for it, and whether only strong pseudoprimes are wanted there.
    /// `singles` are the census's columns of one kind.
    ///
    /// Of several parts, the one with the fastest search leads. Stored plans rest on the answer.
    pub(super) fn lead(&self, singles: &[Self]) -> (Family, bool) {
        use Kind::{Bpsw, Carmichael, Euler, Fermat, LucasCarmichael, Strong, Weak};
        let mut leads = [
            Carmichael,
            Strong,
            Bpsw,
            Euler,
            Fermat,
            Weak,
            LucasCarmichael,
        ]
        .into_iter();
        let lead = leads
            .find(|&kind| self.kind.has(kind))
            .unwrap_or(self.kind.first())
            .description();
        let others = singles
            .iter()
            .filter(|_| self.kind.is_single())
            .map(Self::given);
        (
            (lead.family)(self.given(), &Vec::from_iter(others)),
            lead.is_strong,
        )
    }

    /// A second family that has all its numbers, if the first is that of a wide kind.
    pub(super) fn partner(&self) -> Option<Family> {
        let partners = self
            .kind
            .descriptions()
            .filter_map(|part| (part.partner)(self.given()));
        let best = partners.min_by_key(|family| !matches!(family, Family::Korselt(_)));
        best.filter(|_| self.kind.max_bound() == MAX_BOUND)
    }
}

/// As in `strong 2 3` or `frobenius 3 -5`.
#[cfg(feature = "cli")]
impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        (self.parameters()).try_for_each(|parameter| write!(f, " {parameter}"))
    }
}
