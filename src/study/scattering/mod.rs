//! The stages behind `[scattering]`: surface → singular quadrature → H-matrix → preconditioner → current.
//!
//! Only the current reads the wave's direction, and nothing before the H-matrix reads its wavenumber.

mod causes;
mod cost;
mod curve;
mod moments;
mod rank_map;
mod report;
mod runs;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

pub(super) use cost::estimated_seconds;
pub use curve::{CURVE_ROUNDS, CrossSectionCurve};
pub use report::ScatteringReport;

use super::{Stage, Study, key};
use crate::bem::{Discretisation, Efie, FarField, PlaneWave, RwgSpace, Surface, System};
use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::experiment::{Experiment, Run, Scattering};
use crate::hmatrix::CompressedMatrix;
use crate::linalg::factor::Definiteness;
use crate::linalg::{Operator, c64, sparse};
use crate::solvers::{AnyOperator, AuxiliaryData, LinearProblem, SparseMatrix};

/// On the relative residual of the current that the cross-sections and the pictures come from.
const TOLERANCE: f64 = 1e-6;
/// The least memory that the H-matrix and its factor take for each unknown of a large surface.
const BYTES_PER_UNKNOWN: f64 = 15e3;
/// With fewer edges than this to a wavelength, nothing is left to compress and the answer is noise.
const LEAST_EDGES_PER_WAVELENGTH: f64 = 0.5;

impl Stage for RwgSpace {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

impl Stage for Discretisation {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

/// Z as an H-matrix.
struct Compressed {
    efie: Efie,
    matrix: Arc<CompressedMatrix<c64>>,
    /// Of the cross approximation and the near blocks.
    seconds: f64,
}

impl Stage for Compressed {
    fn memory_bytes(&self) -> usize {
        self.matrix.memory_bytes()
    }
}

impl AuxiliaryData for Compressed {
    fn compressed(&self) -> Option<&CompressedMatrix<c64>> {
        Some(&self.matrix)
    }

    /// |diag Z|, which is all that Jacobi reads.
    fn counterpart(&self, _: &Job) -> Result<LinearProblem<'_>> {
        struct Nothing;
        impl AuxiliaryData for Nothing {}
        let size = self.matrix.size();
        let moduli = self
            .matrix
            .diagonal
            .iter()
            .enumerate()
            .map(|(i, entry)| (i, i, entry.norm()));
        let diagonal = SparseMatrix::real(sparse::from_triplets((size, size), moduli));
        Ok(LinearProblem::new(
            diagonal,
            Definiteness::Positive,
            Arc::new(Nothing),
        ))
    }
}

/// The current that a plane wave induces.
pub struct Current {
    pub space: Arc<RwgSpace>,
    pub wave: PlaneWave,
    pub coefficients: Vec<c64>,
    pub far_field: FarField,
}

impl Stage for Current {
    fn memory_bytes(&self) -> usize {
        // The far field holds two points for each unknown, with a current at each.
        10 * size_of_val(&*self.coefficients)
    }
}

impl Current {
    fn new(system: &System, wave: PlaneWave, job: &Job) -> Result<Self> {
        let space = Arc::clone(&system.efie.discretisation.space);
        let coefficients = system.solve(&wave.load(&space), TOLERANCE, job)?;
        Ok(Self {
            far_field: FarField::new(&space, &coefficients, wave.wavenumber),
            space,
            wave,
            coefficients,
        })
    }
}

fn settings(experiment: &Experiment) -> Result<&Scattering> {
    experiment
        .scattering
        .as_ref()
        .ok_or_else(|| Error::input("there is no [scattering]"))
}

pub fn incident_wave(experiment: &Experiment) -> Result<PlaneWave> {
    settings(experiment)?.wave(&experiment.parameter_values()?)
}

/// All that Z depends on: the surface, the wavenumber and the accuracy.
fn matrix_key(experiment: &Experiment) -> Result<(key::Key, f64, f64)> {
    Ok((
        key::mesh(experiment),
        incident_wave(experiment)?.wavenumber,
        settings(experiment)?.accuracy(),
    ))
}

/// The wavelength over the length that nine edges in ten stay below.
fn edges_per_wavelength(space: &RwgSpace, wavenumber: f64) -> f64 {
    let lengths = space.edge_lengths();
    lengths
        .get(lengths.len() * 9 / 10)
        .map_or(f64::INFINITY, |long| {
            std::f64::consts::TAU / (wavenumber * long)
        })
}

impl Study {
    /// The conductor's surface with its elements. `mesh.refine` cuts its flat triangles.
    pub fn surface(&self, experiment: &Experiment, job: &Job) -> Result<Arc<RwgSpace>> {
        self.stage(key::mesh(experiment), job, || {
            let mut unrefined = Experiment::clone(&key::mesh(experiment));
            unrefined.mesh.refine = 0;
            let place = experiment.mesh.file.as_deref().unwrap_or("mesh");
            let mesh = self.inspected_mesh(&unrefined, job)?;
            let mut surface = Surface::of_mesh(&mesh).map_err(|error| error.at(place))?;
            let unknowns =
                1.5 * surface.triangles.len() as f64 * 4f64.powf(experiment.mesh.refine as f64);
            let what = format!("scattering with {} unknowns", text::number(unknowns));
            ensure_fits(
                unknowns * BYTES_PER_UNKNOWN,
                &what,
                "use a coarser mesh, or fewer refinements and levels",
            )?;
            for _ in 0..experiment.mesh.refine {
                job.check()?;
                surface = surface.refined();
            }
            Ok(RwgSpace::new(surface))
        })
    }

    fn discretisation(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Discretisation>> {
        self.stage(key::mesh(experiment), job, || {
            Discretisation::new(self.surface(experiment, job)?, job)
        })
    }

    fn efie(&self, experiment: &Experiment, job: &Job) -> Result<Efie> {
        let wavenumber = incident_wave(experiment)?.wavenumber;
        let resolution = edges_per_wavelength(&*self.surface(experiment, job)?, wavenumber);
        if resolution < LEAST_EDGES_PER_WAVELENGTH {
            return Err(Error::input(format!(
                "the mesh is far too coarse for the wave: an edge is {} wavelengths long; refine the mesh, or \
                 check that the wavenumber is in the reciprocal of the mesh's unit",
                text::significant(resolution.recip(), 2)
            ))
            .at("scattering.wavenumber"));
        }
        Ok(Efie {
            discretisation: self.discretisation(experiment, job)?,
            wavenumber,
        })
    }

    fn compressed(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Compressed>> {
        self.stage(matrix_key(experiment)?, job, || {
            let (efie, start) = (self.efie(experiment, job)?, Instant::now());
            let matrix = Arc::new(efie.matrix(settings(experiment)?.accuracy(), job)?);
            Ok(Compressed {
                efie,
                matrix,
                seconds: start.elapsed().as_secs_f64(),
            })
        })
    }

    /// Z, for the preconditioners.
    fn scattering_problem(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<LinearProblem<'static>> {
        let compressed = self.compressed(experiment, job)?;
        Ok(LinearProblem {
            product: AnyOperator::Complex(Arc::clone(&compressed.matrix) as _),
            matrix: None,
            definiteness: Definiteness::Indefinite,
            null_space: None,
            auxiliary: compressed,
        })
    }

    /// Z with an H-LU factor: that of a run if it is accurate enough, and otherwise the default one.
    fn factored(&self, experiment: &Experiment, job: &Job) -> Result<System> {
        const COARSEST: f64 = 1e-2;
        let is_good = |run: &&Run| {
            let accuracy = run.settings().options.get::<f64>("accuracy");
            run.preconditioner == Scattering::usual_run().preconditioner
                && accuracy.is_some_and(|accuracy| accuracy <= COARSEST)
        };
        let run = experiment
            .runs
            .iter()
            .find(is_good)
            .cloned()
            .unwrap_or_else(Scattering::usual_run);
        let compressed = self.compressed(experiment, job)?;
        let factor = self
            .scattering_preconditioner(experiment, &run, job)?
            .built
            .operator
            .complex();
        Ok(System {
            efie: compressed.efie.clone(),
            matrix: Arc::clone(&compressed.matrix),
            factor,
        })
    }

    /// The current, solved to a tolerance of its own, so that it does not depend on how the runs fared.
    pub fn current(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Current>> {
        let wave = incident_wave(experiment)?;
        self.stage((matrix_key(experiment)?, wave), job, || {
            causes::ensure_digits_remain(&self.efie(experiment, job)?)?;
            Current::new(&self.factored(experiment, job)?, wave, job)
        })
    }
}
