//! `hx` against hypre's AMS and NGSolve's BDDC, on more threads, and on growing meshes.

use std::path::PathBuf;

use crate::peers;
use crate::problems::{COIL, LINE, TEAM_7, checkerboard, conductor_in_air, cube, lattice};
use crate::program::{Case, Solve, take_turns};

const TOLERANCE: f64 = 1e-8;
/// For systems whose rounding floor is near the usual tolerance.
const LOOSE_TOLERANCE: f64 = 1e-6;
/// More than the machine need have: the steps depend only on how the unknowns are shared out.
const MANY_THREADS: usize = 16;

fn with_hx(problem: &str, keys: &str) -> Case {
    Case::text(&format!(
        "{problem}\n[[run]]\npreconditioner = 'hx'\n{keys}"
    ))
}

/// Set-up plus solve. The problems of the experiments in `files` race too, refined once.
pub fn race(files: &[PathBuf]) {
    print_header();
    let against_ams = |name: &str, case: &Case, tolerance| {
        let folder = case.export();
        print_race(
            name,
            |threads| case.solve(threads),
            || peers::ams(folder, tolerance),
        );
    };
    for (name, problem, keys, tolerance) in [
        ("cube, n = 32", cube(32), "", TOLERANCE),
        ("cube, n = 48", cube(48), "", TOLERANCE),
        ("checkerboard", checkerboard(32), "", TOLERANCE),
        ("hexahedra", cube(40) + "cell = 'hex'", "", TOLERANCE),
        ("coil", COIL.into(), "", TOLERANCE),
        ("TEAM 7", TEAM_7.into(), "", TOLERANCE),
        ("conductor in air", conductor_in_air(32), "", TOLERANCE),
        ("two plates", LINE.into(), "", LOOSE_TOLERANCE),
        (
            "lattice, cured",
            lattice(32),
            "loops = true",
            LOOSE_TOLERANCE,
        ),
    ] {
        let case = with_hx(&problem, &format!("tolerance = {tolerance:e}\n{keys}"));
        against_ams(name, &case, tolerance);
    }
    for file in files {
        let case = Case::file(file, &["mesh.refine=1", "run=[{preconditioner = 'hx'}]"]);
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        against_ams(&name, &case, TOLERANCE);
    }
}

/// The whole process, from the mesh to the report.
pub fn race_at_higher_degrees() {
    print_header();
    for (cells, degree) in [(16, 2), (12, 3)] {
        let problem = format!("{}[elements]\ndegree = {degree}", cube(cells));
        let (case, name) = (
            with_hx(&problem, ""),
            format!("degree {degree}, n = {cells}"),
        );
        print_race(
            &name,
            |threads| case.whole(threads),
            || peers::bddc(cells, degree, TOLERANCE),
        );
    }
}

fn print_header() {
    println!(
        "{:<18}{:>9}   steps, s, MiB   2 threads: s, gain   {MANY_THREADS} threads: steps   peer: steps, s, MiB, ratio",
        "", "unknowns"
    );
}

fn print_race(name: &str, ours: impl Fn(usize) -> Solve, peer: impl Fn() -> Option<Solve>) {
    let [Some(one), Some(two), rival] = take_turns(|| [Some(ours(1)), Some(ours(2)), peer()])
    else {
        return;
    };
    let figures = |it: Solve| format!("{:>5}{:>7.3}{:>5.0}", it.steps, it.seconds, it.peak_mib);
    print!(
        "{name:<18}{:>9}{}{:>14.3}{:>6.2}{:>20}",
        one.unknowns,
        figures(one),
        two.seconds,
        one.seconds / two.seconds,
        ours(MANY_THREADS).steps,
    );
    let rival =
        rival.map(|rival| format!("{:>22}{:>7.2}", figures(rival), rival.seconds / one.seconds));
    println!("{}", rival.unwrap_or_default());
}

pub fn scaling() {
    println!("Cube, 1 thread  unknowns  steps  seconds  µs per unknown  bytes per unknown");
    for cells in [16, 32, 48, 68] {
        let case = with_hx(&cube(cells), "");
        let [
            Some(Solve {
                unknowns,
                steps,
                seconds,
                peak_mib,
                ..
            }),
        ] = take_turns(|| [Some(case.solve(1))])
        else {
            return;
        };
        let (time, memory) = (
            1e6 * seconds / unknowns,
            f64::from(1 << 20) * peak_mib / unknowns,
        );
        println!("n = {cells:<10}{unknowns:>10}{steps:>7}{seconds:>9.3}{time:>16.2}{memory:>19.0}");
    }
}
