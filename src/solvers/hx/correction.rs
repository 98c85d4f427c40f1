//! Corrections from a subspace: x += P C Pᵀr, where the columns of P span it and C ≈ (PᵀAP)⁻¹.

use std::sync::Arc;

use super::inverse::Inverse;
use crate::linalg::lanes::{self, Lanes};
use crate::linalg::scratch::{Buffer, Scratch};
use crate::linalg::{Csr, Operator};
use crate::solvers::edges::{EdgeGraph, POTENTIAL};

pub trait Correction: Send + Sync {
    /// Adds to `x` the correction for the residual `r`.
    fn add(&self, r: &[f64], x: &mut [f64], scratch: &Scratch);

    fn memory_bytes(&self) -> usize;
}

/// G S⁻¹Gᵀ + Σ_c Π_c L⁻¹Π_cᵀ, or either term, in one pass over the edges each way.
pub struct NodalCorrection {
    pub edges: Arc<EdgeGraph>,
    pub gradient: Option<Inverse>,
    pub vector: Option<Inverse>,
}

impl Correction for NodalCorrection {
    fn add(&self, r: &[f64], x: &mut [f64], scratch: &Scratch) {
        let mut loads = self.edges.restrict(r, scratch);
        let mut charges = scratch.take::<1>(loads.len());
        lanes::for_each(&mut charges, |v, charge| *charge = [loads[v][POTENTIAL]]);
        let components = self.edges.dimension();
        let (potential, mut fields) = rayon::join(
            || solve(self.gradient.as_ref(), 1, &mut charges, scratch),
            || solve(self.vector.as_ref(), components, &mut loads, scratch),
        );
        lanes::for_each(&mut fields, |v, field| field[POTENTIAL] = potential[v][0]);
        self.edges.prolong(&fields, x);
    }

    fn memory_bytes(&self) -> usize {
        let inverses = self
            .gradient
            .iter()
            .chain(&self.vector)
            .map(Inverse::memory_bytes);
        self.edges.memory_bytes() + inverses.sum::<usize>()
    }
}

/// The solution in the `used` lanes, or zero if the term is left out.
fn solve<'a, const N: usize>(
    inverse: Option<&Inverse>,
    used: usize,
    b: &mut [Lanes<N>],
    scratch: &'a Scratch,
) -> Buffer<'a, N> {
    let mut x = scratch.take(b.len());
    match inverse {
        Some(inverse) => inverse.solve(used, b, &mut x),
        None => x.fill([0.0; N]),
    }
    x
}

/// G S⁻¹Gᵀ alone.
pub struct GradientCorrection {
    pub edges: Arc<EdgeGraph>,
    pub inverse: Inverse,
}

impl Correction for GradientCorrection {
    fn add(&self, r: &[f64], x: &mut [f64], scratch: &Scratch) {
        let mut charges = self.edges.divergence(r, scratch);
        let potential = solve(Some(&self.inverse), 1, &mut charges, scratch);
        self.edges.add_gradient(potential.as_flattened(), x);
    }

    fn memory_bytes(&self) -> usize {
        self.inverse.memory_bytes()
    }
}

/// Several corrections for the same residual.
impl Correction for Vec<Box<dyn Correction>> {
    fn add(&self, r: &[f64], x: &mut [f64], scratch: &Scratch) {
        self.iter().for_each(|term| term.add(r, x, scratch));
    }

    fn memory_bytes(&self) -> usize {
        self.iter().map(|term| term.memory_bytes()).sum()
    }
}

/// Any subspace, with P and Pᵀ as sparse matrices.
pub struct Subspace {
    pub prolongation: Csr<f64>,
    pub restriction: Csr<f64>,
    pub inverse: Inverse,
}

impl Correction for Subspace {
    fn add(&self, r: &[f64], x: &mut [f64], scratch: &Scratch) {
        let [mut load, mut weights] = [(); 2].map(|()| scratch.take::<1>(self.restriction.rows()));
        lanes::set_product(&self.restriction, lanes::single(r), &mut load);
        self.inverse.solve(1, &mut load, &mut weights);
        lanes::add_product(&self.prolongation, &weights, lanes::single_mut(x));
    }

    fn memory_bytes(&self) -> usize {
        self.prolongation.memory_bytes()
            + self.restriction.memory_bytes()
            + self.inverse.memory_bytes()
    }
}
