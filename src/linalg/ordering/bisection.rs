//! A separator of any graph: the minimum cut in a band round a level set.
//!
//! The level sets are those of the coordinates or, without any, of distances in the graph. The cut is exact, so it follows the faces
//! of a mesh however ragged the band is (Schild and Sommer, "On balanced separators in road networks").
//!
//! Where a few vertices touch most others, distances tell nothing and the cut is lopsided. METIS then takes over.

use super::graph::UNREACHED;
use super::heights::{self, Height};
use super::{Graph, Point, SMALL_DOMAIN, Side, metis, minimum_cut};
use crate::control::{Job, Result};

/// The share of the vertices that the first band leaves on each side. A narrow band is cut quickly.
const OUTSIDE_FIRST_BAND: f64 = 0.42;
/// The same for the later ones, since a smaller separator is worth more than equal parts.
const OUTSIDE_LATER_BANDS: f64 = 0.35;
/// A cut with less than this share on one side is lopsided.
const LOPSIDED: f64 = 0.1;
/// METIS's own choice for orderings, in thousandths.
const IMBALANCE: i32 = 200;

/// How hard a separator is looked for.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    landmarks: usize,
    /// The level sets that are tried.
    trials: usize,
    /// How often a new band is laid round the best cut.
    refinements: usize,
}

impl Effort {
    pub const THOROUGH: Self = Self {
        landmarks: 6,
        trials: 2,
        refinements: 2,
    };
    pub const QUICK: Self = Self {
        landmarks: 3,
        trials: 1,
        refinements: 0,
    };
}

/// The side of each vertex. One side is empty if the graph is all but complete.
pub(super) fn separator(
    graph: &Graph,
    points: Option<&[Point]>,
    effort: Effort,
    job: &Job,
) -> Result<Vec<Side>> {
    let distances = graph.distances_from(0);
    if distances.contains(&UNREACHED) {
        return Ok(between_components(graph));
    }
    let heights = match points {
        Some(points) => Height::of_points(points),
        None => Height::of_landmarks(graph, distances, effort.landmarks, job)?,
    };
    job.check()?;
    let mut best = vec![Side::Separator; graph.size()];
    for height in heights::ranked(graph, &heights).iter().take(effort.trials) {
        let cut = minimum_cut::within(graph, height.band(OUTSIDE_FIRST_BAND), job)?;
        if cost(graph, &cut) < cost(graph, &best) {
            best = cut;
        }
    }
    for _ in 0..effort.refinements {
        let cut = minimum_cut::within(graph, widened(graph, best.clone()), job)?;
        if cost(graph, &cut) >= cost(graph, &best) {
            break;
        }
        best = cut;
    }
    let [first, second, _] = counts(&best);
    if graph.size() > SMALL_DOMAIN && (first.min(second) as f64) < LOPSIDED * graph.size() as f64 {
        return metis::separator(graph.clone(), IMBALANCE, job);
    }
    Ok(best)
}

/// The vertices on each side.
fn counts(sides: &[Side]) -> [usize; 3] {
    let mut counts = [0; 3];
    sides.iter().for_each(|&side| counts[side as usize] += 1);
    counts
}

fn cost(graph: &Graph, sides: &[Side]) -> f64 {
    Side::cost(sides.iter().copied().zip(graph.weights.iter().copied()))
}

/// The band that grows from a separator, layer by layer.
fn widened(graph: &Graph, mut sides: Vec<Side>) -> Vec<Side> {
    let least = (OUTSIDE_LATER_BANDS * graph.size() as f64) as usize;
    let mut counts = counts(&sides);
    let mut band: Vec<u32> = (0..graph.size() as u32).collect();
    band.retain(|&vertex| sides[vertex as usize] == Side::Separator);
    let mut next = 0;
    while let Some(&vertex) = band.get(next) {
        for &other in graph.neighbours(vertex) {
            let side = &mut sides[other as usize];
            if *side != Side::Separator && counts[*side as usize] > least {
                counts[*side as usize] -= 1;
                *side = Side::Separator;
                band.push(other);
            }
        }
        next += 1;
    }
    sides
}

/// Two sides that are as equal as the order of the components allows, with no separator.
fn between_components(graph: &Graph) -> Vec<Side> {
    let size = graph.size();
    let (mut distances, mut order, mut ends) = (vec![UNREACHED; size], Vec::new(), Vec::new());
    for start in 0..size {
        if distances[start] == UNREACHED {
            graph.search(start as u32, &mut distances, &mut order);
            ends.push(order.len());
        }
    }
    let middle = ends.into_iter().min_by_key(|end| (2 * end).abs_diff(size));
    let mut sides = vec![Side::Second; size];
    for &vertex in &order[..middle.unwrap_or(0)] {
        sides[vertex as usize] = Side::First;
    }
    sides
}
