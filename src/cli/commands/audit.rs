//! `korselt audit`: the numbers on which a program's primality test is wrong.

use std::ffi::OsString;
use std::time::Duration;

use zeroize::Zeroizing;

use crate::cli::subject::Subject;
use crate::cli::write::{Cell, Heading, TableWriter, grouped};
use crate::cli::{Context, Failure, Outcome, args};
use crate::{Answer, Audit};

/// Find a number on which a program's primality test is wrong
///
/// PROGRAM is started with no shell, and many times. It reads one decimal number a line, and writes one
/// answer a line: 1, true or prime, or else 0, false or composite. It may hold its output back until its
/// input ends. If it gets a number wrong, the exit status is 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt audit -- ./is_prime
  korselt audit --bits 1024 -- python3 is_prime.py
  korselt audit --bits 32 --list -o vectors.csv")]
pub(crate) struct AuditArgs {
    /// The program, and its arguments
    #[arg(value_name = "PROGRAM", trailing_var_arg = true, value_hint = clap::ValueHint::CommandWithArguments)]
    #[arg(required_unless_present = "list", conflicts_with = "list")]
    program: Vec<OsString>,
    /// Try numbers below 2^K, from 8 to 4096
    #[arg(long, value_name = "K", default_value = "64", value_parser = args::within(8, Audit::MAX_BITS))]
    bits: u32,
    /// Draw the random numbers from this number below 2^256 [default: 0]
    #[arg(long, value_name = "S", value_parser = args::seed)]
    seed: Option<Zeroizing<[u8; 32]>>,
    /// How long the program may take over one number, its start included
    #[arg(long, value_name = "SECONDS", default_value = "10", conflicts_with = "list", value_parser = seconds)]
    timeout: Duration,
    /// Run nothing, and write the most telling numbers for a test suite
    #[arg(long)]
    list: bool,
    /// How many numbers to list [default: 1000]
    #[arg(long, value_name = "N", conflicts_with = "program", value_parser = args::within(1usize, 10_000_000))]
    count: Option<usize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .trim()
        .parse()
        .ok()
        .filter(|seconds| (0.01..=1e6).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("it must be a number of seconds from 0.01 to 1000000")
}

pub(super) fn run(args: AuditArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(None)?;
    let output = context.output()?;
    let audit = Audit::new(args.bits).seed(args.seed.map(|seed| *seed).unwrap_or_default());
    let audit = audit.control(context.control().clone());
    let texts = ["expected", "got", "why"]
        .into_iter()
        .filter(|&name| name != "got" || !args.list);
    let columns = std::iter::once(Heading::big("n")).chain(texts.map(Heading::text));
    if args.list {
        let count = args.count.unwrap_or(1000);
        let vectors = audit.vectors(count)?;
        if vectors.len() < count {
            context.note(format_args!(
                "there are only {} such numbers at this size",
                grouped(vectors.len())
            ));
        }
        let mut table = TableWriter::on(output, format, columns)?;
        for vector in vectors {
            table.row(&[
                Cell::Shown(&vector.n),
                Answer::of(vector.is_prime()).name().into(),
                vector.why().into(),
            ])?;
        }
        table.finish()?;
        return Ok(Outcome::Done);
    }
    let mut subject = Subject::new(args.program, args.timeout, context)?;
    let (mut table, mut outcome) = (TableWriter::on(output, format, columns)?, Outcome::Done);
    let tried = audit.each(
        |numbers| subject.ask(numbers),
        |finding| {
            let (vector, got) = (finding.vector(), finding.got().name());
            outcome = Outcome::Negative;
            table.row(&[
                Cell::Shown(&vector.n),
                Answer::of(vector.is_prime()).name().into(),
                got.into(),
                vector.why().into(),
            ])?;
            Ok(table.flush()?)
        },
    );
    // What was found before the program misbehaved is kept.
    if tried.is_ok() || outcome == Outcome::Negative {
        table.finish()?;
    }
    let tried = grouped(tried?);
    if outcome == Outcome::Done {
        context.say(format_args!(
            "no fault was found in {tried} numbers below 2^{}; that is no proof that there is none",
            args.bits
        ));
    }
    Ok(outcome)
}
