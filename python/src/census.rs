//! The counts and the lists of a census.

use std::collections::BTreeSet;

use korselt::{Census, Combination, Count, Method, Steps};
use pyo3::prelude::*;

use crate::convert::{Setting, named};
use crate::work::{Steering, guarded};

/// The options of a census, as a `dict`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Query {
    to: u128,
    start: u128,
    kinds: Vec<String>,
    bases: Vec<u64>,
    joint: bool,
    odd: bool,
    factors: Option<u32>,
    lucas: Option<(i64, i64)>,
    modulo: Option<(u64, Vec<u64>)>,
    method: String,
}

impl Query {
    fn census(self) -> PyResult<Census> {
        let kinds = self.kinds.iter().map(|name| guarded(|| name.parse()));
        let methods = [
            ("auto", Method::Auto),
            ("order", Method::Order),
            ("sieve", Method::Sieve),
        ];
        Ok(Census::up_to(self.to)
            .from(self.start)
            .combinations(kinds.collect::<PyResult<Vec<_>>>()?)
            .bases(self.bases)
            .joint(self.joint)
            .odd(self.odd)
            .given(self.factors, Census::factors)
            .given(self.lucas, |census, (p, q)| census.lucas(p, q))
            .given(self.modulo, |census, (modulus, classes)| {
                census.modulo(modulus, classes)
            })
            .method(named("method", &self.method, &methods)?))
    }
}

/// The fields of `korselt.Count`.
type CountFields = (String, Vec<u64>, u128, u128, u64);
/// The fields of `korselt.Pseudoprime`.
type PseudoprimeFields = (u128, Vec<u128>, String, Vec<u64>);

#[pyfunction]
pub(crate) fn census(
    py: Python,
    query: Query,
    steps: Option<i64>,
    steering: Steering,
) -> PyResult<Vec<CountFields>> {
    let census = query.census()?.steps(match steps {
        Some(10) => Steps::Ten,
        Some(2) => Steps::Two,
        _ => Steps::None,
    });
    let counts = steering.run(py, |control| census.control(control).count())?;
    let fields = |row: Count| {
        (
            row.combination.to_string(),
            row.bases,
            row.from,
            row.to,
            row.count,
        )
    };
    Ok(counts.into_iter().map(fields).collect())
}

#[pyfunction]
pub(crate) fn pseudoprimes(py: Python, query: Query, steering: Steering) -> PyResult<Vec<u128>> {
    let census = query.census()?;
    steering.run(py, |control| {
        let list = census.control(control).list_wide()?;
        Ok(list.iter().map(|number| number.n()).collect())
    })
}

#[pyfunction]
pub(crate) fn census_rows(
    py: Python,
    query: Query,
    steering: Steering,
) -> PyResult<Vec<PseudoprimeFields>> {
    let kinds =
        BTreeSet::<Combination>::from_iter(query.kinds.iter().flat_map(|name| name.parse()));
    let census = query.census()?;
    steering.run(py, move |control| {
        let mut rows = Vec::new();
        for number in census.control(control.clone()).list_wide()? {
            if control.is_cancelled() {
                return Err(korselt::Error::Cancelled);
            }
            let factors = number.factors();
            for &kind in kinds.iter().filter(|&&kind| number.is_all(kind)) {
                rows.push((
                    number.n(),
                    factors.clone(),
                    kind.to_string(),
                    number.bases_for_all(kind),
                ));
            }
        }
        Ok(rows)
    })
}
