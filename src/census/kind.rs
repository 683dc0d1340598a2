//! The kinds of number that a census counts. Each is described here and nowhere else: its name, its
//! definition, and the family in which the tree and the sieve look for it.

use super::exact;
use crate::arith::{Width, pow_mod_wide};
use crate::criteria::{Criterion, LucasPair, LucasTest, wide};
use crate::names::named;

/// What a number may be counted as. Each kind but [`Prime`](Self::Prime) holds composites only.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// b^(n-1) = 1 mod n. Even n count.
    Fermat,
    /// n is odd and coprime to b, and b^((n-1)/2) is the Jacobi symbol (b/n).
    Euler,
    /// n is odd and coprime to b, and passes Miller-Rabin to base b.
    Strong,
    /// n is squarefree, and p - 1 divides n - 1 for each of its primes p.
    Carmichael,
    /// n passes the Lucas test with Selfridge's parameters (OEIS A217120), or with those of
    /// [`Census::lucas`](crate::Census::lucas).
    Lucas,
    /// n passes the strong Lucas test with the same parameters (OEIS A217255).
    StrongLucas,
    /// n passes the extra strong Lucas test with Baillie's parameters (OEIS A217719).
    ExtraStrongLucas,
    /// n is both [`Strong`](Self::Strong) to base 2 and [`StrongLucas`](Self::StrongLucas).
    Bpsw,
    /// n is prime. These can be counted, but not listed.
    Prime,
    /// n is [`Lucas`](Self::Lucas), and V at the same index is 2 if (D/n) = 1, or else 2Q.
    Frobenius,
    /// As [`ExtraStrongLucas`](Self::ExtraStrongLucas), but the term U is not checked.
    AlmostExtraStrongLucas,
    /// n is squarefree, and p + 1 divides n + 1 for each of its primes p (OEIS A006972).
    LucasCarmichael,
    /// b^n = b mod n. Even n count, and so do those that share a factor with b.
    Weak,
}

impl Kind {
    /// Every kind, in the order of a census's rows.
    pub const ALL: &[Self] = &[
        Self::Fermat,
        Self::Euler,
        Self::Strong,
        Self::Carmichael,
        Self::Lucas,
        Self::StrongLucas,
        Self::ExtraStrongLucas,
        Self::Bpsw,
        Self::Prime,
        Self::Frobenius,
        Self::AlmostExtraStrongLucas,
        Self::LucasCarmichael,
        Self::Weak,
    ];

    /// The kind's name on the command line and in CSV.
    pub fn name(self) -> &'static str {
        self.description().name
    }

    pub(super) fn description(self) -> Description {
        let plain = |name, family, holds| Description {
            name,
            holds,
            family,
            has_bases: false,
            takes_pair: false,
            within: None,
            is_strong: false,
            may_be_even: false,
            is_wide: false,
            partner: |_| None,
        };
        let to_bases = |name, holds| Description {
            has_bases: true,
            is_wide: true,
            ..plain(name, |given, _| Family::Bases(given.bases.to_vec()), holds)
        };
        let of_sequence = |name, holds| Description {
            takes_pair: true,
            partner: |given| Some(given.sequence()),
            ..plain(name, |given, _| given.sequence(), holds)
        };
        match self {
            Self::Fermat => Description {
                may_be_even: true,
                ..to_bases("fermat", |n, given| given.to_all(n, Criterion::Fermat))
            },
            Self::Euler => Description {
                within: Some(Self::Fermat),
                ..to_bases("euler", |n, given| given.to_all(n, Criterion::Euler))
            },
            Self::Strong => Description {
                within: Some(Self::Euler),
                is_strong: true,
                ..to_bases("strong", |n, given| given.to_all(n, Criterion::Strong))
            },
            Self::Carmichael => Description {
                is_wide: true,
                ..plain("carmichael", carmichael_family, |n, _| is_carmichael(n))
            },
            Self::Lucas => of_sequence("lucas", |n, given| given.passes(n, LucasTest::Plain)),
            Self::StrongLucas => Description {
                within: Some(Self::Lucas),
                is_strong: true,
                ..of_sequence("strong-lucas", |n, given| {
                    given.passes(n, LucasTest::Strong)
                })
            },
            Self::ExtraStrongLucas => Description {
                within: Some(Self::AlmostExtraStrongLucas),
                partner: |_| Some(Family::Baillie),
                is_strong: true,
                ..plain(
                    "extra-strong-lucas",
                    |_, _| Family::Baillie,
                    |n, given| given.passes(n, LucasTest::ExtraStrong),
                )
            },
            Self::Bpsw => Description {
                partner: |_| Some(Family::Selfridge),
                is_wide: true,
                is_strong: true,
                ..plain(
                    "bpsw",
                    |_, _| Family::Bases(vec![2]),
                    |n, _| {
                        wide::passes(n, Criterion::Strong, 2)
                            && wide::lucas(n, LucasTest::Strong, None)
                    },
                )
            },
            Self::Frobenius => Description {
                within: Some(Self::Lucas),
                family: frobenius_family,
                ..of_sequence("frobenius", |n, given| {
                    given.passes(n, LucasTest::Frobenius)
                })
            },
            Self::AlmostExtraStrongLucas => Description {
                partner: |_| Some(Family::Baillie),
                is_strong: true,
                ..plain(
                    "almost-extra-strong-lucas",
                    |_, _| Family::Baillie,
                    |n, given| given.passes(n, LucasTest::AlmostExtraStrong),
                )
            },
            Self::LucasCarmichael => Description {
                partner: |_| Some(Family::Korselt(-1)),
                ..plain(
                    "lucas-carmichael",
                    |_, _| Family::Korselt(-1),
                    |n, _| meets_korselt(n, -1),
                )
            },
            Self::Weak => Description {
                may_be_even: true,
                family: |given, _| Family::Weak(given.bases.to_vec()),
                ..to_bases("weak", |n, given| {
                    (given.bases.iter()).all(|&base| pow_mod_wide(base, n, n) == base.wide() % n)
                })
            },
            Self::Prime => Description {
                may_be_even: true,
                ..plain("prime", |_, _| Family::Primes, |_, _| false)
            },
        }
    }
}

named!(Kind, "kind");

/// The largest bound.
pub(crate) const MAX_BOUND: u128 = 1 << 96;

/// The largest bound of a census whose numbers all fit a word.
pub(crate) const NARROW_BOUND: u128 = 1 << 64;

/// The bases of a column, and its P and Q if they are fixed.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub(super) bases: &'a [u64],
    pub(super) pair: Option<LucasPair>,
}

impl Given<'_> {
    fn passes(self, n: u128, test: LucasTest) -> bool {
        wide::lucas(n, test, self.pair.filter(|_| test.takes_pair()))
    }

    fn sequence(self) -> Family {
        self.pair.map_or(Family::Selfridge, Family::Sequence)
    }

    fn to_all(self, n: u128, criterion: Criterion) -> bool {
        (self.bases.iter()).all(|&base| wide::passes(n, criterion, base))
    }
}

/// All that the rest of the crate knows of a kind.
pub(super) struct Description {
    name: &'static str,
    /// The definition, for a composite n. It has the last word on whatever a search offers.
    pub(super) holds: fn(u128, Given) -> bool,
    /// A family that has all its numbers, given its column and the census's columns of one kind.
    /// Stored plans rest on the answer, so it never changes.
    pub(super) family: fn(Given, &[Given]) -> Family,
    /// A family with the sign -1, or with either sign, that has all its numbers too. It can prune
    /// the search of a wide kind.
    pub(super) partner: fn(Given) -> Option<Family>,
    pub(super) has_bases: bool,
    pub(super) takes_pair: bool,
    /// A kind that has all its numbers, when both have the same parameters.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(super) within: Option<Kind>,
    /// Whether all primes of such a number have the same power of 2 in their orders.
    pub(super) is_strong: bool,
    pub(super) may_be_even: bool,
    /// Whether its family can be searched above 2^64. That needs an element of bases, or Korselt's sign 1.
    pub(super) is_wide: bool,
}

/// A set of numbers that both methods know how to search. Kinds of one family share their search.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Family {
    /// The Fermat pseudoprimes to all of these bases, of which there is at least one.
    Bases(Vec<u64>),
    /// The n with b^n = b for all of these bases.
    Weak(Vec<u64>),
    /// The squarefree n with p - e dividing n - e for each of their primes p, for this sign e.
    Korselt(i8),
    /// The Lucas pseudoprimes with these parameters.
    Sequence(LucasPair),
    /// The same with Selfridge's.
    Selfridge,
    /// The same with Baillie's.
    Baillie,
    /// The primes, which are counted without a search.
    Primes,
}

/// Carmichael numbers are odd, so a search to base 2 finds them at no further cost.
fn carmichael_family(_: Given, all: &[Given]) -> Family {
    match all.iter().any(|given| given.bases == [2]) {
        true => Family::Bases(vec![2]),
        false => Family::Korselt(1),
    }
}

/// The roots of a Frobenius pseudoprime have a^n b^n = a b, which is Q^(n-1) = 1. The search to that
/// base is the faster one, unless another kind needs the sequence's anyway.
fn frobenius_family(given: Given, all: &[Given]) -> Family {
    let is_alone = all.iter().filter(|other| other.pair.is_some()).count() == 1;
    match given.pair.map(|pair| pair.q.unsigned_abs()) {
        Some(base @ 2..) if is_alone => Family::Bases(vec![base]),
        _ => given.sequence(),
    }
}

fn is_carmichael(n: u128) -> bool {
    // A Carmichael number has a^n = a mod n for every a. Two powers spare most others the factoring.
    [3, 5]
        .into_iter()
        .all(|a| pow_mod_wide(a, n, n) == a.wide())
        && meets_korselt(n, 1)
}

/// Whether n is squarefree, with p - sign dividing n - sign for each of its primes p.
fn meets_korselt(n: u128, sign: i8) -> bool {
    let primes = exact::factors(n);
    let divides = |&p: &u128| n.plus(-sign).is_multiple_of(p.plus(-sign));
    primes.is_sorted_by(|p, q| p < q) && primes.iter().all(divides)
}
