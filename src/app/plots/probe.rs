//! The solution along the line probes.

use super::{Plot, PlotArea};
use crate::app::model::Cx;
use crate::app::widgets;
use crate::experiment::{PlotName, Reading};
use crate::export::plots::probe::{chosen, figure};

pub const PLOT: Plot = Plot {
    name: PlotName::Probe,
    title: "Probe",
    hint: "The solution along each line probe, beside measured values",
    offered: |cx| cx.draft.probes.iter().any(|probe| probe.from.is_some()),
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let options =
        Reading::ALL.map(|reading| (reading, reading.label(cx.draft.problem.is_si()), ""));
    let mut reading = chosen(cx.draft);
    if widgets::dropdown(&mut area.side, "Reading", &mut reading, &options) {
        cx.draft.view.figure.quantity = reading.name().to_owned();
        cx.draft.view.figure.reset_axes();
    }
    area.stale = cx.state.is_stale();
    match cx
        .state
        .report()
        .and_then(|report| figure(cx.draft, report))
    {
        Some(figure) => _ = area.figure(figure),
        None => area.message("The probes are read once a run has converged.", |_| {}),
    }
}
