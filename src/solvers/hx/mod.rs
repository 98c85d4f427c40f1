//! The preconditioner of Hiptmair and Xu ("Nodal auxiliary space preconditioning in H(curl) and H(div)
//! spaces") for curl(α curl u) + βu with α > 0 and β ≥ 0, on lowest-order edge elements:
//!
//! B = D⁻¹ + Σ_c Π_c L⁻¹ Π_cᵀ + G S⁻¹ Gᵀ.
//!
//! D is the diagonal of A. G takes gradients of nodal functions, and Π_c interpolates component c of a
//! nodal vector field. L is the nodal matrix of (α∇p, ∇q) + (βp, q), and S that of (β∇p, ∇q).
//! The other [`Cycle`]s apply the same three [`Part`]s one after another.
//!
//! κ(BA) does not depend on the mesh size. It grows with the stretch of the cells, and with the contrast
//! in α if the stiff region has loops, unless their fields Z are added as a further subspace.

mod collapse;
mod correction;
mod family;
mod inverse;
mod loops;
mod options;
mod reduction;
mod safeguards;
mod setup;
mod wall;

use std::sync::Arc;

pub use family::{HX, HX_EXACT, LEAST_SWEEPS, LOOPS};
pub use inverse::Inverse;
pub use options::{Cycle, Inner, Options, Part};

use super::Jacobi;
use super::multigrid::patches::Patches;
use crate::linalg::scratch::Scratch;
use crate::linalg::sweep::Sweeps;
use crate::linalg::{Operator, lanes, vector};
use correction::Correction;

/// B, which is symmetric, and positive definite if it has its smoother.
pub struct HiptmairXu {
    size: usize,
    cycle: Cycle,
    smoother: Smoother,
    /// Every cycle but the additive one goes through these and back, and meets the last one once.
    corrections: Vec<Box<dyn Correction>>,
    scratch: Scratch,
}

enum Smoother {
    /// Of the additive cycle.
    Jacobi(Option<Jacobi<f64>>),
    /// Of the other cycles, which need the matrix for residuals even when they do not smooth.
    Sweeps { matrix: Arc<Sweeps>, sweep: Sweep },
}

/// What goes before the corrections, and backwards after them.
enum Sweep {
    Nothing,
    /// Gauss–Seidel on each edge alone.
    Points,
    /// Gauss–Seidel on all edges at each vertex together, which stretched cells tie to each other.
    Stars(Patches),
}

impl HiptmairXu {
    /// The cycle that was asked for, or chosen.
    pub fn cycle(&self) -> Cycle {
        self.cycle
    }

    fn apply_additive(&self, jacobi: Option<&Jacobi<f64>>, b: &[f64], x: &mut [f64]) {
        match jacobi {
            Some(jacobi) => jacobi.apply(b, x),
            None => x.fill(0.0),
        }
        self.corrections.add(b, x, &self.scratch);
    }

    fn apply_sequential(&self, matrix: &Sweeps, sweep: &Sweep, b: &[f64], x: &mut [f64]) {
        let mut buffer = self.scratch.take::<1>(b.len());
        let r = buffer.as_flattened_mut();
        match sweep {
            Sweep::Nothing => {
                r.copy_from_slice(b);
                x.fill(0.0);
            }
            Sweep::Points => {
                matrix.forward(lanes::single(b), lanes::single_mut(x), lanes::single_mut(r))
            }
            Sweep::Stars(stars) => stars.forward(b, x, r),
        }
        let there_and_back = self
            .corrections
            .iter()
            .chain(self.corrections.iter().rev().skip(1));
        for (stage, correction) in there_and_back.enumerate() {
            if stage > 0 {
                matrix.residual(lanes::single(b), lanes::single(x), lanes::single_mut(r));
            }
            correction.add(r, x, &self.scratch);
        }
        match sweep {
            Sweep::Nothing => {}
            Sweep::Points => {
                vector::update(r, b, |_, b| b);
                matrix.backward(lanes::single_mut(r), lanes::single_mut(x));
            }
            Sweep::Stars(stars) => stars.backward(b, x),
        }
    }
}

impl Operator<f64> for HiptmairXu {
    fn size(&self) -> usize {
        self.size
    }

    fn apply(&self, b: &[f64], x: &mut [f64]) {
        let n = self.size.max(1);
        for (b, x) in b.chunks(n).zip(x.chunks_mut(n)) {
            match &self.smoother {
                Smoother::Jacobi(jacobi) => self.apply_additive(jacobi.as_ref(), b, x),
                Smoother::Sweeps { matrix, sweep } => self.apply_sequential(matrix, sweep, b, x),
            }
        }
    }

    fn memory_bytes(&self) -> usize {
        let smoother = match &self.smoother {
            Smoother::Jacobi(jacobi) => jacobi.as_ref().map_or(0, Jacobi::memory_bytes),
            Smoother::Sweeps {
                sweep: Sweep::Stars(stars),
                ..
            } => stars.memory_bytes(),
            Smoother::Sweeps { .. } => 0,
        };
        smoother + self.corrections.memory_bytes()
    }
}
