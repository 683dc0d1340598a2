//! Random primes, RSA keys and Diffie-Hellman groups.

use korselt::{Control, Error, Generator, PrimeForm};
use pyo3::prelude::*;

use crate::convert::{Natural, Setting};
use crate::work::{Steering, guarded};

fn generator(seed: Option<[u8; 32]>, control: Control) -> Result<Generator, Error> {
    let generator = match &seed {
        Some(seed) => Generator::from_seed(seed),
        None => Generator::from_system()?,
    };
    Ok(generator.control(control))
}

/// The primes that are wanted, as a `dict`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Form {
    size: Size,
    classes: Option<(Natural, Vec<Natural>)>,
    safe: bool,
    rsa: bool,
}

#[derive(FromPyObject)]
enum Size {
    Bits(u32),
    Range(Natural, Natural),
}

/// The primes, and the warnings that they call for.
#[pyfunction]
pub(crate) fn random_primes(
    py: Python,
    form: Form,
    count: usize,
    rounds: Option<u32>,
    seed: Option<[u8; 32]>,
    steering: Steering,
) -> PyResult<(Vec<Natural>, Vec<String>)> {
    steering.run(py, move |control| {
        let mut generator = generator(seed, control)?.given(rounds, Generator::rounds);
        let sized = match form.size {
            Size::Bits(bits) => PrimeForm::bits(bits),
            Size::Range(low, high) => PrimeForm::between(low.0, high.0),
        };
        let form = sized
            .safe(form.safe)
            .rsa(form.rsa)
            .given(form.classes, |form, (modulus, kept)| {
                form.modulo(modulus.0, kept.into_iter().map(|r| r.0))
            });
        let primes = Natural::all(generator.primes_of(&form, count)?);
        Ok((primes, korselt::cli::doubts(&generator, &form)?))
    })
}

/// n, e, d, p and q, and the private key as PEM.
#[pyfunction]
pub(crate) fn rsa_key(
    py: Python,
    bits: u32,
    exponent: Natural,
    safe: bool,
    seed: Option<[u8; 32]>,
    steering: Steering,
) -> PyResult<([Natural; 5], String)> {
    steering.run(py, move |control| {
        let mut generator = generator(seed, control)?.exponent(exponent.0);
        let key = match safe && bits.is_multiple_of(2) {
            true => generator
                .rsa_keys_of(&PrimeForm::bits(bits / 2).safe(true), 1)?
                .remove(0),
            false => generator.rsa_key(bits)?,
        };
        let [p, q] = key.primes();
        let numbers = [
            key.modulus(),
            key.public_exponent(),
            key.private_exponent(),
            p,
            q,
        ];
        Ok((
            numbers.map(|n| Natural(n.clone())),
            key.to_pkcs8_pem().to_string(),
        ))
    })
}

/// p and g, and the group as PEM.
#[pyfunction]
pub(crate) fn dh_group(
    py: Python,
    bits: u32,
    seed: Option<[u8; 32]>,
    steering: Steering,
) -> PyResult<(Natural, Natural, String)> {
    steering.run(py, move |control| {
        let group = generator(seed, control)?.dh_group(bits)?;
        let (p, g) = (group.prime().clone(), group.generator());
        Ok((Natural(p), Natural(g), group.to_pkcs3_pem()))
    })
}

#[pyfunction]
pub(crate) fn public_pem(n: Natural, e: Natural) -> PyResult<String> {
    guarded(|| Ok(korselt::cli::public_key_pem(&n.0, &e.0)))
}
