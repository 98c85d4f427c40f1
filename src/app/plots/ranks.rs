//! The rank map's plots: the error against the rank, one block's singular values, and the storage against N.

use std::sync::Arc;

use super::{Plot, PlotArea};
use crate::app::model::{Answer, Cx, rank_chart};
use crate::app::widgets;
use crate::control::{Job, Result, text};
use crate::experiment::Experiment;
use crate::experiment::PlotName;
use crate::experiment::ViewName;
use crate::experiment::view::Selection;
use crate::export::plots::ranks::{error_figure, storage_figure};
use crate::export::{Axis, Figure, Marker, Rule, Series, palette};
use crate::hmatrix::Truncation;
use crate::study::Study;

pub const ERROR: Plot = Plot {
    name: PlotName::ErrorRank,
    title: "Error and rank",
    hint: "How the truncated inverse B improves with the block rank. Click a point to take its rank.",
    offered: rank_chart::is_of_inverse,
    show: show_error,
};

pub const SINGULAR_VALUES: Plot = Plot {
    name: PlotName::SingularValues,
    title: "Singular values",
    hint: "Of the block that is picked in the rank map. Click one to see its vectors.",
    offered: rank_chart::is_wanted,
    show: show_singular_values,
};

pub const STORAGE: Plot = Plot {
    name: PlotName::Storage,
    title: "Storage",
    hint: "The numbers that the truncated inverse stores, on this mesh and on other sizes of it",
    offered: rank_chart::is_of_inverse,
    show: show_storage,
};

/// The value to draw, or else the reason why there is none is shown.
fn value<'a, T>(area: &mut PlotArea, answer: &'a Answer<T>) -> Option<&'a T> {
    area.stale = !answer.fresh;
    let value = answer.value.as_deref().filter(|_| answer.error.is_none());
    if value.is_none() {
        area.message("", |ui| widgets::pending(ui, answer));
    }
    value
}

/// The answer to `question`, which is asked once the map is whole, and else the reason why there is none.
fn once_whole<T: Send + Sync + 'static>(
    area: &mut PlotArea,
    cx: &Cx,
    slot: &'static str,
    question: fn(&Study, &Experiment, &Job) -> Result<T>,
) -> Option<Arc<T>> {
    let (figures, on_demand) = (rank_chart::figures(cx), rank_chart::settings(cx).on_demand);
    let stage = (
        figures.fresh,
        figures
            .value
            .as_ref()
            .is_some_and(|figures| figures.max_rank.is_some()),
    );
    let answer = rank_chart::ask(cx, slot, stage, move |study, experiment, job| {
        let is_ready = on_demand
            || study
                .rank_map(experiment, job)?
                .spectra
                .missing()
                .next()
                .is_none();
        is_ready
            .then(|| question(study, experiment, job).map(Arc::new))
            .transpose()
    });
    let result = value(area, &answer)?.clone();
    if result.is_none() && answer.progress.is_some() {
        area.message("", |ui| {
            widgets::pending(
                ui,
                &Answer::<T> {
                    value: None,
                    fresh: false,
                    error: None,
                    progress: answer.progress,
                },
            )
        });
    } else if result.is_none() {
        area.message("This waits for the rank map.", |ui| {
            widgets::pending(ui, &figures)
        });
    }
    result
}

fn show_error(area: &mut PlotArea, cx: &mut Cx) {
    if rank_chart::settings(cx).on_demand {
        return area.message(
            "This needs the whole map, and only strips of it are computed.",
            |ui| {
                rank_chart::edit(cx, |settings| {
                    settings.on_demand = !ui.button("Compute the whole map").clicked()
                });
            },
        );
    }
    if rank_chart::settings(cx).estimate {
        return area.message(
            "The errors need the exact map, and this one is estimated.",
            |ui| {
                rank_chart::edit(cx, |settings| {
                    settings.estimate = !ui.button("Compute the exact map").clicked()
                });
            },
        );
    }
    let Some(curve) = once_whole(area, cx, ERROR.name.as_str(), Study::error_curve) else {
        return;
    };
    if curve.points.is_empty() {
        return area.message(
            "No block loses anything at rank 1. Refine the mesh, raise η or lower the leaf size.",
            |_| {},
        );
    }
    widgets::caption(
        &mut area.side,
        "The fit is ours, and no theorem. B preconditions well once ‖I − AB‖₂ is below 1.",
    );
    let figure = error_figure(&curve, rank_chart::settings(cx).truncation());
    if let Some(&(rank, ..)) = area
        .figure(figure)
        .clicked
        .filter(|pick| pick.series < 2)
        .and_then(|pick| curve.points.get(pick.point))
    {
        rank_chart::edit(cx, |settings| {
            settings.set_truncation(Truncation::Rank(rank))
        });
    }
}

fn show_singular_values(area: &mut PlotArea, cx: &mut Cx) {
    let answer = rank_chart::Chart::ask(cx);
    let Some(chart) = value(area, &answer) else {
        return;
    };
    if matches!(cx.draft.view.selection, Selection::Point(_)) {
        return area.message(
            "Click a block of the rank map to see its singular values.",
            |_| {},
        );
    }
    let Some(placed) = chart.shown(cx.draft.view.selection) else {
        return area.message(
            "No block is far. Refine the mesh, raise η or lower the leaf size.",
            |_| {},
        );
    };
    let Some(values) = chart.spectra.values(placed.block) else {
        if !chart.is_far(placed) {
            return area.message(
                "This block is near, and is stored in full. Pick a pale one.",
                |_| {},
            );
        }
        return area.message("This block waits for the rank map.", |ui| {
            widgets::pending(ui, &rank_chart::figures(cx))
        });
    };
    let (truncation, [rows, columns]) = (
        rank_chart::settings(cx).truncation(),
        chart
            .clusters(placed)
            .map(|cluster| text::count(cluster.size())),
    );
    if chart.has_vectors()
        && choose_vector(
            &mut area.side,
            &mut cx.draft.view.ranks.vector,
            values.len(),
        )
    {
        cx.draft.view.selection = placed.selection();
        cx.draft.view.show_view(ViewName::RankMap);
    }
    widgets::caption(&mut area.side, chart.describe(placed, truncation));
    let what = if chart.spectra.is_estimate {
        "Estimated singular"
    } else {
        "Singular"
    };
    let mut figure = singular_figure(
        values,
        truncation,
        format!("{what} values of a {rows} × {columns} block"),
    );
    let style = &mut cx.draft.view.ranks;
    let has_vectors = chart.has_vectors();
    figure.highlight = values
        .get(style.vector.wrapping_sub(1))
        .filter(|_| has_vectors)
        .map(|&value| [style.vector as f64, value]);
    if let Some(pick) = area.figure(figure).scrubbed.filter(|_| has_vectors) {
        style.vector = 1 + pick.point + pick.series * truncation.rank(values);
        cx.draft.view.selection = placed.selection();
        cx.draft.view.show_view(ViewName::RankMap);
    }
}

fn choose_vector(ui: &mut egui::Ui, vector: &mut usize, count: usize) -> bool {
    let stepper = |ui: &mut egui::Ui| {
        ui.label("Vector").on_hover_text(
            "Steps through the block's singular vectors as fields. At 0 the clusters are solid",
        );
        widgets::stepper(ui, "Singular vector", vector, 0..=count.max(*vector), 1)
    };
    ui.horizontal(stepper).inner
}

fn singular_figure(values: &[f64], truncation: Truncation, title: String) -> Figure {
    let mut figure = Figure::new(
        title,
        Axis::count("number").starting_at(0.0),
        Axis::log("singular value"),
    );
    let mut kept: Vec<[f64; 2]> = (1..)
        .zip(values)
        .map(|(number, &value)| [f64::from(number), value])
        .collect();
    let dropped = kept.split_off(truncation.rank(values));
    figure.series.push(Series::markers(
        format!("kept {}", rank_chart::in_words(truncation)),
        palette::BLUE,
        Marker::Circle,
        kept,
    ));
    figure.series.push(Series::markers(
        "dropped",
        palette::GREY,
        Marker::Ring,
        dropped,
    ));
    if let (Truncation::Accuracy(accuracy), Some(largest)) = (truncation, values.first()) {
        figure
            .rules
            .push(Rule::horizontal(accuracy * largest, "accuracy"));
    }
    figure
}

fn show_storage(area: &mut PlotArea, cx: &mut Cx) {
    let Some(points) = once_whole(area, cx, STORAGE.name.as_str(), Study::storage_curve) else {
        return;
    };
    let Some(figure) = storage_figure(&points, rank_chart::settings(cx).truncation()) else {
        return area.message(
            "This mesh has no size that is small enough for a whole map.",
            |_| {},
        );
    };
    widgets::caption(
        &mut area.side,
        "The slope bends from N² towards N log N as far blocks take over. In 3D that needs some 10,000 unknowns.",
    );
    area.figure(figure);
}
