//! A symmetric matrix A, and what else is known about where it came from.

use std::sync::Arc;

use super::EdgeGraph;
use super::auxiliary::{AuxiliarySpace, CellPatches, Smoother};
use super::multigrid::Hierarchy;
use super::schwarz::{Partition, Subdomain};
use super::semidefinite::Semidefinite;
use crate::control::{Error, Job, Result};
use crate::hmatrix::{CompressedMatrix, Geometry};
use crate::linalg::factor::Definiteness;
use crate::linalg::sweep::Sweeps;
use crate::linalg::{Complexified, Csr, Operator, Scalar, c64, sparse};

/// A real or complex symmetric matrix to precondition. Its clones share their storage.
#[derive(Clone)]
pub struct LinearProblem<'a> {
    /// The product with A. Every run uses this one, so that races are fair.
    pub product: AnyOperator,
    /// The entries, unless A is known only by its products.
    pub matrix: Option<SparseMatrix>,
    /// `Positive` stands for semidefinite too.
    pub definiteness: Definiteness,
    /// Columns that span the null space, if A is singular.
    pub null_space: Option<Arc<Csr<f64>>>,
    pub auxiliary: Arc<dyn AuxiliaryData + 'a>,
}

/// What a preconditioner may ask for beside A. A source implements what it has, and the rest is refused by name.
///
/// Nothing is computed until it is asked for, and nothing is kept, so each set-up pays for what it uses.
pub trait AuxiliaryData: Send + Sync {
    /// The positive semidefinite problem with |β| for β.
    fn counterpart(&self, _job: &Job) -> Result<LinearProblem<'_>> {
        Err(missing("a positive definite counterpart of the matrix"))
    }

    /// A mass matrix on the cells without β, which makes a singular A regular.
    fn shift(&self, _size: Shift, _job: &Job) -> Result<Csr<f64>> {
        Err(missing("a mass matrix for the null space"))
    }

    /// A as an H-matrix, if it is dense.
    fn compressed(&self) -> Option<&CompressedMatrix<c64>> {
        None
    }

    /// The place and the support of each unknown.
    fn geometry(&self) -> Result<Geometry> {
        Err(missing("the coordinates of the unknowns"))
    }

    /// G and Π of lowest-order edge elements.
    fn edges(&self) -> Result<EdgeGraph> {
        Err(missing(
            "the discrete gradient and the coordinates of the vertices",
        ))
    }

    /// G of conforming edge elements of any degree, with a column for each of their potentials.
    fn gradient(&self, _job: &Job) -> Result<Csr<f64>> {
        Ok(self.edges()?.gradient())
    }

    /// The nested spaces below this one.
    fn hierarchy(&self, _job: &Job) -> Result<Hierarchy> {
        Err(missing("a sequence of coarser meshes"))
    }

    /// Parts of the cells, each grown by `overlap` layers, if there are cells.
    fn subdomains(
        &self,
        _partition: Partition,
        _overlap: usize,
        _job: &Job,
    ) -> Result<Option<Vec<Subdomain>>> {
        Ok(None)
    }

    /// The matrix that a subdomain's cells alone give its unknowns.
    fn neumann_matrix(&self, _subdomain: &Subdomain) -> Result<Csr<f64>> {
        Err(missing("the matrices of the cells"))
    }

    /// The matrices L of (α∇p, ∇q) + (βp, q) and S of (β∇p, ∇q), on all vertices.
    fn nodal_matrices(&self, _job: &Job) -> Result<(Csr<f64>, Csr<f64>)> {
        Err(missing("the nodal matrices"))
    }

    /// One row for each loop of the stiff region: a field that has no curl there and is no gradient.
    fn loops(&self, _job: &Job) -> Result<Csr<f64>> {
        Err(missing(
            "the cells and their coefficients, to find the loops",
        ))
    }

    /// The lowest-order edge elements among conforming ones, unless they are the whole space.
    fn lowest_order(&self, _job: &Job) -> Result<Option<Subspace<'_>>> {
        Ok(None)
    }

    /// A conforming subspace of discontinuous elements, with a positive definite matrix.
    fn conforming_subspace(&self, _space: AuxiliarySpace, _job: &Job) -> Result<Subspace<'_>> {
        Err(missing("discontinuous elements"))
    }

    /// The patches on which a smoother of discontinuous elements solves.
    fn cell_patches(&self, _smoother: Smoother) -> Result<CellPatches> {
        Err(missing("discontinuous elements"))
    }
}

fn missing(what: &str) -> Error {
    Error::input(format!(
        "this preconditioner needs {what}, which this problem does not have"
    ))
}

/// How much β the cells without any are given, to make A regular.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shift {
    /// This multiple of α/h², for the cell's diameter h.
    Cell(f64),
    /// This multiple of the least α/L² or nonzero |β| in the domain, whose diameter is L.
    Domain(f64),
}

/// A smaller space, with its own problem.
pub struct Subspace<'a> {
    /// Its basis functions, as columns over the unknowns of the whole space.
    pub inclusion: Csr<f64>,
    pub problem: LinearProblem<'a>,
}

/// Both triangles of a symmetric matrix, and for a real one the triangle that sweeps and products run on.
#[derive(Clone)]
pub enum SparseMatrix {
    Real(Arc<Csr<f64>>, Arc<Sweeps>),
    Complex(Arc<Csr<c64>>, Arc<Sweeps<c64>>),
}

impl SparseMatrix {
    pub fn real(a: Csr<f64>) -> Self {
        let triangle = Arc::new(Sweeps::new(&a));
        Self::Real(Arc::new(a), triangle)
    }

    pub fn complex(a: Csr<c64>) -> Self {
        let triangle = Arc::new(Sweeps::new(&a));
        Self::Complex(Arc::new(a), triangle)
    }

    pub fn product(&self) -> AnyOperator {
        match self {
            Self::Real(_, triangle) => AnyOperator::Real(Arc::clone(triangle) as _),
            Self::Complex(_, triangle) => AnyOperator::Complex(Arc::clone(triangle) as _),
        }
    }

    pub fn memory_bytes(&self) -> usize {
        match self {
            Self::Real(a, triangle) => sparse::memory_bytes(a) + triangle.memory_bytes(),
            Self::Complex(a, triangle) => sparse::memory_bytes(a) + triangle.memory_bytes(),
        }
    }
}

impl<'a> LinearProblem<'a> {
    pub fn new(
        matrix: SparseMatrix,
        definiteness: Definiteness,
        auxiliary: Arc<dyn AuxiliaryData + 'a>,
    ) -> Self {
        Self {
            product: matrix.product(),
            matrix: Some(matrix),
            definiteness,
            null_space: None,
            auxiliary,
        }
    }

    pub fn size(&self) -> usize {
        self.product.complex().size()
    }

    /// Whether A is real and positive semidefinite.
    pub fn is_positive(&self) -> bool {
        self.definiteness == Definiteness::Positive
    }

    pub fn sparse(&self) -> Result<&SparseMatrix> {
        self.matrix
            .as_ref()
            .ok_or_else(|| missing("a sparse matrix"))
    }

    /// A, and its triangle for sweeps. The matrix of a counterpart is always real.
    pub fn real(&self) -> Result<(&Arc<Csr<f64>>, &Arc<Sweeps>)> {
        match self.sparse()? {
            SparseMatrix::Real(a, triangle) => Ok((a, triangle)),
            SparseMatrix::Complex(..) => Err(missing("a real matrix")),
        }
    }

    /// A real A. Without `safeguards` its null space is taken to be unknown.
    pub(super) fn semidefinite(&self, safeguards: bool) -> Result<Semidefinite> {
        Ok(Semidefinite::new(
            Arc::clone(self.real()?.0),
            self.null_space.as_deref().filter(|_| safeguards),
        ))
    }

    /// `a`, the problem's matrix, with a little β added if it is singular. The Krylov method corrects the difference.
    pub fn regularised<T: Scalar>(
        &self,
        a: &Arc<Csr<T>>,
        size: Shift,
        job: &Job,
    ) -> Result<Arc<Csr<T>>> {
        if self.null_space.is_none() {
            return Ok(Arc::clone(a));
        }
        // Both matrices have the same pattern.
        let (mut shifted, mass) = (Csr::clone(a), self.auxiliary.shift(size, job)?);
        shifted
            .data_mut()
            .iter_mut()
            .zip(mass.data())
            .for_each(|(entry, &mass)| *entry += T::from(mass));
        Ok(Arc::new(shifted))
    }
}

/// An operator on real or on complex vectors.
#[derive(Clone)]
pub enum AnyOperator {
    Real(Arc<dyn Operator<f64>>),
    Complex(Arc<dyn Operator<c64>>),
}

impl AnyOperator {
    pub fn real(&self) -> Result<Arc<dyn Operator<f64>>> {
        match self {
            Self::Real(operator) => Ok(Arc::clone(operator)),
            Self::Complex(_) => Err(Error::bug(
                "a complex operator was applied to a real vector",
            )),
        }
    }

    pub fn complex(&self) -> Arc<dyn Operator<c64>> {
        match self {
            Self::Real(operator) => Arc::new(Complexified(Arc::clone(operator))),
            Self::Complex(operator) => Arc::clone(operator),
        }
    }
}
