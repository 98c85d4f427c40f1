//! The matrix of (α curl u, curl v) + (β u, v) and the load (f, v), with α and β constant on each cell.
//!
//! The matrix is symmetric to the last bit, and complex symmetric for a complex β. The load is exact for a
//! source that is quadratic on each cell.

use rayon::prelude::*;

use super::element::{MAX_SHAPES, Tabulated};
use super::geometry::{CellMap, Jacobian};
use super::pattern::mirror;
use super::{LocalSpace, Shape, Space};
use crate::control::{Job, Result};
use crate::linalg::{Csr, Scalar};
use crate::mesh::Point;

/// Cells in one parallel task of the load.
const CELLS_PER_TASK: usize = 512;

impl Space {
    /// The system matrix, from one α and one β for each cell.
    pub fn matrix<T: Scalar>(&self, alpha: &[f64], beta: &[T], job: &Job) -> Result<Csr<T>> {
        let mut matrix = self.volume_terms(alpha, beta, job)?;
        if let Some(skeleton) = self.skeleton() {
            skeleton.add_terms(self, alpha, &mut matrix, job)?;
        }
        Ok(matrix)
    }

    /// The system matrix for β = 0.
    pub fn stiffness(&self, alpha: &[f64], job: &Job) -> Result<Csr<f64>> {
        self.matrix(alpha, &vec![0.0; alpha.len()], job)
    }

    /// The matrix of (w u, v), with the pattern of the system matrix.
    pub fn mass(&self, weight: &[f64], job: &Job) -> Result<Csr<f64>> {
        self.volume_terms(&vec![0.0; weight.len()], weight, job)
    }

    fn volume_terms<T: Scalar>(&self, alpha: &[f64], beta: &[T], job: &Job) -> Result<Csr<T>> {
        assert_eq!([alpha.len(), beta.len()], [self.mesh().cell_count(); 2]);
        job.step("assembling", 0.0)?;
        let points = self.element.tabulate_rule(self.element.product_degree());
        let whitney = self.element.cell_type.is_simplex() && self.element.space == LocalSpace::Nedelec1;
        let local = |cell: usize, entries: &mut [T]| {
            if whitney {
                self.whitney_matrix(cell, &points[0], alpha[cell], beta[cell], entries);
            } else {
                self.cell_matrix(cell, &points, alpha[cell], beta[cell], entries);
            }
            mirror(entries, self.element.size());
        };
        let mut matrix = self.pattern.zeros()?;
        self.pattern.add(&mut matrix, self.cell_groups(), local, job)?;
        Ok(matrix)
    }

    /// The upper triangle of one cell's matrix, by quadrature.
    fn cell_matrix<T: Scalar>(
        &self,
        cell: usize,
        points: &[Tabulated],
        alpha: f64,
        beta: T,
        entries: &mut [T],
    ) {
        let (map, n) = (CellMap::new(self.mesh(), cell), self.element.size());
        let mut shapes = [Shape::default(); MAX_SHAPES];
        for point in points {
            let jacobian = map.jacobian(&point.hats);
            for (i, shape) in point.shapes.iter().enumerate() {
                shapes[i] = jacobian.push_forward(shape).scaled(self.sign(cell, i));
            }
            let dx = point.weight * jacobian.measure();
            let (alpha, beta) = (alpha * dx, beta * dx);
            for (i, u) in shapes[..n].iter().enumerate() {
                for (entry, v) in entries[i * n + i..].iter_mut().zip(&shapes[i..n]) {
                    *entry += T::from(alpha * u.curl.dot(&v.curl)) + beta * u.value.dot(&v.value);
                }
            }
        }
    }

    /// The same in closed form, for edge functions on a simplex in d dimensions.
    ///
    /// There curl w_ab = 2 ∇λ_a × ∇λ_b, and ∫ λ_a λ_b = (1 + δ_ab) |T| / ((d + 1)(d + 2)).
    fn whitney_matrix<T: Scalar>(
        &self,
        cell: usize,
        point: &Tabulated,
        alpha: f64,
        beta: T,
        entries: &mut [T],
    ) {
        let edges = self.element.cell_type.reference().edges;
        let jacobian = CellMap::new(self.mesh(), cell).jacobian(&point.hats);
        let (volume, share) = match self.mesh().dimension() {
            2 => (jacobian.measure() / 2.0, 1.0 / 12.0),
            _ => (jacobian.measure() / 6.0, 1.0 / 20.0),
        };
        let g: [Point; 4] = std::array::from_fn(|a| jacobian.covariant * point.hats.gradients[a]);
        let products = g.map(|a| g.map(|b| a.dot(&b)));
        let mut curls = [Point::zeros(); 6];
        for (curl, &[a, b]) in curls.iter_mut().zip(edges) {
            *curl = g[a].cross(&g[b]);
        }
        let (alpha, beta) = (4.0 * alpha * volume, beta * (share * volume));
        let moment = |a: usize, b: usize| if a == b { 2.0 } else { 1.0 };
        for (i, &[a, b]) in edges.iter().enumerate() {
            for (j, &[c, d]) in edges.iter().enumerate().skip(i) {
                let mass = moment(a, c) * products[b][d] + moment(b, d) * products[a][c]
                    - moment(a, d) * products[b][c]
                    - moment(b, c) * products[a][d];
                let entry = T::from(alpha * curls[i].dot(&curls[j])) + beta * mass;
                entries[i * edges.len() + j] = entry * (self.sign(cell, i) * self.sign(cell, j));
            }
        }
    }

    /// The load of a source that is given for a cell and a point in it.
    pub fn load<T: Scalar>(
        &self,
        source: impl Fn(usize, &Point) -> [T; 3] + Sync,
        job: &Job,
    ) -> Result<Vec<T>> {
        self.integrate(if self.element.cell_type.is_simplex() { 3 } else { 5 }, &source, job)
    }

    /// The load of a source that is constant on each cell.
    pub fn constant_load<T: Scalar>(
        &self,
        source: impl Fn(usize) -> [T; 3] + Sync,
        job: &Job,
    ) -> Result<Vec<T>> {
        self.integrate(if self.element.cell_type.is_simplex() { 1 } else { 3 }, &|cell, _| source(cell), job)
    }

    fn integrate<T: Scalar>(&self, degree: usize, source: &Source<T>, job: &Job) -> Result<Vec<T>> {
        let (points, n) = (self.element.tabulate_rule(degree), self.element.size());
        let mut local = vec![T::default(); n * self.mesh().cell_count()];
        local.par_chunks_mut(n * CELLS_PER_TASK).enumerate().try_for_each(|(task, local)| {
            for (cell, local) in (task * CELLS_PER_TASK..).zip(local.chunks_mut(n)) {
                self.cell_load(cell, &points, source, local);
            }
            job.check()
        })?;
        let mut load = vec![T::default(); self.size()];
        for (cell, local) in local.chunks(n).enumerate() {
            for (i, unknown, sign) in self.local_functions(cell) {
                load[unknown] += local[i] * sign;
            }
        }
        Ok(load)
    }

    fn cell_load<T: Scalar>(&self, cell: usize, points: &[Tabulated], source: &Source<T>, local: &mut [T]) {
        let map = CellMap::new(self.mesh(), cell);
        let affine = self.element.cell_type.is_simplex().then(|| map.jacobian(&points[0].hats));
        for point in points {
            let f = source(cell, &map.point(&point.hats));
            let pull_back = |jacobian: &Jacobian| -> [T; 3] {
                let dx = point.weight * jacobian.measure();
                std::array::from_fn(|axis| dot(f, &jacobian.covariant.column(axis).into()) * dx)
            };
            let f = affine.as_ref().map_or_else(|| pull_back(&map.jacobian(&point.hats)), pull_back);
            for (entry, shape) in local.iter_mut().zip(&point.shapes) {
                *entry += dot(f, &shape.value);
            }
        }
    }
}

type Source<'a, T> = dyn Fn(usize, &Point) -> [T; 3] + Sync + 'a;

fn dot<T: Scalar>(f: [T; 3], v: &Point) -> T {
    f[0] * v.x + f[1] * v.y + f[2] * v.z
}
