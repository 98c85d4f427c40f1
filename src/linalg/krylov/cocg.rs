//! Conjugate orthogonal conjugate gradients (van der Vorst and Melissen, "A Petrov–Galerkin type method for
//! solving Ax = b, where A is symmetric complex"): CG with xᵀy in place of xᴴy.
//!
//! A and B must equal their transposes. It keeps four vectors however long it runs, but minimises nothing,
//! so its residual jumps about. It breaks down when rᵀBr or pᵀAp is zero, as it can be for vectors that are not.

use super::{Breakdown, Recurrence};
use crate::linalg::{Operator, Scalar, vector};

pub struct Cocg<'a, T> {
    a: &'a dyn Operator<T>,
    preconditioner: &'a dyn Operator<T>,
    x: Vec<T>,
    r: Vec<T>,
    p: Vec<T>,
    /// Br, and then Ap.
    image: Vec<T>,
    /// rᵀBr of the last step.
    rho: Option<T>,
}

impl<'a, T: Scalar> Cocg<'a, T> {
    pub fn new(a: &'a dyn Operator<T>, preconditioner: &'a dyn Operator<T>, r: Vec<T>) -> Self {
        let [x, p, image] = std::array::from_fn(|_| vec![T::default(); r.len()]);
        Self {
            a,
            preconditioner,
            x,
            r,
            p,
            image,
            rho: None,
        }
    }
}

fn divisor<T: Scalar>(x: &[T], y: &[T]) -> Result<T, Breakdown> {
    let product = vector::bilinear(x, y);
    match product.modulus() {
        0.0 => Err(Breakdown::Isotropic),
        modulus if modulus.is_finite() => Ok(product),
        _ => Err(Breakdown::NotFinite),
    }
}

impl<T: Scalar> Recurrence<T> for Cocg<'_, T> {
    fn step(&mut self) -> Result<f64, Breakdown> {
        self.preconditioner.apply(&self.r, &mut self.image);
        let rho = divisor(&self.r, &self.image)?;
        let beta = self
            .rho
            .replace(rho)
            .map_or(T::default(), |last| rho / last);
        vector::update(&mut self.p, &self.image, |p, z| z + p * beta);

        self.a.apply(&self.p, &mut self.image);
        let alpha = rho / divisor(&self.p, &self.image)?;
        vector::axpy(alpha, &self.p, &mut self.x);
        vector::axpy(-alpha, &self.image, &mut self.r);
        Ok(vector::norm(&self.r))
    }

    fn correction(&self) -> Vec<T> {
        vector::copy(&self.x)
    }
}
