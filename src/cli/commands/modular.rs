//! `korselt order`, `jacobi` and `sqrt`: questions about one residue.

use std::fmt::Display;

use crypto_bigint::BoxedUint;
use dashu_int::IBig;
use dashu_int::ops::RemEuclid;

use crate::arith::{boxed, unboxed};
use crate::cli::write::{Cell, Format, Heading, TableWriter, quote};
use crate::cli::{Context, Failure, Outcome, args};

/// Find the least k >= 1 with A^k = 1 mod N
#[derive(clap::Args)]
#[command(after_help = "Example:\n  korselt order 2 341")]
pub(crate) struct Order {
    /// A number coprime to N
    #[arg(value_parser = args::integer)]
    a: IBig,
    /// The modulus, from 1
    #[arg(value_parser = args::integer)]
    n: IBig,
}

/// Compute the Jacobi symbol (A/N)
#[derive(clap::Args)]
#[command(after_help = "Example:\n  korselt jacobi 1001 9907")]
pub(crate) struct Jacobi {
    /// Any integer
    #[arg(value_parser = args::integer)]
    a: IBig,
    /// An odd number from 1
    #[arg(value_parser = args::integer)]
    n: IBig,
}

/// Find the square roots of A modulo N
///
/// They are printed in ascending order, one a line. If there is none, the exit status is 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  korselt sqrt 1 561")]
pub(crate) struct Sqrt {
    /// Any integer
    #[arg(value_parser = args::integer)]
    a: IBig,
    /// The modulus, from 1; it has to be factored
    #[arg(value_parser = args::integer)]
    n: IBig,
}

pub(super) fn order(args: Order, context: &Context) -> Result<Outcome, Failure> {
    let (a, n) = residue(&args.a, &args.n).ok_or_else(|| unfit("N", "at least 1", &args.n))?;
    print(Heading::big("order"), context, || {
        Ok(vec![unboxed(crate::order(a, n, context.control())?)])
    })
}

pub(super) fn jacobi(args: Jacobi, context: &Context) -> Result<Outcome, Failure> {
    let symbol = residue(&args.a, &args.n).and_then(|(a, n)| crate::jacobi(a, n).ok());
    let symbol = symbol.ok_or_else(|| unfit("N", "odd and positive", &args.n))?;
    context.computes_nothing("a Jacobi symbol");
    print(Heading::small("jacobi"), context, || Ok(vec![symbol]))
}

pub(super) fn sqrt(args: Sqrt, context: &Context) -> Result<Outcome, Failure> {
    let (a, n) = residue(&args.a, &args.n).ok_or_else(|| unfit("N", "at least 1", &args.n))?;
    let outcome = print(Heading::big("root"), context, || {
        Ok(Vec::from_iter(
            crate::square_roots(a, n, context.control())?
                .into_iter()
                .map(unboxed),
        ))
    })?;
    if outcome == Outcome::Negative {
        let [a, n] = [args.a, args.n].map(|x| quote(&x.to_string()));
        context.say(format_args!("{a} is not a square modulo {n}"));
    }
    Ok(outcome)
}

/// a mod n and n, if n is positive.
fn residue(a: &IBig, n: &IBig) -> Option<(BoxedUint, BoxedUint)> {
    let modulus = n.as_ubig().filter(|n| !n.is_zero())?;
    Some((boxed(&a.rem_euclid(n)), boxed(modulus)))
}

fn unfit(name: &str, need: &str, value: &IBig) -> Failure {
    Failure::new(format!(
        "{name} must be {need}, and {} is not",
        quote(&value.to_string())
    ))
}

/// Opens the output, does the work and prints its values. To have none is a negative outcome.
fn print<T: Display>(
    column: Heading,
    context: &Context,
    work: impl FnOnce() -> Result<Vec<T>, Failure>,
) -> Result<Outcome, Failure> {
    let format = context.format(Some(Format::Plain))?;
    let output = context.output()?;
    let values = work()?;
    let mut table = TableWriter::on(output, format, [column])?;
    for value in &values {
        table.row(&[Cell::Shown(value)])?;
    }
    table.finish()?;
    Ok(if values.is_empty() {
        Outcome::Negative
    } else {
        Outcome::Done
    })
}
