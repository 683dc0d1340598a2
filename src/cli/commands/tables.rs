//! `korselt tables`: recompute published figures, or a user's.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::ValueHint;

use crate::cli::published::{self, CitedClaim, Finding, Status};
use crate::cli::write::{Cell, Format, Heading};
use crate::cli::{Context, Failure, Outcome, args};

/// Recompute published counts and base sets, or a table of your own
#[derive(clap::Args)]
#[command(after_help = "\
A table of your own is a CSV file with one of these two headers:
  kind,bases,bound,count     and, if you like, odd, factors and source
  bases,first_failure        or safe_below, or both
What census and bases write is such a table.

Examples:
  korselt tables --list
  korselt tables psw jaeschke
  korselt tables pinch --max 1e14
  korselt tables --input mine.csv")]
pub(crate) struct TablesArgs {
    /// The tables to recompute [default: all the published ones]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Skip the figures beyond BOUND [default: 1e12, but 1e11 for the Lucas tests and 1e17 for primes]
    #[arg(long, value_name = "BOUND", value_parser = args::bound)]
    max: Option<u128>,
    /// Name the tables, and compute nothing
    #[arg(long)]
    list: bool,
    /// Recompute the figures of FILE instead; - is standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with_all = ["names", "list"])]
    input: Option<PathBuf>,
}

pub(super) fn run(args: TablesArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(None)?;
    if args.list {
        let outcome = list(&args.names, format, context)?;
        context.no_effect("--max", args.max.is_some(), "--list recomputes nothing");
        context.computes_nothing("the list of tables");
        return Ok(outcome);
    }
    let rows = match &args.input {
        Some(path) => published::rows(context.input(Some(path))?, |note| context.note(note))?,
        None => built_in(&args.names, context)?,
    };
    let output = context.output()?;
    let claims: Vec<_> = rows.iter().map(|row| &row.claim).collect();
    let findings = published::check(&claims, args.max, context.control())?;

    published::print(&rows, &findings, output, format)?;
    if format != Format::Table && io::stderr().is_terminal() && !context.is_quiet() {
        context.say(published::tally(&findings));
    }
    for (row, found) in rows
        .iter()
        .zip(&findings)
        .filter(|_| format != Format::Table)
    {
        if let (Status::Disputed, Some(known)) = (found.status, found.erratum) {
            context.note(format_args!(
                "{} is disputed. {}",
                row.claim, known.evidence
            ));
        }
    }
    let is_mismatch = |found: &Finding| found.status == Status::Mismatch;
    Ok(if findings.iter().any(is_mismatch) {
        Outcome::Negative
    } else {
        Outcome::Done
    })
}

fn built_in(names: &[String], context: &Context) -> Result<Vec<CitedClaim>, Failure> {
    let tables = published::select(names)?;
    for table in tables.iter().filter(|table| !table.is_published) {
        context.say(format_args!(
            "warning: the figures of {} are not published ones: an earlier run of korselt gave them",
            table.name
        ));
    }
    Ok(tables.iter().flat_map(|table| table.rows.clone()).collect())
}

fn list(names: &[String], format: Format, context: &Context) -> Result<Outcome, Failure> {
    let tables = match names {
        [] => published::tables().iter().collect(),
        _ => published::select(names)?,
    };
    let columns = [
        Heading::text("table"),
        Heading::small("rows"),
        Heading::text("title"),
    ];
    let mut listing = context.table(format, columns)?;
    for table in tables {
        let rows = table.rows.len().into();
        listing.row(&[Cell::Text(&table.name), rows, Cell::Text(&table.title)])?;
    }
    listing.finish()?;
    Ok(Outcome::Done)
}
