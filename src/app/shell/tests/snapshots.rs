//! Every view and plot, and the lessons' windows, look as they did.
//!
//! After a deliberate change, `UPDATE_SNAPSHOTS=1 cargo test snapshots` writes them anew. Look at them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use egui::{Key, Modifiers, Role, TexturesDelta, Theme};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, TestRenderer};
use image::RgbaImage;

use super::layout::{EXPERIMENTS, snapshot};
use super::{SMALL, User};
use crate::app::model::SubjectKind;
use crate::app::shell::App;
use crate::app::shell::capture::Rasteriser;
use crate::app::{plots, views};
use crate::experiment::Experiment;
use crate::render::{Gl, Image, offscreen_for_test};

const SIZE: [u32; 2] = [450, 260];

impl TestRenderer for Rasteriser {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        self.update_textures(delta);
    }

    fn render(
        &mut self,
        ctx: &egui::Context,
        output: &egui::FullOutput,
    ) -> Result<RgbaImage, String> {
        let size = ctx.viewport_rect().size() * ctx.pixels_per_point();
        let [width, height] = [size.x, size.y].map(|side| side.round() as u32);
        let image = self
            .paint(ctx, output.shapes.clone(), [width, height])
            .map_err(|error| error.to_string())?;
        RgbaImage::from_raw(width, height, image.pixels.into_flattened())
            .ok_or_else(|| "too few pixels".to_owned())
    }
}

impl User {
    /// The window with its 3D view, in a harness that can take its picture.
    fn with_gl(gl: &Gl, toml: &str) -> Self {
        let (experiment, shared) = (
            Experiment::from_toml(toml).unwrap().begun().unwrap(),
            Gl::clone(gl),
        );
        let frame = move |ui: &mut egui::Ui, app: &mut Option<App>| match app {
            Some(app) => app.show(ui),
            None => *app = Some(App::new(ui, Some(Gl::clone(&shared)), experiment.clone())),
        };
        let builder = Harness::builder()
            .with_size([1280.0, 720.0])
            .with_render_cursor(false);
        let mut user = Self(
            builder
                .renderer(Rasteriser::new(gl).unwrap())
                .build_ui_state(frame, None),
        );
        user.settle();
        user
    }

    /// A part of the window as it is drawn.
    fn photograph(&mut self, rect: egui::Rect) -> Image {
        let [left, top, width, height] =
            [rect.left(), rect.top(), rect.width(), rect.height()].map(|x| x as u32);
        let part = image::imageops::crop_imm(&self.0.render().unwrap(), left, top, width, height)
            .to_image();
        Image {
            size: [part.width(), part.height()],
            pixels: part.pixels().map(|pixel| pixel.0).collect(),
        }
    }

    fn has_tab(&self, title: &str) -> bool {
        self.0
            .query_all_by_role_and_label(Role::Button, title)
            .next()
            .is_some()
    }
}

fn assert_alike(differing: &[PathBuf]) {
    assert!(
        differing.is_empty(),
        "{differing:?} differ; if that is meant, run this test with UPDATE_SNAPSHOTS=1"
    );
}

/// Each view and plot is taken from the first experiment that gives it something to show.
#[test]
fn every_view_and_plot_matches_its_snapshot() {
    let Some(offscreen) = offscreen_for_test() else {
        return;
    };
    let views = views::ALL
        .iter()
        .map(|kind| (SubjectKind::View, kind.name.as_str(), kind.title));
    let all: Vec<_> = views
        .chain(
            plots::ALL
                .iter()
                .map(|plot| (SubjectKind::Plot, plot.name.as_str(), plot.title)),
        )
        .collect();
    let (mut taken, mut differing) = (BTreeSet::new(), Vec::new());
    for (_, toml) in EXPERIMENTS {
        let mut user = User::new(toml);
        for (index, &(kind, name, title)) in all.iter().enumerate() {
            // The storage plot computes the rank maps of several larger meshes, which takes too long.
            let is_unfit = name == "storage" || (name == "rank-map" && !toml.contains("hmatrix"));
            if taken.contains(&index) || is_unfit || !user.has_tab(title) {
                continue;
            }
            let view = &mut user.app().state.experiment.view;
            match kind {
                SubjectKind::View => view.show_view(views::ALL[index].name),
                SubjectKind::Plot => view.show_plot(plots::ALL[index - views::ALL.len()].name),
            }
            user.settle();
            if let Ok(subject) = user.app().subject(kind) {
                let (view, theme) = (
                    &user.state().experiment.view,
                    [Theme::Light, Theme::Dark][index % 2],
                );
                let image = subject
                    .draw(&offscreen.gl, view, subject.title(), SIZE, theme)
                    .unwrap();
                differing.extend(snapshot(&format!("{kind:?}-{name}").to_lowercase(), &image));
                taken.insert(index);
            }
        }
    }
    let missed: Vec<_> = (0..views::ALL.len())
        .filter(|index| !taken.contains(index))
        .map(|index| all[index].1)
        .collect();
    assert!(missed.is_empty(), "no experiment shows {missed:?}");
    assert_alike(&differing);
}

#[test]
fn the_viewport_and_the_lessons_windows_match_their_snapshots() {
    let Some(offscreen) = offscreen_for_test() else {
        return;
    };
    let mut user = User::with_gl(&offscreen.gl, &format!("{SMALL}{}", super::lessons::STEPS));
    let rect = |left: f32, top: f32, width: f32, height: f32| {
        egui::Rect::from_min_size([left, top].into(), [width, height].into())
    };
    let mut differing = Vec::new();
    user.click("Cut");
    user.click("Show the answer");
    differing.extend(snapshot(
        "viewport",
        &user.photograph(rect(320.0, 40.0, 675.0, 412.0)),
    ));
    differing.extend(snapshot(
        "lesson",
        &user.photograph(rect(995.0, 40.0, 280.0, 110.0)),
    ));
    user.press(Modifiers::COMMAND, Key::E);
    differing.extend(snapshot(
        "save-picture",
        &user.photograph(rect(240.0, 190.0, 800.0, 340.0)),
    ));
    user.click("Cancel");
    user.click("Lessons");
    user.click("Edit the lesson's words");
    differing.extend(snapshot(
        "lesson-editor",
        &user.photograph(rect(995.0, 40.0, 280.0, 350.0)),
    ));
    user.press(Modifiers::NONE, Key::Escape);
    user.click("Lessons");
    user.click("All lessons…");
    // Only the first row's words are compared, since the thumbnails above them are regenerated.
    let title = Experiment::from_toml(crate::experiment::builtin::LESSONS[0].1)
        .unwrap()
        .lesson
        .unwrap()
        .title;
    let card = user.0.get_by_role_and_label(Role::Button, &title).rect();
    differing.extend(snapshot(
        "gallery",
        &user.photograph(rect(card.left(), card.bottom() - 90.0, 900.0, 92.0)),
    ));
    assert_alike(&differing);
}
