//! The matrix A as the solvers see it: a [`LinearProblem`], whose auxiliary data come from the space.

use std::sync::Arc;

use rayon::prelude::*;

use super::form::Terms;
use super::null_space::NEGLIGIBLE;
use super::{NullSpace, Stage, Study, key, walls};
use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::diagnosis;
use crate::experiment::Experiment;
use crate::fem::{LocalSpace, Space, dg};
use crate::hmatrix::{Bounds, Geometry};
use crate::linalg::factor::Definiteness;
use crate::linalg::{Csr, DisjointSets, Scalar};
use crate::material::{Materials, MatrixKind};
use crate::mesh::Mesh;
use crate::solvers::auxiliary::{AuxiliarySpace, CellPatches, Smoother, VOID_SHIFT};
use crate::solvers::multigrid::Hierarchy;
use crate::solvers::schwarz::{Partition, Subdomain};
use crate::solvers::{AuxiliaryData, EdgeGraph, LinearProblem, Shift, SparseMatrix, Subspace};

/// A shift is at least this multiple of α/h², so that it survives the rounding errors of a factorisation.
const LEAST_DOMAIN_SHIFT: f64 = 1e-10;

/// The memory of the matrix, the vectors of a Krylov method and a multigrid preconditioner, for each real unknown.
const BYTES_PER_UNKNOWN: f64 = 600.0;

/// A, with what it was assembled from. No source enters.
pub struct Assembled {
    pub space: Arc<Space>,
    pub materials: Arc<Materials>,
    pub null_space: Arc<NullSpace>,
    pub matrix: SparseMatrix,
    pub definiteness: Definiteness,
}

impl Stage for Assembled {
    fn memory_bytes(&self) -> usize {
        self.matrix.memory_bytes()
    }
}

impl Study {
    pub fn assembled(&self, experiment: &Experiment, job: &Job) -> Result<Arc<Assembled>> {
        let experiment = &key::matrix(experiment);
        self.stage(experiment.clone(), job, || {
            let (materials, space) = (
                self.materials(experiment, job)?,
                self.space(experiment, job)?,
            );
            if experiment.dg.is_some() {
                walls::ensure_supported("[dg]", experiment, space.mesh(), &materials)?;
            }
            space.ensure_coercive(&materials.alpha, &materials.counterpart_beta(), job)?;
            let (null_space, kind) = (self.null_space(experiment, job)?, materials.matrix_kind());
            let matrix = match kind {
                MatrixKind::Complex => SparseMatrix::complex(self.with_imported_entries(
                    assemble(&space, &materials, job)?,
                    experiment,
                    job,
                )?),
                _ => SparseMatrix::real(self.with_imported_entries(
                    assemble(&space, &materials, job)?,
                    experiment,
                    job,
                )?),
            };
            let is_positive = kind == MatrixKind::Positive;
            let definiteness = if is_positive {
                Definiteness::Positive
            } else {
                Definiteness::Indefinite
            };
            Ok(Assembled {
                space,
                materials,
                null_space,
                matrix,
                definiteness,
            })
        })
    }

    pub fn problem<'a>(
        &'a self,
        experiment: &'a Experiment,
        job: &Job,
    ) -> Result<LinearProblem<'a>> {
        if let Some(imported) = self.without_cells(experiment, job)? {
            return imported.problem(job);
        }
        let assembled = self.assembled(experiment, job)?;
        let discretisation = Discretisation {
            study: self,
            experiment,
            space: Arc::clone(&assembled.space),
            materials: Arc::clone(&assembled.materials),
            null_space: Some(Arc::clone(&assembled.null_space)),
            shifted_beta: None,
        };
        Ok(discretisation.problem(assembled.matrix.clone(), assembled.definiteness))
    }
}

fn assemble<T: Scalar>(space: &Space, materials: &Materials, job: &Job) -> Result<Csr<T>> {
    let what = format!("a system of {} unknowns", text::count(space.size()));
    let bytes = BYTES_PER_UNKNOWN * (space.size() * size_of::<T>() / size_of::<f64>()) as f64;
    ensure_fits(bytes, &what, "lower mesh.cells or mesh.refine")?;
    job.step("assembling", 0.0)?;
    let beta: Vec<T> = materials
        .beta
        .iter()
        .map(|&beta| T::from_complex(beta))
        .collect();
    let a = Terms::of_system(materials, &beta).matrix(space, job)?;
    if a.data()
        .par_iter()
        .any(|entry| !entry.modulus_squared().is_finite())
    {
        return Err(Error::input(
            "alpha and beta overflow on cells of this size; change the units",
        ));
    }
    Ok(a)
}

/// A space with its coefficients: the experiment's own, or a subspace of it.
#[derive(Clone)]
struct Discretisation<'a> {
    study: &'a Study,
    experiment: &'a Experiment,
    space: Arc<Space>,
    materials: Arc<Materials>,
    /// Known for the experiment's own space.
    null_space: Option<Arc<NullSpace>>,
    /// Stands in for |β| in a subspace that must be definite.
    shifted_beta: Option<Arc<Vec<f64>>>,
}

impl<'a> Discretisation<'a> {
    fn problem(self, matrix: SparseMatrix, definiteness: Definiteness) -> LinearProblem<'a> {
        let null_space = self
            .null_space
            .as_ref()
            .and_then(|null_space| null_space.basis().cloned());
        LinearProblem {
            null_space,
            ..LinearProblem::new(matrix, definiteness, Arc::new(self))
        }
    }

    fn mesh(&self) -> &Mesh {
        self.space.mesh()
    }

    /// |β| for each cell.
    fn beta(&self) -> Vec<f64> {
        self.shifted_beta
            .as_deref()
            .cloned()
            .unwrap_or_else(|| self.materials.counterpart_beta())
    }

    /// The cells on which β acts as zero.
    fn void(&self) -> &[u32] {
        self.null_space
            .as_ref()
            .map_or(&[], |null_space| &null_space.void)
    }

    /// `beta`, with that of the void cells replaced.
    fn shifted(&self, mut beta: Vec<f64>, size: Shift) -> Vec<f64> {
        let [low, high] = self.mesh().bounds();
        let (alpha, mut own_beta) = (&self.materials.alpha, self.materials.counterpart_beta());
        self.void()
            .iter()
            .for_each(|&cell| own_beta[cell as usize] = f64::INFINITY);
        // Below the softest material's α/L² and every β, a shift hides no mode of a loop or of a conductor.
        let scales = alpha
            .iter()
            .map(|alpha| alpha / (high - low).norm_squared())
            .chain(own_beta);
        let lowest_scale = scales.fold(f64::INFINITY, f64::min);
        for cell in self.void().iter().map(|&cell| cell as usize) {
            let stiffness = alpha[cell] / self.mesh().diameter(cell).powi(2);
            beta[cell] = match size {
                Shift::Cell(share) => share.max(NEGLIGIBLE) * stiffness,
                Shift::Domain(share) => (share * lowest_scale).max(LEAST_DOMAIN_SHIFT * stiffness),
            };
        }
        beta
    }

    fn definite_problem(self, job: &Job) -> Result<LinearProblem<'a>> {
        let a = Terms::of_counterpart(&self.materials, &self.beta()).matrix(&self.space, job)?;
        Ok(self.problem(SparseMatrix::real(a), Definiteness::Positive))
    }

    fn subspace(&self, space: Space, beta: Vec<f64>, job: &Job) -> Result<Subspace<'a>> {
        let space = Arc::new(space);
        let inclusion = dg::inclusion(&space, &self.space);
        let subspace = Self {
            space,
            null_space: None,
            shifted_beta: Some(Arc::new(beta)),
            ..self.clone()
        };
        Ok(Subspace {
            inclusion,
            problem: subspace.definite_problem(job)?,
        })
    }

    fn ensure_discontinuous(&self) -> Result<()> {
        let refusal = "the preconditioner \"auxiliary\" is for discontinuous elements; add a [dg] section, or use hx";
        if self.space.is_discontinuous() {
            Ok(())
        } else {
            Err(Error::input(refusal))
        }
    }
}

impl AuxiliaryData for Discretisation<'_> {
    fn counterpart(&self, job: &Job) -> Result<LinearProblem<'_>> {
        self.clone().definite_problem(job)
    }

    fn shift(&self, size: Shift, job: &Job) -> Result<Csr<f64>> {
        self.space.mass(
            &self.shifted(vec![0.0; self.mesh().cell_count()], size),
            job,
        )
    }

    fn geometry(&self) -> Result<Geometry> {
        let supports = self
            .space
            .supports()
            .into_iter()
            .map(|[low, high]| Bounds { low, high })
            .collect();
        Ok(Geometry {
            dimension: self.mesh().dimension(),
            positions: self.space.positions(),
            supports,
        })
    }

    fn edges(&self) -> Result<EdgeGraph> {
        let refusal = "this preconditioner needs conforming edge elements; for DG use `auxiliary`";
        let (mesh, unknowns) = (
            self.mesh(),
            self.space.edges().ok_or_else(|| Error::input(refusal))?,
        );
        let ends = (0..self.space.size())
            .map(|unknown| mesh.edges[unknowns.edge(unknown)])
            .collect();
        let mut graph = EdgeGraph::new(
            ends,
            &mesh.points,
            mesh.dimension(),
            self.space.wall_vertices(),
        );
        graph.conductors = conductors(&self.space);
        graph.has_sheets = (0..)
            .zip(self.space.pec())
            .any(|(facet, &is_pec)| is_pec && !mesh.is_boundary(facet));
        graph.is_stretched = is_stretched(mesh) || !self.materials.anisotropy.is_empty();
        walls::glued_graph(graph, &self.space)
    }

    fn gradient(&self, job: &Job) -> Result<Csr<f64>> {
        self.study.gradient(self.experiment, &self.space, job)
    }

    fn hierarchy(&self, job: &Job) -> Result<Hierarchy> {
        self.study.nested_spaces(self.experiment, &self.space, job)
    }

    fn subdomains(
        &self,
        partition: Partition,
        overlap: usize,
        job: &Job,
    ) -> Result<Option<Vec<Subdomain>>> {
        self.space.subdomains(partition, overlap, job).map(Some)
    }

    fn neumann_matrix(&self, subdomain: &Subdomain) -> Result<Csr<f64>> {
        Ok(super::multilevel::neumann_matrix(
            &self.space,
            &self.materials,
            subdomain,
        ))
    }

    fn nodal_matrices(&self, job: &Job) -> Result<(Csr<f64>, Csr<f64>)> {
        let mut beta = self.beta();
        // A β that counts as zero must not be divided by.
        for &cell in self
            .null_space
            .iter()
            .filter(|null_space| !null_space.is_coupled)
            .flat_map(|null_space| &null_space.negligible)
        {
            beta[cell as usize] = 0.0;
        }
        walls::nodal_matrices(&self.space, &self.materials, &beta, job)
    }

    fn loops(&self, job: &Job) -> Result<Csr<f64>> {
        self.study.loop_fields(self.experiment, job)
    }

    fn lowest_order(&self, job: &Job) -> Result<Option<Subspace<'_>>> {
        let is_larger = !self.space.is_discontinuous() && self.space.edges().is_none();
        is_larger
            .then(|| self.subspace(self.space.lowest_order(job)?, self.beta(), job))
            .transpose()
    }

    fn conforming_subspace(&self, space: AuxiliarySpace, job: &Job) -> Result<Subspace<'_>> {
        self.ensure_discontinuous()?;
        let local = match space {
            AuxiliarySpace::Same => self.space.local_space(),
            AuxiliarySpace::Nedelec1 => LocalSpace::Nedelec1,
        };
        self.subspace(
            self.space.conforming_subspace(local, job)?,
            self.shifted(self.beta(), Shift::Cell(VOID_SHIFT)),
            job,
        )
    }

    fn cell_patches(&self, smoother: Smoother) -> Result<CellPatches> {
        self.ensure_discontinuous()?;
        if self.mesh().blocks().len() > 1 {
            let types = self.mesh().plural();
            return Err(Error::input(format!(
                "\"auxiliary\" needs cells of one type, and this mesh has {types}; use direct"
            )));
        }
        let width = self.space.size() / self.mesh().cell_count();
        Ok(CellPatches {
            width,
            cells: smoother.patches(self.mesh()),
            void: self.void().to_vec(),
        })
    }
}

/// For each vertex, a number that it shares with those that PEC facets join it to.
fn conductors(space: &Space) -> Vec<u32> {
    let (mesh, pec) = (space.mesh(), space.pec());
    let mut sets = DisjointSets::new(mesh.vertex_count());
    let on_facets = (0..pec.len())
        .filter(|&facet| pec[facet])
        .flat_map(|facet| mesh.facet_edges(facet));
    for edge in on_facets.chain(space.constraints().fixed_edges.iter().copied()) {
        let [tail, head] = mesh.edges[edge as usize];
        sets.join(tail as usize, head as usize);
    }
    for (&vertex, &image) in space
        .constraints()
        .identified
        .iter()
        .flat_map(|pair| &pair.vertices)
    {
        sets.join(vertex as usize, image as usize);
    }
    sets.labels().0
}

/// Whether enough cells are stretched to slow a point smoother, judged from a sample.
fn is_stretched(mesh: &Mesh) -> bool {
    const SAMPLE: usize = 2000;
    /// A few stretched cells cost only a step or two each.
    const TOLERATED: usize = 4;
    let mut rng = fastrand::Rng::with_seed(0);
    (0..SAMPLE)
        .filter(|_| diagnosis::is_stretched(mesh, rng.usize(..mesh.cell_count())))
        .count()
        > TOLERATED
}
