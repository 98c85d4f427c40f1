//! The converged ends of the spectrum of BA, its outliers and its modes.
//!
//! For negative or complex β they are those of the positive definite counterpart. Where A is singular,
//! its null space is left out.

mod density;

use std::sync::Arc;

use super::compute::Draft;
use super::{Field, RunReport, Stage, Study, Vector, key};
use crate::control::{Error, Job, Result, text};
use crate::diagnosis::{self, Layout, Measured};
use crate::experiment::{Experiment, Run};
use crate::linalg::eigen::{self, Extremes, Pencil};
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::vector;

/// More eigenvalues than were asked for are found, to get past n* and the loops, up to this many.
const AFFORDABLE_COUNT: usize = 48;
/// The number of those eigenvalues times the unknowns is at most this.
const AFFORDABLE_ENTRIES: usize = 250_000;
/// Up to this many unknowns, in 2D and in 3D, A is factored for the spectrum of a diagonal preconditioner.
const AFFORDABLE_FACTOR: [usize; 2] = [1_000_000, 50_000];
/// Beyond this κ, rounding in A itself can move the lowest eigenvalue by more than the tolerance.
const TRUSTED_CONDITION: f64 = 1e10;

/// An eigenvector of BA, scaled so that its longest vector has length 1.
pub struct Mode {
    pub field: Field,
    pub value: f64,
    /// Its place from the bottom of the spectrum, or nothing for the largest.
    pub index: Option<usize>,
    pub is_outlier: bool,
    pub converged: bool,
    /// Whether it is a mode of the positive definite counterpart.
    pub of_counterpart: bool,
}

impl Stage for Extremes {
    fn memory_bytes(&self) -> usize {
        self.lowest
            .vectors
            .iter()
            .map(|vector| size_of_val(&**vector))
            .sum()
    }
}

impl Study {
    /// The lowest eigenpairs of the run's BA, at least one, and its largest eigenvalue.
    pub fn spectrum(&self, experiment: &Experiment, run: &Run, job: &Job) -> Result<Arc<Extremes>> {
        let for_layout = || {
            Ok(sought(
                run,
                &*self.layout(experiment, job)?,
                self.space(experiment, job)?.size(),
            ))
        };
        let count = self
            .if_cells(experiment, job, for_layout)?
            .unwrap_or(run.eigenvalues.max(1));
        self.stage(
            (
                key::preconditioner(experiment, run),
                count,
                experiment.problem.seed,
            ),
            job,
            || {
                self.with_pencil(experiment, run, job, |pencil| {
                    let seed = experiment.problem.seed;
                    if self
                        .counterpart_preconditioner(experiment, run, job)?
                        .built
                        .is_singular
                        && let Some(singular) = eigen::singular_extremes(pencil, count, seed, job)?
                    {
                        return Ok(singular);
                    }
                    match self.inverse_for_spectrum(experiment, run, job)? {
                        Some(inverse) => {
                            eigen::inverted_extremes(pencil, &inverse, count, seed, job)
                        }
                        None => eigen::extremes(pencil, count, seed, job),
                    }
                })
            },
        )
    }

    /// A⁻¹, if the run's B is diagonal, and A is definite and cheap to factor.
    fn inverse_for_spectrum(
        &self,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
    ) -> Result<Option<Factor<f64>>> {
        let Some(mesh) = self.if_cells(experiment, job, || self.mesh(experiment, job))? else {
            return Ok(None);
        };
        let a = &self.counterpart(experiment, job)?.a;
        if !self
            .counterpart_preconditioner(experiment, run, job)?
            .built
            .is_diagonal
            || a.rows() > AFFORDABLE_FACTOR[mesh.dimension() - 2]
            || self.null_space(experiment, job)?.dimension() > 0
        {
            return Ok(None);
        }
        let inverse = Factor::new(a, Definiteness::Positive, job).ok();
        job.check().map(|()| inverse)
    }

    /// The mode of eigenvalue number `index` from 0. Past those that the run lists comes the largest.
    pub fn mode(
        &self,
        experiment: &Experiment,
        run: &Run,
        index: usize,
        job: &Job,
    ) -> Result<Mode> {
        let spectrum = self.spectrum(experiment, run, job)?;
        let Extremes {
            lowest,
            largest,
            converged,
        } = &*spectrum;
        let index =
            Some(index).filter(|&index| index < run.eigenvalues.clamp(1, lowest.values.len()));
        let (value, mut mode) = match index {
            Some(index) => (lowest.values[index], lowest.vectors[index].clone()),
            None => {
                let is_singular = lowest.values[0] == 0.0;
                let find = |pencil: &Pencil| {
                    eigen::highest_mode(pencil, is_singular, experiment.problem.seed, job)
                };
                (*largest, self.with_pencil(experiment, run, job, find)?)
            }
        };
        let space = self.space(experiment, job)?;
        // Samples are in single precision, which the mode must first be brought within.
        vector::scale(1.0 / vector::norm(&mode), &mut mode);
        let lengths = space
            .samples(&mode, false, None)
            .re
            .into_iter()
            .map(|v| vector::norm(&v.map(f64::from)));
        vector::scale(1.0 / lengths.fold(f64::MIN_POSITIVE, f64::max), &mut mode);
        Ok(Mode {
            field: Field::new(space, Vector::Real(mode)),
            value,
            index,
            is_outlier: index
                .zip(outliers(&spectrum))
                .is_some_and(|(index, outliers)| index < outliers),
            converged: *converged,
            of_counterpart: self.layout(experiment, job)?.of_counterpart,
        })
    }

    fn with_pencil<T>(
        &self,
        experiment: &Experiment,
        run: &Run,
        job: &Job,
        work: impl FnOnce(&Pencil) -> Result<T>,
    ) -> Result<T> {
        let counterpart = self.counterpart(experiment, job)?;
        let prepared = self.counterpart_preconditioner(experiment, run, job)?;
        let b = prepared.built.operator.real()?;
        if b.size() == 0 {
            return Err(Error::numerical("there are no unknowns"));
        }
        let null_space = self.if_cells(experiment, job, || self.null_space(experiment, job))?;
        let projector = null_space
            .and_then(|null_space| null_space.projector())
            .filter(|_| run.is_safeguarded());
        work(&Pencil {
            a: &*counterpart.a,
            b: &*b,
            projector: projector.as_deref().map(|projector| projector as _),
        })
    }

    /// Converges the spectra that the runs ask for. The first of plain Hiptmair–Xu decides the verdict.
    pub(super) fn report_spectra(
        &self,
        experiment: &Experiment,
        draft: &mut Draft,
        job: &Job,
    ) -> Result<()> {
        for (index, run) in experiment
            .runs
            .iter()
            .enumerate()
            .filter(|(_, run)| run.eigenvalues > 0)
        {
            let report = &mut draft.report;
            let spectrum = match self.spectrum(experiment, run, job) {
                Err(Error::Numerical(cause)) => {
                    report.warn([format!(
                        "{}: its eigenvalues cannot be found: {cause}",
                        run.label()
                    )]);
                    continue;
                }
                other => other.map_err(|error| error.at(format!("run.{index}.eigenvalues")))?,
            };
            let layout = self.if_cells(experiment, job, || self.layout(experiment, job))?;
            let of_counterpart = !self.problem(experiment, job)?.is_positive();
            report.runs[index].take_spectrum(
                &spectrum,
                run.eigenvalues,
                layout.as_ref().map_or(0, |layout| layout.multiplicity()),
            );
            report.runs[index].of_counterpart = of_counterpart;
            report.warn(
                warnings(&spectrum, of_counterpart)
                    .map(|warning| format!("{}: {warning}", run.label())),
            );
            if let Some((part, layout)) = report.layout.as_mut().zip(layout)
                && run.is_plain_hx()
                && spectrum.converged
                && !part.verdict.measured
            {
                part.verdict = layout.verdict(Some(Measured {
                    lowest: &spectrum.lowest.values,
                    largest: spectrum.largest,
                }));
            }
            draft.publish();
        }
        Ok(())
    }
}

impl RunReport {
    fn take_spectrum(&mut self, spectrum: &Extremes, asked: usize, multiplicity: usize) {
        let (values, largest) = (&spectrum.lowest.values, spectrum.largest);
        let condition_from = |index: usize| {
            values
                .get(index)
                .map(|value| largest / value)
                .filter(|k| k.is_finite())
        };
        (self.lambda_min, self.lambda_max) = (Some(values[0]), Some(largest));
        self.condition = condition_from(0);
        self.estimated = !spectrum.converged;
        self.lowest = Some(values[..asked.min(values.len())].to_vec());
        self.reduced_condition = condition_from(multiplicity).filter(|_| spectrum.converged);
        self.outliers = outliers(spectrum);
        self.condition_without_outliers = self.outliers.and_then(condition_from);
    }
}

/// How many eigenvalues to converge: those asked for, and for Hiptmair–Xu the first past n* and the loops.
fn sought(run: &Run, layout: &Layout, unknowns: usize) -> usize {
    let outliers = if run.cures_loops() {
        0
    } else {
        layout.harmful_loops()
    };
    let is_affordable = |&count: &usize| {
        run.is_hx() && count <= AFFORDABLE_COUNT && count * unknowns <= AFFORDABLE_ENTRIES
    };
    let wishes = [layout.multiplicity() + 1, outliers + 1]
        .into_iter()
        .filter(is_affordable);
    wishes.fold(run.eigenvalues.max(1), usize::max)
}

fn outliers(spectrum: &Extremes) -> Option<usize> {
    let values = &spectrum.lowest.values;
    diagnosis::outliers(values, spectrum.largest).filter(|_| spectrum.converged && values[0] > 0.0)
}

fn warnings(spectrum: &Extremes, of_counterpart: bool) -> impl Iterator<Item = String> {
    let condition = spectrum.largest / spectrum.lowest.values[0];
    let caveat = if condition.is_infinite() {
        Some(
            "without its smoother B is singular, so BA has zero eigenvalues and κ is infinite"
                .to_owned(),
        )
    } else if !spectrum.converged {
        Some(
            "the eigenvalues did not converge, and are estimates from inside the spectrum"
                .to_owned(),
        )
    } else {
        let error = text::significant(f64::EPSILON * condition, 1);
        (condition > TRUSTED_CONDITION).then(|| {
            format!("at this κ, rounding in A leaves the lowest eigenvalue a relative error near {error}")
        })
    };
    let label =
        "the eigenvalues and κ are those of the positive definite counterpart, which has |β| for β";
    caveat
        .into_iter()
        .chain(of_counterpart.then(|| label.to_owned()))
}

#[cfg(test)]
mod tests;
