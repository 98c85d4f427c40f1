//! G and Π, applied straight from the ends of the edges. For an edge from vertex a to vertex b,
//!
//! (Gp)ₑ = p_b − p_a and (Πu)ₑ = ½ (u_a + u_b) · (x_b − x_a).

use rayon::prelude::*;

use crate::linalg::lanes::{self, Lanes};
use crate::linalg::{Csr, sparse};
use crate::mesh::{Adjacency, Point};

/// The free edges, in the order of the unknowns, among all the vertices.
pub struct Skeleton {
    ends: Vec<[u32; 2]>,
    /// Half of each vertex's position.
    halves: Vec<Lanes<3>>,
    dimension: usize,
    /// The edges at each vertex.
    edges: Adjacency,
}

/// A nodal function and a nodal vector field.
pub type Nodal = (Vec<Lanes<1>>, Vec<Lanes<3>>);

impl Skeleton {
    /// Each edge runs from its lower vertex to its higher.
    pub fn new(ends: Vec<[u32; 2]>, points: &[Point], dimension: usize) -> Self {
        let edges = Adjacency::invert(ends.as_flattened(), 2, points.len());
        Self { ends, halves: points.iter().map(|point| (0.5 * point).into()).collect(), dimension, edges }
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    pub fn memory_bytes(&self) -> usize {
        2 * size_of_val(&*self.ends) + size_of_val(&*self.halves) + size_of::<u32>() * self.halves.len()
    }

    #[inline(always)]
    fn half_edge(&self, [a, b]: [u32; 2]) -> Lanes<3> {
        let (a, b) = (self.halves[a as usize], self.halves[b as usize]);
        [b[0] - a[0], b[1] - a[1], b[2] - a[2]]
    }

    /// (Gᵀr, Πᵀr)
    pub fn restrict(&self, r: &[f64]) -> Nodal {
        let at_vertex = |v: usize| {
            let (mut divergence, mut moment) = (0.0, [0.0; 3]);
            for &e in self.edges.of(v) {
                let (ends, r) = (self.ends[e as usize], r[e as usize]);
                divergence += if ends[1] as usize == v { r } else { -r };
                lanes::add(&mut moment, r, self.half_edge(ends));
            }
            ([divergence], moment)
        };
        let mut nodal = Nodal::default();
        (0..self.halves.len())
            .into_par_iter()
            .with_min_len(1024)
            .map(at_vertex)
            .unzip_into_vecs(&mut nodal.0, &mut nodal.1);
        nodal
    }

    /// x += Gp + Πu
    pub fn prolong(&self, (p, u): &Nodal, x: &mut [f64]) {
        lanes::for_each(x, |e, x| {
            let ([a, b], d) = (self.ends[e].map(|v| v as usize), self.half_edge(self.ends[e]));
            let along = |axis: usize| (u[a][axis] + u[b][axis]) * d[axis];
            *x += (p[b][0] - p[a][0]) + (along(0) + along(1) + along(2));
        });
    }

    /// For each vertex, the sum of `values` over its edges.
    pub fn vertex_sums(&self, values: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let mut sums = vec![0.0; self.halves.len()];
        lanes::for_each(&mut sums, |v, sum| {
            *sum = self.edges.of(v).iter().map(|&e| values(e as usize)).sum()
        });
        sums
    }

    /// G
    pub fn gradient(&self) -> Csr<f64> {
        self.matrix(|_| [-1.0, 1.0])
    }

    /// Π_c
    pub fn interpolation(&self, axis: usize) -> Csr<f64> {
        self.matrix(|ends| [self.half_edge(ends)[axis]; 2])
    }

    fn matrix(&self, weights: impl Fn([u32; 2]) -> [f64; 2] + Sync) -> Csr<f64> {
        sparse::from_rows((self.ends.len(), self.halves.len()), |e, row| {
            let weights = weights(self.ends[e]);
            if weights[0] != 0.0 {
                row.add_row(1.0, (&self.ends[e], &weights));
            }
        })
    }
}
