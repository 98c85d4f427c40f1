//! A mesh cut into small straight pieces, on which curved cells and fields of high degree are drawn and exported.
//!
//! Each cell is cut as its reference cell is by repeated refinement. Neighbours share the vertices on their common
//! facet, so the pieces are a conforming mesh. The original vertices keep their numbers.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CellMap, CellType, Group, Label, Mesh, NO_CELL, NodalBasis, Point, refine};
use crate::control::{Job, Result};

/// The corners' weights at a vertex on a cell's boundary are multiples of the reciprocal of this.
const WEIGHT_UNITS: f64 = 65_536.0;

/// A point of an edge or a face, as up to four (vertex, weight), sorted.
type Place = [(u32, u32); 4];

pub struct Subdivision {
    /// The pieces, with the subdomains of their cells. Its one group holds the facets on inner groups.
    pub mesh: Arc<Mesh>,
    /// For each piece, the cell that it is part of.
    pub origins: Vec<u32>,
    /// For each block of the original mesh, the pieces' vertices in its reference cell.
    pub lattices: Vec<Vec<Point>>,
    /// For each corner of each piece, its index in the lattice.
    pub nodes: Vec<u32>,
}

/// The pieces of one type.
#[derive(Default)]
struct Pieces {
    corners: Vec<u32>,
    nodes: Vec<u32>,
    origins: Vec<u32>,
}

impl Subdivision {
    /// How often the sides of `mesh` are halved to show a field of this degree, within a budget of pieces.
    ///
    /// A side gets as many pieces as the field or the cells have degrees, and is then halved `extra` times more.
    pub fn halvings(mesh: &Mesh, degree: usize, extra: usize, most_pieces: usize) -> usize {
        let degree = degree.max(mesh.geometry_order());
        let wanted = if degree == 1 {
            0
        } else {
            degree.next_power_of_two().ilog2() as usize + extra
        };
        (0..=wanted)
            .rev()
            .find(|times| mesh.cell_count() << (times * mesh.dimension()) <= most_pieces)
            .unwrap_or(0)
    }

    pub fn new(mesh: &Mesh, halvings: usize, job: &Job) -> Result<Self> {
        let (mut points, mut shared) = (mesh.points.clone(), FxHashMap::default());
        let (mut by_type, mut lattices) = (BTreeMap::<CellType, Pieces>::new(), Vec::new());
        for block in mesh.blocks() {
            let pattern = pattern(block.cell_type, halvings, job)?;
            let bases: Vec<_> = pattern
                .points
                .iter()
                .map(|xi| NodalBasis::at(block.cell_type, mesh.geometry_order(), xi))
                .collect();
            for cell in block.cells.clone() {
                job.check()?;
                let map = CellMap::new(mesh, cell);
                let vertex = |at: &NodalBasis| {
                    let mut add = || {
                        points.push(map.point(at));
                        points.len() as u32 - 1
                    };
                    match place(mesh.cell(cell), at) {
                        Some([(0, 0), (0, 0), (0, 0), (corner, _)]) => corner,
                        Some(place) => *shared.entry(place).or_insert_with(add),
                        None => add(),
                    }
                };
                let vertices: Vec<u32> = bases.iter().map(vertex).collect();
                for piece in 0..pattern.cell_count() {
                    let pieces = by_type.entry(pattern.type_of(piece)).or_default();
                    pieces.corners.extend(
                        pattern
                            .cell(piece)
                            .iter()
                            .map(|&node| vertices[node as usize]),
                    );
                    pieces.nodes.extend_from_slice(pattern.cell(piece));
                    pieces.origins.push(cell as u32);
                }
            }
            lattices.push(pattern.points);
        }
        let origins: Vec<u32> = by_type
            .values()
            .flat_map(|pieces| &pieces.origins)
            .copied()
            .collect();
        let nodes = by_type
            .values()
            .flat_map(|pieces| &pieces.nodes)
            .copied()
            .collect();
        let blocks = by_type
            .into_iter()
            .map(|(cell_type, pieces)| (cell_type, pieces.corners))
            .collect();
        let mut fine = Mesh::from_blocks(points, blocks, job)?;
        fine.subdomains.clone_from(&mesh.subdomains);
        fine.cell_subdomain = origins
            .iter()
            .map(|&cell| mesh.cell_subdomain[cell as usize])
            .collect();
        fine.facet_groups = sheets(mesh, &fine, &origins);
        Ok(Self {
            mesh: Arc::new(fine),
            origins,
            lattices,
            nodes,
        })
    }

    /// For each piece, the value of its cell.
    pub fn spread<T: Copy>(&self, of_cells: &[T]) -> Vec<T> {
        self.origins
            .iter()
            .map(|&cell| of_cells[cell as usize])
            .collect()
    }

    /// Whether a facet of the pieces lies on a facet of the original mesh.
    pub fn is_original(&self, facet: usize) -> bool {
        let [first, second] = self.mesh.facet_cells[facet];
        second == NO_CELL || self.origins[first as usize] != self.origins[second as usize]
    }

    pub fn memory_bytes(&self) -> usize {
        self.mesh.memory_bytes() + size_of_val(&*self.origins) + size_of_val(&*self.nodes)
    }
}

/// The facets of the pieces that lie on a group inside the original mesh, across which a field may jump.
fn sheets(mesh: &Mesh, pieces: &Mesh, origins: &[u32]) -> Vec<Group> {
    let members = mesh.facet_groups.iter().flat_map(|group| &group.members);
    let pairs: FxHashSet<[u32; 2]> = members
        .map(|&facet| mesh.facet_cells[facet as usize])
        .collect();
    let is_on_sheet = |&facet: &u32| {
        let [a, b] = pieces.facet_cells[facet as usize].map(|piece| origins.get(piece as usize));
        a.zip(b)
            .is_some_and(|(&a, &b)| pairs.contains(&[a.min(b), a.max(b)]))
    };
    vec![Group {
        label: Label::tagged(1),
        members: (0..pieces.facet_count() as u32)
            .filter(is_on_sheet)
            .collect(),
    }]
}

/// The reference cell, refined.
fn pattern(cell_type: CellType, halvings: usize, job: &Job) -> Result<Mesh> {
    let corners = 0..cell_type.vertex_count();
    let whole = Mesh::new(
        cell_type,
        corners.clone().map(|a| cell_type.corner(a)).collect(),
        corners.map(|a| a as u32).collect(),
        job,
    )?;
    (0..halvings).try_fold(whole, |mesh, _| refine(&mesh, &job.quiet()))
}

/// What a point is called in every cell that has it, unless more than four corners weigh on it.
fn place(vertices: &[u32], at: &NodalBasis) -> Option<Place> {
    let weights = at
        .hats
        .iter()
        .map(|hat| (hat.value * WEIGHT_UNITS).round() as u32);
    let mut place = Place::default();
    for (index, term) in vertices
        .iter()
        .copied()
        .zip(weights)
        .filter(|&(_, weight)| weight > 0)
        .enumerate()
    {
        *place.get_mut(index)? = term;
    }
    place.sort_unstable();
    Some(place)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::generate;

    #[test]
    fn the_pieces_fit_together_as_those_of_a_refinement_do() {
        let job = Job::silent();
        for cell_type in crate::mesh::tests::ALL_TYPES {
            let mesh = generate(cell_type, 2, 2, 1.0, &job).unwrap();
            let pieces = Subdivision::new(&mesh, 2, &job).unwrap();
            let refined = refine(&refine(&mesh, &job).unwrap(), &job).unwrap();
            let counts = |mesh: &Mesh| {
                (
                    mesh.vertex_count(),
                    mesh.facet_count(),
                    mesh.boundary_facets().count(),
                )
            };
            assert_eq!(counts(&pieces.mesh), counts(&refined), "{cell_type:?}");
            let original = (0..pieces.mesh.facet_count())
                .filter(|&facet| pieces.is_original(facet))
                .count();
            assert_eq!(
                original,
                mesh.facet_count() << (2 * (mesh.dimension() - 1)),
                "{cell_type:?}"
            );
            assert!(
                (pieces.mesh.volume() - 1.0).abs() < 1e-12
                    && pieces.mesh.points.starts_with(&mesh.points)
            );
        }
    }
}
