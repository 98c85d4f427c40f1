//! The separators of a regular mesh: planes along the axes, which take no search of the graph.

use rayon::prelude::*;

use super::{Graph, Point, Side};
use crate::control::Job;

/// The planes that are tried, by the share of the domain below them.
const QUANTILES: [f64; 5] = [0.5, 0.46, 0.54, 0.4, 0.6];
/// A point lies in a plane if it is closer than this share of the domain's size.
const IN_PLANE: f64 = 1e-9;

/// The planes along the axes that no edge of the graph crosses.
pub(super) struct Planes<'a> {
    points: &'a [Point],
    /// For each vertex, the least coordinates among it and its neighbours.
    lowest: Vec<Point>,
}

impl<'a> Planes<'a> {
    pub fn new(graph: &Graph, points: &'a [Point]) -> Self {
        let lowest = |(i, &point): (usize, &Point)| {
            graph
                .neighbours(i as u32)
                .iter()
                .fold(point, |low, &j| low.inf(&points[j as usize]))
        };
        Self {
            points,
            lowest: points.par_iter().enumerate().map(lowest).collect(),
        }
    }

    /// The best cut along a plane near the middle of the domain, if there is one.
    ///
    /// Unless one crosses the domain's longest side, planes are accidents of the geometry, and may be far too large.
    pub fn best_cut(&self, domain: &[u32], job: &Job) -> Option<Vec<Side>> {
        let points = || domain.iter().map(|&vertex| self.points[vertex as usize]);
        let extent = points().reduce(|a, b| a.sup(&b))? - points().reduce(|a, b| a.inf(&b))?;
        let slack = IN_PLANE * extent.max();
        let mut best: Option<(f64, Vec<Side>)> = None;
        let mut is_regular = false;
        for axis in (0..3).filter(|&axis| extent[axis] > slack && !job.is_cancelled()) {
            for plane in quantiles(points().map(|point| point[axis]).collect()) {
                let Some(sides) = self.sides(domain, axis, plane, slack) else {
                    continue;
                };
                let cost = Side::cost(sides.iter().map(|&side| (side, 1)));
                is_regular |= extent[axis] >= extent.max() - slack && cost.is_finite();
                if cost < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
                    best = Some((cost, sides));
                }
            }
        }
        best.filter(|_| is_regular).map(|(_, sides)| sides)
    }

    /// The side of a plane on which each vertex lies, unless the graph joins the two sides.
    fn sides(&self, domain: &[u32], axis: usize, plane: f64, slack: f64) -> Option<Vec<Side>> {
        let side = |&vertex: &u32| {
            let height = self.points[vertex as usize][axis] - plane;
            let reaches_below = self.lowest[vertex as usize][axis] < plane - slack;
            match (height < -slack, reaches_below) {
                (true, _) => Some(Side::First),
                (false, false) => Some(Side::Second),
                (false, true) => (height <= slack).then_some(Side::Separator),
            }
        };
        domain.iter().map(side).collect()
    }
}

/// The distinct values at [`QUANTILES`], ascending.
fn quantiles(mut values: Vec<f64>) -> Vec<f64> {
    let count = values.len() as f64;
    let quantile = |share: f64| {
        *values
            .select_nth_unstable_by((share * count) as usize, f64::total_cmp)
            .1
    };
    let mut found = QUANTILES.map(quantile).to_vec();
    found.sort_by(f64::total_cmp);
    found.dedup();
    found
}
