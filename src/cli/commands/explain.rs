//! `korselt explain`: a page on how one number fares in the tests.

use std::io::Write;

use dashu_int::IBig;

use crate::arith::boxed;
use crate::cli::write::Format;
use crate::cli::{Context, Failure, Outcome, args};
use crate::criteria::LucasPair;

/// Show step by step which tests a number fools, and why
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  korselt explain 561\n  korselt explain 63 --bases 2,8")]
pub(crate) struct ExplainArgs {
    /// The number
    #[arg(value_parser = args::integer)]
    n: IBig,
    /// The bases to follow
    #[arg(long, value_name = "LIST", default_value = "2", value_parser = args::bases)]
    bases: args::BaseList,
    /// The parameters of the Lucas tests, in place of Selfridge's
    #[arg(long, value_name = "P,Q", allow_hyphen_values = true, value_parser = args::lucas)]
    lucas: Option<LucasPair>,
}

pub(super) fn run(args: ExplainArgs, context: &Context) -> Result<Outcome, Failure> {
    context.format(Some(Format::Plain))?;
    let mut output = context.output()?;
    let lucas = args.lucas.map(|pair| (pair.p, pair.q));
    let page = match args.n.as_ubig() {
        Some(n) => crate::explain(boxed(n), &args.bases.0, lucas, context.control())?,
        None => format!(
            "n = {} is below 2, so it is neither prime nor composite.\n",
            args.n
        ),
    };
    output.write_all(page.as_bytes())?;
    output.finish()?;
    Ok(Outcome::Done)
}
