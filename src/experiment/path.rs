//! Dotted paths into an experiment, such as `paint.iron.alpha` or `run.0.rank`.

use serde::Serialize;
use serde_json::Map;

use super::{Experiment, Value, parse, rewrite};
use crate::control::{Error, Result, text};

/// The keys by which a path picks an entry of a list, the surest first.
const NAMING_KEYS: [&str; 4] = ["name", "subdomain", "preconditioner", "group"];

/// Setting a key on the left drops those on the right, which it excludes.
const EXCLUSIONS: [(&str, &[&str]); 8] = [
    ("rank", &["accuracy"]),
    ("accuracy", &["rank"]),
    ("frequency", &["time_step"]),
    ("time_step", &["frequency"]),
    ("terms", &["kernel"]),
    ("kernel", &["terms"]),
    (
        "file",
        &[
            "shape",
            "cells",
            "blocks",
            "cell",
            "side",
            "length",
            "fingerprint",
        ],
    ),
    ("shape", &["file", "scale", "merge_nodes", "fingerprint"]),
];

/// Settings as a tree of values, without the keys that are absent.
pub(super) fn tree(settings: &impl Serialize) -> Value {
    fn prune(value: &mut Value) {
        match value {
            Value::Object(table) => {
                table.retain(|_, value| !value.is_null());
                table.values_mut().for_each(prune);
            }
            Value::Array(list) => list.iter_mut().for_each(prune),
            _ => {}
        }
    }
    let mut tree = serde_json::to_value(settings).expect("settings have only text for keys");
    prune(&mut tree);
    tree
}

/// A value as typed after `--set PATH=`: TOML if it is that, and otherwise text.
pub fn parse_value(typed: &str) -> Value {
    let table = toml_edit::de::from_str::<Value>(&format!("value = {typed}")).ok();
    let value = table.and_then(|mut table| table.get_mut("value").map(Value::take));
    let number = || {
        typed
            .trim()
            .replace('−', "-")
            .parse()
            .ok()
            .and_then(serde_json::Number::from_f64)
            .map(Value::Number)
    };
    value
        .filter(|value| !value.is_null())
        .or_else(number)
        .unwrap_or_else(|| typed.into())
}

impl Experiment {
    /// Every setting as a tree, spelt as the file spells it.
    pub fn tree(&self) -> Value {
        tree(self)
    }

    /// The value at `path`, if it is given.
    pub fn get(&self, path: &str) -> Option<Value> {
        let mut tree = self.tree();
        let (last, parents) = split(path).ok()?;
        let parent = descend(&mut tree, &parents).ok()?;
        entry(parent, last)
            .ok()
            .map(Value::take)
            .filter(|value| !value.is_null())
    }

    /// Changes one setting; null takes it back to its default. On an error nothing changes.
    pub fn set(&mut self, path: &str, value: &Value) -> Result<()> {
        self.set_all([(path, value)])
    }

    /// Changes several settings, which need to be valid only together.
    pub fn set_all<'a, P: AsRef<str>>(
        &mut self,
        changes: impl IntoIterator<Item = (P, &'a Value)>,
    ) -> Result<()> {
        let changes: Vec<_> = changes.into_iter().collect();
        for (path, _) in &changes {
            self.check_parameter(path.as_ref())?;
        }
        let outcome = self.edit(changes.iter().map(|(path, value)| (path.as_ref(), *value)));
        let unquoted = changes
            .iter()
            .find_map(|(path, value)| Some((path.as_ref(), quoted_list(value.as_str()?)?)));
        match (outcome, unquoted) {
            (Err(error), Some((path, list))) => Err(Error::input(format!(
                "{error}; formulas and names in a list need quotes, and the shell needs its own round the whole: \
                 '{path}={list}'"
            ))),
            (outcome, _) => outcome,
        }
    }

    /// A misspelt parameter would define a new one, and silently change nothing.
    fn check_parameter(&self, path: &str) -> Result<()> {
        match path.trim().strip_prefix("parameters.") {
            Some(name) if !self.parameters.contains_key(name) => {
                let nearest = text::nearest(name, self.parameters.keys().map(String::as_str));
                let hint = nearest
                    .map(|nearest| format!("; the nearest is `{nearest}`"))
                    .unwrap_or_default();
                Err(Error::input(format!(
                    "{path}: the experiment has no such parameter{hint}"
                )))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn edit<'a>(
        &mut self,
        changes: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> Result<()> {
        let mut tree = Self {
            pins: Vec::new(),
            ..self.clone()
        }
        .tree();
        let mut assigned = Vec::new();
        for (path, value) in changes {
            assign(&mut tree, path, value, &assigned).map_err(|error| error.at(path))?;
            assigned.push(path);
        }
        let edited = parse::generated(&rewrite::fresh(&tree))?;
        *self = Self {
            pins: std::mem::take(&mut self.pins),
            origin: self.origin.clone(),
            ..edited
        };
        Ok(())
    }
}

/// `["x", "y", 0]` for `[x,y,0]`, which is no TOML and so was taken for text.
fn quoted_list(typed: &str) -> Option<String> {
    let mut depth = 0;
    let is_separator = |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    };
    let entries = typed
        .strip_prefix('[')?
        .strip_suffix(']')?
        .split(is_separator);
    let quoted: Vec<String> = entries
        .map(|entry| parse_value(entry.trim()).to_string())
        .collect();
    Some(format!("[{}]", quoted.join(", ")))
}

/// The last key of a path, and those before it.
fn split(path: &str) -> Result<(&str, Vec<&str>)> {
    let mut keys: Vec<&str> = path
        .split('.')
        .map(|key| key.trim().trim_matches('"'))
        .collect();
    let well_formed = keys.len() <= 16 && !keys.contains(&"");
    let last = keys.pop().filter(|_| well_formed);
    last.map(|last| (last, keys))
        .ok_or_else(|| Error::input("expected a dotted path, such as mesh.cells"))
}

fn assign(tree: &mut Value, path: &str, value: &Value, assigned: &[&str]) -> Result<()> {
    let (last, parents) = split(path)?;
    let parent = descend(tree, &parents)?;
    match parent {
        Value::Array(list) if value.is_null() => _ = list.remove(position(list, last)?),
        Value::Object(table) if value.is_null() => _ = table.shift_remove(last),
        _ => *entry(parent, last)? = value.clone(),
    }
    let excluded = EXCLUSIONS
        .iter()
        .filter(|rule| rule.0 == last && !value.is_null())
        .flat_map(|rule| rule.1);
    for key in excluded.filter(|_| parents.first() != Some(&"parameters")) {
        let was_just_set = assigned.contains(&format!("{}.{key}", parents.join(".")).as_str());
        if let Some(table) = parent.as_object_mut().filter(|_| !was_just_set) {
            table.shift_remove(*key);
        }
    }
    Ok(())
}

fn descend<'a>(tree: &'a mut Value, keys: &[&str]) -> Result<&'a mut Value> {
    keys.iter().try_fold(tree, |node, key| entry(node, key))
}

/// The child of `node` that `key` names. A table gains it if need be, and a list grows by one.
fn entry<'a>(node: &'a mut Value, key: &str) -> Result<&'a mut Value> {
    if node.is_null() {
        *node = Value::Object(Map::new());
    }
    match node {
        Value::Object(table) => Ok(table.entry(key).or_insert(Value::Null)),
        Value::Array(list) => {
            if key.parse() == Ok(list.len()) && list.iter().all(Value::is_object) {
                list.push(Value::Object(Map::new()));
            }
            let position = position(list, key)?;
            Ok(&mut list[position])
        }
        _ => Err(Error::input(format!("{node} has no part `{key}`"))),
    }
}

/// The entry that `key` picks: by its index, by its name, or as `subdomain:14` by the value of a naming key.
fn position(list: &[Value], key: &str) -> Result<usize> {
    if let Some(index) = key.parse().ok().filter(|&index: &usize| index < list.len()) {
        return Ok(index);
    }
    let name = |entry: &Value, by: &str| entry.get(by).and_then(Value::as_str).map(str::to_owned);
    let explicit = |entry: &Value, by: &str| {
        Some(format!(
            "{by}:{}",
            name(entry, by).or_else(|| Some(entry.get(by)?.as_i64()?.to_string()))?
        ))
    };
    let is_exact = |entry: &Value, by: &str| name(entry, by).is_some_and(|name| name == key);
    let is_alike = |entry: &Value, by: &str| {
        name(entry, by)
            .into_iter()
            .chain(explicit(entry, by))
            .any(|name| text::folded(&name) == text::folded(key))
    };
    for matches in [&is_exact as &dyn Fn(&Value, &str) -> bool, &is_alike] {
        for by in NAMING_KEYS {
            match (0..list.len())
                .filter(|&index| matches(&list[index], by))
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [index] => return Ok(index),
                ref several => {
                    return Err(Error::input(format!(
                        "`{key}` names the entries {several:?}; pick one by index"
                    )));
                }
            }
        }
    }
    let label = |(index, entry): (usize, &Value)| match NAMING_KEYS
        .iter()
        .find_map(|by| name(entry, by).or_else(|| explicit(entry, by)))
    {
        Some(name) => format!("{index} ({name})"),
        None => index.to_string(),
    };
    let entries: Vec<String> = list.iter().enumerate().take(20).map(label).collect();
    let entries = if entries.is_empty() {
        "none".to_owned()
    } else {
        entries.join(", ")
    };
    Err(Error::input(format!(
        "the list has no entry `{key}`; it has {entries}"
    )))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn painted() -> Experiment {
        let paints = "[[paint]]\nsubdomain = 14\n[[paint]]\nsubdomain = 0\n[[paint]]\nname = 'Kühler'\nsubdomain = 2";
        Experiment::from_toml(&format!("[mesh]\nshape = 'cube'\n{paints}")).unwrap()
    }

    #[test]
    fn a_number_is_an_index_and_a_numbered_subdomain_is_named_as_such() {
        let mut experiment = painted();
        for (entry, index) in [
            ("subdomain:14", 0),
            ("subdomain:0", 1),
            ("0", 0),
            ("Ku\u{308}hler", 2),
        ] {
            experiment
                .set(&format!("paint.{entry}.alpha"), &json!(entry))
                .unwrap();
            assert_eq!(
                experiment.get(&format!("paint.{index}.alpha")),
                Some(json!(entry))
            );
        }
        let message = experiment
            .set("paint.14.alpha", &json!(5))
            .unwrap_err()
            .to_string();
        assert!(message.contains("it has 0 (subdomain:14)"), "{message}");
    }

    #[test]
    fn a_list_of_bare_formulas_gets_a_hint_about_quotes() {
        let message = painted()
            .set("problem.source", &parse_value("[x,max(y,1),0]"))
            .unwrap_err()
            .to_string();
        assert!(
            message.ends_with(r#"'problem.source=["x", "max(y,1)", 0]'"#),
            "{message}"
        );
    }

    #[test]
    fn values_are_read_as_the_window_reads_them() {
        let mut experiment = painted();
        for typed in ["-25+2i", "−25 + 2j", "[-25, 2]"] {
            experiment.set("problem.beta", &parse_value(typed)).unwrap();
            assert_eq!(experiment.get("problem.beta"), Some(json!([-25.0, 2.0])));
        }
        assert_eq!(parse_value("1e−3"), json!(1e-3));
    }
}
