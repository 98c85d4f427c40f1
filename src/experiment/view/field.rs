//! `[view.field]`: how a vector field is drawn.

use serde::{Deserialize, Serialize};

use super::{CutAxis, is_default};

/// How a vector field is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FieldStyle {
    /// Short for `quantity = "curl"`.
    #[serde(skip_serializing_if = "is_default")]
    pub curl: bool,
    /// If absent, it is the field itself, but for a solution in SI units its curl B.
    pub quantity: Option<FieldQuantity>,
    /// The component that gives the colours. If absent, the length does.
    pub component: Option<CutAxis>,
    /// Whether the field is averaged within each material. If absent, it is, unless the method is DG.
    pub smooth: Option<bool>,
    /// Whether field lines are drawn. If absent, they are for a slow mode and for a device's curl.
    pub lines: Option<bool>,
    /// How many level surfaces are drawn, or contour lines in 2D.
    pub levels: usize,
    /// Where each level lies, from 0 to 1 within its share of the colour bar.
    pub level: f64,
    pub helmholtz: FieldPart,
    /// Shows the field's Fortin projection to the mesh that is so many levels coarser.
    pub coarser: usize,
    pub arrows: bool,
    pub part: ComplexPart,
    /// Degrees: the real and imaginary parts are those of u e^{i phase}.
    pub phase: f64,
    /// Runs through the phase.
    pub animate: bool,
}

impl Default for FieldStyle {
    fn default() -> Self {
        Self {
            curl: false,
            quantity: None,
            component: None,
            smooth: None,
            lines: None,
            levels: 0,
            level: 0.5,
            helmholtz: FieldPart::Whole,
            coarser: 0,
            arrows: true,
            part: ComplexPart::Modulus,
            phase: 0.0,
            animate: false,
        }
    }
}

impl FieldStyle {
    pub const MOST_LEVELS: usize = 24;

    /// The quantity that has been chosen, if one has.
    pub fn chosen_quantity(&self) -> Option<FieldQuantity> {
        self.quantity.or(self.curl.then_some(FieldQuantity::Curl))
    }
}

/// What a view of a field shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FieldQuantity {
    Field,
    Curl,
    /// The right-hand side f. Only a solution has one.
    Source,
    /// −iωσA, for a solution in SI units at a frequency.
    EddyCurrent,
    /// H = B/μ. This and those below are for a solution in SI units.
    MagneticField,
    /// E = −iωA.
    ElectricField,
    LossDensity,
}

/// A part of the L²-orthogonal discrete Helmholtz decomposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FieldPart {
    Whole,
    Gradient,
    DivergenceFree,
}

/// What is shown of a complex field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ComplexPart {
    Real,
    Imaginary,
    Modulus,
}
