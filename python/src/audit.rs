//! An audit of a Python function.

use std::sync::mpsc;

use korselt::{Answer, Audit, Error, Finding};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::convert::{Natural, Setting};
use crate::work::{Steering, wait};

/// Each finding as n, whether it is prime, the answer and the likely cause.
///
/// The numbers are made on the pool, but `test` is called on the calling thread, as the progress callback is.
#[pyfunction]
pub(crate) fn audit(
    test: Bound<PyAny>,
    bits: u32,
    seed: Option<[u8; 32]>,
    steering: Steering,
) -> PyResult<Vec<(Natural, bool, String, String)>> {
    let py = test.py();
    let (questions, mut asked) = mpsc::channel();
    let (answers, answered) = mpsc::channel();
    let work = move |control| {
        let audit = Audit::new(bits).given(seed, Audit::seed).control(control);
        let findings = audit.run_in_batches(|numbers| {
            questions.send(numbers).map_err(|_| Error::Cancelled)?;
            answered.recv().map_err(|_| Error::Cancelled)
        })?;
        let row = |finding: &Finding| {
            let (vector, got) = (finding.vector(), finding.got().to_string());
            (
                Natural(vector.n()),
                vector.is_prime(),
                got,
                vector.why().to_owned(),
            )
        };
        Ok(findings.iter().map(row).collect())
    };
    let answer = move |n| match test.call1((Natural(n),)).and_then(|x| x.is_truthy()) {
        Ok(true) => Ok(Answer::Prime),
        Ok(false) => Ok(Answer::Composite),
        Err(error) if error.is_instance_of::<PyException>(py) => Ok(Answer::Crash),
        Err(error) => Err(error),
    };
    let serve = move |time| {
        if let Some(numbers) = wait(py, &mut asked, time) {
            let checked = |n| py.check_signals().and_then(|()| answer(n));
            let all: PyResult<Vec<_>> = Vec::into_iter(numbers).map(checked).collect();
            drop(answers.send(all?));
        }
        Ok(())
    };
    steering.run_serving(py, work, Some(serve))
}
