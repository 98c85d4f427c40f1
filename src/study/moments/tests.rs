//! Whole experiments with a random source, against figures from an independent implementation.

use super::*;
use crate::linalg::vector;
use crate::study::tests::{assert_close, compute, experiment, try_compute};
use crate::study::{Field, Vector};

const TERMS: &str = "terms = [[1, 0, 0], ['y*z', '1-x^2', 'x+2*y*z'], ['0.5-y', 'x-0.5', 'z^2']]";
const POINTS: &str = "points = [[0.31, 0.43, 0.59], [0.71, 0.22, 0.37]]";

fn cube(cells: usize, k2: f64, moments: &str) -> String {
    format!(
        "[mesh]\nshape = 'cube'\ncells = {cells}\n[problem]\nbeta = {:?}\n[moments]\n{moments}",
        -k2
    )
}

fn moments(text: &str) -> MomentsReport {
    compute(text).moments.unwrap()
}

#[test]
fn polynomial_terms_give_the_known_moments() {
    let found = moments(&cube(
        1,
        10.0,
        &format!("levels = 2\nfull = true\nsamples = 40000\n{TERMS}\n{POINTS}"),
    ));
    assert_eq!((found.dim_sparse, found.dim_full), (1256, 99_856));
    assert_close(found.total_variance_sparse, 0.013_751_388_27, 1e-8);
    assert_close(found.total_variance_full.unwrap(), 0.018_872_265_24, 1e-8);
    assert_close(found.relative_distance.unwrap(), 0.444_059_382_6, 1e-8);
    assert_close(
        found.correlation_sparse.unwrap()[2][1],
        0.011_178_066_75,
        1e-8,
    );
    assert_close(
        found.total_variance_monte_carlo.unwrap(),
        0.018_872_265_24,
        0.03,
    );
    assert!((1e-5..0.03).contains(&found.relative_distance_monte_carlo.unwrap()));
}

#[test]
fn a_gaussian_kernel_gives_the_known_moments_with_and_without_the_full_tensor() {
    let settings =
        format!("levels = 2\nbase = 1\nkernel = {{ length = 0.5 }}\ninf_sup = false\n{POINTS}");
    for full in [false, true] {
        let found = moments(&cube(1, 10.0, &format!("{settings}\nfull = {full}")));
        assert_close(found.total_variance_sparse, 0.007_979_986_444, 1e-3);
        assert_close(
            found.correlation_sparse.unwrap()[0][0],
            0.005_619_841_709,
            1e-3,
        );
        assert_eq!(
            found
                .relative_distance
                .map(|distance| (1e3 * distance).round()),
            full.then_some(317.0)
        );
    }
}

#[test]
fn a_coarse_resonance_makes_the_variance_negative_and_the_named_base_level_cures_it() {
    let failed = compute(&cube(2, 17.0, "levels = 2"));
    let found = failed.moments.unwrap();
    assert_close(found.total_variance_sparse, -1.187_492_98, 1e-7);
    assert_close(found.inf_sup.unwrap(), 0.00072, 0.01);
    assert_eq!(found.curing_base, Some(1));
    for finding in ["resonance 17.064 of level 0", "negative"] {
        let names_cure = |warning: &crate::study::Warning| {
            warning.contains(finding) && warning.contains("moments.base = 1")
        };
        assert!(
            failed.warnings.iter().any(names_cure),
            "{:?}",
            failed.warnings
        );
    }
    let cured = compute(&cube(2, 17.0, "levels = 2\nbase = 1"));
    assert_close(
        cured.moments.unwrap().total_variance_sparse,
        0.235_307_825_2,
        1e-7,
    );
    assert!(
        cured
            .warnings
            .iter()
            .all(|warning| !warning.contains("moments"))
    );
    assert_close(
        moments(&cube(2, 17.0, "levels = 2\nbase = 2"))
            .inf_sup
            .unwrap(),
        0.0152,
        0.005,
    );
}

#[test]
fn what_cannot_be_solved_is_refused_with_its_cause() {
    let refused = [
        (cube(1, 20.0, "levels = 2"), "level 0 is singular"),
        (cube(1, 0.0, ""), "beta is 0"),
        (cube(1, 1.0, "base = 2"), "moments.base"),
        (cube(1, 1.0, "terms = [[1, 0]]"), "moments.terms.0"),
        (
            cube(1, 1.0, "terms = [[1, 0, 0], ['sqrt(x-0.5)', 0, 0]]"),
            "moments.terms.1",
        ),
        (cube(1, 1.0, "terms = []"), "moments.terms"),
        (cube(1, 1.0, "terms = [[1, 0, 0]]\nkernel = {}"), "exclude"),
        (
            cube(1, 1.0, "kernel = { length = 0 }"),
            "moments.kernel.length",
        ),
        (
            cube(1, 1.0, "points = [[0, 0, 0], [2, 0, 0]]"),
            "moments.points.1",
        ),
        (cube(1, 1.0, "order = 5"), "moments.order"),
        (cube(1, 1.0, "order = 4\nskewness = 2"), "moments.kurtosis"),
        (cube(1, 1.0, "kernel = {}\nskewness = 1"), "Gaussian"),
        (cube(1, 1.0, "[dg]"), "[dg]"),
        (
            cube(
                1,
                1.0,
                "[[paint]]\nsubdomain = 1\nalpha.diagonal = [1, 1, 5]",
            ),
            "tensors",
        ),
        (
            cube(3, 1.0, "[[periodic]]\ngroups = ['xmin', 'xmax']"),
            "periodic",
        ),
        (
            cube(
                1,
                1.0,
                "[[boundary]]\ngroup = 'xmin'\ncondition = 'natural'\nsource = [0, 1, 0]",
            ),
            "currents",
        ),
        (cube(4, 1.0, "levels = 8"), "needs about"),
        (
            cube(1, 1.0, "").replace("cells", "cell = 'hex'\ncells"),
            "tetrahedra",
        ),
        (cube(1, 1.0, "").replace("-1.0", "[1, 1]"), "complex"),
    ];
    for (text, cause) in refused {
        let message = try_compute(&text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(try_compute(&cube(1, 20.0, "levels = 2\nbase = 1")).is_ok());
}

#[test]
fn with_one_term_that_is_also_the_mean_the_correlation_is_a_multiple_of_the_mean_field() {
    let (study, job) = (Study::fresh(), &Job::silent());
    let paint = "[[paint]]\nbox = [[0, 0, 0], [0.5, 1, 1]]\nalpha = 30";
    let painted = experiment(&cube(
        2,
        5.0,
        &format!("base = 1\nterms = [[1, 1, 1]]\n{paint}"),
    ));
    let mean = study
        .mean_field(&painted, job)
        .unwrap()
        .values
        .parts()
        .remove(0);
    let fields = study.correlation(&painted, [0.7, 0.2, 0.4], job).unwrap();
    let field = fields[1].values.parts().remove(0);
    let cosine = vector::dot(&field, &mean) / (vector::norm(&field) * vector::norm(&mean));
    assert_close(cosine.abs(), 1.0, 1e-12);

    let mut fine = painted.clone();
    (fine.mesh.refine, fine.moments) = (
        1,
        Some(Moments {
            levels: 0,
            ..painted.moments.clone().unwrap()
        }),
    );
    fine.moments.as_mut().unwrap().base = 0;
    let total = |experiment| study.second_moment(experiment, job).unwrap().variance.total;
    assert_close(total(&painted), total(&fine), 1e-10);
}

#[test]
fn the_curves_agree_with_single_solves() {
    let (study, job) = (Study::warm(), &Job::silent());
    let text = |k2| cube(1, k2, "levels = 2\nfull = true\ninf_sup = false");
    let sweep = study.wave_sweep(&experiment(&text(10.0)), job).unwrap();
    let [k2, distance] = sweep.distances[&0][30];
    assert_close(
        distance,
        moments(&text(k2)).relative_distance.unwrap(),
        1e-5,
    );
    for (level, lowest) in [20.0, 17.064, 18.962].into_iter().enumerate() {
        assert_close(sweep.resonances[&level][0], lowest, 1e-4);
    }

    let curves = study.error_curves(&experiment(&text(10.0)), job).unwrap();
    assert_eq!((curves.reference_level, curves.full.len()), (3, 3));
    assert!(curves.full.is_sorted_by(|coarse, fine| coarse[1] > fine[1]));
    assert!(
        curves.sparse[&0][2][1] > curves.full[2][1]
            && curves.fortin.as_ref().unwrap().1[2][1] > curves.full[2][1]
    );

    let shares = study.level_shares(&experiment(&text(10.0)), job).unwrap();
    assert_close(
        shares[&(0, 0)] + shares[&(1, 1)] + 2.0 * (shares[&(1, 0)] + shares[&(2, 0)]),
        1.0,
        1e-12,
    );
}

#[test]
fn projecting_to_a_coarser_level_keeps_what_is_coarse_on_every_kind_of_mesh() {
    let (study, job) = (Study::fresh(), &Job::silent());
    for (shape, cell) in [
        ("cube", "tet"),
        ("cube", "hex"),
        ("square", "tri"),
        ("square", "quad"),
    ] {
        let text = format!(
            "[mesh]\nshape = '{shape}'\ncell = '{cell}'\ncells = 2\nrefine = 1\n[problem]\nboundary = 'natural'"
        );
        let experiment = experiment(&text);
        let space = study.space(&experiment, job).unwrap();
        let (mesh, edges) = (space.mesh(), space.edges().unwrap());
        // A rotation plus a constant lies in every level's space.
        let integral = |unknown| {
            let [a, b] = mesh.edges[edges.edge(unknown)].map(|vertex| mesh.points[vertex as usize]);
            a.cross(&b).z + b.x - a.x
        };
        let values: Vec<f64> = (0..space.size()).map(integral).collect();
        let field = Field::new(Arc::clone(&space), Vector::Real(values.clone()));
        let projected = study
            .coarsened(&experiment, &field, 2, job)
            .unwrap()
            .values
            .parts()
            .remove(0);
        assert!(
            vector::norm(&vector::difference(&projected, &values)) < 1e-9,
            "{cell}"
        );
        assert!(study.coarsened(&experiment, &field, 3, job).is_err());
    }
}

#[test]
fn a_mode_is_divergence_free_and_the_parts_of_any_field_are_orthogonal() {
    let (study, job) = (Study::fresh(), &Job::silent());
    let cavity = experiment("mesh = { shape = 'cube', cells = 3 }\nproblem = { resonances = 1 }");
    let mode = study.resonance_mode(&cavity, 0, job).unwrap();
    assert!(study.split(&cavity, &mode, job).unwrap().gradient.share < 1e-12);
    let values = Vector::Complex(vector::random(
        mode.space.size(),
        &mut fastrand::Rng::with_seed(1),
    ));
    let split = study
        .split(&cavity, &Field { values, ..mode }, job)
        .unwrap();
    assert_close(
        split.gradient.share + split.divergence_free.share,
        1.0,
        1e-12,
    );
    let curl = split.gradient.field.samples(true).re;
    assert!(split.gradient.share > 0.01 && curl.iter().flatten().all(|value| value.abs() < 1e-9));
}

#[test]
fn the_third_and_the_fourth_moment_have_their_known_values_and_monte_carlo_agrees() {
    let cases = [
        (
            2,
            "levels = 2\norder = 3\nskewness = 2.0",
            12_673_544.0,
            [0.001_243_068_194, 0.003_048_400_875],
        ),
        (
            1,
            "levels = 3\nbase = 1\norder = 4",
            552_900_400.0,
            [0.000_305_463_455_8, 0.001_580_648_488],
        ),
    ];
    for (cells, settings, dimension, [sparse, full]) in cases {
        let settings =
            format!("{settings}\nkurtosis = 9\nfull = true\nsamples = 20000\ninf_sup = false");
        let found = moments(&cube(
            cells,
            10.0,
            &format!("{settings}\n{TERMS}\n{POINTS}"),
        ))
        .higher
        .unwrap();
        assert_eq!(found.dim_sparse, dimension);
        assert_close(found.at_point_sparse.unwrap()[1], sparse, 1e-7);
        assert_close(found.at_point_full.unwrap()[1], full, 1e-7);
        let (sampled, error) = (
            found.at_point_monte_carlo.unwrap()[1],
            found.monte_carlo_error.unwrap()[1],
        );
        assert!(
            (sampled - full).abs() < 3.0 * error && error < 0.1 * full,
            "{sampled} ± {error}"
        );
    }
}

#[test]
fn one_term_hands_on_its_skewness_and_a_kernel_is_gaussian() {
    let (study, job) = (Study::fresh(), &Job::silent());
    let cases = [
        ("terms = [['y', 1, 0]]\nskewness = 2", 3, 2.0),
        ("kernel = { type = 'exponential' }", 4, 3.0),
    ];
    for (source, order, expected) in cases {
        let on_full_space = experiment(&cube(1, 10.0, &format!("base = 1\n{source}")));
        let cells = study
            .standardised_moment(&on_full_space, order, job)
            .unwrap();
        let values: Vec<f64> = cells.into_iter().flatten().flatten().collect();
        assert!(
            values.len() > 48
                && values
                    .iter()
                    .all(|value| (value.abs() - expected).abs() < 1e-9),
            "{source}"
        );
    }
}
