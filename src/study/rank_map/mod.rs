//! The stages behind `[hmatrix]`: partition → exact factor → rank map → errors.
//!
//! Only the errors read the rank or the accuracy, so changing those computes no map again.

mod preconditioners;
mod queries;
mod report;
#[cfg(test)]
mod tests;
mod theorem;

use std::fmt::Debug;
use std::sync::Arc;

pub use queries::ErrorCurve;
pub use report::RankMapReport;
pub use theorem::THEOREM;

use super::{Equations, Stage, Study, System, key};
use crate::control::{Job, Result};
use crate::experiment::{Experiment, HMatrix};
use crate::hmatrix::{self, Errors, Geometry, Partition, RankMap, Spectra, Truncation};
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::{Operator, c64};
use crate::material::Character;

/// Evaluates `$body` with `$value` bound to what is inside a `Real` or a `Complex`.
macro_rules! either {
    ($kind:ident, $subject:expr, $value:ident => $body:expr) => {
        match $subject {
            $kind::Real($value) => $body,
            $kind::Complex($value) => $body,
        }
    };
}
use either;

/// The exact A⁻¹.
enum Inverse {
    Real(Factor<f64>),
    Complex(Factor<c64>),
}

struct InverseNorm(f64);

impl Stage for Geometry {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.positions) + size_of_val(&*self.supports)
    }
}

impl Stage for Partition {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

impl Stage for Inverse {
    fn memory_bytes(&self) -> usize {
        either!(Self, self, factor => factor.memory_bytes())
    }
}

impl Stage for RankMap {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

impl Stage for Errors {
    fn memory_bytes(&self) -> usize {
        size_of::<Self>()
    }
}

impl Stage for InverseNorm {
    fn memory_bytes(&self) -> usize {
        size_of::<Self>()
    }
}

fn settings(experiment: &Experiment) -> HMatrix {
    experiment.hmatrix.clone().unwrap_or_default()
}

fn space_key(experiment: &Experiment) -> impl Debug {
    (key::conforming_space(experiment), &experiment.dg)
}

/// All that A depends on, which leaves out the load.
fn matrix_key(experiment: &Experiment) -> impl Debug {
    (key::materials(experiment), &experiment.dg)
}

fn map_key(experiment: &Experiment, depth: f64) -> impl Debug {
    (matrix_key(experiment), settings(experiment).inverse_settings(), depth)
}

fn definiteness(system: &System) -> Definiteness {
    if system.character == Character::Positive { Definiteness::Positive } else { Definiteness::Indefinite }
}

impl Study {
    pub fn geometry(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Geometry>> {
        self.stage(space_key(experiment), job, || Ok(Geometry::new(&*self.space(experiment, job)?)))
    }

    pub fn partition(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Partition>> {
        let settings = settings(experiment).inverse_settings();
        self.stage((space_key(experiment), settings), job, || {
            let (system, geometry) = (self.system(experiment, job)?, self.geometry(experiment, job)?);
            job.step("clustering", 0.0)?;
            either!(Equations, &system.equations, linear => settings.partition(&linear.a, &geometry, job))
        })
    }

    fn inverse(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Inverse>> {
        self.stage(matrix_key(experiment), job, || {
            let system = self.system(experiment, job)?;
            Ok(match &system.equations {
                Equations::Real(linear) => Inverse::Real(Factor::new(&linear.a, definiteness(&system), job)?),
                Equations::Complex(linear) => {
                    Inverse::Complex(Factor::new(&linear.a, definiteness(&system), job)?)
                }
            })
        })
    }

    fn inverse_norm(&self, experiment: &Experiment, job: &Job) -> Result<f64> {
        let norm = self.stage(matrix_key(experiment), job, || {
            either!(Inverse, &*self.inverse(experiment, job)?, factor => hmatrix::symmetric_norm(factor, job)).map(InverseNorm)
        })?;
        Ok(norm.0)
    }

    /// The map as far as it has been computed, which may be not at all. The report fills it.
    pub fn rank_map(&self, experiment: &Experiment, job: &Job) -> Result<Arc<RankMap>> {
        let partition = self.partition(experiment, job)?;
        let depth = Spectra::depth_for(partition.size(), settings(experiment).truncation());
        self.stage(map_key(experiment, depth), job, || match self.system(experiment, job)?.equations {
            Equations::Real(_) => RankMap::empty::<f64>(&partition, depth),
            Equations::Complex(_) => RankMap::empty::<c64>(&partition, depth),
        })
    }

    fn full_rank_map(
        &self,
        experiment: &Experiment,
        job: &Job,
        watch: &mut dyn FnMut(&Spectra),
    ) -> Result<Arc<RankMap>> {
        let map = self.rank_map(experiment, job)?;
        if map.spectra.missing().next().is_some() {
            either!(Inverse, &*self.inverse(experiment, job)?, factor => map.fill(factor, job, &mut || watch(&map.spectra)))?;
        }
        Ok(map)
    }

    fn errors(
        &self,
        experiment: &Experiment,
        map: &RankMap,
        truncation: Truncation,
        job: &Job,
    ) -> Result<Errors> {
        either!(Equations, &self.system(experiment, job)?.equations, linear => map.errors(&linear.a, truncation, job))
    }
}
