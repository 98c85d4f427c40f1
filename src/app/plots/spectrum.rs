//! The spectrum of BA on a log axis, one row per run. A click on an eigenvalue shows its mode.

use egui::Ui;

use super::{Plot, PlotArea};
use crate::app::model::{Curve, Cx, FEW_EIGENVALUES};
use crate::app::widgets;
use crate::experiment::PlotName;
use crate::experiment::ViewName;
use crate::experiment::view::Selection;
use crate::export::plots::spectrum::{Rows, hills, with_spectra};

pub const PLOT: Plot = Plot {
    name: PlotName::Spectrum,
    title: "Spectrum",
    hint: "The eigenvalues of BA. Click one to see its mode in 3D.",
    offered: |_| true,
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let curves = with_spectra(Curve::all(cx));
    if curves.is_empty() {
        let reason = if cx.draft.runs.is_empty() {
            "Add a solver on the left."
        } else {
            "No run has a spectrum yet."
        };
        return area.message(reason, |ui| converge_button(ui, cx));
    }
    converge_button(&mut area.side, cx);
    let answer = cx.query("density", (), hills);
    let hills = answer
        .value
        .as_deref()
        .filter(|_| answer.fresh || cx.state.is_stale())
        .map_or(&[][..], Vec::as_slice);
    let remark = match hills.iter().find_map(|hill| hill.as_ref().err()) {
        Some(error) if hills.iter().all(Result::is_err) => {
            format!("Only the ends are shown: {error}.")
        }
        _ => "Hills: density (≈).".to_owned(),
    };
    widgets::caption(
        &mut area.side,
        format!("{remark} Click a marker for its mode."),
    );
    let Rows { mut figure, picks } = Rows::new(&curves, hills);
    let points = figure
        .series
        .iter()
        .zip(&picks)
        .flat_map(|(series, picks)| series.points.iter().zip(picks));
    let selection = cx.draft.view.selection;
    let mut picked = points.filter(|&(_, &pick)| pick == selection && pick != Selection::None);
    figure.highlight = picked.next().map(|(&point, _)| point);
    area.stale = cx.state.is_stale();
    let clicked = area
        .figure(figure)
        .clicked
        .and_then(|at| picks.get(at.series)?.get(at.point));
    if let Some(&pick @ Selection::Eigenvalue { .. }) = clicked {
        cx.draft.view.selection = pick;
        cx.draft.view.show_view(ViewName::Modes);
    }
}

fn converge_button(ui: &mut Ui, cx: &mut Cx) {
    let tip = "CG's own estimate comes from inside, and misses whatever the load does not excite";
    if cx.draft.runs.iter().any(|run| run.eigenvalues == 0)
        && widgets::primary_button(ui, &format!("Converge the lowest {FEW_EIGENVALUES}"))
            .on_hover_text(tip)
            .clicked()
    {
        let estimated = cx.draft.runs.iter_mut().filter(|run| run.eigenvalues == 0);
        estimated.for_each(|run| run.eigenvalues = FEW_EIGENVALUES);
    }
}
