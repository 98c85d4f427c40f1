//! The `hmatrix` part of the report.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Inverse, blocks_key, either, matrix_key, settings, theorem};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Probe};
use crate::hmatrix::{Bounds, Geometry, strips};
use crate::linalg::dense;
use crate::mesh::Point;
use crate::study::compute::Draft;
use crate::study::{Stage, Study, Warning, WarningKind};

/// The probe reports at most this many singular values.
const PROBE_VALUES: usize = 64;

/// The figures of the rank map. B is A⁻¹ with its far blocks truncated.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RankMapReport {
    pub depth: usize,
    pub sparsity_constant: usize,
    pub far_blocks: usize,
    pub near_blocks: usize,
    pub far_share: f64,
    /// While the map fills in, the far blocks that are still to come.
    #[serde(skip)]
    pub missing_blocks: usize,
    /// Whether the ranks and the storage come from products with random vectors.
    pub estimated: bool,
    /// Whether the map is of A with a small β in the cells that have none.
    pub regularised: bool,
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

struct ProbeValues(Vec<f64>);

impl Stage for ProbeValues {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

impl Study {
    pub(in crate::study) fn report_rank_map(
        &self,
        experiment: &Experiment,
        draft: &mut Draft,
        job: &Job,
    ) -> Result<()> {
        if experiment.hmatrix.is_none() {
            return Ok(());
        }
        let outcome = self.rank_map_report(experiment, job, &mut |partial| {
            draft.report.hmatrix = Some(partial.clone());
            draft.publish();
        });
        match outcome {
            Ok(report) => {
                let advice = "no two clusters are far apart, so the rank map compresses nothing; refine the mesh, raise hmatrix.eta or lower hmatrix.leaf";
                draft
                    .report
                    .warn((report.far_blocks == 0).then_some(advice));
                draft.report.hmatrix = Some(report);
            }
            // A singular matrix has no inverse to map, and yet its runs stand.
            Err(Error::Numerical(cause)) => {
                let text = format!("there is no rank map, because {cause}");
                draft
                    .report
                    .warn([Warning::new(WarningKind::NoRankMap, text)]);
            }
            Err(error) => return Err(error.at("hmatrix")),
        }
        draft.publish();
        Ok(())
    }

    /// Computes the map, and shows `watch` its figures as they come.
    pub fn rank_map_report(
        &self,
        experiment: &Experiment,
        job: &Job,
        watch: &mut dyn FnMut(&RankMapReport),
    ) -> Result<RankMapReport> {
        let (settings, partition) = (settings(experiment), self.partition(experiment, job)?);
        // Asked for first, so that a map that will not fit is refused before any work on it.
        let map = (!settings.on_demand)
            .then(|| self.rank_map(experiment, job))
            .transpose()?;
        let mut report = RankMapReport {
            depth: partition.tree.root().depth(),
            sparsity_constant: partition.sparsity_constant,
            far_blocks: partition.count(true),
            near_blocks: partition.count(false),
            far_share: partition.far_share(),
            outside_theorem: self
                .if_cells(experiment, job, || {
                    Ok(theorem::unmet_hypotheses(
                        &*self.system(experiment, job)?,
                        &settings,
                    ))
                })?
                .unwrap_or_else(|| vec!["the cells and their coefficients are not known".into()]),
            estimated: settings.estimate && !settings.on_demand,
            regularised: settings.regularise && self.lacks_beta(experiment, job)?,
            ..RankMapReport::default()
        };
        if map
            .as_ref()
            .is_none_or(|map| map.spectra.missing().next().is_some())
        {
            watch(&report);
        }
        if let Some(probe) = &settings.probe {
            report.probe_singular_values = Some(self.probe(experiment, probe, job)?.0.clone());
        }
        let norm = self.inverse_norm(experiment, job)?;
        report.inverse_norm = Some(norm);
        let Some(map) = map else { return Ok(report) };
        self.full_rank_map(experiment, job, &mut |spectra| {
            watch(&RankMapReport {
                missing_blocks: spectra.missing().count(),
                ..report.clone()
            });
        })?;
        let truncation = settings.truncation();
        report.max_rank = Some(map.spectra.max_rank(truncation));
        report.storage_share = Some(map.spectra.storage_share(truncation));
        if settings.estimate {
            return Ok(report);
        }
        watch(&report);
        job.step("measuring the error", 0.0)?;
        let key = (blocks_key(experiment), map.method, truncation);
        let errors = self.stage(key, job, || self.errors(experiment, &map, truncation, job))?;
        Ok(RankMapReport {
            error: (norm > 0.0).then(|| errors.absolute / norm),
            residual: Some(errors.residual),
            ..report
        })
    }

    fn probe(&self, experiment: &Experiment, probe: &Probe, job: &Job) -> Result<Arc<ProbeValues>> {
        self.stage((matrix_key(experiment), probe.clone()), job, || {
            let geometry = self.geometry(experiment, job)?;
            let (rows, columns) = (
                inside(&geometry, &probe.rows, "rows")?,
                inside(&geometry, &probe.columns, "columns")?,
            );
            let (long, short) = if rows.len() >= columns.len() {
                (rows, columns)
            } else {
                (columns, rows)
            };
            job.step("probing the inverse", 0.0)?;
            let mut values = either!(Inverse, &*self.inverse(experiment, job)?, factor => {
                dense::singular_values(strips::entries(factor, &long, &short, job)?.as_ref())?
            });
            values.truncate(PROBE_VALUES);
            Ok(ProbeValues(values))
        })
    }
}

/// The unknowns in one of the probe's boxes.
fn inside(geometry: &Geometry, corners: &[Vec<f64>; 2], name: &str) -> Result<Vec<u32>> {
    if corners
        .iter()
        .any(|corner| corner.len() < geometry.dimension)
    {
        return Err(Error::input(format!(
            "probe.{name} needs {} coordinates for each corner",
            geometry.dimension
        )));
    }
    let point = |corner: &Vec<f64>| {
        Bounds::point(Point::from_fn(|axis, _| {
            corner.get(axis).copied().unwrap_or(0.0)
        }))
    };
    let unknowns = geometry.inside(&Bounds::around(corners.iter().map(point)));
    if unknowns.is_empty() {
        return Err(Error::input(format!(
            "probe.{name} holds no unknown: no free edge has its midpoint in that box"
        )));
    }
    Ok(unknowns)
}
