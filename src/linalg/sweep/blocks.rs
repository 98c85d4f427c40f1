//! The small dense blocks of a sparse matrix.
//!
//! At degree k, an edge, a face or a cell has a multiple of k unknowns, whose rows have the same columns. So the
//! matrix is made of blocks, each of which needs one index and suits vector instructions. At the lowest order a block
//! is one entry.

use rayon::prelude::*;

use crate::linalg::{Csr, Scalar, lanes, sparse};

pub type Block<T, const W: usize> = [[T; W]; W];
/// The entries of N vectors in the rows of one block.
pub type Piece<T, const W: usize, const N: usize> = [[T; N]; W];
/// The columns and the blocks of one row.
pub type Entries<'a, T, const W: usize> = (&'a [u32], &'a [Block<T, W>]);

/// The width of the dense blocks that `a` is made of, from 1 to 4.
pub fn block_width<T: Sync>(a: &Csr<T>) -> usize {
    let columns = |i: usize| sparse::row(a, i).0;
    let fits = |&width: &usize| {
        let is_run = |run: &[u32]| {
            let first = run[0] as usize;
            first.is_multiple_of(width) && run.get(width - 1) == Some(&((first + width - 1) as u32))
        };
        let is_in_blocks = |first: usize| {
            columns(first).chunks(width).all(is_run)
                && (first + 1..first + width).all(|i| columns(i) == columns(first))
        };
        let firsts = (0..a.rows()).into_par_iter().step_by(width);
        a.rows().is_multiple_of(width) && firsts.all(is_in_blocks)
    };
    [4, 3, 2].into_iter().find(fits).unwrap_or(1)
}

/// A sum of products of blocks with pieces. Its columns are kept apart, so that no addition waits for another.
pub struct Terms<T, const W: usize, const N: usize>([Piece<T, W, N>; W]);

impl<T: Scalar, const W: usize, const N: usize> Terms<T, W, N> {
    #[inline(always)]
    pub fn zero() -> Self {
        // Adding to −0 changes nothing, so the compiler drops the first addition.
        Self([[[-T::default(); N]; W]; W])
    }

    #[inline(always)]
    pub fn add(&mut self, block: &Block<T, W>, x: &Piece<T, W, N>) {
        for (terms, row) in self.0.iter_mut().zip(block) {
            for q in 0..W {
                lanes::add(&mut terms[q], row[q], x[q]);
            }
        }
    }

    #[inline(always)]
    pub fn sum(self) -> Piece<T, W, N> {
        let mut sums = [[-T::default(); N]; W];
        for (sum, terms) in sums.iter_mut().zip(self.0) {
            for term in terms {
                (0..N).for_each(|lane| sum[lane] += term[lane]);
            }
        }
        sums
    }

    #[inline(always)]
    pub fn taken_from(self, mut b: Piece<T, W, N>) -> Piece<T, W, N> {
        let sums = self.sum();
        for (b, &sum) in b.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *b -= sum;
        }
        b
    }
}

/// y += aᵀx
#[inline(always)]
pub fn add_transposed<T: Scalar, const W: usize, const N: usize>(
    y: &mut Piece<T, W, N>,
    a: &Block<T, W>,
    x: &Piece<T, W, N>,
) {
    let mut sum = *y;
    for (row, &x) in a.iter().zip(x) {
        for q in 0..W {
            lanes::add(&mut sum[q], row[q], x);
        }
    }
    *y = sum;
}

/// rⱼ −= aⱼᵀx, for the nearest j first.
#[inline(always)]
pub fn subtract_column<const W: usize, const N: usize>(
    r: &mut [Piece<f64, W, N>],
    (columns, values): Entries<f64, W>,
    mut x: Piece<f64, W, N>,
) {
    x.as_flattened_mut().iter_mut().for_each(|x| *x = -*x);
    for (&j, block) in columns.iter().zip(values).rev() {
        add_transposed(&mut r[j as usize], block, &x);
    }
}

/// Solves row p of a diagonal block for its own unknown, unless that has no energy.
#[inline(always)]
pub fn relax<const W: usize, const N: usize>(
    p: usize,
    diagonal: &Block<f64, W>,
    x: &mut Piece<f64, W, N>,
    residual: &mut Piece<f64, W, N>,
) {
    let row = diagonal[p];
    let mut change = [-0.0; N];
    lanes::add(
        &mut change,
        if row[p] > 0.0 { row[p].recip() } else { 0.0 },
        residual[p],
    );
    lanes::add(&mut x[p], 1.0, change);
    for q in 0..W {
        lanes::add(&mut residual[q], -row[q], change);
    }
}
