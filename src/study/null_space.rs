//! The null space of A where β is zero, or so small that double precision cannot tell it from zero.
//!
//! The user marks nothing and picks no shift: the null space follows from the paint and the wall.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::form::Terms;
use super::{Stage, Study, key};
use crate::control::{Error, Job, Result};
use crate::diagnosis::CurlFree;
use crate::experiment::Experiment;
use crate::fem::{Space, dg};
use crate::linalg::projector::Projector;
use crate::linalg::{Csr, Operator, c64, sparse};
use crate::material::Materials;
use crate::mesh::{Mesh, Point};
use crate::solvers::GradientPart;

/// Below this |β|h²/α, a cell's mass matrix is within a hundred rounding errors of its stiffness matrix.
pub const NEGLIGIBLE: f64 = 1e-12;

/// A negligible β above this share of the least β that counts is coupled to it.
const COUPLED: f64 = 1e-3;
/// The share of the least negligible β that stands for an exact zero beside it, so that S is regular.
const STAND_IN_FOR_ZERO: f64 = 1e-10;

/// The null space of A. It is empty for most problems.
#[derive(Default)]
pub struct NullSpace {
    /// The cells on which β acts as zero.
    pub void: Vec<u32>,
    /// Those of them on which it is not exactly zero.
    pub negligible: Vec<u32>,
    /// Whether such a β is comparable to one that counts, as it is in a very stiff region.
    pub is_coupled: bool,
    /// The conductors and pieces of wall that float, and the holes: each adds a field that is no nodal gradient.
    pub floating: Vec<Point>,
    pub holes: Vec<Point>,
    /// The time that it took to find, which counts as set-up.
    pub seconds: f64,
    /// One column for each field, and the orthogonal projector onto the range of A.
    span: Option<Span>,
    /// The same for the exact null space, if β is exactly zero in some cells and negligible in others.
    exact_span: Option<Span>,
}

type Span = (Arc<Csr<f64>>, Arc<Projector>);

impl Stage for GradientPart {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

impl Stage for NullSpace {
    fn memory_bytes(&self) -> usize {
        let spans = self.span.iter().chain(&self.exact_span);
        let spans: usize = spans
            .map(|(basis, projector)| basis.memory_bytes() + projector.memory_bytes())
            .sum();
        size_of_val(&*self.void) + size_of_val(&*self.negligible) + spans
    }
}

impl NullSpace {
    pub fn dimension(&self) -> usize {
        self.basis().map_or(0, |basis| basis.cols())
    }

    pub fn basis(&self) -> Option<&Arc<Csr<f64>>> {
        self.span.as_ref().map(|(basis, _)| basis)
    }

    /// The orthogonal projector onto the range of A, if A is singular.
    pub fn projector(&self) -> Option<Arc<Projector>> {
        self.span
            .as_ref()
            .map(|(_, projector)| Arc::clone(projector))
    }

    /// The projector that takes out only the fields on which β is exactly zero, where some β is negligible.
    pub(super) fn exact_projector(&self) -> Option<&Projector> {
        self.exact_span.as_ref().map(|(_, projector)| &**projector)
    }
}

impl Study {
    pub fn null_space(&self, experiment: &Experiment, job: &Job) -> Result<Arc<NullSpace>> {
        let experiment = &key::matrix(experiment);
        self.stage(experiment.clone(), job, || {
            let (materials, space) = (
                self.materials(experiment, job)?,
                self.space(experiment, job)?,
            );
            let start = Instant::now();
            let conducts = conducting_cells(space.mesh(), &materials);
            let void: Vec<u32> = (0..)
                .zip(&conducts)
                .filter(|(_, conducts)| !**conducts)
                .map(|(cell, _)| cell)
                .collect();
            if void.is_empty() {
                return Ok(NullSpace::default());
            }
            job.step("finding the null space", 0.0)?;
            let span_of = |fields: &CurlFree| -> Result<Option<Span>> {
                let basis = Arc::new(in_space(fields, &space, job)?);
                let projector =
                    (basis.cols() > 0).then(|| Projector::new(Arc::clone(&basis), None, job));
                Ok(projector
                    .transpose()?
                    .map(|projector| (basis, Arc::new(projector))))
            };
            let fields =
                super::walls::curl_free(&space, &conducts, &materials.walls.impedances, job)?;
            let span = span_of(&fields)?;

            let beta = materials.counterpart_beta();
            let negligible: Vec<u32> = void
                .iter()
                .copied()
                .filter(|&cell| beta[cell as usize] > 0.0)
                .collect();
            let counting = beta
                .iter()
                .zip(&conducts)
                .filter(|(_, conducts)| **conducts);
            let least_counting = counting
                .map(|(&beta, _)| beta)
                .fold(f64::INFINITY, f64::min);
            let is_coupled = negligible
                .iter()
                .any(|&cell| beta[cell as usize] > COUPLED * least_counting);
            let exact_span = if negligible.is_empty() || negligible.len() == void.len() {
                None
            } else {
                let is_nonzero: Vec<bool> = beta.iter().map(|&beta| beta > 0.0).collect();
                span_of(&super::walls::curl_free(
                    &space,
                    &is_nonzero,
                    &materials.walls.impedances,
                    job,
                )?)?
            };
            let (
                CurlFree {
                    floating, holes, ..
                },
                seconds,
            ) = (fields, start.elapsed().as_secs_f64());
            Ok(NullSpace {
                void,
                negligible,
                is_coupled,
                floating,
                holes,
                seconds,
                span,
                exact_span,
            })
        })
    }

    /// The solver for the fields of the null space, where some β is negligible but not zero.
    pub(super) fn gradient_part(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<Arc<GradientPart>> {
        let experiment = &key::matrix(experiment);
        self.stage(experiment.clone(), job, || {
            let (materials, space) = (
                self.materials(experiment, job)?,
                self.space(experiment, job)?,
            );
            let null_space = self.null_space(experiment, job)?;
            let basis = null_space
                .basis()
                .ok_or_else(|| Error::bug("a regular matrix has no gradient part"))?;
            let (moduli, mut beta) = (
                materials.counterpart_beta(),
                vec![c64::ZERO; materials.beta.len()],
            );
            let least = null_space
                .negligible
                .iter()
                .map(|&cell| moduli[cell as usize])
                .fold(f64::INFINITY, f64::min);
            for cell in null_space.void.iter().map(|&cell| cell as usize) {
                let is_zero = moduli[cell] == 0.0;
                beta[cell] = if is_zero {
                    (STAND_IN_FOR_ZERO * least).into()
                } else {
                    materials.beta[cell]
                };
            }
            let mass = Terms {
                impedances: Vec::new(),
                ..Terms::of_system(&materials, &beta)
            }
            .mass(&space, job)?;
            let positive_mass = space.mass(
                &beta.iter().map(|beta| beta.norm()).collect::<Vec<_>>(),
                job,
            )?;
            GradientPart::new(basis, mass, &positive_mass, job)
        })
    }
}

/// The fields as columns over the unknowns of `space`.
pub(super) fn in_space(fields: &CurlFree, space: &Space, job: &Job) -> Result<Csr<f64>> {
    let Some(edges) = space.edges() else {
        let conforming = space.lowest_order(job)?;
        let nedelec = sparse::matrix_product(
            &dg::inclusion(&conforming, space),
            &in_space(fields, &conforming, job)?,
        );
        let bubbles = space.bubble_gradients(&fields.held, &fields.walls);
        return Ok(sparse::from_rows(
            (space.size(), nedelec.cols() + bubbles.cols()),
            |unknown, row| {
                row.add_row(1.0, sparse::row(&nedelec, unknown));
                let (columns, values) = sparse::row(&bubbles, unknown);
                columns
                    .iter()
                    .zip(values)
                    .for_each(|(column, &value)| row.add(nedelec.cols() as u32 + column, value));
            },
        ));
    };
    Ok(sparse::from_rows(
        (space.size(), fields.basis.cols()),
        |unknown, row| {
            row.add_row(1.0, sparse::row(&fields.basis, edges.edge(unknown)));
        },
    ))
}

/// Whether β counts on each cell.
///
/// A material is judged as a whole, by the geometric mean of its cell sizes, so that its larger cells do not
/// pass for conductors that float among its smaller ones.
pub(super) fn conducting_cells(mesh: &Mesh, materials: &Materials) -> Vec<bool> {
    let beta = materials.counterpart_beta();
    let is_suspect = |cell: usize| {
        let some_edge =
            mesh.edges[mesh.edges_of(cell)[0] as usize].map(|end| mesh.points[end as usize]);
        beta[cell] * (some_edge[1] - some_edge[0]).norm_squared()
            < NEGLIGIBLE * materials.alpha[cell]
    };
    if !(0..beta.len()).any(is_suspect) {
        return vec![true; beta.len()];
    }
    let material = |cell: usize| (materials.alpha[cell].to_bits(), beta[cell].to_bits());
    // For each material, the sum over its cells of the logarithm of |β|h²/α over the threshold.
    let mut margins: FxHashMap<_, f64> = FxHashMap::default();
    for (cell, (beta, alpha)) in beta.iter().zip(&materials.alpha).enumerate() {
        *margins.entry(material(cell)).or_default() +=
            (beta * mesh.diameter(cell).powi(2) / alpha / NEGLIGIBLE).ln();
    }
    (0..beta.len())
        .map(|cell| margins[&material(cell)] > 0.0)
        .collect()
}
