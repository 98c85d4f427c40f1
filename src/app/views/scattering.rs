//! A conductor in a plane wave: its surface, the current on it, that current's variance, and the far field.

use std::f64::consts::{PI, TAU};

use egui::Ui;
use rayon::prelude::*;

use super::{Kind, Picture};
use crate::app::model::{Answer, Cx};
use crate::bem::{PlaneWave, Surface, intensity};
use crate::control::{Job, Result, text};
use crate::experiment::ViewName;
use crate::experiment::view::{ComplexPart, FieldStyle, Selection};
use crate::linalg::c64;
use crate::mesh::{self, Point};
use crate::scene::{ColourBar, ColourMap, Face, Paint, Scene, Stage, Symbol, colour};
use crate::study::scattering::{Current, incident_wave};

pub const CONDUCTOR: Kind = Kind {
    name: ViewName::Conductor,
    title: "Conductor",
    hint: "The surface that scatters, and the wave that lights it",
    needs_solve: false,
    picture: |cx, _| conductor(cx),
    controls: |ui, _, _| _ = ui.weak("Drag to turn"),
    ..CURRENT
};

pub const CURRENT: Kind = Kind {
    name: ViewName::Current,
    title: "Current",
    hint: "The current that the wave induces on the conductor",
    needs_solve: true,
    offered: |cx| cx.draft.scattering.is_some(),
    picture: |cx, view| {
        let style = view.field;
        cx.query(
            CURRENT.name.as_str(),
            style,
            move |study, experiment, job| Ok(current(&*study.current(experiment, job)?, &style)),
        )
    },
    controls: current_controls,
    clicked: super::select,
};

pub const FAR_FIELD: Kind = Kind {
    name: ViewName::FarField,
    title: "Far field",
    hint: "How strongly the conductor scatters in each direction",
    picture: |cx, _| {
        cx.query(FAR_FIELD.name.as_str(), (), |study, experiment, job| {
            far_field(&*study.current(experiment, job)?, job)
        })
    },
    controls: |ui, _, _| {
        _ = ui.weak("The distance from the centre is the amplitude |F| in that direction.")
    },
    ..CURRENT
};

/// About this many triangles get an arrow.
const ARROWS: usize = 500;
/// The far field's colour bar spans this ratio at most.
const FAR_FIELD_SPAN: f64 = 1e3;

/// A scene round the ball of this `radius`, with the arrows of the incident wave beside it.
fn lit_scene(bounds: [Point; 2], radius: f64, wave: &PlaneWave) -> Scene {
    let [low, high] = bounds;
    let depth = 0.5 * (high - low).dot(&wave.direction.abs());
    let tip = 0.5 * (low + high) - wave.direction * (depth.min(radius) + 0.1 * radius);
    let tail = tip - wave.direction * (0.55 * radius);
    let field = tail + wave.polarisation * (0.4 * radius);
    let mut scene = Scene::new(
        mesh::bounds(&[low, high, tail, field]),
        Stage {
            flat: false,
            chart: false,
        },
    );
    scene.arrow([tail, tip], Paint::Ink);
    scene.arrow([tail, field], Paint::Colour(colour::ALARM));
    scene.key(Symbol::Line, Paint::Ink, "direction of the wave");
    scene.key(
        Symbol::Line,
        Paint::Colour(colour::ALARM),
        "its electric field",
    );
    scene
}

/// The surface, with `paint(triangle, corner)`.
fn surface_scene(
    surface: &Surface,
    wave: &PlaneWave,
    paint: impl Fn(usize, usize) -> Paint,
) -> Scene {
    let mut scene = lit_scene(
        mesh::bounds(&surface.points),
        surface.bounding_ball().1,
        wave,
    );
    for (index, triangle) in surface.iter().enumerate() {
        let corners = [0, 1, 2].map(|corner| (triangle.corners[corner], paint(index, corner)));
        scene.polygon(
            &corners,
            Face {
                pick: Selection::Cell(index as u32),
                edges: true,
                ..Face::default()
            },
        );
    }
    scene
}

/// The surface, coloured by the mean of `value(triangle, corner)` round each vertex. Also returns the largest mean.
fn smooth_scene(
    surface: &Surface,
    wave: &PlaneWave,
    value: impl Fn(usize, usize) -> f64,
) -> (Scene, f64) {
    let mut sums = vec![(0.0, 0.0); surface.points.len()];
    for (index, vertices) in surface.triangles.iter().enumerate() {
        for (corner, &vertex) in vertices.iter().enumerate() {
            let (sum, count) = &mut sums[vertex as usize];
            (*sum, *count) = (*sum + value(index, corner), *count + 1.0);
        }
    }
    let means: Vec<f64> = sums.into_iter().map(|(sum, count)| sum / count).collect();
    let paint = |index: usize, corner: usize| {
        Paint::Value(means[surface.triangles[index][corner] as usize])
    };
    (
        surface_scene(surface, wave, paint),
        means.iter().fold(0.0, |peak, mean| mean.abs().max(peak)),
    )
}

/// The conductor as it is edited.
fn conductor(cx: &Cx) -> Answer<Picture> {
    cx.query_draft("conductor", (), |study, experiment, job| {
        let space = study.surface(experiment, job)?;
        let metal = Paint::Colour(colour::subdomain(0));
        let mut scene = surface_scene(&space.surface, &incident_wave(experiment)?, |_, _| metal);
        scene.title = format!(
            "A perfect conductor of {} triangles",
            text::count(space.surface.triangles.len())
        );
        let mut picture = Picture::new(scene);
        picture.mesh_edges = true;
        Ok(picture)
    })
}

fn current(current: &Current, style: &FieldStyle) -> Picture {
    let (surface, values) = (
        &current.space.surface,
        current.space.corner_values(&current.coefficients),
    );
    // Time enters as exp(−iωt), so the wave moves forward as the phase grows.
    let lag = if style.part == ComplexPart::Imaginary {
        90.0
    } else {
        0.0
    };
    let turn = c64::cis(
        -(if style.phase.is_finite() {
            style.phase + lag
        } else {
            lag
        })
        .to_radians(),
    );
    let instant = |index: usize, corner: usize| values[index][corner].map(|part| (part * turn).re);
    let (modulus, peak) = smooth_scene(surface, &current.wave, |index, corner| {
        intensity(&values[index][corner]).sqrt()
    });
    let real = || {
        smooth_scene(surface, &current.wave, |index, corner| {
            instant(index, corner).norm()
        })
        .0
    };
    let (mut scene, quantity) = match style.part {
        ComplexPart::Modulus => (modulus, "|J|"),
        ComplexPart::Real => (real(), "|Re J|"),
        ComplexPart::Imaginary => (real(), "|Im J|"),
    };
    if style.arrows && peak > 0.0 {
        let stride = values.len().div_ceil(ARROWS);
        let length = 1.6 * (surface.area() * stride as f64 / values.len() as f64).sqrt();
        for (index, triangle) in surface.iter().enumerate().step_by(stride) {
            let vector = (0..3).map(|corner| instant(index, corner)).sum::<Point>() / (3.0 * peak);
            let half = vector * (0.5 * length / vector.norm().max(1e-6).sqrt());
            scene.arrow(
                [triangle.centroid() - half, triangle.centroid() + half],
                Paint::Ink,
            );
        }
    }
    scene.title = format!(
        "The surface current at k = {}",
        text::significant(current.wave.wavenumber, 4)
    );
    scene.bar = Some(ColourBar::new(
        quantity,
        ColourMap::Heat,
        [0.0, peak],
        false,
    ));
    let mut picture = Picture::with_value_tips(scene);
    picture.is_complex = true;
    picture
}

fn current_controls(ui: &mut Ui, cx: &mut Cx, _: Option<&Picture>) {
    ui.checkbox(&mut cx.draft.view.field.arrows, "Arrows")
        .on_hover_text("The current's direction at this phase");
    super::field::phase_controls(ui, &mut cx.draft.view.field);
}

/// E |J − EJ|² on the finest level, in place of the field's variance.
pub fn variance(cx: &Cx) -> Answer<Picture> {
    cx.query("current variance", (), |study, experiment, job| {
        let moment = study.current_moment(experiment, job)?;
        let value = |index: usize, corner: usize| moment.variance.corners[index][corner];
        let (mut scene, peak) =
            smooth_scene(&moment.space.surface, &incident_wave(experiment)?, value);
        let is_negative = moment.variance.is_negative();
        let (map, low, remark) = if is_negative {
            (ColourMap::Diverging, -peak, ": blue is negative")
        } else {
            (ColourMap::Heat, 0.0, "")
        };
        scene.title = format!(
            "The variance of the current, {} in total{remark}",
            text::number(moment.variance.total)
        );
        scene.bar = Some(ColourBar::new("E |J − EJ|²", map, [low, peak], false));
        Ok(Picture::with_value_tips(scene))
    })
}

/// The surface r = |F|, on a grid whose poles are the forward and the backward direction.
fn far_field(current: &Current, job: &Job) -> Result<Picture> {
    let Current {
        wave,
        space,
        far_field,
        ..
    } = current;
    let rings =
        (32.0 + 4.0 * wave.wavenumber * space.surface.bounding_ball().1).min(120.0) as usize / 2
            * 2;
    let across = wave.direction.cross(&wave.polarisation);
    let on_ring = |ring: usize| {
        job.step("summing the far field", ring as f64 / rings as f64)?;
        let (sine, cosine) = (PI * ring as f64 / rings as f64).sin_cos();
        let node = |step: usize| {
            let turn = c64::cis(TAU * step as f64 / (2 * rings) as f64);
            let direction =
                wave.direction * cosine + (wave.polarisation * turn.re + across * turn.im) * sine;
            (direction, far_field.cross_section(&direction))
        };
        Ok((0..2 * rings).into_par_iter().map(node).collect())
    };
    let grid: Vec<Vec<(Point, f64)>> = (0..=rings).map(on_ring).collect::<Result<_>>()?;
    let values = || grid.iter().flatten().map(|node| node.1);
    let peak = values().fold(f64::MIN_POSITIVE, f64::max);
    let corner = |ring: usize, step: usize| {
        let (direction, value) = grid[ring][step % (2 * rings)];
        (direction * (value / peak).sqrt(), Paint::Value(value))
    };

    let nodes: Vec<Point> = (0..=rings)
        .flat_map(|ring| (0..2 * rings).map(move |step| corner(ring, step).0))
        .collect();
    let mut scene = lit_scene(mesh::bounds(&nodes), 0.7, wave);
    for (ring, step) in (0..rings).flat_map(|ring| (0..2 * rings).map(move |step| (ring, step))) {
        let quad =
            [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(down, round)| corner(ring + down, step + round));
        scene.polygon(
            &quad,
            Face {
                pick: Selection::Cell(0),
                ..Face::default()
            },
        );
    }
    let (forward, back) = (text::number(grid[0][0].1), text::number(grid[rings][0].1));
    scene.title = format!("The far field: the cross-section is {forward} forward and {back} back");
    let least = values().fold(peak, f64::min).max(peak / FAR_FIELD_SPAN);
    scene.bar = Some(ColourBar::new(
        "4π |F|²",
        ColourMap::Heat,
        [least, peak],
        true,
    ));
    Ok(Picture::with_value_tips(scene))
}
