//! Writing files so that nothing is lost.
//!
//! Each file is written as a hidden draft beside its target, and takes the target's name only once it is whole.
//! A failure or a signal removes the drafts, and leaves the old files as they were.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::{Error, Result, interrupt};

/// The drafts that exist now. Whoever holds the lock is not interrupted by a signal.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C and SIGTERM remove the drafts before they end the process as usual.
pub fn remove_drafts_on_signal() {
    interrupt::before_ending(|| {
        let drafts = drafts();
        drafts.iter().for_each(|draft| _ = fs::remove_file(draft));
        drafts
    });
}

/// The folder that holds a file, as an absolute path.
pub fn folder_of(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    file.parent().map(Path::to_owned).unwrap_or_default()
}

/// Writes one file. A failure leaves the old one whole.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut files = FileSet::default();
    files.write(path, write)?;
    files.commit()
}

/// Refuses a `path` that cannot be written or that is one of the `inputs`, before the work on it is done.
pub fn ensure_writable(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let real = path.canonicalize().ok();
    if real.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == real) {
        let path = path.display();
        return Err(Error::input(format!(
            "cannot write {path}: it is an input of this experiment; choose another place"
        )));
    }
    Draft::new(path)
        .map(drop)
        .map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot write {}: {error}", path.display()))
}

/// Files that change together: afterwards all are new, or all are as they were.
#[derive(Default)]
pub struct FileSet {
    drafts: Vec<Draft>,
    stale: Vec<PathBuf>,
}

impl FileSet {
    pub fn write(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let attempt = || -> io::Result<Draft> {
            let (draft, file) = Draft::new(path)?;
            let mut buffer = io::BufWriter::new(file);
            write(&mut buffer)?;
            buffer.into_inner()?.sync_all()?;
            Ok(draft)
        };
        self.drafts
            .push(attempt().map_err(|error| unwritable(path, &error))?);
        Ok(())
    }

    /// Has the commit remove a file that belongs to the old set alone.
    pub fn remove(&mut self, path: &Path) {
        self.stale
            .extend(Some(path.to_owned()).filter(|path| path.is_file()));
    }

    /// Gives the drafts their names. If one cannot take its name, the old files are put back.
    pub fn commit(self) -> Result<()> {
        let _uninterrupted = drafts();
        let mut moves = Moves::default();
        // The last draft needs no backup, since nothing can fail after it. So a single file is never absent.
        let earlier = &self.drafts[..self.drafts.len().saturating_sub(1)];
        let replaced = earlier
            .iter()
            .map(|draft| &draft.target)
            .filter(|target| target.is_file());
        let outcome = (self.stale.iter().chain(replaced))
            .try_for_each(|old| {
                moves
                    .set_aside(old)
                    .map_err(|error| unwritable(old, &error))
            })
            .and_then(|()| {
                self.drafts.iter().try_for_each(|Draft { path, target }| {
                    moves
                        .rename(path, target)
                        .map_err(|error| unwritable(target, &error))
                })
            });
        if outcome.is_err() {
            moves.undo();
        }
        outcome
    }
}

/// Renamings that can be taken back. The backups are deleted with it.
#[derive(Default)]
struct Moves {
    done: Vec<(PathBuf, PathBuf)>,
    backups: Vec<TempPath>,
}

impl Moves {
    fn rename(&mut self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to).map(|()| self.done.push((from.to_owned(), to.to_owned())))
    }

    fn set_aside(&mut self, path: &Path) -> io::Result<()> {
        let backup = tempfile::NamedTempFile::new_in(folder_of(path))?.into_temp_path();
        self.rename(path, &backup)
            .map(|()| self.backups.push(backup))
    }

    fn undo(self) {
        self.done
            .iter()
            .rev()
            .for_each(|(from, to)| _ = fs::rename(to, from));
        // A backup that could not be put back is the only copy of its file.
        self.backups
            .into_iter()
            .for_each(|backup| _ = backup.keep());
    }
}

/// A hidden file that is to become `target`. It is removed when this is dropped.
struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    fn new(path: &Path) -> io::Result<(Self, File)> {
        // Through a link, the file that it points to is replaced, and the link stays.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let old = fs::metadata(&target).ok();
        if old
            .as_ref()
            .is_some_and(|old| !old.is_file() || old.permissions().readonly())
        {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "it is read-only, or not a file",
            ));
        }
        let mut drafts = drafts();
        let hidden =
            tempfile::Builder::new().make_in(folder_of(&target), |path| File::create_new(path))?;
        if let Some(old) = old {
            hidden.as_file().set_permissions(old.permissions())?;
        }
        let (file, path) = hidden.keep()?;
        drafts.push(path.clone());
        Ok((Self { path, target }, file))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
        drafts().retain(|path| *path != self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each file of a folder as `name=text`.
    fn listing(folder: &Path) -> Vec<String> {
        let describe = |path: PathBuf| {
            let text = fs::read_to_string(&path).unwrap_or_default();
            format!("{}={text}", path.file_name().unwrap().display())
        };
        let mut files: Vec<_> = folder
            .read_dir()
            .unwrap()
            .map(|file| describe(file.unwrap().path()))
            .collect();
        files.sort();
        files
    }

    /// Has the old files `a`, `b` and `other`, and is about to write `a` and `c` and to remove `b`.
    fn pending() -> (tempfile::TempDir, FileSet) {
        let (folder, mut files) = (tempfile::tempdir().unwrap(), FileSet::default());
        for name in ["a", "b", "other"] {
            fs::write(folder.path().join(name), "old").unwrap();
        }
        for name in ["a", "c"] {
            files
                .write(&folder.path().join(name), |file| file.write_all(b"new"))
                .unwrap();
        }
        files.remove(&folder.path().join("b"));
        (folder, files)
    }

    #[test]
    fn a_set_changes_whole_or_not_at_all() {
        let (folder, files) = pending();
        files.commit().unwrap();
        assert_eq!(listing(folder.path()), ["a=new", "c=new", "other=old"]);

        let (folder, files) = pending();
        drop(files);
        assert_eq!(listing(folder.path()), ["a=old", "b=old", "other=old"]);

        let (folder, files) = pending();
        fs::create_dir(folder.path().join("c")).unwrap();
        assert!(files.commit().is_err());
        assert_eq!(
            listing(folder.path()),
            ["a=old", "b=old", "c=", "other=old"]
        );
    }

    #[test]
    fn an_input_or_a_missing_folder_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let mesh = folder.path().join("fields.vtu");
        fs::write(&mesh, "mesh").unwrap();
        let refusal = ensure_writable(
            &folder.path().join("./fields.vtu"),
            std::slice::from_ref(&mesh),
        );
        assert!(refusal.unwrap_err().to_string().contains("is an input"));
        assert!(ensure_writable(&folder.path().join("absent/a.png"), &[]).is_err());
        assert_eq!(ensure_writable(&mesh, &[]), Ok(()));
        assert_eq!(listing(folder.path()), ["fields.vtu=mesh"]);
    }
}
