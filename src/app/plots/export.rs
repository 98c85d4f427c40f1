//! The plot's own menu: its labels and ranges, and saving or copying it.

use egui::Ui;

use super::Plots;
use crate::app::model::{Command, Cx, SubjectKind};
use crate::app::widgets;
use crate::control::text;
use crate::experiment::{AxisStyle, write_atomically};
use crate::export::{Axis, Figure, Scale, Table};

const TEXT_WIDTH: f32 = 230.0;

pub fn menu(ui: &mut Ui, cx: &mut Cx, shown: &Plots) {
    ui.add_enabled_ui(shown.figure.is_some() || shown.table.is_some(), |ui| {
        widgets::form_button(ui, "Export…", 330.0, |ui| {
            if let Some(figure) = &shown.figure {
                labels(ui, cx, figure);
                ui.separator();
                save_figure(ui, cx, figure);
            }
            if let Some(table) = &shown.table {
                widgets::row(ui, "Copy table", "", |ui| copy_buttons(ui, cx, table));
                widgets::row(ui, "Save table", "", |ui| {
                    for (label, extension, write) in FORMATS {
                        save_button(ui, cx, label, extension, || write(table).into());
                    }
                });
            }
        });
    });
}

type Format = (&'static str, &'static str, fn(&Table) -> String);

const FORMATS: [Format; 3] = [
    ("CSV", "csv", Table::to_csv),
    ("Markdown", "md", Table::to_markdown),
    ("LaTeX", "tex", Table::to_latex),
];

fn copy_buttons(ui: &mut Ui, cx: &mut Cx, table: &Table) {
    for (label, _, write) in FORMATS {
        if ui
            .button(label)
            .accessible_name(format!("Copy as {label}"))
            .clicked()
        {
            ui.copy_text(write(table));
            cx.send(Command::Notify(format!(
                "The table is on the clipboard, as {label}"
            )));
            ui.close();
        }
    }
}

fn save_figure(ui: &mut Ui, cx: &mut Cx, figure: &Figure) {
    widgets::row(
        ui,
        "Save figure",
        "On white, with dashes that tell the curves apart in grey print",
        |ui| {
            if ui.button("PNG…").clicked() {
                cx.send(Command::SavePicture(SubjectKind::Plot));
                ui.close();
            }
            save_button(ui, cx, "SVG", "svg", || figure.to_drawing().to_svg().into());
            save_button(ui, cx, "PDF", "pdf", || figure.to_drawing().to_pdf());
            save_button(ui, cx, "Points", "csv", || figure.to_csv().into());
        },
    );
}

fn save_button(
    ui: &mut Ui,
    cx: &mut Cx,
    label: &str,
    extension: &str,
    contents: impl FnOnce() -> Vec<u8>,
) {
    if ui
        .button(label)
        .accessible_name(format!("Save as {label}"))
        .clicked()
    {
        let (name, contents) = (
            format!("{}.{extension}", cx.draft.view.plotted()),
            contents(),
        );
        let write = Box::new(move |path: &std::path::Path| {
            write_atomically(path, |file| file.write_all(&contents))
        });
        cx.send(Command::SaveFile { name, write });
        ui.close();
    }
}

fn labels(ui: &mut Ui, cx: &mut Cx, figure: &Figure) {
    let style = &mut cx.draft.view.figure;
    widgets::row(ui, "Title", "", |ui| {
        text_field(ui, "Title", &figure.title, &mut style.title)
    });
    axis(ui, "x", &figure.x, &mut style.x);
    axis(ui, "y", &figure.y, &mut style.y);
    ui.horizontal(|ui| {
        if ui.button("Reset").clicked() {
            style.reset_axes();
        }
        widgets::caption(
            ui,
            r"An empty end follows the data. A label may hold a formula: $\kappa(BA)$.",
        );
    });
}

fn text_field(ui: &mut Ui, name: &str, shown: &str, own: &mut Option<String>) {
    if let Some(typed) = widgets::field(ui, name, TEXT_WIDTH, shown, |typed| Ok(typed.to_owned())) {
        *own = Some(typed);
    }
}

fn axis(ui: &mut Ui, name: &str, axis: &Axis, style: &mut AxisStyle) {
    let label = format!("{name} label");
    widgets::row(ui, &label, "", |ui| {
        text_field(ui, &label, &axis.label, &mut style.label)
    });
    if matches!(axis.scale, Scale::Names(_)) {
        return;
    }
    widgets::row(ui, &format!("{name} range"), "", |ui| {
        for (end, own) in [("least", &mut style.min), ("greatest", &mut style.max)] {
            let shown = own
                .map(|value| text::significant(value, 6))
                .unwrap_or_default();
            let parse = |typed: &str| {
                if typed.is_empty() {
                    Ok(None)
                } else {
                    widgets::constant(typed).map(Some)
                }
            };
            *own = widgets::field(
                ui,
                &format!("{end} {name}"),
                widgets::FIELD_WIDTH,
                &shown,
                parse,
            )
            .unwrap_or(*own);
        }
        let mut log = axis.scale == Scale::Log;
        if ui.checkbox(&mut log, "log").changed() {
            style.log = Some(log);
        }
    });
}
