//! The `layout` layer.
