//! A vector field on a body: colours, arrows, field lines and level surfaces.
//!
//! All are drawn from the field's samples at each cell's corners. Unless the user has chosen a cut or the
//! glass, the body is opened so that the field shows:
//!
//! - A device in air stays whole and carries the colours. A cut adds a slice of the air close round it.
//! - Field lines and level surfaces turn the body to glass.
//! - Anything else is cut through where the field is strong.

mod arrows;
mod interpolation;
mod levels;
mod lines;
mod smoothing;
#[cfg(test)]
mod tests;

pub use smoothing::smoothed;

use super::{Body, ColourBar, ColourMap, Paint, Point, Presence, Scene};
use crate::experiment::view::{ComplexPart, Cut, CutAxis, FieldStyle, View};
use crate::fem::Samples;

/// A field whose peak is this many times its upper quartile gets a logarithmic bar.
const PEAKED: f64 = 12.0;
/// Field lines spend most of their length where the field is weak, and so get one sooner.
const PEAKED_FOR_LINES: f64 = 3.0;
/// The most that a logarithmic bar spans.
const LOG_SPAN: f64 = 1e3;
/// The quantiles of a field are estimated from about this many cells.
const QUANTILE_CELLS: usize = 5_000;
/// The default cut leaves the middle only if the field's square there is under this share of its best.
const WEAK_MIDDLE: f64 = 0.15;
/// A device that holds more than this share of ∫|u|² would hide the field lines, and is drawn like glass.
const HIDDEN_SHARE: f64 = 0.45;

/// The part of a sampled field that a view asks for.
pub struct Field<'a> {
    samples: &'a Samples,
    modulus: bool,
    /// The weights of the real and the imaginary samples.
    weights: [f64; 2],
    /// The component that gives the colours, in place of the length.
    component: Option<usize>,
}

impl<'a> Field<'a> {
    pub fn new(samples: &'a Samples, style: &FieldStyle) -> Self {
        let complex = samples.im.is_some();
        let phase = if complex && style.phase.is_finite() {
            style.phase.to_radians()
        } else {
            0.0
        };
        let (sin, cos) = phase.sin_cos();
        let weights = if complex && style.part == ComplexPart::Imaginary {
            [sin, cos]
        } else {
            [cos, -sin]
        };
        let modulus = complex && style.part == ComplexPart::Modulus;
        Self {
            samples,
            modulus,
            weights,
            component: style.component.and_then(CutAxis::index),
        }
    }

    /// The real and the imaginary part at a corner of a cell.
    fn parts(&self, cell: usize, corner: usize) -> [Point; 2] {
        let index = cell * self.samples.corners + corner;
        let vector =
            |sample: [f32; 3]| Point::new(sample[0].into(), sample[1].into(), sample[2].into());
        let im = self
            .samples
            .im
            .as_ref()
            .map_or(Point::zeros(), |im| vector(im[index]));
        [vector(self.samples.re[index]), im]
    }

    /// The real vector that arrows and field lines follow.
    fn vector(&self, cell: usize, corner: usize) -> Point {
        let [re, im] = self.parts(cell, corner);
        re * self.weights[0] + im * self.weights[1]
    }

    /// The length that no phase exceeds.
    fn amplitude(&self, cell: usize, corner: usize) -> f64 {
        let [re, im] = self.parts(cell, corner);
        (re.norm_squared() + im.norm_squared()).sqrt()
    }

    /// The size that [`Self::value`] exceeds at no phase.
    fn value_bound(&self, cell: usize, corner: usize) -> f64 {
        let Some(axis) = self.component else {
            return self.amplitude(cell, corner);
        };
        let [re, im] = self.parts(cell, corner);
        re[axis].hypot(im[axis])
    }

    /// The value that colours a corner of a cell.
    pub fn value(&self, cell: usize, corner: usize) -> f64 {
        match self.component {
            _ if self.modulus => self.value_bound(cell, corner),
            Some(axis) => self.vector(cell, corner)[axis],
            None => self.vector(cell, corner).norm(),
        }
    }

    /// The mean of the vectors at a cell's corners.
    pub fn mean(&self, cell: usize) -> Point {
        let corners = self.samples.corners;
        (0..corners)
            .map(|corner| self.vector(cell, corner))
            .sum::<Point>()
            / corners as f64
    }

    /// ∫|u|² over a cell, roughly.
    fn energy(&self, body: &Body, cell: usize) -> f64 {
        let corners = body.mesh.cell(cell).len();
        let squares: f64 = (0..corners)
            .map(|corner| self.amplitude(cell, corner).powi(2))
            .sum();
        body.mesh.measure(cell) * squares / corners as f64
    }

    /// A colour bar for the values in some cells. It stays the same at every phase.
    fn bar(&self, title: String, body: &Body, cells: &[usize], peaked: f64) -> ColourBar {
        let bound = |cell, corner| self.value_bound(cell, corner);
        if self.component.is_some() && !self.modulus {
            let peak = peak(body, cells, &bound);
            return ColourBar::new(title, ColourMap::Diverging, [-peak, peak], false);
        }
        strength_bar(title, body, cells, &bound, peaked)
    }

    /// The picture of the field on a body, with a colour bar of this title.
    pub fn scene(&self, body: &Body, view: &View, title: impl Into<String>) -> Scene {
        let style = &view.field;
        let has_lines = style.lines == Some(true);
        let body = body
            .clone()
            .cut(view.cut.unwrap_or_else(|| self.default_cut(body, view)));
        let mut scene = body.scene();
        let paint = |cell, corner| Paint::Value(self.value(cell, corner));
        let is_glass = view.ghosted.is_none() && self.needs_glass(&body, style);
        let shown = if is_glass {
            body.draw_as_glass(&mut scene);
            body.with_presence(|_, _| Presence::Ghost)
        } else {
            let shown = if view.ghosted.is_none() {
                opened(body, &mut scene)
            } else {
                body
            };
            if shown.air().is_some() {
                shown.draw_wall(&mut scene);
                shown.draw_air_slice(&mut scene, &paint);
            }
            shown.without_air().draw(&mut scene, paint);
            shown
        };

        let has_solids = shown.parts_that_are(Presence::Solid).next().is_some();
        let shows_glass = has_lines || style.levels > 0 || shown.plane.is_some() || !has_solids;
        let cells = shown.framed_cells(|presence| {
            presence == Presence::Solid || (shows_glass && presence == Presence::Ghost)
        });
        let peaked = if has_lines && is_glass {
            PEAKED_FOR_LINES
        } else {
            PEAKED
        };
        let bar = self.bar(title.into(), &shown, &cells, peaked);
        if style.levels > 0 {
            self.draw_levels(&mut scene, &shown, &levels::values(&bar, style));
        }
        let drew_lines = has_lines && self.draw_lines(&mut scene, &shown, &cells, style.arrows);
        if !drew_lines && style.arrows && !(is_glass && style.levels > 0) {
            self.draw_arrows(&mut scene, &shown, &cells);
        }
        scene.bar = Some(bar);
        scene
    }

    fn default_cut(&self, body: &Body, view: &View) -> Cut {
        let shows_inside = match view.field.levels {
            0 => view.field.lines == Some(true) || body.air().is_some() || !view.hidden.is_empty(),
            levels => levels == 1,
        };
        if shows_inside {
            Cut::NONE
        } else {
            self.telling_cut(body)
        }
    }

    /// Whether solid parts would hide what the style draws.
    fn needs_glass(&self, body: &Body, style: &FieldStyle) -> bool {
        if body.mesh.dimension() == 2 || style.levels > 0 {
            return body.mesh.dimension() == 3;
        }
        if body.plane.is_some() {
            return false;
        }
        if style.lines != Some(true) {
            return style.arrows
                && body
                    .presence
                    .iter()
                    .all(|&presence| presence == Presence::Solid);
        }
        let energy_in = |wanted: Presence| -> f64 {
            let cells =
                (0..body.mesh.cell_count()).filter(|&cell| body.presence_of(cell) == wanted);
            cells.map(|cell| self.energy(body, cell)).sum()
        };
        body.air().is_none() || {
            let (solid, glass) = (energy_in(Presence::Solid), energy_in(Presence::Ghost));
            solid > HIDDEN_SHARE * (solid + glass)
        }
    }

    /// A cut across y: through the middle of the picture, unless the field is weak there.
    fn telling_cut(&self, body: &Body) -> Cut {
        const SLABS: usize = 9;
        let (mesh, [low, high]) = (body.mesh, body.frame);
        let slab_of =
            |y: f64| (((y - low.y) / (high.y - low.y) * SLABS as f64) as usize).min(SLABS - 1);
        let mut slabs = [(0.0, f64::MIN_POSITIVE); SLABS];
        for cell in body.framed_cells(|presence| presence != Presence::Hidden) {
            let measure = mesh.measure(cell);
            for (corner, &vertex) in mesh.cell(cell).iter().enumerate() {
                let (energy, volume) = &mut slabs[slab_of(mesh.points[vertex as usize].y)];
                *energy += measure * self.amplitude(cell, corner).powi(2);
                *volume += measure;
            }
        }
        let density = slabs.map(|(energy, volume)| energy / volume);
        let best = (0..SLABS)
            .max_by(|&a, &b| density[a].total_cmp(&density[b]))
            .unwrap_or(0);
        // The middle slab of a coarse mesh may hold no vertex, and is not weak for that.
        let is_weak = slabs[SLABS / 2].1 > f64::MIN_POSITIVE
            && density[SLABS / 2] < WEAK_MIDDLE * density[best];
        let slab = if is_weak { best } else { SLABS / 2 };
        Cut::default().through(
            &low.lerp(&high, (slab as f64 + 0.5) / SLABS as f64),
            body.bounds,
        )
    }
}

/// The body with a solid section, if it is cut. The inner parts of what is cut away are added as glass.
fn opened<'a>(body: Body<'a>, scene: &mut Scene) -> Body<'a> {
    let Some(offcut) = body.offcut() else {
        return body;
    };
    offcut.inner_parts().draw_faces(scene, &|_, _| Paint::Faint);
    let air = body.air();
    body.with_presence(|part, presence| {
        if Some(part.subdomain) == air {
            presence
        } else {
            Presence::Solid
        }
    })
}

fn peak(body: &Body, cells: &[usize], size: &dyn Fn(usize, usize) -> f64) -> f64 {
    let sizes =
        |&cell: &usize| (0..body.mesh.cell(cell).len()).map(move |corner| size(cell, corner));
    cells.iter().flat_map(sizes).fold(0.0, f64::max)
}

/// A bar from zero to the peak of `size` in some cells, or a logarithmic one if that peak is narrow.
fn strength_bar(
    title: String,
    body: &Body,
    cells: &[usize],
    size: &dyn Fn(usize, usize) -> f64,
    peaked: f64,
) -> ColourBar {
    let peak = peak(body, cells, size);
    let some = cells.iter().step_by((cells.len() / QUANTILE_CELLS) | 1);
    let mut sizes: Vec<f64> = some
        .map(|&cell| size(cell, cell % body.mesh.cell(cell).len()))
        .collect();
    sizes.sort_unstable_by(f64::total_cmp);
    let quantile = |share: f64| {
        sizes
            .get((share * sizes.len() as f64) as usize)
            .copied()
            .unwrap_or(0.0)
    };
    // A source that is zero outside its coil is not peaked.
    let log = quantile(0.75) > 0.0 && peak > peaked * quantile(0.75);
    let least = if log {
        quantile(0.1).max(peak / LOG_SPAN)
    } else {
        0.0
    };
    ColourBar::new(title, ColourMap::Heat, [least, peak], log)
}

/// A value at each corner of each cell, on the solid body. The caller adds the colour bar.
pub fn scalar_field(body: Body, view: &View, value: impl Fn(usize, usize) -> f64 + Sync) -> Scene {
    let mut scene = body.scene();
    let is_opened = view.ghosted.is_none() && body.plane.is_some();
    let shown = if is_opened {
        body.with_presence(|_, _| Presence::Solid)
    } else {
        body
    };
    shown.draw(&mut scene, |cell, corner| Paint::Value(value(cell, corner)));
    scene
}
