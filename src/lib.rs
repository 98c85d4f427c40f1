//! Curlscope shows why Maxwell solvers converge or stall.
//!
//! It is mostly a program: a window, and `curlscope run`. This library computes the same experiments from Rust.
//!
//! ```
//! let mut experiment = curlscope::Experiment::from_toml(
//!     "[mesh]\nshape = 'cube'\n[[run]]\npreconditioner = 'hx'",
//! )?;
//! experiment.set("mesh.cells", 4)?;
//! let report = experiment.run()?;
//! assert_eq!(report.unknowns(), 316);
//! assert!(report.runs().all(|run| run.converged()));
//! # Ok::<(), curlscope::Error>(())
//! ```
#![warn(missing_docs)]
#![allow(dead_code, unused_imports)]

// Each layer uses only those above it.
mod control;

mod linalg;

mod mesh;

mod material;

mod fem;

mod layout;

mod hmatrix;

mod precond;

mod moments;

mod experiment;

mod study;

mod export;

#[cfg(feature = "gui")]
mod scene;

#[cfg(feature = "gui")]
mod render;

#[cfg(feature = "gui")]
mod app;

mod cli;

mod api;

pub use api::{Error, Experiment, Report, Run};
/// The `curlscope` program. It is public only for the binary's sake, and carries no promise.
#[doc(hidden)]
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use cli::main;
