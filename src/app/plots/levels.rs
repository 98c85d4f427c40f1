//! The (l, j) diagram: the blocks of the sparse tensor space, their sizes and their shares of the solution.

use egui::{Align2, FontId, Painter, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, pos2};

use super::{Plot, PlotArea};
use crate::app::model::Cx;
use crate::app::theme::Tokens;
use crate::app::widgets;
use crate::control::text;
use crate::experiment::Moments;
use crate::experiment::PlotName;
use crate::export::plots::levels::{Block, blocks, drawn, figure, table};

pub const PLOT: Plot = Plot {
    name: PlotName::Levels,
    title: "Levels",
    hint: "Which products of levels the sparse tensor space holds. A click sets L and L₀.",
    offered: |cx| cx.draft.moments.is_some(),
    show,
};

/// Room for the axes' labels at the left and below.
const MARGIN: [f32; 2] = [112.0, 20.0];
/// A block's colour fades out over so many decades of its share.
const DECADES: f64 = 4.0;

fn show(area: &mut PlotArea, cx: &mut Cx) {
    let Some(moments) = cx.draft.moments.clone() else {
        return super::moments::ask_for_source(area);
    };
    let sizes = cx.query_draft("level sizes", (), |study, experiment, job| {
        study.level_sizes(experiment, Moments::MAX_LEVELS, job)
    });
    let Some(sizes) = sizes.value.as_deref().filter(|_| sizes.error.is_none()) else {
        return widgets::pending(&mut area.main, &sizes);
    };
    let sizes = drawn(sizes, &moments);
    let is_solved = !cx.state.is_stale()
        && cx
            .state
            .report()
            .is_some_and(|report| report.moments.is_some());
    let shares = is_solved.then(|| {
        cx.query("level shares", (), |study, experiment, job| {
            study.level_shares(experiment, job)
        })
    });
    let blocks = blocks(
        &moments,
        sizes,
        shares
            .as_ref()
            .and_then(|shares| shares.current())
            .map(|shares| &**shares),
    );

    let chosen = diagram(&mut area.main, cx.tokens, &blocks, sizes);
    if let (Some((top, base)), Some(moments)) = (chosen, &mut cx.draft.moments) {
        (moments.levels, moments.base) = (top, base);
    }
    let unknowns: f64 = blocks
        .iter()
        .filter(|block| block.is_in)
        .map(|block| block.unknowns)
        .sum();
    let full = sizes.get(moments.levels).map_or(0.0, |size| size * size);
    area.side
        .label(format!("L = {}, L₀ = {}", moments.levels, moments.base));
    area.side.label(format!(
        "{} unknowns in place of {}",
        amount(unknowns),
        amount(full)
    ));
    widgets::caption(
        &mut area.side,
        "Each block has its unknowns and its share of the solution's squared norm. The empty ones are left out. \
         Click block (L, L₀) to choose a space.",
    );
    area.offer(table(&blocks));
    area.shown.figure = Some(figure(&blocks, &moments));
}

fn amount(count: f64) -> String {
    if count < 1e7 {
        text::count(count as usize)
    } else {
        text::number(count)
    }
}

fn percent(share: f64) -> String {
    if share < 1e-4 {
        "< 0.01%".to_owned()
    } else {
        format!("{}%", text::significant(100.0 * share, 2))
    }
}

/// Draws the blocks, and returns the L and L₀ that were clicked.
fn diagram(
    ui: &mut Ui,
    tokens: &Tokens,
    blocks: &[Block],
    sizes: &[f64],
) -> Option<(usize, usize)> {
    let (whole, count) = (ui.available_rect_before_wrap(), sizes.len());
    let room = whole
        .with_min_x(whole.left() + MARGIN[0])
        .with_max_y(whole.bottom() - MARGIN[1]);
    let step = room.size() / count as f32;
    let corner = |l: usize, j: usize| {
        pos2(
            room.left() + l as f32 * step.x,
            room.bottom() - j as f32 * step.y,
        )
    };
    let painter = ui.painter_at(whole);
    for block in blocks {
        let rect = Rect::from_two_pos(
            corner(*block.l.start(), *block.j.start()),
            corner(block.l.end() + 1, block.j.end() + 1),
        );
        draw_block(&painter, tokens, rect.shrink(1.5), block);
    }
    for (level, &size) in sizes.iter().enumerate() {
        let (at, font) = (corner(level, level), FontId::proportional(12.0));
        let beside = pos2(room.left() - 6.0, at.y - 0.5 * step.y);
        painter.text(
            beside,
            Align2::RIGHT_CENTER,
            format!("j = {level} ({})", amount(size)),
            font.clone(),
            tokens.weak,
        );
        let below = pos2(at.x + 0.5 * step.x, room.bottom() + 3.0);
        painter.text(
            below,
            Align2::CENTER_TOP,
            format!("l = {level}"),
            font,
            tokens.weak,
        );
    }

    let response = ui
        .allocate_rect(room, Sense::click())
        .accessible_name("Diagram of levels");
    let place = response.hover_pos()?;
    let [l, j] = [
        (place.x - room.left()) / step.x,
        (room.bottom() - place.y) / step.y,
    ]
    .map(|at| (at as usize).min(count - 1));
    let (top, base) = (l.max(j), l.min(j));
    let stairs = (base..=top).flat_map(|l| {
        [
            corner(l + 1, top + base - l + 1),
            corner(l + 1, top + base - l),
        ]
    });
    let mut outline: Vec<Pos2> = [corner(0, 0), corner(0, top + 1)]
        .into_iter()
        .chain(stairs)
        .collect();
    outline.push(corner(top + 1, 0));
    painter.add(egui::Shape::closed_line(
        outline,
        Stroke::new(2.0, tokens.highlight),
    ));
    let response = response.on_hover_cursor(egui::CursorIcon::PointingHand);
    response
        .on_hover_text_at_pointer(format!("Click for L = {top}, L₀ = {base}"))
        .clicked()
        .then_some((top, base))
}

fn draw_block(painter: &Painter, tokens: &Tokens, rect: Rect, block: &Block) {
    let strength = block
        .share
        .map_or(0.0, |share| (1.0 + share.log10() / DECADES).clamp(0.0, 1.0))
        as f32;
    let (fill, line, ink) = if block.is_in {
        (
            tokens
                .canvas
                .lerp_to_gamma(tokens.accent, 0.12 + 0.4 * strength),
            tokens.accent,
            tokens.text,
        )
    } else {
        (tokens.canvas, tokens.line, tokens.weak)
    };
    painter.rect(rect, 3.0, fill, Stroke::new(1.0, line), StrokeKind::Inside);
    let between = if rect.height() > 34.0 { "\n" } else { " · " };
    let label = amount(block.unknowns)
        + &block
            .share
            .map(|share| format!("{between}{}", percent(share)))
            .unwrap_or_default();
    let mut job =
        egui::text::LayoutJob::simple(label, FontId::proportional(12.5), ink, f32::INFINITY);
    job.halign = egui::Align::Center;
    let galley = painter.layout_job(job);
    if galley.size().x < rect.width() {
        painter.galley(
            rect.center() - egui::vec2(0.0, 0.5 * galley.size().y),
            galley,
            ink,
        );
    }
}
