//! The window on a desktop: how it starts, what it remembers, and how it closes.

use std::path::{Path, PathBuf};

use egui::ViewportCommand;
use serde::{Deserialize, Serialize};

use super::App;
use crate::app::model::Command;
use crate::control::{Error, Result};
use crate::experiment::Experiment;

const APP_ID: &str = "curlscope";

/// What is remembered beside egui's own memory, which holds the theme and the layout.
#[derive(Serialize, Deserialize)]
struct Preferences {
    live: bool,
    recent: Vec<PathBuf>,
    zoom: f32,
}

struct Desktop {
    app: App,
    title: String,
}

/// Opens the window, on `file` if there is one, and returns when it is closed.
pub fn run(file: Option<&Path>) -> Result<()> {
    #[cfg(windows)]
    if super::console::close_if_unshared() {
        return open(file).inspect_err(super::console::show_instead);
    }
    open(file)
}

fn open(file: Option<&Path>) -> Result<()> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_title("Curlscope")
        .with_icon(
            eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png"))
                .unwrap_or_default(),
        )
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([900.0, 560.0]);
    let window_builder = Some(Box::new(never_full_screen) as _);
    // The Quit of macOS's default menu ends the process with no question about unsaved work. Without that
    // menu, Cmd+Q reaches the window as a key.
    #[cfg(target_os = "macos")]
    let event_loop_builder: Option<eframe::EventLoopBuilderHook> = Some(Box::new(|builder| {
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
    }));
    #[cfg(not(target_os = "macos"))]
    let event_loop_builder = None;
    let options = eframe::NativeOptions {
        viewport,
        window_builder,
        event_loop_builder,
        ..eframe::NativeOptions::default()
    };
    eframe::run_native(
        APP_ID,
        options,
        Box::new(|cc| Ok(Box::new(Desktop::new(cc, file)))),
    )
    .map_err(|error| Error::input(format!("cannot open a window with OpenGL 3.3: {error}")))
}

/// A window that was closed during a presentation is remembered as full screen, but opens with no presentation to end.
fn never_full_screen(remembered: egui::ViewportBuilder) -> egui::ViewportBuilder {
    match remembered.fullscreen {
        Some(true) => remembered.with_fullscreen(false).with_maximized(true),
        _ => remembered,
    }
}

impl Desktop {
    fn new(cc: &eframe::CreationContext, file: Option<&Path>) -> Self {
        let mut app = App::new(&cc.egui_ctx, cc.gl.clone(), Experiment::opening());
        if let Some(Preferences { live, recent, zoom }) = cc
            .storage
            .and_then(|storage| eframe::get_value(storage, APP_ID))
        {
            (app.state.live, app.state.recent) = (live, recent);
            cc.egui_ctx.set_zoom_factor(zoom.clamp(0.5, 3.0));
        }
        app.files.use_system_dialogs();
        if let Some(folder) = eframe::storage_dir(APP_ID) {
            app.files.recover_from(folder.join("recovery"));
        }
        file.into_iter()
            .for_each(|file| app.apply(Command::Open(file.to_owned())));
        Self {
            app,
            title: String::new(),
        }
    }
}

impl eframe::App for Desktop {
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        if ctx.input(|input| input.viewport().close_requested()) && self.app.state.unsaved {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            self.app.apply(Command::Quit);
        }
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.app.show(ui);
        let state = &self.app.state;
        let title = format!(
            "{}{} – Curlscope",
            state.name(),
            if state.unsaved { " •" } else { "" }
        );
        if title != self.title {
            ui.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        let App {
            state, window, ctx, ..
        } = &self.app;
        let zoom = window
            .zoom_before_presenting
            .unwrap_or_else(|| ctx.zoom_factor());
        eframe::set_value(
            storage,
            APP_ID,
            &Preferences {
                live: state.live,
                recent: state.recent.clone(),
                zoom,
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_that_was_closed_full_screen_opens_maximised() {
        let opened = never_full_screen(egui::ViewportBuilder::default().with_fullscreen(true));
        assert_eq!(
            (opened.fullscreen, opened.maximized),
            (Some(false), Some(true))
        );
        assert_eq!(
            never_full_screen(egui::ViewportBuilder::default()).maximized,
            None
        );
    }
}
