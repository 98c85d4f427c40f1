//! The pattern of the factor, known before any numeric work: panels of columns that share their rows.

use std::ops::Range;
use std::sync::Arc;

use faer::perm::PermRef;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};

use super::kept::Kept;
use crate::control::{Error, Job, Result};
use crate::linalg::{Csr, ordering, sparse};

/// Wider supernodes are cut, so that each step of the factorisation is short.
const MAX_WIDTH: usize = 256;

/// Consecutive columns of L, stored as one dense matrix.
pub(super) struct Panel {
    pub columns: Range<usize>,
    /// Ascending: the panel's own columns, then the rows below them.
    pub rows: Vec<u32>,
    /// The earlier panels with rows among `columns`, and where those rows are in their `rows`.
    pub sources: Vec<(u32, Range<u32>)>,
}

impl Panel {
    pub fn width(&self) -> usize {
        self.columns.len()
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
    /// The analysis of this pattern, which is made only if none is kept.
    pub fn of<T>(a: &Csr<T>, job: &Job) -> Result<Arc<Self>> {
        static KEPT: Kept = Kept::new();
        KEPT.analysis(a, job)
    }

    pub fn new<T>(a: &Csr<T>, job: &Job) -> Result<Self> {
        let order = ordering::nested_dissection(a, job)?;
        job.step("analysing", 0.0)?;
        let positions = ordering::positions(&order);
        let mut panels = panels(sparse::row_starts(a), a.indices(), &order, &positions)?;
        link(&mut panels);
        Ok(Self { order, positions, panels })
    }

    pub fn size(&self) -> usize {
        self.order.len()
    }

    /// The entries of L, its diagonal included.
    pub fn entries(&self) -> usize {
        self.panels.iter().map(|panel| panel.width() * (2 * panel.rows.len() + 1 - panel.width()) / 2).sum()
    }

    /// The floating-point operations of a real factorisation.
    pub fn flops(&self) -> f64 {
        (0..self.panels.len()).map(|index| self.flops_of(index)).sum()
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
        self.panels.iter().map(|panel| panel.width() * panel.rows.len()).sum()
    }

    pub fn memory_bytes(&self) -> usize {
        let bytes =
            |panel: &Panel| size_of::<Panel>() + size_of_val(&*panel.rows) + size_of_val(&*panel.sources);
        2 * size_of_val(&*self.positions) + self.panels.iter().map(bytes).sum::<usize>()
    }

    /// The panels in groups, each of which needs only the groups before it.
    pub(super) fn levels(&self) -> Vec<Vec<usize>> {
        let (mut levels, mut level_of) = (Vec::<Vec<usize>>::new(), Vec::<usize>::new());
        for (index, panel) in self.panels.iter().enumerate() {
            let level =
                panel.sources.iter().map(|(source, _)| level_of[*source as usize] + 1).max().unwrap_or(0);
            levels.resize(levels.len().max(level + 1), Vec::new());
            levels[level].push(index);
            level_of.push(level);
        }
        levels
    }
}

fn panels(starts: &[u32], indices: &[u32], order: &[u32], positions: &[u32]) -> Result<Vec<Panel>> {
    let n = order.len();
    if n == 0 {
        return Ok(Vec::new());
    }
    let [starts, indices, order, positions] =
        [starts, indices, order, positions].map(|list| list.iter().map(|&i| i as usize).collect::<Vec<_>>());
    let params = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
        ..Default::default()
    };
    let analysis = factorize_symbolic_cholesky(
        SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &indices),
        faer::Side::Upper,
        SymmetricOrdering::Custom(PermRef::new_checked(&order, &positions, n)),
        params,
    )
    .map_err(|_| Error::limit("the pattern of the factor does not fit in memory; use a coarser mesh"))?;
    let SymbolicCholeskyRaw::Supernodal(supernodes) = analysis.raw() else {
        unreachable!("a negative threshold always gives supernodes")
    };
    let mut panels = Vec::new();
    for s in 0..supernodes.n_supernodes() {
        let (begin, end) = (supernodes.supernode_begin()[s], supernodes.supernode_end()[s]);
        let width = (end - begin).div_ceil((end - begin).div_ceil(MAX_WIDTH));
        for first in (begin..end).step_by(width) {
            let rows = (first..end).chain(supernodes.supernode(s).pattern().iter().copied());
            let rows = rows.map(|row| row as u32).collect();
            panels.push(Panel { columns: first..end.min(first + width), rows, sources: Vec::new() });
        }
    }
    Ok(panels)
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
        for run in done[source].below().chunk_by(|&i, &j| owner[i as usize] == owner[j as usize]) {
            let end = start + run.len() as u32;
            later[owner[run[0] as usize] - source - 1].sources.push((source as u32, start..end));
            start = end;
        }
    }
}
