//! The rank map: the blocks of A⁻¹ or of its factor and beside them what is picked, in the mesh.
//!
//! The picture is drawn from stored singular values, so the rank and the accuracy show at once.

mod clusters;
mod matrix;
mod surface;

use std::sync::Arc;

use egui::{Slider, Ui};

use super::field::Same;
use super::{Input, Kind, Picture};
use crate::app::model::rank_chart::{self, Chart, ChartedMatrix};
use crate::app::model::{Answer, Cx};
use crate::app::widgets;
use crate::control::{Result, text};
use crate::experiment::PlotName;
use crate::experiment::ViewName;
use crate::experiment::view::{RanksOf, Selection};
use crate::experiment::{HMatrixOptions, View};
use crate::hmatrix::Truncation;
use crate::scene::Hit;

pub const KIND: Kind = Kind {
    name: ViewName::RankMap,
    title: "Rank map",
    hint: "The ranks of the blocks of A⁻¹, or of a scatterer's matrix. Clusters that are far apart interact through few modes",
    needs_solve: false,
    offered: |_| true,
    picture,
    controls,
    clicked,
};

const SLIDER_WIDTH: f32 = 84.0;
/// The level's slider with its label and its number.
const LEVEL_WIDTH: f32 = 142.0;
/// A map that fills in is drawn again so many times.
const FILL_STEPS: f64 = 40.0;
const FIRST_RANK: usize = 8;

fn picture(cx: &Cx, view: &View) -> Answer<Picture> {
    let Answer {
        value,
        fresh,
        mut error,
        progress,
    } = Chart::ask(cx);
    let Some(chart) = value else {
        return Answer {
            value: None,
            fresh,
            error,
            progress,
        };
    };
    // The map fills in while this is asked, and each step of that is drawn.
    let filled = (view.ranks.of == RanksOf::Inverse).then(|| {
        let figures = rank_chart::figures(cx);
        error = error.take().or(figures.error);
        let steps = figures
            .progress
            .map(|progress| (progress.phase, (FILL_STEPS * progress.fraction) as usize));
        (
            figures
                .value
                .map(|figures| (figures.missing_blocks, figures.max_rank)),
            steps,
        )
    });
    let (view, study, truncation) = (
        view.clone(),
        Arc::clone(cx.study),
        rank_chart::settings(cx).truncation(),
    );
    let key = (Same(Arc::clone(&chart)), view.clone(), truncation, filled);
    let drawn = cx.compute(KIND.name.as_str(), key, move |job| {
        if matches!(chart.matrix, ChartedMatrix::Operator) {
            let mut picture = Picture::new(matrix::scene(&chart, &view, truncation));
            picture.beside = Some(surface::scene(
                &*study.surface(&chart.experiment, job)?,
                &chart,
                &view,
            ));
            picture.explain(move |hit| Some(chart.describe(chart.selected(hit.pick)?, truncation)));
            return Ok(picture);
        }
        match study.without_cells(&chart.experiment, job)? {
            None => build(
                &Input::new(&study, &chart.experiment, &view, job)?,
                &chart,
                truncation,
            ),
            Some(imported) => {
                let mut picture = Picture::new(matrix::scene(&chart, &view, truncation));
                let clusters =
                    |graph| super::edges::clusters(graph, &chart, chart.shown(view.selection));
                picture.beside = imported.system.graph.as_ref().map(clusters);
                picture.explain(move |hit| {
                    Some(chart.describe(chart.selected(hit.pick)?, truncation))
                });
                Ok(picture)
            }
        }
    });
    Answer {
        fresh: fresh && drawn.fresh,
        error: error.or(drawn.error),
        progress: progress.or(drawn.progress),
        ..drawn
    }
}

fn build(input: &Input, chart: &Arc<Chart>, truncation: Truncation) -> Result<Picture> {
    let view = input.view;
    let mut picture = Picture::new(matrix::scene(chart, view, truncation));
    let vector = if chart.has_vectors() {
        view.ranks.vector
    } else {
        0
    };
    let is_picked = chart.selected(view.selection).is_some();
    let (beside, prompt) = match (&chart.strip, chart.shown(view.selection)) {
        (Some((point, strip)), _) if !is_picked => {
            (clusters::of_strip(input, *point, strip, truncation)?, None)
        }
        _ if !is_picked && let Some(level) = chart.level(view) => {
            (clusters::of_level(input, chart, level)?, None)
        }
        (_, Some(placed)) => {
            let prompt = (!is_picked && vector == 0).then_some("Click a block, or the mesh");
            (clusters::of_block(input, chart, placed, vector)?, prompt)
        }
        (_, None) => (clusters::bare(input), Some("Click the mesh")),
    };
    (picture.beside, picture.prompt) = (Some(beside), prompt);
    let (chart, mesh, materials) = (
        Arc::clone(chart),
        input.mesh.clone(),
        input.materials.clone(),
    );
    picture.explain(move |hit| match hit.pick {
        Selection::Cell(cell) => {
            let rank = hit
                .value
                .map(|rank| format!("Rank {} in ", text::number(rank)))
                .unwrap_or_default();
            Some(rank + &super::materials::describe(&mesh, materials.as_deref(), cell as usize))
        }
        pick => Some(chart.describe(chart.selected(pick)?, truncation)),
    });
    Ok(picture)
}

fn clicked(cx: &mut Cx, hit: &Hit) {
    let view = &mut cx.draft.view;
    match hit.pick {
        Selection::Block(_) => {
            view.show_plot(PlotName::SingularValues);
            super::select(cx, hit);
        }
        Selection::Cell(cell) => {
            let exploded =
                cx.state.model.as_ref().filter(|model| {
                    view.explode > 0.0 && (cell as usize) < model.mesh.cell_count()
                });
            let point = exploded.map_or(hit.position, |model| model.mesh.centroid(cell as usize));
            (view.selection, view.ranks.of, view.ranks.vector) =
                (Selection::Point(point.into()), RanksOf::Inverse, 0);
        }
        _ => view.selection = Selection::None,
    }
}

fn controls(ui: &mut Ui, cx: &mut Cx, _: Option<&Picture>) {
    let (has_inverse, view) = (rank_chart::is_of_inverse(cx), &mut cx.draft.view);
    let subjects = [
        (
            RanksOf::Inverse,
            "Inverse",
            "The blocks of A⁻¹, which the theorem is about",
        ),
        (
            RanksOf::Factor,
            "Factor",
            "The blocks of L in A = LDLᵀ on a nested dissection, which h-lu stores",
        ),
    ];
    if has_inverse && widgets::choice(ui, &mut view.ranks.of, &subjects) {
        view.selection = Selection::None;
    }
    let tip = "Makes each block as high as its rank. Flat, a block shows its singular values when you zoom in";
    if ui
        .add(egui::Button::new("3D").selected(!view.ranks.flat))
        .on_hover_text(tip)
        .clicked()
    {
        view.ranks.flat = !view.ranks.flat;
        view.chart_camera = None;
    }
    ui.separator();
    rank_chart::edit(cx, |settings| truncation_controls(ui, settings));
    if let Some(chart) = Chart::ask(cx)
        .value
        .filter(|chart| chart.is_whole() && chart.depth > 0)
    {
        level_slider(ui, &mut cx.draft.view, chart.depth);
    }
    if let Selection::Point(point) = cx.draft.view.selection {
        cx.draft.view.ranks.point = Some(point);
    }
}

/// Opens the cluster tree level by level. At its right end all blocks show.
fn level_slider(ui: &mut Ui, view: &mut View, depth: usize) {
    let mut level = view.ranks.level.unwrap_or(depth).min(depth);
    let tip = "Opens the cluster tree level by level, in the matrix and on the mesh";
    let size = egui::vec2(LEVEL_WIDTH, ui.spacing().interact_size.y);
    // In a space of its own, the label and the slider move to the next line together.
    ui.allocate_ui(size, |ui| {
        ui.horizontal(|ui| {
            ui.label("Level").on_hover_text(tip);
            ui.spacing_mut().slider_width = 0.7 * SLIDER_WIDTH;
            ui.name_inputs("Level of the cluster tree", |ui| {
                ui.add(Slider::new(&mut level, 0..=depth))
            });
        })
    });
    if level != view.ranks.level.unwrap_or(depth).min(depth) {
        (view.ranks.level, view.selection) = ((level < depth).then_some(level), Selection::None);
    }
}

/// The choice between an accuracy and a rank, and a slider for it.
fn truncation_controls(ui: &mut Ui, settings: &mut HMatrixOptions) {
    let before = settings.truncation();
    let (mut truncation, mut by_rank) = (before, settings.rank.is_some());
    let ways = [
        (
            false,
            "Accuracy",
            "Each far block keeps its singular values above this share of its largest",
        ),
        (true, "Rank", "Each far block keeps so many singular values"),
    ];
    if widgets::choice(ui, &mut by_rank, &ways) {
        truncation = if by_rank {
            Truncation::Rank(FIRST_RANK)
        } else {
            HMatrixOptions::default().truncation()
        };
    }
    match &mut truncation {
        Truncation::Accuracy(accuracy) => {
            widgets::log_slider(ui, "Block accuracy", accuracy, 1e-8..=0.5, SLIDER_WIDTH);
            widgets::number(ui, "Accuracy of a block", accuracy, 1e-14..=0.99);
        }
        Truncation::Rank(rank) => {
            ui.spacing_mut().slider_width = SLIDER_WIDTH;
            ui.name_inputs("Block rank", |ui| {
                ui.add(Slider::new(rank, 1..=32).clamping(egui::SliderClamping::Never))
            });
        }
    }
    if truncation != before {
        settings.set_truncation(truncation);
    }
}
