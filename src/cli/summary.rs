//! A result as text for a terminal.

use crate::study::Report;

pub fn describe(report: &Report) -> String {
    report.to_json() + "\n"
}
