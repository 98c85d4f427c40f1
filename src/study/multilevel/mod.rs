//! The coarser spaces of an experiment, and queries that show multigrid and Schwarz's method at work.

#[cfg(test)]
mod tests;

use std::any::Any;
use std::sync::Arc;

use super::form::Terms;
use super::{Field, Stage, Study, Vector, key};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Run};
use crate::fem::Space;
use crate::linalg::{Csr, vector};
use crate::material::Materials;
use crate::mesh::Mesh;
use crate::solvers::multigrid::{Frame, Hierarchy, Multigrid};
use crate::solvers::schwarz::{Schwarz, Subdomain};

/// With no `refine`, a two-level method takes the grid that is halved this many times.
const COARSE_HALVINGS: usize = 2;

/// One cycle of a run, frame by frame.
pub struct CycleTrace {
    multigrid: Arc<Multigrid>,
    space: Arc<Space>,
    pub frames: Vec<Frame>,
}

impl Stage for CycleTrace {
    fn memory_bytes(&self) -> usize {
        self.frames
            .iter()
            .map(|frame| size_of_val(&*frame.error))
            .sum()
    }
}

impl CycleTrace {
    /// The unknowns of each level, the finest first.
    pub fn sizes(&self) -> Vec<usize> {
        self.multigrid.sizes()
    }

    /// The error of a frame, as a field on the finest mesh.
    pub fn field(&self, frame: &Frame) -> Field {
        let values = Vector::Real(self.multigrid.on_finest(frame.depth, &frame.error));
        Field::new(Arc::clone(&self.space), values)
    }
}

impl Study {
    /// G of `space`, which is the experiment's or a subspace of it.
    pub(super) fn gradient(
        &self,
        experiment: &Experiment,
        space: &Space,
        job: &Job,
    ) -> Result<Csr<f64>> {
        ensure_conforming(space)?;
        Ok(space.whole_gradient(&*self.conforming_space(experiment, job)?))
    }

    /// The spaces below `space`: the lowest order on its mesh, on the meshes before each refinement, and then on
    /// halved grids.
    pub(super) fn nested_spaces(
        &self,
        experiment: &Experiment,
        space: &Space,
        job: &Job,
    ) -> Result<Hierarchy> {
        ensure_conforming(space)?;
        // They are built apart from this study's cache, so that every set-up pays for them.
        let (apart, unrefined_key) = (Self::fresh(), key::refined_mesh(experiment, 0));
        let _unrefined = match experiment.mesh.refine {
            0 => None,
            _ => Some(apart.stage(unrefined_key.clone(), job, || {
                Ok(Mesh::clone(&*self.mesh(&unrefined_key, job)?))
            })?),
        };
        let (mut coarser, mut fine) = (experiment.clone(), self.conforming_space(experiment, job)?);
        let mut levels = Vec::from_iter(
            space
                .edges()
                .is_none()
                .then(|| space.level_above_lowest(&fine)),
        );
        let halvings = Some(experiment.mesh.refine)
            .filter(|&refine| refine > 0)
            .unwrap_or(COARSE_HALVINGS);
        let above_coarse_mesh = levels.len() + halvings;
        while let Some((mesh, nesting)) = coarser.mesh.coarser() {
            coarser.mesh = mesh;
            let coarse = apart.conforming_space(&coarser, &job.quiet())?;
            levels.push(fine.level_above(&coarse, nesting));
            fine = coarse;
        }
        Ok(Hierarchy {
            levels,
            above_coarse_mesh,
        })
    }

    /// What one cycle of `run` does to an error that has a part on every level.
    pub fn cycle_trace(
        &self,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
    ) -> Result<Arc<CycleTrace>> {
        self.stage(key::preconditioner(experiment, run), job, || {
            let multigrid: Arc<Multigrid> = self.method(experiment, run, "cycle", job)?;
            job.step("following a cycle", 0.0)?;
            let (sizes, mut rng) = (multigrid.sizes(), fastrand::Rng::with_seed(0));
            let mut error = vec![0.0; sizes[0]];
            for (depth, &size) in sizes.iter().enumerate() {
                let part = multigrid.on_finest(depth, &vector::random(size, &mut rng));
                vector::axpy(
                    vector::norm(&part).max(f64::MIN_POSITIVE).recip(),
                    &part,
                    &mut error,
                );
            }
            Ok(CycleTrace {
                frames: multigrid.trace(&error, job)?,
                multigrid,
                space: self.space(experiment, job)?,
            })
        })
    }

    /// The subdomains and the modes of `run`.
    pub fn schwarz(&self, experiment: &Experiment, run: &Run, job: &Job) -> Result<Arc<Schwarz>> {
        self.method(experiment, run, "subdomains", job)
    }

    fn method<T: Any + Send + Sync>(
        &self,
        experiment: &Experiment,
        run: &Run,
        part: &str,
        job: &Job,
    ) -> Result<Arc<T>> {
        let method = self
            .preconditioner(experiment, run, job)?
            .built
            .method
            .clone();
        method
            .and_then(|method| method.downcast().ok())
            .ok_or_else(|| Error::input(format!("{} has no {part}", run.label())))
    }
}

fn ensure_conforming(space: &Space) -> Result<()> {
    let refusal = "this needs conforming edge elements; for DG use `auxiliary`, or `schwarz` with no coarse space";
    if space.is_discontinuous() {
        Err(Error::input(refusal))
    } else {
        Ok(())
    }
}

/// The positive semidefinite matrix of a subdomain's cells alone.
pub(super) fn neumann_matrix(
    space: &Space,
    materials: &Materials,
    subdomain: &Subdomain,
) -> Csr<f64> {
    Terms::of_counterpart(materials, &materials.counterpart_beta())
        .with_form(|form| space.neumann_matrix(form, subdomain))
}
