//! Proofs of primality: finding them, writing and reading them, and checking them.
//!
//! | part | job |
//! |---|---|
//! | `step` | What a step of a proof holds. |
//! | `verify` | Checks steps against their theorems. Only this part and `text` need be trusted. |
//! | `text` | The formats of Math::Prime::Util, PARI/GP and Primo. |
//! | `search` | Finds steps, by Atkin and Morain's method. |

mod certificate;
mod search;
mod step;
mod text;
mod verify;

pub use certificate::{Certificate, CertificateFormat, Validity};
use dashu_int::UBig;

use crate::arith::Natural;
use crate::control::Control;
use crate::criteria::is_proven_size;
use crate::error::Result;
use crate::factor::Threads;

/// The size up to which a proof is sought.
pub(crate) const MAX_BITS: usize = 4096;

/// A verified certificate for the probable prime n, or `None` if it turns out to be composite. It
/// depends on n, the format and the seed alone.
pub(crate) fn certify(
    n: &UBig,
    format: CertificateFormat,
    seed: [u8; 32],
    control: &Control,
) -> Result<Option<Certificate>> {
    let quest = search::Quest {
        curves_only: format == CertificateFormat::Pari,
        seed,
        threads: Threads::Pool,
        control,
    };
    let steps = quest.prove(n)?;
    steps
        .map(|steps| Certificate::of_checked(n, &steps, format))
        .transpose()
}

/// Whether all these probable primes can be proved in about `effort` nanoseconds. Work is estimated
/// and not timed. It stays on this thread, so the caller may hold a lock, and it reports no progress.
pub(crate) fn confirm_within(primes: &[UBig], effort: f64, control: &Control) -> Result<bool> {
    let open = || primes.iter().filter(|n| !is_proven_size(n));
    let cost = |bits: f64| bits.powi(3) * (0.15 + bits / 3000.0);
    if open().map(|n| cost(n.bits() as f64)).sum::<f64>() > effort {
        return Ok(false);
    }
    for n in open() {
        if n.bits() > MAX_BITS || !confirm(n, control)? {
            return Ok(false);
        }
    }
    Ok(true)
}

pub(crate) fn confirm(n: &UBig, control: &Control) -> Result<bool> {
    let quest = search::Quest {
        curves_only: false,
        seed: [0; 32],
        threads: Threads::One,
        control: &control.clone().on_progress(|_| {}),
    };
    let links = |steps: Vec<_>| verify::links(n.as_ibig(), &steps, step::Linkage::Tree).is_ok();
    Ok(quest.prove(n)?.is_some_and(links))
}
