//! `curlscope render`: the real application runs off screen until it has nothing left to compute.

use std::path::Path;
use std::time::Duration;

use egui::Theme;

use super::animation::{Motion, Recorder};
use super::offscreen::checked_size;
use super::{OffscreenUi, Subject, png};
use crate::app::model::{Command, Status, SubjectKind};
use crate::app::shell::App;
use crate::control::{Error, Job, Result};
use crate::experiment::Name;
use crate::experiment::PlotName;
use crate::experiment::ViewName;
use crate::experiment::{Experiment, View};
use crate::export::plots::{Contents, Format};
use crate::render::{Gl, Image, with_context};
use crate::study::Report;

const WINDOW_SIZE: [u32; 2] = [1600, 900];
const ANIMATION_SIZE: [u32; 2] = [960, 640];
const SUBJECT_SIZE: [u32; 2] = [1440, 960];
/// The window is laid out at no fewer points than these, and at no more than twice as many.
const SMALLEST_WINDOW: [f32; 2] = [1024.0, 576.0];
/// Frames with nothing to wait for, after which no panel has another question to ask.
const QUIET_FRAMES: usize = 4;

/// Which picture of an experiment to take.
#[derive(Clone, Copy)]
pub struct Shot<'a> {
    /// One view or plot, or else the whole window.
    pub only: Option<&'a str>,
    pub size: Option<[u32; 2]>,
    pub dark: bool,
}

/// Computes the experiment and saves its picture, in the format that the path's ending names.
pub fn render(mut experiment: Experiment, shot: Shot, path: &Path, job: &Job) -> Result<Report> {
    let kind = shot.aim(&mut experiment.view)?;
    shot.size.map(checked_size).transpose()?;
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    match (ending.to_str(), Format::of(path)) {
        (Some("png"), _) => with_context(|gl| {
            let (image, app) = shot.take(gl, experiment, job)?;
            png::write(path, &image, Some(&app.state.experiment)).map(|()| report_of(&app))
        }),
        (Some("gif"), _) => with_context(|gl| {
            shot.animate(
                gl,
                &experiment,
                kind.unwrap_or(SubjectKind::View),
                path,
                job,
            )
        }),
        (_, Some(format)) if kind == Some(SubjectKind::View) => {
            experiment.view.ranks.flat = true;
            let app = compute_headless(experiment, job)?;
            let subject = app.subject(SubjectKind::View)?;
            let drawing = subject.to_drawing(&app.state.experiment.view, subject.title());
            format
                .write(&drawing.map_err(|error| error.at(path.display()))?, path)
                .map(|()| report_of(&app))
        }
        (_, Some(format)) => {
            let app = compute_headless(experiment, job)?;
            let (plots, name) = (&app.window.plots, app.state.experiment.view.plotted());
            let contents = Contents {
                figure: plots.figure.clone(),
                table: plots.table.clone(),
            };
            contents.write(name, format, path).map(|()| report_of(&app))
        }
        _ => Err(
            Error::input("a picture's name must end in .png, .gif, .svg, .pdf or .csv")
                .at(path.display()),
        ),
    }
}

/// The result, with a warning for a view or a plot that the experiment names and that does not exist.
fn report_of(app: &App) -> Report {
    let (mut report, view) = (
        app.state.report().cloned().unwrap_or_default(),
        &app.state.experiment.view,
    );
    report.warn(view.unknown_names());
    report
}

impl Shot<'_> {
    pub fn take(&self, gl: &Gl, mut experiment: Experiment, job: &Job) -> Result<(Image, App)> {
        let theme = self.theme();
        if let Some(kind) = self.aim(&mut experiment.view)? {
            let app = compute_headless(experiment, job)?;
            let (subject, size) = (app.subject(kind)?, self.size.unwrap_or(SUBJECT_SIZE));
            return Ok((
                subject.draw(gl, &app.state.experiment.view, subject.title(), size, theme)?,
                app,
            ));
        }
        let size = self.size.unwrap_or(WINDOW_SIZE);
        let room = (size[0] as f32 / SMALLEST_WINDOW[0]).min(size[1] as f32 / SMALLEST_WINDOW[1]);
        let mut offscreen = OffscreenUi::new(gl, size, room.min(1.0).max(room / 2.0), theme)?;
        experiment.view.field.animate = false;
        let (mut app, mut quiet_frames) =
            (App::new(&offscreen.ctx, Some(Gl::clone(gl)), experiment), 0);
        loop {
            offscreen.frame(|ui| app.show(ui));
            if has_settled(&mut app, &mut quiet_frames)? {
                return Ok((offscreen.image()?, app));
            }
            wait(&app, job);
        }
    }

    /// Saves the sweep as an animation, or the phase if there is no sweep or the view runs through its phase.
    fn animate(
        &self,
        gl: &Gl,
        experiment: &Experiment,
        kind: SubjectKind,
        path: &Path,
        job: &Job,
    ) -> Result<Report> {
        let is_sweep = !experiment.sweeps.is_empty() && !experiment.view.field.animate;
        let size = self.size.unwrap_or(ANIMATION_SIZE);
        let mut recorder = Recorder::new(
            experiment,
            kind,
            if is_sweep {
                Motion::Sweep
            } else {
                Motion::Phase
            },
            size,
        )?;
        loop {
            if let Some(animation) = recorder.advance(gl, None, size, self.theme())? {
                return animation
                    .write(path)
                    .map(|()| report_of(&recorder.headless().app));
            }
            wait(&recorder.headless().app, &job.quiet());
            job.progress("recording", recorder.progress().into());
        }
    }

    fn theme(&self) -> Theme {
        if self.dark { Theme::Dark } else { Theme::Light }
    }

    /// Brings the one view or plot to the front, and says which of the two it is.
    fn aim(&self, view: &mut View) -> Result<Option<SubjectKind>> {
        let Some(name) = self.only else {
            return Ok(None);
        };
        if let Some(name) = ViewName::parse(name) {
            view.show_view(name);
            view.figure.large = false;
            return Ok(Some(SubjectKind::View));
        }
        if let Some(name) = PlotName::parse(name) {
            view.show_plot(name);
            return Ok(Some(SubjectKind::Plot));
        }
        let (views, plots) = (ViewName::list(), PlotName::list());
        Err(Error::input(format!(
            "--view: there is no \"{name}\"; the views are {views}, and the plots {plots}"
        )))
    }
}

/// The application as it runs without being drawn, which needs no OpenGL.
pub(super) struct HeadlessApp {
    ctx: egui::Context,
    pub app: App,
    quiet_frames: usize,
}

impl HeadlessApp {
    pub fn new(mut experiment: Experiment) -> Self {
        experiment.view.field.animate = false;
        let ctx = egui::Context::default();
        let mut app = App::new(&ctx, None, experiment);
        app.window.lessons.reveal_all();
        Self {
            ctx,
            app,
            quiet_frames: 0,
        }
    }

    pub fn change(&mut self, mut experiment: Experiment) {
        experiment.view.field.animate = false;
        self.app.apply(Command::Edit(Box::new(experiment)));
        self.quiet_frames = 0;
    }

    /// Runs one frame, and says whether all is computed.
    pub fn advance(&mut self) -> Result<bool> {
        let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1600.0, 900.0));
        let input = egui::RawInput {
            screen_rect: Some(screen),
            ..Default::default()
        };
        self.ctx
            .run_ui(input, |ui| self.app.show(ui))
            .textures_delta
            .clear();
        has_settled(&mut self.app, &mut self.quiet_frames)
    }
}

fn compute_headless(experiment: Experiment, job: &Job) -> Result<App> {
    let mut headless = HeadlessApp::new(experiment);
    while !headless.advance()? {
        wait(&headless.app, job);
    }
    Ok(headless.app)
}

/// Whether all is computed after a frame, or why it cannot be. It starts what waits, however long that takes.
fn has_settled(app: &mut App, quiet_frames: &mut usize) -> Result<bool> {
    if let Status::Waiting(_) = app.state.status {
        app.run_now();
    }
    *quiet_frames = if app.is_idle() { *quiet_frames + 1 } else { 0 };
    // A mesh that cannot be solved on is still pictured, with its defects marked.
    let shows_defects = || {
        app.state
            .model
            .as_ref()
            .is_some_and(|model| model.mesh.ensure_solvable().is_err())
    };
    match &app.state.status {
        _ if *quiet_frames < QUIET_FRAMES => Ok(false),
        Status::Failed(error) if !shows_defects() => Err(error.clone()),
        _ => Ok(true),
    }
}

/// Leaves the workers a little time, if they are busy.
fn wait(app: &App, job: &Job) {
    if let Status::Working(working) = &app.state.status {
        job.progress(&working.phase, working.fraction);
    }
    if !app.is_idle() {
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl App {
    /// The view or the plot that is on show.
    pub(in crate::app::shell) fn subject(&self, kind: SubjectKind) -> Result<Subject> {
        self.window.subject(kind, &self.state.experiment.view)
    }
}
