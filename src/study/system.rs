//! The linear system Ax = b: the assembled matrix with its load.

use std::sync::Arc;

use super::{NullSpace, Stage, Study, key, load};
use crate::control::{Job, Result};
use crate::experiment::Experiment;
use crate::fem::Space;
use crate::linalg::krylov::Projection;
use crate::linalg::projector::Projector;
use crate::linalg::{Csr, Scalar, c64, vector};
use crate::material::Materials;
use crate::mesh::Point;
use crate::solvers::SparseMatrix;

/// A share of b below this is rounding error.
const ROUNDING: f64 = 1e-10;
/// A larger share of the load in the fields on which β is negligible is physics, such as a current into a
/// capacitor. A smaller one is taken for the mesh's error in a source that is meant to have no divergence.
const PHYSICAL_SHARE: f64 = 0.05;

pub struct System {
    pub space: Arc<Space>,
    pub materials: Arc<Materials>,
    pub equations: Equations,
    pub null_space: Arc<NullSpace>,
    pub incompatibility: Option<Incompatibility>,
    /// Present if β is negligible somewhere, but not zero.
    pub gradient_load: Option<GradientLoad>,
}

/// The part of the load that drives the fields on which β is negligible.
#[derive(Clone, Copy, Debug)]
pub struct GradientLoad {
    /// Its norm over that of the load.
    pub share: f64,
    /// Whether those fields are solved for. If not, this part is projected out, as for β = 0.
    pub is_solved: bool,
}

/// The part of the load that lay in the null space of A.
pub struct Incompatibility {
    /// Its norm over that of the load.
    pub share: f64,
    /// Where it is largest.
    pub places: Vec<Point>,
}

/// Complex if β or the source is.
pub enum Equations {
    Real(Linear<f64>),
    Complex(Linear<c64>),
}

pub struct Linear<T> {
    pub a: Arc<Csr<T>>,
    /// In the range of A.
    pub b: Vec<T>,
    /// The load as it was assembled, if A is singular.
    pub unprojected: Option<Vec<T>>,
    /// Where the gradient part is solved apart: the load that is left for the Krylov method, and that part.
    pub split: Option<(Vec<T>, Vec<T>)>,
}

impl Stage for System {
    fn memory_bytes(&self) -> usize {
        match &self.equations {
            Equations::Real(linear) => linear.memory_bytes(),
            Equations::Complex(linear) => linear.memory_bytes(),
        }
    }
}

impl<T: Scalar> Linear<T> {
    fn incompatibility(&self, space: &Space) -> Option<Incompatibility> {
        let load = self.unprojected.as_ref()?;
        let removed = vector::difference(load, &self.b);
        let share =
            Some(vector::norm(&removed) / vector::norm(load)).filter(|&share| share > ROUNDING)?;
        let largest = removed
            .iter()
            .map(|entry| entry.modulus())
            .fold(0.0, f64::max);
        let strong = space
            .positions()
            .into_iter()
            .zip(&removed)
            .filter(|(_, entry)| entry.modulus() > 0.5 * largest);
        Some(Incompatibility {
            share,
            places: strong.map(|(place, _)| place).collect(),
        })
    }

    fn memory_bytes(&self) -> usize {
        let vectors =
            1 + usize::from(self.unprojected.is_some()) + 2 * usize::from(self.split.is_some());
        vectors * size_of_val(&*self.b)
    }
}

impl Study {
    pub fn system(&self, experiment: &Experiment, job: &Job) -> Result<Arc<System>> {
        let experiment = &key::system(experiment);
        self.stage(experiment.clone(), job, || {
            // The materials come first, so that a refusal numbers the paints as the file does.
            let (materials, assembled) = (
                self.materials(experiment, job)?,
                self.assembled(experiment, job)?,
            );
            let (space, null_space) = (
                Arc::clone(&assembled.space),
                Arc::clone(&assembled.null_space),
            );
            let (equations, gradient_load) = match &assembled.matrix {
                SparseMatrix::Real(a, _) if materials.source.im.is_none() => {
                    let (linear, gradient_load) = self.loaded(Arc::clone(a), experiment, job)?;
                    (Equations::Real(linear), gradient_load)
                }
                matrix => {
                    let a = match matrix {
                        SparseMatrix::Real(a, _) => Arc::new(a.map(|&entry| c64::from(entry))),
                        SparseMatrix::Complex(a, _) => Arc::clone(a),
                    };
                    let (linear, gradient_load) = self.loaded(a, experiment, job)?;
                    (Equations::Complex(linear), gradient_load)
                }
            };
            let incompatibility = match &equations {
                Equations::Real(linear) => linear.incompatibility(&space),
                Equations::Complex(linear) => linear.incompatibility(&space),
            };
            Ok(System {
                space,
                materials,
                equations,
                null_space,
                incompatibility,
                gradient_load,
            })
        })
    }

    /// The matrix with the experiment's load, of which nothing is left in the null space.
    fn loaded<T: Scalar>(
        &self,
        a: Arc<Csr<T>>,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<(Linear<T>, Option<GradientLoad>)> {
        let (materials, assembled) = (
            self.materials(experiment, job)?,
            self.assembled(experiment, job)?,
        );
        let (null_space, seed) = (&assembled.null_space, experiment.problem.seed);
        let mut load = load::load(&assembled.space, &materials.source, seed, job)?;
        super::form::add_wall_load(&assembled.space, &materials, &mut load, job)?;
        let load = self.with_imported_load(load, experiment, job)?;
        let Some(projector) = null_space.projector() else {
            return Ok((
                Linear {
                    a,
                    b: load,
                    unprojected: None,
                    split: None,
                },
                None,
            ));
        };
        let mut linear = Linear {
            a,
            b: projected(&projector, &load),
            unprojected: None,
            split: None,
        };
        let mut gradient_load = None;
        if !null_space.negligible.is_empty() {
            let solvable = null_space
                .exact_projector()
                .map_or_else(|| load.clone(), |exact| projected(exact, &load));
            let removed = vector::norm(&vector::difference(&solvable, &linear.b));
            let share = removed / vector::norm(&load).max(f64::MIN_POSITIVE);
            let is_solved = experiment
                .problem
                .solve_gradients
                .unwrap_or(share > PHYSICAL_SHARE);
            if is_solved {
                let (rest, field) = self.gradient_part(experiment, job)?.split(&solvable);
                (linear.b, linear.split) = (solvable, Some((unless_noise(rest, &load), field)));
            }
            gradient_load = Some(GradientLoad { share, is_solved });
        }
        Ok((
            Linear {
                unprojected: Some(load),
                ..linear
            },
            gradient_load,
        ))
    }
}

/// The second pass takes out the rounding errors of the first, which are large if little is left.
fn projected<T: Scalar>(projector: &Projector, load: &[T]) -> Vec<T> {
    unless_noise(projector.residual(&projector.residual(load)), load)
}

/// What is left of a `load`, or zero if that is only rounding error.
fn unless_noise<T: Scalar>(mut rest: Vec<T>, load: &[T]) -> Vec<T> {
    if vector::norm(&rest) <= ROUNDING * vector::norm(load) {
        rest.fill(T::default());
    }
    rest
}
