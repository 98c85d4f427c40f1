//! The matrix as its blocks: pale far ones with their ranks, a dark near field, and outlines that thin by level.
//!
//! In 3D a block's rank is also its height.

use std::ops::Range;
use std::sync::Arc;

use crate::app::model::rank_chart::{Chart, ChartedMatrix, Placed, in_words};
use crate::control::text;
use crate::experiment::View;
use crate::experiment::view::Selection;
use crate::hmatrix::{Node, Spectra, Truncation};
use crate::mesh::Point;
use crate::scene::{
    BarChart, ColourBar, ColourMap, Inscriber, Inscription, Paint, Scene, Stage, Symbol, colour,
};

/// The matrix is the unit square. A strip is drawn this wide, whatever its columns.
const STRIP_WIDTH: f64 = 0.16;
/// The height of a near block, and of every block of the flat map.
const SLAB: f64 = 0.0015;
/// Up to this rank the heights keep one scale, so that the sliders visibly move them.
const USUAL_RANK: usize = 24;
/// How far the labels stand from the matrix.
const MARGIN: f64 = 0.06;
/// Where the bands that colour the clusters lie, as distances from the matrix.
const BAND: [f64; 2] = [0.008, 0.034];
/// More near blocks than this are drawn as one floor, which keeps a fine map quick to turn.
const MOST_NEAR_BLOCKS: usize = 20_000;
/// The width of the lines that divide the blocks of each level, from the root down.
const OUTLINE_WIDTHS: [f32; 5] = [2.6, 1.8, 1.25, 0.9, 0.6];

pub const NEAR: Paint = Paint::Colour([140, 28, 46]);
/// Of a block that a deeper level divides.
const UNDIVIDED: Paint = Paint::Colour([84, 92, 122]);
/// Of a far block that is still to be computed.
const PENDING: Paint = Paint::Faint;
const OUTLINE: Paint = Paint::Colour([24, 26, 32]);

/// The colour of the cluster that comes at `place` among those of its level, here and on the mesh.
pub fn cluster_paint(place: usize) -> Paint {
    Paint::Colour(colour::subdomain(place))
}

struct Blocks<'a> {
    chart: &'a Chart,
    truncation: Truncation,
    scene: Scene,
    /// The height of a unit of rank.
    step: f64,
}

pub fn scene(chart: &Chart, view: &View, truncation: Truncation) -> Scene {
    let (spectra, level) = (&chart.spectra, chart.level(view));
    let strip_rank = chart
        .strip
        .as_ref()
        .map_or(0, |(_, strip)| strip.max_rank(truncation));
    let max_rank = spectra.max_rank(truncation).max(strip_rank);
    // The bars of a fine partition are lower, so that they do not hide each other.
    let bar_height = (4.0 / (spectra.partition.count(true) as f64).sqrt()).clamp(0.045, 0.14);
    let tallest = if view.ranks.flat { 0.0 } else { bar_height };
    let depth = if matches!(chart.matrix, ChartedMatrix::Strip) {
        STRIP_WIDTH
    } else {
        1.0
    };
    let band = if chart.is_whole() { 0.5 * BAND[1] } else { 0.0 };
    let frame = [
        Point::new(-2.0 * MARGIN, -MARGIN, 0.0),
        Point::new(1.0 + band, depth + band, SLAB + 0.5 * tallest),
    ];
    let scene = Scene::new(
        frame,
        Stage {
            flat: view.ranks.flat,
            chart: true,
        },
    );
    let mut blocks = Blocks {
        chart,
        truncation,
        scene,
        step: tallest / max_rank.max(USUAL_RANK) as f64,
    };
    blocks.add_all(level);
    if chart.is_whole() {
        blocks.add_hierarchy(level);
    }
    blocks.add_axes(depth);
    blocks.mark_selection(view.selection, level);
    let mut scene = blocks.scene;
    let name = if spectra.is_estimate {
        "≈ rank"
    } else {
        "rank"
    };
    scene.bar = Some(ColourBar {
        map: ColourMap::Pale,
        ..ColourBar::counting(name, max_rank)
    });
    match level {
        Some(_) => scene.key(Symbol::Square, UNDIVIDED, "to divide"),
        None => scene.key(Symbol::Square, NEAR, "near"),
    }
    if spectra.missing().next().is_some() {
        scene.key(Symbol::Square, PENDING, "to come");
    }
    scene.title = level.map_or_else(
        || title(chart, truncation),
        |level| level_title(chart, level),
    );
    scene
}

fn percent(share: f64) -> String {
    text::significant(100.0 * share, 2)
}

fn title(chart: &Chart, truncation: Truncation) -> String {
    let (name, at, spectra) = (chart.name(), in_words(truncation), &chart.spectra);
    let about = if spectra.is_estimate { "≈ " } else { "" };
    match (&chart.matrix, spectra.missing().count()) {
        (ChartedMatrix::Strip, _) => format!("One strip of A⁻¹ {at}"),
        (ChartedMatrix::Factor(factor), _) => {
            let [stored, exact] = factor.stored_entries(truncation);
            format!(
                "L {at} takes {}% of the exact L",
                percent(stored as f64 / exact.max(1) as f64)
            )
        }
        (_, 0) => format!(
            "{name} {at} takes {about}{}% of N²",
            percent(spectra.storage_share(truncation))
        ),
        (_, missing) => format!(
            "{name} {at}: {} to come",
            text::counted(2 * missing, "block", "blocks")
        ),
    }
}

fn level_title(chart: &Chart, level: usize) -> String {
    let partition = &chart.spectra.partition;
    let far_share = partition.share(|index| {
        let block = partition.blocks[index];
        let is_shown = block.is_far && chart.levels[block.rows as usize] <= level;
        if is_shown {
            partition.shape(block).iter().product()
        } else {
            0
        }
    });
    format!(
        "Level {level}: {}% of {} is far",
        percent(far_share),
        chart.name()
    )
}

impl Blocks<'_> {
    /// The box over some rows and columns. Rows run down, as in print; a strip lies on its side.
    fn corners(&self, rows: &Range<usize>, columns: &Range<usize>, height: f64) -> [Point; 2] {
        let [top, bottom] = self.along(rows);
        let (x, y) = match self.chart.matrix {
            ChartedMatrix::Strip => ([top, bottom], [0.0, STRIP_WIDTH]),
            _ => (self.along(columns), [1.0 - bottom, 1.0 - top]),
        };
        let gap = if height > SLAB {
            (0.07 * (x[1] - x[0]).min(y[1] - y[0])).min(0.002)
        } else {
            0.0
        };
        [
            Point::new(x[0] + gap, y[0] + gap, 0.0),
            Point::new(x[1] - gap, y[1] - gap, height),
        ]
    }

    fn along(&self, range: &Range<usize>) -> [f64; 2] {
        [range.start, range.end].map(|place| place as f64 / self.chart.size() as f64)
    }

    fn boxes(&self, placed: Placed) -> Vec<[Point; 2]> {
        let rank = self
            .chart
            .spectra
            .rank(placed.block, self.truncation)
            .unwrap_or(0);
        let height = SLAB + self.step * rank as f64;
        let [rows, columns] = self
            .chart
            .clusters(placed)
            .map(|cluster| self.chart.stretches(cluster));
        rows.iter()
            .flat_map(|rows| {
                columns
                    .iter()
                    .map(move |columns| self.corners(rows, columns, height))
            })
            .collect()
    }

    /// The blocks down to `level`, or all of them.
    fn add_all(&mut self, level: Option<usize>) {
        let (chart, truncation) = (self.chart, self.truncation);
        let has_floor = chart.is_whole() && chart.spectra.partition.count(false) > MOST_NEAR_BLOCKS;
        if has_floor {
            self.scene.solid_box(
                [Point::zeros(), Point::new(1.0, 1.0, 0.2 * SLAB)],
                NEAR,
                Selection::None,
            );
        }
        let is_shown = |&placed: &Placed| {
            let is_open =
                level.is_none_or(|level| chart.levels[chart.clusters(placed)[0].index] <= level);
            is_open && (!has_floor || chart.is_far(placed))
        };
        let mut ranked = Vec::new();
        for placed in chart.blocks().filter(is_shown) {
            let rank = chart.spectra.rank(placed.block, truncation);
            let unranked = if chart.is_far(placed) { PENDING } else { NEAR };
            for corners in self.boxes(placed) {
                self.scene.solid_box(
                    corners,
                    rank.map_or(unranked, |rank| Paint::Value(rank as f64)),
                    placed.selection(),
                );
                ranked.extend(rank.map(|_| (corners, placed.block)));
            }
        }
        self.scene.inscribe(
            ranked,
            Ranks {
                spectra: Arc::clone(&chart.spectra),
                truncation,
            },
        );
    }

    /// The lines that divide the blocks above `level`, the blocks that it leaves undivided, and its clusters.
    fn add_hierarchy(&mut self, level: Option<usize>) {
        let partition = &self.chart.spectra.partition;
        let mut divided = partition.divided_among(vec![[partition.tree.root(); 2]]);
        for above in 0..level.unwrap_or(OUTLINE_WIDTHS.len()) {
            if let Some(&width) = OUTLINE_WIDTHS.get(above) {
                divided.iter().for_each(|&pair| self.add_cross(pair, width));
            }
            let quarters = divided.iter().flat_map(|[rows, columns]| {
                let sons = |cluster: &Node<'_>| {
                    cluster
                        .sons
                        .into_iter()
                        .flatten()
                        .map(|son| partition.tree.node(son))
                };
                sons(rows).flat_map(move |rows| sons(columns).map(move |columns| [rows, columns]))
            });
            divided = partition.divided_among(quarters.collect());
        }
        let Some(level) = level else { return };
        for [rows, columns] in divided {
            self.scene.solid_box(
                self.corners(&rows.range, &columns.range, SLAB),
                UNDIVIDED,
                Selection::None,
            );
        }
        for (place, cluster) in self.chart.clusters_at(level).into_iter().enumerate() {
            let ([start, end], [inner, outer]) = (self.along(&cluster.range), BAND);
            let beside = [
                Point::new(1.0 + inner, 1.0 - end, 0.0),
                Point::new(1.0 + outer, 1.0 - start, SLAB),
            ];
            for corners in [
                beside,
                [
                    Point::new(start, 1.0 + inner, 0.0),
                    Point::new(end, 1.0 + outer, SLAB),
                ],
            ] {
                self.scene
                    .solid_box(corners, cluster_paint(place), Selection::None);
            }
        }
    }

    /// The two lines that cut a block into four.
    fn add_cross(&mut self, [rows, columns]: [Node; 2], width: f32) {
        let (Some([upper, _]), Some([left, _])) = (rows.sons(), columns.sons()) else {
            return;
        };
        let [low, high] = self.corners(&rows.range, &columns.range, SLAB);
        let (x, y) = (
            self.along(&left.range)[1],
            1.0 - self.along(&upper.range)[1],
        );
        for ends in [[(x, low.y), (x, high.y)], [(low.x, y), (high.x, y)]] {
            self.scene
                .line(ends.map(|(x, y)| Point::new(x, y, SLAB)), width, OUTLINE);
        }
    }

    /// Outlines the rows of the picked point's cluster, or the block that is shown beside the map.
    fn mark_selection(&mut self, selection: Selection, level: Option<usize>) {
        let chart = self.chart;
        let boxes = match (selection, &chart.strip) {
            (Selection::Point(_), Some((_, strip))) if chart.is_whole() => {
                let cluster = strip
                    .partition
                    .blocks
                    .first()
                    .map(|&block| strip.partition.clusters(block)[1]);
                Vec::from_iter(
                    cluster.map(|cluster| self.corners(&cluster.range, &(0..chart.size()), SLAB)),
                )
            }
            _ => {
                let shown = if level.is_some() {
                    chart.selected(selection)
                } else {
                    chart.shown(selection)
                };
                shown.map(|placed| self.boxes(placed)).unwrap_or_default()
            }
        };
        boxes
            .into_iter()
            .for_each(|corners| self.scene.wire_box(corners, 2.5, Paint::Highlight));
    }

    fn add_axes(&mut self, depth: f64) {
        let at = |x: f64, y: f64| Point::new(x, y, SLAB);
        let outline = [
            at(0.0, 0.0),
            at(1.0, 0.0),
            at(1.0, depth),
            at(0.0, depth),
            at(0.0, 0.0),
        ];
        outline
            .windows(2)
            .for_each(|ends| self.scene.line([ends[0], ends[1]], 1.0, Paint::Faint));
        let (size, is_strip) = (
            text::count(self.chart.size()),
            matches!(self.chart.matrix, ChartedMatrix::Strip),
        );
        self.scene.label(
            at(0.5, -1.1 * MARGIN),
            if is_strip { "rows τ" } else { "columns σ" },
        );
        self.scene.label(at(1.0, -1.1 * MARGIN), size);
        self.scene.label(at(0.0, -1.1 * MARGIN), "1");
        if !is_strip {
            self.scene.label(at(-1.8 * MARGIN, 0.5), "rows\nτ");
            self.scene.label(at(-1.1 * MARGIN, 1.0), "1");
        }
    }
}

/// Writes a far block's rank in it, and draws its singular values.
struct Ranks {
    spectra: Arc<Spectra>,
    truncation: Truncation,
}

impl Inscriber for Ranks {
    fn inscription(&self, block: usize) -> Inscription {
        let rank = self.spectra.rank(block, self.truncation).unwrap_or(0);
        let about = if self.spectra.is_estimate { "≈" } else { "" };
        Inscription {
            text: format!("{about}{rank}"),
            value: rank as f64,
        }
    }

    /// On a logarithmic scale, from the largest value down to the square of the accuracy.
    fn bar_chart(&self, block: usize) -> BarChart {
        let values = self.spectra.values(block).unwrap_or_default();
        let floor = self
            .truncation
            .accuracy()
            .powi(2)
            .min(1e-2)
            .max(self.spectra.depth.powi(2))
            .max(1e-14);
        let heights = values
            .iter()
            .map(|value| (1.0 - (value / values[0]).ln() / floor.ln()) as f32);
        BarChart {
            heights: heights.take_while(|&height| height > 0.0).collect(),
            strong: self.truncation.rank(values),
        }
    }
}
