//! The command line.

mod arguments;
mod columns;
mod figures;
mod progress;
mod published;
mod render;
mod summary;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use serde_json::json;

use crate::control::{Error, Result, output, text};
use crate::experiment::{Experiment, MeshSettings, builtin};
use crate::export;
use crate::study::{Report, Study};
use arguments::{Arguments, Command, RunArguments};
#[cfg(feature = "internals")]
pub use summary::describe;

/// A run hit its iteration limit or broke down. The result is still printed.
const FAILED: u8 = 1;
/// The input was refused, with the cause on standard error.
const REFUSED: u8 = 2;
/// The program met a fault of its own.
const BUG: u8 = 3;

/// Runs the `curlscope` program on the process's arguments.
pub fn main() -> ExitCode {
    execute(Arguments::parse())
}

/// Runs the program on these `arguments`, of which the first is its name, and gives its exit status.
#[cfg(feature = "internals")]
pub fn main_with(arguments: Vec<std::ffi::OsString>) -> u8 {
    let status = execute(Arguments::parse_from(arguments));
    [0, FAILED, REFUSED]
        .into_iter()
        .find(|&code| status == ExitCode::from(code))
        .unwrap_or(BUG)
}

fn execute(Arguments { file, command }: Arguments) -> ExitCode {
    let outcome = match command {
        None => window(file.as_deref()),
        Some(Command::Run(arguments)) => run(&arguments),
        Some(Command::Info { mesh, json }) => info(&mesh, json),
        Some(Command::Render(arguments)) => render(&arguments),
        #[cfg(feature = "gui")]
        Some(Command::Screenshots { root }) => {
            let saved = |path: &Path| note(&format!("saved {}", path.display()));
            crate::app::lessons::screenshots::regenerate(&root, &saved).map(|()| ExitCode::SUCCESS)
        }
        Some(Command::Lessons { json }) => lessons(json),
        Some(Command::Tables) => published::list(),
        Some(Command::Completions { shell }) => completions(shell),
    };
    outcome.unwrap_or_else(|error| {
        note(&format!("error: {error}"));
        ExitCode::from(if matches!(error, Error::Bug(_)) {
            BUG
        } else {
            REFUSED
        })
    })
}

fn run(arguments: &RunArguments) -> Result<ExitCode> {
    let RunArguments {
        input,
        json,
        export,
        best,
    } = arguments;
    let experiment = input.load()?;
    if let Some(folder) = export {
        output::remove_drafts_on_signal();
        export::folder::prepare(folder, &input.files(&experiment))?;
    }
    let study = Study::fresh();
    progress::run(input.threads, |job| {
        let mut report = study
            .report(&experiment, job, &mut |_| {})
            .map_err(|error| input.blame(error))?;
        if let Some(step) = input.step.and_then(|step| experiment.steps.get(step - 1)) {
            report.warn(
                report
                    .unmet(&step.expect)
                    .map_err(|error| input.blame(error))?,
            );
        }
        if let Some(seconds) = best {
            let race = study.race(
                &experiment,
                seconds.unwrap_or(experiment.view.method.budget()),
                job,
            );
            report.best = Some(race.map_err(|error| input.blame(error))?.as_ref().clone());
        }
        job.progress("", 1.0);
        let status = conclude(&report, *json)?;
        if !json {
            published::compare(&experiment, &report)?;
        }
        export.as_ref().map_or(Ok(()), |folder| {
            export::folder::write(&study, &experiment, &report, folder, job)
        })?;
        Ok(status)
    })
}

/// Prints a result, and gives the exit status that goes with it.
fn conclude(report: &Report, json: bool) -> Result<ExitCode> {
    if json {
        print_json(report)?;
    } else {
        print(&summary::describe(report))?;
        print_warnings(report);
    }
    Ok(exit_status(report))
}

fn print_warnings(report: &Report) {
    for warning in &report.warnings {
        note(&format!("warning: {warning}"));
    }
}

fn exit_status(report: &Report) -> ExitCode {
    ExitCode::from(if report.has_failure() { FAILED } else { 0 })
}

fn info(mesh: &Path, json: bool) -> Result<ExitCode> {
    let file = Some(mesh.to_string_lossy().into_owned());
    let experiment = Experiment::new(MeshSettings {
        file,
        ..MeshSettings::default()
    });
    let report = progress::run(None, |job| Study::fresh().mesh_report(&experiment, job))?;
    if !json {
        return conclude(&report, false);
    }
    let Report {
        format,
        version,
        warnings,
        mesh,
        ..
    } = report;
    print_json(
        &json!({ "format": format, "version": version, "warnings": warnings, "mesh": mesh }),
    )?;
    Ok(ExitCode::SUCCESS)
}

fn lessons(json: bool) -> Result<ExitCode> {
    let title =
        |text| Experiment::from_toml(text).map(|lesson| lesson.lesson.unwrap_or_default().title);
    let titled = builtin::LESSONS
        .iter()
        .map(|&(name, text)| Ok((name, title(text)?)));
    let titled = titled.collect::<Result<Vec<_>>>()?.into_iter();
    if json {
        print_json(
            &titled
                .map(|(name, title)| json!({ "name": name, "title": title }))
                .collect::<Vec<_>>(),
        )?;
    } else {
        print(
            &titled
                .map(|(name, title)| format!("lesson:{name:<16} {title}\n"))
                .collect::<String>(),
        )?;
    }
    Ok(ExitCode::SUCCESS)
}

fn completions(shell: clap_complete::Shell) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "curlscope", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
}

#[cfg(feature = "gui")]
fn window(file: Option<&Path>) -> Result<ExitCode> {
    if has_display() {
        output::remove_drafts_on_signal();
        return crate::app::run(file).map(|()| ExitCode::SUCCESS);
    }
    let Some(file) = file else {
        note(
            "There is no display, so the opening example is solved here. See `curlscope --help` for more.",
        );
        let report = progress::run(None, |job| {
            Study::fresh().report(&Experiment::opening(), job, &mut |_| {})
        })?;
        return conclude(&report, false);
    };
    Err(Error::input(format!(
        "there is no display to open {} in; without one, use `curlscope run`, `info` or `render`",
        file.display()
    )))
}

#[cfg(feature = "gui")]
fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

fn render(arguments: &arguments::RenderArguments) -> Result<ExitCode> {
    let report = render::render(arguments)?;
    print_warnings(&report);
    Ok(exit_status(&report))
}

#[cfg(not(feature = "gui"))]
fn window(_file: Option<&Path>) -> Result<ExitCode> {
    Err(without_gui(
        "has no window; use `curlscope run` or `curlscope info`",
    ))
}

#[cfg(not(feature = "gui"))]
fn without_gui(consequence: &str) -> Error {
    Error::input(format!(
        "this curlscope was built without the `gui` feature, so it {consequence}"
    ))
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&(serde_json::to_string_pretty(value).expect("results have only text for keys") + "\n"))
}

/// Writes to standard output. A reader that has seen enough, as `head` has, is no error.
fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out
        .write_all(text::printable(text).as_bytes())
        .and_then(|()| out.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
fn note(line: &str) {
    _ = writeln!(io::stderr(), "{}", text::printable(line));
}
