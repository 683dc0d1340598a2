//! `korselt factor`: the prime factors of each number.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io;
use std::sync::{Arc, Mutex};

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use crate::Control;
use crate::cli::answers::{Input, Question, number_cell};
use crate::cli::write::{Cell, Format, Heading, Output, TableWriter};
use crate::cli::{Context, Failure, Outcome};
use crate::control::lock;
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
    let format = context.format(None)?;
    let spelling = Spelling {
        exponents: args.exponents,
    };
    let question = Factors {
        control: context.control(),
        format,
        spelling,
        unfinished: Arc::default(),
    };
    // One step on a long number can take minutes, so a signal does not wait for the work to stop.
    let unfinished = Arc::clone(&question.unfinished);
    context.last_words(move || {
        let report = |(n, found)| spelling.report(n, found);
        lock(&unfinished).iter().map(report).collect()
    });
    let columns = [Heading::big("n"), Heading::list("factors")];
    args.input.answer(&question, format, columns, context)
}

struct Factors<'a> {
    control: &'a Control,
    format: Format,
    spelling: Spelling,
    /// What has been found of the numbers in hand.
    unfinished: Arc<Mutex<BTreeMap<IBig, Partial>>>,
}

#[derive(Clone, Copy)]
struct Spelling {
    exponents: bool,
}

impl Spelling {
    /// The factors of n with spaces between them, from its ascending primes.
    fn list<T: Display + PartialEq>(self, n: &IBig, primes: &[T]) -> String {
        let mut words = Vec::from_iter((*n < IBig::ZERO).then(|| "-1".to_owned()));
        for (prime, exponent) in factor::powers(primes) {
            match exponent {
                2.. if self.exponents => words.push(format!("{prime}^{exponent}")),
                _ => words.extend(vec![prime.to_string(); exponent]),
            }
        }
        words.join(" ")
    }

    fn report(self, n: &IBig, found: &Partial) -> String {
        let primes = match self.list(n, &found.primes) {
            none if none.is_empty() => "none".to_owned(),
            primes => primes,
        };
        let rest = self.list(&IBig::ONE, &found.unfactored);
        format!(
            "interrupted while factoring {n}\n  primes found: {primes}\n  not yet factored: {rest}\n"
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

    fn run_length(&self, words: usize) -> usize {
        if words == 1 { 256 } else { 1 }
    }

    fn answer(&self, n: &IBig) -> Result<FactorList> {
        if let Ok(word) = u64::try_from(n) {
            let primes = factor::word(word);
            return Ok(match self.spelling.exponents {
                true => FactorList::Text(self.spelling.list(n, &primes)),
                false => FactorList::Words(primes),
            });
        }
        let watch = |so_far: &dyn Fn() -> Partial| {
            let found = so_far();
            lock(&self.unfinished).insert(n.clone(), found);
        };
        let (found, ending) = factor::until_stopped(&n.unsigned_abs(), self.control, &watch);
        lock(&self.unfinished).remove(n);
        ending.map(|()| FactorList::Text(self.spelling.list(n, &found.primes)))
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
