//! Schwarz's subdomains: all together, one with its overlap, or one of GenEO's modes.

use std::sync::Arc;

use egui::Ui;

use super::field::{self, Named};
use super::{Input, Kind, Picture};
use crate::app::model::{Answer, Cx};
use crate::app::widgets;
use crate::control::{Error, Result, text};
use crate::experiment::view::Selection;
use crate::experiment::{Run, View, ViewName};
use crate::mesh::{Label, Mesh};
use crate::scene::{Body, Hit, Paint, Parts, Presence, Scene, Symbol, colour};
use crate::solvers::schwarz::{Schwarz, Subdomain};
use crate::study::{Field, Vector};

pub const KIND: Kind = Kind {
    name: ViewName::Subdomains,
    title: "Schwarz",
    hint: "The subdomains of Schwarz's method with their overlap, and GenEO's modes. Click a subdomain to see it alone",
    needs_solve: true,
    offered: |cx| cx.draft.runs.iter().any(Run::has_subdomains),
    picture,
    controls,
    clicked,
};

/// What a cell is to the one subdomain that is shown.
const OWN: usize = 0;
const OVERLAP: usize = 1;
const OUTSIDE: usize = 2;
const GREY: colour::Rgb = [200, 200, 204];

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    All,
    One,
    Mode,
}

fn picture(cx: &Cx, view: &View) -> Answer<Picture> {
    let style = view.method;
    let Some(index) = style.mode else {
        return super::solved(cx, "subdomains", view, build);
    };
    field::picture(
        cx,
        "geneo mode",
        view,
        (style.run, index),
        move |study, experiment, job| {
            let schwarz = study.schwarz(
                experiment,
                &experiment.runs[style.schwarz_run(experiment)?],
                job,
            )?;
            let none = "there are no modes: choose the coarse space geneo, or lower its threshold";
            let index = index.min(
                schwarz
                    .modes
                    .len()
                    .checked_sub(1)
                    .ok_or_else(|| Error::input(none))?,
            );
            let mode = &schwarz.modes[index];
            let title = format!(
                "GenEO's mode {} of {}, in subdomain {}: λ ≈ {}",
                index + 1,
                text::count(schwarz.modes.len()),
                mode.subdomain + 1,
                text::number(mode.eigenvalue)
            );
            let field = Field::new(
                study.space(experiment, job)?,
                Vector::Real(schwarz.field(mode)),
            );
            Ok(Named {
                field,
                symbol: "z",
                title,
            })
        },
    )
}

fn build(input: &Input) -> Result<Picture> {
    let Input {
        study,
        experiment,
        view,
        job,
        ..
    } = *input;
    let schwarz = study.schwarz(
        experiment,
        &experiment.runs[view.method.schwarz_run(experiment)?],
        job,
    )?;
    let (mut owners, mut sharers) = (
        vec![0; input.mesh.cell_count()],
        vec![0; input.mesh.cell_count()],
    );
    for (index, Subdomain { cells, core, .. }) in (0..).zip(&schwarz.subdomains) {
        cells[..*core]
            .iter()
            .for_each(|&cell| owners[cell as usize] = index);
        cells.iter().for_each(|&cell| sharers[cell as usize] += 1);
    }
    let plain = View {
        hidden: Vec::new(),
        ghosted: Some(Vec::new()),
        selection: Selection::None,
        ..view.clone()
    };
    let mut picture = Picture::new(match view.method.subdomain {
        None => all(
            &regrouped(&input.mesh, owners.clone()),
            &plain,
            &schwarz,
            &sharers,
        ),
        Some(index) => one(
            &input.mesh,
            &plain,
            &schwarz,
            index.min(schwarz.subdomains.len() - 1),
        ),
    });
    picture.mesh_edges = true;
    picture.explain(move |hit| {
        let Selection::Cell(cell) = hit.pick else {
            return None;
        };
        let others = text::counted(sharers[cell as usize] - 1, "other", "others");
        Some(format!(
            "Subdomain {}, and the overlap of {others}",
            owners[cell as usize] + 1
        ))
    });
    Ok(picture)
}

/// The mesh with these `groups` of cells for its subdomains, so that each is outlined and can be moved apart.
fn regrouped(mesh: &Arc<Mesh>, groups: Vec<u32>) -> Mesh {
    let mut mesh = Mesh::clone(mesh);
    mesh.subdomains = (0..=groups.iter().copied().max().unwrap_or(0))
        .map(|tag| Label::tagged(tag.into()))
        .collect();
    mesh.cell_subdomain = groups;
    mesh
}

fn pale(colour: colour::Rgb) -> colour::Rgb {
    colour.map(|channel| channel / 2 + 127)
}

fn all(mesh: &Mesh, view: &View, schwarz: &Schwarz, sharers: &[usize]) -> Scene {
    let parts = Parts::new(mesh, &[], &[]);
    let body = Body::new(mesh, &parts, view);
    let mut scene = body.scene();
    body.draw(&mut scene, |cell, _| {
        let colour = colour::subdomain(mesh.cell_subdomain[cell] as usize);
        Paint::Colour(if sharers[cell] > 1 {
            pale(colour)
        } else {
            colour
        })
    });
    scene.key(
        Symbol::Square,
        Paint::Colour(colour::subdomain(0)),
        "in one subdomain",
    );
    scene.key(
        Symbol::Square,
        Paint::Colour(pale(colour::subdomain(0))),
        "in a neighbour's overlap too",
    );
    let subdomains = text::counted(schwarz.subdomains.len(), "subdomain", "subdomains");
    let most = sharers.iter().max().unwrap_or(&0);
    scene.title = format!("{subdomains}; a cell lies in up to {most} of them");
    scene
}

fn one(mesh: &Arc<Mesh>, view: &View, schwarz: &Schwarz, index: usize) -> Scene {
    let subdomain = &schwarz.subdomains[index];
    let mut roles = vec![OUTSIDE as u32; mesh.cell_count()];
    for (place, &cell) in subdomain.cells.iter().enumerate() {
        roles[cell as usize] = if place < subdomain.core { OWN } else { OVERLAP } as u32;
    }
    let mesh = regrouped(mesh, roles);
    let (parts, view) = (
        Parts::new(&mesh, &[], &[]),
        View {
            explode: 0.0,
            ..view.clone()
        },
    );
    let paints = [colour::subdomain(index), colour::subdomain(index + 1), GREY].map(Paint::Colour);
    let presences = match mesh.dimension() {
        2 => [Presence::Solid; 3],
        _ => [Presence::Solid, Presence::Ghost, Presence::Hidden],
    };
    let body = Body::new(&mesh, &parts, &view);
    let mut scene = body.scene();
    body.clone()
        .with_presence(|_, _| Presence::Ghost)
        .draw_creases(&mut scene);
    let body = body.with_presence(|part, _| presences[part.subdomain]);
    body.draw(&mut scene, |cell, _| {
        paints[mesh.cell_subdomain[cell] as usize]
    });
    let overlap = if mesh.dimension() == 2 {
        Symbol::Square
    } else {
        Symbol::Glass
    };
    scene.key(
        Symbol::Square,
        paints[OWN],
        format!("its own {} cells", text::count(subdomain.core)),
    );
    scene.key(
        overlap,
        paints[OVERLAP],
        format!(
            "{} of overlap",
            text::count(subdomain.cells.len() - subdomain.core)
        ),
    );
    scene.title = format!(
        "Subdomain {} of {} solves for {} unknowns",
        index + 1,
        text::count(schwarz.subdomains.len()),
        text::count(subdomain.interior().len())
    );
    scene
}

fn controls(ui: &mut Ui, cx: &mut Cx, picture: Option<&Picture>) {
    let before = cx.draft.view.method;
    let counts = cx.query(
        "subdomain counts",
        before.run,
        move |study, experiment, job| {
            let schwarz = study.schwarz(
                experiment,
                &experiment.runs[before.schwarz_run(experiment)?],
                job,
            )?;
            Ok([schwarz.subdomains.len(), schwarz.modes.len()])
        },
    );
    let [subdomains, modes] = counts.value.map_or([1, 0], |counts| *counts);
    choose_run(ui, cx, Run::has_subdomains);
    let style = &mut cx.draft.view.method;
    let mut shown = match (style.mode, style.subdomain) {
        (Some(_), _) => Shown::Mode,
        (None, Some(_)) => Shown::One,
        (None, None) => Shown::All,
    };
    let options = [
        (Shown::All, "All", "Every subdomain in its own colour"),
        (Shown::One, "One", "One subdomain, with its overlap"),
        (
            Shown::Mode,
            "Modes",
            "The fields that GenEO adds to the coarse space",
        ),
    ];
    let offered = if modes > 0 || shown == Shown::Mode {
        3
    } else {
        2
    };
    if widgets::choice(ui, &mut shown, &options[..offered]) {
        style.subdomain = (shown == Shown::One).then_some(0);
        style.mode = (shown == Shown::Mode).then_some(0);
    }
    let (name, index, count) = match shown {
        Shown::All => return,
        Shown::One => ("Subdomain", &mut style.subdomain, subdomains),
        Shown::Mode => ("Mode", &mut style.mode, modes.max(1)),
    };
    let mut number = index.unwrap_or(0).min(count - 1) + 1;
    if widgets::stepper(ui, name, &mut number, 1..=count, 1) {
        *index = Some(number - 1);
    }
    if shown == Shown::Mode {
        ui.separator();
        field::controls(ui, cx, picture);
    }
}

/// A choice among the runs that the view `fits`, if there are several.
pub(super) fn choose_run(ui: &mut Ui, cx: &mut Cx, fits: fn(&Run) -> bool) {
    let runs = cx
        .draft
        .runs
        .iter()
        .enumerate()
        .filter(|(_, run)| fits(run));
    let options: Vec<_> = runs
        .map(|(index, run)| (Some(index), run.label(), ""))
        .collect();
    let mut run = cx.draft.view.method.run_of(cx.draft, fits);
    let size = egui::vec2(130.0, ui.spacing().interact_size.y);
    if options.len() > 1
        && ui
            .allocate_ui(size, |ui| {
                widgets::dropdown(ui, "Solver", &mut run, &options)
            })
            .inner
    {
        cx.draft.view.method.run = run;
    }
}

/// A click on a subdomain shows it alone, and another goes back to all.
fn clicked(cx: &mut Cx, hit: &Hit) {
    let style = &mut cx.draft.view.method;
    if style.mode.is_none() {
        style.subdomain = hit.group.filter(|_| style.subdomain.is_none());
    }
}
