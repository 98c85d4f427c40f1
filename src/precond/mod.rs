//! The `precond` layer.
