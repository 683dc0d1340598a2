//! `korselt liars`: the bases to which a composite passes each test.

use std::io::{self, Write};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use dashu_int::{IBig, UBig};

use crate::arith::{boxed, unboxed};
use crate::cli::answers::{Input, Question};
use crate::cli::write::{Cell, Format, Heading, Output, TableWriter};
use crate::cli::{Context, Failure, Outcome};
use crate::error::Result;
use crate::{Control, Criterion, Liars};

/// Count or list the bases that call an odd composite prime
///
/// The bases run from 1 to N - 1, and phi of them are coprime to N. The counts come from Monier's
/// formulas, so N has to be factored.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  korselt liars 341 561 2047\n  korselt liars 561 --list strong"
)]
pub(crate) struct LiarsArgs {
    #[command(flatten)]
    input: Input,
    /// Print the liars of one number for this test, one a line
    #[arg(long, value_name = "TEST", value_parser = criterion())]
    list: Option<Criterion>,
}

fn criterion() -> impl TypedValueParser<Value = Criterion> {
    PossibleValuesParser::new(Criterion::ALL.iter().map(|test| test.name()))
        .try_map(|name| name.parse())
}

pub(super) fn run(args: LiarsArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(args.list.map(|_| Format::Plain))?;
    let question = Counts(context.control());
    let columns = ["n", "phi", "fermat", "euler", "strong"].map(Heading::big);
    let n = match (args.input.only_argument(), args.list) {
        (Some(n), _) => n,
        (None, None) => return args.input.answer(&question, format, columns, context),
        (None, Some(_)) => return Err(Failure::new("--list takes one number, as an argument")),
    };
    let output = context.output()?;
    if let Some(criterion) = args.list {
        let liars = question.liars(n)?;
        let mut table = TableWriter::on(output, format, [Heading::big("base")])?;
        liars.each(criterion, context.control(), &mut |bases| {
            bases
                .iter()
                .try_for_each(|base| table.row(&[Cell::Shown(base)]))?;
            table.flush().map_err(Failure::from)
        })?;
        table.finish()?;
        return Ok(Outcome::Done);
    }
    let counts = question.answer(n)?;
    let [phi, fermat, euler, strong] = &counts;
    let mut table = TableWriter::on(output, format, columns)?;
    question.write(n, &counts, &mut table)?;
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
            writeln!(output, "  {test:<6}  {:>7}  ({bound})", percent(count, phi))?;
        }
    }
    output.finish()?;
    Ok(Outcome::Done)
}

struct Counts<'a>(&'a Control);

impl Counts<'_> {
    fn liars(&self, n: &IBig) -> Result<Liars> {
        Liars::new(boxed(n.as_ubig().unwrap_or(&UBig::ZERO)), self.0)
    }
}

impl Question for Counts<'_> {
    /// phi, and the liars of each test.
    type Answer = [UBig; 4];

    fn run_length(&self, words: usize) -> usize {
        if words == 1 { 64 } else { 1 }
    }

    fn answer(&self, n: &IBig) -> Result<[UBig; 4]> {
        let liars = self.liars(n)?;
        let [fermat, euler, strong] =
            [Criterion::Fermat, Criterion::Euler, Criterion::Strong].map(|test| liars.count(test));
        Ok([liars.phi(), fermat, euler, strong].map(unboxed))
    }

    fn write(
        &self,
        n: &IBig,
        counts: &[UBig; 4],
        table: &mut TableWriter<Output>,
    ) -> io::Result<()> {
        let [phi, fermat, euler, strong] = counts.each_ref().map(|count| Cell::Shown(count));
        table.row(&[Cell::Shown(n), phi, fermat, euler, strong])
    }
}

/// A share above 0, to two decimals.
fn percent(part: &UBig, whole: &UBig) -> String {
    let hundredths = (part * 20_000u32 / whole + 1u8) / 2u8;
    if hundredths.is_zero() {
        return "<0.01%".to_owned();
    }
    format!("{}.{:02}%", &hundredths / 100u8, &hundredths % 100u8)
}
