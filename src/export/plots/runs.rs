//! The runs that the plots and the table compare: those of the present result, then the pinned ones.
//!
//! No two look alike. A preconditioner's first run has that preconditioner's colour, and its other runs take
//! colours that are free. A pinned run keeps its colour, and differs by its dashes and its marker.

use std::sync::Arc;

use crate::experiment::{Experiment, Pin, Run};
use crate::export::palette::{self, Rgb};
use crate::export::{Dash, Marker};
use crate::study::{Report, RunReport, StopReason};

/// Colours nearer than this, summed over red, green and blue, are too alike for two curves.
const ALIKE: u32 = 60;

/// One run of one result.
pub struct Curve {
    /// The run's title, after its pin's name if it has one.
    pub label: String,
    /// How its problem differs from the present one. It is empty if that does not.
    pub difference: String,
    pub color: Rgb,
    pub dash: Dash,
    pub marker: Marker,
    /// Its index among the pins, unless it belongs to the present result.
    pub pin: Option<usize>,
    /// Its index among the runs of `report`.
    pub index: usize,
    pub report: Arc<Report>,
}

/// A pin, ready to draw.
pub struct Pinned {
    label: String,
    difference: String,
    experiment: Arc<Experiment>,
    report: Arc<Report>,
}

impl Pinned {
    pub fn new(pin: &Pin, present: Option<&Experiment>) -> Self {
        Self {
            label: pin.label.clone(),
            difference: present
                .map(|present| pin.experiment.difference_from(present))
                .unwrap_or_default(),
            experiment: Arc::clone(&pin.experiment),
            report: Arc::new(serde_json::from_str(&pin.result).unwrap_or_default()),
        }
    }
}

impl Curve {
    /// The runs of one result.
    pub fn of(runs: &[Run], report: &Arc<Report>) -> Vec<Self> {
        let mut curves = Vec::new();
        add(&mut curves, runs, report);
        curves
    }

    pub fn add_pinned(curves: &mut Vec<Self>, pins: &[Pinned]) {
        for (index, pin) in pins.iter().enumerate() {
            let first = curves.len();
            add(curves, &pin.experiment.runs, &pin.report);
            for curve in &mut curves[first..] {
                curve.label = format!("{}: {}", pin.label, curve.label);
                (curve.pin, curve.difference) = (Some(index), pin.difference.clone());
            }
        }
    }

    pub fn run(&self) -> &RunReport {
        &self.report.runs[self.index]
    }

    /// Its entry in a legend.
    pub fn legend(&self) -> String {
        if self.difference.is_empty() {
            self.label.clone()
        } else {
            format!("{} ({})", self.label, self.difference)
        }
    }
}

fn add(curves: &mut Vec<Curve>, runs: &[Run], report: &Arc<Report>) {
    let titles = distinct(runs.iter().map(Run::title).collect());
    for (index, (label, color)) in titles
        .into_iter()
        .zip(colours(runs))
        .take(report.runs.len())
        .enumerate()
    {
        let alike = curves
            .iter()
            .filter(|curve| distance(curve.color, color) < ALIKE)
            .count();
        let (dash, marker, report) = (Dash::nth(alike), Marker::nth(alike), Arc::clone(report));
        curves.push(Curve {
            label,
            difference: String::new(),
            color,
            dash,
            marker,
            pin: None,
            index,
            report,
        });
    }
}

/// The titles, with the run's number after each that is not the only one of its kind.
pub(super) fn distinct(titles: Vec<String>) -> Vec<String> {
    let is_shared = |title: &String| titles.iter().filter(|other| *other == title).count() > 1;
    let numbered = |(title, number)| {
        if is_shared(title) {
            format!("{title} (run {number})")
        } else {
            title.clone()
        }
    };
    titles.iter().zip(1..).map(numbered).collect()
}

/// A colour for each run, and a different one while the palette lasts.
pub fn colours(runs: &[Run]) -> Vec<Rgb> {
    let own: Vec<Rgb> = runs
        .iter()
        .map(|run| run.preconditioner.family().colour)
        .collect();
    let mut colours: Vec<Rgb> = Vec::new();
    for &colour in &own {
        let uses = |spare: &Rgb| {
            colours
                .iter()
                .chain(&own[colours.len()..])
                .filter(|&&it| distance(it, *spare) < 2 * ALIKE)
                .count()
        };
        // Green comes first, as it is the farthest from the colours of Hiptmair–Xu.
        let spare = (2..10).map(palette::series).min_by_key(uses);
        let is_taken = colours.iter().any(|&used| distance(used, colour) < ALIKE);
        colours.push(spare.filter(|_| is_taken).unwrap_or(colour));
    }
    colours
}

fn distance(first: Rgb, second: Rgb) -> u32 {
    first
        .iter()
        .zip(second)
        .map(|(a, b)| u32::from(a.abs_diff(b)))
        .sum()
}

/// How a run ended, in a word or two.
pub fn stop_in_words(run: &RunReport) -> &'static str {
    run.stop.map_or("unfinished", StopReason::describe)
}
