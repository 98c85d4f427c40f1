use crate::control::Job;
use crate::fem::tests::elements;
use crate::linalg::dense;
use crate::study::Study;
use crate::study::tests::{assert_close, compute, energy, experiment, try_compute};

const SQUARE: &str = "[mesh]\nshape = 'square'\ncells = 8\n";
const AUXILIARY: &str = "[[run]]\npreconditioner = 'auxiliary'\n";

#[test]
fn the_report_has_the_penalty_and_delta() {
    let report = compute(&format!("{SQUARE}[dg]\n{AUXILIARY}"));
    let dg = report.dg.unwrap();
    assert_eq!(
        (report.unknowns, dg.penalty, dg.reaction_cells),
        (Some(768), 10.0, 0)
    );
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
    let message = try_compute(&format!("{cube}penalty = 10"))
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("too small") && message.contains("penalty = 20"),
        "{message}"
    );
    let sweep = compute(&format!(
        "{cube}[[sweep]]\npath = 'dg.penalty'\nvalues = [10, 11]"
    ))
    .sweep
    .unwrap();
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
        compute(&format!(
            "{SQUARE}[dg]\n{AUXILIARY}auxiliary_space = 'nedelec1'\nsmoother = '{smoother}'"
        ))
        .warnings
    };
    assert!(
        warnings("block")
            .iter()
            .any(|warning| warning.contains("1/h²"))
    );
    assert!(
        !warnings("vertex")
            .iter()
            .any(|warning| warning.contains("1/h²"))
    );
}

#[test]
fn only_q1_has_spurious_resonances() {
    let cavity = "[mesh]\nshape = 'square'\ncell = 'quad'\nside = 3.141592653589793\n[problem]\nresonances = 3\n";
    let expected = [
        ("nedelec1", [1.01282, 1.01282, 2.02539]),
        ("serendipity", [1.01135, 1.01135, 2.04470]),
        ("full", [0.55707, 0.56345, 0.56345]),
    ];
    for (space, values) in expected {
        let report = compute(&format!("{cavity}[dg]\nspace = '{space}'"));
        assert_eq!(
            report
                .warnings
                .iter()
                .any(|warning| warning.contains("spurious")),
            space == "full"
        );
        let found = report.resonances.unwrap();
        (0..3).for_each(|index| assert_close(found[index], values[index], 1e-5));
    }
}

#[test]
fn the_kernel_is_all_that_the_dense_spectrum_has() {
    let job = Job::silent();
    for ((cell_type, space), boundary) in
        elements().flat_map(|element| [(element, "pec"), (element, "natural")])
    {
        let (shape, cells) = if cell_type.dimension() == 2 {
            ("square", 4)
        } else {
            ("cube", 2)
        };
        let (cell, space) = (cell_type.name(), format!("{space:?}"));
        let experiment = experiment(&format!(
            "[mesh]\nshape = '{shape}'\ncell = '{cell}'\ncells = {cells}\n[problem]\nbeta = 0\nboundary = '{boundary}'\n\
             source = 'random'\n[[paint]]\nbox = [[0, 0, 0], [0.5, 0.5, 0.5]]\nbeta = 1\n[dg]\nspace = '{space}'\n{AUXILIARY}"
        ));
        let study = Study::fresh();
        let a = dense::from_sparse(&study.counterpart(&experiment, &job).unwrap().a);
        let zeros = dense::symmetric_eigen(a.as_ref())
            .unwrap()
            .0
            .iter()
            .filter(|&&value| value < 1e-9)
            .count();
        assert_eq!(
            study.null_space(&experiment, &job).unwrap().dimension(),
            zeros,
            "{cell} {space} {boundary}"
        );
        let solved = study.solve(&experiment, &experiment.runs[0], &job).unwrap();
        assert!(
            solved.report.converged && solved.report.iterations < 70,
            "{cell} {space} {boundary}"
        );
    }
}

#[test]
fn the_switch_trades_hiptmair_xu_for_the_auxiliary_space_and_back() {
    let before = experiment(&format!(
        "{SQUARE}[[run]]\npreconditioner = 'hx'\n[[run]]\npreconditioner = 'jacobi'"
    ));
    let mut switched = before.clone();
    switched.use_dg(true);
    let report = Study::fresh()
        .report(&switched, &Job::silent(), &mut |_| {})
        .unwrap();
    assert!(report.dg.is_some() && report.runs[0].name == "auxiliary" && report.runs[0].converged);
    switched.use_dg(false);
    assert_eq!(switched, before);
}

#[test]
fn the_unpreconditioned_condition_number_converges_at_high_contrast() {
    let paint = "[[paint]]\ncheckerboard = 2\nalpha = 1e3\n";
    let run = "[[run]]\npreconditioner = 'none'\nmax_iterations = 1\neigenvalues = 1";
    let run = &compute(&format!(
        "[mesh]\nshape = 'square'\ncells = 16\n{paint}[dg]\n{run}"
    ))
    .runs[0];
    // Table 5.4 prints 1.20e8, with the later digits cut off.
    assert!(
        !run.estimated && (1.20e8..1.21e8).contains(&run.condition.unwrap()),
        "{:?}",
        run.condition
    );
}

#[test]
fn the_cure_reaches_the_inner_solve() {
    let run = format!("{AUXILIARY}inner = 'hx'\neigenvalues = 1\n");
    let problem = "[problem]\nalpha = 1e-5\nbeta = 1e-5\n[[paint]]\ncheckerboard = 4\nalpha = 1\n";
    let runs = compute(&format!("{SQUARE}{problem}[dg]\n{run}{run}loops = true")).runs;
    let [plain, cured] = [0, 1].map(|index| runs[index].condition.unwrap());
    assert!(plain > 1e3 && cured < 30.0, "{plain} and {cured}");
}

#[test]
fn a_beta_that_rounding_hides_does_not_stop_any_variant() {
    let runs = format!(
        "{AUXILIARY}{AUXILIARY}inner = 'hx'\n{AUXILIARY}smoother = 'jacobi'\n{AUXILIARY}smoother = 'edge'"
    );
    for boundary in ["pec", "natural"] {
        let problem = format!("[problem]\nboundary = '{boundary}'\nsource = 'random'\n[dg]\n");
        let report = compute(&format!(
            "[mesh]\nshape = 'cube'\ncells = 2\nside = 5e-7\n{problem}{runs}"
        ));
        assert!(
            report
                .runs
                .iter()
                .all(|run| run.converged && run.iterations < 100),
            "{:?}",
            report.warnings
        );
    }
}
