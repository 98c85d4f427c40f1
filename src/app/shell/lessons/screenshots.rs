//! `curlscope screenshots`: the project's `screenshots/` and the gallery's thumbnails, from the lessons.

use std::path::Path;

use egui::Theme;

use super::gallery::THUMBNAIL;
use crate::app::model::SubjectKind;
use crate::app::shell::capture::{Shot, Subject, png};
use crate::control::{Error, Job, Result};
use crate::experiment::Experiment;
use crate::experiment::builtin::LESSONS;
use crate::render::{Gl, Image, with_context};

/// For each lesson, the step that stands for it, from 1, and whether its thumbnail is of the view or the plot.
/// A lesson that is not listed shows its last step's view.
const COVERS: &[(&str, usize, SubjectKind)] = &[
    ("gradients", 1, SubjectKind::Plot),
    ("hiptmair-xu", 3, SubjectKind::Plot),
    ("checkerboard", 3, SubjectKind::View),
    ("two-cubes", 1, SubjectKind::View),
    ("loops", 1, SubjectKind::View),
    ("line", 2, SubjectKind::View),
    ("low-rank", 1, SubjectKind::View),
    ("frequency", 1, SubjectKind::View),
    ("race", 2, SubjectKind::View),
    ("smoothers", 3, SubjectKind::View),
    ("schwarz", 4, SubjectKind::View),
    ("tunnels", 4, SubjectKind::View),
    ("basis", 5, SubjectKind::View),
    ("degree", 3, SubjectKind::View),
    ("waveguide", 2, SubjectKind::View),
    ("team7", 2, SubjectKind::View),
    ("dg", 1, SubjectKind::View),
    ("spurious", 2, SubjectKind::View),
    ("random", 1, SubjectKind::View),
    ("higher-moments", 1, SubjectKind::View),
    ("scattering", 2, SubjectKind::View),
];

/// Single views and plots: the file's name, the lesson, its step, and the view.
const FIGURES: &[(&str, &str, usize, &str)] = &[
    ("thorny-sweep", "two-cubes", 4, "sweep"),
    ("slow-mode", "two-cubes", 2, "modes"),
    ("rank-map", "low-rank", 1, "rank-map"),
    ("team7-probe", "team7", 4, "probe"),
];

const WINDOW: [u32; 2] = [1600, 900];
const FIGURE: [u32; 2] = [1200, 800];

/// Writes the pictures under `root`, the top of the source tree, and tells `saved` of each.
pub fn regenerate(root: &Path, saved: &dyn Fn(&Path)) -> Result<()> {
    let (folder, sheet_path) = (
        root.join("screenshots"),
        root.join("assets").join("thumbnails.png"),
    );
    if !sheet_path.is_file() {
        return Err(Error::input(format!(
            "{} is not Curlscope's source tree",
            root.display()
        )));
    }
    std::fs::create_dir_all(&folder)
        .map_err(|error| Error::input(format!("{}: {error}", folder.display())))?;
    with_context(|gl| {
        let shoot = |name: &str, experiment, shot: Shot| {
            let (image, app) = shot
                .take(gl, experiment, &Job::silent())
                .map_err(|error| error.at(name))?;
            let path = folder.join(name).with_extension("png");
            png::write(&path, &image, Some(&app.state.experiment))
                .inspect(|()| saved(&path))
                .map(|()| app)
        };
        let window = |dark| Shot {
            only: None,
            size: Some(WINDOW),
            dark,
        };
        shoot("window", Experiment::opening(), window(true))?;
        for &(name, lesson, step, view) in FIGURES {
            shoot(
                name,
                at_step(lesson, Some(step))?,
                Shot {
                    only: Some(view),
                    size: Some(FIGURE),
                    dark: false,
                },
            )?;
        }
        let mut sheet = Image {
            size: [2 * THUMBNAIL[0], 0],
            pixels: Vec::new(),
        };
        for (index, &(lesson, _)) in LESSONS.iter().enumerate() {
            let cover = COVERS.iter().find(|cover| cover.0 == lesson);
            let experiment = at_step(lesson, cover.map(|cover| cover.1))?;
            let app = shoot(
                &format!("lesson-{:02}-{lesson}", index + 1),
                experiment,
                window(index % 2 == 1),
            )?;
            let subject = app.subject(cover.map_or(SubjectKind::View, |cover| cover.2))?;
            add_thumbnails(&mut sheet, gl, &subject, &app.state.experiment)?;
        }
        png::write(&sheet_path, &sheet, None).inspect(|()| saved(&sheet_path))
    })
}

fn at_step(lesson: &str, step: Option<usize>) -> Result<Experiment> {
    let experiment = Experiment::load(Path::new(&format!("lesson:{lesson}")))?;
    experiment.at_step(step.unwrap_or(experiment.steps.len()).saturating_sub(1))
}

/// Adds a row to the sheet: the light thumbnail, then the dark one.
fn add_thumbnails(
    sheet: &mut Image,
    gl: &Gl,
    subject: &Subject,
    experiment: &Experiment,
) -> Result<()> {
    let [light, dark] = [Theme::Light, Theme::Dark]
        .map(|theme| subject.draw(gl, &experiment.view, "", THUMBNAIL, theme));
    let (light, dark, width) = (light?, dark?, THUMBNAIL[0] as usize);
    for (left, right) in light.pixels.chunks(width).zip(dark.pixels.chunks(width)) {
        sheet.pixels.extend(left.iter().chain(right));
    }
    sheet.size[1] += THUMBNAIL[1];
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_step_names_a_view_and_a_plot_that_exist() {
        for (lesson, text) in LESSONS {
            let experiment = Experiment::from_toml(text).unwrap();
            for view in
                (0..experiment.steps.len()).map(|step| experiment.at_step(step).unwrap().view)
            {
                assert_eq!(view.unknown_names(), [""; 0], "in {lesson}");
                assert_eq!(view.warnings(), [""; 0], "in {lesson}");
            }
        }
    }

    #[test]
    fn every_picture_names_a_step_that_exists_and_every_lesson_has_a_thumbnail() {
        let steps = COVERS
            .iter()
            .map(|cover| (cover.0, cover.1))
            .chain(FIGURES.iter().map(|it| (it.1, it.2)));
        steps.for_each(|(lesson, step)| _ = at_step(lesson, Some(step)).unwrap());
        let sheet = png::decode(super::super::gallery::SHEET).unwrap();
        assert_eq!(
            sheet.size,
            [2 * THUMBNAIL[0], LESSONS.len() as u32 * THUMBNAIL[1]],
            "run `curlscope screenshots`"
        );
    }
}
