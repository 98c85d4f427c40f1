//! The solvers: each run with its own settings, the list that adds one, and the settings that all share.

use egui::Ui;

use super::{add, run};
use crate::app::model::Cx;
use crate::app::widgets;
use crate::diagnosis::CauseKind;
use crate::experiment::{Experiment, PlotName, Preconditioner, Run};
use crate::solvers::Group;

const MENU_WIDTH: f32 = 440.0;

pub fn show(ui: &mut Ui, cx: &mut Cx) {
    let summary = cx
        .draft
        .runs
        .iter()
        .map(Run::label)
        .collect::<Vec<_>>()
        .join(", ");
    widgets::section(ui, "Solvers", &summary, true, |ui| {
        for index in 0..cx.draft.runs.len() {
            ui.push_id(index, |ui| run::show(ui, cx, index));
        }
        menu(ui, cx);
        find_the_best(ui, cx);
        shared(ui, &mut cx.draft.runs, cx.draft.scattering.is_none());
        gradients(ui, cx);
    });
}

fn find_the_best(ui: &mut Ui, cx: &mut Cx) {
    let tip = "Races the solvers that suit this problem, and ranks them by time, memory and steps";
    let button = egui::Button::new("Find the best solver");
    if cx.draft.scattering.is_none()
        && ui
            .add_sized([ui.available_width(), 22.0], button)
            .on_hover_text(tip)
            .clicked()
    {
        cx.draft.view.show_plot(PlotName::Best);
    }
}

/// The preconditioners that suit the experiment, by family, each with what it is good for.
fn menu(ui: &mut Ui, cx: &mut Cx) {
    let label = egui::RichText::new("Add a solver…").color(cx.tokens.accent);
    let button = ui.add_sized([ui.available_width(), 22.0], egui::Button::new(label));
    egui::Popup::menu(&button).width(MENU_WIDTH).show(|ui| {
        let height = 0.8 * ui.ctx().content_rect().height();
        egui::ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .show(ui, |ui| {
                Group::ALL.iter().for_each(|&group| list(ui, cx, group));
            });
    });
}

fn list(ui: &mut Ui, cx: &mut Cx, group: Group) {
    let is_offered = |kind: &Preconditioner| kind.family().group == group && cx.draft.suits(*kind);
    for (index, kind) in Preconditioner::all()
        .filter(is_offered)
        .collect::<Vec<_>>()
        .into_iter()
        .enumerate()
    {
        if index == 0 {
            ui.label(
                egui::RichText::new(group.title().to_uppercase())
                    .small()
                    .weak(),
            );
        }
        let family = kind.family();
        ui.horizontal(|ui| {
            widgets::swatch(ui, cx.tokens.data(family.colour));
            let entry = add::entry(ui, family.title, family.summary)
                .right_text("")
                .min_size([ui.available_width(), 0.0].into());
            let tip = format!("In files and legends: {}", family.name);
            if ui
                .add(entry)
                .accessible_name(format!("Add {}", family.title))
                .on_hover_text(tip)
                .clicked()
            {
                add_run(cx.draft, kind);
            }
        });
    }
}

fn add_run(experiment: &mut Experiment, kind: Preconditioner) {
    let Run {
        tolerance,
        max_iterations,
        ..
    } = experiment.runs.first().cloned().unwrap_or_default();
    experiment.runs.push(Run {
        tolerance,
        max_iterations,
        ..Run::new(kind)
    });
}

fn shared(ui: &mut Ui, runs: &mut [Run], has_spectra: bool) {
    let Some(first) = runs.first().cloned() else {
        return;
    };
    let same = runs.iter().all(|run| run.tolerance == first.tolerance);
    let shown = if same {
        crate::control::text::significant(first.tolerance, 6)
    } else {
        "mixed".to_owned()
    };
    let tip = "Every run stops when ‖b − Ax‖₂/‖b‖₂ is below this, from x = 0.";
    if let Some(tolerance) = widgets::row(ui, "Tolerance", tip, |ui| {
        run::fraction(ui, "tolerance", &shown)
    }) {
        runs.iter_mut().for_each(|run| run.tolerance = tolerance);
    }
    let mut eigenvalues = runs.iter().map(|run| run.eigenvalues).max().unwrap_or(0);
    if has_spectra && run::eigenvalues(ui, &mut eigenvalues) {
        runs.iter_mut()
            .for_each(|run| run.eigenvalues = eigenvalues);
    }
}

/// Shown only where β is negligible, since it means nothing elsewhere.
fn gradients(ui: &mut Ui, cx: &mut Cx) {
    let mut found = cx
        .state
        .report()
        .into_iter()
        .flat_map(|report| &report.causes);
    let is_negligible = found.any(|cause| {
        matches!(
            cause.kind,
            CauseKind::NegligibleBeta | CauseKind::LowFrequency
        )
    });
    let is_wanted = is_negligible || cx.draft.problem.solve_gradients.is_some();
    if !is_wanted || cx.draft.scattering.is_some() {
        return;
    }
    let options = [
        (
            None,
            "automatic",
            "They are solved for if over 5% of the load drives them.",
        ),
        (Some(true), "solve for", "As for a current into a capacitor"),
        (
            Some(false),
            "project out",
            "As if β were zero, as for a coil in air",
        ),
    ];
    widgets::row(
        ui,
        "Gradients",
        "What is done with the fields without curl, where β is negligible",
        |ui| {
            widgets::dropdown(
                ui,
                "Gradients",
                &mut cx.draft.problem.solve_gradients,
                &options,
            )
        },
    );
}
