//! `korselt census`: counts, a list or a report, computed at once or in a run directory.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::census::{Census, Column, Combination, Kind, Method, Query, Residues, Steps};
use crate::cli::present::{Stop, View, counts};
use crate::cli::read::number;
use crate::cli::store::{Directory, Shard};
use crate::cli::write::{Format, quote};
use crate::cli::{Context, Failure, Outcome, args};
use crate::criteria::LucasPair;
use crate::error::{Error, Result};

const AFTER_HELP: &str = "\
Examples:
  korselt census 1e9
  korselt census 1e6 --bases 2,3 --joint --kinds strong --list
  korselt census 1e9 --kinds lucas,frobenius --lucas 1,-1
  korselt census 1e15 --kinds fermat+lucas --lucas 1,-1 --mod 5:2,3
  korselt census 1e10 --bases 2..10 -o report.html
  korselt census 1e15 --dir run --shard 3/64";

/// Count or list pseudoprimes and Carmichael numbers
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct CensusArgs {
    /// The last number to look at, at most 2^96
    #[arg(value_parser = args::bound)]
    bound: u128,
    /// The first number to look at
    #[arg(long, value_name = "LOW", default_value = "1", value_parser = args::bound)]
    from: u128,
    /// Bases, each counted on its own: 2,3,5 or 2..10 [default: 2]
    #[arg(long, value_name = "LIST", value_parser = args::bases)]
    bases: Option<args::BaseList>,
    /// Count the numbers that pass all the bases
    #[arg(long)]
    joint: bool,
    /// The parameters for lucas, strong-lucas and frobenius, in place of Selfridge's: 1,-1 is Fibonacci's
    #[arg(long, value_name = "P,Q", allow_hyphen_values = true, value_parser = args::lucas)]
    lucas: Option<LucasPair>,
    /// What to count; A+B is the numbers of both kinds
    ///
    /// The kinds are fermat, euler, strong, weak, carmichael, lucas, strong-lucas, extra-strong-lucas,
    /// almost-extra-strong-lucas, frobenius, lucas-carmichael, bpsw and prime.
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(default_value = "fermat,euler,strong,carmichael")]
    #[arg(value_parser = KindParser, hide_possible_values = true)]
    kinds: Vec<Combination>,
    /// Keep the numbers in these classes mod M: 5:2,3
    #[arg(long = "mod", value_name = "M:R,...", value_parser = args::residues)]
    residues: Option<Residues>,
    /// Leave out even numbers, as most papers do
    #[arg(long)]
    odd: bool,
    /// Keep the numbers with exactly K prime factors, counted with multiplicity
    #[arg(long, value_name = "K", value_parser = args::within(1_u32, 64))]
    factors: Option<u32>,
    /// Also give the counts at each power of this number [default: 10]
    #[arg(long, value_parser = named(Steps::ALL, Steps::name))]
    steps: Option<Steps>,
    /// List the numbers with their factors, instead of counting them
    #[arg(long)]
    list: bool,
    /// How to search; the result is the same with each
    #[arg(long, default_value = "auto", value_parser = named(Method::ALL, Method::name))]
    method: Method,
    /// Save the work and the result in DIR; the same command resumes the run
    #[arg(long, value_hint = ValueHint::DirPath)]
    dir: Option<PathBuf>,
    /// Do only shard I of N, from 1; `korselt merge DIR` then gives the result
    #[arg(long, value_name = "I/N", requires = "dir", value_parser = shard)]
    shard: Option<Shard>,
}

/// The parser of one of `all`, by its name.
fn named<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync,
{
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).map(move |text| {
        let found = all
            .iter()
            .find(|&&value| name(value).eq_ignore_ascii_case(&text));
        *found.expect("only these names get through")
    })
}

/// Parses a combination, and offers the kinds to a shell's completion.
#[derive(Clone)]
struct KindParser;

impl TypedValueParser for KindParser {
    type Value = Combination;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        text: &std::ffi::OsStr,
    ) -> Result<Combination, clap::Error> {
        str::parse::<Combination>.parse_ref(command, argument, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue>>> {
        Some(Box::new(Kind::ALL.iter().map(|kind| kind.name().into())))
    }
}

fn shard(text: &str) -> Result<Shard> {
    let no_shard = || {
        Error::invalid(format!(
            "{} is no shard: write I/N, with I from 1 to N",
            quote(text.trim())
        ))
    };
    let (index, of) = text.split_once('/').ok_or_else(no_shard)?;
    let of = number::parse_within(of, 1, Shard::MAX)?;
    let index = number::parse_within(index, 0, u32::MAX).map_err(|_| no_shard())?;
    Shard::new(index, of).ok_or_else(no_shard)
}

pub(super) fn run(args: CensusArgs, context: &Context) -> Result<Outcome, Failure> {
    let view = view_of(&args, context)?;
    let census = census_of(&args);
    note_idle_options(&args, census.query(), view, context);
    let plan = || {
        let plan = census.plan()?;
        let is_idle = args.method != Method::Auto && plan.units() > 0 && !plan.uses(args.method);
        context.no_effect(
            "--method",
            is_idle,
            "the primes are counted without a search",
        );
        Ok(plan)
    };
    let open = |path| {
        Directory::open_or_start(path, (census.query(), args.method), plan, context.control())
    };
    match (args.dir.as_deref(), args.shard) {
        (Some(path), Some(shard)) => {
            let directory = open(path)?;
            resumable(path, context, || {
                directory.run_shard(shard, context.control())
            })?;
            if !context.is_quiet() {
                let path = shell_path(path);
                context.say(format_args!(
                    "shard {shard} is done; once all are: korselt merge {path}"
                ));
            }
        }
        (Some(path), None) => {
            if context
                .path()
                .is_some_and(|output| output.parent() == Some(path))
            {
                // If this fails, so does opening the output.
                let _ = std::fs::create_dir_all(path);
            }
            let output = context.output()?;
            let directory = open(path)?;
            let finished = resumable(path, context, || directory.complete(context.control()))?;
            finished.show(directory.query(), view, output)?;
        }
        (None, _) => view.compute(&plan()?, context.output()?, context.control())?,
    }
    Ok(Outcome::Done)
}

fn census_of(args: &CensusArgs) -> Census {
    let census = Census::up_to(args.bound)
        .from(args.from)
        .bases(args.bases.as_ref().map_or(vec![2], |list| list.0.clone()))
        .joint(args.joint)
        .combinations(args.kinds.iter().copied())
        .odd(args.odd)
        .steps(args.steps.unwrap_or_default())
        .method(args.method);
    let census = args
        .lucas
        .into_iter()
        .fold(census, |census, pair| census.lucas(pair.p, pair.q));
    let census = (args.residues.iter()).fold(census, |census, kept| {
        census.modulo(kept.modulus, kept.classes.clone())
    });
    args.factors.into_iter().fold(census, Census::factors)
}

fn view_of(args: &CensusArgs, context: &Context) -> Result<View, Failure> {
    if args.list && args.kinds.contains(&Kind::Prime.into()) {
        return Err(Failure::new(
            "the kind prime has counts only: `korselt primes` lists the primes",
        ));
    }
    if args.shard.is_some() && context.path().is_some() {
        return Err(Failure::new(
            "a shard has no result for --output: give it to `korselt merge`",
        ));
    }
    // Counts are no b-file, whatever the name of the output.
    let for_counts = context.format_among(counts::FORMATS, None);
    if let Ok(format) = for_counts
        && !args.list
        && format != Format::Html
    {
        return Ok(View::Counts(format));
    }
    match context.format(None)? {
        Format::Bfile if !args.list => Err(Failure::new("the format bfile needs --list")),
        Format::Html if args.list => Err(Failure::new(
            "an HTML report holds counts and no list: leave out --list, or use --dir for both",
        )),
        Format::Html => Ok(View::Report),
        format => Ok(View::List(format)),
    }
}

fn note_idle_options(args: &CensusArgs, query: &Query, view: View, context: &Context) {
    let no_base = "none of these kinds takes a base";
    let hint = if query.kinds.len() > 1 {
        "; for the numbers of several kinds at once, join the kinds by +"
    } else {
        ""
    };
    if query.kinds.iter().any(|kind| kind.has_bases()) {
        context.no_effect(
            "--joint",
            args.joint && query.bases.len() == 1,
            format_args!("there is only one base{hint}"),
        );
    } else {
        context.no_effect("--bases", args.bases.is_some(), no_base);
        context.no_effect("--joint", args.joint, format_args!("{no_base}{hint}"));
    }
    let is_all_odd = !query.columns().iter().any(Column::may_be_even);
    context.no_effect(
        "--odd",
        args.odd && is_all_odd,
        "all these numbers are odd anyway",
    );
    // A run's directory gets the counts as well as the list.
    let has_counts = !args.list || args.dir.is_some();
    context.no_effect(
        "--steps",
        args.steps.is_some() && !has_counts,
        "a list has no counts",
    );
    if args.shard.is_some() {
        let reason = "a shard prints no result, and the merged run has both counts and list";
        context.no_effect("--list", args.list, reason);
        context.no_effect("--format", context.has_format(), reason);
    } else if matches!(view, View::List(Format::Bfile)) && args.from > 4 {
        context.note_index_from(args.from);
    }
}

/// Does `work` so that a signal lets it save, and says how to go on after one.
fn resumable<T>(
    path: &Path,
    context: &Context,
    work: impl FnOnce() -> Result<T, Stop>,
) -> Result<T, Stop> {
    let outcome = context.cancelling_on_signal(work);
    if !context.control().is_cancelled() {
        return outcome;
    }
    if let Err(Stop::Io(error)) = outcome {
        context.say(format_args!("error: {error}"));
    }
    let words = (context.line().iter()).map(|word| shell_word(&word.to_string_lossy()));
    let command = words.collect::<Vec<_>>().join(" ");
    context.say(format_args!(
        "stopped; the finished work is saved in '{}'. To resume:",
        path.display()
    ));
    context.say(format_args!("  {command}"));
    Err(Error::Cancelled.into())
}

/// `path` as an argument that can be pasted into a shell.
pub(super) fn shell_path(path: &Path) -> String {
    let path = path.to_string_lossy();
    shell_word(&format!(
        "{}{path}",
        if path.starts_with('-') { "./" } else { "" }
    ))
}

fn shell_word(word: &str) -> String {
    let quoted = shlex::try_quote(word).expect("no argument holds a NUL");
    quoted.into_owned()
}
