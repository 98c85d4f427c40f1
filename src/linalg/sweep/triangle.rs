//! The loops over one triangle, on one thread.
//!
//! At degree k, an edge, a face or a cell has a multiple of k unknowns, whose rows have the same columns. So the
//! matrix is made of small dense blocks, each of which needs one index and suits vector instructions.

use std::array::from_fn;
use std::ops::Range;

use rayon::prelude::*;

use crate::linalg::lanes::{self, Lanes, vectorised};
use crate::linalg::{Csr, Scalar, sparse};

/// Some rows of blocks of a symmetric matrix, up to the diagonal. They have no column that is not among them.
pub struct Triangle<T> {
    /// The rows and the columns of one block. Indices count blocks.
    width: usize,
    rows: Vec<Row>,
    diagonal: Vec<T>,
    columns: Vec<u32>,
    values: Vec<T>,
}

struct Row {
    index: u32,
    /// Its number of blocks before the diagonal.
    length: u32,
}

type Block<T, const W: usize> = [[T; W]; W];
/// The entries of N vectors in the rows of one block.
type Piece<T, const W: usize, const N: usize> = [[T; N]; W];
type Entries<'a, T, const W: usize> = (&'a [u32], &'a [Block<T, W>]);

/// Calls a method whose first generic argument is the width of the triangle's blocks.
macro_rules! with_width {
    ($triangle:ident.$method:ident$arguments:tt) => {
        match $triangle.width {
            1 => $triangle.$method::<1, _>$arguments,
            2 => $triangle.$method::<2, _>$arguments,
            3 => $triangle.$method::<3, _>$arguments,
            _ => $triangle.$method::<4, _>$arguments,
        }
    };
}

/// The width of the dense blocks that `a` is made of, from 1 to 4.
pub fn block_width<T: Sync>(a: &Csr<T>) -> usize {
    let columns = |i: usize| sparse::row(a, i).0;
    // The pattern is symmetric, so the columns go together as the rows do.
    let fits = |&width: &usize| {
        let is_alike = |block: usize| {
            let first = block * width;
            (first + 1..first + width).all(|i| columns(i) == columns(first))
        };
        a.rows().is_multiple_of(width) && (0..a.rows() / width).into_par_iter().all(is_alike)
    };
    [4, 3, 2].into_iter().find(fits).unwrap_or(1)
}

impl<T: Scalar> Triangle<T> {
    /// Of the unknowns in `range` that are `kept`, counted from its start.
    pub fn new(
        a: &Csr<T>,
        width: usize,
        range: Range<usize>,
        kept: impl Fn(usize) -> bool,
    ) -> Self {
        let starts = sparse::row_starts(a);
        let entries = (starts[range.end] - starts[range.start]) as usize / 2;
        let mut triangle = Self {
            width,
            rows: Vec::with_capacity(range.len() / width),
            diagonal: Vec::with_capacity(range.len() * width),
            columns: Vec::with_capacity(entries / (width * width)),
            values: Vec::with_capacity(entries),
        };
        with_width!(triangle.fill(a, range, kept));
        triangle
    }

    fn fill<const W: usize, F: Fn(usize) -> bool>(
        &mut self,
        a: &Csr<T>,
        range: Range<usize>,
        kept: F,
    ) {
        let index = |unknown: usize| ((unknown - range.start) / W) as u32;
        for i in range.clone().step_by(W).filter(|&i| kept(i)) {
            let rows: [&[[T; W]]; W] = from_fn(|p| sparse::row(a, i + p).1.as_chunks().0);
            let firsts = sparse::row(a, i)
                .0
                .as_chunks::<W>()
                .0
                .iter()
                .map(|block| block[0] as usize);
            let (before, mut diagonal) = (self.columns.len(), [[T::default(); W]; W]);
            for (place, j) in firsts.take_while(|&j| j <= i).enumerate() {
                let block = rows.map(|row| row[place]);
                if j == i {
                    diagonal = block;
                } else if kept(j) {
                    self.columns.push(index(j));
                    self.values.extend_from_slice(block.as_flattened());
                }
            }
            self.diagonal.extend_from_slice(diagonal.as_flattened());
            self.rows.push(Row {
                index: index(i),
                length: (self.columns.len() - before) as u32,
            });
        }
    }

    pub fn memory_bytes(&self) -> usize {
        let indices = size_of_val(&*self.rows) + size_of_val(&*self.columns);
        indices + size_of_val(&*self.diagonal) + size_of_val(&*self.values)
    }

    /// Each row's index, its diagonal block and its other entries, from the first row or from the last.
    #[inline(always)]
    fn for_each_row<const W: usize>(
        &self,
        is_forward: bool,
        mut visit: impl FnMut(usize, &Block<T, W>, Entries<T, W>),
    ) {
        let blocks = |values| <[T]>::as_chunks::<W>(values).0.as_chunks::<W>().0;
        let mut columns = &self.columns[..];
        let mut values = &blocks(&self.values)[..columns.len()];
        let rows = self.rows.iter().zip(blocks(&self.diagonal));
        if is_forward {
            for (row, diagonal) in rows {
                let (at, mut entries): (_, Entries<T, W>) = (row.length as usize, (&[], &[]));
                ((entries.0, columns), (entries.1, values)) =
                    (columns.split_at(at), values.split_at(at));
                visit(row.index as usize, diagonal, entries);
            }
        } else {
            for (row, diagonal) in rows.rev() {
                let (at, mut entries): (_, Entries<T, W>) =
                    (columns.len() - row.length as usize, (&[], &[]));
                ((columns, entries.0), (values, entries.1)) =
                    (columns.split_at(at), values.split_at(at));
                visit(row.index as usize, diagonal, entries);
            }
        }
    }

    pub fn multiply<const N: usize>(&self, x: &[[T; N]], y: &mut [[T; N]]) {
        with_width!(self.multiply_blocks(x.as_chunks().0, y.as_chunks_mut().0));
    }

    fn multiply_blocks<const W: usize, const N: usize>(
        &self,
        x: &[Piece<T, W, N>],
        y: &mut [Piece<T, W, N>],
    ) {
        vectorised(
            #[inline(always)]
            move || {
                let y = &mut y[..x.len()];
                self.for_each_row(
                    true,
                    #[inline(always)]
                    |i, diagonal, (columns, values)| {
                        let (own, mut terms) = (x[i], Terms::zero());
                        terms.add(diagonal, &own);
                        for (&j, block) in columns.iter().zip(values) {
                            terms.add(block, &x[j as usize]);
                            add_transposed(&mut y[j as usize], block, &own);
                        }
                        y[i] = terms.sum();
                    },
                );
            },
        );
    }
}

impl Triangle<f64> {
    pub fn forward<const N: usize>(&self, b: &[Lanes<N>], x: &mut [Lanes<N>], r: &mut [Lanes<N>]) {
        with_width!(self.forward_blocks(b.as_chunks().0, x.as_chunks_mut().0, r.as_chunks_mut().0));
    }

    pub fn backward<const N: usize>(&self, b: &mut [Lanes<N>], x: &mut [Lanes<N>]) {
        with_width!(self.backward_blocks(b.as_chunks_mut().0, x.as_chunks_mut().0));
    }

    fn forward_blocks<const W: usize, const N: usize>(
        &self,
        b: &[Piece<f64, W, N>],
        x: &mut [Piece<f64, W, N>],
        r: &mut [Piece<f64, W, N>],
    ) {
        vectorised(
            #[inline(always)]
            move || {
                let (x, r) = (&mut x[..b.len()], &mut r[..b.len()]);
                self.for_each_row(
                    true,
                    #[inline(always)]
                    |i, diagonal, entries| {
                        let mut terms = Terms::zero();
                        for (&j, block) in entries.0.iter().zip(entries.1) {
                            terms.add(block, &x[j as usize]);
                        }
                        let (mut value, mut residual) = ([[-0.0; N]; W], terms.taken_from(b[i]));
                        for p in 0..W {
                            relax(p, diagonal, &mut value, &mut residual);
                        }
                        (x[i], r[i]) = (value, residual);
                        subtract_column(r, entries, value);
                    },
                );
            },
        );
    }

    fn backward_blocks<const W: usize, const N: usize>(
        &self,
        b: &mut [Piece<f64, W, N>],
        x: &mut [Piece<f64, W, N>],
    ) {
        vectorised(
            #[inline(always)]
            move || {
                let x = &mut x[..b.len()];
                self.for_each_row(
                    false,
                    #[inline(always)]
                    |i, diagonal, entries| {
                        let (mut value, mut terms) = (x[i], Terms::zero());
                        terms.add(diagonal, &value);
                        // The processor fetches ahead only if the addresses keep falling.
                        for (&j, block) in entries.0.iter().zip(entries.1).rev() {
                            terms.add(block, &x[j as usize]);
                        }
                        let mut residual = terms.taken_from(b[i]);
                        for p in (0..W).rev() {
                            relax(p, diagonal, &mut value, &mut residual);
                        }
                        x[i] = value;
                        subtract_column(b, entries, value);
                    },
                );
            },
        );
    }
}

/// A sum of products of blocks with pieces. Its columns are kept apart, so that no addition waits for another.
struct Terms<T, const W: usize, const N: usize>([Piece<T, W, N>; W]);

impl<T: Scalar, const W: usize, const N: usize> Terms<T, W, N> {
    #[inline(always)]
    fn zero() -> Self {
        // Adding to −0 changes nothing, so the compiler drops the first addition.
        Self([[[-T::default(); N]; W]; W])
    }

    #[inline(always)]
    fn add(&mut self, block: &Block<T, W>, x: &Piece<T, W, N>) {
        for (terms, row) in self.0.iter_mut().zip(block) {
            for q in 0..W {
                lanes::add(&mut terms[q], row[q], x[q]);
            }
        }
    }

    #[inline(always)]
    fn sum(self) -> Piece<T, W, N> {
        let mut sums = [[-T::default(); N]; W];
        for (sum, terms) in sums.iter_mut().zip(self.0) {
            for term in terms {
                (0..N).for_each(|lane| sum[lane] += term[lane]);
            }
        }
        sums
    }

    #[inline(always)]
    fn taken_from(self, mut b: Piece<T, W, N>) -> Piece<T, W, N> {
        let sums = self.sum();
        for (b, &sum) in b.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *b -= sum;
        }
        b
    }
}

/// y += aᵀx
#[inline(always)]
fn add_transposed<T: Scalar, const W: usize, const N: usize>(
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
fn subtract_column<const W: usize, const N: usize>(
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
fn relax<const W: usize, const N: usize>(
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
