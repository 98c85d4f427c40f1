//! The `[mesh]` section.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{exclusive, is_default, require, require_positive};
use crate::control::{Error, Result};
use crate::fem::Nesting;
use crate::mesh::CellType;

/// A generated `shape`, or a `file`. Each has keys of its own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MeshSettings {
    pub shape: Option<Shape>,
    /// Cells per side.
    pub cells: Option<usize>,
    /// Subdomains per side.
    pub blocks: Option<usize>,
    pub cell: Option<CellType>,
    pub side: Option<f64>,
    /// Of a beam, in sides.
    pub length: Option<usize>,
    /// Relative to the experiment's file, or `builtin:NAME`.
    pub file: Option<String>,
    pub scale: Option<f64>,
    /// Joins the nodes of a file that lie at one place.
    #[serde(skip_serializing_if = "is_default")]
    pub merge_nodes: bool,
    /// A checksum of the file when the experiment was saved, to notice that it has changed since.
    pub fingerprint: Option<String>,
    /// Uniform refinements.
    #[serde(skip_serializing_if = "is_default")]
    pub refine: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Cube,
    Square,
    /// A row of cubes along x.
    Beam,
}

impl Shape {
    /// The cells that can fill it, the default first.
    pub fn cell_types(self) -> &'static [CellType] {
        match self {
            Self::Cube | Self::Beam => &[
                CellType::Tetrahedron,
                CellType::Hexahedron,
                CellType::Prism,
                CellType::Pyramid,
            ],
            Self::Square => &[CellType::Triangle, CellType::Quadrilateral],
        }
    }
}

/// Where the unrefined mesh comes from, with the defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub enum MeshOrigin {
    Generated {
        cell_type: CellType,
        cells: usize,
        blocks: usize,
        side: f64,
    },
    Builtin(String),
    File(PathBuf),
}

impl MeshSettings {
    pub const DEFAULT_CELLS: usize = 8;
    const DEFAULT_LENGTH: usize = 8;

    /// How many sides long a generated mesh is in x.
    pub fn length(&self) -> usize {
        if self.shape == Some(Shape::Beam) {
            self.length.unwrap_or(Self::DEFAULT_LENGTH)
        } else {
            1
        }
    }

    pub fn cube(cells: usize) -> Self {
        Self {
            shape: Some(Shape::Cube),
            cells: Some(cells),
            ..Self::default()
        }
    }

    pub fn from_file(path: &Path) -> Self {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self {
            file: Some(path.to_string_lossy().into_owned()),
            ..Self::default()
        }
    }

    /// `folder` is what a relative path starts from. Either slash separates folders.
    pub fn origin(&self, folder: &Path) -> MeshOrigin {
        let Some(file) = &self.file else {
            return MeshOrigin::Generated {
                cell_type: self
                    .cell
                    .unwrap_or(self.shape.unwrap_or(Shape::Cube).cell_types()[0]),
                cells: self.cells.unwrap_or(Self::DEFAULT_CELLS),
                blocks: self.blocks.unwrap_or(1),
                side: self.side.unwrap_or(1.0),
            };
        };
        match file.split_once(':') {
            Some((scheme, name)) if scheme.eq_ignore_ascii_case("builtin") => {
                MeshOrigin::Builtin(name.to_lowercase())
            }

            _ => MeshOrigin::File(super::file::path_from(folder, file)),
        }
    }

    /// The mesh that this one is nested in: that before the last refinement, or the grid with half the cells.
    pub fn coarser(&self) -> Option<(Self, Nesting)> {
        if self.refine > 0 {
            let unrefined = Self {
                refine: self.refine - 1,
                ..self.clone()
            };
            return Some((unrefined, Nesting::Refined));
        }
        let cells = self.cells.unwrap_or(Self::DEFAULT_CELLS);
        let can_halve =
            self.shape.is_some() && cells.is_multiple_of(2) && self.cell != Some(CellType::Pyramid);
        let halved = Self {
            cells: Some(cells / 2),
            blocks: None,
            ..self.clone()
        };
        can_halve.then_some((halved, Nesting::Grids))
    }

    /// The keys that only a shape has, with whether each is given.
    fn shape_keys(&self) -> [(&'static str, bool); 6] {
        [
            ("shape", self.shape.is_some()),
            ("cells", self.cells.is_some()),
            ("blocks", self.blocks.is_some()),
            ("cell", self.cell.is_some()),
            ("side", self.side.is_some()),
            ("length", self.length.is_some()),
        ]
    }

    pub(super) fn validate(&self) -> Result<()> {
        for key in self.shape_keys() {
            exclusive("mesh", ("file", self.file.is_some()), key)?;
        }
        for key in [
            ("scale", self.scale.is_some()),
            ("merge_nodes", self.merge_nodes),
        ] {
            exclusive("mesh", ("shape", self.shape.is_some()), key)?;
        }
        let is_printable = self
            .file
            .as_ref()
            .is_none_or(|file| !file.contains(char::is_control));
        require(
            is_printable,
            "mesh.file",
            "a path with no tab, line break or other control character",
        )?;
        require_positive(self.side, "mesh.side")?;
        require_positive(self.scale, "mesh.scale")?;
        let Some(shape) = self.shape else {
            return match self.file {
                Some(_) => Ok(()),
                None => Err(Error::input(
                    "mesh: it needs `shape` (\"cube\", \"square\" or \"beam\") or `file`",
                )),
            };
        };
        let cells = self.cells.unwrap_or(Self::DEFAULT_CELLS);
        require(cells > 0, "mesh.cells", "at least 1")?;
        require(self.length != Some(0), "mesh.length", "at least 1")?;
        require(
            self.length.is_none() || shape == Shape::Beam,
            "mesh.length",
            "left out unless the shape is \"beam\"",
        )?;
        let divides = self
            .blocks
            .is_none_or(|blocks| cells.is_multiple_of(blocks));
        require(
            divides,
            "mesh.blocks",
            &format!("a divisor of mesh.cells, which is {cells}"),
        )?;
        let choices = match shape {
            Shape::Cube => "\"tet\", \"hex\", \"prism\" or \"pyramid\" for a cube",
            Shape::Beam => "\"tet\", \"hex\", \"prism\" or \"pyramid\" for a beam",
            Shape::Square => "\"tri\" or \"quad\" for a square",
        };
        require(
            self.cell
                .is_none_or(|cell| shape.cell_types().contains(&cell)),
            "mesh.cell",
            choices,
        )
    }
}
