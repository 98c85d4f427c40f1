//! The `fem` layer.
