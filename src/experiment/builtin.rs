//! The experiments that are built into the program: the opening example, `lesson:NAME` and `table:NAME`.

use super::Experiment;
use crate::control::{Error, Result};

/// A built-in experiment's name and text.
pub type Asset = (&'static str, &'static str);

/// In the order of the course.
pub const LESSONS: &[Asset] = &[
    (
        "gradients",
        include_str!("../../assets/lessons/gradients.toml"),
    ),
    (
        "hiptmair-xu",
        include_str!("../../assets/lessons/hiptmair-xu.toml"),
    ),
    (
        "checkerboard",
        include_str!("../../assets/lessons/checkerboard.toml"),
    ),
    (
        "two-cubes",
        include_str!("../../assets/lessons/two-cubes.toml"),
    ),
    ("loops", include_str!("../../assets/lessons/loops.toml")),
    ("line", include_str!("../../assets/lessons/line.toml")),
    (
        "low-rank",
        include_str!("../../assets/lessons/low-rank.toml"),
    ),
    (
        "frequency",
        include_str!("../../assets/lessons/frequency.toml"),
    ),
    ("race", include_str!("../../assets/lessons/race.toml")),
    (
        "smoothers",
        include_str!("../../assets/lessons/smoothers.toml"),
    ),
    ("schwarz", include_str!("../../assets/lessons/schwarz.toml")),
    ("tunnels", include_str!("../../assets/lessons/tunnels.toml")),
    ("basis", include_str!("../../assets/lessons/basis.toml")),
    ("degree", include_str!("../../assets/lessons/degree.toml")),
    (
        "waveguide",
        include_str!("../../assets/lessons/waveguide.toml"),
    ),
    ("team7", include_str!("../../assets/lessons/team7.toml")),
    ("dg", include_str!("../../assets/lessons/dg.toml")),
    (
        "spurious",
        include_str!("../../assets/lessons/spurious.toml"),
    ),
    ("random", include_str!("../../assets/lessons/random.toml")),
    (
        "higher-moments",
        include_str!("../../assets/lessons/higher-moments.toml"),
    ),
    (
        "scattering",
        include_str!("../../assets/lessons/scattering.toml"),
    ),
];

/// The tables and figures of the paper on DG, in its order.
pub const TABLES: &[Asset] = &[
    ("5.1", include_str!("../../assets/tables/5.1.toml")),
    ("5.2", include_str!("../../assets/tables/5.2.toml")),
    (
        "5.3-corner",
        include_str!("../../assets/tables/5.3-corner.toml"),
    ),
    (
        "5.3-side",
        include_str!("../../assets/tables/5.3-side.toml"),
    ),
    (
        "5.3-centre",
        include_str!("../../assets/tables/5.3-centre.toml"),
    ),
    ("5.4", include_str!("../../assets/tables/5.4.toml")),
    (
        "5.4-plain",
        include_str!("../../assets/tables/5.4-plain.toml"),
    ),
    ("5.5", include_str!("../../assets/tables/5.5.toml")),
    (
        "5.5-plain",
        include_str!("../../assets/tables/5.5-plain.toml"),
    ),
    ("5.6", include_str!("../../assets/tables/5.6.toml")),
    (
        "5.6-plain",
        include_str!("../../assets/tables/5.6-plain.toml"),
    ),
    ("5.7", include_str!("../../assets/tables/5.7.toml")),
    (
        "5.7-plain",
        include_str!("../../assets/tables/5.7-plain.toml"),
    ),
    ("5.8a", include_str!("../../assets/tables/5.8a.toml")),
    ("5.8b", include_str!("../../assets/tables/5.8b.toml")),
    ("5.8c", include_str!("../../assets/tables/5.8c.toml")),
    ("6.1", include_str!("../../assets/tables/6.1.toml")),
    (
        "figure-5.7",
        include_str!("../../assets/tables/figure-5.7.toml"),
    ),
    (
        "figure-6.1",
        include_str!("../../assets/tables/figure-6.1.toml"),
    ),
    (
        "figure-6.3",
        include_str!("../../assets/tables/figure-6.3.toml"),
    ),
];

/// What may stand before the colon.
const COLLECTIONS: &[(&str, &[Asset])] = &[("lesson", LESSONS), ("table", TABLES)];

/// The experiment that `address` stands for, or `None` if it is an ordinary path.
pub fn find(address: &str) -> Option<Result<Experiment>> {
    let (kind, name) = address.split_once(':')?;
    let (kind, collection) = COLLECTIONS
        .iter()
        .find(|collection| collection.0.eq_ignore_ascii_case(kind))?;
    Some(
        match collection
            .iter()
            .find(|asset| asset.0.eq_ignore_ascii_case(name))
        {
            Some((_, text)) => Experiment::from_toml(text).map_err(|error| error.at(address)),
            None => {
                let names: Vec<&str> = collection.iter().map(|asset| asset.0).collect();
                Err(Error::input(format!(
                    "there is no {kind} \"{name}\"; there are {}",
                    names.join(", ")
                )))
            }
        },
    )
}

impl Experiment {
    /// What the window solves when it opens.
    pub fn opening() -> Self {
        Self::from_toml(include_str!("../../assets/opening.toml"))
            .expect("the opening example is tested")
    }
}
