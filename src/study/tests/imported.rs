//! Systems that a study assembled, exported and reads again.

use std::path::Path;

use super::assert_close;
use crate::control::{Error, Job};
use crate::experiment::{Experiment, Preconditioner, Run, parse_value};
use crate::linalg::{Csr, sparse};
use crate::study::{Energy, Equations, Report, Study};
use crate::systems::tests::changed;
use crate::systems::{Files, ImportedSystem};

/// Two stiff cubes that touch at a vertex, of which the paper's method has one outlier.
const TWO_CUBES: &str = "[mesh]\nshape = 'cube'\ncells = 4\nblocks = 2\n[problem]\nsource = 'random'\n\
                         [[paint]]\nsubdomain = [1, 8]\nalpha = 1e5\nbeta = 3\n[[run]]\npreconditioner = 'direct'";

fn own(settings: &[(&str, &str)]) -> Experiment {
    let mut experiment = Experiment::from_toml(TWO_CUBES).unwrap();
    settings
        .iter()
        .for_each(|(path, value)| experiment.set(path, &parse_value(value)).unwrap());
    experiment
}

fn compute(experiment: &Experiment) -> Result<Report, Error> {
    Study::fresh().report(experiment, &Job::silent(), &mut |_| {})
}

/// Writes the experiment's A, b, G and coordinates as plain columns, and returns its report.
fn export(experiment: &Experiment, folder: &Path) -> Report {
    let (study, job) = (Study::fresh(), &Job::silent());
    let system = study.system(experiment, job).unwrap();
    let write = |name: &str, table: Csr<crate::linalg::c64>| {
        let entries: String = table
            .iter()
            .map(|(z, (i, j))| format!("{} {} {:e} {:e}\n", i + 1, j + 1, z.re, z.im))
            .collect();
        let head = format!(
            "%%MatrixMarket matrix coordinate complex general\n{} {} {}",
            table.rows(),
            table.cols(),
            table.nnz()
        );
        std::fs::write(folder.join(name), format!("{head}\n{entries}")).unwrap();
    };
    let (a, b) = match &system.equations {
        Equations::Real(linear) => (
            linear.a.map(|&x| x.into()),
            linear.b.iter().map(|&x| x.into()).collect(),
        ),
        Equations::Complex(linear) => (Csr::clone(&linear.a), linear.b.clone()),
    };
    let mesh = system.space.mesh();
    write(
        "b.mtx",
        sparse::from_triplets((b.len(), 1), b.iter().enumerate().map(|(i, &z)| (i, 0, z))),
    );
    write("A.mtx", a);
    write(
        "G.mtx",
        system
            .space
            .edges()
            .unwrap()
            .gradient(mesh)
            .map(|&x| x.into()),
    );
    let xyz = mesh
        .points
        .iter()
        .enumerate()
        .flat_map(|(i, point)| [0, 1, 2].map(|axis| (i, axis, point[axis].into())));
    write(
        "xyz.mtx",
        sparse::from_triplets((mesh.points.len(), 3), xyz),
    );
    study.report(experiment, job, &mut |_| {}).unwrap()
}

fn assert_same_energy(found: &Report, expected: &Report) {
    let size = |report: &Report| match report.runs[0].energy.unwrap() {
        Energy::Real(energy) => energy,
        Energy::Complex([re, im]) => re.hypot(im),
    };
    assert!(
        found.runs[0].converged && (size(found) / size(expected) - 1.0).abs() < 1e-5,
        "{:?}",
        found.warnings
    );
}

#[test]
fn the_paint_and_the_loops_are_read_back() {
    for change in [
        ("mesh.cells", "8"),
        ("problem.beta", "1"),
        ("problem.beta", "[-2, 5]"),
        ("problem.beta", "0"),
    ] {
        let boundary = (
            "problem.boundary",
            if change.0 == "mesh.cells" {
                "pec"
            } else {
                "natural"
            },
        );
        let folder = tempfile::tempdir().unwrap();
        let expected = export(&own(&[change, boundary]), folder.path());
        let found = compute(&Experiment::load(folder.path()).unwrap()).unwrap();
        assert_same_energy(&found, &expected);
        let mesh = found
            .mesh
            .unwrap_or_else(|| panic!("{change:?}: {:?}", found.warnings));
        assert_eq!(
            (mesh.cells, mesh.subdomains),
            (expected.mesh.unwrap().cells, 2),
            "{change:?}: {:?}",
            mesh.names
        );
        assert!(
            mesh.names.contains(&"α = 1e5; β = 3".to_owned()),
            "{:?}",
            mesh.names
        );
        assert_eq!(found.layout.unwrap().loops, expected.layout.unwrap().loops);
    }
}

/// On so coarse a cube most cells touch the wall, whose rows an export leaves out.
#[test]
fn the_paint_of_a_coarse_cube_with_a_pec_wall_is_read_back_cell_by_cell() {
    let mut two_cubes = Experiment::load("lesson:two-cubes".as_ref()).unwrap();
    two_cubes.mesh.cells = Some(4);
    two_cubes.runs = vec![Run::new(Preconditioner::HX)];
    for painted in [own(&[("paint", "[]")]), own(&[]), two_cubes] {
        let (folder, study, job) = (tempfile::tempdir().unwrap(), Study::fresh(), &Job::silent());
        let expected = export(&painted, folder.path());
        let system = Experiment::load(folder.path()).unwrap();
        let imported = study.imported(&system, job).unwrap().unwrap();
        let found = imported.cells().unwrap();
        let (mesh, paint) = (
            study.mesh(&painted, job).unwrap(),
            study.materials(&painted, job).unwrap(),
        );
        let centroids =
            Vec::from_iter((0..found.alpha.len()).map(|cell| found.mesh.centroid(cell)));
        for (cell, original) in mesh.locate(&centroids).into_iter().enumerate() {
            assert_close(found.alpha[cell], paint.alpha[original.unwrap()], 1e-6);
            assert_close(found.beta[cell].re, paint.beta[original.unwrap()].re, 1e-2);
        }
        let loops = study.layout(&system, job).unwrap().loop_count();
        assert_eq!(loops, expected.layout.unwrap().loops);
    }
}

#[test]
fn without_cells_the_solvers_work_from_the_algebra() {
    for beta in ["1", "[0, 5]", "-3"] {
        let folder = tempfile::tempdir().unwrap();
        let expected = export(
            &own(&[
                ("mesh.cell", "hex"),
                ("paint.0.alpha", "10"),
                ("problem.beta", beta),
            ]),
            folder.path(),
        );
        let mut experiment = Experiment::load(folder.path()).unwrap();
        (experiment.runs[0].eigenvalues, experiment.hmatrix) = (1, Some(Default::default()));
        let found = compute(&experiment).unwrap();
        assert_same_energy(&found, &expected);
        assert!(
            found.runs[0].iterations < 60
                && found.runs[0].lowest.is_some()
                && found.hmatrix.is_some()
        );
        assert!(
            found.mesh.is_none()
                && found.verdict.is_some()
                && found.warnings[0]
                    .to_string()
                    .contains("cannot be read back")
        );

        std::fs::remove_file(folder.path().join("G.mtx")).unwrap();
        assert!(
            compute(&experiment)
                .unwrap_err()
                .to_string()
                .contains("needs the gradient G")
        );
        (experiment.runs, experiment.hmatrix) = (vec![Run::new(Preconditioner::DIRECT)], None);
        assert_same_energy(&compute(&experiment).unwrap(), &expected);
    }
}

#[test]
fn a_sweep_of_a_matrix_alone_is_no_failure() {
    let folder = tempfile::tempdir().unwrap();
    export(&own(&[("mesh.cells", "2")]), folder.path());
    std::fs::remove_file(folder.path().join("G.mtx")).unwrap();
    let mut experiment = Experiment::load(folder.path()).unwrap();
    let sweep = parse_value("[{ path = 'run.0.tolerance', values = [1e-4, 1e-6] }]");
    experiment.set("sweep", &sweep).unwrap();
    let report = compute(&experiment).unwrap();
    assert!(report.mesh.is_none() && !report.has_failure());
}

#[test]
fn a_gradient_that_does_not_match_is_named() {
    let (folder, job) = (tempfile::tempdir().unwrap(), &Job::silent());
    export(&own(&[]), folder.path());
    let sound = Files::find(folder.path()).unwrap().read(job).unwrap();
    let check = |change: &dyn Fn([i64; 2], f64) -> ([i64; 2], f64)| {
        let gradient = Some(changed(sound.gradient.as_ref().unwrap(), change));
        let system = ImportedSystem::new(
            crate::systems::Parts {
                gradient,
                ..sound.clone()
            },
            job,
        )?;
        system
            .graph
            .as_ref()
            .unwrap()
            .check_signs(&system.re, &system.rows, job)
    };
    assert_eq!(check(&|place, value| (place, value)), Ok(()));
    let turned = check(&|place, value| (place, if place[0] % 3 == 0 { -value } else { value }));
    assert!(turned.unwrap_err().to_string().contains("the signs of G"));
    let shuffled = check(&|[row, column], value| ([row * 37 % 316, column], value));
    assert!(
        shuffled
            .unwrap_err()
            .to_string()
            .contains("the order of G's rows")
    );
}

#[test]
fn nothing_that_states_another_problem_stands_beside_a_system() {
    for section in [
        "[mesh]\nshape = 'cube'",
        "[[paint]]\ncheckerboard = 2",
        "[problem]\nbeta = 2",
        "[dg]",
    ] {
        let refusal =
            Experiment::from_toml(&format!("[system]\nfolder = 'a'\n{section}")).unwrap_err();
        assert!(refusal.to_string().contains("[system]"), "{refusal}");
    }
}
