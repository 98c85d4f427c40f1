//! Lanczos's method for T = A⁻¹H, which is self-adjoint in the inner product of H even for an indefinite A.
//!
//! The eigenvalues θ of T that are largest in modulus converge first, and 1/θ are those of Ax = νHx that are
//! nearest to zero (Ericsson and Ruhe, "The spectral transformation Lanczos method").

use faer::Mat;

use crate::control::Result;
use crate::linalg::{dense, vector};

/// A new direction this much shorter than the image that it came from is rounding noise.
const EXHAUSTED: f64 = 1e-11;

/// A linear map that can be cancelled.
pub type Map<'a> = &'a dyn Fn(&[f64]) -> Result<Vec<f64>>;

pub struct Lanczos<'a> {
    inverse: Map<'a>,
    metric: Map<'a>,
    /// How many of the latest vectors are kept, and each new one is made orthogonal to.
    memory: usize,
    pub basis: Vec<Vec<f64>>,
    /// H times each vector of the basis.
    images: Vec<Vec<f64>>,
    pub diagonal: Vec<f64>,
    /// The length of each vector before it was scaled, from the start vector on.
    pub lengths: Vec<f64>,
}

/// The eigenpairs of T on the basis so far.
pub struct Ritz {
    pub values: Vec<f64>,
    /// Coefficients in the basis.
    pub vectors: Mat<f64>,
    /// The length of the next vector.
    remainder: f64,
}

impl<'a> Lanczos<'a> {
    pub fn new(inverse: Map<'a>, metric: Map<'a>, start: Vec<f64>, memory: usize) -> Result<Self> {
        let (basis, images, diagonal, lengths) = Default::default();
        let mut lanczos = Self { inverse, metric, memory, basis, images, diagonal, lengths };
        lanczos.push(start, 0.0)?;
        Ok(lanczos)
    }

    /// Adds a vector, which counts as zero unless it is longer than `noise`.
    fn push(&mut self, mut v: Vec<f64>, noise: f64) -> Result<()> {
        let mut image = (self.metric)(&v)?;
        let length = Some(vector::dot(&v, &image).sqrt()).filter(|&length| length > noise);
        for x in [&mut v, &mut image] {
            vector::scale(length.map_or(0.0, f64::recip), x);
        }
        if self.basis.len() == self.memory {
            self.basis.remove(0);
            self.images.remove(0);
        }
        self.basis.push(v);
        self.images.push(image);
        self.lengths.push(length.unwrap_or(0.0));
        Ok(())
    }

    /// Whether the basis spans an invariant space, so that the Ritz pairs are exact.
    pub fn is_exhausted(&self) -> bool {
        self.lengths.last() == Some(&0.0)
    }

    pub fn step(&mut self) -> Result<()> {
        let latest = &self.images[self.images.len() - 1];
        let mut w = (self.inverse)(latest)?;
        let alpha = vector::dot(latest, &w);
        for _ in 0..2 {
            for (v, image) in self.basis.iter().zip(&self.images).rev() {
                vector::axpy(-vector::dot(image, &w), v, &mut w);
            }
        }
        self.diagonal.push(alpha);
        self.push(w, EXHAUSTED * alpha.abs())
    }

    /// It needs at least one step.
    pub fn ritz(&self) -> Result<Ritz> {
        let m = self.diagonal.len();
        let tridiagonal = Mat::from_fn(m, m, |i, j| match i.abs_diff(j) {
            0 => self.diagonal[i],
            1 => self.lengths[i.max(j)],
            _ => 0.0,
        });
        let (values, vectors) = dense::symmetric_eigen(tridiagonal.as_ref())?;
        Ok(Ritz { values, vectors, remainder: self.lengths[m] })
    }
}

impl Ritz {
    /// The signed length of Tv − θv for pair `i`. T has an eigenvalue within that distance of θ.
    pub fn residual(&self, i: usize) -> f64 {
        self.remainder * self.vectors[(self.values.len() - 1, i)]
    }

    /// The value of largest modulus, and a bound on its relative error.
    pub fn dominant(&self) -> (f64, f64) {
        let last = self.values.len() - 1;
        let i = if self.values[0].abs() > self.values[last].abs() { 0 } else { last };
        (self.values[i], (self.residual(i) / self.values[i]).abs())
    }
}
