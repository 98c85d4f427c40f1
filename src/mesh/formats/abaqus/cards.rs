//! The syntax of an Abaqus input file: keyword lines with parameters, each followed by lines of fields.

use crate::control::text::count;
use crate::control::{Error, Job, Result};
use crate::mesh::builder::Shape;
use crate::mesh::formats::scanner::{Scanner, decode, parse_integer, parse_real, unquote};

/// Keyword lines in a file, and in all instances of its parts.
const MAX_CARDS: usize = 1_000_000;

/// A keyword line, with its data lines.
pub struct Card<'a> {
    /// In capitals, without spaces.
    pub keyword: String,
    parameters: Vec<(String, String)>,
    /// The keyword line itself, for messages.
    pub line: Scanner<'a>,
    data: Scanner<'a>,
}

/// A line of fields between commas.
pub struct Row<'a> {
    pub line: Scanner<'a>,
}

pub fn split<'a>(bytes: &'a [u8], job: &'a Job) -> Result<Vec<Card<'a>>> {
    let (mut file, mut cards) = (Scanner::new(bytes, None, job), Vec::new());
    while !file.is_done() {
        let line = file.next_line("a keyword")?;
        let Some(text) = line
            .remaining()
            .strip_prefix(b"*")
            .filter(|text| !text.starts_with(b"*"))
        else {
            continue;
        };
        ensure_within_limit(cards.len())?;
        let mut text = text.to_vec();
        // A trailing comma continues the line, though some writers leave one before the data.
        while text.ends_with(b",") && !file.is_done() && file.remaining()[0].is_ascii_alphabetic() {
            text.extend(file.next_line("a parameter")?.remaining());
        }
        let squeeze = |word: &[u8]| {
            decode(word)
                .split_whitespace()
                .collect::<String>()
                .to_uppercase()
        };
        let parameter = |field: &[u8]| {
            let mut halves = field.splitn(2, |&byte| byte == b'=');
            (
                squeeze(halves.next().unwrap_or_default()),
                unquote(halves.next().unwrap_or_default()),
            )
        };
        let mut fields = fields(&text);
        let keyword = squeeze(fields.next().unwrap_or_default());
        cards.push(Card {
            keyword,
            parameters: fields.map(parameter).collect(),
            line,
            data: file.clone(),
        });
    }
    Ok(cards)
}

pub fn ensure_within_limit(cards: usize) -> Result<()> {
    if cards <= MAX_CARDS {
        return Ok(());
    }
    Err(Error::limit(format!(
        "there are more keywords than the limit of {}",
        count(MAX_CARDS)
    )))
}

/// Splits at the commas outside quotes.
fn fields(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut is_quoted = false;
    let is_separator = move |&byte: &u8| {
        is_quoted ^= byte == b'"';
        byte == b',' && !is_quoted
    };
    text.split(is_separator).map(<[u8]>::trim_ascii)
}

impl<'a> Card<'a> {
    /// The value of a parameter, which is empty for a flag.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters
            .iter()
            .find(|parameter| parameter.0 == name)
            .map(|parameter| &*parameter.1)
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.parameter(name)
            .ok_or_else(|| self.line.error(format!("*{} needs {name}=", self.keyword)))
    }

    pub fn for_each_row(&self, mut read: impl FnMut(Row<'a>) -> Result<()>) -> Result<()> {
        let mut data = self.data.clone();
        while !data.is_done() {
            let line = data.next_line("data")?;
            match line.remaining() {
                [b'*', b'*', ..] => {}
                [b'*', ..] => break,
                _ => read(Row { line })?,
            }
        }
        Ok(())
    }
}

impl<'a> Row<'a> {
    /// The fields that are not empty.
    pub fn fields(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        fields(self.line.remaining()).filter(|field| !field.is_empty())
    }

    pub fn integers(&self, what: &str) -> impl Iterator<Item = Result<i64>> {
        self.fields()
            .map(move |field| parse_integer(field).ok_or_else(|| self.line.unexpected(what, field)))
    }

    /// The first `N` fields. One that is empty or missing is zero.
    pub fn reals<const N: usize>(&self) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, field) in values
            .iter_mut()
            .zip(fields(self.line.remaining()))
            .filter(|pair| !pair.1.is_empty())
        {
            *value = parse_real(field).ok_or_else(|| self.line.unexpected("a number", field))?;
        }
        Ok(values)
    }
}

/// The shape and the number of nodes of an element type such as `C3D10M`, `DC2D4` or `S8R`.
pub fn element_type(name: &str) -> Option<(Shape, usize)> {
    let name = name.to_uppercase();
    let (family, rest) = match name.find("3D").or_else(|| name.find("2D")) {
        Some(at) => name.split_at(at + 2),
        None => name.split_at(name.find(|c: char| c.is_ascii_digit())?),
    };
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    let (dimension, nodes) = match (family, digits) {
        ("B" | "PIPE", "21" | "23" | "31" | "33") => (1, 2),
        ("B" | "PIPE", _) => (1, 3),
        ("STRI", "65") => (2, 6),
        ("T2D" | "T3D" | "R2D" | "RB2D" | "RB3D" | "CONN2D" | "CONN3D", _) => {
            (1, digits.parse().ok()?)
        }
        ("R3D" | "M3D" | "SFM3D" | "F3D" | "S" | "DS" | "STRI", _) => (2, digits.parse().ok()?),
        ("CPS" | "CPE" | "CPEG" | "CAX" | "CGAX" | "DCAX" | "ACAX", _) => (2, digits.parse().ok()?),
        _ if family.ends_with("2D") => (2, digits.parse().ok()?),
        _ if family.ends_with("3D") || family == "SC" || family == "CSS" => {
            (3, digits.parse().ok()?)
        }
        _ => return None,
    };
    let shape = match (dimension, nodes) {
        (1, 2 | 3) => Shape::Line,
        (2, 3 | 6) => Shape::Triangle,
        (2, 4 | 8 | 9) => Shape::Quadrilateral,
        (3, 4 | 10) => Shape::Tetrahedron,
        (3, 5 | 13) => Shape::Pyramid,
        (3, 6 | 15 | 18) => Shape::Prism,
        (3, 8 | 20 | 27) => Shape::Hexahedron,
        _ => return None,
    };
    Some((shape, nodes))
}

/// The corners of the sides `S1`, `S2`, … of an element.
pub fn sides(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Shape::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
        Shape::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
        Shape::Tetrahedron => &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
        Shape::Pyramid => &[
            &[0, 1, 2, 3],
            &[0, 4, 1],
            &[1, 4, 2],
            &[2, 4, 3],
            &[3, 4, 0],
        ],
        Shape::Prism => &[
            &[0, 1, 2],
            &[3, 5, 4],
            &[0, 3, 4, 1],
            &[1, 4, 5, 2],
            &[2, 5, 3, 0],
        ],
        Shape::Hexahedron => &[
            &[0, 1, 2, 3],
            &[4, 7, 6, 5],
            &[0, 4, 5, 1],
            &[1, 5, 6, 2],
            &[2, 6, 7, 3],
            &[3, 7, 4, 0],
        ],
        _ => &[],
    }
}
