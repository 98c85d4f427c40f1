//! One multigrid cycle: a sweep, a correction from the coarser matrix PᵀAP, and the transposed sweep.
//!
//! The coarsest level is solved exactly. B is symmetric and positive, and the spectrum of BA lies in (0, 1].

use std::sync::Arc;

use serde::Deserialize;

use super::smoother::{GradientSweep, Relaxation, Smoother};
use crate::control::{Job, Result, ensure_fits};
use crate::linalg::lanes::{self, single, single_mut};
use crate::linalg::scratch::Scratch;
use crate::linalg::{Csr, Operator, sparse, vector};
use crate::solvers::LinearProblem;
use crate::solvers::semidefinite::{Inverse, Semidefinite};

/// The peak memory of the set-up, in copies of A: the sweeps' triangle, AP, AG and the coarse levels.
const COPIES_OF_A: usize = 3;

/// What a space supplies to be a level above a coarser one.
pub struct Level {
    /// From the coarser space.
    pub prolongation: Csr<f64>,
    /// G, from this space's potentials.
    pub gradient: Csr<f64>,
    /// One row for each vertex, whose columns are the unknowns there.
    pub patches: Csr<f64>,
}

impl Level {
    /// A level whose unknowns are edges.
    pub fn of_edges(gradient: Csr<f64>, prolongation: Csr<f64>) -> Self {
        Self {
            patches: sparse::transpose(&gradient),
            gradient,
            prolongation,
        }
    }
}

/// How often a level visits the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    V,
    W,
}

/// What a cycle has just done on a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// It has come here, and has not changed anything.
    Arrived,
    SweptUnknowns,
    SweptPatches,
    SweptGradients,
    Corrected,
    Solved,
}

/// Sees the level, the action, and that level's b and x.
pub type Watcher<'a> = dyn FnMut(usize, Action, &[f64], &[f64]) + 'a;

pub struct Multigrid {
    /// The finest first.
    pub(super) grids: Vec<Grid>,
    coarsest: Inverse,
    shape: Shape,
    scratch: Scratch,
}

pub(super) struct Grid {
    pub relaxation: Relaxation,
    gradients: Option<GradientSweep>,
    pub prolongation: Csr<f64>,
    restriction: Csr<f64>,
}

impl Multigrid {
    /// `next` supplies the level of each matrix in turn, and nothing for the coarsest.
    pub fn new(
        problem: &LinearProblem,
        safeguards: bool,
        next: &mut dyn FnMut(&Semidefinite) -> Option<Level>,
        smoother: Smoother,
        shape: Shape,
        job: &Job,
    ) -> Result<Self> {
        let mut a = problem.semidefinite(safeguards)?;
        let (matrix, triangle) = problem.real()?;
        let mut triangle = Arc::ptr_eq(matrix, &a.matrix).then(|| Arc::clone(triangle));
        let bytes = COPIES_OF_A * sparse::memory_bytes(&a.matrix);
        ensure_fits(bytes as f64, "multigrid", "lower mesh.cells or mesh.refine")?;
        let mut grids = Vec::new();
        while let Some(Level {
            prolongation,
            gradient,
            patches,
        }) = next(&a)
        {
            job.check()?;
            let restriction = sparse::transpose(&prolongation);
            let triangle = triangle.take();
            let (relaxation, coarse) = rayon::join(
                || Relaxation::new(smoother, &a, triangle, &patches, job),
                || a.galerkin(&prolongation, &restriction),
            );
            job.check()?;
            let gradients = (smoother == Smoother::Hiptmair)
                .then(|| GradientSweep::new(&a, gradient, &restriction));
            grids.push(Grid {
                relaxation: relaxation?,
                gradients,
                prolongation,
                restriction,
            });
            a = coarse;
        }
        job.check()?;
        Ok(Self {
            grids,
            coarsest: a.inverse(job)?,
            shape,
            scratch: Scratch::default(),
        })
    }

    /// The unknowns of each level, the finest first.
    pub fn sizes(&self) -> Vec<usize> {
        self.grids
            .iter()
            .map(|grid| grid.prolongation.rows())
            .chain([self.coarsest.size()])
            .collect()
    }

    /// x ≈ A⁻¹b on the level at this `depth`.
    pub(super) fn cycle(
        &self,
        depth: usize,
        b: &[f64],
        x: &mut [f64],
        watcher: &mut Option<&mut Watcher>,
    ) {
        if let Some(watch) = watcher {
            watch(depth, Action::Arrived, b, &vec![0.0; b.len()]);
        }
        let Some(grid) = self.grids.get(depth) else {
            self.coarsest.apply(b, x);
            return watcher
                .iter_mut()
                .for_each(|watch| watch(depth, Action::Solved, b, x));
        };
        let (coarse_size, potentials) = (
            grid.restriction.rows(),
            grid.gradients.as_ref().map_or(0, GradientSweep::potentials),
        );
        let mut buffers = [b.len(), coarse_size, coarse_size, potentials, potentials]
            .map(|size| self.scratch.take::<1>(size));
        let [r, coarse_b, coarse_x, load, potential] =
            buffers.each_mut().map(|b| b.as_flattened_mut());
        // Until the second sweep on the potential, its gradient is not part of x.
        let show =
            |watcher: &mut Option<&mut Watcher>, action, x: &[f64], pending: Option<&[f64]>| {
                if let Some(watch) = watcher {
                    let mut x = x.to_vec();
                    grid.gradients
                        .iter()
                        .zip(pending)
                        .for_each(|(sweep, p)| sweep.add_gradient(p, &mut x));
                    watch(depth, action, b, &x);
                }
            };
        let swept = match grid.relaxation {
            Relaxation::Unknowns(_) => Action::SweptUnknowns,
            Relaxation::Patches(_) => Action::SweptPatches,
        };

        grid.relaxation.forward(b, x, r);
        show(watcher, swept, x, None);
        sparse::multiply(&grid.restriction, r, coarse_b);
        if let Some(gradients) = &grid.gradients {
            gradients.forward(r, [load, potential], coarse_b, &self.scratch);
            show(watcher, Action::SweptGradients, x, Some(potential));
        }

        self.visit(depth + 1, coarse_b, coarse_x, watcher);
        lanes::add_product(&grid.prolongation, single(coarse_x), single_mut(x));
        show(watcher, Action::Corrected, x, Some(potential));

        if let Some(gradients) = &grid.gradients {
            gradients.backward(coarse_x, [load, potential]);
            gradients.add_gradient(potential, x);
            show(watcher, Action::SweptGradients, x, None);
        }
        grid.relaxation.backward(b, x, r);
        show(watcher, swept, x, None);
    }

    /// One cycle on a coarser level, and in a W-cycle another on what the first has left.
    fn visit(&self, depth: usize, b: &[f64], x: &mut [f64], watcher: &mut Option<&mut Watcher>) {
        self.cycle(depth, b, x, watcher);
        if let (Shape::W, Some(grid)) = (self.shape, self.grids.get(depth)) {
            let mut buffers = [(); 2].map(|()| self.scratch.take::<1>(b.len()));
            let [r, correction] = buffers.each_mut().map(|buffer| buffer.as_flattened_mut());
            grid.relaxation.matrix().apply(x, r);
            vector::update(r, b, |ax, b| b - ax);
            self.cycle(depth, r, correction, watcher);
            vector::axpy(1.0, correction, x);
        }
    }
}

impl Operator<f64> for Multigrid {
    fn size(&self) -> usize {
        self.grids
            .first()
            .map_or(self.coarsest.size(), |grid| grid.prolongation.rows())
    }

    fn apply(&self, b: &[f64], x: &mut [f64]) {
        let n = self.size().max(1);
        b.chunks(n)
            .zip(x.chunks_mut(n))
            .for_each(|(b, x)| self.cycle(0, b, x, &mut None));
    }

    fn memory_bytes(&self) -> usize {
        let of_grid = |(depth, grid): (usize, &Grid)| {
            grid.relaxation.memory_bytes(depth == 0)
                + grid
                    .gradients
                    .as_ref()
                    .map_or(0, GradientSweep::memory_bytes)
                + grid.prolongation.memory_bytes()
                + grid.restriction.memory_bytes()
        };
        self.grids.iter().enumerate().map(of_grid).sum::<usize>() + self.coarsest.memory_bytes()
    }
}
