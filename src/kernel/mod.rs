//! The inner loops that depend on the processor. All of the library's `unsafe` is here.

// Other targets leave the x86 tokens unused, and some the vector form of each kernel too.
#![cfg_attr(any(not(target_arch = "x86_64"), korselt_portable), allow(dead_code))]

pub(crate) mod big;
pub(crate) mod bits;
pub(crate) mod convolution;
mod cpu;
mod lanes;
pub(crate) mod multiples;
pub(crate) mod ranks;
#[cfg(all(target_arch = "x86_64", not(korselt_portable), test))]
mod stand_in;
pub(crate) mod word;

// Where the kernels take the AVX-512 intrinsics from.
#[cfg(all(target_arch = "x86_64", not(korselt_portable), test))]
use stand_in as avx512;
#[cfg(all(target_arch = "x86_64", not(korselt_portable), not(test)))]
use std::arch::x86_64 as avx512;

pub use cpu::Backend;
pub(crate) use cpu::Cpu;
