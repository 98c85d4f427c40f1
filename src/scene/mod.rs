//! What a 3D view holds, as plain data: no OpenGL and no widgets.
//!
//! A [`Scene`] is built on a worker from points in the mesh's own units. It stores them in single
//! precision, relative to its bounding box, so that a mesh in micrometres far from the origin draws as
//! well as the unit cube. Its colours name no theme, and a value meets the colour bar only when drawn.

mod body;
mod camera;
pub mod colour;
mod cut;
mod facets;
mod field;
mod handle;
mod inscriptions;
mod legend;
mod outlines;
mod parts;
mod pick;
mod sides;
mod surface;
#[cfg(test)]
mod tests;
mod wall_path;

pub use body::Body;
pub use camera::Eye;
pub use colour::{ColourMap, Paint};
pub use field::{Field, scalar_field, smoothed};
pub use inscriptions::{BarChart, Inscriber, Inscription, Mark};
pub use legend::{ColourBar, Key, Scale};
pub use parts::{Part, Parts, Presence};
pub use pick::Hit;

use std::sync::atomic::{AtomicU64, Ordering};

use crate::experiment::view::{Cut, Selection};
use crate::mesh::Point;

/// The group of whatever belongs to no subdomain.
const NO_GROUP: f32 = -1.0;
/// The flags that the shaders read in the paint of a line, and of an arrow.
const ROUND: u8 = 1;
const HEAD_ONLY: u8 = 1;

/// What the scene depicts, which decides its camera.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    /// Seen from above without perspective: it pans, and does not orbit.
    pub flat: bool,
    /// A chart with a camera of its own, not a picture of the mesh.
    pub chart: bool,
}

/// How a triangle is drawn, and what it stands for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Face {
    pub pick: Selection,
    /// The subdomain that lights up with it under the pointer.
    pub group: Option<usize>,
    /// Drawn like glass.
    pub ghost: bool,
    /// Not shaded, so that its colours are exactly those of the colour bar.
    pub unlit: bool,
    /// Whether its sides are edges of the mesh.
    pub edges: bool,
}

/// Triangles that share no corners, so that a discontinuous field is drawn as it is.
#[derive(Clone, Debug, Default)]
pub struct Triangles {
    /// Three a triangle: the position, then the group.
    pub corners: Vec<[f32; 4]>,
    /// One a corner, as [`Paint::encode`] packs it.
    pub paints: Vec<[f32; 4]>,
    pub picks: Vec<Selection>,
}

/// Copies of one shape, each spanned between two points.
#[derive(Clone, Debug, Default)]
pub struct Instances {
    pub from: Vec<[f32; 3]>,
    /// The second point, then a line's width in points.
    pub to: Vec<[f32; 4]>,
    pub paints: Vec<[f32; 4]>,
    pub picks: Vec<Selection>,
}

/// A symbol of fixed size that shows through the material.
#[derive(Clone, Debug)]
pub struct Marker {
    pub position: Point,
    pub symbol: Symbol,
    pub paint: Paint,
    /// Written beside it, unless empty.
    pub label: String,
    pub pick: Selection,
}

/// The shape of a marker, or of a key in the legend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Dot,
    Ring,
    Diamond,
    Square,
    /// A pale square, for a part that is drawn like glass.
    Glass,
    Line,
    Dashes,
}

/// Text centred on a point. One that would cover an earlier one is left out.
#[derive(Clone, Debug)]
pub struct Label {
    pub position: Point,
    pub text: String,
}

/// Everything that one picture shows.
#[derive(Clone, Debug)]
pub struct Scene {
    /// Tells this scene from every other, so that it is sent to the graphics card only once.
    pub id: u64,
    pub stage: Stage,
    /// The box that it was made for. A cut's place is measured across this.
    pub bounds: [Point; 2],
    centre: Point,
    radius: f64,
    /// The corners of the box that holds everything, in the scene's own coordinates.
    extent: [Point; 2],
    /// Those of the box that the camera fits, if that is a smaller one.
    close_up: Option<[Point; 2]>,
    pub solids: Triangles,
    pub ghosts: Triangles,
    /// Triangles of curved surfaces, and the unit normal at each of their corners.
    pub curved: Triangles,
    pub normals: Vec<[f32; 3]>,
    /// Segments that the material hides.
    pub lines: Instances,
    /// Segments that show through the material.
    pub curves: Instances,
    pub boxes: Instances,
    pub arrows: Instances,
    pub markers: Vec<Marker>,
    pub labels: Vec<Label>,
    inscriptions: Option<inscriptions::Inscriptions>,
    /// One line above the picture that says what it is.
    pub title: String,
    /// What the values' colours mean. A scene with a [`Paint::Value`] needs one.
    pub bar: Option<ColourBar>,
    pub keys: Vec<Key>,
    /// Where the mesh is cut open, whether the user or the view chose it.
    pub cut: Cut,
}

impl Scene {
    /// An empty scene, framed on the box between two corners.
    pub fn new([low, high]: [Point; 2], stage: Stage) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let centre = (low + high) / 2.0;
        let radius = Some((high - low).norm() / 2.0)
            .filter(|r| r.is_normal())
            .unwrap_or(1.0);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            stage,
            bounds: [low, high],
            centre,
            radius,
            extent: [(low - centre) / radius, (high - centre) / radius],
            close_up: None,
            solids: Triangles::default(),
            ghosts: Triangles::default(),
            curved: Triangles::default(),
            normals: Vec::new(),
            lines: Instances::default(),
            curves: Instances::default(),
            boxes: Instances::default(),
            arrows: Instances::default(),
            markers: Vec::new(),
            labels: Vec::new(),
            inscriptions: None,
            title: String::new(),
            bar: None,
            keys: Vec::new(),
            cut: Cut::NONE,
        }
    }

    /// A point in the scene's own coordinates, in which its box has a diagonal of 2.
    pub fn local(&self, point: &Point) -> Point {
        (point - self.centre) / self.radius
    }

    /// The inverse of [`Self::local`].
    pub fn world(&self, local: &Point) -> Point {
        self.centre + local * self.radius
    }

    /// Centres a scene that is still empty on a smaller box, which the camera then fits.
    fn close_in(&mut self, [low, high]: [Point; 2]) {
        let shift = self.local(&((low + high) / 2.0));
        self.centre = self.world(&shift);
        self.extent = self.extent.map(|corner| corner - shift);
        self.close_up = Some([self.local(&low), self.local(&high)]);
    }

    /// The corners of the box that the camera fits, in the mesh's units.
    pub fn frame(&self) -> [Point; 2] {
        self.close_up.map_or(self.bounds, |corners| {
            corners.map(|corner| self.world(&corner))
        })
    }

    /// Widens what the camera fits.
    pub fn include(&mut self, point: &Point) {
        let local = self.local(point);
        self.extent = [self.extent[0].inf(&local), self.extent[1].sup(&local)];
    }

    /// Adds a convex polygon. Values are interpolated between its corners.
    pub fn polygon(&mut self, corners: &[(Point, Paint)], face: Face) {
        self.polygon_with_edges(corners, face, None);
    }

    /// The same for a piece of a cell. Bit i of `piece_edges` says that the side from corner i is a line of the mesh.
    fn polygon_with_edges(
        &mut self,
        corners: &[(Point, Paint)],
        face: Face,
        piece_edges: Option<u32>,
    ) {
        let is_edge = |side: usize| piece_edges.is_none_or(|edges| edges >> side & 1 == 1);
        let group = face.group.map_or(NO_GROUP, |group| group as f32);
        for second in 1..corners.len().saturating_sub(1) {
            // Bit i says that the side opposite corner i is a side of the polygon, and not of the fan.
            let (is_first, is_last) = (second == 1, second + 2 == corners.len());
            let sides = u8::from(is_edge(second))
                | u8::from(is_last && is_edge(second + 1)) << 1
                | u8::from(is_first && is_edge(0)) << 2;
            let flags = if face.edges { sides } else { 0 }
                | u8::from(face.unlit) << 3
                | u8::from(piece_edges.is_some()) << 4;
            let fan = [0, second, second + 1]
                .map(|corner| (self.packed(&corners[corner].0), corners[corner].1));
            let triangles = if face.ghost {
                &mut self.ghosts
            } else {
                &mut self.solids
            };
            for ([x, y, z], paint) in fan {
                triangles.corners.push([x, y, z, group]);
                triangles.paints.push(paint.encode(flags));
            }
            triangles.picks.push(face.pick);
        }
    }

    /// Adds a convex piece of a curved surface that lies in a cell, with a unit normal at each corner.
    fn curved_polygon(&mut self, corners: &[(Point, Point)], paint: Paint, cell: usize) {
        for second in 1..corners.len().saturating_sub(1) {
            for (point, normal) in [0, second, second + 1].map(|corner| corners[corner]) {
                let [x, y, z] = self.packed(&point);
                self.curved.corners.push([x, y, z, NO_GROUP]);
                self.curved.paints.push(paint.encode(0));
                self.normals.push(normal.cast().into());
            }
            self.curved.picks.push(Selection::Cell(cell as u32));
        }
    }

    /// Adds a line that is shaded as if it were round.
    fn tube(&mut self, ends: [Point; 2], width: f32, paint: Paint) {
        let ends = ends.map(|end| self.packed(&end));
        self.lines
            .push(ends, width, paint.encode(ROUND), Selection::None);
    }

    /// Adds only the head of an arrow of this length and direction, centred on a point.
    fn arrowhead(&mut self, centre: Point, arrow: Point, paint: Paint) {
        let ends = [-0.8, 0.2].map(|share| self.packed(&(centre + arrow * share)));
        self.arrows
            .push(ends, 0.0, paint.encode(HEAD_ONLY), Selection::None);
    }

    /// Adds a segment that the material hides. Its width is in points.
    pub fn line(&mut self, ends: [Point; 2], width: f32, paint: Paint) {
        let ends = ends.map(|end| self.packed(&end));
        self.lines
            .push(ends, width, paint.encode(0), Selection::None);
    }

    /// Adds a polyline that shows through the material. To close it, repeat its first point.
    pub fn curve(&mut self, points: &[Point], width: f32, paint: Paint, pick: Selection) {
        for pair in points.windows(2) {
            let ends = [self.packed(&pair[0]), self.packed(&pair[1])];
            self.curves.push(ends, width, paint.encode(0), pick);
        }
    }

    /// Adds a [`Self::curve`] in dashes.
    pub fn dashed_curve(&mut self, points: &[Point], width: f32, paint: Paint, pick: Selection) {
        const DASH_AND_GAP: f64 = 0.07;
        for [from, to] in points.array_windows() {
            let count = ((to - from).norm() / (DASH_AND_GAP * self.radius))
                .round()
                .max(1.0);
            for dash in 0..count as usize {
                let ends = [0.25, 0.75].map(|share| from.lerp(to, (dash as f64 + share) / count));
                self.curve(&ends, width, paint, pick);
            }
        }
    }

    /// Adds the twelve edges of the box between two corners, showing through the material.
    pub fn wire_box(&mut self, corners: [Point; 2], width: f32, paint: Paint) {
        for (index, axis) in (0..8).flat_map(|index| [1, 2, 4].map(|axis| (index, axis))) {
            if index & axis == 0 {
                let edge = [
                    box_corner(&corners, index),
                    box_corner(&corners, index | axis),
                ];
                self.curve(&edge, width, paint, Selection::None);
            }
        }
    }

    /// Adds a solid box between its low and its high corner.
    pub fn solid_box(&mut self, corners: [Point; 2], paint: Paint, pick: Selection) {
        let corners = corners.map(|corner| self.packed(&corner));
        self.boxes.push(corners, 0.0, paint.encode(0), pick);
    }

    /// Adds an arrow from its tail to its tip.
    pub fn arrow(&mut self, ends: [Point; 2], paint: Paint) {
        let ends = ends.map(|end| self.packed(&end));
        self.arrows
            .push(ends, 0.0, paint.encode(0), Selection::None);
    }

    pub fn label(&mut self, position: Point, text: impl Into<String>) {
        self.labels.push(Label {
            position,
            text: text.into(),
        });
    }

    /// Adds a line to the legend.
    pub fn key(&mut self, symbol: Symbol, paint: Paint, text: impl Into<String>) {
        self.keys.push(Key {
            symbol,
            paint,
            text: text.into(),
        });
    }

    fn packed(&self, point: &Point) -> [f32; 3] {
        self.local(point).cast().into()
    }
}

impl Instances {
    /// The boxes with the largest footprints, at most `most` of them.
    pub fn largest(&self, most: usize) -> Self {
        let footprint =
            |i: usize| (self.to[i][0] - self.from[i][0]) * (self.to[i][1] - self.from[i][1]);
        let mut kept: Vec<usize> = (0..self.from.len()).collect();
        if kept.len() > most {
            kept.select_nth_unstable_by(most, |&a, &b| footprint(b).total_cmp(&footprint(a)));
            kept.truncate(most);
        }
        fn chosen<T: Copy>(all: &[T], kept: &[usize]) -> Vec<T> {
            kept.iter().map(|&index| all[index]).collect()
        }
        let Self {
            from,
            to,
            paints,
            picks,
        } = self;
        Self {
            from: chosen(from, &kept),
            to: chosen(to, &kept),
            paints: chosen(paints, &kept),
            picks: chosen(picks, &kept),
        }
    }

    fn push(
        &mut self,
        [from, [x, y, z]]: [[f32; 3]; 2],
        width: f32,
        paint: [f32; 4],
        pick: Selection,
    ) {
        self.from.push(from);
        self.to.push([x, y, z, width]);
        self.paints.push(paint);
        self.picks.push(pick);
    }
}

/// The corner of a box whose index has bit i set where it is high on axis i.
fn box_corner(corners: &[Point; 2], index: usize) -> Point {
    Point::from_fn(|axis, _| corners[index >> axis & 1][axis])
}
