//! From a run's settings to its preconditioner B. A new preconditioner is one arm in a match here.

use std::sync::Arc;
use std::time::Instant;

use super::kernel::NEGLIGIBLE;
use super::{Equations, Stage, Study, key};
use crate::control::{Job, Result};
use crate::experiment::{Experiment, Preconditioner, Run};
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::projector::Confined;
use crate::linalg::{Complexified, Csr, Operator, Scalar, c64};
use crate::material::Character;
use crate::precond::{GaussSeidel, Identity, Jacobi, hx};

/// A preconditioner, ready to apply.
pub struct Prepared {
    pub operator: AnyOperator,
    /// Everything between the assembled A and the first iteration.
    pub seconds: f64,
    pub cycle: Option<hx::Cycle>,
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub enum AnyOperator {
    Real(Arc<dyn Operator<f64>>),
    Complex(Arc<dyn Operator<c64>>),
}

impl AnyOperator {
    pub fn real(&self) -> Option<Arc<dyn Operator<f64>>> {
        match self {
            Self::Real(operator) => Some(Arc::clone(operator)),
            Self::Complex(_) => None,
        }
    }

    pub fn complex(&self) -> Arc<dyn Operator<c64>> {
        match self {
            Self::Real(operator) => Arc::new(Complexified(Arc::clone(operator))),
            Self::Complex(operator) => Arc::clone(operator),
        }
    }

    /// P B P for the projector P.
    pub fn confined(self, projector: Arc<dyn Operator<f64>>) -> Self {
        match self {
            Self::Real(inner) => Self::Real(Arc::new(Confined { projector, inner })),
            Self::Complex(inner) => {
                Self::Complex(Arc::new(Confined { projector: Arc::new(Complexified(projector)), inner }))
            }
        }
    }

    pub fn stored_entries(&self) -> Option<usize> {
        self.complex().stored_entries()
    }
}

impl Stage for Prepared {
    fn memory_bytes(&self) -> usize {
        self.operator.complex().memory_bytes()
    }
}

/// What a preconditioner is built from.
pub struct Setup<'a> {
    pub study: &'a Study,
    pub experiment: &'a Experiment,
    pub run: &'a Run,
    pub job: &'a Job,
    /// The cycle that Hiptmair–Xu took.
    pub cycle: Option<hx::Cycle>,
    /// What the user should know of the set-up.
    pub warnings: Vec<String>,
}

impl Study {
    /// The run's preconditioner for the system.
    pub fn preconditioner(&self, experiment: &Experiment, run: &Run, job: &Job) -> Result<Arc<Prepared>> {
        let system = self.system(experiment, job)?;
        if system.character == Character::Positive || !run.preconditioner.inverts_the_matrix() {
            return self.counterpart_preconditioner(experiment, run, job);
        }
        self.prepare("system", experiment, run, job, |setup| match &system.equations {
            Equations::Real(linear) => {
                setup.inverse(&linear.a, Definiteness::Indefinite).map(AnyOperator::Real)
            }
            Equations::Complex(linear) => {
                setup.inverse(&linear.a, Definiteness::Indefinite).map(AnyOperator::Complex)
            }
        })
    }

    /// The run's preconditioner for the positive definite counterpart. Its operator is real.
    pub fn counterpart_preconditioner(
        &self,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
    ) -> Result<Arc<Prepared>> {
        self.system(experiment, job)?;
        self.prepare("counterpart", experiment, run, job, |setup| setup.definite().map(AnyOperator::Real))
    }

    fn prepare(
        &self,
        target: &str,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
        build: impl FnOnce(&mut Setup) -> Result<AnyOperator>,
    ) -> Result<Arc<Prepared>> {
        self.stage((key::preconditioner(experiment, run), target), job, || {
            job.step(&format!("setting up {}", run.label()), 0.0)?;
            let start = Instant::now();
            let mut setup = Setup { study: self, experiment, run, job, cycle: None, warnings: Vec::new() };
            let operator = build(&mut setup)?;
            Ok(Prepared {
                operator,
                seconds: start.elapsed().as_secs_f64(),
                cycle: setup.cycle,
                warnings: setup.warnings,
            })
        })
    }
}

impl Setup<'_> {
    /// B for the positive definite counterpart.
    fn definite(&mut self) -> Result<Arc<dyn Operator<f64>>> {
        let a = &self.study.counterpart(self.experiment, self.job)?.a;
        Ok(match self.run.preconditioner {
            Preconditioner::None => Arc::new(Identity::new(a.rows())),
            Preconditioner::Jacobi => Arc::new(Jacobi::new(a)),
            Preconditioner::GaussSeidel => Arc::new(GaussSeidel::new(Arc::clone(a))),

            Preconditioner::Hx => self.hiptmair_xu(hx::Inner::Multigrid)?,
            Preconditioner::HxExact => self.hiptmair_xu(hx::Inner::Exact)?,

            Preconditioner::Auxiliary => Arc::new(self.auxiliary()?),

            Preconditioner::Direct | Preconditioner::HLu | Preconditioner::HInverse => {
                self.inverse(a, Definiteness::Positive)?
            }
        })
    }

    /// An exact or approximate inverse of `a`.
    fn inverse<T: Scalar>(
        &mut self,
        a: &Arc<Csr<T>>,
        definiteness: Definiteness,
    ) -> Result<Arc<dyn Operator<T>>> {
        let a = &self.regularised(a)?;
        Ok(match self.run.preconditioner {
            Preconditioner::HLu | Preconditioner::HInverse => self.hierarchical(a, definiteness)?,
            _ => Arc::new(Factor::new(a, definiteness, self.job)?),
        })
    }

    /// `a` if it is regular, and otherwise `a` with a little β where there is none. CG corrects the difference.
    ///
    /// An exact factor takes the least β that survives rounding. A truncated one cannot resolve that,
    /// and takes β = α/L², which is still below the lowest nonzero eigenvalue.
    fn regularised<T: Scalar>(&self, a: &Arc<Csr<T>>) -> Result<Arc<Csr<T>>> {
        let system = self.study.system(self.experiment, self.job)?;
        if system.kernel.dimension() == 0 || !self.run.is_safeguarded() {
            return Ok(Arc::clone(a));
        }
        let mesh = system.space.mesh();
        let [low, high] = mesh.bounds();
        let mut beta = vec![0.0; mesh.cell_count()];
        for cell in system.kernel.void.iter().map(|&cell| cell as usize) {
            beta[cell] = system.materials.alpha[cell]
                * match self.run.preconditioner {
                    Preconditioner::Direct => 1e3 * NEGLIGIBLE / mesh.diameter(cell).powi(2),
                    _ => 1.0 / (high - low).norm_squared(),
                };
        }
        // Both matrices have the space's pattern.
        let (mut shifted, mass) = (Csr::clone(a), system.space.mass(&beta, self.job)?);
        shifted.data_mut().iter_mut().zip(mass.data()).for_each(|(entry, &mass)| *entry += T::from(mass));
        Ok(Arc::new(shifted))
    }
}
