//! `korselt factor`: the prime factors of each number.

use std::fmt::Display;
use std::io;
use std::sync::{Mutex, PoisonError};

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use crate::Control;
use crate::cli::answers::{Input, Question, number_cell};
use crate::cli::write::{Cell, Format, Heading, Output, TableWriter};
use crate::cli::{Context, Failure, Outcome};
use crate::error::Result;
use crate::factor::{self, Partial};

/// Factor numbers into primes
///
/// 0 and 1 have no factors, and a negative number starts with -1. --format plain writes `n: p q`,
/// as GNU factor does. Ctrl-C prints on stderr what has been found of the numbers in hand.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  korselt factor 561 2^128+1
  korselt factor 2^120-1 --exponents
  seq 100 | korselt factor --format plain")]
pub(crate) struct FactorArgs {
    #[command(flatten)]
    input: Input,
    /// Write a repeated prime once, as in 2^3 3 5^3
    #[arg(long)]
    exponents: bool,
}

pub(super) fn run(args: FactorArgs, context: &Context) -> Result<Outcome, Failure> {
    let format = context.format(Format::TABULAR, None)?;
    let question = Factors {
        control: context.control(),
        format,
        exponents: args.exponents,
        unfinished: Mutex::default(),
    };
    let columns = [Heading::big("n"), Heading::list("factors")];
    let outcome = args.input.answer(&question, format, columns, context);
    if context.is_interrupted() {
        let unfinished = question.unfinished.into_inner();
        for report in unfinished.unwrap_or_else(PoisonError::into_inner) {
            report.lines().for_each(|line| context.say(line));
        }
    }
    outcome
}

struct Factors<'a> {
    control: &'a Control,
    format: Format,
    exponents: bool,
    /// What there is to say of each number whose work was cancelled.
    unfinished: Mutex<Vec<String>>,
}

impl Factors<'_> {
    /// The factors of n with spaces between them, from its ascending primes.
    fn list<T: Display + PartialEq>(&self, n: &IBig, primes: &[T]) -> String {
        let mut words = Vec::from_iter((*n < IBig::ZERO).then(|| "-1".to_owned()));
        for (prime, exponent) in factor::powers(primes) {
            match exponent {
                2.. if self.exponents => words.push(format!("{prime}^{exponent}")),
                _ => words.extend(vec![prime.to_string(); exponent]),
            }
        }
        words.join(" ")
    }

    fn report(&self, n: &IBig, found: &Partial) -> String {
        let primes = match self.list(n, &found.primes) {
            none if none.is_empty() => "none".to_owned(),
            primes => primes,
        };
        let rest = self.list(&IBig::ONE, &found.unfactored);
        format!(
            "interrupted while factoring {n}\n  primes found: {primes}\n  not yet factored: {rest}"
        )
    }
}

enum FactorList {
    Words(Vec<u64>),
    /// With spaces between them.
    Text(String),
}

impl Question for Factors<'_> {
    type Answer = FactorList;

    fn run_length(&self) -> usize {
        256
    }

    fn answer(&self, n: &IBig) -> Result<FactorList> {
        if let Ok(word) = u64::try_from(n) {
            let primes = factor::word(word);
            return Ok(match self.exponents {
                true => FactorList::Text(self.list(n, &primes)),
                false => FactorList::Words(primes),
            });
        }
        // A number that was not begun has nothing to report.
        self.control.check()?;
        let (found, ending) = factor::until_stopped(&n.unsigned_abs(), self.control);
        if ending.is_err() && !found.unfactored.is_empty() {
            let report = self.report(n, &found);
            (self
                .unfinished
                .lock()
                .unwrap_or_else(PoisonError::into_inner))
            .push(report);
        }
        ending.map(|()| FactorList::Text(self.list(n, &found.primes)))
    }

    fn has_last_words(&self) -> bool {
        true
    }

    fn write(
        &self,
        n: &IBig,
        primes: &FactorList,
        table: &mut TableWriter<Output>,
    ) -> io::Result<()> {
        let primes = match primes {
            FactorList::Words(words) => Cell::List(words),
            FactorList::Text(text) => Cell::Text(text),
        };
        match self.format {
            Format::Plain => table.row(&[Cell::Shown(&format_args!("{n}:")), primes]),
            _ => table.row(&[number_cell(n), primes]),
        }
    }
}
