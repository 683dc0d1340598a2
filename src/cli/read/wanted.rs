//! Which heading or position is that of the numbers.

use std::fmt;

use super::cells::Cells;
use super::number::literal::plain_forms;
use super::sample::{Sample, is_sequence_name};
use super::table::Row;
use crate::cli::write::quote;
use crate::error::{Error, Result};

/// The headings of numbers, and those of korselt's other outputs that have a single column.
const USUAL: [&str; 3] = ["n", "number", "prime"];
const LONE: [&str; 7] = [
    "base", "count", "jacobi", "order", "root", "primes", "factors",
];

/// What `--column` asks for. Without a name, the usual headings are looked for.
pub(super) struct Wanted {
    pub(super) name: Option<String>,
    /// From 0.
    pub(super) position: Option<usize>,
}

impl Wanted {
    pub(super) fn of(column: Option<&str>) -> Result<Self> {
        let column = column.map(|column| plain_forms(column).trim().to_lowercase());
        let (name, position) = match column.as_deref().map(str::parse::<usize>) {
            Some(Ok(0)) => return Err(Error::invalid("--column counts from 1")),
            Some(Ok(position)) => (None, Some(position - 1)),
            _ => (column, None),
        };
        Ok(Self { name, position })
    }

    /// Whether the user has left the column open.
    pub(super) fn is_open(&self) -> bool {
        self.name.is_none() && self.position.is_none()
    }

    /// The places of the headings that fit best. Beside a sequence's terms, `n` is their index.
    pub(super) fn places(&self, names: &Cells) -> Vec<usize> {
        let with = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
            let names = names.iter().enumerate();
            names
                .filter_map(|(place, name)| fits(name).then_some(place))
                .collect()
        };
        if let Some(wanted) = &self.name {
            return with(&|name| name == wanted);
        }
        let is_lone =
            |name: &str| names.len() == 1 && (LONE.contains(&name) || is_sequence_name(name));
        let terms = with(&|name| is_term(name) || is_sequence_name(name));
        if !terms.is_empty() && names.iter().any(|name| name == "n") {
            return terms;
        }
        with(&|name| USUAL.contains(&name) || is_term(name) || is_lone(name))
    }

    /// Whether the whole line is the heading of the numbers.
    pub(super) fn is_all_of(&self, line: &Sample) -> bool {
        let names = Row::under(line.content(), b'\t').names;
        names.len() == 1 && self.places(&names) == [0]
    }
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_deref().map(quote);
        f.write_str(name.as_deref().unwrap_or("n, number or prime"))
    }
}

/// OEIS's headings for the terms of a sequence: `a(n)`, `A002997(n)` and their like.
fn is_term(name: &str) -> bool {
    let stem = (name.strip_suffix("(n)").or(name.strip_suffix("[n]"))).or(name.strip_suffix("_n"));
    stem.is_some_and(|stem| stem.trim_end() == "a" || is_sequence_name(stem))
}
