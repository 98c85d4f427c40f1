//! The `experiment` layer.
