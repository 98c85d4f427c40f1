//! Substitution with the panels of L S Lᵀ: plain loops for one column, matrix products for many.

use faer::reborrow::ReborrowMut;

use super::numeric::Values;
use super::symbolic::Panel;
use crate::linalg::{Scalar, dense, vector};

/// x = (L S Lᵀ)⁻¹ x for one column, in the order of elimination.
pub(super) fn one<T: Scalar>(panels: &[Panel], values: &[Values<T>], x: &mut [T]) {
    let mut local = Vec::new();
    for (panel, values) in panels.iter().zip(values) {
        gather(&panel.rows, 1, x, &mut local);
        for (j, column) in values.entries.chunks(panel.rows.len()).enumerate() {
            let solved = local[j] / column[j].re();
            local[j] = solved * values.pivots.signs[j].conjugate();
            local[j + 1..].iter_mut().zip(&column[j + 1..]).for_each(|(x, &l)| *x -= solved * l);
        }
        for (&row, &value) in panel.rows.iter().zip(&local) {
            x[row as usize] = value;
        }
    }
    for (panel, values) in panels.iter().zip(values).rev() {
        gather(&panel.rows, 1, x, &mut local);
        for (j, column) in values.entries.chunks(panel.rows.len()).enumerate().rev() {
            let known = vector::serial_sum(&column[j + 1..], &local[j + 1..], |l, x| l * x);
            local[j] = (local[j] - known) / column[j].re();
        }
        x[panel.columns.clone()].copy_from_slice(&local[..panel.width()]);
    }
}

/// The same for `count` interleaved columns: `x` holds all their values at one unknown, then at the next.
///
/// The forward sweep skips panels where all columns are still zero, which halves the cost of unit vectors.
/// The backward sweep solves only the panels that are `needed`, by their index.
pub(super) fn many<T: Scalar>(
    panels: &[Panel],
    values: &[Values<T>],
    x: &mut [T],
    count: usize,
    needed: &dyn Fn(usize) -> bool,
) {
    let mut local = Vec::new();
    for (panel, values) in panels.iter().zip(values) {
        let (own, later) = x[count * panel.columns.start..].split_at_mut(count * panel.width());
        if own.iter().all(|&value| value == T::default()) {
            continue;
        }
        let (diagonal, below) = values.matrix(panel).split_at_row(panel.width());
        dense::solve_lower(diagonal, dense::columns_mut(own, count).transpose_mut());
        local.resize(count * panel.below().len(), T::default());
        dense::set_product(
            dense::columns_mut(&mut local, count),
            dense::columns(own, count),
            below.transpose(),
        );
        for (&row, update) in panel.below().iter().zip(local.chunks(count)) {
            let target = &mut later[count * (row as usize - panel.columns.end)..][..count];
            vector::axpy(T::from(-1.0), update, target);
        }
        for (solved, sign) in own.chunks_mut(count).zip(&values.pivots.signs) {
            vector::scale(sign.conjugate(), solved);
        }
    }
    for (panel, values) in
        (0..panels.len()).rev().filter(|&index| needed(index)).map(|index| (&panels[index], &values[index]))
    {
        gather(panel.below(), count, x, &mut local);
        let (diagonal, below) = values.matrix(panel).split_at_row(panel.width());
        let mut own =
            dense::columns_mut(&mut x[count * panel.columns.start..count * panel.columns.end], count);
        dense::add_product(own.rb_mut(), T::from(-1.0), dense::columns(&local, count), below);
        dense::solve_lower_transposed(diagonal, own.transpose_mut());
    }
}

fn gather<T: Scalar>(rows: &[u32], count: usize, x: &[T], local: &mut Vec<T>) {
    local.clear();
    if count == 1 {
        local.extend(rows.iter().map(|&row| x[row as usize]));
    } else {
        rows.iter().for_each(|&row| local.extend_from_slice(&x[count * row as usize..][..count]));
    }
}
