//! The pieces that all panels are made of, so that they look and behave alike.

mod fields;
mod frames;
mod glossary;
mod table;

pub use fields::{
    FIELD_WIDTH, complex, complex_text, constant, count, field, hinted_field, log_slider, number, positive,
    quantity, stepper,
};
pub use frames::{
    callout, caption, choice, dropdown, figure_row, fold_all, form_button, heading, icon_button, message,
    pending, primary_button, row, section, stale, swatch, tab,
};
pub use glossary::explain;
pub use table::table;
