//! The rank map: the singular values of every far block of A⁻¹, from which any truncation follows at once.
//!
//! The error of a truncation, E = A⁻¹ − B, is the sum of the terms σ u vᵀ that it drops, and I − AB = AE. So both
//! norms are measured from the stored singular vectors alone. Single precision is enough for those, because each
//! term is then right to seven digits of its own size, however small that is.

use std::sync::{Arc, OnceLock};

use faer::reborrow::ReborrowMut;

use super::inverse::symmetric_product;
use super::low_rank::{self, Singular};
use super::strips::{self, Found, Sweep};
use super::{Partition, Spectra, Truncation, norm};
use crate::control::{Job, Result, ensure_fits};
use crate::linalg::factor::Factor;
use crate::linalg::{Csr, Operator, Scalar, c64};

/// Dropped terms below this share of a block's first dropped one do not show in the norms.
const NEGLIGIBLE: f64 = 1e-2;

/// How far a truncation is from the inverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Errors {
    /// ‖A⁻¹ − B‖₂
    pub absolute: f64,
    /// ‖I − AB‖₂
    pub residual: f64,
}

pub struct RankMap {
    pub spectra: Arc<Spectra>,
    /// For each far block u₁, v₁, u₂, v₂ and so on, with real and imaginary parts side by side if complex.
    vectors: Vec<OnceLock<Box<[f32]>>>,
    expected_bytes: usize,
}

impl RankMap {
    /// A map with no block computed yet, or a refusal if it will not fit when full.
    pub fn empty<T: Scalar>(partition: &Arc<Partition>, depth: f64) -> Result<Self> {
        let bytes = partition.blocks.iter().filter(|block| block.is_far).map(|&block| {
            let shape = partition.shape(block);
            128 + Truncation::Accuracy(depth).expected_rank(shape)
                * (8 + (shape[0] + shape[1]) * size_of::<T>() / 2)
        });
        let expected_bytes = bytes.sum();
        ensure_fits(
            (expected_bytes + strips::working_bytes::<T>(partition.size())) as f64,
            "the rank map",
            "lower mesh.cells or mesh.refine, or set hmatrix.on_demand = true to compute only picked strips",
        )?;
        let vectors = partition.blocks.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { spectra: Arc::new(Spectra::empty(Arc::clone(partition), depth)), vectors, expected_bytes })
    }

    /// Computes the blocks that are missing. After an interruption it goes on where it stopped.
    pub fn fill<T: Scalar>(
        &self,
        inverse: &Factor<T>,
        job: &Job,
        after_strip: &mut dyn FnMut(),
    ) -> Result<()> {
        let Spectra { partition, depth, .. } = &*self.spectra;
        let keep = |block: usize, found: Found<T>| {
            if let Found::Far(singular) = found {
                self.vectors[block].get_or_init(|| pack(&singular));
                self.spectra.set(block, singular.values);
            }
        };
        let sweep = Sweep {
            inverse,
            partition,
            columns: partition.tree.root(),
            truncation: Truncation::Accuracy(*depth),
            job,
        };
        sweep.run(self.spectra.missing(), &keep, after_strip)
    }

    pub fn memory_bytes(&self) -> usize {
        self.expected_bytes
    }

    /// Both norms, to about a per cent, for a map that is full.
    pub fn errors<T: Scalar>(&self, a: &Csr<T>, truncation: Truncation, job: &Job) -> Result<Errors> {
        let n = a.rows();
        // The first column goes through EᴴE, and the second through (AE)ᴴ AE. E and A are symmetric.
        let normal = |x: &[T]| {
            let mut y = self.error_times(truncation, x, job);
            let image = norm::conjugated(a.times(&norm::conjugated(a.times(&y[n..]))));
            y[n..].copy_from_slice(&image);
            norm::conjugated(self.error_times(truncation, &norm::conjugated(y), job))
        };
        let [absolute, residual] = norm::norms(n, normal, 2e-3, job)?;
        Ok(Errors { absolute, residual })
    }

    fn error_times<T: Scalar>(&self, truncation: Truncation, x: &[T], job: &Job) -> Vec<T> {
        let partition = &self.spectra.partition;
        symmetric_product(partition, x, |block, mut y, x| {
            let (Some(values), Some(vectors)) = (self.spectra.values(block), self.vectors[block].get())
            else {
                return;
            };
            let kept = truncation.rank(values);
            let dropped = &values[kept..][..Truncation::Accuracy(NEGLIGIBLE).rank(&values[kept..])];
            if dropped.is_empty() || job.is_cancelled() {
                return;
            }
            let [t, s] = partition.clusters(partition.blocks[block]);
            let length = t.size() + s.size();
            let terms = unpack::<T>(vectors, length, kept, dropped);
            let (u, v) = crate::linalg::dense::columns(&terms, length).split_at_row(t.size());
            for (factors, t, s) in [([u, v], t, s), ([v, u], s, t)] {
                let y = y.rb_mut().subrows_mut(t.range.start, t.size());
                low_rank::add_times(y, T::from(1.0), factors, x.subrows(s.range.start, s.size()));
            }
        })
    }
}

const fn parts<T: Scalar>() -> usize {
    if T::COMPLEX { 2 } else { 1 }
}

fn pack<T: Scalar>(Singular { u, values, v }: &Singular<T>) -> Box<[f32]> {
    let mut packed = Vec::with_capacity(values.len() * (u.nrows() + v.nrows()) * parts::<T>());
    for vector in (0..values.len()).flat_map(|k| [u.col_as_slice(k), v.col_as_slice(k)]) {
        if T::COMPLEX {
            packed.extend(vector.iter().flat_map(|entry| [entry.re() as f32, entry.im() as f32]));
        } else {
            packed.extend(vector.iter().map(|entry| entry.re() as f32));
        }
    }
    packed.into()
}

/// The columns √σ (u, v) of `length` entries each, for the given values from number `first` on.
fn unpack<T: Scalar>(packed: &[f32], length: usize, first: usize, values: &[f64]) -> Vec<T> {
    let mut terms = Vec::with_capacity(length * values.len());
    for (term, value) in packed.chunks(length * parts::<T>()).skip(first).zip(values) {
        let root = value.sqrt();
        let entry =
            |parts: &[f32]| T::from_complex(c64::new(parts[0].into(), parts[parts.len() - 1].into())) * root;
        terms.extend(term.chunks_exact(parts::<T>()).map(entry));
    }
    terms
}
