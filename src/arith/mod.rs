//! Arithmetic that the rest of the crate shares.

mod choice;
mod montgomery;
mod natural;
mod progression;
mod ring;
mod sqrt;
mod wide;
mod width;
mod windows;
mod word;

pub(crate) use choice::with_ring;
pub(crate) use montgomery::{Montgomery, inverse_mod_word};
pub(crate) use natural::{Natural, boxed, pow_mod_big, unboxed};
pub(crate) use progression::Progression;
pub(crate) use ring::{Big, Ring};
pub(crate) use sqrt::cipolla;
pub(crate) use sqrt::square_roots;
pub(crate) use wide::Wide;
pub(crate) use width::Width;
pub(crate) use windows::SlidingWindows;
pub(crate) use word::{
    gcd, gcd_wide, inverse, jacobi, mul_mod, pow_mod, pow_mod_wide, solve_linear,
};
