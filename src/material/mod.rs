//! The `material` layer.
