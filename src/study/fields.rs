//! Queries for fields: a solution, and its error part of the way through a run.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Stage, Study, key};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Inner, Preconditioner, Run};
use crate::fem::{Samples, Space};
use crate::linalg::projector::Projector;
use crate::linalg::{Operator, Scalar, c64, vector};
use crate::mesh::Subdivision;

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

    pub fn values<T: Scalar>(&self) -> Vec<T> {
        match self {
            Self::Real(values) => values.iter().map(|&value| T::from(value)).collect(),
            Self::Complex(values) => values.iter().map(|&value| T::from_complex(value)).collect(),
        }
    }

    /// The real part, and the imaginary part if there is one.
    pub fn parts(&self) -> Vec<Vec<f64>> {
        match self {
            Self::Real(values) => vec![values.clone()],
            Self::Complex(values) => [c64::re, c64::im]
                .map(|part| values.iter().map(|&z| part(z)).collect())
                .into(),
        }
    }

    /// The inverse of [`Self::parts`].
    pub fn from_parts(mut parts: Vec<Vec<f64>>) -> Self {
        match &parts[..] {
            [re, im] => Self::Complex(
                re.iter()
                    .zip(im)
                    .map(|(&re, &im)| c64::new(re, im))
                    .collect(),
            ),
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
    /// The values without a gradient that is so much larger that its rounding errors would hide the curl.
    pub without_gradient: Option<Vector>,
}

impl Field {
    pub fn new(space: Arc<Space>, values: Vector) -> Self {
        Self {
            space,
            values,
            without_gradient: None,
        }
    }

    /// The values to take the curl of.
    pub fn curl_values(&self) -> &Vector {
        self.without_gradient.as_ref().unwrap_or(&self.values)
    }

    /// The field, or its curl, at each cell's corners.
    pub fn samples(&self, curl: bool) -> Samples {
        self.samples_on(None, curl)
    }

    /// The same at the corners of the cells' pieces, if there are any.
    pub fn samples_on(&self, pieces: Option<&Subdivision>, curl: bool) -> Samples {
        match if curl {
            self.curl_values()
        } else {
            &self.values
        } {
            Vector::Real(x) => self.space.samples(x, curl, pieces),
            Vector::Complex(x) => self.space.samples(x, curl, pieces),
        }
    }
}

/// The L²-orthogonal projector along the null space of A.
struct Gauge(Projector);

impl Stage for Gauge {
    fn memory_bytes(&self) -> usize {
        self.0.memory_bytes()
    }
}

impl Study {
    /// What `run` arrives at.
    pub fn solution(&self, experiment: &Experiment, run: &Run, job: &Job) -> Result<Field> {
        let solved = self.solve(experiment, run, job)?;
        let (field, materials) = (
            self.gauged(experiment, &solved.x, job)?,
            self.materials(experiment, job)?,
        );
        let whole = |x: Vector| super::form::with_given_values(x, &field.space, &materials, job);
        let without_gradient = solved.without_gradient.clone().map(whole).transpose()?;
        Ok(Field {
            values: whole(field.values.clone())?,
            without_gradient,
            ..field
        })
    }

    /// Where A is singular, x is fixed only up to the null space. This is the one of least L² norm.
    fn gauged(&self, experiment: &Experiment, x: &Vector, job: &Job) -> Result<Field> {
        let space = self.space(experiment, job)?;
        let null_space = self.null_space(experiment, job)?;
        let is_solved = self
            .system(experiment, job)?
            .gradient_load
            .is_some_and(|load| load.is_solved);
        let Some(basis) = null_space.basis().filter(|_| !is_solved) else {
            return Ok(Field::new(space, x.clone()));
        };
        let gauge = self.stage(key::matrix(experiment), job, || {
            let mass = space.mass(&vec![1.0; space.mesh().cell_count()], job)?;
            Ok(Gauge(Projector::new(
                Arc::clone(basis),
                Some(Arc::new(mass)),
                job,
            )?))
        })?;
        Ok(Field::new(space, x.map(|part| gauge.0.times(part))))
    }

    /// The run whose solution is best: the one with the least residual.
    pub fn best_run<'a>(&self, experiment: &'a Experiment, job: &Job) -> Result<&'a Run> {
        let mut best = Err(Error::input(
            "there is no solution without a solver: add a run",
        ));
        let mut least = f64::INFINITY;
        for run in &experiment.runs {
            match self.solve(experiment, run, job) {
                Ok(solved)
                    if solved
                        .report
                        .residual
                        .is_some_and(|residual| residual < least) =>
                {
                    (best, least) = (Ok(run), solved.report.residual.unwrap_or(least));
                }
                Err(error) if least.is_infinite() || error == Error::Cancelled => best = Err(error),
                _ => {}
            }
        }
        job.check().and(best)
    }

    /// The error x − x_k after `step` steps of `run`, found by replaying them.
    pub fn error_at(
        &self,
        experiment: &Experiment,
        run: &Run,
        step: usize,
        job: &Job,
    ) -> Result<Field> {
        let exact = self.solve(experiment, &reference_run(experiment), job)?;
        // A gradient part that is solved apart has no error from the start.
        let exact = exact.without_gradient.as_ref().unwrap_or(&exact.x);
        if step == 0 {
            return self.gauged(experiment, exact, job);
        }
        let partial = self.iterate(experiment, run, job, &mut |taken| {
            job.progress("replaying", taken.iteration as f64 / step as f64);
            if taken.iteration < step {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        let parts = std::iter::zip(
            exact.parts(),
            partial.without_gradient.unwrap_or(partial.x).parts(),
        );
        self.gauged(
            experiment,
            &Vector::from_parts(parts.map(|(x, y)| vector::difference(&x, &y)).collect()),
            job,
        )
    }
}

/// A run that gets as near to the discrete solution as rounding allows, even where the user's runs stall.
fn reference_run(experiment: &Experiment) -> Run {
    let solver = match experiment.dg {
        None => Run::new(Preconditioner::HX),
        Some(_) => Run::new(Preconditioner::AUXILIARY).with("inner", Inner::Hx),
    };
    Run {
        tolerance: 1e-13,
        max_iterations: 5000,
        ..solver.with("loops", true)
    }
}
