//! `korselt._core`, the private half of the Python package.
//!
//! The public half is in `../korselt`. It checks the types and sizes of the arguments, calls one
//! function here, and names the fields of what comes back. `_core.pyi` has these functions' types.

mod audit;
mod bases;
mod census;
mod convert;
mod generate;
mod numbers;
mod primes;
mod residues;
mod work;

use std::ffi::OsString;
use std::io::{self, Write};

use pyo3::prelude::*;

/// It serves this module alone, not the interpreter. It is the system's allocator until the command
/// has it wipe what it frees.
#[global_allocator]
static ALLOCATOR: korselt::cli::Allocator = korselt::cli::Allocator;

/// Runs the command, which takes over the signals of the process, and returns its exit status.
#[pyfunction]
fn command(py: Python, launcher: Vec<OsString>, arguments: Vec<OsString>) -> PyResult<u8> {
    work::briefly(py, || {
        let status = korselt::cli::run(&launcher, &arguments);
        // The end of a Rust program would do this, and ignore an error likewise.
        let _ = io::stdout().flush();
        Ok(status)
    })
}

// The pool that is kept between calls relies on the GIL, so a free-threaded Python turns it on.
#[pymodule(gil_used = true)]
mod _core {
    #[pymodule_export]
    use super::{
        audit::audit,
        bases::{first_failure, fool, hashed_bases, search_bases},
        census::{census, census_rows, pseudoprimes},
        command,
        generate::{dh_group, public_pem, random_primes, rsa_key},
        numbers::{are_prime, factor, is_prime, primality, prove, verify},
        primes::{count_primes, nearest_prime, nth_prime, primes_between, sieve},
        residues::{explain, jacobi, liars, order, square_roots},
        work::end_idle_threads,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
