//! Solving a `[system]` whose cells are not known: only what needs no mesh, space or paint is computed.

use super::compute::Draft;
use super::solve::{Outcome, Solved, method};
use super::{Imported, RunReport, Study};
use crate::control::{Job, Result};
use crate::experiment::{Experiment, Run};
use crate::linalg::krylov::{self, Observer, Settings};

impl Study {
    pub(super) fn solve_without_cells(
        &self,
        experiment: &Experiment,
        imported: &Imported,
        run: &Run,
        job: &Job,
        watch: &mut dyn FnMut(&RunReport),
    ) -> Result<Solved> {
        let (problem, load) = (imported.problem(job)?, imported.load(experiment));
        let (prepared, method) = (
            self.preconditioner(experiment, run, job)?,
            method(&problem, run),
        );
        let settings = Settings {
            method,
            tolerance: run.tolerance,
            max_iterations: run.max_iterations,
        };
        let iterate = |observer: &mut Observer| match (
            problem.product.real(),
            prepared.built.operator.real(),
        ) {
            (Ok(a), Ok(b)) if load.iter().all(|entry| entry.im == 0.0) => {
                let load: Vec<f64> = load.iter().map(|entry| entry.re).collect();
                Ok(Outcome::new(
                    krylov::solve(&*a, &*b, &load, &settings, job, observer)?,
                    &load,
                ))
            }
            _ => {
                let (a, b) = (problem.product.complex(), prepared.built.operator.complex());
                Ok(Outcome::new(
                    krylov::solve(&*a, &*b, &load, &settings, job, observer)?,
                    &load,
                ))
            }
        };
        let mut solved = Solved::watched(run, method, &prepared, job, watch, &iterate)?;
        solved.report.energy = self
            .energy_with_wall(experiment, &solved.x, job)?
            .or(solved.report.energy);
        Ok(solved)
    }

    /// The report of a system whose cells are not known.
    pub(super) fn report_without_cells(
        &self,
        experiment: &Experiment,
        imported: &Imported,
        draft: &mut Draft,
        job: &Job,
    ) -> Result<()> {
        if experiment.problem.resonances > 0 {
            imported
                .cells()
                .map_err(|error| error.at("problem.resonances"))?;
        }
        draft.report.warn(experiment.warnings());
        draft.report.unknowns = Some(imported.system.size());
        self.report_system(experiment, &mut draft.report, job)?;
        draft.publish();
        for run in &experiment.runs {
            let (outcome, warnings) =
                draft.start_run(run, |watch| self.solve_watched(experiment, run, job, watch))?;
            draft.finish_run(run, outcome, &warnings);
            draft.publish();
        }
        self.report_spectra(experiment, draft, job)?;
        draft.report.judge(experiment, None);
        draft.publish();
        self.report_rank_map(experiment, draft, job)?;
        self.report_sweep(experiment, draft, job)
    }
}
