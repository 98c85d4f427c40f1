//! The experiments that are built into the program: the opening example, and `lesson:NAME`.

use super::Experiment;
use crate::control::{Error, Result};

/// A built-in experiment's name and text.
pub type Asset = (&'static str, &'static str);

/// In the order of the course.
pub const LESSONS: &[Asset] = &[];

/// What may stand before the colon.
const SHELVES: &[(&str, &[Asset])] = &[("lesson", LESSONS)];

/// The experiment that `address` stands for, or `None` if it is an ordinary path.
pub fn find(address: &str) -> Option<Result<Experiment>> {
    let (kind, name) = address.split_once(':')?;
    let (kind, shelf) = SHELVES.iter().find(|shelf| shelf.0.eq_ignore_ascii_case(kind))?;
    Some(match shelf.iter().find(|asset| asset.0.eq_ignore_ascii_case(name)) {
        Some((_, text)) => Experiment::from_toml(text).map_err(|error| error.at(address)),
        None => {
            let names: Vec<&str> = shelf.iter().map(|asset| asset.0).collect();
            Err(Error::input(format!("there is no {kind} \"{name}\"; there are {}", names.join(", "))))
        }
    })
}

impl Experiment {
    /// What the window solves when it opens.
    pub fn opening() -> Self {
        Self::from_toml(include_str!("../../assets/opening.toml")).expect("the opening example is tested")
    }
}
