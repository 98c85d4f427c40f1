//! A `[[run]]`: one preconditioner and one Krylov method on the experiment's system.

use serde::{Deserialize, Serialize};

use super::{AuxiliarySpace, Inner, Smoother, hmatrix, is_default, require};
use crate::control::limits::MAX_ITERATIONS;
use crate::control::{Result, text};
use crate::hmatrix::Admissibility;
pub use crate::precond::hx::{Cycle, Part};

/// The keys that are absent have their defaults.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Run {
    pub name: Option<String>,
    pub preconditioner: Preconditioner,
    /// On ‖b − Ax‖₂/‖b‖₂, from x = 0.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// How many of the lowest eigenvalues of BA to converge.
    #[serde(skip_serializing_if = "is_default")]
    pub eigenvalues: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub krylov: Krylov,
    /// Off, the run meets β = 0 and its like as an unprotected solver does.
    pub safeguards: Option<bool>,

    /// Adds one field for each loop to Hiptmair–Xu's gradient space.
    #[serde(skip_serializing_if = "is_default")]
    pub loops: bool,
    pub parts: Option<Vec<Part>>,
    pub cycle: Option<Cycle>,

    pub smoother: Option<Smoother>,
    pub auxiliary_space: Option<AuxiliarySpace>,
    pub inner: Option<Inner>,

    pub rank: Option<usize>,
    pub accuracy: Option<f64>,
    pub eta: Option<f64>,
    pub leaf: Option<usize>,
    pub admissibility: Option<Admissibility>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Preconditioner {
    None,
    Jacobi,
    GaussSeidel,
    Direct,
    HxExact,
    #[default]
    Hx,
    Auxiliary,
    HLu,
    HInverse,
}

/// What the window and the messages say of a preconditioner.
pub struct Description {
    /// As the file spells it.
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    /// The keys of a run that only some preconditioners read.
    pub keys: &'static [&'static str],
}

impl Preconditioner {
    pub const ALL: [Self; 9] = [
        Self::None,
        Self::Jacobi,
        Self::GaussSeidel,
        Self::Direct,
        Self::HxExact,
        Self::Hx,
        Self::Auxiliary,
        Self::HLu,
        Self::HInverse,
    ];

    pub fn description(self) -> Description {
        const HX: &[&str] = &["loops", "parts", "cycle"];
        const AUXILIARY: &[&str] = &["smoother", "auxiliary_space", "inner", "loops"];
        const HIERARCHICAL: &[&str] = &["rank", "accuracy", "eta", "leaf", "admissibility"];
        let (name, title, summary, keys): (_, _, _, &[&str]) = match self {
            Self::None => ("none", "None", "The Krylov method alone.", &[]),
            Self::Jacobi => ("jacobi", "Jacobi", "The inverse of the diagonal.", &[]),
            Self::GaussSeidel => ("gauss-seidel", "Gauss–Seidel", "One sweep forward and one back.", &[]),
            Self::Direct => ("direct", "Direct", "A sparse factorisation on nested dissection.", &[]),
            Self::HxExact => {
                ("hx-exact", "HX exact", "Additive Hiptmair–Xu, its auxiliary problems solved exactly.", HX)
            }
            Self::Hx => ("hx", "HX multigrid", "The fast Hiptmair–Xu, with algebraic multigrid.", HX),
            Self::Auxiliary => (
                "auxiliary",
                "Auxiliary space",
                "For DG: a smoother plus a conforming correction.",
                AUXILIARY,
            ),
            Self::HLu => {
                ("h-lu", "H-LU", "A hierarchical factorisation in truncated arithmetic.", HIERARCHICAL)
            }
            Self::HInverse => {
                ("h-inverse", "H-inverse", "The inverse, truncated block by block.", HIERARCHICAL)
            }
        };
        Description { name, title, summary, keys }
    }

    pub fn name(self) -> &'static str {
        self.description().name
    }

    /// Whether it approximates the inverse of A itself, and not that of A's positive definite counterpart.
    pub fn inverts_the_matrix(self) -> bool {
        matches!(self, Self::Direct | Self::HLu | Self::HInverse)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Krylov {
    /// CG where it applies, else MINRES where that does, else GMRES.
    #[default]
    Auto,
    Cg,
    Minres,
    Gmres,
}

impl Default for Run {
    fn default() -> Self {
        Self::new(Preconditioner::default())
    }
}

impl Run {
    pub fn new(preconditioner: Preconditioner) -> Self {
        Self {
            name: None,
            preconditioner,
            tolerance: 1e-8,
            max_iterations: 2000,
            eigenvalues: 0,
            krylov: Krylov::Auto,
            safeguards: None,
            loops: false,
            parts: None,
            cycle: None,
            smoother: None,
            auxiliary_space: None,
            inner: None,
            rank: None,
            accuracy: None,
            eta: None,
            leaf: None,
            admissibility: None,
        }
    }

    /// Its own name, or its preconditioner's.
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or(self.preconditioner.name())
    }

    pub fn is_hx(&self) -> bool {
        matches!(self.preconditioner, Preconditioner::Hx | Preconditioner::HxExact)
    }

    /// Whether it is Hiptmair–Xu with all its parts, and without the cure.
    pub fn is_plain_hx(&self) -> bool {
        self.is_hx() && !self.loops && Part::ALL.into_iter().all(|part| self.has(part))
    }

    pub fn has(&self, part: Part) -> bool {
        self.parts.as_ref().is_none_or(|parts| parts.contains(&part))
    }

    pub fn is_safeguarded(&self) -> bool {
        self.safeguards != Some(false)
    }

    /// The run without the keys that its preconditioner does not depend on.
    pub fn preconditioner_settings(&self) -> Self {
        let Self { tolerance, max_iterations, eigenvalues, krylov, .. } = Self::default();
        Self { name: None, tolerance, max_iterations, eigenvalues, krylov, ..self.clone() }
    }

    pub(super) fn validate(&self, key: &str) -> Result<()> {
        let in_range = self.tolerance > 0.0 && self.tolerance < 1.0;
        require(in_range, &format!("{key}.tolerance"), "above 0 and below 1")?;
        let limit = format!("within the limit of {}", text::count(MAX_ITERATIONS));
        require(self.max_iterations <= MAX_ITERATIONS, &format!("{key}.max_iterations"), &limit)?;
        let some = "one or more of \"smoother\", \"gradient\" and \"vector\"";
        require(self.parts.as_ref().is_none_or(|parts| !parts.is_empty()), &format!("{key}.parts"), some)?;
        hmatrix::validate_compression(key, self.rank, self.accuracy, self.eta, self.leaf)
    }

    pub(super) fn warnings(&self, key: &str) -> Vec<String> {
        let given = super::path::tree(self);
        let own = self.preconditioner.description();
        let mut others: Vec<_> =
            Preconditioner::ALL.iter().flat_map(|kind| kind.description().keys).collect();
        others.sort_unstable();
        others.dedup();
        let ignored = others.into_iter().filter(|name| !own.keys.contains(name) && given.get(name).is_some());
        ignored.map(|name| format!("{key}.{name} has no effect on `{}`", own.name)).collect()
    }
}
