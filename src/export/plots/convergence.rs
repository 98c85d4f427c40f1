//! The residual of each run, against steps or seconds.
//!
//! A run that takes many times as long as the others would squeeze them against the axis. So the axis ends
//! soon after those, and the legend says where the long run ends.

use super::{Contents, Curve, Solved, stop_in_words};
use crate::control::{Result, text};
use crate::experiment::FigureStyle;
use crate::export::{Axis, Figure, Marker, Rule, Series};
use crate::study::{RunReport, StopReason};

/// A longer history is drawn from every second, third, … step.
const MOST_POINTS: usize = 4000;
/// A run this many times as long as the next is cut off.
const FAR_LONGER: f64 = 4.0;
/// The axis then ends at this many times the length of the next run.
const REACH: f64 = 2.0;
/// A direct solver's one step says nothing about how long the axis should be.
const FEWEST_STEPS: usize = 4;

pub(super) fn contents(solved: &Solved) -> Result<Contents> {
    let curves = solved.curves();
    Ok((!curves.is_empty())
        .then(|| figure(&curves, &solved.experiment.view.figure))
        .into())
}

/// Series number i belongs to curve i.
pub fn figure(curves: &[Curve], style: &FigureStyle) -> Figure {
    let seconds = style.seconds;
    let x = if seconds {
        Axis::linear("seconds, set-up included")
    } else {
        Axis::count("step")
    };
    let mut figure = Figure::new(
        "Convergence",
        x.starting_at(0.0),
        Axis::log("‖b − Ax‖₂ / ‖b‖₂"),
    );
    let reach = reach(curves, style).filter(|_| !style.whole);
    figure.x.range[1] = reach;
    for curve in curves {
        let (run, mut label) = (curve.run(), curve.legend());
        if let Some(kappa) = run.condition {
            label += &format!(
                ", κ {} {}",
                if run.estimated { "≈" } else { "=" },
                text::number(kappa)
            );
        }
        if let Some([end, _]) =
            end(run, seconds).filter(|end| reach.is_some_and(|reach| end[0] > reach))
        {
            let end = if seconds {
                text::seconds(end)
            } else {
                format!("step {}", text::count(end as usize))
            };
            label += &format!(", runs on to {end}");
        }
        let points = steps(run).map(|step| point(run, step, seconds)).collect();
        figure.series.push(
            Series::line(label, curve.color, points)
                .dashed(curve.dash)
                .named(&curve.label),
        );
        if figure.rules.iter().all(|rule| rule.value != run.tolerance) {
            figure
                .rules
                .push(Rule::horizontal(run.tolerance, "tolerance"));
        }
    }
    // A run that fell short must not look like one that converged.
    let fell_short = |curve: &&Curve| {
        curve
            .run()
            .stop
            .is_some_and(|stop| stop != StopReason::Tolerance)
    };
    for curve in curves.iter().filter(fell_short) {
        let label = format!("{}: {}", curve.label, stop_in_words(curve.run()));
        let end = Vec::from_iter(end(curve.run(), seconds));
        figure
            .series
            .push(Series::markers(label, curve.color, Marker::Cross, end).named(&curve.label));
    }
    figure
}

/// Where the x axis should end, if some runs are far longer than all the finished others.
pub fn reach(curves: &[Curve], style: &FigureStyle) -> Option<f64> {
    if style.x.log == Some(true) || style.x.max.is_some() {
        return None;
    }
    let shown = curves
        .iter()
        .filter(|curve| !style.hidden.contains(&curve.label))
        .map(Curve::run);
    let length = |run: &RunReport| Some((end(run, style.seconds)?[0], run.converged));
    let mut lengths: Vec<(f64, bool)> = shown
        .filter(|run| run.iterations >= FEWEST_STEPS)
        .filter_map(length)
        .collect();
    lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
    let gap = lengths
        .array_windows()
        .rfind(|[short, long]| short.1 && long.0 > FAR_LONGER * short.0);
    gap.map(|[short, _]| REACH * short.0)
}

/// The steps that are drawn. The last is always among them.
pub fn steps(run: &RunReport) -> impl Iterator<Item = usize> {
    let (count, stride) = (
        run.history.len(),
        run.history.len().div_ceil(MOST_POINTS).max(1),
    );
    (0..count.saturating_sub(1))
        .step_by(stride)
        .chain(count.checked_sub(1))
}

fn end(run: &RunReport, seconds: bool) -> Option<[f64; 2]> {
    run.history
        .len()
        .checked_sub(1)
        .map(|last| point(run, last, seconds))
}

pub fn point(run: &RunReport, step: usize, seconds: bool) -> [f64; 2] {
    let time = run.setup_seconds + run.solve_seconds * step as f64 / run.iterations.max(1) as f64;
    // An exact answer has no place on a log axis, so it stands at the rounding error.
    let residual = if run.history[step] == 0.0 {
        f64::EPSILON
    } else {
        run.history[step]
    };
    [if seconds { time } else { step as f64 }, residual]
}
