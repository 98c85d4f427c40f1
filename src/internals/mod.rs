//! The way in for the benchmarks and the fuzz targets. Nothing here is stable.

pub mod fuzz;
mod kernels;

pub use kernels::{Timer, kernels};

#[cfg(feature = "gui")]
pub use crate::app::timings::window_timings;
