//! Tests that drive the built program and the public API.
