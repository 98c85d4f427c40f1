//! An experiment as plain data: what its TOML file says, and how that file is read, edited and saved.

pub mod builtin;
mod convert;
mod device;
mod dg;
mod difference;
mod elements;
mod figure;
mod file;
mod hmatrix;
mod lesson;
mod measurements;
mod mesh;
mod moments;
mod parse;
mod path;
pub mod presets;
mod problem;
mod published;
mod rewrite;
mod run;
mod saved;
mod scattering;
mod suggest;
mod sweep;
mod system;
#[cfg(test)]
mod tests;
mod typed;
pub mod view;
mod view_names;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::convert::Form;
pub use self::device::{Coil, FieldProbe, MeasuredFile, Reading};
pub use self::dg::*;
pub use self::difference::value_in_words;
pub use self::elements::{ElementFamily, Elements};
pub use self::figure::{AxisStyle, FigureStyle};
pub use self::file::{folder_of, write_atomically};
pub use self::hmatrix::*;
pub use self::lesson::{Lesson, Step};
pub use self::measurements::Measurements;
pub use self::mesh::{MeshOrigin, MeshSettings, Shape};
pub use self::moments::*;
pub use self::path::parse_value;
pub use self::published::{Measure, Published, PublishedRow};
pub use self::run::*;
pub use self::saved::{SavedResult, Stamps};
pub use self::scattering::Scattering;
pub use self::sweep::{Sweep, SweepCase};
pub use self::system::SystemSettings;
pub use self::view::View;
pub use self::view_names::{Name, PlotName, ViewName};
use crate::control::limits::MAX_RESONANCES;
use crate::control::{Error, Result};
use crate::material::{BoundaryRule, Paint, Parameters, Periodic, Problem, Quantity};

/// The version of the file format that this program writes, and the newest that it reads.
pub const FORMAT: u32 = 1;

/// A value at a path of an experiment.
pub type Value = serde_json::Value;

/// Everything that decides a result, and how it is looked at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    #[serde(default = "first_format")]
    pub format: u32,
    pub lesson: Option<Lesson>,
    #[serde(default)]
    pub parameters: BTreeMap<String, Quantity>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mesh: MeshSettings,
    pub system: Option<SystemSettings>,
    #[serde(default)]
    pub problem: Problem,
    #[serde(default, rename = "paint")]
    pub paints: Vec<Paint>,
    #[serde(default, rename = "boundary")]
    pub boundary_rules: Vec<BoundaryRule>,
    #[serde(default)]
    pub periodic: Vec<Periodic>,
    #[serde(default, rename = "coil")]
    pub coils: Vec<Coil>,
    #[serde(default, rename = "probe")]
    pub probes: Vec<FieldProbe>,
    pub elements: Option<Elements>,
    pub dg: Option<Dg>,
    #[serde(default, rename = "run")]
    pub runs: Vec<Run>,
    pub hmatrix: Option<HMatrixOptions>,
    pub moments: Option<Moments>,
    pub scattering: Option<Scattering>,
    #[serde(default, rename = "sweep")]
    pub sweeps: Vec<Sweep>,
    #[serde(default)]
    pub view: View,
    pub published: Option<Published>,
    #[serde(default, rename = "step")]
    pub steps: Vec<Step>,
    #[serde(default, rename = "pin")]
    pub pins: Vec<Pin>,
    pub result: Option<SavedResult>,
    #[serde(skip)]
    pub origin: Origin,
}

fn first_format() -> u32 {
    1
}

/// An earlier result, kept for comparison.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub label: String,
    /// The result as JSON text, since TOML has no null.
    pub result: Arc<str>,
    pub experiment: Arc<Experiment>,
}

/// Where an experiment came from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Origin {
    /// What a relative mesh path starts from.
    pub folder: PathBuf,
    /// The text that was read, whose comments and layout a save keeps.
    text: Option<Arc<str>>,
    /// Whether its lines ended as on Windows, which a save keeps too.
    has_crlf: bool,
}

impl Experiment {
    /// The default problem on a mesh, with no run.
    pub fn new(mesh: MeshSettings) -> Self {
        Self {
            format: FORMAT,
            lesson: None,
            parameters: BTreeMap::new(),
            mesh,
            system: None,
            problem: Problem::default(),
            paints: Vec::new(),
            boundary_rules: Vec::new(),
            periodic: Vec::new(),
            coils: Vec::new(),
            probes: Vec::new(),
            elements: None,
            dg: None,
            runs: Vec::new(),
            hmatrix: None,
            moments: None,
            scattering: None,
            sweeps: Vec::new(),
            view: View::default(),
            published: None,
            steps: Vec::new(),
            pins: Vec::new(),
            result: None,
            origin: Origin::default(),
        }
    }

    /// The values of the named parameters.
    pub fn parameter_values(&self) -> Result<Parameters> {
        Parameters::new(&self.parameters)
    }

    /// Only what decides a result: no view, no lesson and no pins.
    pub fn essence(&self) -> Self {
        Self {
            lesson: None,
            view: View::default(),
            published: None,
            steps: Vec::new(),
            pins: Vec::new(),
            result: None,
            origin: Origin {
                folder: self.origin.folder.clone(),
                ..Origin::default()
            },
            ..self.clone()
        }
    }

    /// Refuses what is wrong whatever the mesh is.
    pub fn validate(&self) -> Result<()> {
        match &self.system {
            Some(system) => self.validate_system(system)?,
            None if is_default(&self.mesh) => {
                return Err(Error::input(
                    "the [mesh] section is missing, or has neither `shape` nor `file`",
                ));
            }
            None => self.mesh.validate()?,
        }
        let parameters = self.parameter_values()?;
        let limit = format!("within the limit of {MAX_RESONANCES}");
        require(
            self.problem.resonances <= MAX_RESONANCES,
            "problem.resonances",
            &limit,
        )?;
        for (index, run) in self.runs.iter().enumerate() {
            run.validate(&format!("run.{index}"))?;
        }
        self.validate_walls()?;
        self.validate_elements()?;
        self.dg
            .as_ref()
            .map(|dg| dg.method(&parameters))
            .transpose()?;
        self.hmatrix
            .as_ref()
            .map_or(Ok(()), HMatrixOptions::validate)?;
        self.moments
            .as_ref()
            .map_or(Ok(()), |moments| moments.validate(&parameters))?;
        self.scattering
            .as_ref()
            .map_or(Ok(()), |scattering| scattering.validate(self, &parameters))?;
        self.validate_device()?;
        sweep::validate(&self.sweeps)
    }

    /// The settings that are ignored.
    pub fn warnings(&self) -> Vec<String> {
        let runs = self
            .runs
            .iter()
            .enumerate()
            .flat_map(|(index, run)| run.warnings(&format!("run.{index}")));
        let ignored = self
            .scattering
            .iter()
            .flat_map(|scattering| scattering.warnings(self));
        runs.chain(ignored)
            .chain(self.lossless_resonances())
            .chain(self.view.warnings())
            .collect()
    }
}

/// Refuses `key` unless `holds`, saying what it `must` be.
fn require(holds: bool, key: &str, must: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::setting(key, format!("must be {must}")))
    }
}

fn require_positive(value: Option<f64>, key: &str) -> Result<()> {
    require(
        value.is_none_or(|value| value > 0.0 && value.is_finite()),
        key,
        "a positive number",
    )
}

/// Refuses two keys of `section` that are both given.
fn exclusive(section: &str, first: (&str, bool), second: (&str, bool)) -> Result<()> {
    if first.1 && second.1 {
        return Err(Error::input(format!(
            "`{}` and `{}` exclude each other",
            first.0, second.0
        ))
        .at(section));
    }
    Ok(())
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
