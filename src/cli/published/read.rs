//! The rows of a table of counts or of base sets, be it one of `data/` or a user's.

use dashu_int::IBig;

use super::claim::{Claim, Sequence};
use crate::arith::distinct;
use crate::census::{Column, Combination};
use crate::cli::args;
use crate::cli::read::number;
use crate::cli::read::{InputFile, Records};
use crate::cli::write::quote;
use crate::criteria::LucasPair;
use crate::error::{Error, Result};

/// The columns that a table needs: those of counts, or those of base sets. A census writes `to`
/// for `bound`.
const FORMS: &[&[&str]] = &[
    &["kind", "bases", "bound", "count"],
    &["kind", "bases", "to", "count"],
    &["bases", "first_failure"],
    &["bases", "safe_below"],
];

/// All rows are held in memory, and each may need a census of its own.
const MAX_ROWS: usize = 100_000;

/// A claim, and where it stands.
#[derive(Debug, Clone)]
pub(crate) struct CitedClaim {
    /// From the column `table`; without one, the name of the file.
    pub(crate) table: String,
    pub(crate) claim: Claim,
    pub(crate) source: String,
}

/// Every row, or the first fault with its file and line. `note` hears of any title that is skipped.
pub(crate) fn rows(file: InputFile, note: impl Fn(String)) -> Result<Vec<CitedClaim>> {
    let mut records = Records::new(file, FORMS, name_plain_words)?;
    records.take_notes().into_iter().for_each(note);
    let name = records.name().to_owned();
    let mut rows = Vec::new();
    while let Some(record) = records.next_record()? {
        if rows.len() == MAX_ROWS {
            return Err(record.error(format_args!("a table has at most {MAX_ROWS} rows")));
        }
        let table = record.text("table")?;
        rows.push(CitedClaim {
            table: if table.is_empty() { &name } else { table }.to_owned(),
            claim: if record.has("kind") && record.has("count") {
                count(record)?
            } else {
                base_set(record)?
            },
            source: record.text("source")?.to_owned(),
        });
    }
    Ok(rows)
}

/// The cells of a line that `census`, `bases verify` or `bases search` wrote in the format `plain`.
/// A last number with no factors after it is taken for `safe_below`, which a first failure is too.
fn name_plain_words(words: &[&str]) -> Option<Vec<(&'static str, String)>> {
    if let Some(at) = words.iter().position(|word| word.contains(':')) {
        return Some(
            [
                name_plain_words(&words[..at])?,
                vec![("mod", words[at..].join(" "))],
            ]
            .concat(),
        );
    }
    let integer = |word: &&str| word.parse::<i128>().ok();
    let numbers: Vec<i128> = words.get(1..)?.iter().map(integer).collect::<Option<_>>()?;
    // The place in `words` of `n n p q`.
    let failure = (1..numbers.len()).find(|&at| {
        let product = numbers[at + 1..]
            .iter()
            .try_fold(1i128, |product, &p| product.checked_mul(p));
        numbers[at - 1] == numbers[at] && product == Some(numbers[at])
    });
    let cells = match (words, integer(&words[0]), failure) {
        ([kind, bases @ .., from, to, count], None, _) => vec![
            ("kind", kind.to_string()),
            ("bases", bases.join(" ")),
            ("from", from.to_string()),
            ("to", to.to_string()),
            ("count", count.to_string()),
        ],
        (_, Some(_), Some(at)) => vec![
            ("bases", words[..at].join(" ")),
            ("first_failure", words[at].to_owned()),
        ],
        ([bases @ .., _, below], Some(_), None) => vec![
            ("bases", words[..=bases.len()].join(" ")),
            ("safe_below", below.to_string()),
        ],
        _ => return None,
    };
    Some(cells)
}

fn count(record: &Records) -> Result<Claim> {
    let kind: Combination = (record.text("kind")?.parse()).map_err(|error| record.error(error))?;
    let (bases, pair) = parameters(record, kind)?;
    if bases.is_empty() == kind.has_bases() {
        let fault = if bases.is_empty() {
            "needs a base"
        } else {
            "takes no base"
        };
        return Err(record.error(format_args!("bases: the kind {kind} {fault}")));
    }
    let odd = record.text("odd")?;
    let odd = match odd.to_lowercase().as_str() {
        "" | "false" | "no" | "0" => false,
        "true" | "yes" | "1" => true,
        _ => return Err(record.error(format_args!("odd: {} is not true or false", quote(odd)))),
    };
    let required = |column, least| {
        within(record, column, least, u128::MAX)?.ok_or_else(|| empty(record, column))
    };
    let bound = required(if record.has("bound") { "bound" } else { "to" }, 1)?;
    let residues = Some(record.text("mod")?).filter(|text| !text.is_empty());
    let residues = (residues.map(args::residues).transpose())
        .map_err(|error| record.error(format_args!("mod: {error}")))?;
    if residues.is_some() && !kind.is_listed() {
        return Err(record.error("mod: the kind prime cannot be counted by classes"));
    }
    Ok(Claim::Count {
        series: Sequence {
            residues,
            ..Sequence::new(
                Column::new(kind, &bases, pair),
                odd,
                within(record, "factors", 1, 64)?,
            )
        },
        from: within(record, "from", 0, bound)?.unwrap_or(1).max(1),
        bound,
        count: required("count", 0)?,
    })
}

fn base_set(record: &Records) -> Result<Claim> {
    let bases = bases(record, record.list("bases")?)?;
    if bases.is_empty() {
        return Err(empty(record, "bases"));
    }
    let first_failure = within(record, "first_failure", 1, u128::MAX)?;
    match (first_failure, within(record, "safe_below", 1, u128::MAX)?) {
        (Some(n), Some(below)) if n < below => Err(record.error(format_args!(
            "first_failure {n} is under safe_below {below}, so the row contradicts itself"
        ))),
        (Some(n), _) => Ok(Claim::FirstFailure { bases, n }),
        (None, Some(below)) => Ok(Claim::Holds { bases, below }),
        (None, None) => Err(record.error("first_failure and safe_below are both empty")),
    }
}

/// The cell `bases` of a count ends with P and Q if they are fixed. Bases ascend, so P and Q are told
/// from them by not doing so, or else by a plus sign.
fn parameters(record: &Records, kind: Combination) -> Result<(Vec<u64>, Option<LucasPair>)> {
    let mut numbers = record.list("bases")?;
    let has_pair = record.text("bases")?.contains(" +") || !numbers.is_sorted_by(|a, b| a < b);
    let pair = match (kind.takes_pair(), kind.has_bases()) {
        (true, false) => std::mem::take(&mut numbers),
        (true, true) if has_pair && numbers.len() > 2 => numbers.split_off(numbers.len() - 2),
        _ => Vec::new(),
    };
    let pair =
        match Result::<Vec<i64>, _>::from_iter(pair.into_iter().map(i64::try_from)).as_deref() {
            Ok([]) => None,
            Ok(&[p, q]) => Some(LucasPair { p, q }),
            _ => {
                return Err(record.error(format_args!(
                    "bases: the kind {kind} takes no base, but its P and Q or nothing"
                )));
            }
        };
    (pair.map_or(Ok(()), LucasPair::check))
        .map_err(|error| record.error(format_args!("bases: {error}")))?;
    Ok((bases(record, numbers)?, pair))
}

/// Ascending and without repeats.
fn bases(record: &Records, numbers: Vec<IBig>) -> Result<Vec<u64>> {
    let base = |value: IBig| {
        let text = quote(&value.to_string());
        let refuse = |range| record.error(format_args!("bases: {text} is out of range: {range}"));
        number::narrow(value, 2, u64::MAX).map_err(refuse)
    };
    Result::<Vec<_>>::from_iter(numbers.into_iter().map(base)).map(distinct)
}

/// The number in a column, which must be from `low` to `high` unless the cell is empty.
fn within<T>(record: &Records, column: &str, low: T, high: T) -> Result<Option<T>>
where
    T: Copy + Into<IBig> + TryFrom<IBig>,
{
    let text = quote(record.text(column)?);
    let narrowed = record
        .number(column)?
        .map(|value| number::narrow(value, low, high));
    let refuse = |range| record.error(format_args!("{column}: {text} is out of range: {range}"));
    narrowed.transpose().map_err(refuse)
}

fn empty(record: &Records, column: &str) -> Error {
    record.error(format_args!("{column} is empty"))
}
