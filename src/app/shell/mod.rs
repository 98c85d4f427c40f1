//! The application: its frame loop, and all that surrounds the views, plots and panels.
//!
//! Each frame collects what the workers have finished, draws the state, and applies the commands that
//! the widgets sent. The UI thread neither computes nor reads files, and sleeps when nothing happens.

mod apply;
pub mod capture;
#[cfg(windows)]
mod console;
mod desktop;
mod dialogs;
mod files;
pub mod lessons;
mod menu;
mod status;
#[cfg(test)]
mod tests;
#[cfg(feature = "internals")]
pub mod timings;
mod window;

use std::path::PathBuf;
use std::sync::Arc;

pub use self::desktop::run;
use self::dialogs::Dialog;
use self::files::Files;
use self::window::Window;
use crate::app::model::{Command, Companion, Cx, History, Queries, Solver, State, actions};
use crate::app::theme;
use crate::experiment::Experiment;
use crate::render::Gl;
use crate::study::Study;

pub struct App {
    ctx: egui::Context,
    state: State,
    study: Arc<Study>,
    solver: Solver,
    queries: Queries,
    companion: Option<Companion>,
    files: Files,
    history: History<Experiment>,
    /// The experiment as it was opened or last saved, unless it was recovered.
    saved: Option<Experiment>,
    dialog: Option<Dialog>,
    window: Window,
}

impl App {
    /// A window that is already solving `experiment`. It needs no desktop, and without `gl` it draws no 3D.
    pub fn new(ctx: &egui::Context, gl: Option<Gl>, mut experiment: Experiment) -> Self {
        // `render` starts here, and its picture has no place to say that another version computed the result.
        experiment
            .result
            .take_if(|saved| saved.version != env!("CARGO_PKG_VERSION"));
        theme::install(ctx);
        let mut app = Self {
            ctx: ctx.clone(),
            state: State::new(experiment.clone()),
            study: Arc::new(Study::warm()),
            solver: Solver::new(ctx),
            queries: Queries::new(ctx),
            companion: None,
            files: Files::new(ctx),
            history: History::default(),
            saved: None,
            dialog: None,
            window: Window::new(gl),
        };
        app.load(experiment);
        app
    }

    /// One frame.
    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.frame(ui, Window::show);
    }

    fn frame(&mut self, ui: &mut egui::Ui, draw: impl FnOnce(&mut Window, &mut egui::Ui, &mut Cx)) {
        self.collect_files();
        self.collect_solver();
        self.companion =
            Companion::follow(self.companion.take(), &self.state, &self.study, &self.ctx);
        let (mut draft, mut commands) = (self.state.experiment.clone(), Vec::new());
        let mut cx = Cx {
            state: &self.state,
            draft: &mut draft,
            tokens: theme::Tokens::of(ui),
            study: &self.study,
            queries: &self.queries,
            commands: &mut commands,
            companion: self.companion.as_ref(),
        };
        if self.dialog.is_none() {
            actions::listen(ui, &mut cx);
        }
        draw(&mut self.window, ui, &mut cx);
        self.dialog = self
            .dialog
            .take()
            .and_then(|dialog| dialog.show(ui, &mut cx));
        self.queries.end_frame();

        let edit = (draft != self.state.experiment).then(|| Command::Edit(Box::new(draft)));
        let dropped = ui.input(|input| {
            input
                .raw
                .dropped_files
                .first()
                .map(|file| PathBuf::from(file.path()))
        });
        for command in edit
            .into_iter()
            .chain(commands)
            .chain(dropped.map(Command::Open))
        {
            self.apply(command);
            ui.request_repaint();
        }
        if !ui.input(|input| input.pointer.any_down()) {
            self.history.end_gesture();
        }
    }

    /// Computes the experiment whatever that costs, as Run does.
    pub fn run_now(&mut self) {
        self.apply(Command::Run);
    }

    /// Whether all work has ended, and the last frame showed its results.
    pub fn is_idle(&self) -> bool {
        let is_companion_busy = self.companion.as_ref().is_some_and(Companion::is_busy);
        !(self.state.is_working()
            || is_companion_busy
            || self.queries.is_busy()
            || self.files.is_busy())
    }
}
