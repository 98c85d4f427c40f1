//! The named parameters that formulas use.

use std::collections::BTreeMap;

use super::{Formula, Quantity};
use crate::control::limits::MAX_FORMULA_DEPTH;
use crate::control::{Error, Result};

/// The values of the named parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters(BTreeMap<String, f64>);

impl Parameters {
    /// Evaluates the definitions, which may use each other in any order.
    pub fn new(definitions: &BTreeMap<String, Quantity>) -> Result<Self> {
        definitions.keys().try_for_each(|name| check_name(name))?;
        let mut known = Self::default();
        for _ in 0..MAX_FORMULA_DEPTH {
            let before = known.0.len();
            for (name, definition) in definitions {
                if !known.0.contains_key(name) && !known.must_wait(definition, definitions) {
                    let value = known
                        .number(definition)
                        .map_err(|error| error.at(format!("parameters.{name}")))?;
                    known.0.insert(name.clone(), value);
                }
            }
            if known.0.len() == before {
                break;
            }
        }
        match definitions.keys().find(|name| !known.0.contains_key(*name)) {
            None => Ok(known),
            Some(name) => Err(Error::input(format!(
                "parameters.{name}: its definition goes round in a circle, or past the limit of \
                 {MAX_FORMULA_DEPTH} other parameters"
            ))),
        }
    }

    /// Whether `definition` uses a parameter that has no value yet.
    fn must_wait(&self, definition: &Quantity, definitions: &BTreeMap<String, Quantity>) -> bool {
        let Quantity::Formula(text) = definition else {
            return false;
        };
        let mut waits = false;
        let parsed = Formula::parse(text, &mut |name| {
            waits |= definitions.contains_key(name) && !self.0.contains_key(name);
            definitions.contains_key(name).then_some(1.0)
        });
        parsed.is_ok() && waits
    }

    pub fn formula(&self, quantity: &Quantity) -> Result<Formula> {
        match quantity {
            Quantity::Number(number) => Ok(Formula::constant(*number)),
            Quantity::Formula(text) => Formula::parse(text, &mut |name| self.0.get(name).copied()),
            other => Err(Error::input(format!(
                "it must be one real number or formula, and not {other}"
            ))),
        }
    }

    /// The three formulas of a vector field. In 2D the third is zero, and may be left out.
    pub fn vector(&self, components: &[Quantity], dimension: usize) -> Result<[Formula; 3]> {
        let mut formulas = components
            .iter()
            .map(|part| self.formula(part))
            .collect::<Result<Vec<_>>>()?;
        if dimension == 2 && formulas.len() == 2 {
            formulas.push(Formula::constant(0.0));
        }
        let fits =
            |formulas: &[Formula; 3]| dimension == 3 || formulas[2].as_constant() == Some(0.0);
        formulas.try_into().ok().filter(fits).ok_or_else(|| {
            let found = components.len();
            Error::input(format!(
                "a {dimension}D mesh needs {dimension} components, but there are {found}"
            ))
        })
    }

    /// The value of a quantity that must be finite and the same everywhere.
    pub fn number(&self, quantity: &Quantity) -> Result<f64> {
        match self.formula(quantity)?.as_constant() {
            Some(value) if value.is_finite() => Ok(value),
            Some(value) => Err(Error::input(format!(
                "\"{quantity}\" is {value}, but must be finite"
            ))),
            None => Err(Error::input(format!(
                "\"{quantity}\" must not depend on x, y or z"
            ))),
        }
    }
}

fn check_name(name: &str) -> Result<()> {
    let well_formed = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let cause = match () {
        () if !well_formed => "a name is a letter followed by letters, digits or _",
        () if Formula::is_reserved(name) => {
            "that name already has a meaning in formulas; choose another"
        }
        () => return Ok(()),
    };
    Err(Error::input(format!("parameters.{name}: {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parameters(definitions: &[(&str, &str)]) -> Result<Parameters> {
        Parameters::new(
            &definitions
                .iter()
                .map(|&(name, text)| (name.to_owned(), text.into()))
                .collect(),
        )
    }

    #[test]
    fn parameters_use_each_other_in_any_order() {
        let known = parameters(&[("a", "2*b"), ("b", "c + 1"), ("c", "3")]).unwrap();
        assert_eq!(known.number(&"a/2".into()), Ok(4.0));
    }

    #[test]
    fn bad_definitions_are_named() {
        let cases: [(&[_], _); 4] = [
            (
                &[("a", "b"), ("b", "a")],
                "parameters.a: its definition goes round",
            ),
            (&[("x", "1")], "parameters.x: that name"),
            (&[("a", "1/0")], "must be finite"),
            (&[("a", "y")], "must not depend"),
        ];
        for (definitions, cause) in cases {
            let message = parameters(definitions).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
