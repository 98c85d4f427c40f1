//! The cells of a file, numbered so that neighbours in space are neighbours in memory.
//!
//! Mesh generators number vertices as they insert them, which scatters a sparse matrix's columns. Here
//! vertices follow Morton's curve and cells their lowest vertices. Equal cells then stand side by side.

use rayon::prelude::*;

use super::sets::UNUSED;
use crate::control::{Job, Result};
use crate::mesh::{Adjacency, CellType, Point, bounds};

/// Bits of each coordinate in a Morton code.
const BITS: u32 = 21;

/// Cells whose corners index a file's nodes.
pub struct Cells {
    pub cell_type: CellType,
    pub corners: Vec<u32>,
    /// The element that each one is in the file.
    pub elements: Vec<u32>,
}

impl Cells {
    pub fn iter(&self) -> std::slice::ChunksExact<'_, u32> {
        self.corners.chunks_exact(self.cell_type.vertex_count())
    }

    /// Takes out the cells that use a node twice, and returns them.
    pub fn remove_collapsed(&mut self) -> Self {
        let empty = || Self { cell_type: self.cell_type, corners: Vec::new(), elements: Vec::new() };
        let (mut sound, mut collapsed) = (empty(), empty());
        for (cell, &element) in self.iter().zip(&self.elements) {
            let repeats = (1..cell.len()).any(|i| cell[..i].contains(&cell[i]));
            let list = if repeats { &mut collapsed } else { &mut sound };
            list.corners.extend_from_slice(cell);
            list.elements.push(element);
        }
        *self = sound;
        collapsed
    }

    /// Numbers the nodes that are corners. Returns their points, and each node's vertex or `UNUSED`.
    pub fn number_vertices(&mut self, nodes: &[Point]) -> (Vec<Point>, Vec<u32>) {
        let mut vertex_of_node = vec![UNUSED; nodes.len()];
        self.corners.iter().for_each(|&node| vertex_of_node[node as usize] = 0);
        let used: Vec<usize> = (0..nodes.len()).filter(|&node| vertex_of_node[node] != UNUSED).collect();
        let [low, high] = bounds(used.iter().map(|&node| &nodes[node]));
        let extent = (high - low).max();
        let mut order: Vec<(u64, usize)> =
            used.into_par_iter().map(|node| (morton_code((nodes[node] - low) / extent), node)).collect();
        order.par_sort_unstable();
        for (vertex, &(_, node)) in order.iter().enumerate() {
            vertex_of_node[node] = vertex as u32;
        }
        self.corners.iter_mut().for_each(|corner| *corner = vertex_of_node[*corner as usize]);
        (order.iter().map(|&(_, node)| nodes[node]).collect(), vertex_of_node)
    }

    /// Sorts the cells and keeps one of each set of corners. Returns their corners, and each element's cell.
    pub fn sorted(
        self,
        vertex_count: usize,
        element_count: usize,
        job: &Job,
    ) -> Result<(Vec<u32>, Vec<u32>)> {
        let width = self.cell_type.vertex_count();
        let lowest: Vec<u32> = self.iter().map(|cell| cell.iter().fold(u32::MAX, |a, &b| a.min(b))).collect();
        let buckets = Adjacency::invert(&lowest, 1, vertex_count);
        let cell = |index: u32| &self.corners[index as usize * width..][..width];
        let keyed = |&index: &u32| {
            let mut key = [0; 8];
            key[..width].copy_from_slice(cell(index));
            key[..width].sort_unstable();
            (key, index)
        };
        let mut corners = Vec::with_capacity(self.corners.len());
        let mut cell_of_element = vec![UNUSED; element_count];
        let mut bucket = Vec::new();
        for vertex in 0..vertex_count {
            job.check()?;
            bucket.clear();
            bucket.extend(buckets.of(vertex).iter().map(keyed));
            bucket.sort_unstable();
            for copies in bucket.chunk_by(|a, b| a.0 == b.0) {
                for &(_, index) in copies {
                    cell_of_element[self.elements[index as usize] as usize] = (corners.len() / width) as u32;
                }
                corners.extend_from_slice(cell(copies[0].1));
            }
        }
        corners.shrink_to_fit();
        Ok((corners, cell_of_element))
    }
}

/// Interleaves the bits of a point of the unit cube.
fn morton_code(point: Point) -> u64 {
    let steps = point.map(|x| (x * f64::from((1 << BITS) - 1)) as u64);
    let bits = (0..BITS)
        .flat_map(|bit| (0..3).map(move |axis| (steps[axis] >> bit & 1) << (3 * bit as usize + axis)));
    bits.sum()
}
