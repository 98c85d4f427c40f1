//! Experiments on disk: opening them, and saving them so that nothing is lost.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Experiment, MeshOrigin, MeshSettings, Run, builtin, parse};
use crate::control::limits::{MAX_EXPERIMENT_BYTES, MAX_FILE_BYTES};
use crate::control::output::ensure_writable;
pub use crate::control::output::{folder_of, write_atomically};
use crate::control::{Error, Result};
use crate::mesh::Mesh;
use crate::systems::Files;

impl Experiment {
    /// Opens an experiment file, or a built-in one such as `lesson:loops`.
    ///
    /// A mesh stands for the default problem on it, and a matrix or its folder for that system. Both get a run.
    pub fn load(path: &Path) -> Result<Self> {
        if let Some(builtin) = path.to_str().and_then(builtin::find) {
            return builtin;
        }
        if Files::are_at(path) || path.is_dir() && !Mesh::is_stored_at(path) {
            return Self::of_system(path);
        }
        let named = MeshSettings {
            file: path.to_str().map(str::to_owned),
            ..MeshSettings::default()
        };
        let is_builtin = matches!(named.origin(Path::new("")), MeshOrigin::Builtin(_));
        if is_builtin || Mesh::is_stored_at(path) {
            let mesh = if is_builtin {
                named
            } else {
                MeshSettings::from_file(path)
            };
            return Ok(Self {
                runs: vec![Run::default()],
                ..Self::new(mesh)
            });
        }
        let read = || Self::from_toml(&read_text(path)?);
        let mut experiment = read().map_err(|error| error.at(path.display()))?;
        experiment.set_folder(&folder_of(path));
        Ok(experiment)
    }

    /// Says what the relative mesh paths, those of the pins too, start from.
    pub fn set_folder(&mut self, folder: &Path) {
        folder.clone_into(&mut self.origin.folder);
        for inner in self.inner_experiments() {
            Arc::make_mut(inner).set_folder(folder);
        }
    }

    /// The pinned experiments, and the one that a lesson starts from.
    fn inner_experiments(&mut self) -> impl Iterator<Item = &mut Arc<Self>> {
        let start = self
            .lesson
            .as_mut()
            .and_then(|lesson| lesson.start.as_mut());
        self.pins
            .iter_mut()
            .map(|pin| &mut pin.experiment)
            .chain(start)
    }

    /// A system's mesh comes from its folder, or from its matrix.
    pub fn mesh_origin(&self) -> MeshOrigin {
        match self
            .system
            .as_ref()
            .and_then(|system| system.folder.as_ref().or(system.matrix.as_ref()))
        {
            Some(path) => MeshOrigin::File(path_from(&self.origin.folder, path)),
            None => self.mesh.origin(&self.origin.folder),
        }
    }

    /// The files that the experiment reads, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut files = match (&self.system, self.mesh_origin()) {
            (Some(system), _) => system
                .files(&self.origin.folder)
                .map(|files| files.all())
                .unwrap_or_default(),
            (None, MeshOrigin::File(path)) => {
                let handed_on = self
                    .origin
                    .folder
                    .join(path.file_name().unwrap_or_default());
                Mesh::files_at(if path.exists() { &path } else { &handed_on })
            }
            _ => Vec::new(),
        };
        files.extend(self.measured_files());
        files.extend(self.pins.iter().flat_map(|pin| pin.experiment.inputs()));
        files
    }

    /// Writes the experiment, with its mesh's path relative to `path`. A failure leaves the old file whole.
    pub fn save(&self, path: &Path) -> Result<()> {
        ensure_writable(path, &self.inputs())?;
        let mut saved = self.seen_from(&folder_of(path));
        if let Some(fingerprint) = self.mesh_fingerprint() {
            saved.mesh.fingerprint = Some(fingerprint);
        }
        let text = saved.to_toml();
        Self::from_toml(&text)
            .map_err(|error| error.at("not saved, since it would not open again"))?;
        write_atomically(path, |file| file.write_all(text.as_bytes()))
    }

    /// The same experiment, for a file in `folder`.
    pub fn seen_from(&self, folder: &Path) -> Self {
        let mut moved = self.clone();
        if let Some(system) = &self.system {
            moved.system = Some(system.moved(&self.origin.folder, folder));
        } else if let MeshOrigin::File(mesh) = self.mesh_origin() {
            let is_relative = self
                .mesh
                .file
                .as_ref()
                .is_some_and(|file| Path::new(file).is_relative());
            if !(is_relative && self.origin.folder == folder) {
                moved.mesh.file = Some(relative_path(&mesh, folder));
            }
        }
        for measured in moved
            .probes
            .iter_mut()
            .filter_map(|probe| probe.measured.as_mut())
        {
            if !measured.file.to_string_lossy().starts_with("builtin:") {
                measured.file =
                    relative_path(&self.origin.folder.join(&measured.file), folder).into();
            }
        }
        for inner in moved.inner_experiments() {
            *inner = Arc::new(inner.seen_from(folder));
        }
        folder.clone_into(&mut moved.origin.folder);
        moved
    }

    /// A checksum of the mesh's file as it is now, blind to the kind of line ends.
    pub fn mesh_fingerprint(&self) -> Option<String> {
        let MeshOrigin::File(path) = self.mesh.origin(&self.origin.folder) else {
            return None;
        };
        let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
        let mut reader = BufReader::new(file.take(MAX_FILE_BYTES));
        let mut checksum = flate2::Crc::new();
        loop {
            let bytes = reader.fill_buf().ok()?;
            if bytes.is_empty() {
                return Some(format!("crc32:{:08x}", checksum.sum()));
            }
            bytes
                .split(|&byte| byte == b'\r')
                .for_each(|part| checksum.update(part));
            let length = bytes.len();
            reader.consume(length);
        }
    }
}

/// The path that is `typed` in a file in `folder`. Either slash separates folders.
pub(super) fn path_from(folder: &Path, typed: &str) -> PathBuf {
    if cfg!(windows) {
        folder.join(typed)
    } else {
        folder.join(typed.replace('\\', "/"))
    }
}

/// The way from `folder` to `file` with forward slashes, or the whole path if they share only the root.
pub(super) fn relative_path(file: &Path, folder: &Path) -> String {
    let resolve = |path: &Path| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_default()
    };
    let real_file = resolve(&folder_of(file)).join(file.file_name().unwrap_or_default());
    let real_folder = resolve(folder);
    let (to, from): (Vec<_>, Vec<_>) = (
        real_file.components().collect(),
        real_folder.components().collect(),
    );
    let shared = to
        .iter()
        .zip(&from)
        .take_while(|(to, from)| to == from)
        .count();
    if shared < from.len()
        && !to[..shared]
            .iter()
            .any(|part| matches!(part, Component::Normal(_)))
    {
        return std::path::absolute(file)
            .unwrap_or(real_file)
            .to_string_lossy()
            .into_owned();
    }
    let up = from[shared..].iter().map(|_| "..".into());
    let down = to[shared..]
        .iter()
        .map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// UTF-8, or the UTF-16 that Windows programs call Unicode.
fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path)
        .and_then(|file| file.take(MAX_EXPERIMENT_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::input(format!("cannot read it: {error}")))? as u64
        > MAX_EXPERIMENT_BYTES
    {
        return Err(parse::too_large());
    }
    if bytes.is_empty() {
        return Err(Error::input("the file is empty"));
    }
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    if is_damaged {
        let line = 1 + text
            .chars()
            .take_while(|&c| c != char::REPLACEMENT_CHARACTER)
            .filter(|&c| c == '\n')
            .count();
        return Err(Error::input(format!(
            "line {line}: this is not UTF-8 text; save the file as UTF-8"
        )));
    }
    Ok(text.into_owned())
}
