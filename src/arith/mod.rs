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

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;

use crate::error::{Error, Result};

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

/// The most classes that one modulus may be given.
pub(crate) const MAX_CLASSES: usize = 1000;

/// The items in ascending order, without repeats.
pub(crate) fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// The stream of a seed, or else of a key from the operating system. It is not wiped, so it is no source of secrets.
pub(crate) fn seeded(seed: Option<&[u8; 32]>) -> Result<ChaCha20Rng> {
    let mut key = seed.copied().unwrap_or_default();
    if seed.is_none() {
        getrandom::fill(&mut key).map_err(|error| Error::Random(error.to_string()))?;
    }
    Ok(ChaCha20Rng::from_seed(key))
}
