//! The cavity's lowest nonzero eigenvalues: (α curl u, curl v) = k² (w u, v), by shift and invert.
//!
//! With S = K + σM, the wanted modes dominate S⁻¹M once the curl-free fields are projected out.

use std::sync::Arc;

use super::{Field, Stage, Study, Vector, kernel, key};
use crate::control::{Error, Job, Result};
use crate::experiment::Experiment;
use crate::fem::Space;
use crate::layout::CurlFree;
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::projector::Projector;
use crate::linalg::{Csr, Operator, eigen, vector};
use crate::material::{Materials, Units};

/// An eigenvalue below this share of the shift is a zero that rounding has left.
const ZERO: f64 = 1e-6;

/// Eigenvalues in rising order, each as often as it is repeated, with their modes.
pub struct Resonances {
    pub values: Vec<f64>,
    pub modes: Vec<Vec<f64>>,
    pub converged: bool,
}

impl Stage for Resonances {
    fn memory_bytes(&self) -> usize {
        self.modes.iter().map(|mode| size_of_val(&**mode)).sum()
    }
}

impl Study {
    /// The lowest `count` nonzero k² of (α curl u, curl v) = k² (u, v), or all that the space has.
    pub fn resonances(&self, experiment: &Experiment, count: usize, job: &Job) -> Result<Arc<Resonances>> {
        let materials = self.materials(experiment, job)?;
        self.cavity(experiment, &vec![1.0; materials.alpha.len()], count, job)
    }

    /// The resonances of the cavity as it is filled, as multiples of the present −Re β.
    ///
    /// So 1 is the present frequency. There are none unless Re β is negative everywhere.
    pub(super) fn relative_resonances(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<Option<Resonances>> {
        let materials = self.materials(experiment, job)?;
        let Some((shape, scale)) = filling(&materials) else { return Ok(None) };
        let found = self.cavity(experiment, &shape, experiment.problem.resonances, job)?;
        let values = found.values.iter().map(|value| value / scale).collect();
        Ok(Some(Resonances { values, modes: found.modes.clone(), converged: found.converged }))
    }

    /// The resonant frequencies in hertz, for an experiment in SI units with a permittivity.
    pub(super) fn resonance_frequencies(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<Option<Vec<f64>>> {
        let units = Units::new(&experiment.problem, &experiment.paints, &experiment.parameter_values()?)?;
        let Units::Frequency(frequency) = units else { return Ok(None) };
        let relative = self.relative_resonances(experiment, job)?;
        Ok(relative.map(|found| found.values.iter().map(|value| frequency * value.sqrt()).collect()))
    }

    /// The mode of resonance number `index`, from 0. In SI units it is that of the cavity with its permittivities.
    pub fn resonance_mode(&self, experiment: &Experiment, index: usize, job: &Job) -> Result<Field> {
        let filled =
            if experiment.problem.is_si() { self.relative_resonances(experiment, job)? } else { None };
        let mode = match filled {
            Some(found) => found.modes.get(index).cloned(),
            None => {
                self.resonances(experiment, experiment.problem.resonances, job)?.modes.get(index).cloned()
            }
        };
        let missing =
            || Error::input(format!("there is no resonance {}: raise problem.resonances", index + 1));
        Ok(Field { space: self.space(experiment, job)?, values: Vector::Real(mode.ok_or_else(missing)?) })
    }

    fn cavity(
        &self,
        experiment: &Experiment,
        weight: &[f64],
        count: usize,
        job: &Job,
    ) -> Result<Arc<Resonances>> {
        let (materials, space) = (self.materials(experiment, job)?, self.space(experiment, job)?);
        // By the coefficients themselves, so that a new frequency or source finds the same resonances.
        let coefficients = [&materials.alpha, weight].map(key::digest);
        let penalty = space.skeleton().map(|skeleton| (skeleton.method, skeleton.penalty));
        self.stage((key::conforming_space(experiment), penalty, coefficients, count), job, || {
            job.step("finding resonances", 0.0)?;
            lowest(&space, &materials.alpha, weight, count, job)
                .map_err(|error| error.at("problem.resonances"))
        })
    }
}

/// −Re β as a shape with largest value 1 and its scale. Rounding the shape keeps it the same at every frequency.
fn filling(materials: &Materials) -> Option<(Vec<f64>, f64)> {
    let scale = materials.beta.iter().map(|beta| -beta.re).fold(0.0, f64::max);
    let shape = materials.beta.iter().map(|beta| f64::from((-beta.re / scale) as f32));
    Some((shape.collect::<Vec<_>>(), scale))
        .filter(|(shape, _)| scale > 0.0 && shape.iter().all(|&w| w > 0.0))
}

fn lowest(space: &Space, alpha: &[f64], weight: &[f64], count: usize, job: &Job) -> Result<Resonances> {
    let mesh = space.mesh();
    let [low, high] = mesh.bounds();
    let softest =
        alpha.iter().zip(weight).map(|(alpha, weight)| alpha / weight).fold(f64::INFINITY, f64::min);
    let shift = softest / (high - low).norm_squared();
    let shifted: Vec<f64> = weight.iter().map(|weight| shift * weight).collect();
    space.ensure_coercive(alpha, &shifted, job)?;
    let stiffness = space.stiffness(alpha, job)?;
    let mass = Arc::new(space.mass(weight, job)?);
    let inverse = Factor::new(&space.matrix(alpha, &shifted, job)?, Definiteness::Positive, job)?;

    let fields = CurlFree::new(mesh, &vec![false; mesh.cell_count()], space.pec(), job)?;
    let curl_free = Arc::new(kernel::in_space(&fields, space, job)?);
    let count = count.min(space.size() - curl_free.cols());
    let projector = Projector::new(curl_free, Some(Arc::clone(&mass)), job)?;
    let transform = Transform { inverse, mass: &mass };
    let found = eigen::dominant(&transform, &*mass, Some(&projector), count, 0, job)?;

    let quotient = |x: &[f64]| vector::dot(x, &stiffness.times(x)) / vector::dot(x, &mass.times(x));
    // One more application damps the rough part of the error, which the quotient would magnify.
    let modes = found.vectors.iter().map(|mode| projector.times(&transform.times(mode)));
    let normalised = |mut mode: Vec<f64>| {
        vector::scale(vector::dot(&mode, &mass.times(&mode)).sqrt().recip(), &mut mode);
        mode
    };
    let mut pairs: Vec<_> = modes.map(normalised).map(|mode| (quotient(&mode), mode)).collect();
    pairs.retain(|(value, _)| *value > ZERO * shift);
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (values, modes) = pairs.into_iter().unzip();
    Ok(Resonances { values, modes, converged: found.converged })
}

/// S⁻¹M.
struct Transform<'a> {
    inverse: Factor<f64>,
    mass: &'a Csr<f64>,
}

impl Operator<f64> for Transform<'_> {
    fn size(&self) -> usize {
        self.mass.rows()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.inverse.apply(&self.mass.times(x), y);
    }

    fn memory_bytes(&self) -> usize {
        self.inverse.memory_bytes()
    }
}
