//! The `mesh` layer.
