//! The conforming subspaces of a discontinuous space, the inclusions between them, and its own gradients.

use crate::control::{Job, Result};
use crate::fem::element::EdgeBasis;
use crate::fem::geometry::corner;
use crate::fem::pattern::NONE;
use crate::fem::{LocalSpace, Space};
use crate::linalg::{Csr, DisjointSets, sparse};
use crate::mesh::Mesh;

impl Space {
    pub fn local_space(&self) -> LocalSpace {
        self.element.space
    }

    /// The conforming space with the same mesh and wall, on this local space or on Nédélec's.
    pub fn conforming_subspace(&self, local: LocalSpace, job: &Job) -> Result<Self> {
        assert!(local == self.local_space() || local == LocalSpace::Nedelec1);
        Self::conforming_with(self.mesh().clone(), self.pec(), local, job)
    }

    /// The conforming curl-free fields of this discontinuous space that are not Nédélec's, as columns.
    ///
    /// They are gradients of quadratic bubbles: of one edge's, or for Q1 of that across a whole layer of
    /// cells. Those with a trace on an edge that is `held` at zero are left out.
    pub fn bubble_gradients(&self, held: &[bool]) -> Csr<f64> {
        assert!(self.is_discontinuous());
        let (mesh, basis, edges) =
            (self.mesh(), self.element.edge_basis(), self.element.cell_type.edge_count());
        let (bubbles, count) =
            if basis == EdgeBasis::Nodal { layers(mesh) } else { DisjointSets::new(held.len()).labels() };
        let mut columns = vec![if basis == EdgeBasis::Lowest { NONE } else { 0 }; count];
        for (&bubble, _) in bubbles.iter().zip(held).filter(|(_, held)| **held) {
            columns[bubble as usize] = NONE;
        }
        let free = columns
            .iter_mut()
            .filter(|column| **column != NONE)
            .zip(0..)
            .map(|(column, next)| *column = next)
            .count();
        let weights = if basis == EdgeBasis::Nodal { [1.0, -1.0] } else { [0.0, 1.0] };
        sparse::from_rows((self.size(), free), |unknown, row| {
            let (cell, i) = (unknown / self.element.size(), unknown % self.element.size());
            let column = columns[bubbles[mesh.edges_of(cell)[i % edges] as usize] as usize];
            if column != NONE && weights[i / edges] != 0.0 {
                row.add(column, weights[i / edges]);
            }
        })
    }
}

/// Each edge's class, and the number of classes, when edges that are parallel in a reference cell are joined.
fn layers(mesh: &Mesh) -> (Vec<u32>, usize) {
    let direction = |&[a, b]: &[usize; 2]| (corner(mesh.cell_type, b) - corner(mesh.cell_type, a)).iamax();
    let axes: Vec<usize> = mesh.cell_type.reference().edges.iter().map(direction).collect();
    let mut classes = DisjointSets::new(mesh.edge_count());
    for edges in mesh.cell_edges.chunks(axes.len()) {
        let mut first = [None; 3];
        for (&edge, &axis) in edges.iter().zip(&axes) {
            classes.join(*first[axis].get_or_insert(edge as usize), edge as usize);
        }
    }
    classes.labels()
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
