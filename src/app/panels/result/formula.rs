//! A run's preconditioner as a typeset formula.

use egui::Ui;

use crate::app::widgets;
use crate::experiment::Run;
use crate::solvers::Preconditioner;
use crate::solvers::hx::Part;
use crate::study::RunReport;

const SIZE: f32 = 13.0;
/// The terms of Hiptmair–Xu, in the order of its formula.
const HX_TERMS: [Part; 3] = [Part::Smoother, Part::Vector, Part::Gradient];
const CURE: &str = r"Z (Z^T\! A Z)^{-1} Z^T";
const TWO_LEVEL_SCHWARZ: &str = r"B = B_1 + Z (Z^T\! A Z)^{-1} Z^T";
const BALANCED_SCHWARZ: &str = r"B = Q + (I - QA)\, B_1 (I - AQ)";

pub fn show(ui: &mut Ui, run: &Run, report: Option<&RunReport>) {
    ui.add_space(3.0);
    widgets::formula(
        ui,
        &tex(run, report.and_then(|report| report.cycle.as_deref())),
        SIZE,
    );
    ui.add_space(2.0);
}

/// The family's formula. Hiptmair–Xu has only the terms that the run uses, joined by ⊕ if they act in turn, and
/// Schwarz has its coarse space.
fn tex(run: &Run, cycle: Option<&str>) -> String {
    let formula = run.preconditioner.family().formula;
    if run.preconditioner == Preconditioner::SCHWARZ {
        return match run.options.get::<String>("coarse").as_deref() {
            Some("mesh") => TWO_LEVEL_SCHWARZ,
            Some("geneo") => BALANCED_SCHWARZ,
            _ => formula,
        }
        .to_owned();
    }
    let Some(sum) = formula.strip_prefix("B = ").filter(|_| run.is_hx()) else {
        return formula.to_owned();
    };
    let parts = run
        .options
        .get::<Vec<Part>>("parts")
        .unwrap_or(HX_TERMS.to_vec());
    let used = sum
        .split(" + ")
        .zip(HX_TERMS)
        .filter(|(_, part)| parts.contains(part))
        .map(|(term, _)| term);
    let terms: Vec<&str> = used.chain(run.cures_loops().then_some(CURE)).collect();
    format!(
        "B = {}",
        terms.join(if cycle.is_none_or(|cycle| cycle == "additive") {
            " + "
        } else {
            r" \oplus "
        })
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_that_is_left_out_leaves_the_formula() {
        let run = Run::new(Preconditioner::HX_EXACT).with("parts", ["gradient", "smoother"]);
        assert_eq!(tex(&run, Some("additive")), r"B = D^{-1} + G\, S^{-1} G^T");
        assert_eq!(
            tex(&run.with("loops", true), Some("hybrid"))
                .matches(r"\oplus")
                .count(),
            2
        );
    }
}
