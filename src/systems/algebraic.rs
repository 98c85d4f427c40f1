//! What the solvers get from a system whose cells are not known. As in hypre's AMS, the nodal matrices are products:
//!
//! S = GᵀAG, and L = Σ_c Π_cᵀAΠ_c / (d − 1), since each component's block of curl curl has all but one derivative.

use std::sync::Arc;

use super::{Graph, ImportedSystem};
use crate::control::{Error, Job, Result};
use crate::hmatrix::{Bounds, Geometry};
use crate::linalg::factor::Definiteness;
use crate::linalg::krylov::{self, Breakdown, Method, Settings, Stop};
use crate::linalg::{Csr, DisjointSets, c64, sparse, vector};
use crate::mesh::bounds;
use crate::solvers::{AuxiliaryData, EdgeGraph, Jacobi, LinearProblem, SparseMatrix};

/// Steps of CG in which a direction of negative energy is looked for.
const PROBING_STEPS: usize = 200;
/// A gradient's energy is rounding error below this share of its terms on the diagonal.
const ROUNDING: f64 = 1e-11;
/// The mass matrix of edge elements is below about twice its diagonal. Adding twice that makes a negative β positive.
const MASS_BOUND: f64 = 4.0;
/// With no cells to measure, a vertex counts as stretched if the lengths of its edges differ by this factor.
const STRETCHED_RATIO: f64 = 10.0;
/// The mesh counts as stretched if more than this share of its vertices do.
const STRETCHED_SHARE: f64 = 0.01;

impl ImportedSystem {
    /// The problem on the unknowns, with no null space.
    pub fn problem(self: &Arc<Self>, job: &Job) -> Result<LinearProblem<'static>> {
        let (matrix, is_positive) = match &self.im {
            Some(im) => {
                let mut a = self.re.map(|&re| c64::from(re));
                a.data_mut()
                    .iter_mut()
                    .zip(im.data())
                    .for_each(|(entry, &im)| entry.im = im);
                (SparseMatrix::complex(a), false)
            }
            None => (
                SparseMatrix::real(self.re.clone()),
                self.is_semidefinite(job)?,
            ),
        };
        let definiteness = if is_positive {
            Definiteness::Positive
        } else {
            Definiteness::Indefinite
        };
        Ok(Algebra::problem(self, matrix, definiteness))
    }

    /// Whether no direction of negative energy is found: among the unknowns, the gradients, or by CG.
    fn is_semidefinite(&self, job: &Job) -> Result<bool> {
        let a = &self.re;
        let has_negative_gradient = |graph: &Graph| {
            gradient_shares(graph, a)
                .iter()
                .any(|&share| share < -ROUNDING)
        };
        if sparse::diagonal(a).iter().any(|&entry| entry <= 0.0)
            || self.graph.as_ref().is_some_and(has_negative_gradient)
        {
            return Ok(false);
        }
        let load = sparse::product(
            a,
            &vector::random(a.rows(), &mut fastrand::Rng::with_seed(0)),
        );
        let steps = if self.graph.is_some() {
            PROBING_STEPS / 10
        } else {
            PROBING_STEPS
        };
        let settings = Settings {
            method: Method::Cg,
            tolerance: 1e-8,
            max_iterations: steps,
        };
        let stop = krylov::solve_unobserved(a, &Jacobi::new(a), &load, &settings, job)?.stop;
        Ok(stop != Stop::Breakdown(Breakdown::IndefiniteOperator))
    }

    /// Re A + |Im A|, with a diagonal matrix that stands in for twice the mass where Re β is negative.
    fn counterpart(&self) -> Csr<f64> {
        let mut a = self.re.clone();
        let mut diagonal: Vec<f64> = sparse::diagonal(&a)
            .iter()
            .map(|entry| entry.abs())
            .collect();
        if let Some(graph) = &self.graph {
            let shares = gradient_shares(graph, &a);
            for (entry, ends) in diagonal.iter_mut().zip(&graph.ends) {
                *entry *= 1.0
                    + MASS_BOUND
                        * ends
                            .iter()
                            .map(|&end| -shares[end as usize])
                            .fold(0.0, f64::max);
            }
        }
        a.diag_iter_mut()
            .zip(diagonal)
            .for_each(|(entry, new)| entry.into_iter().for_each(|entry| *entry = new));
        if let Some(im) = &self.im {
            vector::axpy(
                sparse::diagonal(im).iter().sum::<f64>().signum(),
                im.data(),
                a.data_mut(),
            );
        }
        a
    }
}

/// For the gradient g of each vertex, gᵀAg over the sum of |A_ii| at that vertex. It is about βh²/α off the wall.
fn gradient_shares(graph: &Graph, a: &Csr<f64>) -> Vec<f64> {
    let (mut energies, mut scales) = (
        vec![0.0; graph.points.len()],
        vec![f64::MIN_POSITIVE; graph.points.len()],
    );
    for (row, own) in graph.ends.iter().enumerate() {
        for (column, entry) in sparse::entries(a, row) {
            for (end, &vertex) in own.iter().enumerate() {
                if let Some(other) = graph.ends[column].iter().position(|&other| other == vertex) {
                    energies[vertex as usize] += if other == end { entry } else { -entry };
                    scales[vertex as usize] += if row == column { entry.abs() } else { 0.0 };
                }
            }
        }
    }
    energies
        .iter()
        .zip(scales)
        .map(|(energy, scale)| energy / scale)
        .collect()
}

struct Algebra {
    system: Arc<ImportedSystem>,
    matrix: SparseMatrix,
}

impl Algebra {
    fn problem(
        system: &Arc<ImportedSystem>,
        matrix: SparseMatrix,
        definiteness: Definiteness,
    ) -> LinearProblem<'static> {
        LinearProblem::new(
            matrix.clone(),
            definiteness,
            Arc::new(Self {
                system: Arc::clone(system),
                matrix,
            }),
        )
    }

    fn graph(&self) -> Result<&Graph> {
        let refusal = "this needs the gradient G and the coordinates of the vertices, which the system does not have";
        self.system
            .graph
            .as_ref()
            .ok_or_else(|| Error::input(refusal))
    }
}

impl AuxiliaryData for Algebra {
    fn counterpart(&self, _job: &Job) -> Result<LinearProblem<'_>> {
        Ok(Self::problem(
            &self.system,
            SparseMatrix::real(self.system.counterpart()),
            Definiteness::Positive,
        ))
    }

    /// An unknown's support reaches as far as the edges that it is coupled to.
    fn geometry(&self) -> Result<Geometry> {
        let graph @ Graph { ends, points, .. } = self.graph()?;
        let support = |unknown: usize| {
            let coupled = sparse::row(&self.system.re, unknown)
                .0
                .iter()
                .map(|&other| &ends[other as usize]);
            let [low, high] = bounds(
                coupled
                    .chain([&ends[unknown]])
                    .flatten()
                    .map(|&vertex| &points[vertex as usize]),
            );
            Bounds { low, high }
        };
        let positions = ends
            .iter()
            .map(|&[a, b]| (points[a as usize] + points[b as usize]) / 2.0)
            .collect();
        Ok(Geometry {
            dimension: graph.dimension,
            positions,
            supports: (0..ends.len()).map(support).collect(),
        })
    }

    /// The wall's vertices are known only where the files have its rows.
    fn edges(&self) -> Result<EdgeGraph> {
        let graph = self.graph()?;
        let stars = graph.stars();
        let mut on_wall: Vec<bool> = (0..graph.points.len())
            .map(|vertex| stars.of(vertex).is_empty())
            .collect();
        graph
            .wall_edges
            .iter()
            .flatten()
            .for_each(|&vertex| on_wall[vertex as usize] = true);
        let is_stretched = |&vertex: &usize| {
            let lengths = stars
                .of(vertex)
                .iter()
                .map(|&unknown| graph.length(graph.ends[unknown as usize]));
            lengths.clone().fold(0.0, f64::max)
                > STRETCHED_RATIO * lengths.fold(f64::INFINITY, f64::min)
        };
        let mut edges = EdgeGraph::new(graph.ends.clone(), &graph.points, graph.dimension, on_wall);
        let mut conductors = DisjointSets::new(graph.points.len());
        graph
            .wall_edges
            .iter()
            .for_each(|&[a, b]| _ = conductors.join(a as usize, b as usize));
        edges.conductors = conductors.labels().0;
        edges.is_stretched = (0..graph.points.len()).filter(is_stretched).count() as f64
            > STRETCHED_SHARE * graph.points.len() as f64;
        Ok(edges)
    }

    fn nodal_matrices(&self, job: &Job) -> Result<(Csr<f64>, Csr<f64>)> {
        let SparseMatrix::Real(a, _) = &self.matrix else {
            return Err(Error::bug("nodal matrices of a complex matrix"));
        };
        let edges = self.edges()?;
        let product = |p: Csr<f64>| {
            job.check()
                .map(|()| sparse::galerkin(a, &p, &sparse::transpose(&p)))
        };
        let blocks = (0..edges.dimension())
            .map(|axis| product(edges.interpolation(axis)))
            .collect::<Result<Vec<_>>>()?;
        let weight = 1.0 / (edges.dimension() - 1) as f64;
        let laplacian = sparse::from_rows(blocks[0].shape(), |vertex, row| {
            blocks
                .iter()
                .for_each(|block| row.add_row(weight, sparse::row(block, vertex)));
        });
        Ok((laplacian, product(edges.gradient())?))
    }
}
