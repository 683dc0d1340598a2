//! `korselt next` and `prev`: the nearest prime on one side of each number.

use std::io;

use dashu_int::{IBig, UBig};

use crate::Control;
use crate::cli::answers::{Input, Question, number_cell};
use crate::cli::write::{Format, Heading, Output, TableWriter};
use crate::cli::{Context, Failure, Outcome};
use crate::error::Result;
use crate::primes::beyond;

#[derive(clap::Args)]
pub(crate) struct NearestArgs {
    #[command(flatten)]
    input: Input,
}

pub(super) fn next(args: NearestArgs, context: &Context) -> Result<Outcome, Failure> {
    run(args, beyond::next, context)
}

pub(super) fn previous(args: NearestArgs, context: &Context) -> Result<Outcome, Failure> {
    run(args, beyond::previous, context)
}

type FindPrime = fn(&UBig, &Control) -> Result<UBig>;

fn run(args: NearestArgs, find: FindPrime, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(Format::TABULAR, Some(Format::Plain))?;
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

    fn run_length(&self) -> usize {
        256
    }

    /// A negative number has the same neighbours as 0.
    fn answer(&self, n: &IBig) -> Result<IBig> {
        (self.find)(n.as_ubig().unwrap_or(&UBig::ZERO), self.control).map(IBig::from)
    }

    fn write(&self, n: &IBig, prime: &IBig, table: &mut TableWriter<Output>) -> io::Result<()> {
        table.row(&[number_cell(n), number_cell(prime)][self.skipped..])
    }
}
