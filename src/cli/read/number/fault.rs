//! The limits of an expression, and the ways in which it can fail to be a number.

/// The size of a value, and of each intermediate one.
pub(super) const MAX_BITS: usize = 1 << 20;
/// Brackets and exponents inside one another. It bounds the parser's recursion.
pub(super) const MAX_NESTING: usize = 64;
/// The literals of one expression. With `MAX_BITS` it bounds the time that an expression takes.
pub(in crate::cli::read) const MAX_TERMS: usize = 1_000;

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("is not a number")]
    Syntax,
    #[error("is not a whole number")]
    NotWhole,
    #[error("divides by zero")]
    DividesByZero,
    #[error("has an exponent that is not a whole number")]
    Root,
    #[error("has a ! or # after a number that is negative or not whole")]
    NotNatural,
    #[error("is too large: the limit is {MAX_BITS} bits, for intermediate values too")]
    TooLarge,
    #[error("is nested more than {MAX_NESTING} deep")]
    TooDeep,
    #[error("has more than {MAX_TERMS} terms")]
    TooLong,
}
