//! A published table, with our figures beside the paper's. A click on one loads its case.

use egui::{Label, RichText, Ui};

use super::{Plot, PlotArea};
use crate::app::model::{Command, Cx};
use crate::app::{theme, widgets};
use crate::experiment::PlotName;
use crate::export::published::{Comparison, Entry, heading};

pub const PLOT: Plot = Plot {
    name: PlotName::Paper,
    title: "Paper",
    hint: "Our figures beside those that the paper printed",
    offered: |cx| {
        cx.draft
            .published
            .as_ref()
            .is_some_and(|published| !published.rows.is_empty())
    },
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let comparison = Comparison::new(cx.draft, cx.state.report());
    let (Some(published), Some(comparison)) = (cx.draft.published.clone(), comparison) else {
        return area.message(
            "This experiment has no published table. The Tables menu opens one.",
            |_| {},
        );
    };
    if area.is_concealed {
        return area.message(super::CONCEALED, |_| {});
    }
    area.main
        .label(RichText::new(&published.title).font(theme::bold(13.5)));
    let clicked = widgets::stale(&mut area.main, cx.state.is_stale(), |ui| {
        egui::ScrollArea::both()
            .auto_shrink(false)
            .show(ui, |ui| grid(ui, cx, &comparison))
            .inner
    });
    egui::ScrollArea::vertical().show(&mut area.side, |ui| notes(ui, cx, &comparison));
    area.offer(comparison.table());
    if let Some(point) = clicked.and_then(|case| cx.state.report()?.sweep.as_ref()?.get(case))
        && let Err(error) = cx.draft.set_all(point.set.iter())
    {
        cx.send(Command::Fail(error.to_string()));
    }
}

/// Returns the case that was clicked.
fn grid(ui: &mut Ui, cx: &Cx, comparison: &Comparison) -> Option<usize> {
    let mut clicked = None;
    let grid = egui::Grid::new("published")
        .striped(true)
        .min_col_width(0.0)
        .min_row_height(0.0);
    grid.spacing([12.0, 3.0]).show(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label("");
        for column in &comparison.columns {
            ui.strong(column);
            ui.weak("paper");
        }
        ui.end_row();
        for row in &comparison.rows {
            ui.label(&row.label);
            for entry in &row.entries {
                clicked = clicked.or(pair(ui, cx, entry, row.why.as_deref()));
            }
            ui.end_row();
        }
    });
    clicked
}

fn pair(ui: &mut Ui, cx: &Cx, entry: &Entry, why: Option<&str>) -> Option<usize> {
    let ours = if entry.case.is_some() {
        &entry.ours
    } else {
        "…"
    };
    let ours = ui
        .add(Label::new(ours).sense(egui::Sense::click()))
        .on_hover_text("Click to load this case");
    match why.filter(|_| entry.differs) {
        Some(why) => ui
            .label(RichText::new(format!("{}*", entry.printed)).color(cx.tokens.warning))
            .on_hover_text(why),
        None => ui.weak(&entry.printed),
    };
    entry.case.filter(|_| ours.clicked())
}

fn notes(ui: &mut Ui, cx: &mut Cx, comparison: &Comparison) {
    let is_complete = comparison
        .rows
        .iter()
        .flat_map(|row| &row.entries)
        .all(|entry| entry.case.is_some());
    if !is_complete && !cx.state.is_working() {
        if widgets::primary_button(ui, "Compute the table").clicked() {
            cx.send(Command::Run);
        }
    } else if let Some(column) = cx.draft.next_published_column().cloned()
        && let Some(axis) = cx.draft.sweeps.last_mut()
        && ui
            .button(format!("Add the column {}", heading(&axis.path, &column)))
            .clicked()
    {
        axis.values.push(column);
        cx.send(Command::Run);
    }
    for reason in comparison.reasons() {
        ui.add(
            Label::new(
                RichText::new(format!("* {reason}"))
                    .small()
                    .color(cx.tokens.warning),
            )
            .wrap(),
        );
    }
}
