//! The distance of the sparse solution from the full one, over a band of k².

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rayon::prelude::*;

use super::levels::inherited;
use super::plan::{ensure_memory, term_entries};
use super::{problem_key, settings};
use crate::control::{Error, Job, Result};
use crate::experiment::Experiment;
use crate::material::Materials;
use crate::moments::{
    Combination, FrequencyResponse, Hierarchy, Norm, RandomSource, Reference, Tensor,
};
use crate::study::{Stage, Study};

/// The sweep solves for up to this many terms. It replaces any other source by this many random draws.
const SWEPT_TERMS: usize = 4;
const SWEEP_POINTS: usize = 120;

/// How far the sparse solution is from the full one in L²⊗L², as β = −k² ε runs through a band.
pub struct WaveSweep {
    pub band: RangeInclusive<f64>,
    /// The experiment's own k², if β is negative everywhere.
    pub k2: Option<f64>,
    /// For each base level below L: k², and the relative distance.
    pub distances: BTreeMap<usize, Vec<[f64; 2]>>,
    /// For each level.
    pub resonances: BTreeMap<usize, Vec<f64>>,
    /// The number of random draws that replaced the source, if it was replaced.
    pub draws: Option<usize>,
}

impl Stage for WaveSweep {
    fn memory_bytes(&self) -> usize {
        size_of::<Self>()
    }
}

impl Study {
    pub fn wave_sweep(&self, experiment: &Experiment, job: &Job) -> Result<Arc<WaveSweep>> {
        let (moments, seed) = (settings(experiment)?, experiment.problem.seed);
        let top = moments.levels;
        self.stage((problem_key(experiment, moments), top, seed), job, || {
            let sizes = self.level_sizes(experiment, top, job)?;
            let Some(lowest) = (0..top).find(|&level| sizes[level] > 0.0) else {
                return Err(Error::input(
                    "the sweep compares base levels below L: raise moments.levels",
                ));
            };
            ensure_memory(
                "the sweep over k²",
                &sizes,
                term_entries(150, sizes[top]),
                "lower moments.levels",
            )?;
            let source =
                self.planned_source(experiment, &Combination::sparse(top, lowest), lowest, job)?;
            let (levels, materials) = (
                self.hierarchy(experiment, top, job)?,
                self.materials(experiment, job)?,
            );
            let loads = source.terms_or_draws(
                levels.space(top),
                SWEPT_TERMS,
                &mut fastrand::Rng::with_seed(seed),
                job,
            )?;
            let WavenumberBand {
                k2,
                permittivity,
                band,
            } = WavenumberBand::new(&materials, levels.space(0).mesh().volume());

            let mut responses = BTreeMap::new();
            for level in lowest..=top {
                job.step(
                    &format!("sweeping level {level}"),
                    sizes[level] / sizes[top] / 2.0,
                )?;
                let [alpha, weight] = [&materials.alpha, &permittivity]
                    .map(|of| inherited(of.iter().copied(), level));
                let loads = levels.transfer(&loads, level, top);
                responses.insert(
                    level,
                    FrequencyResponse::new(
                        levels.space(level),
                        [&alpha, &weight],
                        &loads,
                        &band,
                        &job.quiet(),
                    )?,
                );
            }
            let distances = distances(&levels, &responses, &band, job)?;
            let resonances = responses
                .into_iter()
                .map(|(level, response)| (level, response.resonances))
                .collect();
            let is_exact =
                matches!(&*source, RandomSource::Terms(terms) if terms.len() <= SWEPT_TERMS);
            Ok(WaveSweep {
                band,
                k2,
                distances,
                resonances,
                draws: (!is_exact).then_some(SWEPT_TERMS),
            })
        })
    }
}

/// β as −k² ε, with ε = 1 where |β| is least.
struct WavenumberBand {
    k2: Option<f64>,
    permittivity: Vec<f64>,
    /// Centred on the experiment's k², or near the lowest resonance if k² lies below that.
    band: RangeInclusive<f64>,
}

impl WavenumberBand {
    fn new(materials: &Materials, volume: f64) -> Self {
        let least = materials
            .beta
            .iter()
            .map(|beta| beta.re.abs())
            .fold(f64::INFINITY, f64::min);
        let permittivity: Vec<f64> = materials
            .beta
            .iter()
            .map(|beta| beta.re.abs() / least)
            .collect();
        let k2 = materials
            .beta
            .iter()
            .all(|beta| beta.re < 0.0)
            .then_some(least);
        // The lowest resonance of a cube of this volume, with the mean wave speed.
        let slowness = permittivity
            .iter()
            .zip(&materials.alpha)
            .map(|(epsilon, alpha)| epsilon / alpha);
        let first = 2.0 * PI * PI / volume.powf(2.0 / 3.0) * permittivity.len() as f64
            / slowness.sum::<f64>();
        let centre = k2.unwrap_or(0.0).max(1.1 * first);
        Self {
            k2,
            permittivity,
            band: centre - 0.8 * first..=centre + 0.8 * first,
        }
    }
}

/// For each base level, the distance at even steps and close beside each resonance.
fn distances(
    levels: &Hierarchy,
    responses: &BTreeMap<usize, FrequencyResponse>,
    band: &RangeInclusive<f64>,
    job: &Job,
) -> Result<BTreeMap<usize, Vec<[f64; 2]>>> {
    let (top, step) = (
        levels.0.len() - 1,
        (band.end() - band.start()) / SWEEP_POINTS as f64,
    );
    let resonances = responses.values().flat_map(|response| &response.resonances);
    let beside = resonances.flat_map(|k2| [-0.4, -0.1, 0.1, 0.4].map(|offset| k2 + offset * step));
    let mut grid: Vec<f64> = (0..=SWEEP_POINTS)
        .map(|i| band.start() + i as f64 * step)
        .chain(beside)
        .collect();
    grid.sort_by(f64::total_cmp);
    let bases: Vec<usize> = responses
        .keys()
        .copied()
        .filter(|&base| base < top)
        .collect();
    let at = |&k2: &f64| -> Result<Vec<[f64; 2]>> {
        let tensor = Tensor::Terms(
            responses
                .iter()
                .map(|(&level, at)| (level, at.fields(k2)))
                .collect(),
        );
        let mut full = Reference::new(levels, Norm::L2, &tensor, top, job)?;
        bases
            .iter()
            .map(|&base| {
                Ok([
                    k2,
                    full.distance(&tensor, &Combination::sparse(top, base), job)?,
                ])
            })
            .collect()
    };
    job.step("sweeping k²", 0.7)?;
    let rows: Vec<Vec<[f64; 2]>> = grid.par_iter().map(at).collect::<Result<_>>()?;
    Ok(bases
        .iter()
        .enumerate()
        .map(|(i, &base)| (base, rows.iter().map(|row| row[i]).collect()))
        .collect())
}
