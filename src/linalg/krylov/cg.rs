//! Preconditioned conjugate gradients (Hestenes and Stiefel, "Methods of conjugate gradients for
//! solving linear systems"). Step k minimises the energy norm of the error over a Krylov space of BA.
//!
//! It breaks down when pᴴAp or rᴴBr is not positive.

use super::lanczos::Tridiagonal;
use super::{Breakdown, Recurrence, positive_form};
use crate::linalg::{Operator, Scalar, vector};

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
        Self { a, preconditioner, x, r, p, image, rho: f64::INFINITY, lanczos: Tridiagonal::default() }
    }
}

impl<T: Scalar> Recurrence<T> for Cg<'_, T> {
    fn step(&mut self) -> Result<f64, Breakdown> {
        self.preconditioner.apply(&self.r, &mut self.image);
        let rho = positive_form(vector::dot(&self.r, &self.image), Breakdown::IndefinitePreconditioner)?;
        let beta = rho / self.rho;
        vector::update(&mut self.p, &self.image, |p, z| z + p * beta);

        self.a.apply(&self.p, &mut self.image);
        let alpha = rho / positive_form(vector::dot(&self.p, &self.image), Breakdown::IndefiniteOperator)?;
        vector::update(&mut self.x, &self.p, |x, p| x + p * alpha);
        vector::update(&mut self.r, &self.image, |r, ap| r - ap * alpha);

        self.rho = rho;
        self.lanczos.push(alpha, beta);
        Ok(vector::norm(&self.r))
    }

    fn correction(&self) -> Vec<T> {
        self.x.clone()
    }

    fn lanczos(&self) -> Option<&Tridiagonal> {
        Some(&self.lanczos)
    }
}
