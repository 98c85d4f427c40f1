//! The real or complex entries of matrices and vectors.

use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Div, Mul, Neg};

pub use faer::c64;
use num_traits::NumAssign;

/// `f64` or [`c64`].
pub trait Scalar:
    faer::traits::ComplexField<Real = f64>
    + bytemuck::Zeroable
    + NumAssign
    + Neg<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + From<f64>
    + Sum
    + Copy
    + Default
    + Debug
    + Send
    + Sync
    + 'static
{
    const COMPLEX: bool;

    /// `z` itself, or its real part.
    fn from_complex(z: c64) -> Self;
    fn re(self) -> f64;
    fn im(self) -> f64;
    fn conjugate(self) -> Self;

    fn to_complex(self) -> c64 {
        c64::new(self.re(), self.im())
    }

    fn modulus_squared(self) -> f64;

    fn modulus(self) -> f64;
}

impl Scalar for f64 {
    const COMPLEX: bool = false;

    #[inline]
    fn from_complex(z: c64) -> Self {
        z.re
    }
    #[inline]
    fn re(self) -> f64 {
        self
    }
    #[inline]
    fn im(self) -> f64 {
        0.0
    }
    #[inline]
    fn conjugate(self) -> Self {
        self
    }
    #[inline]
    fn modulus_squared(self) -> f64 {
        self * self
    }
    #[inline]
    fn modulus(self) -> f64 {
        self.abs()
    }
}

impl Scalar for c64 {
    const COMPLEX: bool = true;

    #[inline]
    fn from_complex(z: c64) -> Self {
        z
    }
    #[inline]
    fn re(self) -> f64 {
        self.re
    }
    #[inline]
    fn im(self) -> f64 {
        self.im
    }
    #[inline]
    fn conjugate(self) -> Self {
        self.conj()
    }
    #[inline]
    fn modulus_squared(self) -> f64 {
        self.norm_sqr()
    }
    #[inline]
    fn modulus(self) -> f64 {
        self.norm()
    }
}
