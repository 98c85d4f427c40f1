//! Sorted eigenvalues against their number, one curve for each case of a sweep, or for the one result.

use crate::experiment::{Experiment, value_in_words};
use crate::export::{Axis, Dash, Figure, Marker, Series, palette};
use crate::study::{Report, SweepPoint};

/// Up to this many values have a marker each.
const MOST_MARKED: usize = 60;
pub const RESONANCES: &str = "Resonances";

/// The resonances, and the runs that list more than one eigenvalue.
pub fn choices(experiment: &Experiment) -> Vec<&str> {
    let runs = experiment
        .runs
        .iter()
        .filter(|run| run.eigenvalues > 1)
        .map(|run| run.label());
    (experiment.problem.resonances > 1)
        .then_some(RESONANCES)
        .into_iter()
        .chain(runs)
        .collect()
}

/// The one of the [`choices`] that is shown.
pub fn chosen(experiment: &Experiment) -> Option<&str> {
    let choices = choices(experiment);
    choices
        .iter()
        .find(|name| **name == experiment.view.figure.quantity)
        .or(choices.first())
        .copied()
}

/// The figure, once the report has something for it.
pub fn figure(experiment: &Experiment, report: &Report) -> Option<Figure> {
    let chosen = chosen(experiment)?;
    if experiment.sweeps.is_empty() {
        return values(report, chosen)
            .map(|_| curves([(String::new(), report)].into_iter(), chosen));
    }
    let label = |point: &SweepPoint| {
        point
            .set
            .values()
            .map(value_in_words)
            .collect::<Vec<_>>()
            .join(", ")
    };
    Some(curves(
        report
            .sweep
            .as_ref()?
            .iter()
            .map(|point| (label(point), &point.result)),
        chosen,
    ))
}

fn values<'a>(case: &'a Report, chosen: &str) -> Option<&'a Vec<f64>> {
    let resonances = case
        .resonance_frequencies
        .as_ref()
        .or(case.resonances.as_ref());
    case.runs
        .iter()
        .find(|run| run.name == chosen)
        .map_or(resonances, |run| run.lowest.as_ref())
}

fn curves<'a>(cases: impl Iterator<Item = (String, &'a Report)>, chosen: &str) -> Figure {
    let number = Axis::count("number, from the lowest").starting_at(0.0);
    let mut figure = match chosen {
        RESONANCES => Figure::new(
            "The lowest resonances",
            number,
            Axis::linear("k²").starting_at(0.0),
        ),
        run => Figure::new(
            format!("The spectrum of BA: {run}"),
            number,
            Axis::log("λ of BA"),
        ),
    };
    for (index, (label, case)) in cases.enumerate() {
        let Some(values) = values(case, chosen) else {
            continue;
        };
        if chosen == RESONANCES && case.resonance_frequencies.is_some() {
            "frequency (Hz)".clone_into(&mut figure.y.label);
        }
        let places = values
            .iter()
            .zip(1..)
            .map(|(&value, number)| [f64::from(number), value])
            .collect();
        let series = Series::line(label, palette::series(index), places).dashed(Dash::nth(index));
        figure.series.push(if values.len() <= MOST_MARKED {
            series.marked(Marker::nth(index))
        } else {
            series
        });
    }
    figure
}
