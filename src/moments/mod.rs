//! The second moment w = E u⊗u of the field of a random source: (A⊗A) w = E f⊗f.
//!
//! It is solved on the sparse tensor space Σ V_l⊗V_j, over l, j ≤ L with l + j ≤ L + L0, of nested edge
//! element spaces (Hiptmair, Jerez-Hanckes and Schwab, "Sparse tensor edge elements"). The Galerkin solution
//! is a signed sum of solutions on the products V_l⊗V_j, so it exists exactly when none of the levels L0 to
//! L is singular. It is symmetric, but need not be positive: a variance can come out negative.
//!
//! | Step | Method | Modules |
//! |---|---|---|
//! | Levels | Uniform refinement, with exact prolongations | `hierarchy` |
//! | Galerkin solution | The combination formula, with one factorisation a level | `combination`, `tensor`, `solver` |
//! | Independent terms | One solve for each term and level; no block is formed | `source` |
//! | A smooth covariance | Pivoted Cholesky turns it into a few hundred terms at most | `expansion` |
//! | Any other covariance | Only the sparse space's blocks are integrated | `covariance`, `quadrature`, `potential` |
//! | Variance, correlation, norms | From the blocks or the terms | `variance`, `norm` |
//! | Orders 3 and 4 | The k-fold combination formula, point by point | `higher` |
//! | Inf-sup constant | Lanczos, with the combination formula as its solver | `inf_sup` |
//! | Sweep over k² | One factorisation and one Krylov space for each level and term | `response` |
//! | Fortin projectors (3.4) | Iterated Tikhonov regularisation, for any topology | `fortin` |
//!
//! The tests compare the combination formula and the inf-sup constant with the directly assembled Galerkin
//! system, and check the paper's (3.6), Lemma 3.2, Lemma 4.2 and (4.8) to (4.10).

mod combination;
mod covariance;
mod expansion;
mod fortin;
mod hierarchy;
mod higher;
mod inf_sup;
mod lanczos;
mod norm;
mod potential;
mod quadrature;
mod response;
mod row_matrix;
mod solver;
mod source;
mod tensor;
#[cfg(test)]
mod tests;
mod variance;

pub use combination::{Combination, Pair};
pub use covariance::{Covariance, CovarianceType};
pub use fortin::Fortin;
pub use hierarchy::{Hierarchy, Level, level_sizes};
pub use higher::{Distribution, FoldCombination, PointMoments, central_fields};
pub use inf_sup::inf_sup;
pub use norm::{InnerProducts, Norm, Reference};
pub use response::FrequencyResponse;
pub use row_matrix::RowMatrix;
pub use solver::{Solver, Solvers};
pub use source::{RandomSource, sample_covariance_root};
pub use tensor::Tensor;
pub use variance::{LocatedPoint, Variance};
