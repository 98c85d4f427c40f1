//! The result of an experiment, as `run --json` prints it. Its key names are kept for good.
//!
//! A key that does not apply, was not computed or is not finite is null.

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};

use super::{Warning, WarningKind};
use crate::diagnosis::Verdict;
pub use crate::diagnosis::{Cause, CauseKind};
use crate::experiment::{FORMAT, Preconditioner, Run};
use crate::linalg::Scalar;
use crate::linalg::krylov::{Extremes, Method, Step};
use crate::mesh::Mesh;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    pub format: u32,
    pub version: String,
    pub threads: usize,
    pub warnings: Vec<Warning>,
    pub unknowns: Option<usize>,
    /// The cavity's lowest nonzero k².
    pub resonances: Option<Vec<f64>>,
    /// In SI units, the cavity's lowest resonant frequencies in hertz.
    pub resonance_frequencies: Option<Vec<f64>>,
    pub mesh: Option<MeshReport>,
    pub system: Option<super::SystemReport>,

    pub layout: Option<super::LayoutReport>,

    /// What would stall an unprotected solver here.
    pub causes: Vec<Cause>,
    pub runs: Vec<RunReport>,
    /// The race of `--best`.
    pub best: Option<super::best::Race>,
    /// The one sentence on the runs, or the layout's prediction until one has ended.
    pub verdict: Option<Verdict>,
    /// This and the integrals are of the last run that converged.
    pub probes: Vec<super::ProbeReport>,
    pub integrals: Option<super::IntegralsReport>,

    pub hmatrix: Option<super::RankMapReport>,

    pub moments: Option<super::moments::MomentsReport>,

    pub scattering: Option<super::scattering::ScatteringReport>,

    pub dg: Option<super::DgReport>,

    pub sweep: Option<Vec<SweepPoint>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MeshReport {
    pub dimension: usize,
    pub cell_type: String,
    pub vertices: usize,
    pub cells: usize,
    pub edges: usize,
    pub interior_edges: usize,
    pub subdomains: usize,
    pub names: Vec<String>,
    /// Of the straight cells.
    pub volume: f64,
    /// Of the cells as they are used, which may be curved.
    pub curved_volume: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunReport {
    pub name: String,
    pub preconditioner: Preconditioner,
    pub krylov: Option<Method>,
    /// The cycle that a multilevel method took.
    pub cycle: Option<String>,
    /// What the set-up arrived at: multigrid's `levels`, Schwarz's `modes`, the `shift` of `ic`, and so on.
    pub details: crate::solvers::Options,
    pub tolerance: f64,
    /// Whether the recomputed residual meets the tolerance.
    pub converged: bool,
    /// Absent while the run is under way.
    pub stop: Option<StopReason>,
    pub iterations: usize,
    /// ‖b − Ax‖₂/‖b‖₂, recomputed from x once the run has stopped.
    pub residual: Option<f64>,
    /// bᵀx.
    pub energy: Option<Energy>,
    /// ‖u − uₕ‖ and ‖curl(u − uₕ)‖ in L², if `problem.exact` is given.
    pub error_l2: Option<f64>,
    pub error_curl: Option<f64>,
    pub setup_seconds: f64,
    pub solve_seconds: f64,
    /// Of the preconditioner.
    pub memory_bytes: usize,
    pub stored_entries: Option<usize>,
    pub lambda_min: Option<f64>,
    pub lambda_max: Option<f64>,
    pub condition: Option<f64>,
    /// True unless `eigenvalues` converged the three above.
    pub estimated: bool,
    pub lowest: Option<Vec<f64>>,
    /// λ_max over eigenvalue number n* + 1.
    pub reduced_condition: Option<f64>,
    /// The eigenvalues below the highest tenfold jump. Absent if those found do not reach far enough to tell.
    pub outliers: Option<usize>,
    pub condition_without_outliers: Option<f64>,
    /// Whether the spectrum is that of the positive definite counterpart, as for negative or complex β.
    pub of_counterpart: bool,
    /// The relative residual before the first step and after each one.
    #[serde(deserialize_with = "null_as_nan")]
    pub history: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StopReason {
    Tolerance,
    Rounding,
    Iterations,
    Breakdown,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Energy {
    Real(f64),
    Complex(#[serde(deserialize_with = "pair_with_nan")] [f64; 2]),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepPoint {
    /// Each axis's path, with its value here.
    pub set: Map<String, Value>,
    /// A case that has no solution has only a warning that says why.
    pub result: Report,
}

impl Report {
    /// A report with nothing computed yet.
    pub fn new() -> Self {
        let version = env!("CARGO_PKG_VERSION").to_owned();
        Self {
            format: FORMAT,
            version,
            threads: rayon::current_num_threads(),
            ..Self::default()
        }
    }

    /// Adds the warnings that it does not have yet.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = impl Into<Warning>>) {
        for warning in warnings.into_iter().map(Into::into) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// The first warning of this kind.
    pub fn warning(&self, kind: WarningKind) -> Option<&Warning> {
        self.warnings.iter().find(|warning| warning.kind == kind)
    }

    /// Whether a run hit its iteration limit or broke down, here or in the sweep, or a case had no solution.
    pub fn has_failure(&self) -> bool {
        let failed = |run: &RunReport| {
            matches!(
                run.stop,
                Some(StopReason::Iterations | StopReason::Breakdown)
            )
        };
        let mut cases = self.sweep.iter().flatten().map(|point| &point.result);
        let is_unsolved = |case: &Self| case.mesh.is_none() && case.system.is_none();
        self.runs.iter().any(failed) || cases.any(|case| is_unsolved(case) || case.has_failure())
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a report has only text for keys")
    }
}

impl MeshReport {
    pub fn new(mesh: &Mesh) -> Self {
        Self {
            dimension: mesh.dimension(),
            cell_type: mesh.type_name().to_owned(),
            vertices: mesh.vertex_count(),
            cells: mesh.cell_count(),
            edges: mesh.edge_count(),
            interior_edges: mesh.interior_edge_count(),
            subdomains: mesh.subdomains.len(),
            names: mesh.names(),
            volume: mesh.volume(),
            curved_volume: crate::fem::curved_volume(mesh),
        }
    }
}

impl RunReport {
    /// A run that has not started.
    pub fn new(run: &Run) -> Self {
        let (name, preconditioner) = (run.label().to_owned(), run.preconditioner);
        Self {
            name,
            preconditioner,
            tolerance: run.tolerance,
            estimated: true,
            ..Self::default()
        }
    }

    pub(super) fn record(&mut self, step: &Step, seconds: f64) {
        (self.iterations, self.residual, self.solve_seconds) =
            (step.iteration, Some(step.residual), seconds);
        self.history.push(step.residual);
        self.estimate(step.extremes);
    }

    /// Takes CG's estimate of the spectrum.
    pub(super) fn estimate(&mut self, extremes: Option<Extremes>) {
        let extremes = extremes.filter(|ends| ends.min > 0.0 && ends.max.is_finite());
        self.lambda_min = extremes.map(|ends| ends.min);
        self.lambda_max = extremes.map(|ends| ends.max);
        self.condition = extremes.map(|ends| ends.max / ends.min);
    }
}

impl StopReason {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Tolerance => "converged",
            Self::Rounding => "rounding floor",
            Self::Iterations => "iteration limit",
            Self::Breakdown => "breakdown",
        }
    }
}

impl Energy {
    pub fn new<T: Scalar>(value: T) -> Self {
        if T::COMPLEX {
            Self::Complex([value.re(), value.im()])
        } else {
            Self::Real(value.re())
        }
    }
}

fn null_as_nan<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<f64>, D::Error> {
    Ok(Vec::<Option<f64>>::deserialize(input)?
        .into_iter()
        .map(|value| value.unwrap_or(f64::NAN))
        .collect())
}

fn pair_with_nan<'de, D: Deserializer<'de>>(input: D) -> Result<[f64; 2], D::Error> {
    Ok(<[Option<f64>; 2]>::deserialize(input)?.map(|value| value.unwrap_or(f64::NAN)))
}
