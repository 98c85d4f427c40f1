//! Everything that a widget can ask of the window, as data. `shell/apply.rs` carries it out.

use std::path::PathBuf;

use super::{Brush, Document, LostWork, Purpose, Writer};
use crate::experiment::Experiment;
use crate::material::Paint;

/// What a saved picture shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubjectKind {
    View,
    Plot,
}

pub enum Command {
    /// The experiment becomes this. Panels change `cx.draft` instead of sending it.
    Edit(Box<Experiment>),
    /// Applies the brush to the subdomain with this index.
    Paint(usize),
    /// Gives the subdomain with this index the properties that the paint sets.
    SetSubdomain(usize, Box<Paint>),
    /// Gives the material with this index the coefficients that the paint sets.
    SetMaterial(usize, Box<Paint>),
    SetBrush(Box<Brush>),
    ToggleBrush,
    Undo,
    Redo,
    Run,
    Stop,
    ToggleLive,
    /// Keeps the present result for comparison.
    Pin,
    /// Takes a lesson to the step with this index.
    GoToStep(usize),
    Present(bool),
    /// Gives the picture the whole window, or brings the panels back.
    ToggleFill,
    Notify(String),
    Fail(String),
    DismissFailure,
    ShowShortcuts,
    ShowAbout,
    /// Opens the dialog that saves the view or the plot.
    SavePicture(SubjectKind),

    /// Starts on a blank cube.
    New,
    /// Reads an experiment, a mesh, a picture that carries its experiment, or `lesson:NAME`.
    Open(PathBuf),
    /// Makes this the document, after asking about unsaved work.
    Load(Box<Experiment>),
    /// Like `Load`, for what has been read from a file.
    Opened(Box<Document>),
    /// Gives the experiment another mesh file, and keeps its paint.
    UseMesh(PathBuf),
    Save,
    /// Saves, and goes on only if that succeeds.
    SaveThen(Box<Command>),
    /// Goes on, although there is unsaved work.
    DiscardThen(Box<Command>),
    /// The experiment has been written to the file.
    Saved(Box<Experiment>, PathBuf),
    /// Asks where to write a file, suggesting `name`.
    SaveFile {
        name: String,
        write: Writer,
    },
    /// Asks for a path in the system's dialog, or in ours if there is none.
    Choose(Purpose),
    /// Asks for a path in our own dialog.
    Browse(Purpose),
    Chosen(Purpose, PathBuf),
    /// Asks whether to restore what a killed window left.
    OfferRecovery(LostWork),
    /// Restores or drops what a killed window left.
    Recover {
        lost: LostWork,
        restore: bool,
    },
    Quit,
}
