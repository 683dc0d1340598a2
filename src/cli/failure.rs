//! How a command ends, and the exit status of each ending.

use std::io::{self, ErrorKind};

use super::terminal;
use crate::Error;
use crate::cli::present::Stop;

/// How a command that ran to its end came out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Done = 0,
    /// A check that was asked for came out negative.
    Negative = 1,
    /// Some input was bad, and has been reported.
    BadInput = 2,
}

/// Why a command stopped early.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad usage, bad input or an I/O error.
    Message(String),
    /// A command line that clap refused, or that asks for help.
    Usage(clap::Error),
    /// Nothing reads the results any more.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::Message(message.into())
    }

    pub(super) fn report(self) -> Outcome {
        match self {
            Self::Message(message) => {
                terminal::say(format_args!("error: {message}"));
                Outcome::BadInput
            }
            Self::Usage(usage) => match usage.print() {
                _ if usage.use_stderr() => Outcome::BadInput,
                Ok(()) => Outcome::Done,
                Err(error) => Self::from(error).report(),
            },
            Self::ClosedPipe => Outcome::Done,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Message(error.to_string())
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Work(error) => error.into(),
            Stop::Io(error) => error.into(),
        }
    }
}

/// The error must already name its file, as those of `Output` do.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Message(error.to_string()),
        }
    }
}
