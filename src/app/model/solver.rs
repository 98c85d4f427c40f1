//! The job behind the window: paint the mesh, judge the cost, and compute the report.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::State;
use super::painted::Colouring;
use super::worker::{Outbox, Worker};
use super::{Model, Outcome, Status};
use crate::control::{Error, Job, Progress, Result};
use crate::experiment::{Experiment, SavedResult, Stamps};
use crate::material::Survey;
use crate::mesh::Mesh;
use crate::scene::Parts;
use crate::study::{Cost, Report, Study, SweepPoint};

/// Partial results are held back for this long, so that a quick job replaces the old result without a flicker.
const GRACE: Duration = Duration::from_millis(150);

/// Whether a job goes on from the painted mesh to the solves.
#[derive(Clone, Copy, PartialEq)]
pub enum Launch {
    Now,
    /// A lesson's step: its author chose the cost, and a lecturer should not need a second click.
    IfBearable,
    /// An edit in Live mode.
    IfCheap,
    Never,
}

impl Launch {
    /// Work that is estimated at more seconds than this waits for Run.
    fn patience(self) -> f64 {
        match self {
            Self::Now => f64::INFINITY,
            Self::IfBearable => 30.0,
            Self::IfCheap => 5.0,
            Self::Never => f64::NEG_INFINITY,
        }
    }
}

#[derive(Default)]
pub struct News {
    model: Option<Model>,
    report: Option<Report>,
    /// The estimated seconds of what has been left for Run.
    deferred: Option<f64>,
    /// Of the files that the job read.
    stamps: Option<Stamps>,
    /// Whether the report came from the experiment's file.
    is_restored: bool,
}

pub struct Solver {
    pub worker: Worker<News>,
    /// What the present job computes, and since when.
    started: Option<(Arc<Experiment>, Instant)>,
    /// What has arrived, and is not yet shown.
    held: News,
    /// The last experiment that was computed to its end.
    finished: Option<Finished>,
}

/// An experiment with its whole result.
#[derive(Clone)]
pub struct Finished {
    experiment: Arc<Experiment>,
    report: Arc<Report>,
    stamps: Stamps,
}

impl Finished {
    /// The result, to be saved with `experiment`, if it is that experiment's and its files are as they were.
    pub fn saved_with(&self, experiment: &Experiment) -> Option<SavedResult> {
        let is_current =
            *self.experiment == experiment.essence() && self.stamps == self.experiment.stamps();
        is_current
            .then(|| SavedResult::new(experiment, &self.report.version, self.report.to_json()))?
    }
}

impl Solver {
    pub fn new(ctx: &egui::Context) -> Self {
        Self {
            worker: Worker::new("solve", ctx),
            started: None,
            held: News::default(),
            finished: None,
        }
    }

    /// Starts on the experiment as it stands, in place of the present job.
    pub fn launch(&mut self, state: &mut State, study: &Arc<Study>, launch: Launch) {
        // Run computes a restored result anew, its sweep too.
        if launch == Launch::Now && state.restored_version().is_some() {
            self.finished = None;
        }
        self.start(state, study, launch, None);
    }

    /// Starts on a new document, which shows its `saved` result if that still stands for it.
    pub fn open(
        &mut self,
        state: &mut State,
        study: &Arc<Study>,
        launch: Launch,
        saved: Option<SavedResult>,
    ) {
        self.finished = None;
        self.start(state, study, launch, saved);
    }

    pub fn finished(&self) -> Option<Finished> {
        self.finished.clone()
    }

    fn start(
        &mut self,
        state: &mut State,
        study: &Arc<Study>,
        launch: Launch,
        saved: Option<SavedResult>,
    ) {
        let experiment = Arc::new(state.experiment.essence());
        let task = Task {
            study: Arc::clone(study),
            experiment: Arc::clone(&experiment),
            revision: state.revision,
            shown: state.model.clone(),
            finished: self.finished.clone(),
            saved,
            launch,
        };
        self.worker.start(move |job, outbox| task.run(job, outbox));
        (self.started, self.held) = (Some((experiment, Instant::now())), News::default());
        state.status = Status::Working(Progress::default());
    }

    /// Whether the present job has begun to report, and leaves nothing for Run.
    pub fn is_solving_all(&self, state: &State) -> bool {
        let has_begun = self.held.report.is_some() || state.outcome.is_some() && !state.is_stale();
        state.is_working() && has_begun && self.held.deferred.is_none()
    }

    pub fn stop(&mut self, state: &mut State) {
        if self.worker.is_busy() {
            self.worker.cancel();
            state.status = Status::Stopped;
        }
    }

    /// Takes what the job has posted since the last frame into the state.
    pub fn collect(&mut self, state: &mut State) {
        let Some((experiment, since)) = self.started.clone().filter(|_| self.worker.is_busy())
        else {
            return;
        };
        let (news, end) = self.worker.collect();
        let held = &mut self.held;
        if let Some(model) = news.model {
            if state.model.is_none() {
                state.brush.suit(&model);
            }
            state.model = Some(model);
        }
        held.report = news.report.or(held.report.take());
        held.stamps = news.stamps.or(held.stamps.take());
        held.is_restored |= news.is_restored;
        held.deferred = news.deferred.or(held.deferred);
        let is_due = |report: &mut Report| {
            let has_curve = report
                .runs
                .first()
                .is_some_and(|run| run.iterations > 0 || run.stop.is_some())
                || report.hmatrix.is_some();
            state.outcome.is_none()
                || end == Some(Ok(()))
                || has_curve && (end.is_some() || since.elapsed() >= GRACE)
        };
        if let Some(report) = held.report.take_if(is_due) {
            let ended = report.runs.iter().filter(|run| run.stop.is_some()).count();
            let so_far = || Experiment {
                runs: experiment.runs[..ended].to_vec(),
                ..Experiment::clone(&experiment)
            };
            let has_answers =
                report.unknowns.is_some() && (ended > 0 || experiment.runs.is_empty());
            state.solved = has_answers.then(|| (state.revision, Arc::new(so_far())));
            let (experiment, report) = (Arc::clone(&experiment), Arc::new(report));
            state.outcome = Some(Outcome {
                revision: state.revision,
                experiment,
                report,
                is_restored: held.is_restored,
            });
        }
        state.status = match (end, held.deferred) {
            (None, _) => Status::Working(self.worker.progress().unwrap_or_default()),
            (Some(Ok(())), Some(seconds)) => Status::Waiting(seconds),
            (Some(Ok(())), None) => Status::Done(since.elapsed().as_secs_f64()),
            (Some(Err(Error::Cancelled)), _) => Status::Stopped,
            (Some(Err(error)), _) => Status::Failed(error),
        };
        if let (Status::Done(_), Some(outcome)) = (&state.status, &state.outcome) {
            let (report, stamps) = (
                Arc::clone(&outcome.report),
                held.stamps.take().unwrap_or_default(),
            );
            self.finished = Some(Finished {
                experiment,
                report,
                stamps,
            });
        }
    }
}

struct Task {
    study: Arc<Study>,
    experiment: Arc<Experiment>,
    revision: u64,
    shown: Option<Model>,
    finished: Option<Finished>,
    saved: Option<SavedResult>,
    launch: Launch,
}

impl Task {
    fn run(&self, job: &Job, outbox: &Outbox<News>) -> Result<()> {
        let stamps = self.experiment.stamps();
        self.experiment.validate()?;
        self.study.check_memory(&self.experiment, job)?;
        if self.study.without_cells(&self.experiment, job)?.is_some() {
            outbox.post(|news| news.stamps = Some(stamps));
            return self.run_without_cells(job, outbox);
        }
        let (model, painted) = self.model(job)?;
        let mesh = Arc::clone(&model.mesh);
        outbox.post(|news| (news.model, news.stamps) = (Some(model), Some(stamps)));
        outbox.wake();
        painted?;
        let saved = self
            .saved
            .as_ref()
            .and_then(|saved| saved.json_for(&self.experiment));
        let is_whole = |report: &Report| {
            report.runs.len() == self.experiment.runs.len() && self.fits_sweep(report)
        };
        if let Some(report) = saved
            .and_then(|json| serde_json::from_str(json).ok())
            .filter(is_whole)
        {
            outbox.post(|news| (news.report, news.is_restored) = (Some(report), true));
            return Ok(());
        }

        let mut experiment = Experiment::clone(&self.experiment);
        let sweep = self.known_sweep(&mesh);
        if sweep.is_some() {
            experiment.sweeps.clear();
        }
        let known = self.finished.as_ref().map(|finished| &*finished.experiment);
        let cost = Cost::new(&experiment, &mesh, known);
        if cost.total() > self.launch.patience() {
            outbox.post(|news| news.deferred = Some(cost.total()));
            if cost.unswept > self.launch.patience() {
                return Ok(());
            }
            experiment.sweeps.clear();
        }
        let post = |report: &Report| {
            let report = Report {
                sweep: sweep.or(report.sweep.as_ref()).cloned(),
                ..report.clone()
            };
            outbox.post(|news| news.report = Some(report));
        };
        post(
            &self
                .study
                .report(&experiment, job, &mut |partial| post(partial))?,
        );
        Ok(())
    }

    /// There is no mesh to paint, or to judge the cost by.
    fn run_without_cells(&self, job: &Job, outbox: &Outbox<News>) -> Result<()> {
        let post = |report: &Report| outbox.post(|news| news.report = Some(report.clone()));
        if self.launch == Launch::Never {
            outbox.post(|news| news.deferred = Some(1.0));
        } else {
            post(
                &self
                    .study
                    .report(&self.experiment, job, &mut |partial| post(partial))?,
            );
        }
        Ok(())
    }

    fn fits_sweep(&self, report: &Report) -> bool {
        report.sweep.as_ref().map_or(0, Vec::len) == self.experiment.sweep_size()
    }

    /// The model, and whether the paint fits its mesh.
    fn model(&self, job: &Job) -> Result<(Model, Result<()>)> {
        let experiment = Arc::clone(&self.experiment);
        let mesh = self.study.inspected_mesh(&experiment, job)?;
        let materials = self.study.materials(&experiment, job);
        job.check()?;
        let painted = self.study.check_mesh(&experiment, job);
        let same_mesh = self
            .shown
            .clone()
            .filter(|shown| Arc::ptr_eq(&shown.mesh, &mesh));
        let is_unchanged = |shown: &Model| {
            materials.as_ref().map_or(true, |new| {
                shown
                    .materials
                    .as_ref()
                    .is_some_and(|old| Arc::ptr_eq(old, new))
            })
        };
        let (materials, parts) = match (same_mesh.filter(is_unchanged), materials.clone().ok()) {
            // Paint that is refused leaves the last good picture.
            (Some(shown), _) => (shown.materials, shown.parts),
            (None, Some(new)) => (
                Some(Arc::clone(&new)),
                Arc::new(Parts::new(&mesh, &new.alpha, &new.beta)),
            ),
            (None, None) => (None, Arc::new(Parts::new(&mesh, &[], &[]))),
        };
        let parameters = experiment.parameter_values()?;
        let survey = Survey::new(
            &mesh,
            &experiment.posed_problem(mesh.dimension()),
            &experiment.paints,
            &parameters,
            job,
        );
        let model = Model {
            revision: self.revision,
            bounds: mesh.bounds(),
            survey: Arc::new(survey.unwrap_or_default()),
            colouring: materials.as_deref().and_then(Colouring::new),
            experiment,
            mesh,
            materials,
            parts,
        };
        Ok((model, painted))
    }

    /// The last sweep's results if its cases are the same, as they are after one of them has been loaded.
    fn known_sweep(&self, mesh: &Arc<Mesh>) -> Option<&Vec<SweepPoint>> {
        let Finished {
            experiment: before,
            report,
            ..
        } = self.finished.as_ref()?;
        let is_reread = |shown: &Model| {
            shown.experiment.mesh == self.experiment.mesh && !Arc::ptr_eq(&shown.mesh, mesh)
        };
        let same_axes = !before.sweeps.is_empty() && before.sweeps == self.experiment.sweeps;
        let same_cases =
            same_axes && before.sweep_case(0).ok()? == self.experiment.sweep_case(0).ok()?;
        report
            .sweep
            .as_ref()
            .filter(|_| same_cases && !self.shown.as_ref().is_some_and(is_reread))
    }
}
