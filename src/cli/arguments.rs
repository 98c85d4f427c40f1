//! The commands and their flags. A released name is kept for good.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand};

use crate::control::limits::MAX_THREADS;
use crate::control::{Error, Result};
use crate::experiment::view::MethodStyle;
use crate::experiment::{Experiment, Value, parse_value};

/// See why Maxwell solvers converge or stall.
#[derive(Parser)]
#[command(name = "curlscope", version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Exit status: 0 done; 1 a run hit its iteration limit or broke down; 2 the input was refused; 3 a bug."
)]
pub struct Arguments {
    /// A mesh, an experiment or `lesson:NAME` to open in the window
    pub file: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compute an experiment and print the result
    Run(RunArguments),
    /// Describe a mesh, and what is wrong with it
    Info {
        /// A mesh file or folder, or `builtin:NAME`
        mesh: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Compute an experiment and save a picture of it, with no display
    Render(RenderArguments),
    /// Regenerate the source tree's screenshots and thumbnails from the lessons
    #[cfg(feature = "gui")]
    #[command(hide = true)]
    Screenshots {
        #[arg(default_value = ".")]
        root: PathBuf,
    },
    /// List the lessons
    Lessons {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the published tables and figures that `run table:NAME` recomputes
    Tables,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

/// An experiment, and how to compute it.
#[derive(Args)]
pub struct Input {
    /// An experiment file, a mesh, a matrix or its folder, `lesson:NAME` or `table:NAME`
    pub experiment: PathBuf,
    /// Change a setting, as in `mesh.cells=16` or `paint.iron.alpha=1e-3`
    #[arg(long = "set", value_name = "PATH=VALUE", value_parser = parse_setting)]
    pub settings: Vec<(String, Value)>,
    /// Go to this step of a lesson, counted from 1
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub step: Option<usize>,
    /// Threads to compute with [default: one per core]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS as u64))]
    pub threads: Option<usize>,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub input: Input,
    /// Print JSON instead of a table
    #[arg(long)]
    pub json: bool,
    /// Write the system as Matrix Market files, the fields for ParaView, and the residuals
    #[arg(long, value_name = "DIR")]
    pub export: Option<PathBuf>,
    /// Find the best solver: race those that suit the problem, for 20 seconds at most or as given
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, require_equals = true, value_parser = parse_budget)]
    pub best: Option<Option<f64>>,
}

#[derive(Args)]
pub struct RenderArguments {
    #[command(flatten)]
    pub input: Input,
    /// The picture to write: .png; .svg or .pdf for a plot or a flat view; .csv; .gif for a sweep or the phase
    #[arg(short, long, value_name = "OUT.png")]
    pub output: PathBuf,
    /// One view or plot, instead of the whole window
    #[arg(long, value_name = "NAME")]
    pub view: Option<String>,
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<[u32; 2]>,
    /// Draw on a dark background instead of white
    #[arg(long)]
    pub dark: bool,
}

impl Input {
    /// The experiment, at its step and with its settings changed.
    pub fn load(&self) -> Result<Experiment> {
        self.change(Experiment::load(&self.experiment)?)
    }

    /// Takes an experiment to the step, and changes its settings.
    pub fn change(&self, mut experiment: Experiment) -> Result<Experiment> {
        if let Some(step) = self.step {
            experiment = experiment
                .at_step(step - 1)
                .map_err(|error| self.blame(error))?;
        }
        if !self.settings.is_empty() {
            let changes = self.settings.iter().map(|(path, value)| (path, value));
            experiment
                .set_all(changes)
                .map_err(|error| error.at("--set"))?;
        }
        Ok(experiment)
    }

    /// Every file that the command reads.
    pub fn files(&self, experiment: &Experiment) -> Vec<PathBuf> {
        [vec![self.experiment.clone()], experiment.inputs()].concat()
    }

    /// Puts the experiment's file in front of an error.
    pub fn blame(&self, error: Error) -> Error {
        error.at(self.experiment.display())
    }
}

fn parse_setting(typed: &str) -> std::result::Result<(String, Value), &'static str> {
    let (path, value) = typed
        .split_once('=')
        .ok_or("expected PATH=VALUE, as in mesh.cells=16")?;
    Ok((path.trim().to_owned(), parse_value(value.trim())))
}

fn parse_budget(typed: &str) -> std::result::Result<f64, &'static str> {
    let seconds = typed
        .trim()
        .parse()
        .ok()
        .filter(|seconds| MethodStyle::BUDGETS.contains(seconds));
    seconds.ok_or("expected seconds from 0.01 to 86400, as in --best=60")
}

fn parse_size(typed: &str) -> std::result::Result<[u32; 2], &'static str> {
    let size = || {
        let (width, height) = typed.split_once(['x', 'X', '×'])?;
        Some([width.trim().parse().ok()?, height.trim().parse().ok()?])
    };
    size().ok_or("expected a width and a height, as in 1280x720")
}
