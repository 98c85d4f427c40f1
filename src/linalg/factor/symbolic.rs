//! The pattern of the factor, known before any numeric work: panels of columns that share their rows.

use std::ops::Range;

use super::supernodes::{self, Supernode};
use crate::control::{Job, Result};
use crate::linalg::Csr;
use crate::linalg::ordering::{self, Point};

/// Wider supernodes are cut, so that each step of the factorisation is short.
const MAX_WIDTH: usize = 256;

/// Consecutive columns of L, stored as one dense matrix.
pub(super) struct Panel {
    pub columns: Range<usize>,
    /// Ascending: the panel's own columns, then the rows below them.
    pub rows: Vec<u32>,
    /// The earlier panels with rows among `columns`, and where those rows are in their `rows`.
    pub sources: Vec<(u32, Range<u32>)>,
    /// Where its columns start among the entries of L.
    offset: usize,
}

impl Panel {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Its place among the entries of L.
    pub fn entries(&self) -> Range<usize> {
        self.offset..self.offset + self.width() * self.rows.len()
    }

    pub fn below(&self) -> &[u32] {
        &self.rows[self.width()..]
    }
}

/// The analysis of one sparsity pattern. It serves every matrix with that pattern, or with a part of it.
pub struct Symbolic {
    /// The rows of A in the order of elimination, and the inverse of that map.
    pub(super) order: Vec<u32>,
    pub(super) positions: Vec<u32>,
    pub(super) panels: Vec<Panel>,
}

impl Symbolic {
    /// The unknowns' `points`, where they are known, find the separators of a regular mesh sooner.
    pub fn new<T>(a: &Csr<T>, points: Option<&[Point]>, job: &Job) -> Result<Self> {
        let order = supernodes::postordered(a, &ordering::nested_dissection(a, points, job)?, job)?;
        let positions = ordering::positions(&order);
        let mut panels: Vec<Panel> = supernodes::find(a, &order, &positions, job)?
            .iter()
            .flat_map(panels_of)
            .collect();
        job.check()?;
        link(&mut panels);
        for index in 1..panels.len() {
            panels[index].offset = panels[index - 1].entries().end;
        }
        Ok(Self {
            order,
            positions,
            panels,
        })
    }

    pub fn size(&self) -> usize {
        self.order.len()
    }

    /// The entries of L, its diagonal included.
    pub fn entries(&self) -> usize {
        self.panels
            .iter()
            .map(|panel| panel.width() * (2 * panel.rows.len() + 1 - panel.width()) / 2)
            .sum()
    }

    /// The floating-point operations of a real factorisation.
    pub fn flops(&self) -> f64 {
        (0..self.panels.len())
            .map(|index| self.flops_of(index))
            .sum()
    }

    /// The operations that bring the updates of earlier panels into this one, and then eliminate it.
    pub(super) fn flops_of(&self, index: usize) -> f64 {
        let panel = &self.panels[index];
        let updates = panel.sources.iter().map(|(source, span)| {
            let source = &self.panels[*source as usize];
            2 * source.width() * span.len() * (source.rows.len() - span.start as usize)
        });
        (updates.sum::<usize>() + panel.width().pow(2) * panel.rows.len()) as f64
    }

    /// The numbers that the panels hold, with the unused halves of their diagonal blocks.
    pub(super) fn allocated_entries(&self) -> usize {
        self.panels.last().map_or(0, |panel| panel.entries().end)
    }

    pub fn memory_bytes(&self) -> usize {
        let bytes = |panel: &Panel| {
            size_of::<Panel>() + size_of_val(&*panel.rows) + size_of_val(&*panel.sources)
        };
        2 * size_of_val(&*self.positions) + self.panels.iter().map(bytes).sum::<usize>()
    }

    /// The panels in groups, each of which needs only the groups before it.
    pub(super) fn levels(&self) -> Vec<Vec<usize>> {
        let (mut levels, mut level_of) = (Vec::<Vec<usize>>::new(), Vec::<usize>::new());
        for (index, panel) in self.panels.iter().enumerate() {
            let level = panel
                .sources
                .iter()
                .map(|(source, _)| level_of[*source as usize] + 1)
                .max()
                .unwrap_or(0);
            levels.resize(levels.len().max(level + 1), Vec::new());
            levels[level].push(index);
            level_of.push(level);
        }
        levels
    }
}

/// A supernode, cut into panels of equal width.
fn panels_of(Supernode { columns, below }: &Supernode) -> impl Iterator<Item = Panel> {
    let width = columns.len().div_ceil(columns.len().div_ceil(MAX_WIDTH));
    columns.clone().step_by(width).map(move |first| Panel {
        columns: first..columns.end.min(first + width),
        rows: (first as u32..columns.end as u32)
            .chain(below.iter().copied())
            .collect(),
        sources: Vec::new(),
        offset: 0,
    })
}

/// Tells each panel which earlier ones update it.
fn link(panels: &mut [Panel]) {
    let owner: Vec<usize> = panels
        .iter()
        .enumerate()
        .flat_map(|(index, panel)| panel.columns.clone().map(move |_| index))
        .collect();
    for source in 0..panels.len() {
        let (done, later) = panels.split_at_mut(source + 1);
        let mut start = done[source].width() as u32;
        for run in done[source]
            .below()
            .chunk_by(|&i, &j| owner[i as usize] == owner[j as usize])
        {
            let end = start + run.len() as u32;
            later[owner[run[0] as usize] - source - 1]
                .sources
                .push((source as u32, start..end));
            start = end;
        }
    }
}
