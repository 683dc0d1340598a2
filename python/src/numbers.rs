//! One number at a time: testing, factoring, proving, and checking a proof.

use std::sync::LazyLock;

use korselt::{
    Certificate, CertificateFormat, Error, Factorizer, PrimalityTest, Proof, Prover, TestMethod,
    Validity,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyInt};

use crate::convert::{Natural, Setting, named};
use crate::work::{Steering, briefly, guarded};

/// Tell whether n is prime.
///
/// By default the answer is proved below 3.3 * 10**24. A larger number must pass Baillie-PSW and 64
/// random bases. The options are those of `primality`, which also tells proved from probable.
///
/// >>> is_prime(2**127 - 1), is_prime(2047), is_prime(-7)
/// (True, False, False)
/// >>> is_prime(2047, method="miller-rabin", bases=[2])
/// True
///
/// A NumPy array of integers gives an array of the same shape. Without options other than `threads`
/// and `progress`, it is tested in vector lanes.
// The one public function that is not written in Python, whose frame would take longer than the
// test of most words. So would letting go of the GIL.
#[pyfunction]
#[pyo3(
    signature = (n, **options),
    text_signature = "(n, *, method='auto', bases=None, rounds=None, lucas=None, seed=None, \
                      threads=None, progress=None)"
)]
pub(crate) fn is_prime<'py>(
    n: &Bound<'py, PyAny>,
    options: Option<&Bound<'py, PyDict>>,
) -> PyResult<Bound<'py, PyAny>> {
    static DEFAULT: LazyLock<PrimalityTest> = LazyLock::new(PrimalityTest::new);
    static GENERAL: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

    let py = n.py();
    if options.is_none() {
        if let Ok(word) = n.extract::<u64>() {
            return guarded(|| Ok(DEFAULT.run(word)?.passes()))?.into_bound_py_any(py);
        }
        if n.is_exact_instance_of::<PyInt>()
            && let Ok(natural) = n.extract::<Natural>()
            && is_brief(&natural, &TestMethod::Auto, None)
        {
            return briefly(py, || Ok(DEFAULT.run(natural.0)?.passes()))?.into_bound_py_any(py);
        }
    }
    (GENERAL.import(py, "korselt._arrays", "is_prime")?).call((n,), options)
}

/// A byte for each native word, which is 1 for a prime.
#[pyfunction]
pub(crate) fn are_prime(
    py: Python,
    packed: PyBackedBytes,
    steering: Steering,
) -> PyResult<Vec<u8>> {
    steering.run(py, move |control| {
        let mut verdicts = Vec::with_capacity(packed.len() / 8);
        // The bytes may not be aligned, so they are copied, a piece at a time.
        for piece in packed.as_chunks().0.chunks(1 << 18) {
            let words = Vec::from_iter(piece.iter().copied().map(u64::from_ne_bytes));
            verdicts.extend(
                korselt::are_prime(&words, &control)?
                    .into_iter()
                    .map(u8::from),
            );
        }
        Ok(verdicts)
    })
}

/// The options of a test, as a `dict`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct TestOptions {
    method: String,
    bases: Option<Vec<u64>>,
    rounds: Option<u32>,
    lucas: Option<(i64, i64)>,
    seed: Option<[u8; 32]>,
}

/// Whether the library is done with n in milliseconds, and without a pool.
fn is_brief(n: &Natural, method: &TestMethod, rounds: Option<u32>) -> bool {
    use TestMethod::*;

    let is_few_powers = matches!(method, Auto | Fermat | SolovayStrassen | MillerRabin | Bpsw)
        || matches!(method, Lucas | StrongLucas | Frobenius)
        || matches!(method, ExtraStrongLucas | AlmostExtraStrongLucas);
    is_few_powers && n.bits() < 256 && rounds.is_none_or(|rounds| rounds <= 1000)
}

/// The verdict and the witness, as the command prints them.
#[pyfunction]
pub(crate) fn primality(
    py: Python,
    n: Natural,
    options: TestOptions,
    steering: Steering,
) -> PyResult<(String, Option<String>)> {
    let method = guarded(|| options.method.parse())?;
    let is_brief = is_brief(&n, &method, options.rounds);
    let test = PrimalityTest::new()
        .method(method)
        .given(options.bases, PrimalityTest::bases)
        .given(options.rounds, PrimalityTest::rounds)
        .given(options.lucas, |test, (p, q)| test.lucas(p, q))
        .given(options.seed, PrimalityTest::seed);
    steering.run_unless_brief(py, is_brief, |control| {
        let verdict = test.control(control).run(n.0)?;
        Ok((
            verdict.to_string(),
            verdict.witness().map(ToString::to_string),
        ))
    })
}

#[pyfunction]
pub(crate) fn factor(py: Python, n: Natural, steering: Steering) -> PyResult<Vec<(Natural, u32)>> {
    steering.run_unless_brief(py, n.bits() <= 64, |control| {
        let powers = Factorizer::new().control(control).run(n.0)?.powers();
        Ok(powers.into_iter().map(|(p, e)| (Natural(p), e)).collect())
    })
}

/// The certificate of n. `shown` stands for n in the message if there is none.
#[pyfunction]
pub(crate) fn prove(
    py: Python,
    n: Natural,
    shown: String,
    format: &str,
    seed: Option<[u8; 32]>,
    steering: Steering,
) -> PyResult<String> {
    let formats = [
        ("mpu", CertificateFormat::Mpu),
        ("pari", CertificateFormat::Pari),
    ];
    let prover = Prover::new()
        .format(named("format", format, &formats)?)
        .given(seed, Prover::seed);
    steering.run(py, move |control| {
        let why = match prover.control(control).run(n.0)? {
            Proof::Prime(certificate) => return Ok(certificate.to_string()),
            Proof::Composite(witness) => format!("it is composite, with the witness {witness}"),
            _ => "it is below 2".to_owned(),
        };
        Err(Error::Invalid(format!("{shown} is not prime: {why}")))
    })
}

/// The number that the one certificate of a text proves prime.
#[pyfunction]
pub(crate) fn verify(py: Python, text: String, steering: Steering) -> PyResult<Natural> {
    steering.run(py, move |control| {
        let fault = match &Certificate::parse_all(&text)?[..] {
            [certificate] => match certificate.verify(&control)? {
                Validity::Prime => return Ok(Natural(certificate.n())),
                Validity::Invalid(reason) => format!("the certificate is invalid: {reason}"),
                _ => "the certificate is invalid".to_owned(),
            },
            several => format!("the text must hold one certificate, not {}", several.len()),
        };
        Err(Error::Invalid(fault))
    })
}
