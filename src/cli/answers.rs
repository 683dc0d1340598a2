//! Answers a stream of numbers in parallel, with the rows in input order.
//!
//! The pool's threads take runs of numbers in turn, while this thread writes the answers that are
//! due. So a slow number holds back only the rows after it, and memory holds one batch at most.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueHint;
use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::{Context, Failure, Outcome, args};
use crate::cli::read::{Choice, Layout, Numbered, Numbers};
use crate::cli::write::{Cell, Format, Heading, Output, TableWriter, quote};
use crate::error::{Error, Result};
use crate::parallel::{self, PATIENCE};

/// Where the numbers come from.
#[derive(clap::Args)]
pub(super) struct Input {
    /// The numbers [default: those on standard input]
    #[arg(value_name = "N", value_parser = args::integer)]
    numbers: Vec<IBig>,
    /// Read numbers from FILE, after any N; - is standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,
    /// The column that holds the numbers: its heading, or its position from 1 [default: the one
    /// headed n, number, prime or a(n)]
    #[arg(long, value_name = "C")]
    column: Option<String>,
    /// How to read a file whose first lines leave that open
    #[arg(long, conflicts_with = "column")]
    layout: Option<Layout>,
}

/// The next batch of a file, after the notes on any guesses that it took.
fn next_batch(file: &mut Numbers, context: &Context) -> Result<Option<Vec<Numbered>>> {
    let batch = file.next_batch();
    for note in file.take_notes() {
        context.note(note);
    }
    batch
}

/// What `work` makes of the words of a file, which it gets as they are read. A bad value ends them, and
/// its error takes the place of the result.
pub(super) fn with_words<T>(
    path: &Path,
    context: &Context,
    work: impl FnOnce(&mut dyn Iterator<Item = u64>) -> T,
) -> Result<T, Failure> {
    let mut file = Numbers::new(context.input(Some(path))?, &Choice::default())?;
    let mut next = || -> Result<Option<Vec<u64>>> {
        let batch = next_batch(&mut file, context)?;
        context.control().advance(file.share_read());
        let word = |entry: Numbered| {
            u64::try_from(entry.value?).map_err(|_| {
                file.error(
                    entry.line,
                    "a list of pseudoprimes holds numbers from 0 to 2^64 - 1",
                )
            })
        };
        batch
            .map(|batch| batch.into_iter().map(word).collect())
            .transpose()
    };
    let mut fault = None;
    let batches = std::iter::from_fn(|| next().map_err(|error| fault = Some(error)).ok()?);
    let result = work(&mut batches.fuse().flatten());
    fault.map_or(Ok(result), |error| Err(error.into()))
}

/// What a command asks about each number.
pub(super) trait Question: Sync {
    type Answer: Send;

    /// How many numbers of so many words are worth one hand-over between threads.
    fn run_length(&self, words: usize) -> usize;
    /// [`Error::Invalid`] refuses this number alone. Any other error ends the command.
    fn answer(&self, n: &IBig) -> Result<Self::Answer>;
    /// The answers for a run of words, if they are had sooner together.
    fn answer_words(&self, _words: &[u64]) -> Option<Vec<Self::Answer>> {
        None
    }
    fn write(
        &self,
        n: &IBig,
        answer: &Self::Answer,
        table: &mut TableWriter<Output>,
    ) -> io::Result<()>;
    /// Whether the exit status speaks for the answers.
    fn is_check(&self) -> bool {
        false
    }
    fn outcome(&self, _answer: &Self::Answer) -> Outcome {
        Outcome::Done
    }
}

/// The cell for n. A word prints several times as fast by itself.
pub(super) fn number_cell(n: &IBig) -> Cell<'_> {
    u64::try_from(n).map_or(Cell::Shown(n), Cell::from)
}

impl Input {
    /// The number, if one argument is all that was given.
    pub(super) fn only_argument(&self) -> Option<&IBig> {
        match (&self.numbers[..], &self.input, &self.column, &self.layout) {
            ([n], None, None, None) => Some(n),
            _ => None,
        }
    }

    /// Writes a row for each number. The outcome is the worst of any.
    pub(super) fn answer(
        self,
        question: &impl Question,
        format: Format,
        columns: impl IntoIterator<Item = Heading>,
        context: &Context,
    ) -> Result<Outcome, Failure> {
        let reads = self.input.is_some() || self.numbers.is_empty();
        if !reads && (self.column.is_some() || self.layout.is_some()) {
            return Err(Failure::new(
                "--column and --layout are for a file or standard input, not for arguments",
            ));
        }
        let source = reads
            .then(|| context.input(self.input.as_deref()))
            .transpose()?;
        let output = context.output()?;
        let choice = Choice {
            column: self.column,
            layout: self.layout,
        };
        let file = source
            .map(|source| Numbers::new(source, &choice))
            .transpose()?;
        let mut rows = Rows {
            question,
            context,
            table: TableWriter::on(output, format, columns)?,
            sent: Instant::now(),
            outcome: Outcome::Done,
            count: 0,
            done: 0.0,
        };

        let arguments = self.numbers.into_iter().map(|n| Numbered {
            line: 0,
            value: Ok(n),
        });
        let share = if reads { 0.0 } else { 1.0 };
        rows.add(&arguments.collect::<Vec<_>>(), share, &|_, what| {
            Error::Invalid(what)
        })?;
        if let Some(mut file) = file {
            while let Some(batch) = next_batch(&mut file, context)? {
                rows.add(&batch, file.share_read(), &|line, what| {
                    file.error(line, what)
                })?;
            }
        }
        if rows.count == 0 && question.is_check() {
            context.say("warning: the input holds no number to check");
        }
        rows.table.finish()?;
        Ok(rows.outcome)
    }
}

struct Rows<'a, Q> {
    question: &'a Q,
    context: &'a Context,
    table: TableWriter<Output>,
    /// When rows were last sent on.
    sent: Instant,
    outcome: Outcome,
    count: usize,
    /// The share of the input that earlier batches held.
    done: f64,
}

/// Puts the file and the line before a message.
type Locate<'a> = &'a dyn Fn(u64, String) -> Error;

impl<Q: Question> Rows<'_, Q> {
    /// Answers a batch that ends at this `share` of the input.
    fn add(&mut self, batch: &[Numbered], share: f64, locate: Locate) -> Result<(), Failure> {
        if batch.is_empty() {
            return Ok(());
        }
        let (question, control) = (self.question, self.context.control());
        let words = |entry: &Numbered| {
            entry
                .value
                .as_ref()
                .map_or(1, |n| n.bit_len().div_ceil(64).max(1))
        };
        let runs = batch.chunk_by(|a, b| words(a) == words(b));
        let runs =
            Vec::from_iter(runs.flat_map(|run| run.chunks(question.run_length(words(&run[0])))));
        let answer =
            |entry: &Numbered| question.answer(entry.value.as_ref().map_err(Error::clone)?);
        let answer_all = |index: usize| -> Vec<Result<Q::Answer>> {
            let word = |entry: &Numbered| u64::try_from(entry.value.as_ref().ok()?).ok();
            let words = Option::<Vec<u64>>::from_iter(runs[index].iter().map(word));
            match words.and_then(|words| question.answer_words(&words)) {
                Some(answers) => answers.into_iter().map(Ok).collect(),
                None => runs[index].iter().map(answer).collect(),
            }
        };
        let mut index = 0;
        let mut write = |answers: Option<Vec<_>>| {
            if let Some(answers) = answers {
                for (entry, answer) in runs[index].iter().zip(answers) {
                    self.write(entry, answer, locate)?;
                }
                index += 1;
                control.advance(self.done + index as f64 / runs.len() as f64 * (share - self.done));
            }
            if self.sent.elapsed() >= PATIENCE {
                self.send()?;
            }
            Ok::<(), Failure>(())
        };
        // Once nothing can be written, the numbers in hand must not hold up the end.
        parallel::in_order(0..runs.len(), runs.len(), &answer_all, |answers| {
            write(answers).inspect_err(|_| control.cancel())
        })?;
        (self.count, self.done) = (self.count + batch.len(), share);
        Ok(self.send()?)
    }

    fn send(&mut self) -> io::Result<()> {
        self.sent = Instant::now();
        self.table.flush()
    }

    fn write(
        &mut self,
        entry: &Numbered,
        answer: Result<Q::Answer>,
        locate: Locate,
    ) -> Result<(), Failure> {
        let error = match (&entry.value, answer) {
            (Ok(n), Ok(answer)) => {
                if self.outcome == Outcome::Done {
                    self.outcome = self.question.outcome(&answer);
                }
                return Ok(self.question.write(n, &answer, &mut self.table)?);
            }
            (Err(bad_value), _) => bad_value.clone(),
            (Ok(n), Err(Error::Invalid(why))) => {
                locate(entry.line, format!("{}: {why}", quote(&n.to_string())))
            }
            (_, Err(error)) => return Err(error.into()),
        };
        // The message takes its place among the rows.
        self.table.flush()?;
        self.context.say(format_args!("error: {error}"));
        self.outcome = Outcome::BadInput;
        Ok(())
    }
}
