//! How results leave the program: formats, the table writer and whole-or-nothing files.

mod aligned;
mod file;
mod format;
mod output;
mod sync;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use file::{Access, abandon_all};
pub(crate) use format::Format;
pub(crate) use output::Output;
pub(crate) use sync::{sync_file, sync_folder};
pub(crate) use table::{Cell, Heading, TableWriter};
pub(crate) use text::{grouped, printable, quote};
