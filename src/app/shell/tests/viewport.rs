//! The 3D view under the pointer. Picking needs no OpenGL, so neither do these.

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, Vec2, vec2};
use egui_kittest::kittest::Queryable;

use super::{SMALL, User};
use crate::app::model::SubjectKind;
use crate::app::shell::capture::Subject;
use crate::app::views::Picture;
use crate::experiment::View;
use crate::experiment::ViewName;
use crate::experiment::view::{Camera, CutAxis, Selection};
use crate::mesh::Point;
use crate::scene::Eye;

const UNPAINTED: &str = "mesh = { shape = 'cube', cells = 2, blocks = 2 }";

impl User {
    pub fn view(&self) -> &View {
        &self.state().experiment.view
    }

    pub fn picture(&mut self) -> std::sync::Arc<Picture> {
        match self.app().subject(SubjectKind::View).unwrap() {
            Subject::View(picture) => picture,
            Subject::Plot(_) => unreachable!(),
        }
    }

    /// Where a point of the mesh is in the window.
    pub fn place_of(&mut self, point: [f64; 3]) -> Pos2 {
        let scene = &self.picture().scene;
        let rect = self
            .0
            .get_by_role_and_label(Role::Image, &scene.title)
            .rect();
        let eye = Eye::new(scene, self.view().camera, rect.size().into());
        rect.min + Vec2::from(eye.project(&scene.local(&Point::from(point))))
    }

    /// Presses a button at the first place, and lets go at the last.
    pub fn drag(&mut self, button: PointerButton, places: &[Pos2]) {
        let event = |pos, pressed| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.0.hover_at(places[0]);
        self.0.event(event(places[0], true));
        places[1..].iter().for_each(|&place| self.0.hover_at(place));
        self.0.event(event(places[places.len() - 1], false));
        self.settle();
    }

    pub fn click_on(&mut self, point: [f64; 3]) {
        let place = self.place_of(point);
        self.drag(PointerButton::Primary, &[place]);
    }
}

#[test]
fn a_click_picks_the_solid_behind_the_glass_and_escape_lets_go() {
    let mut user = User::new(SMALL);
    user.click_on([0.75, 0.5, 0.75]);
    assert_eq!(user.view().selection, Selection::Subdomain(7));
    user.press(Modifiers::NONE, Key::Escape);
    assert_eq!(user.view().selection, Selection::None);
}

#[test]
fn one_stroke_paints_every_block_that_it_crosses_and_is_one_undo_step() {
    let mut user = User::new(UNPAINTED);
    user.press(Modifiers::NONE, Key::B);
    let stroke = [
        [0.25, 0.0, 0.25],
        [0.3, 0.0, 0.4],
        [0.25, 0.0, 0.75],
        [0.75, 0.0, 0.75],
    ]
    .map(|point| user.place_of(point));
    user.drag(PointerButton::Primary, &stroke);
    assert_eq!(user.alphas(), [1e3, 1.0, 1.0, 1.0, 1e3, 1e3, 1.0, 1.0]);
    assert_eq!(user.view().camera, Camera::default());
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.alphas(), [1.0; 8]);
}

#[test]
fn the_camera_orbits_pans_zooms_and_fits_without_making_work() {
    let mut user = User::new(UNPAINTED);
    let (centre, revision) = (user.place_of([0.5; 3]), user.state().revision);
    let path = [centre, centre + vec2(20.0, 0.0), centre + vec2(50.0, 0.0)];
    user.drag(PointerButton::Primary, &path);
    assert!(user.view().camera.azimuth < Camera::default().azimuth - 10.0);
    user.drag(PointerButton::Secondary, &path);
    assert!(user.place_of([0.5; 3]).x > centre.x + 25.0);
    user.0.event(Event::Zoom(2.0));
    user.settle();
    assert_eq!(user.view().camera.zoom, 2.0);
    user.press(Modifiers::NONE, Key::F);
    assert!(user.place_of([0.5; 3]).distance(centre) < 0.1 && user.view().camera.zoom < 1.3);
    assert_eq!(
        (user.state().revision, user.state().unsaved),
        (revision, false)
    );
}

#[test]
fn the_tools_cut_and_explode_and_reset_undoes_both() {
    let mut user = User::new(UNPAINTED);
    let whole = user.picture().scene.solids.picks.len();
    user.click("Explode");
    assert_eq!(user.picture().scene.solids.picks.len(), 2 * whole);
    user.click("Cut");
    assert_eq!(user.picture().scene.cut.axis, CutAxis::Y);
    user.click("Reset");
    assert_eq!(user.picture().scene.solids.picks.len(), whole);
}

#[test]
fn a_defect_outside_the_drawn_cells_is_in_view() {
    const TET_AND_FAR_POLYHEDRON: &str = "# vtk DataFile Version 3.0\nx\nASCII\nDATASET UNSTRUCTURED_GRID\n\
        POINTS 8 float\n0 0 0 1 0 0 0 1 0 0 0 1 0 0 20 1 0 20 0 1 20 0 0 21\n\
        CELLS 2 23\n4 0 1 2 3\n17 4 3 4 5 6 3 4 5 7 3 4 6 7 3 5 6 7\nCELL_TYPES 2\n10 42\n";
    let folder = tempfile::tempdir().unwrap();
    let mesh = folder.path().join("a.vtk");
    std::fs::write(&mesh, TET_AND_FAR_POLYHEDRON).unwrap();
    let mut user = User::new(UNPAINTED);
    user.send(super::Command::Open(mesh));
    let scene = &user.picture().scene;
    let mark = scene
        .markers
        .iter()
        .find(|marker| matches!(marker.pick, Selection::Defect(_)))
        .unwrap();
    let place = user.place_of(mark.position.into());
    assert!(
        mark.position.z > 19.0
            && user
                .0
                .get_by_role_and_label(Role::Image, &scene.title)
                .rect()
                .contains(place)
    );
}

#[test]
fn a_locked_range_lasts_until_the_quantity_changes() {
    let mut user = User::new(SMALL);
    user.click("Range");
    user.click("Lock the range");
    assert_eq!(user.view().range, Some([1e-4, 1.0]));
    user.click("Solution");
    assert_eq!(user.view().range, None);
}

#[test]
fn the_error_shrinks_from_step_to_step() {
    let mut user = User::new(SMALL);
    let peaks = [0, user.run(0).iterations].map(|step| {
        let view = &mut user.app().state.experiment.view;
        (view.name, view.selection) = (
            ViewName::Error.to_string(),
            Selection::Step { run: 0, step },
        );
        user.settle();
        user.picture().scene.bar.as_ref().unwrap().range[1]
    });
    assert!(peaks[1] < 1e-4 * peaks[0], "{peaks:?}");
}

#[test]
fn no_view_fails_on_settings_that_a_file_may_hold() {
    let wild = "\n[view]\nexplode = 1e300\nrange = [5, -5]\nlog = true\nhidden = [1, 'none such']\n\
                camera = { zoom = 0, elevation = 500, target = [1e30, 0, 0] }\ncut = { axis = 'x', at = -3 }";
    let mut user = User::new(&format!("{SMALL}{wild}"));
    let far = 1 << 30;
    let selections = [
        Selection::Subdomain(far),
        Selection::Vertex(far as u32),
        Selection::Cell(far as u32),
        Selection::Loop(far),
        Selection::Block(far),
        Selection::FacetGroup(far),
        Selection::Defect(far),
        Selection::Cause(far),
        Selection::Resonance(far),
        Selection::Point([1e300; 3]),
        Selection::Step {
            run: far,
            step: far,
        },
        Selection::Eigenvalue {
            run: far,
            index: far,
        },
    ];
    for (kind, selection) in crate::app::views::ALL
        .iter()
        .flat_map(|kind| selections.map(|it| (kind, it)))
    {
        let view = &mut user.app().state.experiment.view;
        (view.name, view.selection) = (kind.name.to_string(), selection);
        user.settle();
        let failure = user
            .app()
            .subject(SubjectKind::View)
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default();
        assert!(
            !failure.contains("internal error"),
            "{} with {selection:?}: {failure}",
            kind.name
        );
    }
}

#[test]
fn a_pinned_result_stands_beside_the_present_one_under_one_colour_bar() {
    let mut user = User::new(&SMALL.replace("cells = 4", "cells = 2"));
    user.press(Modifiers::NONE, Key::P);
    user.enter("contrast", "10");
    user.click("Side by side ▾");
    user.click("Beside A");
    let picture = user.picture();
    let pinned = picture.beside.as_ref().unwrap();
    assert_eq!(
        (pinned.title.as_str(), &pinned.bar),
        ("A: contrast = 1e4", &None)
    );
    assert_eq!(picture.scene.bar.as_ref().unwrap().range, [1e-4, 1.0]);
    user.click("Solution");
    let picture = user.picture();
    let own_peak = picture
        .pinned
        .as_ref()
        .unwrap()
        .scene
        .bar
        .as_ref()
        .unwrap()
        .range[1];
    assert_eq!(
        picture.scene.bar.as_ref().unwrap().range[1],
        own_peak,
        "the softer cube has the larger field"
    );
}

#[test]
fn a_picture_in_si_units_is_of_b_in_tesla_and_the_eddy_current_is_omega_sigma_a() {
    let mut user = User::new(
        "mesh = { shape = 'cube', cells = 2 }\nproblem = { frequency = 50, sigma = 1e3 }\n\
         run = [{ preconditioner = 'direct' }]\nview = { name = 'solution' }",
    );
    assert_eq!(
        user.picture().scene.title,
        "The magnetic flux density B, in tesla"
    );
    let [potential, current] = ["A", "J"].map(|quantity| {
        user.click(quantity);
        user.picture().scene.bar.as_ref().unwrap().range[1]
    });
    assert!((current / potential / (std::f64::consts::TAU * 50.0 * 1e3) - 1.0).abs() < 1e-5);
}
