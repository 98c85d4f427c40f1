//! What is read from the solution: its values at the probes, and its energy and loss by subdomain.
//!
//! In SI units u is the vector potential A, with peak amplitudes. At a frequency the mean magnetic energy is
//! ¼ ∫ α|curl u|² and the mean loss ½ ω ∫ Im β |u|². At 0 Hz and for a time step the energy is ½ ∫ α|curl u|².

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::{Field, Report, Stage, Study, Vector, key};
use crate::control::{Error, Job, Result, text};
use crate::experiment::{Experiment, FieldProbe, Measurements, Reading, Run};
use crate::fem::{Densities, Shape};
use crate::linalg::c64;
use crate::material::Units;
use crate::mesh::Point;

/// The x, the y and the z of a vector at each point.
type Components = [Vec<f64>; 3];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ProbeReport {
    pub name: String,
    pub points: Components,
    pub u: Components,
    pub curl: Components,
    pub u_im: Components,
    pub curl_im: Components,
    pub measured: Option<Measurements>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct IntegralsReport {
    pub total: Integrals,
    pub subdomains: Vec<Integrals>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Integrals {
    pub name: String,
    pub u_squared: f64,
    pub curl_squared: f64,
    /// In joules. This and the loss are given in SI units only.
    pub magnetic_energy: Option<f64>,
    /// In watts.
    pub loss: Option<f64>,
}

/// One of the integrals.
pub struct IntegralFigure {
    /// As the result names it.
    pub key: &'static str,
    pub label: &'static str,
    pub read: fn(&Integrals) -> Option<f64>,
}

impl Integrals {
    /// The two that suit the experiment's units.
    pub fn figures(is_si: bool) -> [IntegralFigure; 2] {
        let figure =
            |key, label, read: fn(&Self) -> Option<f64>| IntegralFigure { key, label, read };
        if is_si {
            [
                figure("magnetic_energy", "magnetic energy (J)", |it| {
                    it.magnetic_energy
                }),
                figure("loss", "loss (W)", |it| it.loss),
            ]
        } else {
            [
                figure("u_squared", "∫ |u|²", |it| Some(it.u_squared)),
                figure("curl_squared", "∫ |curl u|²", |it| Some(it.curl_squared)),
            ]
        }
    }
}

/// The cell of each of a probe's points.
struct ProbeCells(Vec<usize>);

impl Stage for ProbeCells {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

impl Stage for IntegralsReport {
    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.subdomains)
    }
}

impl ProbeReport {
    /// One value for each point. A length has no imaginary part.
    pub fn values(&self, reading: Reading) -> Vec<c64> {
        let (re, im) = if reading.is_of_curl() {
            (&self.curl, &self.curl_im)
        } else {
            (&self.u, &self.u_im)
        };
        let value = |index: usize| match reading.axis() {
            Some(axis) => c64::new(re[axis][index], im[axis][index]),
            None => re
                .iter()
                .chain(im)
                .map(|part| part[index].powi(2))
                .sum::<f64>()
                .sqrt()
                .into(),
        };
        (0..re[0].len()).map(value).collect()
    }

    /// Of each point from the first.
    pub fn distances(&self) -> Vec<f64> {
        let point = |index: usize| Point::from_fn(|axis, _| self.points[axis][index]);
        (0..self.points[0].len())
            .map(|index| (point(index) - point(0)).norm())
            .collect()
    }
}

impl Study {
    /// Refuses a probe outside the mesh, or a faulty file of measurements, before anything is solved.
    pub(super) fn check_probes(&self, experiment: &Experiment, job: &Job) -> Result<()> {
        experiment
            .probes
            .iter()
            .enumerate()
            .try_for_each(|(index, probe)| {
                let checked = self
                    .probe_cells(experiment, probe, job)
                    .and_then(|_| experiment.measurements(probe));
                checked
                    .map(drop)
                    .map_err(|error| error.at(format!("probe.{index}")))
            })
    }

    /// Reads the solution of the last run that converged.
    pub(super) fn report_readings(
        &self,
        experiment: &Experiment,
        report: &mut Report,
        job: &Job,
    ) -> Result<()> {
        let Some(index) = report.runs.iter().rposition(|run| run.converged) else {
            let is_asked = !experiment.probes.is_empty();
            report.warn(is_asked.then_some("the probes have no values, since no run converged"));
            return Ok(());
        };
        let run = &experiment.runs[index];
        let integrals = self.stage(key::solve(experiment, run), job, || {
            self.integrals(experiment, run, job)
        })?;
        report.integrals = Some(IntegralsReport::clone(&integrals));
        if !experiment.probes.is_empty() {
            let solution = self.solution(experiment, run, job)?;
            let read = |index| self.read_probe(experiment, index, &solution, job);
            report.probes = (0..experiment.probes.len())
                .map(read)
                .collect::<Result<_>>()?;
        }
        Ok(())
    }

    fn probe_cells(
        &self,
        experiment: &Experiment,
        probe: &FieldProbe,
        job: &Job,
    ) -> Result<Vec<usize>> {
        let places = probe.places();
        let cells = self.stage((key::mesh(experiment), places.clone()), job, || {
            let outside = |place: &Point| {
                Error::input(format!(
                    "the point {} lies outside the mesh",
                    text::point(&(*place).into())
                ))
            };
            let cells = self
                .mesh(experiment, job)?
                .locate(&places)
                .into_iter()
                .zip(&places);
            cells
                .map(|(cell, place)| cell.ok_or_else(|| outside(place)))
                .collect::<Result<_>>()
                .map(ProbeCells)
        })?;
        Ok(cells.0.clone())
    }

    fn read_probe(
        &self,
        experiment: &Experiment,
        index: usize,
        solution: &Field,
        job: &Job,
    ) -> Result<ProbeReport> {
        let probe = &experiment.probes[index];
        let (places, cells) = (probe.places(), self.probe_cells(experiment, probe, job)?);
        let read = |values: &Vector| {
            let parts = values.parts();
            [0, 1].map(|part| -> Vec<Shape> {
                let read = |(place, &cell)| {
                    parts
                        .get(part)
                        .map(|x| solution.space.read_at(x, cell, place))
                };
                places
                    .iter()
                    .zip(&cells)
                    .map(|at| read(at).unwrap_or_default())
                    .collect()
            })
        };
        let ([re, im], [curl_re, curl_im]) = (read(&solution.values), read(solution.curl_values()));
        let components = |fields: &[Shape], vector: fn(&Shape) -> Point| -> Components {
            [0, 1, 2].map(|axis| fields.iter().map(|field| vector(field)[axis]).collect())
        };
        Ok(ProbeReport {
            name: probe.label(index),
            points: [0, 1, 2].map(|axis| places.iter().map(|place| place[axis]).collect()),
            u: components(&re, |field| field.value),
            curl: components(&curl_re, |field| field.curl),
            u_im: components(&im, |field| field.value),
            curl_im: components(&curl_im, |field| field.curl),
            measured: experiment.measurements(probe)?,
        })
    }

    fn integrals(&self, experiment: &Experiment, run: &Run, job: &Job) -> Result<IntegralsReport> {
        let (solution, materials) = (
            self.solution(experiment, run, job)?,
            self.materials(experiment, job)?,
        );
        let units = Units::new(
            &experiment.problem,
            &experiment.paints,
            &experiment.parameter_values()?,
        )?;
        // The energy's share of ∫ α|curl u|², and the factor whose product with β has the loss for its real part.
        let (share, rate) = match units {
            Units::Frequency(frequency) if frequency > 0.0 => {
                (0.25, c64::new(0.0, -0.5 * TAU * frequency))
            }
            Units::TimeStep(step) => (0.5, c64::from(1.0 / step)),
            _ => (0.5, c64::ZERO),
        };
        let of_field = |cell: usize, field: &Shape| {
            let loss = field
                .value
                .dot(&materials.real_beta_times(cell, rate, &field.value));
            [field.value.norm_squared(), 0.0, 0.0, loss]
        };
        let of_curl = |cell: usize, field: &Shape| {
            let energy = share * field.curl.dot(&materials.alpha_times(cell, &field.curl));
            [0.0, field.curl.norm_squared(), energy, 0.0]
        };
        let mesh = solution.space.mesh();
        let mut sums = vec![[0.0; 4]; mesh.subdomains.len()];
        let of_both = |cell: usize, field: &Shape| {
            let ([u_squared, _, _, loss], [_, curl_squared, energy, _]) =
                (of_field(cell, field), of_curl(cell, field));
            [u_squared, curl_squared, energy, loss]
        };
        let (values, curl_values) = (&solution.values, solution.curl_values());
        let terms: &[(&Vector, &Densities)] = if std::ptr::eq(values, curl_values) {
            &[(values, &of_both)]
        } else {
            &[(values, &of_field), (curl_values, &of_curl)]
        };
        for (values, densities) in terms {
            for part in values.parts() {
                let cells = solution.space.cell_integrals(&part, densities, job)?;
                for (own, &subdomain) in cells.iter().zip(&mesh.cell_subdomain) {
                    sums[subdomain as usize]
                        .iter_mut()
                        .zip(own)
                        .for_each(|(sum, own)| *sum += own);
                }
            }
        }
        let integrals = |name: String, [u_squared, curl_squared, energy, loss]: [f64; 4]| {
            let in_si = |value: f64| (units != Units::Plain).then_some(value);
            Integrals {
                name,
                u_squared,
                curl_squared,
                magnetic_energy: in_si(energy),
                loss: in_si(loss),
            }
        };
        let total = [0, 1, 2, 3].map(|which| sums.iter().map(|own| own[which]).sum());
        let named = mesh
            .subdomains
            .iter()
            .zip(&sums)
            .map(|(label, &own)| integrals(label.to_string(), own));
        Ok(IntegralsReport {
            total: integrals("total".to_owned(), total),
            subdomains: named.collect(),
        })
    }
}
