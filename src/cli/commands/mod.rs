//! The commands, one to a file. Each has a struct of arguments, which holds its help, and a `run`.

mod audit;
mod bases;
mod census;
mod completions;
mod dh;
mod explain;
mod factor;
mod generate;
mod liars;
mod man;
mod merge;
mod modular;
mod nearest;
mod primes;
mod prove;
mod rsa;
mod tables;
mod test;
mod verify;

use clap::{CommandFactory, Parser};

use super::options::Options;
use super::{Context, Failure, Outcome};

const AFTER_HELP: &str = "\
`korselt help COMMAND` gives a command's own options, with examples.

Numbers may be written 1000000, 1_000_000, 1e6, 0xF4240 or as expressions such
as 2^64-59. Ranges include both ends.

Exit status: 0 done; 1 a check came out negative; 2 bad usage, bad input or an
I/O error.

Examples:
  korselt census 1e9
  korselt bases verify 2,7,61
  korselt test 341 2^127-1
  korselt generate --bits 2048";

#[derive(Parser)]
#[command(name = "korselt", bin_name = "korselt", version, about, after_help = AFTER_HELP)]
#[command(max_term_width = 100)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
    #[command(flatten)]
    pub(super) options: Options,
}

// Each has its place in a group of `overview.rs` too.
#[derive(clap::Subcommand)]
pub(super) enum Command {
    Census(census::CensusArgs),
    Merge(merge::MergeArgs),
    Primes(primes::PrimesArgs),
    /// Find the least prime above each number
    #[command(after_help = "Example:\n  korselt next 100 2^64 10^100")]
    Next(nearest::NearestArgs),
    /// Find the greatest prime below each number
    #[command(after_help = "Example:\n  korselt prev 100 2^64 10^100")]
    Prev(nearest::NearestArgs),
    Generate(generate::GenerateArgs),
    Rsa(rsa::RsaArgs),
    Dh(dh::DhArgs),
    Bases(bases::BasesArgs),
    Tables(tables::TablesArgs),
    Test(test::TestArgs),
    Audit(audit::AuditArgs),
    Prove(prove::ProveArgs),
    Verify(verify::VerifyProofArgs),
    Explain(explain::ExplainArgs),
    Liars(liars::LiarsArgs),
    Factor(factor::FactorArgs),
    Order(modular::Order),
    Jacobi(modular::Jacobi),
    Sqrt(modular::Sqrt),
    Completions(completions::CompletionsArgs),
    Man(man::ManArgs),
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Outcome, Failure> {
        match self {
            Self::Census(args) => census::run(args, context),
            Self::Merge(args) => merge::run(args, context),
            Self::Primes(args) => primes::run(args, context),
            Self::Next(args) => nearest::next(args, context),
            Self::Prev(args) => nearest::previous(args, context),
            Self::Generate(args) => generate::run(args, context),
            Self::Rsa(args) => rsa::run(args, context),
            Self::Dh(args) => dh::run(args, context),
            Self::Bases(args) => bases::run(args, context),
            Self::Tables(args) => tables::run(args, context),
            Self::Test(args) => test::run(args, context),
            Self::Audit(args) => audit::run(args, context),
            Self::Prove(args) => prove::run(args, context),
            Self::Verify(args) => verify::run(args, context),
            Self::Explain(args) => explain::run(args, context),
            Self::Liars(args) => liars::run(args, context),
            Self::Factor(args) => factor::run(args, context),
            Self::Order(args) => modular::order(args, context),
            Self::Jacobi(args) => modular::jacobi(args, context),
            Self::Sqrt(args) => modular::sqrt(args, context),
            Self::Completions(args) => completions::run(args, described(), context),
            Self::Man(_) => man::run(described(), context),
        }
    }
}

/// The command line's grammar, with all its help.
pub(super) fn described() -> clap::Command {
    super::overview::grouped(Cli::command())
}
