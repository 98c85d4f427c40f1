//! The inf-sup constants of the sparse and the full tensor spaces.

use super::plan::ensure_memory;
use super::settings;
use crate::control::{Job, Result};
use crate::experiment::Experiment;
use crate::moments::{self, Combination};
use crate::study::{Stage, Study, key};

/// The largest sparse space whose inf-sup constant is plotted.
const PLOTTED_SPACE: f64 = 2e6;

pub struct InfSupPoint {
    pub top: usize,
    pub base: usize,
    pub constant: f64,
}

struct InfSup(f64);

impl Stage for InfSup {
    fn memory_bytes(&self) -> usize {
        size_of::<Self>()
    }
}

impl Study {
    pub(super) fn inf_sup(
        &self,
        experiment: &Experiment,
        top: usize,
        base: usize,
        job: &Job,
    ) -> Result<f64> {
        let found = self.stage((key::materials(experiment), top, base), job, || {
            let levels = self.hierarchy(experiment, top, job)?;
            let solvers = self.level_solvers(experiment, &levels, base, job)?;
            moments::inf_sup(&levels, &solvers, top, base, job).map(InfSup)
        })?;
        Ok(found.0)
    }

    /// The constant of each small or full space up to the experiment's L that has no singular level.
    pub fn inf_sup_constants(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<Vec<InfSupPoint>> {
        let finest = settings(experiment)?.levels;
        let sizes = self.level_sizes(experiment, finest, job)?;
        ensure_memory("the inf-sup constants", &sizes, 0.0, "lower moments.levels")?;
        let mut points = Vec::new();
        for top in 0..=finest {
            let levels = self.hierarchy(experiment, top, job)?;
            for base in self
                .regular_solvers(experiment, &levels, 0, job)?
                .into_keys()
            {
                if base == top || Combination::sparse(top, base).dimension(&sizes) <= PLOTTED_SPACE
                {
                    points.push(InfSupPoint {
                        top,
                        base,
                        constant: self.inf_sup(experiment, top, base, job)?,
                    });
                }
            }
        }
        Ok(points)
    }
}
