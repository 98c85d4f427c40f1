//! The one place where commands change the window's state.

use std::sync::Arc;
use std::time::Instant;

use super::App;
use super::dialogs::Dialog;
use crate::app::model::{Brush, Command, History, Launch, Model, Purpose, Status, pinned};
use crate::experiment::view::Selection;
use crate::experiment::{Experiment, View};
use crate::material::{self, Paint};

/// Quitting asks about a result that took longer than this, and is not in the experiment's file.
const WORTH_SAVING_SECONDS: f64 = 60.0;

impl App {
    pub(super) fn apply(&mut self, command: Command) {
        match command {
            Command::New | Command::Load(_) | Command::Opened(_) | Command::Quit
                if self.state.unsaved =>
            {
                self.dialog = Some(Dialog::Unsaved(Box::new(command)));
            }
            Command::Edit(experiment) => self.edit(*experiment),
            Command::Paint(subdomain) => {
                self.set_subdomain(
                    subdomain,
                    &self.state.brush.material(self.state.experiment.form()),
                );
            }
            Command::SetSubdomain(subdomain, change) => self.set_subdomain(subdomain, &change),
            Command::SetMaterial(material, change) => self.set_material(material, &change),
            Command::SetBrush(brush) => self.state.brush = *brush,
            Command::ToggleBrush => {
                self.state.brush.active =
                    !self.state.brush.active && self.state.experiment.system.is_none()
            }
            Command::Undo => self.step_history(History::undo),
            Command::Redo => self.step_history(History::redo),
            Command::Run => {
                self.queries.retry();
                self.companion
                    .iter_mut()
                    .for_each(|companion| companion.run(&self.study));
                if !self.solver.is_solving_all(&self.state) {
                    self.launch(Launch::Now);
                }
            }
            Command::Stop => self.stop(),
            Command::ToggleLive => {
                self.state.live ^= true;
                if self.state.live
                    && matches!(self.state.status, Status::Waiting(_) | Status::Stopped)
                {
                    self.launch(Launch::IfCheap);
                }
            }
            Command::Pin => match pinned(&self.state) {
                Ok(experiment) => self.edit(experiment),
                Err(error) => self.apply(Command::Notify(error.to_string())),
            },
            Command::GoToStep(step) => self.go_to_step(step),
            Command::Present(on) => self.present(on),
            Command::ToggleFill => self.state.filling ^= true,
            Command::Notify(text) => self.state.notice = Some((text, Instant::now())),
            Command::Fail(text) => self.state.failure = Some(text),
            Command::DismissFailure => self.state.failure = None,
            Command::ShowShortcuts => self.dialog = Some(Dialog::Shortcuts),
            Command::ShowAbout => self.dialog = Some(Dialog::About),
            Command::SavePicture(kind) => self.window.save_dialog.open(kind),

            Command::New => self.load(Experiment::blank()),
            Command::Open(path) => self.open(path),
            Command::Load(experiment) => self.load(*experiment),
            Command::Opened(document) => self.adopt(*document),
            Command::UseMesh(path) => self.use_mesh(&path),
            Command::Save => self.save(None),
            Command::SaveThen(next) => self.save(Some(next)),
            Command::DiscardThen(next) => {
                self.state.unsaved = false;
                self.apply(*next);
            }
            Command::Saved(experiment, path) => self.saved(*experiment, path),
            Command::SaveFile { name, write } => self.choose(Purpose::Write { name, write }),
            Command::Choose(purpose) => self.choose(purpose),
            Command::Browse(purpose) => self.browse(purpose),
            Command::Chosen(purpose, path) => self.chosen(purpose, path),
            Command::OfferRecovery(lost) => self.dialog = Some(Dialog::Recover(lost)),
            Command::Recover { lost, restore } => self.settle(lost, restore),
            Command::Quit => self.ctx.send_viewport_cmd(egui::ViewportCommand::Close),
        }
    }

    fn edit(&mut self, mut experiment: Experiment) {
        let before = &self.state.experiment;
        if is_same_work(&experiment, before) {
            self.state.experiment.view = experiment.view;
            return;
        }
        if experiment.mesh != before.mesh && experiment.view.selection == before.view.selection {
            experiment.view.selection = Selection::None;
        }
        self.history.record(before.clone());
        self.replace(experiment);
    }

    fn set_subdomain(&mut self, subdomain: usize, paint: &Paint) {
        let mut experiment = self.state.experiment.clone();
        let Some(model) = self
            .state
            .model
            .as_mut()
            .filter(|model| model.experiment.mesh == experiment.mesh)
        else {
            return;
        };
        if subdomain < model.survey.subdomains.len() {
            let subdomains = &mut Arc::make_mut(&mut model.survey).subdomains;
            material::repaint(
                &mut experiment.paints,
                subdomains,
                &model.mesh,
                subdomain,
                paint,
            );
            self.edit(experiment);
        }
    }

    fn set_material(&mut self, material: usize, change: &Paint) {
        let mut experiment = self.state.experiment.clone();
        // The survey knows the paints by their numbers.
        let is_surveyed = |model: &&Model| model.experiment.paints.len() == experiment.paints.len();
        match self.state.present_model().filter(is_surveyed) {
            Some(model) if material < model.survey.materials.len() => {
                model.survey.set_material(
                    material,
                    change,
                    &mut experiment.problem,
                    &mut experiment.paints,
                );
                self.edit(experiment);
            }
            _ => self.apply(Command::Notify(
                "The paint was still changing. Type the value again".to_owned(),
            )),
        }
    }

    /// Undoes or redoes. The view stays as it is, unless it was of another mesh.
    fn step_history(
        &mut self,
        step: fn(&mut History<Experiment>, Experiment) -> Option<Experiment>,
    ) {
        if let Some(mut experiment) = step(&mut self.history, self.state.experiment.clone()) {
            if experiment.mesh == self.state.experiment.mesh {
                experiment.view = self.state.experiment.view.clone();
            }
            self.replace(experiment);
        }
    }

    /// Puts `experiment` in place, and computes it if its result could differ.
    fn replace(&mut self, experiment: Experiment) {
        let before = std::mem::replace(&mut self.state.experiment, experiment);
        self.note_unsaved();
        if before.essence() != self.state.experiment.essence() {
            self.state.revision += 1;
            let is_step = before.step_reached() != self.state.experiment.step_reached();
            self.launch(match (is_step, self.state.live) {
                (true, _) => Launch::IfBearable,
                (false, true) => Launch::IfCheap,
                (false, false) => Launch::Never,
            });
        }
    }

    /// Takes in the solver's news. A result that took long counts as work that the file lacks.
    pub(super) fn collect_solver(&mut self) {
        let was_working = self.state.is_working();
        self.solver.collect(&mut self.state);
        let took_long =
            matches!(self.state.status, Status::Done(seconds) if seconds > WORTH_SAVING_SECONDS);
        if was_working
            && took_long
            && self.state.path.is_some()
            && self.state.restored_version().is_none()
        {
            self.saved = None;
            self.note_unsaved();
        }
    }

    pub(super) fn note_unsaved(&mut self) {
        self.state.unsaved = self
            .saved
            .as_ref()
            .is_none_or(|saved| !is_same_work(saved, &self.state.experiment));
        (self.state.can_undo, self.state.can_redo) =
            (self.history.can_undo(), self.history.can_redo());
        self.files.recovery.touch();
    }

    /// Starts afresh with a document that has no file.
    pub(super) fn load(&mut self, mut experiment: Experiment) {
        // The window holds a result apart from its experiment, and Save puts the two together again.
        let saved_result = experiment.result.take();
        self.history = History::default();
        self.queries.clear();
        self.saved = Some(experiment.clone());
        let state = &mut self.state;
        state.is_example = experiment == Experiment::opening();
        state.experiment = experiment;
        (
            state.path,
            state.model,
            state.outcome,
            state.solved,
            state.failure,
        ) = Default::default();
        state.brush = Brush::default();
        state.opened += 1;
        state.revision += 1;
        self.note_unsaved();
        let is_step = self.state.experiment.step_reached().is_some();
        let launch = if is_step {
            Launch::IfBearable
        } else {
            Launch::IfCheap
        };
        self.solver
            .open(&mut self.state, &self.study, launch, saved_result);
    }

    fn launch(&mut self, launch: Launch) {
        self.solver.launch(&mut self.state, &self.study, launch);
    }

    fn stop(&mut self) {
        self.queries.stop();
        self.files.cancel();
        self.companion
            .iter_mut()
            .for_each(|companion| companion.stop());
        self.solver.stop(&mut self.state);
    }
}

/// Whether two experiments differ in their views at most.
fn is_same_work(first: &Experiment, second: &Experiment) -> bool {
    let unseen = |experiment: &Experiment| Experiment {
        view: View::default(),
        ..experiment.clone()
    };
    unseen(first) == unseen(second)
}
