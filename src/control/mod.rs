//! What every long computation shares: errors, cancellation, progress and limits.

mod error;
mod interrupt;
mod job;
pub mod limits;
mod memory;
pub mod output;
pub mod text;

pub use error::{Error, Result};
pub use job::{Job, Progress};
pub use memory::{available_bytes, ensure_fits};
