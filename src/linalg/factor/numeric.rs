//! The left-looking supernodal factorisation: each panel gathers the updates of earlier ones.
//!
//! Panels that do not depend on each other go to different threads, and so do the bands of a tall panel's rows.

use std::ops::Range;

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};
use rayon::prelude::*;

use super::symbolic::{Panel, Symbolic};
use super::{FactorError, PivotRule, Pivots};
use crate::control::{Error, Job};
use crate::linalg::{Csr, Scalar, dense, lanes, sparse};

/// A band of a panel has at most so many entries, so that it stays in the cache while it is updated.
const BAND_ENTRIES: usize = 96 * 1024;
/// The diagonal block is updated in strips of so many rows, which leave out most of its upper triangle.
const STRIP: usize = 48;
/// Consecutive rows and columns that are this many on average take their products in place.
const LONG_RUN: usize = 48;

/// The numbers of L, S and E.
pub(super) struct Values<T> {
    /// Panel after panel, and column after column. As one block they can lie on huge pages, and are freed at once.
    entries: Vec<T>,
    /// For each panel.
    pub pivots: Vec<Pivots<T>>,
}

impl<T> Values<T> {
    pub fn entries(&self, panel: &Panel) -> &[T] {
        &self.entries[panel.entries()]
    }

    pub fn matrix(&self, panel: &Panel) -> MatRef<'_, T> {
        dense::columns(self.entries(panel), panel.rows.len())
    }
}

/// A panel that has been eliminated.
type Done<'a, T> = Option<(MatRef<'a, T>, Pivots<T>)>;

/// The factorisation of diag(scale) A diag(scale), under way.
pub(super) struct Elimination<'a, T> {
    pub a: &'a Csr<T>,
    pub scale: &'a [f64],
    pub symbolic: &'a Symbolic,
    pub rule: PivotRule,
    pub job: &'a Job,
}

impl<T: Scalar> Elimination<'_, T> {
    pub fn run(&self) -> Result<Values<T>, FactorError> {
        let panels = &self.symbolic.panels;
        let mut entries = bytemuck::zeroed_vec(self.symbolic.allocated_entries());
        let mut rest = &mut entries[..];
        let mut blanks: Vec<&mut [T]> = panels
            .iter()
            .filter_map(|panel| rest.split_off_mut(..panel.entries().len()))
            .collect();
        let mut done: Vec<Done<T>> = vec![None; panels.len()];
        let (total, mut spent) = (self.symbolic.flops(), 0.0);
        for level in self.symbolic.levels() {
            self.job.progress("factoring", spent / total);
            let blank = |&index: &usize| (&panels[index], std::mem::take(&mut blanks[index]));
            let outcomes: Vec<_> = Vec::from_iter(level.iter().map(blank))
                .into_par_iter()
                .map(|(panel, entries)| self.panel(panel, entries, &done))
                .collect();
            for (index, outcome) in level.into_iter().zip(outcomes) {
                done[index] = outcome?;
                spent += self.symbolic.flops_of(index);
            }
        }
        let pivots = done
            .into_iter()
            .flatten()
            .map(|(_, pivots)| pivots)
            .collect();
        Ok(Values { entries, pivots })
    }

    fn panel<'a>(
        &self,
        panel: &Panel,
        entries: &'a mut [T],
        done: &[Done<T>],
    ) -> Result<Done<'a, T>, FactorError> {
        self.job.check()?;
        self.write_original(panel, entries)?;
        let height = panel.rows.len();
        let band = height.div_ceil(entries.len().div_ceil(BAND_ENTRIES));
        let mut matrix = dense::columns_mut(entries, height);
        if band == height {
            self.update(panel, 0, matrix.rb_mut(), done)?;
        } else {
            let bands = matrix.rb_mut().par_row_chunks_mut(band).enumerate();
            bands.try_for_each(|(index, target)| self.update(panel, index * band, target, done))?;
        }
        let pivots = Pivots::eliminate_in_bands(matrix, band, self.rule)?;
        Ok(Some((dense::columns(entries, height), pivots)))
    }

    /// Subtracts the products of all earlier panels from the band of a panel that starts at row `first`.
    fn update(
        &self,
        panel: &Panel,
        first: usize,
        mut target: MatMut<T>,
        done: &[Done<T>],
    ) -> Result<(), Error> {
        let rows = &panel.rows[first..first + target.nrows()];
        let mut band = Band {
            rows,
            first_column: panel.columns.start,
            target: target.rb_mut(),
            buffer: Vec::new(),
        };
        for (source, span) in &panel.sources {
            let (matrix, pivots) = done[*source as usize]
                .as_ref()
                .expect("sources lie on earlier levels");
            let (source, span) = (
                &self.symbolic.panels[*source as usize],
                span.start as usize..span.end as usize,
            );
            let start = source.rows.partition_point(|&row| row < rows[0]);
            let end = source
                .rows
                .partition_point(|&row| row <= rows[rows.len() - 1]);
            if start == end {
                continue;
            }
            self.job.check()?;
            let right = matrix.subrows(span.start, span.len());
            let signed = (self.rule != PivotRule::Positive)
                .then(|| dense::scaled_columns(right, |j| pivots.signs[j]));
            let right = signed.as_ref().map_or(right, |signed| signed.as_ref());
            for strip in strips(start..end, span.end) {
                let columns = span.start..span.end.min(strip.end);
                band.subtract(
                    [&source.rows[strip.clone()], &source.rows[columns.clone()]],
                    matrix.subrows(strip.start, strip.len()),
                    right.subrows(0, columns.len()),
                );
            }
        }
        Ok(())
    }

    /// Writes the entries of the scaled A into a panel of zeros.
    fn write_original(&self, panel: &Panel, entries: &mut [T]) -> Result<(), Error> {
        for (column, position) in entries
            .chunks_mut(panel.rows.len())
            .zip(panel.columns.clone())
        {
            let j = self.symbolic.order[position] as usize;
            let (indices, values) = sparse::row(self.a, j);
            for (&i, &value) in indices.iter().zip(values) {
                let row = self.symbolic.positions[i as usize];
                if row as usize >= position {
                    let place = panel.rows.binary_search(&row).map_err(|_| {
                        Error::numerical(
                            "the matrix has an entry outside the symmetric pattern that was analysed",
                        )
                    })?;
                    column[place] = value * (self.scale[i as usize] * self.scale[j]);
                }
            }
        }
        Ok(())
    }
}

/// Cuts those `rows` that meet the diagonal, which ends at the row `diagonal_end`, into strips. The rest are one part.
fn strips(mut rows: Range<usize>, diagonal_end: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let end = if rows.start + STRIP < diagonal_end {
            rows.end.min(rows.start + STRIP)
        } else {
            rows.end
        };
        (!rows.is_empty()).then(|| std::mem::replace(&mut rows.start, end)..end)
    })
}

/// Some consecutive rows of a panel.
struct Band<'a, T> {
    rows: &'a [u32],
    first_column: usize,
    target: MatMut<'a, T>,
    buffer: Vec<T>,
}

impl<T: Scalar> Band<'_, T> {
    /// Subtracts left · rightᵀ, which has these rows and columns of L.
    fn subtract(&mut self, [rows, columns]: [&[u32]; 2], left: MatRef<T>, right: MatRef<T>) {
        let row_runs = runs(&places_among(rows, self.rows), 0);
        let column_runs = runs(columns, self.first_column);
        let is_long = |runs: &[Run], count| runs.len() == 1 || LONG_RUN * runs.len() <= count;
        if is_long(&row_runs, rows.len()) && is_long(&column_runs, columns.len()) {
            for (i, j) in row_runs
                .iter()
                .flat_map(|i| column_runs.iter().map(move |j| (i, j)))
            {
                dense::add_product(
                    self.target
                        .rb_mut()
                        .submatrix_mut(i.to, j.to, i.length, j.length),
                    T::from(-1.0),
                    left.subrows(i.from, i.length),
                    right.subrows(j.from, j.length).transpose(),
                );
            }
            return;
        }
        let size = rows.len() * columns.len();
        self.buffer
            .resize(self.buffer.len().max(size), T::default());
        let product = &mut self.buffer[..size];
        dense::set_product(
            dense::columns_mut(product, rows.len()),
            left,
            right.transpose(),
        );
        lanes::vectorised(
            #[inline(always)]
            || {
                for (&column, update) in columns.iter().zip(product.chunks(rows.len())) {
                    let target = self
                        .target
                        .rb_mut()
                        .col_mut(column as usize - self.first_column);
                    let target = target
                        .try_as_col_major_mut()
                        .expect("columns are contiguous")
                        .as_slice_mut();
                    for run in &row_runs {
                        let update = &update[run.from..][..run.length];
                        for (entry, &value) in target[run.to..].iter_mut().zip(update) {
                            *entry -= value;
                        }
                    }
                }
            },
        );
    }
}

/// Consecutive rows or columns of an update that are consecutive in its target too.
struct Run {
    from: usize,
    to: usize,
    length: usize,
}

/// The runs in some ascending places, for a target that starts at the place `first`.
fn runs(places: &[u32], first: usize) -> Vec<Run> {
    let mut end = 0;
    let run = |run: &[u32]| {
        end += run.len();
        Run {
            from: end - run.len(),
            to: run[0] as usize - first,
            length: run.len(),
        }
    };
    places.chunk_by(|&i, &j| i + 1 == j).map(run).collect()
}

/// Where each of `some` stands in `all`. Both ascend, and `all` holds every one.
pub fn places_among(some: &[u32], all: &[u32]) -> Vec<u32> {
    let mut next = 0;
    let place = |&index: &u32| {
        if all[next] != index {
            next += all[next..].partition_point(|&other| other < index);
        }
        next += 1;
        next as u32 - 1
    };
    some.iter().map(place).collect()
}
