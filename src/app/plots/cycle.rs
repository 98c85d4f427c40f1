//! The size of the error through one multigrid cycle, a curve for each level. A click shows that error in 3D.

use super::{Plot, PlotArea};
use crate::app::model::Cx;
use crate::app::widgets;
use crate::experiment::{PlotName, Run, ViewName};
use crate::export::plots::multilevel::{cycle_figure, frames_of_level};

pub const PLOT: Plot = Plot {
    name: PlotName::Cycle,
    title: "Cycle",
    hint: "The error on each level through one multigrid cycle. Click a point to see it in 3D.",
    offered: |cx| cx.draft.runs.iter().any(Run::has_levels),
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let style = cx.draft.view.method;
    let answer = cx.query("cycle plot", style.run, move |study, experiment, job| {
        study.cycle_trace(
            experiment,
            &experiment.runs[style.cycle_run(experiment)?],
            job,
        )
    });
    let Some(trace) = answer.value.as_deref().filter(|_| answer.error.is_none()) else {
        return widgets::pending(&mut area.main, &answer);
    };
    area.stale = !answer.fresh;
    let Some(pick) = area.figure(cycle_figure(trace, style.frame)).scrubbed else {
        return;
    };
    if let Some((frame, _)) = frames_of_level(trace, pick.series).nth(pick.point) {
        cx.draft.view.method.frame = frame;
        cx.draft.view.show_view(ViewName::Cycle);
    }
}
