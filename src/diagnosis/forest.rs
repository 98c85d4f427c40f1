//! A spanning forest of a region's edges, grown from the wall: the gauge in which gradients vanish.
//!
//! It takes edges of higher rank first, and among equals the shortest way from the wall. Its fundamental
//! cycles are then short, and its branches meet where the rank is lowest.

use std::collections::BinaryHeap;

use super::complex::{Complex, other_end};
use crate::control::{Job, Result};
use crate::mesh::Mesh;

/// Vertices between two looks at the job.
const VERTICES_PER_CHECK: usize = 1 << 14;

/// The potentials whose gradients count as trivial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walls {
    /// Those that vanish on all held edges.
    Grounded,
    /// Those that are constant on each connected piece of the held edges.
    Floating,
}

/// A closed set of cells, and the edges on which fields vanish.
pub struct Region<'a> {
    pub faces: Vec<bool>,
    pub edges: Vec<bool>,
    pub held: &'a [bool],
    pub walls: Walls,
}

impl<'a> Region<'a> {
    pub fn new(complex: &Complex, cells: &[bool], held: &'a [bool], walls: Walls) -> Self {
        let faces = (0..complex.face_count())
            .map(|face| complex.touches(face, cells))
            .collect();
        let mut edges = vec![false; held.len()];
        for cell in (0..cells.len()).filter(|&cell| cells[cell]) {
            complex
                .mesh
                .edges_of(cell)
                .iter()
                .for_each(|&edge| edges[edge as usize] = true);
        }
        Self {
            faces,
            edges,
            held,
            walls,
        }
    }
}

/// How much the forest wants an edge.
#[derive(Clone, Copy)]
pub struct Preference {
    pub rank: u32,
    pub length: f32,
}

/// The greater claim is served first: a rank in the high half, and in the low half the complement of a distance's
/// bits. Distances are not negative, so their bits sort as they do.
type Claim = u64;

const ROOT: Claim = u64::MAX;

pub struct Forest {
    /// The edge from each vertex towards its root.
    parent: Vec<Option<u32>>,
    depth: Vec<u32>,
    /// The best claim on each vertex so far, which holds its distance from its root.
    claims: Vec<Option<Claim>>,
    reached: Vec<bool>,
}

impl Forest {
    pub fn new(
        complex: &Complex,
        region: &Region,
        prefer: &impl Fn(usize) -> Preference,
        job: &Job,
    ) -> Result<Self> {
        let (mesh, n) = (complex.mesh, complex.mesh.vertex_count());
        let mut forest = Self {
            parent: vec![None; n],
            depth: vec![0; n],
            claims: vec![None; n],
            reached: vec![false; n],
        };
        if region.walls == Walls::Grounded {
            let wall = mesh
                .edges
                .iter()
                .zip(region.held)
                .filter(|&(_, &held)| held)
                .flat_map(|(ends, _)| ends);
            forest.grow(complex, region, wall.copied(), prefer, job)?;
        }
        for (&[low, _], _) in mesh
            .edges
            .iter()
            .zip(&region.edges)
            .filter(|&(_, &inside)| inside)
        {
            if !forest.reached[low as usize] {
                forest.grow(complex, region, [low], prefer, job)?;
            }
        }
        Ok(forest)
    }

    fn grow(
        &mut self,
        complex: &Complex,
        region: &Region,
        roots: impl IntoIterator<Item = u32>,
        prefer: &impl Fn(usize) -> Preference,
        job: &Job,
    ) -> Result<()> {
        let new_roots = roots
            .into_iter()
            .filter(|&root| self.claims[root as usize].replace(ROOT).is_none());
        // A claim and its vertex make one number, which is quick to compare.
        let entry = |claim: Claim, vertex: u32| u128::from(claim) << 32 | u128::from(vertex);
        let mut heap: BinaryHeap<u128> = new_roots.map(|root| entry(ROOT, root)).collect();
        while let Some(best) = heap.pop() {
            let vertex = best as u32 as usize;
            if std::mem::replace(&mut self.reached[vertex], true) {
                continue;
            }
            if vertex.is_multiple_of(VERTICES_PER_CHECK) {
                job.check()?;
            }
            for &edge in complex.vertex_edges.of(vertex) {
                let (held, inside) = (region.held[edge as usize], region.edges[edge as usize]);
                let next = other_end(complex.mesh, edge as usize, vertex);
                if self.reached[next] || !(held || inside) {
                    continue;
                }
                let Preference { rank, length } = if held {
                    Preference {
                        rank: u32::MAX,
                        length: 0.0,
                    }
                } else {
                    prefer(edge as usize)
                };
                let claim =
                    u64::from(rank) << 32 | u64::from(!(self.distance(vertex) + length).to_bits());
                if Some(claim) > self.claims[next] {
                    (self.claims[next], self.parent[next]) = (Some(claim), Some(edge));
                    self.depth[next] = self.depth[vertex] + 1;
                    heap.push(entry(claim, next as u32));
                }
            }
        }
        Ok(())
    }

    pub fn edges(&self) -> impl Iterator<Item = usize> {
        self.parent.iter().flatten().map(|&edge| edge as usize)
    }

    /// The length of the way from a vertex to its root.
    pub fn distance(&self, vertex: usize) -> f32 {
        self.claims[vertex].map_or(0.0, |claim| f32::from_bits(!claim as u32))
    }

    /// The vertices of the cycle that `edge` closes. It ends where it began, or runs from wall to wall.
    pub fn cycle(&self, mesh: &Mesh, edge: usize) -> Vec<u32> {
        let mut arms = mesh.edges[edge].map(|end| vec![end]);
        loop {
            let tips = arms.each_ref().map(|arm| arm[arm.len() - 1] as usize);
            let deeper = usize::from(self.depth[tips[1]] > self.depth[tips[0]]);
            match self.parent[tips[deeper]] {
                Some(up) if tips[0] != tips[1] => {
                    arms[deeper].push(other_end(mesh, up as usize, tips[deeper]) as u32)
                }
                _ => break,
            }
        }
        let [there, back] = arms;
        there.into_iter().rev().chain(back).collect()
    }
}
