//! The faces and the section of a [`Body`].
//!
//! Only facets that can be seen become triangles, so a million cells make some tens of thousands.

use super::cut::{Corner, Plane};
use super::sides::Side;
use super::{Body, Face, Paint, Point, Presence, Scene};
use crate::experiment::view::{Cut, Selection};
use crate::mesh::{Few, ReferenceFacet, Subdivision};

/// A point nearer to a facet than this share of the centroid's distance lies on it.
const ON_FACET: f64 = 1e-6;

impl Body<'_> {
    /// Adds everything: faces, section, outlines, and the picked subdomain's highlight.
    ///
    /// `paint` gives the colour or value at a cell's corner, by its index in the cell.
    pub fn draw(&self, scene: &mut Scene, paint: impl Fn(usize, usize) -> Paint) {
        self.draw_faces(scene, &paint);
        self.draw_offcut(scene);
        self.draw_outlines(scene);
        self.draw_section_lines(scene, &paint);
        self.draw_highlight(scene);
    }

    /// Adds the faces that can be seen, and the section.
    pub fn draw_faces(&self, scene: &mut Scene, paint: &dyn Fn(usize, usize) -> Paint) {
        if self.mesh.dimension() == 2 {
            for cell in (0..self.mesh.cell_count())
                .filter(|&cell| self.presence_of(cell) != Presence::Hidden)
            {
                self.add(scene, cell, &self.corners(cell, paint), self.face(cell));
            }
            return;
        }
        for side in self.part_sides().filter(|side| self.is_seen(side)) {
            self.add_side(scene, side, paint, self.face(side.cell));
        }
        self.draw_section(
            scene,
            |cell| self.presence_of(cell) == Presence::Solid,
            paint,
        );
    }

    /// Adds some cells as one solid, whatever their parts are: a cluster, or a smoother's patch.
    pub fn draw_cells(
        &self,
        scene: &mut Scene,
        chosen: impl Fn(usize) -> bool,
        paint: impl Fn(usize, usize) -> Paint,
    ) {
        let solid = |cell| Face {
            ghost: false,
            ..self.face(cell)
        };
        if self.mesh.dimension() == 2 {
            for cell in (0..self.mesh.cell_count()).filter(|&cell| chosen(cell)) {
                self.add(scene, cell, &self.corners(cell, &paint), solid(cell));
            }
            return;
        }
        let together = |a: usize, b: usize| chosen(b) && self.shift(a) == self.shift(b);
        for side in self.sides().filter(|side| chosen(side.cell)) {
            if !side
                .beyond
                .is_some_and(|beyond| together(side.cell, beyond))
            {
                self.add_side(scene, side, &paint, solid(side.cell));
            }
        }
        self.draw_section(scene, chosen, &paint);
    }

    /// Adds the whole body so that all within it shows: the inner parts as glass, and the rest as an outline.
    pub(super) fn draw_as_glass(&self, scene: &mut Scene) {
        let whole = self.clone().cut(Cut::NONE);
        self.draw_wall(scene);
        whole.inner_parts().draw_faces(scene, &|_, _| Paint::Faint);
        whole.inner_parts().draw_outlines(scene);
        whole.draw_highlight(scene);
    }

    /// Adds the section of the air round a device, as far as the frame reaches.
    pub(super) fn draw_air_slice(&self, scene: &mut Scene, paint: &dyn Fn(usize, usize) -> Paint) {
        let Some(air) = self.air().filter(|_| self.plane.is_some()) else {
            return;
        };
        let is_air = |cell: usize| self.mesh.cell_subdomain[cell] as usize == air;
        for cell in self
            .cut_cells()
            .filter(|&cell| is_air(cell) && self.presence_of(cell) == Presence::Ghost)
        {
            let rim = Plane::round(self.frame)
                .fold(self.section(cell, paint), |rim, side| side.clip(&rim));
            self.add(scene, cell, &rim, self.section_face(cell));
        }
    }

    /// Calls `visit` with the cell, the rim and the outward unit normal of each solid face that can be seen.
    pub(super) fn visit_solid_faces(&self, visit: &mut dyn FnMut(usize, &[Point], Point)) {
        let mesh = self.mesh;
        if mesh.dimension() == 2 {
            for cell in
                (0..mesh.cell_count()).filter(|&cell| self.presence_of(cell) == Presence::Solid)
            {
                let rim = mesh.corners(cell);
                visit(
                    cell,
                    &rim,
                    (rim[1] - rim[0]).cross(&(rim[2] - rim[0])).normalize(),
                );
            }
            return;
        }
        let is_solid = |side: &Side| self.presence_of(side.cell) == Presence::Solid;
        for side in self
            .part_sides()
            .filter(|side| is_solid(side) && self.is_seen(side))
        {
            let rim: Few<Point, 12> = self
                .rim(side, &|_, _| Paint::Ink)
                .iter()
                .map(|it| it.0)
                .collect();
            visit(side.cell, &rim, self.outward(side));
        }
    }

    /// The polygon in which the cut meets a cell.
    pub(super) fn section(
        &self,
        cell: usize,
        paint: &dyn Fn(usize, usize) -> Paint,
    ) -> Few<Corner, 12> {
        let section = |plane: Plane| {
            plane.section(&self.corners(cell, paint), self.mesh.reference(cell).edges)
        };
        self.plane.map_or_else(|| [].into_iter().collect(), section)
    }

    /// Lights a group of facets and its outline, which shows through the material.
    pub fn draw_facets(&self, scene: &mut Scene, facets: &[u32]) {
        let side = |&facet: &u32| Side {
            facet: facet as usize,
            cell: self.mesh.facet_cells[facet as usize][0] as usize,
            beyond: None,
        };
        self.highlight(scene, facets.iter().map(side));
        for side in facets
            .iter()
            .map(side)
            .filter(|_| self.mesh.dimension() == 3)
        {
            self.add_side(
                scene,
                side,
                &|_, _| Paint::Highlight,
                Face {
                    ghost: false,
                    ..self.face(side.cell)
                },
            );
        }
    }

    fn draw_section(
        &self,
        scene: &mut Scene,
        solid: impl Fn(usize) -> bool,
        paint: &dyn Fn(usize, usize) -> Paint,
    ) {
        if self.plane.is_none() {
            return;
        }
        for cell in self.cut_cells().filter(|&cell| solid(cell)) {
            let rim = self.section(cell, paint);
            self.add(scene, cell, &rim, self.section_face(cell));
        }
    }

    /// The cells that the cut passes through.
    pub fn cut_cells(&self) -> impl Iterator<Item = usize> {
        let is_kept = |point| self.plane.is_none_or(|plane| plane.keeps(point));
        let kept: Vec<bool> = self.mesh.points.iter().map(is_kept).collect();
        (0..self.mesh.cell_count()).filter(move |&cell| {
            let vertices = self.mesh.cell(cell);
            vertices
                .iter()
                .any(|&vertex| kept[vertex as usize] != kept[vertices[0] as usize])
        })
    }

    fn face(&self, cell: usize) -> Face {
        Face {
            pick: Selection::Cell(self.origin(cell) as u32),
            group: Some(self.mesh.cell_subdomain[cell] as usize),
            ghost: self.presence_of(cell) == Presence::Ghost,
            unlit: self.is_flat(),
            edges: true,
        }
    }

    /// The section is solid, and has exactly the colour bar's colours.
    fn section_face(&self, cell: usize) -> Face {
        Face {
            ghost: false,
            unlit: true,
            ..self.face(cell)
        }
    }

    fn corners(&self, cell: usize, paint: &dyn Fn(usize, usize) -> Paint) -> Few<Corner, 12> {
        let corner = |(index, &vertex): (usize, &u32)| {
            (self.mesh.points[vertex as usize], paint(cell, index))
        };
        self.mesh
            .cell(cell)
            .iter()
            .enumerate()
            .map(corner)
            .collect()
    }

    fn add_side(
        &self,
        scene: &mut Scene,
        side: Side,
        paint: &dyn Fn(usize, usize) -> Paint,
        face: Face,
    ) {
        let rim = self.rim(side, paint);
        self.add(
            scene,
            side.cell,
            &self.plane.map_or(rim, |plane| plane.clip(&rim)),
            face,
        );
    }

    fn add(&self, scene: &mut Scene, cell: usize, rim: &[Corner], face: Face) {
        let shift = self.shift(cell);
        let moved: Few<Corner, 12> = rim
            .iter()
            .map(|&(point, paint)| (point + shift, paint))
            .collect();
        let edges = self
            .pieces
            .map(|pieces| self.original_sides(pieces, cell, rim));
        scene.polygon_with_edges(&moved, face, edges);
    }

    /// One bit for each side of a polygon in a piece that lies where the polygon meets a facet of the whole cell.
    fn original_sides(&self, pieces: &Subdivision, piece: usize, rim: &[Corner]) -> u32 {
        let (corners, centre) = (self.mesh.corners(piece), self.mesh.centroid(piece));
        let facets = self
            .mesh
            .reference(piece)
            .facets
            .iter()
            .zip(self.mesh.facets_of(piece));
        let sides_on = |facet: &ReferenceFacet| {
            let origin = facet.vertices.iter().map(|&a| corners[a]).sum::<Point>()
                / facet.vertices.len() as f64;
            let normal = facet.normal(&corners);
            let height = |point: &Point| normal.dot(&(point - origin)).abs();
            let warp = facet
                .vertices
                .iter()
                .map(|&a| height(&corners[a]))
                .fold(0.0, f64::max);
            let is_on = |corner: usize| {
                height(&rim[corner % rim.len()].0) <= 1.01 * warp + ON_FACET * height(&centre)
            };
            let sides = (0..rim.len()).filter(|&side| is_on(side) && is_on(side + 1));
            if (0..rim.len()).all(is_on) {
                0
            } else {
                sides.map(|side| 1 << side).sum()
            }
        };
        facets
            .filter(|(_, facet)| pieces.is_original(**facet as usize))
            .fold(0, |all, (facet, _)| all | sides_on(facet))
    }
}
