//! The command line: the options that every command takes, and how it is read.

use std::error::Error as _;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ErrorKind};
use clap::{Command, FromArgMatches, ValueHint};

use super::{Failure, args};
use crate::Backend;
use crate::cli::write::Format;

/// Well above any one machine's cores, and low enough that a slip of the finger harms nothing.
pub(super) const MAX_THREADS: usize = 1024;

// A wrapper script may repeat those that change no result. Any other repeat is refused.
#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct Options {
    /// Threads to use [default: the cores that this process may use]
    #[arg(long, global = true, value_name = "N", value_parser = args::within(1, MAX_THREADS))]
    #[arg(overrides_with = "threads")]
    pub(super) threads: Option<usize>,
    /// Kernels to use; the result is the same with each
    #[arg(long, global = true, value_name = "NAME", default_value = "auto", value_parser = backend())]
    #[arg(overrides_with = "backend")]
    pub(super) backend: Backend,
    /// Write the results to FILE, which appears whole or not at all
    #[arg(short, long, global = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) output: Option<PathBuf>,
    /// Output format [default: by the extension of FILE; else the command's own; else table on a
    /// terminal and csv in a pipe]
    #[arg(long, global = true, ignore_case = true, value_parser = args::format(&[]))]
    #[arg(overrides_with = "format")]
    pub(super) format: Option<Format>,
    /// Show no progress bar
    #[arg(short, long, global = true)]
    #[arg(overrides_with = "quiet")]
    pub(super) quiet: bool,
    /// Report the method, the back end and the time of each phase
    #[arg(short, long, global = true)]
    #[arg(overrides_with = "verbose")]
    pub(super) verbose: bool,
}

fn backend() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.map(Backend::name)).try_map(|name| name.parse())
}

/// Parses the arguments of a command that has the [`Options`] among its own. It also gives the names of
/// the subcommands, such as `bases hash`.
pub(super) fn read<P: FromArgMatches>(
    command: Command,
    arguments: &[OsString],
) -> Result<(P, String), Failure> {
    if (arguments.iter()).any(|word| word.to_string_lossy().contains("PRIVATE KEY-----")) {
        return Err(Failure::new(
            "an argument holds a private key, which no command takes",
        ));
    }
    let command =
        command
            .no_binary_name(true)
            .mut_args(|option| match option.get_id() == "output" {
                true => option.value_parser(only_once()),
                false => option,
            });
    let matches = command.try_get_matches_from(shield_negatives(arguments.iter().cloned()));
    matches
        .and_then(|matches| {
            let levels =
                std::iter::successors(matches.subcommand(), |(_, below)| below.subcommand());
            let path = Vec::from_iter(levels.map(|(name, _)| name)).join(" ");
            Ok((P::from_arg_matches(&matches)?, path))
        })
        .map_err(|error| {
            // Our parsers quote the text themselves, cut short and made printable.
            match (
                error.kind(),
                error.get(ContextKind::InvalidArg),
                error.source(),
            ) {
                (ErrorKind::ValueValidation, Some(argument), Some(cause)) => {
                    let argument = argument.to_string();
                    let name = argument.split(' ').next().unwrap_or_default();
                    Failure::new(format!(
                        "{}: {cause}",
                        name.trim_matches(['<', '>', '[', ']', '.'])
                    ))
                }
                _ => Failure::Usage(error),
            }
        })
}

/// The parser of a path that may be given once. clap itself sees no repeat in an option that stands
/// both before and after a command's name, and keeps the later value.
fn only_once() -> impl TypedValueParser<Value = PathBuf> {
    let is_given = Arc::new(AtomicBool::new(false));
    PathBufValueParser::new().try_map(move |path| match is_given.swap(true, Ordering::Relaxed) {
        true => Err("it cannot be used multiple times, as a command writes one file"),
        false => Ok(path),
    })
}

/// Puts a space before each negative number. clap can be told to accept `-7`, but it would still
/// take `-2^31` and `-0xFF` for options. No option starts with a digit or a bracket.
fn shield_negatives(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    const BEFORE_NAMES: [&str; 7] = [
        "-o", "--output", "--input", "--table", "--dir", "--column", "--",
    ];
    let mut shielded: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_name = shielded
            .last()
            .is_some_and(|last| BEFORE_NAMES.iter().any(|option| last == option))
            || shielded
                .iter()
                .skip_while(|word| *word != "audit")
                .any(|word| word == "--");
        shielded.push(match argument.as_encoded_bytes() {
            [b'-', b'0'..=b'9' | b'(', ..] if !is_name => {
                [" ".into(), argument].into_iter().collect()
            }
            _ => argument,
        });
    }
    shielded
}
