//! The rivals in `benches/peers/`, which are compiled when first needed. `benches/race` installs their libraries.
//!
//! Each prints JSON with `seconds` and `iterations`. One that cannot be built or run is left out, with a complaint.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::program::{Solve, fastest, measure, number};

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");

static AMS: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| compile("mpicc", "ams", &["-I/usr/include/hypre", "-lHYPRE"]));
static MUMPS: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| compile("cc", "mumps", &["-ldmumps_seq", "-lmetis"]));

fn compile(compiler: &str, name: &str, libraries: &[&str]) -> Option<PathBuf> {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let status = Command::new(compiler)
        .args(["-O2", &format!("{SOURCES}/{name}.c"), "-o"])
        .arg(&program)
        .args(libraries)
        .arg("-lm")
        .status();
    let is_built = status.is_ok_and(|status| status.success());
    if !is_built {
        eprintln!("the peer `{name}` is left out; `benches/race` installs what it needs");
    }
    is_built.then_some(program)
}

fn solve(command: &mut Command) -> Option<Solve> {
    command.envs([("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")]);
    // MPI needs no daemon and no network for one process.
    command.envs([
        ("OMPI_MCA_ess_singleton_isolated", "1"),
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self"),
    ]);
    // On a processor newer than itself, OpenBLAS would take its slowest kernels.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512vl") {
        command.env("OPENBLAS_CORETYPE", "SkylakeX");
    } else if is_x86_feature_detected!("avx2") {
        command.env("OPENBLAS_CORETYPE", "Haswell");
    }
    let outcome = measure(command)?;
    Some(Solve {
        unknowns: f64::NAN,
        seconds: number(&outcome.json, "seconds"),
        steps: number(&outcome.json, "iterations"),
        entries: number(&outcome.json, "stored_entries"),
        peak_mib: outcome.peak_mib,
    })
}

/// hypre's AMS on an exported system, under the faster of its two settings.
pub fn ams(folder: &Path, tolerance: f64) -> Option<Solve> {
    let (program, tolerance) = (AMS.as_ref()?, format!("{tolerance:e}"));
    let under = |setting| {
        solve(
            Command::new(program)
                .arg(folder)
                .args([tolerance.as_str(), setting]),
        )
    };
    fastest(["mfem", "light"].into_iter().filter_map(under))
}

/// MUMPS on an exported system. An `accuracy` of zero gives the exact factor.
pub fn mumps(folder: &Path, tolerance: f64, accuracy: f64) -> Option<Solve> {
    let numbers = [tolerance, accuracy].map(|number| format!("{number:e}"));
    solve(Command::new(MUMPS.as_ref()?).arg(folder).args(numbers))
}

/// NGSolve with BDDC on the unit cube, assembly included.
pub fn bddc(cells: usize, degree: usize, tolerance: f64) -> Option<Solve> {
    solve(Command::new("python3").args([
        format!("{SOURCES}/bddc.py"),
        cells.to_string(),
        degree.to_string(),
        format!("{tolerance:e}"),
    ]))
}
