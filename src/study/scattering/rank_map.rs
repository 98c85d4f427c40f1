//! `[hmatrix]` with `[scattering]`: the ranks of the far blocks of Z itself.

use std::sync::Arc;

use super::matrix_key;
use crate::control::{Job, Result};
use crate::experiment::Experiment;
use crate::hmatrix::{Admissibility, ClusterTree, Criterion, Partition, Spectra, Truncation};
use crate::study::{RankMapReport, Study};

/// The map holds the singular values down to this share of each block's largest, unless more are asked for.
const USUAL_CUTOFF: f64 = 1e-7;
/// The least share that rounding errors in the entries leave meaningful.
const LOWEST_CUTOFF: f64 = 1e-11;
/// The highest rank that the usual cutoff resolves.
const USUAL_RANK: usize = 16;

impl Study {
    /// The singular values of the far blocks of Z, by cross approximation. Clusters are always bisected.
    pub fn scattering_spectra(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Spectra>> {
        let map = experiment.hmatrix.clone().unwrap_or_default();
        let boxes = map.admissibility.unwrap_or(Admissibility::Midpoints);
        let criterion = Criterion {
            boxes,
            eta: map.eta,
            dimension: 3,
        };
        let is_usual = match map.truncation() {
            Truncation::Rank(rank) => rank <= USUAL_RANK,
            Truncation::Accuracy(accuracy) => accuracy >= 9.0 * USUAL_CUTOFF,
        };
        let cutoff = if is_usual {
            USUAL_CUTOFF
        } else {
            LOWEST_CUTOFF
        };
        self.stage(
            (matrix_key(experiment)?, criterion, map.leaf, cutoff),
            job,
            || {
                let efie = self.efie(experiment, job)?;
                let tree = ClusterTree::bisection(&efie.discretisation.geometry, map.leaf);
                Spectra::of_entries(
                    &efie,
                    Arc::new(Partition::new(tree, criterion, job)?),
                    cutoff,
                    job,
                )
            },
        )
    }

    /// The figures of that map. Those about an inverse are absent.
    pub fn scattering_rank_report(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<RankMapReport> {
        let truncation = experiment.hmatrix.clone().unwrap_or_default().truncation();
        let spectra = self.scattering_spectra(experiment, job)?;
        let partition = &spectra.partition;
        Ok(RankMapReport {
            depth: partition.tree.root().depth(),
            sparsity_constant: partition.sparsity_constant,
            far_blocks: partition.count(true),
            near_blocks: partition.count(false),
            far_share: partition.far_share(),
            max_rank: Some(spectra.max_rank(truncation)),
            storage_share: Some(spectra.storage_share(truncation)),
            ..RankMapReport::default()
        })
    }
}
