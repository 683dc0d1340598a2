//! `korselt completions`: a completion script for a shell.

use std::io::Write;

use crate::cli::write::Format;
use crate::cli::{Context, Failure, Outcome};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  korselt completions bash -o korselt.bash && source korselt.bash"
)]
pub(crate) struct CompletionsArgs {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub(super) fn run(
    args: CompletionsArgs,
    mut korselt: clap::Command,
    context: &Context,
) -> Result<Outcome, Failure> {
    context.format(Some(Format::Plain))?;
    let mut output = context.output()?;
    context.computes_nothing("a completion script");
    // The generator panics on a write error, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut korselt, "korselt", &mut script);
    output.write_all(&script)?;
    output.finish()?;
    Ok(Outcome::Done)
}
