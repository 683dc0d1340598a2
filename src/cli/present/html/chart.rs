//! Draws a chart as SVG. Axes are laid out in whole numbers, a logarithmic one in thousandths of a
//! decade, so that the ticks are exactly the ones that are asked for.

use std::io;

use plotters::prelude::*;

use crate::cli::write::grouped;

/// Small, because the page scales it: the text stays legible at a telephone's width.
const SIZE: (u32, u32) = (560, 400);
const FONT: (&str, u32) = ("sans-serif", 20);
const DECADE: i32 = 1000;
/// Okabe and Ito's colours, which readers who are colour-blind can tell apart, less the yellow.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(120, 120, 120),
];
/// How many series a chart can tell apart.
pub(super) const COLOURS: usize = PALETTE.len();

pub(super) struct Chart {
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
    pub(super) legend: SeriesLabelPosition,
}

pub(super) struct Series {
    /// One without a name is drawn faintly, as background.
    pub(super) name: Option<String>,
    pub(super) has_line: bool,
    pub(super) has_dots: bool,
    pub(super) points: Vec<(i32, i32)>,
}

pub(super) struct Axis {
    title: String,
    low: i32,
    high: i32,
    ticks: Vec<(i32, String)>,
}

/// Where a number, at least 1, lies on a logarithmic axis.
pub(super) fn log(number: impl Into<u128>) -> i32 {
    ((number.into() as f64).log10() * f64::from(DECADE)).round() as i32
}

/// Where the item at `index` lies on an axis of categories.
pub(super) fn slot(index: usize) -> i32 {
    2 * index as i32 + 1
}

impl Axis {
    /// A decade or more that take in all the `places`, with `spare` of their span added at the top.
    pub(super) fn logarithmic(
        title: &str,
        places: impl Iterator<Item = i32> + Clone,
        spare: f64,
    ) -> Self {
        let low = places.clone().min().unwrap_or(0) / DECADE;
        let top = places.max().unwrap_or(0).max((low + 1) * DECADE);
        let span = top - low * DECADE;
        // A little room keeps points at the ends clear of the frame.
        let room = span / 50;
        let high = top + room + (f64::from(span) * spare) as i32;
        let step = (high / DECADE - low) / 11 + 1;
        let tick = |decade: i32| (decade * DECADE, power_of_ten(decade));
        let ticks = (low..=high / DECADE)
            .rev()
            .step_by(step as usize)
            .map(tick)
            .collect();
        Self {
            title: title.to_owned(),
            low: low * DECADE - room,
            high,
            ticks,
        }
    }

    /// One slot for each name, and as many labels as there is room for.
    pub(super) fn categories(title: &str, names: Vec<String>) -> Self {
        /// The characters that fit along the axis.
        const ROOM: usize = 44;
        let longest = names
            .iter()
            .map(|name| name.chars().count())
            .max()
            .unwrap_or(0);
        let step = (names.len() * (longest + 2)).div_ceil(ROOM).max(1);
        let high = slot(names.len()) - 1;
        // A label is centred on its slot, so a long one near an end would stick out of the chart.
        let fits = |(place, name): &(i32, String)| {
            let to_end = (*place).min(high - place) as usize * ROOM / high as usize;
            name.chars().count() <= 2 * to_end + 3
        };
        let ticks = names
            .into_iter()
            .enumerate()
            .step_by(step)
            .map(|(at, name)| (slot(at), name))
            .filter(fits);
        Self {
            title: title.to_owned(),
            low: 0,
            high,
            ticks: ticks.collect(),
        }
    }

    fn label(&self, place: i32) -> String {
        let tick = self.ticks.iter().find(|tick| tick.0 == place);
        tick.map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    if exponent < 3 {
        return grouped(10_u32.pow(exponent.unsigned_abs()));
    }
    let digits = exponent.to_string().into_bytes();
    "10".chars()
        .chain(digits.iter().map(|digit| RAISED[usize::from(digit - b'0')]))
        .collect()
}

impl Chart {
    pub(super) fn svg(&self) -> io::Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg)
            .map_err(|error| io::Error::other(format!("cannot draw a chart: {error}")))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<io::Error>> {
        let area = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        area.fill(&WHITE)?;
        let scale = |axis: &Axis| {
            (axis.low..axis.high).with_key_points(axis.ticks.iter().map(|tick| tick.0).collect())
        };
        let mut chart = ChartBuilder::on(&area)
            .margin(12)
            .margin_right(20)
            .x_label_area_size(52)
            .y_label_area_size(66)
            .build_cartesian_2d(scale(&self.x), scale(&self.y))?;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(228, 228, 228))
            .label_style(FONT)
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .x_label_formatter(&|&place| self.x.label(place))
            .y_label_formatter(&|&place| self.y.label(place))
            .draw()?;
        let mut colours = PALETTE.iter().cycle();
        for series in &self.series {
            let points = series.points.iter().copied();
            let Some((name, &colour)) = series
                .name
                .as_ref()
                .and_then(|name| Some((name, colours.next()?)))
            else {
                chart.draw_series(LineSeries::new(points, RGBColor(200, 200, 200)))?;
                continue;
            };
            if series.has_line {
                chart.draw_series(LineSeries::new(points.clone(), colour.stroke_width(2)))?;
            }
            let radius = if series.points.len() > 100 { 2 } else { 4 };
            let dots = points.filter(|_| series.has_dots || series.points.len() == 1);
            chart
                .draw_series(dots.map(|point| Circle::new(point, radius, colour.filled())))?
                .label(name)
                .legend(move |(x, y)| Circle::new((x + 6, y), 5, colour.filled()));
        }
        chart
            .configure_series_labels()
            .position(self.legend.clone())
            .legend_area_size(20)
            .label_font(FONT)
            .background_style(WHITE.mix(0.8))
            .draw()?;
        area.present()
    }
}
