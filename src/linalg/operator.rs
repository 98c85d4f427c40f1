//! The one interface of sparse matrices, factorisations, H-matrices and preconditioners.

use std::sync::Arc;

use super::{Scalar, c64, lanes};

/// A square linear map. How it is stored, and in what precision, is its own affair.
pub trait Operator<T: Scalar>: Send + Sync {
    /// The length of one column.
    fn size(&self) -> usize;

    /// Overwrites `y` with the image of `x`. Both hold one or more columns, one after another.
    fn apply(&self, x: &[T], y: &mut [T]);

    /// The memory that the operator holds, apart from what it shares with the system.
    fn memory_bytes(&self) -> usize;

    /// The numbers kept by a factor or an H-matrix. A symmetric one counts one triangle.
    fn stored_entries(&self) -> Option<usize> {
        None
    }

    /// The image of `x`, in a new vector.
    fn times(&self, x: &[T]) -> Vec<T> {
        let mut y = vec![T::default(); x.len()];
        self.apply(x, &mut y);
        y
    }
}

impl<T: Scalar, O: Operator<T> + ?Sized> Operator<T> for Arc<O> {
    fn size(&self) -> usize {
        (**self).size()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        (**self).apply(x, y);
    }

    fn memory_bytes(&self) -> usize {
        (**self).memory_bytes()
    }

    fn stored_entries(&self) -> Option<usize> {
        (**self).stored_entries()
    }
}

/// A real operator that acts on a complex vector as on two columns.
pub struct Complexified(pub Arc<dyn Operator<f64>>);

impl Operator<c64> for Complexified {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, x: &[c64], y: &mut [c64]) {
        let parts = lanes::collect(2 * x.len(), |i| {
            x.get(i).map_or_else(|| x[i - x.len()].im, |z| z.re)
        });
        let image = self.0.times(&parts);
        let (re, im) = image.split_at(x.len());
        lanes::for_each(y, |i, y| *y = c64::new(re[i], im[i]));
    }

    fn memory_bytes(&self) -> usize {
        self.0.memory_bytes()
    }

    fn stored_entries(&self) -> Option<usize> {
        self.0.stored_entries()
    }
}
