//! Why a solver stalls: thorny vertices, loops and other causes, the fields that cure loops, and the verdict.
//!
//! The classes, thorny vertices and assumptions are those of Hu, "Convergence of the Hiptmair–Xu
//! preconditioner for H(curl)-elliptic boundary problems with jump coefficients (II)", restated for
//! cells. That the outliers of BA are counted by loops is an observation, and no theorem of that paper.

mod beta;
mod cause;
#[cfg(test)]
mod cause_tests;
mod cohomology;
mod complex;
mod conductors;
mod cure;
mod forest;
mod kernel;
mod loops;
mod medium;
mod narrow_gaps;
mod peaks;
mod prediction;
mod scattering;
mod search;
mod stretch;
#[cfg(test)]
mod tests;
mod theory;
mod verdict;

use serde::{Deserialize, Serialize};

pub use beta::{beta_jumps, indefiniteness};
pub use cause::{Action, Cause, CauseKind};
pub use cohomology::cohomology;
pub use conductors::{inner_conductors, sealed_source, shorted_line};
pub use forest::Walls;
pub use kernel::CurlFree;
pub use loops::{Gap, HARMFUL, Loop};
pub use narrow_gaps::narrow_gaps;
pub use peaks::{Kind, ThornyVertex};
pub use prediction::{Health, Measured, OUTLIER_JUMP, Prediction, outliers};
pub use stretch::{is_stretched, stretched_cells};
pub use theory::{Bound, MODERATE, Theory};
pub use verdict::{Defences, Ending, Measurement, Verdict};

use crate::control::{Job, Result};
use crate::linalg::sparse;
use crate::mesh::Mesh;
use complex::Complex;
use medium::Medium;

/// How far a layout is from having, round every vertex and edge, a way up to the largest α.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Class {
    #[default]
    QuasiMonotone,
    /// It has isolated edges, but no thorny vertex.
    Generalized,
    Thorny,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::QuasiMonotone => "quasi-monotone",
            Self::Generalized => "generalized quasi-monotone",
            Self::Thorny => "thorny",
        }
    }
}

/// The diagnosis of one layout.
#[derive(Clone, Debug)]
pub struct Layout {
    pub class: Class,
    pub thorny_vertices: Vec<ThornyVertex>,
    /// Edges of the mesh.
    pub isolated_edges: Vec<u32>,
    /// The gaps in α that were examined, from the highest down, then the domain itself if it has loops.
    pub gaps: Vec<Gap>,
    /// How many gaps α has, examined or not.
    pub gap_count: usize,
    /// Absent in 2D, and where the coefficients change from cell to cell.
    pub theory: Option<Theory>,
    /// Whether β was negative or complex, so that this is the diagnosis of the positive definite counterpart.
    pub of_counterpart: bool,
    /// The rank of the largest α round each edge.
    edge_level: Vec<u32>,
    wall_vertices: Vec<bool>,
}

/// Diagnoses the layout with these α > 0 and |β| per cell, and these PEC facets.
pub fn diagnose(
    mesh: &Mesh,
    alpha: &[f64],
    beta: &[f64],
    pec: &[bool],
    job: &Job,
) -> Result<Layout> {
    job.step("diagnosing the layout", 0.0)?;
    let (medium, complex) = rayon::join(
        || Medium::new(mesh, alpha, beta, pec),
        || Complex::new(mesh),
    );
    job.step("diagnosing the layout", 0.2)?;
    let local = || {
        let (thorny_vertices, peak_cells) = peaks::thorny_vertices(&medium, job)?;
        let isolated_edges = peaks::isolated_edges(&medium, &complex, job)?;
        Result::Ok((
            thorny_vertices,
            isolated_edges,
            Theory::new(&medium, &peak_cells, job)?,
        ))
    };
    let (local, gaps) = rayon::join(local, || loops::gaps(&medium, &complex, job));
    let (thorny_vertices, isolated_edges, theory) = local?;
    let class = match (thorny_vertices.is_empty(), isolated_edges.is_empty()) {
        (true, true) => Class::QuasiMonotone,
        (true, false) => Class::Generalized,
        (false, _) => Class::Thorny,
    };
    let mut layout = Layout {
        class,
        thorny_vertices,
        isolated_edges,
        gaps: gaps?,
        gap_count: medium.values.len().saturating_sub(1),
        theory: None,
        of_counterpart: false,
        edge_level: medium.edge_level,
        wall_vertices: medium.wall_vertices,
    };
    layout.theory = theory
        .map(|theory| theory.concluded(class, layout.harmful_loops() > layout.multiplicity()));
    Ok(layout)
}

impl Layout {
    /// The paper's n*.
    pub fn multiplicity(&self) -> usize {
        self.thorny_vertices
            .iter()
            .map(|vertex| vertex.multiplicity)
            .sum()
    }

    /// The loops of the widest gap in log α.
    pub fn loop_count(&self) -> usize {
        self.gaps
            .iter()
            .find(|gap| gap.is_widest)
            .map_or(0, |gap| gap.loops.len())
    }

    /// The loops of all gaps, in the order by which a selection names them.
    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.gaps.iter().flat_map(|gap| &gap.loops)
    }

    /// The outliers to expect of the paper's method.
    pub fn harmful_loops(&self) -> usize {
        self.harm(false).map_or(0, |harm| harm.loops)
    }

    pub fn memory_bytes(&self) -> usize {
        let curves: usize = self
            .loops()
            .map(|found| size_of::<Loop>() + size_of_val(&*found.curve))
            .sum();
        let cuts: usize = self
            .gaps
            .iter()
            .map(|gap| sparse::memory_bytes(&gap.cuts))
            .sum();
        let marks = size_of_val(&*self.thorny_vertices) + size_of_val(&*self.isolated_edges);
        curves + cuts + marks + size_of_val(&*self.edge_level) + self.wall_vertices.len()
    }
}
