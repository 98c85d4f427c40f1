//! The second moment w = E u⊗u of the field of a random source: (A⊗A) w = E f⊗f.
//!
//! It is solved on the sparse tensor space Σ V_l⊗V_j, over l, j ≤ L with l + j ≤ L + L0, of nested edge
//! element spaces (Hiptmair, Jerez-Hanckes and Schwab, "Sparse tensor edge elements"). The Galerkin solution
//! is a signed sum of solutions on the products V_l⊗V_j, so it exists exactly when none of the levels L0 to
//! L is singular. It is symmetric, but need not be positive: a variance can come out negative.

mod combination;
mod expansion;
mod fortin;
mod hierarchy;
mod inf_sup;
mod kernel;
mod lanczos;
mod norm;
mod potential;
mod quadrature;
mod response;
mod solver;
mod source;
mod table;
mod tensor;
#[cfg(test)]
mod tests;
mod variance;

pub use combination::{Combination, Pair};
pub use fortin::Fortin;
pub use hierarchy::{Hierarchy, Level, level_sizes, prolongation};
pub use inf_sup::inf_sup;
pub use kernel::{Kernel, KernelType};
pub use norm::{Norm, Pairing, Reference};
pub use response::Response;
pub use solver::{Solver, Solvers};
pub use source::RandomSource;
pub use table::Table;
pub use tensor::Tensor;
pub use variance::{Probe, Variance};
