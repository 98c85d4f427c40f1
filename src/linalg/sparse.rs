//! Sparse matrices in compressed rows, and their products with vectors.

pub use super::product::{
    from_rows, from_sorted_parts, from_sorted_rows, galerkin, matrix_product,
};
use super::{Operator, Scalar, lanes};

/// Compressed rows with sorted columns. A symmetric matrix stores both triangles.
pub type Csr<T> = sprs::CsMatI<T, u32>;

/// The columns and values of row `i`.
#[inline]
pub fn row<T>(a: &Csr<T>, i: usize) -> (&[u32], &[T]) {
    let starts = row_starts(a);
    let range = starts[i] as usize..starts[i + 1] as usize;
    (&a.indices()[range.clone()], &a.data()[range])
}

/// The (column, value) pairs of row `i`.
#[inline]
pub fn entries<T: Copy>(a: &Csr<T>, i: usize) -> impl DoubleEndedIterator<Item = (usize, T)> {
    let (columns, values) = row(a, i);
    columns
        .iter()
        .zip(values)
        .map(|(&j, &value)| (j as usize, value))
}

/// Where each row starts among the entries, and where the last one ends.
#[inline]
pub fn row_starts<T>(a: &Csr<T>) -> &[u32] {
    a.indptr().into_raw_storage()
}

/// The matrix with the given (row, column, value) entries; repeated ones add up.
pub fn from_triplets<T: Scalar>(
    shape: (usize, usize),
    entries: impl IntoIterator<Item = (usize, usize, T)>,
) -> Csr<T> {
    let mut triplets = sprs::TriMatI::<T, u32>::new(shape);
    for (i, j, value) in entries {
        triplets.add_triplet(i, j, value);
    }
    triplets.to_csr()
}

pub fn transpose<T: Scalar>(a: &Csr<T>) -> Csr<T> {
    a.transpose_view().to_csr()
}

pub fn diagonal<T: Scalar>(a: &Csr<T>) -> Vec<T> {
    let entry = |i| {
        let (columns, values) = row(a, i);
        // Counting has no branch to mispredict, as a search has.
        let place = columns.iter().filter(|&&j| j < i as u32).count();
        match columns.get(place) {
            Some(&j) if j == i as u32 => values[place],
            _ => T::default(),
        }
    };
    lanes::collect(a.rows(), entry)
}

pub fn memory_bytes<T>(a: &Csr<T>) -> usize {
    a.nnz() * (size_of::<T>() + size_of::<u32>()) + a.rows() * size_of::<u32>()
}

/// y = A x, for one column and a matrix of any shape.
pub fn multiply<T: Scalar>(a: &Csr<T>, x: &[T], y: &mut [T]) {
    assert_eq!((a.rows(), a.cols()), (y.len(), x.len()));
    lanes::set_product::<T, 1>(a, x.as_chunks().0, y.as_chunks_mut().0);
}

/// A x, for one column and a matrix of any shape.
pub fn product<T: Scalar>(a: &Csr<T>, x: &[T]) -> Vec<T> {
    let mut y = vec![T::default(); a.rows()];
    multiply(a, x, &mut y);
    y
}

/// Aᵀx, without conjugation, for one column and a matrix of any shape.
pub fn transposed_product<T: Scalar>(a: &Csr<T>, x: &[T]) -> Vec<T> {
    assert_eq!(a.rows(), x.len());
    let mut y = vec![T::default(); a.cols()];
    for (i, &x) in x.iter().enumerate() {
        let (columns, values) = row(a, i);
        for (&j, &a) in columns.iter().zip(values) {
            y[j as usize] += a * x;
        }
    }
    y
}

impl<T: Scalar> Operator<T> for Csr<T> {
    fn size(&self) -> usize {
        self.rows()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        let n = self.rows().max(1);
        for (x, y) in x.chunks(n).zip(y.chunks_mut(n)) {
            multiply(self, x, y);
        }
    }

    fn memory_bytes(&self) -> usize {
        memory_bytes(self)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::linalg::{Complexified, c64};

    #[test]
    fn products_match_a_worked_example() {
        let a = from_triplets((2, 3), [(0, 0, 1.0), (0, 2, 2.0), (1, 1, 3.0), (0, 0, 4.0)]);
        assert_eq!(product(&a, &[1.0, 2.0, 3.0]), [11.0, 6.0]);
        assert_eq!(transposed_product(&a, &[1.0, 2.0]), [5.0, 6.0, 2.0]);
        assert_eq!(product(&transpose(&a), &[1.0, 2.0]), [5.0, 6.0, 2.0]);
    }

    #[test]
    fn a_real_operator_acts_on_both_parts_of_each_column() {
        let swap = from_triplets((2, 2), [(0, 1, 1.0), (1, 0, 2.0)]);
        let x = [
            c64::new(1.0, 2.0),
            c64::new(3.0, 4.0),
            c64::new(5.0, 6.0),
            c64::new(7.0, 8.0),
        ];
        assert_eq!(
            Complexified(Arc::new(swap)).times(&x),
            [x[1], x[0] * 2.0, x[3], x[2] * 2.0]
        );
    }
}
