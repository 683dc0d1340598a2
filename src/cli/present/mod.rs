//! From what the units of a census yield to what a user reads: counts, lists and the HTML report.

pub(crate) mod counts;
pub(crate) mod html;
pub(crate) mod list;
mod parameters;
mod profile;
mod sorter;
mod view;

use std::io;

pub(crate) use parameters::Parameters;
pub(crate) use profile::Profile;
pub(crate) use sorter::Sorter;
pub(crate) use view::View;

use crate::Error;
use crate::census::Column;

/// Why work that both computes and touches files gave no result.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stop {
    #[error(transparent)]
    Work(#[from] Error),
    /// The error names its file.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A column's heading: `carmichael`, `fermat_2`, `strong_2_3` or `frobenius_3_-5`.
fn heading(column: &Column) -> String {
    let bases = column.parameters().map(|base| format!("_{base}"));
    std::iter::once(column.kind.to_string())
        .chain(bases)
        .collect()
}

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}
