//! Opening a mesh file.

use std::path::Path;

use super::Mesh;
use crate::control::{Error, Job, Result};

/// The meshes that come with the program, for `file = "builtin:NAME"`.
pub const BUILTIN_NAMES: [&str; 2] = ["coil", "ring"];

/// What to do to a file's mesh as it is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReadOptions {
    /// Multiplies the coordinates.
    pub scale: f64,
    /// Joins nodes that lie at one place.
    pub merge_nodes: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { scale: 1.0, merge_nodes: false }
    }
}

/// Reads a mesh that can be solved on.
pub fn read(path: &Path, options: &ReadOptions, job: &Job) -> Result<Mesh> {
    let mesh = inspect(path, options, job)?;
    mesh.ensure_solvable().map_err(|error| error.at(path.display()))?;
    Ok(mesh)
}

/// Reads a mesh even if it has fatal defects, so that they can be shown.
pub fn inspect(path: &Path, options: &ReadOptions, job: &Job) -> Result<Mesh> {
    let bytes = std::fs::read(path).map_err(|error| Error::input(error.to_string()).at(path.display()))?;
    from_bytes(&bytes, options, job)
}

/// Reads a mesh from the content of a file.
pub fn from_bytes(_bytes: &[u8], _options: &ReadOptions, _job: &Job) -> Result<Mesh> {
    Err(Error::input("the format is not known"))
}

/// One of `BUILTIN_NAMES`.
pub fn builtin(name: &str, _options: &ReadOptions, _job: &Job) -> Result<Mesh> {
    Err(Error::input(format!("there is no builtin mesh \"{name}\"")))
}
