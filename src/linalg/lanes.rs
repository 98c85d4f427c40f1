//! Several vectors side by side, so that one pass over a matrix serves them all.

use rayon::prelude::*;

use super::{Csr, Scalar, sparse};

/// Rows in one parallel task.
const ROWS_PER_TASK: usize = 2048;
/// The same for a product, whose rows may be few and long.
const ENTRIES_PER_TASK: usize = 16_384;

/// Entry i of N vectors.
pub type Lanes<const N: usize> = [f64; N];

/// One vector, as a single lane.
pub fn single(x: &[f64]) -> &[Lanes<1>] {
    x.as_chunks().0
}

pub fn single_mut(x: &mut [f64]) -> &mut [Lanes<1>] {
    x.as_chunks_mut().0
}

/// Does `work` with the widest vector instructions that this processor has.
///
/// That reaches only what is inlined, so the closure and the functions that it calls are `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// y += a x
#[inline(always)]
pub fn add<T: Scalar, const N: usize>(y: &mut [T; N], a: T, x: [T; N]) {
    for lane in 0..N {
        y[lane] += a * x[lane];
    }
}

/// Calls `visit` in parallel on consecutive pieces of `y`, each with its first index.
pub fn for_each_piece<T: Send>(y: &mut [T], visit: impl Fn(usize, &mut [T]) + Sync) {
    in_pieces_of(ROWS_PER_TASK, y, visit);
}

fn in_pieces_of<T: Send>(length: usize, y: &mut [T], visit: impl Fn(usize, &mut [T]) + Sync) {
    if y.len() <= length {
        return visit(0, y);
    }
    let pieces = y.par_chunks_mut(length).enumerate();
    pieces.for_each(|(task, piece)| visit(task * length, piece));
}

/// Calls `visit(i, &mut y[i])` for every i, in parallel.
pub fn for_each<T: Send>(y: &mut [T], visit: impl Fn(usize, &mut T) + Sync) {
    for_each_piece(y, |start, y| {
        (start..).zip(y).for_each(|(i, y)| visit(i, y))
    });
}

/// `entry(i)` for every i below `size`, in parallel.
pub fn collect<T: Send>(size: usize, entry: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    let indices = (0..size).into_par_iter().with_min_len(ROWS_PER_TASK / 4);
    indices.map(entry).collect()
}

/// y = A x
pub fn set_product<T: Scalar, const N: usize>(a: &Csr<T>, x: &[[T; N]], y: &mut [[T; N]]) {
    product(a, x, y, |_| [T::default(); N]);
}

/// y += A x
pub fn add_product<T: Scalar, const N: usize>(a: &Csr<T>, x: &[[T; N]], y: &mut [[T; N]]) {
    product(a, x, y, |y| y);
}

/// yᵢ = first(yᵢ) + (A x)ᵢ
fn product<T: Scalar, const N: usize>(
    a: &Csr<T>,
    x: &[[T; N]],
    y: &mut [[T; N]],
    first: impl Fn([T; N]) -> [T; N] + Sync + Copy,
) {
    let rows_per_task = (ENTRIES_PER_TASK * a.rows()).div_ceil(a.nnz() + a.rows() + 1);
    in_pieces_of(rows_per_task.max(1), y, |start, y| {
        let (starts, columns) = (&sparse::row_starts(a)[start..], a.indices());
        let values = &a.data()[..columns.len()];
        vectorised(
            #[inline(always)]
            move || {
                for (y, &[start, end]) in y.iter_mut().zip(starts.array_windows()) {
                    let (row, mut sum) = (start as usize..end as usize, first(*y));
                    for (&j, &a) in columns[row.clone()].iter().zip(&values[row]) {
                        add(&mut sum, a, x[j as usize]);
                    }
                    *y = sum;
                }
            },
        );
    });
}
