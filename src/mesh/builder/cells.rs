//! The cells of a file, numbered so that neighbours in space are neighbours in memory.
//!
//! Mesh generators number vertices as they insert them, which scatters a sparse matrix's columns. Here
//! vertices are numbered breadth first, which makes the matrix banded (Cuthill and McKee, "Reducing the
//! bandwidth of sparse symmetric matrices"), and cells follow their lowest vertices. Equal cells then stand
//! side by side. Ties go by position, so the result does not depend on the file's numbering.

use std::mem::replace;

use rayon::prelude::*;

use super::sets::UNUSED;
use crate::control::{Job, Result};
use crate::mesh::{Adjacency, CellType, Point, row};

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
    pub fn number_vertices(&mut self, nodes: &[Point], job: &Job) -> Result<(Vec<Point>, Vec<u32>)> {
        let mut vertex_of_node = vec![UNUSED; nodes.len()];
        self.corners.iter().for_each(|&node| vertex_of_node[node as usize] = 0);
        let mut used: Vec<usize> = (0..nodes.len()).filter(|&node| vertex_of_node[node] != UNUSED).collect();
        let position = |node: usize| (nodes[node].z, nodes[node].y, nodes[node].x);
        used.par_sort_by(|&a, &b| position(a).partial_cmp(&position(b)).expect("coordinates are finite"));
        (0..).zip(&used).for_each(|(rank, &node)| vertex_of_node[node] = rank);
        let ranks: Vec<u32> = self.corners.iter().map(|&node| vertex_of_node[node as usize]).collect();

        let order = breadth_first_order(&ranks, self.cell_type.vertex_count(), used.len(), job)?;
        (0..).zip(&order).for_each(|(vertex, &rank)| vertex_of_node[used[rank as usize]] = vertex);
        self.corners.iter_mut().for_each(|corner| *corner = vertex_of_node[*corner as usize]);
        Ok((order.iter().map(|&rank| nodes[used[rank as usize]]).collect(), vertex_of_node))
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
        let cell = |index: u32| row(&self.corners, width, index as usize);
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

/// Searches each connected part twice, the second time from the far end that the first search found.
fn breadth_first_order(cells: &[u32], width: usize, vertex_count: usize, job: &Job) -> Result<Vec<u32>> {
    let around = Adjacency::invert(cells, width, vertex_count);
    // The last search, 1 or 2, that reached each vertex and each cell.
    let (mut vertex_pass, mut cell_pass) = (vec![0u8; vertex_count], vec![0u8; cells.len() / width]);
    let mut order: Vec<u32> = Vec::with_capacity(vertex_count);
    for seed in 0..vertex_count {
        let first = order.len();
        for pass in vertex_pass[seed] + 1..=2 {
            let start = order.drain(first..).next_back().unwrap_or(seed as u32);
            vertex_pass[start as usize] = pass;
            order.push(start);
            let mut next = first;
            while let Some(&vertex) = order.get(next) {
                job.check()?;
                let known = order.len();
                for &cell in around.of(vertex as usize) {
                    if replace(&mut cell_pass[cell as usize], pass) != pass {
                        let corners = row(cells, width, cell as usize).iter();
                        order.extend(
                            corners.filter(|&&v| replace(&mut vertex_pass[v as usize], pass) != pass),
                        );
                    }
                }
                order[known..].sort_unstable();
                next += 1;
            }
        }
    }
    Ok(order)
}
