//! The plots below the 3D view. Each is one file that fills a [`PlotArea`], and one line in [`ALL`].

mod best;
mod compare;
mod convergence;
mod cross_section;
mod curves;
mod cycle;
mod dimensions;
mod draw;
mod export;
mod legend;
mod levels;
mod moments;
mod paper;
mod probe;
mod ranks;
mod spectra;
mod spectrum;
mod sweep;

use egui::{Align, Layout, Rect, Ui, UiBuilder};

pub use self::draw::{Gesture, draw};
use self::legend::Pointed;
use crate::app::model::Cx;
use crate::app::theme::MARGIN;
use crate::app::widgets;
use crate::experiment::PlotName;
use crate::experiment::{FigureStyle, Step, View};
use crate::export::{Figure, Table};

const CONCEALED: &str = "This is hidden until the lesson's answer is shown.";

pub struct Plot {
    pub name: PlotName,
    pub title: &'static str,
    /// Its tab's tooltip.
    pub hint: &'static str,
    /// Whether it has a tab now.
    pub offered: fn(&Cx) -> bool,
    pub show: fn(&mut PlotArea, &mut Cx),
}

impl Plot {
    fn has_tab(&self, cx: &Cx) -> bool {
        (self.offered)(cx) && (cx.draft.scattering.is_none() || self.name.suits_scattering())
    }
}

/// In the order of their tabs.
pub const ALL: &[Plot] = &[
    convergence::PLOT,
    cross_section::PLOT,
    spectrum::PLOT,
    compare::PLOT,
    sweep::PLOT,
    cycle::PLOT,
    best::PLOT,
    probe::PLOT,
    ranks::SINGULAR_VALUES,
    ranks::ERROR,
    ranks::STORAGE,
    paper::PLOT,
    spectra::PLOT,
    levels::PLOT,
    dimensions::PLOT,
    moments::ERROR,
    moments::WAVES,
    moments::INF_SUP,
];

/// The plot that is on show.
pub fn chosen(view: &View) -> &'static Plot {
    ALL.iter()
        .find(|plot| plot.name == view.plotted())
        .unwrap_or(&ALL[0])
}

/// The figure and the table of the last frame, which are what an export writes.
#[derive(Default)]
pub struct Plots {
    pub figure: Option<Figure>,
    pub table: Option<Table>,
}

impl Plots {
    /// `question` is the lesson's step, while its answer is hidden.
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx, question: Option<&Step>) {
        let whole = ui.available_rect_before_wrap();
        ui.allocate_rect(whole, egui::Sense::hover());
        let mut ui = ui.new_child(UiBuilder::new().max_rect(whole));
        ui.shrink_clip_rect(whole);
        let bar = egui::Frame::new()
            .fill(cx.tokens.panel)
            .inner_margin(egui::Margin::symmetric(MARGIN, 3));
        bar.show(&mut ui, |ui| self.bar(ui, cx));
        let plot = chosen(&cx.draft.view);
        let room = ui
            .available_rect_before_wrap()
            .shrink2(egui::vec2(f32::from(MARGIN), 3.0));
        let (main, side) =
            room.split_left_right_at_x(room.right() - (0.29 * room.width()).clamp(180.0, 320.0));
        let mut part = |name, rect: Rect| {
            ui.new_child(UiBuilder::new().id_salt((plot.name, name)).max_rect(rect))
        };
        let (main, side) = (
            part("main", main),
            part("side", side.with_min_x(side.left() + 12.0)),
        );
        let is_concealed = question.is_some();
        let (style, (stale, toggled, shown)) = (cx.draft.view.figure.clone(), Default::default());
        let mut area = PlotArea {
            main,
            side,
            stale,
            style,
            is_concealed,
            toggled,
            shown,
        };
        if question.is_some_and(|step| step.hide_plot) {
            area.message(CONCEALED, |_| {});
        } else {
            (plot.show)(&mut area, cx);
        }
        if let Some(name) = area.toggled {
            let hidden = &mut cx.draft.view.figure.hidden;
            match hidden.iter().position(|other| *other == name) {
                Some(index) => _ = hidden.remove(index),
                None => hidden.push(name),
            }
        }
        *self = area.shown;
    }

    fn bar(&self, ui: &mut Ui, cx: &mut Cx) {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                let large = &mut cx.draft.view.figure.large;
                let (symbol, name) = if *large {
                    ("▼", "Bring the 3D view back")
                } else {
                    ("▲", "Enlarge the plot")
                };
                *large ^= widgets::icon_button(ui, symbol, name).clicked();
                export::menu(ui, cx, self);
                ui.with_layout(Layout::left_to_right(Align::Min), |ui| tabs(ui, cx));
            });
        });
    }
}

/// The tabs that fit, the chosen one among them, and a menu of the rest.
fn tabs(ui: &mut Ui, cx: &mut Cx) {
    const MENU_WIDTH: f32 = 30.0;
    ui.spacing_mut().item_spacing.x = 0.0;
    let (current, font) = (
        chosen(&cx.draft.view).name,
        egui::TextStyle::Button.resolve(ui.style()),
    );
    let width = |plot: &&Plot| {
        let text = ui
            .painter()
            .layout_no_wrap(plot.title.to_owned(), font.clone(), cx.tokens.text);
        text.size().x + 2.0 * ui.spacing().button_padding.x
    };
    let mut shown: Vec<&Plot> = ALL
        .iter()
        .filter(|plot| plot.name == current || plot.has_tab(cx))
        .collect();
    let mut rest = Vec::new();
    while shown.iter().map(width).sum::<f32>() + if rest.is_empty() { 0.0 } else { MENU_WIDTH }
        > ui.available_width()
    {
        let Some(last) = shown.iter().rposition(|plot| plot.name != current) else {
            break;
        };
        rest.insert(0, shown.remove(last));
    }
    for plot in shown {
        if widgets::tab(ui, plot.title, plot.name == current)
            .on_hover_text(plot.hint)
            .clicked()
        {
            cx.draft.view.show_plot(plot.name);
        }
    }
    if !rest.is_empty() {
        let button = widgets::tab(ui, "»", false)
            .accessible_name("More plots")
            .on_hover_text("More plots");
        egui::Popup::menu(&button).show(|ui| {
            for plot in rest
                .into_iter()
                .filter(|plot| ui.button(plot.title).on_hover_text(plot.hint).clicked())
            {
                cx.draft.view.show_plot(plot.name);
            }
        });
    }
}

/// The room that one plot fills: a figure, a table or a message, with a column beside it.
pub struct PlotArea {
    /// Where the figure goes. A plot that is neither figure nor table draws here.
    pub main: Ui,
    /// For the plot's controls and remarks. The legend follows what is there when the figure is drawn.
    pub side: Ui,
    /// Set this first, and what belongs to earlier settings is dimmed.
    pub stale: bool,
    style: FigureStyle,
    /// Whether a lesson's answer is hidden, so that no number may give it away.
    is_concealed: bool,
    /// The name of the series whose entry in the legend was clicked.
    toggled: Option<String>,
    shown: Plots,
}

impl PlotArea {
    /// Draws a figure, with the labels and ranges that the user has typed.
    pub fn figure(&mut self, mut figure: Figure) -> Gesture {
        figure.restyle(&self.style);
        if self.is_concealed {
            conceal(&mut figure);
        }
        let Pointed { lit, clicked } =
            widgets::stale(&mut self.side, self.stale, |ui| legend::show(ui, &figure));
        self.toggled = clicked;
        let gesture = widgets::stale(&mut self.main, self.stale, |ui| {
            draw::axes(ui, &figure, lit.as_deref())
        });
        self.shown.figure = Some(figure);
        gesture
    }

    /// Draws a table, and returns the row and the column that were clicked.
    pub fn table(&mut self, table: Table) -> Option<(usize, usize)> {
        if self.is_concealed {
            self.message(CONCEALED, |_| {});
            return None;
        }
        let clicked = widgets::stale(&mut self.main, self.stale, |ui| {
            widgets::table(ui, &table, 0.0, |_, _| {})
        });
        self.offer(table);
        clicked
    }

    /// Gives the side column's room to the main one.
    pub fn widen(&mut self) {
        self.main
            .set_max_width(self.side.max_rect().right() - self.main.max_rect().left());
    }

    /// Offers a table for export, without drawing it.
    pub fn offer(&mut self, table: Table) {
        self.shown.table = Some(table);
    }

    /// Says why there is nothing to draw. Buttons that mend that follow in `remedy`.
    pub fn message(&mut self, text: &str, remedy: impl FnOnce(&mut Ui)) {
        if self.side.min_rect().height() == 0.0 {
            self.widen();
        }
        self.main.vertical_centered(|ui| {
            ui.add_space((0.5 * ui.available_height() - 60.0).max(0.0));
            ui.weak(text);
            remedy(ui);
        });
    }
}

/// Leaves each series its name alone, without the figures of its label and its tooltips.
fn conceal(figure: &mut Figure) {
    for series in &mut figure.series {
        series.tips.clear();
        if !series.label.is_empty() {
            series.label.clone_from(&series.name);
        }
    }
}
