//! A guess at how long an experiment takes, made before any of it is computed.
//!
//! The constants are seconds on two cores, fitted to the cube. They are good to a factor of a few,
//! which is enough to tell a wait of one second from one of a minute.

use crate::experiment::{Experiment, HMatrixOptions, MeshOrigin, Moments, Run};
use crate::mesh::Mesh;
use crate::moments::CovarianceType;
use crate::solvers;

/// The cost of a sweep is estimated from at most this many of its cases.
const SAMPLES: usize = 48;

/// Estimated seconds.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub unswept: f64,
    pub sweep: f64,
}

impl Cost {
    /// `mesh` is the experiment's. What it shares with `known`, which was just computed, costs nothing.
    pub fn new(experiment: &Experiment, mesh: &Mesh, known: Option<&Experiment>) -> Self {
        let size = |case: &Experiment| Size::new(case, mesh, cell_count(case, experiment, mesh));
        let seconds = |case: &Experiment, known: Option<&Experiment>| match case.scattering {
            Some(_) => super::scattering::estimated_seconds(
                case,
                mesh,
                cell_count(case, experiment, mesh),
                known,
            ),
            None => size(case).seconds(case, known),
        };
        let cases = experiment.sweep_size();
        let samples = cases.min(SAMPLES);
        let sampled =
            (0..samples).filter_map(|sample| experiment.sweep_case(sample * cases / samples).ok());
        let sampled: f64 = sampled.map(|case| seconds(&case.experiment, None)).sum();
        let known = known.filter(|known| problem(known) == problem(experiment));
        Self {
            unswept: seconds(experiment, known),
            sweep: sampled * cases as f64 / samples.max(1) as f64,
        }
    }

    pub fn total(self) -> f64 {
        self.unswept + self.sweep
    }
}

fn problem(experiment: &Experiment) -> Experiment {
    Experiment {
        runs: Vec::new(),
        sweeps: Vec::new(),
        hmatrix: None,
        moments: None,
        ..experiment.essence()
    }
}

/// The cells of a sweep's `case`, from those of the unswept experiment's `mesh`.
fn cell_count(case: &Experiment, unswept: &Experiment, mesh: &Mesh) -> f64 {
    let per_side = |experiment: &Experiment| {
        let cells = if let MeshOrigin::Generated { cells, .. } = experiment.mesh_origin() {
            cells
        } else {
            1
        };
        cells as f64 * 2f64.powf(experiment.mesh.refine as f64)
    };
    mesh.cell_count() as f64 * (per_side(case) / per_side(unswept)).powi(mesh.dimension() as i32)
}

struct Size {
    unknowns: f64,
    /// A complex number is four times the work of a real one.
    arithmetic: f64,
    dimension: f64,
}

impl Size {
    fn new(experiment: &Experiment, mesh: &Mesh, cells: f64) -> Self {
        let per_cell = match experiment.dg {
            Some(_) => 2.0 * mesh.edges_of(0).len() as f64,
            None => mesh.edge_count() as f64 / mesh.cell_count() as f64,
        };
        let degree = experiment.degree() as f64;
        let per_cell = per_cell * degree.powf(0.85 * mesh.dimension() as f64);
        // A row of the matrix grows with the degree too.
        let arithmetic = degree.powi(mesh.dimension() as i32 - 1)
            * if experiment.problem.frequency.is_some() {
                3.0
            } else {
                1.0
            };
        Self {
            unknowns: cells * per_cell,
            arithmetic,
            dimension: mesh.dimension() as f64,
        }
    }

    fn seconds(&self, experiment: &Experiment, known: Option<&Experiment>) -> f64 {
        let n = self.unknowns;
        let is_known = |run: &&Run| known.is_some_and(|known| known.runs.contains(run));
        let mut seconds: f64 = experiment
            .runs
            .iter()
            .filter(|run| !is_known(run))
            .map(|run| self.run(run))
            .sum();
        if known.is_none() {
            let resonances = experiment.problem.resonances as f64;
            seconds += 2e-6 * n + resonances.min(1.0) * self.factor(n) + 2e-5 * n * resonances;
        }
        let blocks = |map: &HMatrixOptions| {
            (
                map.inverse_settings(),
                map.on_demand,
                map.estimate,
                map.regularise,
            )
        };
        if let Some(map) = &experiment.hmatrix
            && known.and_then(|known| known.hmatrix.as_ref()).map(blocks) != Some(blocks(map))
        {
            // An estimate solves for some fifty columns in each leaf, and decomposes less.
            let share = if map.estimate {
                0.5 * (50.0 / map.leaf as f64).min(1.0)
            } else {
                1.0
            };
            let whole = if map.on_demand {
                0.0
            } else {
                share * self.for_solvers().inverse_seconds()
            };
            seconds += 2.0 * self.factor(n) + whole;
        }
        if let Some(moments) = experiment
            .moments
            .as_ref()
            .filter(|&own| known.is_none_or(|k| k.moments.as_ref() != Some(own)))
        {
            seconds += self.moments(moments);
        }
        seconds * self.arithmetic
    }

    fn for_solvers(&self) -> solvers::Size {
        solvers::Size {
            unknowns: self.unknowns,
            dimension: self.dimension,
        }
    }

    fn factor(&self, n: f64) -> f64 {
        solvers::Size {
            unknowns: n,
            ..self.for_solvers()
        }
        .factor_seconds(1.0)
    }

    fn moments(&self, moments: &Moments) -> f64 {
        let size = |level: usize| self.unknowns * 8f64.powf(level as f64);
        let finest = size(moments.levels);
        let in_blocks = 2e-7
            * finest
            * size(if moments.full {
                moments.levels
            } else {
                moments.base
            });
        let kernel = match moments.kernel.as_ref().map(|kernel| kernel.shape) {
            None => 0.0,
            Some(CovarianceType::Gaussian) => in_blocks.min(1e-4 * finest),
            Some(CovarianceType::Exponential) => in_blocks + 3e-5 * finest,
        };
        3.0 * self.factor(finest) + kernel
    }

    fn run(&self, run: &Run) -> f64 {
        let cost = run.preconditioner.family().cost;
        let solvers::Cost { setup, step, steps } =
            cost(self.for_solvers(), &run.settings().options);
        let spectrum = if run.eigenvalues > 0 {
            4.0 * (run.eigenvalues as f64 + 4.0) * steps
        } else {
            0.0
        };
        setup + step * (steps.min(run.max_iterations as f64) + spectrum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Job;
    use crate::experiment::Sweep;
    use crate::study::Study;

    #[test]
    fn the_cost_follows_the_mesh_and_what_is_known_is_free() {
        let mut experiment = Experiment::opening();
        let mesh = Study::fresh().mesh(&experiment, &Job::silent()).unwrap();
        let alone = Cost::new(&experiment, &mesh, None).total();
        assert!(alone > 0.0 && alone < 1.0);
        assert_eq!(
            Cost::new(&experiment, &mesh, Some(&experiment)).total(),
            0.0
        );
        experiment.sweeps = vec![Sweep {
            path: "mesh.cells".to_owned(),
            values: vec![8.into(), 32.into()],
        }];
        assert!(Cost::new(&experiment, &mesh, None).sweep > 64.0 * alone);
    }
}
