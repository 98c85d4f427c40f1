//! What lies within a figure's frame: its curves, with the same dashes and markers as in the SVG, and the point
//! that the pointer is on.

use egui::{
    Align2, Color32, Painter, Pos2, Rect, Response, RichText, Shape, Stroke, TextStyle, Ui, Vec2,
    pos2, vec2,
};
use egui_plot::{PlotPoint, PlotTransform};

use super::draw::{GAP, Gesture, Pick, rule_label};
use crate::app::theme::Tokens;
use crate::app::widgets;
use crate::export::{AREA_OPACITY, Dash, Figure, Marker, Outline, Series};

pub const LINE_WIDTH: f32 = 2.4;
const MARKER_RADIUS: f32 = 4.2;
/// How near the pointer must come to a point.
const REACH: f32 = 36.0;

pub struct Curves<'a> {
    pub painter: Painter,
    pub transform: PlotTransform,
    pub figure: &'a Figure,
    pub tokens: &'a Tokens,
}

impl Curves<'_> {
    /// Paints the rules, the series and the highlighted point. If one series is `lit`, the others are faint.
    pub fn paint(&self, ui: &Ui, lit: Option<&str>) {
        self.rules(ui);
        for (_, series) in self.figure.shown() {
            let is_lit = lit.is_none_or(|lit| lit == series.name);
            self.series(series, if is_lit { 1.0 } else { 0.2 });
        }
        if let Some(at) = self.figure.highlight.and_then(|point| self.place(point)) {
            let stroke = Stroke::new(2.5, self.tokens.highlight);
            self.painter.circle_stroke(at, 2.1 * MARKER_RADIUS, stroke);
        }
    }

    fn screen(&self, [x, y]: [f64; 2]) -> Pos2 {
        // Far outside, a dashed line would have millions of dashes.
        let near = self.transform.frame().expand(2e4);
        near.clamp(self.transform.position_from_point(&PlotPoint::new(x, y)))
    }

    fn place(&self, point: [f64; 2]) -> Option<Pos2> {
        self.figure
            .position(point)
            .map(|position| self.screen(position))
    }

    /// Draws the rules. Their labels stand outside the frame, where no curve can cross them.
    fn rules(&self, ui: &Ui) {
        let (frame, bounds) = (self.transform.frame(), self.transform.bounds());
        let extents = [0, 1].map(|axis| [bounds.min()[axis], bounds.max()[axis]]);
        let size_of = |label: &str| {
            <[f32; 2]>::from(rule_label(ui, label).size() / frame.size()).map(f64::from)
        };
        for (rule, at, label) in self.figure.placed_rules(extents, &size_of) {
            let (at, label) = (self.screen([at, at]), rule_label(ui, label));
            let (ends, anchor, gap) = if rule.vertical {
                (
                    [pos2(at.x, frame.bottom()), pos2(at.x, frame.top())],
                    Align2::CENTER_BOTTOM,
                    Vec2::ZERO,
                )
            } else {
                (
                    [pos2(frame.left(), at.y), pos2(frame.right(), at.y)],
                    Align2::LEFT_CENTER,
                    vec2(GAP, 0.0),
                )
            };
            curve(
                &self.painter,
                ends.to_vec(),
                Stroke::new(1.2, self.tokens.data(rule.color)),
                Dash::Dashed,
            );
            label.paint(
                ui.painter(),
                anchor.anchor_size(ends[1] + gap, label.size()).min,
                self.tokens.weak,
            );
        }
    }

    /// Fills the area between a curve and a value of y.
    fn area(&self, points: &[Pos2], base: f64, color: Color32) {
        let Some(base) = self
            .figure
            .y
            .position(base)
            .map(|base| self.screen([base, base]).y)
        else {
            return;
        };
        let mut mesh = egui::Mesh::default();
        for point in points {
            mesh.colored_vertex(*point, color);
            mesh.colored_vertex(pos2(point.x, base), color);
        }
        (2..mesh.vertices.len() as u32)
            .for_each(|last| mesh.add_triangle(last - 2, last - 1, last));
        self.painter.add(mesh);
    }

    fn series(&self, series: &Series, opacity: f32) {
        let color = self.tokens.data(series.color).gamma_multiply(opacity);
        for stretch in self.figure.stretches(series) {
            let mut points: Vec<Pos2> = stretch
                .into_iter()
                .map(|position| self.screen(position))
                .collect();
            points.dedup_by(|next, kept| next.distance_sq(*kept) < 1.0);
            if let Some(base) = series.base {
                self.area(&points, base, color.gamma_multiply(AREA_OPACITY));
            }
            if let Some(shape) = series
                .marker
                .or((points.len() == 1).then_some(Marker::Circle))
            {
                points
                    .iter()
                    .for_each(|&at| marker(&self.painter, at, shape, color));
            }
            if let Some(dash) = series.line {
                curve(&self.painter, points, Stroke::new(LINE_WIDTH, color), dash);
            }
        }
    }

    fn nearest(&self, pointer: Pos2, reach: f32, only: Option<usize>) -> Option<(Pick, Pos2)> {
        let series = self.figure.shown().filter(|(index, series)| {
            series.base.is_none() && only.is_none_or(|only| only == *index)
        });
        let placed = series.flat_map(|(series, data)| {
            data.points
                .iter()
                .enumerate()
                .filter_map(move |(point, &p)| Some((Pick { series, point }, self.place(p)?)))
        });
        let nearest = placed.min_by(|a, b| {
            a.1.distance_sq(pointer)
                .total_cmp(&b.1.distance_sq(pointer))
        });
        nearest.filter(|(_, at)| at.distance(pointer) <= reach)
    }

    pub fn interact(&self, response: &Response) -> Gesture {
        let dragged = response.dragged_by(egui::PointerButton::Primary);
        let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else {
            return Gesture::default();
        };
        // A drag stays on the curve that it began on.
        let origin = response
            .ctx
            .input(|input| input.pointer.press_origin())
            .filter(|_| dragged);
        let held = origin
            .and_then(|origin| self.nearest(origin, REACH, None))
            .map(|(pick, _)| pick.series);
        let reach = if held.is_some() { f32::INFINITY } else { REACH };
        let Some((pick, at)) = self.nearest(pointer, reach, held) else {
            return Gesture::default();
        };
        self.painter
            .circle_stroke(at, 1.7 * MARKER_RADIUS, Stroke::new(1.5, self.tokens.text));
        let spot = Rect::from_center_size(at, Vec2::splat(16.0));
        egui::Tooltip::always_open(response.ctx.clone(), response.layer_id, response.id, spot)
            .show(|ui| self.tip(ui, pick));
        let clicked = response.clicked().then_some(pick);
        Gesture {
            clicked,
            scrubbed: clicked.or(dragged.then_some(pick)),
        }
    }

    fn tip(&self, ui: &mut Ui, pick: Pick) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let series = &self.figure.series[pick.series];
        if !series.label.is_empty() {
            ui.label(RichText::new(&series.label).color(self.tokens.data(series.color)));
        }
        for (axis, value) in [&self.figure.x, &self.figure.y]
            .into_iter()
            .zip(series.points[pick.point])
        {
            let separator = if axis.label.is_empty() { "" } else { ": " };
            let line = format!("{}{separator}{}", axis.label, axis.describe(value));
            widgets::prose(
                ui,
                &line,
                TextStyle::Body.resolve(ui.style()),
                self.tokens.text,
            );
        }
        if let Some(tip) = series.tips.get(pick.point) {
            ui.weak(tip);
        }
    }
}

pub fn curve(painter: &Painter, points: Vec<Pos2>, stroke: Stroke, dash: Dash) {
    if dash == Dash::Solid {
        painter.add(Shape::line(points, stroke));
    } else {
        let (strokes, gaps): (Vec<f32>, Vec<f32>) = dash
            .pattern()
            .chunks(2)
            .map(|pair| (pair[0] * stroke.width, pair[1] * stroke.width))
            .unzip();
        painter.extend(Shape::dashed_line_with_offset(
            &points, stroke, &strokes, &gaps, 0.0,
        ));
    }
}

pub fn marker(painter: &Painter, at: Pos2, marker: Marker, color: Color32) {
    let scaled = |&[x, y]: &[f32; 2]| at + MARKER_RADIUS * vec2(x, y);
    let stroke = Stroke::new(1.8, color);
    match marker.outline() {
        Outline::Disc => _ = painter.circle_filled(at, MARKER_RADIUS, color),
        Outline::Ring => _ = painter.circle_stroke(at, MARKER_RADIUS, stroke),
        Outline::Polygon(corners) => {
            painter.add(Shape::convex_polygon(
                corners.iter().map(scaled).collect(),
                color,
                Stroke::NONE,
            ));
        }
        Outline::Strokes(strokes) => {
            painter.extend(
                strokes
                    .iter()
                    .map(|ends| Shape::line_segment(ends.each_ref().map(scaled), stroke)),
            );
        }
    }
}
