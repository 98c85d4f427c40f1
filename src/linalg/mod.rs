//! The `linalg` layer.
