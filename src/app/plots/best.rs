//! "Find the best solver": the race's table and its sentence. The race runs only while this is on show.

use super::{Plot, PlotArea};
use crate::app::model::Cx;
use crate::app::widgets;
use crate::experiment::view::MethodStyle;
use crate::experiment::{Experiment, PlotName, Run};
use crate::export::plots::multilevel::race_table;

pub const PLOT: Plot = Plot {
    name: PlotName::Best,
    title: "Best solver",
    hint: "A race of the solvers that suit this problem. Click a row to add that solver.",
    offered: |_| false,
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let mut budget = cx.draft.view.method.budget();
    let answer = cx.query("race", budget, move |study, experiment, job| {
        study.race(experiment, budget, job)
    });
    let race = answer.value.as_deref().filter(|_| answer.error.is_none());
    area.stale = !answer.fresh;
    egui::ScrollArea::vertical().show(&mut area.side, |ui| {
        ui.horizontal(|ui| {
            ui.weak("Seconds allowed");
            if widgets::number(ui, "Seconds allowed", &mut budget, MethodStyle::BUDGETS) {
                cx.draft.view.method.budget = Some(budget);
            }
        });
        let Some(race) = race else { return };
        widgets::stale(ui, !answer.fresh, |ui| ui.label(&race.sentence));
        if let Some(winner) = race.winner().filter(|winner| !has(cx.draft, winner))
            && widgets::primary_button(ui, &format!("Add {}", winner.label())).clicked()
        {
            cx.draft.runs.push(winner.clone());
        }
    });
    let Some(race) = race else {
        return widgets::pending(&mut area.main, &answer);
    };
    if let Some((row, _)) = area
        .table(race_table(race))
        .filter(|(row, _)| !has(cx.draft, &race.entrants[*row].run))
    {
        cx.draft.runs.push(race.entrants[row].run.clone());
    }
}

fn has(experiment: &Experiment, run: &Run) -> bool {
    experiment
        .runs
        .iter()
        .any(|own| own.settings() == run.settings() && own.krylov == run.krylov)
}
