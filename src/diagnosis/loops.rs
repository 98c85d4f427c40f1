//! The loops of each gap in α, and the harm that each does.
//!
//! Call the cells above a gap stiff. A loop is a cycle in their closure, or a path from wall to wall,
//! that carries a curl-free field which is no gradient. The field costs only α_soft‖curl z‖² + β‖z‖²,
//! but Hiptmair–Xu can represent it only at the price of α_stiff. That leaves an eigenvalue near
//! 1/severity, where 1/severity = 1/contrast + βL²/(100 α_stiff) and L is the loop's extent.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::complex::Complex;
use super::medium::Medium;
use super::search::{self, Search};
use crate::control::{Job, Result};
use crate::linalg::{Csr, DisjointSets, sparse};
use crate::mesh::{Mesh, Point};

/// From this severity on, a loop's eigenvalue lies about ten times below the rest.
pub const HARMFUL: f64 = 200.0;
/// βL²/α over this bounds 1/severity. It is fitted to the paper's Example 3.3.
pub(super) const MASS_SCALE: f64 = 100.0;

/// The most gaps that are examined. Where α has more, half are the widest and half are evenly spread.
const MAX_GAPS: usize = 12;
/// Gaps whose widths differ by less than this, relatively, are tied.
const TIE: f64 = 1e-9;

/// A step between two neighbouring values of α.
#[derive(Clone, Debug)]
pub struct Gap {
    /// The value above the gap.
    pub stiff: f64,
    /// The value below it. It is zero for the domain itself, whose through-holes and separate walls make loops too.
    pub soft: f64,
    /// Whether it is the widest in log α, or the highest of the widest.
    pub is_widest: bool,
    pub loops: Vec<Loop>,
    pub(super) level: u32,
    /// One curl-free field per loop, over the mesh's edges.
    pub(super) cuts: Csr<f64>,
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// A line through the stiff region, closed or from wall to wall.
    pub curve: Vec<Point>,
    /// α in the loop, over α in the soft region that it links. It is infinite for a loop of the domain itself.
    pub contrast: f64,
    /// βL²/α across the loop.
    pub damping: f64,
    /// Whether it is still a loop of the next gap down.
    pub lasts: bool,
    /// Whether it joins two patches of the wall, so that its field is a gradient once G has the wall's vertices.
    pub joins_walls: bool,
}

impl Loop {
    /// Roughly the condition number that this loop causes.
    pub fn severity(&self) -> f64 {
        1.0 / (1.0 / self.contrast + self.damping / MASS_SCALE)
    }

    pub fn is_harmful(&self) -> bool {
        !self.is_in_kernel() && self.severity() >= HARMFUL
    }

    /// Whether its field has no energy at all. It is then part of the kernel of A, which is projected out.
    pub fn is_in_kernel(&self) -> bool {
        self.contrast.is_infinite() && self.damping == 0.0
    }
}

impl Gap {
    pub fn harmful_loops(&self) -> usize {
        self.loops.iter().filter(|found| found.is_harmful()).count()
    }
}

/// The gaps with their loops, from the highest down.
pub fn gaps(medium: &Medium, complex: &Complex, job: &Job) -> Result<Vec<Gap>> {
    let widest = widest_level(&medium.values);
    let mut levels = chosen_levels(&medium.values, widest);
    // A domain inside one closed wall has no loops of its own.
    if !medium.is_walled() || medium.wall_pieces() > 1 {
        levels.insert(0, 0);
    }
    let preferences = if levels.is_empty() {
        Vec::new()
    } else {
        search::preferences(medium)
    };
    let search = |&level: &u32| Search::new(medium, complex, &preferences, level, job);
    let searches: Vec<Search> = levels.par_iter().map(search).collect::<Result<_>>()?;
    let mut gaps: Vec<Gap> = Vec::new();
    let mut below = None;
    for search in searches {
        job.check()?;
        let (loops, soft) = describe(medium, complex, &search, below.as_ref());
        let Search {
            level,
            cuts,
            by_edge,
            ..
        } = search;
        below = Some(Linked { by_edge, soft });
        let soft = level
            .checked_sub(1)
            .map_or(0.0, |below| medium.values[below as usize]);
        let stiff = medium.values[level as usize];
        gaps.push(Gap {
            stiff,
            soft,
            is_widest: Some(level) == widest,
            loops,
            level,
            cuts,
        });
    }
    Ok(gaps
        .into_iter()
        .rev()
        .filter(|gap| gap.level > 0 || !gap.loops.is_empty())
        .collect())
}

fn width(values: &[f64], level: u32) -> f64 {
    values[level as usize].ln() - values[level as usize - 1].ln()
}

fn widest_level(values: &[f64]) -> Option<u32> {
    let levels = 1..values.len() as u32;
    let widest = levels
        .clone()
        .map(|level| width(values, level))
        .fold(0.0, f64::max);
    levels
        .rev()
        .find(|&level| width(values, level) >= widest * (1.0 - TIE))
}

/// The levels just above the gaps to examine, ascending.
fn chosen_levels(values: &[f64], widest: Option<u32>) -> Vec<u32> {
    let mut levels: Vec<u32> = (1..values.len() as u32).collect();
    if levels.len() > MAX_GAPS {
        const HALF: usize = MAX_GAPS / 2;
        levels.select_nth_unstable_by(HALF, |&a, &b| width(values, b).total_cmp(&width(values, a)));
        levels.truncate(HALF - 1);
        let (low, high) = (values[0].ln(), values[values.len() - 1].ln());
        let marks = (0..HALF).map(|i| low + (high - low) * (i as f64 + 0.5) / HALF as f64);
        let spread = marks.map(|mark| {
            values
                .partition_point(|value| value.ln() < mark)
                .clamp(1, values.len() - 1)
        });
        levels.extend(spread.map(|level| level as u32).chain(widest));
        levels.sort_unstable();
        levels.dedup();
    }
    levels
}

/// What the gap above needs to know of a gap's loops.
struct Linked {
    /// The cuts, one row per edge.
    by_edge: Csr<f64>,
    /// The α of the soft region that each loop links.
    soft: Vec<f64>,
}

/// The loops of one level, and the α of the soft region that each links.
fn describe(
    medium: &Medium,
    complex: &Complex,
    search: &Search,
    below: Option<&Linked>,
) -> (Vec<Loop>, Vec<f64>) {
    let &Search {
        level,
        ref cuts,
        ref cycles,
        ref depth,
        ..
    } = search;
    let mesh = medium.mesh;
    if cycles.is_empty() {
        return Default::default();
    }
    let soft_alpha = soft_alpha(medium, level);

    let describe_one = |(index, cycle): (usize, &Vec<u32>)| {
        let cut = sparse::row(cuts, index).0.iter().map(|&edge| edge as usize);
        let stiff = medium.values[cut
            .clone()
            .map(|edge| medium.edge_level[edge])
            .max()
            .unwrap_or(level) as usize];
        let beta = mean(cut.clone().map(|edge| medium.edge_beta[edge]));
        let rim = mean(
            cut.map(|edge| soft_alpha[edge])
                .filter(|&alpha| alpha > 0.0),
        );
        let lower = below.and_then(|below| below.softest_crossed(complex, cycle));
        let soft = lower.map_or(rim, |lower| lower.min(rim));
        let found = Loop {
            curve: smoothed(mesh, cycle, depth),
            contrast: stiff / soft,
            damping: beta * extent(mesh, cycle).powi(2) / stiff,
            lasts: lower.is_some(),
            joins_walls: false,
        };
        (found, soft)
    };
    let (mut loops, soft): (Vec<Loop>, _) = cycles.par_iter().enumerate().map(describe_one).unzip();
    mark_joins_of_walls(medium, search, &mut loops);
    (loops, soft)
}

/// Marks a spanning forest of the paths between the patches where the stiff region meets the wall.
///
/// Any further path closes a cycle, which is about as harmful as its mildest path. So the worst are marked first.
fn mark_joins_of_walls(medium: &Medium, search: &Search, loops: &mut [Loop]) {
    let mut patches = DisjointSets::new(medium.mesh.vertex_count());
    for (edge, &[a, b]) in medium.mesh.edges.iter().enumerate() {
        if medium.wall_edges[edge] && medium.edge_level[edge] >= search.level {
            patches.join(a as usize, b as usize);
        }
    }
    let mut order: Vec<usize> = (0..loops.len()).collect();
    order.sort_by(|&a, &b| loops[b].severity().total_cmp(&loops[a].severity()));
    for index in order {
        let cycle = &search.cycles[index];
        loops[index].joins_walls = patches.join(cycle[0] as usize, cycle[cycle.len() - 1] as usize);
    }
}

impl Linked {
    /// The softest α that is linked by a loop whose cut `cycle` crosses.
    fn softest_crossed(&self, complex: &Complex, cycle: &[u32]) -> Option<f64> {
        let mut crossings = BTreeMap::new();
        for (edge, sign) in steps(complex, cycle) {
            let (loops, values) = sparse::row(&self.by_edge, edge);
            loops
                .iter()
                .zip(values)
                .for_each(|(&i, value)| *crossings.entry(i).or_insert(0.0) += sign * value);
        }
        crossings
            .iter()
            .filter(|(_, sum)| sum.abs() > 1e-6)
            .map(|(&i, _)| self.soft[i as usize])
            .reduce(f64::min)
    }
}

/// The edges along a path of vertices, each with +1 if the path runs its way.
fn steps(complex: &Complex, path: &[u32]) -> impl Iterator<Item = (usize, f64)> {
    path.array_windows().filter_map(|&[from, to]| {
        let (low, high) = (from.min(to), from.max(to));
        // A vertex's edges to higher ones come last.
        let mut edges = complex.vertex_edges.of(low as usize).iter().rev();
        let edge = *edges.find(|&&edge| complex.mesh.edges[edge as usize][1] == high)? as usize;
        Some((edge, if from < to { 1.0 } else { -1.0 }))
    })
}

/// The largest α below `level` round each edge, or zero.
fn soft_alpha(medium: &Medium, level: u32) -> Vec<f64> {
    let mut soft = vec![0.0_f64; medium.mesh.edge_count()];
    for cell in (0..medium.level.len()).filter(|&cell| medium.level[cell] < level) {
        for &edge in medium.mesh.edges_of(cell) {
            soft[edge as usize] = soft[edge as usize].max(medium.alpha(cell));
        }
    }
    soft
}

/// The mean, or zero if there are no values.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0_f64), |(sum, count), value| {
        (sum + value, count + 1.0)
    });
    sum / count.max(1.0)
}

/// The longest side of the box round some vertices.
fn extent(mesh: &Mesh, vertices: &[u32]) -> f64 {
    let first = mesh.points[vertices[0] as usize];
    let points = vertices.iter().map(|&vertex| &mesh.points[vertex as usize]);
    let (low, high) = points.fold((first, first), |(low, high), point| {
        (low.inf(point), high.sup(point))
    });
    (high - low).max()
}

/// A cycle without the mesh's zigzag. Its ends stay, and so do the points where it touches the soft region.
fn smoothed(mesh: &Mesh, cycle: &[u32], depth: &[u8]) -> Vec<Point> {
    const PASSES: usize = 3;
    let mut curve: Vec<Point> = cycle
        .iter()
        .map(|&vertex| mesh.points[vertex as usize])
        .collect();
    for _ in 0..PASSES {
        let old = curve.clone();
        for i in (1..cycle.len() - 1).filter(|&i| depth[cycle[i] as usize] > 0) {
            curve[i] = (old[i - 1] + 2.0 * old[i] + old[i + 1]) / 4.0;
        }
    }
    curve
}
