//! Undirected graphs in compressed rows.

use std::sync::atomic::{AtomicI32, Ordering};

use crate::control::{Error, Result};
use crate::linalg::{Csr, sparse};

/// The distance of a vertex that no search has come to.
pub(super) const UNREACHED: u32 = u32::MAX;

/// Lists of vertices, one after another.
#[derive(Clone)]
pub struct Lists {
    pub(super) starts: Vec<u32>,
    pub(super) items: Vec<u32>,
}

impl Lists {
    fn new() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn get(&self, index: usize) -> &[u32] {
        &self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count()).map(|index| self.get(index))
    }
}

/// An undirected graph without self-loops, with a weight on each vertex.
#[derive(Clone)]
pub struct Graph {
    pub(super) adjacency: Lists,
    pub(super) weights: Vec<u32>,
}

impl Graph {
    /// From each vertex's neighbours. An edge counts if both of its ends list it.
    pub fn new(rows: impl Iterator<Item = impl Iterator<Item = i32>>) -> Result<Self> {
        let (mut listed, mut sorted) = (Lists::new(), Vec::new());
        for row in rows {
            sorted.extend(row.map(|j| j as u32));
            sorted.sort_unstable();
            sorted.dedup();
            listed.push(sorted.drain(..));
        }
        Self::of_pattern(&listed.starts, &listed.items)
    }

    /// The graph of a matrix's pattern.
    pub fn of<T>(a: &Csr<T>) -> Result<Self> {
        Self::of_pattern(sparse::row_starts(a), a.indices())
    }

    fn of_pattern(starts: &[u32], columns: &[u32]) -> Result<Self> {
        if i32::try_from(columns.len().max(starts.len())).is_err() {
            return Err(Error::limit(
                "the matrix is past the limit of 2³¹ entries; use a coarser mesh",
            ));
        }
        let size = starts.len() - 1;
        let mut adjacency = Lists::new();
        adjacency.items.reserve(columns.len());
        // Rows are sorted and are asked about in ascending order, so each is searched only once.
        let mut cursors = starts[..size].to_vec();
        let mut lists = |row: u32, column: u32| {
            let (cursor, end) = (&mut cursors[row as usize], starts[row as usize + 1]);
            while *cursor < end && columns[*cursor as usize] < column {
                *cursor += 1;
            }
            *cursor < end && columns[*cursor as usize] == column
        };
        for (i, ends) in (0..).zip(starts.windows(2)) {
            let row = &columns[ends[0] as usize..ends[1] as usize];
            adjacency.push(row.iter().copied().filter(|&j| j != i && lists(j, i)));
        }
        Ok(Self {
            adjacency,
            weights: vec![1; size],
        })
    }

    pub fn size(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn neighbours(&self, vertex: u32) -> &[u32] {
        self.adjacency.get(vertex as usize)
    }

    /// The number of edges from `start` to each vertex.
    pub(super) fn distances_from(&self, start: u32) -> Vec<u32> {
        let mut distances = vec![UNREACHED; self.size()];
        self.search(start, &mut distances, &mut Vec::with_capacity(self.size()));
        distances
    }

    /// Gives the vertices of the component of `start` their distance from it, and appends them to `order`.
    pub(super) fn search(&self, start: u32, distances: &mut [u32], order: &mut Vec<u32>) {
        let mut next = order.len();
        distances[start as usize] = 0;
        order.push(start);
        while let Some(&vertex) = order.get(next) {
            let distance = distances[vertex as usize] + 1;
            for &other in self.neighbours(vertex) {
                if distances[other as usize] == UNREACHED {
                    distances[other as usize] = distance;
                    order.push(other);
                }
            }
            next += 1;
        }
    }

    /// Joins adjacent vertices that have the same neighbours, as the unknowns of one edge, face or DG cell do.
    ///
    /// Returns the smaller graph, and the members of each of its vertices.
    pub(super) fn compressed(self) -> (Self, Lists) {
        const UNSEEN: u32 = u32::MAX;
        let vertices = 0..self.size() as u32;
        let checksum = |i: u32| {
            self.neighbours(i)
                .iter()
                .fold(i, |sum, &j| sum.wrapping_add(j))
        };
        let checksums: Vec<u32> = vertices.clone().map(checksum).collect();
        let others = |i: u32, other: u32| self.neighbours(i).iter().filter(move |&&k| k != other);
        let are_twins = |i: u32, j: u32| {
            checksums[i as usize] == checksums[j as usize] && others(i, j).eq(others(j, i))
        };
        let (mut classes, mut class_of) = (Lists::new(), vec![UNSEEN; self.size()]);
        for i in vertices {
            if class_of[i as usize] == UNSEEN {
                let class = classes.count();
                let twins = self
                    .neighbours(i)
                    .iter()
                    .copied()
                    .filter(|&j| j > i && are_twins(i, j));
                classes.push(std::iter::once(i).chain(twins));
                classes
                    .get(class)
                    .iter()
                    .for_each(|&member| class_of[member as usize] = class as u32);
            }
        }
        if classes.count() == self.size() {
            return (self, classes);
        }
        let leads = |&&j: &&u32| classes.get(class_of[j as usize] as usize)[0] == j;
        let mut adjacency = Lists::new();
        for class in classes.iter() {
            adjacency.push(
                self.neighbours(class[0])
                    .iter()
                    .filter(leads)
                    .map(|&j| class_of[j as usize]),
            );
        }
        (
            Self {
                adjacency,
                weights: classes.iter().map(|class| class.len() as u32).collect(),
            },
            classes,
        )
    }

    /// The graph on `members` alone, which it numbers from zero.
    ///
    /// `numbers` holds −1 for every vertex, before and after. Threads may share it if their members do not touch.
    pub(super) fn induced(&self, members: &[u32], numbers: &[AtomicI32]) -> Self {
        let number = |vertex: u32| &numbers[vertex as usize];
        (0..)
            .zip(members)
            .for_each(|(index, &member)| number(member).store(index, Ordering::Relaxed));
        let mut adjacency = Lists::new();
        for &member in members {
            let indices = self
                .neighbours(member)
                .iter()
                .map(|&other| number(other).load(Ordering::Relaxed));
            adjacency.push(indices.filter_map(|index| u32::try_from(index).ok()));
        }
        members
            .iter()
            .for_each(|&member| number(member).store(-1, Ordering::Relaxed));
        Self {
            adjacency,
            weights: members
                .iter()
                .map(|&member| self.weights[member as usize])
                .collect(),
        }
    }

    /// The scratch space of [`Self::induced`].
    pub(super) fn blank_numbers(&self) -> Vec<AtomicI32> {
        (0..self.size()).map(|_| AtomicI32::new(-1)).collect()
    }
}
