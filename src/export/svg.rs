//! A figure as SVG for a paper: black on white, text as text, and the legend beside the axes.
//!
//! Curves that differ only in colour get different dashes, so that they stay apart in grey print.

use std::fmt::Write;

use super::axis::Tick;
use super::figure::{Dash, Figure, Marker, Outline, Rule, Series};
use super::palette::Rgb;

const FONT: f64 = 14.0;
/// The mean width of a character of a sans-serif font, in font sizes. It errs on the wide side.
const CHARACTER: f64 = 0.6;
const LINE_WIDTH: f32 = 1.8;
const MARKER_RADIUS: f64 = 3.8;
/// The size of the box of the axes.
const BOX: [f64; 2] = [480.0, 320.0];
const LEGEND_SAMPLE: f64 = 34.0;
const LEGEND_ROW: f64 = 1.5 * FONT;

impl Figure {
    pub fn to_svg(&self) -> String {
        let figure = self.for_print();
        let extents = figure.extents();
        let ticks = [figure.x.ticks(extents[0], 8), figure.y.ticks(extents[1], 8)];
        let left = widest(ticks[1].iter().map(|tick| tick.label.as_str())) + 3.0 * FONT;
        let top = if figure.title.is_empty() { FONT } else { 2.6 * FONT };
        let mut canvas = Canvas { svg: String::new(), corner: [left, top], extents };
        canvas.axes(&figure, &ticks);
        figure.rules.iter().for_each(|rule| canvas.rule(&figure, rule));
        canvas.put(format_args!(r#"<g clip-path="url(#box)">"#));
        figure.series.iter().for_each(|series| canvas.series(&figure, series));
        canvas.put(format_args!("</g>"));
        let [legend_width, legend_height] = canvas.legend(&figure);
        let width = (left + BOX[0] + legend_width + 1.5 * FONT).ceil();
        let height = (top + (BOX[1] + 3.8 * FONT).max(legend_height)).ceil();
        let [box_width, box_height] = BOX;
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Helvetica, Arial, sans-serif" font-size="{FONT}">
<rect width="{width}" height="{height}" fill="white"/>
<clipPath id="box"><rect x="{left:.1}" y="{top:.1}" width="{box_width}" height="{box_height}"/></clipPath>
{}</svg>
"#,
            canvas.svg
        )
    }

    /// This figure with no selection, and with dashes that tell its plain curves apart.
    pub fn for_print(&self) -> Self {
        let mut figure = Self { highlight: None, ..self.clone() };
        let plain = |series: &Series| series.line == Some(Dash::Solid) && series.marker.is_none();
        if figure.series.iter().all(|series| series.line.is_none_or(|dash| dash == Dash::Solid)) {
            let curves = figure.series.iter_mut().filter(|series| plain(series) && !series.label.is_empty());
            curves.enumerate().for_each(|(index, series)| series.line = Some(Dash::nth(index)));
        }
        figure
    }
}

struct Canvas {
    svg: String,
    /// The upper left corner of the box.
    corner: [f64; 2],
    extents: [[f64; 2]; 2],
}

impl Canvas {
    fn put(&mut self, element: std::fmt::Arguments) {
        writeln!(self.svg, "{element}").expect("writing to a string cannot fail");
    }

    fn place(&self, position: [f64; 2]) -> [f64; 2] {
        let share = |axis: usize| {
            let [low, high] = self.extents[axis];
            ((position[axis] - low) / (high - low)).clamp(-1e3, 1e3)
        };
        [self.corner[0] + BOX[0] * share(0), self.corner[1] + BOX[1] * (1.0 - share(1))]
    }

    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, extra: &str, text: &str) {
        if !text.is_empty() {
            let text = with_scripts(&escape(text));
            self.put(format_args!(
                r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}"{extra}>{text}</text>"#
            ));
        }
    }

    fn polyline(&mut self, points: &[[f64; 2]], color: Rgb, width: f32, dash: Dash) {
        let lengths: Vec<String> =
            dash.pattern().iter().map(|length| format!("{:.1}", length * width)).collect();
        let dashes = if lengths.is_empty() { "none".to_owned() } else { lengths.join(" ") };
        self.put(format_args!(
            r#"<polyline points="{}" fill="none" stroke="{}" stroke-width="{width}" stroke-dasharray="{dashes}" stroke-linejoin="round"/>"#,
            coordinates(points),
            hex(color),
        ));
    }

    fn axes(&mut self, figure: &Figure, ticks: &[Vec<Tick>; 2]) {
        const GRID: Rgb = [0xe4; 3];
        let ([left, top], [width, height]) = (self.corner, BOX);
        let (right, bottom) = (left + width, top + height);
        for tick in &ticks[0] {
            let x = self.place([tick.position, 0.0])[0];
            self.polyline(&[[x, top], [x, bottom]], GRID, 0.8, Dash::Solid);
            self.polyline(&[[x, bottom], [x, bottom + 4.0]], [0; 3], 1.0, Dash::Solid);
            self.text([x, bottom + 1.4 * FONT], "middle", "", &tick.label);
        }
        for tick in &ticks[1] {
            let y = self.place([0.0, tick.position])[1];
            self.polyline(&[[left, y], [right, y]], GRID, 0.8, Dash::Solid);
            self.polyline(&[[left - 4.0, y], [left, y]], [0; 3], 1.0, Dash::Solid);
            self.text([left - 7.0, y + 0.35 * FONT], "end", "", &tick.label);
        }
        self.put(format_args!(
            r#"<rect x="{left:.1}" y="{top:.1}" width="{width}" height="{height}" fill="none" stroke="black"/>"#
        ));
        self.text([left + width / 2.0, bottom + 3.0 * FONT], "middle", "", &figure.x.label);
        self.text(
            [-(top + height / 2.0), 1.4 * FONT],
            "middle",
            r#" transform="rotate(-90)""#,
            &figure.y.label,
        );
        self.text([left, top - 0.8 * FONT], "start", r#" font-weight="bold""#, &figure.title);
    }

    fn rule(&mut self, figure: &Figure, rule: &Rule) {
        let (axis, [low, high]) =
            if rule.vertical { (&figure.x, self.extents[0]) } else { (&figure.y, self.extents[1]) };
        let Some(at) = axis.position(rule.value).filter(|at| (low..=high).contains(at)) else { return };
        let ([left, top], [x, y]) = (self.corner, self.place([at, at]));
        let (ends, label) = if rule.vertical {
            ([[x, top], [x, top + BOX[1]]], [x + 4.0, top + FONT])
        } else {
            let size = [(widest([&*rule.label].into_iter()) + 12.0) / BOX[0], (FONT + 4.0) / BOX[1]];
            let start = left + BOX[0] * figure.clear_start(rule, self.extents, size);
            ([[left, y], [left + BOX[0], y]], [start + 6.0, y - 4.0])
        };
        self.polyline(&ends, rule.color, 1.0, Dash::Dashed);
        self.text(label, "start", &format!(r#" font-size="12" fill="{}""#, hex(rule.color)), &rule.label);
    }

    fn series(&mut self, figure: &Figure, series: &Series) {
        for stretch in figure.stretches(series) {
            let points: Vec<[f64; 2]> = stretch.into_iter().map(|position| self.place(position)).collect();
            if let Some(dash) = series.line {
                self.polyline(&points, series.color, LINE_WIDTH, dash);
            }
            if let Some(marker) = series.marker {
                points.into_iter().for_each(|point| self.marker(point, marker, series.color));
            }
        }
    }

    fn marker(&mut self, [x, y]: [f64; 2], marker: Marker, color: Rgb) {
        let scaled =
            |&[dx, dy]: &[f32; 2]| [x + MARKER_RADIUS * f64::from(dx), y + MARKER_RADIUS * f64::from(dy)];
        let (circle, paint) = (format!(r#"circle cx="{x:.2}" cy="{y:.2}" r="{MARKER_RADIUS}""#), hex(color));
        match marker.outline() {
            Outline::Disc => self.put(format_args!(r#"<{circle} fill="{paint}"/>"#)),
            Outline::Ring => {
                self.put(format_args!(r#"<{circle} fill="none" stroke="{paint}" stroke-width="1.4"/>"#))
            }
            Outline::Polygon(corners) => {
                let corners = coordinates(&corners.iter().map(scaled).collect::<Vec<_>>());
                self.put(format_args!(r#"<polygon points="{corners}" fill="{paint}"/>"#));
            }
            Outline::Strokes(strokes) => {
                for ends in strokes {
                    self.polyline(&ends.each_ref().map(scaled), color, 1.4, Dash::Solid);
                }
            }
        }
    }

    /// Draws the legend to the right of the box, and returns the room that it takes.
    fn legend(&mut self, figure: &Figure) -> [f64; 2] {
        let left = self.corner[0] + BOX[0] + FONT;
        for (row, series) in figure.legend().enumerate() {
            let y = self.corner[1] + (row as f64 + 0.5) * LEGEND_ROW;
            if let Some(dash) = series.line {
                self.polyline(&[[left, y], [left + LEGEND_SAMPLE, y]], series.color, LINE_WIDTH, dash);
            }
            if let Some(marker) = series.marker {
                self.marker([left + LEGEND_SAMPLE / 2.0, y], marker, series.color);
            }
            self.text([left + LEGEND_SAMPLE + 8.0, y + 0.35 * FONT], "start", "", &series.label);
        }
        match figure.legend().count() {
            0 => [0.0, 0.0],
            rows => {
                let labels = widest(figure.legend().map(|series| series.label.as_str()));
                [LEGEND_SAMPLE + 8.0 + labels, (rows + 1) as f64 * LEGEND_ROW]
            }
        }
    }
}

fn widest<'a>(texts: impl Iterator<Item = &'a str>) -> f64 {
    texts.map(|text| text.chars().count()).max().unwrap_or(0) as f64 * CHARACTER * FONT
}

fn coordinates(points: &[[f64; 2]]) -> String {
    points.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Sets superscripts and subscripts in ordinary characters, as few fonts have the likes of ⁻ and ₂.
fn with_scripts(text: &str) -> String {
    const PLAIN: &str = "0123456789−";
    const SCRIPTS: [(&str, f64); 2] = [("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", -0.4 * FONT), ("₀₁₂₃₄₅₆₇₈₉₋", 0.2 * FONT)];
    let place = |c: char| {
        let found = SCRIPTS.iter().find_map(|(script, drop)| {
            Some((script.chars().zip(PLAIN.chars()).find(|pair| pair.0 == c)?.1, *drop))
        });
        found.unwrap_or((c, 0.0))
    };
    let (placed, mut level): (Vec<_>, f64) = (text.chars().map(place).collect(), 0.0);
    let span = |run: &[(char, f64)]| {
        let (characters, drop): (String, f64) = (run.iter().map(|placed| placed.0).collect(), run[0].1);
        let (shift, size) =
            (drop - std::mem::replace(&mut level, drop), if drop == 0.0 { FONT } else { 0.75 * FONT });
        if shift == 0.0 {
            characters
        } else {
            format!(r#"<tspan dy="{shift:.1}" font-size="{size}">{characters}</tspan>"#)
        }
    };
    placed.chunk_by(|first, second| first.1 == second.1).map(span).collect()
}

/// Text as XML character data. What XML cannot hold becomes a space.
fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::{Axis, palette};

    #[test]
    fn the_svg_is_xml_that_keeps_a_users_text_as_text() {
        let label = "<script>α & β</script>";
        let mut figure = Figure::new(label, Axis::count("step"), Axis::log("‖r‖₂\u{0}"));
        figure.series.push(Series::line(label, palette::BLUE, vec![[0.0, 1.0], [9.0, 1e-8], [10.0, 0.0]]));
        figure.series.push(Series::line("jacobi", palette::ORANGE, vec![[0.0, 1.0], [9.0, 0.1]]));
        figure.series.push(Series::markers("", palette::GREEN, Marker::Diamond, vec![[3.0, 0.1]]));
        figure.rules.push(Rule::horizontal(1e-8, "tolerance"));
        let svg = figure.to_svg();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<&str> =
            document.descendants().filter(|n| n.has_tag_name("text")).filter_map(|n| n.text()).collect();
        assert_eq!(texts.iter().filter(|&&text| text == label).count(), 2);
        assert!(["step", "tolerance"].iter().all(|text| texts.contains(text)));
        assert!(svg.contains(r#">10<tspan dy="-5.6" font-size="10.5">−8</tspan></text>"#));
        assert!(!svg.contains("NaN") && !svg.contains("inf"));
        assert_eq!(figure.for_print().series[1].line, Some(Dash::Dashed));
    }
}
