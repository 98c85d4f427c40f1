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

/// The β h²/α given to void cells. Much less, and the inverse magnifies rounding errors in the kernel enough to
/// stop CG; much more, and it disturbs the smooth modes.
const VOID_REACTION: f64 = 1e-7;

impl Inner {
    pub(super) fn build(self, problem: Problem, job: &Job) -> Result<Shared> {
        let Problem { space, alpha, beta, loops, .. } = problem;
        if space.size() == 0 {
            return Ok(Arc::new(Identity::new(0)));
        }
        if self == Self::Direct {
            return Ok(Arc::new(Factor::new(&problem.definite_matrix(job)?, Definiteness::Positive, job)?));
        }
        if space.edges().is_some() {
            let a = space.matrix(alpha, beta, job)?;
            let (ingredients, options) =
                (Ingredients::new(space, alpha, beta, job)?, hx::Options::new(hx::Inner::Multigrid));
            return Ok(Arc::new(HiptmairXu::new(&a, &ingredients, loops, &options, job)?));
        }
        let nedelec = space.conforming_subspace(LocalSpace::Nedelec1, job)?;
        let inner = self.build(Problem { space: &nedelec, ..problem }, job)?;
        let a = Arc::new(problem.definite_matrix(job)?);
        let correction = Correction { inclusion: dg::inclusion(&nedelec, space), inner };
        Ok(Arc::new(TwoLevel { smoother: GaussSeidel::new(Arc::clone(&a)), a, correction }))
    }
}

impl Problem<'_> {
    /// The matrix, made definite by a small β on the void cells.
    fn definite_matrix(&self, job: &Job) -> Result<Csr<f64>> {
        let mut beta = self.beta.to_vec();
        for cell in self.void.iter().map(|&cell| cell as usize) {
            beta[cell] = VOID_REACTION * self.alpha[cell] / self.space.mesh().diameter(cell).powi(2);
        }
        self.space.matrix(self.alpha, &beta, job)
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
