//! One sentence on whether Hiptmair–Xu will suffer: from the loops, or from a spectrum if there is one.

use serde::{Deserialize, Serialize};

use super::{HARMFUL, Layout, Loop};
use crate::control::text::{counted, significant};

/// Eigenvalues are outliers if the next one up is at least this many times larger.
pub const OUTLIER_JUMP: f64 = 10.0;
/// If eigenvalues with no jump among them all lie this far below the largest, a jump may yet follow.
const DEEP: f64 = 1_000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    #[default]
    Healthy,
    /// It has thorny vertices or loops, which do no harm.
    Harmless,
    Suffers,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    pub health: Health,
    pub sentence: String,
    /// Whether a converged spectrum decided it.
    pub measured: bool,
}

/// A converged spectrum of Hiptmair–Xu without the cure.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub lowest: &'a [f64],
    pub largest: f64,
}

/// How many of the lowest eigenvalues lie below their highest jump, if they reach far enough to tell.
pub fn outliers(lowest: &[f64], largest: f64) -> Option<usize> {
    let last = *lowest.last()?;
    let jump = lowest.windows(2).rposition(|pair| pair[1] >= OUTLIER_JUMP * pair[0]);
    jump.map(|index| index + 1).or((last * DEEP > largest).then_some(0))
}

impl Layout {
    pub fn verdict(&self, measured: Option<Measured>) -> Verdict {
        let overruled = measured.and_then(|measured| self.measurement(measured));
        let measured = overruled.is_some();
        let (health, mut sentence) = overruled.unwrap_or_else(|| self.prediction());
        if self.of_counterpart {
            sentence = format!(
                "{} (for the positive definite counterpart, with |β| for β).",
                sentence.trim_end_matches('.')
            );
        }
        Verdict { health, sentence, measured }
    }

    fn prediction(&self) -> (Health, String) {
        let loops = self.loops().filter(|found| !found.is_in_kernel());
        let Some(worst) = loops.max_by(|a, b| a.severity().total_cmp(&b.severity())) else {
            return match self.thorny_vertices.len() {
                0 if self.gap_count == 0 => {
                    (Health::Healthy, "α has no jumps, so the layout will not slow Hiptmair–Xu.".into())
                }
                0 => (
                    Health::Healthy,
                    "The jumps in α will not slow Hiptmair–Xu: they form no thorny vertex and no loop."
                        .into(),
                ),
                count => {
                    let vertices = counted(count, "thorny vertex", "thorny vertices");
                    (
                        Health::Harmless,
                        format!("Hiptmair–Xu should not suffer: no loop runs through the {vertices}."),
                    )
                }
            };
        };
        match self.harmful_loops() {
            0 => (Health::Harmless, format!("Hiptmair–Xu should not suffer: {}.", why_harmless(worst))),
            count => {
                let size = significant(1.0 / worst.severity(), 1);
                let effect =
                    if count == 1 { "leaves an eigenvalue" } else { "each leave an eigenvalue, the lowest" };
                let loops = counted(count, "loop", "loops");
                (
                    Health::Suffers,
                    format!(
                        "Hiptmair–Xu will suffer: {loops} {} {effect} near {size}.",
                        place(worst, count == 1)
                    ),
                )
            }
        }
    }

    fn measurement(&self, Measured { lowest, largest }: Measured) -> Option<(Health, String)> {
        let kappa = significant(largest / lowest.first()?, 3);
        let predicted = self.harmful_loops();
        let loops = counted(predicted, "harmful loop", "harmful loops");
        Some(match outliers(lowest, largest) {
            Some(0) if predicted > 0 && largest / lowest[0] >= HARMFUL && lowest.len() <= predicted => {
                return None;
            }
            Some(0) if predicted > 0 => (
                Health::Harmless,
                format!(
                    "Hiptmair–Xu does not suffer: its spectrum has no outlier (κ = {kappa}), despite {loops} foreseen."
                ),
            ),
            Some(0) => (
                self.prediction().0,
                format!(
                    "The layout does not slow Hiptmair–Xu: its spectrum has no outlier, and κ = {kappa}."
                ),
            ),
            Some(count) => {
                let cause = match predicted {
                    0 => "though no loop seemed harmful".to_owned(),
                    _ if predicted == count && count == 1 => "caused by its loop".to_owned(),
                    _ if predicted == count => "one for each loop".to_owned(),
                    _ => format!("against {loops} foreseen"),
                };
                let outliers = counted(count, "outlier", "outliers");
                (
                    Health::Suffers,
                    format!("Hiptmair–Xu suffers: its spectrum has {outliers} (κ = {kappa}), {cause}."),
                )
            }
            None if predicted == 0 => (
                Health::Suffers,
                format!("Hiptmair–Xu suffers (κ = {kappa}), but from no harmful loop in the layout."),
            ),
            None => {
                (Health::Suffers, format!("Hiptmair–Xu suffers: κ = {kappa}, and the layout has {loops}."))
            }
        })
    }
}

fn place(found: &Loop, is_alone: bool) -> String {
    let bound = if is_alone { "" } else { "up to " };
    if found.contrast.is_finite() {
        format!("through the stiff region, at a contrast of {bound}{},", significant(found.contrast, 2))
    } else {
        "of the domain, round a hole or between separate walls,".to_owned()
    }
}

fn why_harmless(worst: &Loop) -> String {
    if worst.contrast < 2.0 * HARMFUL {
        format!("even its worst loop has a contrast of only {}", significant(worst.contrast, 2))
    } else {
        format!("β damps even its worst loop, where βL²/α = {}", significant(worst.damping, 2))
    }
}
