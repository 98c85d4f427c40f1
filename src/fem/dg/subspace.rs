//! The conforming subspaces of a discontinuous space, and the inclusions between them.

use crate::control::{Job, Result};
use crate::fem::element::EdgeBasis;
use crate::fem::pattern::NONE;
use crate::fem::{LocalSpace, Space};
use crate::linalg::Csr;

impl Space {
    pub fn local_space(&self) -> LocalSpace {
        self.element.space
    }

    /// The conforming space with the same mesh and wall, on this local space or on Nédélec's.
    pub fn conforming_subspace(&self, local: LocalSpace, job: &Job) -> Result<Self> {
        assert!(local == self.local_space() || local == LocalSpace::Nedelec1);
        Self::conforming_with(self.mesh().clone(), self.pec(), local, job)
    }
}

/// The matrix that writes a field of `subspace` in the unknowns of `space`. A row has at most one entry, ±1.
pub fn inclusion(subspace: &Space, space: &Space) -> Csr<f64> {
    let edges = space.element.cell_type.edge_count();
    // Both nodal functions of an edge take part in its Nédélec function.
    let splits =
        space.element.edge_basis() == EdgeBasis::Nodal && subspace.local_space() == LocalSpace::Nedelec1;
    let mut rows = vec![(NONE, 0.0); space.size()];
    for cell in 0..space.mesh().cell_count() {
        let sources = subspace.cell_groups().get(cell);
        for (i, row, sign) in space.local_functions(cell) {
            let source = if splits { i % edges } else { i };
            if let Some(&column) = sources.get(source) {
                rows[row] = (column, sign * subspace.sign(cell, source));
            }
        }
    }
    let mut starts = vec![0];
    for (row, &(column, _)) in rows.iter().enumerate() {
        starts.push(starts[row] + u32::from(column != NONE));
    }
    let (columns, values) = rows.into_iter().filter(|&(column, _)| column != NONE).unzip();
    Csr::new((space.size(), subspace.size()), starts, columns, values)
}
