//! The coils: which part of the mesh each is, its ampere-turns and its axis.

use egui::Ui;

use super::add::Section;
use super::coefficients;
use crate::app::model::Cx;
use crate::app::widgets;
use crate::control::text::counted;
use crate::experiment::Coil;
use crate::experiment::view::Selection;
use crate::mesh::{self, Key, Mesh};

/// A longer list of parts is no help. The others can be picked in 3D.
const MOST_PARTS: usize = 200;

pub const SECTION: Section = Section {
    title: "Coil",
    hint: "Drive a current round a ring-shaped part of the mesh",
    is_in_use: |experiment| !experiment.coils.is_empty(),
    obstacle: |cx| {
        cx.draft
            .moments
            .is_some()
            .then_some("A random source takes no coil")
    },
    add,
    remove: |experiment| {
        experiment.coils.clear();
        experiment
            .sweeps
            .retain(|axis| !axis.path.starts_with("coil."));
    },
    summary: |experiment| counted(experiment.coils.len(), "coil", "coils"),
    show,
};

/// Makes a coil of the picked part, or else of one whose name says that it is one. It then is the only source.
fn add(cx: &mut Cx) {
    let Some(mesh) = cx.state.model.as_ref().map(|model| &model.mesh) else {
        return;
    };
    let is_free = |part: usize| {
        cx.draft
            .coils
            .iter()
            .all(|coil| coil.subdomain != mesh.subdomain_key(part))
    };
    let is_named_so = |&part: &usize| {
        mesh.subdomains[part]
            .to_string()
            .to_lowercase()
            .contains("coil")
    };
    let named = || {
        (0..mesh.subdomains.len())
            .filter(is_named_so)
            .find(|&part| is_free(part))
    };
    if let Some(part) = picked(cx, mesh)
        .filter(|&part| is_free(part))
        .or_else(named)
    {
        wind(cx, mesh, part);
    }
}

fn wind(cx: &mut Cx, mesh: &Mesh, part: usize) {
    let coil = Coil {
        subdomain: mesh.subdomain_key(part),
        ampere_turns: 1.0.into(),
        axis: likely_axis(mesh, part),
    };
    cx.draft.coils.push(coil);
    (cx.draft.problem.source, cx.draft.problem.source_im) = (None, None);
}

fn picked(cx: &Cx, mesh: &Mesh) -> Option<usize> {
    let Selection::Subdomain(part) = cx.draft.view.selection else {
        return None;
    };
    (part < mesh.subdomains.len()).then_some(part)
}

/// A ring is about as wide as it is long, so its axis is the side of its box that differs from the other two.
fn likely_axis(mesh: &Mesh, part: usize) -> [f64; 3] {
    let cells = (0..mesh.cell_count()).filter(|&cell| mesh.cell_subdomain[cell] as usize == part);
    let [low, high] = mesh::bounds(
        cells
            .flat_map(|cell| mesh.cell(cell))
            .map(|&vertex| &mesh.points[vertex as usize]),
    );
    let sides = high - low;
    let mismatch = |axis: usize| (sides[(axis + 1) % 3] - sides[(axis + 2) % 3]).abs();
    let best = (0..3)
        .rev()
        .min_by(|&a, &b| mismatch(a).total_cmp(&mismatch(b)));
    [0, 1, 2].map(|axis| f64::from(Some(axis) == best))
}

fn show(ui: &mut Ui, cx: &mut Cx) {
    let Some(mesh) = cx.state.model.as_ref().map(|model| &model.mesh) else {
        return;
    };
    let names: Vec<String> = mesh
        .subdomains
        .iter()
        .take(MOST_PARTS)
        .map(ToString::to_string)
        .collect();
    let parts: Vec<(Key, &str, &str)> = names
        .iter()
        .enumerate()
        .map(|(part, name)| (mesh.subdomain_key(part), name.as_str(), ""))
        .collect();
    let known = cx.draft.parameter_values().unwrap_or_default();
    let (mut removed, has_several) = (None, cx.draft.coils.len() > 1);
    for (index, coil) in cx.draft.coils.iter_mut().enumerate() {
        ui.push_id(index, |ui| {
            widgets::row(ui, "Part", "A closed ring of cells", |ui| {
                if has_several && widgets::icon_button(ui, "✕", "Remove this coil").clicked() {
                    removed = Some(index);
                }
                widgets::dropdown(ui, "The coil's part", &mut coil.subdomain, &parts)
            });
            let turns = |ui: &mut Ui| {
                let typed = widgets::quantity(
                    ui,
                    "Ampere-turns",
                    widgets::FIELD_WIDTH,
                    &coil.ampere_turns,
                    &known,
                    coefficients::any,
                );
                ui.weak("ampere-turns");
                typed
            };
            if let Some(typed) = widgets::row(
                ui,
                "Current",
                "The peak current times the number of turns",
                turns,
            ) {
                coil.ampere_turns = typed;
            }
            let tip = "The current turns round it by the right-hand rule";
            widgets::row(ui, "Axis", tip, |ui| {
                super::probes::coordinates(ui, "Axis", &mut coil.axis)
            });
        });
    }
    if let Some(index) = removed {
        cx.draft.coils.remove(index);
    }
    let is_free = |part: &usize| {
        cx.draft
            .coils
            .iter()
            .all(|coil| coil.subdomain != mesh.subdomain_key(*part))
    };
    match picked(cx, mesh).filter(is_free) {
        Some(part)
            if ui
                .button(format!("Make a coil of {}", mesh.subdomains[part]))
                .clicked() =>
        {
            wind(cx, mesh, part)
        }
        Some(_) => {}
        None => {
            _ = widgets::caption(
                ui,
                "Click a ring-shaped part in the Materials view to make a coil of it.",
            )
        }
    }
}
