//! The cuts and cycles of one stiff region, placed so that they say something of the physics.

use std::collections::VecDeque;

use super::cohomology::Basis;
use super::complex::{Complex, other_end};
use super::forest::{Forest, Preference, Region, Walls};
use super::medium::Medium;
use crate::control::{Job, Result};
use crate::linalg::{Csr, lanes, sparse};

/// The topology of the cells at or above one level.
pub struct Search {
    pub level: u32,
    pub cuts: Csr<f64>,
    /// The transpose of the cuts.
    pub by_edge: Csr<f64>,
    /// For each cut, a cycle of vertices that crosses it once and no other.
    pub cycles: Vec<Vec<u32>>,
    /// The number of edges between each vertex and the soft region.
    pub depth: Vec<u8>,
}

/// What every level's search starts from: cuts are to fall where α, and then β, is lowest.
pub fn preferences(medium: &Medium) -> Vec<Preference> {
    let mesh = medium.mesh;
    let [low, high] = mesh.bounds();
    let size = (high - low).max();
    let prefer = |edge: usize| {
        let [a, b] = mesh.edges[edge].map(|end| mesh.points[end as usize]);
        let alpha = medium.values[medium.edge_level[edge] as usize];
        let rank = magnitude(alpha) << 16 | magnitude(medium.edge_beta[edge]);
        Preference {
            rank,
            length: ((a - b).norm() / size) as f32,
        }
    };
    lanes::collect(mesh.edge_count(), prefer)
}

impl Search {
    pub fn new(
        medium: &Medium,
        complex: &Complex,
        preferences: &[Preference],
        level: u32,
        job: &Job,
    ) -> Result<Self> {
        job.check()?;
        let mesh = medium.mesh;
        let stiff: Vec<bool> = medium.level.iter().map(|&own| own >= level).collect();

        let region = Region::new(complex, &stiff, &medium.wall_edges, Walls::Grounded);
        let on_surface = |edge: usize| {
            medium.edge_floor[edge] < level
                || (medium.outer_edges[edge] && !medium.wall_edges[edge])
        };
        let depth = depths(complex, &region, on_surface);
        // Cycles keep to the middle of the region.
        let prefer = |edge: usize| {
            let [a, b] = mesh.edges[edge].map(|end| f32::from(depth[end as usize]));
            let room = if on_surface(edge) { 0.3 } else { 1.0 + a + b };
            Preference {
                length: preferences[edge].length / room,
                ..preferences[edge]
            }
        };
        let forest = Forest::new(complex, &region, &prefer, job)?;
        let Basis { by_edge, seeds } = Basis::new(complex, &region, &forest, &prefer, job)?;
        Ok(Self {
            level,
            cuts: sparse::transpose(&by_edge),
            by_edge,
            depth,
            cycles: seeds.iter().map(|&seed| forest.cycle(mesh, seed)).collect(),
        })
    }
}

/// The exponent of x to base 8, offset to be positive.
fn magnitude(x: f64) -> u32 {
    (x.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1)) as u32 / 3
}

/// The number of edges between each vertex and the region's surface, up to 255.
fn depths(complex: &Complex, region: &Region, on_surface: impl Fn(usize) -> bool) -> Vec<u8> {
    let mesh = complex.mesh;
    let mut depth = vec![u8::MAX; mesh.vertex_count()];
    for edge in (0..mesh.edge_count()).filter(|&edge| region.edges[edge] && on_surface(edge)) {
        mesh.edges[edge]
            .iter()
            .for_each(|&end| depth[end as usize] = 0);
    }
    let mut queue: VecDeque<usize> = (0..depth.len())
        .filter(|&vertex| depth[vertex] == 0)
        .collect();
    while let Some(vertex) = queue.pop_front() {
        for &edge in complex
            .vertex_edges
            .of(vertex)
            .iter()
            .filter(|&&edge| region.edges[edge as usize])
        {
            let next = other_end(mesh, edge as usize, vertex);
            if depth[vertex] + 1 < depth[next] {
                depth[next] = depth[vertex] + 1;
                queue.push_back(next);
            }
        }
    }
    depth
}
