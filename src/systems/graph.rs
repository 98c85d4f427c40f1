//! The edges that G and the coordinates describe, and whether they are those of A.
//!
//! Two facts of edge elements are tested. Edges that meet at a vertex are coupled in A. And the gradient g of a
//! vertex's hat function has no curl, so gᵀAg is small unless β dominates.

use faer::Mat;

use super::Table;
use crate::control::{Error, Job, Result, text};
use crate::linalg::{Csr, dense, sparse};
use crate::mesh::{Adjacency, Point, bounds};

/// G's rows are out of order if more than this share of them are coupled to none of the edges that they meet.
const MAX_UNCOUPLED: f64 = 0.02;
/// The signs at a vertex are tested if gᵀAg is above this share of its terms on the diagonal.
const SUSPECT: f64 = 0.02;
/// They are wrong if other signs lower gᵀAg by this factor.
const IMPROVEMENT: f64 = 20.0;
/// The signs are tested at no more vertices, nor at one with more edges.
const MAX_TESTED: usize = 2000;
const MAX_VALENCE: usize = 100;

pub struct Graph {
    /// For each unknown, the vertices with −1 and with +1 in its row of G.
    pub ends: Vec<[u32; 2]>,
    /// The same for the wall's rows, if the files have those.
    pub wall_edges: Vec<[u32; 2]>,
    pub points: Vec<Point>,
    pub dimension: usize,
}

impl Graph {
    /// There is none unless both tables are given. What is given is checked all the same.
    pub(super) fn new(
        gradient: Option<Table>,
        coordinates: Option<Table>,
        unknown_of_row: &[Option<u32>],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let (size, free) = (
            unknown_of_row.len(),
            unknown_of_row.iter().flatten().count(),
        );
        let Some(mut gradient) = gradient else {
            warnings.extend(
                coordinates
                    .map(|_| "the coordinates are not used without the gradient G".to_owned()),
            );
            return Ok(None);
        };
        if gradient.rows != size && gradient.columns == size {
            gradient = gradient.transposed();
        }
        if gradient.rows != size && gradient.rows != free {
            let (rows, own) = (text::count(size), gradient.size());
            return Err(Error::input(format!(
                "the sizes differ: A has {rows} rows, but G is {own}; G needs a row for each"
            )));
        }
        let (mut ends, mut wall_edges) = (Vec::new(), Vec::new());
        for (row, edge) in edges(&gradient).into_iter().enumerate() {
            match edge {
                Ok(edge) if gradient.rows != size || unknown_of_row[row].is_some() => {
                    ends.push(edge)
                }
                Ok(edge) => wall_edges.push(edge),
                // Some programs clear the wall's rows of G too.
                Err(values)
                    if values.is_empty()
                        && gradient.rows == size
                        && unknown_of_row[row].is_none() => {}
                Err(values) => return Err(bad_row(row, &values)),
            }
        }
        let Some(coordinates) = coordinates else {
            warnings.push(
                "the gradient G is not used without the coordinates of the vertices".to_owned(),
            );
            return Ok(None);
        };
        let (points, dimension) = points(coordinates, gradient.columns)?;
        let graph = Self {
            ends,
            wall_edges,
            points,
            dimension,
        };
        graph.check_lengths().map(|()| Some(graph))
    }

    pub fn length(&self, [a, b]: [u32; 2]) -> f64 {
        (self.points[b as usize] - self.points[a as usize]).norm()
    }

    /// The unknowns at each vertex.
    pub fn stars(&self) -> Adjacency {
        Adjacency::invert(self.ends.as_flattened(), 2, self.points.len())
    }

    /// The entry of G.
    fn sign(&self, unknown: u32, vertex: usize) -> f64 {
        if self.ends[unknown as usize][1] as usize == vertex {
            1.0
        } else {
            -1.0
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.ends) + size_of_val(&*self.wall_edges) + size_of_val(&*self.points)
    }

    /// Coordinates in another order than G's columns would make most edges cross the domain.
    fn check_lengths(&self) -> Result<()> {
        if let Some(&[a, b]) = self.ends.iter().find(|&&edge| self.length(edge) == 0.0) {
            let (a, b) = (a + 1, b + 1);
            return Err(Error::input(format!(
                "G joins the vertices {a} and {b}, which have the same coordinates"
            )));
        }
        let [low, high] = bounds(&self.points);
        let long = self
            .ends
            .iter()
            .filter(|&&edge| self.length(edge) > 0.25 * (high - low).norm())
            .count();
        if self.points.len() > 200 && 2 * long > self.ends.len() {
            return Err(Error::input(
                "the coordinates do not match G: most edges would cross the domain; list the vertices in the order of \
                 G's columns",
            ));
        }
        Ok(())
    }

    pub(super) fn check_order(&self, a: &Csr<f64>) -> Result<()> {
        let stars = self.stars();
        let is_uncoupled = |&unknown: &usize| {
            let own = self.ends[unknown];
            let meets_others = own
                .iter()
                .all(|&vertex| stars.of(vertex as usize).len() > 2);
            let is_neighbour = |&other: &u32| {
                other as usize != unknown
                    && self.ends[other as usize]
                        .iter()
                        .any(|end| own.contains(end))
            };
            meets_others && !sparse::row(a, unknown).0.iter().any(is_neighbour)
        };
        let uncoupled = (0..a.rows()).filter(is_uncoupled).count();
        if uncoupled as f64 <= MAX_UNCOUPLED * a.rows() as f64 {
            return Ok(());
        }
        Err(Error::input(format!(
            "the order of G's rows does not match A: {} of {} edges are coupled to none of the edges that they meet; \
             row i of G must be the edge of unknown i",
            text::count(uncoupled),
            text::count(a.rows())
        )))
    }

    /// Refuses a G in which edges run against the sense that their unknowns have in A. `rows` are those in the files.
    ///
    /// At a wall's vertex the test may blame an edge by chance, so it counts only if the edge's other end agrees.
    pub fn check_signs(&self, a: &Csr<f64>, rows: &[u32], job: &Job) -> Result<()> {
        let (stars, mut blamed, mut tested) = (self.stars(), vec![false; a.rows()], 0);
        for vertex in (0..self.points.len())
            .filter(|&vertex| (4..=MAX_VALENCE).contains(&stars.of(vertex).len()))
        {
            job.check()?;
            let star = stars.of(vertex);
            let entry = |i: usize, j: usize| {
                let coupling = a
                    .get(star[i] as usize, star[j] as usize)
                    .copied()
                    .unwrap_or(0.0);
                self.sign(star[i], vertex) * self.sign(star[j], vertex) * coupling
            };
            let block = Mat::from_fn(star.len(), star.len(), entry);
            let Some(flipped) = wrong_signs(&block)? else {
                continue;
            };
            for unknown in flipped.into_iter().map(|index| star[index] as usize) {
                if std::mem::replace(&mut blamed[unknown], true) {
                    return Err(Error::input(format!(
                        "the signs of G do not match A: the gradients that G makes have curl in A; row {} of G, counted \
                         from 1, seems to run against its unknown; each row needs −1 where its edge starts and +1 where \
                         it ends",
                        rows[unknown] + 1
                    )));
                }
            }
            tested += 1;
            if tested == MAX_TESTED {
                break;
            }
        }
        Ok(())
    }
}

/// The fewest edges of a star that must be turned to make the sum of `block` small, if that sum is not small already.
fn wrong_signs(block: &Mat<f64>) -> Result<Option<Vec<usize>>> {
    let indices = 0..block.nrows();
    let energy = |sign: &dyn Fn(usize) -> f64| {
        indices
            .clone()
            .flat_map(|i| {
                indices
                    .clone()
                    .map(move |j| sign(i) * block[(i, j)] * sign(j))
            })
            .sum::<f64>()
            .abs()
    };
    let given = energy(&|_| 1.0);
    if given <= SUSPECT * indices.clone().map(|i| block[(i, i)].abs()).sum::<f64>() {
        return Ok(None);
    }
    let (values, vectors) = dense::symmetric_eigen(block.as_ref())?;
    let softest = indices
        .clone()
        .min_by(|&i, &j| values[i].abs().total_cmp(&values[j].abs()))
        .unwrap_or(0);
    if IMPROVEMENT * energy(&|i| vectors[(i, softest)].signum()) > given {
        return Ok(None);
    }
    let (up, down): (Vec<_>, Vec<_>) = indices.partition(|&i| vectors[(i, softest)] > 0.0);
    Ok(Some(if up.len() < down.len() { up } else { down }))
}

/// For each row its edge, or else its values.
fn edges(gradient: &Table) -> Vec<std::result::Result<[u32; 2], Vec<f64>>> {
    let entries = gradient
        .entries()
        .iter()
        .map(|&(i, j, value)| (i as usize, j as usize, value));
    let g: Csr<crate::linalg::c64> =
        sparse::from_triplets((gradient.rows, gradient.columns), entries);
    let edge = |row: usize| {
        let own: Vec<_> = sparse::entries(&g, row)
            .filter(|(_, value)| value.l1_norm() > 1e-10)
            .collect();
        let with = |sign: f64| {
            own.iter()
                .find(|(_, value)| (value - sign).l1_norm() < 1e-6)
                .map(|entry| entry.0 as u32)
        };
        let ends = with(-1.0).zip(with(1.0)).filter(|_| own.len() == 2);
        ends.map(Into::into)
            .ok_or_else(|| own.iter().map(|entry| entry.1.re).collect())
    };
    (0..gradient.rows).map(edge).collect()
}

fn bad_row(row: usize, values: &[f64]) -> Error {
    let shown: Vec<String> = values
        .iter()
        .take(6)
        .map(|&value| text::number(value))
        .collect();
    let (found, hint) = match values {
        [] => (
            "no entry".to_owned(),
            "for elements of a higher degree, leave G out",
        ),
        [_] => (
            format!("only {}", shown[0]),
            "G needs a column for every vertex, those on the wall too",
        ),
        _ => (
            shown.join(", "),
            "the unknowns must be those of lowest-order edge elements, or else leave G out",
        ),
    };
    Error::input(format!(
        "row {} of G, counted from 1, must have one +1 and one −1, but has {found}; {hint}",
        row + 1
    ))
}

/// The vertices may be the rows, or the columns, or follow each other in one vector.
fn points(mut coordinates: Table, count: usize) -> Result<(Vec<Point>, usize)> {
    let size = coordinates.size();
    if coordinates.rows != count && coordinates.columns == count {
        coordinates = coordinates.transposed();
    }
    let is_listed = coordinates.rows == count || coordinates.rows.min(coordinates.columns) == 1;
    let total = coordinates.rows * coordinates.columns;
    let Some(width) = [2, 3].into_iter().find(|width| {
        is_listed && total == width * count && 3 * coordinates.entries().len() >= count
    }) else {
        let count = text::count(count);
        return Err(Error::input(format!(
            "the sizes differ: G has {count} columns, so the coordinates must be {count} × 3 or × 2, but are {size}"
        )));
    };
    let point =
        |own: &[crate::linalg::c64]| Point::from_fn(|axis, _| own.get(axis).map_or(0.0, |x| x.re));
    let points: Vec<Point> = coordinates.dense().chunks(width).map(point).collect();
    if points.iter().any(|point| point.amax() > 1e30) {
        return Err(Error::input("the coordinates must be below 1e30"));
    }
    let dimension = if points.iter().all(|point| point.z == points[0].z) {
        2
    } else {
        3
    };
    Ok((points, dimension))
}
