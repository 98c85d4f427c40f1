//! Cuts a domain of a graph into two parts that do not touch, and the separator between them.

use std::sync::atomic::AtomicI32;

use super::bisection::{self, Effort};
use super::planes::Planes;
use super::{Graph, Point, Side};
use crate::control::{Job, Result};

/// Domains with more than this share of the graph have the separators on which most of the arithmetic is spent.
const LARGE_DOMAIN: f64 = 0.03;

/// Finds the separators of one graph, for any number of threads.
pub struct Separators<'a> {
    pub(super) graph: &'a Graph,
    points: Option<&'a [Point]>,
    planes: Option<Planes<'a>>,
    numbers: Vec<AtomicI32>,
}

impl<'a> Separators<'a> {
    /// With the vertices' `points`, planes along the axes are tried first, if one cuts the whole graph.
    pub fn new(graph: &'a Graph, points: Option<&'a [Point]>, job: &Job) -> Self {
        let all: Vec<u32> = (0..graph.size() as u32).collect();
        let planes = points.map(|points| Planes::new(graph, points));
        Self {
            graph,
            points,
            planes: planes.filter(|planes| planes.best_cut(&all, job).is_some()),
            numbers: graph.blank_numbers(),
        }
    }

    /// Sorts a domain into two parts and their separator, and returns the sizes of the parts if neither is empty.
    ///
    /// Domains that are split at the same time must not touch.
    pub fn split(&self, domain: &mut [u32], job: &Job) -> Result<Option<[usize; 2]>> {
        let sides = match self
            .planes
            .as_ref()
            .and_then(|planes| planes.best_cut(domain, job))
        {
            Some(sides) => sides,
            None => self.minimum_cut(domain, job)?,
        };
        let [first, second, separator] = [Side::First, Side::Second, Side::Separator].map(|side| {
            let members = domain
                .iter()
                .zip(&sides)
                .filter(|(_, other)| **other == side);
            members.map(|(&vertex, _)| vertex).collect::<Vec<u32>>()
        });
        let sizes = [first.len(), second.len()];
        domain.copy_from_slice(&[first, second, separator].concat());
        Ok((!sizes.contains(&0)).then_some(sizes))
    }

    fn minimum_cut(&self, domain: &[u32], job: &Job) -> Result<Vec<Side>> {
        let points: Option<Vec<Point>> = self.points.map(|points| {
            let point = |&vertex: &u32| points[vertex as usize];
            domain.iter().map(point).collect()
        });
        let effort = if domain.len() as f64 > LARGE_DOMAIN * self.graph.size() as f64 {
            Effort::THOROUGH
        } else {
            Effort::QUICK
        };
        let graph = self.graph.induced(domain, &self.numbers);
        bisection::separator(&graph, points.as_deref(), effort, job)
    }
}
