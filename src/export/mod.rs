//! Files for other programs and for papers: matrices, fields, figures and tables.

mod axis;
mod figure;
pub mod folder;
pub mod matrix_market;
pub mod palette;
pub mod published;
mod svg;
mod table;
pub mod vtu;

pub use axis::{Axis, Scale};
pub use figure::{Dash, Figure, Marker, Outline, Rule, Series, fit_line};
pub use table::{Cell, Table};
