//! The linear system Ax = b, and its positive definite counterpart, which has |β| for β.

use std::sync::Arc;

use super::{Stage, Study, key, load};
use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::experiment::Experiment;
use crate::fem::Space;
use crate::linalg::{Csr, Scalar, c64, sparse};
use crate::material::{Character, Materials};

/// The matrix, the vectors of a Krylov method and a multigrid preconditioner, for each real unknown.
const BYTES_PER_UNKNOWN: f64 = 600.0;

pub struct System {
    pub space: Arc<Space>,
    pub materials: Arc<Materials>,
    pub character: Character,
    pub equations: Equations,
    pub warnings: Vec<String>,
}

/// Complex if β or the source is.
pub enum Equations {
    Real(Linear<f64>),
    Complex(Linear<c64>),
}

pub struct Linear<T> {
    pub a: Arc<Csr<T>>,
    pub b: Vec<T>,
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
    fn assemble(space: &Space, materials: &Materials, seed: u64, job: &Job) -> Result<Self> {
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
        Ok(Self { a: Arc::new(a), b })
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
            let equations = if character == Character::Complex || materials.source.im.is_some() {
                Equations::Complex(Linear::assemble(&space, &materials, seed, job)?)
            } else {
                Equations::Real(Linear::assemble(&space, &materials, seed, job)?)
            };
            Ok(System { space, materials, character, equations, warnings: Vec::new() })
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
