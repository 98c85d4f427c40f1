//! The verdict: whether a run was slow, and which of the causes that were found explain it.
//!
//! A run suffers if it fails, takes over 100 steps, or has κ above 1,000, and not otherwise. A cause is blamed
//! only if the run's method is prone to it, and if it is large enough for the κ that was measured.

use serde::{Deserialize, Serialize};

use super::{Action, Cause, CauseKind, Health, Layout};
use crate::control::text::{count, counted, number};

pub const MAX_HEALTHY_STEPS: usize = 100;
pub const MAX_HEALTHY_CONDITION: f64 = 1_000.0;
/// A cause explains a κ of up to this many times its severity, which is only an order of magnitude.
const SLACK: f64 = 100.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Verdict {
    pub health: Health,
    pub sentence: String,
    /// The kinds that it blames, the likeliest first.
    pub causes: Vec<CauseKind>,
    /// The index of the run that it judges. A prediction has none.
    pub run: Option<usize>,
    /// What to try next.
    pub action: Option<Action>,
}

/// What was measured of a run.
pub struct Measurement {
    pub run: usize,
    pub name: String,
    pub ending: Ending,
    pub steps: usize,
    pub condition: Option<f64>,
    pub is_estimate: bool,
    pub defences: Defences,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Converged,
    RoundingFloor,
    OutOfSteps,
    Breakdown,
}

/// What a run's method has against each cause.
#[derive(Clone, Copy, Default)]
pub struct Defences {
    /// It corrects smooth errors and gradients, which a smoother alone does not.
    pub coarse_space: bool,
    /// It is built on A itself, and not on the positive definite counterpart.
    pub inverts_the_matrix: bool,
    /// This and the next are absent if the method has no such choice.
    pub cures_loops: Option<bool>,
    pub wall_vertices: Option<bool>,
    pub safeguards: bool,
    /// Only a definite problem has lowest modes to take out.
    pub can_deflate: bool,
}

impl Defences {
    /// The action, or the next best if this run cannot take it.
    fn feasible(self, action: Action) -> Action {
        match action {
            Action::CureLoops if self.cures_loops.is_none() => self.feasible(Action::Deflate),
            Action::Deflate if !self.can_deflate => Action::TryDirect,
            _ => action,
        }
    }
}

/// A cause that a run is prone to.
struct Suspect {
    kind: CauseKind,
    /// Ends the sentence "The run suffers: …".
    reason: String,
    /// Whether its effect is known, and not only possible.
    is_certain: bool,
}

impl Verdict {
    /// What the layout alone leads one to expect, of Hiptmair–Xu with or without the wall's vertices.
    pub fn predicted(layout: &Layout, wall_vertices: bool) -> Self {
        let (health, sentence) = layout.forecast(wall_vertices);
        let causes = if health == Health::Suffers {
            vec![CauseKind::Loops]
        } else {
            Vec::new()
        };
        Self {
            health,
            sentence,
            action: causes.first().and_then(|kind| kind.action()),
            causes,
            run: None,
        }
    }

    /// Judges a run. `found` is what was found before it, and `layout` is absent if the cells are unknown.
    pub fn measured(run: &Measurement, found: &[Cause], layout: Option<&Layout>) -> Self {
        if !run.suffers() {
            return Self::of_fast_run(run, found, layout);
        }
        let blamed = run.blame(found, layout);
        let others: Vec<&str> = blamed[1..]
            .iter()
            .map(|suspect| suspect.kind.title())
            .collect();
        let addition = if others.is_empty() {
            String::new()
        } else {
            format!("; {} may add to it", list(&others))
        };
        let verb = run.verb();
        Self {
            health: Health::Suffers,
            sentence: format!(
                "{} {verb} ({}): {}{addition}.",
                run.name,
                run.figures(),
                blamed[0].reason
            ),
            causes: blamed.iter().map(|suspect| suspect.kind).collect(),
            run: Some(run.run),
            action: blamed[0]
                .kind
                .action()
                .map(|action| run.defences.feasible(action)),
        }
    }

    fn of_fast_run(run: &Measurement, found: &[Cause], layout: Option<&Layout>) -> Self {
        let (sealed, found): (Vec<&Cause>, _) = found
            .iter()
            .partition(|it| it.kind == CauseKind::SealedSource);
        let mut harmless: Vec<&str> = found.iter().map(|cause| cause.kind.title()).collect();
        if harmless.is_empty()
            && layout.is_some_and(|layout| layout.forecast(false).0 != Health::Healthy)
        {
            harmless.push("the jumps in α");
        }
        let ending = match (sealed.is_empty(), harmless.is_empty()) {
            (false, _) => ", but a closed PEC surface seals the source off".to_owned(),
            (true, false) => format!(", despite {}", list(&harmless)),
            (true, true) => String::new(),
        };
        Self {
            health: if ending.is_empty() {
                Health::Healthy
            } else {
                Health::Harmless
            },
            sentence: format!("{} does well ({}){ending}.", run.name, run.figures()),
            run: Some(run.run),
            ..Self::default()
        }
    }

    /// The cause that only the run itself revealed, if that is the one that is blamed.
    pub fn revealed_cause(&self) -> Option<Cause> {
        let kind = *self.causes.first()?;
        let (finding, remedy) = match kind {
            CauseKind::NoCoarseSpace => (
                "The preconditioner does not correct both gradients and smooth fields, so it slows down as the \
                 mesh is refined.",
                "hx corrects both.",
            ),
            CauseKind::IterationLimit => (
                "The run met its limit on steps before it could be called slow.",
                "Raise max_iterations.",
            ),
            CauseKind::Unexplained => (
                "Nothing that was found in the mesh or the paint accounts for this run.",
                "Its slowest mode shows where the trouble lives, and deflate = 4 takes such modes out.",
            ),
            _ => return None,
        };
        Some(Cause::new(kind, finding.to_owned(), remedy, &[]))
    }
}

impl Measurement {
    fn has_failed(&self) -> bool {
        matches!(self.ending, Ending::OutOfSteps | Ending::Breakdown)
    }

    fn is_slow(&self) -> bool {
        self.steps > MAX_HEALTHY_STEPS
            || self
                .condition
                .is_some_and(|kappa| kappa > MAX_HEALTHY_CONDITION)
    }

    pub fn suffers(&self) -> bool {
        self.has_failed() || self.is_slow()
    }

    pub(super) fn verb(&self) -> &'static str {
        if self.has_failed() {
            "fails"
        } else {
            "suffers"
        }
    }

    pub(super) fn figures(&self) -> String {
        let steps = counted(self.steps, "step", "steps");
        let ending = match self.ending {
            Ending::Converged => steps,
            Ending::RoundingFloor => format!("{steps} to the rounding floor"),
            Ending::OutOfSteps => format!("not converged in {steps}"),
            Ending::Breakdown => format!("breakdown at step {}", count(self.steps + 1)),
        };
        let sign = if self.is_estimate { '≈' } else { '=' };
        self.condition.map_or(ending.clone(), |kappa| {
            format!("{ending}, κ {sign} {}", number(kappa))
        })
    }

    /// At least one suspect, the certain ones first.
    fn blame(&self, found: &[Cause], layout: Option<&Layout>) -> Vec<Suspect> {
        let certain = |kind, reason: &str| Suspect {
            kind,
            reason: reason.to_owned(),
            is_certain: true,
        };
        let mut blamed: Vec<Suspect> = found
            .iter()
            .filter_map(|cause| self.suspect(cause, layout))
            .collect();
        if !self.defences.coarse_space {
            blamed.retain(|suspect| suspect.kind.action() == Some(Action::UseSafeguards));
            blamed.push(certain(
                CauseKind::NoCoarseSpace,
                "it leaves gradients or smooth fields uncorrected",
            ));
        }
        // Beside a cause that is known to explain the run, a guess would only mislead.
        if blamed.iter().any(|suspect| suspect.is_certain) {
            blamed.retain(|suspect| suspect.is_certain);
        } else if self.ending == Ending::OutOfSteps
            && self.steps < MAX_HEALTHY_STEPS
            && !self.is_slow()
        {
            blamed = vec![certain(
                CauseKind::IterationLimit,
                "its limit on steps is too low",
            )];
        }
        if blamed.is_empty() {
            blamed.push(certain(
                CauseKind::Unexplained,
                "no known cause explains it, so look at its slowest mode",
            ));
        }
        blamed
    }

    /// Whether a cause of this severity is large enough for what was measured.
    fn is_explained_by(&self, severity: f64) -> bool {
        // CG takes about ten times √κ steps, which stands in for κ where another method was used.
        let condition = self.condition.unwrap_or((self.steps as f64 / 10.0).powi(2));
        severity * SLACK >= condition.max(MAX_HEALTHY_CONDITION)
    }

    fn suspect(&self, cause: &Cause, layout: Option<&Layout>) -> Option<Suspect> {
        let Defences {
            inverts_the_matrix,
            cures_loops,
            wall_vertices,
            safeguards,
            ..
        } = self.defences;
        let is_large = cause
            .severity
            .is_none_or(|severity| self.is_explained_by(severity));
        let is_prone = is_large && !inverts_the_matrix;
        let (reason, is_certain) = match cause.kind {
            kind if kind.action() == Some(Action::UseSafeguards) && !safeguards => (
                format!(
                    "its safeguards are off, and the problem has {}",
                    kind.title()
                ),
                true,
            ),
            CauseKind::Loops if cures_loops == Some(false) => {
                let harm = layout?.harm(wall_vertices == Some(true))?;
                let effect = if harm.loops == 1 {
                    "leaves"
                } else {
                    "each leave"
                };
                let reason = format!("{} {effect} it an outlying eigenvalue", harm.description());
                self.is_explained_by(harm.worst.severity())
                    .then_some((reason, true))?
            }
            CauseKind::NarrowGap if is_prone => {
                ("the flux across a narrow gap is a slow mode".into(), true)
            }
            CauseKind::Indefinite if is_prone => (
                "A is far from definite, and the preconditioner is built for |β|".into(),
                true,
            ),
            CauseKind::ShortedLine if wall_vertices == Some(false) => (
                "the likely cause is a long line, whose plates' vertices its G leaves out".into(),
                false,
            ),
            CauseKind::InnerConductors if wall_vertices == Some(false) => (
                "the likely cause is an inner conductor, whose vertices its G leaves out".into(),
                false,
            ),
            CauseKind::Loops if is_prone && cures_loops.is_none() => {
                ("the likely cause is a loop".into(), false)
            }
            CauseKind::BetaJump | CauseKind::StretchedCells if is_prone => {
                (format!("the likely cause is {}", cause.kind.title()), false)
            }
            _ => return None,
        };
        Some(Suspect {
            kind: cause.kind,
            reason,
            is_certain,
        })
    }
}

/// "a", "a and b", or "a, b and c".
fn list(items: &[&str]) -> String {
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
