//! What is known before any level is built: whether moments apply, the sizes, and whether they fit.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{largest_space, settings};
use crate::control::{Error, Job, Result, ensure_fits, text};
use crate::experiment::{Experiment, Moments};
use crate::material::MatrixKind;
use crate::mesh::CellType;
use crate::moments::{Combination, InnerProducts, Norm, Pair, RandomSource, Solver, level_sizes};
use crate::study::{Stage, Study, key, walls};

/// Solving with the largest block takes this many more copies of it.
const WORKING_COPIES: f64 = 2.5;
/// Vectors of the sparse space that the inf-sup constant needs at once.
const INF_SUP_VECTORS: f64 = 10.0;

impl Stage for RandomSource {
    fn memory_bytes(&self) -> usize {
        self.terms().map_or(0, |terms| terms * terms)
    }
}

/// Each pair's share of the solution: the squared norm of its surplus, over that of all in the space.
///
/// It is for l ≥ j ≥ L0. Pairs outside the space are present where they come at little cost.
pub type Shares = BTreeMap<Pair, f64>;

/// How many numbers all blocks within `sum` hold, and how many the largest holds.
fn block_entries(sum: &Combination, base: usize, sizes: &[f64]) -> (f64, f64) {
    let entries = sum
        .pairs_within(base)
        .into_iter()
        .map(|(l, j)| sizes[l] * sizes[j]);
    entries.fold((0.0, 0.0), |(all, largest), entries| {
        (all + entries, entries.max(largest))
    })
}

/// How many numbers `terms` take on a level of `size` unknowns and those below, with their Gram matrices.
pub fn term_entries(terms: usize, size: f64) -> f64 {
    terms as f64 * ((1.2 + WORKING_COPIES) * size + 8.0 * terms as f64)
}

/// Refuses `what` unless its `entries` numbers fit in memory, together with levels of these `sizes`.
pub fn ensure_memory(what: &str, sizes: &[f64], entries: f64, advice: &str) -> Result<()> {
    let levels: f64 = sizes
        .iter()
        .map(|&size| Solver::estimated_bytes(size))
        .sum();
    ensure_fits(levels + 8.0 * entries, &format!("moments: {what}"), advice)
}

impl Study {
    /// The unknowns on levels 0 to `top`. An experiment that moments do not apply to is refused.
    pub fn level_sizes(&self, experiment: &Experiment, top: usize, job: &Job) -> Result<Vec<f64>> {
        let (mesh, materials) = (
            self.mesh(experiment, job)?,
            self.materials(experiment, job)?,
        );
        walls::ensure_supported("[moments]", experiment, &mesh, &materials)?;
        let refusal = if !mesh.is_all(CellType::Tetrahedron) {
            format!("they need tetrahedra, but this mesh has {}", mesh.plural())
        } else if mesh.is_curved() {
            "they need straight cells; set elements.curved = false".to_owned()
        } else if experiment.dg.is_some() {
            "they need conforming edge elements, so [moments] and [dg] exclude each other"
                .to_owned()
        } else if materials.matrix_kind() == MatrixKind::Complex {
            "they need a real beta, but here it is complex".to_owned()
        } else if let Some(cell) = materials.beta.iter().position(|beta| beta.re == 0.0) {
            let place = text::point(&mesh.centroid(cell).into());
            format!("every level is singular, since beta is 0 at {place}")
        } else {
            return Ok(level_sizes(&*self.conforming_space(experiment, job)?, top));
        };
        Err(Error::input(refusal).at("moments"))
    }

    /// Refuses moments that do not apply or will not fit, before anything is solved.
    pub(in crate::study) fn check_moments(&self, experiment: &Experiment, job: &Job) -> Result<()> {
        let Some(moments) = &experiment.moments else {
            return Ok(());
        };
        let source = self.planned_source(experiment, &largest_space(moments), moments.base, job)?;
        let sizes = self.level_sizes(experiment, moments.levels, job)?;
        let draws = term_entries(source.columns_for(moments.samples), sizes[moments.levels]);
        ensure_memory("Monte Carlo", &sizes, draws, "lower moments.samples")?;
        if moments.inf_sup == Some(true) && moments.base < moments.levels {
            let entries = 2.0 * INF_SUP_VECTORS * moments.space().dimension(&sizes);
            ensure_memory(
                "the inf-sup constant",
                &sizes,
                entries,
                "drop moments.inf_sup, or lower moments.levels",
            )?;
        }
        let levels = self.hierarchy(experiment, 0, job)?;
        super::report::located_points(&levels, moments).map(drop)
    }

    /// The source in the form that suits the space `sum`, if the solution there will fit.
    pub(super) fn planned_source(
        &self,
        experiment: &Experiment,
        sum: &Combination,
        base: usize,
        job: &Job,
    ) -> Result<Arc<RandomSource>> {
        let (moments, top) = (settings(experiment)?, sum.top());
        let sizes = self.level_sizes(experiment, top, job)?;
        let (all, largest) = block_entries(sum, base, &sizes);
        let Moments { terms, kernel, .. } = moments;
        let reads = (
            key::conforming_space(experiment),
            experiment.parameters.clone(),
            terms.clone(),
            kernel.clone(),
            sum.clone(),
            base,
        );
        let source = self.stage(reads, job, || {
            let parameters = experiment.parameter_values()?;
            let Some(kernel) = kernel else {
                return Ok(RandomSource::Terms(moments.term_formulas(&parameters)?));
            };
            RandomSource::from_covariance(
                kernel.values(&parameters)?,
                &*self.mesh(experiment, job)?,
                sizes[top],
                all,
                job,
            )
        })?;
        let (entries, advice) = match source.terms() {
            Some(terms) => (term_entries(terms, sizes[top]), "lower moments.levels"),
            None if moments.full => (
                all + WORKING_COPIES * largest,
                "drop moments.full, or lower moments.levels",
            ),
            None => (
                all + WORKING_COPIES * largest,
                "lower moments.levels or moments.base",
            ),
        };
        let (dimension, finest) = (
            text::number(sum.dimension(&sizes)),
            text::number(sizes[top]),
        );
        let what = format!("a tensor space of {dimension} unknowns, with {finest} on level {top},");
        ensure_memory(&what, &sizes, entries, advice).map(|()| source)
    }

    pub fn level_shares(&self, experiment: &Experiment, job: &Job) -> Result<Shares> {
        let (moments, moment) = (settings(experiment)?, self.second_moment(experiment, job)?);
        let mut products =
            InnerProducts::new(&moment.levels, Norm::Curl, &moment.tensor, &moment.tensor);
        let mut shares = BTreeMap::new();
        for pair in Combination::full(moments.levels).pairs_within(moments.base) {
            let surplus = Combination::surplus(pair, moments.base);
            if moment.tensor.holds(&surplus) {
                shares.insert(pair, products.inner(&surplus, &surplus, job)?.max(0.0));
            }
        }
        let within = moments.space().pairs_within(moments.base).into_iter();
        let all: f64 = within
            .map(|(l, j)| shares[&(l, j)] * if l == j { 1.0 } else { 2.0 })
            .sum();
        shares
            .values_mut()
            .for_each(|share| *share /= all.max(f64::MIN_POSITIVE));
        Ok(shares)
    }
}
