//! What the window knows and can be asked to do. Nothing here lays out a panel.

pub mod actions;
mod brush;
mod command;
mod companion;
mod cx;
mod document;
mod history;
mod painted;
mod query;
pub mod rank_chart;
mod results;
mod solver;
mod state;
pub mod walls;
mod worker;

pub use self::brush::{Brush, Tool};
pub use self::command::{Command, SubjectKind};
pub use self::companion::Companion;
pub use self::cx::Cx;
pub use self::document::{Document, LostWork, Purpose, Writer};
pub use self::history::History;
pub use self::painted::Model;
pub use self::query::{Answer, Queries};
pub use self::results::{Curve, FEW_EIGENVALUES, pinned, stop_in_words};
pub use self::solver::{Launch, Solver};
pub use self::state::{Outcome, State, Status};
pub use self::worker::Worker;
