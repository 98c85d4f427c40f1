//! Opening, saving and exporting. The UI thread only asks, and hears the answer as commands.

mod browser;
mod recovery;
mod tasks;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub use self::browser::Browser;
use self::recovery::Recovery;
use self::tasks::FileTasks;
use super::App;
use super::dialogs::Dialog;
use crate::app::model::Command;
use crate::app::model::Worker;
use crate::app::model::{Document, LostWork, Purpose};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, MeshOrigin, MeshSettings, Run, builtin};
use crate::study::Study;

const MOST_RECENT: usize = 10;
/// A system dialog that returns nothing sooner than this never appeared.
const NO_DIALOG: std::time::Duration = std::time::Duration::from_millis(700);

pub struct Files {
    tasks: FileTasks,
    opener: Worker<Vec<Command>>,
    exporter: Worker<Vec<Command>>,
    pub recovery: Recovery,
    /// Whether to try the system's dialogs.
    native: bool,
}

impl Files {
    pub fn new(ctx: &egui::Context) -> Self {
        let (opener, exporter) = (Worker::new("open", ctx), Worker::new("export", ctx));
        Self {
            tasks: FileTasks::new(ctx),
            opener,
            exporter,
            recovery: Recovery::default(),
            native: false,
        }
    }

    pub fn use_system_dialogs(&mut self) {
        self.native = true;
    }

    /// Keeps unsaved work in `folder` from now on, and offers what an earlier run left there.
    pub fn recover_from(&mut self, folder: PathBuf) {
        self.recovery = Recovery::new(&folder);
        self.tasks.queue(move || {
            Ok(Vec::from_iter(
                LostWork::find(&folder).map(Command::OfferRecovery),
            ))
        });
    }

    pub fn cancel(&mut self) {
        self.opener.cancel();
        self.exporter.cancel();
    }

    pub fn is_busy(&self) -> bool {
        self.tasks.is_busy() || self.opener.is_busy() || self.exporter.is_busy()
    }
}

impl Drop for App {
    /// Deletes the recovery copy. It stays if work is unsaved, which means a lost display or a panic.
    fn drop(&mut self) {
        if !self.state.unsaved {
            self.files.recovery.discard(&mut self.files.tasks);
        }
    }
}

impl App {
    pub(super) fn collect_files(&mut self) {
        let files = &mut self.files;
        let mut commands = files.tasks.collect();
        for worker in [&mut files.opener, &mut files.exporter] {
            let (news, end) = worker.collect();
            commands.extend(news);
            commands.extend(
                end.and_then(Result::err)
                    .map(|error| Command::Fail(error.to_string())),
            );
        }
        self.state.file_progress = files
            .opener
            .progress()
            .or_else(|| files.exporter.progress());
        files
            .recovery
            .keep(&self.ctx, &self.state, &mut files.tasks);
        commands.into_iter().for_each(|command| self.apply(command));
    }

    pub(super) fn open(&mut self, path: PathBuf) {
        let study = self.study.clone();
        self.files.opener.start(move |job, outbox| {
            job.progress("opening", 0.0);
            let document = read(&path, &study, job)?;
            outbox.post(|news| news.push(Command::Opened(Box::new(document))));
            Ok(())
        });
    }

    pub(super) fn adopt(&mut self, document: Document) {
        self.load(document.experiment);
        self.state.path = document.path;
        self.saved = self.saved.take().filter(|_| !document.unsaved);
        self.note_unsaved();
        document
            .source
            .into_iter()
            .for_each(|source| self.remember(source));
    }

    pub(super) fn use_mesh(&mut self, path: &Path) {
        let mut experiment = self.state.experiment.clone();
        let MeshSettings { scale, refine, .. } = experiment.mesh;
        experiment.system = None;
        experiment.mesh = MeshSettings {
            scale,
            refine,
            ..MeshSettings::from_file(path)
        };
        self.apply(Command::Edit(Box::new(experiment)));
    }

    pub(super) fn save(&mut self, next: Option<Box<Command>>) {
        match self.state.path.clone() {
            Some(path) => self.chosen(Purpose::SaveAs(next), path),
            None => self.choose(Purpose::SaveAs(next)),
        }
    }

    pub(super) fn saved(&mut self, experiment: Experiment, path: PathBuf) {
        self.saved = Some(experiment);
        self.state.path = Some(path.clone());
        self.note_unsaved();
        self.apply(Command::Notify(format!("Saved {}", path.display())));
        self.remember(path);
        // The question may have been asked while this save was under way.
        let is_moot =
            |dialog: &mut Dialog| matches!(dialog, Dialog::Unsaved(_)) && !self.state.unsaved;
        if let Some(Dialog::Unsaved(next)) = self.dialog.take_if(is_moot) {
            self.apply(*next);
        }
    }

    fn remember(&mut self, path: PathBuf) {
        self.state.recent.retain(|known| *known != path);
        self.state.recent.insert(0, path);
        self.state.recent.truncate(MOST_RECENT);
    }

    /// The folder to start in, and the name to suggest.
    fn suggestion(&self, purpose: &Purpose) -> (PathBuf, String) {
        let mesh = match self.state.experiment.mesh_origin() {
            MeshOrigin::File(mesh) => Some(mesh),
            _ => None,
        };
        let own = self.state.path.as_ref().or(mesh.as_ref());
        let folder = own
            .or(self.state.recent.first())
            .and_then(|file| file.parent())
            .map(Path::to_owned);
        let stem = own
            .and_then(|file| file.file_stem())
            .map_or("experiment".into(), |stem| stem.to_string_lossy());
        let name = match purpose {
            Purpose::Open | Purpose::Mesh | Purpose::Measurements(_) => String::new(),
            Purpose::SaveAs(_) => format!("{stem}.toml"),
            Purpose::Export => format!("{stem}-export"),
            Purpose::Write { name, .. } => name.clone(),
        };
        (
            folder
                .or_else(|| std::env::current_dir().ok())
                .unwrap_or_default(),
            name,
        )
    }

    pub(super) fn browse(&mut self, purpose: Purpose) {
        let (folder, name) = self.suggestion(&purpose);
        self.dialog = Some(Dialog::Browse(Browser::new(purpose, &folder, &name)));
    }

    pub(super) fn choose(&mut self, purpose: Purpose) {
        if !self.files.native {
            return self.browse(purpose);
        }
        let (folder, name) = self.suggestion(&purpose);
        let dialog = rfd::AsyncFileDialog::new()
            .set_title(purpose.title())
            .set_directory(folder);
        // macOS wants the dialog made on the UI thread. It is waited for on another.
        let answer: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = match purpose {
            Purpose::Open | Purpose::Mesh | Purpose::Measurements(_) => {
                Box::pin(dialog.pick_file())
            }
            Purpose::Export => Box::pin(dialog.pick_folder()),
            Purpose::SaveAs(_) | Purpose::Write { .. } => {
                Box::pin(dialog.set_file_name(name).save_file())
            }
        };
        let asked = std::time::Instant::now();
        self.files.tasks.aside(move || {
            Ok(match pollster::block_on(answer) {
                Some(file) => vec![Command::Chosen(purpose, file.path().to_owned())],
                None if asked.elapsed() < NO_DIALOG => vec![Command::Browse(purpose)],
                None => Vec::new(),
            })
        });
    }

    pub(super) fn chosen(&mut self, purpose: Purpose, path: PathBuf) {
        let (experiment, study) = (self.state.experiment.clone(), self.study.clone());
        let finished = self.solver.finished();
        match purpose {
            Purpose::Open => self.open(path),
            Purpose::Mesh => self.files.opener.start(move |job, outbox| {
                study.inspected_mesh(&Experiment::new(MeshSettings::from_file(&path)), job)?;
                outbox.post(|news| news.push(Command::UseMesh(path)));
                Ok(())
            }),
            Purpose::Measurements(index) => {
                let mut edited = experiment;
                if let Some(probe) = edited.probes.get_mut(index) {
                    let file = std::path::absolute(&path).unwrap_or(path);
                    probe.measured = Some(crate::experiment::MeasuredFile {
                        file,
                        of: Default::default(),
                        scale: None,
                    });
                }
                self.apply(Command::Edit(Box::new(edited)));
            }
            Purpose::SaveAs(next) => self.files.tasks.queue(move || {
                let path = with_usual_extension(std::path::absolute(&path).unwrap_or(path), "toml");
                let result = finished.and_then(|finished| finished.saved_with(&experiment));
                Experiment {
                    result,
                    ..experiment.clone()
                }
                .save(&path)?;
                Ok([Command::Saved(Box::new(experiment), path)]
                    .into_iter()
                    .chain(next.map(|next| *next))
                    .collect())
            }),
            Purpose::Export => self.files.exporter.start(move |job, outbox| {
                let experiment = Experiment {
                    sweeps: Vec::new(),
                    hmatrix: None,
                    moments: None,
                    ..experiment
                };
                crate::export::folder::prepare(&path, &experiment.inputs())?;
                let report = study.report(&experiment, job, &mut |_| {})?;
                crate::export::folder::write(&study, &experiment, &report, &path, job)?;
                outbox.post(|news| {
                    news.push(Command::Notify(format!(
                        "Exported the system to {}",
                        path.display()
                    )))
                });
                Ok(())
            }),
            Purpose::Write { name, write } => self.files.tasks.queue(move || {
                let path =
                    with_usual_extension(path, Path::new(&name).extension().unwrap_or_default());
                crate::control::output::ensure_writable(&path, &experiment.inputs())?;
                write(&path)?;
                Ok(vec![Command::Notify(format!("Saved {}", path.display()))])
            }),
        }
    }
}

/// Completes a name that was typed with no extension, unless that would replace a file unasked.
fn with_usual_extension(path: PathBuf, extension: impl AsRef<OsStr>) -> PathBuf {
    let completed = path.with_extension(extension);
    if path.extension().is_none() && !completed.exists() {
        completed
    } else {
        path
    }
}

/// Reads an experiment or a mesh. A mesh is read in full, so that a bad one replaces nothing.
fn read(path: &Path, study: &Study, job: &Job) -> Result<Document> {
    if let Some(builtin) = path.to_str().and_then(builtin::find) {
        return Ok(Document {
            experiment: builtin?.begun()?,
            path: None,
            source: None,
            unsaved: false,
        });
    }
    let path = std::path::absolute(path)
        .map_err(|error| Error::input(format!("cannot open \"{}\": {error}", path.display())))?;
    let document = |experiment, own: bool| Document {
        experiment,
        path: own.then(|| path.clone()),
        source: Some(path.clone()),
        unsaved: false,
    };
    match path
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase()
        .to_str()
    {
        Some("toml") => Ok(document(
            Experiment::load(&path)?
                .begun()
                .map_err(|error| error.at(path.display()))?,
            true,
        )),
        Some("png") => Ok(document(super::capture::png::experiment_in(&path)?, false)),
        _ if crate::systems::Files::are_at(&path) => {
            let experiment = Experiment::of_system(&path)?;
            study.imported(&experiment, job)?;
            Ok(document(experiment, false))
        }
        _ => {
            let experiment = Experiment {
                runs: vec![Run::default()],
                ..Experiment::new(MeshSettings::from_file(&path))
            };
            match study.inspected_mesh(&experiment, job) {
                Ok(_) => Ok(document(experiment, false)),
                Err(error) if crate::mesh::Mesh::is_stored_at(&path) => Err(error),
                Err(error) => {
                    // It may be an experiment with another ending. `load` takes a mesh too, even a broken one.
                    let is_of_this_mesh = |loaded: &Experiment| matches!(loaded.mesh_origin(), MeshOrigin::File(mesh) if mesh.file_name() == path.file_name());
                    let loaded = Experiment::load(&path)
                        .ok()
                        .filter(|loaded| !is_of_this_mesh(loaded));
                    loaded
                        .map(|experiment| document(experiment, true))
                        .ok_or(error)
                }
            }
        }
    }
}
