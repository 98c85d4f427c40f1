//! What the base level does: error against unknowns, a sweep over k², and the inf-sup constant.

use std::sync::Arc;

use super::{Plot, PlotArea};
use crate::app::model::Cx;
use crate::app::widgets;
use crate::control::{Job, Result, text};
use crate::experiment::Experiment;
use crate::experiment::PlotName;
use crate::export::plots::moments::{error_figure, inf_sup_figure, wave_figure};
use crate::material::{ComplexQuantity, Quantity};
use crate::study::Study;
use crate::study::moments::WaveSweep;

pub const ERROR: Plot = Plot {
    name: PlotName::MomentError,
    title: "Moment error",
    hint: "The error of the second moment against the unknowns: sparse, full and Monte Carlo",
    offered: |cx| cx.draft.moments.is_some(),
    show: error,
};

pub const WAVES: Plot = Plot {
    name: PlotName::K2Sweep,
    title: "k² sweep",
    hint: "Where each base level fails: at the resonances of the coarse levels that it uses",
    show: waves,
    ..ERROR
};

pub const INF_SUP: Plot = Plot {
    name: PlotName::InfSup,
    title: "Inf-sup",
    hint: "The stability of the sparse tensor space against L, for each base level",
    show: inf_sup,
    ..ERROR
};

pub fn ask_for_source(area: &mut PlotArea) {
    area.message(
        "Choose Random source from the Add… menu, on the left.",
        |_| {},
    );
}

/// The answer to a query on the solved experiment. Without one, the area says why.
fn answer<T: Send + Sync + 'static>(
    area: &mut PlotArea,
    cx: &Cx,
    slot: &'static str,
    query: fn(&Study, &Experiment, &Job) -> Result<Arc<T>>,
) -> Option<Arc<T>> {
    if cx.draft.moments.is_none() {
        ask_for_source(area);
        return None;
    }
    let answer = cx.query(slot, (), query);
    area.stale = !answer.fresh || cx.state.is_stale();
    let value = answer
        .value
        .as_deref()
        .filter(|_| answer.error.is_none())
        .cloned();
    if value.is_none() {
        area.message("", |ui| widgets::pending(ui, &answer));
    }
    value
}

fn error(area: &mut PlotArea, cx: &mut Cx) {
    let Some(curves) = answer(area, cx, ERROR.name.as_str(), Study::error_curves) else {
        return;
    };
    widgets::caption(
        &mut area.side,
        format!(
            "Against the full tensor on level {}.",
            curves.reference_level
        ),
    );
    area.figure(error_figure(&curves));
}

fn waves(area: &mut PlotArea, cx: &mut Cx) {
    let Some(sweep) = answer(area, cx, WAVES.name.as_str(), Study::wave_sweep) else {
        return;
    };
    let WaveSweep {
        distances, draws, ..
    } = &*sweep;
    let is_painted = cx.draft.paints.iter().any(|paint| paint.beta.is_some());
    let is_settable = !is_painted && !cx.draft.problem.is_si();
    let remark = if is_settable {
        "Click a curve to go to that k²."
    } else {
        "β = −k² ε, with ε = 1 where |β| is least."
    };
    let sampled = draws
        .map(|draws| format!(" The source is replaced by {draws} random draws."))
        .unwrap_or_default();
    widgets::caption(&mut area.side, format!("{remark}{sampled}"));
    let clicked = area.figure(wave_figure(&sweep)).clicked;
    let point = clicked.and_then(|pick| distances.values().nth(pick.series)?.get(pick.point));
    if let (Some([k2, _]), true) = (point, is_settable) {
        go_to(cx.draft, text::significant(*k2, 5).parse().unwrap_or(*k2));
    }
}

/// Sets β = −k², through a parameter where β is written as `-NAME`.
fn go_to(experiment: &mut Experiment, k2: f64) {
    if let Some(ComplexQuantity::Real(Quantity::Formula(beta))) = &experiment.problem.beta
        && let Some(parameter) = beta
            .strip_prefix('-')
            .and_then(|name| experiment.parameters.get_mut(name))
    {
        *parameter = k2.into();
    } else {
        experiment.problem.beta = Some(ComplexQuantity::Real((-k2).into()));
    }
}

fn inf_sup(area: &mut PlotArea, cx: &mut Cx) {
    let query = |study: &Study, experiment: &Experiment, job: &Job| {
        study.inf_sup_constants(experiment, job).map(Arc::new)
    };
    let Some(points) = answer(area, cx, INF_SUP.name.as_str(), query) else {
        return;
    };
    widgets::caption(&mut area.side, "Large and singular spaces are left out.");
    area.figure(inf_sup_figure(&points, cx.draft.moments.as_ref()));
}
