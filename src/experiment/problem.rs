//! What the walls and the coils mean for `[problem]`.

use super::Experiment;
use crate::control::{Error, Result};
use crate::material::{Condition, Problem, Source};

impl Experiment {
    /// Whether a coil or a wall drives the field, so that the volume source is zero unless it is given.
    pub fn is_driven(&self) -> bool {
        !self.coils.is_empty() || self.boundary_rules.iter().any(|rule| rule.drives())
    }

    /// `[problem]`, with a source of zero if the field [is driven](Self::is_driven) and none is given.
    pub fn posed_problem(&self, dimension: usize) -> Problem {
        let mut problem = self.problem.clone();
        if problem.source.is_none() && self.is_driven() {
            problem.source = Some(Source::Components(vec![0.0.into(); dimension]));
        }
        problem
    }

    /// The warning that resonances are asked for with a wall that they cannot have.
    pub(super) fn lossless_resonances(&self) -> Option<String> {
        let mut conditions = self
            .boundary_rules
            .iter()
            .map(|rule| rule.condition)
            .chain([self.problem.boundary]);
        let has_impedance =
            conditions.any(|own| matches!(own, Condition::Impedance | Condition::Absorbing));
        let warning = "problem.resonances: they are those of the cavity with its impedance and absorbing walls made natural";
        (has_impedance && self.problem.resonances > 0).then(|| warning.to_owned())
    }

    pub(super) fn validate_walls(&self) -> Result<()> {
        for (index, rule) in self.boundary_rules.iter().enumerate() {
            rule.validate(&format!("boundary.{index}"))?;
            if rule.value == Some(Source::Exact) && self.problem.exact.is_none() {
                let key = format!("boundary.{index}.value");
                return Err(Error::setting(&key, "\"exact\" needs problem.exact"));
            }
        }
        Ok(())
    }
}
