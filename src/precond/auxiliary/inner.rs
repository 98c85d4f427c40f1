//! The solve on the conforming subspace: exact, or by Hiptmair–Xu.
//!
//! Hiptmair–Xu is for Nédélec's functions. In a larger subspace the other functions are local and oscillate,
//! so a Gauss–Seidel sweep before the cycle and one after it take care of them.

use std::sync::Arc;

use super::{Correction, Inner, Problem, Shared};
use crate::control::{Job, Result};
use crate::fem::{LocalSpace, dg};
use crate::linalg::factor::{Definiteness, Factor, FactorError};
use crate::linalg::{Csr, Operator, sparse, vector};
use crate::precond::hx::{self, HiptmairXu, Ingredients};
use crate::precond::{GaussSeidel, Identity};

/// A singular matrix is factored with β h²/α* raised to this.
const LEAST_REACTION: f64 = 1e-10;

impl Inner {
    pub(super) fn build(self, problem: Problem, job: &Job) -> Result<Shared> {
        let Problem { space, alpha, beta } = problem;
        if space.size() == 0 {
            return Ok(Arc::new(Identity::new(0)));
        }
        if self == Self::Direct {
            return Ok(Arc::new(factor(problem, job)?));
        }
        let a = space.matrix(alpha, beta, job)?;
        if space.edges().is_some() {
            let (ingredients, options) =
                (Ingredients::new(space, alpha, beta, job)?, hx::Options::new(hx::Inner::Multigrid));
            return Ok(Arc::new(HiptmairXu::new(&a, &ingredients, None, &options, job)?));
        }
        let nedelec = space.conforming_subspace(LocalSpace::Nedelec1, job)?;
        let inner = self.build(Problem { space: &nedelec, ..problem }, job)?;
        let (a, correction) = (Arc::new(a), Correction { inclusion: dg::inclusion(&nedelec, space), inner });
        Ok(Arc::new(TwoLevel { smoother: GaussSeidel::new(Arc::clone(&a)), a, correction }))
    }
}

fn factor(Problem { space, alpha, beta }: Problem, job: &Job) -> Result<Factor<f64>> {
    if !beta.contains(&0.0) {
        match Factor::new(&space.matrix(alpha, beta, job)?, Definiteness::Positive, job) {
            Ok(factor) => return Ok(factor),
            Err(FactorError::Other(error)) => return Err(error),
            // β is lost to rounding, and counts as zero.
            Err(_) => {}
        }
    }
    let lifted = dg::reaction_at_least(LEAST_REACTION, space.mesh(), alpha, beta);
    Ok(Factor::new(&space.matrix(alpha, &lifted, job)?, Definiteness::Positive, job)?)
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
