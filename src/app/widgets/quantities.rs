//! Fields for formulas, tensors and complex values. They behave as every [`field`] does.

use egui::Ui;

use super::field;
use crate::control::{Error, Result};
use crate::material::{ComplexQuantity, Parameters, Quantity};

fn checked(typed: &str, parameters: &Parameters) -> Result<Quantity> {
    let quantity = Quantity::from_text(typed);
    match parameters.formula(&quantity)?.as_constant() {
        Some(_) => parameters.number(&quantity).map(|_| quantity),
        None => Ok(quantity),
    }
}

/// A number, or a formula in x, y, z and the `parameters`. `valid` may refuse a constant.
pub fn quantity(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &Quantity,
    parameters: &Parameters,
    valid: fn(f64) -> Result<()>,
) -> Option<Quantity> {
    field(ui, name, width, &value.to_string(), |typed| {
        let quantity = checked(typed, parameters)?;
        parameters
            .number(&quantity)
            .map_or(Ok(()), valid)
            .map(|()| quantity)
    })
}

/// A material's quantity, which may also be typed as `diag(a, b, c)`, as a list of rows, or as `[re, im]`.
pub fn material(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &Quantity,
    parameters: &Parameters,
    valid: fn(f64) -> Result<()>,
) -> Option<Quantity> {
    field(
        ui,
        name,
        width,
        &value.to_string(),
        |typed| match parse_complex(typed, parameters)? {
            ComplexQuantity::Real(real) => parameters
                .number(&real)
                .map_or(Ok(()), valid)
                .map(|()| real),
            ComplexQuantity::Complex(parts) => Ok(Quantity::Complex(Box::new(parts))),
        },
    )
}

/// A real quantity, or a complex one typed as `-25 + 2i` or `[re, im]`.
pub fn complex(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &ComplexQuantity,
    parameters: &Parameters,
) -> Option<ComplexQuantity> {
    field(ui, name, width, &complex_text(value), |typed| {
        parse_complex(typed, parameters)
    })
}

pub fn complex_text(value: &ComplexQuantity) -> String {
    match value {
        ComplexQuantity::Real(real) => real.to_string(),
        ComplexQuantity::Complex([re @ Quantity::Number(_), im @ Quantity::Number(sign)]) => {
            format!("{re}{}{im}i", if *sign < 0.0 { "" } else { "+" })
        }
        ComplexQuantity::Complex([re, im]) => format!("[{re}, {im}]"),
    }
}

fn parse_complex(typed: &str, parameters: &Parameters) -> Result<ComplexQuantity> {
    let material = Quantity::material_from_text(typed);
    if matches!(&material, Quantity::Tensor(_))
        || material.parts().iter().any(|part| !part.is_scalar())
    {
        material
            .scalars()
            .iter()
            .try_for_each(|entry| checked(&entry.to_string(), parameters).map(drop))?;
        return Ok(if let Quantity::Complex(parts) = material {
            ComplexQuantity::Complex(*parts)
        } else {
            material.into()
        });
    }
    if let Some(pair) = typed
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        let balanced = |text: &str| text.matches('(').count() == text.matches(')').count();
        let comma = pair
            .match_indices(',')
            .map(|(at, _)| at)
            .find(|&at| balanced(&pair[..at]));
        let comma = comma
            .ok_or_else(|| Error::input("a complex value is [re, im], or such as -25 + 2i"))?;
        return Ok(ComplexQuantity::Complex([
            checked(&pair[..comma], parameters)?,
            checked(&pair[comma + 1..], parameters)?,
        ]));
    }
    checked(typed, parameters)
        .map(ComplexQuantity::Real)
        .or_else(|error| match typed.parse::<num_complex::Complex64>() {
            Ok(z) if z.is_finite() => Ok(ComplexQuantity::Complex([z.re.into(), z.im.into()])),
            _ => Err(error),
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn complex_values_read_back_as_they_are_shown() {
        let parameters = Parameters::new(&[("k".to_owned(), 5.0.into())].into()).unwrap();
        for (typed, shown) in [
            ("1e-6", "1e-6"),
            ("-25 + 2i", "-25+2i"),
            ("3i", "0+3i"),
            ("diag(1,k, max(1, 2))", "diag(1, k, max(1, 2))"),
            (
                "[1, [[2,1,0],[1,2,0],[0,0,k]]]",
                "[1, [[2, 1, 0], [1, 2, 0], [0, 0, k]]]",
            ),
            ("[1,-1e-3]", "1-1e-3i"),
            ("[-k^2, sin(k)]", "[-k^2, sin(k)]"),
        ] {
            let value = parse_complex(typed, &parameters).unwrap();
            assert_eq!(complex_text(&value), shown);
            assert_eq!(parse_complex(shown, &parameters), Ok(value));
        }
        for typed in ["", "1/0", "q", "[1]", "nan", "inf+2i"] {
            assert!(parse_complex(typed, &parameters).is_err(), "{typed}");
        }
    }
}
