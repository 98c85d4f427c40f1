//! The right-hand side b, and whether it hides part of the spectrum.

use std::sync::Mutex;

use super::Study;
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Run};
use crate::fem::Space;
use crate::linalg::{Scalar, c64, sparse, vector};
use crate::material::{Painted, SourceField, SourcePart};
use crate::mesh::Point;

pub fn load<T: Scalar>(
    space: &Space,
    source: &SourceField,
    seed: u64,
    job: &Job,
) -> Result<Vec<T>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut part = |part: &SourcePart| match part {
        SourcePart::Random => Ok(vector::random(space.size(), &mut rng)),
        SourcePart::Painted(painted) => integrate(space, painted, job),
    };
    let mut re = part(&source.re)?;
    if let Some(current) = &source.coils {
        re.iter_mut()
            .zip(super::coils::load(space, current, job)?)
            .for_each(|(sum, own)| *sum += own);
    }
    let im = source
        .im
        .as_ref()
        .map(part)
        .transpose()?
        .unwrap_or_default();
    let im = im.into_iter().chain(std::iter::repeat(0.0));
    Ok(re
        .into_iter()
        .zip(im)
        .map(|(re, im)| T::from_complex(c64::new(re, im)))
        .collect())
}

/// (f, v) for each basis function v. A source that is not finite is refused with the place.
fn integrate(space: &Space, source: &Painted, job: &Job) -> Result<Vec<f64>> {
    if let Some((exact, coefficients)) = source.derivation() {
        return super::exact::load(space, exact, coefficients, job);
    }
    let first_fault = Mutex::new(None);
    let checked = |cell: usize, point: &Point| {
        let value = source.at(cell, point);
        if value.iter().any(|component| !component.is_finite())
            && let Ok(mut fault) = first_fault.lock()
            && fault.is_none_or(|(first, _)| cell < first)
        {
            *fault = Some((cell, *point));
        }
        value
    };
    let load = if source.is_piecewise_constant() {
        space.constant_load(|cell| source.at(cell, &Point::zeros()), job)?
    } else {
        space.load(checked, job)?
    };
    if let Ok(Some((cell, point))) = first_fault.into_inner() {
        return Err(source.not_finite_at(cell, &point));
    }
    if load.iter().any(|entry| !(entry * entry).is_finite()) {
        return Err(Error::input(
            "source: it is too large for the load's norm to be finite",
        ));
    }
    Ok(load)
}

impl Study {
    /// Warns if the load cannot excite the gradients that `run` is blind to.
    ///
    /// CG's Lanczos values see only the modes in b, and those gradients are the lowest modes of BA.
    pub(super) fn hidden_gradients(
        &self,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
    ) -> Result<Option<String>> {
        let is_blind = self
            .preconditioner(experiment, run, job)?
            .built
            .misses_gradients;
        let system = self.system(experiment, job)?;
        if !is_blind
            || run.eigenvalues > 0
            || system.null_space.void.len() == system.space.mesh().cell_count()
        {
            return Ok(None);
        }
        let is_hidden =
            self.divergence_share(experiment, job)? < (100.0 * run.tolerance).max(1e-10);
        Ok(is_hidden.then(|| {
            "the load is divergence-free, so it hides the gradients from CG, and the estimate of κ may be far \
             too low; use source = \"random\", or eigenvalues = 1"
                .to_owned()
        }))
    }

    /// ‖Gᵀb‖/‖b‖ over the vertices off the wall. It is near 1 for a random load.
    fn divergence_share(&self, experiment: &Experiment, job: &Job) -> Result<f64> {
        let space = self.conforming_space(experiment, job)?;
        let source = &self.materials(experiment, job)?.source;
        let b: Vec<c64> = load(&space, source, experiment.problem.seed, job)?;
        let on_wall = space.wall_vertices();
        let Some(edges) = space.edges().filter(|_| on_wall.contains(&false)) else {
            return Ok(1.0);
        };
        let gradient = edges.gradient(space.mesh()).map(|&sign| c64::from(sign));
        let divergence = sparse::transposed_product(&gradient, &b)
            .into_iter()
            .zip(on_wall);
        let inside: Vec<c64> = divergence
            .filter(|(_, on_wall)| !on_wall)
            .map(|(flux, _)| flux)
            .collect();
        Ok(vector::norm(&inside) / vector::norm(&b))
    }
}
