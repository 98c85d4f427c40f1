//! Krylov methods for A x = b, from x = 0, until ‖b − Ax‖₂ ≤ tolerance · ‖b‖₂.
//!
//! A method only supplies a [`Recurrence`]. The rules for stopping and restarting are the same for
//! all of them, and are in [`driver`].

mod cg;
mod cocg;
mod driver;
mod gmres;
mod lanczos;
mod minres;
mod singular;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

pub use driver::solve_singular;
pub use lanczos::Extremes;
pub use singular::{Projection, Singular};

use super::{Operator, Scalar};
use crate::control::{Job, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Conjugate gradients: A and B are Hermitian and positive (semi)definite.
    Cg,
    /// A is Hermitian, and B positive definite.
    Minres,
    /// Any A and B.
    Gmres,
    /// A and B equal their transposes, and may be complex.
    Cocg,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub method: Method,
    /// On the relative residual ‖b − Ax‖₂/‖b‖₂.
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// What an observer sees after each step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// From 1.
    pub iteration: usize,
    /// The relative residual, as it goes into the history.
    pub residual: f64,
    /// CG's estimate of the ends of the spectrum of BA.
    pub extremes: Option<Extremes>,
}

/// Sees each step, and may end the run there.
pub type Observer<'a> = dyn FnMut(&Step) -> ControlFlow<()> + 'a;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The recomputed residual meets the tolerance.
    Tolerance,
    /// Double precision allows no smaller residual.
    Rounding,
    Iterations,
    Observer,
    Breakdown(Breakdown),
}

/// An assumption of the method that turned out false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Breakdown {
    #[error("the matrix is not positive definite, as CG needs; use MINRES or GMRES")]
    IndefiniteOperator,
    #[error("the preconditioner is not positive definite, as CG and MINRES need; use GMRES")]
    IndefinitePreconditioner,
    #[error("the matrix is not Hermitian, as CG and MINRES need; use GMRES")]
    NotHermitian,
    #[error(
        "the search ran into the kernel of a singular matrix, led there by the source or by rounding errors"
    )]
    Singular,
    #[error("COCG met a vector x with xᵀAx or xᵀBx zero, and cannot go on; use GMRES")]
    Isotropic,
    #[error(
        "the residual stopped falling, far above the rounding floor; try another preconditioner"
    )]
    Stagnation,
    #[error("a number overflowed or is not defined")]
    NotFinite,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Solution<T> {
    pub x: Vec<T>,
    pub stop: Stop,
    pub iterations: usize,
    /// ‖b − Ax‖₂/‖b‖₂, recomputed from `x`.
    pub residual: f64,
    /// The relative residual before the first step and after each one.
    pub history: Vec<f64>,
    /// CG's estimate of the ends of the spectrum of BA, from inside.
    pub extremes: Option<Extremes>,
}

/// Solves A x = b. The run repeats exactly, so an observer that stops it at step k gets that step's x.
pub fn solve<T: Scalar>(
    a: &dyn Operator<T>,
    preconditioner: &dyn Operator<T>,
    b: &[T],
    settings: &Settings,
    job: &Job,
    observer: &mut Observer,
) -> Result<Solution<T>> {
    solve_singular(a, preconditioner, None, b, settings, job, Some(observer))
}

/// [`solve`] with nobody watching.
pub fn solve_unobserved<T: Scalar>(
    a: &dyn Operator<T>,
    preconditioner: &dyn Operator<T>,
    b: &[T],
    settings: &Settings,
    job: &Job,
) -> Result<Solution<T>> {
    solve_singular(a, preconditioner, None, b, settings, job, None)
}

/// One unbroken run of a method on A d = r, from d = 0.
trait Recurrence<T> {
    /// Takes a step, and returns what the recurrence believes ‖r − Ad‖₂ to be.
    fn step(&mut self) -> std::result::Result<f64, Breakdown>;

    /// The present d.
    fn correction(&self) -> Vec<T>;

    /// Whether there is no memory for another step.
    fn is_full(&self) -> bool {
        false
    }

    /// The residual, if the method can go on after rounding errors are taken out of it.
    fn residual_mut(&mut self) -> Option<&mut Vec<T>> {
        None
    }

    fn lanczos(&self) -> Option<&lanczos::Tridiagonal> {
        None
    }
}

/// The value of a Hermitian form, which is real up to rounding.
fn real_form<T: Scalar>(value: T) -> std::result::Result<f64, Breakdown> {
    match (value.re(), value.im()) {
        (re, im) if !(re + im).is_finite() => Err(Breakdown::NotFinite),
        (re, im) if im.abs() > 0.01 * re.abs() => Err(Breakdown::NotHermitian),
        (re, _) => Ok(re),
    }
}

/// `x` with random signs. Its terms do not cancel in a product, which so shows how large they are.
fn scrambled<T: Scalar>(x: &[T]) -> Vec<T> {
    let mut rng = fastrand::Rng::with_seed(0);
    x.iter().map(|&x| if rng.bool() { x } else { -x }).collect()
}
