//! A result as text for a terminal.

use serde_json::Value;

use crate::control::text;
use crate::experiment::Reading;
use crate::export::plots::compare::condition;
use crate::export::plots::multilevel::race_table;
use crate::export::{Cell, Table};
use crate::study::{Energy, MeshReport, Report, RunReport, StopReason, SweepPoint};
use crate::study::{Integrals, IntegralsReport};

/// Longer lists are cut; the JSON has them whole.
const MAX_LISTED: usize = 12;

pub fn describe(report: &Report) -> String {
    let mut lines = Vec::new();
    lines.extend(report.system.as_ref().map(describe_system));
    lines.extend(report.mesh.as_ref().map(describe_mesh));
    lines.extend(
        report
            .unknowns
            .map(|unknowns| labelled("unknowns", &text::count(unknowns))),
    );
    lines.extend(
        report
            .causes
            .iter()
            .map(|cause| labelled("cause", &format!("{} {}", cause.finding, cause.remedy))),
    );
    lines.extend(
        report
            .resonances
            .as_ref()
            .map(|values| labelled("resonances", &format!("k² = {}", list(values)))),
    );
    lines.extend(
        report
            .resonance_frequencies
            .as_ref()
            .map(|values| labelled("", &format!("{} Hz", list(values)))),
    );
    if !report.runs.is_empty() {
        lines.push(format!("\n{}", aligned(&runs_table(&report.runs))));
    }
    lines.extend(
        report
            .verdict
            .as_ref()
            .map(|verdict| format!("\n{}", labelled("verdict", &verdict.sentence))),
    );
    let errors = report.runs.iter().filter_map(|run| {
        Some((
            &run.name,
            [run.error_l2?, run.error_curl?].map(text::number),
        ))
    });
    lines.extend(errors.map(|(name, [field, curl])| {
        format!("errors in L², {name}: {field} in the field, {curl} in its curl")
    }));
    lines.extend(readings(report));
    let spectra = report
        .runs
        .iter()
        .filter_map(|run| Some((&run.name, run.lowest.as_ref()?)));
    lines.extend(
        spectra.map(|(name, lowest)| format!("lowest eigenvalues of BA, {name}: {}", list(lowest))),
    );
    for (section, figures) in sections(report) {
        lines.push(format!("\n[{section}]"));
        lines.extend(
            figures
                .into_iter()
                .map(|(key, value)| format!("{key:<23} {}", marked(report, &key, &value))),
        );
    }
    lines.extend(
        report
            .sweep
            .as_ref()
            .map(|points| format!("\n{}", aligned(&sweep_table(points)))),
    );
    if let Some(race) = &report.best {
        lines.push(format!(
            "\n{}\n\n{}",
            aligned(&race_table(race)),
            labelled("best", &race.sentence)
        ));
    }
    lines.join("\n") + "\n"
}

/// The energy and the loss of a device in SI units, and each probe's values.
fn readings(report: &Report) -> Vec<String> {
    let Some(IntegralsReport { total, subdomains }) = &report.integrals else {
        return Vec::new();
    };
    let is_si = total.loss.is_some();
    let mut lines = Vec::new();
    if is_si || !report.probes.is_empty() {
        let figures = Integrals::figures(is_si);
        let row = |part: &Integrals| {
            let cells = figures
                .iter()
                .map(|figure| (figure.read)(part).map_or(Cell::Empty, Cell::Number));
            std::iter::once(Cell::Text(part.name.clone()))
                .chain(cells)
                .collect()
        };
        let columns = std::iter::once("subdomain").chain(figures.iter().map(|figure| figure.label));
        let rows = subdomains
            .iter()
            .take(MAX_LISTED)
            .chain([total])
            .map(row)
            .collect();
        lines.push(format!(
            "\n{}",
            aligned(&Table {
                rows,
                ..Table::new(columns)
            })
        ));
    }
    for (probe, reading) in report
        .probes
        .iter()
        .flat_map(|probe| [(probe, Reading::U), (probe, Reading::Curl)])
    {
        let sizes: Vec<f64> = probe.values(reading).iter().map(|size| size.re).collect();
        lines.push(format!(
            "{}, {}: {}",
            probe.name,
            reading.label(is_si),
            list(&sizes)
        ));
    }
    lines
}

fn labelled(label: &str, line: &str) -> String {
    format!("{label:<12}{line}")
}

fn describe_system(system: &crate::study::SystemReport) -> String {
    let (kind, [rows, wall]) = (
        if system.complex { "complex" } else { "real" },
        [system.rows, system.wall_rows].map(text::count),
    );
    let cells = system.reassembly_error.map(|error| {
        format!(
            "; its cells were read back, and give A to {}",
            text::significant(error, 1)
        )
    });
    labelled(
        "system",
        &format!(
            "{rows} {kind} rows, {wall} of them the wall's{}",
            cells.unwrap_or_default()
        ),
    )
}

fn describe_mesh(mesh: &MeshReport) -> String {
    let [cells, vertices, edges, interior] =
        [mesh.cells, mesh.vertices, mesh.edges, mesh.interior_edges].map(text::count);
    let counts = format!(
        "{cells} {} cells, {vertices} vertices, {edges} edges ({interior} interior)",
        mesh.cell_type
    );
    let measure = format!(
        "{} {}",
        ["area", "volume"][mesh.dimension - 2],
        text::significant(mesh.volume, 6)
    );
    let is_curved = mesh.curved_volume != mesh.volume;
    let measure = if is_curved {
        format!(
            "{measure}, and {} as curved",
            text::significant(mesh.curved_volume, 6)
        )
    } else {
        measure
    };
    let names = if mesh.names.is_empty() {
        String::new()
    } else {
        format!(": {}", mesh.names.join(", "))
    };
    let subdomains = format!("{}{names}", text::count(mesh.subdomains));
    [
        labelled("mesh", &format!("{counts}; {measure}")),
        labelled("subdomains", &subdomains),
    ]
    .join("\n")
}

fn list(values: &[f64]) -> String {
    let shown: Vec<String> = values
        .iter()
        .take(MAX_LISTED)
        .map(|&value| text::significant(value, 6))
        .collect();
    shown.join(", ")
        + if values.len() > MAX_LISTED {
            ", …"
        } else {
            ""
        }
}

fn runs_table(runs: &[RunReport]) -> Table {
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

/// The computed figures of the optional sections, by their JSON keys.
fn sections(report: &Report) -> Vec<(&'static str, Vec<(String, Value)>)> {
    fn is_figure(value: &Value) -> bool {
        value.is_number()
            || value
                .as_array()
                .is_some_and(|list| !list.is_empty() && list.iter().all(is_figure))
    }
    let sections = [
        ("dg", serde_json::to_value(&report.dg)),
        ("hmatrix", serde_json::to_value(&report.hmatrix)),
        ("scattering", serde_json::to_value(&report.scattering)),
        ("moments", serde_json::to_value(&report.moments)),
        (
            "moments.higher",
            serde_json::to_value(report.moments.as_ref().map(|moments| &moments.higher)),
        ),
    ];
    let figures = |(name, section)| match section {
        Ok(Value::Object(keys)) => Some((
            name,
            keys.into_iter()
                .filter(|(_, value)| is_figure(value))
                .collect(),
        )),
        _ => None,
    };
    sections.into_iter().filter_map(figures).collect()
}

/// A section's figure, with ≈ before those of an estimated rank map.
fn marked(report: &Report, key: &str, value: &Value) -> String {
    let is_estimated = report.hmatrix.as_ref().is_some_and(|map| map.estimated);
    let mark = if is_estimated && ["max_rank", "storage_share"].contains(&key) {
        "≈ "
    } else {
        ""
    };
    format!("{mark}{}", show(value))
}

fn show(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(values) => {
            let shown: Vec<String> = values.iter().take(MAX_LISTED).map(show).collect();
            format!(
                "[{}{}]",
                shown.join(", "),
                if values.len() > MAX_LISTED {
                    ", …"
                } else {
                    ""
                }
            )
        }
        Value::Number(number) if number.is_f64() => {
            text::significant(number.as_f64().unwrap_or(0.0), 6)
        }
        _ => value
            .as_u64()
            .map_or_else(|| value.to_string(), |count| text::count(count as usize)),
    }
}

/// One row for each case: its settings, then each run's steps and κ, then the headline of each section.
fn sweep_table(points: &[SweepPoint]) -> Table {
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
pub(super) fn aligned(table: &Table) -> String {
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
