//! Finite elements for curl(α curl u) + β u = f on triangles, quadrilaterals, tetrahedra and hexahedra.
//!
//! A two-dimensional field lies in the plane z = 0 and its curl points along z, so that one set of formulas
//! serves every cell type.

mod assembly;
pub mod dg;
mod edges;
mod element;
mod field;
mod geometry;
mod laplacians;
mod nodal;
mod pattern;
mod quadrature;
mod space;
#[cfg(test)]
pub mod tests;

pub use element::{LocalSpace, Shape};
pub use field::Samples;
pub use laplacians::laplacians;
pub use nodal::Nodal;
pub use quadrature::simplex as simplex_rule;
pub use space::Space;
