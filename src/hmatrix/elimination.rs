//! The elimination of the fronts in truncated arithmetic, with the two halves of a domain on different threads.
//!
//! A front takes the products of all earlier fronts as one unevaluated sum, so that neither the exact factor nor
//! a Schur complement is ever formed.
//!
//! Gradients give pivots of the order d = |β|h²/α. An error δ in a block disturbs the preconditioner by δ/d if
//! the block goes on to update later fronts, but only by δ/√d afterwards. So a block carries guard digits, set by
//! the smallest pivot before it. After its last use it is rounded to the accuracy that was asked for, but never by
//! more than a share of √d. Jumps and a small β therefore cost storage, and no steps.
//!
//! A leading block of an indefinite A may be singular. A front whose columns grow is factored again with that
//! pivot enlarged.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::arithmetic::{Arithmetic, Divisor, THINNEST};
use super::dissection::{Dissection, Front};
use super::matrix::ROWS;
use super::sum::{Sum, Term};
use super::triangular::Piece;
use super::{ClusterTree, Geometry, HMatrix, Lower, Truncation};
use crate::control::Result;
use crate::linalg::factor::{PivotRule, Pivots};
use crate::linalg::{Csr, Scalar, dense, sparse};

/// The largest squared length of a column of L.
const MAX_GROWTH: f64 = 1e4;
/// Errors grow with that square. Past this one, the front is truncated more finely to make up for it.
const HARMLESS_GROWTH: f64 = 10.0;
/// How often one front is factored again.
const MAX_RESTARTS: usize = 4;
/// The largest error in a block that is still in use, as a share of the smallest pivot.
const GUARD: f64 = 0.1;
/// The largest error in a finished block, as a share of the root of the smallest pivot.
const FINAL_ERROR: f64 = 0.02;

/// The cost of evaluating one entry of a front, in operations of one column. Small fronts are slow for their size.
fn weight(front: &Front) -> u64 {
    front.own.len() as u64 + 200
}

/// The columns of L that belong to one front.
pub struct Columns<T> {
    pub diagonal: Lower<T>,
    pub below: HMatrix<T>,
    pub pivots: Pivots<T>,
}

impl<T: Scalar> Columns<T> {
    /// The pieces, with their first row and column in the front.
    pub fn pieces(&self) -> Vec<([usize; 2], Piece<'_, T>)> {
        let mut pieces = Vec::new();
        self.diagonal
            .for_each_piece(0, &mut |start, piece| pieces.push((start, piece)));
        pieces.push(([self.pivots.signs.len(), 0], Piece::Block(&self.below)));
        pieces
    }

    /// The squared length of each column, estimated from a few random combinations of its entries.
    fn growth(&self, front: &Front) -> Vec<f64> {
        const PROBES: usize = 4;
        let probes = dense::random::<T>(front.rows.len(), PROBES, &mut fastrand::Rng::with_seed(0));
        let mut squares = vec![0.0; front.own.len()];
        for ([row, column], piece) in self.pieces() {
            let images = piece.transposed_times(probes.as_ref(), row);
            for (square, image) in squares[column..].iter_mut().zip(images.row_iter()) {
                *square += image
                    .iter()
                    .map(|entry| entry.modulus_squared())
                    .sum::<f64>();
            }
        }
        let weight = probes.squared_norm_l2() / front.rows.len() as f64;
        squares.into_iter().map(|square| square / weight).collect()
    }
}

/// A front that has been eliminated, and whose rows are not all rounded yet.
struct Source<'a, T> {
    index: usize,
    front: &'a Front,
    columns: Columns<T>,
    /// What it is rounded to.
    truncation: Truncation,
    /// Of the boundary and of the front's own columns.
    trees: [ClusterTree; 2],
}

/// A domain that has been eliminated.
#[derive(Default)]
struct Domain<'a, T> {
    /// The fronts that reach rows outside it.
    sources: Vec<Source<'a, T>>,
    finished: Vec<(usize, Columns<T>)>,
    /// The reciprocal of its smallest pivot.
    sensitivity: f64,
}

pub struct Elimination<'a, T> {
    pub a: &'a Csr<T>,
    pub scale: &'a [f64],
    pub geometry: &'a Geometry,
    pub leaf: usize,
    pub dissection: &'a Dissection,
    /// With the truncation that was asked for.
    pub arithmetic: Arithmetic<'a>,
    pub is_definite: bool,
}

impl<'a, T: Scalar> Elimination<'a, T> {
    /// The columns of every front.
    pub fn run(&self) -> Result<Vec<Columns<T>>> {
        let fronts = &self.dissection.fronts;
        let entries =
            |front: &Front| front.own.len() * (front.boundary().len() + front.own.len() / 2);
        let total: u64 = fronts
            .iter()
            .map(|front| entries(front) as u64 * weight(front))
            .sum();
        let done = AtomicU64::new(0);
        let report = |work: u64| {
            let done = done.fetch_add(work, Ordering::Relaxed);
            self.arithmetic
                .job
                .progress("factoring hierarchically", done as f64 / total as f64);
        };
        let mut finished = self.domain(fronts.len() - 1, &report)?.finished;
        finished.sort_by_key(|(index, _)| *index);
        Ok(finished.into_iter().map(|(_, columns)| columns).collect())
    }

    /// Eliminates a front, after all those below it.
    fn domain(&self, index: usize, report: &(dyn Fn(u64) + Sync)) -> Result<Domain<'a, T>> {
        let (front, mut domain) = (&self.dissection.fronts[index], Domain::default());
        if let Some([first, second]) = front.sons {
            let (first, second) = rayon::join(
                || self.domain(first, report),
                || self.domain(second, report),
            );
            let second = second?;
            domain = first?;
            domain.sources.extend(second.sources);
            domain.finished.extend(second.finished);
            domain.sensitivity = domain.sensitivity.max(second.sensitivity);
        }
        let trees = self.dissection.trees_of(front, self.geometry, self.leaf);
        let (mut columns, growth) = self.front(front, &trees, &domain, &|entries| {
            report(entries as u64 * weight(front))
        })?;
        let truncation = match self.arithmetic.truncation {
            Truncation::Accuracy(accuracy) => {
                Truncation::Accuracy(accuracy / (growth / HARMLESS_GROWTH).max(1.0))
            }
            rank => rank,
        };
        domain.sensitivity = domain
            .sensitivity
            .max(columns.diagonal.smallest_pivot().recip());
        let max_error = FINAL_ERROR / domain.sensitivity.sqrt();
        let rounding = Arithmetic {
            truncation,
            max_error,
            ..self.arithmetic
        };
        columns.diagonal.coarsen(trees[1].root(), &rounding)?;
        let thick = domain
            .sources
            .iter_mut()
            .filter(|source| source.front.own.len() >= THINNEST);
        thick
            .collect::<Vec<_>>()
            .into_par_iter()
            .try_for_each(|source| self.round(source, front, max_error))?;
        domain.sources.push(Source {
            index,
            front,
            columns,
            truncation,
            trees,
        });
        let is_spent = |source: &mut Source<T>| {
            source
                .front
                .boundary()
                .last()
                .is_none_or(|&row| (row as usize) < front.own.end)
        };
        domain.finished.extend(
            domain
                .sources
                .extract_if(.., is_spent)
                .map(|source| (source.index, source.columns)),
        );
        Ok(domain)
    }

    /// Takes the guard digits off those rows of a source that belong to `front`.
    fn round(&self, source: &mut Source<T>, front: &Front, max_error: f64) -> Result<()> {
        let place = |end: usize| {
            source
                .front
                .boundary()
                .partition_point(|&row| (row as usize) < end)
        };
        let pair = source.trees.each_ref().map(ClusterTree::root);
        Arithmetic {
            truncation: source.truncation,
            max_error,
            ..self.arithmetic
        }
        .coarsen(
            &mut source.columns.below,
            pair,
            &(place(front.own.start)..place(front.own.end)),
        )
    }

    /// The front's columns with their guard digits, and the largest squared length among them.
    fn front(
        &self,
        front: &Front,
        trees: &[ClusterTree; 2],
        inside: &Domain<T>,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<(Columns<T>, f64)> {
        let guarded = Arithmetic {
            truncation: Truncation::Accuracy(self.arithmetic.truncation.accuracy()),
            max_error: GUARD / inside.sensitivity,
            is_provisional: true,
            ..self.arithmetic
        };
        let (pair, mut shifts) = (trees.each_ref().map(ClusterTree::root), Vec::new());
        loop {
            let [top, bottom] = self
                .sum(front, &inside.sources, &shifts)
                .reporting_to(progress)
                .halves(ROWS, front.own.len());
            let (diagonal, pivots) =
                Lower::factor(&top, pair[1], PivotRule::Repair(MAX_GROWTH), &guarded)?;
            let below = guarded.evaluate(
                &bottom,
                Some(Divisor {
                    lower: &diagonal,
                    signs: &pivots.signs,
                }),
                pair,
            )?;
            let mut columns = Columns {
                diagonal,
                below,
                pivots,
            };
            let growth = if self.is_definite {
                Vec::new()
            } else {
                columns.growth(front)
            };
            match growth
                .iter()
                .position(|&square| square > MAX_GROWTH)
                .filter(|_| shifts.len() < MAX_RESTARTS)
            {
                Some(column) => shifts.push((column, T::from(1.0))),
                None => {
                    columns.pivots.shifts.extend(shifts);
                    return Ok((columns, growth.into_iter().fold(1.0, f64::max)));
                }
            }
        }
    }

    /// The front's columns of the Schur complement, with `shifts` added to their diagonal.
    fn sum<'s>(
        &self,
        front: &'s Front,
        sources: &'s [Source<T>],
        shifts: &[(usize, T)],
    ) -> Sum<'s, T> {
        let mut entries = self.entries(front);
        entries.extend(
            shifts
                .iter()
                .map(|&(column, shift)| ([column as u32; 2], shift)),
        );
        let mut sum = Sum::new([&front.rows, &front.rows[..front.own.len()]], entries);
        for Source {
            front,
            columns: Columns { below, pivots, .. },
            ..
        } in sources
        {
            let term = Term::MinusProduct {
                left: below.view(),
                weights: &pivots.signs,
                right: below.view(),
            };
            sum.add([front.boundary(); 2], term);
        }
        sum
    }

    /// The entries of W A W in the front's columns, on and below the diagonal.
    fn entries(&self, front: &Front) -> Vec<([u32; 2], T)> {
        let mut entries = Vec::new();
        for (column, &j) in self.dissection.tree.order[front.own.clone()]
            .iter()
            .enumerate()
        {
            let (indices, values) = sparse::row(self.a, j as usize);
            for (&i, &value) in indices.iter().zip(values) {
                if let Ok(row) =
                    front.rows[column..].binary_search(&self.dissection.places[i as usize])
                {
                    let value = value * (self.scale[i as usize] * self.scale[j as usize]);
                    entries.push(([(column + row) as u32, column as u32], value));
                }
            }
        }
        entries
    }
}
