//! The buttons under a verdict that suffers: try the remedy, see the place, look at the spectrum.

use egui::{RichText, Ui};

use super::findings;
use crate::app::model::{Cx, FEW_EIGENVALUES};
use crate::app::widgets;
use crate::control::text::{count, counted};
use crate::diagnosis::{Action, CauseKind, Verdict};
use crate::experiment::view::Selection;
use crate::experiment::{Experiment, PlotName, Preconditioner, Run, Scattering, ViewName};

/// The modes that Deflate takes out.
const DEFLATED_MODES: usize = 4;

/// A run that should do better than the judged one. It joins the race, so that the two can be compared.
struct Remedy {
    button: &'static str,
    tip: &'static str,
    /// Opens the line that reports its steps.
    outcome: &'static str,
    run: Run,
}

pub fn show(ui: &mut Ui, cx: &mut Cx, verdict: &Verdict) {
    let judged = verdict
        .run
        .or(cx.draft.judged_run())
        .filter(|&index| index < cx.draft.runs.len());
    let run = judged.map_or_else(Run::default, |index| cx.draft.runs[index].clone());
    let remedy = verdict
        .action
        .and_then(|action| Remedy::new(action, &run, cx.draft));
    let tried = remedy.as_ref().and_then(|remedy| remedy.position(cx.draft));
    if let (Some(remedy), Some(tried), Some(judged)) = (&remedy, tried, verdict.run) {
        remedy.report(ui, cx, [judged, tried]);
    }
    ui.horizontal_wrapped(|ui| {
        if let Some(remedy) = remedy.filter(|_| tried.is_none())
            && widgets::primary_button(ui, remedy.button)
                .on_hover_text(remedy.tip)
                .clicked()
        {
            ensure_present(cx.draft, judged);
            cx.draft.runs.push(remedy.run);
        }
        // A loop is always drawn.
        if let Some(&kind) = verdict
            .causes
            .first()
            .filter(|&&kind| kind != CauseKind::Loops)
        {
            findings::show_where(ui, cx, kind);
        }
        if cx.draft.scattering.is_some() {
            return;
        }
        let tip = "Converges the lowest eigenvalues of BA, and plots them";
        if run.eigenvalues == 0 && ui.button("Measure").on_hover_text(tip).clicked() {
            let index = ensure_present(cx.draft, judged);
            cx.draft.runs[index].eigenvalues = FEW_EIGENVALUES;
            cx.draft.view.show_plot(PlotName::Spectrum);
        }
        let button = match verdict.action {
            Some(Action::ShowSlowestMode) => widgets::primary_button(ui, "Slow mode"),
            _ => ui.button("Slow mode"),
        };
        if button
            .on_hover_text("Shows the mode of the lowest eigenvalue in 3D")
            .clicked()
        {
            let run = ensure_present(cx.draft, judged);
            cx.draft.view.selection = Selection::Eigenvalue { run, index: 0 };
            cx.draft.view.show_view(ViewName::Modes);
        }
    });
}

/// The index of the judged run. A forecast may have none, and then the paper's method is added.
fn ensure_present(experiment: &mut Experiment, judged: Option<usize>) -> usize {
    judged.unwrap_or_else(|| {
        experiment.runs.push(Run::new(Preconditioner::HX_EXACT));
        experiment.runs.len() - 1
    })
}

impl Remedy {
    fn new(action: Action, judged: &Run, experiment: &Experiment) -> Option<Self> {
        let twin = Run {
            name: None,
            ..judged.clone()
        };
        let other = |preconditioner| Run {
            tolerance: judged.tolerance,
            ..Run::new(preconditioner)
        };
        let (button, tip, outcome, run) = match action {
            Action::CureLoops if !judged.is_hx() && !judged.has_hx_inside() => return None,
            Action::CureLoops => {
                let tip =
                    "Adds a run with loops = true: Hiptmair–Xu with one more field for each loop";
                ("Cure", tip, "Cured", twin.with("loops", true))
            }
            Action::Deflate => {
                let tip = "Adds a run whose lowest measured modes are a coarse space";
                (
                    "Deflate",
                    tip,
                    "Deflated",
                    twin.with("deflate", DEFLATED_MODES),
                )
            }
            Action::AddWallVertices => {
                let tip = "Adds a run with wall_vertices = true";
                (
                    "Add the wall's vertices",
                    tip,
                    "With the wall's vertices",
                    twin.with("wall_vertices", true),
                )
            }
            Action::TryHx => {
                let is_dg = experiment.dg.is_some();
                let run = other(if is_dg {
                    Preconditioner::AUXILIARY
                } else {
                    Preconditioner::HX
                });
                (
                    "Try an auxiliary space",
                    "Adds a run of Hiptmair–Xu's kind",
                    "With an auxiliary space",
                    run,
                )
            }
            Action::TryDirect => (
                "Try direct",
                "Adds a run that factorises A itself",
                "Direct",
                other(Preconditioner::DIRECT),
            ),
            Action::TryHLu => {
                let run = Run {
                    tolerance: judged.tolerance,
                    ..Scattering::usual_run()
                };
                (
                    "Try H-LU",
                    "Adds a run that factorises the H-matrix",
                    "With H-LU",
                    run,
                )
            }
            Action::UseSafeguards => {
                let tip = "Adds a run that keeps clear of the null space of A";
                (
                    "Safeguard",
                    tip,
                    "Safeguarded",
                    Run {
                        safeguards: None,
                        ..twin
                    },
                )
            }
            Action::RaiseLimit => {
                let max_iterations = Run::default().max_iterations;
                (
                    "Run longer",
                    "Adds a run with the usual limit",
                    "Run longer",
                    Run {
                        max_iterations,
                        ..twin
                    },
                )
            }
            Action::ShowSlowestMode => return None,
        };
        experiment.suits(run.preconditioner).then_some(Self {
            button,
            tip,
            outcome,
            run,
        })
    }

    /// Where the experiment has this run already, whatever its name.
    fn position(&self, experiment: &Experiment) -> Option<usize> {
        let is_it = |run: &Run| {
            run.settings() == self.run.settings() && run.max_iterations >= self.run.max_iterations
        };
        experiment.runs.iter().position(is_it)
    }

    /// Its steps against those of the judged run, once it has ended.
    fn report(&self, ui: &mut Ui, cx: &Cx, runs: [usize; 2]) {
        let ended = |index: usize| {
            cx.state
                .report()?
                .runs
                .get(index)
                .filter(|run| run.stop.is_some())
        };
        let [Some(before), Some(after)] = runs.map(ended) else {
            return;
        };
        let has_helped =
            after.converged && (after.iterations < before.iterations || !before.converged);
        let steps = counted(after.iterations, "step", "steps");
        let (text, colour) = if has_helped {
            (
                format!(
                    "{}: {steps}, not {}.",
                    self.outcome,
                    count(before.iterations)
                ),
                cx.tokens.good,
            )
        } else {
            (
                format!("{}: {steps}, which is no better.", self.outcome),
                cx.tokens.weak,
            )
        };
        ui.label(RichText::new(text).color(colour));
    }
}
