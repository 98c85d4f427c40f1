//! What can be wrong with a mesh, and where.

use super::{Mesh, Point};
use crate::control::{Error, Result};

/// A fault of a mesh, with the places to mark in the view.
#[derive(Clone, Debug, PartialEq)]
pub struct Defect {
    pub kind: DefectKind,
    /// The cause and the remedy, for the user to read.
    pub message: String,
    /// Up to a few thousand of the places.
    pub positions: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefectKind {
    /// Distinct nodes lie at one place. `ReadOptions::merge_nodes` joins them.
    CoincidentNodes,
    /// Parts touch or overlap, but share no facets.
    UnfusedParts,
    /// Cells share a facet with more than one other, or lie on the same side of it.
    OverlappingCells,
    /// Cells have no volume, or turn inside out.
    FlatCells,
    /// The file has surfaces in space, and no volume cells.
    SurfaceOnly,
    /// There are prisms, pyramids or polyhedra, or a mix of cell types.
    UnsupportedCells,
}

impl DefectKind {
    /// Whether nothing can be solved on such a mesh.
    pub fn is_fatal(self) -> bool {
        matches!(self, Self::FlatCells | Self::SurfaceOnly | Self::UnsupportedCells)
    }
}

impl Mesh {
    /// Fails on the first fatal defect.
    pub fn ensure_solvable(&self) -> Result<()> {
        match self.defects.iter().find(|defect| defect.kind.is_fatal()) {
            Some(defect) => Err(Error::input(&defect.message)),
            None => Ok(()),
        }
    }
}
