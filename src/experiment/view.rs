//! The `[view]` section: what the window shows. Nothing here changes a result.
//!
//! A picture is a function of the experiment with its view, so a saved file, a lesson's step and
//! `curlscope render` all show the same thing. An unknown key only warns.

mod field;
mod method;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::field::{ComplexPart, FieldPart, FieldQuantity, FieldStyle};
pub use self::method::MethodStyle;
use super::is_default;
use crate::mesh::Key;

/// What is shown, from where, and what is picked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// The 3D view, as `--view` names it. Empty means the materials.
    #[serde(skip_serializing_if = "is_default")]
    pub name: String,
    /// The plot below it. Empty means the convergence plot.
    #[serde(skip_serializing_if = "is_default")]
    pub plot: String,
    #[serde(skip_serializing_if = "is_default")]
    pub selection: Selection,
    /// The camera of every view of the mesh.
    #[serde(skip_serializing_if = "is_default")]
    pub camera: Camera,
    /// The camera of a chart in 3D, such as the rank map.
    #[serde(skip_serializing_if = "is_default")]
    pub chart_camera: Option<Camera>,
    /// Subdomains that are not drawn, by name or tag.
    #[serde(skip_serializing_if = "is_default")]
    pub hidden: Vec<Key>,
    /// Subdomains that are drawn like glass. If absent, the material that surrounds the others is.
    #[serde(skip_serializing_if = "is_default")]
    pub ghosted: Option<Vec<Key>>,
    /// How far the parts move from the centre, as a share of their distance from it.
    #[serde(skip_serializing_if = "is_default")]
    pub explode: f64,
    /// If absent, a field is cut open where it is strong, and the materials are left whole.
    #[serde(skip_serializing_if = "is_default")]
    pub cut: Option<Cut>,
    /// Whether the cells' edges are drawn. If absent, they are on the materials and not on a field.
    #[serde(skip_serializing_if = "is_default")]
    pub edges: Option<bool>,
    #[serde(skip_serializing_if = "is_default")]
    pub colour: Colouring,
    /// The ends of the colour bar. If absent, they follow the data.
    #[serde(skip_serializing_if = "is_default")]
    pub range: Option<[f64; 2]>,
    /// Whether the colour bar is logarithmic. If absent, each view chooses.
    #[serde(skip_serializing_if = "is_default")]
    pub log: Option<bool>,
    #[serde(skip_serializing_if = "is_default")]
    pub field: FieldStyle,
    #[serde(skip_serializing_if = "is_default")]
    pub ranks: RankStyle,
    #[serde(skip_serializing_if = "is_default")]
    pub dg: super::DgStyle,
    #[serde(skip_serializing_if = "is_default")]
    pub method: MethodStyle,
    #[serde(skip_serializing_if = "is_default")]
    pub figure: super::FigureStyle,
    /// The component of the field at the picked point that a correlation is with. If absent, it is the trace.
    #[serde(skip_serializing_if = "is_default")]
    pub direction: Option<CutAxis>,
    /// The label of the pin whose picture stands beside the present one.
    pub beside: Option<String>,
    /// Which of the picked cell's basis functions is shown, from 0.
    #[serde(skip_serializing_if = "is_default")]
    pub function: usize,
    /// The keys that this version does not know.
    #[serde(flatten)]
    pub unknown: BTreeMap<String, serde_json::Value>,
}

impl View {
    /// One line for each unknown key.
    pub fn warnings(&self) -> Vec<String> {
        self.unknown
            .keys()
            .map(|key| format!("view.{key} is not a known key, and is ignored"))
            .collect()
    }

    /// Switches to another 3D view. A locked colour bar belongs to the quantity that it was locked on.
    pub(super) fn show(&mut self, name: &str) {
        if self.name != name {
            name.clone_into(&mut self.name);
            (self.range, self.log) = (None, None);
        }
    }

    /// Picks nothing, unless what is picked is the very field that a view shows.
    pub fn deselect(&mut self) {
        use Selection::{Eigenvalue, Point, Resonance, Step};
        if !matches!(
            self.selection,
            Eigenvalue { .. } | Step { .. } | Resonance(_) | Point(_)
        ) {
            self.selection = Selection::None;
        }
    }

    /// The settings that decide what a scene holds, without those that only decide how it is looked at.
    pub fn content(&self) -> Self {
        let (plot, figure, camera, chart_camera, range, log, edges) = Default::default();
        Self {
            plot,
            figure,
            camera,
            chart_camera,
            range,
            log,
            edges,
            beside: None,
            ..self.clone()
        }
    }
}

/// The one thing that is picked, and so lit in every view. Indices count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Selection {
    #[default]
    None,
    Subdomain(usize),
    Vertex(u32),
    Loop(usize),
    Cell(u32),
    Point([f64; 3]),
    Eigenvalue {
        run: usize,
        index: usize,
    },
    Step {
        run: usize,
        step: usize,
    },
    Resonance(usize),
    Block(usize),
    FacetGroup(usize),
    Defect(usize),
    Cause(usize),
    /// The end that the next click on a surface places.
    ProbeEnd {
        probe: usize,
        end: usize,
    },
}

/// Where the scene is seen from. Lengths are relative to the scene, so a camera suits any mesh.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Camera {
    /// Degrees about z, from the x axis to the eye.
    pub azimuth: f64,
    /// Degrees above the xy plane.
    pub elevation: f64,
    /// At 1 the whole scene just fits.
    pub zoom: f64,
    /// The point looked at, from the centre of the bounding box, in halves of its diagonal.
    pub target: [f64; 3],
}

impl Default for Camera {
    /// Square to the diagonal (1, 1, 1), so that two blocks along it do not hide where they touch.
    fn default() -> Self {
        Self {
            azimuth: -62.0,
            elevation: 22.0,
            zoom: 1.0,
            target: [0.0; 3],
        }
    }
}

/// A plane across an axis, or across any direction. What lies below it in that direction is taken away.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Cut {
    pub axis: CutAxis,
    /// The plane's place, from 0 to 1 across the bounding box.
    pub at: f64,
    /// Takes away what lies above the plane instead.
    #[serde(skip_serializing_if = "is_default")]
    pub flip: bool,
    /// The direction that the plane lies across, in place of the axis.
    #[serde(skip_serializing_if = "is_default")]
    pub normal: Option<[f64; 3]>,
}

impl Default for Cut {
    fn default() -> Self {
        Self {
            axis: CutAxis::Y,
            at: 0.5,
            flip: false,
            normal: None,
        }
    }
}

impl Cut {
    /// Leaves the mesh whole.
    pub const NONE: Self = Self {
        axis: CutAxis::None,
        at: 0.5,
        flip: false,
        normal: None,
    };

    /// The cut whose section faces the default camera.
    pub fn facing(axis: CutAxis, at: f64) -> Self {
        Self {
            axis,
            at,
            flip: matches!(axis, CutAxis::X | CutAxis::Z),
            normal: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CutAxis {
    None,
    X,
    Y,
    Z,
}

impl CutAxis {
    pub const XYZ: [Self; 3] = [Self::X, Self::Y, Self::Z];

    pub fn index(self) -> Option<usize> {
        Self::XYZ.iter().position(|&axis| axis == self)
    }
}

/// What the materials view is coloured by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Colouring {
    /// α if it varies, else β if it varies, else the subdomain.
    #[default]
    Auto,
    Subdomain,
    Alpha,
    Beta,
}

/// How the rank map is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RankStyle {
    pub of: RanksOf,
    /// Seen from above, without heights.
    pub flat: bool,
    /// The singular vector of the picked block that is shown, from 1. At 0 its clusters are solid.
    pub vector: usize,
    /// The cluster round a picked point lies so many levels above the leaf.
    pub levels: usize,
    /// The point that was picked last. Its strip stays on show while a block of it is picked.
    pub point: Option<[f64; 3]>,
    /// The cluster tree is opened only down to this level, where the root is 0.
    pub level: Option<usize>,
}

impl Default for RankStyle {
    fn default() -> Self {
        Self {
            of: RanksOf::default(),
            flat: true,
            vector: 0,
            levels: 0,
            point: None,
            level: None,
        }
    }
}

/// The matrix whose blocks the rank map shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RanksOf {
    #[default]
    Inverse,
    Factor,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_view_survives_its_file_and_an_unknown_key_only_warns() {
        let text = "name = 'solution'\nexplode = 1\nshine = 3\ncut = { axis = 'z' }\ncamera = { zoom = 2 }\n\
                    selection = { eigenvalue = { run = 1, index = 2 } }";
        let view: View = toml_edit::de::from_str(text).unwrap();
        assert_eq!(view.selection, Selection::Eigenvalue { run: 1, index: 2 });
        assert_eq!(
            view.cut,
            Some(Cut {
                axis: CutAxis::Z,
                ..Cut::default()
            })
        );
        assert_eq!((view.explode, view.camera.zoom), (1.0, 2.0));
        assert_eq!(
            view.warnings(),
            ["view.shine is not a known key, and is ignored"]
        );
        let saved = toml_edit::ser::to_string(&view).unwrap();
        assert_eq!(toml_edit::de::from_str::<View>(&saved).unwrap(), view);
    }

    #[test]
    fn the_default_view_writes_nothing() {
        assert_eq!(toml_edit::ser::to_string(&View::default()).unwrap(), "");
    }
}
