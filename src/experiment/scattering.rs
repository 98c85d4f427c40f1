//! The `[scattering]` section: the mesh's surface as a perfect conductor in a plane wave.

use serde::{Deserialize, Serialize};

use super::{Experiment, Preconditioner, Run, require};
use crate::bem::{PlaneWave, System};
use crate::control::{Error, Result};
use crate::fem::Element;
use crate::material::{Parameters, Quantity};
use crate::mesh::Point;

/// The polarisation may have this share of its length along the direction, as rounded figures do.
const SKEW: f64 = 1e-2;

/// The incident field is p exp(ik d·x).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scattering {
    /// k, in the reciprocal of the mesh's unit of length.
    pub wavenumber: Quantity,
    /// d, of any length. If absent, the z axis.
    pub direction: Option<Vec<Quantity>>,
    /// p, of any length. If absent, the axis that is nearest to a right angle with d, turned to be at one.
    pub polarisation: Option<Vec<Quantity>>,
    /// Of the H-matrix.
    pub accuracy: Option<f64>,
    /// With `[moments]`, random waves arrive within this many degrees of d.
    pub spread: Option<f64>,
}

impl Scattering {
    pub const DEFAULT_ACCURACY: f64 = 1e-4;
    pub const DEFAULT_SPREAD: f64 = 30.0;
    /// The preconditioners that apply to a dense matrix.
    pub const PRECONDITIONERS: [&str; 3] = ["h-lu", "jacobi", "none"];

    pub fn new(wavenumber: f64) -> Self {
        Self {
            wavenumber: wavenumber.into(),
            direction: None,
            polarisation: None,
            accuracy: None,
            spread: None,
        }
    }

    /// The run that suits any surface.
    pub fn usual_run() -> Run {
        Run::new(Preconditioner::named("h-lu").expect("it is in the registry"))
            .with("accuracy", System::FACTOR_ACCURACY)
    }

    pub fn accuracy(&self) -> f64 {
        self.accuracy.unwrap_or(Self::DEFAULT_ACCURACY)
    }

    /// In degrees.
    pub fn spread(&self) -> f64 {
        self.spread.unwrap_or(Self::DEFAULT_SPREAD)
    }

    /// The incident wave, of amplitude one.
    pub fn wave(&self, parameters: &Parameters) -> Result<PlaneWave> {
        let key = "scattering.wavenumber";
        let wavenumber = parameters
            .number(&self.wavenumber)
            .map_err(|error| error.at(key))?;
        require(
            (1e-50..1e50).contains(&wavenumber),
            key,
            "a positive number, from 1e-50 to 1e50",
        )?;
        let direction =
            unit_vector(&self.direction, "scattering.direction", parameters)?.unwrap_or(Point::z());
        let key = "scattering.polarisation";
        let given = unit_vector(&self.polarisation, key, parameters)?;
        let is_transverse =
            given.is_none_or(|polarisation| polarisation.dot(&direction).abs() <= SKEW);
        require(
            is_transverse,
            key,
            "at right angles to scattering.direction",
        )?;
        let axis = given.unwrap_or_else(|| Point::ith(direction.iamin(), 1.0));
        let polarisation = (axis - direction * axis.dot(&direction)).normalize();
        Ok(PlaneWave {
            wavenumber,
            direction,
            polarisation,
        })
    }

    /// Also refuses the parts of the `experiment` that cannot go with scattering.
    pub(super) fn validate(&self, experiment: &Experiment, parameters: &Parameters) -> Result<()> {
        self.wave(parameters)?;
        require(
            (1e-12..=0.1).contains(&self.accuracy()),
            "scattering.accuracy",
            "from 1e-12 to 0.1",
        )?;
        require(
            (0.0..=180.0).contains(&self.spread()),
            "scattering.spread",
            "from 0 to 180 degrees",
        )?;
        let moments = experiment.moments.as_ref();
        let rivals = [
            ("[dg]", experiment.dg.is_some()),
            ("[system]", experiment.system.is_some()),
            ("[[periodic]]", !experiment.periodic.is_empty()),
            (
                "[elements] above the lowest order",
                experiment.element() != Element::LOWEST,
            ),
            ("problem.exact", experiment.problem.exact.is_some()),
            (
                "moments.kernel",
                moments.is_some_and(|moments| moments.kernel.is_some()),
            ),
            (
                "moments.order",
                moments.is_some_and(|moments| moments.order() > 2),
            ),
        ];
        if let Some((rival, _)) = rivals.into_iter().find(|(_, is_given)| *is_given) {
            return Err(
                Error::input(format!("{rival} and [scattering] exclude each other"))
                    .at("scattering"),
            );
        }
        for (index, run) in experiment.runs.iter().enumerate() {
            let choices = Self::PRECONDITIONERS.join(", ");
            let must = format!(
                "one of {choices} with [scattering], whose matrix is dense, and not {}",
                run.preconditioner.name()
            );
            require(
                experiment.suits(run.preconditioner),
                &format!("run.{index}.preconditioner"),
                &must,
            )?;
        }
        Ok(())
    }

    /// The settings of the `experiment` that scattering ignores.
    pub(super) fn warnings(&self, experiment: &Experiment) -> Vec<String> {
        const READ: [&str; 7] = [
            "parameters",
            "elements",
            "run",
            "hmatrix",
            "moments",
            "scattering",
            "sweep",
        ];
        let mut bare = Experiment::new(experiment.mesh.clone());
        bare.problem.seed = experiment.problem.seed;
        let (given, bare) = (experiment.essence().tree(), bare.tree());
        let sections = given
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(name, _)| !READ.contains(&name.as_str()));
        let mut ignored: Vec<String> = sections
            .filter(|&(name, value)| bare.get(name) != Some(value))
            .map(|(name, _)| format!("[{name}]"))
            .collect();

        let Experiment { moments, runs, .. } = experiment;
        let settings = [
            ("curved cells", experiment.uses_curved_cells()),
            (
                "moments.points",
                moments
                    .as_ref()
                    .is_some_and(|moments| moments.points.is_some()),
            ),
            (
                "moments.inf_sup",
                moments
                    .as_ref()
                    .is_some_and(|moments| moments.inf_sup == Some(true)),
            ),
            (
                "hmatrix.probe",
                experiment
                    .hmatrix
                    .as_ref()
                    .is_some_and(|map| map.probe.is_some()),
            ),
            (
                "a run's eigenvalues",
                runs.iter().any(|run| run.eigenvalues > 0),
            ),
            (
                "a run's leaf",
                runs.iter().any(|run| run.options.value("leaf").is_some()),
            ),
        ];
        ignored.extend(
            settings
                .into_iter()
                .filter(|(_, is_given)| *is_given)
                .map(|(name, _)| name.to_owned()),
        );
        let sentence = format!(
            "[scattering] has a perfect conductor in vacuum, and ignores {}",
            ignored.join(", ")
        );
        Vec::from_iter((!ignored.is_empty()).then_some(sentence))
    }
}

fn unit_vector(
    given: &Option<Vec<Quantity>>,
    key: &str,
    parameters: &Parameters,
) -> Result<Option<Point>> {
    let Some(components) = given else {
        return Ok(None);
    };
    require(components.len() == 3, key, "three numbers")?;
    let numbers = components
        .iter()
        .map(|component| parameters.number(component).map_err(|error| error.at(key)));
    let vector = Point::from_vec(numbers.collect::<Result<_>>()?);
    require(vector.norm().is_normal(), key, "finite, and not zero")?;
    Ok(Some(vector.normalize()))
}
