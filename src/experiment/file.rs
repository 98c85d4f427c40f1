//! Experiments on disk: opening them, and saving them so that nothing is lost.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Experiment, MeshOrigin, builtin, parse};
use crate::control::limits::{MAX_EXPERIMENT_BYTES, MAX_FILE_BYTES};
use crate::control::{Error, Result};

impl Experiment {
    /// Opens an experiment file, or a built-in one such as `lesson:loops`.
    pub fn load(path: &Path) -> Result<Self> {
        if let Some(builtin) = path.to_str().and_then(builtin::find) {
            return builtin;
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
        let start = self.lesson.as_mut().and_then(|lesson| lesson.start.as_mut());
        self.pins.iter_mut().map(|pin| &mut pin.experiment).chain(start)
    }

    pub fn mesh_origin(&self) -> MeshOrigin {
        self.mesh.origin(&self.origin.folder)
    }

    /// Writes the experiment, with its mesh's path relative to `path`. A failure leaves the old file whole.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut saved = self.seen_from(&folder_of(path));
        if let Some(fingerprint) = self.mesh_fingerprint() {
            saved.mesh.fingerprint = Some(fingerprint);
        }
        let text = saved.to_toml();
        Self::from_toml(&text).map_err(|error| error.at("not saved, since it would not open again"))?;
        write_atomically(path, |file| file.write_all(text.as_bytes()))
    }

    /// The same experiment, for a file in `folder`.
    pub fn seen_from(&self, folder: &Path) -> Self {
        let mut moved = self.clone();
        if let MeshOrigin::File(mesh) = self.mesh_origin() {
            let is_relative = self.mesh.file.as_ref().is_some_and(|file| Path::new(file).is_relative());
            if !(is_relative && self.origin.folder == folder) {
                moved.mesh.file = Some(relative_path(&mesh, folder));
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
        let MeshOrigin::File(path) = self.mesh_origin() else { return None };
        let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
        let mut reader = BufReader::new(file.take(MAX_FILE_BYTES));
        let mut checksum = flate2::Crc::new();
        loop {
            let bytes = reader.fill_buf().ok()?;
            if bytes.is_empty() {
                return Some(format!("crc32:{:08x}", checksum.sum()));
            }
            bytes.split(|&byte| byte == b'\r').for_each(|part| checksum.update(part));
            let length = bytes.len();
            reader.consume(length);
        }
    }
}

pub fn folder_of(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    file.parent().map(Path::to_owned).unwrap_or_default()
}

/// The way from `folder` to `file` with forward slashes, or the whole path if they share only the root.
fn relative_path(file: &Path, folder: &Path) -> String {
    let resolve =
        |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_default();
    let real_file = resolve(&folder_of(file)).join(file.file_name().unwrap_or_default());
    let real_folder = resolve(folder);
    let (to, from): (Vec<_>, Vec<_>) = (real_file.components().collect(), real_folder.components().collect());
    let shared = to.iter().zip(&from).take_while(|(to, from)| to == from).count();
    if shared < from.len() && !to[..shared].iter().any(|part| matches!(part, Component::Normal(_))) {
        return std::path::absolute(file).unwrap_or(real_file).to_string_lossy().into_owned();
    }
    let up = from[shared..].iter().map(|_| "..".into());
    let down = to[shared..].iter().map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// UTF-8, or the UTF-16 that Windows programs call Unicode.
fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_EXPERIMENT_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::input(format!("cannot read it: {error}")))? as u64 > MAX_EXPERIMENT_BYTES {
        return Err(parse::too_large());
    }
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16(&units).map_err(|_| Error::input("it is not valid UTF-16; save it as UTF-8"))
    };
    match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => std::str::from_utf8(&bytes).map(str::to_owned).map_err(|error| {
            let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            Error::input(format!("line {line}: this is not UTF-8 text; save the file as UTF-8"))
        }),
    }
}

/// Writes a file beside `path`, and moves it there only once it is whole.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        // Through a link, the file that it points to is replaced, and the link stays.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only, or not a file"));
        }
        let mut draft =
            tempfile::Builder::new().make_in(folder_of(&target), |path| File::create_new(path))?;
        let mut buffer = io::BufWriter::new(draft.as_file_mut());
        write(&mut buffer)?;
        buffer.into_inner()?.sync_all()?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|error| Error::input(format!("cannot write {}: {error}", path.display())))
}
