//! The layouts of a file, and what a recogniser says of one.

use super::forms::LineForm;
use super::lines::Sense;
use super::list::List;
use super::table::Row;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Layout {
    /// One number a line, so that 104,729 is one number
    Lines,
    /// Any count of numbers a line, so that 104,729 is two
    List,
    /// Blocks of hexadecimal digits, with an empty line between numbers
    Hex,
}

pub(super) enum FileLayout {
    /// One value a line, and whether a heading says so.
    Lines(bool),
    List(List),
    Hex,
    /// With the index of the line before.
    Bfile(Option<i64>),
    Form(LineForm),
    Table(Row, usize),
    Json(Row),
}

/// How well a layout fits the first records.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Possible,
    Likely,
    /// They have a pattern that would hardly come about by chance.
    Striking,
    Certain,
}

pub(super) const ONE: Sense = ("one number", "--layout lines");
pub(super) const SEVERAL: Sense = ("several numbers", "--layout list");
pub(super) const INDEXED: Sense = ("an index and a number", "--column");
pub(super) const FIRST: Sense = ("a number and more about it", "--column");

/// One way to read a file.
pub(super) struct Reading {
    /// The error is why a file of this layout is refused.
    pub(super) layout: Result<FileLayout, String>,
    pub(super) fit: Fit,
    pub(super) sense: Sense,
    /// Another way to read the same layout.
    pub(super) rival: Option<Sense>,
    /// How many of the first records are titles, and how many are titles or the header.
    pub(super) titles: usize,
    pub(super) skipped: usize,
}
