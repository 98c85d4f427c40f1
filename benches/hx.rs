//! Times Hiptmair–Xu: `cargo bench --bench hx [-- kernels solve scaling layout]`.
//!
//! To race another solver, set `CURLSCOPE_PEER` to its command, with `{}` for the folder of Matrix Market
//! files. It gets the tolerance in `TOL`, and prints JSON with `iterations`, `setup_seconds` and
//! `solve_seconds`. Commands separated by `;` are rivals, and the fastest counts.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use curlscope::internals::bench::{self, Timing};

/// Rivals take turns so often, and the best time of each counts.
const ROUNDS: usize = 3;
/// Spent on each kernel.
const KERNEL_TIME: Duration = Duration::from_millis(400);

struct System {
    name: &'static str,
    toml: String,
    tolerance: f64,
}

impl System {
    fn new(name: &'static str, problem: &str, tolerance: f64) -> Self {
        let run = format!("[[run]]\npreconditioner = 'hx'\ntolerance = {tolerance:e}\n");
        Self { name, toml: format!("{problem}\n{run}"), tolerance }
    }

    fn cured(self) -> Self {
        Self { toml: self.toml + "loops = true", ..self }
    }
}

fn cube(cells: usize) -> String {
    format!("[mesh]\nshape = 'cube'\ncells = {cells}\n")
}

fn systems() -> [System; 5] {
    let checkerboard = cube(32) + "[[paint]]\ncheckerboard = 4\nalpha = 1e6";
    let coil = "[mesh]\nfile = 'builtin:coil'\nrefine = 1\n[problem]\nbeta = 0.01\nsource = ['0', '0', '0']\n\
                [[paint]]\nsubdomain = 'core'\nalpha = 1e-3\nbeta = 400\n\
                [[paint]]\nsubdomain = 'coil'\nsource = ['-y', 'x', '0']";
    let stiff: Vec<usize> =
        (0..512).filter(|b| b % 2 == b / 8 % 2 && b % 2 == b / 64 % 2).map(|b| b + 1).collect();
    let lattice = format!(
        "{}blocks = 8\n[problem]\nalpha = 1e-6\nbeta = 1e-6\nsource = ['1', '2', '3']\n\
         [[paint]]\nsubdomain = {stiff:?}\nalpha = 1",
        cube(32)
    );
    [
        System::new("cube, n = 32", &cube(32), 1e-8),
        System::new("cube, n = 48", &cube(48), 1e-8),
        System::new("checkerboard", &checkerboard, 1e-8),
        System::new("coil, refined", coil, 1e-8),
        System::new("lattice, cured", &lattice, 1e-6).cured(),
    ]
}

fn kernels() {
    for threads in [1, 2] {
        println!("\n{:<36}{:>9}{:>8}", format!("Kernel, n = 32, threads = {threads}"), "ms", "GB/s");
        bench::kernels(&cube(32), threads, &mut |name, bytes, kernel| {
            let (start, mut best) = (Instant::now(), f64::INFINITY);
            while start.elapsed() < KERNEL_TIME {
                let lap = Instant::now();
                kernel();
                best = best.min(lap.elapsed().as_secs_f64());
            }
            let rate = bytes.map_or(String::new(), |bytes| format!("{:.1}", 1e-9 * bytes as f64 / best));
            println!("{name:<36}{:>9.2}{rate:>8}", 1e3 * best);
        });
    }
}

/// The seconds and steps of one peer.
fn race(command: &str, folder: &Path, tolerance: f64) -> (f64, u64) {
    let mut words = command.split_whitespace().map(|word| word.replace("{}", &folder.to_string_lossy()));
    let program = words.next().expect("CURLSCOPE_PEER holds an empty command");
    let output = Command::new(program).args(words).env("TOL", format!("{tolerance:e}")).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run `{command}`: {error}"));
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let number =
        |key| json[key].as_f64().unwrap_or_else(|| panic!("`{command}` printed no {key}: {output:?}"));
    (number("setup_seconds") + number("solve_seconds"), number("iterations") as u64)
}

fn fastest(timings: impl IntoIterator<Item = Timing>) -> Timing {
    timings.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there is a round")
}

fn solve() {
    let peers = std::env::var("CURLSCOPE_PEER").unwrap_or_default();
    let peers: Vec<&str> = peers.split(';').filter(|command| !command.trim().is_empty()).collect();
    println!(
        "\nSet-up plus solve  unknowns  steps  assembly, s  1 thread, s  2 threads, s  peer: steps, s, ratio"
    );
    for system in systems() {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let (mut one, mut two, mut rivals) = (Vec::new(), Vec::new(), Vec::new());
        for round in 0..ROUNDS {
            one.push(bench::solve(&system.toml, 1, (round == 0 && !peers.is_empty()).then(|| folder.path())));
            two.push(bench::solve(&system.toml, 2, None));
            rivals.extend(peers.iter().map(|command| race(command, folder.path(), system.tolerance)));
        }
        let (Timing { unknowns, steps, assembly_seconds, seconds }, two) =
            (fastest(one), fastest(two).seconds);
        let rival = rivals.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let rival = rival
            .map_or(String::new(), |(time, steps)| format!("{steps:>13}, {time:.2}, {:.1}", time / seconds));
        println!(
            "{:<17}{unknowns:>10}{steps:>7}{assembly_seconds:>13.3}{seconds:>13.3}{two:>14.3}{rival}",
            system.name
        );
    }
}

fn scaling() {
    println!("\nCube, 1 thread  unknowns  steps  seconds  µs per unknown");
    for cells in [16, 32, 48, 68] {
        let system = System::new("cube", &cube(cells), 1e-8);
        let Timing { unknowns, steps, seconds, .. } =
            fastest((0..ROUNDS).map(|_| bench::solve(&system.toml, 1, None)));
        println!(
            "n = {cells:<10}{unknowns:>10}{steps:>7}{seconds:>9.3}{:>16.2}",
            1e6 * seconds / unknowns as f64
        );
    }
}

fn layout() {
    println!("\n{:<36}{:>9}{:>8}", "Diagnosis, one thread", "ms", "loops");
    for system in systems() {
        let rounds = (0..ROUNDS).map(|_| bench::diagnose(&system.toml, 1));
        let (seconds, loops) = rounds.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a round");
        println!("{:<36}{:>9.0}{loops:>8}", system.name, 1e3 * seconds);
    }
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, section) in
        [("kernels", kernels as fn()), ("solve", solve), ("scaling", scaling), ("layout", layout)]
    {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            section();
        }
    }
}
