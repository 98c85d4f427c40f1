//! Where everything stands: the bars, the two columns, the plots and the 3D view.

use egui::{CentralPanel, Frame, Margin, Panel, ScrollArea, Ui, ViewportCommand};

use super::capture::{SaveDialog, Subject};
use super::lessons::Lessons;
use super::{App, menu, status};
use crate::app::model::{Command, Cx, SubjectKind};
use crate::app::plots::Plots;
use crate::app::theme::MARGIN;
use crate::app::viewport::Viewport;
use crate::app::{panels, widgets};
use crate::control::{Error, Result};
use crate::experiment::View;
use crate::render::Gl;

/// A presentation is laid out as if the screen had this many points, so that its type is large.
const STAGE: egui::Vec2 = egui::vec2(1120.0, 660.0);

pub struct Window {
    pub viewport: Viewport,
    pub plots: Plots,
    pub lessons: Lessons,
    pub save_dialog: SaveDialog,
    /// Present during a presentation.
    pub zoom_before_presenting: Option<f32>,
}

impl Window {
    pub fn new(gl: Option<Gl>) -> Self {
        let (plots, lessons, zoom_before_presenting) = Default::default();
        let (viewport, save_dialog) = (Viewport::new(gl.clone()), SaveDialog::new(gl));
        Self {
            viewport,
            plots,
            lessons,
            save_dialog,
            zoom_before_presenting,
        }
    }

    /// The view or the plot that is on show.
    pub fn subject(&self, kind: SubjectKind, view: &View) -> Result<Subject> {
        let no_figure = || {
            Error::input(format!(
                "the plot \"{}\" has no figure for this experiment",
                view.plotted()
            ))
        };
        match kind {
            SubjectKind::View => self.viewport.picture().map(Subject::View),
            SubjectKind::Plot => self
                .plots
                .figure
                .clone()
                .map(Box::new)
                .map(Subject::Plot)
                .ok_or_else(no_figure),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let size = ui.available_size();
        if cx.state.presenting {
            fill_screen(ui);
        }
        let bar = Frame::new()
            .fill(cx.tokens.panel)
            .inner_margin(Margin::symmetric(MARGIN, 4));
        Panel::top("menu")
            .frame(bar)
            .show(ui, |ui| menu::show(ui, cx, &mut self.lessons));
        Panel::bottom("status")
            .frame(bar.inner_margin(Margin::symmetric(MARGIN, 2)))
            .show(ui, |ui| status::show(ui, cx));
        if !cx.state.filling {
            self.columns(ui, cx, size.x);
        }
        if let Some(failure) = &cx.state.failure {
            Panel::top("failure")
                .frame(bar)
                .show(ui, |ui| show_failure(ui, cx, failure));
        }
        self.lessons.listen(ui, cx);
        let question = self.lessons.open_question(cx);
        let plots = Frame::new().fill(cx.tokens.canvas);
        if cx.draft.view.figure.large {
            CentralPanel::no_frame()
                .frame(plots)
                .show(ui, |ui| self.plots.show(ui, cx, question.as_ref()));
        } else {
            // Each size of window remembers its own split, so that a small one does not lose the view to the plot.
            let panel = Panel::bottom(("plots", (size.y / 100.0) as u32))
                .resizable(true)
                .default_size(0.32 * size.y)
                .size_range(150.0..=(0.7 * size.y).max(150.0));
            if !cx.state.filling {
                panel
                    .frame(plots)
                    .show(ui, |ui| self.plots.show(ui, cx, question.as_ref()));
            }
            CentralPanel::no_frame()
                .frame(Frame::new().fill(cx.tokens.panel))
                .show(ui, |ui| self.viewport.show(ui, cx));
        }
        self.lessons.windows(ui, cx);
        if let Some(kind) = self.save_dialog.wanted(ui) {
            let subject = self.subject(kind, &cx.draft.view);
            self.save_dialog.show(ui, cx, &subject);
        }
        invite_drop(ui, cx);
    }

    /// The settings at the left, unless this is a presentation, and the results at the right.
    fn columns(&mut self, ui: &mut Ui, cx: &mut Cx, window_width: f32) {
        if !cx.state.presenting {
            let width = (0.2 * window_width).clamp(310.0, 360.0);
            let panel = Panel::left("settings")
                .default_size(width)
                .size_range(300.0..=560.0);
            column(ui, panel, |ui| {
                let foot = Frame::new()
                    .fill(cx.tokens.panel)
                    .inner_margin(Margin::symmetric(MARGIN, 6));
                Panel::bottom("add").frame(foot).show(ui, |ui| {
                    widgets::Term::Walls.control(ui, |ui| panels::add_menu(ui, cx))
                });
                scrolling(ui, |ui| panels::settings(ui, cx));
            });
        }
        let width = if cx.state.presenting {
            350.0
        } else {
            (0.2 * window_width).clamp(280.0, 380.0)
        };
        column(
            ui,
            Panel::right(("results", cx.state.presenting))
                .default_size(width)
                .size_range(250.0..=600.0),
            |ui| {
                scrolling(ui, |ui| {
                    self.lessons.panel(ui, cx);
                    if self.lessons.open_question(cx).is_some() {
                        widgets::caption(ui, "The results are hidden until the answer is shown.");
                    } else {
                        panels::results(ui, cx);
                    }
                })
            },
        );
    }
}

/// A side column. What is too wide for it is cut off, and never pushes the view aside.
fn column(ui: &mut Ui, panel: Panel, contents: impl FnOnce(&mut Ui)) {
    panel
        .resizable(true)
        .frame(Frame::new().fill(ui.visuals().panel_fill))
        .show(ui, |ui| {
            let rect = ui.available_rect_before_wrap();
            ui.allocate_rect(rect, egui::Sense::hover());
            let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(rect));
            ui.shrink_clip_rect(rect);
            contents(&mut ui);
        });
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Frame::new()
            .inner_margin(Margin::symmetric(MARGIN, 6))
            .show(ui, contents);
    });
}

fn show_failure(ui: &mut Ui, cx: &mut Cx, failure: &str) {
    widgets::callout(ui, cx.tokens.error, |ui| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
            if ui.button("Dismiss").clicked() {
                cx.send(Command::DismissFailure);
            }
            ui.vertical(|ui| widgets::message(ui, failure));
        });
    });
}

fn invite_drop(ui: &Ui, cx: &Cx) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui.layer_painter(egui::LayerId::new(
            egui::Order::Foreground,
            egui::Id::unique("drop"),
        ));
        let screen = ui.content_rect();
        painter.rect_filled(
            screen,
            0.0,
            cx.tokens.tint(cx.tokens.accent).gamma_multiply(0.9),
        );
        let text = "Drop a mesh, an experiment or a saved picture";
        painter.text(
            screen.center(),
            egui::Align2::CENTER_CENTER,
            text,
            crate::app::theme::bold(24.0),
            cx.tokens.text,
        );
    }
}

/// Zooms so that the window holds the stage. It does so when the window's size changes, and leaves
/// the zoom to the user in between.
fn fill_screen(ui: &Ui) {
    let screen = (ui.content_rect().size() * ui.zoom_factor()).round();
    let before = ui.data_mut(|data| {
        std::mem::replace(
            data.get_temp_mut_or_default::<egui::Vec2>(stage_id()),
            screen,
        )
    });
    if (before - screen).length() > 8.0 {
        ui.set_zoom_factor((screen / STAGE).min_elem().max(1.0));
    }
}

fn stage_id() -> egui::Id {
    egui::Id::unique("stage")
}

impl App {
    pub(super) fn present(&mut self, on: bool) {
        if std::mem::replace(&mut self.state.presenting, on) != on {
            self.ctx.send_viewport_cmd(ViewportCommand::Fullscreen(on));
            self.ctx
                .data_mut(|data| data.remove::<egui::Vec2>(stage_id()));
            match self.window.zoom_before_presenting.take() {
                Some(zoom) => self.ctx.set_zoom_factor(zoom),
                None => self.window.zoom_before_presenting = Some(self.ctx.zoom_factor()),
            }
        }
    }
}
