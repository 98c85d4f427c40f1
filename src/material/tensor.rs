//! A symmetric tensor as it is typed, in a file or in the window.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Parameters, Quantity};

/// A tensor as it is typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Tensor {
    #[serde(rename = "diagonal")]
    Diagonal([Quantity; 3]),
    #[serde(rename = "tensor")]
    Full(Box<[[Quantity; 3]; 3]>),
}

impl Tensor {
    /// Reads what [`fmt::Display`] writes: `diag(a, b, c)`, or `[[…], […], […]]`.
    pub(super) fn from_text(text: &str) -> Option<Self> {
        let three = |list: &str| {
            <[Quantity; 3]>::try_from(Vec::from_iter(items(list).map(Quantity::from_text))).ok()
        };
        if let Some(list) = text
            .strip_prefix("diag(")
            .and_then(|rest| rest.strip_suffix(')'))
        {
            return three(list).map(Self::Diagonal);
        }
        let rows: Option<Vec<_>> = items(bracketed(text)?)
            .map(|row| three(bracketed(row)?))
            .collect();
        rows?.try_into().ok().map(Self::Full)
    }

    /// The inverse, as formulas in the entries.
    pub fn inverse(&self) -> Self {
        let simplified = |text: String| {
            let formula = Quantity::Formula(text);
            Parameters::default()
                .number(&formula)
                .map_or(formula, Quantity::Number)
        };
        let Self::Full(rows) = self else {
            return Self::Diagonal(
                [0, 1, 2].map(|i| simplified(format!("1/({})", self.entries()[i][i]))),
            );
        };
        let cofactor = |i: usize, j: usize| {
            let at = |down: usize, right: usize| &rows[(i + down) % 3][(j + right) % 3];
            format!(
                "(({})*({}) - ({})*({}))",
                at(1, 1),
                at(2, 2),
                at(1, 2),
                at(2, 1)
            )
        };
        let determinant = [0, 1, 2]
            .map(|j| format!("({})*{}", rows[0][j], cofactor(0, j)))
            .join(" + ");
        Self::Full(Box::new([0, 1, 2].map(|i| {
            [0, 1, 2].map(|j| simplified(format!("{}/({determinant})", cofactor(j, i))))
        })))
    }

    /// The entries, row by row.
    pub fn entries(&self) -> [[Quantity; 3]; 3] {
        match self {
            Self::Diagonal(diagonal) => [0, 1, 2].map(|i| {
                [0, 1, 2].map(|j| {
                    if i == j {
                        diagonal[i].clone()
                    } else {
                        0.0.into()
                    }
                })
            }),
            Self::Full(rows) => (**rows).clone(),
        }
    }
}

impl fmt::Display for Tensor {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |[a, b, c]: &[Quantity; 3]| format!("{a}, {b}, {c}");
        match self {
            Self::Diagonal(diagonal) => write!(out, "diag({})", list(diagonal)),
            Self::Full(rows) => write!(out, "[[{}]]", rows.each_ref().map(list).join("], [")),
        }
    }
}

/// What stands between square brackets.
pub(super) fn bracketed(text: &str) -> Option<&str> {
    text.trim().strip_prefix('[')?.strip_suffix(']')
}

/// Splits at the commas that are in no bracket.
pub(super) fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0i32;
    list.split(move |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        c == ',' && depth == 0
    })
}
