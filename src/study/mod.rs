//! The `study` layer.
