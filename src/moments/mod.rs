//! The `moments` layer.
