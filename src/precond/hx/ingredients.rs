//! All that Hiptmair–Xu needs to know beside A.

use std::sync::Arc;

use super::skeleton::Skeleton;
use crate::control::{Error, Job, Result};
use crate::fem::{Space, laplacians};
use crate::linalg::Csr;
use crate::mesh::Mesh;

/// A cell is stretched if the cube on its diameter is this many times the box on its sides.
const STRETCH: f64 = 50.0;
/// So many cells are looked at, and so many of them may be stretched: each costs only a step or two.
const SAMPLE: usize = 2000;
const TOLERATED: usize = 4;

pub struct Ingredients {
    /// G and Π.
    pub(super) skeleton: Arc<Skeleton>,
    /// L and S, on all vertices.
    pub(super) laplacian: Csr<f64>,
    pub(super) potential: Csr<f64>,
    /// For each vertex, whether it lies on no PEC facet.
    pub(super) off_wall: Vec<bool>,
    /// Whether so many cells are stretched that L is far from Π_cᵀAΠ_c, and plain smoothing fails.
    pub(super) is_stretched: bool,
}

impl Ingredients {
    /// From α > 0 and β ≥ 0 in each cell.
    pub fn new(space: &Space, alpha: &[f64], beta: &[f64], job: &Job) -> Result<Self> {
        let refusal = "Hiptmair–Xu needs conforming lowest-order edge elements; for DG use `auxiliary`";
        let (mesh, unknowns) = (&**space.mesh(), space.edges().ok_or_else(|| Error::input(refusal))?);
        job.step("assembling the nodal matrices", 0.0)?;
        let geometry = || {
            let ends = (0..space.size()).map(|unknown| mesh.edges[unknowns.edge(unknown)]).collect();
            let skeleton = Arc::new(Skeleton::new(ends, &mesh.points, mesh.dimension()));
            (
                skeleton,
                space.wall_vertices().into_iter().map(|on_wall| !on_wall).collect(),
                is_stretched(mesh),
            )
        };
        let (matrices, (skeleton, off_wall, is_stretched)) =
            rayon::join(|| laplacians(mesh, alpha, beta, job), geometry);
        let (laplacian, potential) = matrices?;
        Ok(Self { skeleton, laplacian, potential, off_wall, is_stretched })
    }
}

fn is_stretched(mesh: &Mesh) -> bool {
    let mut rng = fastrand::Rng::with_seed(0);
    let cells_per_box = if mesh.cell_type.is_simplex() { [2.0, 6.0][mesh.dimension() - 2] } else { 1.0 };
    let stretch =
        |cell| mesh.diameter(cell).powi(mesh.dimension() as i32) / (cells_per_box * mesh.measure(cell));
    (0..SAMPLE).filter(|_| stretch(rng.usize(..mesh.cell_count())) > STRETCH).count() > TOLERATED
}
