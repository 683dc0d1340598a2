//! Sets of Miller-Rabin bases: proving one, finding the best, fooling one, and finding a hashed table.

use korselt::{BaseSearch, BaseSet, Forger, Forgery, HashSearch, RankedSet};
use pyo3::prelude::*;

use crate::convert::{Natural, Setting};
use crate::work::Steering;

#[pyfunction]
pub(crate) fn first_failure(
    py: Python,
    bases: Vec<u64>,
    below: Option<u128>,
    steering: Steering,
) -> PyResult<Option<u128>> {
    let set = BaseSet::new(bases).given(below, BaseSet::below);
    let range = steering.run(py, |control| set.control(control).verify_wide())?;
    Ok(range.first_failure())
}

#[pyfunction]
pub(crate) fn fool(
    py: Python,
    bases: Vec<u64>,
    bits: Option<u32>,
    count: u64,
    seed: Option<[u8; 32]>,
    steering: Steering,
) -> PyResult<Vec<(Natural, Vec<Natural>)>> {
    let forger = Forger::new(bases)
        .count(count)
        .given(bits, Forger::bits)
        .given(seed, Forger::seed);
    let fields = |forgery: &Forgery| (Natural(forgery.n()), Natural::all(forgery.factors()));
    steering.run(py, move |control| {
        Ok(forger.control(control).run()?.iter().map(fields).collect())
    })
}

/// The table, and its test in C and in Rust.
#[pyfunction]
pub(crate) fn hashed_bases(
    py: Python,
    below: u128,
    buckets: Option<u32>,
    fixed: Vec<u64>,
    max_base: u64,
    steering: Steering,
) -> PyResult<(Vec<u64>, String, String)> {
    let search = buckets
        .map_or(HashSearch::below(below), |buckets| {
            HashSearch::new(below, buckets)
        })
        .with(fixed)
        .max_base(max_base);
    steering.run(py, |control| {
        let test = search.control(control).run()?;
        Ok((test.table().to_vec(), test.to_c(), test.to_rust()))
    })
}

#[pyfunction]
pub(crate) fn search_bases(
    py: Python,
    size: usize,
    max_base: u64,
    prime_bases: bool,
    fixed: Vec<u64>,
    top: usize,
    steering: Steering,
) -> PyResult<Vec<(Vec<u64>, Option<u64>)>> {
    let search = BaseSearch::new(size, max_base)
        .prime_bases(prime_bases)
        .with(fixed)
        .top(top);
    let fields = |set: &RankedSet| (set.bases().to_vec(), set.first_failure());
    steering.run(py, move |control| {
        Ok(search.control(control).run()?.iter().map(fields).collect())
    })
}
