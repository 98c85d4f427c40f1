//! Building the corrections of each cycle.

use std::sync::Arc;

use rayon::prelude::*;

use super::correction::{Correction, GradientCorrection, NodalCorrection, Subspace};
use super::inverse::Inverse;
use super::safeguards::{self, ASSEMBLED, PRODUCT, UNPROTECTED};
use super::{Cycle, HiptmairXu, Inner, Options, Part, Smoother, Sweep, collapse, loops, wall};
use crate::control::{Job, Result, ensure_fits};
use crate::linalg::amg::Multigrid;
use crate::linalg::{Csr, sparse};
use crate::solvers::multigrid::patches::Patches;
use crate::solvers::semidefinite::Semidefinite;
use crate::solvers::{EdgeGraph, Jacobi, LinearProblem};

type Corrections = Vec<Box<dyn Correction>>;

impl HiptmairXu {
    /// B for a positive semidefinite problem. The cure's fields, if it is wanted, are the rows of `loops`.
    pub fn new(
        problem: &LinearProblem,
        loops: Option<&Csr<f64>>,
        options: &Options,
        job: &Job,
    ) -> Result<Self> {
        let ((a, triangle), auxiliary) = (problem.real()?, &problem.auxiliary);
        job.step("assembling the nodal matrices", 0.0)?;
        let (edges, (laplacian, potential)) =
            both(|| auxiliary.edges(), || auxiliary.nodal_matrices(job))?;
        let loops = loops.filter(|fields| fields.rows() > 0);
        let cycle = options.cycle.unwrap_or(match options.inner {
            Inner::Exact if loops.is_none_or(loops::can_relax) => Cycle::Additive,
            _ if loops.is_some() || edges.is_stretched => Cycle::Multiplicative,
            _ if options.wall_vertices && wall::may_be_a_line(&edges) => Cycle::Sequential,
            _ => Cycle::Hybrid,
        });
        let copies_of_a = if cycle == Cycle::Multiplicative { 4 } else { 1 };
        let bytes = copies_of_a * sparse::memory_bytes(a);
        ensure_fits(
            bytes as f64,
            "the Hiptmair–Xu preconditioner",
            "lower mesh.cells or mesh.refine",
        )?;
        job.step("setting up Hiptmair–Xu", 0.0)?;

        let (edges, diagonal) = (Arc::new(edges), sparse::diagonal(a));
        let setup = Setup {
            a,
            diagonal,
            edges,
            laplacian,
            potential,
            options,
            job: &job.quiet(),
        };
        let (corrections, smooths) = (setup.corrections(cycle)?, options.has(Part::Smoother));
        let smoother = match cycle {
            Cycle::Additive => Smoother::Jacobi(smooths.then(|| Jacobi::new(a))),
            _ => Smoother::Sweeps {
                matrix: Arc::clone(triangle),
                sweep: setup.sweep(cycle, problem)?,
            },
        };
        let mut hx = Self {
            size: a.rows(),
            cycle,
            smoother,
            corrections,
            scratch: Default::default(),
        };
        if let Some(fields) = loops {
            let relaxed = (cycle == Cycle::Additive)
                .then(|| loops::relaxed(a, &hx, fields, job))
                .transpose()?;
            let z = sparse::transpose(relaxed.as_ref().unwrap_or(fields));
            let cure = setup.galerkin(z, |energies| Inverse::exact(energies, setup.job))?;
            // A correction that may overshoot must stay in the middle, for B to be positive. The one with L may,
            // and so may the gradient's. The loops' fields are nearly orthogonal to the gradients, and can join them.
            let middle = hx.corrections.pop();
            if cycle == Cycle::Multiplicative && options.has(Part::Gradient) {
                let terms: Corrections = middle.into_iter().chain([cure]).collect();
                hx.corrections.push(Box::new(terms));
            } else {
                hx.corrections.extend([cure].into_iter().chain(middle));
            }
        }
        Ok(hx)
    }
}

struct Setup<'a> {
    a: &'a Csr<f64>,
    diagonal: Vec<f64>,
    edges: Arc<EdgeGraph>,
    /// L and S, on all vertices.
    laplacian: Csr<f64>,
    potential: Csr<f64>,
    options: &'a Options,
    job: &'a Job,
}

impl Setup<'_> {
    fn off_wall(&self) -> Vec<bool> {
        self.edges.on_wall.iter().map(|on_wall| !on_wall).collect()
    }

    fn sweep(&self, cycle: Cycle, problem: &LinearProblem) -> Result<Sweep> {
        if !self.options.has(Part::Smoother) {
            return Ok(Sweep::Nothing);
        } else if cycle != Cycle::Multiplicative || !self.edges.is_stretched {
            return Ok(Sweep::Points);
        }
        let a = Semidefinite::new(Arc::clone(problem.real()?.0), problem.null_space.as_deref());
        Patches::new(&a, &sparse::transpose(&self.edges.gradient()), self.job).map(Sweep::Stars)
    }

    /// The correction from the gradients alone.
    fn gradient_correction(&self, inverse: Inverse) -> Box<dyn Correction> {
        let edges = Arc::clone(&self.edges);
        Box::new(GradientCorrection { edges, inverse })
    }

    fn corrections(&self, cycle: Cycle) -> Result<Corrections> {
        let gradient = || {
            self.options
                .has(Part::Gradient)
                .then(|| self.inverse(&self.potential()))
                .transpose()
        };
        let edges = Arc::clone(&self.edges);
        if cycle == Cycle::Multiplicative {
            let (mut corrections, gradient) = both(|| self.galerkin_corrections(), gradient)?;
            corrections.extend(gradient.map(|inverse| self.gradient_correction(inverse)));
            return Ok(corrections);
        }
        let vector = || {
            self.options
                .has(Part::Vector)
                .then(|| self.inverse(&self.laplacian()))
                .transpose()
        };
        let (gradient, vector) = both(gradient, vector)?;
        if cycle == Cycle::Sequential && vector.is_some() {
            let vector: Box<dyn Correction> = Box::new(NodalCorrection {
                edges,
                gradient: None,
                vector,
            });
            return Ok(gradient
                .map(|inverse| self.gradient_correction(inverse))
                .into_iter()
                .chain([vector])
                .collect());
        }
        Ok(vec![Box::new(NodalCorrection {
            edges,
            gradient,
            vector,
        })])
    }

    /// The smoothing of stretched cells, if there are any, and then each component of the vector field.
    fn galerkin_corrections(&self) -> Result<Corrections> {
        let edges = &self.edges;
        let mut corrections = Corrections::new();
        if self.options.has(Part::Smoother) && self.edges.is_stretched {
            let mut levels = collapse::prolongations(edges.ends(), edges.points()).into_iter();
            if let Some(finest) = levels.next() {
                let smooth = |a: &_| Multigrid::with_prolongations(a, levels.as_slice(), self.job);
                corrections.push(self.galerkin(finest, |a| smooth(a).map(Inverse::Multigrid))?);
            }
        }
        if self.options.has(Part::Vector) {
            let component = |axis| self.galerkin(edges.interpolation(axis), |a| self.inverse(a));
            let components = (0..edges.dimension()).into_par_iter().map(component);
            corrections.extend(components.collect::<Result<Corrections>>()?);
        }
        Ok(corrections)
    }

    fn inverse(&self, matrix: &Csr<f64>) -> Result<Inverse> {
        match (self.options.inner, self.edges.is_stretched) {
            (Inner::Exact, _) => Inverse::exact(matrix, self.job),
            (Inner::Multigrid, false) => Multigrid::new(matrix, self.job).map(Inverse::Multigrid),
            (Inner::Multigrid, true) => {
                Multigrid::anisotropic(matrix, self.job).map(Inverse::Multigrid)
            }
        }
    }

    /// L off the wall.
    fn laplacian(&self) -> Csr<f64> {
        let mut matrix = safeguards::restricted(&self.laplacian, &self.off_wall(), ASSEMBLED);
        if self.options.safeguards {
            safeguards::ground(&mut matrix, |_| 0.0);
        }
        matrix
    }

    /// S. Without safeguards its diagonal has the rounding errors of the product GᵀAG.
    fn potential(&self) -> Csr<f64> {
        let Self {
            edges, potential, ..
        } = self;
        let has_walls = self.options.wall_vertices && edges.on_wall.contains(&true);
        let with_walls = has_walls.then(|| wall::potential_with_walls(self.a, edges, potential));
        let potential = with_walls.as_ref().unwrap_or(potential);
        let mut kept = if has_walls {
            vec![true; potential.rows()]
        } else {
            self.off_wall()
        };
        if !self.options.safeguards {
            let g = edges.gradient();
            let product = sparse::diagonal(&sparse::galerkin(self.a, &g, &sparse::transpose(&g)));
            let mut noisy = potential.clone();
            (0..)
                .zip(product)
                .for_each(|(v, entry)| noisy[[v, v]] += (entry - potential[[v, v]]).abs());
            return safeguards::restricted(&noisy, &kept, UNPROTECTED);
        }
        let scale = edges.vertex_sums(&self.diagonal);
        let significant = safeguards::significant(&sparse::diagonal(potential), &scale);
        kept.iter_mut()
            .zip(significant)
            .for_each(|(kept, significant)| *kept &= significant);
        let mut matrix = safeguards::restricted(potential, &kept, ASSEMBLED);
        // The gradient of a set's constant lives only on the edges that leave it.
        let on_rim = |v: usize| sparse::entries(potential, v).any(|(w, _)| !kept[w]);
        safeguards::ground(&mut matrix, |v| if on_rim(v) { scale[v] } else { 0.0 });
        matrix
    }

    /// The correction from the columns of P, with the matrix PᵀAP.
    fn galerkin(
        &self,
        prolongation: Csr<f64>,
        invert: impl FnOnce(&Csr<f64>) -> Result<Inverse>,
    ) -> Result<Box<dyn Correction>> {
        self.job.check()?;
        let restriction = sparse::transpose(&prolongation);
        let product = sparse::galerkin(self.a, &prolongation, &restriction);
        let scale = |i| {
            sparse::entries(&restriction, i)
                .map(|(e, p)| p * p * self.diagonal[e])
                .sum()
        };
        let scale: Vec<f64> = (0..restriction.rows()).into_par_iter().map(scale).collect();
        let kept = safeguards::significant(&sparse::diagonal(&product), &scale);
        let origin = if self.options.safeguards {
            PRODUCT
        } else {
            UNPROTECTED
        };
        let inverse = invert(&safeguards::restricted(&product, &kept, origin))?;
        Ok(Box::new(Subspace {
            prolongation,
            restriction,
            inverse,
        }))
    }
}

fn both<A: Send, B: Send>(
    a: impl FnOnce() -> Result<A> + Send,
    b: impl FnOnce() -> Result<B> + Send,
) -> Result<(A, B)> {
    let (a, b) = rayon::join(a, b);
    Ok((a?, b?))
}
