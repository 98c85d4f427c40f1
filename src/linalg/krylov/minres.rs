//! Preconditioned MINRES (Paige and Saunders, "Solution of sparse indefinite systems of linear
//! equations"). Step k minimises rᴴBr over a Krylov space of BA.
//!
//! That is not the norm that runs stop on, so the residual itself is carried along:
//! rₖ = sₖ² rₖ₋₁ − φₖ cₖ vₖ₊₁. It breaks down when B is not positive definite.

use super::{Breakdown, Recurrence, real_form};
use crate::linalg::{Operator, Scalar, vector};

pub struct Minres<'a, T> {
    a: &'a dyn Operator<T>,
    preconditioner: &'a dyn Operator<T>,
    x: Vec<T>,
    r: Vec<T>,
    /// The last two Lanczos vectors, orthonormal in B, and B times the newer one.
    v: [Vec<T>; 2],
    z: Vec<T>,
    /// The last two search directions.
    w: [Vec<T>; 2],
    /// The subdiagonal entry that joins the two vectors of `v`.
    beta: f64,
    /// The last reflection (c, s), and what the earlier ones left in the next column (δ, ε).
    reflection: (f64, f64),
    column: (f64, f64),
    /// The residual in the norm of B; none before the first step.
    phi: Option<f64>,
}

impl<'a, T: Scalar> Minres<'a, T> {
    pub fn new(a: &'a dyn Operator<T>, preconditioner: &'a dyn Operator<T>, r: Vec<T>) -> Self {
        let [x, z, v, w0, w1] = std::array::from_fn(|_| vec![T::default(); r.len()]);
        let (v, w) = ([v, r.clone()], [w0, w1]);
        Self {
            a,
            preconditioner,
            x,
            r,
            v,
            z,
            w,
            beta: 0.0,
            reflection: (-1.0, 0.0),
            column: (0.0, 0.0),
            phi: None,
        }
    }

    /// Scales the newer Lanczos vector to length one, sets `z`, and returns the length that it had.
    fn normalise(&mut self) -> Result<f64, Breakdown> {
        self.preconditioner.apply(&self.v[1], &mut self.z);
        let square = real_form(vector::dot(&self.v[1], &self.z))?;
        if square <= 0.0 {
            let exhausted = vector::norm(&self.v[1]) == 0.0;
            return if exhausted {
                Ok(0.0)
            } else {
                Err(Breakdown::IndefinitePreconditioner)
            };
        }
        let length = square.sqrt();
        vector::scale(T::from(1.0 / length), &mut self.v[1]);
        vector::scale(T::from(1.0 / length), &mut self.z);
        Ok(length)
    }

    /// One Lanczos step. Returns the diagonal entry α, and leaves the new subdiagonal one in `beta`.
    fn extend_basis(&mut self) -> Result<f64, Breakdown> {
        let (az, beta) = (self.a.times(&self.z), self.beta);
        let [older, newer] = &mut self.v;
        vector::update(older, &az, |v, az| az - v * beta);
        let alpha = real_form(vector::dot(&self.z, older))?;
        vector::axpy(T::from(-alpha), newer, older);
        self.v.swap(0, 1);
        self.beta = self.normalise()?;
        Ok(alpha)
    }
}

impl<T: Scalar> Recurrence<T> for Minres<'_, T> {
    fn step(&mut self) -> Result<f64, Breakdown> {
        let phi = self.phi.map_or_else(|| self.normalise(), Ok)?;
        let z = self.z.clone();
        let alpha = self.extend_basis()?;

        let ((c, s), (delta, epsilon)) = (self.reflection, self.column);
        let (delta, pivot) = (c * delta + s * alpha, s * delta - c * alpha);
        self.column = (-c * self.beta, s * self.beta);
        let gamma = pivot.hypot(self.beta);
        if gamma == 0.0 {
            return Err(Breakdown::Singular);
        }
        let (c, s) = (pivot / gamma, self.beta / gamma);
        (self.reflection, self.phi) = ((c, s), Some(s * phi));

        let [older, newer] = &mut self.w;
        vector::update(older, &z, |w, z| z - w * epsilon);
        vector::update(older, newer, |w, newer| (w - newer * delta) / gamma);
        vector::axpy(T::from(c * phi), older, &mut self.x);
        self.w.swap(0, 1);
        vector::update(&mut self.r, &self.v[1], |r, v| {
            r * (s * s) - v * (s * phi * c)
        });
        Ok(vector::norm(&self.r))
    }

    fn correction(&self) -> Vec<T> {
        vector::copy(&self.x)
    }
}
