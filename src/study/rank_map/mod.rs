//! The stages behind `[hmatrix]`: partition → exact factor → rank map → errors, and their part of the report.
//!
//! Only the errors read the rank or the accuracy, so changing those computes no map again.

mod preconditioners;
mod queries;
#[cfg(test)]
mod tests;
mod theorem;

use std::fmt::Debug;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use queries::{ErrorCurve, SingularFields};
pub use theorem::THEOREM;

use super::compute::Draft;
use super::{Equations, Stage, Study, System, key};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, HMatrix, Probe};
use crate::hmatrix::{self, Bounds, Errors, Geometry, Partition, RankMap, Spectra, Truncation, strips};
use crate::linalg::factor::{Definiteness, Factor};
use crate::linalg::{Csr, Operator, Scalar, c64, dense};
use crate::material::Character;
use crate::mesh::Point;

/// The probe reports at most so many singular values.
const PROBE_VALUES: usize = 64;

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

/// The figures of the rank map. B is A⁻¹ with its far blocks truncated.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RankMapReport {
    pub depth: usize,
    pub sparsity_constant: usize,
    pub far_blocks: usize,
    pub near_blocks: usize,
    pub far_share: f64,
    /// The far blocks that have been computed so far.
    #[serde(skip)]
    pub progress: usize,
    pub max_rank: Option<usize>,
    /// Of N².
    pub storage_share: Option<f64>,
    /// ‖A⁻¹‖₂
    pub inverse_norm: Option<f64>,
    /// ‖A⁻¹ − B‖₂/‖A⁻¹‖₂
    pub error: Option<f64>,
    /// ‖I − AB‖₂
    pub residual: Option<f64>,
    pub probe_singular_values: Option<Vec<f64>>,
    /// The hypotheses of Theorem 2.8 that the experiment does not meet.
    pub outside_theorem: Vec<String>,
}

/// The exact A⁻¹.
enum Inverse {
    Real(Factor<f64>),
    Complex(Factor<c64>),
}

struct InverseNorm(f64);
struct ProbeValues(Vec<f64>);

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

impl Stage for ProbeValues {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.0)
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

    fn probe(&self, experiment: &Experiment, probe: &Probe, job: &Job) -> Result<Arc<ProbeValues>> {
        self.stage((matrix_key(experiment), probe), job, || {
            let geometry = self.geometry(experiment, job)?;
            let (rows, columns) = (inside(&geometry, &probe.rows, "rows")?, inside(&geometry, &probe.columns, "columns")?);
            let (long, short) = if rows.len() >= columns.len() { (rows, columns) } else { (columns, rows) };
            job.step("probing the inverse", 0.0)?;
            let mut values = either!(Inverse, &*self.inverse(experiment, job)?, factor => {
                dense::singular_values(dense::columns(&strips::entries(factor, &long, &short, job)?, long.len()))?
            });
            values.truncate(PROBE_VALUES);
            Ok(ProbeValues(values))
        })
    }

    pub(super) fn report_rank_map(
        &self,
        experiment: &Experiment,
        draft: &mut Draft,
        job: &Job,
    ) -> Result<()> {
        let Some(settings) = &experiment.hmatrix else { return Ok(()) };
        match self.measure(experiment, settings, draft, job) {
            // A singular matrix has no inverse to map, and yet its runs stand.
            Err(Error::Numerical(cause)) => {
                draft.report.warn([format!("hmatrix: there is no rank map, because {cause}")])
            }
            outcome => outcome.map_err(|error| error.at("hmatrix"))?,
        }
        draft.publish();
        Ok(())
    }

    fn measure(
        &self,
        experiment: &Experiment,
        settings: &HMatrix,
        draft: &mut Draft,
        job: &Job,
    ) -> Result<()> {
        let partition = self.partition(experiment, job)?;
        let mut report = RankMapReport {
            depth: partition.tree.root().depth(),
            sparsity_constant: partition.sparsity_constant,
            far_blocks: partition.count(true),
            near_blocks: partition.count(false),
            far_share: partition.far_share(),
            outside_theorem: theorem::unmet_hypotheses(&*self.system(experiment, job)?, settings),
            ..RankMapReport::default()
        };
        let mut publish = |report: &RankMapReport| {
            draft.report.hmatrix = Some(report.clone());
            draft.publish();
        };
        // Asked for first, so that a map that will not fit is refused before any work on it.
        let map = (!settings.on_demand).then(|| self.rank_map(experiment, job)).transpose()?;
        publish(&report);
        if let Some(probe) = &settings.probe {
            report.probe_singular_values = Some(self.probe(experiment, probe, job)?.0.clone());
        }
        let norm = self.inverse_norm(experiment, job)?;
        report.inverse_norm = Some(norm);
        if let Some(map) = map {
            let (truncation, count) = (settings.truncation(), partition.blocks.len());
            self.full_rank_map(experiment, job, &mut |spectra| {
                publish(&RankMapReport { progress: count - spectra.missing().count(), ..report.clone() });
            })?;
            report.max_rank = Some(map.spectra.max_rank(truncation));
            report.storage_share = Some(map.spectra.storage_share(truncation));
            publish(&report);
            job.step("measuring the error", 0.0)?;
            let key = (map_key(experiment, map.spectra.depth), truncation);
            let errors = self.stage(key, job, || self.errors(experiment, &map, truncation, job))?;
            (report.error, report.residual) =
                ((norm > 0.0).then(|| errors.absolute / norm), Some(errors.residual));
        }
        publish(&report);
        if report.far_blocks == 0 {
            draft.report.warn(["hmatrix: no two clusters are far apart, so nothing is compressed; refine the mesh, raise eta or lower leaf"]);
        }
        Ok(())
    }
}

/// The unknowns in one of the probe's boxes.
fn inside(geometry: &Geometry, corners: &[Vec<f64>; 2], name: &str) -> Result<Vec<u32>> {
    if corners.iter().any(|corner| corner.len() < geometry.dimension) {
        return Err(Error::input(format!(
            "probe.{name} needs {} coordinates for each corner",
            geometry.dimension
        )));
    }
    let point =
        |corner: &Vec<f64>| Bounds::point(Point::from_fn(|axis, _| corner.get(axis).copied().unwrap_or(0.0)));
    let unknowns = geometry.inside(&Bounds::around(corners.iter().map(point)));
    if unknowns.is_empty() {
        return Err(Error::input(format!(
            "probe.{name} holds no unknown: no free edge has its midpoint in that box"
        )));
    }
    Ok(unknowns)
}
