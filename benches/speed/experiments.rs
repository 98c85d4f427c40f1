//! Whole commands on two threads, from the start of the process to its end.

use std::path::Path;

use crate::problems::{cube, lattice};
use crate::program::Case;

const TWO_CUBES: &str = "[problem]\nalpha = 1e-6\nbeta = 1e-6\n\
                         [[paint]]\nbox = [[0, 0, 0], [0.5, 0.5, 0.5]]\nalpha = 1\n\
                         [[paint]]\nbox = [[0.5, 0.5, 0.5], [1, 1, 1]]\nalpha = 1\n";
const ROUGH: &str = "[problem]\nalpha = '10^(3*sin(1e4*x*y + 3e4*z*z + 777*y))'";
const SPECTRUM: &str = "[[run]]\npreconditioner = 'hx'\ntolerance = 1e-6\neigenvalues = 8\n";
const ESTIMATED_MAP: &str = "[problem]\nbeta = -25\n[hmatrix]\nestimate = true\nleaf = 1000";
const DG: &str = "[dg]\nspace = 'full'\n[[run]]\npreconditioner = 'auxiliary'\ninner = 'hx'";
const TERMS: &str =
    "base = 1\nterms = [['1', '0', '0'], ['y*z', '1-x^2', 'x+2*y*z'], ['0.5-y', 'x-0.5', 'z^2']]";

/// Three levels over two cells per side, so sixteen on the finest.
fn moments(source: &str) -> Case {
    Case::text(&format!(
        "{}[problem]\nbeta = -10\n[moments]\nlevels = 3\n{source}",
        cube(2)
    ))
}

fn kernel(kind: &str, length: f64) -> Case {
    moments(&format!(
        "base = 0\nkernel = {{ type = '{kind}', length = {length} }}"
    ))
}

pub fn print() {
    let cases = [
        (
            "mesh, assembly and diagnosis, n = 32",
            Case::text(&cube(32)),
        ),
        ("the same for the lattice", Case::text(&lattice(32))),
        (
            "the same with another α in every cell",
            Case::text(&(cube(32) + ROUGH)),
        ),
        (
            "8 eigenvalues, two cubes, n = 16",
            Case::text(&(cube(16) + TWO_CUBES + SPECTRUM)),
        ),
        (
            "8 eigenvalues, cured lattice, n = 16",
            Case::text(&(lattice(16) + SPECTRUM + "loops = true")),
        ),
        (
            "rank map, β = −25, n = 16",
            Case::text(&(cube(16) + "[problem]\nbeta = -25\n[hmatrix]")),
        ),
        (
            "estimated rank map, leaf 1000, n = 32",
            Case::text(&(cube(32) + ESTIMATED_MAP)),
        ),
        ("DG with hx inside, n = 16", Case::text(&(cube(16) + DG))),
        (
            "Table 5.4 up to n = 64",
            Case::file(Path::new("table:5.4"), &["sweep.1.values=[8, 16, 32, 64]"]),
        ),
        ("moments of three terms", moments(TERMS)),
        ("moments, Gaussian, ℓ = 0.5", kernel("gaussian", 0.5)),
        ("moments, Gaussian, ℓ = 0.25", kernel("gaussian", 0.25)),
        (
            "moments, exponential, ℓ = 0.25",
            kernel("exponential", 0.25),
        ),
    ];
    println!("{:<40}{:>9}{:>7}", "", "seconds", "MiB");
    for (name, case) in cases {
        let outcome = case.run(2);
        println!(
            "{name:<40}{:>9.2}{:>7.0}",
            outcome.seconds, outcome.peak_mib
        );
    }
}
