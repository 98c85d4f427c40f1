//! The `[dg]` section, and the keys of the `auxiliary` preconditioner.

use serde::{Deserialize, Serialize};

use crate::control::Result;
use crate::material::Quantity;

/// The symmetric interior penalty method, in place of conforming elements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Dg {
    pub space: LocalSpace,
    /// c0, or `"auto"`.
    pub penalty: Quantity,
    pub rule: PenaltyRule,
}

impl Default for Dg {
    fn default() -> Self {
        Self { space: LocalSpace::default(), penalty: "auto".into(), rule: PenaltyRule::default() }
    }
}

impl Dg {
    pub(super) fn validate(&self) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LocalSpace {
    Nedelec1,
    #[default]
    Full,
    Serendipity,
    Abf,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PenaltyRule {
    #[default]
    Face,
    Patch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Smoother {
    Jacobi,
    Block,
    Element,
    Edge,
    Vertex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AuxiliarySpace {
    Same,
    Nedelec1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Inner {
    Direct,
    Hx,
}
