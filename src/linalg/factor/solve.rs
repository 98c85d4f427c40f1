//! Substitution with the panels of L S Lᵀ: plain loops for one column, matrix products for many.

use faer::reborrow::ReborrowMut;

use super::numeric::Values;
use super::symbolic::Panel;
use crate::linalg::{Scalar, dense, lanes, vector};

/// A panel this narrow gains nothing from matrix products, for which its rows would have to be gathered first.
const NARROW: usize = 12;
/// The interleaved columns that a narrow panel solves together, which fill the processor's vector registers.
const LANES: usize = 32;

/// x = (L S Lᵀ)⁻¹ x for one column, in the order of elimination.
#[inline(always)]
pub(super) fn one<T: Scalar>(panels: &[Panel], values: &Values<T>, x: &mut [T]) {
    let mut local = Vec::new();
    for (panel, pivots) in panels.iter().zip(&values.pivots) {
        gather(&panel.rows, 1, x, &mut local);
        for (j, column) in values.entries(panel).chunks(panel.rows.len()).enumerate() {
            let solved = local[j] / column[j].re();
            local[j] = solved * pivots.signs[j].conjugate();
            local[j + 1..]
                .iter_mut()
                .zip(&column[j + 1..])
                .for_each(|(x, &l)| *x -= solved * l);
        }
        for (&row, &value) in panel.rows.iter().zip(&local) {
            x[row as usize] = value;
        }
    }
    for panel in panels.iter().rev() {
        gather(&panel.rows, 1, x, &mut local);
        for (j, column) in values
            .entries(panel)
            .chunks(panel.rows.len())
            .enumerate()
            .rev()
        {
            let known = vector::serial_sum(&column[j + 1..], &local[j + 1..], |l, x| l * x);
            local[j] = (local[j] - known) / column[j].re();
        }
        x[panel.columns.clone()].copy_from_slice(&local[..panel.width()]);
    }
}

/// x = (L S)⁻¹ x for `count` interleaved columns: `x` holds all their values at one unknown, then at the next.
///
/// It solves the panels that are `needed`, by their index, and skips those where all columns are still zero.
pub(super) fn forward<T: Scalar>(
    panels: &[Panel],
    values: &Values<T>,
    x: &mut [T],
    count: usize,
    needed: &dyn Fn(usize) -> bool,
) {
    let mut local = Vec::new();
    for (panel, pivots) in (0..panels.len())
        .filter(|&index| needed(index))
        .map(|index| (&panels[index], &values.pivots[index]))
    {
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
        for (solved, sign) in own.chunks_mut(count).zip(&pivots.signs) {
            vector::scale(sign.conjugate(), solved);
        }
    }
}

/// x = L⁻ᵀ x for `count` interleaved columns, in the panels that are `needed`.
pub(super) fn backward<T: Scalar>(
    panels: &[Panel],
    values: &Values<T>,
    x: &mut [T],
    count: usize,
    needed: &dyn Fn(usize) -> bool,
) {
    let mut local = Vec::new();
    for panel in (0..panels.len())
        .rev()
        .filter(|&index| needed(index))
        .map(|index| &panels[index])
    {
        if panel.width() <= NARROW && count >= LANES / 4 {
            lanes::vectorised(
                #[inline(always)]
                || backward_narrow(panel, values.entries(panel), x, count),
            );
            continue;
        }
        gather(panel.below(), count, x, &mut local);
        let (diagonal, below) = values.matrix(panel).split_at_row(panel.width());
        let mut own = dense::columns_mut(
            &mut x[count * panel.columns.start..count * panel.columns.end],
            count,
        );
        dense::add_product(
            own.rb_mut(),
            T::from(-1.0),
            dense::columns(&local, count),
            below,
        );
        dense::solve_lower_transposed(diagonal, own.transpose_mut());
    }
}

/// The backward step of one panel, in place.
#[inline(always)]
fn backward_narrow<T: Scalar>(panel: &Panel, entries: &[T], x: &mut [T], count: usize) {
    let mut first = 0;
    while first < count {
        first += match count - first {
            LANES.. if !T::COMPLEX => {
                backward_lanes::<T, LANES>(panel, entries, &mut x[first..], count)
            }
            16.. => backward_lanes::<T, 16>(panel, entries, &mut x[first..], count),
            4.. => backward_lanes::<T, 4>(panel, entries, &mut x[first..], count),
            _ => backward_lanes::<T, 1>(panel, entries, &mut x[first..], count),
        };
    }
}

/// Solves for the first N of `count` interleaved columns, and returns N.
#[inline(always)]
fn backward_lanes<T: Scalar, const N: usize>(
    panel: &Panel,
    entries: &[T],
    x: &mut [T],
    count: usize,
) -> usize {
    for (j, column) in entries.chunks(panel.rows.len()).enumerate().rev() {
        let mut sums = [T::default(); N];
        for (&row, &l) in panel.rows[j + 1..].iter().zip(&column[j + 1..]) {
            let known = &x[count * row as usize..][..N];
            for lane in 0..N {
                sums[lane] += l * known[lane];
            }
        }
        let (own, reciprocal) = (
            &mut x[count * (panel.columns.start + j)..][..N],
            column[j].re().recip(),
        );
        for lane in 0..N {
            own[lane] = (own[lane] - sums[lane]) * reciprocal;
        }
    }
    N
}

fn gather<T: Scalar>(rows: &[u32], count: usize, x: &[T], local: &mut Vec<T>) {
    local.clear();
    if count == 1 {
        local.extend(rows.iter().map(|&row| x[row as usize]));
    } else {
        rows.iter()
            .for_each(|&row| local.extend_from_slice(&x[count * row as usize..][..count]));
    }
}
