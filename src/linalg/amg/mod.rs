//! Algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina, "Algebraic multigrid by
//! smoothed aggregation for second and fourth order elliptic problems").
//!
//! A cycle is a forward Gauss–Seidel sweep, a correction from the coarser matrix PᵀAP, and a backward
//! sweep. It is symmetric and positive, and never overshoots: the spectrum of BA lies in (0, 1].
//! It is fast when A is like a Laplacian, whose smooth errors are locally constant.

mod aggregation;
mod coarsest;
#[cfg(test)]
mod tests;

use super::lanes::{self, Lanes};
use super::product::galerkin;
use super::scratch::Scratch;
use super::sweep::Sweeps;
use super::{Csr, Operator, sparse, vector};
use crate::control::{Job, Result};
pub use aggregation::aggregates;
use coarsest::Cholesky;

/// The share of a row's strongest coupling from which another is strong too.
const STRENGTH: f64 = 0.25;
/// On a flat hexahedron, couplings in the weak directions reach half of the strongest.
const ANISOTROPIC_STRENGTH: f64 = 0.55;
/// A level this small is solved directly.
const COARSEST_SIZE: usize = 100;
/// A level is visited twice if it has at most this share of the entries of the one above.
const SECOND_VISIT_SHARE: f64 = 0.25;

/// One cycle for A x = b. Rows with a zero diagonal are left out, and their x is zero.
pub enum Multigrid {
    Direct(Cholesky),
    Level(Box<Level>),
}

pub struct Level {
    matrix: Sweeps,
    prolongation: Csr<f64>,
    restriction: Csr<f64>,
    coarse: Multigrid,
    /// Whether the level gets two cycles, which keeps a deep hierarchy as good as a shallow one.
    twice: bool,
    scratch: Scratch,
}

impl Multigrid {
    pub fn new(a: &Csr<f64>, job: &Job) -> Result<Self> {
        Self::below(a, 0, STRENGTH, job)
    }

    /// For a matrix from stretched cells. The aggregates are smaller, and the cycle a little dearer.
    pub fn anisotropic(a: &Csr<f64>, job: &Job) -> Result<Self> {
        Self::below(a, 0, ANISOTROPIC_STRENGTH, job)
    }

    /// A V-cycle with the given prolongations, the finest first. Its last level is only smoothed.
    pub fn with_prolongations(a: &Csr<f64>, prolongations: &[Csr<f64>], job: &Job) -> Result<Self> {
        job.check()?;
        let prolongation = prolongations
            .first()
            .cloned()
            .unwrap_or_else(|| Csr::zero((a.rows(), 0)));
        let restriction = sparse::transpose(&prolongation);
        let coarse_matrix = galerkin(a, &prolongation, &restriction);
        let coarse = match prolongations {
            [] => Self::Direct(Cholesky::new(&coarse_matrix)),
            [_, coarser @ ..] => Self::with_prolongations(&coarse_matrix, coarser, job)?,
        };
        Ok(Self::Level(Box::new(Level {
            matrix: Sweeps::new(a),
            prolongation,
            restriction,
            coarse,
            twice: false,
            scratch: Scratch::default(),
        })))
    }

    fn below(a: &Csr<f64>, finer_entries: usize, strength: f64, job: &Job) -> Result<Self> {
        job.check()?;
        if a.rows() <= COARSEST_SIZE {
            return Ok(Self::Direct(Cholesky::new(a)));
        }
        let (matrix, prolongation) =
            rayon::join(|| Sweeps::new(a), || aggregation::prolongation(a, strength));
        let restriction = sparse::transpose(&prolongation);
        job.check()?;
        let coarse = Self::below(
            &galerkin(a, &prolongation, &restriction),
            a.nnz(),
            strength,
            job,
        )?;
        let twice = a.nnz() as f64 <= SECOND_VISIT_SHARE * finer_entries as f64;
        Ok(Self::Level(Box::new(Level {
            matrix,
            prolongation,
            restriction,
            coarse,
            twice,
            scratch: Scratch::default(),
        })))
    }

    /// x ≈ A⁻¹b, in each lane. It overwrites `b`.
    pub fn solve<const N: usize>(&self, b: &mut [Lanes<N>], x: &mut [Lanes<N>]) {
        match self {
            Self::Direct(factor) => {
                x.copy_from_slice(b);
                factor.solve(x);
            }
            Self::Level(level) if level.twice => {
                let [mut r, mut more] = [(); 2].map(|()| level.scratch.take::<N>(b.len()));
                r.copy_from_slice(b);
                level.cycle(&mut r, x);
                level.matrix.residual(b, x, &mut r);
                level.cycle(&mut r, &mut more);
                vector::axpy(1.0, more.as_flattened(), x.as_flattened_mut());
            }
            Self::Level(level) => level.cycle(b, x),
        }
    }
}

impl Level {
    fn cycle<const N: usize>(&self, b: &mut [Lanes<N>], x: &mut [Lanes<N>]) {
        let coarse_size = self.restriction.rows();
        let [mut r, mut coarse_b, mut coarse_x] =
            [b.len(), coarse_size, coarse_size].map(|size| self.scratch.take::<N>(size));
        self.matrix.forward(b, x, &mut r);
        lanes::set_product(&self.restriction, &r, &mut coarse_b);
        self.coarse.solve(&mut coarse_b, &mut coarse_x);
        lanes::add_product(&self.prolongation, &coarse_x, x);
        self.matrix.backward(b, x);
    }
}

impl Operator<f64> for Multigrid {
    fn size(&self) -> usize {
        match self {
            Self::Direct(factor) => factor.size(),
            Self::Level(level) => level.matrix.size(),
        }
    }

    fn apply(&self, b: &[f64], x: &mut [f64]) {
        let (n, mut b) = (self.size().max(1), vector::copy(b));
        for (b, x) in b.chunks_mut(n).zip(x.chunks_mut(n)) {
            self.solve(lanes::single_mut(b), lanes::single_mut(x));
        }
    }

    fn memory_bytes(&self) -> usize {
        match self {
            Self::Direct(factor) => size_of::<f64>() * factor.size().pow(2),
            Self::Level(level) => {
                let transfers =
                    level.prolongation.memory_bytes() + level.restriction.memory_bytes();
                level.matrix.memory_bytes() + transfers + level.coarse.memory_bytes()
            }
        }
    }
}
