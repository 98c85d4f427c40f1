//! All that Hiptmair–Xu needs to know beside A.

use std::sync::Arc;

use super::skeleton::Skeleton;
use crate::control::{Error, Job, Result};
use crate::fem::{Space, laplacians};
use crate::linalg::Csr;
use crate::mesh::Mesh;

/// A cell is stretched if its diameter is this many times its thickness.
const STRETCH: f64 = 12.0;

pub struct Ingredients {
    /// G and Π.
    pub(super) skeleton: Arc<Skeleton>,
    /// L and S, on all vertices.
    pub(super) laplacian: Csr<f64>,
    pub(super) potential: Csr<f64>,
    /// For each vertex, whether it lies on a PEC wall.
    pub(super) on_wall: Vec<bool>,
    /// The share of the cells that are stretched.
    pub(super) stretched: f64,
}

impl Ingredients {
    /// From α > 0 and β ≥ 0 in each cell.
    pub fn new(space: &Space, alpha: &[f64], beta: &[f64], job: &Job) -> Result<Self> {
        let refusal = "Hiptmair–Xu needs conforming lowest-order edge elements; for DG use `auxiliary`";
        let (mesh, unknowns) = (&**space.mesh(), space.edges().ok_or_else(|| Error::input(refusal))?);
        job.step("assembling the nodal matrices", 0.0)?;
        let (laplacian, potential) = laplacians(mesh, alpha, beta, job)?;
        let ends = (0..space.size()).map(|unknown| mesh.edges[unknowns.edge(unknown)]).collect();
        let skeleton = Arc::new(Skeleton::new(ends, &mesh.points, mesh.dimension()));
        Ok(Self {
            skeleton,
            laplacian,
            potential,
            on_wall: space.wall_vertices(),
            stretched: stretched_share(mesh),
        })
    }
}

/// Judged from a sample of the cells.
fn stretched_share(mesh: &Mesh) -> f64 {
    const SAMPLE: usize = 2000;
    let mut rng = fastrand::Rng::with_seed(0);
    let is_stretched = |&cell: &usize| {
        let cube = mesh.diameter(cell).powi(mesh.dimension() as i32);
        let corner_share = if mesh.cell_type.is_simplex() { [2.0, 6.0][mesh.dimension() - 2] } else { 1.0 };
        cube > STRETCH * corner_share * mesh.measure(cell)
    };
    (0..SAMPLE).map(|_| rng.usize(..mesh.cell_count())).filter(is_stretched).count() as f64 / SAMPLE as f64
}
