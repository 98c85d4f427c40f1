//! How the sparse and the full tensor space of each order grow with the level.

use super::{Plot, PlotArea};
use crate::app::model::Cx;
use crate::app::widgets;
use crate::experiment::PlotName;
use crate::export::plots::dimensions::figure;

pub const PLOT: Plot = Plot {
    name: PlotName::Dimensions,
    title: "Dimensions",
    hint: "The unknowns of the sparse and the full tensor space, against the level",
    offered: |cx| cx.draft.moments.is_some(),
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    if cx.draft.moments.is_none() {
        return super::moments::ask_for_source(area);
    }
    let answer = cx.query_draft(PLOT.name.as_str(), (), figure);
    area.stale = !answer.fresh;
    match answer.value.as_deref().filter(|_| answer.error.is_none()) {
        Some(Some(figure)) => _ = area.figure(figure.clone()),
        _ => area.message("", |ui| widgets::pending(ui, &answer)),
    }
}
