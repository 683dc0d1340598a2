//! The sieve of Eratosthenes, for any window below 2^64.
//!
//! `cut` divides a window into spans, and each span is sieved on its own into a [`Bitmap`]:
//!
//! - `wheel` lays 30 numbers into a byte, leaving out the multiples of 2, 3 and 5;
//! - `bitmap` removes the multiples of the next primes by patterns, a vector at a time;
//! - `cross` crosses off the multiples of most primes, cache by cache;
//! - `buckets` does so for the large ones, which have few multiples in a span;
//! - `stream` yields the primes, span after span.
//!
//! `rough` is the one sieve for numbers above a word.
//!
//! Nothing is carried from span to span, so memory is one span however wide the window is.

mod bitmap;
mod buckets;
mod cross;
mod cut;
mod linear;
mod rough;
mod stream;
#[cfg(test)]
mod tests;
mod wheel;

pub(crate) use bitmap::Bitmap;
pub(crate) use cross::cross_off;
pub(crate) use cut::{pieces, span_width};
#[cfg(any(test, feature = "cli"))]
pub(crate) use linear::linear;
pub(crate) use linear::small_primes;
pub(crate) use rough::rough_terms;
pub use stream::Primes;
pub(crate) use wheel::{ByteWheel, COPRIME};
