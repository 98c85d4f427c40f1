//! The auxiliary space preconditioner for the interior penalty method:
//!
//! B = S + E A_W⁻¹ Eᵀ, undamped.
//!
//! S is a smoother on the discontinuous space, W a conforming subspace, E its inclusion and A_W its matrix
//! (Ayuso de Dios, Hiptmair and Pagliantini, section 3). A_W equals EᵀAE, but is assembled directly, because
//! the product loses a small β to the penalty's rounding. With W the whole conforming subspace, κ(BA) does not
//! depend on the mesh size for any smoother. Nédélec's smaller space needs overlapping patches.

mod schwarz;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use schwarz::{CellPatches, Smoother};

use super::{
    Built, Cost, Family, Group, Identity, Key, Kind, Need, Preconditioner, Settings, Setup, Target,
    hx,
};
use crate::control::Result;
use crate::linalg::{Csr, Operator, lanes, sparse};

pub const AUXILIARY: Family = Family {
    name: "auxiliary",
    title: "Auxiliary space",
    group: Group::AuxiliarySpace,
    summary: "For discontinuous elements: a smoother plus a conforming correction.",
    formula: r"B = S + E\, A_W^{-1} E^T",
    colour: [0xaa, 0x44, 0x99],
    keys: &[SMOOTHER, SPACE, INNER, hx::LOOPS],
    needs: &[Need::Discontinuous],
    target: Target::Counterpart,
    is_definite: true,
    cost: |size, options| match options.get("inner") {
        Some(Inner::Hx) => Cost {
            setup: 2e-6 * size.unknowns,
            step: 1e-7 * size.unknowns,
            steps: 40.0,
        },
        _ => Cost {
            setup: size.factor_seconds(0.25),
            step: 3e-7 * size.unknowns,
            steps: 40.0,
        },
    },
    build,
};

const SMOOTHER: Key = Key {
    name: "smoother",
    label: "Smoother",
    help: "The patches that the smoother solves on",
    default: "block",
    kind: Kind::Choice(&[
        ("jacobi", "Each unknown alone"),
        ("block", "Each cell alone"),
        ("element", "Each cell with those that share a facet with it"),
        (
            "edge",
            "The cells round each edge. In 3D this keeps κ bounded when α jumps",
        ),
        ("vertex", "The cells round each vertex"),
    ]),
};

const SPACE: Key = Key {
    name: "auxiliary_space",
    label: "Space",
    help: "The conforming space of the correction",
    default: "same",
    kind: Kind::Choice(&[
        ("same", "Every conforming field of the discontinuous space"),
        ("nedelec1", "Lowest-order edge elements"),
    ]),
};

const INNER: Key = Key {
    name: "inner",
    label: "Inner solve",
    help: "What solves in the conforming space",
    default: "direct",
    kind: Kind::Choice(&[
        ("direct", "An exact solve, as in the paper"),
        ("hx", "One cycle of Hiptmair–Xu, for large problems"),
    ]),
};

/// Which conforming space corrects the smoother.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AuxiliarySpace {
    /// Every conforming field of the discontinuous space.
    #[default]
    Same,
    /// Lowest-order edge elements.
    Nedelec1,
}

/// What stands for A_W⁻¹.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Inner {
    #[default]
    Direct,
    /// One cycle of Hiptmair–Xu.
    Hx,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
pub struct Options {
    pub smoother: Smoother,
    pub auxiliary_space: AuxiliarySpace,
    pub inner: Inner,
}

/// How much the void cells' matrices are raised, relative to their size. With much less, their inverses magnify
/// rounding errors in the kernel enough to stop CG. Much more would disturb the smooth modes.
pub const VOID_SHIFT: f64 = 1e-7;

type Shared = Arc<dyn Operator<f64>>;

/// P C Pᵀ: an operator C on a subspace, seen from the space that P includes it in.
pub struct Correction {
    inclusion: Csr<f64>,
    restriction: Csr<f64>,
    inner: Shared,
}

impl Correction {
    pub fn new(inclusion: Csr<f64>, inner: Shared) -> Self {
        Self {
            restriction: sparse::transpose(&inclusion),
            inclusion,
            inner,
        }
    }

    /// That of the whole space.
    pub fn size(&self) -> usize {
        self.inclusion.rows()
    }

    /// y += P C Pᵀ r, column by column.
    pub fn add(&self, r: &[f64], y: &mut [f64]) {
        let (n, m) = self.inclusion.shape();
        if m == 0 {
            return;
        }
        let mut restricted = vec![0.0; r.len() / n * m];
        for (r, restricted) in r.chunks(n).zip(restricted.chunks_mut(m)) {
            sparse::multiply(&self.restriction, r, restricted);
        }
        for (w, y) in self.inner.times(&restricted).chunks(m).zip(y.chunks_mut(n)) {
            lanes::add_product(&self.inclusion, lanes::single(w), lanes::single_mut(y));
        }
    }

    pub fn memory_bytes(&self) -> usize {
        self.inclusion.memory_bytes() + self.restriction.memory_bytes() + self.inner.memory_bytes()
    }
}

struct Auxiliary {
    smoother: Shared,
    correction: Correction,
}

fn build(setup: &Setup) -> Result<Built> {
    let (Setup { problem, job, .. }, options) = (*setup, setup.options.parse::<Options>()?);
    let patches = problem.auxiliary.cell_patches(options.smoother)?;
    let smoother = options.smoother.build(problem.real()?.0, patches, job)?;
    let subspace = problem
        .auxiliary
        .conforming_subspace(options.auxiliary_space, job)?;
    let inner: Shared = if subspace.problem.size() == 0 {
        Arc::new(Identity::new(0))
    } else {
        let family = if options.inner == Inner::Hx {
            Preconditioner::HX
        } else {
            Preconditioner::DIRECT
        };
        let mut settings = Settings::new(family, setup.options);
        // With one sweep, Q1 takes a third more steps, and each of those costs a pass over the larger DG matrix.
        settings.options.set(hx::LEAST_SWEEPS, 2);
        settings.build(&subspace.problem, job)?.operator.real()?
    };
    Ok(Built::real(Auxiliary {
        smoother,
        correction: Correction::new(subspace.inclusion, inner),
    }))
}

impl Operator<f64> for Auxiliary {
    fn size(&self) -> usize {
        self.smoother.size()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.smoother.apply(x, y);
        self.correction.add(x, y);
    }

    fn memory_bytes(&self) -> usize {
        self.smoother.memory_bytes() + self.correction.memory_bytes()
    }

    fn stored_entries(&self) -> Option<usize> {
        self.correction.inner.stored_entries()
    }
}
