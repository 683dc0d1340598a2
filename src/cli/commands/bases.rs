//! `korselt bases`: prove a set of Miller-Rabin bases, fool it, or find better ones.

use std::io::Write;

use zeroize::Zeroizing;

use crate::arith::unboxed;
use crate::bases::{MAX_BASE, MAX_SIZE, MAX_TOP};
use crate::cli::answers::with_words;
use crate::cli::write::{Cell, Format, Heading, TableWriter};
use crate::cli::{Context, Failure, Outcome, args};
use crate::{BaseSearch, BaseSet, Error, Forger, HashSearch};

/// Verify, search for, fool or hash sets of Miller-Rabin bases
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt bases verify 2,7,61
  korselt bases search --size 2 --max-base 100 --prime-bases
  korselt bases fool 2..37 --bits 256
  korselt bases hash --below 1e8 --buckets 64")]
pub(crate) struct BasesArgs {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Verify(VerifyArgs),
    Search(SearchArgs),
    Fool(FoolArgs),
    Hash(HashArgs),
}

/// Find the least odd composite that Miller-Rabin with these bases calls prime
///
/// The search is exhaustive. A base that is 0 mod n is skipped for that n. Ctrl-C prints the bound
/// proved so far.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt bases verify 2,7,61
  korselt bases verify 2,3,7,61,24251 --below 1e16")]
struct VerifyArgs {
    /// The bases, such as 2,7,61 or 2..10
    #[arg(value_name = "LIST", value_parser = args::bases)]
    bases: args::BaseList,
    /// Look only at n < BOUND, at most 2^96, and exit with 1 if the set fails there [default: 2^64]
    #[arg(long, value_name = "BOUND", value_parser = args::bound)]
    below: Option<u128>,
}

/// Find the sets of a given size that first fail the latest
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt bases search --size 3 --max-base 100 --prime-bases --top 5
  korselt bases search --size 2 --max-base 300000 --with 2")]
struct SearchArgs {
    /// The number of bases in a set
    #[arg(long, value_name = "K", value_parser = args::within(1, MAX_SIZE))]
    size: usize,
    /// Choose bases from 2 to B
    #[arg(long, value_name = "B", value_parser = args::within(2, MAX_BASE))]
    max_base: u64,
    /// Choose only primes
    #[arg(long)]
    prime_bases: bool,
    /// Bases that every set has; they count among the K
    #[arg(long, value_name = "LIST", value_parser = args::bases)]
    with: Option<args::BaseList>,
    /// Print the best N sets
    #[arg(long, value_name = "N", default_value = "1", value_parser = args::within(1, MAX_TOP))]
    top: usize,
}

/// Construct composites that Miller-Rabin with these bases calls prime
///
/// Each is a strong pseudoprime to every base, and is printed with its prime factors.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt bases fool 2,7,61 --bits 64 --count 10
  korselt bases fool 2..100 --bits 1024 --seed 1")]
struct FoolArgs {
    /// The bases, such as 2,7,61 or 2..10
    #[arg(value_name = "LIST", value_parser = args::bases)]
    bases: args::BaseList,
    /// Give each composite exactly K bits [default: a small size that serves]
    #[arg(long, value_name = "K", value_parser = args::within(0, Forger::MAX_BITS))]
    bits: Option<u32>,
    /// How many distinct composites to construct
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = args::within(1, Forger::MAX_COUNT))]
    count: u64,
    /// Fix the output by this number below 2^256
    #[arg(long, value_name = "S", value_parser = args::seed)]
    seed: Option<Zeroizing<[u8; 32]>>,
}

/// Build a proved table of hashed bases, as CSV or as C or Rust source
///
/// The table is for a test that divides by 2, 3, 5 and 7, runs the bases of --with, and then runs the
/// base of bucket floor(N h / 2^32), where h = n * 0x9E3779B1 mod 2^32. Each bucket gets the least
/// base that no composite below BOUND passes. If one has none, the exit status is 1. --format c and
/// --format rust write a whole source file with the function is_prime.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt bases hash --below 1e8 --buckets 64 --format rust
  korselt bases hash --below 2^36 --with 2 -o is_prime.c
  korselt bases hash --below 1e15 --with 2 --input run/numbers.csv")]
struct HashArgs {
    /// Prove the test for every n < BOUND
    #[arg(long, value_name = "BOUND", value_parser = args::within(1u128, 1 << 64))]
    below: u128,
    /// The number of bases in the table; auto takes about the least power of 2 that serves
    #[arg(long, value_name = "N", default_value = "auto", value_parser = buckets)]
    buckets: u32,
    /// A complete list of the strong or Fermat pseudoprimes to the one base of --with, in place of
    /// their census; - is standard input
    #[arg(long, value_name = "FILE", requires = "with", value_hint = clap::ValueHint::FilePath)]
    input: Option<std::path::PathBuf>,
    /// Bases that the test runs on every n, before the one from the table
    #[arg(long, value_name = "LIST", value_parser = args::bases)]
    with: Option<args::BaseList>,
    /// The largest base that the table may hold
    #[arg(long, value_name = "B", default_value = "65535", value_parser = args::within(2, MAX_BASE))]
    max_base: u64,
}

/// `auto` is 0.
fn buckets(text: &str) -> Result<u32, Error> {
    if text.eq_ignore_ascii_case("auto") {
        Ok(0)
    } else {
        args::within(1, HashSearch::MAX_BUCKETS)(text)
    }
}

pub(super) fn run(args: BasesArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = || context.format(None);
    match args.action {
        Action::Verify(args) => verify(args, format()?, context),
        Action::Search(args) => search(args, format()?, context),
        Action::Fool(args) => fool(args, format()?, context),
        Action::Hash(args) => hash(args, context),
    }
}

fn verify(args: VerifyArgs, format: Format, context: &Context) -> Result<Outcome, Failure> {
    let columns = [
        Heading::list("bases"),
        Heading::big("safe_below"),
        Heading::big("first_failure"),
        Heading::list("factors"),
    ];
    let mut table = context.table(format, columns)?;
    let mut set = BaseSet::new(args.bases.0).control(context.control().clone());
    if let Some(bound) = args.below {
        set = set.below(bound);
    }
    context.cancel_on_signal();
    let (range, ending) = set.verify_until_stopped::<u128>();
    match ending {
        Err(Error::Cancelled) => context.say(format_args!(
            "interrupted: the bases are proved safe below {}, and not yet further",
            range.safe_below()
        )),
        Ok(()) if args.below.is_none() && range.first_failure().is_none() => context
            .note("the bases hold below 2^64; to look further, give --below a bound up to 2^96"),
        other => other?,
    }
    table.row(&[
        set.bases().into(),
        range.safe_below().into(),
        range.first_failure().into(),
        range.factors().into(),
    ])?;
    table.finish()?;
    Ok(match args.below.and(range.first_failure()) {
        Some(_) => Outcome::Negative,
        None => Outcome::Done,
    })
}

fn search(args: SearchArgs, format: Format, context: &Context) -> Result<Outcome, Failure> {
    let with = args.with.map(|bases| bases.0).unwrap_or_default();
    let output = context.output()?;
    let reason = "--with names every base of the set, so there is nothing to choose";
    for (option, is_given) in [
        ("--max-base", true),
        ("--prime-bases", args.prime_bases),
        ("--top", args.top > 1),
    ] {
        context.no_effect(option, is_given && with.len() == args.size, reason);
    }
    let search = BaseSearch::new(args.size, args.max_base)
        .prime_bases(args.prime_bases)
        .with(with)
        .top(args.top);
    let best = search.control(context.control().clone()).run()?;
    let columns = [Heading::list("bases"), Heading::big("first_failure")];
    let mut table = TableWriter::on(output, format, columns)?;
    for set in &best {
        table.row(&[set.bases().into(), set.first_failure().into()])?;
    }
    table.finish()?;
    Ok(Outcome::Done)
}

fn fool(args: FoolArgs, format: Format, context: &Context) -> Result<Outcome, Failure> {
    let mut forger = Forger::new(args.bases.0)
        .count(args.count)
        .control(context.control().clone());
    if let Some(bits) = args.bits {
        forger = forger.bits(bits);
    }
    if let Some(seed) = args.seed {
        forger = forger.seed(*seed);
    }
    // The table begins with its first row, so that a refusal prints no header.
    let (mut output, mut table) = (Some(context.output()?), None);
    forger.each(|forgery| {
        if let Some(output) = output.take() {
            let columns = [Heading::big("n"), Heading::list("factors")];
            table = Some(TableWriter::on(output, format, columns)?);
        }
        let table = table.as_mut().expect("the first row has begun it");
        let primes = Vec::from_iter(
            forgery
                .factors()
                .into_iter()
                .map(|p| unboxed(p).to_string()),
        );
        table.row(&[
            Cell::Shown(&unboxed(forgery.n())),
            Cell::Text(&primes.join(" ")),
        ])?;
        table.flush().map_err(Failure::from)
    })?;
    table.map(TableWriter::finish).transpose()?;
    Ok(Outcome::Done)
}

fn hash(args: HashArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(None)?;
    let mut output = context.output()?;
    let search = match args.buckets {
        0 => HashSearch::below(args.below),
        buckets => HashSearch::new(args.below, buckets),
    };
    let search = search
        .with(args.with.into_iter().flat_map(|bases| bases.0))
        .max_base(args.max_base)
        .control(context.control().clone());
    let found = match &args.input {
        Some(path) => with_words(path, context, |list| search.run_on(list))?,
        None => search.run(),
    };
    let test = match found {
        Err(Error::Exhausted(why)) => {
            context.say(why);
            return Ok(Outcome::Negative);
        }
        other => other?,
    };
    match format {
        Format::C => output.write_all(test.to_c().as_bytes())?,
        Format::Rust => output.write_all(test.to_rust().as_bytes())?,
        _ => {
            let columns = [Heading::small("bucket"), Heading::small("base")];
            let mut table = TableWriter::on(output, format, columns)?;
            for (bucket, &base) in test.table().iter().enumerate() {
                table.row(&[bucket.into(), base.into()])?;
            }
            output = table.end()?;
        }
    }
    output.finish()?;
    Ok(Outcome::Done)
}
