//! A value on each facet of a [`Body`], such as a jump or a penalty.

use super::{Body, Face, Paint, Point, Presence, Scene};
use crate::experiment::view::Selection;
use crate::mesh::{Few, NO_CELL};

/// The colour of the cells between the coloured edges of a mesh in 2D.
const GROUND: Paint = Paint::Colour([196, 199, 206]);
/// Edges in 2D are this many points wide, divided by the square root of the number of cells.
const WIDTH_SCALE: f32 = 50.0;

impl Body<'_> {
    /// Colours the edges of a mesh in 2D, and in 3D the faces that show when whole cells are cut away.
    ///
    /// A facet with no value takes a neutral colour.
    pub fn draw_facet_values(&self, scene: &mut Scene, value: impl Fn(usize) -> Option<f64>) {
        let mesh = self.mesh;
        let is_kept = |cell: usize| self.plane.is_none_or(|plane| plane.keeps(&mesh.centroid(cell)));
        let shown: Vec<bool> = (0..mesh.cell_count())
            .map(|cell| self.presence_of(cell) == Presence::Solid && is_kept(cell))
            .collect();
        let width = (WIDTH_SCALE / (mesh.cell_count() as f32).sqrt()).clamp(1.0, 5.0);
        if mesh.dimension() == 2 {
            self.draw_cells(scene, |cell| shown[cell], |_, _| GROUND);
        }
        for (facet, sides) in mesh.facet_cells.iter().enumerate() {
            let sides: Few<usize, 2> = sides
                .iter()
                .filter(|&&cell| cell != NO_CELL && shown[cell as usize])
                .map(|&c| c as usize)
                .collect();
            let touch = sides.len() == 2 && self.shift(sides[0]) == self.shift(sides[1]);
            let rim = |cell: usize| -> Few<Point, 4> {
                mesh.facet_vertices(facet)
                    .iter()
                    .map(|&v| mesh.points[v as usize] + self.shift(cell))
                    .collect()
            };
            for &cell in &sides[usize::from(touch)..] {
                match (&*rim(cell), value(facet).map(Paint::Value)) {
                    (&[from, to], Some(paint)) => scene.line([from, to], width, paint),
                    (rim, paint) if rim.len() > 2 && !touch => {
                        let corners: Few<_, 4> = rim.iter().map(|&x| (x, paint.unwrap_or(GROUND))).collect();
                        let pick = Selection::Cell(cell as u32);
                        scene.polygon(&corners, Face { pick, edges: true, ..Face::default() });
                    }
                    _ => {}
                }
            }
        }
    }
}
