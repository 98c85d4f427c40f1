//! The boundary, each face in the style of its condition. A click on a face sets that condition.

use egui::Ui;

use super::{Input, Kind, Overlay, Picture};
use crate::app::model::walls::{self, STYLES, WallStyle};
use crate::app::model::{Command, Cx};
use crate::app::widgets;
use crate::control::Result;
use crate::experiment::ViewName;
use crate::experiment::view::Selection;
use crate::material::Condition;
use crate::scene::colour::Rgb;
use crate::scene::{Body, Hit, Paint, Presence, Symbol};

pub const KIND: Kind = Kind {
    name: ViewName::Walls,
    title: "Walls",
    hint: "The boundary conditions. Click a face to set its own",
    needs_solve: false,
    offered: |cx| walls::are_set(cx.draft),
    picture: |cx, view| super::drafted(cx, KIND.name.as_str(), view, build),
    controls,
    clicked,
};

/// Outlines, on the materials, the walls that are no perfect conductors.
pub const OVERLAY: Overlay = Overlay {
    on: &[ViewName::Materials],
    draw: outline,
};

/// The colour of what has no condition: periodic faces, and the inside of a mesh in 2D.
const NEUTRAL: Rgb = [222, 225, 230];

/// For each facet, its condition if it has one, and the group that a click on it sets.
fn facet_conditions(input: &Input) -> Vec<(Option<Condition>, Option<usize>)> {
    let (mesh, experiment) = (&input.mesh, input.experiment);
    let on_wall = |facet| {
        (
            mesh.is_boundary(facet)
                .then_some(experiment.problem.boundary),
            None,
        )
    };
    let mut facets: Vec<_> = (0..mesh.facet_count()).map(on_wall).collect();
    // Of the groups that hold a facet, a click takes the smallest.
    let mut groups: Vec<_> = mesh.facet_groups.iter().enumerate().collect();
    groups.sort_by_key(|(_, group)| std::cmp::Reverse(group.members.len()));
    for (index, group) in groups {
        group
            .members
            .iter()
            .for_each(|&facet| facets[facet as usize].1 = Some(index));
    }
    for key in experiment.periodic.iter().flat_map(|pair| &pair.groups) {
        for facet in mesh.select_facets(key).unwrap_or_default() {
            facets[facet as usize] = (None, None);
        }
    }
    for rule in &experiment.boundary_rules {
        for facet in mesh.select_facets(&rule.group).unwrap_or_default() {
            facets[facet as usize].0 = Some(rule.condition);
        }
    }
    facets
}

fn facets_with(facets: &[(Option<Condition>, Option<usize>)], style: &WallStyle) -> Vec<u32> {
    (0..)
        .zip(facets)
        .filter(|(_, facet)| facet.0 == Some(style.condition))
        .map(|(index, _)| index)
        .collect()
}

fn build(input: &Input) -> Result<Picture> {
    let view = crate::experiment::View {
        explode: 0.0,
        ..input.view.clone()
    };
    let input = &Input::new(input.study, input.experiment, &view, input.job)?;
    let (body, facets) = (
        input.body().with_presence(|_, _| Presence::Solid),
        facet_conditions(input),
    );
    let mut scene = body.scene();
    "The wall conditions".clone_into(&mut scene.title);
    if input.mesh.dimension() == 2 {
        body.draw_cells(&mut scene, |_| true, |_, _| Paint::Colour(NEUTRAL));
    }
    body.draw_creases(&mut scene);
    for style in STYLES {
        let (chosen, paint) = (facets_with(&facets, style), Paint::Colour(style.colour));
        let pick = |facet: usize| {
            facets[facet]
                .1
                .map_or(Selection::None, Selection::FacetGroup)
        };
        body.draw_condition(&mut scene, &chosen, paint, style.is_hatched, pick);
        if !chosen.is_empty() {
            scene.key(Symbol::Square, paint, style.name);
        }
    }
    let periodic: Vec<u32> = input
        .mesh
        .boundary_facets()
        .filter(|&facet| facets[facet].0.is_none())
        .map(|facet| facet as u32)
        .collect();
    if !periodic.is_empty() {
        let pick = |facet: usize| Selection::Cell(input.mesh.facet_cells[facet][0]);
        body.draw_condition(&mut scene, &periodic, Paint::Colour(NEUTRAL), false, pick);
        scene.key(Symbol::Square, Paint::Colour(NEUTRAL), "Periodic");
    }
    if let Selection::FacetGroup(index) = view.selection
        && let Some(group) = input.mesh.facet_groups.get(index)
    {
        body.draw_rim(&mut scene, &group.members, Paint::Highlight);
    }
    let (mut picture, mesh, experiment) = (
        Picture::new(scene),
        input.mesh.clone(),
        input.experiment.clone(),
    );
    picture.explain(move |hit| {
        let Selection::FacetGroup(index) = hit.pick else {
            return None;
        };
        let label = &mesh.facet_groups[index].label;
        let style = walls::style(
            walls::own_condition(&experiment, label).unwrap_or(experiment.problem.boundary),
        );
        Some(format!("{label}: {}\n{}", style.name, style.meaning))
    });
    Ok(picture)
}

fn outline(input: &Input, body: &Body, picture: &mut Picture) -> Result<()> {
    if !walls::are_set(input.experiment) {
        return Ok(());
    }
    let facets = facet_conditions(input);
    for style in STYLES
        .iter()
        .filter(|style| style.condition != Condition::Pec)
    {
        let (chosen, paint) = (facets_with(&facets, style), Paint::Colour(style.colour));
        if !chosen.is_empty() {
            body.draw_rim(&mut picture.scene, &chosen, paint);
            picture.scene.key(Symbol::Line, paint, style.name);
        }
    }
    Ok(())
}

fn controls(ui: &mut Ui, cx: &mut Cx, _: Option<&Picture>) {
    ui.weak("A click makes a face");
    ui.allocate_ui(egui::vec2(130.0, ui.spacing().interact_size.y), |ui| {
        cx.edit_brush(|brush| {
            _ = widgets::dropdown(
                ui,
                "Condition to set",
                &mut brush.wall,
                &walls::options(|_| true),
            )
        });
    });
    ui.add(
        egui::Label::new(
            egui::RichText::new("A second click takes it back")
                .small()
                .weak(),
        )
        .truncate(),
    );
}

fn clicked(cx: &mut Cx, hit: &Hit) {
    let (Some(model), chosen) = (cx.state.present_model(), cx.state.brush.wall) else {
        return;
    };
    match hit.pick {
        Selection::FacetGroup(index) if index < model.mesh.facet_groups.len() => {
            let label = &model.mesh.facet_groups[index].label;
            let is_set = walls::own_condition(cx.draft, label) == Some(chosen);
            walls::set_condition(
                cx.draft,
                label,
                (!is_set).then_some(chosen),
                model.mesh.dimension(),
            );
        }
        Selection::None if !walls::suits_whole_wall(chosen) => {
            cx.send(Command::Notify(
                "This condition needs a face that is in a named group".to_owned(),
            ));
        }
        Selection::None => {
            cx.draft.problem.boundary = if cx.draft.problem.boundary == chosen {
                Condition::Pec
            } else {
                chosen
            };
            cx.send(Command::Notify(
                "This face is in no group, so all such faces were set".to_owned(),
            ));
        }
        _ => {}
    }
}
