//! A plot as plain data. The window draws it, and it is written as SVG or CSV, all from this one value.
//!
//! A point that has no place on its axes (NaN, or zero on a log scale) is left out, and breaks its line.

use super::axis::{Axis, Scale};
use super::palette::{self, Rgb};
use super::table::{Cell, Table};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub rules: Vec<Rule>,
    /// A point to ring: the one that is selected.
    pub highlight: Option<[f64; 2]>,
}

/// Points that belong together, as a curve, as markers or as both.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// Its entry in the legend. It has none if this is empty.
    pub label: String,
    pub color: Rgb,
    pub line: Option<Dash>,
    pub marker: Option<Marker>,
    pub points: Vec<[f64; 2]>,
    /// A line of text for the tooltip of each point, or none at all.
    pub tips: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dash {
    Solid,
    Dashed,
    Dotted,
    Chain,
    Long,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Circle,
    Square,
    Diamond,
    Triangle,
    /// An open circle.
    Ring,
    Cross,
}

/// A reference line across the whole figure, such as a tolerance or a resonance.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// Whether it stands at a value of x, rather than of y.
    pub vertical: bool,
    pub value: f64,
    pub label: String,
    pub color: Rgb,
}

impl Figure {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ..Self::default() }
    }

    /// Where a point is drawn, if anywhere.
    pub fn position(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        Some([self.x.position(x)?, self.y.position(y)?])
    }

    /// The unbroken stretches of a series, as positions.
    pub fn stretches(&self, series: &Series) -> Vec<Vec<[f64; 2]>> {
        let stretches =
            series.points.split(|&point| self.position(point).is_none()).filter(|s| !s.is_empty());
        stretches.map(|stretch| stretch.iter().filter_map(|&point| self.position(point)).collect()).collect()
    }

    /// The ends of the x and the y axis, as positions.
    pub fn extents(&self) -> [[f64; 2]; 2] {
        [(0, &self.x), (1, &self.y)].map(|(index, axis)| {
            let points = self.series.iter().flat_map(|s| &s.points).filter(|&&p| self.position(p).is_some());
            let rules = self.rules.iter().filter(|rule| rule.vertical == (index == 0));
            axis.extent(points.map(|point| point[index]).chain(rules.map(|rule| rule.value)))
        })
    }

    /// Where a label that stands on a horizontal rule starts: as far left as no curve crosses it, or else at 0.
    ///
    /// The label's size and the result are shares of the box that shows `extents`.
    pub fn clear_start(&self, rule: &Rule, extents: [[f64; 2]; 2], [width, height]: [f64; 2]) -> f64 {
        let Some(foot) = self.y.position(rule.value) else { return 0.0 };
        let [[left, right], [bottom, top]] = extents;
        // The label's band runs from 0 to 1 in y.
        let scaled = |[x, y]: [f64; 2]| [(x - left) / (right - left), (y - foot) / (top - bottom) / height];
        let crossing = |[a, b]: [[f64; 2]; 2]| {
            let at = |y: f64| a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1])).clamp(0.0, 1.0);
            let [from, to] = if a[1] == b[1] { [a[0], b[0]] } else { [at(0.0), at(1.0)] };
            (a[1].max(b[1]) >= 0.0 && a[1].min(b[1]) <= 1.0).then(|| [from.min(to), from.max(to)])
        };
        let stretches: Vec<_> = self.series.iter().flat_map(|series| self.stretches(series)).collect();
        let segments =
            stretches.iter().flat_map(|stretch| stretch.array_windows().map(|ends| ends.map(scaled)));
        let mut taken: Vec<[f64; 2]> = segments.filter_map(crossing).collect();
        taken.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let start = taken
            .iter()
            .fold(0.0, |start, &[from, to]| if from < start + width { to.max(start) } else { start });
        if start + width <= 1.0 { start } else { 0.0 }
    }

    /// The series that the legend lists.
    pub fn legend(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !series.label.is_empty())
    }

    /// Every point on a line of its own, with the label of its series.
    pub fn to_csv(&self) -> String {
        let cell = |axis: &Axis, value: f64| match axis.scale {
            Scale::Names(_) => Cell::Text(axis.describe(value)),
            _ => Cell::Number(value),
        };
        let heading = |axis: &Axis, default| if axis.label.is_empty() { default } else { axis.label.clone() };
        let mut table =
            Table::new(["series".to_owned(), heading(&self.x, "x".into()), heading(&self.y, "y".into())]);
        for series in &self.series {
            let row = |&[x, y]: &[f64; 2]| {
                vec![Cell::Text(series.label.clone()), cell(&self.x, x), cell(&self.y, y)]
            };
            table.rows.extend(series.points.iter().map(row));
        }
        table.to_csv()
    }
}

impl Series {
    /// A solid curve.
    pub fn line(label: impl Into<String>, color: Rgb, points: Vec<[f64; 2]>) -> Self {
        Self { label: label.into(), color, line: Some(Dash::Solid), marker: None, points, tips: Vec::new() }
    }

    /// Markers with no curve.
    pub fn markers(label: impl Into<String>, color: Rgb, marker: Marker, points: Vec<[f64; 2]>) -> Self {
        Self { line: None, marker: Some(marker), ..Self::line(label, color, points) }
    }

    pub fn dashed(self, dash: Dash) -> Self {
        Self { line: Some(dash), ..self }
    }

    pub fn marked(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }
}

impl Dash {
    /// The style of the curve with this index, among curves of one colour.
    pub fn nth(index: usize) -> Self {
        [Self::Solid, Self::Dashed, Self::Dotted, Self::Chain, Self::Long][index % 5]
    }

    /// The lengths of strokes and gaps in turn, in line widths.
    pub fn pattern(self) -> &'static [f32] {
        match self {
            Self::Solid => &[],
            Self::Dashed => &[3.5, 2.0],
            Self::Dotted => &[1.0, 1.5],
            Self::Chain => &[4.5, 1.5, 1.0, 1.5],
            Self::Long => &[7.0, 2.5],
        }
    }
}

impl Marker {
    /// The filled marker of the curve with this index.
    pub fn nth(index: usize) -> Self {
        [Self::Circle, Self::Square, Self::Diamond, Self::Triangle][index % 4]
    }

    /// Its outline at a radius of about 1, with y downwards.
    pub fn outline(self) -> Outline {
        match self {
            Self::Circle => Outline::Disc,
            Self::Ring => Outline::Ring,
            Self::Square => Outline::Polygon(&[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]]),
            Self::Diamond => Outline::Polygon(&[[0.0, -1.4], [1.2, 0.0], [0.0, 1.4], [-1.2, 0.0]]),
            Self::Triangle => Outline::Polygon(&[[0.0, -1.3], [1.2, 0.9], [-1.2, 0.9]]),
            Self::Cross => Outline::Strokes(&[[[-1.0, -1.0], [1.0, 1.0]], [[-1.0, 1.0], [1.0, -1.0]]]),
        }
    }
}

/// The shape of a marker, for whatever draws it.
pub enum Outline {
    Disc,
    Ring,
    Polygon(&'static [[f32; 2]]),
    Strokes(&'static [[[f32; 2]; 2]]),
}

impl Rule {
    pub fn horizontal(y: f64, label: impl Into<String>) -> Self {
        Self { vertical: false, value: y, label: label.into(), color: palette::GREY }
    }

    pub fn vertical(x: f64, label: impl Into<String>) -> Self {
        Self { vertical: true, ..Self::horizontal(x, label) }
    }
}

/// The least-squares line through some points, as its slope and its value at zero.
pub fn fit_line(points: &[[f64; 2]]) -> Option<(f64, f64)> {
    let mean = |axis: usize| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64;
    let (x, y) = (mean(0), mean(1));
    let spread: f64 = points.iter().map(|point| (point[0] - x).powi(2)).sum();
    let slope = points.iter().map(|point| (point[0] - x) * (point[1] - y)).sum::<f64>() / spread;
    (spread > 0.0 && slope.is_finite()).then_some((slope, y - slope * x))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figure(points: Vec<[f64; 2]>) -> Figure {
        let mut figure = Figure::new("", Axis::count("step"), Axis::log("residual"));
        figure.series.push(Series::line("=hx, cured", palette::BLUE, points));
        figure
    }

    #[test]
    fn a_point_with_no_place_breaks_the_line() {
        let figure = figure(vec![[0.0, 1.0], [1.0, 0.1], [2.0, 0.0], [3.0, f64::NAN], [4.0, 0.01]]);
        assert_eq!(figure.stretches(&figure.series[0]), [vec![[0.0, 0.0], [1.0, -1.0]], vec![[4.0, -2.0]]]);
    }

    #[test]
    fn the_label_of_a_rule_makes_way_for_a_curve() {
        let start = |last: [f64; 2]| {
            let (rule, extents) = (Rule::horizontal(1e-8, "tolerance"), [[0.0, 100.0], [-10.0, 0.0]]);
            figure(vec![[0.0, 1.0], last]).clear_start(&rule, extents, [0.2, 0.1])
        };
        assert!((start([10.0, 1e-10]) - 0.08).abs() < 1e-12);
        assert_eq!([start([50.0, 1e-10]), start([10.0, 1e-5])], [0.0; 2]);
    }

    #[test]
    fn csv_keeps_every_digit() {
        let csv = figure(vec![[1.0, 1.234_567_890_123e-7]]).to_csv();
        assert_eq!(csv, "series,step,residual\n\"'=hx, cured\",1,1.234567890123e-7\n");
    }

    #[test]
    fn the_fit_recovers_a_line() {
        assert_eq!(fit_line(&[[0.0, 1.0], [1.0, 3.0], [2.0, 5.0]]), Some((2.0, 1.0)));
        assert_eq!(fit_line(&[[1.0, 1.0], [1.0, 2.0]]), None);
        assert_eq!(fit_line(&[]), None);
    }
}
