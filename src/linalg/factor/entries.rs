//! Entries of A⁻¹, for less than full solves cost: both sweeps skip the panels that do not bear on them.

use faer::MatMut;
use rayon::prelude::*;

use super::{COLUMNS_PER_TASK, Factor, solve};
use crate::control::{Job, Result};
use crate::linalg::{Operator, Scalar};

/// Some rows of A⁻¹.
pub struct InverseRows<'a, T> {
    factor: &'a Factor<T>,
    /// Each as its place in the result, and its unknown.
    rows: Vec<(usize, u32)>,
    /// Whether the backward sweep must solve each panel.
    is_needed: Vec<bool>,
}

impl<'a, T: Scalar> InverseRows<'a, T> {
    pub fn new(factor: &'a Factor<T>, rows: Vec<(usize, u32)>) -> Self {
        let mut is_wanted = vec![false; factor.size()];
        for unknown in rows.iter().map(|row| row.1 as usize).chain(factor.woodbury.unknowns.iter().copied()) {
            is_wanted[factor.symbolic.positions[unknown] as usize] = true;
        }
        let mut is_needed: Vec<bool> = Vec::new();
        for panel in &factor.symbolic.panels {
            let serves_another = panel.sources.iter().any(|(source, _)| is_needed[*source as usize]);
            is_needed.push(serves_another || is_wanted[panel.columns.clone()].contains(&true));
        }
        Self { factor, rows, is_needed }
    }

    /// Writes these columns of the rows into `target`, and leaves its other rows alone.
    pub fn write(&self, columns: &[u32], target: MatMut<T>, job: &Job) -> Result<()> {
        let tasks =
            columns.len().div_ceil(COLUMNS_PER_TASK).next_multiple_of(rayon::current_num_threads().min(4));
        let share = columns.len().div_ceil(tasks.max(1)).max(1);
        let batches = target.par_col_chunks_mut(share).zip(columns.par_chunks(share));
        batches.try_for_each_init(Vec::new, |work, (target, columns)| {
            job.check().map(|()| self.write_batch(columns, target, work))
        })
    }

    fn write_batch(&self, columns: &[u32], mut target: MatMut<T>, work: &mut Vec<T>) {
        let (Factor { symbolic, scale, values, woodbury }, count) = (self.factor, columns.len());
        let start = |unknown: usize| count * symbolic.positions[unknown] as usize;
        work.clear();
        work.resize(count * scale.len(), T::default());
        for (column, &j) in columns.iter().enumerate() {
            work[start(j as usize) + column] = T::from(scale[j as usize]);
        }
        solve::many(&symbolic.panels, values, work, count, &|panel| self.is_needed[panel]);
        let solution =
            |unknown: usize| work[start(unknown)..][..count].iter().map(move |&x| x * scale[unknown]);
        for &(place, unknown) in &self.rows {
            let mut row = target.as_mut().row_mut(place);
            row.as_mut().iter_mut().zip(solution(unknown as usize)).for_each(|(entry, x)| *entry = x);
            for (k, &shifted) in woodbury.unknowns.iter().enumerate() {
                let weight = woodbury.weights[(unknown as usize, k)];
                row.as_mut().iter_mut().zip(solution(shifted)).for_each(|(entry, x)| *entry += weight * x);
            }
        }
    }
}
