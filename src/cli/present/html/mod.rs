//! The HTML report: one file with inline charts and no script. It holds no time and no path, so a
//! census always gives the same page.

mod chart;
mod figures;
mod tables;

use std::io;
use std::ops::RangeInclusive;

use chart::Chart;

use super::{Parameters, Profile, joined};
use crate::census::{Column, Combination, Count, Method, Query};
use crate::cli::write::grouped;

/// All that a census found.
struct Findings<'a> {
    query: &'a Query,
    columns: Vec<Column>,
    counts: &'a [Count],
    profile: &'a Profile,
}

/// The report of a census whose `counts` are in output order.
pub(crate) fn page(query: &Query, counts: &[Count], profile: &Profile) -> io::Result<String> {
    let findings = Findings {
        query,
        columns: query.columns(),
        counts,
        profile,
    };
    let title = match query.low {
        0 | 1 => format!("Census up to {}", grouped(query.high)),
        low => format!("Census from {} to {}", grouped(low), grouped(query.high)),
    };
    let sections = [
        ("Counts", findings.count_tables()),
        ("Growth", findings.growth_section()?),
        ("Bases", findings.bases_section()?),
        ("Prime factors", findings.factors_section()?),
    ];
    let sections = sections.into_iter().filter(|(_, body)| !body.is_empty());
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
         <p>{scope}Computed by korselt {version}. To reproduce it:</p>\n\
         <pre>{command} -o report.html</pre>\n{sections}</body>\n</html>\n",
        style = include_str!("style.css"),
        scope = findings.scope(),
        version = env!("CARGO_PKG_VERSION"),
        command = escaped(&Parameters::of(query, Method::default()).command()),
        sections = joined(
            sections.map(|(name, body)| format!("<h2>{name}</h2>\n{body}")),
            ""
        ),
    ))
}

impl Findings<'_> {
    fn scope(&self) -> String {
        let sentences = [
            (self.query.joint && self.query.bases.len() > 1)
                .then(|| "A number counts if it passes all the bases. ".to_owned()),
            self.query
                .lucas
                .map(|pair| format!("The Lucas sequence has P = {} and Q = {}. ", pair.p, pair.q)),
            self.query
                .odd
                .then(|| "Even numbers are left out. ".to_owned()),
            self.query
                .factors
                .map(|k| format!("Only numbers with exactly {k} prime factors count. ")),
            (self.query.residues.as_ref()).map(|kept| {
                format!(
                    "Only numbers that are {} mod {} count. ",
                    joined(&kept.classes, " or "),
                    kept.modulus
                )
            }),
        ];
        sentences.into_iter().flatten().collect()
    }

    fn growth_section(&self) -> io::Result<String> {
        let mut charts = vec![(
            self.growth_of_kinds(),
            format!("Each kind{}.", self.first_base_clause()),
        )];
        if self.base_sets().len() > 1 {
            let rest = match self.base_sets().len() > chart::COLOURS {
                true => " Those with the most and the fewest are named.",
                false => "",
            };
            charts.extend(self.kinds_with_bases().into_iter().map(|kind| {
                (
                    self.growth_of_bases(kind),
                    format!("The kind {}, to each base.{rest}", kind),
                )
            }));
        }
        let figures = figures(charts, String::new())?;
        Ok(if figures.is_empty() {
            "<p>Nothing was found in this range.</p>\n".to_owned()
        } else {
            figures
        })
    }

    fn bases_section(&self) -> io::Result<String> {
        let chart = (self.base_sets().len() > 1)
            .then(|| self.comparison())
            .flatten();
        let caption = "The count of each kind in the whole range.".to_owned();
        figures([(chart, caption)], self.base_table())
    }

    fn factors_section(&self) -> io::Result<String> {
        let caption = format!(
            "Each kind{}, by prime factors with multiplicity.",
            self.first_base_clause()
        );
        figures([(self.factors(), caption)], self.factor_table())
    }

    /// One slice of counts for each bound, with a count for each column.
    fn rows(&self) -> impl Iterator<Item = &[Count]> + Clone {
        self.counts.chunks(self.columns.len())
    }

    fn total(&self, column: usize) -> u64 {
        self.counts[self.counts.len() - self.columns.len() + column].count
    }

    fn columns_of(&self, kind: Combination) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(move |&column| self.columns[column].kind == kind)
    }

    fn kinds_with_bases(&self) -> Vec<Combination> {
        let with_bases = self
            .columns
            .iter()
            .filter(|column| !column.bases.is_empty());
        let mut kinds: Vec<Combination> = with_bases.map(|column| column.kind).collect();
        kinds.dedup();
        kinds
    }

    /// Each base alone, or all of them as one set, or nothing if no kind has bases.
    fn base_sets(&self) -> Vec<&[u64]> {
        let first = self.kinds_with_bases().into_iter().take(1);
        let columns = first.flat_map(|kind| self.columns_of(kind));
        columns
            .map(|column| self.columns[column].bases.as_slice())
            .collect()
    }

    /// The first column of each kind.
    fn leading(&self) -> impl Iterator<Item = usize> + Clone {
        let is_first = |&at: &usize| at == 0 || self.columns[at - 1].kind != self.columns[at].kind;
        (0..self.columns.len()).filter(is_first)
    }

    fn first_base_clause(&self) -> String {
        let first = self
            .base_sets()
            .first()
            .map(|bases| format!(", to {}", named_bases(bases)));
        first.unwrap_or_default()
    }

    /// From the fewest to the most prime factors of any number in `columns`.
    fn factor_range(&self, columns: impl Iterator<Item = usize>) -> Option<RangeInclusive<usize>> {
        let counts =
            columns.flat_map(|column| self.profile.by_factors(column).into_iter().enumerate());
        let seen: Vec<usize> = counts
            .filter(|&(_, count)| count > 0)
            .map(|(factors, _)| factors)
            .collect();
        Some(*seen.iter().min()?..=*seen.iter().max()?)
    }
}

/// The charts that have something to show and then a table, side by side where there is room.
fn figures(
    charts: impl IntoIterator<Item = (Option<Chart>, String)>,
    table: String,
) -> io::Result<String> {
    let mut html = String::new();
    for (chart, caption) in charts {
        if let Some(chart) = chart {
            html += &format!(
                "<figure>\n{}<figcaption>{caption}</figcaption>\n</figure>\n",
                chart.svg()?
            );
        }
    }
    html += &table;
    Ok(if html.is_empty() {
        html
    } else {
        format!("<div class=\"figures\">\n{html}</div>\n")
    })
}

fn named_bases(bases: &[u64]) -> String {
    format!(
        "base{} {}",
        if bases.len() > 1 { "s" } else { "" },
        short_bases(bases)
    )
}

/// Bases as a label has room for them. The command at the top of the page has them all.
fn short_bases(bases: &[u64]) -> String {
    match bases {
        [first, second, _, _, _, .., last] => format!("{first}, {second}, …, {last}"),
        _ => joined(bases, ", "),
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
