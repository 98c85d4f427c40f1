//! Nothing is cut off in the smallest window, and each column looks as it did.

use std::path::PathBuf;

use egui::Theme;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::app::model::Cx;
use crate::app::shell::capture::{OffscreenUi, png};
use crate::app::{panels, widgets};
use crate::render::{Image, offscreen_for_test};

/// A lossy wave in SI units, with resonances, a conducting wall left open, and a sweep.
const WAVE: &str = r#"
mesh = { shape = "cube", cells = 2, blocks = 2 }
problem = { frequency = 1e8, resonances = 3, source_im = ["0", "sin(pi*x)", "0"] }
paint = [{ subdomain = 1, eps_r = 4, sigma = 0.01 }]
boundary = [{ group = "zmax", condition = "natural" }]
run = [{ preconditioner = "direct" }, { preconditioner = "jacobi", max_iterations = 5 }]
sweep = [{ path = "problem.frequency", values = [5e7, 1e8] }]
view = { selection = { subdomain = 0 } }
"#;

/// β = 0, but for one floating block.
const SINGULAR: &str = r#"
mesh = { shape = "cube", cells = 4, blocks = 2 }
problem = { beta = 0, source = "random" }
paint = [{ subdomain = 8, beta = 1 }]
run = [{ preconditioner = "hx-exact", eigenvalues = 2 }]
"#;

const RANKS: &str = "mesh = { shape = 'cube', cells = 3 }\nhmatrix = { leaf = 4, eta = 8 }\nrun = [{ preconditioner = 'h-lu' }]";

const DG: &str = "mesh = { shape = 'square', cells = 4, blocks = 2 }\ndg = {}\nrun = [{ preconditioner = 'auxiliary' }]";

const RANDOM: &str = "[mesh]\nshape = 'cube'\ncells = 1\n[problem]\nbeta = -19.5\n\
                      [moments]\norder = 4\nskewness = 1\nfull = true\nsamples = 10\n[view]\nname = 'correlation'";

const SCATTERING: &str = "[mesh]\nfile = 'builtin:sphere-2'\n[scattering]\nwavenumber = 1\n\
                          [[run]]\npreconditioner = 'h-lu'\n[view]\nname = 'current'";

const LEVELS: &str = "mesh = { shape = 'cube', cells = 4 }\nproblem = { source = 'random' }\n\
    elements = { degree = 1 }\n\
    probe = [{ from = [0, 0.4, 0.4], to = [1, 0.4, 0.4] }]\n\
    run = [{ preconditioner = 'multigrid' }, { preconditioner = 'schwarz', subdomains = [2, 2, 1] }]";

pub const EXPERIMENTS: [(&str, &str); 8] = [
    ("thorn", SMALL),
    ("wave", WAVE),
    ("singular", SINGULAR),
    ("ranks", RANKS),
    ("dg", DG),
    ("random", RANDOM),
    ("scattering", SCATTERING),
    ("levels", LEVELS),
];

#[test]
fn no_control_runs_over_the_edge_of_its_column() {
    // The harness adds a margin of 8 points all round.
    const WIDTH: f32 = 1280.0;
    for (name, toml) in EXPERIMENTS {
        let mut user = User::at_size(toml, [WIDTH + 16.0, 736.0]);
        user.send(Command::ToggleBrush);
        widgets::fold_all(&user.0.ctx, false);
        user.settle();
        let column = user.0.get_by_label("Mesh").rect();
        for node in user
            .0
            .root()
            .children_recursive()
            .filter(|node| node.accesskit_node().bounding_box().is_some())
        {
            let (rect, widget) = (node.rect(), node.accesskit_node());
            let is_control = matches!(
                widget.role(),
                Role::Button
                    | Role::Label
                    | Role::TextInput
                    | Role::CheckBox
                    | Role::ComboBox
                    | Role::Slider
            );
            // The two bars span the window.
            let in_bar = rect.top() < column.top()
                || (rect.center().y - (user.0.ctx.content_rect().bottom() - 21.0)).abs() < 3.0;
            let limit = if rect.left() < column.right() && !in_bar {
                column.left() + 291.0
            } else {
                WIDTH - 1.0
            };
            assert!(
                !is_control || rect.right() <= limit,
                "{name}: {:?} {:?} is at {rect:?}",
                widget.label(),
                widget.value()
            );
        }
    }
}

/// After a deliberate change, `UPDATE_SNAPSHOTS=1 cargo test snapshots` writes them anew. Look at them.
#[test]
fn the_columns_match_their_snapshots() {
    let Some(offscreen) = offscreen_for_test() else {
        return;
    };
    let mut differing = Vec::new();
    for (index, (name, toml)) in EXPERIMENTS.into_iter().enumerate() {
        let mut user = User::new(toml);
        // Times differ from run to run.
        let report = &mut user.app().state.outcome.as_mut().unwrap().report;
        std::sync::Arc::make_mut(report)
            .runs
            .iter_mut()
            .for_each(|run| (run.setup_seconds, run.solve_seconds) = (0.01, 0.01));
        let theme = if index % 2 == 0 {
            Theme::Light
        } else {
            Theme::Dark
        };
        let mut offscreen = OffscreenUi::new(&offscreen.gl, [620, 1800], 1.0, theme).unwrap();
        let mut quiet = 0;
        while quiet < 3 {
            widgets::fold_all(&offscreen.ctx, false);
            offscreen.frame(|ui| user.app().frame(ui, |_, ui, cx| both_columns(ui, cx)));
            quiet = if user.app().is_idle() { quiet + 1 } else { 0 };
        }
        differing.extend(snapshot(
            &format!("columns-{name}"),
            &offscreen.image().unwrap(),
        ));
    }
    assert!(
        differing.is_empty(),
        "{differing:?} differ; if that is meant, run this test with UPDATE_SNAPSHOTS=1"
    );
}

/// Compares a picture with its snapshot, or writes that. Returns the snapshot's path if they differ.
pub fn snapshot(name: &str, image: &Image) -> Option<PathBuf> {
    let path = PathBuf::from(format!("tests/snapshots/{name}.png"));
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        png::write(&path, image, None).unwrap();
    }
    let old = std::fs::read(&path).and_then(|bytes| png::decode(&bytes));
    (!old.is_ok_and(|old| is_like(image, &old))).then_some(path)
}

fn both_columns(ui: &mut egui::Ui, cx: &mut Cx) {
    egui::CentralPanel::default().show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 20.0;
        ui.columns(2, |columns| {
            for (ui, column) in columns.iter_mut().zip([panels::settings, panels::results]) {
                ui.reset_style();
                ui.vertical(|ui| column(ui, cx));
            }
        });
    });
}

/// Rasterisers round differently, and a last digit may differ between processors. A moved line is far more.
fn is_like(new: &Image, old: &Image) -> bool {
    let differs = |(new, old): &(&[u8; 4], &[u8; 4])| {
        new.iter()
            .zip(*old)
            .any(|(new, old)| new.abs_diff(*old) > 24)
    };
    new.size == old.size && new.pixels.iter().zip(&old.pixels).filter(differs).count() < 400
}

#[test]
fn every_name_has_its_view_or_plot() {
    use crate::app::{plots, views};
    use crate::experiment::{Name, PlotName, ViewName};
    assert!(
        ViewName::ALL.iter().all(|&name| views::ALL
            .iter()
            .filter(|kind| kind.name == name)
            .count()
            == 1)
    );
    assert!(
        PlotName::ALL.iter().all(|&name| plots::ALL
            .iter()
            .filter(|plot| plot.name == name)
            .count()
            == 1)
    );
}

#[test]
fn a_section_takes_no_room_until_it_is_added() {
    let mut user = User::new(SMALL);
    assert!(!user.sees("Sweep over ▾"));
    user.click("Add…");
    user.click("Add Sweep");
    user.click("Sweep over ▾");
    user.click("cells per side");
    assert_eq!(user.state().experiment.sweeps.len(), 1);
    user.click("Remove Sweep");
    assert!(user.state().experiment.sweeps.is_empty() && !user.sees("Remove Sweep"));
}

#[test]
fn a_view_can_fill_the_window() {
    let mut user = User::new("mesh = { shape = 'cube', cells = 1 }");
    let area = |user: &User| {
        user.0.get_by_role(Role::Image).rect().area() / user.0.ctx.content_rect().area()
    };
    assert!(area(&user) < 0.4);
    user.press(Modifiers::NONE, Key::M);
    assert!(area(&user) > 0.7, "{}", area(&user));
    assert!(!user.sees("Add a solver…"));
    user.click("Show the panels");
    assert!(user.sees("Add a solver…"));
}
