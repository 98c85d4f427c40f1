//! `[view.figure]`: how the plot is drawn.

use serde::{Deserialize, Serialize};

use super::is_default;

/// What is absent is left to the plot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FigureStyle {
    /// The plot takes the place of the 3D view too.
    #[serde(skip_serializing_if = "is_default")]
    pub large: bool,
    /// Convergence is plotted against seconds instead of steps.
    #[serde(skip_serializing_if = "is_default")]
    pub seconds: bool,
    /// What a sweep shows, as a key of the result: `iterations`, `condition`, `hmatrix.error`.
    #[serde(skip_serializing_if = "is_default")]
    pub quantity: String,
    /// A sweep is shown as a table instead of curves.
    #[serde(skip_serializing_if = "is_default")]
    pub table: bool,
    pub title: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub x: AxisStyle,
    #[serde(skip_serializing_if = "is_default")]
    pub y: AxisStyle,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AxisStyle {
    pub label: Option<String>,
    pub log: Option<bool>,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl FigureStyle {
    /// Forgets the labels and ranges, which belong to the plot that they were typed for.
    pub fn reset_axes(&mut self) {
        (self.title, self.x, self.y) = Default::default();
    }
}
