//! The prolongation between the lowest-order spaces on a mesh and on the mesh with half its cells' size.
//!
//! It follows from which coarse vertices each fine vertex is the centre of, and uses no other geometry. So it
//! commutes with the gradient on curved cells too. The children of a pyramid do not hold its space, and there it
//! is only an approximation.

use super::{Space, dg};
use crate::linalg::{Csr, sparse};
use crate::mesh::{self, Few, Identification, Mesh};
use crate::solvers::multigrid::{Level, edge_prolongation, gradient};

/// How a fine mesh was made from a coarse one.
#[derive(Clone, Copy, PartialEq)]
pub enum Nesting {
    Refined,
    /// Both are generated grids, and the fine one has twice the boxes along each side.
    Grids,
}

impl Space {
    /// G of this conforming space, which holds `lowest`: the columns of the vertices, and then of the bubbles.
    pub fn whole_gradient(&self, lowest: &Self) -> Csr<f64> {
        let of_vertices =
            sparse::matrix_product(&dg::inclusion(lowest, self), &lowest.glued_gradient());
        let of_bubbles = self.bubble_gradients(&vec![false; self.mesh().cell_count()], self.pec());
        let first = of_vertices.cols();
        sparse::from_sorted_rows(
            (self.size(), first + of_bubbles.cols()),
            2 * self.size(),
            |unknown, row| {
                sparse::entries(&of_vertices, unknown)
                    .for_each(|(j, value)| row.push(j as u32, value));
                sparse::entries(&of_bubbles, unknown)
                    .for_each(|(j, value)| row.push((first + j) as u32, value));
            },
        )
    }

    /// This conforming space, as the multigrid level above the `lowest` order on its mesh.
    pub fn level_above_lowest(&self, lowest: &Self) -> Level {
        let (mesh, vertex_cells) = (self.mesh(), self.mesh().vertex_cells());
        let patches = sparse::from_rows((mesh.vertex_count(), self.size()), |vertex, patch| {
            for cell in vertex_cells.of(vertex).iter().map(|&cell| cell as usize) {
                let is_at_vertex = |&corner: &usize| mesh.cell(cell)[corner] as usize == vertex;
                let entities = self.basis.reference(cell).entities.iter();
                for entity in entities
                    .filter(|own| own.corners.is_empty() || own.corners.iter().any(is_at_vertex))
                {
                    let unknowns = self.cells.get(cell)[entity.functions.clone()].iter();
                    unknowns
                        .filter(|&&unknown| (unknown as usize) < self.size())
                        .for_each(|&unknown| patch.add(unknown, 1.0));
                }
            }
        });
        Level {
            prolongation: dg::inclusion(lowest, self),
            gradient: self.whole_gradient(lowest),
            patches,
        }
    }

    /// This lowest-order space, as the multigrid level above `coarse`.
    pub fn level_above(&self, coarse: &Self, nesting: Nesting) -> Level {
        Level::of_edges(
            self.glued_gradient(),
            self.prolongation_from(coarse, nesting),
        )
    }

    /// P, which embeds `coarse` in this lowest-order space.
    pub fn prolongation_from(&self, coarse: &Self, nesting: Nesting) -> Csr<f64> {
        let (fine_mesh, coarse_mesh) = (self.mesh(), coarse.mesh());
        let mut parents = mesh::parent_vertices(coarse_mesh);
        if nesting == Nesting::Grids {
            parents = in_grid_order(&parents, coarse_mesh, fine_mesh);
        }
        let nodal = sparse::from_rows(
            (parents.len(), coarse_mesh.vertex_count()),
            |vertex, row| {
                parents[vertex]
                    .iter()
                    .for_each(|&parent| row.add(parent, 1.0 / parents[vertex].len() as f64));
            },
        );
        let from_all_edges = edge_prolongation(&self.directed_edges(), &coarse_mesh.edges, &nodal);
        let (below, ranks) = (
            coarse.edges().expect(LOWEST),
            coarse.constraints().ranks(coarse_mesh),
        );
        let extension =
            sparse::from_rows((coarse_mesh.edge_count(), coarse.size()), |edge, row| {
                let sign = if is_reversed(coarse_mesh.edges[edge], ranks.as_deref()) {
                    -1.0
                } else {
                    1.0
                };
                below
                    .unknown(edge)
                    .into_iter()
                    .for_each(|unknown| row.add(unknown as u32, sign));
            });
        sparse::matrix_product(&from_all_edges, &extension)
    }

    /// The tail and the head of an edge of each unknown.
    fn directed_edges(&self) -> Vec<[u32; 2]> {
        let (edges, ranks) = (
            self.edges().expect(LOWEST),
            self.constraints().ranks(self.mesh()),
        );
        let directed = |[a, b]: [u32; 2]| {
            if is_reversed([a, b], ranks.as_deref()) {
                [b, a]
            } else {
                [a, b]
            }
        };
        (0..self.size())
            .map(|unknown| directed(self.mesh().edges[edges.edge(unknown)]))
            .collect()
    }

    /// For each vertex, a number that it shares with those that periodic pairs identify it with, and their count.
    pub(super) fn vertex_classes(&self) -> (Vec<u32>, usize) {
        Identification::vertex_classes(&self.constraints().identified, self.mesh())
    }

    /// G, with one column for each class of vertices.
    fn glued_gradient(&self) -> Csr<f64> {
        let ((classes, count), mut edges) = (self.vertex_classes(), self.directed_edges());
        edges
            .as_flattened_mut()
            .iter_mut()
            .for_each(|end| *end = classes[*end as usize]);
        gradient(&edges, count)
    }
}

const LOWEST: &str = "the lowest order has edge unknowns";

/// Whether an edge's unknown runs against it, as it may on a periodic face.
fn is_reversed([tail, head]: [u32; 2], ranks: Option<&[u32]>) -> bool {
    ranks.is_some_and(|ranks| ranks[tail as usize] > ranks[head as usize])
}

/// The `parents` of the vertices of a refined grid, in the order of the generated one, where x runs fastest.
fn in_grid_order(parents: &[Few<u32, 8>], coarse: &Mesh, fine: &Mesh) -> Vec<Few<u32, 8>> {
    let ([low, high], [near, far]) = (fine.bounds(), mesh::bounds(&*fine.corners(0)));
    let steps = |length: f64, axis: usize| (length / (far - near)[axis]).round() as usize;
    let lines = [0, 1].map(|axis| steps((high - low)[axis], axis) + 1);
    let mut ordered = parents.to_vec();
    for vertices in parents {
        let offset = coarse.mean(vertices) - low;
        let [i, j, l] = [0, 1, 2].map(|axis| steps(offset[axis], axis));
        ordered[i + lines[0] * (j + lines[1] * l)] = *vertices;
    }
    ordered
}
