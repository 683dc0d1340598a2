//! The default method: the fastest right answer at each size.

use dashu_int::UBig;

use super::{BaseChoice, Evidence, Verdict, forms, lucas};
use crate::control::Control;
use crate::criteria::small::small_divisors;
use crate::criteria::word::Flaw;
use crate::criteria::{Criterion, LucasPair, LucasTest, PROVEN_BASES, is_proven_size};
use crate::error::Result;

/// The verdict on a word from 2 up that has this flaw.
pub(super) fn word(flaw: Option<Flaw>) -> Verdict {
    Verdict::prime_unless(flaw.map(|flaw| match flaw {
        Flaw::Factor(factor) => Evidence::factor(factor),
        Flaw::BaseTwo => Evidence::Base(2u8.into()),
        Flaw::Lucas(p) => Evidence::Lucas {
            test: lucas::name(LucasTest::ExtraStrong),
            pair: LucasPair::baillie(p),
        },
    }))
}

/// For odd n above 2^64.
pub(super) fn big(n: &UBig, bases: BaseChoice, control: &Control) -> Result<Verdict> {
    if let Some(prime) = small_divisors(n).next() {
        return Ok(Evidence::factor(prime).into());
    }
    if is_proven_size(n) {
        let witness = BaseChoice::Given(&PROVEN_BASES).witness(n, Criterion::Strong, control)?;
        return Ok(Verdict::prime_unless(witness));
    }
    if forms::is_mersenne_prime(n, control)? {
        return Ok(Verdict::Prime);
    }
    // A composite of either form goes on to Baillie-PSW, and gets its witness as any other does.
    if let Some(evidence) = BaseChoice::Given(&[2]).witness(n, Criterion::Strong, control)? {
        return Ok(evidence.into());
    }
    if forms::is_proth_prime(n) {
        return Ok(Verdict::Prime);
    }
    match lucas::witness(LucasTest::Strong, n, None, control) {
        Some(evidence) => Ok(evidence.into()),
        None => bases
            .witness(n, Criterion::Strong, control)
            .map(Verdict::probable_unless),
    }
}

/// The name of the step that gave this verdict on n.
#[cfg(feature = "cli")]
pub(super) fn settled_by(n: &UBig, verdict: &Verdict) -> &'static str {
    use crate::arith::Natural;
    use crate::criteria::word::TRIAL_DECIDES_BELOW;

    match (verdict, n.word()) {
        (Verdict::Composite(witness), _) => match witness.0 {
            Evidence::Base(_) => "miller-rabin",
            Evidence::Lucas { test, .. } => test,
            _ => "trial",
        },
        (Verdict::Neither, _) | (_, Some(..TRIAL_DECIDES_BELOW)) => "trial",
        (Verdict::Prime, Some(_)) => "bpsw",
        (Verdict::Prime, None) if is_proven_size(n) => "miller-rabin",
        (Verdict::Prime, None) if forms::is_mersenne(n) => "lucas-lehmer",
        (Verdict::Prime, None) => "proth",
        (Verdict::ProbablePrime, _) => "bpsw+miller-rabin",
    }
}

/// Whether this verdict on n came from the last step, which tries the given or random bases.
#[cfg(feature = "cli")]
pub(super) fn reached_bases(n: &UBig, verdict: &Verdict) -> bool {
    match verdict {
        // Base 2 belongs to Baillie-PSW, which comes first.
        Verdict::Composite(witness) => {
            !is_proven_size(n) && matches!(&witness.0, Evidence::Base(b) if *b != UBig::from(2u8))
        }
        _ => *verdict == Verdict::ProbablePrime,
    }
}
