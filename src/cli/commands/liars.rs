//! `korselt liars`: the bases to which a composite passes each test.

use std::io::Write;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use dashu_int::{IBig, UBig};

use crate::arith::{boxed, unboxed};
use crate::cli::write::{Cell, Format, Heading, TableWriter};
use crate::cli::{Context, Failure, Outcome, args};
use crate::{Criterion, Liars};

/// Count or list the bases that call an odd composite prime
///
/// The bases run from 1 to N - 1, and phi of them are coprime to N. The counts come from Monier's
/// formulas, so N has to be factored.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  korselt liars 561\n  korselt liars 561 --list strong")]
pub(crate) struct LiarsArgs {
    /// An odd composite
    #[arg(value_parser = args::integer)]
    n: IBig,
    /// Print the liars for this test, one a line
    #[arg(long, value_name = "TEST", value_parser = criterion())]
    list: Option<Criterion>,
}

fn criterion() -> impl TypedValueParser<Value = Criterion> {
    PossibleValuesParser::new(Criterion::ALL.iter().map(|test| test.name()))
        .try_map(|name| name.parse())
}

pub(super) fn run(args: LiarsArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(Format::TABULAR, args.list.map(|_| Format::Plain))?;
    let output = context.output()?;
    let liars = Liars::new(
        boxed(args.n.as_ubig().unwrap_or(&UBig::ZERO)),
        context.control(),
    )?;
    if let Some(criterion) = args.list {
        let mut table = TableWriter::on(output, format, [Heading::big("base")])?;
        liars.each(criterion, context.control(), |bases| {
            bases
                .iter()
                .try_for_each(|base| table.row(&[Cell::Shown(base)]))?;
            table.flush().map_err(Failure::from)
        })?;
        table.finish()?;
        return Ok(Outcome::Done);
    }
    let phi = unboxed(liars.phi());
    let counts = [Criterion::Fermat, Criterion::Euler, Criterion::Strong]
        .map(|test| unboxed(liars.count(test)));
    let [fermat, euler, strong] = &counts;
    let columns = ["n", "phi", "fermat", "euler", "strong"].map(Heading::big);
    let mut table = TableWriter::on(output, format, columns)?;
    let values: [&dyn std::fmt::Display; 5] = [&args.n, &phi, fermat, euler, strong];
    table.row(&values.map(Cell::Shown))?;
    let mut output = table.end()?;
    if format == Format::Table {
        writeln!(output, "\nShare of the phi bases that lie:")?;
        for (test, count, bound) in [
            (
                "fermat",
                fermat,
                "at most 1/2, but all for a Carmichael number",
            ),
            ("euler", euler, "at most 1/2"),
            ("strong", strong, "at most 1/4, but 1/3 for 9"),
        ] {
            writeln!(
                output,
                "  {test:<6}  {:>7}  ({bound})",
                percent(count, &phi)
            )?;
        }
    }
    output.finish()?;
    Ok(Outcome::Done)
}

/// A share above 0, to two decimals.
fn percent(part: &UBig, whole: &UBig) -> String {
    let hundredths = (part * 20_000u32 / whole + 1u8) / 2u8;
    if hundredths.is_zero() {
        return "<0.01%".to_owned();
    }
    format!("{}.{:02}%", &hundredths / 100u8, &hundredths % 100u8)
}
