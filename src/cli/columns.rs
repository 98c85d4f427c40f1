//! The tables of the runs and of a sweep, and any table in aligned columns.

use super::figures::{marked, sections, show};
use crate::control::text;
use crate::export::plots::compare::condition;
use crate::export::{Cell, Table};
use crate::study::{Energy, RunReport, StopReason, SweepPoint};

pub fn runs_table(runs: &[RunReport]) -> Table {
    let columns = [
        "run",
        "stop",
        "steps",
        "residual",
        "κ",
        "reduced κ",
        "energy",
        "set-up",
        "solve",
        "memory",
    ];
    let row = |run: &RunReport| {
        let energy = run.energy.map(|energy| match energy {
            Energy::Real(energy) => text::significant(energy, 8),
            Energy::Complex([re, im]) => {
                format!(
                    "[{}, {}]",
                    text::significant(re, 8),
                    text::significant(im, 8)
                )
            }
        });
        vec![
            Cell::Text(run.name.clone()),
            Cell::Text(run.stop.map_or("", StopReason::describe).to_owned()),
            Cell::Count(run.iterations),
            run.residual.map_or(Cell::Empty, Cell::Number),
            condition(run),
            run.reduced_condition.map_or(Cell::Empty, Cell::Number),
            energy.map_or(Cell::Empty, Cell::Text),
            Cell::Text(text::seconds(run.setup_seconds)),
            Cell::Text(text::seconds(run.solve_seconds)),
            Cell::Text(text::bytes(run.memory_bytes as f64)),
        ]
    };
    Table {
        rows: runs.iter().map(row).collect(),
        ..Table::new(columns)
    }
}

/// One row for each case: its settings, then each run's steps and κ, then the headline of each section.
pub fn sweep_table(points: &[SweepPoint]) -> Table {
    const HEADLINES: [&str; 8] = [
        "delta",
        "max_rank",
        "error",
        "storage_share",
        "dim_sparse",
        "total_variance_sparse",
        "backscatter",
        "total",
    ];
    let entries = |SweepPoint { set, result }: &SweepPoint| {
        let mut entries: Vec<_> = set
            .iter()
            .map(|(path, value)| (path.clone(), Cell::Text(show(value))))
            .collect();
        entries.push((
            "unknowns".to_owned(),
            result.unknowns.map_or(Cell::Empty, Cell::Count),
        ));
        for run in &result.runs {
            let steps = match run.stop {
                Some(stop) if !run.converged => {
                    Cell::Text(format!("{} ({})", run.iterations, stop.describe()))
                }
                _ => Cell::Count(run.iterations),
            };
            entries.extend([
                (format!("{} steps", run.name), steps),
                ("κ".to_owned(), condition(run)),
            ]);
            for (name, error) in [("error", run.error_l2), ("curl error", run.error_curl)] {
                entries.extend(error.map(|error| (name.to_owned(), Cell::Number(error))));
            }
            if run.lowest.as_ref().is_some_and(|lowest| lowest.len() > 1) {
                entries.push((
                    "reduced κ".to_owned(),
                    run.reduced_condition.map_or(Cell::Empty, Cell::Number),
                ));
            }
        }
        let figures = sections(result)
            .into_iter()
            .flat_map(|(_, figures)| figures);
        let headlines = figures.filter(|(key, _)| HEADLINES.contains(&key.as_str()));
        entries.extend(
            headlines.map(|(key, value)| (key.clone(), Cell::Text(marked(result, &key, &value)))),
        );
        entries
    };
    let cases: Vec<_> = points.iter().map(entries).collect();
    let fullest = cases
        .iter()
        .rev()
        .max_by_key(|entries| entries.len())
        .cloned()
        .unwrap_or_default();
    // A case that lacks a column leaves it empty.
    let row = |entries: Vec<(String, Cell)>| {
        let mut entries = entries.into_iter().peekable();
        let cells = fullest
            .iter()
            .map(|(column, _)| entries.next_if(|(key, _)| key == column));
        cells
            .map(|entry| entry.map_or(Cell::Empty, |(_, cell)| cell))
            .collect()
    };
    Table {
        rows: cases.into_iter().map(row).collect(),
        ..Table::new(fullest.iter().map(|(column, _)| column))
    }
}

/// The first column flush left, and the others flush right.
pub fn aligned(table: &Table) -> String {
    let body = table
        .rows
        .iter()
        .map(|row| row.iter().map(Cell::display).collect());
    let rows: Vec<Vec<String>> = std::iter::once(table.columns.clone()).chain(body).collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..table.columns.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cell = |(column, (text, &width)): (usize, (&String, &usize))| match column {
            0 => format!("{text:<width$}"),
            _ => format!("  {text:>width$}"),
        };
        row.iter()
            .zip(&widths)
            .enumerate()
            .map(cell)
            .collect::<String>()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
