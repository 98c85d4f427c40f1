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

use std::sync::atomic::{AtomicUsize, Ordering};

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
        let separators = Separators::new(&graph, points.as_deref(), job);
        dissect(&separators, &mut order, &AtomicUsize::new(0), job)?;
    }
    Ok(order
        .into_iter()
        .flat_map(|class| classes.get(class as usize))
        .copied()
        .collect())
}

/// Sorts a domain's vertices into the order of elimination. `done` counts the vertices that have their place.
fn dissect(
    separators: &Separators,
    domain: &mut [u32],
    done: &AtomicUsize,
    job: &Job,
) -> Result<()> {
    job.check()?;
    let graph = separators.graph;
    let parts = if domain.len() > SMALL_DOMAIN {
        separators.split(domain, job)?
    } else {
        None
    };
    let Some([first, second]) = parts else {
        // A large domain that cannot be cut is all but complete, and any order serves.
        if domain.len() <= SMALL_GRAPH {
            minimum_degree::sort(graph, domain);
        }
        let done = done.fetch_add(domain.len(), Ordering::Relaxed);
        return job.step("ordering", done as f64 / graph.size() as f64);
    };
    let (first, second) = domain[..first + second].split_at_mut(first);
    let (first, second) = rayon::join(
        || dissect(separators, first, done, job),
        || dissect(separators, second, done, job),
    );
    first.and(second)
}

/// Where each row comes in `order`.
pub fn positions(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    for (position, &row) in order.iter().enumerate() {
        positions[row as usize] = position as u32;
    }
    positions
}
