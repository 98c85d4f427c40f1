//! The stages of a `[system]`: another program's matrix.
//!
//! If its cells can be read back, they are the mesh of an ordinary experiment, whose A and b are then the files' own.
//! Otherwise [`super::without_cells`] solves it.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::{Energy, Report, Stage, Study, Vector, key};
use crate::control::{Error, Job, Result};
use crate::experiment::Experiment;
use crate::fem::Space;
use crate::linalg::{Csr, Scalar, c64, sparse, vector};
use crate::material::{BoundaryRule, Condition, Materials, Source};
use crate::mesh::Key;
use crate::solvers::LinearProblem;
use crate::systems::{ImportedSystem, Recovered};

/// The `system` part of a report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SystemReport {
    /// Of A in its file.
    pub rows: usize,
    /// Those with only a diagonal entry, which are no unknowns.
    pub wall_rows: usize,
    pub complex: bool,
    /// Whether the files have a load. A random one stands in for it.
    pub has_load: bool,
    /// Whether they have G and the coordinates.
    pub has_edges: bool,
    /// The largest difference between A and the matrix of the cells that were read back, relative to the diagonal.
    pub reassembly_error: Option<f64>,
}

pub struct Imported {
    pub system: Arc<ImportedSystem>,
    /// The cells, or why they are not known.
    pub cells: std::result::Result<Recovered, String>,
    /// The problem without cells. It is kept here, since it holds the one fast copy of A that all runs share.
    algebraic: OnceLock<LinearProblem<'static>>,
}

impl Stage for Imported {
    fn memory_bytes(&self) -> usize {
        self.system.memory_bytes()
            + self
                .cells
                .as_ref()
                .map_or(2 * self.system.memory_bytes(), Recovered::memory_bytes)
    }
}

impl Imported {
    fn read(experiment: &Experiment, job: &Job) -> Result<Self> {
        let settings = experiment.system.clone().unwrap_or_default();
        let parts = settings.files(&experiment.origin.folder)?.read(job)?;
        let system = ImportedSystem::new(parts, job)?;
        let cells = match system
            .graph
            .as_ref()
            .map(|graph| (graph, Recovered::new(&system, graph, job)))
        {
            None => Err("the system has no gradient and coordinates".to_owned()),
            Some((_, Ok(cells))) => Ok(cells),
            Some((_, Err(error @ (Error::Cancelled | Error::Bug(_))))) => return Err(error),
            Some((graph, Err(reason))) => {
                graph.check_signs(&system.re, &system.rows, job)?;
                Err(reason.to_string())
            }
        };
        Ok(Self {
            system: Arc::new(system),
            cells,
            algebraic: OnceLock::new(),
        })
    }

    /// Refuses what cannot do without the cells, if they are not known.
    pub fn cells(&self) -> Result<&Recovered> {
        self.cells.as_ref().map_err(|reason| {
            Error::input(format!(
                "this needs the system's cells, which cannot be read back: {reason}"
            ))
        })
    }

    pub fn problem(&self, job: &Job) -> Result<LinearProblem<'static>> {
        if self.algebraic.get().is_none() {
            _ = self.algebraic.set(self.system.problem(job)?);
        }
        Ok(self.algebraic.get().expect("it was just set").clone())
    }

    /// The same experiment with the walls as a rule, and with a source that is complex if the load is.
    pub(super) fn restated(&self, experiment: &Experiment) -> Experiment {
        let mut restated = experiment.clone();
        restated.problem.boundary = Condition::Natural;
        restated.problem.source = Some(Source::Random);
        restated.problem.source_im = self
            .load(experiment)
            .iter()
            .any(|entry| entry.im != 0.0)
            .then_some(Source::Random);
        if self
            .cells
            .as_ref()
            .is_ok_and(|cells| !cells.mesh.facet_groups.is_empty())
        {
            restated.boundary_rules = vec![BoundaryRule::new(
                Key::Name(Recovered::WALL.to_owned()),
                Condition::Pec,
            )];
        }
        restated
    }

    /// Materials with the α and β that were read back.
    pub(super) fn materials(&self, experiment: &Experiment, job: &Job) -> Result<Materials> {
        let (
            cells,
            Experiment {
                problem,
                boundary_rules,
                ..
            },
        ) = (self.cells()?, self.restated(experiment));
        let plain = Materials::new(
            &cells.mesh,
            &problem,
            &[],
            &boundary_rules,
            &Default::default(),
            job,
        )?;
        Ok(Materials {
            alpha: cells.alpha.clone(),
            beta: cells.beta.clone(),
            ..plain
        })
    }

    /// The files' load, or else a random one.
    pub fn load(&self, experiment: &Experiment) -> Vec<c64> {
        let random = || {
            vector::random::<f64>(
                self.system.size(),
                &mut fastrand::Rng::with_seed(experiment.problem.seed),
            )
        };
        let given = self
            .system
            .load
            .clone()
            .filter(|_| experiment.problem.source.is_none());
        given.unwrap_or_else(|| random().into_iter().map(c64::from).collect())
    }

    /// For each unknown of the system, that of the space, and the sign between them.
    pub fn numbering(&self, space: &Space) -> Result<Vec<(usize, f64)>> {
        let unknown =
            |&(edge, sign): &(u32, f64)| Some((space.edges()?.unknown(edge as usize)?, sign));
        let numbering = self
            .cells()?
            .edges
            .iter()
            .map(unknown)
            .collect::<Option<Vec<_>>>();
        numbering
            .filter(|own| own.len() == space.size())
            .ok_or_else(|| Error::bug("the space is not the system's"))
    }

    /// Puts the files' entries into `a`, the matrix of the space. Those outside its pattern were found to be zero.
    fn overwrite<T: Scalar>(&self, a: &mut Csr<T>, space: &Space) -> Result<()> {
        let (numbering, system) = (self.numbering(space)?, &self.system);
        a.data_mut().fill(T::default());
        for (row, &(i, row_sign)) in numbering.iter().enumerate() {
            let start = sparse::row_starts(&system.re)[row] as usize;
            for (index, (column, re)) in (start..).zip(sparse::entries(&system.re, row)) {
                let (j, sign) = numbering[column];
                let value = c64::new(re, system.im.as_ref().map_or(0.0, |im| im.data()[index]))
                    * row_sign
                    * sign;
                a.get_mut(i, j)
                    .into_iter()
                    .for_each(|entry| *entry = T::from_complex(value));
            }
        }
        Ok(())
    }

    fn load_in<T: Scalar>(&self, space: &Space, experiment: &Experiment) -> Result<Vec<T>> {
        let mut load = vec![T::default(); space.size()];
        for ((unknown, sign), entry) in self
            .numbering(space)?
            .into_iter()
            .zip(self.load(experiment))
        {
            load[unknown] = T::from_complex(entry * sign);
        }
        Ok(load)
    }

    fn report(&self) -> SystemReport {
        let system = &self.system;
        SystemReport {
            rows: system.fixed.len(),
            wall_rows: system.fixed.len() - system.size(),
            complex: system.im.is_some(),
            has_load: system.load.is_some(),
            has_edges: system.graph.is_some(),
            reassembly_error: self.cells.as_ref().ok().map(|cells| cells.difference),
        }
    }
}

impl Study {
    /// The experiment's system, if it has one in place of a mesh.
    pub fn imported(&self, experiment: &Experiment, job: &Job) -> Result<Option<Arc<Imported>>> {
        let read = |key: key::Key| self.stage(key.clone(), job, || Imported::read(&key, job));
        experiment
            .system
            .as_ref()
            .map(|_| read(key::mesh(experiment)))
            .transpose()
    }

    /// The experiment's system, if it has one whose cells are not known.
    pub fn without_cells(
        &self,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<Option<Arc<Imported>>> {
        Ok(self
            .imported(experiment, job)?
            .filter(|imported| imported.cells.is_err()))
    }

    /// What `query` finds, unless the experiment is a system whose cells are not known.
    pub(super) fn if_cells<T>(
        &self,
        experiment: &Experiment,
        job: &Job,
        query: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        self.without_cells(experiment, job)?
            .is_none()
            .then(query)
            .transpose()
    }

    /// The assembled matrix, or in its place a system's own.
    pub(super) fn with_imported_entries<T: Scalar>(
        &self,
        mut a: Csr<T>,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<Csr<T>> {
        if let Some(imported) = self.imported(experiment, job)? {
            imported.overwrite(&mut a, &*self.space(experiment, job)?)?;
        }
        Ok(a)
    }

    /// The assembled load, or in its place a system's own.
    pub(super) fn with_imported_load<T: Scalar>(
        &self,
        load: Vec<T>,
        experiment: &Experiment,
        job: &Job,
    ) -> Result<Vec<T>> {
        self.imported(experiment, job)?
            .map_or(Ok(load), |imported| {
                imported.load_in(&*self.space(experiment, job)?, experiment)
            })
    }

    /// A vector of the experiment's unknowns, in the order and with the signs of the system's.
    pub fn in_system_order(
        &self,
        experiment: &Experiment,
        x: Vec<c64>,
        job: &Job,
    ) -> Result<Vec<c64>> {
        let Some(imported) = self
            .imported(experiment, job)?
            .filter(|imported| imported.cells.is_ok())
        else {
            return Ok(x);
        };
        let numbering = imported.numbering(&*self.space(experiment, job)?)?;
        Ok(numbering
            .into_iter()
            .map(|(unknown, sign)| x[unknown] * sign)
            .collect())
    }

    /// bᵀx over all rows of the files, if the wall's rows hold values and so add to it.
    pub(super) fn energy_with_wall(
        &self,
        experiment: &Experiment,
        x: &Vector,
        job: &Job,
    ) -> Result<Option<Energy>> {
        let Some(imported) = self
            .imported(experiment, job)?
            .filter(|_| experiment.problem.source.is_none())
        else {
            return Ok(None);
        };
        let Some(load) = &imported.system.load_with_wall else {
            return Ok(None);
        };
        let energy = vector::bilinear(
            load,
            &imported
                .system
                .with_wall(&self.in_system_order(experiment, x.values(), job)?),
        );
        Ok(Some(if matches!(x, Vector::Real(_)) {
            Energy::new(energy.re)
        } else {
            Energy::new(energy)
        }))
    }

    /// Adds what is known of a system before any solve.
    pub(super) fn report_system(
        &self,
        experiment: &Experiment,
        report: &mut Report,
        job: &Job,
    ) -> Result<()> {
        let Some(imported) = self.imported(experiment, job)? else {
            return Ok(());
        };
        report.system = Some(imported.report());
        report.warn(&imported.system.warnings);
        let is_missed = imported.system.load.is_none() && experiment.problem.source.is_none();
        report.warn(is_missed.then_some("the system has no load b, so a random one is solved for"));
        if let Some(reason) = imported
            .cells
            .as_ref()
            .err()
            .filter(|_| imported.system.graph.is_some())
        {
            report.warn([format!(
                "the cells cannot be read back from the matrix, because {reason}; so there are no materials, loops or \
                 cure, and the solvers work from A, G and the coordinates alone"
            )]);
        }
        Ok(())
    }
}
