//! From TOML as people type it to an [`Experiment`], or to a message with the line and the key.

use std::ops::Range;

use serde_path_to_error::Segment;
use toml_edit::{Document, Item, Value};

use super::{Experiment, FORMAT, typed};
use crate::control::limits::MAX_EXPERIMENT_BYTES;
use crate::control::{Error, Result, text};
use crate::solvers::Key;

/// The keys whose text is one of a few choices, in any letter case. So is that of the preconditioners' own keys.
const CHOICES: &[&str] = &[
    "admissibility",
    "axis",
    "boundary",
    "cell",
    "clustering",
    "colour",
    "condition",
    "family",
    "krylov",
    "of",
    "part",
    "plot",
    "preconditioner",
    "rule",
    "shape",
    "smoother",
    "space",
    "type",
    "view.name",
];

impl Experiment {
    /// Reads the text of an experiment file. A relative mesh path starts from the working directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        if text.len() as u64 > MAX_EXPERIMENT_BYTES {
            return Err(too_large());
        }
        let tidied = typed::tidied(text);
        let mut experiment = Reader {
            text: &tidied,
            has_lines: true,
        }
        .read()?;
        (experiment.origin.text, experiment.origin.has_crlf) =
            (Some(tidied.into()), text.contains("\r\n"));
        Ok(experiment)
    }
}

pub(super) fn too_large() -> Error {
    Error::limit(format!(
        "it is past the limit of {} for an experiment",
        text::bytes(MAX_EXPERIMENT_BYTES as f64)
    ))
}

/// Reads text that the program wrote, whose line numbers would mean nothing to the user.
pub(super) fn generated(text: &str) -> Result<Experiment> {
    Reader {
        text,
        has_lines: false,
    }
    .read()
}

struct Reader<'a> {
    text: &'a str,
    has_lines: bool,
}

/// A key of the document, with the text of its name and of its value.
struct Entry<'a> {
    path: String,
    key: Option<Range<usize>>,
    span: Option<Range<usize>>,
    value: Option<&'a Value>,
}

impl Reader<'_> {
    fn read(&self) -> Result<Experiment> {
        let document = self.document()?;
        self.check_format(&document)?;
        let normal = self.normalised(&entries(&document))?;
        let normal = Reader {
            text: &normal,
            ..*self
        };
        let document = normal.document()?;
        let entries = entries(&document);
        let experiment: Experiment =
            serde_path_to_error::deserialize(toml_edit::de::Deserializer::from(document.clone()))
                .map_err(|error| normal.explain(&error))?;
        experiment
            .validate()
            .map_err(|error| normal.locate(error, &entries))?;
        Ok(experiment)
    }

    fn document(&self) -> Result<Document<String>> {
        Document::parse(self.text.to_owned()).map_err(|error| {
            let start = error.span().map_or(0, |span| span.start);
            let line: String = self
                .text
                .lines()
                .nth(self.line(start) - 1)
                .unwrap_or("")
                .chars()
                .take(80)
                .collect();
            let hint = match () {
                () if line.contains(['“', '”', '‘', '’']) => " (it needs straight quotes)",
                () if line.contains('\u{a0}') => {
                    " (the line has a no-break space; type a plain one)"
                }
                () => "",
            };
            self.at(
                start,
                Error::input(format!(
                    "this is not TOML: {}{hint}, in `{}`",
                    error.message(),
                    line.trim()
                )),
            )
        })
    }

    /// A newer file may have any keys at all, so its version is refused before they are.
    fn check_format(&self, document: &Document<String>) -> Result<()> {
        let Some(format) = document.get("format") else {
            return Ok(());
        };
        let number = format
            .as_float()
            .or(format.as_integer().map(|number| number as f64));
        let cause = match number {
            Some(number) if number > f64::from(FORMAT) => {
                format!(
                    "format {number} is newer than this Curlscope, which reads format {FORMAT}; update it"
                )
            }
            Some(number) if number < 1.0 => "format must be 1 or more".to_owned(),
            _ => return Ok(()),
        };
        Err(self.at(
            format.span().map_or(0, |span| span.start),
            Error::input(cause),
        ))
    }

    /// The text with choices in lower case and whole numbers as integers, line for line.
    fn normalised(&self, entries: &[Entry]) -> Result<String> {
        let mut edits = Vec::new();
        for entry in entries {
            let (Some(value), Some(span)) = (entry.value, entry.span.clone()) else {
                continue;
            };
            let key = entry
                .path
                .rsplit('.')
                .find(|key| key.parse::<usize>().is_err())
                .unwrap_or("");
            let is_option =
                Key::all().any(|option| option.name == key) && entry.path.contains("run.");
            let is_choice =
                (is_option || CHOICES.contains(&key) || CHOICES.contains(&entry.path.as_str()))
                    && !entry.path.contains("parameters.");
            match (value.as_float(), value.as_str()) {
                (Some(number), _) if !number.is_finite() => {
                    let cause =
                        Error::input(format!("{} must be finite, but is {number}", entry.path));
                    return Err(self.at(span.start, cause));
                }
                (Some(number), _) if number.fract() == 0.0 && number.abs() < 1e15 => {
                    edits.push((span, (number as i64).to_string()));
                }
                (_, Some(choice))
                    if is_choice && !self.text[span.clone()].contains(['\n', '\\']) =>
                {
                    edits.push((span, Value::from(choice.trim().to_lowercase()).to_string()));
                }
                _ => {}
            }
        }
        edits.sort_by_key(|(span, _)| span.start);
        let (mut normal, mut done) = (String::new(), 0);
        for (span, replacement) in edits {
            normal.extend([&self.text[done..span.start], &replacement]);
            done = span.end;
        }
        Ok(normal + &self.text[done..])
    }

    /// Rewrites serde's message with the key's path, and with the nearest known name.
    fn explain(&self, error: &serde_path_to_error::Error<toml_edit::de::Error>) -> Error {
        let key = |segment: &Segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } => Some(key.clone()),
            _ => None,
        };
        let path = error
            .path()
            .iter()
            .filter_map(key)
            .collect::<Vec<_>>()
            .join(".");
        let (message, span) = (
            error.inner().message(),
            error.inner().span().unwrap_or(0..0),
        );
        let mut quoted = message.split('`').skip(1).step_by(2);
        let first = quoted.next().unwrap_or("");
        let cause = if message.starts_with("unknown field") {
            let hint = text::nearest(first, quoted)
                .map(|key| format!("; the nearest known key is `{key}`"));
            format!("unknown key `{path}`{}", hint.unwrap_or_default())
        } else {
            let cause = if message.starts_with("unknown variant") {
                format!(
                    "\"{first}\" is not one of the choices: {}",
                    quoted.collect::<Vec<_>>().join(", ")
                )
            } else {
                plain_words(message)
            };
            if path.is_empty() {
                cause
            } else {
                format!("{path}: {cause}")
            }
        };
        self.at(span.start, Error::input(cause))
    }

    /// Adds the line of the key that is refused.
    fn locate(&self, error: Error, entries: &[Entry]) -> Error {
        let entry = entries
            .iter()
            .find(|entry| error.place() == Some(&entry.path));
        match entry.and_then(|entry| entry.span.as_ref().or(entry.key.as_ref())) {
            Some(span) => self.at(span.start, error),
            None => error,
        }
    }

    fn line(&self, offset: usize) -> usize {
        1 + self
            .text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    fn at(&self, offset: usize, error: Error) -> Error {
        if self.has_lines {
            error.at(format!("line {}", self.line(offset)))
        } else {
            error
        }
    }
}

fn plain_words(message: &str) -> String {
    const WORDS: [(&str, &str); 9] = [
        ("invalid type: ", "found "),
        ("invalid value: ", "found "),
        ("missing field", "it needs the key"),
        ("usize", "a whole number, 0 or more"),
        ("u64", "a whole number, 0 or more"),
        ("u32", "a whole number, 0 or more"),
        ("f64", "a number"),
        ("a boolean", "true or false"),
        (
            "map, expected a sequence",
            "one table, expected a list: write [[name]] with double brackets",
        ),
    ];
    WORDS
        .iter()
        .fold(message.to_owned(), |message, (jargon, plain)| {
            message.replace(jargon, plain)
        })
}

/// Every key and list entry of a document, parents before their children.
fn entries(document: &Document<String>) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    visit_table(document.as_table(), "", &mut entries);
    entries
}

fn visit_table<'a>(
    table: &'a dyn toml_edit::TableLike,
    prefix: &str,
    entries: &mut Vec<Entry<'a>>,
) {
    for (name, item) in table.iter() {
        let path = format!("{prefix}{name}");
        let key = table.key(name).and_then(toml_edit::Key::span);
        if let Item::Value(value) = item {
            visit_value(value, path, key, entries);
            continue;
        }
        entries.push(Entry {
            path: path.clone(),
            key,
            span: item.span(),
            value: None,
        });
        if let Item::Table(table) = item {
            visit_table(table, &format!("{path}."), entries);
        }
        for (index, table) in item.as_array_of_tables().into_iter().flatten().enumerate() {
            entries.push(Entry {
                path: format!("{path}.{index}"),
                key: None,
                span: table.span(),
                value: None,
            });
            visit_table(table, &format!("{path}.{index}."), entries);
        }
    }
}

fn visit_value<'a>(
    value: &'a Value,
    path: String,
    key: Option<Range<usize>>,
    entries: &mut Vec<Entry<'a>>,
) {
    entries.push(Entry {
        path: path.clone(),
        key,
        span: value.span(),
        value: Some(value),
    });
    if let Value::InlineTable(table) = value {
        visit_table(table, &format!("{path}."), entries);
    }
    for (index, value) in value.as_array().into_iter().flatten().enumerate() {
        visit_value(value, format!("{path}.{index}"), None, entries);
    }
}
