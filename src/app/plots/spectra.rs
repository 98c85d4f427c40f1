//! Sorted eigenvalues against their number, one curve for each case of a sweep.

use super::{Plot, Sheet};
use crate::app::{Command, Cx, widgets};
use crate::experiment::{Experiment, value_in_words};
use crate::export::{Axis, Dash, Figure, Marker, Series, palette};
use crate::study::{Report, SweepPoint};

pub const PLOT: Plot = Plot {
    name: "spectra",
    title: "Spectra",
    hint: "The eigenvalues, or the resonances, of every case of the sweep",
    offered: |cx| !cx.draft.sweeps.is_empty() && !choices(cx.draft).is_empty(),
    show,
};

/// Up to so many values have a marker each.
const MOST_MARKED: usize = 60;
const RESONANCES: &str = "Resonances";

/// The runs that list more than one eigenvalue, and the resonances.
fn choices(experiment: &Experiment) -> Vec<&str> {
    let runs = experiment.runs.iter().filter(|run| run.eigenvalues > 1).map(|run| run.label());
    runs.chain((experiment.problem.resonances > 1).then_some(RESONANCES)).collect()
}

fn show(sheet: &mut Sheet, cx: &mut Cx) {
    let names: Vec<String> = choices(cx.draft).into_iter().map(str::to_owned).collect();
    let Some(first) = names.first().filter(|_| !cx.draft.sweeps.is_empty()) else {
        return sheet
            .message("This plot needs a sweep, and a run that asks for several eigenvalues.", |_| {});
    };
    let style = &mut cx.draft.view.figure;
    let mut chosen = names.iter().find(|name| **name == style.quantity).unwrap_or(first).as_str();
    let options: Vec<_> = names.iter().map(|name| (name.as_str(), name.as_str(), "")).collect();
    if names.len() > 1 && widgets::dropdown(&mut sheet.side, "Spectrum", &mut chosen, &options) {
        chosen.clone_into(&mut style.quantity);
        style.reset_axes();
    }
    match cx.state.report().and_then(|report| report.sweep.as_ref()) {
        Some(points) => {
            sheet.stale = cx.state.is_stale();
            sheet.figure(figure(points, chosen));
        }
        None if cx.state.is_working() => sheet.message("The first case is on its way.", |_| {}),
        None => sheet.message("The sweep has not run yet.", |ui| {
            if widgets::primary_button(ui, "Run the sweep").clicked() {
                cx.send(Command::Run);
            }
        }),
    }
}

fn values<'a>(case: &'a Report, chosen: &str) -> Option<&'a Vec<f64>> {
    case.runs
        .iter()
        .find(|run| run.name == chosen)
        .map_or(case.resonances.as_ref(), |run| run.lowest.as_ref())
}

fn figure(points: &[SweepPoint], chosen: &str) -> Figure {
    let number = Axis::linear("number, from the lowest").starting_at(0.0);
    let mut figure = match chosen {
        RESONANCES => Figure::new("The lowest resonances", number, Axis::linear("k²").starting_at(0.0)),
        run => Figure::new(format!("The spectrum of BA: {run}"), number, Axis::log("λ of BA")),
    };
    for (index, point) in points.iter().enumerate() {
        let Some(values) = values(&point.result, chosen) else { continue };
        let label = point.set.values().map(value_in_words).collect::<Vec<_>>().join(", ");
        let places = values.iter().zip(1..).map(|(&value, number)| [f64::from(number), value]).collect();
        let series = Series::line(label, palette::series(index), places).dashed(Dash::nth(index));
        figure.series.push(if values.len() <= MOST_MARKED {
            series.marked(Marker::nth(index))
        } else {
            series
        });
    }
    figure
}
