//! Opening a mesh file, or the several files that some formats have.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::formats::{self, HEAD_BYTES, Neighbours, compression, elmer, tetgen};
use super::{Mesh, sphere};
use crate::control::limits::MAX_FILE_BYTES;
use crate::control::{Error, Job, Result, ensure_fits, text};

/// The meshes that come with the program, for `file = "builtin:NAME"`.
pub(super) const BUILTIN_NAMES: [&str; 4] = ["coil", "ring", "team7", "tunnels"];
const BUILTIN_FILES: [&[u8]; 4] = [
    include_bytes!("../../assets/meshes/coil.msh.gz"),
    include_bytes!("../../assets/meshes/ring.msh.gz"),
    include_bytes!("../../assets/meshes/team7.msh.gz"),
    include_bytes!("../../assets/meshes/tunnels.msh.gz"),
];

/// Bytes that are loaded between two checks for cancellation.
const STEP_BYTES: u64 = 16 << 20;

/// What to do to a file's mesh as it is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReadOptions {
    /// Multiplies the coordinates.
    pub scale: f64,
    /// Joins nodes that lie at one place.
    pub merge_nodes: bool,
    /// Keeps curved cells curved.
    pub curved: bool,
    /// Takes a mesh of surfaces as it lies in space. Otherwise a flat one is a 2D mesh, and any other is a defect.
    pub keep_surface: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            scale: 1.0,
            merge_nodes: false,
            curved: false,
            keep_surface: false,
        }
    }
}

/// The formats whose files start with nothing but numbers, and so are told by their names.
enum FileSet {
    Elmer,
    /// With the names of the files of nodes, cells, faces and edges.
    Tetgen([String; 4]),
}

impl FileSet {
    fn of(path: &Path) -> Option<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        if path.is_dir() || elmer::FILES.contains(&name) {
            return Some(Self::Elmer);
        }
        let (stem, own) = name.rsplit_once('.')?;
        let beside = |extension: &str| {
            let is_capital = own == own.to_uppercase();
            format!(
                "{stem}.{}",
                if is_capital {
                    extension.to_uppercase()
                } else {
                    extension.to_owned()
                }
            )
        };
        let is_tetgen = tetgen::EXTENSIONS[..3]
            .iter()
            .any(|extension| own.eq_ignore_ascii_case(extension));
        is_tetgen.then(|| Self::Tetgen(tetgen::EXTENSIONS.map(beside)))
    }
}

/// The folder that a mesh is, or lies in.
struct Folder<'a> {
    path: &'a Path,
    job: &'a Job,
}

impl<'a> Folder<'a> {
    fn of(path: &'a Path, job: &'a Job) -> Self {
        Self {
            path: if path.is_dir() {
                path
            } else {
                path.parent().unwrap_or(path)
            },
            job,
        }
    }

    /// The file of this name, or else its gzipped form. A path from another machine is looked for by its last part.
    fn find(&self, name: &str) -> Option<PathBuf> {
        let last = name.rsplit(['/', '\\']).next().unwrap_or(name);
        [name, &format!("{name}.gz"), last]
            .iter()
            .map(|name| self.path.join(name))
            .find(|path| path.is_file())
    }
}

impl Neighbours for Folder<'_> {
    fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    fn load(&self, name: &str) -> Result<Vec<u8>> {
        load_plain(
            &self
                .find(name)
                .ok_or_else(|| unreadable(io::ErrorKind::NotFound.into()))?,
            self.job,
        )
    }
}

impl Mesh {
    /// Whether `path` is meant as a mesh, be it one that cannot be read.
    pub fn is_stored_at(path: &Path) -> bool {
        if path.is_dir() {
            return Folder::of(path, &Job::silent()).has(elmer::FILES[0]);
        }
        let is_experiment = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        let is_mesh = |head: Vec<u8>| FileSet::of(path).is_some() || formats::is_recognised(&head);
        !is_experiment && head(path).is_ok_and(is_mesh)
    }

    /// The files that the mesh at `path` is read from. Of XDMF's arrays, only a file of the same name is found.
    pub fn files_at(path: &Path) -> Vec<PathBuf> {
        let job = Job::silent();
        let folder = Folder::of(path, &job);
        match FileSet::of(path) {
            Some(FileSet::Elmer) => elmer::FILES
                .iter()
                .filter_map(|name| folder.find(name))
                .collect(),
            Some(FileSet::Tetgen(names)) => {
                names.iter().filter_map(|name| folder.find(name)).collect()
            }
            None if path
                .extension()
                .is_some_and(|extension| extension == "xdmf" || extension == "xmf") =>
            {
                vec![path.to_owned(), path.with_extension("h5")]
            }
            None => vec![path.to_owned()],
        }
    }
}

/// Reads a mesh even if it has fatal defects, so that they can be shown. See `Mesh::ensure_solvable`.
pub fn inspect(path: &Path, options: &ReadOptions, job: &Job) -> Result<Mesh> {
    let folder = Folder::of(path, job);
    let builder = match FileSet::of(path) {
        Some(FileSet::Elmer) if path.is_dir() && !folder.has(elmer::FILES[0]) => Err(Error::input(
            "this is a folder, and has no mesh.header as Elmer's mesh has; a partitioned mesh is not read",
        )),
        Some(FileSet::Elmer) => elmer::read(&folder, job),
        Some(FileSet::Tetgen(names)) => open(path).and_then(|_| tetgen::read(&names, &folder, job)),
        None => load(path, formats::ensure_known, job)
            .and_then(|bytes| formats::read(&bytes, &folder, job)),
    };
    builder
        .and_then(|builder| builder.finish(options, job))
        .map_err(|error| error.at(path.display()))
}

/// Does what `inspect` does, to the content of a file.
pub fn from_bytes(bytes: &[u8], options: &ReadOptions, job: &Job) -> Result<Mesh> {
    formats::read(bytes, &[], job)?.finish(options, job)
}

/// Reads the contents of a mesh's several files, for fuzzing: TetGen's three, Elmer's five, or XDMF's two.
#[cfg(feature = "internals")]
pub fn from_tetgen_bytes(files: &[&[u8]], options: &ReadOptions, job: &Job) -> Result<Mesh> {
    let builder = match *files {
        [text, arrays] => formats::read(text, &[("mesh.h5", arrays)], job),
        [nodes, cells, facets] => {
            let folder = [
                ("node", nodes),
                ("ele", cells),
                ("face", facets),
                ("edge", facets),
            ];
            tetgen::read(&tetgen::EXTENSIONS.map(str::to_owned), &folder, job)
        }
        _ => {
            let file = |index: usize| {
                (
                    elmer::FILES[index],
                    files.get(index).copied().unwrap_or_default(),
                )
            };
            elmer::read(&[0, 1, 2, 3, 4].map(file), job)
        }
    };
    builder?.finish(options, job)
}

/// One of `BUILTIN_NAMES`.
pub fn builtin(name: &str, options: &ReadOptions, job: &Job) -> Result<Mesh> {
    if let Some(square) = super::squares::by_name(name, options.scale, job) {
        return square;
    }
    if let Some(sphere) = sphere::by_name(name, options, job) {
        return sphere;
    }
    let Some(index) = BUILTIN_NAMES
        .iter()
        .position(|known| known.eq_ignore_ascii_case(name.trim()))
    else {
        let known = [&BUILTIN_NAMES[..], &[sphere::NAME], &super::squares::NAMES]
            .concat()
            .join(", ");
        return Err(Error::input(format!(
            "there is no builtin mesh \"{name}\"; there are {known}"
        )));
    };
    from_bytes(BUILTIN_FILES[index], options, job)
}

fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => Error::input("there is no such file"),
        _ => Error::input(format!("cannot be read: {error}")),
    }
}

/// Returns the file and its size. A pipe or a device might never end, so it is refused unopened.
fn open(path: &Path) -> Result<(File, u64)> {
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(Error::input("this is not a file"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        let (size, limit) = (
            text::bytes(metadata.len() as f64),
            text::bytes(MAX_FILE_BYTES as f64),
        );
        return Err(Error::limit(format!(
            "the file's {size} pass the limit of {limit}"
        )));
    }
    Ok((File::open(path).map_err(unreadable)?, metadata.len()))
}

/// The start of a file, by which its format is told.
pub fn head(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?
        .0
        .take(HEAD_BYTES as u64)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    Ok(bytes)
}

/// Loads a file within the limits, and unpacks it if it is gzipped.
pub fn load_plain(path: &Path, job: &Job) -> Result<Vec<u8>> {
    Ok(compression::gunzipped(load(path, |_| Ok(()), job)?.into(), |_| Ok(()), job)?.into_owned())
}

/// Loads a file, if its head passes `check`.
fn load(path: &Path, check: fn(&[u8]) -> Result<()>, job: &Job) -> Result<Vec<u8>> {
    check(&head(path)?)?;
    let (file, size) = open(path)?;
    ensure_fits(2.0 * size as f64, "reading the file", "use a coarser mesh")?;
    let (mut file, mut bytes) = (file.take(size), Vec::with_capacity(size as usize));
    while file
        .by_ref()
        .take(STEP_BYTES)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?
        > 0
    {
        job.check()?;
    }
    Ok(bytes)
}
