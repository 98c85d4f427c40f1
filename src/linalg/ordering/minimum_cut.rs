//! The smallest vertex separator between two sets of vertices.
//!
//! By Menger's theorem it has as many vertices as there are disjoint paths between the sets. Those paths are a
//! matching: each vertex takes its successor, or itself if it lies on no path. The largest matching comes from the
//! push-relabel method (Kaya, Langguth, Manne and Uçar, "Push-relabel based algorithms for the maximum transversal
//! problem"). All vertices count alike, whatever their weights.

use std::collections::VecDeque;

use super::{Graph, Side};
use crate::control::{Job, Result};

const NONE: u32 = u32::MAX;
/// The label of a vertex from which no path leads on to the second set.
const DEAD_END: u32 = u32::MAX;

/// Gives a side to the band of vertices that are marked as separator, but for the fewest that keep the sides apart.
///
/// The band need not separate the sides. Vertices beside it may join the separator.
pub(super) fn within(graph: &Graph, mut sides: Vec<Side>, job: &Job) -> Result<Vec<Side>> {
    let mut paths = Paths::new(graph, &sides);
    loop {
        job.check()?;
        paths.relabel();
        if paths.loose_ends.is_empty() {
            break;
        }
        paths.advance();
    }
    // The second side is what could still reach a free target.
    let Paths {
        band,
        targets,
        labels,
        ..
    } = paths;
    let (second, first): (Vec<u32>, Vec<u32>) = band
        .iter()
        .chain(&targets)
        .partition(|&&vertex| labels[vertex as usize] != DEAD_END);
    for vertex in first {
        let side = &mut sides[vertex as usize];
        *side = if *side == Side::Second {
            Side::Separator
        } else {
            Side::First
        };
    }
    for &vertex in &second {
        sides[vertex as usize] = Side::Second;
    }
    for &other in second.iter().flat_map(|&vertex| graph.neighbours(vertex)) {
        if sides[other as usize] == Side::First {
            sides[other as usize] = Side::Separator;
        }
    }
    Ok(sides)
}

/// Disjoint paths that start in the first set. Some have reached the second.
struct Paths<'a> {
    graph: &'a Graph,
    band: Vec<u32>,
    /// The vertices of the second set that a path can end at.
    targets: Vec<u32>,
    /// The matching, from both ends.
    predecessors: Vec<u32>,
    successors: Vec<u32>,
    /// For each vertex, at most the number of paths that must give way if another one takes it.
    labels: Vec<u32>,
    /// The last vertices of the paths that are still under way.
    loose_ends: VecDeque<u32>,
}

impl<'a> Paths<'a> {
    fn new(graph: &'a Graph, sides: &[Side]) -> Self {
        let size = graph.size();
        let mut paths = Self {
            graph,
            band: Vec::new(),
            targets: Vec::new(),
            predecessors: vec![NONE; size],
            successors: vec![NONE; size],
            labels: vec![DEAD_END; size],
            loose_ends: VecDeque::new(),
        };
        for (vertex, &side) in (0..).zip(sides) {
            let is_on_rim = || {
                let mut neighbours = graph.neighbours(vertex).iter();
                neighbours.any(|&other| sides[other as usize] != side)
            };
            match side {
                Side::First if is_on_rim() => paths.loose_ends.push_back(vertex),
                Side::Second if is_on_rim() => paths.targets.push(vertex),
                Side::Separator => {
                    paths.band.push(vertex);
                    paths.predecessors[vertex as usize] = vertex;
                    paths.successors[vertex as usize] = vertex;
                }
                _ => {}
            }
        }
        paths
    }

    /// Makes the labels exact, by a search backwards from the free targets.
    fn relabel(&mut self) {
        for &vertex in self.band.iter().chain(&self.targets) {
            self.labels[vertex as usize] = DEAD_END;
        }
        let is_free = |&vertex: &u32| self.predecessors[vertex as usize] == NONE;
        let mut queue: Vec<u32> = self.targets.iter().copied().filter(is_free).collect();
        let (mut unseen, mut layer, mut label) = (self.successors.clone(), 0..queue.len(), 0);
        queue.resize(self.band.len() + self.targets.len() + 1, NONE);
        while !layer.is_empty() {
            let mut end = layer.end;
            for place in layer.clone() {
                let vertex = queue[place];
                self.labels[vertex as usize] = label;
                // Writing always and keeping sometimes is faster than a branch that cannot be predicted.
                let mut meet = |other: u32| {
                    let successor = std::mem::replace(&mut unseen[other as usize], NONE);
                    queue[end] = successor;
                    end += usize::from(successor != NONE);
                };
                meet(vertex);
                self.graph
                    .neighbours(vertex)
                    .iter()
                    .for_each(|&other| meet(other));
            }
            (layer, label) = (layer.end..end, label + 1);
        }
    }

    /// Extends the loose ends, for about as long as a search takes. Those that can go nowhere are given up.
    fn advance(&mut self) {
        for _ in 0..=self.band.len() + self.targets.len() {
            let Some(end) = self.loose_ends.pop_front() else {
                return;
            };
            // The label is in the upper half, so that the least number is the best choice.
            let rated =
                |vertex: u32| u64::from(self.labels[vertex as usize]) << 32 | u64::from(vertex);
            let (mut best, mut second_best) = (rated(end), u64::MAX);
            for &other in self.graph.neighbours(end) {
                second_best = second_best.min(best.max(rated(other)));
                best = best.min(rated(other));
            }
            if (best >> 32) as u32 == DEAD_END {
                continue;
            }
            let taken = best as u32;
            self.labels[taken as usize] = ((second_best >> 32) as u32).saturating_add(1);
            self.successors[end as usize] = taken;
            let displaced = std::mem::replace(&mut self.predecessors[taken as usize], end);
            if displaced != NONE {
                self.successors[displaced as usize] = NONE;
                self.loose_ends.push_back(displaced);
            }
        }
    }
}
