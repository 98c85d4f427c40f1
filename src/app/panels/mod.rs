//! The two side columns. Each panel is one file, and one line here or in the Add… menu (`add.rs`).

mod add;
mod brush;
mod coefficients;
mod coils;
mod conditions;
mod dg;
mod elements;
mod frequency;
mod higher_moments;
mod layouts;
mod material_table;
mod materials;
mod mesh;
mod moments;
mod parameters;
mod probes;
mod problem;
mod rank_map;
mod regions;
mod result;
mod run;
mod scattering;
mod solvers;
mod sweep;
mod system;
mod theory;
mod troubles;
mod verdict;
mod walls;
mod welcome;

use egui::Ui;

pub use self::add::menu as add_menu;
use crate::app::model::Cx;

/// The left column: what to compute.
pub fn settings(ui: &mut Ui, cx: &mut Cx) {
    if cx.draft.system.is_some() {
        system::show(ui, cx);
    } else {
        mesh::show(ui, cx);
        if cx.draft.scattering.is_none() {
            problem::show(ui, cx);
            materials::show(ui, cx);
        }
    }
    solvers::show(ui, cx);
    rank_map::settings(ui, cx);
    add::sections(ui, cx);
}

/// The right column: what came of it.
pub fn results(ui: &mut Ui, cx: &mut Cx) {
    troubles::show(ui, cx);
    result::show(ui, cx);
    if cx.state.presenting {
        parameters::sliders(ui, cx, &cx.draft.parameter_values().unwrap_or_default());
    }

    elements::errors(ui, cx);
    dg::results(ui, cx);
    verdict::show(ui, cx);
    probes::results(ui, cx);

    scattering::results(ui, cx);
    rank_map::results(ui, cx);

    moments::results(ui, cx);

    welcome::show(ui, cx);
}
