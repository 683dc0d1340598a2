//! The tables of `data/`, which are built into the program, and their errata.

use std::sync::LazyLock;

use super::claim::{Claim, Sequence};
use super::read::{self, CitedClaim};
use crate::census::Column;
use crate::cli::read::InputFile;
use crate::cli::write::quote;
use crate::error::{Error, Result};

/// A named table.
pub(crate) struct PublishedTable {
    pub(crate) name: String,
    pub(crate) title: String,
    /// `false` for figures that korselt itself computed.
    pub(crate) is_published: bool,
    pub(crate) rows: Vec<CitedClaim>,
}

/// A published figure that is known to differ from the one that korselt computes.
#[derive(Debug, serde::Deserialize)]
pub(crate) struct Erratum {
    /// The claim as it prints.
    claim: String,
    published: u128,
    pub(crate) correct: u128,
    /// Whether the published figure is only doubted, with no proof.
    pub(crate) disputed: bool,
    pub(crate) evidence: String,
}

/// A count as its source prints it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PublishedCount {
    /// The count is of the numbers from 1 to this one.
    pub(crate) bound: u128,
    pub(crate) count: u128,
    pub(crate) source: &'static str,
    /// Present if `count` is known to be wrong.
    pub(crate) erratum: Option<&'static Erratum>,
}

const WELL_FORMED: &str = "the tests read every file of data/";

fn records<T: serde::de::DeserializeOwned>(text: &str) -> Vec<T> {
    let records = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    records.map(|record| record.expect(WELL_FORMED)).collect()
}

/// Every table that has rows, in the order of `data/tables.csv`.
pub(crate) fn tables() -> &'static [PublishedTable] {
    static TABLES: LazyLock<Vec<PublishedTable>> = LazyLock::new(|| {
        let rows = |name, text: &'static str| {
            read::rows(InputFile::new(name, text.as_bytes()), drop).expect(WELL_FORMED)
        };
        let mut published = rows("counts.csv", include_str!("../../../data/counts.csv"));
        published.extend(rows(
            "base_sets.csv",
            include_str!("../../../data/base_sets.csv"),
        ));
        let computed = rows("computed.csv", include_str!("../../../data/computed.csv"));
        let table = |(name, title): (String, String)| {
            let is_mine = |row: &&CitedClaim| row.table == name;
            let rows = published.iter().chain(&computed).filter(is_mine);
            PublishedTable {
                rows: rows.cloned().collect(),
                is_published: !computed.iter().any(|row| is_mine(&row)),
                name,
                title,
            }
        };
        let titles = records(include_str!("../../../data/tables.csv"));
        let tables = titles.into_iter().map(table);
        tables.filter(|table| !table.rows.is_empty()).collect()
    });
    &TABLES
}

/// The tables that `names` stand for, in any letter case. `oeis` stands for every `oeis-*`, and no
/// name at all for every published table.
pub(crate) fn select(names: &[String]) -> Result<Vec<&'static PublishedTable>> {
    let fits = |table: &PublishedTable, name: &str| {
        let rest = table.name.strip_prefix(&name.to_lowercase());
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    let is_unknown = |name: &&String| !tables().iter().any(|table| fits(table, name));
    if let Some(name) = names.iter().find(is_unknown) {
        let known: Vec<&str> = tables().iter().map(|table| table.name.as_str()).collect();
        return Err(Error::invalid(format!(
            "no table is named {}: the tables are {}; --input reads a file",
            quote(name),
            known.join(", ")
        )));
    }
    let is_wanted = |table: &&PublishedTable| match names {
        [] => table.is_published,
        _ => names.iter().any(|name| fits(table, name)),
    };
    Ok(tables().iter().filter(is_wanted).collect())
}

fn errata() -> &'static [Erratum] {
    static ERRATA: LazyLock<Vec<Erratum>> =
        LazyLock::new(|| records(include_str!("../../../data/errata.csv")));
    &ERRATA
}

/// The erratum to a claim, in whichever table the claim stands.
pub(super) fn erratum(claim: &Claim) -> Option<&'static Erratum> {
    errata()
        .iter()
        .find(|known| Some(known.published) == claim.figure() && known.claim == claim.to_string())
}

/// The published counts of the numbers of a column, by ascending bound.
/// A bound that several sources give comes once for each.
pub(crate) fn published_counts(
    column: Column,
    odd: bool,
    factors: Option<u32>,
) -> Vec<PublishedCount> {
    let wanted = Sequence::new(column, odd, factors);
    let published = tables().iter().filter(|table| table.is_published);
    let mut counts: Vec<PublishedCount> = published
        .flat_map(|table| &table.rows)
        .filter_map(|row| match &row.claim {
            Claim::Count {
                series,
                from: 1,
                bound,
                count,
            } if *series == wanted => Some(PublishedCount {
                bound: *bound,
                count: *count,
                source: &row.source,
                erratum: erratum(&row.claim),
            }),
            _ => None,
        })
        .collect();
    counts.sort_by_key(|count| count.bound);
    counts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::census::Kind;

    #[test]
    fn every_row_of_the_files_is_in_a_table_and_has_a_source() {
        let files = [
            include_str!("../../../data/counts.csv"),
            include_str!("../../../data/base_sets.csv"),
            include_str!("../../../data/computed.csv"),
        ];
        let lines: usize = files.iter().map(|text| text.lines().count() - 1).sum();
        let rows = tables().iter().flat_map(|table| &table.rows);
        assert_eq!(rows.filter(|row| !row.source.is_empty()).count(), lines);
    }

    #[test]
    fn every_erratum_belongs_to_a_published_row() {
        let rows = select(&[]).unwrap().into_iter().flat_map(|t| &t.rows);
        let used: Vec<&Erratum> = rows.filter_map(|row| erratum(&row.claim)).collect();
        for known in errata() {
            assert!(used.iter().any(|e| e.claim == known.claim), "{known:?}");
        }
    }

    #[test]
    fn counts_are_found_however_their_series_is_described() {
        let at = |bound, counts: Vec<PublishedCount>| -> Vec<u128> {
            let there = counts.iter().filter(|count| count.bound == bound);
            there.map(|count| count.count).collect()
        };
        let fermat =
            |bases, odd| published_counts(Column::new(Kind::Fermat, bases, None), odd, None);
        assert_eq!(at(100_000, fermat(&[3, 2], false)), [23, 23]);
        assert_eq!(at(100_000, fermat(&[3], false)), [78]);
        assert_eq!(at(100_000, fermat(&[3], true)), [76]);
        assert!(fermat(&[11], false).is_empty());
        let carmichael = published_counts(Column::new(Kind::Carmichael, &[2], None), true, Some(4));
        assert_eq!(at(1_000_000, carmichael), [19]);
    }
}
