//! Holds each claim against its recomputed figure.

use std::fmt;

use super::catalog::{Erratum, erratum};
use super::claim::Claim;
use super::jobs;
use crate::census::Kind;
use crate::control::Control;
use crate::error::Result;
use crate::{PrimalityTest, TestMethod};

/// The default bounds. A Lucas test needs a tree for each of its parameters, so it stops sooner. The
/// primes take under a minute on one core.
const MAX: u128 = 10u128.pow(12);
const MAX_PRIME: u128 = 10u128.pow(17);
const MAX_LUCAS: u128 = 10u128.pow(11);

/// How a claim came out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Reproduced,
    /// It differs, just as `data/errata.csv` records.
    Erratum,
    /// The same, but the published figure is not proved wrong.
    Disputed,
    Mismatch,
    /// It reaches beyond the bound of the run.
    Skipped,
}

impl Status {
    pub(crate) const ALL: [Self; 5] = [
        Self::Reproduced,
        Self::Erratum,
        Self::Disputed,
        Self::Mismatch,
        Self::Skipped,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Erratum => "erratum",
            Self::Disputed => "disputed",
            Self::Mismatch => "mismatch",
            Self::Skipped => "skipped",
        }
    }
}

/// What a run found out about a claim.
#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) computed: Computed,
    pub(crate) status: Status,
    /// What is on record against the claim, whether or not this run reached it.
    pub(crate) erratum: Option<&'static Erratum>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Computed {
    Nothing,
    /// A count or a first failure.
    Figure(u128),
    /// The set holds as far as the search went.
    NoFailure,
    /// The claimed first failure is a failure. Whether it is the first was not looked into.
    Passes,
    /// So is this smaller number, from an erratum.
    AlsoPasses(u128),
    /// The claimed first failure is no odd composite.
    NotOddComposite,
    /// This base exposes the claimed first failure.
    Witness(u64),
}

impl fmt::Display for Computed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => Ok(()),
            Self::Figure(figure) => write!(f, "{figure}"),
            Self::NoFailure => write!(f, "none"),
            Self::Passes => write!(f, "composite that passes"),
            Self::AlsoPasses(n) => write!(f, "passes; so does {n}"),
            Self::NotOddComposite => write!(f, "not an odd composite"),
            Self::Witness(base) => write!(f, "does not pass base {base}"),
        }
    }
}

/// Recomputes the claims that reach no further than `max`, or than their default bounds.
pub(crate) fn check(
    claims: &[&Claim],
    max: Option<u128>,
    control: &Control,
) -> Result<Vec<Finding>> {
    let is_within = |claim: &Claim| {
        claim.reach() <= max.unwrap_or_else(|| default_max(claim))
            && !matches!(claim, Claim::Count { series, bound, .. } if *bound > series.column.kind.max_bound())
    };
    let within: Vec<&Claim> = claims.iter().copied().filter(|c| is_within(c)).collect();
    let mut figures = jobs::figures(&within, max.unwrap_or(MAX), control)?.into_iter();
    let find = |claim: &&Claim| match is_within(claim) {
        true => Ok(compare(
            claim,
            figures.next().expect("each claim has a figure"),
        )),
        false => glance(claim, control),
    };
    claims.iter().map(find).collect()
}

fn default_max(claim: &Claim) -> u128 {
    match claim {
        Claim::Count { series, .. } => match series.column.kind.first() {
            Kind::Prime => MAX_PRIME,
            Kind::Lucas
            | Kind::StrongLucas
            | Kind::Frobenius
            | Kind::ExtraStrongLucas
            | Kind::AlmostExtraStrongLucas => MAX_LUCAS,
            _ => MAX,
        },
        _ => MAX,
    }
}

/// An erratum excuses only the very figure that it records. If the published one comes out in spite
/// of it, then one of the two is wrong, and that is a mismatch too.
pub(super) fn compare(claim: &Claim, figure: Option<u128>) -> Finding {
    let erratum = erratum(claim);
    let status = match erratum {
        Some(known) if figure == Some(known.correct) && known.disputed => Status::Disputed,
        Some(known) if figure == Some(known.correct) => Status::Erratum,
        None if figure == claim.figure() => Status::Reproduced,
        _ => Status::Mismatch,
    };
    let computed = figure.map_or(Computed::NoFailure, Computed::Figure);
    Finding {
        computed,
        status,
        erratum,
    }
}

/// The cheap part of a claim that is out of reach. It can refute the claim, but never prove it.
fn glance(claim: &Claim, control: &Control) -> Result<Finding> {
    let erratum = erratum(claim);
    let mut computed = Computed::Nothing;
    if let Claim::FirstFailure { bases, n } = claim {
        computed = try_failure(*n, bases, control)?;
        if let Some(known) = erratum
            && computed == Computed::Passes
            && try_failure(known.correct, bases, control)? == Computed::Passes
        {
            computed = Computed::AlsoPasses(known.correct);
        }
    }
    let status = match computed {
        Computed::NotOddComposite | Computed::Witness(_) => Status::Mismatch,
        _ => Status::Skipped,
    };
    Ok(Finding {
        computed,
        status,
        erratum,
    })
}

fn try_failure(n: u128, bases: &[u64], control: &Control) -> Result<Computed> {
    let test = PrimalityTest::new().control(control.clone());
    if n == 1 || n.is_multiple_of(2) || test.run(n)?.passes() {
        return Ok(Computed::NotOddComposite);
    }
    let test = test.method(TestMethod::MillerRabin);
    for &base in bases.iter().filter(|&&base| u128::from(base) % n != 0) {
        if !test.clone().bases([base]).run(n)?.passes() {
            return Ok(Computed::Witness(base));
        }
    }
    Ok(Computed::Passes)
}
