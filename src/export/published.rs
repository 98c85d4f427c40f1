//! A sweep's figures beside those that a paper printed.

use super::table::{Cell, Table};
use crate::control::text;
use crate::experiment::{Experiment, Measure, Published, PublishedRow, Value};
use crate::study::{Report, StopReason};

/// Step counts agree within this many steps, or within this share: they vary with the basis and with rounding.
const STEPS_SLACK: (f64, f64) = (2.0, 0.1);
/// A κ agrees within this share, beyond the digits that were cut off in print.
const CONDITION_SLACK: f64 = 1e-3;

/// A published table, with our figures in it as far as they are computed.
pub struct Comparison {
    /// The heading of each column that the sweep reaches.
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub label: String,
    pub entries: Vec<Entry>,
    /// Why it differs from the paper's, if it does.
    pub why: Option<String>,
}

#[derive(Default)]
pub struct Entry {
    /// Empty until it is computed.
    pub ours: String,
    pub printed: String,
    pub differs: bool,
    /// The case of the sweep that it comes from.
    pub case: Option<usize>,
}

impl Comparison {
    /// `None` if the experiment has no published rows, or no sweep to fill them.
    pub fn new(experiment: &Experiment, report: Option<&Report>) -> Option<Self> {
        let published = experiment
            .published
            .as_ref()
            .filter(|published| !published.rows.is_empty())?;
        let axis = experiment.sweeps.last()?;
        let points = report
            .and_then(|report| report.sweep.as_deref())
            .unwrap_or_default();
        let entry = |row: &PublishedRow, column: &Value| {
            let printed = published
                .columns
                .iter()
                .position(|printed| same(printed, column));
            let printed = printed
                .and_then(|index| row.values.get(index))
                .cloned()
                .unwrap_or_default();
            let wanted: Vec<&Value> = row.at.iter().chain([column]).collect();
            let case = points.iter().position(|point| {
                point.set.len() == wanted.len()
                    && point.set.values().zip(&wanted).all(|(a, b)| same(a, b))
            });
            match case.and_then(|case| measure(row, &points[case].result)) {
                Some((value, ours)) => Entry {
                    differs: differs(row.measure, value, &printed),
                    ours,
                    printed,
                    case,
                },
                None => Entry {
                    printed,
                    ..Entry::default()
                },
            }
        };
        let row = |row: &PublishedRow| {
            let entries: Vec<Entry> = axis
                .values
                .iter()
                .map(|column| entry(row, column))
                .collect();
            let why = entries
                .iter()
                .any(|entry| entry.differs)
                .then(|| reason(published, row));
            Row {
                label: row.label.clone(),
                entries,
                why,
            }
        };
        let columns = axis
            .values
            .iter()
            .map(|value| heading(&axis.path, value))
            .collect();
        Some(Self {
            columns,
            rows: published.rows.iter().map(row).collect(),
        })
    }

    /// Each reason once, after the rows that it explains.
    pub fn reasons(&self) -> Vec<String> {
        let mut reasons: Vec<(&str, Vec<&str>)> = Vec::new();
        for (row, why) in self
            .rows
            .iter()
            .filter_map(|row| Some((row, row.why.as_deref()?)))
        {
            match reasons.iter_mut().find(|reason| reason.0 == why) {
                Some((_, labels)) => labels.push(&row.label),
                None => reasons.push((why, vec![&row.label])),
            }
        }
        reasons
            .into_iter()
            .map(|(why, labels)| format!("{}: {why}", labels.join("; ")))
            .collect()
    }

    /// Two columns for each of the paper's: ours, then the printed one, starred where they differ.
    pub fn table(&self) -> Table {
        let headings = self
            .columns
            .iter()
            .flat_map(|column| [column.as_str(), "paper"]);
        let mut table = Table::new([""].into_iter().chain(headings));
        let cell = |text: &str| {
            if text.is_empty() {
                Cell::Empty
            } else {
                Cell::Text(text.to_owned())
            }
        };
        for row in &self.rows {
            let star = |entry: &Entry| if entry.differs { "*" } else { "" };
            let cells = row
                .entries
                .iter()
                .flat_map(|e| [cell(&e.ours), cell(&format!("{}{}", e.printed, star(e)))]);
            table
                .rows
                .push([cell(&row.label)].into_iter().chain(cells).collect());
        }
        table.note = self
            .reasons()
            .iter()
            .map(|reason| format!("* {reason}"))
            .collect::<Vec<_>>()
            .join(" ");
        table
    }
}

/// How a value of a sweep's axis is named above a column.
pub fn heading(path: &str, value: &Value) -> String {
    match (path, value) {
        ("mesh.cells", n) => format!("n = {n}"),
        (_, Value::String(name)) => name.trim_start_matches("builtin:square-").to_owned(),
        _ => format!("{} = {value}", path.rsplit('.').next().unwrap_or(path)),
    }
}

fn same(a: &Value, b: &Value) -> bool {
    a == b || a.as_f64().is_some_and(|a| Some(a) == b.as_f64())
}

fn reason(published: &Published, row: &PublishedRow) -> String {
    let given = [&row.why, &published.why]
        .into_iter()
        .find(|why| !why.is_empty());
    given
        .map_or(
            "No reason is known. Were the settings changed?",
            String::as_str,
        )
        .to_owned()
}

/// Our figure for a row, as a number and as it is written.
fn measure(row: &PublishedRow, result: &Report) -> Option<(f64, String)> {
    let run = || {
        result
            .runs
            .iter()
            .find(|run| row.run.as_ref().is_none_or(|name| *name == run.name))
    };
    Some(match row.measure {
        Measure::Cells => result
            .mesh
            .as_ref()
            .map(|mesh| (mesh.cells as f64, mesh.cells.to_string()))?,
        Measure::Iterations => {
            let steps = run()?.iterations;
            let written = match run()?.stop? {
                StopReason::Tolerance => steps.to_string(),
                StopReason::Rounding => format!("{steps} (floor)"),
                StopReason::Iterations => format!(">{steps}"),
                StopReason::Breakdown => "broke down".to_owned(),
            };
            (steps as f64, written)
        }
        Measure::Condition => {
            let kappa = run()?.condition?;
            let digits = text::significant(kappa, if kappa < 100.0 { 6 } else { 4 });
            (
                kappa,
                if run()?.estimated {
                    format!("≈ {digits}")
                } else {
                    digits
                },
            )
        }
    })
}

fn differs(measure: Measure, ours: f64, printed: &str) -> bool {
    let Ok(theirs) = printed.trim_start_matches('>').parse::<f64>() else {
        return false;
    };
    let slack = match measure {
        Measure::Cells => 0.0,
        Measure::Iterations => STEPS_SLACK.0.max(STEPS_SLACK.1 * theirs),
        Measure::Condition => {
            let digits = printed
                .chars()
                .take_while(|&c| c != 'e')
                .filter(char::is_ascii_digit)
                .count();
            let last_digit = 10f64.powf(theirs.log10().floor() + 1.0 - digits as f64);
            last_digit + CONDITION_SLACK * theirs
        }
    };
    (ours - theirs).abs() > slack
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use serde_json::json;

    use super::*;
    use crate::control::Job;
    use crate::experiment::builtin::TABLES;
    use crate::study::Study;

    fn table(name: &str) -> Experiment {
        Experiment::load(Path::new(&format!("table:{name}"))).unwrap()
    }

    #[test]
    fn every_shipped_row_names_a_run_and_a_case_and_fills_the_columns() {
        for (name, _) in TABLES {
            let experiment = table(name);
            let published = experiment.published.as_ref().unwrap();
            assert!(
                experiment.warnings().is_empty() && experiment.sweep_case(0).is_ok(),
                "{name}"
            );
            for row in &published.rows {
                assert_eq!(
                    row.values.len(),
                    published.columns.len(),
                    "{name}: {}",
                    row.label
                );
                assert!(
                    row.run
                        .iter()
                        .all(|run| experiment.runs.iter().any(|own| own.label() == run)),
                    "{name}"
                );
                assert_eq!(row.at.is_some(), experiment.sweeps.len() == 2, "{name}");
                assert!(
                    row.at
                        .iter()
                        .all(|at| experiment.sweeps[0].values.contains(at)),
                    "{name}"
                );
            }
        }
    }

    #[test]
    fn the_first_columns_of_table_5_1_agree_with_the_paper() {
        let mut experiment = table("5.1");
        experiment.set("sweep.0.values", &json!([4, 8])).unwrap();
        let report = Study::fresh()
            .report(&experiment, &Job::silent(), &mut |_| {})
            .unwrap();
        let comparison = Comparison::new(&experiment, Some(&report)).unwrap();
        assert_eq!(comparison.columns, ["n = 4", "n = 8"]);
        assert!(
            comparison
                .rows
                .iter()
                .flat_map(|row| &row.entries)
                .all(|entry| !entry.ours.is_empty())
        );
        assert_eq!(
            comparison.reasons(),
            [""; 0],
            "{}",
            comparison.table().to_markdown()
        );

        experiment.published.as_mut().unwrap().rows[6].values[2] = "20".into();
        let comparison = Comparison::new(&experiment, Some(&report)).unwrap();
        assert!(
            comparison.reasons()[0].starts_with("P1, Jacobi: The paper does not state its load")
        );
    }

    #[test]
    fn a_printed_figure_may_have_lost_digits_but_not_more() {
        assert!(
            !differs(Measure::Condition, 1.139e5, "1.13e5")
                && differs(Measure::Condition, 1.15e5, "1.13e5")
        );
        assert!(
            !differs(Measure::Condition, 3.12317, "3.1231")
                && differs(Measure::Condition, 3.269, "3.2451")
        );
        assert!(
            !differs(Measure::Iterations, 50_000.0, ">50000")
                && !differs(Measure::Iterations, 7.0, "")
        );
    }
}
