//! A file chooser of our own, for typed paths and for systems that have no file dialog.
//!
//! `egui-file-dialog` would do the job, but its latest release, 0.15, is for egui 0.36 and we use 0.38.

use std::path::{Path, PathBuf};

use egui::{Key, TextEdit, Ui};

use crate::app::model::{Cx, Purpose};
use crate::app::widgets;
use crate::control::{Error, Result};

/// No more of a folder's entries are listed. Typing narrows the list.
const MOST_ENTRIES: usize = 2000;

pub struct Browser {
    pub purpose: Purpose,
    typed: String,
    /// On the next frame the field takes the keyboard, with this number of its last characters selected.
    refocus: Option<usize>,
    /// Enter was pressed, and waits to learn what the path is.
    entered: bool,
}

/// What the disk says of a typed path.
struct Listing {
    path: PathBuf,
    is_folder: bool,
    exists: bool,
    /// The entries that could complete the path, as their names and whole paths. Folders come first.
    entries: Vec<(String, String)>,
}

impl Browser {
    /// Starts in `folder`, with the name that the purpose suggests.
    pub fn new(purpose: Purpose, folder: &Path, name: &str) -> Self {
        let typed = folder.join(name).display().to_string();
        Self {
            purpose,
            typed,
            refocus: Some(name.chars().count()),
            entered: false,
        }
    }

    /// Returns the path once it is chosen.
    pub fn show(&mut self, ui: &mut Ui, cx: &Cx) -> Option<PathBuf> {
        ui.heading(self.purpose.title());
        self.path_field(ui);
        let (typed, narrow) = (self.typed.clone(), self.purpose.reads());
        let answer = cx.compute("folder", (typed.clone(), narrow), move |_| {
            list(&typed, narrow)
        });
        self.entries(
            ui,
            answer.value.as_deref().filter(|_| answer.error.is_none()),
        );
        widgets::pending(ui, &answer);
        let listing = answer.current();
        let replaces = listing.is_some_and(|listing| listing.exists && !listing.is_folder)
            && !self.purpose.reads();
        if replaces {
            ui.colored_label(
                cx.tokens.warning,
                "This file exists. Only the button replaces it.",
            );
        }
        let verb = if replaces {
            "Replace"
        } else {
            self.purpose.verb()
        };
        let pressed = ui.horizontal(|ui| {
            let pressed = widgets::primary_button(ui, verb).clicked();
            if ui.button("Cancel").clicked() {
                ui.close();
            }
            pressed
        });
        let confirmed = pressed.inner && replaces;
        self.entered = (self.entered || pressed.inner) && answer.error.is_none();
        let listing = listing.filter(|_| std::mem::take(&mut self.entered))?;
        if listing.is_folder && !matches!(self.purpose, Purpose::Export) {
            (self.typed, self.refocus) = (listing.path.join("").display().to_string(), Some(0));
            return None;
        }
        (confirmed || !replaces).then(|| listing.path.clone())
    }

    fn path_field(&mut self, ui: &mut Ui) {
        let mut output = TextEdit::singleline(&mut self.typed)
            .desired_width(f32::INFINITY)
            .show(ui);
        let response = output.response.response.accessible_name("Path");
        self.entered |= response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if let Some(selected) = self.refocus.take() {
            let end = self.typed.chars().count();
            let [first, last] = [end.saturating_sub(selected), end].map(egui::text::CCursor::new);
            output
                .state
                .cursor
                .set_char_range(Some(egui::text::CCursorRange::two(first, last)));
            output.state.store(ui.ctx(), response.id);
            response.request_focus();
        }
    }

    fn entries(&mut self, ui: &mut Ui, listing: Option<&Listing>) {
        let entries = listing.map_or(&[][..], |listing| &listing.entries);
        let area = egui::ScrollArea::vertical()
            .auto_shrink(false)
            .max_height(280.0)
            .min_scrolled_height(280.0);
        ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            area.show_rows(
                ui,
                ui.spacing().interact_size.y,
                entries.len(),
                |ui, rows| {
                    for (name, path) in &entries[rows] {
                        if ui
                            .add(egui::Button::selectable(*path == self.typed, name).truncate())
                            .clicked()
                        {
                            self.entered = *path == self.typed && self.purpose.reads();
                            let kept = Path::new(&self.typed)
                                .file_name()
                                .filter(|_| self.keeps_name(name));
                            let kept = kept
                                .map(|name| name.to_string_lossy().into_owned())
                                .unwrap_or_default();
                            (self.typed, self.refocus) =
                                (format!("{path}{kept}"), Some(kept.chars().count()));
                        }
                    }
                },
            );
        });
    }

    /// A file that is to be written keeps its name when the folder changes.
    fn keeps_name(&self, entry: &str) -> bool {
        entry.ends_with('/')
            && !self.purpose.reads()
            && !self.typed.ends_with(std::path::is_separator)
    }
}

/// A path as people paste it: in quotes, from `~`, or whole after the folder that the field began with.
fn path_of(typed: &str) -> PathBuf {
    let typed = typed.trim().trim_end_matches(['"', '\'']);
    let restart = (typed.rmatch_indices(std::path::is_separator))
        .map(|(at, _)| at + 1)
        .find(|&after| after > 1 && begins_afresh(&typed[after..]));
    let typed = typed[restart.unwrap_or(0)..].trim_start_matches(['"', '\'']);
    match (Path::new(typed).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(typed),
    }
}

/// Whether what follows a separator is a path of its own.
fn begins_afresh(rest: &str) -> bool {
    let is_from_home =
        (rest.strip_prefix('~')).is_some_and(|rest| rest.starts_with(std::path::is_separator));
    is_from_home || rest.starts_with(['"', '\'']) || Path::new(rest).is_absolute()
}

/// With `narrow`, a name that is not yet whole lists only what it begins.
fn list(typed: &str, narrow: bool) -> Result<Listing> {
    let path = path_of(typed);
    let (is_folder, exists) = (path.is_dir(), path.exists());
    let folder = if is_folder {
        &path
    } else {
        path.parent().unwrap_or(&path)
    };
    let folder =
        std::path::absolute(Path::new(".").join(folder)).unwrap_or_else(|_| folder.to_owned());
    let start = path
        .file_name()
        .filter(|_| narrow && !exists)
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let found = folder
        .read_dir()
        .map_err(|error| Error::input(format!("{}: {error}", folder.display())))?;
    let mut found: Vec<(bool, String)> = (found.flatten())
        .map(|entry| {
            (
                !entry.path().is_dir(),
                entry.file_name().to_string_lossy().into_owned(),
            )
        })
        .filter(|(_, name)| {
            name.to_lowercase().starts_with(&start) && (!name.starts_with('.') || !start.is_empty())
        })
        .take(MOST_ENTRIES)
        .collect();
    found.sort_by_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    let up = folder
        .parent()
        .map(|parent| ("../".to_owned(), parent.join("").display().to_string()));
    let entry = |(is_file, name): (bool, String)| match folder.join(&name) {
        whole if is_file => (name, whole.display().to_string()),
        whole => (name + "/", whole.join("").display().to_string()),
    };
    Ok(Listing {
        entries: up.into_iter().chain(found.into_iter().map(entry)).collect(),
        path,
        is_folder,
        exists,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_lists_folders_first_and_typing_narrows_it() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("zoo")).unwrap();
        for name in ["coil.msh", "Cube.toml", "ring.msh", ".hidden"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let names = |end: &str| {
            let listing =
                list(&format!("\"{}\"", folder.path().join(end).display()), true).unwrap();
            listing
                .entries
                .into_iter()
                .map(|entry| entry.0)
                .collect::<Vec<_>>()
        };
        assert_eq!(
            names(""),
            ["../", "zoo/", "coil.msh", "Cube.toml", "ring.msh"]
        );
        assert_eq!(names("c"), ["../", "coil.msh", "Cube.toml"]);
    }

    #[test]
    fn a_whole_path_may_be_pasted_after_the_folder() {
        let folder = std::env::temp_dir().join("");
        let whole = folder.join("data").join("coil.msh");
        for quote in ["", "\"", "'"] {
            let typed = format!("{}{quote}{}{quote}", folder.display(), whole.display());
            assert_eq!(path_of(&typed), whole);
        }
        assert_eq!(path_of(&whole.display().to_string()), whole);
    }
}
