//! Building the corrections of each cycle.

use std::sync::Arc;

use rayon::prelude::*;

use super::correction::{Correction, NodalCorrection, Subspace};
use super::inverse::Inverse;
use super::safeguards::{self, ASSEMBLED_SHIFT, GALERKIN_SHIFT};
use super::{Cycle, HiptmairXu, Ingredients, Inner, Options, Part, Smoother, loops};
use crate::control::{Error, Job, Result, ensure_fits};
use crate::linalg::sweep::Sweeps;
use crate::linalg::{Csr, sparse};
use crate::precond::Jacobi;

/// With a larger share of stretched cells, L is too far from Π_cᵀAΠ_c for the hybrid cycle to pay.
const STRETCHED_SHARE: f64 = 0.05;

impl HiptmairXu {
    /// B for the positive semidefinite `a`. The cure's fields, if it is wanted, are the rows of `loops`.
    pub fn new(
        a: &Csr<f64>,
        ingredients: &Ingredients,
        loops: Option<&Csr<f64>>,
        options: &Options,
        job: &Job,
    ) -> Result<Self> {
        if options.parts.is_empty() {
            return Err(Error::input("parts: list at least one of smoother, gradient and vector"));
        }
        let loops = loops.filter(|fields| fields.rows() > 0);
        let cycle = options.cycle.unwrap_or(match options.inner {
            Inner::Exact if loops.is_none_or(loops::can_relax) => Cycle::Additive,
            _ if loops.is_some() || ingredients.stretched > STRETCHED_SHARE => Cycle::Multiplicative,
            _ => Cycle::Hybrid,
        });
        let copies_of_a = if cycle == Cycle::Multiplicative { 4 } else { 1 };
        let bytes = copies_of_a * sparse::memory_bytes(a);
        ensure_fits(bytes as f64, "the Hiptmair–Xu preconditioner", "lower mesh.cells or mesh.refine")?;
        job.step("setting up Hiptmair–Xu", 0.0)?;

        let setup = Setup { a, diagonal: sparse::diagonal(a), ingredients, options, job: &job.quiet() };
        let (corrections, smoother) = rayon::join(|| setup.corrections(cycle), || setup.smoother(cycle));
        let mut hx = Self { size: a.rows(), cycle, smoother, corrections: corrections? };
        if let Some(fields) = loops {
            let restriction =
                if cycle == Cycle::Additive { loops::relaxed(a, &hx, fields, job)? } else { fields.clone() };
            let cure = setup.galerkin(sparse::transpose(&restriction), restriction, Inner::Exact)?;
            // The hybrid correction may overshoot, so it must stay in the middle for B to be positive.
            let place = if cycle == Cycle::Hybrid { 0 } else { hx.corrections.len() };
            hx.corrections.insert(place, cure);
        }
        Ok(hx)
    }
}

struct Setup<'a> {
    a: &'a Csr<f64>,
    diagonal: Vec<f64>,
    ingredients: &'a Ingredients,
    options: &'a Options,
    job: &'a Job,
}

impl Setup<'_> {
    fn smoother(&self, cycle: Cycle) -> Smoother {
        let smooths = self.options.has(Part::Smoother);
        match cycle {
            Cycle::Additive => Smoother::Jacobi(smooths.then(|| Jacobi::new(self.a))),
            _ => Smoother::GaussSeidel { matrix: Sweeps::new(self.a), smooths },
        }
    }

    fn corrections(&self, cycle: Cycle) -> Result<Vec<Box<dyn Correction>>> {
        let skeleton = &self.ingredients.skeleton;
        let gradient =
            || self.options.has(Part::Gradient).then(|| self.inverse(&self.potential())).transpose();
        if cycle != Cycle::Multiplicative {
            let vector =
                || self.options.has(Part::Vector).then(|| self.inverse(&self.laplacian())).transpose();
            let (gradient, vector) = rayon::join(gradient, vector);
            let skeleton = Arc::clone(skeleton);
            return Ok(vec![Box::new(NodalCorrection { skeleton, gradient: gradient?, vector: vector? })]);
        }
        let axes = if self.options.has(Part::Vector) { skeleton.dimension() } else { 0 };
        let component = |axis| {
            let interpolation = skeleton.interpolation(axis);
            let restriction = sparse::transpose(&interpolation);
            self.galerkin(interpolation, restriction, self.options.inner)
        };
        let mut corrections: Vec<_> = (0..axes).into_par_iter().map(component).collect::<Result<_>>()?;
        if let Some(inverse) = gradient()? {
            let prolongation = skeleton.gradient();
            corrections.push(Box::new(Subspace {
                restriction: sparse::transpose(&prolongation),
                prolongation,
                inverse,
            }));
        }
        Ok(corrections)
    }

    fn inverse(&self, matrix: &Csr<f64>) -> Result<Inverse> {
        Inverse::new(matrix, self.options.inner, self.job)
    }

    /// L off the wall.
    fn laplacian(&self) -> Csr<f64> {
        let kept: Vec<bool> = self.ingredients.on_wall.iter().map(|&on_wall| !on_wall).collect();
        let mut matrix = safeguards::restricted(&self.ingredients.laplacian, &kept, ASSEMBLED_SHIFT);
        if self.options.safeguards {
            safeguards::ground(&mut matrix, |_| 0.0);
        }
        matrix
    }

    /// S off the wall. Without safeguards it is the product GᵀAG, with all its rounding errors.
    fn potential(&self) -> Csr<f64> {
        let Ingredients { skeleton, potential, on_wall, .. } = self.ingredients;
        if !self.options.safeguards {
            let (g, kept) = (skeleton.gradient(), on_wall.iter().map(|&on_wall| !on_wall));
            let product = sparse::galerkin(self.a, &g, &sparse::transpose(&g));
            return safeguards::restricted(&product, &kept.collect::<Vec<_>>(), 0.0);
        }
        let scale = skeleton.vertex_sums(&self.diagonal);
        let mut kept = safeguards::significant(&sparse::diagonal(potential), &scale);
        kept.iter_mut().zip(on_wall).for_each(|(kept, &on_wall)| *kept &= !on_wall);
        let mut matrix = safeguards::restricted(potential, &kept, ASSEMBLED_SHIFT);
        // The gradient of a set's constant lives only on the edges that leave it.
        let on_rim = |v: usize| sparse::entries(potential, v).any(|(w, _)| !kept[w]);
        safeguards::ground(&mut matrix, |v| if on_rim(v) { scale[v] } else { 0.0 });
        matrix
    }

    /// The correction from the columns of P, with the matrix PᵀAP.
    fn galerkin(
        &self,
        prolongation: Csr<f64>,
        restriction: Csr<f64>,
        inner: Inner,
    ) -> Result<Box<dyn Correction>> {
        self.job.check()?;
        let product = sparse::galerkin(self.a, &prolongation, &restriction);
        let scale = |i| sparse::entries(&restriction, i).map(|(e, p)| p * p * self.diagonal[e]).sum();
        let scale: Vec<f64> = (0..restriction.rows()).map(scale).collect();
        let kept = safeguards::significant(&sparse::diagonal(&product), &scale);
        let shift = if self.options.safeguards { GALERKIN_SHIFT } else { 0.0 };
        let inverse = Inverse::new(&safeguards::restricted(&product, &kept, shift), inner, self.job)?;
        Ok(Box::new(Subspace { prolongation, restriction, inverse }))
    }
}
