//! A sweep as curves or as a table. A click on a point or a cell loads that case.

use super::{Plot, PlotArea};
use crate::app::model::{Command, Curve, Cx, Status};
use crate::app::widgets;
use crate::control::text;
use crate::experiment::{Experiment, PlotName};
use crate::export::plots::quantities::{self, Quantity};
use crate::export::plots::sweep::{Swept, describe};
use crate::study::SweepPoint;

pub const PLOT: Plot = Plot {
    name: PlotName::Sweep,
    title: "Sweep",
    hint: "A result against the contrast, the mesh size or any other setting",
    offered: |_| true,
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    if cx.draft.sweeps.is_empty() {
        return area.message(
            "A sweep solves the experiment for each value of a setting.",
            |ui| widgets::sweep::starters(ui, cx),
        );
    }
    let swept = cx
        .state
        .outcome
        .as_ref()
        .and_then(|outcome| Some((&*outcome.experiment, outcome.report.sweep.as_ref()?)));
    let Some((experiment, points)) =
        swept.filter(|(experiment, points)| !experiment.sweeps.is_empty() && !points.is_empty())
    else {
        return wait(area, cx);
    };
    let quantity = controls(area, cx, experiment, points);
    let Swept {
        figure,
        table,
        cases,
    } = Swept::new(experiment, points, Curve::present(cx.state), quantity);
    area.stale = cx.state.is_stale();
    if points.len() < experiment.sweep_size() {
        widgets::caption(
            &mut area.side,
            format!("{} of {} cases", points.len(), experiment.sweep_size()),
        );
    }
    let picked = if cx.draft.view.figure.table {
        widgets::caption(&mut area.side, "Click a number to load its case.");
        area.table(table)
            .and_then(|(row, column)| Some((column.checked_sub(1)?, row)))
    } else {
        area.offer(table);
        area.figure(figure)
            .clicked
            .map(|pick| (pick.series, pick.point))
    };
    if let Some(&case) = picked.and_then(|(series, point)| cases.get(series)?.get(point)) {
        match cx.draft.set_all(points[case].set.iter()) {
            Ok(()) => cx.send(Command::Notify(format!(
                "Loaded the case {}",
                describe(experiment, &points[case].set, 0)
            ))),
            Err(error) => cx.send(Command::Fail(error.to_string())),
        }
    }
}

fn wait(area: &mut PlotArea, cx: &mut Cx) {
    let cases = text::counted(cx.draft.sweep_size(), "case", "cases");
    let text = match &cx.state.status {
        Status::Working(_) => return area.message("The first case is on its way.", |_| {}),
        Status::Failed(error) => return area.message(&error.to_string(), |_| {}),
        Status::Waiting(seconds) => format!(
            "{cases}, which will take {}.",
            widgets::rough_time(*seconds)
        ),
        Status::Done(_) | Status::Stopped => format!("{cases}."),
    };
    area.message(&text, |ui| {
        if widgets::primary_button(ui, "Run the sweep").clicked() {
            cx.send(Command::Run);
        }
        widgets::form_button(ui, "Values ▾", 300.0, |ui| widgets::sweep::editor(ui, cx));
    });
}

/// Offers the quantities that this sweep has, and returns the chosen one.
fn controls(
    area: &mut PlotArea,
    cx: &mut Cx,
    experiment: &Experiment,
    points: &[SweepPoint],
) -> Quantity {
    let offered = quantities::offered(experiment, points);
    area.side.horizontal(|ui| {
        widgets::form_button(ui, "Values ▾", 300.0, |ui| widgets::sweep::editor(ui, cx));
        ui.checkbox(&mut cx.draft.view.figure.table, "Table");
    });
    let style = &mut cx.draft.view.figure;
    let chosen = quantities::chosen(&offered, &style.quantity);
    area.side.horizontal(|ui| {
        let mut key = &*chosen.key;
        let options: Vec<_> = offered
            .iter()
            .map(|quantity| {
                (
                    &*quantity.key,
                    &*quantity.label,
                    widgets::explain(&quantity.label),
                )
            })
            .collect();
        if widgets::dropdown(ui, "Quantity", &mut key, &options) {
            key.clone_into(&mut style.quantity);
            style.reset_axes();
        }
    });
    chosen
}
