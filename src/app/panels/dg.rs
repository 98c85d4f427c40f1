//! Discontinuous elements: their settings, their figures, and the paper's tables.

use egui::Ui;

use super::add::Section;
use crate::app::model::Cx;
use crate::app::widgets;
use crate::control::text;
use crate::experiment::ViewName;
use crate::experiment::{Dg, LocalSpace, PenaltyRule, Preconditioner};
use crate::material::Quantity;
use crate::mesh::CellType;
use crate::study::DgReport;

const SPACES: [(LocalSpace, &str, &str); 4] = [
    (
        LocalSpace::Nedelec1,
        "Nédélec",
        "The edge elements' own functions, one on each edge",
    ),
    (
        LocalSpace::Full,
        "Full (P1, Q1)",
        "All linear fields. Q1, on quadrilaterals and hexahedra, has spurious modes",
    ),
    (
        LocalSpace::Serendipity,
        "Serendipity",
        "Nédélec's functions and a gradient on each edge. On simplices it is P1",
    ),
    (
        LocalSpace::Abf,
        "ABF",
        "Nédélec's functions and two interior ones, on quadrilaterals",
    ),
];

const DELTA: &str = "The paper proves κ ≤ C max{1, δ} for the auxiliary space preconditioner. δ is the least of: the \
    largest h²β/α; the largest ratio of β between cells that touch; and that of α* where the regimes meet.";

pub const SECTION: Section = Section {
    title: "DG elements",
    hint: "Discontinuous elements, held together by a penalty",
    is_in_use: |experiment| experiment.dg.is_some(),
    obstacle: |cx| {
        cx.draft
            .moments
            .is_some()
            .then_some("A random source needs conforming elements")
    },
    add: |cx| cx.draft.use_dg(true),
    remove: |experiment| {
        experiment.use_dg(false);
        experiment
            .view
            .leave(&[ViewName::Jumps, ViewName::Regimes], &[]);
    },
    summary: |experiment| {
        let space = SPACES
            .iter()
            .find(|space| experiment.dg.as_ref().is_some_and(|dg| dg.space == space.0));
        space.map_or("", |space| space.1).to_owned()
    },
    show: method,
};

fn method(ui: &mut Ui, cx: &mut Cx) {
    let on_quadrilaterals = cx
        .state
        .model
        .as_ref()
        .is_some_and(|it| it.mesh.is_all(CellType::Quadrilateral));
    let parameters = cx.draft.parameter_values().unwrap_or_default();
    let Some(dg) = &mut cx.draft.dg else { return };
    let spaces = &SPACES[..if on_quadrilaterals || dg.space == LocalSpace::Abf {
        4
    } else {
        3
    }];
    widgets::row(ui, "Local space", "The polynomials on each cell", |ui| {
        widgets::dropdown(ui, "Local space", &mut dg.space, spaces)
    });
    let tip = "The constant c₀ in the penalty on jumps. \"auto\" is the paper's 10 where that is safe, else a value that is";
    widgets::row(ui, "Penalty", tip, |ui| {
        let parse = |typed: &str| {
            let typed = Dg {
                penalty: Quantity::from_text(typed),
                ..dg.clone()
            };
            typed
                .method(&parameters)?
                .ensure_valid(CellType::Quadrilateral)
                .map(|()| typed)
        };
        if let Some(typed) = widgets::field(ui, "Penalty", 52.0, &dg.penalty.to_string(), parse) {
            *dg = typed;
        }
        let rules = [
            (
                PenaltyRule::Face,
                "Face",
                "Each facet counts once. This gives the paper's tables",
            ),
            (
                PenaltyRule::Patch,
                "Patch",
                "The triple sum of the paper's (2.7), as printed: a much larger penalty",
            ),
        ];
        widgets::choice(ui, &mut dg.rule, &rules);
    });
}

/// A published table's caption, the penalty in use, δ, and each run's κ over the theorem's factor.
pub fn results(ui: &mut Ui, cx: &mut Cx) {
    if let Some(published) = cx
        .draft
        .published
        .as_ref()
        .filter(|published| !published.caption.is_empty())
    {
        widgets::section(ui, "From the paper", &published.title, true, |ui| {
            _ = ui.label(&published.caption)
        });
    }
    let Some((report, dg)) = cx
        .state
        .report()
        .and_then(|report| Some((report, report.dg.as_ref()?)))
    else {
        return;
    };
    let DgReport {
        penalty,
        penalty_bound,
        delta,
        ..
    } = *dg;
    let delta = delta.unwrap_or(f64::INFINITY);
    widgets::section(
        ui,
        "DG",
        &format!("δ = {}", text::number(delta)),
        true,
        |ui| {
            widgets::stale(ui, cx.state.is_stale(), |ui| {
                let safe = format!(
                    "On this mesh any c₀ above {} is proved safe.",
                    text::number(penalty_bound)
                );
                widgets::figure_row(ui, "penalty c₀", &safe, text::number(penalty));
                widgets::figure_row(ui, "δ", DELTA, text::number(delta));
                widgets::figure_row(ui, "max{1, δ}", DELTA, text::number(delta.max(1.0)));
                let runs: Vec<_> = report
                    .runs
                    .iter()
                    .filter(|run| run.preconditioner == Preconditioner::AUXILIARY)
                    .collect();
                for (run, kappa) in runs.iter().filter_map(|run| Some((run, run.condition?))) {
                    let label = if runs.len() > 1 {
                        format!("κ / max, {}", run.name)
                    } else {
                        "κ / max{1, δ}".to_owned()
                    };
                    let value = format!(
                        "{}{}",
                        if run.estimated { "≈ " } else { "" },
                        text::number(kappa / delta.max(1.0))
                    );
                    widgets::figure_row(
                        ui,
                        &label,
                        "κ / max{1, δ}, which the theorem bounds by C",
                        value,
                    );
                }
                widgets::caption(
                    ui,
                    "The theorem bounds κ by C max{1, δ}, with a constant C that is not known.",
                );
            });
        },
    );
}
