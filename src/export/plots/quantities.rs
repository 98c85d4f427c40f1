//! What a sweep can show of each case.

use std::borrow::Cow;

use crate::experiment::{Experiment, Reading};
use crate::export::Cell;
use crate::study::{Integrals, Report, RunReport, SweepPoint};

/// Only this many of a sweep's cases are searched for the quantities that it has.
const CASES_SEARCHED: usize = 50;
/// The integrals of a mesh with more subdomains are offered only as totals.
const MOST_SUBDOMAINS: usize = 12;

/// Something that a sweep can show.
#[derive(Clone)]
pub struct Quantity {
    /// As the result names it.
    pub key: Cow<'static, str>,
    pub label: Cow<'static, str>,
    read: Read,
}

#[derive(Clone, Copy)]
enum Read {
    Run(fn(&RunReport) -> Cell),
    Case(fn(&Report) -> Option<f64>),
    /// Over one subdomain, or over all.
    Integral(Option<usize>, fn(&Integrals) -> Option<f64>),
    /// The largest size that the probe with this index reads.
    Probe(usize, Reading),
}

const fn of_run(key: &'static str, label: &'static str, read: fn(&RunReport) -> Cell) -> Quantity {
    Quantity {
        key: Cow::Borrowed(key),
        label: Cow::Borrowed(label),
        read: Read::Run(read),
    }
}

const fn of_case(
    key: &'static str,
    label: &'static str,
    read: fn(&Report) -> Option<f64>,
) -> Quantity {
    Quantity {
        key: Cow::Borrowed(key),
        label: Cow::Borrowed(label),
        read: Read::Case(read),
    }
}

pub(super) const REDUCED: Quantity = of_run("reduced_condition", "reduced κ", |run| {
    run.reduced_condition.map_or(Cell::Empty, Cell::Number)
});

const CONDITION: Quantity = of_run("condition", "κ", super::compare::condition);

const QUANTITIES: &[Quantity] = &[
    of_run("error_l2", "‖u − uₕ‖", |run| {
        run.error_l2.map_or(Cell::Empty, Cell::Number)
    }),
    of_run("error_curl", "‖curl (u − uₕ)‖", |run| {
        run.error_curl.map_or(Cell::Empty, Cell::Number)
    }),
    CONDITION,
    of_run("iterations", "steps", |run| Cell::Count(run.iterations)),
    REDUCED,
    of_run("seconds", "set-up + solve (s)", |run| {
        Cell::Number(run.setup_seconds + run.solve_seconds)
    }),
    of_run("setup_seconds", "set-up (s)", |run| {
        Cell::Number(run.setup_seconds)
    }),
    of_run("solve_seconds", "solve (s)", |run| {
        Cell::Number(run.solve_seconds)
    }),
    of_run("memory_bytes", "memory (MiB)", |run| {
        Cell::Number(run.memory_bytes as f64 / f64::from(1 << 20))
    }),
    of_run("stored_entries", "stored entries", |run| {
        run.stored_entries.map_or(Cell::Empty, Cell::Count)
    }),
    of_run("lambda_min", "λmin", |run| {
        run.lambda_min.map_or(
            Cell::Empty,
            if run.estimated {
                Cell::Estimate
            } else {
                Cell::Number
            },
        )
    }),
    of_run("residual", "‖b − Ax‖₂ / ‖b‖₂", |run| {
        run.residual.map_or(Cell::Empty, Cell::Number)
    }),
    of_case(
        "hmatrix.error",
        "‖A⁻¹ − B‖₂ / ‖A⁻¹‖₂",
        |case| case.hmatrix.as_ref()?.error,
    ),
    of_case("hmatrix.residual", "‖I − AB‖₂", |case| {
        case.hmatrix.as_ref()?.residual
    }),
    of_case("hmatrix.max_rank", "largest block rank", |case| {
        Some(case.hmatrix.as_ref()?.max_rank? as f64)
    }),
    of_case("hmatrix.storage_share", "storage / N²", |case| {
        case.hmatrix.as_ref()?.storage_share
    }),
    of_case("hmatrix.inverse_norm", "‖A⁻¹‖₂", |case| {
        case.hmatrix.as_ref()?.inverse_norm
    }),
    of_case("hmatrix.sparsity_constant", "sparsity constant", |case| {
        Some(case.hmatrix.as_ref()?.sparsity_constant as f64)
    }),
    of_case("dg.delta", "δ", |case| case.dg.as_ref()?.delta),
    of_case("moments.total_variance_sparse", "total variance", |case| {
        Some(case.moments.as_ref()?.total_variance_sparse)
    }),
    of_case(
        "moments.relative_distance",
        "distance from the full tensor",
        |case| case.moments.as_ref()?.relative_distance,
    ),
    of_case("moments.inf_sup", "inf-sup constant", |case| {
        case.moments.as_ref()?.inf_sup
    }),
    of_case("scattering.backscatter", "backscatter", |case| {
        case.scattering.as_ref()?.backscatter
    }),
    of_case("scattering.total", "total cross-section", |case| {
        case.scattering.as_ref()?.total
    }),
    of_case("unknowns", "unknowns", |case| {
        case.unknowns.map(|count| count as f64)
    }),
];

/// The quantities that a sweep has values of. There is at least one.
pub fn offered(experiment: &Experiment, points: &[SweepPoint]) -> Vec<Quantity> {
    let has = |quantity: &Quantity| {
        let runs = || 0..experiment.runs.len().max(1);
        let in_case =
            |point: &SweepPoint| runs().any(|run| quantity.cell(&point.result, run) != Cell::Empty);
        points.iter().take(CASES_SEARCHED).any(in_case)
    };
    let offered: Vec<Quantity> = QUANTITIES
        .iter()
        .cloned()
        .chain(readings(experiment, points))
        .filter(has)
        .collect();
    if offered.is_empty() {
        vec![CONDITION]
    } else {
        offered
    }
}

/// The integrals and the probes' values.
fn readings(experiment: &Experiment, points: &[SweepPoint]) -> Vec<Quantity> {
    let is_si = experiment.problem.is_si();
    let mut quantities = Vec::new();
    let mut offer = |key: String, label: String, read| {
        quantities.push(Quantity {
            key: key.into(),
            label: label.into(),
            read,
        })
    };
    let parts = points
        .iter()
        .find_map(|point| point.result.integrals.as_ref())
        .map(|it| &it.subdomains);
    let parts = parts.filter(|parts| (2..=MOST_SUBDOMAINS).contains(&parts.len()));
    for figure in Integrals::figures(is_si) {
        offer(
            format!("integrals.total.{}", figure.key),
            figure.label.to_owned(),
            Read::Integral(None, figure.read),
        );
        for (index, part) in parts.into_iter().flatten().enumerate() {
            let (key, label) = (
                format!("integrals.subdomains.{index}.{}", figure.key),
                format!("{} in {}", figure.label, part.name),
            );
            offer(key, label, Read::Integral(Some(index), figure.read));
        }
    }
    for (index, probe) in experiment.probes.iter().enumerate() {
        for reading in Reading::ALL {
            let place = if probe.at.is_some() {
                "at"
            } else {
                "at its peak on"
            };
            let label = format!("{} {place} {}", reading.label(is_si), probe.label(index));
            offer(
                format!("probes.{index}.{}", reading.name()),
                label,
                Read::Probe(index, reading),
            );
        }
    }
    quantities
}

/// The one of the offered quantities that has this key, or else the first.
pub fn chosen(offered: &[Quantity], key: &str) -> Quantity {
    offered
        .iter()
        .find(|quantity| quantity.key == key)
        .unwrap_or(&offered[0])
        .clone()
}

impl Quantity {
    pub(super) fn cell(&self, case: &Report, run: usize) -> Cell {
        match self.read {
            Read::Run(read) => case.runs.get(run).map_or(Cell::Empty, read),
            Read::Case(read) => read(case).map_or(Cell::Empty, Cell::Number),
            Read::Integral(subdomain, read) => {
                let integrals = case.integrals.as_ref();
                let own = integrals.and_then(|it| {
                    subdomain.map_or(Some(&it.total), |index| it.subdomains.get(index))
                });
                own.and_then(read).map_or(Cell::Empty, Cell::Number)
            }
            Read::Probe(index, reading) => {
                let values = case
                    .probes
                    .get(index)
                    .into_iter()
                    .flat_map(|probe| probe.values(reading));
                values
                    .map(|value| value.norm())
                    .reduce(f64::max)
                    .map_or(Cell::Empty, Cell::Number)
            }
        }
    }

    /// Whether each run has its own value.
    pub(super) fn is_of_run(&self) -> bool {
        matches!(self.read, Read::Run(_))
    }
}
