//! The `[dg]` section, and the keys of the `auxiliary` preconditioner.

use serde::{Deserialize, Serialize};

use super::Run;
use crate::control::Result;
pub use crate::fem::LocalSpace;
pub use crate::fem::dg::Rule as PenaltyRule;
use crate::fem::dg::{Method, Penalty};
use crate::material::{Parameters, Quantity};
use crate::precond::auxiliary::Options;
pub use crate::precond::auxiliary::{AuxiliarySpace, Inner, Smoother};

const AUTO: &str = "auto";

/// The symmetric interior penalty method, in place of conforming elements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Dg {
    pub space: LocalSpace,
    /// c₀, or `"auto"`.
    pub penalty: Quantity,
    pub rule: PenaltyRule,
}

impl Default for Dg {
    fn default() -> Self {
        Self { space: LocalSpace::default(), penalty: AUTO.into(), rule: PenaltyRule::default() }
    }
}

impl Dg {
    pub fn has_automatic_penalty(&self) -> bool {
        matches!(&self.penalty, Quantity::Formula(text) if text.trim().eq_ignore_ascii_case(AUTO))
    }

    /// The method, with its penalty evaluated.
    pub fn method(&self, parameters: &Parameters) -> Result<Method> {
        let penalty = if self.has_automatic_penalty() {
            Penalty::Auto
        } else {
            let c0 = parameters.number(&self.penalty);
            Penalty::Value(c0.map_err(|error| error.at("dg.penalty, which is a number or \"auto\""))?)
        };
        Ok(Method { space: self.space, penalty, rule: self.rule })
    }
}

impl Run {
    /// The keys of `auxiliary`, with their defaults.
    pub fn auxiliary_options(&self) -> Options {
        Options {
            smoother: self.smoother.unwrap_or_default(),
            auxiliary_space: self.auxiliary_space.unwrap_or_default(),
            inner: self.inner.unwrap_or_default(),
        }
    }
}
