//! The `[moments]` section: second moments for a random source.

use serde::{Deserialize, Serialize};

use crate::control::Result;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Moments {
    pub levels: usize,
    pub base: usize,
}

impl Moments {
    pub(super) fn validate(&self) -> Result<()> {
        super::require(self.base <= self.levels, "moments.base", "at most moments.levels")
    }
}
