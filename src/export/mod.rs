//! The `export` layer.

pub mod matrix_market;
pub mod vtu;
