//! Orders and partitions of a sparse matrix's graph, by nested dissection.
//!
//! A domain is cut into two parts that do not touch and a separator, which is eliminated after both. The parts
//! are cut in turn, on different threads, and the smallest are ordered by minimum degree. A separator is a plane
//! of the mesh where the unknowns' positions show one, and a minimum cut elsewhere.

mod bisection;
mod graph;
mod heights;
mod metis;
mod minimum_cut;
mod minimum_degree;
mod partition;
mod planes;
mod separators;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

pub use graph::Graph;
pub use separators::Separators;

use super::Csr;
use crate::control::{Job, Result};

/// The position of an unknown.
pub type Point = nalgebra::Vector3<f64>;

/// A graph this small is ordered by minimum degree alone, which is as good there.
const SMALL_GRAPH: usize = 1500;
/// A domain this small is not cut further.
const SMALL_DOMAIN: usize = 100;

/// Where a vertex lies when a graph is cut in two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
    Separator,
}

impl Side {
    /// What a cut is judged by, given each vertex's side and weight. It is infinite if a side is empty.
    fn cost(vertices: impl Iterator<Item = (Self, u32)>) -> f64 {
        let mut weights = [0; 3];
        vertices.for_each(|(side, weight)| weights[side as usize] += weight);
        let [first, second, separator] = weights.map(f64::from);
        (1.0 + separator) / (first * second)
    }
}

/// The rows of a matrix with a symmetric pattern, in the order in which to eliminate them.
pub fn nested_dissection<T>(a: &Csr<T>, points: Option<&[Point]>, job: &Job) -> Result<Vec<u32>> {
    job.step("ordering", 0.0)?;
    let graph = Graph::of(a)?;
    job.check()?;
    let (graph, classes) = graph.compressed();
    job.check()?;
    let mut order: Vec<u32> = (0..graph.size() as u32).collect();
    if graph.size() <= SMALL_GRAPH {
        minimum_degree::sort(&graph, &mut order);
    } else {
        let points: Option<Vec<Point>> = points.map(|points| {
            classes
                .iter()
                .map(|class| points[class[0] as usize])
                .collect()
        });
        let dissection = Dissection {
            separators: Separators::new(&graph, points.as_deref(), job),
            positions: order.iter().map(|_| AtomicU32::new(u32::MAX)).collect(),
            placed: AtomicUsize::new(0),
            job,
        };
        dissection.sort(&mut order, 0)?;
    }
    Ok(order
        .into_iter()
        .flat_map(|class| classes.get(class as usize))
        .copied()
        .collect())
}

/// An order under way.
struct Dissection<'a> {
    separators: Separators<'a>,
    /// Of the vertices that have their place. The others come after them all.
    positions: Vec<AtomicU32>,
    placed: AtomicUsize,
    job: &'a Job,
}

impl Dissection<'_> {
    /// Sorts the vertices of a domain, which starts at the position `start`, into the order of elimination.
    fn sort(&self, domain: &mut [u32], start: usize) -> Result<()> {
        self.job.check()?;
        let graph = self.separators.graph;
        let parts = if domain.len() > SMALL_DOMAIN {
            self.separators.split(domain, self.job)?
        } else {
            None
        };
        let Some([first, second]) = parts else {
            // A large domain that cannot be cut is all but complete, and any order serves.
            if domain.len() <= SMALL_GRAPH {
                minimum_degree::sort(graph, domain);
            }
            return self.place(domain, start);
        };
        let (inner, separator) = domain.split_at_mut(first + second);
        let (one, other) = inner.split_at_mut(first);
        let (one, other) =
            rayon::join(|| self.sort(one, start), || self.sort(other, start + first));
        one.and(other)?;
        // In the order of their first neighbours, the rows that a subdomain reaches lie in a few long runs.
        separator.sort_by_cached_key(|&vertex| {
            let position = |&other: &u32| self.positions[other as usize].load(Ordering::Relaxed);
            graph.neighbours(vertex).iter().map(position).min()
        });
        self.place(separator, start + first + second)
    }

    fn place(&self, vertices: &[u32], start: usize) -> Result<()> {
        for (position, &vertex) in (start as u32..).zip(vertices) {
            self.positions[vertex as usize].store(position, Ordering::Relaxed);
        }
        let placed = self.placed.fetch_add(vertices.len(), Ordering::Relaxed);
        self.job
            .step("ordering", placed as f64 / self.positions.len() as f64)
    }
}

/// Where each row comes in `order`.
pub fn positions(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    for (position, &row) in order.iter().enumerate() {
        positions[row as usize] = position as u32;
    }
    positions
}
