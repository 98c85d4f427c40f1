//! The coefficients, the source and the boundary conditions of curl(α curl u) + βu = f, cell by cell.

mod anisotropy;
mod brush;
mod coefficients;
mod exact;
mod formula;
mod parameters;
mod predicate;
mod quantity;
mod region;
mod settings;
mod source;
mod survey;
mod tensor;
#[cfg(test)]
mod tests;
mod walls;

pub use anisotropy::Anisotropy;
pub use brush::{add_ball, add_box, repaint};
pub use coefficients::{MU_0, Units};
pub use exact::Exact;
pub use formula::Formula;
pub use parameters::Parameters;
pub use predicate::Predicate;
pub use quantity::{ComplexQuantity, Quantity, Source};
pub use settings::{Paint, Problem, Properties, Subdomains};
pub use source::{Painted, SourceField, SourcePart};
pub use survey::{Material, SubdomainMaterial, Survey};
pub use walls::{Assignment, BoundaryRule, Condition, Periodic, WallField, Walls};

use crate::control::{Error, Job, Result};
use crate::linalg::c64;
use crate::mesh::{Mesh, Point};
use region::Region;

/// A painted mesh.
#[derive(Clone, Debug)]
pub struct Materials {
    /// Positive, for each cell.
    pub alpha: Vec<f64>,
    pub beta: Vec<c64>,
    /// For each cell, the tensors that `alpha` and `beta` multiply. Empty if every material is isotropic.
    pub anisotropy: Vec<Anisotropy>,
    pub source: SourceField,
    /// The solution, if it is known.
    pub exact: Option<Exact>,
    /// Whether n × u is imposed, for each facet.
    pub pec: Vec<bool>,
    pub walls: Walls,
    pub warnings: Vec<String>,
}

/// What β and the walls' γ make of the matrix A.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixKind {
    /// β ≥ 0: positive definite, or semidefinite where β = 0.
    Positive,
    /// β is real, and somewhere negative.
    Indefinite,
    /// Complex symmetric.
    Complex,
}

impl Materials {
    /// Applies `problem` to the whole mesh, then each paint in turn.
    pub fn new(
        mesh: &Mesh,
        problem: &Problem,
        paints: &[Paint],
        rules: &[BoundaryRule],
        parameters: &Parameters,
        job: &Job,
    ) -> Result<Self> {
        let mut warnings = Vec::new();

        let regions = Region::all(mesh, problem, paints, parameters, &mut warnings, job)?;
        let units = Units::new(problem, paints, parameters)?;
        if matches!(units, Units::TimeStep(_)) {
            let ignored = regions
                .iter()
                .filter(|region| region.properties.eps_r.is_some());
            warnings.extend(ignored.map(|region| {
                format!(
                    "{}.eps_r has no effect on a time step, whose β is σ/Δt",
                    region.key
                )
            }));
        }
        let (alpha, beta, anisotropy) = if anisotropy::is_present(&regions) {
            anisotropy::evaluate(mesh, &regions, units, parameters, job)?
        } else {
            let (alpha, beta) = coefficients::evaluate(mesh, &regions, units, parameters, job)?;
            (alpha, beta, Vec::new())
        };
        let exact = problem
            .exact
            .as_ref()
            .map(|exact| Exact::new(mesh, exact, parameters))
            .transpose()?;
        let mut source = SourceField::new(mesh, &regions, parameters, &mut warnings)?;
        if problem.source == Some(Source::Exact) {
            if !anisotropy.is_empty() {
                return Err(Error::setting(
                    "problem.source",
                    "\"exact\" cannot be combined with tensors; give it as formulas",
                ));
            }
            source.derive(exact.as_ref(), &alpha, &beta)?;
        }
        let assignment = Assignment::new(mesh, problem.boundary, rules, &mut warnings)?;
        let (pec, walls) = (
            assignment.fixed_facets(mesh),
            Walls::new(mesh, &assignment, problem, (&alpha, &beta), parameters)?,
        );
        if walls.has_complex_data() {
            source.make_complex(mesh, parameters)?;
        }
        Ok(Self {
            alpha,
            beta,
            anisotropy,
            source,
            exact,
            pec,
            walls,
            warnings,
        })
    }

    /// αv on a cell, for a number α or a tensor.
    pub fn alpha_times(&self, cell: usize, vector: &Point) -> Point {
        self.alpha[cell]
            * self
                .anisotropy
                .get(cell)
                .map_or(*vector, |own| own.alpha * vector)
    }

    /// Re(factor β) v on a cell, for a number β or a tensor.
    pub fn real_beta_times(&self, cell: usize, factor: c64, vector: &Point) -> Point {
        let scale = factor * self.beta[cell];
        let of_tensor =
            |own: &Anisotropy| (scale.re * own.beta[0] - scale.im * own.beta[1]) * vector;
        self.anisotropy
            .get(cell)
            .map_or(scale.re * vector, of_tensor)
    }

    pub fn matrix_kind(&self) -> MatrixKind {
        let terms = || {
            self.beta
                .iter()
                .chain(self.walls.impedances.iter().map(|(_, gamma)| gamma))
        };
        if terms().any(|term| term.im != 0.0) {
            MatrixKind::Complex
        } else if terms().any(|term| term.re < 0.0) {
            MatrixKind::Indefinite
        } else {
            MatrixKind::Positive
        }
    }

    /// |β| for each cell: the β of the positive definite counterpart.
    pub fn counterpart_beta(&self) -> Vec<f64> {
        self.beta
            .iter()
            .map(|beta| {
                if beta.im == 0.0 {
                    beta.re.abs()
                } else {
                    beta.norm()
                }
            })
            .collect()
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.alpha)
            + size_of_val(&*self.beta)
            + size_of_val(&*self.anisotropy)
            + self.source.memory_bytes()
            + self.pec.len()
    }
}
