//! What each chart of the report shows. A count of 0 has no place on a logarithmic axis, so it is
//! left out, and a chart with nothing else is not drawn.

use plotters::chart::SeriesLabelPosition;

use super::chart::{Axis, COLOURS, Chart, Series, log, slot};
use super::{Findings, short_bases};
use crate::census::{Combination, Kind};

impl Findings<'_> {
    /// The growth of each kind, to the first base.
    pub(super) fn growth_of_kinds(&self) -> Option<Chart> {
        let series = self
            .leading()
            .map(|column| self.curve(column, Some(self.kind_name(column))));
        self.growth(series.collect())
    }

    /// The growth of one kind to each base. Of many bases, only the extremes are named.
    pub(super) fn growth_of_bases(&self, kind: Combination) -> Option<Chart> {
        let columns: Vec<usize> = self.columns_of(kind).collect();
        let total = |&&column: &&usize| self.total(column);
        let extremes = [
            columns.iter().max_by_key(total),
            columns.iter().min_by_key(total),
        ];
        let curve = |column: &usize| {
            let is_named = columns.len() <= COLOURS || extremes.contains(&Some(column));
            self.curve(
                *column,
                is_named.then(|| format!("base {}", short_bases(&self.columns[*column].bases))),
            )
        };
        let mut series: Vec<Series> = columns.iter().map(curve).collect();
        series.sort_by_key(|series| series.name.is_some());
        self.growth(series)
    }

    /// The total of each kind, base by base.
    pub(super) fn comparison(&self) -> Option<Chart> {
        let dots = |kind: Combination| {
            let totals = self.columns_of(kind).map(|column| self.total(column));
            Series {
                name: Some(kind.to_string()),
                has_line: false,
                has_dots: true,
                points: by_slot(totals),
            }
        };
        let names = self.base_sets().into_iter().map(short_bases).collect();
        let series = self.kinds_with_bases().into_iter().map(dots).collect();
        chart(
            Axis::categories("base", names),
            series,
            SeriesLabelPosition::UpperLeft,
            0.45,
        )
    }

    /// How each kind, to the first base, splits by the number of prime factors.
    pub(super) fn factors(&self) -> Option<Chart> {
        let range = self.factor_range(self.leading())?;
        let listed = self
            .leading()
            .filter(|&column| self.columns[column].kind.is_listed());
        let series = listed.map(|column| Series {
            name: Some(self.kind_name(column)),
            has_line: true,
            has_dots: true,
            points: by_slot(
                self.profile.by_factors(column)[range.clone()]
                    .iter()
                    .copied(),
            ),
        });
        let names = range.clone().map(|factors| factors.to_string()).collect();
        chart(
            Axis::categories("prime factors", names),
            series.collect(),
            SeriesLabelPosition::UpperRight,
            0.3,
        )
    }

    fn kind_name(&self, column: usize) -> String {
        self.columns[column].kind.to_string()
    }

    /// The count of a column against the width of the range. The primes are not listed, so theirs
    /// is known only at the bounds of the table.
    fn curve(&self, column: usize, name: Option<String>) -> Series {
        let counts: Vec<(u128, u64)> = match self.columns[column].kind.first() {
            Kind::Prime => {
                let width = |to: u128| (to + 1 - self.query.low.max(1)).max(1);
                self.rows()
                    .map(|row| (width(row[column].to), row[column].count))
                    .collect()
            }
            _ => self.profile.growth(column).collect(),
        };
        let found = counts.into_iter().filter(|&(_, count)| count > 0);
        let points = found
            .map(|(width, count)| (log(width), log(count)))
            .collect();
        Series {
            name,
            has_line: true,
            has_dots: false,
            points,
        }
    }

    fn growth(&self, series: Vec<Series>) -> Option<Chart> {
        let title = if self.query.low > 1 {
            "numbers looked at"
        } else {
            "bound"
        };
        let places = series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point.0);
        chart(
            Axis::logarithmic(title, places, 0.0),
            series,
            SeriesLabelPosition::UpperLeft,
            0.0,
        )
    }
}

fn by_slot(counts: impl Iterator<Item = u64>) -> Vec<(i32, i32)> {
    let found = counts.enumerate().filter(|&(_, count)| count > 0);
    found.map(|(at, count)| (slot(at), log(count))).collect()
}

/// A chart of counts, with `spare` of its height left free for the legend.
fn chart(
    x: Axis,
    mut series: Vec<Series>,
    legend: SeriesLabelPosition,
    spare: f64,
) -> Option<Chart> {
    series.retain(|series| !series.points.is_empty());
    let places = series
        .iter()
        .flat_map(|series| &series.points)
        .map(|point| point.1);
    let y = Axis::logarithmic("count", places, spare);
    (!series.is_empty()).then_some(Chart {
        x,
        y,
        series,
        legend,
    })
}
