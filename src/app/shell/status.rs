//! The bar at the bottom: the problem's size, what is being computed, and the warnings.

use std::time::Duration;

use egui::{Align, Label, Layout, RichText, Ui};

use crate::app::model::{Cx, Status};
use crate::app::widgets;
use crate::control::{Progress, text};

const NOTICE: Duration = Duration::from_secs(6);

pub fn show(ui: &mut Ui, cx: &mut Cx) {
    ui.horizontal(|ui| {
        size(ui, cx);
        let query = cx
            .queries
            .progress()
            .filter(|_| matches!(cx.state.status, Status::Done(_) | Status::Waiting(_)));
        match (
            cx.state.file_progress.as_ref().or(query.as_ref()),
            &cx.state.status,
        ) {
            (Some(progress), _) | (None, Status::Working(progress)) => working(ui, cx, progress),
            (None, Status::Waiting(seconds)) => {
                _ = ui.colored_label(
                    cx.tokens.accent,
                    format!("Waits for Run: {}", widgets::rough_time(*seconds)),
                )
            }
            (None, Status::Done(seconds)) => match cx.state.restored_version() {
                Some(version) => {
                    _ = ui.weak(format!(
                        "Saved result, from Curlscope {version}. Run computes it anew"
                    ))
                }
                None => _ = ui.weak(format!("Done in {}", text::seconds(*seconds))),
            },
            (None, Status::Stopped) => _ = ui.colored_label(cx.tokens.warning, "Stopped"),
            (None, Status::Failed(_)) => _ = ui.colored_label(cx.tokens.error, "Not solved"),
        }

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            warnings(ui, cx);
            notice(ui, cx);
        });
    });
}

fn size(ui: &mut Ui, cx: &Cx) {
    let Some(model) = cx.state.present_model() else {
        return;
    };
    ui.label(text::counted(
        model.mesh.cell_count(),
        "cell",
        &model.mesh.plural(),
    ));
    let same_space = |outcome: &&crate::app::model::Outcome| {
        let (old, new) = (&outcome.experiment, &cx.state.experiment);
        (
            &old.mesh,
            &old.dg,
            old.problem.boundary,
            &old.boundary_rules,
        ) == (
            &new.mesh,
            &new.dg,
            new.problem.boundary,
            &new.boundary_rules,
        )
    };
    if let Some(unknowns) = cx
        .state
        .outcome
        .as_ref()
        .filter(same_space)
        .and_then(|outcome| outcome.report.unknowns)
    {
        ui.weak("·");
        ui.label(text::counted(unknowns, "unknown", "unknowns"));
    }
    ui.weak("·");
}

fn working(ui: &mut Ui, cx: &Cx, progress: &Progress) {
    let bar = ui.allocate_space(egui::vec2(120.0, 8.0)).1;
    ui.painter().rect_filled(bar, 4.0, cx.tokens.line);
    let done = bar.with_max_x(bar.left() + (bar.width() * progress.fraction as f32).max(8.0));
    ui.painter().rect_filled(done, 4.0, cx.tokens.accent);
    let phase = if progress.phase.is_empty() {
        "starting"
    } else {
        &progress.phase
    };
    ui.label(if progress.fraction > 0.0 {
        format!("{phase} {:.0}%", 100.0 * progress.fraction)
    } else {
        format!("{phase}…")
    });
}

fn warnings(ui: &mut Ui, cx: &Cx) {
    let warnings: Vec<&str> = match (
        cx.state.report().filter(|_| !cx.state.is_stale()),
        cx.state.present_model(),
    ) {
        (Some(report), _) => report
            .warnings
            .iter()
            .map(|warning| warning.as_str())
            .collect(),
        (None, Some(model)) => model.mesh.warnings.iter().map(String::as_str).collect(),
        (None, None) => return,
    };
    if warnings.is_empty() {
        return;
    }
    let count = format!("⚠ {}", text::counted(warnings.len(), "warning", "warnings"));
    let button = ui.add(
        egui::Button::new(RichText::new(count).color(cx.tokens.warning)).frame_when_inactive(false),
    );
    let list = egui::Popup::from_toggle_button_response(&button)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    list.width(520.0).show(|ui| {
        egui::ScrollArea::vertical()
            .max_height(400.0)
            .show(ui, |ui| {
                for warning in warnings {
                    widgets::callout(ui, cx.tokens.warning, |ui| widgets::message(ui, warning));
                }
            });
    });
}

fn notice(ui: &mut Ui, cx: &Cx) {
    let Some((text, since)) = &cx.state.notice else {
        return;
    };
    if let Some(left) = NOTICE.checked_sub(since.elapsed()) {
        ui.add(Label::new(RichText::new(text).color(cx.tokens.accent)).truncate());
        ui.request_repaint_after(left);
    }
}
