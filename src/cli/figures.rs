//! The figures of the optional sections of a result, by their JSON keys.

use serde_json::Value;

use crate::control::text;
use crate::study::Report;

/// Longer lists are cut; the JSON has them whole.
pub const MAX_LISTED: usize = 12;

/// The computed figures of the optional sections, by their JSON keys.
pub fn sections(report: &Report) -> Vec<(&'static str, Vec<(String, Value)>)> {
    fn is_figure(value: &Value) -> bool {
        value.is_number()
            || value
                .as_array()
                .is_some_and(|list| !list.is_empty() && list.iter().all(is_figure))
    }
    let sections = [
        ("dg", serde_json::to_value(&report.dg)),
        ("hmatrix", serde_json::to_value(&report.hmatrix)),
        ("scattering", serde_json::to_value(&report.scattering)),
        ("moments", serde_json::to_value(&report.moments)),
        (
            "moments.higher",
            serde_json::to_value(report.moments.as_ref().map(|moments| &moments.higher)),
        ),
    ];
    let figures = |(name, section)| match section {
        Ok(Value::Object(keys)) => Some((
            name,
            keys.into_iter()
                .filter(|(_, value)| is_figure(value))
                .collect(),
        )),
        _ => None,
    };
    sections.into_iter().filter_map(figures).collect()
}

/// A section's figure, with ≈ before those of an estimated rank map.
pub fn marked(report: &Report, key: &str, value: &Value) -> String {
    let is_estimated = report.hmatrix.as_ref().is_some_and(|map| map.estimated);
    let mark = if is_estimated && ["max_rank", "storage_share"].contains(&key) {
        "≈ "
    } else {
        ""
    };
    format!("{mark}{}", show(value))
}

pub fn show(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(values) => {
            let shown: Vec<String> = values.iter().take(MAX_LISTED).map(show).collect();
            format!(
                "[{}{}]",
                shown.join(", "),
                if values.len() > MAX_LISTED {
                    ", …"
                } else {
                    ""
                }
            )
        }
        Value::Number(number) if number.is_f64() => {
            text::significant(number.as_f64().unwrap_or(0.0), 6)
        }
        _ => value
            .as_u64()
            .map_or_else(|| value.to_string(), |count| text::count(count as usize)),
    }
}
