//! `direct` and `h-lu` against MUMPS: analysis, factorisation and CG.

use crate::peers;
use crate::problems::{TEAM_7, cube};
use crate::program::{Case, take_turns};

const TOLERANCE: f64 = 1e-8;

/// 4³ blocks with α = 1 and 1e-4 in turn, and β = 1e-4.
fn checkerboard(cells: usize) -> String {
    let stiff: Vec<usize> = (0..64)
        .filter(|b| (b + b / 4 + b / 16) % 2 == 0)
        .map(|b| b + 1)
        .collect();
    format!(
        "{}blocks = 4\n[problem]\nalpha = 1e-4\nbeta = 1e-4\n[[paint]]\nsubdomain = {stiff:?}\nalpha = 1\n",
        cube(cells)
    )
}

pub fn race() {
    race_on("Cube, n = 32", &cube(32));
    race_on("Checkerboard, n = 24", &checkerboard(24));
    race_on("TEAM 7", TEAM_7);
}

fn race_on(title: &str, problem: &str) {
    println!(
        "{title:<20}{:>9}{:>7}{:>10}{:>7}",
        "seconds", "steps", "entries", "MiB"
    );
    for (name, accuracy, key) in [("direct", 0.0, ""), ("h-lu", 1e-2, "accuracy = 1e-2")] {
        let case = Case::text(&format!(
            "{problem}[[run]]\npreconditioner = '{name}'\n{key}"
        ));
        let folder = case.export();
        let bests = take_turns(|| {
            let [one, two] = [1, 2].map(|threads| Some(case.solve(threads)));
            [one, two, peers::mumps(folder, TOLERANCE, accuracy)]
        });
        for (rival, best) in ["1 thread", "2 threads", "MUMPS"].into_iter().zip(bests) {
            let Some(best) = best else { continue };
            println!(
                "{:<20}{:>9.2}{:>7}{:>9.1}M{:>7.0}",
                format!("{name}, {rival}"),
                best.seconds,
                best.steps,
                1e-6 * best.entries,
                best.peak_mib
            );
        }
    }
}
