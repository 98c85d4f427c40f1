//! The one way to compute: memoised stages, from the mesh to the solves, and the report on them.
//!
//! mesh → space, materials → matrix → load, preconditioner → solve. Each stage is an immutable `Arc`, keyed by
//! the settings that it reads. `run` is a fresh study and the window keeps a warm one; both give the
//! same numbers. A [`Report`] holds numbers only, and fields come from queries.

pub mod best;
mod cache;
mod causes;
mod claim;
mod coils;
mod compute;
mod cost;
mod dg;
mod exact;
mod fields;
mod form;
mod imported;
pub mod key;
mod layout;
mod load;
mod memory;
mod mesh;
pub mod moments;
pub mod multilevel;
mod null_space;
mod preconditioner;
mod problem;
pub mod rank_map;
mod readings;
mod report;
mod resonances;
pub mod scattering;
mod solve;
mod spectrum;
mod sweep;
mod system;
#[cfg(test)]
pub mod tests;
mod verdict;
mod walls;
mod warning;
mod waves;
mod winding;
mod without_cells;

use std::sync::Arc;

pub use cache::Stage;
pub use cost::Cost;
pub use dg::DgReport;
pub use fields::{Field, Vector};
pub use imported::{Imported, SystemReport};
pub use layout::LayoutReport;
pub use null_space::NullSpace;
pub use rank_map::RankMapReport;
pub use readings::{Integrals, IntegralsReport, ProbeReport};
pub use report::*;
pub use spectrum::Mode;
pub use system::{Equations, Linear, System};
pub use warning::{Warning, WarningKind};

use crate::control::{Job, Result, available_bytes};
use cache::Cache;

/// Computes experiments, and remembers the stages that the next one may share.
pub struct Study {
    cache: Cache,
}

impl Study {
    /// A study for one experiment, which keeps little beyond what is in use.
    pub fn fresh() -> Self {
        Self {
            cache: Cache::new(32 << 20),
        }
    }

    /// A study for a run of edits, which keeps earlier stages so that going back is instant.
    pub fn warm() -> Self {
        Self {
            cache: Cache::new((available_bytes() / 8).min(1 << 30) as usize),
        }
    }

    /// The stage of type `T` for these `settings`, which must hold all that `compute` reads.
    pub fn stage<T: Stage>(
        &self,
        settings: impl PartialEq + Send + Sync + 'static,
        job: &Job,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        self.cache.get_or_compute(settings, job, compute)
    }
}
