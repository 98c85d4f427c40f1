//! Draws any `Figure`, and tells which of its points the pointer is on.
//!
//! egui_plot gives the frame, the grid, panning and zooming, with the same ticks as in the SVG. The curves are
//! painted through its transform.

use egui::{Align2, Rect, Response, TextStyle, Ui, UiBuilder, Vec2, pos2, vec2};
use egui_plot::{AxisHints, GridInput, GridMark, Plot, PlotBounds, PlotTransform};

use super::curves::Curves;
use super::legend;
use crate::app::theme::Tokens;
use crate::app::widgets::Prose;
use crate::export::{Axis, Figure};

/// Between the frame and the label of a rule.
pub(super) const GAP: f32 = 5.0;

/// A point of a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pick {
    pub series: usize,
    pub point: usize,
}

/// What the user did in a plot on this frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gesture {
    /// The point that was clicked.
    pub clicked: Option<Pick>,
    /// The point that was clicked, or that a drag is passing.
    pub scrubbed: Option<Pick>,
}

/// Fills `ui` with the figure, and its legend beside it.
pub fn draw(ui: &mut Ui, figure: &Figure) -> Gesture {
    let whole = ui.available_rect_before_wrap();
    let (left, right) =
        whole.split_left_right_at_x(whole.right() - legend::width(ui, figure, whole.width()));
    let right = right.with_min_x(right.left() + 12.0);
    ui.scope_builder(UiBuilder::new().max_rect(right), |ui| {
        legend::show(ui, figure)
    });
    ui.scope_builder(UiBuilder::new().max_rect(left), |ui| axes(ui, figure, None))
        .inner
}

/// The figure without its legend, with the series of one name `lit`.
///
/// A drag with the right button pans, the wheel zooms, and a double click resets.
pub fn axes(ui: &mut Ui, figure: &Figure, lit: Option<&str>) -> Gesture {
    let (whole, tokens) = (ui.available_rect_before_wrap(), Tokens::of(ui));
    let [x_label, y_label] = [
        (&figure.x, whole.width() - 60.0),
        (&figure.y, whole.height() - 24.0),
    ]
    .map(|(axis, length)| axis_label(ui, &axis.label, length));
    let room_for = |vertical: bool| {
        let labelled = figure
            .rules
            .iter()
            .filter(|rule| rule.vertical == vertical && !rule.label.is_empty());
        labelled
            .map(|rule| rule_label(ui, &rule.label).size() + vec2(GAP, 1.0))
            .fold(Vec2::ZERO, Vec2::max)
    };
    let thickness = |axis: &Axis, label: &Prose| {
        if axis.label.is_empty() {
            0.0
        } else {
            label.size().y + 2.0
        }
    };
    let inner = Rect::from_min_max(
        whole.min + vec2(thickness(&figure.y, &y_label), room_for(true).y),
        whole.max - vec2(room_for(false).x, thickness(&figure.x, &x_label)),
    );
    let (response, transform) = ui
        .scope_builder(UiBuilder::new().max_rect(inner), |ui| frame(ui, figure))
        .inner;
    let centre = transform.frame().center();
    x_label.paint(
        ui.painter(),
        pos2(centre.x - x_label.size().x / 2.0, inner.bottom()),
        tokens.text,
    );
    let foot = (centre.y + y_label.size().x / 2.0).max(whole.top() + y_label.size().x);
    y_label.paint_turned(
        ui.painter(),
        pos2(whole.left(), foot),
        -std::f32::consts::FRAC_PI_2,
        tokens.text,
    );

    let curves = Curves {
        painter: ui.painter_at(*transform.frame()),
        transform,
        figure,
        tokens,
    };
    curves.paint(ui, lit);
    curves.interact(&response)
}

/// An axis's label, which shrinks a little if it is longer than the axis.
fn axis_label(ui: &Ui, text: &str, length: f32) -> Prose {
    let mut font = TextStyle::Body.resolve(ui.style());
    let width = Prose::line(ui, text, font.clone()).size().x;
    font.size = (font.size * length / width.max(1.0))
        .floor()
        .clamp(0.75 * font.size, font.size);
    Prose::line(ui, text, font)
}

pub(super) fn rule_label(ui: &Ui, text: &str) -> Prose {
    Prose::line(ui, text, TextStyle::Small.resolve(ui.style()))
}

/// The axes and the grid.
fn frame(ui: &mut Ui, figure: &Figure) -> (Response, PlotTransform) {
    let tokens = Tokens::of(ui);
    let size = ui.available_size();
    let most = [
        (size.x / 90.0) as usize,
        ((size.y - 20.0) / 26.0).min(10.0) as usize,
    ];
    let extents = figure.extents();
    let id = ui.scope_id().with((&figure.x.label, &figure.y.label));
    // Until the user pans or zooms, the axes follow the data.
    let moved: bool = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    let plot = Plot::new(id)
        .min_size(Vec2::splat(40.0))
        .show_x(false)
        .show_y(false)
        .show_crosshair(false)
        .allow_boxed_zoom(false)
        .allow_scroll(false)
        .allow_zoom(false)
        .allow_axis_zoom_drag(false)
        .allow_double_click_reset(false)
        .pan_pointer_button(egui::PointerButton::Secondary)
        .grid_color(tokens.line.gamma_multiply(0.6))
        .grid_fade(0.0)
        .x_grid_spacer(|input| marks(&figure.x, &input, most[0]))
        .y_grid_spacer(|input| marks(&figure.y, &input, most[1]))
        .custom_x_axes(vec![hints(AxisHints::new_x(), ui, &figure.x, most[0])])
        .custom_y_axes(vec![hints(AxisHints::new_y(), ui, &figure.y, most[1])]);
    let shown = plot.show(ui, |plot| {
        let wheel = if plot.response().hovered() {
            plot.ctx().input(|i| i.smooth_scroll_delta.y)
        } else {
            0.0
        };
        let panned = plot.response().dragged_by(egui::PointerButton::Secondary);
        let moved = (moved || panned || wheel != 0.0) && !plot.response().double_clicked();
        if !moved {
            let [x, y] = extents;
            plot.set_plot_bounds(PlotBounds::from_min_max([x[0], y[0]], [x[1], y[1]]));
        } else if wheel != 0.0 {
            plot.zoom_bounds_around_hovered(Vec2::splat((wheel / 300.0).exp()));
        }
        moved
    });
    shown
        .response
        .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, &figure.title));
    ui.data_mut(|data| data.insert_temp(id, shown.inner));
    if shown.inner {
        let corner = shown.transform.frame().right_top() + vec2(-6.0, 4.0);
        let font = TextStyle::Small.resolve(ui.style());
        ui.painter().text(
            corner,
            Align2::RIGHT_TOP,
            "double-click to show all",
            font,
            tokens.weak,
        );
    }
    (shown.response, shown.transform)
}

fn marks(axis: &Axis, input: &GridInput, most: usize) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    // egui_plot fades marks with a small step. These are few, so each claims the whole axis.
    axis.ticks([low, high], most)
        .iter()
        .map(|tick| GridMark {
            value: tick.position,
            step_size: high - low,
        })
        .collect()
}

fn hints<'a>(hints: AxisHints<'a>, ui: &Ui, axis: &'a Axis, most: usize) -> AxisHints<'a> {
    let label = move |mark: GridMark, range: &std::ops::RangeInclusive<f64>| {
        let ticks = axis.ticks([*range.start(), *range.end()], most);
        ticks
            .into_iter()
            .find(|tick| tick.position == mark.value)
            .map(|tick| tick.label)
            .unwrap_or_default()
    };
    hints
        .formatter(label)
        .label_spacing(1.0..=2.0)
        .tick_label_color(Tokens::of(ui).weak)
        .tick_label_font(TextStyle::Body.resolve(ui.style()))
}
