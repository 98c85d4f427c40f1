//! Unknowns that are edges, and the discrete gradient: `G[e,b] = 1 = −G[e,a]` for an edge e from vertex a to b.

use super::pattern::NONE;
use crate::linalg::Csr;
use crate::mesh::Mesh;

/// The free edges, which lie on no PEC facet, numbered in the mesh's order.
pub struct EdgeUnknowns {
    edges: Vec<u32>,
    unknowns: Vec<u32>,
}

impl EdgeUnknowns {
    pub(super) fn new(mesh: &Mesh, pec: &[bool]) -> Self {
        assert_eq!(pec.len(), mesh.facet_count());
        let mut unknowns = vec![0; mesh.edge_count()];
        for facet in (0..pec.len()).filter(|&facet| pec[facet]) {
            for edge in mesh.facet_edges(facet) {
                unknowns[edge as usize] = NONE;
            }
        }
        let edges: Vec<u32> = (0..unknowns.len() as u32).filter(|&e| unknowns[e as usize] != NONE).collect();
        for (unknown, &edge) in edges.iter().enumerate() {
            unknowns[edge as usize] = unknown as u32;
        }
        Self { edges, unknowns }
    }

    pub(super) fn count(&self) -> usize {
        self.edges.len()
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of::<u32>() * (self.edges.len() + self.unknowns.len())
    }

    pub fn edge(&self, unknown: usize) -> usize {
        self.edges[unknown] as usize
    }

    /// The unknown of `edge`, unless that lies on the wall.
    pub fn unknown(&self, edge: usize) -> Option<usize> {
        Some(self.unknowns[edge]).filter(|&unknown| unknown != NONE).map(|unknown| unknown as usize)
    }

    /// G: free edges × all vertices.
    pub fn gradient(&self, mesh: &Mesh) -> Csr<f64> {
        let columns = self.edges.iter().flat_map(|&edge| mesh.edges[edge as usize]).collect();
        let starts = (0..=self.count() as u32).map(|row| 2 * row).collect();
        Csr::new((self.count(), mesh.vertex_count()), starts, columns, [-1.0, 1.0].repeat(self.count()))
    }
}
