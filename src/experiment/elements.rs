//! The `[elements]` section: the degree and the family of the edge elements, and whether cells are curved.

use serde::{Deserialize, Serialize};

use super::{Experiment, require};
use crate::control::{Error, Result};
use crate::fem::{Element, LocalSpace};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Elements {
    /// 1 is the lowest order. With DG, this is the degree of the local space.
    pub degree: usize,
    pub family: ElementFamily,
    /// Whether a file's curved cells are used as curved.
    pub curved: bool,
}

/// Nédélec's two families.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ElementFamily {
    /// The field and its curl are both complete to degree k − 1.
    #[default]
    First,
    /// The field is complete to degree k. On simplices only.
    Second,
}

impl Default for Elements {
    fn default() -> Self {
        Self {
            degree: 1,
            family: ElementFamily::First,
            curved: true,
        }
    }
}

impl Experiment {
    /// The highest degree that this kind of space may have.
    pub fn max_degree(&self) -> usize {
        if self.dg.is_some() { 3 } else { 4 }
    }

    pub fn degree(&self) -> usize {
        self.elements.map_or(1, |elements| elements.degree)
    }

    /// The element on each cell, of conforming or of discontinuous elements.
    pub fn element(&self) -> Element {
        let space = match (&self.dg, self.elements.unwrap_or_default().family) {
            (Some(dg), _) => dg.space,
            (None, ElementFamily::First) => LocalSpace::Nedelec1,
            (None, ElementFamily::Second) => LocalSpace::Full,
        };
        Element {
            space,
            degree: self.degree(),
        }
    }

    pub fn uses_curved_cells(&self) -> bool {
        self.elements.is_some_and(|elements| elements.curved)
    }

    pub(super) fn validate_elements(&self) -> Result<()> {
        let Some(elements) = self.elements else {
            return Ok(());
        };
        let range = format!(
            "from 1 to {}{}",
            self.max_degree(),
            if self.dg.is_some() { " with [dg]" } else { "" }
        );
        require(
            (1..=self.max_degree()).contains(&elements.degree),
            "elements.degree",
            &range,
        )?;
        let is_second = elements.family == ElementFamily::Second;
        if is_second
            && self
                .dg
                .as_ref()
                .is_some_and(|dg| dg.space == LocalSpace::Nedelec1)
        {
            let conflict = "\"second\" contradicts dg.space = \"nedelec1\"; with [dg], the second family is \"full\"";
            return Err(Error::setting("elements.family", conflict));
        }
        if self.moments.is_some() && (is_second || elements.degree > 1) {
            let refusal = "[moments] needs the lowest order: degree 1 of the first family";
            return Err(Error::setting(
                if is_second {
                    "elements.family"
                } else {
                    "elements.degree"
                },
                refusal,
            ));
        }
        Ok(())
    }
}
