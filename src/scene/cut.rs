//! Cutting cells with a plane, on the CPU, so that the section is solid and carries the field's values.
//!
//! Polygons are clipped as in Sutherland and Hodgman, "Reentrant polygon clipping".

use super::{Paint, Point};
use crate::experiment::view::Cut;
use crate::mesh::Few;

/// The plane moves by this share of the mesh into what is kept, so that it passes through no vertex.
const NUDGE: f64 = 2e-6;

pub(super) type Corner = (Point, Paint);

/// A plane across an axis, with a side that is kept.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub axis: usize,
    pub at: f64,
    /// 1 if what lies above is kept, and -1 if what lies below.
    pub kept: f64,
}

impl Plane {
    pub fn new(cut: Cut, [low, high]: [Point; 2]) -> Option<Self> {
        let axis = cut.axis.index()?;
        let kept = if cut.flip { -1.0 } else { 1.0 };
        let share = if cut.at.is_nan() { 0.5 } else { cut.at.clamp(0.0, 1.0) };
        Some(Self { axis, at: low[axis] + (share + kept * NUDGE) * (high[axis] - low[axis]), kept })
    }

    /// The same plane, keeping the other side.
    pub fn flipped(self) -> Self {
        Self { kept: -self.kept, ..self }
    }

    pub fn keeps(&self, point: &Point) -> bool {
        self.height(point) > 0.0
    }

    fn height(&self, point: &Point) -> f64 {
        self.kept * (point[self.axis] - self.at)
    }

    /// Where the plane crosses a segment.
    pub(super) fn crossing(&self, a: &Corner, b: &Corner) -> Option<Corner> {
        (self.keeps(&a.0) != self.keeps(&b.0)).then(|| {
            let t = self.height(&a.0) / (self.height(&a.0) - self.height(&b.0));
            (a.0.lerp(&b.0, t), a.1.towards(b.1, t))
        })
    }

    /// Where the plane crosses a polygon's rim.
    pub(super) fn crossings<'a>(&'a self, rim: &'a [Corner]) -> impl Iterator<Item = Corner> + 'a {
        (0..rim.len()).filter_map(|index| self.crossing(&rim[index], &rim[(index + 1) % rim.len()]))
    }

    /// What is kept of a polygon.
    pub(super) fn clip(&self, rim: &[Corner]) -> Few<Corner, 12> {
        let along_side = |index: usize| {
            let (from, to) = (&rim[index], &rim[(index + 1) % rim.len()]);
            self.keeps(&from.0).then_some(*from).into_iter().chain(self.crossing(from, to))
        };
        (0..rim.len()).flat_map(along_side).collect()
    }

    /// What is kept of a segment.
    pub(super) fn clip_segment(&self, ends: [Point; 2]) -> Option<[Point; 2]> {
        let crossing = self.crossing(&(ends[0], Paint::Ink), &(ends[1], Paint::Ink));
        let end = |end: Point| if self.keeps(&end) { Some(end) } else { crossing.map(|(point, _)| point) };
        Some([end(ends[0])?, end(ends[1])?])
    }

    /// The polygon in which the plane meets a convex cell, given its corners and its edges between them.
    pub(super) fn section(&self, corners: &[Corner], edges: &[[usize; 2]]) -> Few<Corner, 12> {
        let mut rim: Few<Corner, 12> =
            edges.iter().filter_map(|&[a, b]| self.crossing(&corners[a], &corners[b])).collect();
        let centre = rim.iter().map(|corner| corner.0).sum::<Point>() / rim.len().max(1) as f64;
        let (across, up) = ((self.axis + 1) % 3, (self.axis + 2) % 3);
        let angle = |corner: &Corner| (corner.0[up] - centre[up]).atan2(corner.0[across] - centre[across]);
        rim.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        rim
    }
}
