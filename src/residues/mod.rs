//! The residues mod n, as far as the factors of n reveal them: orders, square roots and liars.

mod liars;
pub(crate) mod order;
mod roots;

use crypto_bigint::BoxedUint;
use dashu_int::UBig;
pub use liars::Liars;

use crate::arith::{Natural, boxed, unboxed};
use crate::control::Control;
use crate::error::{Error, Result};

/// a mod n and n, if n is not 0.
fn reduced(a: impl Into<BoxedUint>, n: impl Into<BoxedUint>) -> Result<(UBig, UBig)> {
    match unboxed(n) {
        n if n.is_zero() => Err(Error::invalid("the modulus must be at least 1")),
        n => Ok((unboxed(a) % &n, n)),
    }
}

/// The least k >= 1 with a^k = 1 mod n. It factors n and each p - 1, however long that takes.
///
/// ```
/// assert_eq!(korselt::order(2u8, 341u32, &korselt::Control::new())?.as_words(), [10]);
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if n is 0 or shares a factor with a, and [`Error::Cancelled`].
pub fn order(
    a: impl Into<BoxedUint>,
    n: impl Into<BoxedUint>,
    control: &Control,
) -> Result<BoxedUint> {
    let (a, n) = reduced(a, n)?;
    Ok(boxed(&order::order(&a, &n, control)?))
}

/// The Jacobi symbol (a/n), which is -1, 0 or 1.
///
/// ```
/// assert_eq!(korselt::jacobi(2u8, 341u32), Ok(-1));
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if n is even.
pub fn jacobi(a: impl Into<BoxedUint>, n: impl Into<BoxedUint>) -> Result<i8> {
    match reduced(a, n)? {
        (a, n) if n.has_bit(0) => Ok(a.jacobi(&n)),
        _ => Err(Error::invalid("the modulus of a Jacobi symbol must be odd")),
    }
}

/// All the x below n with x^2 = a mod n, ascending. It factors n, however long that takes.
///
/// ```
/// let roots = korselt::square_roots(1u8, 15u8, &korselt::Control::new())?;
/// assert!(roots.iter().map(|root| root.as_words()[0]).eq([1, 4, 11, 14]));
/// # Ok::<(), korselt::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if n is 0 or the roots would take over 2^21 words, and [`Error::Cancelled`].
pub fn square_roots(
    a: impl Into<BoxedUint>,
    n: impl Into<BoxedUint>,
    control: &Control,
) -> Result<Vec<BoxedUint>> {
    let (a, n) = reduced(a, n)?;
    Ok(roots::square_roots(&a, &n, control)?
        .iter()
        .map(boxed)
        .collect())
}
