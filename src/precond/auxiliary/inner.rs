//! The solve on the conforming subspace: exact, or by Hiptmair–Xu.
//!
//! Hiptmair–Xu is for Nédélec's functions. In a larger subspace the other functions are local and oscillate,
//! so a Gauss–Seidel sweep before the cycle and one after it take care of them.

use std::sync::Arc;

use super::{Correction, Inner, Problem, Shared};
use crate::control::{Job, Result};
use crate::fem::{LocalSpace, dg};
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::{Csr, Operator, sparse, vector};
use crate::precond::hx::{self, HiptmairXu, Ingredients};
use crate::precond::{GaussSeidel, Identity};

impl Inner {
    pub(super) fn build(self, problem: Problem, job: &Job) -> Result<Shared> {
        let Problem { space, alpha, beta, loops, .. } = problem;
        if space.size() == 0 {
            return Ok(Arc::new(Identity::new(0)));
        }
        let a = space.matrix(alpha, beta, job)?;
        if self == Self::Direct {
            return Ok(Arc::new(Factor::new(&a, Definiteness::Positive, job)?));
        }
        if space.edges().is_some() {
            let (ingredients, options) =
                (Ingredients::new(space, alpha, beta, job)?, hx::Options::new(hx::Inner::Multigrid));
            return Ok(Arc::new(HiptmairXu::new(&a, &ingredients, loops, &options, job)?));
        }
        let nedelec = space.conforming_subspace(LocalSpace::Nedelec1, job)?;
        let inner = self.build(Problem { space: &nedelec, ..problem }, job)?;
        let a = Arc::new(a);
        let correction = Correction { inclusion: dg::inclusion(&nedelec, space), inner };
        Ok(Arc::new(TwoLevel { smoother: GaussSeidel::new(Arc::clone(&a)), a, correction }))
    }
}

/// Smooth, correct, and smooth again.
struct TwoLevel {
    a: Arc<Csr<f64>>,
    smoother: GaussSeidel,
    correction: Correction,
}

impl Operator<f64> for TwoLevel {
    fn size(&self) -> usize {
        self.a.rows()
    }

    fn apply(&self, b: &[f64], x: &mut [f64]) {
        let residual = |x: &[f64]| vector::difference(b, &self.a.times(x));
        self.smoother.apply(b, x);
        self.correction.add(&residual(x), x);
        vector::axpy(1.0, &self.smoother.times(&residual(x)), x);
    }

    fn memory_bytes(&self) -> usize {
        sparse::memory_bytes(&self.a) + self.smoother.memory_bytes() + self.correction.memory_bytes()
    }
}
