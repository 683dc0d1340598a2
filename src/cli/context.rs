//! What the options of every command come to: threads, a control, a format and an output.

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::Path;
use std::sync::Once;
use std::time::Instant;

use super::options::{MAX_THREADS, Options};
use super::{Failure, signals, terminal};
use crate::cli::read::InputFile;
use crate::cli::write::{Access, Format, Heading, Output, TableWriter};
use crate::{Backend, Control};

/// A command's surroundings. While one exists, Rayon's global pool has the threads asked for.
pub(crate) struct Context {
    line: Vec<OsString>,
    options: Options,
    /// The formats that the command writes.
    offers: Vec<Format>,
    control: Control,
    started: Instant,
}

impl Context {
    pub(super) fn new(
        options: Options,
        offers: Vec<Format>,
        line: Vec<OsString>,
    ) -> Result<Self, Failure> {
        let started = Instant::now();
        let mut control = Control::new().backend(options.backend)?;
        let cores = || {
            std::thread::available_parallelism()
                .map_or(1, NonZero::get)
                .min(MAX_THREADS)
        };
        let threads = options.threads.unwrap_or_else(cores);
        let no_thread = |error: &dyn Display| {
            Failure::new(format!(
                "cannot start {threads} threads (try a lower --threads): {error}"
            ))
        };
        signals::watch().map_err(|error| no_thread(&error))?;
        if !options.quiet && io::stderr().is_terminal() {
            terminal::open_bar().map_err(|error| no_thread(&error))?;
            control = control.on_progress(terminal::show);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build_global().map_err(|error| no_thread(&error))?;
        if !options.quiet {
            control = control.on_warning(|text| terminal::say(format_args!("warning: {text}")));
        }
        if options.verbose {
            control = control.on_note(|note| terminal::say(note));
        }
        control.note(format_args!(
            "back end: {}, threads: {threads}",
            control.cpu().name()
        ));
        Ok(Self {
            line,
            options,
            offers,
            control,
            started,
        })
    }

    /// The words of the command line, from the program's name on.
    pub(crate) fn line(&self) -> &[OsString] {
        &self.line
    }

    /// It has the back end, feeds the progress bar, and prints its notes under `--verbose`.
    pub(crate) fn control(&self) -> &Control {
        &self.control
    }

    /// The format to write: that of `--format`, else that of the output's extension, else the command's
    /// `own`, else a table or CSV.
    pub(crate) fn format(&self, own: Option<Format>) -> Result<Format, Failure> {
        self.format_among(&self.offers, own)
    }

    /// The same, where the options leave only some of the command's formats.
    pub(crate) fn format_among(
        &self,
        offers: &[Format],
        own: Option<Format>,
    ) -> Result<Format, Failure> {
        let implied = self.path().and_then(|path| Format::of_path(path, offers));
        let usual = if self.is_terminal() {
            Format::Table
        } else {
            Format::Csv
        };
        let format = self.options.format.or(implied).or(own).unwrap_or(usual);
        let names = Vec::from_iter(offers.iter().map(Format::to_string)).join(", ");
        if offers.contains(&format) {
            static WARNING: Once = Once::new();
            if let Some(name) =
                (self.path()).and_then(|path| Format::foreign_extension(path, offers))
            {
                let what = format!("the output will not be a real .{name} file");
                WARNING.call_once(|| self.say(format!("warning: {what}: --format can be {names}")));
            }
            return Ok(format);
        }
        let source = if self.options.format.is_none() {
            ", which the output's name implies"
        } else {
            ""
        };
        Err(Failure::new(format!(
            "this command does not write the format {format}{source}: --format can be {names}"
        )))
    }

    /// Whether `--format` is given.
    pub(crate) fn has_format(&self) -> bool {
        self.options.format.is_some()
    }

    /// Whether the results go to a terminal.
    pub(crate) fn is_terminal(&self) -> bool {
        self.path().is_none() && io::stdout().is_terminal()
    }

    /// Opens the file at `path`, or standard input for `None` and `-`.
    pub(crate) fn input(&self, path: Option<&Path>) -> Result<InputFile, Failure> {
        Ok(match path.filter(|&path| path != Path::new("-")) {
            Some(path) => InputFile::open(path)?,
            None if io::stdin().is_terminal() => InputFile::new("stdin", terminal::Keyboard),
            None => InputFile::new("stdin", io::stdin()),
        })
    }

    /// Opens the output. Call it before the work, and `finish` after it.
    pub(crate) fn output(&self) -> Result<Output, Failure> {
        self.open(Access::Ordinary)
    }

    /// Opens an output whose file has mode 0600, and replaces another only under `force`.
    pub(crate) fn secret_output(&self, force: bool) -> Result<Output, Failure> {
        let output = self.open(Access::Secret { force })?;
        let is_idle = force && self.path().is_none();
        self.no_effect(
            "--force",
            is_idle,
            "it replaces the file of --output, and there is none",
        );
        Ok(output)
    }

    /// Opens the output and begins a table on it.
    pub(crate) fn table(
        &self,
        format: Format,
        columns: impl IntoIterator<Item = Heading>,
    ) -> Result<TableWriter<Output>, Failure> {
        Ok(TableWriter::on(self.output()?, format, columns)?)
    }

    /// Writes a line to stderr, clear of the progress bar, even under `--quiet`. By custom it
    /// starts with `error: ` or `warning: `.
    pub(crate) fn say(&self, line: impl Display) {
        terminal::say(line);
    }

    /// Tells the user of something that they may not expect, unless they have asked for quiet.
    pub(crate) fn note(&self, line: impl Display) {
        if !self.is_quiet() {
            self.say(format_args!("note: {line}"));
        }
    }

    /// Says that `option` has no effect, and why, if it `is_given`.
    pub(crate) fn no_effect(&self, option: &str, is_given: bool, reason: impl Display) {
        if is_given {
            self.note(format_args!("{option} has no effect: {reason}"));
        }
    }

    /// Says that a b-file of the numbers from `low` on may not have the indices of its sequence.
    pub(crate) fn note_index_from(&self, low: impl Display) {
        self.note(format_args!(
            "the index counts from 1 at --from {low}, so it is not that of the whole sequence if \
             any term is smaller"
        ));
    }

    /// Says that the options for heavy work have no effect on this `result`.
    pub(crate) fn computes_nothing(&self, result: &str) {
        let reason = format_args!("{result} is made by plain code on one thread");
        self.no_effect("--threads", self.options.threads.is_some(), reason);
        self.no_effect("--backend", self.options.backend != Backend::Auto, reason);
    }

    /// From now on the signals that ask for an end, such as SIGINT and SIGTERM, cancel the control.
    /// The command meets `Error::Cancelled`, says its last words and returns anything; the process
    /// then dies of the signal. A second signal ends it at once.
    pub(crate) fn cancel_on_signal(&self) {
        signals::cancel_first(Some(self.control.clone()));
    }

    /// Like `cancel_on_signal`, but only while `work` lasts.
    pub(crate) fn cancelling_on_signal<T>(&self, work: impl FnOnce() -> T) -> T {
        self.cancel_on_signal();
        let outcome = work();
        if !self.control.is_cancelled() {
            signals::cancel_first(None);
        }
        outcome
    }

    /// Has the lines of `words` said when a signal ends the process.
    pub(crate) fn last_words(&self, words: impl Fn() -> String + Send + Sync + 'static) {
        signals::say_last(Box::new(words));
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.options.quiet
    }

    fn open(&self, access: Access) -> Result<Output, Failure> {
        Ok(match self.path() {
            Some(path) => Output::file(path, access)?,
            None if self.is_terminal() => {
                Output::standard(terminal::Results, access).within(terminal::width())
            }
            None => Output::standard(io::stdout(), access),
        })
    }

    /// The output file, unless it is only a name for standard output.
    pub(crate) fn path(&self) -> Option<&Path> {
        let is_file = |path: &&Path| !matches!(path.to_str(), Some("-" | "/dev/stdout"));
        self.options.output.as_deref().filter(is_file)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.control.note(format_args!(
            "total: {:.3} s",
            self.started.elapsed().as_secs_f64()
        ));
    }
}
