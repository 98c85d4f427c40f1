//! The second moments of an experiment: the stages from its levels to its variance, and queries on them.

mod errors;
mod fields;
mod higher;
mod inf_sup;
mod levels;
mod plan;
mod report;
#[cfg(test)]
mod tests;
mod wave_sweep;

use std::sync::Arc;

pub use errors::ErrorCurves;
pub use fields::Part;
pub use higher::HigherReport;
pub use inf_sup::InfSupPoint;
pub use plan::Shares;
pub use report::{MomentsLevel, MomentsReport};
pub use wave_sweep::WaveSweep;

use super::{Stage, Study, key};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Moments};
use crate::moments::{Combination, Hierarchy, RandomSource, Solvers, Tensor, Variance};

/// The Galerkin solution on the sparse tensor space.
pub struct SecondMoment {
    pub levels: Hierarchy,
    pub variance: Variance,
    solvers: Solvers,
    source: Arc<RandomSource>,
    tensor: Tensor,
    warnings: Vec<String>,
}

impl Stage for SecondMoment {
    fn memory_bytes(&self) -> usize {
        self.tensor.memory_bytes() + size_of_val(&*self.variance.corners)
    }
}

fn settings(experiment: &Experiment) -> Result<&Moments> {
    experiment
        .moments
        .as_ref()
        .ok_or_else(|| Error::input("the source is not random: there is no [moments]"))
}

/// The largest space that is solved on.
fn largest_space(moments: &Moments) -> Combination {
    if moments.full {
        Combination::full(moments.levels)
    } else {
        moments.space()
    }
}

/// The operator on each level, and the random source.
fn problem_key(experiment: &Experiment, moments: &Moments) -> impl PartialEq + Send + Sync + use<> {
    (
        key::materials(experiment),
        moments.terms.clone(),
        moments.kernel.clone(),
    )
}

fn solution_key(
    experiment: &Experiment,
    moments: &Moments,
) -> impl PartialEq + Send + Sync + use<> {
    (
        problem_key(experiment, moments),
        moments.levels,
        moments.base,
        moments.full,
    )
}

impl Study {
    pub fn second_moment(&self, experiment: &Experiment, job: &Job) -> Result<Arc<SecondMoment>> {
        let moments = settings(experiment)?;
        self.stage(solution_key(experiment, moments), job, || {
            let source =
                self.planned_source(experiment, &largest_space(moments), moments.base, job)?;
            let levels = self.hierarchy(experiment, moments.levels, job)?;
            let solvers = self.level_solvers(experiment, &levels, moments.base, job)?;
            let mut warnings = Vec::new();
            let loads = source.loads(
                &levels,
                &largest_space(moments),
                moments.base,
                &mut warnings,
                job,
            )?;
            let tensor = loads.solved(&solvers, job)?;
            let variance = Variance::new(&levels, &tensor, &moments.space(), job)?;
            if !variance.total.is_finite() {
                return Err(Error::numerical(
                    "moments: the variance overflows; change the units",
                ));
            }
            Ok(SecondMoment {
                levels,
                variance,
                solvers,
                source,
                tensor,
                warnings,
            })
        })
    }
}
