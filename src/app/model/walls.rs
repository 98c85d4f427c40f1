//! The wall conditions as the window names and colours them, and the condition of each group of facets.

use crate::experiment::Experiment;
use crate::material::{BoundaryRule, Condition, Source};
use crate::mesh::{Key, Label};
use crate::scene::colour::Rgb;

/// How a condition is named and drawn.
pub struct WallStyle {
    pub condition: Condition,
    pub name: &'static str,
    pub meaning: &'static str,
    pub colour: Rgb,
    /// Whether its facets carry strokes, which the walls that fix the field do not.
    pub is_hatched: bool,
}

pub const STYLES: &[WallStyle] = &[
    WallStyle {
        condition: Condition::Pec,
        name: "PEC",
        meaning: "A perfect electric conductor, n × u = 0. Inside the mesh it is a conducting sheet",
        colour: [214, 150, 96],
        is_hatched: false,
    },
    WallStyle {
        condition: Condition::Natural,
        name: "Natural",
        meaning: "n × α curl u = 0, unless it carries a current. Inside the mesh it is no wall",
        colour: [102, 178, 238],
        is_hatched: true,
    },
    WallStyle {
        condition: Condition::Pmc,
        name: "Magnetic wall",
        meaning: "Natural, and on both sides of an inner sheet, which is cut open",
        colour: [68, 90, 200],
        is_hatched: true,
    },
    WallStyle {
        condition: Condition::Tangential,
        name: "Given field",
        meaning: "The tangential part of u is that of the field that you give",
        colour: [240, 228, 66],
        is_hatched: false,
    },
    WallStyle {
        condition: Condition::Impedance,
        name: "Impedance",
        meaning: "Adds ∫ γ u·v over the wall, for the tangential parts",
        colour: [204, 121, 167],
        is_hatched: true,
    },
    WallStyle {
        condition: Condition::Absorbing,
        name: "Absorbing",
        meaning: "The impedance √(αβ), which lets a wave that meets it head-on leave",
        colour: [0, 158, 115],
        is_hatched: true,
    },
];

pub fn style(condition: Condition) -> &'static WallStyle {
    STYLES
        .iter()
        .find(|style| style.condition == condition)
        .unwrap_or(&STYLES[0])
}

/// Whether the condition needs no values of its own, which only a group can have.
pub fn suits_whole_wall(condition: Condition) -> bool {
    matches!(
        condition,
        Condition::Pec | Condition::Natural | Condition::Absorbing
    )
}

/// The `wanted` conditions, as the options of a choice.
pub fn options(wanted: fn(Condition) -> bool) -> Vec<(Condition, &'static str, &'static str)> {
    STYLES
        .iter()
        .filter(|style| wanted(style.condition))
        .map(|style| (style.condition, style.name, style.meaning))
        .collect()
}

/// Whether the experiment has any wall but a perfect conductor all round.
pub fn are_set(experiment: &Experiment) -> bool {
    experiment.problem.boundary != Condition::Pec || !experiment.boundary_rules.is_empty()
}

/// The condition that a group has of its own.
pub fn own_condition(experiment: &Experiment, group: &Label) -> Option<Condition> {
    experiment
        .boundary_rules
        .iter()
        .rfind(|rule| group.answers_to(&rule.group))
        .map(|rule| rule.condition)
}

/// Gives a group its own condition, or with `None` that of the rest of the wall.
pub fn set_condition(
    experiment: &mut Experiment,
    group: &Label,
    condition: Option<Condition>,
    dimension: usize,
) {
    let rule = condition.map(|condition| new_rule(group.key(), condition, experiment, dimension));
    let rules = &mut experiment.boundary_rules;
    rules.retain(|rule| !group.answers_to(&rule.group));
    rules.extend(rule);
}

/// A rule with the first values that its condition needs.
fn new_rule(
    group: Key,
    condition: Condition,
    experiment: &Experiment,
    dimension: usize,
) -> BoundaryRule {
    let mut rule = BoundaryRule::new(group, condition);
    match condition {
        Condition::Tangential if experiment.problem.exact.is_some() => {
            rule.value = Some(Source::Exact)
        }
        Condition::Tangential => rule.value = Some(Source::Components(vec![1.0.into(); dimension])),
        Condition::Impedance => rule.gamma = Some(1.0.into()),
        _ => {}
    }
    rule
}
