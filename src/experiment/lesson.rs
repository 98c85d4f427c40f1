//! A lesson: an experiment with a question, and steps that each change it a little.

use serde::{Deserialize, Serialize};
use serde_json::Map;

use super::{Experiment, Value, is_default, path};
use crate::control::{Error, Result};

/// The `[lesson]` section.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lesson {
    pub title: String,
    #[serde(skip_serializing_if = "is_default")]
    pub question: String,
    /// Something to try after the last step.
    #[serde(rename = "try", skip_serializing_if = "is_default")]
    pub exercise: String,
}

/// One `[[step]]`. It starts from the experiment as the step before it left it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    pub title: String,
    /// What to notice.
    #[serde(skip_serializing_if = "is_default")]
    pub text: String,
    /// Shown only on request.
    #[serde(skip_serializing_if = "is_default")]
    pub answer: String,
    /// Paths that go back to their defaults, before `set` applies.
    #[serde(skip_serializing_if = "is_default")]
    pub unset: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub set: Map<String, Value>,
    /// What the step claims of its result, as in `runs.0.iterations <= 30`.
    #[serde(skip_serializing_if = "is_default")]
    pub expect: Vec<String>,
}

impl Step {
    /// The step that leads from one state to another.
    pub fn between(title: &str, before: &Experiment, after: &Experiment) -> Self {
        let mut step = Self { title: title.to_owned(), ..Self::default() };
        let state = |experiment: &Experiment| {
            path::tree(&Experiment { view: experiment.view.clone(), ..experiment.essence() })
        };
        let (before, after) = (state(before), state(after));
        for section in keys_of_either(&before, &after) {
            match (before.get(section), after.get(section)) {
                (Some(old @ Value::Object(_)), Some(new @ Value::Object(_))) => {
                    for key in keys_of_either(old, new) {
                        step.record(format!("{section}.{key}"), old.get(key), new.get(key));
                    }
                }
                (old, new) => step.record(section.clone(), old, new),
            }
        }
        step
    }

    fn record(&mut self, path: String, old: Option<&Value>, new: Option<&Value>) {
        match new {
            _ if old == new => {}
            Some(new) => _ = self.set.insert(path, new.clone()),
            None => self.unset.push(path),
        }
    }

    /// Its changes as paths and values, where null unsets.
    fn changes(&self) -> Vec<(String, Value)> {
        let mut changes: Vec<_> = self.unset.iter().map(|path| (path.clone(), Value::Null)).collect();
        flatten("", &self.set, &mut changes);
        changes
    }
}

fn keys_of_either<'a>(old: &'a Value, new: &'a Value) -> impl Iterator<Item = &'a String> {
    let keys = |table: &'a Value| table.as_object().into_iter().flat_map(Map::keys);
    keys(new).chain(keys(old).filter(|key| new.get(key).is_none()))
}

/// TOML reads an unquoted `problem.beta = 1` as nested tables. A quoted path is taken with its value whole.
fn flatten(prefix: &str, table: &Map<String, Value>, changes: &mut Vec<(String, Value)>) {
    for (key, value) in table {
        let path = format!("{prefix}{key}");
        match value {
            Value::Object(inner) if !key.contains('.') && !inner.is_empty() && path != "view.selection" => {
                flatten(&format!("{path}."), inner, changes);
            }
            _ => changes.push((path, value.clone())),
        }
    }
}

impl Experiment {
    /// The experiment after the steps up to and including number `index`, from 0.
    pub fn at_step(&self, index: usize) -> Result<Self> {
        let steps = self.steps.get(..=index).ok_or_else(|| {
            Error::input(format!("there is no step {}: the experiment has {}", index + 1, self.steps.len()))
        })?;
        let mut experiment = self.clone();
        for (index, step) in steps.iter().enumerate() {
            let changes = step.changes();
            let applied = experiment.edit(changes.iter().map(|(path, value)| (path.as_str(), value)));
            applied.map_err(|error| error.at(format!("step.{index}.set")))?;
        }
        Ok(experiment)
    }
}
