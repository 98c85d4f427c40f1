//! The error of the second moment against unknowns: sparse spaces, the full space and Monte Carlo.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{problem_key, settings};
use crate::control::{Error, Job, Result};
use crate::experiment::Experiment;
use crate::moments::{
    Combination, Fortin, Hierarchy, Norm, RandomSource, Reference, RowMatrix, Tensor,
};
use crate::study::{Stage, Study};

/// A reference of the error may lie one level above L if that has no more unknowns than this.
const FINER_REFERENCE: f64 = 30_000.0;
/// The most unknowns on the level of a reference that is stored as a dense full tensor.
const DENSE_REFERENCE: f64 = 5_000.0;
const SAMPLE_COUNTS: [usize; 5] = [1, 4, 16, 64, 256];

/// Relative errors in H(curl)⊗H(curl), against the full tensor solution on one level.
pub struct ErrorCurves {
    pub reference_level: usize,
    pub full: Vec<ErrorPoint>,
    /// For each base level.
    pub sparse: BTreeMap<usize, Vec<ErrorPoint>>,
    /// The sparse tensor Fortin projections of the reference, for the experiment's base level.
    pub fortin: Option<(usize, Vec<ErrorPoint>)>,
    pub monte_carlo_level: usize,
    /// The number of draws, and the error. The unknowns are the draws times the size of their level.
    pub monte_carlo: Vec<(usize, ErrorPoint)>,
}

/// Unknowns, and the error.
pub type ErrorPoint = [f64; 2];

impl Stage for ErrorCurves {
    fn memory_bytes(&self) -> usize {
        size_of::<Self>()
    }
}

impl Study {
    /// The finest level, up to one above L, on which a full tensor solution is quick, and the source there.
    fn reference_source(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<(usize, Arc<RandomSource>)> {
        let top = settings(experiment)?.levels;
        let sizes = self.level_sizes(experiment, top + 1, job)?;
        for level in (1..=top + 1)
            .rev()
            .filter(|&level| level <= top || sizes[level] <= FINER_REFERENCE)
        {
            match self.planned_source(experiment, &Combination::full(level), level, job) {
                Ok(source) if source.terms().is_some() || sizes[level] <= DENSE_REFERENCE => {
                    return Ok((level, source));
                }
                Ok(_) | Err(Error::Limit(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Err(Error::limit(
            "the error needs a full tensor solution on a finer level as its reference, which is too large \
             here; take a coarser mesh, a smoother kernel or more levels",
        ))
    }

    pub fn error_curves(&self, experiment: &Experiment, job: &Job) -> Result<Arc<ErrorCurves>> {
        let (moments, seed) = (settings(experiment)?, experiment.problem.seed);
        self.stage(
            (
                problem_key(experiment, moments),
                moments.levels,
                moments.base,
                seed,
            ),
            job,
            || {
                let (finest, source) = self.reference_source(experiment, job)?;
                let levels = self.hierarchy(experiment, finest, job)?;
                self.level_solvers(experiment, &levels, finest, job)?;
                let solvers = self.regular_solvers(experiment, &levels, 0, job)?;
                let (lowest, top) = (finest + 1 - solvers.len(), moments.levels.min(finest));
                let loads = source.loads(
                    &levels,
                    &Combination::full(finest),
                    lowest,
                    &mut Vec::new(),
                    job,
                )?;
                let tensor = loads.solved(&solvers, job)?;

                job.step("measuring errors", 0.0)?;
                let sizes = self.level_sizes(experiment, finest, job)?;
                let mut reference = Reference::new(&levels, Norm::Curl, &tensor, finest, job)?;
                let mut curve =
                    |tensor: &Tensor, spaces: Vec<(usize, usize)>| -> Result<Vec<ErrorPoint>> {
                        let sums = spaces.into_iter().filter(|&(_, base)| base < finest);
                        let sums = sums.map(|(top, base)| Combination::sparse(top, base));
                        sums.map(|sum| {
                            Ok([
                                sum.dimension(&sizes),
                                reference.distance(tensor, &sum, job)?,
                            ])
                        })
                        .collect()
                    };
                let from =
                    |base: usize| (base..=top).map(|level| (level, base)).collect::<Vec<_>>();
                let full = curve(
                    &tensor,
                    (lowest..=top).map(|level| (level, level)).collect(),
                )?;
                let sparse = (lowest..top)
                    .map(|base| Ok((base, curve(&tensor, from(base))?)))
                    .collect::<Result<_>>()?;
                let fortin = match &tensor {
                    Tensor::Terms(terms) if (lowest..top).contains(&moments.base) => {
                        let projected =
                            fortin_terms(&levels, &terms[&finest], moments.base..=top, job)?;
                        Some((moments.base, curve(&projected, from(moments.base))?))
                    }
                    _ => None,
                };

                let (level, rng) = (top.max(lowest), &mut fastrand::Rng::with_seed(seed));
                let mut monte_carlo = Vec::new();
                for samples in SAMPLE_COUNTS {
                    let draws = source.draws(levels.space(level), samples, rng, job)?;
                    let sampled = Tensor::restricted_terms(&levels, draws, level, level)
                        .solved(&solvers, job)?;
                    let error = reference.distance(&sampled, &Combination::full(level), job)?;
                    monte_carlo.push((samples, [samples as f64 * sizes[level], error]));
                }
                Ok(ErrorCurves {
                    reference_level: finest,
                    full,
                    sparse,
                    fortin,
                    monte_carlo_level: level,
                    monte_carlo,
                })
            },
        )
    }
}

/// F_l u on the levels of `range`, for `fields` u on the finest. Their combination is equation (4.4).
fn fortin_terms(
    levels: &Hierarchy,
    fields: &RowMatrix,
    range: RangeInclusive<usize>,
    job: &Job,
) -> Result<Tensor> {
    let finest = levels.0.len() - 1;
    let project = |level: usize| {
        if level == finest {
            return Ok((level, fields.clone()));
        }
        let restrict = |loads: &RowMatrix| levels.transfer(loads, level, finest);
        Ok((
            level,
            Fortin::new(levels.space(level), job)?.project(
                fields,
                levels.space(finest),
                restrict,
                job,
            )?,
        ))
    };
    range.map(project).collect::<Result<_>>().map(Tensor::Terms)
}
