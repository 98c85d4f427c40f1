//! Low-rank matrices UVᵀ, and truncation to them.
//!
//! Every truncation goes through one adaptive randomised range finder (Halko, Martinsson and Tropp, "Finding
//! structure with randomness"), which needs only products with the matrix and its transpose. So sums and
//! products are truncated without being formed. The samples are seeded, and results repeat exactly.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef};

use crate::control::{Job, Result};
use crate::linalg::{Scalar, dense, vector};

/// The range is complete after this many samples in a row have added nothing of note.
const CONFIRMATIONS: usize = 3;
/// Singular values below this share of the largest are rounding noise.
pub const FULL_DEPTH: f64 = 1e-14;

/// Which singular values of a block are kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truncation {
    /// At most so many.
    Rank(usize),
    /// Those above this share of the block's largest.
    Accuracy(f64),
}

impl Truncation {
    /// How many of these descending values are kept.
    pub fn rank(self, values: &[f64]) -> usize {
        values.partition_point(|&value| value > self.tolerance() * values[0]).min(self.max_rank())
    }

    fn tolerance(self) -> f64 {
        match self {
            Self::Rank(_) => FULL_DEPTH,
            Self::Accuracy(accuracy) => accuracy.max(FULL_DEPTH),
        }
    }

    fn max_rank(self) -> usize {
        match self {
            Self::Rank(rank) => rank,
            Self::Accuracy(_) => usize::MAX,
        }
    }

    /// The accuracy that loses nothing which this truncation is likely to keep.
    pub fn accuracy(self) -> f64 {
        match self {
            Self::Rank(rank) => 0.1f64.powf(1.0 + 0.5 * rank as f64),
            Self::Accuracy(accuracy) => accuracy,
        }
    }

    /// The rank that a far block of this shape is expected to have, for estimates of memory.
    pub fn expected_rank(self, [rows, columns]: [usize; 2]) -> usize {
        let side = rows.min(columns);
        let by_accuracy = -self.tolerance().log10() * (1.0 + 0.4 * (side.max(1) as f64).log2());
        side.min(self.max_rank()).min(by_accuracy.ceil() as usize)
    }
}

/// The numbers that a block takes in the cheaper of its two forms.
pub fn stored_entries([rows, columns]: [usize; 2], rank: usize) -> usize {
    (rank * (rows + columns)).min(rows * columns)
}

/// U Vᵀ, without conjugation.
#[derive(Clone, Debug)]
pub struct LowRank<T> {
    pub u: Mat<T>,
    pub v: Mat<T>,
}

/// U diag(values) Vᵀ, where U and V have orthonormal columns and the values descend.
#[derive(Clone, Debug)]
pub struct Singular<T> {
    pub u: Mat<T>,
    pub values: Vec<f64>,
    pub v: Mat<T>,
}

impl<T: Scalar> From<Singular<T>> for LowRank<T> {
    fn from(Singular { mut u, values, v }: Singular<T>) -> Self {
        for (j, &value) in values.iter().enumerate() {
            vector::scale(T::from(value), u.col_as_slice_mut(j));
        }
        Self { u, v }
    }
}

impl<T: Scalar> LowRank<T> {
    /// Drops the last terms of a block that came from a [`Singular`].
    pub fn shorten(&mut self, truncation: Truncation) {
        let values: Vec<f64> = (0..self.u.ncols()).map(|j| vector::norm(self.u.col_as_slice(j))).collect();
        let rank = truncation.rank(&values);
        *self = Self { u: self.u.subcols(0, rank).to_owned(), v: self.v.subcols(0, rank).to_owned() };
    }
}

impl<T: Scalar> Singular<T> {
    pub fn of_dense(a: MatRef<T>, truncation: Truncation, job: &Job) -> Result<Self> {
        let shape = [a.nrows(), a.ncols()];
        if 3 * truncation.expected_rank(shape) < 2 * shape[0].min(shape[1]) {
            return Self::sampled(
                shape,
                &|x| dense::product(a, x),
                &|y| dense::product(a.transpose(), y),
                truncation,
                job,
            );
        }
        let dense::Svd { u, mut values, v } = dense::svd(a)?;
        let rank = truncation.rank(&values);
        values.truncate(rank);
        Ok(Self { u: u.subcols(0, rank).to_owned(), values, v: dense::conjugated(v.subcols(0, rank)) })
    }

    /// Truncates the matrix M that is known by X ↦ MX and Y ↦ MᵀY.
    pub fn sampled(
        shape: [usize; 2],
        times: &dyn Fn(MatRef<T>) -> Mat<T>,
        transposed_times: &dyn Fn(MatRef<T>) -> Mat<T>,
        truncation: Truncation,
        job: &Job,
    ) -> Result<Self> {
        let basis = range_of(shape, times, truncation, job)?;
        let q = dense::columns(&basis, shape[0]);
        // M ≈ Q QᴴM, and (QᴴM)ᵀ = V Σ Wᴴ makes that (Q W̄) Σ Vᵀ.
        let dense::Svd { u: v, mut values, v: w } =
            dense::svd(transposed_times(dense::conjugated(q).as_ref()).as_ref())?;
        let rank = truncation.rank(&values);
        values.truncate(rank);
        let u = dense::product(q, dense::conjugated(w.subcols(0, rank)).as_ref());
        Ok(Self { u, values, v: v.subcols(0, rank).to_owned() })
    }

    /// Truncates the matrix that has `pieces` side by side.
    pub fn joined(pieces: &[LowRank<T>], truncation: Truncation, job: &Job) -> Result<Self> {
        let (rows, columns) = (pieces[0].u.nrows(), pieces.iter().map(|piece| piece.v.nrows()).sum());
        let placed = || {
            pieces.iter().scan(0, |end, piece| Some((std::mem::replace(end, *end + piece.v.nrows()), piece)))
        };
        let times = |x: MatRef<T>| {
            let mut y = Mat::zeros(rows, x.ncols());
            for (start, LowRank { u, v }) in placed() {
                add_times(y.as_mut(), T::from(1.0), [u.as_ref(), v.as_ref()], x.subrows(start, v.nrows()));
            }
            y
        };
        let transposed_times = |y: MatRef<T>| {
            let mut x = Mat::zeros(columns, y.ncols());
            for (start, LowRank { u, v }) in placed() {
                add_times(x.subrows_mut(start, v.nrows()), T::from(1.0), [v.as_ref(), u.as_ref()], y);
            }
            x
        };
        Self::sampled([rows, columns], &times, &transposed_times, truncation, job)
    }
}

/// Y += α U Vᵀ X
pub fn add_times<T: Scalar>(y: MatMut<T>, alpha: T, [u, v]: [MatRef<T>; 2], x: MatRef<T>) {
    const ON_STACK: usize = 64;
    let (rank, count) = (v.ncols(), x.ncols());
    let (mut small, mut large) = ([T::default(); ON_STACK], Vec::new());
    let buffer = small.get_mut(..rank * count).unwrap_or_else(|| {
        large.resize(rank * count, T::default());
        &mut large
    });
    let mut inner = MatMut::from_column_major_slice_mut(buffer, rank, count);
    dense::set_product(inner.rb_mut(), v.transpose(), x);
    dense::add_product(y, alpha, u, inner.rb());
}

/// Orthonormal columns, one after another, whose span holds the matrix's range as far as `truncation` needs it.
fn range_of<T: Scalar>(
    shape: [usize; 2],
    times: &dyn Fn(MatRef<T>) -> Mat<T>,
    truncation: Truncation,
    job: &Job,
) -> Result<Vec<T>> {
    let [rows, columns] = shape;
    let most = rows.min(columns).min(truncation.max_rank().saturating_mul(2).saturating_add(8));
    let batch = (truncation.expected_rank(shape) + CONFIRMATIONS).next_multiple_of(4).min(64);
    let (mut basis, mut rng) = (Vec::new(), fastrand::Rng::with_seed(0));
    let (mut size, mut quiet) = (None, 0);
    while basis.len() < most * rows && quiet < CONFIRMATIONS {
        job.check()?;
        let mut samples = times(dense::random(columns, batch, &mut rng).as_ref());
        let size = *size.get_or_insert_with(|| samples.norm_l2() / (batch as f64).sqrt());
        for j in 0..batch {
            let sample = samples.col_as_slice_mut(j);
            let length = orthogonalise(sample, &basis);
            if length > f64::EPSILON * size {
                basis.extend(sample.iter().map(|&entry| entry / length));
            }
            quiet = if length > truncation.tolerance() * size { 0 } else { quiet + 1 };
            if basis.len() == most * rows || quiet == CONFIRMATIONS {
                break;
            }
        }
    }
    Ok(basis)
}

/// Takes the span of `basis` out of `x` by Gram–Schmidt, twice if much cancels, and returns the length left.
fn orthogonalise<T: Scalar>(x: &mut [T], basis: &[T]) -> f64 {
    let (q, mut length) = (dense::columns(basis, x.len()), vector::norm(x));
    for _ in 0..2 {
        let parts = dense::adjoint_product(q, dense::columns(x, x.len()));
        dense::add_product(dense::columns_mut(x, q.nrows()), T::from(-1.0), q, parts.as_ref());
        let before = std::mem::replace(&mut length, vector::norm(x));
        if length > 0.5 * before {
            return length;
        }
    }
    0.0
}
