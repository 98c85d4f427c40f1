//! The `[hmatrix]` section: the rank map of the inverse.

use serde::{Deserialize, Serialize};

use super::{exclusive, require, require_positive};
use crate::control::Result;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HMatrix {
    pub eta: f64,
    pub leaf: usize,
    /// Per block, relative. It excludes `rank`.
    pub accuracy: Option<f64>,
    pub rank: Option<usize>,
    pub probe: Option<Probe>,
}

/// One block of the inverse: the unknowns in two boxes, each given by two corners.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Probe {
    pub rows: [Vec<f64>; 2],
    pub columns: [Vec<f64>; 2],
}

impl Default for HMatrix {
    fn default() -> Self {
        Self { eta: 2.0, leaf: 32, accuracy: None, rank: None, probe: None }
    }
}

impl HMatrix {
    pub(super) fn validate(&self) -> Result<()> {
        validate_compression("hmatrix", self.rank, self.accuracy, Some(self.eta), Some(self.leaf))
    }
}

/// Checks the keys that the rank map and the hierarchical preconditioners share.
pub(super) fn validate_compression(
    section: &str,
    rank: Option<usize>,
    accuracy: Option<f64>,
    eta: Option<f64>,
    leaf: Option<usize>,
) -> Result<()> {
    exclusive(section, ("rank", rank.is_some()), ("accuracy", accuracy.is_some()))?;
    let in_range = accuracy.is_none_or(|accuracy| accuracy > 0.0 && accuracy < 1.0);
    require(in_range, &format!("{section}.accuracy"), "above 0 and below 1")?;
    require_positive(eta, &format!("{section}.eta"))?;
    require(leaf != Some(0), &format!("{section}.leaf"), "at least 1")
}
