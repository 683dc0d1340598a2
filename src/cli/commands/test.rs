//! `korselt test`: a verdict on each number.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::ValueHint;
use clap::builder::PossibleValuesParser;
use dashu_int::{IBig, UBig};
use zeroize::Zeroizing;

use crate::cli::answers::{Input, Question, number_cell, with_words};
use crate::cli::write::{Cell, Heading, Output, TableWriter, quote};
use crate::cli::{Context, Failure, Outcome, args};
use crate::criteria::LucasPair;
use crate::error::Result;
use crate::primality::MAX_ROUNDS;
use crate::{PrimalityTest, PseudoprimeTable, TestMethod, Verdict};

/// Say whether numbers are prime, by the best method or a named one
///
/// The verdict is prime (proved), probable-prime, composite or neither (below 2). A named method
/// does only what its name says, so it can be fooled.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt test 341 2^127-1
  korselt test 341 --method fermat --bases 2
  korselt test --input numbers.csv --check")]
pub(crate) struct TestArgs {
    #[command(flatten)]
    input: Input,
    /// The test; auto proves n below 3.3e24 and Mersenne and Proth numbers, and otherwise uses
    /// Baillie-PSW and random bases; strong is miller-rabin, and euler is solovay-strassen
    #[arg(long, value_name = "M", default_value = "auto", value_parser = method_names())]
    method: String,
    /// The bases for fermat, solovay-strassen, miller-rabin or auto, in place of random ones
    #[arg(long, value_name = "LIST", value_parser = args::bases)]
    bases: Option<args::BaseList>,
    /// The parameters for lucas, strong-lucas or frobenius, in place of Selfridge's
    #[arg(long, value_name = "P,Q", allow_hyphen_values = true, value_parser = args::lucas)]
    lucas: Option<LucasPair>,
    /// How many random bases to draw [default: 64]
    #[arg(long, value_name = "R", value_parser = args::within(1, MAX_ROUNDS))]
    rounds: Option<u32>,
    /// Draw the bases from this number below 2^256, and not from the operating system
    #[arg(long, value_name = "S", value_parser = args::seed)]
    seed: Option<Zeroizing<[u8; 32]>>,
    /// For the method table: the output of `korselt census BOUND --kinds fermat --list`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: Option<PathBuf>,
    /// Exit with status 1 unless each number is prime or probably so
    #[arg(long)]
    check: bool,
}

fn method_names() -> PossibleValuesParser {
    let names = TestMethod::PLAIN.map(|method| method.name());
    let aliases = TestMethod::PLAIN
        .into_iter()
        .filter_map(|method| method.alias());
    PossibleValuesParser::new(names.into_iter().chain(["table"]).chain(aliases))
}

pub(super) fn run(args: TestArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(None)?;
    let method = match (args.method.parse().ok(), &args.table) {
        (Some(method), None) => method,
        (None, Some(path)) => TestMethod::Table(read_table(path, context)?),
        (None, None) => {
            return Err(Failure::new(
                "the method table needs its list: give --table FILE",
            ));
        }
        (Some(_), Some(_)) => return Err(Failure::new("--table is only for --method table")),
    };
    context
        .control()
        .note(format_args!("method: {}", method.name()));
    let is_slow = matches!(method, TestMethod::Trial | TestMethod::Aks);
    let draws_bases = method.takes_bases() && args.bases.is_none();
    let has_bases = args.bases.is_some();
    let has_seed = args.seed.is_some();
    let mut test = PrimalityTest::new()
        .method(method)
        .control(context.control().clone());
    if let Some(args::BaseList(bases)) = args.bases {
        test = test.bases(bases);
    }
    if let Some(LucasPair { p, q }) = args.lucas {
        test = test.lucas(p, q);
    }
    if let Some(rounds) = args.rounds {
        test = test.rounds(rounds);
    }
    if let Some(seed) = args.seed {
        test = test.seed(*seed);
    }
    test.validate()?;
    context.no_effect(
        "--seed",
        has_seed && !draws_bases && args.method != "ecpp",
        "this test draws no random bases",
    );
    let question = Primality {
        test,
        context,
        owes_note: AtomicBool::new(has_bases),
        has_used_bases: AtomicBool::new(false),
        is_slow,
        is_quick: args.method == "auto" && args.rounds.is_none(),
        check: args.check,
    };
    let columns = [
        Heading::big("n"),
        Heading::text("verdict"),
        Heading::text("method"),
        Heading::text("witness"),
    ];
    let outcome = args.input.answer(&question, format, columns, context)?;
    if draws_bases && args.method == "auto" && !question.has_used_bases.into_inner() {
        let reason =
            "the method auto needed no random bases; --method miller-rabin always draws them";
        context.no_effect("--rounds", args.rounds.is_some(), reason);
        context.no_effect("--seed", has_seed, reason);
    }
    Ok(outcome)
}

fn read_table(path: &Path, context: &Context) -> Result<PseudoprimeTable, Failure> {
    with_words(path, context, |list| PseudoprimeTable::new(list))?
        .map_err(|error| Failure::new(format!("{}: {error}", path.display())))
}

struct Primality<'a> {
    test: PrimalityTest,
    context: &'a Context,
    /// Whether the next number that is settled without the bases of `--bases` gets a note.
    owes_note: AtomicBool,
    has_used_bases: AtomicBool,
    /// Whether even a word can take seconds.
    is_slow: bool,
    /// Whether a few words take no more than a millisecond.
    is_quick: bool,
    check: bool,
}

impl Question for Primality<'_> {
    type Answer = Verdict;

    fn run_length(&self, words: usize) -> usize {
        match words {
            1 if !self.is_slow => 2048,
            2..=4 if self.is_quick => 256 / words.pow(3),
            _ => 1,
        }
    }

    fn answer(&self, n: &IBig) -> Result<Verdict> {
        n.as_ubig()
            .map_or(Ok(Verdict::Neither), |n| self.test.decide(n))
    }

    fn answer_words(&self, words: &[u64]) -> Option<Vec<Verdict>> {
        self.test.decide_in_lanes(words)
    }

    fn write(
        &self,
        n: &IBig,
        verdict: &Verdict,
        table: &mut TableWriter<Output>,
    ) -> io::Result<()> {
        let zero = UBig::ZERO;
        let natural = n.as_ubig().unwrap_or(&zero);
        if !self.test.settled_without_bases(natural, verdict) {
            self.has_used_bases.store(true, Relaxed);
        } else if self.owes_note.load(Relaxed) {
            self.owes_note.store(false, Relaxed);
            self.context.note(format_args!(
                "--bases has no effect on {}, which the method auto settles in another way: add \
                 --method miller-rabin to test with these bases alone",
                quote(&n.to_string())
            ));
        }
        let method = self.test.settled_by(natural, verdict);
        let witness = verdict
            .witness()
            .map_or(Cell::Empty, |witness| Cell::Shown(witness));
        table.row(&[
            number_cell(n),
            verdict.name().into(),
            method.into(),
            witness,
        ])
    }

    fn is_check(&self) -> bool {
        self.check
    }

    fn outcome(&self, verdict: &Verdict) -> Outcome {
        if self.check && !verdict.passes() {
            Outcome::Negative
        } else {
            Outcome::Done
        }
    }
}
