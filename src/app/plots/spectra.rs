//! Sorted eigenvalues against their number, one curve for each case of a sweep, or for the one result.

use super::{Plot, PlotArea};
use crate::app::model::{Command, Cx};
use crate::app::widgets;
use crate::experiment::view::Selection;
use crate::experiment::{PlotName, ViewName};
use crate::export::Figure;
use crate::export::plots::spectra::{RESONANCES, choices, chosen, figure};

pub const PLOT: Plot = Plot {
    name: PlotName::Spectra,
    title: "Sorted spectra",
    hint: "The resonances or the eigenvalues in order, for every case of a sweep",
    offered: |cx| {
        cx.draft.problem.resonances > 1
            || !cx.draft.sweeps.is_empty() && !choices(cx.draft).is_empty()
    },
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let Some(before) = chosen(cx.draft) else {
        return area.message(
            "This plot needs several resonances, or several eigenvalues of a run.",
            |_| {},
        );
    };
    let options: Vec<_> = choices(cx.draft)
        .into_iter()
        .map(|name| (name, name, ""))
        .collect();
    let mut name = before;
    if options.len() > 1 && widgets::dropdown(&mut area.side, "Spectrum", &mut name, &options) {
        cx.draft.view.figure.quantity = name.to_owned();
        cx.draft.view.figure.reset_axes();
    }
    area.stale = cx.state.is_stale();
    let is_swept = !cx.draft.sweeps.is_empty();
    match cx
        .state
        .report()
        .and_then(|report| figure(cx.draft, report))
    {
        Some(figure) if !is_swept && chosen(cx.draft) == Some(RESONANCES) => {
            show_resonances(area, cx, figure)
        }
        Some(figure) => _ = area.figure(figure),
        None if !is_swept => area.message("They have not been computed yet.", |_| {}),
        None if cx.state.is_working() => area.message("The first case is on its way.", |_| {}),
        None => area.message("The sweep has not run yet.", |ui| {
            if widgets::primary_button(ui, "Run the sweep").clicked() {
                cx.send(Command::Run);
            }
        }),
    }
}

/// A click on a resonance shows its mode.
fn show_resonances(area: &mut PlotArea, cx: &mut Cx, mut figure: Figure) {
    widgets::caption(&mut area.side, "Click one to see its mode.");
    if let Selection::Resonance(index) = cx.draft.view.selection {
        figure.highlight = figure.series[0].points.get(index).copied();
    }
    if let Some(at) = area.figure(figure).clicked {
        cx.draft.view.selection = Selection::Resonance(at.point);
        cx.draft.view.show_view(ViewName::Resonances);
    }
}
