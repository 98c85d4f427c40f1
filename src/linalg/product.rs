//! Sparse matrices built row by row in parallel, and so their products (Gustavson, "Two fast
//! algorithms for sparse matrices"). The result does not depend on the number of threads.

use rayon::prelude::*;

use super::{Csr, Scalar, sparse, vector};

const MIN_ROWS_PER_TASK: usize = 256;

/// One row in the making. Entries may come in any order, and repeated ones add up.
pub struct Accumulator {
    sums: Vec<f64>,
    present: Vec<bool>,
    /// The first `count` are the columns so far. One spare place lets `add` go without a branch.
    columns: Vec<u32>,
    count: usize,
}

impl Accumulator {
    fn new(width: usize) -> Self {
        Self {
            sums: vec![0.0; width],
            present: vec![false; width],
            columns: vec![0; width + 1],
            count: 0,
        }
    }

    #[inline]
    pub fn add(&mut self, column: u32, value: f64) {
        self.add_row(1.0, (&[column], &[value]));
    }

    /// Adds a multiple of a sparse row.
    #[inline]
    pub fn add_row(&mut self, factor: f64, (columns, values): (&[u32], &[f64])) {
        let (sums, list, mut count) = (&mut self.sums[..], &mut self.columns[..], self.count);
        let present = &mut self.present[..sums.len()];
        for (&j, &value) in columns.iter().zip(values) {
            sums[j as usize] += factor * value;
            list[count] = j;
            count += usize::from(!std::mem::replace(&mut present[j as usize], true));
        }
        self.count = count;
    }

    fn move_into(&mut self, rows: &mut Rows) {
        let columns = &mut self.columns[..std::mem::take(&mut self.count)];
        columns.sort_unstable();
        rows.columns.extend_from_slice(columns);
        rows.values.extend(columns.iter().map(|&j| {
            self.present[j as usize] = false;
            std::mem::take(&mut self.sums[j as usize])
        }));
    }
}

/// Consecutive rows in the making.
pub struct Rows<T = f64> {
    ends: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T> Rows<T> {
    /// Appends an entry to the last row, to the right of those that it has.
    #[inline]
    pub fn push(&mut self, column: u32, value: T) {
        self.columns.push(column);
        self.values.push(value);
    }
}

/// The matrix whose row i is what `fill(i, ..)` adds up.
pub fn from_rows(shape: (usize, usize), fill: impl Fn(usize, &mut Accumulator) + Sync) -> Csr<f64> {
    accumulate(shape, 0, fill)
}

fn accumulate(
    shape: (usize, usize),
    entries: usize,
    fill: impl Fn(usize, &mut Accumulator) + Sync,
) -> Csr<f64> {
    let row = |i, accumulator: &mut Accumulator, rows: &mut Rows| {
        fill(i, accumulator);
        accumulator.move_into(rows);
    };
    build(shape, entries, || Accumulator::new(shape.1), row)
}

/// The matrix whose row i is what `fill(i, ..)` pushes, with about so many `entries` in all.
pub fn from_sorted_rows<T: Scalar>(
    shape: (usize, usize),
    entries: usize,
    fill: impl Fn(usize, &mut Rows<T>) + Sync,
) -> Csr<T> {
    build(shape, entries, || (), |i, (), rows| fill(i, rows))
}

/// The matrix with these arrays, whose columns rise along each row.
pub fn from_sorted_parts<T>(
    shape: (usize, usize),
    starts: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<T>,
) -> Csr<T> {
    // SAFETY: the callers build valid rows, as every test checks here. A release build saves that pass, which is serial.
    let matrix = unsafe { Csr::new_unchecked(sprs::CSR, shape, starts, columns, values) };
    debug_assert!(matrix.check_compressed_structure().is_ok());
    matrix
}

fn build<T: Scalar, S>(
    (height, width): (usize, usize),
    entries: usize,
    scratch: impl Fn() -> S + Sync,
    fill: impl Fn(usize, &mut S, &mut Rows<T>) + Sync,
) -> Csr<T> {
    let tasks = (height / MIN_ROWS_PER_TASK).clamp(1, rayon::current_num_threads());
    let part = |task: usize| {
        let (range, mut scratch) = (
            height * task / tasks..height * (task + 1) / tasks,
            scratch(),
        );
        let mut rows = Rows {
            ends: Vec::with_capacity(range.len()),
            columns: Vec::with_capacity(entries / tasks),
            values: Vec::with_capacity(entries / tasks),
        };
        for i in range {
            fill(i, &mut scratch, &mut rows);
            rows.ends.push(rows.columns.len() as u32);
        }
        rows
    };
    let parts: Vec<Rows<T>> = (0..tasks).into_par_iter().map(part).collect();
    let mut starts = Vec::with_capacity(height + 1);
    starts.push(0);
    for part in &parts {
        let offset = starts[starts.len() - 1];
        starts.extend(part.ends.iter().map(|end| offset + end));
    }
    let (columns, values) = parts
        .into_iter()
        .map(|part| (part.columns, part.values))
        .unzip();
    from_sorted_parts(
        (height, width),
        starts,
        vector::concatenate(columns),
        vector::concatenate(values),
    )
}

/// A B
pub fn matrix_product(a: &Csr<f64>, b: &Csr<f64>) -> Csr<f64> {
    assert_eq!(a.cols(), b.rows());
    // A guess at the size, which saves growing the arrays.
    accumulate((a.rows(), b.cols()), a.nnz(), |i, sum| {
        for (k, a) in sparse::entries(a, i) {
            sum.add_row(a, sparse::row(b, k));
        }
    })
}

/// PᵀAP, given P and Pᵀ.
pub fn galerkin(a: &Csr<f64>, p: &Csr<f64>, p_transposed: &Csr<f64>) -> Csr<f64> {
    matrix_product(p_transposed, &matrix_product(a, p))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Job;

    #[test]
    fn a_product_acts_as_its_factors_do_on_any_number_of_threads() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut random = |m: usize, n: usize| {
            sparse::from_triplets(
                (m, n),
                (0..3 * m).map(|_| (rng.usize(..m), rng.usize(..n), rng.f64())),
            )
        };
        let (a, b) = (random(2000, 40), random(40, 7));
        let on = |threads| {
            Job::silent()
                .run(threads, |_| Ok(matrix_product(&a, &b)))
                .unwrap()
        };
        assert_eq!(on(1), on(3));
        let x = vector::random(7, &mut rng);
        let error = vector::difference(
            &sparse::product(&on(3), &x),
            &sparse::product(&a, &sparse::product(&b, &x)),
        );
        assert!(vector::norm(&error) < 1e-13);
    }
}
