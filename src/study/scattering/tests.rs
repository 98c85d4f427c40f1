//! Whole experiments with `[scattering]`.

use super::*;
use crate::diagnosis::{CauseKind, Health};
use crate::study::tests::{assert_close, compute, experiment, try_compute};

const H_LU: &str = "[[run]]\npreconditioner = 'h-lu'\n";

fn sphere(parts: usize, wavenumber: f64, rest: &str) -> String {
    format!(
        "[mesh]\nfile = 'builtin:sphere-{parts}'\n[scattering]\nwavenumber = {wavenumber:e}\n{rest}"
    )
}

#[test]
fn a_cube_scatters_alike_from_either_kind_of_cell_and_along_each_axis() {
    let total = |cell: &str, wave: &str| {
        let mesh = format!("[mesh]\nshape = 'cube'\ncells = 3\ncell = '{cell}'");
        let report = compute(&format!(
            "{mesh}\n[scattering]\nwavenumber = 1\n{wave}\n{H_LU}"
        ));
        assert_eq!(
            (report.unknowns, report.verdict.unwrap().health),
            (Some(162), Health::Healthy)
        );
        assert!(
            report.runs[0].converged
                && report.runs[0].iterations <= 3
                && report.warnings.is_empty()
        );
        report.scattering.unwrap().total.unwrap()
    };
    assert_close(
        total("tet", "direction = [3, 0, 0]\npolarisation = [0, 2, 0]"),
        total("tet", ""),
        1e-4,
    );
    assert_close(total("hex", ""), total("tet", ""), 0.01);
}

#[test]
fn the_verdict_names_each_cause() {
    let cases = [
        (2.8, CauseKind::InteriorResonance, "interior resonance"),
        (1e-3, CauseKind::LowFrequency, "low frequency"),
        (1e-9, CauseKind::LowFrequency, "low frequency"),
        (3.4, CauseKind::CoarseMesh, "too coarse"),
    ];
    for (wavenumber, kind, words) in cases {
        let report = compute(&sphere(3, wavenumber, H_LU));
        let verdict = report.verdict.unwrap();
        assert!(
            verdict.causes.contains(&kind) && verdict.sentence.contains(words),
            "{verdict:?}"
        );
        assert_eq!(
            report.scattering.unwrap().total.is_some(),
            wavenumber > 1e-7
        );
    }
}

#[test]
fn an_open_surface_is_solved_and_named() {
    let report = compute("[mesh]\nshape = 'square'\ncells = 4\n[scattering]\nwavenumber = 2");
    assert!(
        report.warnings[0].contains("open, with 16 edges"),
        "{:?}",
        report.warnings
    );
    assert!(report.scattering.unwrap().backscatter.unwrap() > 0.1);
}

#[test]
fn what_cannot_be_solved_is_refused_with_its_cause() {
    let refused = [
        (
            "[mesh]\nfile = 'builtin:sphere-2'".to_owned(),
            "[scattering]",
        ),
        (sphere(1, 0.0, ""), "scattering.wavenumber"),
        (sphere(1, 1e3, ""), "far too coarse"),
        (
            sphere(1, 1.0, "direction = [0, 0, 0]"),
            "scattering.direction",
        ),
        (sphere(1, 1.0, "polarisation = [1, 0, 1]"), "right angles"),
        (
            sphere(1, 1.0, "[[run]]\npreconditioner = 'hx'"),
            "run.0.preconditioner",
        ),
        (sphere(1, 1.0, "[dg]"), "[dg]"),
        (sphere(1, 1.0, "[moments]\norder = 3"), "moments.order"),
        (sphere(40, 1.0, "[moments]\nlevels = 8"), "needs about"),
    ];
    for (text, cause) in refused {
        let message = try_compute(&text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_random_wave_has_the_variance_of_its_draws_and_nearly_that_on_the_sparse_space() {
    let report = compute(&sphere(1, 0.8, "[moments]\nfull = true\nsamples = 20000"));
    let moments = report.moments.unwrap();
    assert_eq!((moments.dim_sparse, moments.dim_full), (6300, 14_400));
    let full = moments.total_variance_full.unwrap();
    assert_close(moments.total_variance_monte_carlo.unwrap(), full, 0.03);
    assert!(
        (0.8 * full..full).contains(&moments.total_variance_sparse),
        "{moments:?}"
    );
}

#[test]
fn the_curve_of_cross_sections_agrees_with_single_solves() {
    let (study, job) = (Study::warm(), &Job::silent());
    let curve = study
        .cross_section_curve(&experiment(&sphere(2, 1.0, "")), 1, job)
        .unwrap();
    let (wavenumber, sections) = curve.points[10];
    assert_eq!(
        (curve.points.len(), curve.sphere_radius.map(f64::round)),
        (16, Some(1.0))
    );
    let single = compute(&sphere(2, wavenumber, "")).scattering.unwrap();
    assert_close(sections.backscatter, single.backscatter.unwrap(), 1e-3);
}

#[test]
fn a_surface_in_space_has_one_area() {
    let mesh = compute(&sphere(1, 0.5, "")).mesh.unwrap();
    assert_close(mesh.volume, 9.5745, 1e-4);
    assert_eq!(mesh.curved_volume, mesh.volume);
}
