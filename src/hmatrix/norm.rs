//! Spectral norms by Lanczos's method on MᴴM. The estimates rise to the true value from below.

use faer::Mat;

use crate::control::{Job, Result};
use crate::linalg::{Operator, Scalar, dense, vector};

/// One Lanczos process.
struct Lanczos<T> {
    previous: Vec<T>,
    current: Vec<T>,
    diagonal: Vec<f64>,
    off_diagonal: Vec<f64>,
    norm: f64,
}

impl<T: Scalar> Lanczos<T> {
    fn new(size: usize) -> Self {
        let mut current = vector::random(size, &mut fastrand::Rng::with_seed(0));
        vector::scale(T::from(vector::norm(&current).recip()), &mut current);
        Self {
            previous: vec![T::default(); size],
            current,
            diagonal: Vec::new(),
            off_diagonal: Vec::new(),
            norm: 0.0,
        }
    }

    /// Takes MᴴM times the current vector, and returns the relative rise of the estimate.
    fn step(&mut self, image: &[T]) -> Result<f64> {
        let (mut next, alpha) = (image.to_vec(), vector::dot(&self.current, image).re());
        vector::axpy(T::from(-alpha), &self.current, &mut next);
        vector::axpy(T::from(-self.off_diagonal.last().unwrap_or(&0.0)), &self.previous, &mut next);
        self.diagonal.push(alpha);
        let (steps, unit) = (self.diagonal.len(), self.diagonal[0].max(f64::MIN_POSITIVE));
        let entry = |i: usize, j: usize| match i.wrapping_sub(j) {
            0 => self.diagonal[j] / unit,
            1 => self.off_diagonal[j] / unit,
            _ => 0.0,
        };
        let (values, _) = dense::symmetric_eigen(Mat::from_fn(steps, steps, entry).as_ref())?;
        let before = std::mem::replace(&mut self.norm, (unit * values[steps - 1]).max(0.0).sqrt());
        let beta = vector::norm(&next);
        vector::scale(T::from(if beta > f64::EPSILON * alpha { beta.recip() } else { 0.0 }), &mut next);
        self.off_diagonal.push(beta);
        self.previous = std::mem::replace(&mut self.current, next);
        Ok(if self.norm > 0.0 { 1.0 - before / self.norm } else { 0.0 })
    }
}

/// The norms of K matrices, to about ten times `tolerance`. `normal` applies the k-th MᴴM to the k-th column.
pub fn norms<T: Scalar, const K: usize>(
    size: usize,
    normal: impl Fn(&[T]) -> Vec<T>,
    tolerance: f64,
    job: &Job,
) -> Result<[f64; K]> {
    const MAX_STEPS: usize = 100;
    let mut processes: [Lanczos<T>; K] = std::array::from_fn(|_| Lanczos::new(size));
    for _ in 0..MAX_STEPS.min(size) {
        let images =
            normal(&processes.iter().flat_map(|process| process.current.iter().copied()).collect::<Vec<_>>());
        job.check()?;
        let mut rise: f64 = 0.0;
        for (process, image) in processes.iter_mut().zip(images.chunks(size)) {
            rise = rise.max(process.step(image)?);
        }
        if rise <= tolerance {
            break;
        }
    }
    Ok(processes.map(|process| process.norm))
}

pub fn conjugated<T: Scalar>(mut x: Vec<T>) -> Vec<T> {
    x.iter_mut().for_each(|entry| *entry = entry.conjugate());
    x
}

/// ‖M‖₂ for M = Mᵀ.
pub fn symmetric_norm<T: Scalar>(m: &dyn Operator<T>, job: &Job) -> Result<f64> {
    norms(m.size(), |x| conjugated(m.times(&conjugated(m.times(x)))), 1e-5, job).map(|[norm]| norm)
}
