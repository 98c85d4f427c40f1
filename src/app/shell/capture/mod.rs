//! Pictures for papers and slides: a view, a plot or the whole window, as PNG, GIF, SVG, PDF or CSV.
//!
//! The window's dialog and `curlscope render` draw the same way, on an off-screen copy of the toolkit.

mod animation;
mod dialog;
mod headless;
mod offscreen;
pub mod png;

use std::sync::Arc;

use egui::Theme;

pub use self::dialog::{SHORTCUT, SaveDialog};
pub use self::headless::{Shot, render};
pub use self::offscreen::OffscreenUi;
#[cfg(test)]
pub use self::offscreen::Rasteriser;
use crate::app::plots;
use crate::app::theme::{self, Tokens};
use crate::app::viewport::Canvas;
use crate::app::views::Picture;
use crate::app::widgets::Prose;
use crate::control::{Error, Result};
use crate::experiment::View;
use crate::export::{Drawing, Figure};
use crate::render::{Gl, Image};

/// The fewest and the most pixels along a picture's side.
pub const SIDES: std::ops::RangeInclusive<u32> = 64..=8192;
/// The size in points that a view or a plot is laid out at, however many pixels it has.
const LAYOUT: [f32; 2] = [720.0, 480.0];

/// One view or one plot, ready to be drawn.
#[derive(Clone)]
pub enum Subject {
    View(Arc<Picture>),
    Plot(Box<Figure>),
}

impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::View(first), Self::View(second)) => Arc::ptr_eq(first, second),
            // As text, a point that is not a number equals itself.
            (Self::Plot(first), Self::Plot(second)) => {
                format!("{first:?}") == format!("{second:?}")
            }
            _ => false,
        }
    }
}

impl Subject {
    /// Its name, as `--view` takes it.
    pub fn name(&self, view: &View) -> &'static str {
        match self {
            Self::View(_) => view.shown().as_str(),
            Self::Plot(_) => view.plotted().as_str(),
        }
    }

    pub fn title(&self) -> &str {
        match self {
            Self::View(picture) => &picture.scene.title,
            Self::Plot(figure) => &figure.title,
        }
    }

    /// It as lines and shapes, for SVG and PDF.
    pub fn to_drawing(&self, view: &View, title: &str) -> Result<Drawing> {
        match self {
            Self::Plot(figure) => {
                Ok(Figure { title: title.to_owned(), ..Figure::clone(figure) }.to_drawing())
            }
            Self::View(picture) => picture.scene.to_drawing(view, title).ok_or_else(|| {
                Error::input(
                    "a 3D view is saved as .png only: vectors are for a 2D mesh and the flat rank map",
                )
            }),
        }
    }

    /// Draws it with its title and legend, which grow with the picture.
    pub fn draw(
        &self,
        gl: &Gl,
        view: &View,
        title: &str,
        size: [u32; 2],
        theme: Theme,
    ) -> Result<Image> {
        let scale = (size[0] as f32 / LAYOUT[0])
            .min(size[1] as f32 / LAYOUT[1])
            .max(0.75);
        let mut offscreen = OffscreenUi::new(gl, size, scale, theme)?;
        let mut canvas = Canvas::new(Some(Gl::clone(gl)));
        // A plot learns the width of its tick labels in one frame, and uses it in the next.
        for _ in 0..3 {
            offscreen.frame(|ui| {
                ui.painter()
                    .rect_filled(ui.max_rect(), 0.0, Tokens::of(ui).canvas);
                let rect = ui.max_rect().shrink(10.0);
                match self {
                    Self::View(picture) => canvas.show_still(ui, rect, picture, view, title),
                    Self::Plot(figure) => titled_plot(ui, rect, &figure.for_print(), title),
                }
            });
        }
        canvas
            .failure()
            .cloned()
            .map_or_else(|| offscreen.image(), Err)
    }
}

fn titled_plot(ui: &mut egui::Ui, rect: egui::Rect, figure: &Figure, title: &str) {
    ui.scope_builder(egui::UiBuilder::new().max_rect(rect), |ui| {
        if !title.is_empty() {
            let title = Prose::new(
                ui,
                title,
                theme::bold(14.0),
                rect.width(),
                egui::Align::Center,
            );
            title.paint(ui.painter(), rect.center_top(), Tokens::of(ui).text);
            ui.add_space(title.size().y + 8.0);
        }
        plots::draw(ui, figure);
    });
}
