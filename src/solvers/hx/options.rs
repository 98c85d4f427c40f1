//! The choices that make up one Hiptmair–Xu preconditioner.

use serde::{Deserialize, Serialize};

/// How the auxiliary problems are solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Inner {
    Exact,
    /// One cycle of algebraic multigrid.
    Multigrid,
}

/// How the parts are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cycle {
    /// The paper's: Jacobi and the corrections all act on the same residual.
    Additive,
    /// The corrections together, between a forward and a backward Gauss–Seidel sweep. The fastest.
    Hybrid,
    /// Between the sweeps: the gradient correction, the vector one and the gradient one, each on a new residual.
    Sequential,
    /// Each correction in turn and back again, with Π_cᵀAΠ_c on all vertices in place of L. The most robust.
    Multiplicative,
}

/// One of the three terms of B.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    /// For errors that oscillate.
    Smoother,
    /// For errors without curl.
    Gradient,
    /// For smooth errors with curl.
    Vector,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Smoother, Self::Gradient, Self::Vector];
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    pub inner: Inner,
    /// Left open, it is the cheapest one that suits the problem.
    pub cycle: Option<Cycle>,
    pub parts: Vec<Part>,
    /// Whether the gradient space has the vertices on PEC facets too.
    pub wall_vertices: bool,
    /// Whether the auxiliary problems are protected where β is zero or negligible.
    pub safeguards: bool,
}

impl Options {
    /// The whole preconditioner.
    #[cfg(any(test, feature = "internals"))]
    pub fn new(inner: Inner) -> Self {
        let wall_vertices = inner == Inner::Multigrid;
        Self {
            inner,
            cycle: None,
            parts: Part::ALL.to_vec(),
            wall_vertices,
            safeguards: true,
        }
    }

    pub(super) fn has(&self, part: Part) -> bool {
        self.parts.contains(&part)
    }
}
