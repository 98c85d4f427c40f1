//! Why solvers stall on this problem: each cause, where it is, and what Curlscope does about it.

use std::sync::Arc;

use super::null_space::NEGLIGIBLE;
use super::{Equations, Stage, Study, System, Vector, key};
use crate::control::text::{count, counted, number};
use crate::control::{Job, Result};
use crate::diagnosis::{self, Cause, CauseKind, Layout};
use crate::experiment::Experiment;
use crate::linalg::c64;
use crate::mesh::Point;

/// The causes that lie in the mesh and its paint, whatever the source and the runs.
struct PaintedCauses(Vec<Cause>);

impl Stage for PaintedCauses {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

impl Study {
    /// All that is found before any run.
    pub fn causes(&self, experiment: &Experiment, job: &Job) -> Result<Vec<Cause>> {
        let system = self.system(experiment, job)?;
        let (mesh, pec) = (system.space.mesh(), &system.materials.pec);
        let mut causes = singularities(&system);
        causes.extend(incompatible_source(&system));
        causes.extend(diagnosis::sealed_source(mesh, pec, || {
            loaded_cells(&system)
        }));
        causes.extend(harmful_loops(&*self.layout(experiment, job)?, experiment));
        causes.extend(self.painted_causes(experiment, job)?.0.iter().cloned());
        if experiment
            .runs
            .iter()
            .any(|run| run.has_wall_vertices() == Some(false))
        {
            let conductors = diagnosis::inner_conductors(mesh, pec);
            causes.extend(conductors.or_else(|| diagnosis::shorted_line(mesh, pec)));
        }
        Ok(causes)
    }

    fn painted_causes(&self, experiment: &Experiment, job: &Job) -> Result<Arc<PaintedCauses>> {
        let experiment = &key::coefficients(experiment);
        self.stage(experiment.clone(), job, || {
            let (mesh, materials) = (
                self.mesh(experiment, job)?,
                self.materials(experiment, job)?,
            );
            let (alpha, beta) = (&materials.alpha, &materials.counterpart_beta());
            let jumps = &self.layout(experiment, job)?.gaps;
            let causes = [
                diagnosis::indefiniteness(&mesh, alpha, &materials.beta),
                diagnosis::narrow_gaps(&mesh, [alpha, beta], &materials.pec, jumps, job)?,
                diagnosis::beta_jumps(&mesh, alpha, beta),
                diagnosis::stretched_cells(&mesh),
                anisotropy(&mesh, &materials),
            ];
            Ok(PaintedCauses(causes.into_iter().flatten().collect()))
        })
    }
}

/// κ grows like the ratio of a tensor's eigenvalues.
fn anisotropy(mesh: &crate::mesh::Mesh, materials: &crate::material::Materials) -> Option<Cause> {
    /// A smaller ratio costs a few steps at most.
    const STRONG: f64 = 30.0;
    let ratios = materials
        .anisotropy
        .chunk_by(PartialEq::eq)
        .flat_map(|same| std::iter::repeat_n(same[0].ratio(), same.len()));
    let strong: Vec<(usize, f64)> = ratios
        .enumerate()
        .filter(|&(_, ratio)| ratio > STRONG)
        .collect();
    let worst = strong.iter().map(|&(_, ratio)| ratio).reduce(f64::max)?;
    let finding = format!(
        "α or β is up to {} times as large in one direction as in another, in {}; point smoothers and the \
         Hiptmair–Xu splitting assume that all directions are alike.",
        crate::control::text::significant(worst, 2),
        counted(strong.len(), "cell", "cells")
    );
    let places: Vec<_> = strong
        .iter()
        .map(|&(cell, _)| mesh.centroid(cell))
        .collect();
    let remedy = "hx takes its more robust cycle unless one is chosen; direct does not mind.";
    Some(Cause::new(CauseKind::Anisotropy, finding, remedy, &places).with_severity(worst))
}

/// Whether each cell has an unknown with a load.
fn loaded_cells(system: &System) -> Vec<bool> {
    let load = match &system.equations {
        Equations::Real(linear) => Vector::new(linear.unprojected.as_ref().unwrap_or(&linear.b)),
        Equations::Complex(linear) => Vector::new(linear.unprojected.as_ref().unwrap_or(&linear.b)),
    };
    let load: Vec<c64> = load.values();
    let is_loaded = |cell: usize| {
        system
            .space
            .cell_unknowns(cell)
            .any(|unknown| load[unknown].norm() > 0.0)
    };
    (0..system.space.mesh().cell_count())
        .map(is_loaded)
        .collect()
}

fn singularities(system: &System) -> Vec<Cause> {
    let (null_space, mesh) = (&system.null_space, system.space.mesh());
    if null_space.dimension() == 0 {
        return Vec::new();
    }
    let (zero, tiny): (Vec<usize>, Vec<usize>) = null_space
        .void
        .iter()
        .map(|&cell| cell as usize)
        .partition(|&cell| system.materials.beta[cell].norm() == 0.0);
    let centroids = |cells: &[usize]| {
        cells
            .iter()
            .map(|&cell| mesh.centroid(cell))
            .collect::<Vec<_>>()
    };
    let share = |cells: &[usize]| {
        format!(
            "{} of {} cells",
            count(cells.len()),
            count(mesh.cell_count())
        )
    };
    let fields = counted(
        null_space.dimension(),
        "curl-free field",
        "curl-free fields",
    );
    let floating = counted(
        null_space.floating.len(),
        "conductor or cavity floats",
        "conductors or cavities float",
    );
    let holes = counted(null_space.holes.len(), "hole carries", "holes carry");
    // Where the gradients are solved for, what floats has a potential like any other place.
    let is_solved = system.gradient_load.is_some_and(|load| load.is_solved);
    let (floating_places, hole_places) = if is_solved {
        (&[][..], &[][..])
    } else {
        (&*null_space.floating, &*null_space.holes)
    };
    let causes = [
        Cause::new(
            CauseKind::ZeroBeta,
            format!(
                "β is zero in {}, so A is singular, with {fields} in its kernel.",
                share(&zero)
            ),
            "The solvers work on the range of A, and κ is that of the nonzero spectrum.",
            &centroids(&zero),
        ),
        negligible_beta(system, &share(&tiny), &centroids(&tiny)),
        Cause::new(
            CauseKind::FloatingConductors,
            format!(
                "{floating} where β is zero: each has a free potential, which nodal gradients miss."
            ),
            "Those potentials are part of the kernel that is projected out.",
            floating_places,
        ),
        Cause::new(
            CauseKind::Holes,
            format!("{holes} a curl-free field that is no gradient, with β zero all round."),
            "Those fields are part of the kernel that is projected out.",
            hole_places,
        ),
    ];
    causes
        .into_iter()
        .filter(|cause| !cause.positions.is_empty())
        .collect()
}

fn negligible_beta(system: &System, cells: &str, places: &[Point]) -> Cause {
    let (share, is_solved) = system
        .gradient_load
        .map_or((0.0, false), |load| (load.share, load.is_solved));
    let finding = format!(
        "β is lost to rounding beside α/h² in {cells}: |β|h²/α is below {} there, and {}% of b drives the gradients.",
        number(NEGLIGIBLE),
        number((1e4 * share).round() / 100.0)
    );
    if is_solved {
        let remedy = "They are solved for apart from the rest; problem.solve_gradients = false projects that part out.";
        Cause::new(CauseKind::LowFrequency, finding, remedy, places)
    } else {
        let remedy = "That part is projected out, as if β were zero; problem.solve_gradients = true solves for it.";
        Cause::new(CauseKind::NegligibleBeta, finding, remedy, places)
    }
}

fn incompatible_source(system: &System) -> Option<Cause> {
    let incompatibility = system.incompatibility.as_ref()?;
    Some(Cause::new(
        CauseKind::IncompatibleSource,
        format!(
            "The source is not divergence-free where β is zero, so Ax = b has no solution: {}% of b lies in the \
             kernel of A.",
            number(100.0 * incompatibility.share)
        ),
        "That part is projected out of b, and the residual and the energy refer to the rest.",
        &incompatibility.places,
    ))
}

fn harmful_loops(layout: &Layout, experiment: &Experiment) -> Option<Cause> {
    let harm = layout.harm(false)?;
    let harmful = layout.loops().filter(|found| found.is_harmful());
    let places: Vec<Point> = harmful
        .filter_map(|found| found.curve.get(found.curve.len() / 2).copied())
        .collect();
    let effect = if harm.loops == 1 {
        "gives"
    } else {
        "each give"
    };
    let finding = format!(
        "{} {effect} the paper's Hiptmair–Xu an outlying eigenvalue.",
        harm.description()
    );
    let remedy = if experiment.runs.iter().any(|run| run.cures_loops()) {
        "The runs with loops = true add one field for each loop, which removes those outliers."
    } else if layout.harm(true).is_none() {
        "The wall's vertices in G, which hx has by default, remove such outliers, and so does loops = true."
    } else {
        "loops = true adds one field for each loop, which removes those outliers."
    };
    Some(
        Cause::new(CauseKind::Loops, finding, remedy, &places).with_severity(harm.worst.severity()),
    )
}
