//! `korselt order`, `jacobi` and `sqrt`: questions about one residue.

use std::fmt::Display;

use dashu_int::ops::RemEuclid;
use dashu_int::{IBig, UBig};

use crate::arith::{Natural, square_roots};
use crate::cli::write::{Cell, Format, Heading, TableWriter, quote};
use crate::cli::{Context, Failure, Outcome, args};
use crate::criteria::is_probable_prime;
use crate::residues;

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

/// Find the square roots of A modulo the prime P
///
/// They are printed in ascending order, one a line. If there is none, the exit status is 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  korselt sqrt 2 2^127-1")]
pub(crate) struct Sqrt {
    /// Any integer
    #[arg(value_parser = args::integer)]
    a: IBig,
    /// A prime
    #[arg(value_parser = args::integer)]
    p: IBig,
}

pub(super) fn order(args: Order, context: &Context) -> Result<Outcome, Failure> {
    let (a, n) = residue(&args.a, &args.n).ok_or_else(|| unfit("N", "at least 1", &args.n))?;
    print(Heading::big("order"), context, || {
        Ok(vec![residues::order(&a, n, context.control())?])
    })
}

pub(super) fn jacobi(args: Jacobi, context: &Context) -> Result<Outcome, Failure> {
    let odd = residue(&args.a, &args.n).filter(|(_, n)| n.has_bit(0));
    let (a, n) = odd.ok_or_else(|| unfit("N", "odd and positive", &args.n))?;
    context.computes_nothing("a Jacobi symbol");
    print(Heading::small("jacobi"), context, || Ok(vec![a.jacobi(n)]))
}

pub(super) fn sqrt(args: Sqrt, context: &Context) -> Result<Outcome, Failure> {
    let outcome = print(Heading::big("root"), context, || {
        match residue(&args.a, &args.p) {
            Some((a, p)) if is_probable_prime(p, context.control())? => Ok(square_roots(&a, p)),
            _ => Err(unfit("P", "prime", &args.p)),
        }
    })?;
    if outcome == Outcome::Negative {
        let [a, p] = [args.a, args.p].map(|x| quote(&x.to_string()));
        context.say(format_args!("{a} is not a square modulo {p}"));
    }
    Ok(outcome)
}

/// a mod n and n, if n is positive.
fn residue<'a>(a: &IBig, n: &'a IBig) -> Option<(UBig, &'a UBig)> {
    let modulus = n.as_ubig().filter(|n| !n.is_zero())?;
    Some((a.rem_euclid(n), modulus))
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
    let format = context.format(Format::TABULAR, Some(Format::Plain))?;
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
