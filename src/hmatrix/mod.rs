//! The `hmatrix` layer.
