//! `korselt next` and `prev`: the nearest prime on one side of each number.

use std::io;

use crypto_bigint::BoxedUint;
use dashu_int::{IBig, UBig};

use crate::arith::{boxed, unboxed};
use crate::cli::answers::{Input, Question, number_cell};
use crate::cli::write::{Format, Heading, Output, TableWriter};
use crate::cli::{Context, Failure, Outcome};
use crate::error::Result;
use crate::{Control, next_prime, previous_prime};

#[derive(clap::Args)]
pub(crate) struct NearestArgs {
    #[command(flatten)]
    input: Input,
}

pub(super) fn next(args: NearestArgs, context: &Context) -> Result<Outcome, Failure> {
    run(args, next_prime, context)
}

pub(super) fn previous(args: NearestArgs, context: &Context) -> Result<Outcome, Failure> {
    run(args, previous_prime, context)
}

type FindPrime = fn(BoxedUint, &Control) -> Result<BoxedUint>;

fn run(args: NearestArgs, find: FindPrime, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(Some(Format::Plain))?;
    let question = NearestPrime {
        find,
        control: context.control(),
        skipped: usize::from(format == Format::Plain),
    };
    // With the prime under `prime` and no column `n`, the commands that read files take the primes.
    let columns = [Heading::big("from"), Heading::big("prime")];
    let columns = columns.into_iter().skip(question.skipped);
    args.input.answer(&question, format, columns, context)
}

struct NearestPrime<'a> {
    find: FindPrime,
    control: &'a Control,
    /// The columns that are left out.
    skipped: usize,
}

impl Question for NearestPrime<'_> {
    type Answer = IBig;

    fn run_length(&self, words: usize) -> usize {
        if words == 1 { 256 } else { 1 }
    }

    /// A negative number has the same neighbours as 0.
    fn answer(&self, n: &IBig) -> Result<IBig> {
        let from = boxed(n.as_ubig().unwrap_or(&UBig::ZERO));
        Ok(unboxed((self.find)(from, self.control)?).into())
    }

    fn write(&self, n: &IBig, prime: &IBig, table: &mut TableWriter<Output>) -> io::Result<()> {
        table.row(&[number_cell(n), number_cell(prime)][self.skipped..])
    }
}
