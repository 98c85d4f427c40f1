//! A result as text for a terminal.

use super::columns::{aligned, runs_table, sweep_table};
use super::figures::{MAX_LISTED, marked, sections};
use crate::control::text;
use crate::experiment::Reading;
use crate::export::plots::multilevel::race_table;
use crate::export::{Cell, Table};
use crate::study::{Integrals, IntegralsReport, MeshReport, Report};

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
        let width = figures.iter().map(|(key, _)| key.len()).max().unwrap_or(0);
        lines.extend(
            figures
                .into_iter()
                .map(|(key, value)| format!("{key:<width$}  {}", marked(report, &key, &value))),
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
