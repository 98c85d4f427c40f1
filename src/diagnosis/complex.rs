//! Vertices, edges and faces with their incidences: all that the curl and the gradient know of a mesh.
//!
//! A face is a facet in 3D and a cell in 2D.

use crate::mesh::{Adjacency, Mesh, NO_CELL};

const NO_EDGE: u32 = u32::MAX;

pub struct Complex<'a> {
    pub mesh: &'a Mesh,
    /// The most edges in one face.
    pub sides: usize,
    /// `sides` places for each face. A triangle among quadrilaterals ends with `NO_EDGE`.
    face_edges: Vec<u32>,
    /// Bit i of a face is set if its edge i runs against its rim.
    reversed: Vec<u8>,
    pub edge_faces: Adjacency,
    pub vertex_edges: Adjacency,
}

impl<'a> Complex<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let sides = if mesh.is_simplicial() { 3 } else { 4 };
        let (mut face_edges, mut reversed) = (Vec::new(), Vec::new());
        let mut add = |rim: &[u32], edges: &[u32]| {
            face_edges.extend_from_slice(edges);
            face_edges.extend((edges.len() < sides).then_some(NO_EDGE));
            reversed.push(
                (0..rim.len())
                    .map(|i| u8::from(rim[i] > rim[(i + 1) % rim.len()]) << i)
                    .sum(),
            );
        };
        if mesh.dimension() == 2 {
            (0..mesh.cell_count()).for_each(|cell| add(mesh.cell(cell), mesh.edges_of(cell)));
        } else {
            (0..mesh.facet_count())
                .for_each(|facet| add(&mesh.facet_vertices(facet), &mesh.facet_edges(facet)));
        }
        let edge_faces = Adjacency::invert_rows(
            reversed.len(),
            |face| row(&face_edges, sides, face),
            mesh.edge_count(),
        );
        Self {
            mesh,
            sides,
            face_edges,
            reversed,
            edge_faces,
            vertex_edges: vertex_edges(mesh),
        }
    }

    pub fn face_count(&self) -> usize {
        self.reversed.len()
    }

    #[inline]
    pub fn edges_of(&self, face: usize) -> &[u32] {
        row(&self.face_edges, self.sides, face)
    }

    /// A face's edges, each with its sign in the circulation round the face.
    #[inline]
    pub fn rim(&self, face: usize) -> impl Iterator<Item = (usize, i32)> {
        let reversed = self.reversed[face];
        let sign = move |i: usize| 1 - 2 * i32::from(reversed >> i & 1);
        self.edges_of(face)
            .iter()
            .enumerate()
            .map(move |(i, &edge)| (edge as usize, sign(i)))
    }

    /// Whether a face belongs to one of the marked cells.
    #[inline]
    pub fn touches(&self, face: usize, cells: &[bool]) -> bool {
        if self.mesh.dimension() == 2 {
            return cells[face];
        }
        self.mesh.facet_cells[face]
            .iter()
            .any(|&cell| cell != NO_CELL && cells[cell as usize])
    }
}

#[inline]
fn row(face_edges: &[u32], sides: usize, face: usize) -> &[u32] {
    let places = &face_edges[face * sides..][..sides];
    places.strip_suffix(&[NO_EDGE]).unwrap_or(places)
}

pub fn vertex_edges(mesh: &Mesh) -> Adjacency {
    Adjacency::invert(mesh.edges.as_flattened(), 2, mesh.vertex_count())
}

/// The end of `edge` that is not `vertex`.
#[inline]
pub fn other_end(mesh: &Mesh, edge: usize, vertex: usize) -> usize {
    let [low, high] = mesh.edges[edge];
    (low ^ high) as usize ^ vertex
}
