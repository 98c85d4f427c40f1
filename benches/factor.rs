//! Times `direct`, `h-lu` and the rank map, through the program itself: `cargo bench --bench factor`.
//!
//! To race another solver, set `CURLSCOPE_FACTOR_PEER` to its command, with `{}` for the folder of Matrix Market
//! files and `{accuracy}` for the block accuracy, which is 0 for an exact factor. It prints JSON with
//! `analyse_seconds`, `factor_seconds`, `cg_seconds`, `cg_iterations` and `factor_entries`.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

/// Rivals take turns so often, and the best time of each counts.
const ROUNDS: usize = 3;

/// Seconds, steps and stored entries.
type Figures = [f64; 3];

fn json(command: &mut Command) -> Option<Value> {
    serde_json::from_slice(&command.output().ok()?.stdout).ok()
}

/// Runs an experiment on the unit cube.
fn run(folder: &Path, cells: usize, sections: &str, options: &[&str]) -> Value {
    let toml = format!("[mesh]\nshape = 'cube'\ncells = {cells}\n{sections}");
    std::fs::write(folder.join("case.toml"), toml).expect("the folder is writable");
    let mut program = Command::new(env!("CARGO_BIN_EXE_curlscope"));
    json(program.current_dir(folder).args(["run", "case.toml", "--json"]).args(options)).expect("a result")
}

fn figures(result: &Value, times: &[&str], steps: &str, entries: &str) -> Option<Figures> {
    let seconds = times.iter().map(|&key| result[key].as_f64()).sum::<Option<f64>>()?;
    Some([seconds, result[steps].as_f64()?, result[entries].as_f64()?])
}

fn ours(folder: &Path, keys: &str, threads: &str) -> Option<Figures> {
    let result = run(folder, 32, &format!("[[run]]\n{keys}"), &["--threads", threads]);
    figures(&result["runs"][0], &["setup_seconds", "solve_seconds"], "iterations", "stored_entries")
}

fn peer(folder: &Path, accuracy: &str) -> Option<Figures> {
    let command = std::env::var("CURLSCOPE_FACTOR_PEER").ok()?.replace("{accuracy}", accuracy);
    let mut words = command.split_whitespace().map(|word| word.replace("{}", &folder.to_string_lossy()));
    let result = json(Command::new(words.next()?).args(words))?;
    figures(&result, &["analyse_seconds", "factor_seconds", "cg_seconds"], "cg_iterations", "factor_entries")
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let folder = folder.path();
    run(folder, 32, "[[run]]", &["--export", "."]);
    println!("{:<30}{:>9}{:>7}{:>10}", "Cube, n = 32", "seconds", "steps", "entries");
    for (name, accuracy, key) in [("direct", "0", ""), ("h-lu", "1e-2", "accuracy = 1e-2")] {
        let keys = format!("preconditioner = '{name}'\n{key}");
        let round = |_| [ours(folder, &keys, "1"), ours(folder, &keys, "2"), peer(folder, accuracy)];
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        for (index, rival) in ["1 thread", "2 threads", "the peer"].into_iter().enumerate() {
            let best = rounds.iter().filter_map(|round| round[index]).min_by(|a, b| a[0].total_cmp(&b[0]));
            if let Some([seconds, steps, entries]) = best {
                println!(
                    "{:<30}{seconds:>9.2}{steps:>7}{:>9.1}M",
                    format!("{name}, {rival}"),
                    1e-6 * entries
                );
            }
        }
    }
    let start = Instant::now();
    run(folder, 16, "[problem]\nbeta = -25\n[hmatrix]", &["--threads", "2"]);
    println!("{:<30}{:>9.2}", "rank map, n = 16, 2 threads", start.elapsed().as_secs_f64());
}
