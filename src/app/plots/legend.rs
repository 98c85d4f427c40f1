//! A figure's legend. Resting on an entry lights its curve, and a click hides it or brings it back.

use egui::{CursorIcon, Sense, Stroke, TextStyle, Ui, Vec2, vec2};

use super::curves::{LINE_WIDTH, curve, marker};
use crate::app::theme::{STALE_OPACITY, Tokens};
use crate::app::widgets::{self, Prose};
use crate::export::{Figure, Series};

const SAMPLE: Vec2 = vec2(28.0, 18.0);

/// The names of the series whose entries the pointer rests on, and has clicked.
#[derive(Default)]
pub struct Pointed {
    pub lit: Option<String>,
    pub clicked: Option<String>,
}

/// The width that the legend takes of the `whole`.
pub fn width(ui: &Ui, figure: &Figure, whole: f32) -> f32 {
    let width = |series: &Series| {
        Prose::line(ui, &series.label, TextStyle::Body.resolve(ui.style()))
            .size()
            .x
    };
    let widest = figure.legend().map(width).fold(0.0, f32::max);
    if widest == 0.0 {
        12.0
    } else {
        (widest + SAMPLE.x + 24.0).min(0.4 * whole)
    }
}

pub fn show(ui: &mut Ui, figure: &Figure) -> Pointed {
    let mut pointed = Pointed::default();
    let list = egui::ScrollArea::vertical()
        .id_salt("legend")
        .min_scrolled_height(20.0)
        .auto_shrink([false, true]);
    list.show(ui, |ui| {
        ui.spacing_mut().interact_size.y = SAMPLE.y;
        for (index, series) in figure.legend().enumerate() {
            let rect = ui.horizontal_top(|ui| entry(ui, series)).response.rect;
            if series.name.is_empty() {
                continue;
            }
            let action = format!(
                "{} {}",
                if series.hidden { "Show" } else { "Hide" },
                series.name
            );
            let response = ui.interact(rect, ui.scope_id().with(index), Sense::click());
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, &action));
            if response.hovered() && !series.hidden {
                pointed.lit = Some(series.name.clone());
            }
            if response
                .on_hover_cursor(CursorIcon::PointingHand)
                .on_hover_text(&action)
                .clicked()
            {
                pointed.clicked = Some(series.name.clone());
            }
        }
    });
    pointed
}

fn entry(ui: &mut Ui, series: &Series) {
    ui.multiply_opacity(if series.hidden { STALE_OPACITY } else { 1.0 });
    let (sample, tokens) = (
        ui.allocate_exact_size(SAMPLE, Sense::hover()).0,
        Tokens::of(ui),
    );
    let color = if series.hidden {
        tokens.weak
    } else {
        tokens.data(series.color)
    };
    if let Some(dash) = series.line {
        curve(
            ui.painter(),
            vec![sample.left_center(), sample.right_center()],
            Stroke::new(LINE_WIDTH, color),
            dash,
        );
    }
    if let Some(shape) = series.marker {
        marker(ui.painter(), sample.center(), shape, color);
    }
    widgets::prose(
        ui,
        &series.label,
        TextStyle::Body.resolve(ui.style()),
        tokens.text,
    );
}
