//! The settings that each stage reads. A later stage's key holds the keys of the stages that it uses.

use std::fmt::Debug;
use std::hash::{DefaultHasher, Hasher};

use crate::experiment::{Experiment, MeshOrigin, Run};
use crate::material::Problem;

/// The mesh after `refine` refinements. A file's size and date count, so that a changed file is read again.
pub fn refined_mesh(experiment: &Experiment, refine: usize) -> impl Debug {
    let origin = experiment.mesh_origin();
    let stamp = match &origin {
        MeshOrigin::File(path) => path.metadata().ok().map(|file| (file.len(), file.modified().ok())),
        _ => None,
    };
    let settings = &experiment.mesh;
    (origin, stamp, settings.scale, settings.merge_nodes, &settings.fingerprint, refine)
}

pub fn mesh(experiment: &Experiment) -> impl Debug {
    refined_mesh(experiment, experiment.mesh.refine)
}

/// The conforming space, which no paint changes.
pub fn conforming_space(experiment: &Experiment) -> impl Debug {
    (mesh(experiment), experiment.problem.boundary, &experiment.boundary_rules)
}

pub fn materials(experiment: &Experiment) -> impl Debug {
    let problem = Problem { resonances: 0, seed: 0, ..experiment.problem.clone() };
    (conforming_space(experiment), problem, &experiment.paints, &experiment.parameters)
}

pub fn system(experiment: &Experiment) -> impl Debug {
    (materials(experiment), &experiment.dg, experiment.problem.seed)
}

pub fn preconditioner(experiment: &Experiment, run: &Run) -> impl Debug {
    (system(experiment), run.preconditioner_settings())
}

pub fn solve(experiment: &Experiment, run: &Run) -> impl Debug {
    (preconditioner(experiment, run), run.krylov, run.tolerance, run.max_iterations)
}

/// Stands for a long list of numbers in a key.
pub fn digest(values: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytemuck::cast_slice(values));
    hasher.finish()
}
