//! The tools beside the picture: fit, views along the axes, cut, explode, edges, and saving.

use egui::{Align, Button, Key, Layout, Rect, Response, Slider, Ui, UiBuilder, vec2};

use super::Canvas;
use crate::app::model::{Command, Cx, SubjectKind};
use crate::app::views::Picture;
use crate::app::widgets::pressed;
use crate::experiment::View;
use crate::experiment::view::{Cut, CutAxis};
use crate::scene::Scene;

const WIDTH: f32 = 86.0;
const FIRST_EXPLODE: f64 = 0.5;

/// The tools' place, and what that leaves. Two scenes need all the width, so then the tools go below.
pub fn arrange(whole: Rect, picture: &Picture) -> (UiBuilder, Rect) {
    let room = whole.shrink(8.0);
    if picture.beside.is_some() {
        let (above, below) = room.split_top_bottom_at_y(room.bottom() - 22.0);
        return (
            UiBuilder::new()
                .max_rect(below)
                .layout(Layout::left_to_right(Align::Min)),
            above.with_max_y(above.bottom() - 4.0),
        );
    }
    let (left, right) = room.split_left_right_at_x(room.left() + WIDTH + 8.0);
    (UiBuilder::new().max_rect(left), right)
}

pub fn show(ui: &mut Ui, cx: &mut Cx, picture: &Picture, canvas: &Canvas) {
    ui.spacing_mut().slider_width = WIDTH;
    ui.spacing_mut().item_spacing.y = 4.0;
    let is_row = ui.layout().is_horizontal();
    egui::ScrollArea::new([is_row, !is_row]).min_scrolled_height(0.0).id_salt("tools").show(ui, |ui| {
        let has_volume = cx.draft.scattering.is_none();
        let view = &mut cx.draft.view;
        let tip = "Show the whole scene (F).\nDrag to turn it, drag with the right button to move it, and scroll to zoom.";
        if tool(ui, "Fit", false, tip).clicked() || pressed(ui, Key::F) {
            canvas.fit(picture, view);
        }
        if let Some(scene) = picture.scenes().find(|scene| !scene.stage.chart) {
            if !scene.stage.flat {
                let tip = "Look straight at this plane. Click again to look from the other side";
                if let Some(axis) = axis_buttons(ui, "Look along", ["yz", "xz", "xy"], None, tip) {
                    view.camera = view.camera.along(axis);
                }
                if has_volume {
                    cut(ui, view, scene);
                }
            }
            if has_volume && cx.state.model.as_ref().is_some_and(|model| model.parts.list.len() > 1) {
                explode(ui, view);
            }
            let edges = view.edges.unwrap_or(picture.mesh_edges);
            if tool(ui, "Edges", edges, "Draw the edges of the cells (E)").clicked() || pressed(ui, Key::E) {
                view.edges = Some(!edges);
            }
        }
        let fresh = reset(view);
        if fresh != *view && tool(ui, "Reset", false, "Back to the first camera, with nothing hidden, moved or picked").clicked() {
            *view = fresh;
        }
        if pressed(ui, Key::Escape) {
            view.deselect();
        }
        if !cx.state.presenting && tool(ui, "Save…", false, "Save this picture or the plot (Ctrl+E)").clicked() {
            cx.send(Command::SavePicture(SubjectKind::View));
        }
    });
}

fn tool(ui: &mut Ui, label: &str, on: bool, tip: &str) -> Response {
    let width = if ui.layout().is_horizontal() {
        0.75 * WIDTH
    } else {
        WIDTH
    };
    ui.add_sized(vec2(width, 22.0), Button::new(label).selected(on))
        .on_hover_text(tip)
}

/// A button for each axis, of which one may be lit. Returns the one that is clicked.
fn axis_buttons(
    ui: &mut Ui,
    action: &str,
    labels: [&str; 3],
    lit: Option<usize>,
    tip: &str,
) -> Option<usize> {
    let mut clicked = None;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 2.0;
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let button = Button::new(labels[axis])
                .small()
                .selected(lit == Some(axis));
            let button = ui.add_sized(vec2((WIDTH - 4.0) / 3.0, 20.0), button);
            if button
                .accessible_name(format!("{action} {name}"))
                .on_hover_text(tip)
                .clicked()
            {
                clicked = Some(axis);
            }
        }
    });
    clicked
}

fn cut(ui: &mut Ui, view: &mut View, scene: &Scene) {
    // The view may have chosen a cut itself.
    let before = view.cut.unwrap_or(scene.cut);
    let (mut cut, on) = (before, before.axis != CutAxis::None);
    let [low, high] = scene.frame();
    let through_middle = |axis| Cut::facing(axis, 0.5).through(&low.lerp(&high, 0.5), scene.bounds);
    let tip = "Cut the mesh open with a plane (C). The knobs on the cut slide it and tilt it";
    if tool(ui, "Cut", on, tip).clicked() || pressed(ui, Key::C) {
        cut = if on {
            Cut::NONE
        } else {
            through_middle(CutAxis::Y)
        };
    }
    if on {
        let lit = before.axis.index().filter(|_| before.normal.is_none());
        match axis_buttons(
            ui,
            "Cut across",
            ["x", "y", "z"],
            lit,
            "Cut across this axis. Click again to keep the other side",
        ) {
            Some(axis) if lit == Some(axis) => cut.flip = !cut.flip,
            Some(axis) => cut = through_middle(CutAxis::XYZ[axis]),
            None => {}
        }
        slider(ui, "Place of the cut", &mut cut.at, 1.0);
    }
    if cut != before {
        view.cut = Some(cut);
    }
}

fn explode(ui: &mut Ui, view: &mut View) {
    let held = egui::Id::unique("explode slider is held");
    let on = view.explode > 0.0 || ui.data(|data| data.get_temp(held).unwrap_or(false));
    if tool(
        ui,
        "Explode",
        on,
        "Move the parts apart, to see and paint the inner ones",
    )
    .clicked()
    {
        view.explode = if on { 0.0 } else { FIRST_EXPLODE };
    }
    if on {
        let dragged = slider(ui, "Distance between the parts", &mut view.explode, 2.0).dragged();
        ui.data_mut(|data| data.insert_temp(held, dragged));
    }
}

fn slider(ui: &mut Ui, name: &str, value: &mut f64, most: f64) -> Response {
    let slider = Slider::new(value, 0.0..=most)
        .show_value(false)
        .clamping(egui::SliderClamping::Edits);
    ui.add(slider).accessible_name(name).on_hover_text(name)
}

/// The view with all that the tools, the pointer and the subdomain table change put back.
fn reset(view: &View) -> View {
    let View {
        camera,
        chart_camera,
        hidden,
        ghosted,
        explode,
        cut,
        edges,
        ..
    } = View::default();
    let mut fresh = View {
        camera,
        chart_camera,
        hidden,
        ghosted,
        explode,
        cut,
        edges,
        ..view.clone()
    };
    fresh.deselect();
    fresh
}
