//! The table of the runs, pinned ones included, and the list of pins.

use egui::Ui;

use super::convergence::pin_button;
use super::{Plot, PlotArea};
use crate::app::model::{Curve, Cx};
use crate::app::widgets;
use crate::control::Error;
use crate::experiment::Experiment;
use crate::experiment::PlotName;
use crate::export::Table;
use crate::export::plots::compare::{COLUMNS, table};

pub const PLOT: Plot = Plot {
    name: PlotName::Compare,
    title: "Compare",
    hint: "Steps, condition numbers, times and memory of the runs, beside the pinned ones",
    offered: |_| true,
    show,
};

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let curves = Curve::all(cx);
    let Some(table) = table(&curves).filter(|_| !area.is_concealed) else {
        return area.message(
            if area.is_concealed {
                super::CONCEALED
            } else {
                "There is no run to compare yet."
            },
            |_| {},
        );
    };
    // On screen the pins' buttons tell what differs, which leaves the table its room.
    let shown = Table {
        columns: table.columns[..COLUMNS.len()].to_vec(),
        ..table.clone()
    };
    area.widen();
    let ui = &mut area.main;
    ui.horizontal_wrapped(|ui| pins(ui, cx, &curves));
    widgets::stale(ui, cx.state.is_stale(), |ui| {
        widgets::table(ui, &shown, 16.0, |ui, row| {
            widgets::swatch(ui, cx.tokens.data(curves[row].color))
        })
    });
    area.offer(table);
}

fn pins(ui: &mut Ui, cx: &mut Cx, curves: &[Curve]) {
    pin_button(ui, cx);
    if cx.draft.pins.is_empty() {
        widgets::caption(ui, "Pin this result, change something, and see both.");
    }
    for (index, pin) in cx.state.experiment.pins.iter().enumerate() {
        let curve = curves
            .iter()
            .find(|curve| curve.pin == Some(index) && !curve.difference.is_empty());
        let difference = curve.map_or("the same problem", |curve| &curve.difference);
        widgets::form_button(
            ui,
            &format!("{}: {difference} ▾", pin.label),
            240.0,
            |ui| {
                let named = |typed: &str| {
                    if typed.is_empty() {
                        Err(Error::input("a pin needs a name"))
                    } else {
                        Ok(typed.to_owned())
                    }
                };
                if let Some(label) = widgets::row(ui, "Name", "", |ui| {
                    widgets::field(ui, "Pin's name", 140.0, &pin.label, named)
                }) {
                    cx.draft.pins[index].label = label;
                }
                if ui.button("Go back to its settings").clicked() {
                    let Experiment {
                        lesson,
                        view,
                        steps,
                        pins,
                        origin,
                        sweeps,
                        ..
                    } = cx.draft.clone();
                    *cx.draft = Experiment {
                        lesson,
                        view,
                        steps,
                        pins,
                        origin,
                        sweeps,
                        ..Experiment::clone(&pin.experiment)
                    };
                    ui.close();
                }
                if ui.button("Remove").clicked() {
                    cx.draft.pins.remove(index);
                    ui.close();
                }
            },
        );
    }
}
