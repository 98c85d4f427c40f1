//! The tetrahedra of a system, from its edges and the pattern of A.
//!
//! A cell is a clique of four vertices, but not every clique is a cell. Opposite edges share only their own cell, so an
//! entry of A between them proves it. Cliques without such a pair are taken, the smallest first, where there is room.
//!
//! If the wall's edges were left out, those that join the ends of coupled edges are put back. A cell with few free edges
//! may still be unseen, and leaves a gap in the ring of cells round such an edge. These gaps are filled by a guess.

use rustc_hash::FxHashMap;

use super::Graph;
use super::whitney::{EDGES, Whitney, signed_volume};
use crate::control::{Error, Job, Result};
use crate::linalg::{Csr, sparse};

/// No vertex of a mesh that anyone solves on has more edges, and no edge is coupled to more.
const MAX_VALENCE: usize = 400;
/// Four vertices are flat if their volume is below this share of the cube on their longest edge.
const FLAT: f64 = 1e-10;
/// A gap up to a little over a right angle, in radians, is filled with one cell.
const NARROW_ANGLE: f64 = 1.65;

type Corners = [u32; 4];

pub struct Cells {
    /// Positively oriented. Those that are guesses come last.
    pub corners: Vec<Corners>,
    pub guessed: usize,
}

/// For each vertex, its neighbours in rising order, with the unknown of the edge if it is free.
struct Neighbours(Vec<Vec<(u32, Option<u32>)>>);

impl Neighbours {
    fn edge(&self, a: u32, b: u32) -> Option<Option<u32>> {
        let own = &self.0[a as usize];
        own.binary_search_by_key(&b, |neighbour| neighbour.0)
            .ok()
            .map(|index| own[index].1)
    }

    fn unknown(&self, a: u32, b: u32) -> Option<u32> {
        self.edge(a, b).flatten()
    }

    fn join(&mut self, [a, b]: [u32; 2], unknown: Option<u32>) -> Result<()> {
        for (from, to) in [(a, b), (b, a)] {
            let own = &mut self.0[from as usize];
            match own.binary_search_by_key(&to, |neighbour| neighbour.0) {
                Err(place) if own.len() < MAX_VALENCE => own.insert(place, (to, unknown)),
                Err(_) => return Err(not_tetrahedra()),
                Ok(_) if unknown.is_some() => {
                    return Err(Error::input("two rows of G are the same edge"));
                }
                Ok(_) => {}
            }
        }
        Ok(())
    }

    fn touches_wall(&self, vertex: u32) -> bool {
        self.0[vertex as usize]
            .iter()
            .any(|neighbour| neighbour.1.is_none())
    }
}

fn not_tetrahedra() -> Error {
    Error::input("its edges are not those of a mesh of tetrahedra")
}

struct Search<'a> {
    graph: &'a Graph,
    a: &'a Csr<f64>,
    neighbours: Neighbours,
    /// For the vertices of a face in rising order, whether it has a cell on the side of its normal, and on the other.
    faces: FxHashMap<[u32; 3], [bool; 2]>,
    cells: Vec<Corners>,
}

pub fn find(graph: &Graph, a: &Csr<f64>, job: &Job) -> Result<Cells> {
    let mut neighbours = Neighbours(vec![Vec::new(); graph.points.len()]);
    (0..)
        .zip(&graph.ends)
        .try_for_each(|(unknown, &edge)| neighbours.join(edge, Some(unknown)))?;
    graph
        .wall_edges
        .iter()
        .try_for_each(|&edge| neighbours.join(edge, None))?;
    let has_triangle = |&[a, b]: &[u32; 2]| {
        neighbours.0[a as usize]
            .iter()
            .any(|c| neighbours.edge(b, c.0).is_some())
    };
    if graph.dimension != 3 || !graph.ends.iter().any(has_triangle) {
        return Err(not_tetrahedra());
    }
    let mut search = Search {
        graph,
        a,
        neighbours,
        faces: FxHashMap::default(),
        cells: Vec::new(),
    };
    if graph.wall_edges.is_empty() {
        search.restore_wall_edges(job)?;
    }
    search.add_cliques(job)?;
    let seen = search.cells.len();
    while graph.wall_edges.is_empty() && search.fill_gaps() {
        job.check()?;
    }
    if seen == 0 {
        Err(not_tetrahedra())
    } else {
        Ok(Cells {
            guessed: search.cells.len() - seen,
            corners: search.cells,
        })
    }
}

impl Search<'_> {
    fn restore_wall_edges(&mut self, job: &Job) -> Result<()> {
        for (unknown, own) in self.graph.ends.iter().enumerate() {
            job.check()?;
            for (other, _) in sparse::entries(self.a, unknown)
                .filter(|&(other, entry)| other < unknown && entry != 0.0)
            {
                let pairs = own
                    .iter()
                    .flat_map(|&a| self.graph.ends[other].map(|b| [a, b]));
                pairs
                    .filter(|[a, b]| a != b)
                    .try_for_each(|edge| self.neighbours.join(edge, None))?;
            }
        }
        Ok(())
    }

    fn cliques(&self, job: &Job) -> Result<Vec<Corners>> {
        let mut cliques = Vec::new();
        for (a, own) in (0..).zip(&self.neighbours.0) {
            job.check()?;
            let later = |vertex: u32, among: &[u32]| {
                Vec::from_iter(among.iter().copied().filter(|&other| {
                    other > vertex && self.neighbours.edge(vertex, other).is_some()
                }))
            };
            let of_a: Vec<u32> = own
                .iter()
                .map(|neighbour| neighbour.0)
                .filter(|&b| b > a)
                .collect();
            for &b in &of_a {
                let of_ab = later(b, &of_a);
                of_ab.iter().for_each(|&c| {
                    cliques.extend(later(c, &of_ab).into_iter().map(|d| [a, b, c, d]))
                });
            }
            if cliques.len() > 10 * (self.graph.ends.len() + self.graph.points.len()) {
                return Err(not_tetrahedra());
            }
        }
        Ok(cliques)
    }

    /// The signed volume, or zero for flat corners.
    fn volume(&self, corners: Corners) -> f64 {
        let longest = EDGES
            .iter()
            .map(|edge| self.graph.length(edge.map(|corner| corners[corner])))
            .fold(0.0, f64::max);
        let volume = signed_volume(corners.map(|vertex| self.graph.points[vertex as usize]));
        if volume.abs() > FLAT * longest.powi(3) {
            volume
        } else {
            0.0
        }
    }

    fn unknowns(&self, corners: Corners) -> [Option<u32>; 6] {
        EDGES.map(|[a, b]| self.neighbours.unknown(corners[a], corners[b]))
    }

    /// Whether the entries between opposite edges prove or disprove the cell, if they do either.
    fn evidence(&self, corners: Corners) -> Option<bool> {
        let (unknowns, element) = (
            self.unknowns(corners),
            Whitney::new(corners.map(|v| self.graph.points[v as usize])),
        );
        let of_pair = |edge: usize| {
            let entry = self
                .a
                .get(unknowns[edge]? as usize, unknowns[5 - edge]? as usize);
            let (own, opposite) = (EDGES[edge], EDGES[5 - edge]);
            let is_expected =
                element.entries(own, opposite)[0].abs() > 1e-3 * element.sizes(own, opposite)[0];
            Some(entry.is_some_and(|&entry| entry != 0.0))
                .filter(|&is_there| is_there || is_expected)
        };
        (0..3).filter_map(of_pair).max()
    }

    fn add_cliques(&mut self, job: &Job) -> Result<()> {
        let mut unproven = Vec::new();
        for corners in self.cliques(job)? {
            job.check()?;
            let volume = self.volume(corners).abs();
            match self.evidence(corners).filter(|_| volume > 0.0) {
                Some(true) if !self.add(corners) => return Err(not_tetrahedra()),
                None if volume > 0.0 => unproven.push((
                    self.unknowns(corners) == [None; 6],
                    volume.to_bits(),
                    corners,
                )),
                _ => {}
            }
        }
        unproven.sort_unstable();
        // A cell with no free edge is told from a notch in the wall by a corner that no other cell has.
        for (is_unseen, _, corners) in unproven {
            if !is_unseen
                || corners
                    .iter()
                    .any(|&vertex| self.neighbours.0[vertex as usize].len() == 3)
            {
                self.add(corners);
            }
        }
        Ok(())
    }

    /// Each face in rising order, with the side of it that the cell lies on.
    fn sides(&self, corners: Corners) -> [([u32; 3], usize); 4] {
        [0, 1, 2, 3].map(|apex| {
            let mut face = [1, 2, 3].map(|step| corners[(apex + step) % 4]);
            face.sort_unstable();
            let points = [face[0], face[1], face[2], corners[apex]]
                .map(|vertex| self.graph.points[vertex as usize]);
            (face, usize::from(signed_volume(points) < 0.0))
        })
    }

    fn has_room(&self, corners: Corners) -> bool {
        self.volume(corners) != 0.0
            && self
                .sides(corners)
                .iter()
                .all(|(face, side)| self.faces.get(face).is_none_or(|taken| !taken[*side]))
    }

    /// Adds the cell unless another lies where it would.
    fn add(&mut self, mut corners: Corners) -> bool {
        let has_room = self.has_room(corners);
        if has_room {
            self.sides(corners)
                .into_iter()
                .for_each(|(face, side)| self.faces.entry(face).or_default()[side] = true);
            if self.volume(corners) < 0.0 {
                corners.swap(0, 1);
            }
            self.cells.push(corners);
        }
        has_room
    }

    /// The gaps round free edges a–b that lie between the faces towards two of the wall's vertices, c and d.
    fn gaps(&self) -> Vec<Corners> {
        let mut open: FxHashMap<[u32; 2], Vec<u32>> = FxHashMap::default();
        for (&[a, b, c], _) in self.faces.iter().filter(|(_, taken)| taken[0] != taken[1]) {
            for (edge, third) in [([a, b], c), ([a, c], b), ([b, c], a)] {
                if self.neighbours.unknown(edge[0], edge[1]).is_some() {
                    open.entry(edge).or_default().push(third);
                }
            }
        }
        let gap = |([a, b], thirds): ([u32; 2], Vec<u32>)| match thirds[..] {
            [c, d] if self.neighbours.unknown(c, d).is_none() => Some([a, b, c.min(d), c.max(d)]),
            _ => None,
        };
        let mut gaps: Vec<Corners> = open.into_iter().filter_map(gap).collect();
        gaps.retain(|gap| {
            gap.iter()
                .all(|&vertex| self.neighbours.touches_wall(vertex))
        });
        gaps.sort_unstable();
        gaps
    }

    /// Fills gaps with one cell, and tells whether it filled any. When only wide ones are left, each vertex that has no
    /// edge yet, as at a cube's corner, takes the nearest of them and fills it with two.
    fn fill_gaps(&mut self) -> bool {
        let (mut gaps, count, points) = (self.gaps(), self.cells.len(), &self.graph.points);
        let is_narrow = |gap: &Corners| {
            let [a, b, c, d] = gap.map(|vertex| points[vertex as usize]);
            (b - a).cross(&(c - a)).angle(&(b - a).cross(&(d - a))) < NARROW_ANGLE
        };
        gaps.iter()
            .filter(|gap| is_narrow(gap))
            .for_each(|&gap| _ = self.add(gap));
        if self.cells.len() > count {
            return true;
        }
        for spare in (0..points.len() as u32)
            .filter(|&vertex| self.neighbours.0[vertex as usize].is_empty())
            .take(gaps.len())
            .collect::<Vec<_>>()
        {
            let distance = |gap: &Corners| {
                gap.iter()
                    .map(|&vertex| self.graph.length([vertex, spare]))
                    .sum::<f64>()
            };
            let Some(nearest) =
                (0..gaps.len()).min_by(|&i, &j| distance(&gaps[i]).total_cmp(&distance(&gaps[j])))
            else {
                break;
            };
            let [a, b, c, d] = gaps[nearest];
            let is_near = distance(&gaps[nearest]) < 8.0 * self.graph.length([a, b]);
            if is_near
                && self.has_room([a, b, c, spare])
                && self.has_room([a, b, spare, d])
                && self.add([a, b, c, spare])
            {
                self.add([a, b, spare, d]);
                self.neighbours.0[spare as usize].push((a, None));
                gaps.swap_remove(nearest);
            }
        }
        gaps.into_iter().for_each(|gap| _ = self.add(gap));
        self.cells.len() > count
    }
}
