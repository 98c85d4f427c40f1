//! The largest eigenvalue of AB, by the Lanczos recurrence in the inner product of B.
//!
//! The top of a preconditioned spectrum is often a dense cluster, in which no residual becomes small
//! while the value still converges like 1/k² (Kuczyński and Woźniakowski, "Estimating the largest
//! eigenvalue by the power and Lanczos algorithms with a random start"). So the test is that doubling
//! the steps no longer moves the value. Lost orthogonality only repeats Ritz values, and is not repaired.

use super::{Pencil, TOLERANCE, positive, project, vector};
use crate::control::{Job, Result};

const MIN_STEPS: usize = 12;
const MAX_STEPS: usize = 8_000;
/// Where rounding in AB itself passes the tolerance, the value only drifts after so many steps.
const MAX_NOISY_STEPS: usize = 300;
/// A coupling this far below the diagonal means that the Krylov space is invariant.
const INVARIANT: f64 = 1e-10;

/// The largest Ritz value, with the tridiagonal matrix that it comes from.
pub struct Top {
    pub value: f64,
    pub converged: bool,
    /// Each row's diagonal entry, and its coupling to the row before.
    rows: Vec<(f64, f64)>,
}

/// A few steps, in which an indefinite B shows. LOBPCG can take very long to notice one.
pub fn probe(pencil: &Pencil, start: &[f64], job: &Job) -> Result<()> {
    let mut recurrence = Recurrence::new(pencil, start)?;
    for _ in 0..MIN_STEPS {
        job.check()?;
        if INVARIANT * recurrence.advance(pencil)? >= recurrence.coupling {
            break;
        }
    }
    Ok(())
}

impl Top {
    pub fn find(pencil: &Pencil, start: &[f64], job: &Job) -> Result<Self> {
        let mut recurrence = Recurrence::new(pencil, start)?;
        let most_steps = if recurrence.noise(pencil) > TOLERANCE { MAX_NOISY_STEPS } else { MAX_STEPS };
        let (mut rows, mut next_test) = (Vec::new(), MIN_STEPS);
        loop {
            job.step("finding the largest eigenvalue", rows.len() as f64 / (rows.len() + 100) as f64)?;
            let coupling = recurrence.coupling;
            let diagonal = recurrence.advance(pencil)?;
            rows.push((diagonal, coupling));
            let invariant = recurrence.coupling <= INVARIANT * diagonal;
            if invariant || rows.len() == next_test {
                next_test += rows.len() / 8;
                let value = largest(&rows);
                let converged = invariant || value - largest(&rows[..rows.len() / 2]) <= TOLERANCE * value;
                if converged || rows.len() >= most_steps {
                    return Ok(Self { value, converged, rows });
                }
            }
        }
    }

    /// The Ritz vector, by running the recurrence again.
    pub fn vector(&self, pencil: &Pencil, start: &[f64], job: &Job) -> Result<Vec<f64>> {
        let mut recurrence = Recurrence::new(pencil, start)?;
        let mut sum = vec![0.0; start.len()];
        for (k, weight) in self.coefficients().into_iter().enumerate() {
            job.step("finding the mode", k as f64 / self.rows.len() as f64)?;
            vector::axpy(weight, &recurrence.r, &mut sum);
            recurrence.advance(pencil)?;
        }
        Ok(sum)
    }

    /// The top eigenvector of the tridiagonal matrix, by inverse iteration from just above its value.
    fn coefficients(&self) -> Vec<f64> {
        let pivots: Vec<f64> = pivots(&self.rows, self.value * (1.0 + 1e-10)).collect();
        let mut y = vec![1.0; pivots.len()];
        for _ in 0..2 {
            for k in 1..y.len() {
                y[k] += self.rows[k].1 * y[k - 1] / pivots[k - 1];
            }
            let mut carry = 0.0;
            for k in (0..y.len()).rev() {
                y[k] = (y[k] + carry) / pivots[k];
                carry = self.rows[k].1 * y[k];
            }
            vector::scale(1.0 / vector::norm(&y), &mut y);
        }
        y
    }
}

/// The current unit vector r, with Br and the vector before it.
struct Recurrence {
    r: Vec<f64>,
    br: Vec<f64>,
    previous: Vec<f64>,
    coupling: f64,
}

impl Recurrence {
    fn new(pencil: &Pencil, start: &[f64]) -> Result<Self> {
        let (mut r, mut br) = (start.to_vec(), pencil.b.times(start));
        let length = positive(vector::dot(&r, &br))?.sqrt();
        vector::scale(1.0 / length, &mut r);
        vector::scale(1.0 / length, &mut br);
        Ok(Self { previous: vec![0.0; r.len()], r, br, coupling: 0.0 })
    }

    /// The relative rounding error of ABr, which shows in ABr − AB(3r)/3.
    fn noise(&self, pencil: &Pencil) -> f64 {
        let tripled: Vec<f64> = self.r.iter().map(|r| 3.0 * r).collect();
        let (image, mut error) = (pencil.a.times(&self.br), pencil.a.times(&pencil.b.times(&tripled)));
        vector::update(&mut error, &image, |tripled, image| tripled / 3.0 - image);
        let square = |x: &[f64]| vector::dot(x, &pencil.b.times(x));
        (square(&error) / square(&image)).abs().sqrt()
    }

    /// Moves to the next vector, and returns the diagonal entry of the one that it leaves.
    fn advance(&mut self, pencil: &Pencil) -> Result<f64> {
        let mut next = pencil.a.times(&self.br);
        vector::axpy(-self.coupling, &self.previous, &mut next);
        let diagonal = vector::dot(&self.br, &next);
        vector::axpy(-diagonal, &self.r, &mut next);
        self.previous = std::mem::replace(&mut self.r, project(pencil.projector, next));
        pencil.b.apply(&self.r, &mut self.br);
        let square = vector::dot(&self.r, &self.br);
        positive(square + (TOLERANCE * diagonal).powi(2) + f64::MIN_POSITIVE)?;
        self.coupling = square.max(0.0).sqrt();
        if self.coupling > 0.0 {
            vector::scale(1.0 / self.coupling, &mut self.r);
            vector::scale(1.0 / self.coupling, &mut self.br);
        }
        Ok(diagonal)
    }
}

/// The pivots of `shift` minus the tridiagonal matrix. All are positive if `shift` is above its spectrum.
fn pivots(rows: &[(f64, f64)], shift: f64) -> impl Iterator<Item = f64> {
    rows.iter().scan(1.0, move |pivot, &(diagonal, coupling)| {
        *pivot = shift - diagonal - coupling * (coupling / *pivot);
        Some(*pivot)
    })
}

/// The largest eigenvalue of the tridiagonal matrix, by bisection.
fn largest(rows: &[(f64, f64)]) -> f64 {
    let mut low = 0.0;
    let mut high = 3.0 * rows.iter().map(|&(diagonal, coupling)| diagonal.max(coupling)).fold(0.0, f64::max);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        if pivots(rows, middle).all(|pivot| pivot > 0.0) { high = middle } else { low = middle }
    }
    high
}
