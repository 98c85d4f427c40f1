//! What the rank map's view, plots and panel all show: one set of blocks, and the one that is picked.

use std::ops::Range;
use std::sync::Arc;

use super::{Answer, Cx};
use crate::control::{Error, Job, Result, text};
use crate::experiment::ViewName;
use crate::experiment::view::{RanksOf, Selection};
use crate::experiment::{Experiment, HMatrixOptions, View};
use crate::hmatrix::{Admissibility, Clustering, FactorMap, Node, Spectra, Truncation};
use crate::mesh::Point;
use crate::study::WarningKind;
use crate::study::{RankMapReport, Study};

/// An experiment without `[hmatrix]` gets its exact map up to this many unknowns, which takes a few seconds.
const EXACT_SIZE: usize = 12_000;
/// It gets an estimate up to this many, and strips beyond.
const ESTIMATED_SIZE: usize = 100_000;
/// Its leaves are so large that about so many lie along a side of the map, where each has room for a number.
const FIRST_LEAVES: usize = 48;

/// Whether the map's panels and plots are shown.
pub fn is_wanted(cx: &Cx) -> bool {
    cx.draft.hmatrix.is_some() || cx.draft.view.shown() == ViewName::RankMap
}

/// Whether the map is shown and is of a sparse matrix's inverse, which has errors and a storage curve.
pub fn is_of_inverse(cx: &Cx) -> bool {
    is_wanted(cx) && cx.draft.scattering.is_none()
}

/// The experiment's `[hmatrix]`, or what stands in for it.
pub fn settings(cx: &Cx) -> HMatrixOptions {
    cx.draft.hmatrix.clone().unwrap_or_else(|| {
        if cx.draft.scattering.is_some() {
            let admissibility = Some(Admissibility::Midpoints);
            return HMatrixOptions {
                admissibility,
                eta: 4.0,
                accuracy: Some(1e-3),
                ..HMatrixOptions::default()
            };
        }
        let known = cx
            .state
            .report()
            .filter(|_| !cx.state.is_stale())
            .and_then(|report| report.unknowns);
        let size = known.or_else(|| Some(cx.state.model.as_ref()?.mesh.interior_edge_count()));
        first_settings(size.unwrap_or(0))
    })
}

/// The settings of a first look at so many unknowns. With the paper's, a small mesh has only tiny far blocks.
fn first_settings(size: usize) -> HMatrixOptions {
    let leaf = (size / FIRST_LEAVES).next_power_of_two().clamp(32, 1024);
    HMatrixOptions {
        admissibility: Some(Admissibility::Midpoints),
        clustering: Clustering::Balanced,
        eta: 8.0,
        leaf,
        accuracy: Some(1e-3),
        estimate: size > EXACT_SIZE,
        on_demand: size > ESTIMATED_SIZE,
        regularise: true,
        ..HMatrixOptions::default()
    }
}

/// Lets widgets change the settings. A change gives the experiment its `[hmatrix]` section.
pub fn edit(cx: &mut Cx, widgets: impl FnOnce(&mut HMatrixOptions)) {
    let before = settings(cx);
    let mut after = before.clone();
    widgets(&mut after);
    if after != before {
        cx.draft.hmatrix = Some(after);
    }
}

/// Asks about the experiment as it is edited, with [`settings`] for its `[hmatrix]`.
pub fn ask<T: Send + Sync + 'static>(
    cx: &Cx,
    slot: &'static str,
    key: impl PartialEq + Send + 'static,
    work: impl FnOnce(&Study, &Experiment, &Job) -> Result<T> + Send + 'static,
) -> Answer<T> {
    let hmatrix = Some(settings(cx));
    cx.query_draft(
        slot,
        (key, hmatrix.clone()),
        move |study, experiment, job| {
            work(
                study,
                &Experiment {
                    hmatrix,
                    ..experiment.clone()
                },
                job,
            )
        },
    )
}

/// The figures of the inverse's map. They are the report's, or else asking for them is what computes the map.
pub fn figures(cx: &Cx) -> Answer<RankMapReport> {
    // A result that was read from a file has its figures, but no map.
    if cx.draft.hmatrix.is_none() || cx.state.restored_version().is_some() {
        return ask(
            cx,
            "rank map's figures",
            (),
            |study, experiment, job| match experiment.scattering {
                Some(_) => study.scattering_rank_report(experiment, job),
                None => study.rank_map_report(experiment, job, &mut |_| {}),
            },
        );
    }
    let report = cx.state.report();
    let value = report
        .and_then(|report| report.hmatrix.clone())
        .map(Arc::new);
    let failure = report.and_then(|report| report.warning(WarningKind::NoRankMap));
    let failure = failure
        .filter(|_| !cx.state.is_stale())
        .map(|warning| warning.as_str());
    Answer {
        fresh: value.is_some() && !cx.state.is_stale(),
        value,
        error: failure.map(Error::numerical),
        progress: None,
    }
}

pub enum ChartedMatrix {
    Inverse,
    /// One cluster's columns of the inverse.
    Strip,
    Factor(Arc<FactorMap>),
    /// The dense matrix Z of a scattering problem itself.
    Operator,
}

pub struct Chart {
    /// What it belongs to, which an edit may since have replaced.
    pub experiment: Experiment,
    pub matrix: ChartedMatrix,
    pub spectra: Arc<Spectra>,
    /// A point of the mesh, and the cluster round it against every other.
    pub strip: Option<(Point, Arc<Spectra>)>,
    /// How far each cluster is below the root of the tree.
    pub levels: Vec<usize>,
    /// The highest of those.
    pub depth: usize,
    /// The largest far block.
    largest: Option<usize>,
}

/// One block as it lies in the matrix.
#[derive(Clone, Copy, PartialEq)]
pub struct Placed {
    pub block: usize,
    pub is_mirrored: bool,
}

impl Placed {
    pub fn selection(self) -> Selection {
        Selection::Block(2 * self.block + usize::from(self.is_mirrored))
    }
}

impl Chart {
    pub fn ask(cx: &Cx) -> Answer<Self> {
        let (style, selection) = (cx.draft.view.ranks, cx.draft.view.selection);
        let picked = if let Selection::Point(point) = selection {
            Some(Point::from(point))
        } else {
            None
        };
        let anchor = picked.or(style.point.map(Point::from));
        ask(
            cx,
            "rank chart",
            (style.of, style.levels, picked, anchor),
            move |study, experiment, job| {
                let strip_at = |point: Point| {
                    study
                        .strip(experiment, &point, style.levels, job)
                        .map(|strip| (point, strip))
                };
                let has_strips = style.of == RanksOf::Inverse && experiment.scattering.is_none();
                let mut strip = picked.filter(|_| has_strips).map(strip_at).transpose()?;
                let (matrix, spectra) = if experiment.scattering.is_some() {
                    (
                        ChartedMatrix::Operator,
                        study.scattering_spectra(experiment, job)?,
                    )
                } else if style.of == RanksOf::Factor {
                    let factor = study.factor_map(experiment, job)?;
                    (
                        ChartedMatrix::Factor(Arc::clone(&factor)),
                        Arc::clone(&factor.spectra),
                    )
                } else if let Some(spectra) = whole_map(study, experiment, job)? {
                    (ChartedMatrix::Inverse, spectra)
                } else {
                    let [low, high] = match study.without_cells(experiment, job)? {
                        Some(_) => crate::mesh::bounds(&study.geometry(experiment, job)?.positions),
                        None => study.mesh(experiment, job)?.bounds(),
                    };
                    let (_, spectra) =
                        strip.insert(strip_at(anchor.unwrap_or(low.lerp(&high, 0.3)))?);
                    (ChartedMatrix::Strip, Arc::clone(spectra))
                };
                let partition = &spectra.partition;
                let far = partition
                    .blocks
                    .iter()
                    .enumerate()
                    .filter(|(_, block)| block.is_far);
                let largest = far
                    .max_by_key(|&(_, &block)| partition.shape(block).iter().product::<usize>())
                    .map(|(index, _)| index);
                let levels = partition.tree.levels();
                let depth = levels.iter().copied().max().unwrap_or(0);
                Ok(Self {
                    experiment: experiment.clone(),
                    matrix,
                    spectra,
                    strip,
                    levels,
                    depth,
                    largest,
                })
            },
        )
    }

    /// Whether it is a whole symmetric matrix on one cluster tree.
    pub fn is_whole(&self) -> bool {
        matches!(
            self.matrix,
            ChartedMatrix::Inverse | ChartedMatrix::Operator
        )
    }

    /// Whether its blocks' singular vectors can be shown as fields.
    pub fn has_vectors(&self) -> bool {
        matches!(self.matrix, ChartedMatrix::Inverse | ChartedMatrix::Strip)
    }

    /// The symbol of the matrix.
    pub fn name(&self) -> &'static str {
        match self.matrix {
            ChartedMatrix::Inverse | ChartedMatrix::Strip => "A⁻¹",
            ChartedMatrix::Factor(_) => "L",
            ChartedMatrix::Operator => "Z",
        }
    }

    /// The level down to which the view opens the cluster tree, unless it is all open.
    pub fn level(&self, view: &View) -> Option<usize> {
        view.ranks
            .level
            .filter(|&level| self.is_whole() && level < self.depth)
    }

    /// The clusters of a level, with the leaves above it, in order.
    pub fn clusters_at(&self, level: usize) -> Vec<Node<'_>> {
        self.spectra
            .partition
            .tree
            .root()
            .cover(&|cluster| self.levels[cluster.index] == level)
    }

    pub fn size(&self) -> usize {
        match &self.matrix {
            ChartedMatrix::Factor(factor) => factor.places.len(),
            _ => self.spectra.partition.size(),
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = Placed> {
        self.spectra
            .partition
            .blocks
            .iter()
            .enumerate()
            .flat_map(|(block, shape)| {
                let copies = if self.is_whole() { shape.copies() } else { 1 };
                (0..copies).map(move |copy| Placed {
                    block,
                    is_mirrored: copy == 1,
                })
            })
    }

    pub fn is_far(&self, placed: Placed) -> bool {
        self.spectra.partition.blocks[placed.block].is_far
    }

    /// The row cluster τ and the column cluster σ.
    pub fn clusters(&self, placed: Placed) -> [Node<'_>; 2] {
        let [rows, columns] = self
            .spectra
            .partition
            .clusters(self.spectra.partition.blocks[placed.block]);
        if placed.is_mirrored {
            [columns, rows]
        } else {
            [rows, columns]
        }
    }

    /// Where a cluster lies along the matrix. In the factor it may have gaps, of which only wide ones count.
    pub fn stretches(&self, cluster: Node) -> Vec<Range<usize>> {
        let ChartedMatrix::Factor(factor) = &self.matrix else {
            return vec![cluster.range.clone()];
        };
        let place = |&unknown: &u32| factor.places[unknown as usize] as usize;
        let runs = cluster
            .unknowns()
            .chunk_by(|a, b| place(b) <= place(a) + 1 + self.size() / 400);
        runs.map(|run| place(&run[0])..place(&run[run.len() - 1]) + 1)
            .collect()
    }

    pub fn selected(&self, selection: Selection) -> Option<Placed> {
        let Selection::Block(index) = selection else {
            return None;
        };
        let is_mirrored = index % 2 == 1 && self.is_whole();
        (index / 2 < self.spectra.partition.blocks.len()).then_some(Placed {
            block: index / 2,
            is_mirrored,
        })
    }

    /// The block that is picked or, for a start, the largest far one.
    pub fn shown(&self, selection: Selection) -> Option<Placed> {
        self.selected(selection)
            .or(self.largest.map(|block| Placed {
                block,
                is_mirrored: false,
            }))
    }

    /// A block's tooltip.
    pub fn describe(&self, placed: Placed, truncation: Truncation) -> String {
        let [rows, columns] = self.clusters(placed);
        let (entries, shape) = (
            rows.size() * columns.size(),
            format!(
                "{} × {}",
                text::count(rows.size()),
                text::count(columns.size())
            ),
        );
        let headline = match self.spectra.rank(placed.block, truncation) {
            Some(rank) => {
                let share = 100.0 * self.spectra.stored_entries(placed.block, truncation) as f64
                    / entries as f64;
                let about = if self.spectra.is_estimate { "≈ " } else { "" };
                format!(
                    "Far block, {shape}: rank {about}{rank}, in {}% of the storage",
                    text::significant(share, 2)
                )
            }
            None if self.is_far(placed) => format!("Far block, {shape}: still to be computed"),
            None => format!("Near block, {shape}: stored in full"),
        };
        format!("{headline}\n{}", self.condition(placed))
    }

    /// The admissibility condition, with a block's own numbers.
    pub fn condition(&self, placed: Placed) -> String {
        let ([rows, columns], criterion) =
            (self.clusters(placed), self.spectra.partition.criterion);
        if criterion.boxes == Admissibility::Weak {
            let relation = if self.is_far(placed) {
                "τ ≠ σ, which is"
            } else {
                "Not"
            };
            return format!("{relation} far under the weak condition");
        }
        let diameter = criterion.diameter(&rows).min(criterion.diameter(&columns));
        let relation = if criterion.admits(&rows, &columns) {
            "≤"
        } else {
            ">"
        };
        let [diameter, eta, distance] =
            [diameter, criterion.eta, criterion.distance(&rows, &columns)].map(text::number);
        format!("min diam {diameter} {relation} {eta} × dist {distance}")
    }
}

/// The inverse's map as far as it has been computed, unless it is left out or would not fit.
fn whole_map(study: &Study, experiment: &Experiment, job: &Job) -> Result<Option<Arc<Spectra>>> {
    if experiment
        .hmatrix
        .as_ref()
        .is_some_and(|settings| settings.on_demand)
    {
        return Ok(None);
    }
    match study.rank_map(experiment, job) {
        Err(Error::Limit(_)) => Ok(None),
        map => Ok(Some(Arc::clone(&map?.spectra))),
    }
}

/// `at accuracy 1e-4`, or `at rank 8`.
pub fn in_words(truncation: Truncation) -> String {
    match truncation {
        Truncation::Rank(rank) => format!("at rank {rank}"),
        Truncation::Accuracy(accuracy) => format!("at accuracy {}", text::number(accuracy)),
    }
}
