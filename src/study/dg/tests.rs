use crate::study::tests::{assert_close, compute, energy, try_compute};

const SQUARE: &str = "[mesh]\nshape = 'square'\ncells = 8\n";
const AUXILIARY: &str = "[[run]]\npreconditioner = 'auxiliary'\n";

#[test]
fn the_report_has_the_penalty_and_delta() {
    let report = compute(&format!("{SQUARE}[dg]\n{AUXILIARY}"));
    let dg = report.dg.unwrap();
    assert_eq!((report.unknowns, dg.penalty, dg.reaction_dominated_cells), (Some(768), 10.0, 0));
    assert_close(dg.delta.unwrap(), 2.0 / 64.0, 1e-12);
    assert!(report.runs[0].converged && report.runs[0].iterations <= 13);
    assert!(compute(SQUARE).dg.is_none());
}

#[test]
fn a_large_penalty_gives_the_conforming_solution_for_any_beta() {
    for beta in ["1", "-3", "[1, 2]"] {
        let problem = format!("[parameters]\nc = 1e5\n{SQUARE}[problem]\nbeta = {beta}\n");
        let conforming = compute(&format!("{problem}[[run]]\npreconditioner = 'direct'"));
        let dg = compute(&format!(
            "{problem}[dg]\nspace = 'nedelec1'\npenalty = 'c'\n{AUXILIARY}tolerance = 1e-6"
        ));
        assert_close(energy(&dg.runs[0]), energy(&conforming.runs[0]), 1e-4);
    }
}

#[test]
fn a_penalty_that_is_too_small_is_refused_but_does_not_end_a_sweep() {
    let cube = format!("[mesh]\nshape = 'cube'\ncells = 2\n{AUXILIARY}[dg]\n");
    let message = try_compute(&format!("{cube}penalty = 10")).unwrap_err().to_string();
    assert!(message.contains("too small") && message.contains("penalty = 20"), "{message}");
    let sweep = compute(&format!("{cube}[[sweep]]\npath = 'dg.penalty'\nvalues = [10, 11]")).sweep.unwrap();
    assert!(sweep[0].result.warnings[0].contains("too small") && sweep[1].result.runs[0].converged);
}

#[test]
fn a_preconditioner_for_the_other_kind_of_space_is_refused() {
    let refusal = |text: String| try_compute(&text).unwrap_err().to_string();
    assert!(refusal(format!("{SQUARE}{AUXILIARY}")).contains("[dg]"));
    assert!(refusal(format!("{SQUARE}[dg]\npenalty = 'large'")).contains("dg.penalty"));
}

#[test]
fn a_combination_whose_steps_hide_a_growing_condition_number_warns() {
    let warnings = |smoother: &str| {
        compute(&format!("{SQUARE}[dg]\n{AUXILIARY}auxiliary_space = 'nedelec1'\nsmoother = '{smoother}'"))
            .warnings
    };
    assert!(warnings("block").iter().any(|warning| warning.contains("1/h²")));
    assert!(!warnings("vertex").iter().any(|warning| warning.contains("1/h²")));
}
