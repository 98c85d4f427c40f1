//! When a Krylov run stops, and when it starts again.
//!
//! A recurrence goes on falling after rounding has stopped the true residual b − Ax. So when it
//! meets the tolerance the residual is recomputed. If that is too large the method restarts, and it
//! gives up when restarts fail to halve it. That is the rounding floor only if the residual is near the
//! error of computing Ax at all, ε‖(aᵢⱼxⱼ)‖, which no solver can pass.
//!
//! On a singular system, and in GMRES, the recurrence stalls instead. A plateau alone proves nothing,
//! so it is compared with that error too.

use rayon::prelude::*;

use super::cg::Cg;
use super::cocg::Cocg;
use super::gmres::Gmres;
use super::minres::Minres;
use super::singular::{InForce, Projected, Singular};
use super::{
    Breakdown, Extremes, Method, Observer, Recurrence, Settings, Solution, Step, Stop, scrambled,
};
use crate::control::{Job, Result};
use crate::linalg::{Operator, Scalar, vector};

/// Steps without halving the residual before a plateau is first compared with the rounding floor.
const PATIENCE: usize = 8;
/// A plateau within this factor of the floor is due to rounding.
const PLATEAU_MARGIN: f64 = 2.0;
/// So is a breakdown, or a residual that no longer moves at all, within this factor.
const WIDE_MARGIN: f64 = 1e3;
/// A run that gives up within this factor of the floor has reached it.
const FLOOR_MARGIN: f64 = 30.0;
/// A residual above this has solved nothing, wherever the floor is.
const HIGHEST_FLOOR: f64 = 0.1;
/// Restarts in a row that may fail to halve a residual that is above the floor.
const ATTEMPTS: usize = 4;
/// Within this factor of the floor, CG's steps on a singular matrix are projected.
const PROJECTION_MARGIN: f64 = 1e3;
/// So are any method's on a plateau within this factor, which a negligible β can cause.
const PLATEAU_PROJECTION_MARGIN: f64 = 1e6;
/// A residual that changes by less than this share in a step no longer moves.
const FROZEN: f64 = 1e-8;
/// The spectral estimate is renewed whenever the run has grown by this fraction, at a constant cost a step.
const ESTIMATE_GROWTH: usize = 32;

/// [`super::solve`] for a matrix that may be `singular`, with b in its range.
pub fn solve_singular<T: Scalar>(
    a: &dyn Operator<T>,
    preconditioner: &dyn Operator<T>,
    singular: Option<&Singular<T>>,
    b: &[T],
    settings: &Settings,
    job: &Job,
    observer: Option<&mut Observer>,
) -> Result<Solution<T>> {
    // A power of two changes no digit, and keeps squares in range in any units.
    let largest = b
        .par_iter()
        .with_min_len(vector::CHUNK)
        .map(|b| b.re().abs().max(b.im().abs()))
        .reduce(|| f64::MIN_POSITIVE, f64::max);
    let unit = largest.log2().floor().exp2();
    let b = vector::map(b, |b| b / unit);
    let b_norm = vector::norm(&b);
    let history = vec![if b_norm == 0.0 { 0.0 } else { 1.0 }];
    let projection = &InForce::new();
    let projected_a = &Projected {
        inner: a,
        projection,
        project: |q, r| q.residual(r),
    };
    let preconditioner = &Projected {
        inner: preconditioner,
        projection,
        project: |q, x| q.solution(x),
    };
    let mut run = Run {
        a,
        projected_a,
        preconditioner,
        singular,
        projection,
        b,
        b_norm,
        settings,
        job,
        observer,
        history,
        extremes: None,
    };
    if singular.is_some_and(|singular| singular.from_the_start) {
        run.start_projecting()?;
    }
    let (
        Iterate {
            mut x, residual, ..
        },
        stop,
    ) = run.finish()?;
    vector::scale(T::from(unit), &mut x);
    let Run {
        history, extremes, ..
    } = run;
    Ok(Solution {
        x,
        stop,
        iterations: history.len() - 1,
        residual,
        history,
        extremes,
    })
}

struct Run<'a, 'o, T> {
    a: &'a dyn Operator<T>,
    /// The two operators that the recurrence sees.
    projected_a: &'a dyn Operator<T>,
    preconditioner: &'a dyn Operator<T>,
    singular: Option<&'a Singular<'a, T>>,
    projection: &'a InForce<T>,
    b: Vec<T>,
    b_norm: f64,
    settings: &'a Settings,
    job: &'a Job,
    observer: Option<&'a mut Observer<'o>>,
    history: Vec<f64>,
    extremes: Option<Extremes>,
}

/// An approximate solution, with its true residual and the relative norm of that.
struct Iterate<T> {
    x: Vec<T>,
    r: Vec<T>,
    residual: f64,
}

impl<T> Iterate<T> {
    fn or_better(self, other: Self) -> Self {
        if other.residual < self.residual {
            other
        } else {
            self
        }
    }
}

/// Why one unbroken run of the recurrence ended.
#[derive(Clone, Copy, PartialEq)]
enum Pause {
    /// It has done what it can: it met its target, or stalled at the rounding floor.
    Spent,
    Full,
    Stop(Stop),
}

impl<'a, T: Scalar> Run<'a, '_, T> {
    fn finish(&mut self) -> Result<(Iterate<T>, Stop)> {
        let tolerance = self.settings.tolerance;
        let x = vec![T::default(); self.b.len()];
        let mut current = Iterate {
            x,
            r: vector::copy(&self.b),
            residual: self.history[0],
        };
        let (mut target, mut failures) = (tolerance, 0);
        loop {
            if current.residual <= tolerance {
                return Ok((current, Stop::Tolerance));
            } else if self.history.len() > self.settings.max_iterations {
                return Ok((current, Stop::Iterations));
            }
            let (was_projected, extremes) = (self.projection.get().is_some(), self.extremes);
            let (next, pause) = self.pass(&current, target)?;
            match pause {
                _ if next.residual <= tolerance => return Ok((next, Stop::Tolerance)),
                Pause::Full => current = next,
                // The null space may be to blame, and then it is in the Lanczos values too.
                Pause::Spent | Pause::Stop(Stop::Breakdown(_))
                    if self.singular.is_some() && !was_projected =>
                {
                    if pause != Pause::Spent {
                        self.extremes = extremes;
                    }
                    self.start_projecting()?;
                    current = self.checked(current.or_better(next).x);
                    target = (0.5 * tolerance).min(current.residual / 4.0);
                }
                Pause::Stop(stop) => return Ok((next, stop)),
                Pause::Spent if next.residual <= 0.5 * current.residual => {
                    // Far enough to see whether the true residual follows, and no further.
                    target = (0.5 * tolerance).clamp(next.residual / 100.0, next.residual / 4.0);
                    (current, failures) = (next, 0);
                }
                Pause::Spent => {
                    (current, failures) = (current.or_better(next), failures + 1);
                    if current.residual <= HIGHEST_FLOOR.min(FLOOR_MARGIN * self.floor(&current.x))
                    {
                        return Ok((current, Stop::Rounding));
                    } else if failures == ATTEMPTS {
                        return Ok((current, Stop::Breakdown(Breakdown::Stagnation)));
                    }
                    // A short pass makes a small correction, whose own rounding errors are small too.
                    target = current.residual / [4.0, 1e3][failures % 2];
                }
            }
        }
    }

    /// Puts the projection onto the range of A in force.
    fn start_projecting(&self) -> Result<()> {
        if let Some(singular) = self.singular.filter(|_| self.projection.get().is_none()) {
            _ = self.projection.set((singular.projection)()?);
        }
        Ok(())
    }

    /// Whether A is singular, and the steps are not projected yet.
    fn is_exposed(&self) -> bool {
        self.singular.is_some() && self.projection.get().is_none()
    }

    /// Starts to project in the middle of a pass, if the method allows that and the residual is near the floor.
    ///
    /// `floor` is renewed at ever longer intervals, since it follows the size of x.
    fn guard(
        &self,
        start: &Iterate<T>,
        recurrence: &mut dyn Recurrence<T>,
        trend: &Trend<T>,
        floor: &mut f64,
    ) -> Result<()> {
        if !self.is_exposed() || recurrence.residual_mut().is_none() {
            return Ok(());
        }
        if trend.steps.is_power_of_two() && trend.steps.ilog2().is_multiple_of(2) {
            *floor = self.floor(&sum(start, recurrence.correction()));
        }
        if trend.latest <= PROJECTION_MARGIN * *floor {
            self.start_projecting()?;
            if let Some((r, projection)) = recurrence.residual_mut().zip(self.projection.get()) {
                *r = projection.residual(r);
            }
        }
        Ok(())
    }

    fn recurrence(&self, r: Vec<T>) -> Box<dyn Recurrence<T> + 'a> {
        match self.settings.method {
            Method::Cg => Box::new(Cg::new(self.projected_a, self.preconditioner, r)),
            Method::Minres => Box::new(Minres::new(self.projected_a, self.preconditioner, r)),
            Method::Cocg => Box::new(Cocg::new(self.projected_a, self.preconditioner, r)),
            Method::Gmres => Box::new(Gmres::new(self.projected_a, self.preconditioner, r)),
        }
    }

    /// Runs the recurrence from `start` until it pauses.
    fn pass(&mut self, start: &Iterate<T>, target: f64) -> Result<(Iterate<T>, Pause)> {
        let r = self.projection.get().map_or_else(
            || vector::copy(&start.r),
            |projection| projection.residual(&start.r),
        );
        let mut recurrence = self.recurrence(r);
        let recurrence = recurrence.as_mut();
        let (mut trend, mut floor) = (Trend::new(start.residual), 0.0);
        loop {
            self.job.check()?;
            let residual = match recurrence.step() {
                Ok(norm) if norm.is_finite() => norm / self.b_norm,
                failure => {
                    let best = self.iterate(start, trend.best(recurrence));
                    let noise = best.residual <= WIDE_MARGIN * self.floor(&best.x).min(1e-6);
                    let cause = Stop::Breakdown(failure.err().unwrap_or(Breakdown::NotFinite));
                    return Ok((
                        best,
                        if noise {
                            Pause::Spent
                        } else {
                            Pause::Stop(cause)
                        },
                    ));
                }
            };
            trend.record(residual, recurrence);
            let mut end = if residual <= target {
                Some((self.iterate(start, recurrence.correction()), Pause::Spent))
            } else if self.history.len() >= self.settings.max_iterations {
                Some((
                    self.iterate(start, recurrence.correction()),
                    Pause::Stop(Stop::Iterations),
                ))
            } else if recurrence.is_full() {
                Some((self.iterate(start, recurrence.correction()), Pause::Full))
            } else if trend.is_flat() {
                let x = sum(start, trend.best(recurrence));
                let margin = match (self.is_exposed(), trend.is_frozen) {
                    (true, _) => PLATEAU_PROJECTION_MARGIN,
                    (false, true) => WIDE_MARGIN,
                    (false, false) => PLATEAU_MARGIN,
                };
                (trend.lowest <= margin * self.floor(&x)).then(|| (self.checked(x), Pause::Spent))
            } else {
                None
            };
            let is_due = trend
                .steps
                .is_multiple_of(1 + trend.steps / ESTIMATE_GROWTH);
            if end.is_some() || is_due && self.observer.is_some() {
                self.estimate(recurrence);
            }
            if self.report(end.as_ref().map_or(residual, |(end, _)| end.residual)) {
                let here = end.map_or_else(
                    || self.iterate(start, recurrence.correction()),
                    |(end, _)| end,
                );
                end = Some((here, Pause::Stop(Stop::Observer)));
            }
            if let Some(end) = end {
                return Ok(end);
            }
            self.guard(start, recurrence, &trend, &mut floor)?;
        }
    }

    /// Adds a step to the history, and returns whether the observer has seen enough.
    fn report(&mut self, residual: f64) -> bool {
        let step = Step {
            iteration: self.history.len(),
            residual,
            extremes: self.extremes,
        };
        self.history.push(residual);
        self.observer
            .as_mut()
            .is_some_and(|observer| observer(&step).is_break())
    }

    fn estimate(&mut self, recurrence: &dyn Recurrence<T>) {
        let latest = recurrence.lanczos().and_then(|lanczos| lanczos.extremes());
        self.extremes = self
            .extremes
            .into_iter()
            .chain(latest)
            .reduce(Extremes::union);
    }

    fn iterate(&self, start: &Iterate<T>, correction: Vec<T>) -> Iterate<T> {
        self.checked(sum(start, correction))
    }

    fn checked(&self, x: Vec<T>) -> Iterate<T> {
        let x = match self.projection.get() {
            Some(projection) => projection.solution(&x),
            None => x,
        };
        let mut r = self.a.times(&x);
        vector::update(&mut r, &self.b, |ax, b| b - ax);
        Iterate {
            residual: vector::norm(&r) / self.b_norm,
            x,
            r,
        }
    }

    /// The relative residual that rounding alone causes.
    fn floor(&self, x: &[T]) -> f64 {
        f64::EPSILON * (1.0 + vector::norm(&self.a.times(&scrambled(x))) / self.b_norm)
    }
}

fn sum<T: Scalar>(start: &Iterate<T>, mut correction: Vec<T>) -> Vec<T> {
    vector::update(&mut correction, &start.x, |d, x| x + d);
    correction
}

/// How the residual of one pass has moved, with the best correction from before it rose.
struct Trend<T> {
    steps: usize,
    latest: f64,
    lowest: f64,
    is_frozen: bool,
    /// The step at which the residual last halved, and its value there.
    halved: (usize, f64),
    /// Taken only when the residual rises, so that a falling run copies nothing.
    kept: Option<(f64, Vec<T>)>,
}

impl<T> Trend<T> {
    fn new(residual: f64) -> Self {
        Self {
            steps: 0,
            latest: residual,
            lowest: residual,
            is_frozen: false,
            halved: (0, residual),
            kept: None,
        }
    }

    fn record(&mut self, residual: f64, recurrence: &dyn Recurrence<T>) {
        self.steps += 1;
        if residual > self.latest && self.kept.as_ref().is_none_or(|&(kept, _)| residual < kept) {
            self.kept = Some((residual, recurrence.correction()));
        }
        if residual <= 0.5 * self.halved.1 {
            self.halved = (self.steps, residual);
        }
        self.is_frozen = (residual - self.latest).abs() < FROZEN * residual;
        (self.latest, self.lowest) = (residual, self.lowest.min(residual));
    }

    /// True at ever longer intervals along a plateau.
    fn is_flat(&self) -> bool {
        let length = self.steps - self.halved.0;
        length >= PATIENCE && length.is_power_of_two()
    }

    fn best(&self, recurrence: &dyn Recurrence<T>) -> Vec<T>
    where
        T: Clone,
    {
        match &self.kept {
            Some((residual, correction)) if *residual < self.latest => correction.clone(),
            _ => recurrence.correction(),
        }
    }
}
