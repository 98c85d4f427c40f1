//! The field of a random source on the finest level: its moments, and its correlation with a point.

use egui::Ui;

use super::field::{self, Named};
use super::{Input, Kind, Picture};
use crate::app::model::{Answer, Cx};
use crate::app::widgets;
use crate::control::{Result, text};
use crate::experiment::View;
use crate::experiment::ViewName;
use crate::experiment::view::{CutAxis, Selection};
use crate::scene::{self, ColourBar, ColourMap, Hit, Marker, Paint, Presence, Scene, Symbol};
use crate::study::moments::SecondMoment;

pub const VARIANCE: Kind = Kind {
    name: ViewName::Variance,
    title: "Variance",
    hint: "How much the field of a random source varies at each point",
    needs_solve: true,
    offered,
    picture: |cx, view| match cx.draft.scattering {
        Some(_) => super::scattering::variance(cx),
        None => on_finest_level(cx, VARIANCE.name.as_str(), view, variance),
    },
    controls: |ui, cx, _| {
        if cx.draft.scattering.is_none() {
            ui.weak("Click a point to see how the field everywhere varies with it.");
        }
    },
    clicked: pick_point,
};

pub const CORRELATION: Kind = Kind {
    name: ViewName::Correlation,
    title: "Correlation",
    hint: "How the field everywhere varies with the field at one point, which can be dragged",
    picture: |cx, view| on_finest_level(cx, CORRELATION.name.as_str(), view, correlation),
    controls: correlation_controls,
    ..VARIANCE
};

pub const MEAN: Kind = Kind {
    name: ViewName::Mean,
    title: "Mean",
    hint: "The mean field on the finest level. The problem's source is the mean of the random one",
    picture: |cx, view| {
        field::picture(
            cx,
            MEAN.name.as_str(),
            view,
            (),
            |study, experiment, job| {
                let title = "The mean field E u".to_owned();
                Ok(Named {
                    field: study.mean_field(experiment, job)?,
                    symbol: "E u",
                    title,
                })
            },
        )
    },
    controls: field::controls,
    clicked: super::select,
    ..VARIANCE
};

pub const SKEWNESS: Kind = Kind {
    name: ViewName::Skewness,
    title: "Skewness",
    hint: "Whether a component's large excursions tend to be upward or downward. A Gaussian has 0",
    offered: |cx| {
        cx.draft
            .moments
            .as_ref()
            .is_some_and(|moments| moments.order() >= 3)
    },
    picture: |cx, view| {
        on_finest_level(cx, SKEWNESS.name.as_str(), view, |finest, own, _| {
            standardised(finest, own, 3)
        })
    },
    controls: component_controls,
    clicked: super::select,
    ..VARIANCE
};

pub const KURTOSIS: Kind = Kind {
    name: ViewName::Kurtosis,
    title: "Kurtosis",
    hint: "How prone a component is to extreme values. A Gaussian has 3",
    offered: |cx| {
        cx.draft
            .moments
            .as_ref()
            .is_some_and(|moments| moments.order() == 4)
    },
    picture: |cx, view| {
        on_finest_level(cx, KURTOSIS.name.as_str(), view, |finest, own, _| {
            standardised(finest, own, 4)
        })
    },
    ..SKEWNESS
};

const COMPONENTS: [&str; 3] = ["u₁", "u₂", "u₃"];
/// The bar of a ratio leaves out this share of the cells at each end, where its denominator is small.
const OUTLIERS: f64 = 0.03;
/// A variance whose peak is this many times its mean gets a logarithmic bar.
const PEAKED: f64 = 50.0;

fn offered(cx: &Cx) -> bool {
    cx.draft.moments.is_some()
}

fn pick_point(cx: &mut Cx, hit: &Hit) {
    if let (Selection::Cell(_), None) = (hit.pick, &cx.draft.scattering) {
        cx.draft.view.selection = Selection::Point(hit.position.into());
        cx.draft.view.show_view(CORRELATION.name);
    }
}

/// The picture that `build` makes from the finest level's input, and from that of the experiment itself.
fn on_finest_level(
    cx: &Cx,
    slot: &'static str,
    view: &View,
    build: fn(&Input, &Input, &SecondMoment) -> Result<Picture>,
) -> Answer<Picture> {
    // A point is picked where it is drawn, so the parts stay in place. The cut stays while it is dragged.
    let view = View {
        explode: 0.0,
        cut: Some(view.cut.unwrap_or_default()),
        ..view.clone()
    };
    cx.query(slot, view.clone(), move |study, experiment, job| {
        let moment = study.second_moment(experiment, job)?;
        let mut finest = experiment.essence();
        finest.mesh.refine += moment.levels.0.len() - 1;
        build(
            &Input::new(study, &finest, &view, job)?,
            &Input::new(study, experiment, &view, job)?,
            &moment,
        )
    })
}

/// A bar with zero in the middle, for values of either sign.
fn signed_bar(title: &str, values: impl Iterator<Item = f64>) -> ColourBar {
    let peak = values.map(f64::abs).fold(0.0, f64::max);
    ColourBar::new(title, ColourMap::Diverging, [-peak, peak], false)
}

fn with_tips(scene: Scene) -> Picture {
    let mut picture = Picture::with_value_tips(scene);
    picture.explain(|hit| {
        matches!(hit.pick, Selection::Point(_))
            .then(|| "Drag it over the surface or the section".to_owned())
    });
    picture
}

fn variance(finest: &Input, _: &Input, moment: &SecondMoment) -> Result<Picture> {
    const TITLE: &str = "E |u − Eu|²";
    let (corners, total) = (&moment.variance.corners, moment.variance.total);
    let mut scene = scene::scalar_field(finest.body(), finest.view, |cell, corner| {
        corners[cell][corner]
    });
    let values = || corners.iter().flatten().copied();
    scene.title = format!("The variance, {} in total", text::number(total));
    scene.bar = Some(if moment.variance.is_negative() {
        scene.title += ": blue is negative";
        signed_bar(TITLE, values())
    } else {
        let peak = values().fold(0.0, f64::max);
        let log = peak > PEAKED * values().sum::<f64>() / (4 * corners.len()) as f64;
        ColourBar::new(TITLE, ColourMap::Heat, [0.0, peak], log)
    });
    Ok(with_tips(scene))
}

/// The skewness (`order` 3) or the kurtosis (4) of one component.
fn standardised(finest: &Input, own: &Input, order: usize) -> Result<Picture> {
    let axis = finest.view.direction.and_then(CutAxis::index).unwrap_or(0);
    let cells = own
        .study
        .standardised_moment(own.experiment, order, own.job)?;
    let body = finest.body().with_presence(|_, _| Presence::Solid);
    let mut scene = body.scene();
    body.draw(&mut scene, |cell, _| {
        cells[cell][axis].map_or(Paint::Faint, Paint::Value)
    });

    let mut values: Vec<f64> = cells.iter().filter_map(|cell| cell[axis]).collect();
    values.sort_by(f64::total_cmp);
    if values.len() < cells.len() {
        scene.key(
            Symbol::Square,
            Paint::Faint,
            format!("{} hardly varies", COMPONENTS[axis]),
        );
    }
    let quantile = |share: f64| {
        values
            .get((share * values.len() as f64) as usize)
            .copied()
            .unwrap_or(0.0)
    };
    let range = [quantile(OUTLIERS), quantile(1.0 - OUTLIERS)];
    let (name, gaussian) = if order == 3 {
        ("skewness", 0)
    } else {
        ("kurtosis", 3)
    };
    scene.title = format!(
        "The {name} of {}. A Gaussian's is {gaussian}",
        COMPONENTS[axis]
    );
    scene.bar = Some(if order == 3 {
        signed_bar(name, range.into_iter())
    } else {
        ColourBar::new(
            name,
            ColourMap::Heat,
            [range[0].clamp(1.0, 3.0), range[1].max(4.0)],
            false,
        )
    });
    Ok(with_tips(scene))
}

fn component_controls(ui: &mut Ui, cx: &mut Cx, _: Option<&Picture>) {
    let view = &mut cx.draft.view;
    let mut axis = view.direction.and_then(CutAxis::index).unwrap_or(0);
    ui.weak("Component");
    if widgets::choice(
        ui,
        &mut axis,
        &[0, 1, 2].map(|axis| (axis, COMPONENTS[axis], "")),
    ) {
        (view.direction, view.range, view.log) = (Some(CutAxis::XYZ[axis]), None, None);
    }
}

/// The picked point, or else a place on the section where the variance is high.
fn point(finest: &Input, moment: &SecondMoment) -> [f64; 3] {
    if let Selection::Point(point) = finest.view.selection {
        return point;
    }
    let mut cells: Vec<usize> = finest.body().cut_cells().collect();
    if cells.is_empty() {
        cells.extend(0..finest.mesh.cell_count());
    }
    let variance = |cell: &usize| moment.variance.corners[*cell].iter().sum::<f64>();
    cells.sort_by(|a, b| variance(a).total_cmp(&variance(b)));
    finest.mesh.centroid(cells[cells.len() * 9 / 10]).into()
}

fn correlation(finest: &Input, own: &Input, moment: &SecondMoment) -> Result<Picture> {
    let point = point(finest, moment);
    let fields = own.study.correlation(own.experiment, point, own.job)?;
    let mut scene = if let Some(axis) = finest.view.direction.and_then(CutAxis::index) {
        let title = format!("|Cov(u, {}(y))|", COMPONENTS[axis]);
        scene::Field::new(&fields[axis].samples(false), &finest.view.field).scene(
            &finest.body(),
            finest.view,
            title,
        )
    } else {
        let samples = fields.each_ref().map(|field| field.samples(false).re);
        let trace = |index: usize| {
            (0..3)
                .map(|axis| f64::from(samples[axis][index][axis]))
                .sum::<f64>()
        };
        let mut scene = scene::scalar_field(finest.body(), finest.view, |cell, corner| {
            trace(4 * cell + corner)
        });
        scene.bar = Some(signed_bar(
            "tr Cov(u, u(y))",
            (0..samples[0].len()).map(trace),
        ));
        scene
    };
    scene.title = format!(
        "The correlation with y = ({})",
        point.map(text::number).join(", ")
    );
    let (position, pick) = (point.into(), Selection::Point(point));
    scene.markers.push(Marker {
        position,
        symbol: Symbol::Dot,
        paint: Paint::Ink,
        label: "y".to_owned(),
        pick,
    });
    Ok(with_tips(scene))
}

fn correlation_controls(ui: &mut Ui, cx: &mut Cx, _: Option<&Picture>) {
    let view = &mut cx.draft.view;
    let options = [
        (
            None,
            "Trace",
            "E u(x)·u(y), with the means taken out: red where the fields tend to point the same way",
        ),
        (
            Some(CutAxis::X),
            "u₁(y)",
            "The field that goes with the x component of u at the point",
        ),
        (
            Some(CutAxis::Y),
            "u₂(y)",
            "The field that goes with the y component of u at the point",
        ),
        (
            Some(CutAxis::Z),
            "u₃(y)",
            "The field that goes with the z component of u at the point",
        ),
    ];
    if widgets::choice(ui, &mut view.direction, &options) {
        (view.range, view.log) = (None, None);
    }
    if view.direction.is_some() {
        ui.checkbox(&mut view.field.arrows, "Arrows");
    }
    ui.weak("Drag the point, or click elsewhere.");
}
