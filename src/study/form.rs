//! The bilinear form of the painted materials, with their tensors and impedances, and what the walls add to the load.

use super::Vector;
use crate::control::{Error, Job, Result};
use crate::fem::{Coefficient, Form, Space, VectorField};
use crate::linalg::{Csr, Scalar, c64};
use crate::material::{Anisotropy, Materials, SourcePart, WallField};
use crate::mesh::Point;

/// Which of a cell's tensors goes with the β that is given.
#[derive(Clone, Copy)]
pub(super) enum Weight {
    Own,
    Counterpart,
    /// That of Re β, which is the permittivity at a frequency.
    RealPart,
    Isotropic,
}

/// The terms of a form. Each scalar is multiplied by its cell's tensor, if the materials have any.
pub(super) struct Terms<'a, T> {
    pub anisotropy: &'a [Anisotropy],
    pub alpha: &'a [f64],
    pub beta: &'a [T],
    pub weight: Weight,
    pub impedances: Vec<(u32, T)>,
}

impl<'a, T: Scalar> Terms<'a, T> {
    /// Those of the system matrix. `beta` is that of the materials.
    pub fn of_system(materials: &'a Materials, beta: &'a [T]) -> Self {
        let impedances = materials
            .walls
            .impedances
            .iter()
            .map(|&(facet, gamma)| (facet, T::from_complex(gamma)))
            .collect();
        Self {
            anisotropy: &materials.anisotropy,
            alpha: &materials.alpha,
            beta,
            weight: Weight::Own,
            impedances,
        }
    }

    pub fn matrix(&self, space: &Space, job: &Job) -> Result<Csr<T>> {
        if self.anisotropy.is_empty() && self.impedances.is_empty() {
            return space.matrix(self.alpha, self.beta, job);
        }
        self.with_form(|form| space.assemble(form, job))
    }

    /// The matrix without the curls.
    pub fn mass(&self, space: &Space, job: &Job) -> Result<Csr<T>> {
        let alpha = &vec![0.0; self.alpha.len()];
        Terms {
            alpha,
            impedances: self.impedances.clone(),
            ..*self
        }
        .with_form(|form| space.assemble(form, job))
    }

    /// The entries of the real tensors in use, to tell one form from another.
    pub fn tensor_entries(&self) -> Vec<f64> {
        let tensors = |form: &Form<T>, cell| {
            [(form.alpha)(cell).tensor, (form.beta)(cell).tensor]
                .map(|own| own.unwrap_or_default()[0])
        };
        self.with_form(|form| {
            (0..self.anisotropy.len())
                .flat_map(|cell| tensors(form, cell))
                .flat_map(|own| own.data.0)
                .flatten()
                .collect()
        })
    }

    pub fn with_form<R>(&self, work: impl FnOnce(&Form<T>) -> R) -> R {
        let real = |tensor| [tensor, Default::default()];
        let alpha = |cell: usize| Coefficient {
            scale: self.alpha[cell],
            tensor: self.anisotropy.get(cell).map(|own| real(own.alpha)),
        };
        let beta = |cell: usize| {
            let tensor = self.anisotropy.get(cell).and_then(|own| match self.weight {
                Weight::Own => Some(own.beta),
                Weight::Counterpart => Some(real(own.counterpart)),
                Weight::RealPart => Some(real(own.real_part)),
                Weight::Isotropic => None,
            });
            Coefficient {
                scale: self.beta[cell],
                tensor,
            }
        };
        work(&Form {
            alpha: &alpha,
            beta: &beta,
            impedances: &self.impedances,
        })
    }
}

impl<'a> Terms<'a, f64> {
    /// Those of the positive definite counterpart, with this |β| and with |γ|.
    pub fn of_counterpart(materials: &'a Materials, beta: &'a [f64]) -> Self {
        let impedances = materials
            .walls
            .impedances
            .iter()
            .map(|&(facet, gamma)| (facet, gamma.norm()))
            .collect();
        Self {
            anisotropy: &materials.anisotropy,
            alpha: &materials.alpha,
            beta,
            weight: Weight::Counterpart,
            impedances,
        }
    }
}

/// The vector whose real part is `part(0)`, and whose imaginary part, if `T` has one, is `part(1)`.
fn joined<T: Scalar>(part: &dyn Fn(usize) -> Result<Vec<f64>>) -> Result<Vec<T>> {
    Ok(Vector::from_parts(
        (0..=usize::from(T::COMPLEX))
            .map(part)
            .collect::<Result<_>>()?,
    )
    .values())
}

fn ensure_finite(values: &[f64], fields: &[WallField]) -> Result<()> {
    if values.iter().all(|value| (value * value).is_finite()) {
        return Ok(());
    }
    let keys: Vec<&str> = fields.iter().map(|field| field.key.as_str()).collect();
    Err(Error::input(format!(
        "{}: it is not finite somewhere on its group",
        keys.join(" or ")
    )))
}

/// Values for all unknowns: zero for the free ones, and the walls' for the fixed ones. Empty if no wall has any.
pub(super) fn given_values<T: Scalar>(
    space: &Space,
    materials: &Materials,
    job: &Job,
) -> Result<Vec<T>> {
    let values = &materials.walls.values;
    if values.is_empty() {
        return Ok(Vec::new());
    }
    joined(&|part| {
        let fields: Vec<_> = values
            .iter()
            .map(|field| move |point: &Point| field.at(part, point))
            .collect();
        let given: Vec<_> = values
            .iter()
            .zip(&fields)
            .rev()
            .map(|(own, field)| (&own.facets[..], field as &VectorField))
            .collect();
        let x = space.given_values(&given, job)?;
        ensure_finite(&x, values).map(|()| x)
    })
}

/// Adds the currents on the walls and along the wires to the load, and takes off what the given values contribute.
pub(super) fn add_wall_load<T: Scalar>(
    space: &Space,
    materials: &Materials,
    load: &mut [T],
    job: &Job,
) -> Result<()> {
    let walls = &materials.walls;
    let exact = if let SourcePart::Painted(painted) = &materials.source.re {
        painted.derivation().map(|own| own.0)
    } else {
        None
    };
    if !walls.currents.is_empty() || (exact.is_some() && !walls.impedances.is_empty()) {
        let currents: Vec<T> = joined(&|part| {
            let mut sum = vec![0.0; space.size()];
            // A derived load is the form itself, which holds every current that the exact solution needs.
            if let Some(exact) = exact {
                let weight = |&(facet, gamma): &(u32, c64)| (facet, [gamma.re, gamma.im][part]);
                space.add_facet_load(
                    &Vec::from_iter(walls.impedances.iter().map(weight)),
                    &|x| exact.at(x)[0],
                    &mut sum,
                    job,
                )?;
                return Ok(sum);
            }
            for current in &walls.currents {
                let (facets, field) = (
                    Vec::from_iter(current.facets.iter().map(|&facet| (facet, 1.0))),
                    |x: &Point| current.at(part, x),
                );
                space.add_facet_load(&facets, &field, &mut sum, job)?;
                if !current.edges.is_empty() {
                    space.add_edge_load(&current.edges, &field, &mut sum);
                }
                ensure_finite(&sum, std::slice::from_ref(current))?;
            }
            Ok(sum)
        })?;
        load.iter_mut()
            .zip(currents)
            .for_each(|(sum, current)| *sum += current);
    }
    if walls.values.is_empty() {
        return Ok(());
    }
    let (given, beta) = (
        given_values(space, materials, job)?,
        Vec::from_iter(materials.beta.iter().map(|&beta| T::from_complex(beta))),
    );
    Terms::of_system(materials, &beta).with_form(|form| space.lift(form, &given, load, job))
}

/// The free unknowns `x`, followed by the fixed ones if the walls give them values.
pub(super) fn with_given_values(
    x: Vector,
    space: &Space,
    materials: &Materials,
    job: &Job,
) -> Result<Vector> {
    if materials.walls.values.is_empty() {
        return Ok(x);
    }
    let given = Vector::Complex(given_values(space, materials, job)?).parts();
    let whole = |(free, given): (Vec<f64>, Vec<f64>)| [&free, &given[space.size()..]].concat();
    Ok(Vector::from_parts(
        x.parts().into_iter().zip(given).map(whole).collect(),
    ))
}
