//! The boundary condition of the whole wall, and of each named group of facets.

use egui::Ui;

use super::add::Section;
use super::conditions;
use crate::app::model::{Cx, Model, walls};
use crate::app::widgets;
use crate::control::text;
use crate::experiment::view::Selection;
use crate::experiment::{Experiment, ViewName};
use crate::material::Condition;
use crate::mesh::{Key, Label};

/// Further groups can be given their conditions in the file.
const MOST_GROUPS: usize = 200;

pub const SECTION: Section = Section {
    title: "Walls",
    hint: "Given fields, currents, impedances, absorbing and magnetic walls, wires",
    is_in_use: walls::are_set,
    obstacle: |_| None,
    add: |cx| cx.draft.view.show_view(ViewName::Walls),
    remove: |experiment| {
        (experiment.problem.boundary, experiment.boundary_rules) = (Condition::Pec, Vec::new());
        experiment.view.leave(&[ViewName::Walls], &[]);
    },
    summary,
    show,
};

fn summary(experiment: &Experiment) -> String {
    let wall = experiment.problem.boundary;
    let exceptions = experiment
        .boundary_rules
        .iter()
        .filter(|rule| rule.condition != wall)
        .count();
    match (walls::style(wall).name, exceptions) {
        (wall, 0) => format!("all {wall}"),
        (wall, _) => format!(
            "{wall}, but for {}",
            text::counted(exceptions, "group", "groups")
        ),
    }
}

fn show(ui: &mut Ui, cx: &mut Cx) {
    let options = walls::options(walls::suits_whole_wall);
    let tip = "The condition on the whole wall, but for the groups that have their own";
    widgets::row(ui, "Wall", tip, |ui| {
        widgets::dropdown(ui, "Wall", &mut cx.draft.problem.boundary, &options)
    });
    if cx.draft.view.shown() != ViewName::Walls
        && ui.button("Set them by clicking on the faces").clicked()
    {
        cx.draft.view.show_view(ViewName::Walls);
    }
    let Some(model) = cx.state.present_model() else {
        return;
    };
    let height = 12.5 * ui.spacing().interact_size.y;
    egui::ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            let faces = model
                .mesh
                .facet_groups
                .iter()
                .enumerate()
                .map(|(index, group)| (group, Some(index)));
            let wires = model.mesh.edge_groups.iter().map(|group| (group, None));
            for (row, (own, face)) in faces.chain(wires).take(MOST_GROUPS).enumerate() {
                ui.push_id(row, |ui| group(ui, cx, model, &own.label, face));
            }
        });
}

/// `face` is the group's index among those of facets. A wire has none.
fn group(ui: &mut Ui, cx: &mut Cx, model: &Model, label: &Label, face: Option<usize>) {
    let (dimension, known) = (
        model.mesh.dimension(),
        cx.draft.parameter_values().unwrap_or_default(),
    );
    let rule = cx
        .draft
        .boundary_rules
        .iter()
        .rfind(|rule| label.answers_to(&rule.group));
    let mut condition = rule.map(|rule| rule.condition);
    ui.horizontal(|ui| {
        let name = if let Key::Tag(tag) = label.key() {
            format!("group {tag}")
        } else {
            label.to_string()
        };
        let selection = face.map(Selection::FacetGroup);
        let selected = Some(cx.draft.view.selection) == selection;
        let button =
            egui::Button::selectable(selected, (name.as_str(), egui::Atom::grow())).truncate();
        let tip = if face.is_some() {
            format!("{name}. Click to see it on the mesh.")
        } else {
            format!("{name}, a curve")
        };
        if ui
            .add_sized([84.0, 22.0], button)
            .on_hover_text(tip)
            .clicked()
        {
            cx.draft.view.selection = selection.filter(|_| !selected).unwrap_or_default();
        }
        if cx
            .draft
            .periodic
            .iter()
            .flat_map(|pair| &pair.groups)
            .any(|key| label.answers_to(key))
        {
            ui.weak("Periodic");
            return;
        }
        let (own, none) = if face.is_some() {
            (walls::options(|_| true), "As wall")
        } else {
            (
                walls::options(|condition| {
                    matches!(condition, Condition::Pec | Condition::Natural)
                }),
                "No wire",
            )
        };
        let own = own
            .iter()
            .map(|&(condition, label, tip)| (Some(condition), label, tip));
        let options: Vec<_> = std::iter::once((None, none, "No condition of its own"))
            .chain(own)
            .collect();
        if widgets::dropdown(
            ui,
            &format!("Condition of {name}"),
            &mut condition,
            &options,
        ) {
            walls::set_condition(cx.draft, label, condition, dimension);
        }
    });
    if let Some(rule) = cx
        .draft
        .boundary_rules
        .iter_mut()
        .rfind(|rule| label.answers_to(&rule.group))
    {
        conditions::details(ui, rule, dimension, &known);
    }
}
