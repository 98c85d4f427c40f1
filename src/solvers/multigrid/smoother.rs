//! What smooths the error on one level.
//!
//! A gradient has the energy β alone, while a sweep divides by the diagonal, about α/h². So Gauss–Seidel on
//! the edges hardly moves a gradient, however rough it is, and a coarser level cannot hold a rough one.
//! Hiptmair ("Multigrid method for Maxwell's equations") adds a sweep on GᵀAG. Arnold, Falk and Winther
//! ("Multigrid in H(div) and H(curl)") solve for all the unknowns at a vertex, among which its gradient lies.

use std::sync::Arc;

use serde::Deserialize;

use super::patches::Patches;
use crate::control::{Job, Result};
use crate::linalg::lanes::{self, single, single_mut};
use crate::linalg::scratch::Scratch;
use crate::linalg::sweep::Sweeps;
use crate::linalg::{Csr, Operator, sparse, vector};
use crate::solvers::semidefinite::Semidefinite;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Smoother {
    Point,
    Hiptmair,
    Vertex,
}

/// Gauss–Seidel on A.
pub enum Relaxation {
    Unknowns(Arc<Sweeps>),
    Patches(Patches),
}

impl Relaxation {
    /// The finest level has the system's own `triangle`.
    pub fn new(
        smoother: Smoother,
        a: &Semidefinite,
        triangle: Option<Arc<Sweeps>>,
        patches: &Csr<f64>,
        job: &Job,
    ) -> Result<Self> {
        Ok(match smoother {
            Smoother::Point | Smoother::Hiptmair => {
                Self::Unknowns(triangle.unwrap_or_else(|| Arc::new(Sweeps::new(&a.matrix))))
            }
            Smoother::Vertex => Self::Patches(Patches::new(a, patches, job)?),
        })
    }

    pub fn matrix(&self) -> &dyn Operator<f64> {
        match self {
            Self::Unknowns(sweeps) => sweeps,
            Self::Patches(patches) => patches.matrix(),
        }
    }

    /// One sweep from x = 0, and r = b − Ax.
    pub fn forward(&self, b: &[f64], x: &mut [f64], r: &mut [f64]) {
        match self {
            Self::Unknowns(sweeps) => sweeps.forward(single(b), single_mut(x), single_mut(r)),
            Self::Patches(patches) => patches.forward(b, x, r),
        }
    }

    /// The transposed sweep on x. It overwrites `work`.
    pub fn backward(&self, b: &[f64], x: &mut [f64], work: &mut [f64]) {
        match self {
            Self::Unknowns(sweeps) => {
                vector::update(work, b, |_, b| b);
                sweeps.backward(single_mut(work), single_mut(x));
            }
            Self::Patches(patches) => patches.backward(b, x),
        }
    }

    /// The finest level shares the system's own matrix.
    pub fn memory_bytes(&self, is_finest: bool) -> usize {
        match self {
            Self::Unknowns(_) if is_finest => 0,
            Self::Unknowns(sweeps) => sweeps.memory_bytes(),
            Self::Patches(patches) if is_finest => patches.memory_bytes(),
            Self::Patches(patches) => patches.memory_bytes() + patches.matrix().memory_bytes(),
        }
    }
}

/// Gauss–Seidel on GᵀAG, for a potential p whose gradient is added to x after the coarse correction.
///
/// The potential and the coarse level see each other through the small matrix PᵀAG. That saves the two
/// products with A that a cycle would otherwise spend on residuals.
pub struct GradientSweep {
    gradient: Csr<f64>,
    divergence: Csr<f64>,
    nodal: Sweeps,
    /// −PᵀAG, and its transpose.
    to_coarse: Csr<f64>,
    from_coarse: Csr<f64>,
}

impl GradientSweep {
    pub fn new(a: &Semidefinite, gradient: Csr<f64>, restriction: &Csr<f64>) -> Self {
        let (divergence, image) = (
            sparse::transpose(&gradient),
            sparse::matrix_product(&a.matrix, &gradient),
        );
        let nodal = Sweeps::new(&a.restricted(&divergence, &image).matrix);
        let mut to_coarse = sparse::matrix_product(restriction, &image);
        to_coarse.scale(-1.0);
        Self {
            from_coarse: sparse::transpose(&to_coarse),
            gradient,
            divergence,
            nodal,
            to_coarse,
        }
    }

    pub fn potentials(&self) -> usize {
        self.gradient.cols()
    }

    /// Sets `load` to Gᵀr, sweeps on the potential from zero, and takes its effect out of the coarse residual.
    pub fn forward(
        &self,
        r: &[f64],
        [load, potential]: [&mut [f64]; 2],
        coarse: &mut [f64],
        scratch: &Scratch,
    ) {
        sparse::multiply(&self.divergence, r, load);
        self.nodal.forward(
            single(load),
            single_mut(potential),
            &mut scratch.take(load.len()),
        );
        lanes::add_product(&self.to_coarse, single(potential), single_mut(coarse));
    }

    /// The transposed sweep, after the `coarse` correction.
    pub fn backward(&self, coarse: &[f64], [load, potential]: [&mut [f64]; 2]) {
        lanes::add_product(&self.from_coarse, single(coarse), single_mut(load));
        self.nodal.backward(single_mut(load), single_mut(potential));
    }

    /// x += Gp
    pub fn add_gradient(&self, potential: &[f64], x: &mut [f64]) {
        lanes::add_product(&self.gradient, single(potential), single_mut(x));
    }

    pub fn memory_bytes(&self) -> usize {
        let transfers = [
            &self.gradient,
            &self.divergence,
            &self.to_coarse,
            &self.from_coarse,
        ];
        self.nodal.memory_bytes() + transfers.map(sparse::memory_bytes).iter().sum::<usize>()
    }
}
