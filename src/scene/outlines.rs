//! The lines on a [`Body`]: where its parts end or bend, where the cut crosses them, and round the picked one.

use super::colour::OUTLINE;
use super::sides::Side;
use super::{Body, Paint, Point, Presence, Scene};
use crate::experiment::view::{Cut, Selection};

/// The cosine of the angle between two facets above which their common edge is outlined.
const CREASE_COSINE: f32 = 0.77;
/// Widths in points.
const CREASE_WIDTH: f32 = 1.3;
const SEAM_WIDTH: f32 = 0.7;
const HIGHLIGHT_WIDTH: f32 = 3.0;

/// An edge where a surface ends or bends.
struct Outline {
    edge: usize,
    cell: usize,
    bends: bool,
}

impl Body<'_> {
    /// Adds the lines where parts end or bend.
    pub fn draw_outlines(&self, scene: &mut Scene) {
        let shown = self
            .part_sides()
            .filter(|side| self.presence_of(side.cell) != Presence::Hidden);
        let mut outlines =
            self.outlines(shown.filter(|side| self.mesh.dimension() == 2 || self.is_seen(side)));
        // Where a solid and glass share an edge, the solid's line is drawn last, and so on top.
        outlines.sort_by_key(|outline| self.presence_of(outline.cell) == Presence::Solid);
        for outline in outlines {
            if let Some(ends) = self.edge_ends(&outline) {
                scene.line(
                    ends,
                    if outline.bends {
                        CREASE_WIDTH
                    } else {
                        SEAM_WIDTH
                    },
                    self.ink(outline.cell),
                );
            }
        }
    }

    /// Adds only the lines where surfaces bend, faintly: a hint of the shape behind something else.
    pub fn draw_creases(&self, scene: &mut Scene) {
        let outlines = self.outlines(
            self.part_sides()
                .filter(|side| self.mesh.dimension() == 2 || self.is_seen(side)),
        );
        for ends in outlines
            .iter()
            .filter(|outline| outline.bends)
            .filter_map(|outline| self.edge_ends(outline))
        {
            scene.line(ends, CREASE_WIDTH, Paint::Faint);
        }
    }

    /// Adds the faint outline of the whole mesh, unless the picture is a close-up that it would only cross.
    pub(super) fn draw_wall(&self, scene: &mut Scene) {
        if self.frame == self.bounds {
            self.clone()
                .cut(Cut::NONE)
                .with_presence(|_, _| Presence::Ghost)
                .draw_creases(scene);
        }
    }

    /// Adds a faint outline of what the cut has taken away.
    pub(super) fn draw_offcut(&self, scene: &mut Scene) {
        if let Some(offcut) = self.offcut() {
            offcut
                .with_presence(|_, _| Presence::Ghost)
                .draw_creases(scene);
        }
    }

    /// Adds the lines where the cut crosses from one part to another, in a colour that shows on the section.
    pub(super) fn draw_section_lines(
        &self,
        scene: &mut Scene,
        paint: &dyn Fn(usize, usize) -> Paint,
    ) {
        let Some(plane) = self.plane else { return };
        let ink = |cell| match (self.presence_of(cell), paint(cell, 0)) {
            (Presence::Solid, Paint::Value(value)) => Paint::Against(value),
            _ => self.ink(cell),
        };
        let shown = self
            .part_sides()
            .filter(|side| self.presence_of(side.cell) != Presence::Hidden);
        for side in shown
            .filter(|side| self.presence_of(side.cell) == Presence::Solid || self.is_seen(side))
        {
            let rim = self.rim(side, &|_, _| Paint::Ink);
            let mut crossings = plane
                .crossings(&rim)
                .map(|(point, _)| point + self.shift(side.cell));
            if let (Some(from), Some(to)) = (crossings.next(), crossings.next()) {
                let jumps = self.is_jump(side);
                let paint = if side.beyond.is_some() {
                    ink(side.cell)
                } else {
                    self.ink(side.cell)
                };
                scene.line(
                    [from, to],
                    if jumps { CREASE_WIDTH } else { SEAM_WIDTH },
                    paint,
                );
            }
        }
    }

    /// Outlines the picked subdomain, through whatever is in front of it.
    pub fn draw_highlight(&self, scene: &mut Scene) {
        let Selection::Subdomain(picked) = self.selection else {
            return;
        };
        let sides = self
            .part_sides()
            .filter(|side| self.mesh.cell_subdomain[side.cell] as usize == picked);
        self.highlight(scene, sides);
    }

    /// Outlines the surface that `sides` make, through whatever is in front of it.
    pub(super) fn highlight(&self, scene: &mut Scene, sides: impl Iterator<Item = Side>) {
        for ends in self
            .outlines(sides)
            .iter()
            .filter_map(|outline| self.edge_ends(outline))
        {
            scene.curve(&ends, HIGHLIGHT_WIDTH, Paint::Highlight, Selection::None);
        }
    }

    /// The edges at which the surface that `sides` make, part by part, ends or bends.
    fn outlines(&self, sides: impl Iterator<Item = Side>) -> Vec<Outline> {
        if self.mesh.dimension() == 2 {
            return sides
                .map(|side| Outline {
                    edge: side.facet,
                    cell: side.cell,
                    bends: self.is_jump(side),
                })
                .collect();
        }
        let mut borders = Vec::new();
        for side in sides {
            let outward = self.outward(side).cast::<f32>();
            let part = self.parts.of(side.cell) as u32;
            borders.extend(
                self.mesh
                    .facet_edges(side.facet)
                    .into_iter()
                    .map(|edge| ((edge, part), outward)),
            );
        }
        borders.sort_unstable_by_key(|(key, _)| *key);
        let outlines = borders.chunk_by(|a, b| a.0 == b.0).filter_map(|meeting| {
            let ((edge, part), normal) = meeting[0];
            let bends = meeting
                .iter()
                .any(|(_, other)| normal.dot(other) < CREASE_COSINE);
            let cell = self.parts.list[part as usize].cell;
            (bends || meeting.len() == 1).then_some(Outline {
                edge: edge as usize,
                cell,
                bends,
            })
        });
        outlines.collect()
    }

    fn edge_ends(&self, outline: &Outline) -> Option<[Point; 2]> {
        let ends = self.mesh.edges[outline.edge].map(|vertex| self.mesh.points[vertex as usize]);
        let kept = self
            .plane
            .map_or(Some(ends), |plane| plane.clip_segment(ends))?;
        Some(kept.map(|end| end + self.shift(outline.cell)))
    }

    fn ink(&self, cell: usize) -> Paint {
        if self.presence_of(cell) == Presence::Solid {
            Paint::Colour(OUTLINE)
        } else {
            Paint::Faint
        }
    }

    /// Whether the material ends at a side.
    fn is_jump(&self, side: Side) -> bool {
        side.beyond
            .is_none_or(|beyond| self.material(beyond) != self.material(side.cell))
    }
}
