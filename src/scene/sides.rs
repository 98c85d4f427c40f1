//! The facets of a [`Body`] as seen from its cells, and which of them show.

use super::cut::Corner;
use super::parts::area_vector;
use super::{Body, Paint, Point, Presence};
use crate::mesh::{Few, NO_CELL};

/// A facet as seen from one of its cells.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub facet: usize,
    pub cell: usize,
    /// The cell beyond it, unless it is on the wall.
    pub beyond: Option<usize>,
}

impl Body<'_> {
    pub(super) fn sides(&self) -> impl Iterator<Item = Side> {
        let known = |cell: u32| (cell != NO_CELL).then_some(cell as usize);
        self.mesh
            .facet_cells
            .iter()
            .enumerate()
            .flat_map(move |(facet, &[first, second])| {
                let (first, second) = (first as usize, known(second));
                let other = second.map(|cell| Side {
                    facet,
                    cell,
                    beyond: Some(first),
                });
                std::iter::once(Side {
                    facet,
                    cell: first,
                    beyond: second,
                })
                .chain(other)
            })
    }

    /// The sides at which a part ends.
    pub(super) fn part_sides(&self) -> impl Iterator<Item = Side> {
        self.sides().filter(|side| {
            side.beyond
                .is_none_or(|beyond| self.parts.of(beyond) != self.parts.of(side.cell))
        })
    }

    /// Whether a part's side shows. Glass of one material is one piece, or it would be fog.
    pub(super) fn is_seen(&self, side: &Side) -> bool {
        let touching = side.beyond.filter(|_| self.explode == 0.0);
        match (
            self.presence_of(side.cell),
            touching.map(|beyond| (self.presence_of(beyond), beyond)),
        ) {
            (Presence::Hidden, _) | (_, Some((Presence::Solid, _))) => false,
            (Presence::Ghost, Some((Presence::Ghost, beyond))) => {
                self.material(beyond) != self.material(side.cell)
            }
            _ => true,
        }
    }

    pub(super) fn material(&self, cell: usize) -> usize {
        self.parts.list[self.parts.of(cell)].material
    }

    /// The unit normal that points out of a side's cell.
    pub(super) fn outward(&self, side: Side) -> Point {
        let normal = area_vector(self.mesh, side.facet).normalize();
        if self.mesh.facet_cells[side.facet][0] as usize == side.cell {
            normal
        } else {
            -normal
        }
    }

    pub(super) fn rim(&self, side: Side, paint: &dyn Fn(usize, usize) -> Paint) -> Few<Corner, 12> {
        let facet =
            &self.mesh.reference(side.cell).facets[self.mesh.local_facet(side.cell, side.facet)];
        let point = |index: usize| self.mesh.points[self.mesh.cell(side.cell)[index] as usize];
        facet
            .vertices
            .iter()
            .map(|&index| (point(index), paint(side.cell, index)))
            .collect()
    }
}
