//! Orders, symbols, square roots and liars, and the page that explains a number.

use korselt::{Criterion, Liars};
use pyo3::prelude::*;

use crate::convert::Natural;
use crate::work::{Steering, briefly};

#[pyfunction]
pub(crate) fn order(py: Python, a: Natural, n: Natural, steering: Steering) -> PyResult<Natural> {
    steering.run_unless_brief(py, n.bits() <= 64, move |control| {
        korselt::order(a.0, n.0, &control).map(Natural)
    })
}

#[pyfunction]
pub(crate) fn jacobi(py: Python, a: Natural, n: Natural) -> PyResult<i8> {
    briefly(py, || korselt::jacobi(a.0, n.0))
}

#[pyfunction]
pub(crate) fn square_roots(
    py: Python,
    a: Natural,
    n: Natural,
    steering: Steering,
) -> PyResult<Vec<Natural>> {
    steering.run(py, move |control| {
        korselt::square_roots(a.0, n.0, &control).map(Natural::all)
    })
}

/// phi, and the counts for the tests of Fermat, Euler and Miller-Rabin.
#[pyfunction]
pub(crate) fn liars(py: Python, n: Natural, steering: Steering) -> PyResult<[Natural; 4]> {
    steering.run_unless_brief(py, n.bits() <= 64, move |control| {
        let liars = Liars::new(n.0, &control)?;
        let [fermat, euler, strong] =
            [Criterion::Fermat, Criterion::Euler, Criterion::Strong].map(|test| liars.count(test));
        Ok([liars.phi(), fermat, euler, strong].map(Natural))
    })
}

#[pyfunction]
pub(crate) fn explain(
    py: Python,
    n: Natural,
    bases: Vec<u64>,
    lucas: Option<(i64, i64)>,
    steering: Steering,
) -> PyResult<String> {
    steering.run(py, move |control| {
        korselt::explain(n.0, &bases, lucas, &control)
    })
}
