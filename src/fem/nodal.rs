//! The matrix of (a ∇p, ∇q) + (b p, q) for continuous linear or multilinear functions, on all vertices.
//!
//! With a = β and b = 0 it equals GᵀAG, but does not lose the digits that cancel there when β ≪ α.

use super::geometry::{CellMap, Hats, MAX_CORNERS};
use super::pattern::{Groups, Pattern, mirror};
use super::quadrature;
use crate::control::{Job, Result};
use crate::linalg::Csr;
use crate::mesh::{Mesh, Point};

/// The pattern of a mesh's nodal matrices.
pub struct Nodal {
    pattern: Pattern,
}

impl Nodal {
    pub fn new(mesh: &Mesh, job: &Job) -> Result<Self> {
        Ok(Self { pattern: Pattern::new(mesh.vertex_count(), cell_groups(mesh), job)? })
    }

    /// The matrix on the same `mesh`, from one a and one b for each cell. No boundary condition is imposed.
    pub fn matrix(&self, mesh: &Mesh, a: &[f64], b: &[f64], job: &Job) -> Result<Csr<f64>> {
        let (cell_type, groups) = (mesh.cell_type, cell_groups(mesh));
        let n = groups.width;
        // On a simplex one point gives the gradients, and ∫ λ_i λ_j = (1 + δ_ij) |T| / (n (n + 1)).
        let simplex = cell_type.is_simplex();
        let rule = quadrature::rule(cell_type, if simplex { 0 } else { 4 });
        let points: Vec<_> = rule.iter().map(|(xi, weight)| (Hats::at(cell_type, xi), weight)).collect();
        let share = 1.0 / (n * (n + 1)) as f64;
        let product = |hats: &Hats, i: usize, j: usize| match (simplex, i == j) {
            (true, true) => 2.0 * share,
            (true, false) => share,
            (false, _) => hats.values[i] * hats.values[j],
        };
        let local = |cell: usize, entries: &mut [f64]| {
            let map = CellMap::new(mesh, cell);
            let mut g = [Point::zeros(); MAX_CORNERS];
            for (hats, weight) in &points {
                let jacobian = map.jacobian(hats);
                let dx = *weight * jacobian.measure();
                for j in 0..n {
                    g[j] = jacobian.covariant * hats.gradients[j];
                    for i in 0..=j {
                        entries[i * n + j] +=
                            dx * (a[cell] * g[i].dot(&g[j]) + b[cell] * product(hats, i, j));
                    }
                }
            }
            mirror(entries, n);
        };
        let mut matrix = self.pattern.zeros()?;
        self.pattern.add(&mut matrix, groups, local, job)?;
        Ok(matrix)
    }
}

fn cell_groups(mesh: &Mesh) -> Groups<'_> {
    Groups { width: mesh.cell_type.vertex_count(), unknowns: &mesh.cells }
}
