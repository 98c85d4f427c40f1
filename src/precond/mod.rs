//! Preconditioners. Each is an [`Operator`](crate::linalg::Operator) B that approximates A⁻¹.

pub mod auxiliary;
mod baseline;
pub mod hx;

pub use baseline::{GaussSeidel, Identity, Jacobi};
