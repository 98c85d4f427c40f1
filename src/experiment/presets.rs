//! Ready layouts on the cube: the examples of Hu's paper, and others that teach the same point.
//!
//! Each has a parameter `contrast`, and a random load so that no mode goes unseen.

use super::{Experiment, MeshSettings, Run, View};
use crate::material::{Paint, Quantity, Source, Subdomains};
use crate::mesh::Key;

pub struct Preset {
    pub title: &'static str,
    pub summary: &'static str,
    /// Blocks per side.
    blocks: usize,
    /// α and β where nothing is painted.
    background: [&'static str; 2],
    inclusions: &'static [Inclusion],
}

/// Some blocks, by their place (i, j, l), with their α and perhaps their β.
type Inclusion = (fn([usize; 3]) -> bool, &'static str, Option<&'static str>);

const SOFT: [&str; 2] = ["1/contrast", "1/contrast"];

/// Ω1 to Ω4 of Example 3.1 lie at these places. The paper's text does not give them; these make its three cases.
const OMEGA: [fn([usize; 3]) -> bool; 4] = [
    |at| at == [0, 0, 0],
    |at| at == [1, 0, 0],
    |at| at == [1, 1, 0],
    |at| at == [1, 1, 1],
];

const fn in_falling_order([first, second, third, fourth]: [usize; 4]) -> [Inclusion; 4] {
    [
        (OMEGA[first - 1], "1", None),
        (OMEGA[second - 1], "contrast^-0.25", None),
        (OMEGA[third - 1], "contrast^-0.5", None),
        (OMEGA[fourth - 1], "contrast^-0.75", None),
    ]
}

pub const ALL: [Preset; 11] = [
    Preset {
        title: "No jump",
        summary: "α = β = 1, on blocks that wait for the brush.",
        blocks: 4,
        background: ["1", "1"],
        inclusions: &[],
    },
    Preset {
        title: "Full checkerboard",
        summary: "Stiff blocks that share edges. The jump does no harm.",
        blocks: 4,
        background: SOFT,
        inclusions: &[(|[i, j, l]| (i + j + l) % 2 == 0, "1", None)],
    },
    Preset {
        title: "A falling chain",
        summary: "Quasi-monotone: α falls along a chain of faces. Hu's Example 3.1 (i).",
        blocks: 2,
        background: SOFT,
        inclusions: &in_falling_order([1, 2, 3, 4]),
    },
    Preset {
        title: "Two peaks at an edge",
        summary: "Two stiff blocks share only an edge. Hu's Example 3.1 (ii).",
        blocks: 2,
        background: SOFT,
        inclusions: &in_falling_order([1, 3, 2, 4]),
    },
    Preset {
        title: "Two peaks at a vertex",
        summary: "Two stiff blocks share only a vertex. Hu's Example 3.1 (iii).",
        blocks: 2,
        background: SOFT,
        inclusions: &in_falling_order([1, 4, 2, 3]),
    },
    Preset {
        title: "Two halves: β jumps",
        summary: "α = 1 in both, and β is 1 or the contrast. Hu's Example 3.2 (a).",
        blocks: 2,
        background: ["1", "1"],
        inclusions: &[(|at| at[0] == 1, "1", Some("contrast"))],
    },
    Preset {
        title: "Two halves: α jumps",
        summary: "β = 1 in both, and α is 1 or the contrast. Hu's Example 3.2 (b).",
        blocks: 2,
        background: ["1", "1"],
        inclusions: &[(|at| at[0] == 1, "contrast", None)],
    },
    Preset {
        title: "Two cubes",
        summary: "They touch at the centre, and make one outlier. Hu's Example 3.3.",
        blocks: 2,
        background: SOFT,
        inclusions: &[(|[i, j, l]| i == j && j == l, "1", None)],
    },
    Preset {
        title: "Vertex-touching lattice",
        summary: "Stiff blocks that meet only at their corners: 27 thorny vertices and 25 loops.",
        blocks: 4,
        background: SOFT,
        inclusions: &[(|[i, j, l]| i % 2 == j % 2 && j % 2 == l % 2, "1", None)],
    },
    Preset {
        title: "Bar from wall to wall",
        summary: "A stiff bar closes a loop through the wall: an outlier with no thorny vertex.",
        blocks: 4,
        background: SOFT,
        inclusions: &[(|[_, j, l]| j == 1 && l == 1, "1", None)],
    },
    Preset {
        title: "Iron ring in air",
        summary: "The stiff air threads a soft ring, and so has a loop.",
        blocks: 8,
        background: ["1", "1/contrast"],
        inclusions: &[(
            |[i, j, l]| (3..5).contains(&l) && (1..3).contains(&i.min(7 - i).min(j).min(7 - j)),
            "1/contrast",
            None,
        )],
    },
];

impl Experiment {
    /// A cube of unpainted blocks, with one solver.
    pub fn blank() -> Self {
        let mut blank = Self::new(MeshSettings {
            blocks: Some(4),
            ..MeshSettings::cube(MeshSettings::DEFAULT_CELLS)
        });
        blank.problem.source = Some(Source::Random);
        blank.runs.push(Run::default());
        blank
    }
}

impl Preset {
    /// The blocks per side, and each painted block's place with the number of its material.
    pub fn sketch(&self) -> (usize, Vec<([usize; 3], usize)>) {
        let m = self.blocks;
        let places = (0..m * m * m).map(|block| [block % m, block / m % m, block / (m * m)]);
        let painted =
            places.filter_map(|at| Some((at, self.inclusions.iter().position(|it| it.0(at))?)));
        (m, painted.collect())
    }

    /// `experiment` with this layout as its mesh and its problem. Its solvers stay.
    pub fn apply(&self, experiment: &Experiment) -> Experiment {
        let cells = experiment
            .mesh
            .cells
            .unwrap_or(MeshSettings::DEFAULT_CELLS)
            .next_multiple_of(self.blocks);
        let mut laid = Experiment::new(MeshSettings {
            blocks: Some(self.blocks),
            ..MeshSettings::cube(cells)
        });
        let contrast = experiment
            .parameters
            .get("contrast")
            .filter(|given| matches!(given, Quantity::Number(_)));
        laid.parameters.insert(
            "contrast".to_owned(),
            contrast.cloned().unwrap_or(1e6.into()),
        );
        laid.problem.alpha = Some(self.background[0].into());
        laid.problem.beta = Some(self.background[1].into());
        laid.problem.source = Some(Source::Random);
        let m = self.blocks;
        let paints = self.inclusions.iter().map(|&(covers, alpha, beta)| {
            let blocks =
                (0..m * m * m).filter(|block| covers([block % m, block / m % m, block / (m * m)]));
            let subdomain = Some(Subdomains::Many(
                blocks.map(|block| Key::Tag(block as i64 + 1)).collect(),
            ));
            Paint {
                subdomain,
                alpha: Some(alpha.into()),
                beta: beta.map(Into::into),
                ..Paint::default()
            }
        });
        let mut sweeps = experiment.sweeps.clone();
        sweeps.retain(|axis| ["parameters.contrast", "mesh.refine"].contains(&axis.path.as_str()));
        let view = View {
            name: experiment.view.name.clone(),
            plot: experiment.view.plot.clone(),
            ..View::default()
        };
        let Experiment {
            parameters,
            mesh,
            problem,
            boundary_rules,
            periodic,
            coils,
            probes,
            moments,
            ..
        } = laid;
        let paints = paints.collect();
        Experiment {
            parameters,
            mesh,
            problem,
            paints,
            boundary_rules,
            periodic,
            coils,
            probes,
            moments,
            sweeps,
            view,
            ..experiment.clone()
        }
    }
}
