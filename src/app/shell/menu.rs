//! The bar at the top: the menus, and the buttons that start and stop the solver.

use std::sync::LazyLock;

use egui::{Align, Button, Layout, ThemePreference, Ui};

use super::capture;
use super::lessons::Lessons;
use crate::app::model::actions::{self, Action};
use crate::app::model::{Command, Cx, Purpose, Status, SubjectKind};
use crate::app::widgets;
use crate::experiment::{Experiment, builtin};

pub fn show(ui: &mut Ui, cx: &mut Cx, lessons: &mut Lessons) {
    let style = ui.style().clone();
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 7.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.menu_button("File", |ui| file(ui, cx));
        ui.menu_button("Edit", |ui| edit(ui, cx));
        ui.menu_button("View", |ui| view(ui, cx));
        ui.menu_button("Lessons", |ui| lessons.menu(ui, cx));
        ui.menu_button("Tables", |ui| tables(ui, cx));
        ui.menu_button("Help", |ui| {
            actions::SHORTCUTS.item(ui, cx, true);
            if ui.button("About Curlscope").clicked() {
                cx.send(Command::ShowAbout);
            }
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.set_style(style);
            transport(ui, cx);
            ui.centered_and_justified(|ui| {
                let name = format!(
                    "{}{}",
                    cx.state.name(),
                    if cx.state.unsaved { " (not saved)" } else { "" }
                );
                ui.add(egui::Label::new(egui::RichText::new(name).weak()).truncate());
            });
        });
    });
}

fn file(ui: &mut Ui, cx: &mut Cx) {
    for action in [actions::NEW, actions::OPEN, actions::OPEN_PATH] {
        action.item(ui, cx, true);
    }
    if ui.button("The opening example").clicked() {
        cx.send(Command::Load(Box::new(
            crate::experiment::Experiment::opening(),
        )));
    }
    ui.add_enabled_ui(!cx.state.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            for path in &cx.state.recent {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                if ui
                    .button(name)
                    .on_hover_text(path.display().to_string())
                    .clicked()
                {
                    cx.send(Command::Open(path.clone()));
                }
            }
        });
    });
    ui.separator();
    actions::SAVE.item(ui, cx, true);
    actions::SAVE_AS.item(ui, cx, true);
    if ui
        .add(Button::new("Save a picture…").shortcut_text(ui.format_shortcut(&capture::SHORTCUT)))
        .clicked()
    {
        cx.send(Command::SavePicture(if cx.draft.view.figure.large {
            SubjectKind::Plot
        } else {
            SubjectKind::View
        }));
    }
    let export = "A, b, x, G and the vertices as Matrix Market files, the fields for ParaView, and the residuals as CSV";
    if ui
        .button("Export the system…")
        .on_hover_text(export)
        .clicked()
    {
        cx.send(Command::Choose(Purpose::Export));
    }
    ui.separator();
    actions::QUIT.item(ui, cx, true);
}

fn edit(ui: &mut Ui, cx: &mut Cx) {
    actions::UNDO.item(ui, cx, cx.state.can_undo);
    actions::REDO.item(ui, cx, cx.state.can_redo);
    ui.separator();
    actions::BRUSH.item(ui, cx, true);
    actions::PIN.item(ui, cx, cx.state.outcome.is_some());
    ui.separator();
    if ui.button("Copy the experiment as TOML").clicked() {
        ui.copy_text(cx.draft.to_toml());
    }
    let report = cx.state.report().filter(|_| !cx.state.is_stale());
    if let (true, Some(report)) = (
        ui.add_enabled(report.is_some(), Button::new("Copy the result as JSON"))
            .clicked(),
        report,
    ) {
        ui.copy_text(report.to_json());
    }
}

fn view(ui: &mut Ui, cx: &mut Cx) {
    let current = ui.options(|options| options.theme_preference);
    let themes = [
        (ThemePreference::Light, "Light"),
        (ThemePreference::Dark, "Dark"),
        (ThemePreference::System, "As the system"),
    ];
    for (theme, label) in themes {
        if ui.radio(current == theme, label).clicked() {
            ui.set_theme(theme);
        }
    }
    ui.separator();
    egui::gui_zoom::zoom_menu_buttons(ui);
    ui.separator();
    for (label, folded) in [("Unfold all panels", false), ("Fold all panels", true)] {
        if ui.button(label).clicked() {
            widgets::fold_all(ui, folded);
        }
    }
    ui.checkbox(&mut cx.draft.view.figure.large, "Large plot");
    actions::FILL.item(ui, cx, true);
    actions::PRESENT.item(ui, cx, true);
}

/// One click opens a published table and computes it.
fn tables(ui: &mut Ui, cx: &mut Cx) {
    static TABLES: LazyLock<Vec<Experiment>> = LazyLock::new(|| {
        builtin::TABLES
            .iter()
            .filter_map(|(_, text)| Experiment::from_toml(text).ok())
            .collect()
    });
    widgets::caption(
        ui,
        "From Ayuso de Dios, Hiptmair and Pagliantini's paper on DG",
    );
    egui::ScrollArea::vertical().show(ui, |ui| {
        for (table, published) in TABLES
            .iter()
            .filter_map(|table| Some((table, table.published.as_ref()?)))
        {
            if ui
                .button(&published.title)
                .on_hover_text(&published.caption)
                .clicked()
            {
                cx.send(Command::Load(Box::new(table.clone())));
                // With unsaved work a question comes first, and the present experiment must not run.
                if !cx.state.unsaved {
                    cx.send(Command::Run);
                }
            }
        }
    });
}

/// From right to left.
fn transport(ui: &mut Ui, cx: &mut Cx) {
    let respond = |ui: &Ui, cx: &mut Cx, response: egui::Response, action: Action, tip: &str| {
        if response.on_hover_text(action.tip(ui, tip)).clicked() {
            action.send(cx);
        }
    };
    let busy = cx.state.is_working()
        || cx.state.file_progress.is_some()
        || cx.queries.is_busy()
        || cx.companion.is_some_and(|it| it.is_busy());
    let stop = ui.add_enabled(busy, Button::new("■ Stop"));
    respond(ui, cx, stop, actions::STOP, "Stops what is being computed");
    let wanted = matches!(cx.state.status, Status::Waiting(_) | Status::Stopped);
    let run = if wanted {
        widgets::primary_button(ui, "▶ Run")
    } else {
        ui.button("▶ Run")
    };
    respond(
        ui,
        cx,
        run,
        actions::RUN,
        "Computes the experiment as it stands",
    );
    let live = ui.checkbox(&mut { cx.state.live }, "Live");
    respond(
        ui,
        cx,
        live,
        actions::LIVE,
        "Solves again after every change, unless that would take more than a few seconds",
    );
    ui.add_space(6.0);
    let fill = if cx.state.filling {
        widgets::primary_button(ui, "Show the panels")
    } else {
        ui.button("Fill").accessible_name(actions::FILL.label)
    };
    respond(
        ui,
        cx,
        fill,
        actions::FILL,
        "Gives the whole window to the 3D view, or to the plot if that is large",
    );
    if cx.state.presenting {
        let leave = ui.button("End the presentation");
        respond(ui, cx, leave, actions::PRESENT, "Brings the settings back");
    }
}
