//! The tables of the report, and the comparison of its counts with the published ones.

use std::collections::BTreeSet;

use super::{Findings, escaped, named_bases, short_bases};
use crate::census::{Count, Kind};
use crate::cli::present::{heading, joined};
use crate::cli::published::{PublishedCount, published_counts};
use crate::cli::write::grouped;

impl Findings<'_> {
    /// One table for each base. The kinds without a base stand in the first, and of many tables all
    /// but the first are folded.
    pub(super) fn count_tables(&self) -> String {
        /// The most tables that are all shown at once.
        const UNFOLDED: usize = 3;
        let mut sources = BTreeSet::new();
        let sets = self.base_sets();
        let mut html = String::new();
        if sets.is_empty() {
            html = self.count_table(self.leading().collect(), &mut sources);
        }
        let kinds = self.kinds_with_bases();
        for (index, bases) in sets.iter().enumerate() {
            let has_bases = |&first: &usize| kinds.contains(&self.columns[first].kind);
            let columns = self
                .leading()
                .filter(|first| index == 0 || has_bases(first));
            html += &format!(
                "<details{}><summary>To {}</summary>\n{}</details>\n",
                if index == 0 || sets.len() <= UNFOLDED {
                    " open"
                } else {
                    ""
                },
                named_bases(bases),
                self.count_table(columns.map(|first| first + index).collect(), &mut sources),
            );
            if index == 0 && sets.len() > UNFOLDED {
                html += &format!(
                    "<details><summary>To the other {} bases</summary>\n",
                    sets.len() - 1
                );
            }
        }
        if sets.len() > UNFOLDED {
            html += "</details>\n";
        }
        if !sources.is_empty() {
            let sources = escaped(&joined(sources, "; "));
            html += &format!(
                "<p class=\"note\">✓ marks a published figure that agrees. Sources: {sources}.</p>\n"
            );
        }
        html
    }

    fn count_table(&self, columns: Vec<usize>, sources: &mut BTreeSet<&'static str>) -> String {
        let published: Vec<Vec<PublishedCount>> = columns
            .iter()
            .map(|&column| self.published(column))
            .collect();
        sources.extend(published.iter().flatten().map(|figure| figure.source));
        let mut head = String::from("<th>up to</th>");
        for (&column, published) in columns.iter().zip(&published) {
            head += &format!("<th>{}</th>", self.columns[column].kind);
            if !published.is_empty() {
                head += "<th class=\"published\">published</th>";
            }
        }
        let row = |counts: &[Count]| {
            let mut cells = format!("<th>{}</th>", grouped(counts[0].to));
            for (&column, published) in columns.iter().zip(&published) {
                cells += &cell(counts[column].count);
                if !published.is_empty() {
                    cells += &beside(&counts[column], published);
                }
            }
            cells
        };
        table(&head, self.rows().map(row))
    }

    /// The published counts of a column at the bounds of this census. They all start at 1.
    fn published(&self, column: usize) -> Vec<PublishedCount> {
        if self.query.low > 1 || self.query.residues.is_some() {
            return Vec::new();
        }
        let column = &self.columns[column];
        let mut figures = published_counts(column.clone(), self.query.odd, self.query.factors);
        figures.retain(|figure| self.rows().any(|row| row[0].to == figure.bound));
        figures
    }

    /// A row for each base: its totals, and how many of its Fermat pseudoprimes are strong.
    pub(super) fn base_table(&self) -> String {
        let kinds = self.kinds_with_bases();
        if kinds.is_empty() {
            return String::new();
        }
        let firsts: Vec<usize> = kinds
            .iter()
            .filter_map(|&kind| self.columns_of(kind).next())
            .collect();
        let shares = self
            .columns_of(Kind::Strong.into())
            .next()
            .zip(self.columns_of(Kind::Fermat.into()).next());
        let mut head = String::from("<th>base</th>");
        head.extend(kinds.iter().map(|kind| format!("<th>{kind}</th>")));
        head.extend(shares.map(|_| "<th>strong / fermat</th>"));
        let row = |(index, bases): (usize, &[u64])| {
            let mut cells = format!("<th>{}</th>", short_bases(bases));
            cells.extend(firsts.iter().map(|first| cell(self.total(first + index))));
            cells.extend(
                shares.map(|(strong, fermat)| match self.total(fermat + index) {
                    0 => "<td></td>".to_owned(),
                    all => format!(
                        "<td>{:.1}%</td>",
                        100.0 * self.total(strong + index) as f64 / all as f64
                    ),
                }),
            );
            cells
        };
        table(&head, self.base_sets().into_iter().enumerate().map(row))
    }

    /// A row for each column of the list, and its counts by number of prime factors.
    pub(super) fn factor_table(&self) -> String {
        let listed =
            (0..self.columns.len()).filter(|&column| self.columns[column].kind.is_listed());
        let Some(range) = self.factor_range(listed.clone()) else {
            return String::new();
        };
        let mut head = String::from("<th>prime factors</th>");
        head.extend(range.clone().map(|factors| format!("<th>{factors}</th>")));
        let row = |column: usize| {
            let name = match &self.columns[column] {
                joint if joint.bases.len() > 1 => joint.kind.to_string(),
                single => heading(single),
            };
            let counts = self.profile.by_factors(column);
            format!(
                "<th>{name}</th>{}",
                joined(counts[range.clone()].iter().map(|&count| cell(count)), "")
            )
        };
        table(&head, listed.map(row))
    }
}

/// The published figures for a count. Sources that disagree with each other are all shown.
fn beside(count: &Count, published: &[PublishedCount]) -> String {
    let mut figures: Vec<_> = published
        .iter()
        .filter(|figure| figure.bound == count.to)
        .collect();
    figures.sort_by_key(|figure| figure.count);
    let shown = figures.chunk_by(|a, b| a.count == b.count).map(|same| {
        let (class, mark) = match same[0].erratum {
            _ if same[0].count == count.count.into() => ("agrees", "✓"),
            Some(erratum) if erratum.correct == count.count.into() => (
                "erratum",
                if erratum.disputed {
                    "(disputed)"
                } else {
                    "(a known erratum)"
                },
            ),
            _ => ("differs", "(differs)"),
        };
        let sources = escaped(&joined(same.iter().map(|figure| figure.source), "; "));
        format!(
            "<span class=\"{class}\" title=\"{sources}\">{} {mark}</span>",
            grouped(same[0].count)
        )
    });
    format!("<td>{}</td>", joined(shown, "<br>"))
}

fn cell(count: u64) -> String {
    format!("<td>{}</td>", grouped(count))
}

fn table(head: &str, rows: impl Iterator<Item = String>) -> String {
    let rows = joined(rows.map(|row| format!("<tr>{row}</tr>\n")), "");
    format!(
        "<div class=\"scroll\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table></div>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_that_differs_from_the_published_one_is_marked() {
        let published = published_counts(
            crate::census::Column::new(Kind::Carmichael, &[], None),
            false,
            None,
        );
        let count = |count| Count {
            kind: Kind::Carmichael,
            combination: Kind::Carmichael.into(),
            bases: Vec::new(),
            lucas: None,
            from: 1,
            to: 1_000_000,
            count,
        };
        assert_eq!(beside(&count(43), &published).matches("43 ✓").count(), 1);
        assert!(beside(&count(42), &published).contains("43 (differs)"));
    }
}
