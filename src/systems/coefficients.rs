//! Each cell's α and β, from the entries A_ij = Σ (α K_ij + β M_ij) over the cells that have both edges.
//!
//! Inside a material all these cells are alike, so a cell's 21 entries give its two numbers with a wide check. At an
//! interface the cells that are known are subtracted first. Cells at the wall may have too few free edges, and take a
//! neighbour's material if it fits. Every value carries its error, by which equal values are joined. At the end every
//! entry of A is assembled again and compared.

use super::estimates::{
    ERRORS, Equation, Estimate, Pair, dot, join_equal, least_squares, worst_misfit,
};
use super::whitney::{EDGES, Whitney};
use crate::control::{Error, Job, Result, text};
use crate::linalg::{Csr, sparse};
use crate::mesh::{Adjacency, Mesh};

/// The relative error of the entries is measured on this many cells.
const SAMPLE: usize = 400;
/// The error that is allowed, as multiples of the measured one. The second is tried if the first fails.
const MARGINS: [f64; 2] = [30.0, 1e4];
const LEAST_NOISE: f64 = 1e-14;
const MOST_NOISE: f64 = 1e-3;
/// A larger residual comes from an interface, and not from the digits of a file.
const MOST_ROUNDING: f64 = 1e-5;

/// A cell's element matrices, and each edge's unknown with its corners in the unknown's sense.
pub struct Element {
    whitney: Whitney,
    edges: Vec<(u32, [usize; 2])>,
}

impl Element {
    /// `unknown` gives that of the edge between two vertices, and whether it runs the other way.
    pub fn new(
        mesh: &Mesh,
        cell: usize,
        unknown: impl Fn(u32, u32) -> Option<(u32, bool)>,
    ) -> Self {
        let vertices = mesh.cell(cell);
        let edge = |&[a, b]: &[usize; 2]| {
            unknown(vertices[a], vertices[b])
                .map(|(unknown, is_turned)| (unknown, if is_turned { [b, a] } else { [a, b] }))
        };
        let corners = [0, 1, 2, 3].map(|corner| mesh.points[vertices[corner] as usize]);
        Self {
            whitney: Whitney::new(corners),
            edges: EDGES.iter().filter_map(edge).collect(),
        }
    }

    /// The size of this cell's mass matrix over that of its stiffness matrix.
    pub fn mass_share(&self) -> f64 {
        let [stiffness, mass] = self.whitney.sizes(EDGES[0], EDGES[5]);
        mass / stiffness
    }
}

/// The cells of a mesh, with one real matrix. The last `guessed` cells are not checked.
pub struct Fit<'a> {
    pub elements: &'a [Element],
    pub guessed: usize,
    /// The cells of each unknown.
    pub cells: &'a Adjacency,
    pub a: &'a Csr<f64>,
}

impl Fit<'_> {
    /// α and β of each cell, and the relative error within which they give A.
    pub fn solve(&self, job: &Job) -> Result<(Vec<Pair>, f64)> {
        let measured = self.measure_noise();
        let attempt = |margin: f64| {
            let noise = (margin * measured).clamp(margin / MARGINS[0] * LEAST_NOISE, MOST_NOISE);
            let mut estimates = self.estimate(noise, job)?;
            (0..2).for_each(|coefficient| join_equal(&mut estimates, coefficient));
            let error = self.check(&estimates, noise, job)?;
            Ok((
                estimates
                    .iter()
                    .flatten()
                    .map(|estimate| estimate.value)
                    .collect(),
                error,
            ))
        };
        attempt(MARGINS[0]).or_else(|_: Error| attempt(MARGINS[1]))
    }

    fn equation(&self, [i, j]: [u32; 2], known: &[Option<Estimate>], noise: f64) -> Equation {
        let mut equation = Equation {
            value: self.a.get(i as usize, j as usize).copied().unwrap_or(0.0),
            ..Equation::default()
        };
        for cell in self.cells.of(i as usize).iter().map(|&cell| cell as usize) {
            let Element { whitney, edges } = &self.elements[cell];
            let corners = |unknown: u32| {
                edges
                    .iter()
                    .find(|edge| edge.0 == unknown)
                    .map(|edge| edge.1)
            };
            let Some((first, second)) = corners(i).zip(corners(j)) else {
                continue;
            };
            let (factors, sizes) = (whitney.entries(first, second), whitney.sizes(first, second));
            equation.has_guess |= cell >= self.elements.len() - self.guessed;
            if let Some(Some(Estimate { value, error })) = known.get(cell) {
                equation.value -= dot(factors, *value);
                equation.error +=
                    dot(factors.map(f64::abs), *error) + noise * dot(sizes, value.map(f64::abs));
            } else {
                equation.unknown_cells += 1;
                equation.factors = [0, 1].map(|k| equation.factors[k] + factors[k]);
                equation.sizes = [0, 1].map(|k| equation.sizes[k] + sizes[k]);
            }
        }
        equation
    }

    /// Those of all pairs of the cell's free edges.
    fn equations(&self, cell: usize, known: &[Option<Estimate>], noise: f64) -> Vec<Equation> {
        let edges = &self.elements[cell].edges;
        let pairs = (0..edges.len()).flat_map(|i| (0..=i).map(move |j| [edges[i].0, edges[j].0]));
        pairs
            .map(|pair| self.equation(pair, known, noise))
            .collect()
    }

    /// The median of the relative residuals of the cells that fit at all, by themselves or with their neighbours.
    fn measure_noise(&self) -> f64 {
        let residual = |cell: usize| {
            let all = self.equations(cell, &[], 0.0);
            let own: Vec<Equation> = all
                .iter()
                .copied()
                .filter(|equation| equation.unknown_cells == 1)
                .collect();
            let residual = |equations: &Vec<Equation>| {
                let estimate = least_squares(equations, &self.elements[cell], 1.0)
                    .filter(|_| equations.len() > 2)?;
                Some(worst_misfit(equations, 1.0, estimate.value))
            };
            [all, own].iter().filter_map(residual).reduce(f64::min)
        };
        let sample = (0..self.elements.len()).step_by(self.elements.len().div_ceil(SAMPLE));
        let mut residuals: Vec<f64> = sample
            .filter_map(residual)
            .filter(|&own| own <= MOST_ROUNDING)
            .collect();
        residuals.sort_by(f64::total_cmp);
        residuals.get(residuals.len() / 2).copied().unwrap_or(0.0)
    }

    fn estimate(&self, noise: f64, job: &Job) -> Result<Vec<Option<Estimate>>> {
        let mut known = Vec::with_capacity(self.elements.len());
        for (cell, element) in self.elements.iter().enumerate() {
            job.step(
                "reading α and β back",
                cell as f64 / self.elements.len() as f64,
            )?;
            let equations = self.equations(cell, &[], noise);
            let fits = |estimate: &Estimate| {
                equations.len() > 3 && worst_misfit(&equations, noise, estimate.value) <= 1.0
            };
            known.push(least_squares(&equations, element, noise).filter(fits));
        }
        // Each method is tried only when the more reliable ones before it determine no further cell.
        let ways = [
            Self::by_subtraction,
            Self::as_neighbour,
            Self::as_neighbour_in_part,
            Self::by_one_equation,
        ];
        let mut pending: Vec<usize> = (0..known.len())
            .filter(|&cell| known[cell].is_none())
            .collect();
        let mut way = 0;
        while way < ways.len() && !pending.is_empty() {
            let count = pending.len();
            for &cell in &pending {
                job.check()?;
                known[cell] = ways[way](self, cell, &known, noise);
            }
            pending.retain(|&cell| known[cell].is_none());
            way = if pending.len() < count { 0 } else { way + 1 };
        }
        for cell in pending {
            if !self.elements[cell].edges.is_empty() {
                return Err(Error::input(
                    "the entries do not determine α and β in every cell",
                ));
            }
            known[cell] = known[..cell].last().copied().flatten();
        }
        Ok(known)
    }

    fn by_subtraction(
        &self,
        cell: usize,
        known: &[Option<Estimate>],
        noise: f64,
    ) -> Option<Estimate> {
        let mut equations = self.equations(cell, known, noise);
        equations.retain(|equation| equation.unknown_cells == 1 && !equation.has_guess);
        least_squares(&equations, &self.elements[cell], noise)
    }

    /// The known cells that share a free edge with this one.
    fn neighbours(
        &self,
        cell: usize,
        known: &[Option<Estimate>],
    ) -> impl Iterator<Item = Estimate> {
        let around = self.elements[cell]
            .edges
            .iter()
            .flat_map(|edge| self.cells.of(edge.0 as usize));
        around.filter_map(|&other| known[other as usize])
    }

    /// The neighbour whose material fits the cell best, and the misfit.
    fn best_neighbour(
        &self,
        cell: usize,
        known: &[Option<Estimate>],
        noise: f64,
    ) -> Option<(Estimate, f64)> {
        let equations = self.equations(cell, known, noise);
        let misfit = |estimate: Estimate| {
            (
                estimate,
                equations
                    .iter()
                    .map(|own| own.misfit_of_known(noise, &estimate))
                    .fold(0.0, f64::max),
            )
        };
        self.neighbours(cell, known)
            .map(misfit)
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn as_neighbour(
        &self,
        cell: usize,
        known: &[Option<Estimate>],
        noise: f64,
    ) -> Option<Estimate> {
        self.best_neighbour(cell, known, noise)
            .filter(|best| best.1 <= ERRORS)
            .map(|best| best.0)
    }

    /// A neighbour's material that fits all the entries in which this cell is the only unknown one, and some entry that
    /// tells of α. Where right-angled cells of several materials meet, the entries hold only sums of their α.
    fn as_neighbour_in_part(
        &self,
        cell: usize,
        known: &[Option<Estimate>],
        noise: f64,
    ) -> Option<Estimate> {
        let equations = self.equations(cell, known, noise);
        self.neighbours(cell, known).find(|estimate| {
            let fits = |own: &Equation| own.misfit_of_known(noise, estimate) <= ERRORS;
            equations
                .iter()
                .filter(|own| own.unknown_cells == 1)
                .all(fits)
                && equations.iter().filter(|own| own.tells_alpha()).any(fits)
        })
    }

    /// Takes β from the best neighbour, and α from the equation that tells most of it. A guessed cell takes both.
    fn by_one_equation(
        &self,
        cell: usize,
        known: &[Option<Estimate>],
        noise: f64,
    ) -> Option<Estimate> {
        let (mut estimate, _) = self.best_neighbour(cell, known, noise)?;
        let mut equations = self.equations(cell, known, noise);
        equations.retain(Equation::tells_alpha);
        if let Some(own) = equations.iter().min_by_key(|own| own.unknown_cells) {
            estimate.value[0] = (own.value - own.factors[1] * estimate.value[1]) / own.factors[0];
            estimate.error[0] = own.tolerance(noise, estimate.value) / own.factors[0].abs();
        }
        Some(estimate)
    }

    /// Assembles each entry again, and returns the largest difference, relative to the diagonal.
    fn check(&self, estimates: &[Option<Estimate>], noise: f64, job: &Job) -> Result<f64> {
        let (diagonal, mut largest, mut wrong, mut count) =
            (sparse::diagonal(self.a), 0.0f64, 0, 0);
        for row in 0..self.a.rows() as u32 {
            job.check()?;
            let around = self
                .cells
                .of(row as usize)
                .iter()
                .flat_map(|&cell| &self.elements[cell as usize].edges);
            let stored = sparse::row(self.a, row as usize).0.iter().copied();
            let mut columns: Vec<u32> = around
                .map(|edge| edge.0)
                .chain(stored)
                .filter(|&column| column <= row)
                .collect();
            columns.sort_unstable();
            columns.dedup();
            for column in columns {
                let Equation {
                    value,
                    error,
                    has_guess,
                    unknown_cells,
                    ..
                } = self.equation([row, column], estimates, noise);
                let scale = (diagonal[row as usize] * diagonal[column as usize])
                    .abs()
                    .sqrt()
                    .max(f64::MIN_POSITIVE);
                let allowed = (2.0 * ERRORS * error)
                    .max(noise * scale)
                    .min(0.05 * scale + ERRORS * noise * scale);
                wrong += usize::from(
                    unknown_cells > 0 || !has_guess && (value.abs() > allowed || value.is_nan()),
                );
                largest = largest.max(if has_guess { 0.0 } else { value.abs() / scale });
                count += 1;
            }
        }
        if wrong == 0 && estimates.iter().all(Option::is_some) {
            return Ok(largest);
        }
        Err(Error::input(format!(
            "when A is assembled again with one α and one β in each cell, {} of its {} entries differ",
            text::count(wrong),
            text::count(count)
        )))
    }
}
