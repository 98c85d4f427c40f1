//! The residual of each run, against steps or seconds. A click or a drag on a curve shows that step's error.

use super::{Plot, PlotArea};
use crate::app::model::{Curve, Cx, actions};
use crate::app::widgets;
use crate::experiment::PlotName;
use crate::experiment::ViewName;
use crate::experiment::view::Selection;
use crate::export::plots::convergence::{figure, point, reach, steps};

pub const PLOT: Plot = Plot {
    name: PlotName::Convergence,
    title: "Convergence",
    hint: "The residual at each step. Drag along a curve to see the error in 3D.",
    offered: |_| true,
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let curves = Curve::all(cx);
    if curves.is_empty() {
        let reason = if cx.draft.runs.is_empty() {
            "Add a solver on the left."
        } else {
            "No run has started yet."
        };
        return area.message(reason, |_| {});
    }
    controls(&mut area.side, cx);
    if reach(&curves, &cx.draft.view.figure).is_some() {
        let tip =
            "One run is far longer than the others. Show all of it, although that squeezes them";
        area.side
            .checkbox(&mut cx.draft.view.figure.whole, "To the end")
            .on_hover_text(tip);
    }
    let seconds = cx.draft.view.figure.seconds;
    let mut figure = figure(&curves, &cx.draft.view.figure);
    if let Selection::Step { run, step } = cx.draft.view.selection {
        let curve = curves
            .get(run)
            .filter(|curve| curve.pin.is_none() && step < curve.run().history.len());
        figure.highlight = curve.map(|curve| point(curve.run(), step, seconds));
    }
    area.stale = cx.state.is_stale();
    let Some(pick) = area.figure(figure).scrubbed else {
        return;
    };
    if let Some(curve) = curves.get(pick.series).filter(|curve| curve.pin.is_none()) {
        let step = steps(curve.run()).nth(pick.point).unwrap_or(0);
        cx.draft.view.selection = Selection::Step {
            run: curve.index,
            step,
        };
        cx.draft.view.show_view(ViewName::Error);
    }
}

fn controls(ui: &mut egui::Ui, cx: &mut Cx) {
    ui.horizontal(|ui| {
        let style = &mut cx.draft.view.figure;
        let axes = [
            (false, "Steps", "Against the steps of the Krylov method"),
            (
                true,
                "Time",
                "Against the time, set-up included. A run's steps are spread evenly over its solve.",
            ),
        ];
        if widgets::choice(ui, &mut style.seconds, &axes) {
            style.reset_axes();
        }
        pin_button(ui, cx);
    });
}

pub fn pin_button(ui: &mut egui::Ui, cx: &mut Cx) {
    let tip = actions::PIN.tip(
        ui,
        "Keeps this result in the plots and the table, beside later ones",
    );
    if ui.button("Pin").on_hover_text(tip).clicked() {
        actions::PIN.send(cx);
    }
}
