//! Refusing an experiment that will not fit, before its mesh is generated or refined.
//!
//! Only what every solver needs is counted: the mesh, A, the Krylov vectors, and a preconditioner as lean as `hx`.
//! Factors, spectra and rank maps check their own needs when their sizes are known.

use super::{Study, key};
use crate::control::{Job, Result, ensure_fits, text};
use crate::experiment::{Experiment, MeshOrigin};
use crate::material::ComplexQuantity;
use crate::mesh::CellType;

/// The peak of a whole run on the cube, for each unknown. A complex or negative β adds the definite counterpart of A,
/// and a complex one the basis of GMRES.
const REAL_BYTES: f64 = 750.0;
const NEGATIVE_BYTES: f64 = 1100.0;
const COMPLEX_BYTES: f64 = 2000.0;
/// Rows are about half as long in 2D.
const SHARE_IN_2D: f64 = 0.6;

impl Study {
    pub fn check_memory(&self, experiment: &Experiment, job: &Job) -> Result<()> {
        if experiment.scattering.is_some() {
            return Ok(());
        }
        let (edges, dimension) = match experiment.mesh_origin() {
            MeshOrigin::Generated {
                cell_type, cells, ..
            } => {
                let per_box = match cell_type {
                    CellType::Tetrahedron => 7.0,
                    CellType::Quadrilateral => 2.0,
                    _ => 3.0,
                };
                (
                    per_box
                        * experiment.mesh.length() as f64
                        * (cells as f64).powi(cell_type.dimension() as i32),
                    cell_type.dimension(),
                )
            }
            _ if experiment.mesh.refine == 0 => return Ok(()),
            _ => {
                let coarse = self.mesh(&key::refined_mesh(experiment, 0), job)?;
                (coarse.interior_edge_count() as f64, coarse.dimension())
            }
        };
        let unknowns = edges * 2f64.powf(experiment.mesh.refine as f64 * dimension as f64);
        let bytes = unknowns
            * bytes_per_unknown(experiment)
            * if dimension == 2 { SHARE_IN_2D } else { 1.0 };
        let what = format!("a system of about {} unknowns", text::number(unknowns));
        ensure_fits(bytes, &what, "lower mesh.cells or mesh.refine")
    }
}

fn bytes_per_unknown(experiment: &Experiment) -> f64 {
    let Experiment {
        problem, paints, ..
    } = experiment;
    let regions = || {
        std::iter::once(problem.properties()).chain(paints.iter().map(|paint| paint.properties()))
    };
    let parameters = experiment.parameter_values().unwrap_or_default();
    let is_negative = |beta: &ComplexQuantity| matches!(beta, ComplexQuantity::Real(beta) if parameters.number(beta).is_ok_and(|beta| beta < 0.0));
    let is_complex = regions().any(|own| {
        matches!(own.beta, Some(ComplexQuantity::Complex(_)))
            || problem.frequency.is_some() && own.sigma.is_some()
    });
    if is_complex {
        COMPLEX_BYTES
    } else if problem.frequency.is_some() || regions().filter_map(|own| own.beta).any(is_negative) {
        NEGATIVE_BYTES
    } else {
        REAL_BYTES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_cannot_fit_is_refused_with_its_estimate_before_its_mesh_exists() {
        let experiment = Experiment::from_toml(
            "[mesh]\nshape = 'cube'\ncells = 1000\n[problem]\nbeta = [0, 100]",
        )
        .unwrap();
        let refusal = Study::fresh()
            .report(&experiment, &Job::silent(), &mut |_| {})
            .unwrap_err()
            .to_string();
        assert!(
            refusal.contains("about 7e9 unknowns needs about 12.7 TiB"),
            "{refusal}"
        );
    }
}
