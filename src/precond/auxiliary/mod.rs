//! The auxiliary space preconditioner for the interior penalty method:
//!
//! B = S + E A_W⁻¹ Eᵀ, undamped.
//!
//! S is a smoother on the discontinuous space, W a conforming subspace, E its inclusion and A_W its matrix
//! (Ayuso de Dios, Hiptmair and Pagliantini, section 3). A_W equals EᵀAE, but is assembled directly, because
//! the product loses a small β to the penalty's rounding. With W the whole conforming subspace, κ(BA) does not
//! depend on the mesh size for any smoother. Nédélec's smaller space needs overlapping patches.

mod inner;
mod schwarz;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use schwarz::Smoother;

use crate::control::{Error, Job, Result};
use crate::fem::{LocalSpace, Space, dg};
use crate::linalg::{Csr, Operator, sparse, vector};

/// Which conforming space corrects the smoother.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AuxiliarySpace {
    /// Every conforming field of the discontinuous space.
    #[default]
    Same,
    /// Lowest-order edge elements.
    Nedelec1,
}

/// What stands for A_W⁻¹.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Inner {
    #[default]
    Direct,
    /// One cycle of Hiptmair–Xu.
    Hx,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub smoother: Smoother,
    pub auxiliary_space: AuxiliarySpace,
    pub inner: Inner,
}

/// How much the void cells' matrices are raised, relative to their size. With much less, their inverses magnify
/// rounding errors in the kernel enough to stop CG. Much more would disturb the smooth modes.
const VOID_SHIFT: f64 = 1e-7;

type Shared = Arc<dyn Operator<f64>>;

/// A space with the coefficients of a positive semidefinite matrix on it.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub space: &'a Space,
    pub alpha: &'a [f64],
    pub beta: &'a [f64],
    /// The cells on which β acts as zero.
    pub void: &'a [u32],
    /// The loop fields that cure an inner Hiptmair–Xu, as rows over the edge elements' unknowns.
    pub loops: Option<&'a Csr<f64>>,
}

impl Problem<'_> {
    /// β, made positive on the void cells.
    fn definite_beta(&self) -> Vec<f64> {
        let mut beta = self.beta.to_vec();
        for cell in self.void.iter().map(|&cell| cell as usize) {
            beta[cell] = VOID_SHIFT * self.alpha[cell] / self.space.mesh().diameter(cell).powi(2);
        }
        beta
    }
}

/// P C Pᵀ: an operator C on a subspace, seen from the space that P includes it in.
struct Correction {
    inclusion: Csr<f64>,
    inner: Shared,
}

impl Correction {
    /// y += P C Pᵀ r, column by column.
    fn add(&self, r: &[f64], y: &mut [f64]) {
        let (n, m) = self.inclusion.shape();
        if m == 0 {
            return;
        }
        let restricted =
            Vec::from_iter(r.chunks(n).map(|r| sparse::transposed_product(&self.inclusion, r))).concat();
        for (w, y) in self.inner.times(&restricted).chunks(m).zip(y.chunks_mut(n)) {
            vector::axpy(1.0, &sparse::product(&self.inclusion, w), y);
        }
    }

    fn memory_bytes(&self) -> usize {
        sparse::memory_bytes(&self.inclusion) + self.inner.memory_bytes()
    }
}

pub struct Auxiliary {
    smoother: Shared,
    correction: Correction,
}

impl Auxiliary {
    /// The preconditioner of `a`, which is the matrix of `problem`.
    pub fn new(problem: Problem, a: &Csr<f64>, options: Options, job: &Job) -> Result<Self> {
        let space = problem.space;
        if !space.is_discontinuous() {
            return Err(Error::input(
                "the preconditioner \"auxiliary\" is for discontinuous elements; add a [dg] section, or use hx",
            ));
        }
        let smoother = options.smoother.build(problem, a, job)?;
        let local = match options.auxiliary_space {
            AuxiliarySpace::Same => space.local_space(),
            AuxiliarySpace::Nedelec1 => LocalSpace::Nedelec1,
        };
        let subspace = space.conforming_subspace(local, job)?;
        let beta = problem.definite_beta();
        let inner =
            options.inner.build(Problem { space: &subspace, beta: &beta, void: &[], ..problem }, job)?;
        Ok(Self { smoother, correction: Correction { inclusion: dg::inclusion(&subspace, space), inner } })
    }
}

impl Operator<f64> for Auxiliary {
    fn size(&self) -> usize {
        self.smoother.size()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.smoother.apply(x, y);
        self.correction.add(x, y);
    }

    fn memory_bytes(&self) -> usize {
        self.smoother.memory_bytes() + self.correction.memory_bytes()
    }

    fn stored_entries(&self) -> Option<usize> {
        self.correction.inner.stored_entries()
    }
}
