//! The left-looking supernodal factorisation: each panel gathers the updates of earlier ones.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use faer::MatRef;
use rayon::prelude::*;

use super::symbolic::{Panel, Symbolic};
use super::{FactorError, PivotRule, Pivots};
use crate::control::{Error, Job};
use crate::linalg::{Csr, Scalar, dense, sparse};

/// One panel of L, column after column, and its part of S and E.
pub(super) struct Values<T> {
    pub entries: Vec<T>,
    pub pivots: Pivots<T>,
}

impl<T> Values<T> {
    pub fn matrix(&self, panel: &Panel) -> MatRef<'_, T> {
        dense::columns(&self.entries, panel.rows.len())
    }
}

/// The factorisation of diag(scale) A diag(scale), under way.
pub(super) struct Elimination<'a, T> {
    pub a: &'a Csr<T>,
    pub scale: &'a [f64],
    pub symbolic: &'a Symbolic,
    pub rule: PivotRule,
    pub job: &'a Job,
}

impl<T: Scalar> Elimination<'_, T> {
    pub fn run(&self) -> Result<Vec<Values<T>>, FactorError> {
        let done: Vec<OnceLock<Values<T>>> = self.symbolic.panels.iter().map(|_| OnceLock::new()).collect();
        let (total, spent) = (self.symbolic.flops(), AtomicU64::new(0));
        for level in self.symbolic.levels() {
            self.job.progress("factoring", spent.load(Ordering::Relaxed) as f64 / total);
            let failure = level.par_iter().map_init(Vec::new, |buffer, &index| {
                spent.fetch_add(self.symbolic.flops_of(index) as u64, Ordering::Relaxed);
                let values = self.panel(&self.symbolic.panels[index], &done, buffer)?;
                done[index].get_or_init(|| values);
                Ok(())
            });
            failure.find_first(Result::<(), FactorError>::is_err).transpose()?;
        }
        Ok(done.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    fn panel(
        &self,
        panel: &Panel,
        done: &[OnceLock<Values<T>>],
        buffer: &mut Vec<T>,
    ) -> Result<Values<T>, FactorError> {
        let mut entries = self.original_entries(panel)?;
        for (source, span) in &panel.sources {
            self.job.check()?;
            let values = done[*source as usize].get().expect("sources lie on earlier levels");
            let source = &self.symbolic.panels[*source as usize];
            let rows = &source.rows[span.start as usize..];
            let left = values.matrix(source).subrows(span.start as usize, rows.len());
            let signed;
            let top = left.subrows(0, span.len());
            let right = if self.rule == PivotRule::Positive {
                top
            } else {
                signed = dense::scaled_columns(top, |j| values.pivots.signs[j]);
                signed.as_ref()
            };
            subtract_product(panel, &mut entries, rows, left, right, buffer);
        }
        let pivots = Pivots::eliminate(dense::columns_mut(&mut entries, panel.rows.len()), self.rule)?;
        Ok(Values { entries, pivots })
    }

    fn original_entries(&self, panel: &Panel) -> Result<Vec<T>, Error> {
        let mut entries = vec![T::default(); panel.rows.len() * panel.width()];
        for (column, position) in entries.chunks_mut(panel.rows.len()).zip(panel.columns.clone()) {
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
        Ok(entries)
    }
}

/// Subtracts left · rightᵀ from a panel. The product's rows are `rows`, and its columns the first of those.
fn subtract_product<T: Scalar>(
    panel: &Panel,
    entries: &mut [T],
    rows: &[u32],
    left: MatRef<T>,
    right: MatRef<T>,
    buffer: &mut Vec<T>,
) {
    let height = panel.rows.len();
    if rows.len() == height {
        return dense::add_product(
            dense::columns_mut(entries, height),
            T::from(-1.0),
            left,
            right.transpose(),
        );
    }
    let size = rows.len() * right.nrows();
    buffer.resize(buffer.len().max(size), T::default());
    dense::set_product(dense::columns_mut(&mut buffer[..size], rows.len()), left, right.transpose());
    let places = places_among(rows, &panel.rows);
    for (j, update) in buffer[..size].chunks(rows.len()).enumerate() {
        let column = &mut entries[places[j] as usize * height..][..height];
        for (&place, &value) in places[j..].iter().zip(&update[j..]) {
            column[place as usize] -= value;
        }
    }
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
