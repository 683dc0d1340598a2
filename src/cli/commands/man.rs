//! `korselt man`: one manual page for all commands, made from the same definitions as the help.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

use crate::cli::write::Format;
use crate::cli::{Context, Failure, Outcome};

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  korselt man -o korselt.1 && man ./korselt.1")]
pub(crate) struct ManArgs {}

pub(super) fn run(korselt: Command, context: &Context) -> Result<Outcome, Failure> {
    context.format(Some(Format::Plain))?;
    let mut output = context.output()?;
    context.computes_nothing("a manual page");
    let man = Man::new(korselt.clone());
    man.render_title(&mut output)?;
    man.render_name_section(&mut output)?;
    write_command(&mut output, "korselt", korselt)?;
    output.finish()?;
    Ok(Outcome::Done)
}

/// Writes a section for `command`, and one for each below it. Left to itself, clap_mangen would
/// refer to a page for each, which `cargo install` could not put in place.
fn write_command(out: &mut impl Write, name: &str, command: Command) -> io::Result<()> {
    let man = Man::new(command.clone().bin_name(name).disable_help_flag(true));
    let mut roff = Vec::new();
    man.render_synopsis_section(&mut roff)?;
    man.render_description_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    writeln!(roff, ".nf")?;
    man.render_extra_section(&mut roff)?;
    writeln!(roff, ".fi")?;

    let title = name.strip_prefix("korselt ").unwrap_or("synopsis");
    writeln!(out, ".SH {}", title.to_uppercase())?;
    for line in String::from_utf8_lossy(&roff).lines() {
        writeln!(
            out,
            "{}",
            if line.starts_with(".SH") { ".PP" } else { line }
        )?;
    }
    for below in command.get_subcommands() {
        write_command(out, &format!("{name} {}", below.get_name()), below.clone())?;
    }
    Ok(())
}
