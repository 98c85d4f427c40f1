//! Queries for fields: a solution, and its error part of the way through a run.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::Study;
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Run};
use crate::fem::{Samples, Space};
use crate::linalg::{Scalar, c64, vector};

/// The values of the unknowns.
#[derive(Clone, Debug, PartialEq)]
pub enum Vector {
    Real(Vec<f64>),
    Complex(Vec<c64>),
}

impl Vector {
    pub fn new<T: Scalar>(values: &[T]) -> Self {
        if T::COMPLEX {
            Self::Complex(values.iter().map(|value| value.to_complex()).collect())
        } else {
            Self::Real(values.iter().map(|value| value.re()).collect())
        }
    }

    /// The real part, and the imaginary part if there is one.
    pub fn parts(&self) -> Vec<Vec<f64>> {
        match self {
            Self::Real(values) => vec![values.clone()],
            Self::Complex(values) => {
                [c64::re, c64::im].map(|part| values.iter().map(|&z| part(z)).collect()).into()
            }
        }
    }

    /// The inverse of [`Self::parts`].
    pub fn from_parts(mut parts: Vec<Vec<f64>>) -> Self {
        match &parts[..] {
            [re, im] => Self::Complex(re.iter().zip(im).map(|(&re, &im)| c64::new(re, im)).collect()),
            _ => Self::Real(parts.pop().unwrap_or_default()),
        }
    }

    /// The image under a real linear map.
    pub fn map(&self, map: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        Self::from_parts(self.parts().iter().map(|part| map(part)).collect())
    }

    pub fn memory_bytes(&self) -> usize {
        match self {
            Self::Real(values) => size_of_val(&**values),
            Self::Complex(values) => size_of_val(&**values),
        }
    }
}

/// A finite element function.
#[derive(Clone)]
pub struct Field {
    pub space: Arc<Space>,
    pub values: Vector,
}

impl Field {
    /// The field, or its curl, at each cell's corners.
    pub fn samples(&self, curl: bool) -> Samples {
        match (&self.values, curl) {
            (Vector::Real(x), false) => self.space.samples(x),
            (Vector::Real(x), true) => self.space.curl_samples(x),
            (Vector::Complex(x), false) => self.space.samples(x),
            (Vector::Complex(x), true) => self.space.curl_samples(x),
        }
    }
}

impl Study {
    /// What `run` arrives at.
    pub fn solution(&self, experiment: &Experiment, run: &Run, job: &Job) -> Result<Field> {
        Ok(Field { space: self.space(experiment, job)?, values: self.solve(experiment, run, job)?.x.clone() })
    }

    /// The run whose solution is best: the one with the least residual.
    pub fn best_run<'a>(&self, experiment: &'a Experiment, job: &Job) -> Result<&'a Run> {
        let mut best = Err(Error::input("there is no solution without a solver: add a run"));
        let mut least = f64::INFINITY;
        for run in &experiment.runs {
            match self.solve(experiment, run, job) {
                Ok(solved) if solved.report.residual.is_some_and(|residual| residual < least) => {
                    (best, least) = (Ok(run), solved.report.residual.unwrap_or(least));
                }
                Err(error) if least.is_infinite() || error == Error::Cancelled => best = Err(error),
                _ => {}
            }
        }
        job.check().and(best)
    }

    /// The error x − x_k after `step` steps of `run`, found by replaying them.
    pub fn error_at(&self, experiment: &Experiment, run: &Run, step: usize, job: &Job) -> Result<Field> {
        let exact = self.solve(experiment, &reference_run(experiment), job)?;
        let space = self.space(experiment, job)?;
        if step == 0 {
            return Ok(Field { space, values: exact.x.clone() });
        }
        let partial = self.iterate(experiment, run, job, &mut |taken| {
            job.progress("replaying", taken.iteration as f64 / step as f64);
            if taken.iteration < step { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        let parts = std::iter::zip(exact.x.parts(), partial.x.parts());
        Ok(Field {
            space,
            values: Vector::from_parts(parts.map(|(x, y)| vector::difference(&x, &y)).collect()),
        })
    }
}

/// A run that gets as near to the discrete solution as rounding allows, even where the user's runs stall.
fn reference_run(experiment: &Experiment) -> Run {
    use crate::experiment::{Inner, Preconditioner};
    let solver = match experiment.dg {
        None => Run { loops: true, ..Run::new(Preconditioner::Hx) },
        Some(_) => Run { inner: Some(Inner::Hx), ..Run::new(Preconditioner::Auxiliary) },
    };
    Run { tolerance: 1e-13, max_iterations: 5000, ..solver }
}
