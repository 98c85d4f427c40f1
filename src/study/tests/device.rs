//! Coils, probes and integrals, against Ampère's law and fields that are known.

use super::*;
use crate::mesh::Point;

fn cube(cell: &str, rest: &str) -> Experiment {
    let mesh = format!("[mesh]\nshape = 'cube'\ncell = '{cell}'\ncells = 5\nblocks = 5");
    Experiment::from_toml(&format!("{mesh}\n[problem]\nfrequency = 0\n{rest}")).unwrap()
}

fn outcome(experiment: &Experiment) -> std::result::Result<Report, String> {
    Study::fresh()
        .report(experiment, &Job::silent(), &mut |_| {})
        .map_err(|error| error.to_string())
}

fn coil(axis: &str, degree: usize) -> Experiment {
    let coil = format!("[[coil]]\nsubdomain = 'coil'\nampere_turns = 100\naxis = {axis}");
    let mesh = "[mesh]\nfile = 'builtin:coil'\n[problem]\nfrequency = 0";
    Experiment::from_toml(&format!("{mesh}\n[elements]\ndegree = {degree}\n{coil}")).unwrap()
}

#[test]
fn a_round_coil_has_the_uniform_density_of_its_cross_section_and_turns_with_its_axis() {
    for sense in [1.0, -1.0] {
        let (study, experiment) = (Study::fresh(), coil(&format!("[0, 0, {sense}]"), 1));
        let mesh = study.mesh(&experiment, &Job::silent()).unwrap();
        let current = study
            .coil_current(&experiment, &Job::silent())
            .unwrap()
            .unwrap();
        let cells = mesh.select_cells(&experiment.coils[0].subdomain).unwrap();
        let error = |&cell: &u32| {
            let along = Point::z().cross(&mesh.centroid(cell as usize)).normalize();
            (current[cell as usize] / (sense * 100.0 / (0.018 * 0.05)) - along).norm()
        };
        assert!(cells.iter().map(error).sum::<f64>() < 0.1 * cells.len() as f64);
    }
}

#[test]
fn a_coils_load_has_no_part_in_the_null_space_at_any_degree() {
    for degree in [1, 2] {
        let system = Study::fresh()
            .system(&coil("[0, 0, 1]", degree), &Job::silent())
            .unwrap();
        assert!(system.null_space.dimension() > 0 && system.incompatibility.is_none());
    }
}

#[test]
fn a_faulty_coil_or_probe_is_refused_by_name() {
    for (experiment, message) in [
        (
            cube(
                "tet",
                "[[coil]]\nsubdomain = 63\nampere_turns = 1\naxis = [0, 0, 1]",
            ),
            "coil.0 (\"63\"): it is not closed",
        ),
        (coil("[1, 0, 0]", 1), "does not turn round this axis"),
        (
            cube(
                "hex",
                "[[probe]]\nfrom = [0, 0, 0]\nto = [1.5, 0, 0]\npoints = 2",
            ),
            "probe.0: the point (1.5, 0, 0)",
        ),
    ] {
        let refusal = outcome(&experiment).unwrap_err();
        assert!(refusal.contains(message), "{refusal}");
    }
}

/// u = (−y, x, 0) lies in every space. It solves the problem with a natural wall if the source is derived from it.
#[test]
fn probes_and_integrals_give_a_known_field_on_every_cell_type() {
    for cell in ["tet", "hex"] {
        let text = format!(
            "[mesh]\nshape = 'cube'\ncell = '{cell}'\ncells = 2\nblocks = 2\n[problem]\nboundary = 'natural'\n\
             exact = ['-y', 'x', 0]\nsource = 'exact'\n[[probe]]\nfrom = [0, 0.2, 0.3]\nto = [1, 0.6, 1]\npoints = 3\n\
             [[run]]\npreconditioner = 'direct'"
        );
        let report = outcome(&Experiment::from_toml(&text).unwrap()).unwrap();
        let (probe, integrals) = (&report.probes[0], report.integrals.unwrap());
        let found = [
            probe.u[0][1],
            probe.u[1][2],
            probe.curl[2][0],
            integrals.total.u_squared,
        ];
        assert!(
            found
                .iter()
                .zip([-0.4, 1.0, 2.0, 2.0 / 3.0])
                .all(|(a, b)| (a - b).abs() < 1e-10),
            "{found:?}"
        );
        assert!(
            integrals
                .subdomains
                .iter()
                .all(|own| (own.curl_squared - 0.5).abs() < 1e-10)
        );
    }
}

#[test]
fn a_time_step_says_that_it_ignores_the_permittivity() {
    let text =
        "mesh = { shape = 'cube', cells = 2 }\nproblem = { time_step = 1, eps_r = 5, sigma = 1 }";
    let report = outcome(&Experiment::from_toml(text).unwrap()).unwrap();
    assert!(report.to_json().contains("problem.eps_r has no effect"));
}

/// bᵀx = ∫ α|curl u|² + β|u|² holds with conjugation too, since the load is real.
#[test]
fn energy_and_loss_balance_the_work_of_the_source() {
    let text = "[mesh]\nshape = 'cube'\ncells = 3\n[problem]\nfrequency = 50\neps_r = 0\nsigma = 1e5\n[[run]]";
    let report = outcome(&Experiment::from_toml(text).unwrap()).unwrap();
    let (Some(Energy::Complex([re, im])), total) =
        (report.runs[0].energy, report.integrals.unwrap().total)
    else {
        panic!("the energy is complex")
    };
    assert!((4.0 * total.magnetic_energy.unwrap() / re - 1.0).abs() < 1e-6);
    assert!((total.loss.unwrap() / (-50.0 * std::f64::consts::PI * im) - 1.0).abs() < 1e-6);
}
