//! One run: a Krylov method with its preconditioner, from x = 0.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::preconditioner::Prepared;
use super::{Energy, Equations, Linear, RunReport, Stage, StopReason, Study, Vector, key};
use crate::control::{Job, Result, text};
use crate::experiment::{Experiment, Krylov, Run};
use crate::linalg::krylov::{
    self, Breakdown, Method, Observer, Projection, Settings, Singular, Solution, Stop,
};
use crate::linalg::{Operator, Scalar, vector};
use crate::solvers::{LinearProblem, Target};

/// The outcome of a run.
pub struct Solved {
    pub x: Vector,
    /// x without a gradient part that was solved apart. It has the same curl, which rounding hides in the sum.
    pub without_gradient: Option<Vector>,
    /// Without its name and its converged spectrum, which the solve does not depend on.
    pub report: RunReport,
    pub warnings: Vec<String>,
}

impl Stage for Solved {
    fn memory_bytes(&self) -> usize {
        self.x.memory_bytes() + size_of_val(&*self.report.history)
    }
}

impl Solved {
    /// Times a Krylov method, which `iterate` runs, and shows `watch` the run's report after each step.
    pub(super) fn watched(
        run: &Run,
        method: Method,
        prepared: &Prepared,
        job: &Job,
        watch: &mut dyn FnMut(&RunReport),
        iterate: &dyn Fn(&mut Observer) -> Result<Outcome>,
    ) -> Result<Self> {
        let mut report = RunReport {
            krylov: Some(method),
            cycle: prepared.built.cycle.clone(),
            details: prepared.built.details.clone(),
            history: vec![1.0],
            memory_bytes: prepared.memory_bytes(),
            stored_entries: prepared.built.operator.complex().stored_entries(),
            setup_seconds: prepared.seconds,
            ..RunReport::new(run)
        };
        let (phase, start) = (format!("solving with {}", run.label()), Instant::now());
        let outcome = iterate(&mut |step| {
            report.record(step, start.elapsed().as_secs_f64());
            let by_steps = step.iteration as f64 / run.max_iterations as f64;
            job.progress(
                &phase,
                by_steps.max(step.residual.ln() / run.tolerance.ln()),
            );
            watch(&report);
            ControlFlow::Continue(())
        })?;
        report.solve_seconds = start.elapsed().as_secs_f64();
        let mut warnings = prepared.built.warnings.clone();
        warnings.extend(outcome.explanation(run));
        outcome.complete(&mut report);
        Ok(Self {
            x: outcome.x,
            without_gradient: outcome.without_gradient,
            report,
            warnings,
        })
    }
}

impl Study {
    pub fn solve(&self, experiment: &Experiment, run: &Run, job: &Job) -> Result<Arc<Solved>> {
        self.solve_watched(experiment, run, job, &mut |_| {})
    }

    /// Solves, and shows `watch` the run's report after each step.
    pub(super) fn solve_watched(
        &self,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
        watch: &mut dyn FnMut(&RunReport),
    ) -> Result<Arc<Solved>> {
        self.stage(key::solve(experiment, run), job, || {
            if let Some(imported) = self.without_cells(experiment, job)? {
                return self.solve_without_cells(experiment, &imported, run, job, watch);
            }
            let system = self.system(experiment, job)?;
            let prepared = self.preconditioner(experiment, run, job)?;
            let method = method(&self.problem(experiment, job)?, run);
            let iterate = |observer: &mut Observer| self.iterate(experiment, run, job, observer);
            let mut solved = Solved::watched(run, method, &prepared, job, watch, &iterate)?;
            solved.report.energy = self
                .energy_with_wall(experiment, &solved.x, job)?
                .or(solved.report.energy);
            solved.report.setup_seconds += system.null_space.seconds;
            solved.warnings.extend(super::dg::weakness(&system, run));
            Ok(solved)
        })
    }

    /// Runs the Krylov method. It repeats exactly, so an observer that stops it gets the x of that step.
    pub(super) fn iterate(
        &self,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
        observer: &mut Observer,
    ) -> Result<Outcome> {
        let system = self.system(experiment, job)?;
        let operator = &self.preconditioner(experiment, run, job)?.built.operator;
        let problem = self.problem(experiment, job)?;
        let settings = Settings {
            method: method(&problem, run),
            tolerance: run.tolerance,
            max_iterations: run.max_iterations,
        };
        let solver = Solver {
            study: self,
            experiment,
            run,
            settings,
            job,
        };
        match &system.equations {
            Equations::Real(linear) => solver.solve(
                linear,
                &*problem.product.real()?,
                &*operator.real()?,
                observer,
            ),
            Equations::Complex(linear) => solver.solve(
                linear,
                &*problem.product.complex(),
                &*operator.complex(),
                observer,
            ),
        }
    }
}

/// The method that was asked for, or else the one that suits the preconditioner.
pub(super) fn method(problem: &LinearProblem, run: &Run) -> Method {
    match run.krylov {
        Krylov::Auto => run.preconditioner.family().method(problem),
        Krylov::Cg => Method::Cg,
        Krylov::Minres => Method::Minres,
        Krylov::Gmres => Method::Gmres,
        Krylov::Cocg => Method::Cocg,
    }
}

/// A Krylov method's result, whatever the scalar.
pub(super) struct Outcome {
    pub x: Vector,
    pub without_gradient: Option<Vector>,
    energy: Energy,
    /// Its own x is empty.
    solution: Solution<f64>,
}

/// A run that is ready to start, on real or on complex equations.
struct Solver<'a> {
    study: &'a Study,
    experiment: &'a Experiment,
    run: &'a Run,
    settings: Settings,
    job: &'a Job,
}

impl Solver<'_> {
    fn solve<T: Scalar>(
        &self,
        linear: &Linear<T>,
        a: &dyn Operator<T>,
        preconditioner: &dyn Operator<T>,
        observer: &mut Observer,
    ) -> Result<Outcome> {
        let Self {
            study,
            experiment,
            run,
            job,
            ..
        } = *self;
        let system = study.system(experiment, job)?;
        let (null_space, is_safeguarded) = (&system.null_space, run.is_safeguarded());
        let projection = || -> Result<Arc<dyn Projection<T>>> {
            Ok(
                match null_space
                    .projector()
                    .filter(|_| null_space.negligible.is_empty())
                {
                    Some(orthogonal) => orthogonal,
                    None => study.gradient_part(experiment, job)?,
                },
            )
        };
        let from_the_start =
            null_space.is_coupled || run.preconditioner.family().target == Target::Matrix;
        let singular = Some(Singular {
            projection: &projection,
            from_the_start,
        });
        let singular = singular.filter(|_| is_safeguarded && null_space.dimension() > 0);
        let b = linear
            .unprojected
            .as_ref()
            .filter(|_| !is_safeguarded)
            .unwrap_or(&linear.b);
        let split = linear.split.as_ref().filter(|_| is_safeguarded);
        let load = split.map_or(b, |(rest, _)| rest);

        let Solution {
            mut x,
            mut stop,
            iterations,
            residual,
            history,
            extremes,
        } = krylov::solve_singular(
            a,
            preconditioner,
            singular.as_ref(),
            load,
            &self.settings,
            job,
            Some(observer),
        )?;
        // Unprotected, x grows along the null space until its rounding errors match what cannot be solved for.
        if stop == Stop::Rounding && !is_safeguarded && system.incompatibility.is_some() {
            stop = Stop::Breakdown(Breakdown::Singular);
        }
        let mut without_gradient = None;
        if let Some((_, gradient)) = split {
            x = projection()?.solution(&x);
            without_gradient = Some(Vector::new(&x));
            vector::axpy(T::from(1.0), gradient, &mut x);
        }
        let solution = Solution {
            x,
            stop,
            iterations,
            residual,
            history,
            extremes,
        };
        Ok(Outcome {
            without_gradient,
            ..Outcome::new(solution, b)
        })
    }
}

impl Outcome {
    /// Of a system with the load `b`.
    pub(super) fn new<T: Scalar>(solution: Solution<T>, b: &[T]) -> Self {
        let Solution {
            x,
            stop,
            iterations,
            residual,
            history,
            extremes,
        } = solution;
        Self {
            energy: Energy::new(vector::bilinear(b, &x)),
            x: Vector::new(&x),
            without_gradient: None,
            solution: Solution {
                x: Vec::new(),
                stop,
                iterations,
                residual,
                history,
                extremes,
            },
        }
    }

    fn complete(&self, report: &mut RunReport) {
        let Solution {
            stop,
            iterations,
            residual,
            ref history,
            extremes,
            ..
        } = self.solution;
        report.stop = Some(match stop {
            Stop::Tolerance => StopReason::Tolerance,
            Stop::Rounding => StopReason::Rounding,
            Stop::Iterations | Stop::Observer => StopReason::Iterations,
            Stop::Breakdown(_) => StopReason::Breakdown,
        });
        report.converged = stop == Stop::Tolerance;
        (report.iterations, report.history) = (iterations, history.clone());
        (report.residual, report.energy) = (Some(residual), Some(self.energy));
        report.estimate(extremes);
    }

    /// Why the run ended short of its tolerance, if it did.
    fn explanation(&self, run: &Run) -> Option<String> {
        let Solution {
            stop,
            iterations,
            residual,
            ..
        } = self.solution;
        let (residual, tolerance) = (text::number(residual), text::number(run.tolerance));
        match stop {
            Stop::Tolerance | Stop::Observer => None,
            Stop::Rounding => Some(format!(
                "the residual stops at {residual}, the rounding floor of double precision on this system, \
                 and cannot reach the tolerance {tolerance}"
            )),
            Stop::Iterations => Some(format!(
                "not converged: at the limit of {} iterations the residual is {residual}, above the \
                 tolerance {tolerance}",
                text::count(iterations)
            )),
            Stop::Breakdown(cause) => Some(format!(
                "breakdown at step {}, with the residual at {residual}: {cause}",
                iterations + 1
            )),
        }
    }
}
