//! The plane wave that lights the mesh's surface, and the cross-sections that come of it.

use egui::Ui;

use super::add::Section;
use crate::app::model::Cx;
use crate::app::widgets;
use crate::control::text::{bytes, count, number, significant};
use crate::control::{Error, Result};
use crate::experiment::{
    Experiment, MeshOrigin, MeshSettings, PlotName, Preconditioner, Run, Scattering, ViewName,
};
use crate::material::{Parameters, Quantity};
use crate::mesh::Point;
use crate::study::scattering::ScatteringReport;

/// A new wave has this wavenumber times the mesh's diagonal, which puts a cube below its first resonance.
const FIRST_SIZE: f64 = 6.0;
const VECTOR_WIDTH: f32 = 150.0;
const FIRST_SPHERE: usize = 6;
const MOST_SPHERE_PARTS: usize = 64;

pub const SECTION: Section = Section {
    title: "Scattering",
    hint: "The mesh's surface alone, as a conductor in a plane wave",
    is_in_use: |experiment| experiment.scattering.is_some(),
    obstacle: |_| None,
    add,
    remove,
    summary: |experiment| {
        experiment
            .scattering
            .as_ref()
            .map(|it| format!("k = {}", it.wavenumber))
            .unwrap_or_default()
    },
    show: settings,
};

/// Starts afresh on the same mesh, since nothing that describes the volume applies to its surface.
pub fn add(cx: &mut Cx) {
    let bounds = cx.state.model.as_ref().map(|model| model.mesh.bounds());
    let wavenumber = FIRST_SIZE / bounds.map_or(1.0, |[low, high]| (high - low).norm());
    let mut experiment = Experiment::new(cx.draft.mesh.clone());
    experiment.origin.clone_from(&cx.draft.origin);
    experiment.scattering = Some(Scattering::new(
        significant(wavenumber, 1).parse().unwrap_or(wavenumber),
    ));
    experiment.runs = vec![Scattering::usual_run()];
    experiment.view.show_view(ViewName::Current);
    *cx.draft = experiment;
}

fn remove(experiment: &mut Experiment) {
    (
        experiment.scattering,
        experiment.moments,
        experiment.hmatrix,
    ) = (None, None, None);
    experiment
        .sweeps
        .retain(|sweep| sweep.path.starts_with("mesh."));
    experiment.runs = vec![Run::new(Preconditioner::HX)];
    if sphere_parts(experiment).is_some() {
        experiment.mesh = MeshSettings::cube(MeshSettings::DEFAULT_CELLS);
    }
    experiment.view.show_view(ViewName::Materials);
    experiment.view.show_plot(PlotName::Convergence);
}

fn sphere_parts(experiment: &Experiment) -> Option<usize> {
    let MeshOrigin::Builtin(name) = experiment.mesh_origin() else {
        return None;
    };
    name.strip_prefix("sphere-")?.parse().ok()
}

fn sphere(ui: &mut Ui, experiment: &mut Experiment) {
    let file = |parts: usize| Some(format!("builtin:sphere-{parts}"));
    if let Some(mut parts) = sphere_parts(experiment) {
        let tip = "How finely the sphere is meshed: K gives 30 K² unknowns.";
        if widgets::row(ui, "Sphere", tip, |ui| {
            widgets::stepper(ui, "sphere's K", &mut parts, 1..=MOST_SPHERE_PARTS, 1)
        }) {
            experiment.mesh.file = file(parts);
        }
    } else if ui
        .button("Use a sphere")
        .on_hover_text("A unit sphere, whose exact answer is Mie's series")
        .clicked()
    {
        experiment.mesh = MeshSettings {
            file: file(FIRST_SPHERE),
            ..MeshSettings::default()
        };
        experiment
            .scattering
            .iter_mut()
            .for_each(|scattering| scattering.wavenumber = 2.0.into());
    }
}

fn settings(ui: &mut Ui, cx: &mut Cx) {
    let parameters = cx.draft.parameter_values().unwrap_or_default();
    let Some(scattering) = &mut cx.draft.scattering else {
        return;
    };
    let positive = |k: f64| -> Result<()> {
        if k > 0.0 {
            Ok(())
        } else {
            Err(Error::input("must be above zero"))
        }
    };
    let field = |ui: &mut Ui| {
        widgets::quantity(
            ui,
            "Wavenumber",
            widgets::FIELD_WIDTH,
            &scattering.wavenumber,
            &parameters,
            positive,
        )
    };
    if let Some(typed) = widgets::row(
        ui,
        "k",
        "The wavenumber is 2π over the wavelength, in the mesh's units.",
        field,
    ) {
        scattering.wavenumber = typed;
    }

    let wave = scattering.wave(&parameters).ok();
    let (direction, polarisation) = wave.map_or((Point::z(), Point::x()), |wave| {
        (wave.direction, wave.polarisation)
    });
    if vector(
        ui,
        "Direction",
        "Where the wave travels. Its length does not matter.",
        &mut scattering.direction,
        direction,
        &parameters,
    ) && scattering.wave(&parameters).is_err()
    {
        scattering.polarisation = None;
    }
    let tip = "Its electric field, at right angles to the direction.";
    vector(
        ui,
        "Polarisation",
        tip,
        &mut scattering.polarisation,
        polarisation,
        &parameters,
    );
    sphere(ui, cx.draft);
}

/// Three components in one field, which show `default` until they are given. Returns whether they changed.
fn vector(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    given: &mut Option<Vec<Quantity>>,
    default: Point,
    parameters: &Parameters,
) -> bool {
    let shown: Vec<String> = match given {
        Some(components) => components.iter().map(Quantity::to_string).collect(),
        None => default.iter().map(|&component| number(component)).collect(),
    };
    let parse = |typed: &str| {
        let components: Vec<Quantity> = typed
            .trim_matches(['[', ']', '(', ')', ' '])
            .split(',')
            .map(Quantity::from_text)
            .collect();
        let numbers = components
            .iter()
            .map(|component| parameters.number(component))
            .collect::<Result<Vec<f64>>>()?;
        let is_vector = numbers.len() == 3 && numbers.iter().any(|&number| number != 0.0);
        if is_vector {
            Ok(components)
        } else {
            Err(Error::input("must be three numbers, not all zero"))
        }
    };
    let typed = widgets::row(ui, label, tip, |ui| {
        widgets::field(ui, label, VECTOR_WIDTH, &shown.join(", "), parse)
    });
    typed.map(|components| *given = Some(components)).is_some()
}

/// The one setting of a random wave.
pub fn spread(ui: &mut Ui, scattering: &mut Scattering) {
    let mut degrees = scattering.spread();
    let tip =
        "Unpolarised waves of random amplitudes arrive within this many degrees of the direction.";
    if widgets::row(ui, "Spread", tip, |ui| {
        widgets::number(ui, "spread", &mut degrees, 0.0..=180.0)
    }) {
        scattering.spread = Some(degrees);
    }
}

pub fn results(ui: &mut Ui, cx: &mut Cx) {
    let Some(report) = cx
        .state
        .report()
        .and_then(|report| report.scattering.as_ref())
    else {
        return;
    };
    let summary = report
        .backscatter
        .map(|area| format!("backscatter {}", number(area)))
        .unwrap_or_default();
    widgets::section(ui, "Cross-sections", &summary, true, |ui| {
        widgets::stale(ui, cx.state.is_stale(), |ui| figures(ui, report));
    });
}

fn figures(ui: &mut Ui, report: &ScatteringReport) {
    const MIE: &str =
        "For the true sphere. The mesh's flat triangles make a slightly smaller body.";
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 20.0;
    let areas = [
        (
            "backscatter",
            "The radar cross-section, 4π |F|² towards the source.",
            report.backscatter,
        ),
        ("  Mie's series", MIE, report.mie_backscatter),
        (
            "total",
            "The scattered power over the incident intensity: ∫ |F|² over all directions.",
            report.total,
        ),
        ("  Mie's series", MIE, report.mie_total),
    ];
    for (label, tip, area) in areas {
        if let Some(area) = area {
            widgets::figure_row(ui, label, tip, significant(area, 4));
        }
    }
    let tip = "By the long edges. Ten is usual, and fewer than six are too few.";
    widgets::figure_row(
        ui,
        "edges per wavelength",
        tip,
        number(report.edges_per_wavelength),
    );
    let tip = format!(
        "The H-matrix stores {} numbers, of one triangle of the matrix.",
        count(report.stored_entries)
    );
    let share = significant(100.0 * report.storage_share, 2);
    widgets::figure_row(
        ui,
        "H-matrix",
        &tip,
        format!("{}, {share}% of dense", bytes(report.memory_bytes as f64)),
    );
}
