//! The linear system Ax = b, and its positive definite counterpart, which has |β| for β.

use std::sync::Arc;

use super::{Kernel, Stage, Study, Vector, key, load};
use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::experiment::Experiment;
use crate::fem::Space;
use crate::linalg::{Csr, Scalar, c64, sparse, vector};
use crate::material::{Character, Materials};
use crate::mesh::Point;

/// The matrix, the vectors of a Krylov method and a multigrid preconditioner, for each real unknown.
const BYTES_PER_UNKNOWN: f64 = 600.0;
/// A share of b below this is rounding error.
const ROUNDING: f64 = 1e-10;

pub struct System {
    pub space: Arc<Space>,
    pub materials: Arc<Materials>,
    pub character: Character,
    pub equations: Equations,
    pub kernel: Arc<Kernel>,
    pub incompatibility: Option<Incompatibility>,
}

/// The part of the load that lay in the kernel of A.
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
}

/// The matrix that `hx` and the smoothers are built on, and that spectra are taken of.
pub struct Counterpart {
    /// The system's own matrix, if that is real and β ≥ 0.
    pub a: Arc<Csr<f64>>,
    /// |β| for each cell.
    pub beta: Vec<f64>,
    is_shared: bool,
}

impl Stage for System {
    fn memory_bytes(&self) -> usize {
        match &self.equations {
            Equations::Real(linear) => linear.memory_bytes(),
            Equations::Complex(linear) => linear.memory_bytes(),
        }
    }
}

impl Stage for Counterpart {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.beta) + if self.is_shared { 0 } else { sparse::memory_bytes(&self.a) }
    }
}

impl<T: Scalar> Linear<T> {
    fn assemble(space: &Space, materials: &Materials, kernel: &Kernel, seed: u64, job: &Job) -> Result<Self> {
        let what = format!("a system of {} unknowns", text::count(space.size()));
        let bytes = BYTES_PER_UNKNOWN * (space.size() * size_of::<T>() / size_of::<f64>()) as f64;
        ensure_fits(bytes, &what, "lower mesh.cells or mesh.refine")?;
        job.step("assembling", 0.0)?;
        let b = load::load(space, &materials.source, seed, job)?;
        let beta: Vec<T> = materials.beta.iter().map(|&beta| T::from_complex(beta)).collect();
        let a = space.matrix(&materials.alpha, &beta, job)?;
        if a.data().iter().any(|entry| !entry.modulus_squared().is_finite()) {
            return Err(Error::input("alpha and beta overflow on cells of this size; change the units"));
        }
        let a = Arc::new(a);
        let Some(projector) = kernel.projector() else { return Ok(Self { a, b, unprojected: None }) };
        // The second pass takes out the rounding errors of the first, which are large if little is left.
        let mut projected = Vector::new(&b).map(|part| projector.times(&projector.times(part))).values();
        if vector::norm(&projected) <= ROUNDING * vector::norm(&b) {
            projected.fill(T::default());
        }
        Ok(Self { a, b: projected, unprojected: Some(b) })
    }

    fn incompatibility(&self, space: &Space) -> Option<Incompatibility> {
        let load = self.unprojected.as_ref()?;
        let removed = vector::difference(load, &self.b);
        let share = Some(vector::norm(&removed) / vector::norm(load)).filter(|&share| share > ROUNDING)?;
        let largest = removed.iter().map(|entry| entry.modulus()).fold(0.0, f64::max);
        let strong =
            space.positions().into_iter().zip(&removed).filter(|(_, entry)| entry.modulus() > 0.5 * largest);
        Some(Incompatibility { share, places: strong.map(|(place, _)| place).collect() })
    }

    fn memory_bytes(&self) -> usize {
        sparse::memory_bytes(&self.a) + size_of_val(&*self.b)
    }
}

impl Study {
    pub fn system(&self, experiment: &Experiment, job: &Job) -> Result<Arc<System>> {
        self.stage(key::system(experiment), job, || {
            let (materials, space) = (self.materials(experiment, job)?, self.space(experiment, job)?);
            space.ensure_coercive(&materials.alpha, &materials.counterpart_beta(), job)?;
            let (character, seed) = (materials.character(), experiment.problem.seed);
            let kernel = self.kernel(experiment, job)?;
            let equations = if character == Character::Complex || materials.source.im.is_some() {
                Equations::Complex(Linear::assemble(&space, &materials, &kernel, seed, job)?)
            } else {
                Equations::Real(Linear::assemble(&space, &materials, &kernel, seed, job)?)
            };
            let incompatibility = match &equations {
                Equations::Real(linear) => linear.incompatibility(&space),
                Equations::Complex(linear) => linear.incompatibility(&space),
            };
            Ok(System { space, materials, character, equations, kernel, incompatibility })
        })
    }

    pub fn counterpart(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Counterpart>> {
        self.stage(key::system(experiment), job, || {
            let system = self.system(experiment, job)?;
            let beta = system.materials.counterpart_beta();
            let (a, is_shared) = match (&system.equations, system.character) {
                (Equations::Real(linear), Character::Positive) => (Arc::clone(&linear.a), true),
                _ => (Arc::new(system.space.matrix(&system.materials.alpha, &beta, job)?), false),
            };
            Ok(Counterpart { a, beta, is_shared })
        })
    }
}
