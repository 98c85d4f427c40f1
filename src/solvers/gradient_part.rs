//! The part of a solution that has no curl, where β is too small to survive in A beside α/h².
//!
//! Let the columns of Z span those fields, and let M be the mass matrix of that β. Then AZ = MZ exactly, and
//! S = ZᵀMZ needs no cancellation. With the projector Q = I − MZS⁻¹Zᵀ, the solution of Ax = b is
//!
//! x = x₀ + ZS⁻¹Zᵀb, where Ax₀ = Qb and x₀ = Qᵀx₀.
//!
//! It fails if β varies by more than about 1e14 among the cells where it is negligible.

use super::hx::Inverse;
use crate::control::{Job, Result};
use crate::linalg::amg::Multigrid;
use crate::linalg::krylov::{self, Method, Projection, Settings};
use crate::linalg::projector::FACTORED_COLUMNS;
use crate::linalg::sweep::Sweeps;
use crate::linalg::{Csr, Operator, Scalar, c64, lanes, sparse, vector};

const INNER: Settings = Settings {
    method: Method::Gmres,
    tolerance: 1e-12,
    max_iterations: 100,
};
/// The most solves for one load. Each takes out what rounding left of the last.
const REFINEMENTS: usize = 3;
/// ‖Zᵀr‖/‖b‖ below which nothing is left to take out.
const CLEAN: f64 = 1e-14;

pub struct GradientPart {
    gram: Gram,
    /// An inverse of S with |β| for β.
    preconditioner: Inverse,
}

/// S, applied factor by factor: a potential that is constant on a good conductor then has exactly no current there.
struct Gram {
    basis: Csr<c64>,
    moments: Csr<c64>,
    mass: Sweeps<c64>,
}

impl GradientPart {
    /// From Z, M, and M with |β| for β.
    pub fn new(
        basis: &Csr<f64>,
        mass: Csr<c64>,
        positive_mass: &Csr<f64>,
        job: &Job,
    ) -> Result<Self> {
        let moments = sparse::transpose(basis);
        let gram = sparse::galerkin(positive_mass, basis, &moments);
        let preconditioner = if gram.rows() <= FACTORED_COLUMNS {
            Inverse::exact(&gram, &job.quiet())?
        } else {
            Inverse::Multigrid(Multigrid::new(&gram, job)?)
        };
        let [basis, moments] = [basis, &moments].map(|real| real.map(|&entry| c64::from(entry)));
        let mass = Sweeps::new(&mass);
        Ok(Self {
            gram: Gram {
                basis,
                moments,
                mass,
            },
            preconditioner,
        })
    }

    /// (Qb, ZS⁻¹Zᵀb): the load that is left, and the field that carries the rest.
    pub fn split<T: Scalar>(&self, b: &[T]) -> (Vec<T>, Vec<T>) {
        let (mut rest, mut field) = (converted::<T, c64>(b), vec![c64::ZERO; b.len()]);
        for _ in 0..REFINEMENTS {
            let moments = sparse::product(&self.gram.moments, &rest);
            let (left, clean) = (vector::norm(&moments), CLEAN * vector::norm(b));
            if left <= clean {
                break;
            }
            // Moments that are nearly clean need few digits.
            let more = self.field(&moments, INNER.tolerance.max(0.01 * clean / left));
            rest = vector::difference(&rest, &self.gram.mass.times(&more));
            vector::axpy(c64::ONE, &more, &mut field);
        }
        (converted(&rest), converted(&field))
    }

    /// ZS⁻¹ times the `moments`.
    fn field(&self, moments: &[c64], tolerance: f64) -> Vec<c64> {
        let solved = krylov::solve_unobserved(
            &self.gram,
            &InTwoLanes(&self.preconditioner),
            moments,
            &Settings { tolerance, ..INNER },
            &Job::silent(),
        );
        let potentials = solved.map_or_else(
            |_| vec![f64::NAN.into(); moments.len()],
            |solution| solution.x,
        );
        sparse::product(&self.gram.basis, &potentials)
    }

    pub fn memory_bytes(&self) -> usize {
        self.gram.memory_bytes() + self.preconditioner.memory_bytes()
    }
}

impl<T: Scalar> Projection<T> for GradientPart {
    fn residual(&self, r: &[T]) -> Vec<T> {
        self.split(r).0
    }

    fn solution(&self, x: &[T]) -> Vec<T> {
        let x: Vec<c64> = converted(x);
        let moments = sparse::product(&self.gram.moments, &self.gram.mass.times(&x));
        converted(&vector::difference(
            &x,
            &self.field(&moments, INNER.tolerance),
        ))
    }
}

impl Operator<c64> for Gram {
    fn size(&self) -> usize {
        self.basis.cols()
    }

    fn apply(&self, p: &[c64], y: &mut [c64]) {
        let current = self.mass.times(&sparse::product(&self.basis, p));
        sparse::multiply(&self.moments, &current, y);
    }

    fn memory_bytes(&self) -> usize {
        self.basis.memory_bytes() + self.moments.memory_bytes() + self.mass.memory_bytes()
    }
}

/// A real inverse that takes the real and the imaginary part in one pass.
struct InTwoLanes<'a>(&'a Inverse);

impl Operator<c64> for InTwoLanes<'_> {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, b: &[c64], x: &mut [c64]) {
        let (mut load, mut parts) = (vector::map(b, |b| [b.re, b.im]), vec![[0.0; 2]; b.len()]);
        self.0.solve(2, &mut load, &mut parts);
        lanes::for_each(x, |i, x| *x = c64::new(parts[i][0], parts[i][1]));
    }

    fn memory_bytes(&self) -> usize {
        0
    }
}

fn converted<T: Scalar, U: Scalar>(x: &[T]) -> Vec<U> {
    vector::map(x, |x| U::from_complex(x.to_complex()))
}
