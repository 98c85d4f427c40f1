//! The way in for the benchmarks and the fuzz targets. Nothing here is stable.

pub mod bench;
pub mod fuzz;

#[cfg(feature = "gui")]
pub use crate::app::timings::window_timings;
