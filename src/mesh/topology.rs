//! Numbers the edges and facets of a list of cells.
//!
//! Each edge or facet is found from its lowest vertex, among the few cells round that vertex. This takes
//! linear time, needs no hashing, and numbers both in the order of the vertices.

use super::blocks::Blocks;
use super::cell::MAX_CORNERS;
use super::{CellType, Mesh, NO_CELL};
use crate::control::{Job, Result};

/// Vertices between two checks for cancellation.
const CHECK_EVERY: usize = 1 << 14;

/// For each key from 0, a list of indices in rising order.
#[derive(Clone, Debug, Default)]
pub struct Adjacency {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Adjacency {
    /// Inverts a table with `width` keys in each row: the result lists the rows that hold each key.
    pub fn invert(table: &[u32], width: usize, key_count: usize) -> Self {
        Self::invert_rows(
            table.len() / width,
            |row| &table[row * width..][..width],
            key_count,
        )
    }

    /// The same for rows of any length.
    pub fn invert_rows<'a>(
        rows: usize,
        keys: impl Fn(usize) -> &'a [u32],
        key_count: usize,
    ) -> Self {
        Self::group(rows, keys, |row, _| row as u32, key_count)
    }

    /// Lists under each key the `item` of every row and column where it stands.
    fn group<'a>(
        rows: usize,
        keys: impl Fn(usize) -> &'a [u32],
        item: impl Fn(usize, usize) -> u32,
        key_count: usize,
    ) -> Self {
        let mut starts = vec![0u32; key_count + 2];
        for row in 0..rows {
            keys(row)
                .iter()
                .for_each(|&key| starts[key as usize + 2] += 1);
        }
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut items = vec![0; starts[key_count + 1] as usize];
        for row in 0..rows {
            for (column, &key) in keys(row).iter().enumerate() {
                let next = &mut starts[key as usize + 1];
                items[*next as usize] = item(row, column);
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, key: usize) -> &[u32] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    fn key_count(&self) -> usize {
        self.starts.len() - 1
    }
}

pub(super) struct Topology {
    pub edges: Vec<[u32; 2]>,
    pub cell_edges: Vec<u32>,
    pub facet_cells: Vec<[u32; 2]>,
    pub cell_facets: Vec<u32>,
}

impl Topology {
    /// No cell may repeat a vertex. A facet of more than two cells is numbered once for each pair.
    pub fn new(blocks: &Blocks, cells: &[u32], vertex_count: usize, job: &Job) -> Result<Self> {
        let corners = |cell| &cells[blocks.of(cell).corners(cell)];
        let place = |cell, corner| (cell * MAX_CORNERS + corner) as u32;
        let places = Adjacency::group(blocks.cell_count(), corners, place, vertex_count);
        let (edges, facets) = rayon::join(
            || number_edges(blocks, cells, &places, job),
            || number_facets(blocks, cells, &places, job),
        );
        let ((edges, cell_edges), (facet_cells, cell_facets)) = (edges?, facets?);
        Ok(Self {
            edges,
            cell_edges,
            facet_cells,
            cell_facets,
        })
    }
}

impl Mesh {
    /// The edge that joins two vertices.
    pub fn find_edge(&self, a: u32, b: u32) -> Option<u32> {
        self.edges
            .binary_search(&[a.min(b), a.max(b)])
            .ok()
            .map(|edge| edge as u32)
    }

    /// The facet with these vertices round its rim.
    pub(super) fn find_facet(&self, rim: &[u32]) -> Option<usize> {
        let key = rim_key(rim);
        let (mut low, mut high) = (0, self.facet_count());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.facet_key(middle) < key {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        let has_rim =
            |found: &[u32]| found.len() == rim.len() && found.iter().all(|v| rim.contains(v));
        (low < self.facet_count() && has_rim(&self.facet_vertices(low))).then_some(low)
    }

    /// What the facets are sorted by.
    pub(super) fn facet_key(&self, facet: usize) -> [u32; 4] {
        rim_key(&self.facet_vertices(facet))
    }
}

/// The lowest vertex of a rim, its lower and its higher neighbour, and the length of the rim.
fn rim_key(rim: &[u32]) -> [u32; 4] {
    let lowest = (0..rim.len()).min_by_key(|&i| rim[i]).unwrap_or(0);
    let previous = rim[lowest.checked_sub(1).unwrap_or(rim.len() - 1)];
    let next = *rim.get(lowest + 1).unwrap_or(&rim[0]);
    [
        rim[lowest],
        previous.min(next),
        previous.max(next),
        rim.len() as u32,
    ]
}

/// For each corner, its edges as (edge, other corner).
fn edges_at_corners(cell_type: CellType) -> Vec<Vec<(usize, usize)>> {
    let mut table = vec![Vec::new(); cell_type.vertex_count()];
    for (edge, &[a, b]) in cell_type.reference().edges.iter().enumerate() {
        table[a].push((edge, b));
        table[b].push((edge, a));
    }
    table
}

/// For each corner, its facets as (facet, the previous, next and opposite corner on the rim).
/// On a rim of two or three, some of these are the same.
fn facets_at_corners(cell_type: CellType) -> Vec<Vec<(usize, [usize; 3])>> {
    let mut table = vec![Vec::new(); cell_type.vertex_count()];
    for (index, facet) in cell_type.reference().facets.iter().enumerate() {
        let (rim, n) = (facet.vertices, facet.vertices.len());
        for (i, &corner) in rim.iter().enumerate() {
            table[corner].push((index, [n - 1, 1, n / 2].map(|step| rim[(i + step) % n])));
        }
    }
    table
}

fn number_edges(
    blocks: &Blocks,
    cells: &[u32],
    places: &Adjacency,
    job: &Job,
) -> Result<(Vec<[u32; 2]>, Vec<u32>)> {
    let tables: Vec<_> = blocks
        .iter()
        .map(|block| edges_at_corners(block.cell_type))
        .collect();
    let mut edges: Vec<[u32; 2]> = Vec::new();
    let mut cell_edges = vec![0; blocks.edge_slots()];
    // The last low vertex that each vertex was joined to, and by which edge.
    let mut joined = vec![(u32::MAX, 0); places.key_count()];
    let mut slots = Vec::new();
    for low in 0..places.key_count() as u32 {
        if (low as usize).is_multiple_of(CHECK_EVERY) {
            job.check()?;
        }
        let first = edges.len();
        for &place in places.of(low as usize) {
            let (cell, corner) = (place as usize / MAX_CORNERS, place as usize % MAX_CORNERS);
            let block = blocks.of(cell);
            let (vertices, first_slot) = (&cells[block.corners(cell)], block.edges(cell).start);
            for &(edge, other) in &tables[block.index][corner] {
                let high = vertices[other];
                if high > low {
                    slots.push((first_slot + edge, high));
                    if std::mem::replace(&mut joined[high as usize].0, low) != low {
                        edges.push([low, high]);
                    }
                }
            }
        }
        edges[first..].sort_unstable_by_key(|edge| edge[1]);
        for (edge, &[_, high]) in edges.iter().enumerate().skip(first) {
            joined[high as usize].1 = edge as u32;
        }
        for (slot, high) in slots.drain(..) {
            cell_edges[slot] = joined[high as usize].1;
        }
    }
    edges.shrink_to_fit();
    Ok((edges, cell_edges))
}

fn number_facets(
    blocks: &Blocks,
    cells: &[u32],
    places: &Adjacency,
    job: &Job,
) -> Result<(Vec<[u32; 2]>, Vec<u32>)> {
    let tables: Vec<_> = blocks
        .iter()
        .map(|block| facets_at_corners(block.cell_type))
        .collect();
    let mut facet_cells = Vec::with_capacity(blocks.facet_slots() * 9 / 16);
    let mut cell_facets = vec![0; blocks.facet_slots()];
    // A facet is known by its shape and the two neighbours of its lowest vertex: (those, cell, slot in `cell_facets`).
    let mut sides: Vec<(u64, u32, u32)> = Vec::new();
    for low in 0..places.key_count() as u32 {
        if (low as usize).is_multiple_of(CHECK_EVERY) {
            job.check()?;
        }
        sides.clear();
        for &place in places.of(low as usize) {
            let (cell, corner) = (place as usize / MAX_CORNERS, place as usize % MAX_CORNERS);
            let block = blocks.of(cell);
            let (vertices, first_slot) = (&cells[block.corners(cell)], block.facets(cell).start);
            for &(facet, [previous, next, opposite]) in &tables[block.index][corner] {
                let (a, b) = (vertices[previous], vertices[next]);
                if a.min(b).min(vertices[opposite]) > low {
                    let is_quadrilateral = opposite != next;
                    let key = u64::from(a.min(b)) << 33
                        | u64::from(a.max(b)) << 1
                        | u64::from(is_quadrilateral);
                    sides.push((key, cell as u32, (first_slot + facet) as u32));
                }
            }
        }
        sides.sort_unstable_by_key(|side| side.0);
        for pair in sides
            .chunk_by(|a, b| a.0 == b.0)
            .flat_map(|same| same.chunks(2))
        {
            for side in pair {
                cell_facets[side.2 as usize] = facet_cells.len() as u32;
            }
            let (a, b) = (pair[0].1, pair.get(1).map_or(NO_CELL, |side| side.1));
            facet_cells.push([a.min(b), a.max(b)]);
        }
    }
    facet_cells.shrink_to_fit();
    Ok((facet_cells, cell_facets))
}
