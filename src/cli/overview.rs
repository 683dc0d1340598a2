//! What the help says beyond clap's own: the commands by group, and the formats of each.

use std::fmt::Write;

use clap::builder::StyledStr;
use clap::{Arg, Command};

use super::args;
use super::write::Format;

const GROUPS: [(&str, &[&str]); 5] = [
    (
        "Pseudoprimes",
        &["census", "merge", "tables", "bases", "explain", "liars"],
    ),
    (
        "Primes",
        &["primes", "next", "prev", "generate", "rsa", "dh"],
    ),
    ("Tests and proofs", &["test", "audit", "prove", "verify"]),
    ("Arithmetic", &["factor", "order", "jacobi", "sqrt"]),
    ("Setting up", &["completions", "man"]),
];

/// The formats that a command writes, with one option or another.
pub(super) fn formats(path: &str) -> Vec<Format> {
    use Format::*;

    let tabular_and = |more: &[Format]| [Format::TABULAR, more].concat();
    match path {
        "census" => tabular_and(&[Bfile, Html]),
        "merge" => tabular_and(&[Html]),
        "primes" => tabular_and(&[Bfile]),
        "bases hash" => tabular_and(&[C, Rust]),
        "rsa" => vec![Pem],
        "dh" => vec![Pem, Moduli],
        "prove" => vec![Mpu, Pari],
        "explain" | "completions" | "man" => vec![Plain],
        _ => tabular_and(&[]),
    }
}

/// Gives each command below this one its own copy of `--format`, which hides the global one.
fn with_formats(command: Command, path: &str, option: &Arg) -> Command {
    command.mut_subcommands(|below| {
        let path = format!("{path} {}", below.get_name());
        let own = option
            .clone()
            .value_parser(args::format(&formats(path.trim())));
        with_formats(below.arg(own), &path, option)
    })
}

/// Gives `korselt` a help that lists its commands by group.
pub(super) fn grouped(korselt: Command) -> Command {
    let styles = korselt.get_styles();
    let (header, literal) = (styles.get_header(), styles.get_literal());
    let mut page = StyledStr::from("{about-with-newline}\n{usage-heading} {usage}\n");
    // Writing to a string does not fail.
    for (heading, names) in GROUPS {
        let _ = writeln!(page, "\n{header}{heading}:{header:#}");
        for name in names {
            let about = korselt.find_subcommand(name).and_then(Command::get_about);
            let about = about.cloned().unwrap_or_default();
            let _ = writeln!(page, "  {literal}{name:13}{literal:#}{about}");
        }
    }
    let _ = write!(
        page,
        "\n{header}Options:{header:#}\n{{options}}{{after-help}}"
    );
    let option = korselt
        .get_arguments()
        .find(|option| option.get_id() == "format");
    let option = option.expect("every command takes --format").clone();
    with_formats(korselt, "", &option).help_template(page)
}
