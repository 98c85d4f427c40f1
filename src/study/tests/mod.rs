//! Whole experiments, and helpers for the tests of each stage.

mod lessons;
mod reuse;
mod runs;
mod singular;
mod waves;

use super::*;
use crate::experiment::Experiment;

pub fn experiment(text: &str) -> Experiment {
    Experiment::from_toml(text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn try_compute(text: &str) -> Result<Report> {
    Study::fresh().report(&Experiment::from_toml(text)?, &Job::silent(), &mut |_| {})
}

pub fn compute(text: &str) -> Report {
    try_compute(text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

pub fn energy(run: &RunReport) -> f64 {
    match run.energy {
        Some(Energy::Real(energy) | Energy::Complex([energy, _])) => energy,
        None => panic!("{} has no energy", run.name),
    }
}

/// A `[[run]]` for each preconditioner, each with the same further `keys`.
pub fn runs(preconditioners: &[&str], keys: &str) -> String {
    preconditioners.iter().map(|name| format!("\n[[run]]\npreconditioner = '{name}'\n{keys}\n")).collect()
}

pub fn warns(report: &Report, words: &str) -> bool {
    report.warnings.iter().any(|warning| warning.contains(words))
}
