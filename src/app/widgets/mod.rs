//! The pieces that all panels are made of, so that they look and behave alike.

mod fields;
mod frames;
mod glossary;
mod maths;
mod quantities;
pub mod sweep;
mod table;
mod terms;

pub use fields::{
    FIELD_WIDTH, constant, count, field, field_width, hinted_field, log_slider, number, positive,
    stepper,
};
pub use frames::{
    are_all_unfolded, callout, caption, choice, dropdown, figure_row, fold_all, form_button,
    heading, icon_button, message, pending, pressed, primary_button, removable_section, rough_time,
    row, section, stale, swatch, tab,
};
pub use glossary::{SMOOTHERS, explain};
pub use maths::{Formula, Prose, formula, prose};
pub use quantities::{complex, complex_text, material, quantity};
pub use table::table;
pub use terms::Term;
