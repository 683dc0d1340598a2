//! The `korselt` command: from arguments to an exit status. It is no part of the stable API.

mod answers;
mod args;
mod commands;
mod context;
mod failure;
#[allow(unsafe_code)]
mod kernel;
mod options;
mod overview;
mod pace;
mod present;
mod process;
pub(crate) mod published;
pub(crate) mod read;
mod signals;
pub(crate) mod store;
mod subject;
mod terminal;
mod write;

use std::ffi::OsString;

use commands::Cli;
pub(crate) use context::Context;
pub(crate) use failure::{Failure, Outcome};
pub use kernel::Allocator;

// For the Python package, which warns as the command does, and whose keys are plain numbers.
pub use crate::generate::doubts;
pub use crate::keys::rsa::public_key_pem;

/// Runs the command, and returns its exit status. `launcher` has the words that started it, such as
/// `python -m korselt`. It takes over the signals and Rayon's global pool, so a process calls it once
/// and then ends.
pub fn run(launcher: &[OsString], arguments: &[OsString]) -> u8 {
    process::keep_scratch();
    let command = commands::described();
    let result = options::read(command, arguments).and_then(|(cli, path): (Cli, String)| {
        let context = Context::new(
            cli.options,
            overview::formats(&path),
            [launcher, arguments].concat(),
        )?;
        // Work that cannot tell how far it is still shows the time that it has taken.
        context.control().advance(0.0);
        cli.command.run(&context)
    });
    terminal::close();
    signals::end_if_received();
    result.unwrap_or_else(Failure::report) as u8
}
