//! A vector field on a body: its length as colour, cell by cell as it is, and arrows on a lattice.
//!
//! The inside shows by default. With a cut, the section carries the colours and the arrows, and what
//! is cut away stays as an outline. Without one, the surroundings are glass with arrows throughout.

use super::{Body, ColourBar, ColourMap, Paint, Point, Presence, Scale, Scene};
use crate::experiment::view::{ComplexPart, Cut, CutAxis, FieldStyle, View};
use crate::fem::Samples;
use crate::mesh::{CellType, Mesh};

/// Arrows along the longest side of a flat picture, of a section and of a volume.
const ARROWS_ACROSS: [f64; 3] = [16.0, 12.0, 8.0];
/// Up to this many quadrilaterals get four arrows each.
const FEW_QUADRILATERALS: usize = 100;
/// An arrow shorter than this share of the longest is left out.
const SHORTEST_ARROW: f64 = 0.2;
/// A field whose peak is this many times its upper quartile gets a logarithmic bar.
const PEAKED: f64 = 12.0;
/// The most that a logarithmic bar spans.
const LOG_SPAN: f64 = 1e3;
/// The default cut leaves the middle only if the field's square there is under this share of its best.
const WEAK_MIDDLE: f64 = 0.15;

/// The part of a sampled field that a view asks for.
pub struct Field<'a> {
    samples: &'a Samples,
    modulus: bool,
    /// The weights of the real and the imaginary samples.
    weights: [f64; 2],
}

impl<'a> Field<'a> {
    pub fn new(samples: &'a Samples, style: &FieldStyle) -> Self {
        let complex = samples.im.is_some();
        let phase = if complex && style.phase.is_finite() { style.phase.to_radians() } else { 0.0 };
        let (sin, cos) = phase.sin_cos();
        let weights = if complex && style.part == ComplexPart::Imaginary { [sin, cos] } else { [cos, -sin] };
        Self { samples, modulus: style.part == ComplexPart::Modulus, weights }
    }

    fn parts(&self, index: usize) -> [Point; 2] {
        let vector = |sample: [f32; 3]| Point::from(sample.map(f64::from));
        [
            vector(self.samples.re[index]),
            self.samples.im.as_ref().map_or(Point::zeros(), |im| vector(im[index])),
        ]
    }

    fn vector(&self, index: usize) -> Point {
        let [re, im] = self.parts(index);
        re * self.weights[0] + im * self.weights[1]
    }

    /// The length that no phase exceeds.
    fn amplitude(&self, index: usize) -> f64 {
        let [re, im] = self.parts(index);
        (re.norm_squared() + im.norm_squared()).sqrt()
    }

    /// The value that colours a corner of a cell.
    pub fn strength(&self, cell: usize, corner: usize) -> f64 {
        let index = cell * self.samples.corners + corner;
        if self.modulus { self.amplitude(index) } else { self.vector(index).norm() }
    }

    /// The mean of the vectors at a cell's corners.
    pub fn mean(&self, cell: usize) -> Point {
        let corners = self.samples.corners;
        (0..corners).map(|corner| self.vector(cell * corners + corner)).sum::<Point>() / corners as f64
    }

    /// A colour bar that stays the same at every phase.
    pub fn bar(&self, title: impl Into<String>) -> ColourBar {
        let count = self.samples.re.len();
        let peak = (0..count).map(|index| self.amplitude(index)).fold(0.0, f64::max);
        let mut some: Vec<f64> =
            (0..count).step_by((count / 20_000) | 1).map(|index| self.amplitude(index)).collect();
        some.sort_unstable_by(f64::total_cmp);
        let quantile = |share: f64| some.get((share * some.len() as f64) as usize).copied().unwrap_or(0.0);
        let log = peak > PEAKED * quantile(0.75);
        let range = [if log { quantile(0.1).max(peak / LOG_SPAN) } else { 0.0 }, peak];
        ColourBar::new(title, ColourMap::Heat, range, log)
    }

    /// The picture of the field on a body, with a colour bar of this title.
    pub fn scene(&self, body: &Body, view: &View, title: impl Into<String>) -> Scene {
        let body = body.clone().cut(view.cut.unwrap_or_else(|| self.telling_cut(body)));
        let (mut scene, bar) = (body.scene(), self.bar(title));
        let has_glass = body.parts_that_are(Presence::Ghost).next().is_some();
        let shown = match (&view.ghosted, body.offcut()) {
            (None, Some(offcut)) => {
                // Of what is cut away, the parts that the surroundings held stay as glass.
                let held = |_: &_, it| {
                    if has_glass && it == Presence::Solid { Presence::Ghost } else { Presence::Hidden }
                };
                offcut.with_presence(held).draw_faces(&mut scene, &|_, _| Paint::Faint);
                body.with_presence(|_, _| Presence::Solid)
            }
            (None, None) if !has_glass && body.mesh.dimension() == 3 && view.field.arrows => {
                body.with_presence(|_, _| Presence::Ghost)
            }
            _ => body,
        };
        shown.draw(&mut scene, |cell, corner| Paint::Value(self.strength(cell, corner)));
        if view.field.arrows {
            self.draw_arrows(&mut scene, &shown, bar.scale(None, None));
        }
        scene.bar = Some(bar);
        scene
    }

    /// A cut across y: through the middle, unless the field is weak there.
    fn telling_cut(&self, body: &Body) -> Cut {
        const SLABS: usize = 9;
        let (mesh, [low, high]) = (body.mesh, body.bounds);
        let slab_of = |y: f64| (((y - low.y) / (high.y - low.y) * SLABS as f64) as usize).min(SLABS - 1);
        let mut slabs = [(0.0, f64::MIN_POSITIVE); SLABS];
        for cell in 0..mesh.cell_count() {
            let measure = mesh.measure(cell);
            for (corner, &vertex) in mesh.cell(cell).iter().enumerate() {
                let (energy, volume) = &mut slabs[slab_of(mesh.points[vertex as usize].y)];
                *energy += measure * self.amplitude(cell * self.samples.corners + corner).powi(2);
                *volume += measure;
            }
        }
        let density = slabs.map(|(energy, volume)| energy / volume);
        let best = (0..SLABS).max_by(|&a, &b| density[a].total_cmp(&density[b])).unwrap_or(0);
        let slab = if density[SLABS / 2] < WEAK_MIDDLE * density[best] { best } else { SLABS / 2 };
        Cut::facing(CutAxis::Y, (slab as f64 + 0.5) / SLABS as f64)
    }

    fn draw_arrows(&self, scene: &mut Scene, body: &Body, scale: Scale) {
        let (cells, spacing) = arrow_cells(body);
        let (mesh, corners) = (body.mesh, self.samples.corners);
        // A large quadrilateral has room for an arrow near each corner, which shows how the field turns in it.
        let room_for_four = mesh.cell_type == CellType::Quadrilateral && cells.len() <= FEW_QUADRILATERALS;
        let (count, reach) = if room_for_four { (corners, 0.5) } else { (1, 0.0) };
        let longest = spacing * (1.0 - reach) * if mesh.dimension() == 2 { 0.9 } else { 1.1 };
        for (cell, corner) in cells.into_iter().flat_map(|cell| (0..count).map(move |corner| (cell, corner)))
        {
            let vector = self.mean(cell).lerp(&self.vector(cell * corners + corner), reach);
            let length = scale.place(vector.norm()).sqrt();
            if length < SHORTEST_ARROW {
                continue;
            }
            let half = vector.normalize() * (0.5 * longest * length);
            let mut centre = mesh.centroid(cell).lerp(&mesh.corners(cell)[corner], reach);
            if let Some(plane) = body.plane {
                centre[plane.axis] = plane.at - plane.kept * (half[plane.axis].abs() + 0.08 * longest);
            }
            let over_colour =
                (body.plane.is_some() || mesh.dimension() == 2) && body.presence_of(cell) == Presence::Solid;
            let colour = (0..corners).map(|corner| self.strength(cell, corner)).sum::<f64>() / corners as f64;
            let paint = if over_colour { Paint::Against(colour) } else { Paint::Value(colour) };
            scene.arrow([centre - half, centre + half].map(|end| end + body.shift(cell)), paint);
        }
    }
}

/// The cells that get an arrow, and how far apart they are.
fn arrow_cells(body: &Body) -> (Vec<usize>, f64) {
    let mesh = body.mesh;
    let across = ARROWS_ACROSS[if mesh.dimension() == 2 { 0 } else { 1 + usize::from(body.plane.is_none()) }];
    // A lattice finer than the mesh would be uneven, and leave room unused.
    let cells_across = ((mesh.vertex_count() as f64).powf(1.0 / mesh.dimension() as f64) - 1.0).round();
    let across = if body.frame == body.bounds { across.min(cells_across.max(4.0)) } else { across };
    let spacing = (body.frame[1] - body.frame[0]).max() / across;
    let cells: Vec<usize> =
        if body.plane.is_some() { body.cut_cells().collect() } else { (0..mesh.cell_count()).collect() };
    let visible = cells.into_iter().filter(|&cell| body.presence_of(cell) != Presence::Hidden);
    (lattice(mesh, visible, body.frame, spacing, body.plane.map(|plane| plane.axis)), spacing)
}

/// A value at each corner of each cell, on the solid body. The caller adds the colour bar.
pub fn scalar_field(body: Body, view: &View, value: impl Fn(usize, usize) -> f64 + Sync) -> Scene {
    let mut scene = body.scene();
    let is_opened = view.ghosted.is_none() && body.plane.is_some();
    let shown = if is_opened { body.with_presence(|_, _| Presence::Solid) } else { body };
    shown.draw(&mut scene, |cell, corner| Paint::Value(value(cell, corner)));
    scene
}

/// In each box of a lattice, the cell nearest its centre. Along `squashed` the lattice has one layer.
fn lattice(
    mesh: &Mesh,
    cells: impl Iterator<Item = usize>,
    [low, high]: [Point; 2],
    spacing: f64,
    squashed: Option<usize>,
) -> Vec<usize> {
    let layers = |axis: usize| {
        if squashed == Some(axis) { 1.0 } else { ((high - low)[axis] / spacing).round().max(1.0) }
    };
    let counts = Point::from_fn(|axis, _| layers(axis));
    let mut nearest: Vec<Option<(f64, usize)>> = vec![None; counts.product() as usize];
    for cell in cells {
        let centroid = mesh.centroid(cell);
        let (mut index, mut distance) = (0, 0.0);
        for axis in (0..3).filter(|&axis| counts[axis] > 1.0) {
            let place = (centroid[axis] - low[axis]) / (high[axis] - low[axis]) * counts[axis];
            let layer = place.floor().clamp(0.0, counts[axis] - 1.0);
            index = index * counts[axis] as usize + layer as usize;
            distance += (place - layer - 0.5).powi(2);
        }
        // Ties go to the first cell, whatever the rounding, so that a regular mesh has regular arrows.
        if nearest[index].is_none_or(|(best, _)| distance < best - 1e-9) && distance <= 0.75 {
            nearest[index] = Some((distance, cell));
        }
    }
    nearest.into_iter().flatten().map(|(_, cell)| cell).collect()
}
