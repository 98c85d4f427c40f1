//! The dialog that saves the view or the plot: its size, its ground and its title, with a preview.

use egui::{
    Context, Id, Key, KeyboardShortcut, Modal, Modifiers, TextEdit, TextureHandle, Theme, Ui, vec2,
};

use super::animation::{Motion, Recorder};
use super::{SIDES, Subject, png};
use crate::app::model::{Command, Cx, SubjectKind};
use crate::app::widgets;
use crate::control::{Error, Result};
use crate::experiment::View;
use crate::export::plots::Format;
use crate::render::{Gl, Image};

pub const SHORTCUT: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::E);
/// The room for the preview, in points.
const PREVIEW: egui::Vec2 = vec2(450.0, 300.0);
/// An animation is made smaller, if need be, so that its longer side has at most so many pixels.
const ANIMATION_SIDE: usize = 1280;
const SIZES: [([usize; 2], &str, &str); 3] = [
    ([2100, 1400], "Paper", "18 cm wide at 300 dots an inch"),
    ([1920, 1080], "Slide", "A 16:9 screen"),
    ([1400, 1400], "Square", "For one column, or half a slide"),
];

#[derive(Clone, PartialEq)]
struct Settings {
    kind: SubjectKind,
    size: [usize; 2],
    theme: Theme,
    /// In place of the picture's own.
    title: Option<String>,
}

/// What a preview is drawn for.
type Question = (Settings, Option<Subject>);

pub struct SaveDialog {
    gl: Option<Gl>,
    is_open: bool,
    settings: Settings,
    /// The preview, or why there is none, and what it was drawn for.
    preview: Option<(Question, Result<TextureHandle>)>,
    /// Present while an animation is being made.
    recorder: Option<Box<Recorder>>,
}

impl SaveDialog {
    pub fn new(gl: Option<Gl>) -> Self {
        let settings = Settings {
            kind: SubjectKind::View,
            size: SIZES[0].0,
            theme: Theme::Light,
            title: None,
        };
        Self {
            gl,
            is_open: false,
            settings,
            preview: None,
            recorder: None,
        }
    }

    pub fn open(&mut self, kind: SubjectKind) {
        (
            self.is_open,
            self.settings.kind,
            self.settings.title,
            self.preview,
        ) = (true, kind, None, None);
    }

    /// What the dialog is to show on this frame, if it is open.
    pub fn wanted(&mut self, ctx: &Context) -> Option<SubjectKind> {
        if ctx.input_mut(|input| input.consume_shortcut(&SHORTCUT)) {
            self.open(self.settings.kind);
        }
        self.is_open.then_some(self.settings.kind)
    }

    pub fn show(&mut self, ctx: &Context, cx: &mut Cx, subject: &Result<Subject>) {
        let frame = egui::Frame::window(&ctx.global_style()).inner_margin(18);
        let modal = Modal::new(Id::unique("save a picture"))
            .frame(frame)
            .show(ctx, |ui| {
                ui.heading("Save a picture");
                ui.add_space(6.0);
                ui.horizontal_top(|ui| {
                    ui.allocate_ui_with_layout(
                        PREVIEW,
                        egui::Layout::centered_and_justified(egui::Direction::TopDown),
                        |ui| {
                            self.show_preview(ui, &cx.draft.view, subject);
                        },
                    );
                    ui.add_space(10.0);
                    ui.vertical(|ui| {
                        ui.set_width(320.0);
                        ui.add_enabled_ui(self.recorder.is_none(), |ui| {
                            self.show_settings(ui, subject.as_ref().map_or("", Subject::title));
                            if let Ok(subject) = subject {
                                self.offer_vectors(ui, cx, subject);
                                self.offer_animations(ui, cx, subject);
                            }
                        });
                        ui.add_space(8.0);
                        match (&self.recorder, subject) {
                            (Some(_), Ok(subject)) => self.record(ui, cx, subject),
                            _ => self.show_buttons(ui, cx, subject),
                        }
                    });
                });
            });
        self.is_open &= !modal.should_close();
        self.recorder.take_if(|_| !self.is_open);
    }

    fn show_preview(&mut self, ui: &mut Ui, view: &View, subject: &Result<Subject>) {
        let size = vec2(self.settings.size[0] as f32, self.settings.size[1] as f32);
        let shown = size * (PREVIEW / size).min_elem();
        let question = (self.settings.clone(), subject.as_ref().ok().cloned());
        if self
            .preview
            .as_ref()
            .is_none_or(|(asked, _)| *asked != question)
        {
            // Twice the preview's size is enough to be laid out as the picture itself will be.
            let pixels = [shown.x, shown.y]
                .map(|side| (2.0 * side).round().max(*SIDES.start() as f32) as u32);
            let image = subject
                .clone()
                .and_then(|subject| self.draw(&subject, view, pixels));
            let texture = image.map(|image| {
                ui.load_texture("preview", image.to_egui(), egui::TextureOptions::LINEAR)
            });
            self.preview = Some((question, texture));
        }
        match self.preview.as_ref().map(|(_, drawn)| drawn) {
            Some(Ok(texture)) => {
                let rect =
                    egui::Rect::from_center_size(ui.allocate_space(PREVIEW).1.center(), shown);
                egui::Image::new(texture).paint_at(ui, rect);
                ui.painter().rect_stroke(
                    rect,
                    0.0,
                    ui.visuals().window_stroke,
                    egui::StrokeKind::Outside,
                );
            }
            Some(Err(error)) => _ = ui.add(egui::Label::new(error.to_string()).wrap()),
            None => {}
        }
    }

    fn show_settings(&mut self, ui: &mut Ui, own_title: &str) {
        let Settings {
            kind,
            size,
            theme,
            title,
        } = &mut self.settings;
        let kinds = [
            (SubjectKind::View, "3D view", ""),
            (SubjectKind::Plot, "Plot", ""),
        ];
        if widgets::row(ui, "Picture", "", |ui| widgets::choice(ui, kind, &kinds)) {
            *title = None;
        }
        let mut typed = title.clone().unwrap_or_else(|| own_title.to_owned());
        if widgets::row(ui, "Title", "", |ui| {
            ui.add(TextEdit::singleline(&mut typed).desired_width(f32::INFINITY))
        })
        .changed()
        {
            *title = Some(typed);
        }
        widgets::row(ui, "Size", "", |ui| widgets::choice(ui, size, &SIZES));
        widgets::row(ui, "Pixels", "The text grows with the picture", |ui| {
            let sides = *SIDES.start() as usize..=*SIDES.end() as usize;
            widgets::count(ui, "Width", &mut size[0], sides.clone());
            ui.label("×");
            widgets::count(ui, "Height", &mut size[1], sides);
        });
        let themes = [(Theme::Light, "White", ""), (Theme::Dark, "Dark", "")];
        widgets::row(ui, "Ground", "", |ui| widgets::choice(ui, theme, &themes));
    }

    fn offer_vectors(&self, ui: &mut Ui, cx: &mut Cx, subject: &Subject) {
        if matches!(subject, Subject::View(picture) if !picture.scene.stage.flat) {
            return;
        }
        widgets::row(
            ui,
            "Vectors",
            "Lines and text that stay sharp at any size, on white",
            |ui| {
                for (format, label) in [(Format::Pdf, "PDF…"), (Format::Svg, "SVG…")] {
                    if ui.button(label).clicked() {
                        let (subject, view) = (subject.clone(), cx.draft.view.clone());
                        let title = self
                            .settings
                            .title
                            .clone()
                            .unwrap_or_else(|| subject.title().to_owned());
                        let name = format!("{}.{}", subject.name(&view), format.extension());
                        let write = move |path: &std::path::Path| {
                            format.write(&subject.to_drawing(&view, &title)?, path)
                        };
                        cx.send(Command::SaveFile {
                            name,
                            write: Box::new(write),
                        });
                        ui.close();
                    }
                }
            },
        );
    }

    fn offer_animations(&mut self, ui: &mut Ui, cx: &mut Cx, subject: &Subject) {
        let has_phase = matches!(subject, Subject::View(picture) if picture.is_complex);
        let motions = [
            (
                Motion::Sweep,
                "The sweep…",
                !cx.draft.sweeps.is_empty(),
                "Add a sweep first",
            ),
            (
                Motion::Phase,
                "The phase…",
                has_phase,
                "Only a complex field has a phase",
            ),
        ];
        widgets::row(
            ui,
            "Animate",
            "A GIF that repeats, for a slide or a web page",
            |ui| {
                for (motion, label, is_possible, why_not) in motions {
                    if ui
                        .add_enabled(is_possible, egui::Button::new(label))
                        .on_disabled_hover_text(why_not)
                        .clicked()
                    {
                        match Recorder::new(
                            cx.draft,
                            self.settings.kind,
                            motion,
                            self.animation_size(),
                        ) {
                            Ok(recorder) => self.recorder = Some(Box::new(recorder)),
                            Err(error) => cx.send(Command::Fail(error.to_string())),
                        }
                    }
                }
            },
        );
    }

    fn animation_size(&self) -> [u32; 2] {
        let longer = self.settings.size[0].max(self.settings.size[1]);
        self.settings
            .size
            .map(|side| ((side * longer.min(ANIMATION_SIDE) / longer) as u32).max(*SIDES.start()))
    }

    /// Takes the animation a little further, and offers to save it once it is whole.
    fn record(&mut self, ui: &mut Ui, cx: &mut Cx, subject: &Subject) {
        let size = self.animation_size();
        let (Some(recorder), Some(gl)) = (&mut self.recorder, &self.gl) else {
            cx.send(Command::Fail("An animation needs OpenGL.".to_owned()));
            return ui.close();
        };
        ui.add(egui::ProgressBar::new(recorder.progress()).text("Recording"));
        ui.request_repaint();
        match recorder.advance(
            gl,
            self.settings.title.as_deref(),
            size,
            self.settings.theme,
        ) {
            Ok(None) if !ui.button("Cancel").clicked() => return,
            Ok(None) => {}
            Ok(Some(animation)) => {
                let name = format!("{}.gif", subject.name(&cx.draft.view));
                cx.send(Command::SaveFile {
                    name,
                    write: Box::new(move |path| animation.write(path)),
                });
            }
            Err(error) => cx.send(Command::Fail(error.to_string())),
        }
        ui.close();
    }

    fn show_buttons(&mut self, ui: &mut Ui, cx: &mut Cx, subject: &Result<Subject>) {
        widgets::caption(
            ui,
            "A PNG carries its experiment. Drop it on the window to get that back.",
        );
        if self.settings.kind == SubjectKind::Plot {
            widgets::caption(
                ui,
                "The plot's Export menu sets its labels and ranges, and saves its points.",
            );
        }
        ui.horizontal(|ui| {
            if let Ok(subject) = subject
                && widgets::primary_button(ui, "Save PNG…").clicked()
            {
                let (experiment, name) = (
                    cx.draft.clone(),
                    format!("{}.png", subject.name(&cx.draft.view)),
                );
                cx.send(
                    match self.draw(
                        subject,
                        &experiment.view,
                        self.settings.size.map(|side| side as u32),
                    ) {
                        Ok(image) => Command::SaveFile {
                            name,
                            write: Box::new(move |path| {
                                png::write(path, &image, Some(&experiment))
                            }),
                        },
                        Err(error) => Command::Fail(error.to_string()),
                    },
                );
                ui.close();
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
    }

    fn draw(&self, subject: &Subject, view: &View, size: [u32; 2]) -> Result<Image> {
        let gl = self
            .gl
            .as_ref()
            .ok_or_else(|| Error::input("A picture needs OpenGL."))?;
        subject.draw(
            gl,
            view,
            self.settings.title.as_deref().unwrap_or(subject.title()),
            size,
            self.settings.theme,
        )
    }
}
