//! Running Curlscope or a peer as a process of its own, so that both start cold and have a peak of memory.

use std::io::{Read, Seek};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

/// Rivals take turns between so few and so many times, and no further round starts after this long.
const ROUNDS: RangeInclusive<usize> = 2..=7;
const PATIENCE: Duration = Duration::from_secs(25);
/// Between two looks at a running process.
const POLL: Duration = Duration::from_millis(4);

/// What a process printed, and what it took.
pub struct Outcome {
    pub json: Value,
    pub seconds: f64,
    pub peak_mib: f64,
}

/// A solver's own account of one solve.
#[derive(Clone, Copy)]
pub struct Solve {
    pub unknowns: f64,
    /// For set-up and solve.
    pub seconds: f64,
    pub steps: f64,
    pub entries: f64,
    pub peak_mib: f64,
}

/// An experiment file, with a folder for its exported system.
pub struct Case {
    file: PathBuf,
    settings: Vec<String>,
    folder: TempDir,
}

impl Case {
    pub fn file(file: &Path, settings: &[&str]) -> Self {
        let settings = settings
            .iter()
            .map(|setting| format!("--set={setting}"))
            .collect();
        Self {
            file: file.to_owned(),
            settings,
            folder: tempfile::tempdir().expect("a temporary folder"),
        }
    }

    pub fn text(toml: &str) -> Self {
        let mut case = Self::file(Path::new(""), &[]);
        case.file = case.folder.path().join("case.toml");
        std::fs::write(&case.file, toml).expect("the folder is writable");
        case
    }

    fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_curlscope"));
        command
            .arg("run")
            .arg(&self.file)
            .arg("--json")
            .args(&self.settings);
        command
    }

    pub fn run(&self, threads: usize) -> Outcome {
        measure(self.command().arg(format!("--threads={threads}"))).expect("the experiment runs")
    }

    /// Runs it, and returns the folder that then holds its system.
    pub fn export(&self) -> &Path {
        let folder = self.folder.path();
        measure(self.command().arg("--export").arg(folder)).expect("the experiment runs");
        folder
    }

    /// Its first run, with the time of the whole process.
    pub fn whole(&self, threads: usize) -> Solve {
        let outcome = self.run(threads);
        Solve {
            seconds: outcome.seconds,
            ..outcome.first_run()
        }
    }

    /// Its first run.
    pub fn solve(&self, threads: usize) -> Solve {
        self.run(threads).first_run()
    }
}

impl Outcome {
    fn first_run(&self) -> Solve {
        let run = &self.json["runs"][0];
        assert_eq!(
            run["converged"], true,
            "a run that does not converge has no time"
        );
        Solve {
            unknowns: number(&self.json, "unknowns"),
            seconds: number(run, "setup_seconds") + number(run, "solve_seconds"),
            steps: number(run, "iterations"),
            entries: number(run, "stored_entries"),
            peak_mib: self.peak_mib,
        }
    }
}

/// NaN if there is none.
pub fn number(json: &Value, key: &str) -> f64 {
    json[key].as_f64().unwrap_or(f64::NAN)
}

/// The best of each rival, over rounds in which each has one turn.
pub fn take_turns<const N: usize>(round: impl Fn() -> [Option<Solve>; N]) -> [Option<Solve>; N] {
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < *ROUNDS.start()
        || rounds.len() < *ROUNDS.end() && start.elapsed() < PATIENCE
    {
        rounds.push(round());
    }
    std::array::from_fn(|rival| fastest(rounds.iter().filter_map(|round| round[rival])))
}

pub fn fastest(solves: impl IntoIterator<Item = Solve>) -> Option<Solve> {
    solves
        .into_iter()
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}

/// Nothing, with a complaint, if the command prints no JSON.
pub fn measure(command: &mut Command) -> Option<Outcome> {
    let files = [(); 2].map(|()| tempfile::tempfile().expect("a temporary file"));
    let [output, errors] = files
        .each_ref()
        .map(|file| file.try_clone().expect("a second handle"));
    let (start, mut peak_mib) = (Instant::now(), f64::NAN);
    let child = command.stdout(output).stderr(errors).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    while child.try_wait().expect("the child is ours").is_none() {
        peak_mib = peak_so_far(child.id()).unwrap_or(peak_mib);
        std::thread::sleep(POLL);
    }
    let seconds = start.elapsed().as_secs_f64();
    let [output, errors] = files.map(|mut file| {
        let mut text = String::new();
        file.rewind()
            .and_then(|()| file.read_to_string(&mut text))
            .expect("the output is text");
        text
    });
    let json =
        serde_json::from_str(&output).inspect_err(|_| eprintln!("{command:?} failed: {errors}"));
    json.ok().map(|json| Outcome {
        json,
        seconds,
        peak_mib,
    })
}

#[cfg(target_os = "linux")]
fn peak_so_far(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

#[cfg(not(target_os = "linux"))]
fn peak_so_far(_process: u32) -> Option<f64> {
    None
}
