//! Preconditioned conjugate gradients (Hestenes and Stiefel, "Methods of conjugate gradients for
//! solving linear systems"). Step k minimises the energy norm of the error over a Krylov space of BA.
//!
//! It breaks down when pᴴAp or rᴴBr is not positive.

use super::lanczos::Tridiagonal;
use super::{Breakdown, Recurrence, real_form, scrambled};
use crate::linalg::{Operator, Scalar, vector};

/// The share of the size of its terms below which a sum is zero.
const NOISE: f64 = 100.0 * f64::EPSILON;

pub struct Cg<'a, T> {
    a: &'a dyn Operator<T>,
    preconditioner: &'a dyn Operator<T>,
    x: Vec<T>,
    r: Vec<T>,
    p: Vec<T>,
    /// Br, and then Ap.
    image: Vec<T>,
    /// rᴴBr of the last step.
    rho: f64,
    lanczos: Tridiagonal,
}

impl<'a, T: Scalar> Cg<'a, T> {
    pub fn new(a: &'a dyn Operator<T>, preconditioner: &'a dyn Operator<T>, r: Vec<T>) -> Self {
        let [x, p, image] = std::array::from_fn(|_| vec![T::default(); r.len()]);
        Self {
            a,
            preconditioner,
            x,
            r,
            p,
            image,
            rho: f64::INFINITY,
            lanczos: Tridiagonal::default(),
        }
    }

    /// Whether a `curvature` pᴴAp that is not positive is really negative, or a zero with rounding errors.
    fn blame(&self, curvature: f64) -> Breakdown {
        let p = scrambled(&self.p);
        let noise = NOISE * vector::dot(&p, &self.a.times(&p)).modulus();
        if curvature < -noise {
            Breakdown::IndefiniteOperator
        } else {
            Breakdown::Singular
        }
    }
}

impl<T: Scalar> Recurrence<T> for Cg<'_, T> {
    fn step(&mut self) -> Result<f64, Breakdown> {
        self.preconditioner.apply(&self.r, &mut self.image);
        let rho = real_form(vector::dot(&self.r, &self.image))?;
        if rho <= 0.0 {
            return Err(Breakdown::IndefinitePreconditioner);
        }
        let beta = rho / self.rho;
        vector::update(&mut self.p, &self.image, |p, z| z + p * beta);

        self.a.apply(&self.p, &mut self.image);
        let curvature = real_form(vector::dot(&self.p, &self.image))?;
        if curvature <= 0.0 {
            return Err(self.blame(curvature));
        }
        let alpha = rho / curvature;
        vector::update(&mut self.x, &self.p, |x, p| x + p * alpha);
        vector::update(&mut self.r, &self.image, |r, ap| r - ap * alpha);

        self.rho = rho;
        self.lanczos.push(alpha, beta);
        Ok(vector::norm(&self.r))
    }

    fn correction(&self) -> Vec<T> {
        vector::copy(&self.x)
    }

    fn residual_mut(&mut self) -> Option<&mut Vec<T>> {
        Some(&mut self.r)
    }

    fn lanczos(&self) -> Option<&Tridiagonal> {
        Some(&self.lanczos)
    }
}
