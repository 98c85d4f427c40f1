//! Hiptmair–Xu on a space larger than the lowest-order one.
//!
//! The further functions are local and oscillate, and the gradients among them are basis functions of their own. So
//! Gauss–Seidel sweeps before the lowest-order cycle and after it take care of them, whatever β is (Schöberl and
//! Zaglmayr, "High order Nédélec elements with local complete sequence properties").
//!
//! On stretched cells, or with anisotropic materials, those functions are far from orthogonal. The sweeps then solve
//! for each edge together with the faces and cells round it.

use std::sync::Arc;

use crate::control::{Job, Result};
use crate::linalg::scratch::Scratch;
use crate::linalg::{Csr, Operator, sparse, vector};
use crate::solvers::auxiliary::Correction;
use crate::solvers::multigrid::{Patches, Relaxation};
use crate::solvers::{LinearProblem, Subspace};

/// A space of so many times the lowest order's unknowns gets two sweeps: tetrahedra of degree 4, hexahedra of degree 3.
const LARGE_RATIO: usize = 25;

/// Smooth, correct on the lowest-order space, and smooth again.
pub struct Reduction {
    relaxation: Relaxation,
    sweeps: usize,
    correction: Correction,
    scratch: Scratch,
}

impl Reduction {
    /// `inner` is the preconditioner of the `lowest` order.
    pub fn new(
        problem: &LinearProblem,
        lowest: Subspace,
        inner: Arc<dyn Operator<f64>>,
        least_sweeps: usize,
        job: &Job,
    ) -> Result<Self> {
        let ((a, triangle), inclusion) = (problem.real()?, lowest.inclusion);
        let is_stretched = lowest.problem.auxiliary.edges()?.is_stretched;
        let relaxation = if is_stretched {
            let patches = edge_patches(a, &inclusion);
            Relaxation::Patches(Patches::new(&problem.semidefinite(true)?, &patches, job)?)
        } else {
            Relaxation::Unknowns(Arc::clone(triangle))
        };
        let sweeps = if is_stretched || a.rows() < LARGE_RATIO * inclusion.cols() {
            least_sweeps
        } else {
            2
        };
        Ok(Self {
            relaxation,
            sweeps,
            correction: Correction::new(inclusion, inner),
            scratch: Scratch::default(),
        })
    }

    fn apply_to_column(&self, b: &[f64], x: &mut [f64]) {
        let mut buffer = self.scratch.take::<1>(b.len());
        let r = buffer.as_flattened_mut();
        self.relaxation.forward(b, x, r);
        for _ in 1..self.sweeps {
            let mut buffers = [(); 2].map(|()| self.scratch.take::<1>(b.len()));
            let [load, update] = buffers.each_mut().map(|buffer| buffer.as_flattened_mut());
            vector::update(load, r, |_, r| r);
            self.relaxation.forward(load, update, r);
            vector::axpy(1.0, update, x);
        }
        self.correction.add(r, x);
        (0..self.sweeps).for_each(|_| self.relaxation.backward(b, x, r));
    }
}

/// One row for each edge, with the unknowns whose functions live on its cells alone.
///
/// Their rows of A have no column that the edge's lacks. What only fixed edges surround gets a patch of its own.
fn edge_patches(a: &Csr<f64>, inclusion: &Csr<f64>) -> Csr<f64> {
    let columns = |unknown: usize| sparse::row(a, unknown).0;
    // The unknowns of an edge, a face or a cell follow each other, and have the same columns.
    let mut firsts: Vec<usize> = (0..a.rows()).collect();
    for unknown in (1..a.rows()).filter(|&unknown| columns(unknown) == columns(unknown - 1)) {
        firsts[unknown] = firsts[unknown - 1];
    }
    let (edges, others): (Vec<usize>, Vec<usize>) =
        (0..a.rows()).partition(|&i| !sparse::row(inclusion, i).0.is_empty());
    let (mut is_covered, mut starts, mut members) = (vec![false; a.rows()], vec![0], Vec::new());
    for centre in edges.into_iter().chain(others) {
        if is_covered[centre] {
            continue;
        }
        let own = columns(centre);
        for entity in own.chunk_by(|i, j| firsts[*i as usize] == firsts[*j as usize]) {
            let other = columns(entity[0] as usize);
            if other.len() <= own.len()
                && other.iter().all(|column| own.binary_search(column).is_ok())
            {
                entity
                    .iter()
                    .for_each(|&unknown| is_covered[unknown as usize] = true);
                members.extend_from_slice(entity);
            }
        }
        starts.push(members.len() as u32);
    }
    let ones = vec![1.0; members.len()];
    Csr::new((starts.len() - 1, a.rows()), starts, members, ones)
}

impl Operator<f64> for Reduction {
    fn size(&self) -> usize {
        self.correction.size()
    }

    fn apply(&self, b: &[f64], x: &mut [f64]) {
        let n = self.size().max(1);
        b.chunks(n)
            .zip(x.chunks_mut(n))
            .for_each(|(b, x)| self.apply_to_column(b, x));
    }

    fn memory_bytes(&self) -> usize {
        self.relaxation.memory_bytes(true) + self.correction.memory_bytes()
    }
}
