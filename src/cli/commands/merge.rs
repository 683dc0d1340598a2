//! `korselt merge`: the result of a sharded run, or the commands that it still waits for.

use std::path::{Path, PathBuf};

use clap::ValueHint;

use super::census::shell_path;
use crate::cli::present::{Parameters, View};
use crate::cli::store::{Directory, Gap, Shard};
use crate::cli::write::Format;
use crate::cli::{Context, Failure, Outcome};

/// How many shards get a command of their own. The first line names them all.
const SHOWN: usize = 100;

/// Check the shards of a census, and write and print its results
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  korselt census 1e10 --dir run --shard 1/2
  korselt census 1e10 --dir run --shard 2/2
  korselt merge run")]
pub(crate) struct MergeArgs {
    /// The directory of the run
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
}

pub(super) fn run(args: MergeArgs, context: &Context) -> Result<Outcome, Failure> {
    let view = match context.format(None)? {
        Format::Html => View::Report,
        format => View::Counts(format),
    };
    let directory = Directory::open(&args.dir)?;
    let output = context.output()?;
    match context.cancelling_on_signal(|| directory.merge(context.control()))? {
        Ok(finished) => {
            finished.show(directory.query(), view, output)?;
            Ok(Outcome::Done)
        }
        Err(gaps) => {
            for line in describe(&gaps, directory.parameters(), &args.dir) {
                context.say(line);
            }
            Ok(Outcome::BadInput)
        }
    }
}

fn describe(gaps: &[Gap], parameters: &Parameters, path: &Path) -> Vec<String> {
    let command = format!("{} --dir {}", parameters.command(), shell_path(path));
    let incomplete = format!("error: the run in '{}' is not complete", path.display());
    let mut lines = vec![match gaps {
        []
        | [
            Gap {
                shard: Shard::WHOLE,
                ..
            },
        ] => format!("{incomplete}, and no shard has saved the rest"),
        [gap] => format!("{incomplete}: it needs shard {}", gap.shard),
        [gap, ..] => format!(
            "{incomplete}: it needs shards {} of {}",
            ranges(gaps),
            gap.shard.of()
        ),
    }];
    for &Gap {
        shard,
        fault,
        missing,
        units,
    } in gaps.iter().take(SHOWN)
    {
        let (name, option) = match shard {
            Shard::WHOLE => ("its journal".to_owned(), String::new()),
            _ => (format!("shard {shard}"), format!(" --shard {shard}")),
        };
        lines.push(format!(
            "{name} {fault}, and lacks {missing} of its {units} units. To redo them:"
        ));
        lines.push(format!("  {command}{option}"));
    }
    if gaps.len() > SHOWN {
        lines.push(format!("and likewise {} more", gaps.len() - SHOWN));
    }
    lines
}

/// The shards as `sbatch --array` takes them: `1,4-7`.
fn ranges(gaps: &[Gap]) -> String {
    let runs = gaps.chunk_by(|a, b| a.shard.index() + 1 == b.shard.index());
    let shown = runs.map(|run| match run {
        [first, .., last] => format!("{}-{}", first.shard.index(), last.shard.index()),
        _ => run[0].shard.index().to_string(),
    });
    shown.collect::<Vec<_>>().join(",")
}
