//! The loops over one triangle, on one thread.

use std::array::from_fn;
use std::ops::Range;

use super::blocks::{Block, Entries, Piece, Terms, add_transposed, relax, subtract_column};
use crate::linalg::lanes::{Lanes, vectorised};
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
