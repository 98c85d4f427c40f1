//! The published tables, in a terminal.

use std::process::ExitCode;

use super::{columns, print};
use crate::control::Result;
use crate::experiment::{Experiment, builtin};
use crate::export::published::Comparison;
use crate::study::Report;

pub fn list() -> Result<ExitCode> {
    for (name, text) in builtin::TABLES {
        let title = Experiment::from_toml(text)?
            .published
            .unwrap_or_default()
            .title;
        print(&format!("table:{name:<12} {title}\n"))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Prints our figures beside the paper's, if the experiment has those.
pub fn compare(experiment: &Experiment, report: &Report) -> Result<()> {
    let Some(published) = &experiment.published else {
        return Ok(());
    };
    print(&format!("\n{}\n{}\n", published.title, published.caption))?;
    let Some(comparison) = Comparison::new(experiment, Some(report)) else {
        return Ok(());
    };
    let reasons: String = comparison
        .reasons()
        .iter()
        .map(|reason| format!("* {reason}\n"))
        .collect();
    print(&format!(
        "\n{}\n\n{reasons}",
        columns::aligned(&comparison.table())
    ))?;
    match (
        experiment.next_published_column(),
        experiment.sweeps.len() - 1,
    ) {
        (Some(next), axis) => print(&format!(
            "The paper goes on: add {next} with --set sweep.{axis}.values=[...]\n"
        )),
        (None, _) => Ok(()),
    }
}
