//! The choices that define an interior penalty method.

use serde::de::{self, Deserializer, Unexpected, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use crate::control::{Error, Result};
use crate::fem::LocalSpace;
use crate::mesh::CellType;

/// The `[dg]` section of an experiment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Method {
    pub space: LocalSpace,
    pub penalty: Penalty,
    pub rule: Rule,
}

/// The constant c₀ in the penalty.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Penalty {
    /// The paper's 10 where that is safe for the mesh, else a value that is.
    #[default]
    Auto,
    Value(f64),
}

/// How α and the mesh size enter a facet's penalty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rule {
    /// Each facet counts once. This gives the paper's tables.
    #[default]
    Face,
    /// The triple sum of the paper's (2.7) to (2.9), as printed.
    Patch,
}

impl Method {
    /// Refuses a method that has no meaning on such cells.
    pub fn ensure_valid(&self, cell_type: CellType) -> Result<()> {
        if self.space == LocalSpace::Abf && cell_type != CellType::Quadrilateral {
            return Err(Error::input(format!(
                "dg.space: \"abf\" is defined on quadrilaterals, and this mesh has {}; \
                 choose nedelec1, full or serendipity",
                cell_type.plural()
            )));
        }
        match self.penalty {
            Penalty::Value(c0) if !(0.0..=MAX_PENALTY).contains(&c0) => Err(Error::input(format!(
                "dg.penalty: {c0:?} is neither \"auto\" nor a positive number up to {MAX_PENALTY:e}"
            ))),
            _ => Ok(()),
        }
    }
}

/// Beside a larger penalty, double precision keeps nothing of the other terms.
const MAX_PENALTY: f64 = 1e15;

impl Serialize for Penalty {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match *self {
            Self::Auto => serializer.serialize_str("auto"),
            Self::Value(c0) => serializer.serialize_f64(c0),
        }
    }
}

impl<'de> Deserialize<'de> for Penalty {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(PenaltyVisitor)
    }
}

struct PenaltyVisitor;

impl Visitor<'_> for PenaltyVisitor {
    type Value = Penalty;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a number or \"auto\"")
    }

    fn visit_f64<E>(self, c0: f64) -> std::result::Result<Penalty, E> {
        Ok(Penalty::Value(c0))
    }

    fn visit_i64<E>(self, c0: i64) -> std::result::Result<Penalty, E> {
        Ok(Penalty::Value(c0 as f64))
    }

    fn visit_u64<E>(self, c0: u64) -> std::result::Result<Penalty, E> {
        Ok(Penalty::Value(c0 as f64))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Penalty, E> {
        if text == "auto" { Ok(Penalty::Auto) } else { Err(E::invalid_value(Unexpected::Str(text), &self)) }
    }
}
