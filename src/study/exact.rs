//! A known solution: the load that is derived from it, and each run's errors.

use super::{RunReport, Stage, Study, key};
use crate::control::{Job, Result, text};
use crate::experiment::{Experiment, Run};
use crate::fem::{Known, Shape, Space};
use crate::material::Exact;
use crate::mesh::{CellMap, Point};

/// A tangential trace below this share of the field's size counts as zero.
const VANISHING: f64 = 1e-6;
/// On a wall that the mesh only approximates, the trace is as large as the facets' tilt.
const TILT: f64 = 0.3;
/// The size of the field is taken from about this many cells.
const SAMPLE: usize = 500;

/// The L² norms of the error and of its curl.
struct Errors([f64; 2]);

impl Stage for Errors {
    fn memory_bytes(&self) -> usize {
        size_of::<Self>()
    }
}

fn shape(exact: &Exact, point: &Point) -> Shape {
    let [value, curl] = exact.at(point);
    Shape { value, curl }
}

/// The load for which `exact` solves the problem with these coefficients.
pub(super) fn load(
    space: &Space,
    exact: &Exact,
    [alpha, beta]: [Vec<f64>; 2],
    job: &Job,
) -> Result<Vec<f64>> {
    space.form_load(
        Known {
            field: &|point| shape(exact, point),
            refusal: Exact::not_finite_at,
        },
        &alpha,
        &beta,
        job,
    )
}

impl Study {
    /// Enters the errors of a run that has a solution, if the exact one is known. Returns what spoils them.
    pub(super) fn report_errors(
        &self,
        experiment: &Experiment,
        run: &Run,
        report: &mut RunReport,
        job: &Job,
    ) -> Result<Option<String>> {
        let materials = self.materials(experiment, job)?;
        let Some(exact) = materials.exact.as_ref().filter(|_| report.energy.is_some()) else {
            return Ok(None);
        };
        let errors = self.stage(key::solve(experiment, run), job, || {
            job.step("measuring the error", 0.0)?;
            let (solution, mut squares) = (self.solution(experiment, run, job)?, [0.0; 2]);
            // The exact solution is real, so the imaginary part is all error.
            let targets: [&(dyn Fn(&Point) -> Shape + Sync); 2] =
                [&|point| shape(exact, point), &|_| Shape::default()];
            for (part, field) in solution.values.parts().iter().zip(targets) {
                let own = solution.space.squared_errors(
                    part,
                    Known {
                        field,
                        refusal: Exact::not_finite_at,
                    },
                    job,
                )?;
                squares = [0, 1].map(|norm| squares[norm] + own[norm]);
            }
            Ok(Errors(squares.map(f64::sqrt)))
        })?;
        [report.error_l2, report.error_curl] = errors.0.map(Some);
        if !materials.walls.values.is_empty() {
            return Ok(None);
        }
        Ok(trace_on_wall(&*self.space(experiment, job)?, exact).map(|place| {
            format!(
                "problem.exact has a tangential part on the PEC wall, as at {}, so it is not the solution and the \
                 errors will not fall; change it, or make that wall natural",
                text::point(&place.into())
            )
        }))
    }
}

/// The middle of a PEC facet on which the tangential trace of `exact` does not vanish.
fn trace_on_wall(space: &Space, exact: &Exact) -> Option<Point> {
    let mesh = space.mesh();
    let cells = (0..mesh.cell_count()).step_by((mesh.cell_count() / SAMPLE) | 1);
    let size = cells
        .map(|cell| exact.at(&mesh.centroid(cell))[0].norm())
        .fold(0.0, f64::max);
    (0..mesh.facet_count())
        .filter(|&facet| space.pec()[facet])
        .find_map(|facet| {
            let cell = mesh.facet_cells[facet][0] as usize;
            let rim = &mesh.reference(cell).facets[mesh.local_facet(cell, facet)];
            let (map, normal) = (
                CellMap::new(mesh, cell),
                rim.normal(&mesh.corners(cell)).normalize(),
            );
            let middle = map.point(&map.basis(&mesh.type_of(cell).mean(rim.vertices)));
            let share = if normal.amax() > 1.0 - VANISHING && !map.is_curved() {
                VANISHING
            } else {
                TILT
            };
            (normal.cross(&exact.at(&middle)[0]).norm() > share * size && size > 0.0)
                .then_some(middle)
        })
}
