//! Field lines: the curves x′ = u/|u|, traced from cell to cell by the midpoint rule.
//!
//! Seeds are drawn where ∫|u|² is large, and keep their distance from earlier lines. In 2D a line also ends
//! where it comes near another, as in Jobard and Lefer, "Creating evenly-spaced streamlines of arbitrary
//! density". So the colours show the field's strength, and the lines' density does not. A line ends at a wall
//! or a hidden part, where the field vanishes or turns back, and after one round of a loop.

use rustc_hash::FxHashSet;

use super::Field;
use super::interpolation::Polytope;
use crate::mesh::Point;
use crate::scene::{Body, Paint, Presence, Scene};

/// The most lines, and the least distance from a seed to an earlier line as a share of the frame's diagonal.
const IN_2D: (usize, f64) = (160, 1.0 / 48.0);
const IN_3D: (usize, f64) = (48, 1.0 / 40.0);
/// So many seeds are tried for each line that is wanted.
const SEEDS_PER_LINE: usize = 12;
/// A step crosses at most this share of its cell, and of the frame's diagonal.
const STEP_IN_CELL: f64 = 0.4;
const STEP_IN_FRAME: f64 = 1.0 / 160.0;
const MOST_STEPS: usize = 1_500;
/// The longest line each way from its seed, and the gap between arrows on it, in diagonals of the frame.
const LONGEST: f64 = 2.0;
const ARROW_GAP: f64 = 0.45;
/// A line leaves the frame by at most this share of its diagonal.
const OVERSHOOT: f64 = 0.12;
/// A line ends where the field is under this share of that at its seed.
const VANISHING: f64 = 1e-3;
/// In points.
const TUBE_WIDTH: f32 = 2.6;
const FLAT_WIDTH: f32 = 1.3;

/// A point of a field line.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub point: Point,
    cell: usize,
    /// The value that colours it.
    value: f64,
}

fn length_of(line: &[Node]) -> f64 {
    line.array_windows()
        .map(|[a, b]| (b.point - a.point).norm())
        .sum()
}

struct Tracer<'a> {
    field: &'a Field<'a>,
    body: &'a Body<'a>,
    diagonal: f64,
    separation: f64,
    /// The boxes, of side `separation` / 2, that earlier lines pass through.
    visited: FxHashSet<[i32; 3]>,
}

impl Field<'_> {
    /// Adds field lines that start in `cells`, and says whether any was long enough to be drawn.
    pub(super) fn draw_lines(
        &self,
        scene: &mut Scene,
        body: &Body,
        cells: &[usize],
        with_arrows: bool,
    ) -> bool {
        let diagonal = (body.frame[1] - body.frame[0]).norm();
        let is_flat = body.mesh.dimension() == 2;
        let paint = |node: &Node| {
            if is_flat {
                Paint::Against(node.value)
            } else {
                Paint::Value(node.value)
            }
        };
        let lines = self.lines(body, cells);
        for line in &lines {
            let length = length_of(line);
            let gap = length / (length / (ARROW_GAP * diagonal)).ceil();
            let mut to_next_arrow = gap / 2.0;
            for [from, to] in line.array_windows() {
                let ends = [from.point, to.point].map(|end| end + body.shift(from.cell));
                if is_flat {
                    scene.line(ends, FLAT_WIDTH, paint(from));
                } else {
                    scene.tube(ends, TUBE_WIDTH, paint(from));
                }
                to_next_arrow -= (ends[1] - ends[0]).norm();
                if with_arrows && to_next_arrow < 0.0 {
                    to_next_arrow += gap;
                    let along = (ends[1] - ends[0]).normalize()
                        * diagonal
                        * if is_flat { 0.035 } else { 0.052 };
                    scene.arrowhead(ends[0], along, paint(from));
                }
            }
        }
        !lines.is_empty()
    }

    /// The lines, each in the direction of the field.
    pub(super) fn lines(&self, body: &Body, cells: &[usize]) -> Vec<Vec<Node>> {
        let (most, separation) = if body.mesh.dimension() == 2 {
            IN_2D
        } else {
            IN_3D
        };
        let diagonal = (body.frame[1] - body.frame[0]).norm();
        let separation = separation * diagonal;
        let mut tracer = Tracer {
            field: self,
            body,
            diagonal,
            separation,
            visited: FxHashSet::default(),
        };
        let seeds = self.seeds(body, cells, SEEDS_PER_LINE * most);
        seeds
            .into_iter()
            .filter_map(|(cell, point)| tracer.line_through(cell, point))
            .take(most)
            .collect()
    }

    /// Random points that can be seen, the same on every call and at every phase.
    fn seeds(&self, body: &Body, cells: &[usize], count: usize) -> Vec<(usize, Point)> {
        let mesh = body.mesh;
        let weight = |cell: usize| {
            let is_cut_away = !body.keeps(&mesh.centroid(cell));
            if mesh.dimension() == 2 {
                (self.energy(body, cell) * mesh.measure(cell)).sqrt()
            } else if is_cut_away
                || (body.plane.is_none() && body.presence_of(cell) == Presence::Ghost)
            {
                self.energy(body, cell)
            } else {
                0.0
            }
        };
        let mut total = 0.0;
        let mut running_total = |&cell: &usize| {
            total += weight(cell);
            total
        };
        let totals: Vec<f64> = cells.iter().map(&mut running_total).collect();
        let mut rng = fastrand::Rng::with_seed(0);
        let seed = |_| {
            let drawn = rng.f64() * total;
            let cell = *cells.get(totals.partition_point(|&sum| sum <= drawn))?;
            let towards_corner = |point: Point, corner: &Point| point.lerp(corner, 0.4 * rng.f64());
            Some((
                cell,
                mesh.corners(cell)
                    .iter()
                    .fold(mesh.centroid(cell), towards_corner),
            ))
        };
        (0..count).filter_map(seed).collect()
    }
}

impl Tracer<'_> {
    fn box_of(&self, point: &Point) -> [i32; 3] {
        ((point - self.body.frame[0]) * (2.0 / self.separation))
            .map(|x| x.floor() as i32)
            .into()
    }

    fn is_crowded(&self, point: &Point) -> bool {
        let [x, y, z] = self.box_of(point);
        (0..27).any(|k| {
            self.visited
                .contains(&[x + k % 3 - 1, y + k / 3 % 3 - 1, z + k / 9 - 1])
        })
    }

    /// The line through a seed, unless that is too near another line or the line is too short to be seen.
    fn line_through(&mut self, cell: usize, seed: Point) -> Option<Vec<Node>> {
        if self.is_crowded(&seed) {
            return None;
        }
        let (mut line, is_loop) = self.trace(cell, seed, 1.0);
        if !is_loop {
            let (backwards, _) = self.trace(cell, seed, -1.0);
            line.splice(..line.len().min(1), backwards.into_iter().rev());
        }
        if length_of(&line) < 3.0 * self.separation {
            return None;
        }
        let boxes: Vec<_> = line.iter().map(|node| self.box_of(&node.point)).collect();
        self.visited.extend(boxes);
        Some(line)
    }

    /// The nodes from a seed onwards, with the field or against it, and whether they came round to the seed.
    fn trace(&self, cell: usize, seed: Point, sign: f64) -> (Vec<Node>, bool) {
        let (body, is_flat) = (self.body, self.body.mesh.dimension() == 2);
        let is_open = |cell: usize| body.presence_of(cell) != Presence::Hidden;
        let mut polytope = Polytope::new(body.mesh, cell);
        let floor = VANISHING * self.field.at(&polytope, &seed).0.norm();
        let direction_at = |polytope: &Polytope, point: &Point| {
            let (mut vector, value) = self.field.at(polytope, point);
            if body.is_flat() {
                vector.z = 0.0;
            }
            (vector.norm() > floor).then(|| (vector.normalize() * sign, value))
        };
        let Some((first_direction, value)) = direction_at(&polytope, &seed) else {
            return (Vec::new(), false);
        };
        let mut nodes = vec![Node {
            point: seed,
            cell,
            value,
        }];
        let (mut point, mut direction, mut length, mut farthest) =
            (seed, first_direction, 0.0, 0.0_f64);
        while nodes.len() < MOST_STEPS && length < LONGEST * self.diagonal {
            let step = (STEP_IN_CELL * polytope.width_along(&direction))
                .min(STEP_IN_FRAME * self.diagonal);
            let (middle, _) = polytope.walk(&point, &(point + direction * (step / 2.0)), &is_open);
            let Some((slope, _)) = direction_at(&polytope, &middle) else {
                break;
            };
            let (next, is_inside) = polytope.walk(&middle, &(point + slope * step), &is_open);
            let Some((next_direction, value)) = direction_at(&polytope, &next) else {
                break;
            };
            nodes.push(Node {
                point: next,
                cell: polytope.cell,
                value,
            });

            let (offset, before) = (next - seed, point - seed);
            let passes_seed =
                before.dot(&first_direction) < 0.0 && offset.dot(&first_direction) >= 0.0;
            if passes_seed && offset.norm() < 0.5 * farthest {
                return (nodes, true);
            }
            let turns_back = next_direction.dot(&direction) < -0.5;
            let meets_a_line = is_flat && self.visited.contains(&self.box_of(&next));
            if !is_inside || turns_back || meets_a_line || self.has_left_frame(&next) {
                break;
            }
            (point, direction) = (next, next_direction);
            (length, farthest) = (length + step, farthest.max(offset.norm()));
        }
        (nodes, false)
    }

    fn has_left_frame(&self, point: &Point) -> bool {
        let [low, high] = self.body.frame;
        (point - point.sup(&low).inf(&high)).norm() > OVERSHOOT * self.diagonal
    }
}
