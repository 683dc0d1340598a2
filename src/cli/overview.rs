//! The list of commands in `korselt --help`. clap has headings for options, but none for commands.

use std::fmt::Write;

use clap::Command;
use clap::builder::StyledStr;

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
    korselt.help_template(page)
}
