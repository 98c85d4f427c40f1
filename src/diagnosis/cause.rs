//! A reason why solvers may stall: what was found, where it is, and what can be done about it.

use serde::{Deserialize, Serialize};

use crate::mesh::Point;

/// At most this many places are marked for one cause.
const MAX_MARKS: usize = 24;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cause {
    pub kind: CauseKind,
    /// What was found, in one sentence.
    pub finding: String,
    /// What Curlscope does about it or what the user can do, in one sentence.
    pub remedy: String,
    /// A few places to mark.
    pub positions: Vec<[f64; 3]>,
    /// Roughly the factor by which it can raise κ, where that can be told.
    #[serde(default)]
    pub severity: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CauseKind {
    ZeroBeta,
    NegligibleBeta,
    LowFrequency,
    FloatingConductors,
    Holes,
    IncompatibleSource,
    SealedSource,
    StretchedCells,
    Anisotropy,
    Loops,
    NarrowGap,
    BetaJump,
    InnerConductors,
    ShortedLine,
    Indefinite,
    InteriorResonance,
    /// Too few edges to a wavelength.
    CoarseMesh,
    /// The preconditioner only smooths, so its steps grow with the mesh on any problem.
    NoCoarseSpace,
    /// The run was stopped before it could be called slow.
    IterationLimit,
    Unexplained,
}

/// A change to a run, or a picture, that the window offers as a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    CureLoops,
    Deflate,
    AddWallVertices,
    TryHx,
    TryDirect,
    TryHLu,
    UseSafeguards,
    RaiseLimit,
    ShowSlowestMode,
}

impl Cause {
    pub fn new(kind: CauseKind, finding: String, remedy: &str, places: &[Point]) -> Self {
        let marks = places
            .iter()
            .step_by(places.len().div_ceil(MAX_MARKS).max(1));
        let positions = marks.map(|&place| place.into()).collect();
        Self {
            kind,
            finding,
            remedy: remedy.to_owned(),
            positions,
            severity: None,
        }
    }

    pub fn with_severity(self, severity: f64) -> Self {
        Self {
            severity: Some(severity).filter(|severity| severity.is_finite()),
            ..self
        }
    }

    /// What the user must be told even if the solvers are fast, since it bears on the answer itself.
    pub fn warning(&self) -> Option<String> {
        use CauseKind::{
            CoarseMesh, IncompatibleSource, InteriorResonance, LowFrequency, NegligibleBeta,
            SealedSource,
        };
        let bears_on_the_answer = matches!(
            self.kind,
            CoarseMesh
                | InteriorResonance
                | IncompatibleSource
                | NegligibleBeta
                | LowFrequency
                | SealedSource
        );
        bears_on_the_answer.then(|| format!("{} {}", self.finding, self.remedy))
    }
}

impl CauseKind {
    /// A few words that fit into a sentence, or beside a mark.
    pub fn title(self) -> &'static str {
        match self {
            Self::ZeroBeta => "β = 0",
            Self::NegligibleBeta => "a negligible β",
            Self::LowFrequency => "a very low frequency",
            Self::FloatingConductors => "a floating conductor",
            Self::Holes => "a field round a hole",
            Self::IncompatibleSource => "a source that diverges",
            Self::SealedSource => "a sealed-off source",
            Self::StretchedCells => "stretched cells",
            Self::Anisotropy => "strong anisotropy",
            Self::Loops => "a loop",
            Self::NarrowGap => "a narrow gap",
            Self::BetaJump => "a jump in β",
            Self::InnerConductors => "an inner conductor",
            Self::ShortedLine => "a long line",
            Self::Indefinite => "an indefinite matrix",
            Self::InteriorResonance => "an interior resonance",
            Self::CoarseMesh => "a mesh too coarse for the wave",
            Self::NoCoarseSpace => "no coarse space",
            Self::IterationLimit => "the limit on steps",
            Self::Unexplained => "no known cause",
        }
    }

    /// What is most likely to help a run that suffers from it.
    pub fn action(self) -> Option<Action> {
        Some(match self {
            Self::ZeroBeta
            | Self::NegligibleBeta
            | Self::LowFrequency
            | Self::FloatingConductors
            | Self::Holes
            | Self::IncompatibleSource => Action::UseSafeguards,
            Self::Loops => Action::CureLoops,
            Self::NarrowGap | Self::BetaJump => Action::Deflate,
            Self::InnerConductors | Self::ShortedLine => Action::AddWallVertices,
            Self::StretchedCells | Self::Anisotropy | Self::Indefinite => Action::TryDirect,
            Self::NoCoarseSpace => Action::TryHx,
            Self::IterationLimit => Action::RaiseLimit,
            Self::Unexplained => Action::ShowSlowestMode,
            Self::InteriorResonance => Action::TryHLu,
            Self::SealedSource | Self::CoarseMesh => return None,
        })
    }
}
