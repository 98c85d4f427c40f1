//! Values as a user types them: a number or a formula.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::tensor::{self, Tensor};

/// A real number or a formula. A material may also be a tensor of these, and εr a complex pair.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Quantity {
    Number(f64),
    Formula(String),
    Tensor(Box<Tensor>),
    Complex(Box<[Quantity; 2]>),
}

/// A real quantity, or `[re, im]`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum ComplexQuantity {
    Real(Quantity),
    Complex([Quantity; 2]),
}

/// The real or the imaginary part of a source.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// A random load vector, which excites every mode.
    Random,
    /// The source for which `problem.exact` is the solution.
    Exact,
    #[serde(untagged)]
    Components(Vec<Quantity>),
}

impl Quantity {
    /// Whether it is a number or a formula.
    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Formula(_))
    }

    /// The real and the imaginary part.
    pub fn parts(&self) -> [Self; 2] {
        if let Self::Complex(parts) = self {
            (**parts).clone()
        } else {
            [self.clone(), 0.0.into()]
        }
    }

    /// The same tensor or pair, with each of its entries changed.
    pub fn map_entries(&self, change: &dyn Fn(&Self) -> Self) -> Self {
        let row = |row: &[Self; 3]| row.each_ref().map(change);
        match self {
            Self::Tensor(tensor) => Self::Tensor(Box::new(match &**tensor {
                Tensor::Diagonal(diagonal) => Tensor::Diagonal(row(diagonal)),
                Tensor::Full(rows) => Tensor::Full(Box::new(rows.each_ref().map(row))),
            })),
            Self::Complex(parts) => Self::Complex(Box::new(parts.each_ref().map(change))),
            scalar => change(scalar),
        }
    }

    /// The numbers and formulas that it is made of.
    pub fn scalars(&self) -> Vec<Self> {
        match self {
            Self::Tensor(tensor) => tensor.entries().as_flattened().to_vec(),
            Self::Complex(parts) => parts.iter().flat_map(Self::scalars).collect(),
            scalar => vec![scalar.clone()],
        }
    }

    /// A material as it is typed in the window: also `diag(a, b, c)`, a list of rows, or `[re, im]`.
    pub fn material_from_text(text: &str) -> Self {
        let pair = || {
            Vec::from_iter(tensor::items(tensor::bracketed(text)?).map(Self::material_from_text))
                .try_into()
                .ok()
        };
        let tensor = Tensor::from_text(text.trim()).map(|tensor| Self::Tensor(Box::new(tensor)));
        tensor
            .or_else(|| pair().map(Self::Complex))
            .unwrap_or_else(|| Self::from_text(text))
    }

    /// A number if `text` is one, and otherwise a formula.
    pub fn from_text(text: &str) -> Self {
        let number = text
            .trim()
            .replace('−', "-")
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        number.map_or_else(|| Self::Formula(text.trim().to_owned()), Self::Number)
    }
}

impl ComplexQuantity {
    /// The real and the imaginary part.
    pub fn parts(&self) -> [Quantity; 2] {
        match self {
            Self::Real(re) => re.parts(),
            Self::Complex(parts) => parts.clone(),
        }
    }

    /// A complex number such as `-25+2i`. Its `i` or `j` follows a digit, so it cannot be a parameter.
    pub fn from_literal(text: &str) -> Option<Self> {
        let text = text.trim().replace('−', "-");
        let unit = text
            .find(['i', 'j'])
            .filter(|&at| text[..at].ends_with(|c: char| c.is_ascii_digit() || c == '.'));
        let value: num_complex::Complex64 = unit.and_then(|_| text.parse().ok())?;
        value
            .is_finite()
            .then(|| Self::Complex([value.re.into(), value.im.into()]))
    }
}

impl From<f64> for Quantity {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Quantity {
    fn from(text: &str) -> Self {
        Self::from_text(text)
    }
}

impl<Q: Into<Quantity>> From<Q> for ComplexQuantity {
    fn from(real: Q) -> Self {
        Self::Real(real.into())
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => out.write_str(&crate::control::text::significant(*number, 15)),
            Self::Formula(text) => out.write_str(text),
            Self::Tensor(tensor) => tensor.fmt(out),
            Self::Complex(parts) => write!(out, "[{}, {}]", parts[0], parts[1]),
        }
    }
}

/// A value that is one quantity or a list of them; the three types above differ in which they accept.
enum Typed {
    One(Quantity),
    List(Vec<Quantity>),
}

/// Reads a [`Typed`], and holds the words for what was expected.
struct TypedVisitor(&'static str);

impl<'de> Visitor<'de> for TypedVisitor {
    type Value = Typed;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Typed, E> {
        Ok(Typed::One(Quantity::Number(number)))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Typed, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Typed, E> {
        self.visit_f64(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Typed, E> {
        Ok(Typed::One(Quantity::Formula(text.to_owned())))
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Typed, A::Error> {
        let tensor = Tensor::deserialize(MapAccessDeserializer::new(table))?;
        Ok(Typed::One(Quantity::Tensor(Box::new(tensor))))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Typed, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Typed::List)
    }
}

fn read<'de, D: Deserializer<'de>, T>(
    input: D,
    expected: &'static str,
    accept: impl FnOnce(Typed) -> Option<T>,
) -> Result<T, D::Error> {
    accept(input.deserialize_any(TypedVisitor(expected))?)
        .ok_or_else(|| de::Error::custom(format!("expected {expected}")))
}

impl<'de> Deserialize<'de> for Quantity {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        read(input, "a number or a formula", |typed| match typed {
            Typed::One(quantity) => Some(quantity),
            Typed::List(_) => None,
        })
    }
}

impl<'de> Deserialize<'de> for ComplexQuantity {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        read(
            input,
            "a number, a formula or [re, im]",
            |typed| match typed {
                Typed::One(quantity) => {
                    Self::from_literal(&quantity.to_string()).or(Some(Self::Real(quantity)))
                }
                Typed::List(parts) => parts.try_into().ok().map(Self::Complex),
            },
        )
    }
}

/// Reads a quantity that may be `[re, im]`.
pub(super) fn possibly_complex<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<Option<Quantity>, D::Error> {
    Ok(Option::deserialize(input)?.map(|typed| match typed {
        ComplexQuantity::Real(re) => re,
        ComplexQuantity::Complex(parts) => Quantity::Complex(Box::new(parts)),
    }))
}

impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        read(
            input,
            "a list with one formula per component, \"random\" or \"exact\"",
            |typed| match typed {
                Typed::One(Quantity::Formula(word)) if word.eq_ignore_ascii_case("random") => {
                    Some(Self::Random)
                }
                Typed::One(Quantity::Formula(word)) if word.eq_ignore_ascii_case("exact") => {
                    Some(Self::Exact)
                }
                Typed::One(_) => None,
                Typed::List(components) => Some(Self::Components(components)),
            },
        )
    }
}
