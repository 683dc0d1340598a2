//! `korselt primes`: lists or counts the primes of a range, or finds the nth.

use std::io::Write;

use dashu_int::UBig;

use crate::cli::write::{Cell, Format, Heading, Output, TableWriter, quote};
use crate::cli::{Context, Failure, Outcome, args};
use crate::error::Error;
use crate::primes::beyond::ShiftedRange;
use crate::primes::ordered::PrimeSource;
use crate::primes::{TupleSize, count};
use crate::{Control, nth_prime};

/// The linear sieve holds every prime up to its bound, which takes 270 MB here.
const LINEAR_BOUND: u32 = 1_000_000_000;

/// List or count the primes up to a bound
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt primes 100
  korselt primes 1e15 --count
  korselt primes 2^128 --from 2^128-1000
  korselt primes 1000 --tuples 4
  korselt primes --nth 1e9")]
pub(crate) struct PrimesArgs {
    /// The last number of the range; above 2^64, at most 1e10 past the first
    #[arg(value_parser = end, required_unless_present = "nth")]
    bound: Option<UBig>,
    /// The first number of the range [default: 0]
    #[arg(long, value_name = "LOW", value_parser = end)]
    from: Option<UBig>,
    /// Print only how many there are
    #[arg(long)]
    count: bool,
    /// Take the tuples of K primes that lie as close as they can, from 2 (twins) to 6
    #[arg(long, value_name = "K", value_parser = args::within(2usize, 6))]
    tuples: Option<usize>,
    /// How to find or count them; the result is the same with each
    #[arg(long, value_enum, default_value_t)]
    method: PrimesMethod,
    /// Print the Nth prime, where 2 is the first
    #[arg(long, value_name = "N", value_parser = args::within(1, count::LAST_INDEX))]
    #[arg(conflicts_with_all = ["bound", "from", "count", "tuples", "method"])]
    nth: Option<u64>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum PrimesMethod {
    /// The formula where it is faster, and else the segmented sieve
    #[default]
    Auto,
    /// Eratosthenes' sieve, in parallel and in bounded memory
    Segmented,
    /// Euler's sieve, on one thread, up to 1e9
    Linear,
    /// Counts the primes without finding them, up to 2^64
    Formula,
}

/// An end of the range.
fn end(text: &str) -> Result<UBig, Error> {
    let fault = |_| {
        Error::invalid(format!(
            "{} is out of range: it must be at least 0",
            quote(text.trim())
        ))
    };
    args::integer(text)?.try_into().map_err(fault)
}

pub(super) fn run(args: PrimesArgs, context: &Context) -> Result<Outcome, Failure> {
    let control = context.control();
    if let Some(n) = args.nth {
        return print_one(Heading::big("prime"), context, || nth_prime(n, control));
    }
    let (from, bound) = (
        args.from.unwrap_or_default(),
        args.bound.unwrap_or_default(),
    );
    let size = args.tuples.map_or(Ok(TupleSize::SINGLE), TupleSize::new)?;
    let counts_primes = args.count && size == TupleSize::SINGLE;
    check(&from, &bound, args.method, counts_primes)?;

    // 2^64 - 1 is no more a prime than 2^64 is.
    let [low, high] = [&from, &bound].map(|end| u64::try_from(end).unwrap_or(u64::MAX));
    let beyond = match is_beyond(&bound) {
        true => Some(ShiftedRange::new(&from, &bound).map_err(|_| {
            Failure::new(
                "a range that ends above 2^64 may be at most 10^10 wide: give a nearer --from",
            )
        })?),
        false => None,
    };
    let by_formula = match args.method {
        PrimesMethod::Auto => counts_primes && beyond.is_none() && count::formula_pays(low, high),
        method => method == PrimesMethod::Formula,
    };
    let source = || {
        if args.method == PrimesMethod::Linear {
            control.note(format_args!("method: linear"));
            context.computes_nothing("the list of --method linear");
            return PrimeSource::linear(low, high as u32, control);
        }
        control.note(format_args!("method: segmented"));
        Ok(beyond.map_or(PrimeSource::Range { low, high }, PrimeSource::Beyond))
    };
    if args.count {
        return print_one(Heading::big("count").grouped(), context, || {
            if by_formula {
                control.note(format_args!("method: formula"));
                return count::by_formula(low, high, control);
            }
            source()?.count(size, control)
        });
    }

    let format = match size {
        TupleSize::SINGLE => context.format(Some(Format::Plain))?,
        _ => context.format_among(Format::TABULAR, Some(Format::Plain))?,
    };
    let output = context.output()?;
    if format == Format::Bfile && from > 2u8.into() {
        context.note_index_from(&from);
    }
    match source()? {
        source if format == Format::Plain && source.origin().is_none() => {
            write_lines(&source, size, control, output)?;
        }
        source => write_table(&source, size, control, output, format)?,
    }
    Ok(Outcome::Done)
}

fn is_beyond(bound: &UBig) -> bool {
    *bound > UBig::ONE << 64
}

/// Whether the range is in order, and the method can do the work.
fn check(
    from: &UBig,
    bound: &UBig,
    method: PrimesMethod,
    counts_primes: bool,
) -> Result<(), Failure> {
    let fault = match method {
        _ if from > bound => format!("--from {from} is above the bound {bound}"),
        PrimesMethod::Linear if *bound > LINEAR_BOUND.into() => format!(
            "--method linear goes up to {LINEAR_BOUND}, and the bound is {bound}: use --method segmented"
        ),
        PrimesMethod::Formula if !counts_primes => {
            "--method formula only counts primes: it needs --count, and takes no --tuples".into()
        }
        PrimesMethod::Formula if is_beyond(bound) => {
            format!("--method formula goes up to 2^64, and the bound is {bound}")
        }
        _ => return Ok(()),
    };
    Err(Failure::new(fault))
}

/// Opens the output, does the work and prints its one number.
fn print_one(
    column: Heading,
    context: &Context,
    work: impl FnOnce() -> Result<u64, Error>,
) -> Result<Outcome, Failure> {
    let format = context.format_among(Format::TABULAR, Some(Format::Plain))?;
    let output = context.output()?;
    let value = work()?;
    let mut table = TableWriter::on(output, format, [column])?;
    table.row(&[value.into()])?;
    table.finish()?;
    Ok(Outcome::Done)
}

/// Digits cost more than sieving does, so plain lines of words are made on all threads, not by a table.
fn write_lines(
    source: &PrimeSource,
    size: TupleSize,
    control: &Control,
    mut output: Output,
) -> Result<(), Failure> {
    let line = |first: u64, text: &mut Vec<u8>| {
        text.extend_from_slice(itoa::Buffer::new().format(first).as_bytes());
        if size != TupleSize::SINGLE {
            for prime in size.members(first).skip(1) {
                text.push(b' ');
                text.extend_from_slice(itoa::Buffer::new().format(prime).as_bytes());
            }
        }
        text.push(b'\n');
    };
    source.list(size, control, line, |text| {
        output.write_all(text).map_err(Failure::from)
    })?;
    Ok(output.finish()?)
}

fn write_table(
    source: &PrimeSource,
    size: TupleSize,
    control: &Control,
    output: Output,
    format: Format,
) -> Result<(), Failure> {
    let skipped = usize::from(format != Format::Bfile);
    let last = match size {
        TupleSize::SINGLE => Heading::big("prime"),
        _ => Heading::list("primes"),
    };
    let columns = [Heading::big("index"), last].into_iter().skip(skipped);
    let (mut table, mut index) = (TableWriter::on(output, format, columns)?, 0u64);
    let rows = |firsts: &[u64]| {
        for &first in firsts {
            index += 1;
            let mut row = |cell: Cell| table.row(&[index.into(), cell][skipped..]);
            match source.origin() {
                None if size == TupleSize::SINGLE => row(first.into())?,
                None => row(Cell::List(&Vec::from_iter(size.members(first))))?,
                Some(origin) => {
                    let members = size
                        .members(first)
                        .map(|offset| (origin + offset).to_string());
                    row(Cell::Text(&Vec::from_iter(members).join(" ")))?;
                }
            }
        }
        // Above 2^64 the rows come slowly.
        if source.origin().is_some() {
            table.flush()?;
        }
        Ok::<(), Failure>(())
    };
    source.list(size, control, |first, run| run.push(first), rows)?;
    Ok(table.finish()?)
}
