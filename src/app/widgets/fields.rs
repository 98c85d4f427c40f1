//! Fields for text and numbers.
//!
//! Text takes effect on Enter or when the field is left, and Escape takes it back. Text that is
//! refused stays, in red with the reason, and changes nothing. Each `name` is what a screen reader
//! says, and must be unique within its section.

use std::ops::RangeInclusive;

use egui::text::{CCursor, CCursorRange};
use egui::{Key, Response, TextEdit, Ui, vec2};

use crate::app::theme::Tokens;
use crate::control::{Error, Result, text};
use crate::material::{Parameters, Quantity};

/// Room for `1.25e-12`.
pub const FIELD_WIDTH: f32 = 74.0;

const TEXT_MARGIN: i8 = 4;
/// A text that is a little too long for its field shrinks to no less than this share of its size.
const LEAST_SHRINK: f32 = 0.8;

/// Text that has been typed, and has not taken effect.
#[derive(Clone)]
struct Typing {
    text: String,
    /// What the field showed when the typing began.
    over: String,
    refusal: Option<String>,
}

/// A text field that shows `shown`, and gives what `parse` makes of new text once that is entered.
pub fn field<T>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    shown: &str,
    parse: impl FnOnce(&str) -> Result<T>,
) -> Option<T> {
    hinted_field(ui, name, width, shown, "", parse)
}

/// A [`field`] that shows `hint` while it is empty.
pub fn hinted_field<T>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    shown: &str,
    hint: &str,
    parse: impl FnOnce(&str) -> Result<T>,
) -> Option<T> {
    let (id, tokens) = (ui.make_persistent_id(name), Tokens::of(ui));
    let typing = ui
        .data_mut(|data| data.get_temp::<Typing>(id))
        .filter(|typing| typing.over == shown);
    let mut typing = typing.unwrap_or_else(|| Typing {
        text: shown.to_owned(),
        over: shown.to_owned(),
        refusal: None,
    });
    let color = typing.refusal.as_ref().map(|_| tokens.error);
    let size = vec2(
        width.min(ui.available_width()).max(24.0),
        ui.spacing().interact_size.y,
    );
    let (has_focus, needed) = (
        ui.memory(|memory| memory.has_focus(id)),
        field_width(ui, &typing.text),
    );
    let mut place = ui.allocate_space(size).1;
    let (font, mut abridged) = fitted(
        ui,
        &typing.text,
        if has_focus { f32::INFINITY } else { size.x },
    );
    if has_focus && needed > size.x {
        // While it is typed in, a long text spreads to the left, over its label.
        place.set_left(
            (place.right() - needed - 8.0)
                .max(ui.clip_rect().left() + 4.0)
                .min(place.left()),
        );
    }
    let edit = TextEdit::singleline(abridged.as_mut().unwrap_or(&mut typing.text))
        .id(id)
        .font(font)
        .text_color_opt(color)
        .align(egui::Align2::LEFT_CENTER)
        .margin(egui::Margin::symmetric(TEXT_MARGIN, 1));
    let response = ui
        .place(
            place,
            edit.hint_text(hint.to_owned()).desired_width(place.width()),
        )
        .accessible_name(name);
    if response.gained_focus() {
        select_all(ui, id, &typing.text);
    }
    if response.changed() {
        typing.refusal = None;
    }
    if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)) {
        shown.clone_into(&mut typing.text);
    }
    let mut value = None;
    if !ui.memory(|memory| memory.has_focus(id)) && typing.text != shown && typing.refusal.is_none()
    {
        match parse(typing.text.trim()) {
            Ok(parsed) => (value, typing.text) = (Some(parsed), shown.to_owned()),
            Err(error) => typing.refusal = Some(error.to_string()),
        }
        ui.request_repaint();
    }
    match typing.refusal.as_ref().filter(|_| typing.text != shown) {
        Some(refusal) => refuse(ui, &response, refusal),
        None if has_focus && needed > place.width() => response.show_tooltip_text(&typing.text),
        None if abridged.is_some() => _ = response.on_hover_text(shown),
        None => {}
    }
    ui.data_mut(|data| {
        if typing.text == shown {
            data.remove::<Typing>(id)
        } else {
            _ = data.insert_temp(id, typing)
        }
    });
    value
}

/// The width of a field that shows all of `text`.
pub fn field_width(ui: &Ui, text: &str) -> f32 {
    let font = egui::TextStyle::Body.resolve(ui.style());
    let galley = ui
        .painter()
        .layout_no_wrap(text.to_owned(), font, egui::Color32::PLACEHOLDER);
    (galley.size().x + 2.0 * f32::from(TEXT_MARGIN) + 2.0).ceil()
}

/// The font for a text in a field of this width, and the text's beginning with "…" if it still does not fit.
fn fitted(ui: &Ui, text: &str, width: f32) -> (egui::FontId, Option<String>) {
    let (mut font, empty) = (
        egui::TextStyle::Body.resolve(ui.style()),
        field_width(ui, ""),
    );
    let share = (width - empty) / (field_width(ui, text) - empty).max(1.0);
    font.size = (2.0 * font.size * share.clamp(LEAST_SHRINK, 1.0)).floor() / 2.0;
    let fitting = (text.chars().count() as f32 * share / LEAST_SHRINK) as usize;
    let abridged = || {
        text.chars()
            .take(fitting.saturating_sub(2))
            .chain(['…'])
            .collect()
    };
    (font, (share < LEAST_SHRINK).then(abridged))
}

fn select_all(ui: &Ui, id: egui::Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(
        CCursor::new(0),
        CCursor::new(text.chars().count()),
    )));
    state.store(ui.ctx(), id);
}

fn refuse(ui: &Ui, response: &Response, reason: &str) {
    let error = Tokens::of(ui).error;
    ui.painter().rect_stroke(
        response.rect,
        crate::app::theme::RADIUS,
        (1.5, error),
        egui::StrokeKind::Inside,
    );
    if ui.is_rect_visible(response.rect) {
        response.show_tooltip_ui(|ui| _ = ui.colored_label(error, reason));
    }
}

/// The number that a formula with no parameters stands for.
pub fn constant(typed: &str) -> Result<f64> {
    Parameters::default().number(&Quantity::from_text(typed))
}

/// A number in `range`, typed as `1e-6` or `pi/4`. Returns whether it changed, as all fields do.
pub fn number(ui: &mut Ui, name: &str, value: &mut f64, range: RangeInclusive<f64>) -> bool {
    let typed = field(
        ui,
        name,
        FIELD_WIDTH,
        &text::significant(*value, 6),
        |typed| match constant(typed)? {
            number if range.contains(&number) => Ok(number),
            _ if range.end().is_infinite() => Err(Error::input(format!(
                "must be at least {}",
                text::number(*range.start())
            ))),
            _ => Err(Error::input(format!(
                "must be from {} to {}",
                text::number(*range.start()),
                text::number(*range.end())
            ))),
        },
    );
    typed.map(|typed| *value = typed).is_some()
}

/// A number above zero.
pub fn positive(ui: &mut Ui, name: &str, value: &mut f64) -> bool {
    let typed = field(
        ui,
        name,
        FIELD_WIDTH,
        &text::significant(*value, 6),
        |typed| match constant(typed)? {
            number if number > 0.0 => Ok(number),
            _ => Err(Error::input("must be above zero")),
        },
    );
    typed.map(|typed| *value = typed).is_some()
}

fn whole(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: usize,
    range: &RangeInclusive<usize>,
) -> Option<usize> {
    field(
        ui,
        name,
        width,
        &value.to_string(),
        |typed| match constant(&typed.replace(',', ""))? {
            number
                if number >= 0.0 && number.fract() == 0.0 && range.contains(&(number as usize)) =>
            {
                Ok(number as usize)
            }
            _ => Err(Error::input(format!(
                "must be a whole number from {} to {}",
                range.start(),
                text::count(*range.end())
            ))),
        },
    )
}

/// A whole number in `range`.
pub fn count(ui: &mut Ui, name: &str, value: &mut usize, range: RangeInclusive<usize>) -> bool {
    whole(ui, name, FIELD_WIDTH, *value, &range)
        .map(|typed| *value = typed)
        .is_some()
}

/// A whole number in `range`, with buttons that move it by `step`.
pub fn stepper(
    ui: &mut Ui,
    name: &str,
    value: &mut usize,
    range: RangeInclusive<usize>,
    step: usize,
) -> bool {
    let (before, size) = (*value, vec2(100.0, ui.spacing().interact_size.y));
    ui.allocate_ui_with_layout(
        size,
        egui::Layout::left_to_right(egui::Align::Center),
        |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            *value = whole(ui, name, 44.0, *value, &range).unwrap_or(*value);
            for (sign, word, next) in [
                ("−", "Lower", value.checked_sub(step)),
                ("+", "Raise", value.checked_add(step)),
            ] {
                let next = next.filter(|next| range.contains(next));
                let button = ui.add_enabled(
                    next.is_some(),
                    egui::Button::new(sign).min_size(vec2(26.0, 0.0)),
                );
                if button.accessible_name(format!("{word} {name}")).clicked() {
                    *value = next.unwrap_or(*value);
                }
            }
        },
    );
    *value != before
}

/// A slider over the decades of `range`. A drag gives two digits, and catches on powers of ten.
pub fn log_slider(
    ui: &mut Ui,
    name: &str,
    value: &mut f64,
    range: RangeInclusive<f64>,
    width: f32,
) -> Response {
    let (low, high) = (range.start().log10(), range.end().log10());
    let mut exponent = if *value > 0.0 {
        value.log10().clamp(low, high)
    } else {
        low
    };
    ui.spacing_mut().slider_width = width.max(30.0);
    let slider = egui::Slider::new(&mut exponent, low..=high)
        .show_value(false)
        .smart_aim(false);
    let response = ui
        .add(slider.clamping(egui::SliderClamping::Never))
        .accessible_name(name);
    if response.changed() {
        let catch = if response.has_focus() {
            0.0
        } else {
            2.5 * (high - low) / f64::from(width)
        };
        let exponent = if (exponent - exponent.round()).abs() < catch {
            exponent.round()
        } else {
            exponent
        };
        *value = text::significant(10f64.powf(exponent), 2)
            .parse()
            .unwrap_or(*value);
    }
    response
}
