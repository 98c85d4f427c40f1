//! The backscatter and the total cross-section against the wavenumber, with Mie's series for a sphere.

use super::{Plot, PlotArea};
use crate::app::model::Cx;
use crate::app::widgets;
use crate::control::text;
use crate::experiment::PlotName;
use crate::export::plots::cross_section::{KINDS, figure};
use crate::study::scattering::CURVE_ROUNDS;

pub const PLOT: Plot = Plot {
    name: PlotName::CrossSection,
    title: "Cross-section",
    hint: "How strongly the conductor scatters, against the wavenumber",
    offered: |cx| cx.draft.scattering.is_some(),
    show,
};

const SLOTS: [&str; CURVE_ROUNDS] = [
    "rough cross-sections",
    "finer cross-sections",
    "cross-sections",
];

fn show(area: &mut PlotArea, cx: &mut Cx) {
    if cx.draft.scattering.is_none() {
        return area.message("Choose Scattering from the Add… menu, on the left.", |_| {});
    }
    // Each round is asked for once the one before it is there, so that the curve fills in.
    let ask = |round: usize| {
        cx.query(SLOTS[round], (), move |study, experiment, job| {
            study.cross_section_curve(experiment, round, job)
        })
    };
    let mut answer = ask(0);
    for round in 1..CURVE_ROUNDS {
        let Some(finer) = answer.fresh.then(|| ask(round)).filter(|finer| finer.fresh) else {
            break;
        };
        answer = finer;
    }
    let Some(curve) = answer.value.as_deref().filter(|_| answer.error.is_none()) else {
        return area.message("", |ui| widgets::pending(ui, &answer));
    };
    area.stale = !answer.fresh || cx.state.is_stale();

    widgets::caption(&mut area.side, "Click a point to go to that wavenumber.");
    let clicked = area
        .figure(figure(curve, cx.draft))
        .clicked
        .filter(|pick| pick.series < KINDS.len());
    if let (Some((k, _)), Some(scattering)) = (
        clicked.and_then(|pick| curve.points.get(pick.point)),
        &mut cx.draft.scattering,
    ) {
        scattering.wavenumber = text::significant(*k, 4).parse().unwrap_or(*k).into();
    }
}
