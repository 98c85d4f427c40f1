//! Nested dissection as a cluster tree, with the pattern of the factor that it leads to.
//!
//! A domain splits into two that do not touch and a separator, which is then bisected geometrically
//! (Grasedyck, Kriemann and Le Borne, "Domain decomposition based H-LU preconditioning"). Where the mesh has a
//! plane of edges near the middle, that is the separator. Elsewhere it is a minimum cut.

use std::ops::Range;

use super::arithmetic::THINNEST;
use super::{ClusterTree, Geometry};
use crate::control::{Job, Result};
use crate::linalg::factor::places_among;
use crate::linalg::ordering::{self, Graph, Separators};
use crate::linalg::{Csr, sparse};

/// A domain this small is eliminated as one dense block.
const SMALLEST_DOMAIN: usize = 12;

/// A separator or a smallest domain: columns that are eliminated together.
pub struct Front {
    /// Places in the order, ascending: the front's own columns, then the later rows that they reach in L.
    pub rows: Vec<u32>,
    pub own: Range<usize>,
    pub sons: Option<[usize; 2]>,
    /// Where its boundary lies among its father's rows.
    pub places_in_father: Vec<u32>,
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
        job.step("dissecting", 0.0)?;
        let (graph, mut order): (Graph, Vec<u32>) = (Graph::of(a)?, (0..a.rows() as u32).collect());
        let domain = Domain::sort(
            &mut order,
            &Separators::new(&graph, Some(&geometry.positions), job),
            job,
        )?;
        let (tree, fronts) = (
            ClusterTree {
                order,
                clusters: Vec::new(),
            },
            Vec::new(),
        );
        let mut dissection = Self {
            tree,
            places: Vec::new(),
            fronts,
        };
        dissection.add(&domain, 0, geometry, leaf);
        dissection.places = ordering::positions(&dissection.tree.order);
        for index in 0..dissection.fronts.len() {
            job.check()?;
            dissection.fronts[index].rows = dissection.rows_of(&dissection.fronts[index], a);
            for son in dissection.fronts[index].sons.into_iter().flatten() {
                let places = places_among(
                    dissection.fronts[son].boundary(),
                    &dissection.fronts[index].rows,
                );
                dissection.fronts[son].places_in_father = places;
            }
        }
        Ok(dissection)
    }

    /// The cluster trees of a front's boundary and of its own columns. A thin front is not divided.
    pub fn trees_of(&self, front: &Front, geometry: &Geometry, leaf: usize) -> [ClusterTree; 2] {
        let (own, boundary) = front.rows.split_at(front.own.len());
        let leaf = if own.len() < THINNEST {
            usize::MAX
        } else {
            leaf
        };
        [boundary, own].map(|rows| self.tree.restricted(rows, geometry, leaf))
    }

    /// Adds the clusters and the fronts of a domain that starts at `start`, and returns its cluster.
    /// Its front is the last one.
    fn add(&mut self, domain: &Domain, start: usize, geometry: &Geometry, leaf: usize) -> usize {
        let front = |own, sons| Front {
            rows: Vec::new(),
            own,
            sons,
            places_in_father: Vec::new(),
        };
        let end = start + domain.size;
        let Some([first, second]) = domain.parts.as_deref() else {
            self.fronts.push(front(start..end, None));
            return self.tree.bisect(start..end, geometry, leaf);
        };
        let (middle, own) = (start + first.size, start + first.size + second.size..end);
        let (first, first_front) = (
            self.add(first, start, geometry, leaf),
            self.fronts.len() - 1,
        );
        let (second, second_front) = (
            self.add(second, middle, geometry, leaf),
            self.fronts.len() - 1,
        );
        self.fronts
            .push(front(own.clone(), Some([first_front, second_front])));
        let parts = self
            .tree
            .push(start..own.start, Some([first, second]), geometry);
        if own.is_empty() {
            return parts;
        }
        let separator = self.tree.bisect(own, geometry, leaf);
        self.tree
            .push(start..end, Some([parts, separator]), geometry)
    }

    fn rows_of<T>(&self, front: &Front, a: &Csr<T>) -> Vec<u32> {
        let neighbours = self.tree.order[front.own.clone()]
            .iter()
            .flat_map(|&i| sparse::row(a, i as usize).0);
        let inherited = front
            .sons
            .into_iter()
            .flatten()
            .flat_map(|son| self.fronts[son].boundary())
            .copied();
        let mut boundary: Vec<u32> = inherited
            .chain(neighbours.map(|&j| self.places[j as usize]))
            .filter(|&place| place as usize >= front.own.end)
            .collect();
        boundary.sort_unstable();
        boundary.dedup();
        front
            .own
            .clone()
            .map(|place| place as u32)
            .chain(boundary)
            .collect()
    }
}

/// The sizes of a domain and of its two parts, which its separator follows.
struct Domain {
    size: usize,
    parts: Option<Box<[Domain; 2]>>,
}

impl Domain {
    /// Sorts some unknowns into parts and separators, all the way down.
    fn sort(unknowns: &mut [u32], separators: &Separators, job: &Job) -> Result<Self> {
        job.check()?;
        let size = unknowns.len();
        let sizes = if size > SMALLEST_DOMAIN {
            separators.split(unknowns, job)?
        } else {
            None
        };
        let Some([first, second]) = sizes else {
            return Ok(Self { size, parts: None });
        };
        let (first, second) = unknowns[..first + second].split_at_mut(first);
        let (first, second) = rayon::join(
            || Self::sort(first, separators, job),
            || Self::sort(second, separators, job),
        );
        Ok(Self {
            size,
            parts: Some(Box::new([first?, second?])),
        })
    }
}
