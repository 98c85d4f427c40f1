//! The sparse direct solver: W A W = L S Lᵀ for real or complex symmetric A, on a nested dissection.
//!
//! W scales the entries to modulus one at most, and S holds signs. For a positive definite A this is
//! Cholesky's factorisation. Otherwise a leading block may be singular while A is not; see [`Pivots`].
//! A matrix that is singular to working precision is an error.

mod entries;
mod numeric;
mod pivots;
mod root;
mod solve;
mod supernodes;
mod symbolic;
#[cfg(test)]
pub mod tests;
mod woodbury;

use std::sync::Arc;

use rayon::prelude::*;

pub use entries::InverseRows;
pub use numeric::places_among;
use numeric::{Elimination, Values};
pub use pivots::{PivotRule, Pivots};
pub use symbolic::Symbolic;
pub use woodbury::Woodbury;

use super::ordering::Point;
use super::{Csr, Operator, Scalar, lanes, sparse, vector};
use crate::control::{Error, Job, ensure_fits};

/// The most columns that one thread takes through the factor together.
const COLUMNS_PER_TASK: usize = 64;
/// Fewer columns than this go through the factor one at a time.
const MIN_COLUMNS: usize = 3;
/// A Cholesky factor with no pivot below this needs no further test for singularity.
const SAFE_PIVOT: f64 = 1e-6;

/// What is known of a symmetric matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definiteness {
    /// Real, and expected to be positive definite.
    Positive,
    /// Real with eigenvalues of any sign, or complex.
    Indefinite,
}

/// Why there is no factor.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FactorError {
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    #[error(
        "the matrix is singular to working precision: beta is zero or negligible against alpha, \
         or the frequency is at a resonance"
    )]
    Singular,
    #[error(transparent)]
    Other(#[from] Error),
}

impl From<FactorError> for Error {
    fn from(error: FactorError) -> Self {
        match error {
            FactorError::Other(error) => error,
            _ => Self::numerical(error.to_string()),
        }
    }
}

/// The diagonal W for which no entry of W A W passes one in modulus.
pub fn equilibration<T: Scalar>(a: &Csr<T>) -> Result<Vec<f64>, FactorError> {
    if a.data().iter().any(|value| !value.modulus().is_finite()) {
        return Err(Error::numerical("the matrix has an entry that is not finite").into());
    }
    let scale = |i| {
        let largest = sparse::row(a, i)
            .1
            .iter()
            .map(|value| value.modulus())
            .fold(0.0, f64::max);
        if largest > 0.0 {
            Ok(largest.sqrt().recip())
        } else {
            Err(FactorError::Singular)
        }
    };
    (0..a.rows()).map(scale).collect()
}

/// A⁻¹, as an operator.
pub struct Factor<T> {
    symbolic: Arc<Symbolic>,
    scale: Vec<f64>,
    values: Values<T>,
    woodbury: Woodbury<T>,
}

impl<T: Scalar> Factor<T> {
    pub fn new(a: &Csr<T>, definiteness: Definiteness, job: &Job) -> Result<Self, FactorError> {
        Self::with_points(a, None, definiteness, job)
    }

    /// The same, with the unknowns' positions if they are known. On a regular mesh they make the ordering much quicker.
    pub fn with_points(
        a: &Csr<T>,
        points: Option<&[Point]>,
        definiteness: Definiteness,
        job: &Job,
    ) -> Result<Self, FactorError> {
        Self::with_symbolic(
            &Arc::new(Symbolic::new(a, points, job)?),
            a,
            definiteness,
            job,
        )
    }

    /// Factors a matrix whose pattern has been analysed.
    pub fn with_symbolic(
        symbolic: &Arc<Symbolic>,
        a: &Csr<T>,
        definiteness: Definiteness,
        job: &Job,
    ) -> Result<Self, FactorError> {
        assert_eq!(symbolic.size(), a.rows());
        let bytes = 1.05 * (symbolic.allocated_entries() * size_of::<T>()) as f64;
        ensure_fits(
            bytes,
            "the sparse factorisation",
            "lower mesh.cells or mesh.refine, or use hx",
        )?;
        let rule = PivotRule::from(if T::COMPLEX {
            Definiteness::Indefinite
        } else {
            definiteness
        });
        let scale = equilibration(a)?;
        let values = Elimination {
            a,
            scale: &scale,
            symbolic,
            rule,
            job,
        }
        .run()?;
        let mut factor = Self {
            symbolic: Arc::clone(symbolic),
            scale,
            values,
            woodbury: Woodbury::none(a.rows()),
        };
        factor.woodbury = Woodbury::new(&factor, &factor.shifts(), job)?;
        let is_safe = rule == PivotRule::Positive && factor.smallest_pivot() > SAFE_PIVOT;
        if is_safe || factor.inverts(a) {
            Ok(factor)
        } else {
            Err(FactorError::Singular)
        }
    }

    /// What was added to the diagonal of A itself.
    fn shifts(&self) -> Vec<(usize, T)> {
        let mut shifts = Vec::new();
        for (panel, pivots) in self.symbolic.panels.iter().zip(&self.values.pivots) {
            for &(column, shift) in &pivots.shifts {
                let unknown = self.symbolic.order[panel.columns.start + column] as usize;
                shifts.push((unknown, shift / self.scale[unknown].powi(2)));
            }
        }
        shifts
    }

    fn smallest_pivot(&self) -> f64 {
        let panels = self.symbolic.panels.iter();
        let diagonal = panels.flat_map(|panel| {
            self.values
                .entries(panel)
                .iter()
                .step_by(panel.rows.len() + 1)
        });
        diagonal
            .map(|root| root.modulus_squared())
            .fold(f64::INFINITY, f64::min)
    }

    /// Whether a solve gains a digit on the hardest right-hand side, which a step of inverse iteration finds.
    fn inverts(&self, a: &Csr<T>) -> bool {
        let scaled = |x: &[T], power| -> Vec<T> {
            x.iter()
                .zip(&self.scale)
                .map(|(&x, w)| x * w.powi(power))
                .collect()
        };
        let random = scaled(
            &vector::random(a.rows(), &mut fastrand::Rng::with_seed(0)),
            -1,
        );
        let b = scaled(&self.times(&random), -2);
        let residual = vector::difference(&b, &a.times(&self.times(&b)));
        vector::norm(&scaled(&residual, 1)) <= 0.1 * vector::norm(&scaled(&b, 1))
    }

    /// Solves for a few columns on this thread.
    fn solve(&self, b: &[T], x: &mut [T]) {
        let (
            n,
            Symbolic {
                panels, positions, ..
            },
        ) = (self.size(), &*self.symbolic);
        let count = b.len() / n;
        let mut work = vec![T::default(); b.len()];
        for (i, (&position, &scale)) in positions.iter().zip(&self.scale).enumerate() {
            for (column, value) in work[position as usize * count..][..count]
                .iter_mut()
                .enumerate()
            {
                *value = b[column * n + i] * scale;
            }
        }
        match count {
            1 => lanes::vectorised(
                #[inline(always)]
                || solve::one(panels, &self.values, &mut work),
            ),
            _ => {
                solve::forward(panels, &self.values, &mut work, count, &|_| true);
                solve::backward(panels, &self.values, &mut work, count, &|_| true);
            }
        }
        for (i, (&position, &scale)) in positions.iter().zip(&self.scale).enumerate() {
            for (column, &value) in work[position as usize * count..][..count]
                .iter()
                .enumerate()
            {
                x[column * n + i] = value * scale;
            }
        }
        self.woodbury.correct(x);
    }
}

impl<T: Scalar> Operator<T> for Factor<T> {
    fn size(&self) -> usize {
        self.symbolic.size()
    }

    fn apply(&self, b: &[T], x: &mut [T]) {
        if b.is_empty() {
            return;
        }
        let count = b.len() / self.size();
        let share =
            count.div_ceil(rayon::current_num_threads().max(count.div_ceil(COLUMNS_PER_TASK)));
        let length = self.size() * if share < MIN_COLUMNS { 1 } else { share };
        b.par_chunks(length)
            .zip(x.par_chunks_mut(length))
            .for_each(|(b, x)| self.solve(b, x));
    }

    fn memory_bytes(&self) -> usize {
        let entries = self.symbolic.allocated_entries() + 2 * self.size() + self.woodbury.entries();
        entries * size_of::<T>() + self.symbolic.memory_bytes()
    }

    fn stored_entries(&self) -> Option<usize> {
        Some(self.symbolic.entries() + self.woodbury.entries())
    }
}
