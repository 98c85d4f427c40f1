//! Nested edge element spaces V_0 ⊂ V_1 ⊂ …, and the exact maps between them.
//!
//! The prolongation P takes a coarse field to its tangential integrals along the fine edges. Between levels
//! l > j a bilinear form has the matrix H_l P ⋯ P, which is applied factor by factor and never formed.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Pair, RowMatrix};
use crate::control::{Job, Result};
use crate::fem::{Nesting, Space};
use crate::linalg::{Csr, sparse};

pub struct Level {
    pub space: Arc<Space>,
    /// The matrix of (u, v).
    pub mass: Csr<f64>,
    /// The matrix of (curl u, curl v) + (u, v), the inner product of V = H(curl).
    pub gram: Csr<f64>,
    /// P, which embeds the level below in this one, and Pᵀ.
    prolongation: Csr<f64>,
    restriction: Csr<f64>,
}

impl Level {
    /// The mesh of `space` is that of `below`, refined once.
    pub fn new(space: Arc<Space>, below: Option<&Space>, job: &Job) -> Result<Self> {
        let ones = vec![1.0; space.mesh().cell_count()];
        let (mass, gram) = (space.mass(&ones, job)?, space.matrix(&ones, &ones, job)?);
        let prolongation = match below {
            Some(below) => space.prolongation_from(below, Nesting::Refined),
            None => Csr::zero((space.size(), 0)),
        };
        Ok(Self {
            space,
            mass,
            gram,
            restriction: sparse::transpose(&prolongation),
            prolongation,
        })
    }

    pub fn memory_bytes(&self) -> usize {
        [
            &self.mass,
            &self.gram,
            &self.prolongation,
            &self.restriction,
        ]
        .map(sparse::memory_bytes)
        .iter()
        .sum()
    }
}

/// The number of unknowns on levels 0 to `top` over a tetrahedral mesh, without refining it.
///
/// A free edge splits in two, a free facet gains three edges and a cell gains one.
pub fn level_sizes(space: &Space, top: usize) -> Vec<f64> {
    let free_facets = space.pec().iter().filter(|&&pec| !pec).count();
    let first = [space.size(), free_facets, space.mesh().cell_count()].map(|count| count as f64);
    let refined = |&[edges, facets, cells]: &[f64; 3]| {
        Some([
            2.0 * edges + 3.0 * facets + cells,
            4.0 * facets + 8.0 * cells,
            8.0 * cells,
        ])
    };
    std::iter::successors(Some(first), refined)
        .take(top + 1)
        .map(|[edges, ..]| edges)
        .collect()
}

/// The levels, from the coarsest.
#[derive(Clone)]
pub struct Hierarchy(pub Vec<Arc<Level>>);

/// The matrix of a bilinear form on each level.
pub type Form<'a> = &'a (dyn Fn(usize) -> &'a Csr<f64> + Sync);

impl Hierarchy {
    pub fn space(&self, level: usize) -> &Arc<Space> {
        &self.0[level].space
    }

    pub fn size(&self, level: usize) -> usize {
        self.space(level).size()
    }

    /// The matrices that prolong fields to a finer level or restrict loads to a coarser one, first to last.
    fn path(&self, to: usize, from: usize) -> impl Iterator<Item = &Csr<f64>> {
        let up = (from + 1..=to).map(|level| &self.0[level].prolongation);
        up.chain(
            (to + 1..=from)
                .rev()
                .map(|level| &self.0[level].restriction),
        )
    }

    /// The factors of `form` between fields on level `from` and test functions on level `to`, first to last.
    fn form_path<'a>(
        &'a self,
        form: Form<'a>,
        to: usize,
        from: usize,
    ) -> impl Iterator<Item = &'a Csr<f64>> {
        let finer = to.max(from);
        self.path(finer, from)
            .chain([form(finer)])
            .chain(self.path(to, finer))
    }

    /// Prolongs columns of fields to a finer level, or restricts columns of loads to a coarser one.
    pub fn transfer(&self, x: &RowMatrix, to: usize, from: usize) -> RowMatrix {
        apply_factors(Cow::Borrowed(x), self.path(to, from), RowMatrix::left).into_owned()
    }

    /// Restricts a block of loads to a coarser pair of levels.
    pub fn restrict_block(&self, x: &RowMatrix, to: Pair, from: Pair) -> RowMatrix {
        let x = apply_factors(Cow::Borrowed(x), self.path(to.0, from.0), RowMatrix::left);
        apply_factors(x, self.path(to.1, from.1), RowMatrix::right).into_owned()
    }

    /// `form` between the columns of `x`, on level `from`, and the basis of level `to`.
    pub fn test<'a>(&'a self, form: Form<'a>, x: &RowMatrix, to: usize, from: usize) -> RowMatrix {
        apply_factors(
            Cow::Borrowed(x),
            self.form_path(form, to, from),
            RowMatrix::left,
        )
        .into_owned()
    }

    /// `form` ⊗ `form` between the block `x` and the basis of the pair `to`.
    pub fn test_block<'a>(
        &'a self,
        form: Form<'a>,
        x: &RowMatrix,
        to: Pair,
        from: Pair,
    ) -> RowMatrix {
        let left = |x| apply_factors(x, self.form_path(form, to.0, from.0), RowMatrix::left);
        let right = |x| apply_factors(x, self.form_path(form, to.1, from.1), RowMatrix::right);
        // The side that shrinks goes first, so that nothing of the full tensor's size arises.
        let x = Cow::Borrowed(x);
        (if to.0 + from.1 <= from.0 + to.1 {
            right(left(x))
        } else {
            left(right(x))
        })
        .into_owned()
    }
}

fn apply_factors<'a, 'x>(
    x: Cow<'x, RowMatrix>,
    factors: impl Iterator<Item = &'a Csr<f64>>,
    side: fn(&RowMatrix, &Csr<f64>) -> RowMatrix,
) -> Cow<'x, RowMatrix> {
    factors.fold(x, |x, factor| Cow::Owned(side(&x, factor)))
}
