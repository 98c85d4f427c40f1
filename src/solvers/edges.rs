//! G and Π, applied straight from the ends of the edges. For an edge from vertex a to vertex b,
//!
//! (Gp)ₑ = p_b − p_a and (Πu)ₑ = ½ (u_a + u_b) · (x_b − x_a).

use std::ops::Range;

use nalgebra::Vector3;
use rayon::prelude::*;

use crate::linalg::lanes::{self, Lanes, vectorised};
use crate::linalg::scratch::{Buffer, Scratch};
use crate::linalg::{Csr, sparse};

pub(super) type Point = Vector3<f64>;

/// A vector field u and a potential p at one vertex, which fill one vector register.
pub type Nodal = Lanes<4>;
/// The lane of p.
pub const POTENTIAL: usize = 3;

const MIN_EDGES_PER_THREAD: usize = 4096;

/// The free edges, in the order of the unknowns, among all the vertices.
pub struct EdgeGraph {
    ends: Vec<[u32; 2]>,
    /// For each thread, its edges and the range of their vertices.
    shares: Vec<[Range<usize>; 2]>,
    /// Half of each vertex's position, and zero.
    halves: Vec<Nodal>,
    dimension: usize,
    /// For each vertex, whether it lies on a PEC facet.
    pub on_wall: Vec<bool>,
    /// For each vertex on the wall, a number that it shares with those that PEC facets join it to.
    pub conductors: Vec<u32>,
    /// Whether a PEC facet lies inside the domain.
    pub has_sheets: bool,
    /// Whether so many cells are stretched that a point smoother fails.
    pub is_stretched: bool,
    /// The translations of a periodic mesh. An edge is the shortest that joins its ends up to these.
    pub periods: Vec<Point>,
}

impl EdgeGraph {
    /// Each edge runs from its first vertex to its second.
    pub fn new(
        ends: Vec<[u32; 2]>,
        points: &[Point],
        dimension: usize,
        on_wall: Vec<bool>,
    ) -> Self {
        let halves = points
            .iter()
            .map(|point| (0.5 * point).push(0.0).into())
            .collect();
        let length = ends
            .len()
            .div_ceil(rayon::current_num_threads())
            .max(MIN_EDGES_PER_THREAD);
        let share = |(task, ends): (usize, &[[u32; 2]])| {
            let widen = |(low, high): (u32, u32), &v: &u32| (low.min(v), high.max(v));
            let (low, high) = ends.as_flattened().iter().fold((u32::MAX, 0), widen);
            [
                task * length..task * length + ends.len(),
                low as usize..high as usize + 1,
            ]
        };
        Self {
            shares: ends.par_chunks(length).enumerate().map(share).collect(),
            ends,
            halves,
            dimension,
            conductors: vec![0; on_wall.len()],
            on_wall,
            has_sheets: false,
            is_stretched: false,
            periods: Vec::new(),
        }
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    pub fn ends(&self) -> &[[u32; 2]] {
        &self.ends
    }

    pub fn points(&self) -> Vec<Point> {
        self.halves
            .iter()
            .map(|&[x, y, z, _]| 2.0 * Point::new(x, y, z))
            .collect()
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.ends) + size_of_val(&*self.halves)
    }

    #[inline(always)]
    fn half_edge(&self, [a, b]: [u32; 2]) -> Nodal {
        let mut half = self.halves[b as usize];
        lanes::add(&mut half, -1.0, self.halves[a as usize]);
        if self.periods.is_empty() {
            half
        } else {
            self.unwrapped(Point::new(half[0], half[1], half[2]))
        }
    }

    #[cold]
    #[inline(never)]
    fn unwrapped(&self, half: Point) -> Nodal {
        let shorten = |half: Point, period: &Point| {
            half - 0.5 * (2.0 * half.dot(period) / period.norm_squared()).round() * period
        };
        // The second pass is for periods that are not at right angles.
        let periods = self.periods.iter().chain(&self.periods);
        periods.fold(half, shorten).push(0.0).into()
    }

    /// Πᵀr and Gᵀr
    pub fn restrict<'a>(&self, r: &[f64], scratch: &'a Scratch) -> Buffer<'a, 4> {
        self.gather(
            r,
            scratch,
            #[inline(always)]
            |ends| {
                let [mut tail, mut head] = [self.half_edge(ends); 2];
                lanes::add(&mut tail, 1.0, [-0.0, -0.0, -0.0, -1.0]);
                lanes::add(&mut head, 1.0, [-0.0, -0.0, -0.0, 1.0]);
                [tail, head]
            },
        )
    }

    /// x += Πu + Gp
    pub fn prolong(&self, fields: &[Nodal], x: &mut [f64]) {
        lanes::for_each_piece(x, |start, x| {
            let (ends, fields) = (&self.ends[start..], &fields[..self.halves.len()]);
            vectorised(
                #[inline(always)]
                move || {
                    for (x, &[a, b]) in x.iter_mut().zip(ends) {
                        let (tail, head) = (fields[a as usize], fields[b as usize]);
                        let half = self.half_edge([a, b]);
                        let along = |axis: usize| (tail[axis] + head[axis]) * half[axis];
                        *x +=
                            (head[POTENTIAL] - tail[POTENTIAL]) + (along(0) + along(1) + along(2));
                    }
                },
            );
        });
    }

    /// Gᵀr
    pub fn divergence<'a>(&self, r: &[f64], scratch: &'a Scratch) -> Buffer<'a, 1> {
        self.gather(r, scratch, |_| [[-1.0], [1.0]])
    }

    /// x += Gp
    pub fn add_gradient(&self, p: &[f64], x: &mut [f64]) {
        lanes::for_each_piece(x, |start, x| {
            for (x, &[a, b]) in x.iter_mut().zip(&self.ends[start..]) {
                *x += p[b as usize] - p[a as usize];
            }
        });
    }

    /// For each vertex, the sum of `values` over its edges.
    pub fn vertex_sums(&self, values: &[f64]) -> Vec<f64> {
        self.gather(values, &Scratch::default(), |_| [[1.0]; 2])
            .as_flattened()
            .to_vec()
    }

    /// Sums at the vertices each edge's entry of `values`, times the `weights` of its two ends.
    fn gather<'a, const N: usize>(
        &self,
        values: &[f64],
        scratch: &'a Scratch,
        weights: impl Fn([u32; 2]) -> [Lanes<N>; 2] + Sync + Copy,
    ) -> Buffer<'a, N> {
        let sum = |[edges, vertices]: &[Range<usize>; 2]| {
            let mut buffer = scratch.zeros::<N>(vertices.len());
            let (sums, first) = (&mut *buffer, vertices.start);
            let terms = self.ends[edges.clone()].iter().zip(&values[edges.clone()]);
            vectorised(
                #[inline(always)]
                move || {
                    // Edges with the same tail follow each other, and their sum there stays in a register.
                    let (mut tail, mut at_tail) = (first, [0.0; N]);
                    for (&[a, b], &value) in terms {
                        if a as usize != tail {
                            lanes::add(&mut sums[tail - first], 1.0, at_tail);
                            (tail, at_tail) = (a as usize, [0.0; N]);
                        }
                        let [of_tail, of_head] = weights([a, b]);
                        lanes::add(&mut at_tail, value, of_tail);
                        lanes::add(&mut sums[b as usize - first], value, of_head);
                    }
                    if let Some(sum) = sums.get_mut(tail - first) {
                        lanes::add(sum, 1.0, at_tail);
                    }
                },
            );
            buffer
        };
        if let [[edges, _]] = &self.shares[..] {
            return sum(&[edges.clone(), 0..self.halves.len()]);
        }
        let parts: Vec<Buffer<N>> = self.shares.par_iter().map(sum).collect();
        let mut total = scratch.take::<N>(self.halves.len());
        lanes::for_each_piece(&mut total, |start, sums| {
            sums.fill([0.0; N]);
            for ([_, vertices], part) in self.shares.iter().zip(&parts) {
                for v in vertices.start.max(start)..vertices.end.min(start + sums.len()) {
                    lanes::add(&mut sums[v - start], 1.0, part[v - vertices.start]);
                }
            }
        });
        total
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
        sparse::from_sorted_rows(
            (self.ends.len(), self.halves.len()),
            2 * self.ends.len(),
            |e, row| {
                let entries = self.ends[e].into_iter().zip(weights(self.ends[e]));
                entries
                    .filter(|&(_, weight)| weight != 0.0)
                    .for_each(|(vertex, weight)| row.push(vertex, weight));
            },
        )
    }
}
