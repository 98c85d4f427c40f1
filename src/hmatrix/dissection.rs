//! Nested dissection as a cluster tree, with the pattern of the factor that it leads to.
//!
//! A domain splits into two that do not touch and a separator, which is then bisected geometrically
//! (Grasedyck, Kriemann and Le Borne, "Domain decomposition based H-LU preconditioning"). Where the mesh has a
//! plane of edges near the middle, that is the separator. Elsewhere METIS finds one.

use std::ops::Range;

use super::arithmetic::THINNEST;
use super::geometry::SLACK;
use super::{Bounds, ClusterTree, Geometry};
use crate::control::{Job, Result};
use crate::linalg::ordering::{self, Side};
use crate::linalg::{Csr, sparse};
use crate::mesh::Point;

/// A domain this small is eliminated as one dense block.
const SMALLEST_DOMAIN: usize = 12;
/// The planes that are tried, by the share of the domain below them.
const QUANTILES: [f64; 5] = [0.5, 0.46, 0.54, 0.4, 0.6];

/// A separator or a smallest domain: columns that are eliminated together.
pub struct Front {
    /// Places in the order, ascending: the front's own columns, then the later rows that they reach in L.
    pub rows: Vec<u32>,
    pub own: Range<usize>,
    pub sons: Option<[usize; 2]>,
}

impl Front {
    pub fn boundary(&self) -> &[u32] {
        &self.rows[self.own.len()..]
    }
}

pub struct Dissection {
    pub tree: ClusterTree,
    /// Where each unknown comes in the tree's order.
    pub places: Vec<u32>,
    /// In the order of elimination.
    pub fronts: Vec<Front>,
}

impl Dissection {
    /// Separators are bisected down to `leaf` unknowns. The pattern of `a` must be symmetric.
    pub fn new<T>(a: &Csr<T>, geometry: &Geometry, leaf: usize, job: &Job) -> Result<Self> {
        let n = a.rows();
        let lowest = |i| {
            sparse::row(a, i)
                .0
                .iter()
                .fold(geometry.positions[i], |low, &j| low.inf(&geometry.positions[j as usize]))
        };
        let mut builder = Builder {
            a,
            geometry,
            leaf,
            job,
            lowest_neighbours: (0..n).map(lowest).collect(),
            local: vec![-1; n],
            tree: ClusterTree { order: (0..n as u32).collect(), clusters: Vec::new() },
            fronts: Vec::new(),
        };
        builder.dissect(0..n)?;
        let Builder { tree, fronts, .. } = builder;
        let mut dissection = Self { places: ordering::positions(&tree.order), tree, fronts };
        for index in 0..dissection.fronts.len() {
            job.check()?;
            dissection.fronts[index].rows = dissection.rows_of(&dissection.fronts[index], a);
        }
        Ok(dissection)
    }

    /// The cluster trees of a front's boundary and of its own columns. A thin front is not divided.
    pub fn trees_of(&self, front: &Front, geometry: &Geometry, leaf: usize) -> [ClusterTree; 2] {
        let (own, boundary) = front.rows.split_at(front.own.len());
        let leaf = if own.len() < THINNEST { usize::MAX } else { leaf };
        [boundary, own].map(|rows| self.tree.restricted(rows, geometry, leaf))
    }

    fn rows_of<T>(&self, front: &Front, a: &Csr<T>) -> Vec<u32> {
        let neighbours =
            self.tree.order[front.own.clone()].iter().flat_map(|&i| sparse::row(a, i as usize).0);
        let inherited = front.sons.into_iter().flatten().flat_map(|son| self.fronts[son].boundary()).copied();
        let mut boundary: Vec<u32> = inherited
            .chain(neighbours.map(|&j| self.places[j as usize]))
            .filter(|&place| place as usize >= front.own.end)
            .collect();
        boundary.sort_unstable();
        boundary.dedup();
        front.own.clone().map(|place| place as u32).chain(boundary).collect()
    }
}

struct Builder<'a, T> {
    a: &'a Csr<T>,
    geometry: &'a Geometry,
    leaf: usize,
    job: &'a Job,
    /// For each unknown, the least coordinates among it and its neighbours.
    lowest_neighbours: Vec<Point>,
    /// The numbering of the subgraph that goes to METIS; −1 outside it.
    local: Vec<i32>,
    tree: ClusterTree,
    fronts: Vec<Front>,
}

impl<T> Builder<'_, T> {
    /// Adds the clusters and the fronts of a domain, and returns its cluster. Its front is the last one.
    fn dissect(&mut self, range: Range<usize>) -> Result<usize> {
        self.job.step("dissecting", range.start as f64 / self.a.rows() as f64)?;
        let Some((first, second)) = self.separate(range.clone())? else {
            self.fronts.push(Front { rows: Vec::new(), own: range.clone(), sons: None });
            return Ok(self.tree.bisect(range, self.geometry, self.leaf));
        };
        let (inner, own) = (range.start..second.end, second.end..range.end);
        let (first, first_front) = (self.dissect(first)?, self.fronts.len() - 1);
        let (second, second_front) = (self.dissect(second)?, self.fronts.len() - 1);
        self.fronts.push(Front {
            rows: Vec::new(),
            own: own.clone(),
            sons: Some([first_front, second_front]),
        });
        let domains = self.tree.push(inner, Some([first, second]), self.geometry);
        if own.is_empty() {
            return Ok(domains);
        }
        let separator = self.tree.bisect(own, self.geometry, self.leaf);
        Ok(self.tree.push(range, Some([domains, separator]), self.geometry))
    }

    /// Reorders a domain into two parts and their separator, and returns the parts.
    fn separate(&mut self, range: Range<usize>) -> Result<Option<(Range<usize>, Range<usize>)>> {
        if range.len() <= SMALLEST_DOMAIN {
            return Ok(None);
        }
        let members = self.tree.order[range.clone()].to_vec();
        let sides = match self.by_plane(&members) {
            Some(sides) => sides,
            None => self.by_graph(&members)?,
        };
        let on = |side| members.iter().zip(&sides).filter(move |pair| *pair.1 == side).map(|pair| *pair.0);
        let sorted: Vec<u32> = on(Side::First).chain(on(Side::Second)).chain(on(Side::Separator)).collect();
        self.tree.order[range.clone()].copy_from_slice(&sorted);
        let first = range.start..range.start + on(Side::First).count();
        let second = first.end..first.end + on(Side::Second).count();
        Ok((!first.is_empty() && !second.is_empty()).then_some((first, second)))
    }

    /// The best cut along a plane that no cell crosses, if there is one near the middle.
    fn by_plane(&self, members: &[u32]) -> Option<Vec<Side>> {
        let position = |&unknown: &u32| self.geometry.positions[unknown as usize];
        let slack = SLACK * Bounds::around(members.iter().map(position).map(Bounds::point)).sides().max();
        let mut best: Option<(f64, Vec<Side>)> = None;
        for axis in 0..self.geometry.dimension {
            let mut coordinates: Vec<f64> = members.iter().map(|unknown| position(unknown)[axis]).collect();
            let mut planes = QUANTILES
                .map(|share| {
                    *coordinates
                        .select_nth_unstable_by((share * members.len() as f64) as usize, f64::total_cmp)
                        .1
                })
                .to_vec();
            planes.sort_by(f64::total_cmp);
            planes.dedup();
            for sides in planes.into_iter().filter_map(|plane| self.sides(members, axis, plane, slack)) {
                let count = |side| sides.iter().filter(|&&other| other == side).count() as f64;
                let cost = (1.0 + count(Side::Separator)) / (count(Side::First) * count(Side::Second));
                if cost < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
                    best = Some((cost, sides));
                }
            }
        }
        best.map(|(_, sides)| sides)
    }

    /// The side of a plane on which each member lies, unless the matrix couples the two sides.
    fn sides(&self, members: &[u32], axis: usize, plane: f64, slack: f64) -> Option<Vec<Side>> {
        let side = |&unknown: &u32| {
            let height = self.geometry.positions[unknown as usize][axis] - plane;
            let reaches_below = self.lowest_neighbours[unknown as usize][axis] < plane - slack;
            match (height < -slack, reaches_below) {
                (true, _) => Some(Side::First),
                (false, false) => Some(Side::Second),
                (false, true) => (height <= slack).then_some(Side::Separator),
            }
        };
        members.iter().map(side).collect()
    }

    fn by_graph(&mut self, members: &[u32]) -> Result<Vec<Side>> {
        (0..).zip(members).for_each(|(local, &unknown)| self.local[unknown as usize] = local);
        let graph = ordering::Graph::new(members.iter().map(|&unknown| {
            let others =
                sparse::row(self.a, unknown as usize).0.iter().filter(move |&&other| other != unknown);
            others.map(|&other| self.local[other as usize]).filter(|&local| local >= 0)
        }));
        members.iter().for_each(|&unknown| self.local[unknown as usize] = -1);
        graph?.separator(self.job)
    }
}
