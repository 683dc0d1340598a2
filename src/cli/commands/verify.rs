//! `korselt verify`: a verdict on each certificate of primality.

use std::path::PathBuf;

use clap::ValueHint;

use crate::cli::write::{Cell, Heading};
use crate::cli::{Context, Failure, Outcome};
use crate::{Certificate, Validity};

/// Check certificates of primality
///
/// They may come from korselt, PARI/GP, Math::Prime::Util or Primo. The verdict is prime or invalid,
/// and the reason names the step and the condition that fail. An invalid certificate says nothing
/// about its number, and makes the exit status 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt verify proof.txt
  korselt prove 2^127-1 | korselt verify")]
pub(crate) struct VerifyProofArgs {
    /// Files with any count of certificates; - is standard input [default: standard input]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

pub(super) fn run(args: VerifyProofArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(None)?;
    let columns = [
        Heading::big("n"),
        Heading::text("verdict"),
        Heading::text("reason"),
    ];
    let mut table = context.table(format, columns)?;
    let files = if args.files.is_empty() {
        vec!["-".into()]
    } else {
        args.files
    };
    let (mut has_bad_input, mut has_invalid) = (false, false);
    for path in &files {
        let mut report = |failure: Failure| {
            failure.report();
            has_bad_input = true;
        };
        let opened = context
            .input(Some(path))
            .and_then(|file| Ok(file.into_lines()?));
        let Ok((name, lines)) = opened.map_err(&mut report) else {
            continue;
        };
        // The reader's errors name the file themselves, and end it.
        let mut unreadable = None;
        let lines = lines.map_while(|line| line.map_err(|error| unreadable = Some(error)).ok());
        for certificate in Certificate::parse_lines(lines) {
            let named = |error| report(Failure::new(format!("{name}: {error}")));
            let Ok(certificate) = certificate.map_err(named) else {
                continue;
            };
            let validity = certificate.verify(context.control())?;
            let (verdict, reason) = match &validity {
                Validity::Prime => ("prime", Cell::Empty),
                Validity::Invalid(reason) => ("invalid", Cell::Text(reason)),
            };
            has_invalid |= validity != Validity::Prime;
            table.row(&[Cell::Shown(certificate.number()), verdict.into(), reason])?;
            table.flush()?;
        }
        unreadable
            .into_iter()
            .for_each(|error| report(error.into()));
    }
    table.finish()?;
    Ok(match (has_bad_input, has_invalid) {
        (true, _) => Outcome::BadInput,
        (_, true) => Outcome::Negative,
        _ => Outcome::Done,
    })
}
