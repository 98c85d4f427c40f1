//! Computing an experiment with `[scattering]`, and the `scattering` part of its report.

use serde::{Deserialize, Serialize};

use super::{causes, edges_per_wavelength};
use crate::bem::mie;
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, Run};
use crate::linalg::Operator;
use crate::study::compute::Draft;
use crate::study::{Cause, Study};

/// Cross-sections are areas, for an incident amplitude of one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ScatteringReport {
    /// 4π |F(−d)|², for the far field F.
    pub backscatter: Option<f64>,
    /// ∫ |F|² over all directions.
    pub total: Option<f64>,
    /// Of the true sphere, if the surface approximates one.
    pub mie_backscatter: Option<f64>,
    pub mie_total: Option<f64>,
    /// A resonant wavenumber of the inside that is within 2% of the wave's.
    pub interior_resonance: Option<f64>,
    pub triangles: usize,
    /// By the length that nine edges in ten stay below.
    pub edges_per_wavelength: f64,
    /// Of the H-matrix, which is symmetric and stores one triangle.
    pub stored_entries: usize,
    /// Of the entries of that triangle.
    pub storage_share: f64,
    pub memory_bytes: usize,
    pub assembly_seconds: f64,
}

impl Study {
    /// Everything but the sweep.
    pub(in crate::study) fn report_scattering(
        &self,
        experiment: &Experiment,
        draft: &mut Draft,
        job: &Job,
    ) -> Result<()> {
        let space = self.surface(experiment, job)?;
        self.check_current_moment(experiment, job)?;
        draft.report = self.mesh_report(experiment, job)?;
        if let Some(mesh) = draft
            .report
            .mesh
            .as_mut()
            .filter(|mesh| mesh.dimension == 2)
        {
            mesh.volume = space.surface.area();
            mesh.curved_volume = mesh.volume;
        }
        draft.report.unknowns = Some(space.size());
        draft.report.warn(experiment.warnings());
        draft.report.warn(causes::surface_warnings(&space));
        add_cause(
            draft,
            experiment,
            causes::of_resolution(&self.efie(experiment, job)?),
        );

        // Held, so that the cache keeps it while the levels of a random wave are solved.
        let compressed = self.compressed(experiment, job)?;
        let (wavenumber, matrix) = (compressed.efie.wavenumber, &compressed.matrix);
        let series = space
            .surface
            .sphere_radius()
            .map(|radius| mie(wavenumber, radius));
        let stored_entries = matrix.stored_entries().unwrap_or(0);
        let mut figures = ScatteringReport {
            mie_backscatter: series.map(|series| series.backscatter),
            mie_total: series.map(|series| series.total),
            triangles: space.surface.triangles.len(),
            edges_per_wavelength: edges_per_wavelength(&space, wavenumber),
            stored_entries,
            storage_share: 2.0 * stored_entries as f64 / (space.size() * (space.size() + 1)) as f64,
            memory_bytes: matrix.memory_bytes(),
            assembly_seconds: compressed.seconds,
            ..ScatteringReport::default()
        };
        // Held too, so that the runs and the current share the factor. An error is met again below.
        let _system = self.factored(experiment, job);
        for run in &experiment.runs {
            self.report_scattering_run(experiment, run, draft, job)?;
        }

        match self.current(experiment, job) {
            Ok(current) => {
                let sections = current.far_field.cross_sections(&current.wave);
                (figures.backscatter, figures.total) =
                    (Some(sections.backscatter), Some(sections.total));
            }
            Err(Error::Numerical(cause)) => draft
                .report
                .warn([format!("there are no cross-sections: {cause}")]),
            Err(error) => return Err(error),
        }
        draft.report.scattering = Some(figures.clone());
        draft.publish();

        match self.interior_resonance(experiment, job) {
            Ok(found) => figures.interior_resonance = found,
            // The search needs a second matrix, and the result stands without it.
            Err(Error::Limit(cause) | Error::Numerical(cause)) => {
                draft
                    .report
                    .warn([format!("no interior resonance was looked for: {cause}")]);
            }
            Err(error) => return Err(error),
        }
        let resonance = figures
            .interior_resonance
            .map(|resonance| causes::of_resonance(wavenumber, resonance));
        draft.report.scattering = Some(figures);
        add_cause(draft, experiment, resonance);

        if experiment.hmatrix.is_some() {
            draft.report.hmatrix = Some(self.scattering_rank_report(experiment, job)?);
            draft.publish();
        }
        if experiment.moments.is_some() {
            let (moments, warnings) = self.current_moment_report(experiment, job)?;
            draft.report.moments = Some(moments);
            draft.report.warn(warnings);
        }
        Ok(())
    }

    fn report_scattering_run(
        &self,
        experiment: &Experiment,
        run: &Run,
        draft: &mut Draft,
        job: &Job,
    ) -> Result<()> {
        let (outcome, warnings) = draft.start_run(run, |watch| {
            self.solve_scattering(experiment, run, job, watch)
        })?;
        draft.finish_run(run, outcome, &warnings);
        add_cause(draft, experiment, None);
        Ok(())
    }
}

/// Records what was found, if anything, and brings the verdict up to date.
fn add_cause(draft: &mut Draft, experiment: &Experiment, cause: Option<Cause>) {
    draft.report.warn(cause.as_ref().and_then(Cause::warning));
    draft.report.causes.extend(cause);
    draft.report.judge_scattering(experiment);
    draft.publish();
}
