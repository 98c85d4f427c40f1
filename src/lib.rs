//! Curlscope shows why Maxwell solvers converge or stall.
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

pub use cli::main;
