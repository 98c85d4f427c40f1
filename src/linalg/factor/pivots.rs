//! The dense kernel of every factorisation: A + E = L S Lᵀ on a tall panel, without exchanges.
//!
//! S is diagonal with entries of modulus one, and there is no conjugation. E is diagonal and almost always
//! zero: a pivot that would make L grow is enlarged instead, and [`super::Woodbury`] undoes that afterwards
//! (Stewart, "Modifying pivot elements in Gaussian elimination"). The thresholds assume that A has been
//! scaled to entries of modulus at most one.

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};
use rayon::prelude::*;

use super::{Definiteness, FactorError};
use crate::linalg::{Scalar, dense, vector};

/// A pivot below this is rounding noise.
const NOISE: f64 = 4.0 * f64::EPSILON;
/// The largest |l|² that an exact factor accepts. As many digits are lost.
const MAX_GROWTH: f64 = 1e3;
/// Panels this narrow are eliminated column by column.
const NARROW: usize = 4;

/// What to do about a pivot that cannot be used as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PivotRule {
    /// Fail unless it is positive.
    Positive,
    /// Enlarge it if some |l|² would pass this bound.
    BoundGrowth(f64),
    /// The same for a panel that lacks some of its rows, so that a zero column proves nothing.
    Repair(f64),
}

impl From<Definiteness> for PivotRule {
    fn from(definiteness: Definiteness) -> Self {
        match definiteness {
            Definiteness::Positive => Self::Positive,
            Definiteness::Indefinite => Self::BoundGrowth(MAX_GROWTH),
        }
    }
}

/// S and E for some consecutive columns.
#[derive(Clone, Debug, Default)]
pub struct Pivots<T> {
    pub signs: Vec<T>,
    /// The columns whose pivot was enlarged, and what was added.
    pub shifts: Vec<(usize, T)>,
}

impl<T: Scalar> Pivots<T> {
    /// Overwrites the lower trapezoid of `panel`, whose columns are contiguous, with that of L.
    pub fn eliminate(panel: MatMut<T>, rule: PivotRule) -> Result<Self, FactorError> {
        let mut pivots = Self {
            signs: Vec::with_capacity(panel.ncols()),
            shifts: Vec::new(),
        };
        pivots.extend(panel, rule)?;
        Ok(pivots)
    }

    /// The same, but the rows below the diagonal block are divided by it in bands of `band` rows, in parallel.
    pub(super) fn eliminate_in_bands(
        mut panel: MatMut<T>,
        band: usize,
        rule: PivotRule,
    ) -> Result<Self, FactorError> {
        if band >= panel.nrows() {
            return Self::eliminate(panel, rule);
        }
        // A pivot that must be enlarged shows only in the rows below, and then the whole panel starts again.
        let original = (rule != PivotRule::Positive).then(|| panel.to_owned());
        let width = panel.ncols();
        let (mut diagonal, below) = panel.rb_mut().split_at_row_mut(width);
        let outcome = Self::eliminate(diagonal.rb_mut(), rule).map(|pivots| {
            let growth = below.par_row_chunks_mut(band).map(|mut rows| {
                dense::solve_lower(diagonal.rb(), rows.rb_mut().transpose_mut());
                match rule {
                    PivotRule::Positive => 0.0,
                    _ => pivots.divide_by_signs(rows),
                }
            });
            (growth.reduce(|| 0.0, f64::max), pivots)
        });
        match (outcome, original) {
            (Ok((growth, pivots)), _) if pivots.shifts.is_empty() && growth <= MAX_GROWTH => {
                Ok(pivots)
            }
            (_, Some(original)) => {
                panel.copy_from(original);
                Self::eliminate(panel, rule)
            }
            (outcome, None) => outcome.map(|(_, pivots)| pivots),
        }
    }

    /// Overwrites M with M S⁻¹, and returns its largest |l|².
    fn divide_by_signs(&self, rows: MatMut<T>) -> f64 {
        let mut growth: f64 = 0.0;
        for (column, sign) in rows.col_iter_mut().zip(&self.signs) {
            let column = column
                .try_as_col_major_mut()
                .expect("columns are contiguous")
                .as_slice_mut();
            vector::scale(sign.conjugate(), column);
            growth = column
                .iter()
                .map(|entry| entry.modulus_squared())
                .fold(growth, f64::max);
        }
        growth
    }

    fn extend(&mut self, mut panel: MatMut<T>, rule: PivotRule) -> Result<(), FactorError> {
        let width = panel.ncols();
        if width <= NARROW {
            return self.extend_by_columns(panel, rule);
        }
        let (half, first) = ((width / 2).next_multiple_of(NARROW), self.signs.len());
        self.extend(panel.rb_mut().subcols_mut(0, half), rule)?;
        let (_, _, done, mut rest) = panel.split_at_mut(half, half);
        let signed = dense::scaled_columns(done.rb().subrows(0, width - half), |j| {
            self.signs[first + j]
        });
        dense::add_product(rest.rb_mut(), T::from(-1.0), done.rb(), signed.transpose());
        self.extend(rest, rule)
    }

    fn extend_by_columns(&mut self, panel: MatMut<T>, rule: PivotRule) -> Result<(), FactorError> {
        let mut columns: Vec<&mut [T]> = panel
            .col_iter_mut()
            .map(|column| {
                column
                    .try_as_col_major_mut()
                    .expect("columns are contiguous")
                    .as_slice_mut()
            })
            .collect();
        for j in 0..columns.len() {
            let (done, rest) = columns.split_at_mut(j + 1);
            let column = &mut done[j][j..];
            let pivot = self.choose(column, rule)?;
            let (root, sign) = (pivot.modulus().sqrt(), pivot / pivot.modulus());
            vector::scale(sign.conjugate() / root, column);
            column[0] = T::from(root);
            self.signs.push(sign);
            for (k, later) in (1..).zip(rest) {
                vector::axpy(-sign * column[k], &column[k..], &mut later[j + k..]);
            }
        }
        Ok(())
    }

    /// The pivot to use for `column`, which starts at the diagonal.
    fn choose(&mut self, column: &[T], rule: PivotRule) -> Result<T, FactorError> {
        let pivot = column[0];
        match rule {
            PivotRule::Positive if pivot.re() > NOISE => Ok(pivot),
            PivotRule::Positive if pivot.re() > -f64::EPSILON.sqrt() => Err(FactorError::Singular),
            PivotRule::Positive => Err(FactorError::NotPositiveDefinite),
            PivotRule::BoundGrowth(bound) | PivotRule::Repair(bound) => {
                let below = column[1..]
                    .iter()
                    .map(|a| a.modulus_squared())
                    .fold(0.0, f64::max);
                let is_zero = pivot.modulus().max(below.sqrt()) <= NOISE;
                if !pivot.modulus().is_finite() || is_zero && rule != PivotRule::Repair(bound) {
                    return Err(FactorError::Singular);
                }
                if !is_zero && below <= bound * pivot.modulus() {
                    return Ok(pivot);
                }
                let size = if is_zero {
                    1.0
                } else {
                    below.sqrt().max(below)
                };
                let shift = T::from(size.copysign(pivot.re()));
                self.shifts.push((self.signs.len(), shift));
                Ok(pivot + shift)
            }
        }
    }
}
