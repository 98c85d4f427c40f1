//! The first stages: the mesh, its paint, and the finite element space on it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Stage, Study, key, walls};
use crate::control::{Error, Job, Result};
use crate::experiment::{Experiment, MeshOrigin};
use crate::fem::{Element, LocalSpace, Space};
use crate::material::Materials;
use crate::mesh::{self, Mesh, ReadOptions};

impl Stage for Mesh {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

impl Stage for Materials {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

impl Stage for Space {
    fn memory_bytes(&self) -> usize {
        self.memory_bytes()
    }
}

impl Study {
    /// The mesh, even one whose defects rule out solving, so that they can be shown.
    pub fn inspected_mesh(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Mesh>> {
        if let Some(imported) = self.imported(experiment, job)? {
            return Ok(Arc::clone(&imported.cells()?.mesh));
        }
        let settings = &experiment.mesh;
        let unrefined_key = key::refined_mesh(experiment, 0);
        let coarse = self.stage(unrefined_key.clone(), job, || {
            walls::split(
                unrefined(&unrefined_key, job)?,
                &experiment.boundary_rules,
                job,
            )
        })?;
        if settings.refine == 0 || coarse.ensure_solvable().is_err() {
            return Ok(coarse);
        }
        self.stage(key::mesh(experiment), job, || {
            mesh::ensure_refinable(&coarse, settings.refine)?;
            (1..settings.refine).try_fold(mesh::refine(&coarse, job)?, |mesh, _| {
                mesh::refine(&mesh, job)
            })
        })
    }

    /// The mesh, if it can be solved on.
    pub fn mesh(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Mesh>> {
        let mesh = self.inspected_mesh(experiment, job)?;
        let place = experiment.mesh.file.as_deref().unwrap_or("mesh");
        mesh.ensure_solvable().map_err(|error| error.at(place))?;
        Ok(mesh)
    }

    /// Refuses a mesh that cannot be solved on, or paint that does not fit it.
    pub fn check_mesh(&self, experiment: &Experiment, job: &Job) -> Result<()> {
        match experiment.scattering {
            Some(_) => self.surface(experiment, job).map(drop),
            None => self
                .if_cells(experiment, job, || self.materials(experiment, job))
                .map(drop),
        }
    }

    pub fn materials(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Materials>> {
        if experiment.scattering.is_some() {
            return Err(Error::input(
                "this needs a problem in the volume, and [scattering] poses one on the surface",
            ));
        }
        let experiment = &key::materials(experiment);
        self.stage(experiment.clone(), job, || {
            if let Some(imported) = self.imported(experiment, job)? {
                return imported.materials(experiment, job);
            }
            let mesh = self.mesh(experiment, job)?;
            let coils = self.coil_current(experiment, job)?;
            let mut materials = Materials::new(
                &mesh,
                &experiment.posed_problem(mesh.dimension()),
                &experiment.paints,
                &walls::rules(experiment, &mesh)?,
                &experiment.parameter_values()?,
                job,
            )?;
            materials.source.coils = coils;
            Ok(materials)
        })
    }

    /// Lowest-order edge elements, whatever degree the experiment has, and whether or not it uses DG.
    pub fn conforming_space(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Space>> {
        let experiment = &key::conforming_space(experiment);
        self.stage(experiment.clone(), job, || {
            let restated = self
                .imported(experiment, job)?
                .map(|imported| imported.restated(experiment));
            let experiment = restated.as_ref().unwrap_or(experiment);
            let mesh = self.mesh(experiment, job)?;
            let constraints = walls::constraints(experiment, &mesh)?;
            Space::new(mesh, Element::LOWEST, constraints, job)
        })
    }

    /// The space that the experiment solves in.
    pub fn space(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Space>> {
        match &experiment.dg {
            Some(dg) => self.discontinuous_space(experiment, dg, job),
            None if experiment.element() == Element::LOWEST => {
                self.conforming_space(experiment, job)
            }
            None => self.higher_space(&key::conforming_space(experiment), job),
        }
    }

    fn higher_space(&self, experiment: &key::Key, job: &Job) -> Result<Arc<Space>> {
        let element = experiment.element();
        self.stage((experiment.clone(), element), job, || {
            let lowest = self.conforming_space(experiment, job)?;
            let mesh = Arc::clone(lowest.mesh());
            if element.space != LocalSpace::Nedelec1 && !mesh.is_simplicial() {
                let refusal = format!(
                    "\"second\" needs triangles or tetrahedra, and this mesh has {}",
                    mesh.plural()
                );
                return Err(Error::setting("elements.family", refusal));
            }
            Space::new(mesh, element, lowest.constraints().clone(), job)
        })
    }
}

fn unrefined(experiment: &Experiment, job: &Job) -> Result<Mesh> {
    let settings = &experiment.mesh;
    let options = ReadOptions {
        scale: settings.scale.unwrap_or(1.0),
        merge_nodes: settings.merge_nodes,
        curved: experiment.uses_curved_cells(),
        keep_surface: experiment.scattering.is_some(),
    };
    match experiment.mesh_origin() {
        MeshOrigin::Generated {
            cell_type,
            cells,
            blocks,
            side,
        } => match settings.length() {
            1 => mesh::generate(cell_type, cells, blocks, side, job),
            length => Mesh::beam(cell_type, cells, blocks, side, length, job),
        },
        MeshOrigin::Builtin(name) => mesh::builtin(&name, &options, job),
        MeshOrigin::File(path) => {
            let moved = moved_beside(&path, &experiment.origin.folder);
            let mut mesh = mesh::inspect(moved.as_ref().unwrap_or(&path), &options, job)?;
            if let Some(moved) = moved {
                mesh.warnings.push(format!(
                    "{} is gone, so {} is used",
                    path.display(),
                    moved.display()
                ));
            } else if settings.fingerprint.is_some()
                && settings.fingerprint != experiment.mesh_fingerprint()
            {
                mesh.warnings.push(format!(
                    "{} has changed since the experiment was saved; the paint is kept, so check that it still fits",
                    path.display()
                ));
            }
            Ok(mesh)
        }
    }
}

/// Where a mesh that is not at `path` lies if it was handed on in one folder with its experiment.
fn moved_beside(path: &Path, folder: &Path) -> Option<PathBuf> {
    Some(folder.join(path.file_name()?)).filter(|beside| !path.exists() && beside.is_file())
}
