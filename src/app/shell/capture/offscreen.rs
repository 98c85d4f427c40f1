//! The window's toolkit with no window: frames are run on demand, and painted into pixels.

use eframe::egui_glow::Painter;
use egui::epaint::ClippedShape;
use egui::{Context, Pos2, RawInput, Rect, TexturesDelta, Theme, Ui, vec2};

use super::SIDES;
use crate::app::theme;
use crate::control::{Error, Result};
use crate::render::{Gl, Image, Target};

/// The time between two frames. It is long, so that whatever moves has come to rest by the next.
const FRAME_SECONDS: f64 = 1.0;

/// Paints what egui has laid out.
pub struct Rasteriser {
    painter: Painter,
    target: Target,
}

impl Rasteriser {
    pub fn new(gl: &Gl) -> Result<Self> {
        let painter = Painter::new(Gl::clone(gl), "", None, false);
        let painter =
            painter.map_err(|error| Error::input(format!("cannot draw with OpenGL: {error}")))?;
        Ok(Self {
            painter,
            target: Target::new(gl)?,
        })
    }

    pub fn update_textures(&mut self, delta: &mut TexturesDelta) {
        for (id, changes) in delta.set.drain() {
            changes
                .iter()
                .for_each(|change| self.painter.set_texture(id, change));
        }
        delta
            .free
            .drain()
            .for_each(|id| self.painter.free_texture(id));
    }

    pub fn paint(
        &mut self,
        ctx: &Context,
        shapes: Vec<ClippedShape>,
        size: [u32; 2],
    ) -> Result<Image> {
        let primitives = ctx.tessellate(shapes, ctx.pixels_per_point());
        let [red, green, blue, _] = ctx.global_style().visuals.panel_fill.to_array();
        let paint = || {
            self.painter
                .paint_primitives(size, ctx.pixels_per_point(), &primitives)
        };
        self.target.draw(size, false, [red, green, blue], paint)
    }
}

impl Drop for Rasteriser {
    fn drop(&mut self) {
        self.painter.destroy();
    }
}

/// Refuses a size that is past the limits, or that would not fit in memory.
pub fn checked_size(size: [u32; 2]) -> Result<[u32; 2]> {
    if !size.iter().all(|side| SIDES.contains(side)) {
        let ([width, height], least, most) = (size, SIDES.start(), SIDES.end());
        return Err(Error::limit(format!(
            "a size of {width}x{height} passes the limit of {least} to {most} pixels a side"
        )));
    }
    // Colour and depth with four samples a pixel, then the copies that are read back.
    crate::control::ensure_fits(
        72.0 * f64::from(size[0]) * f64::from(size[1]),
        "the picture",
        "choose a smaller size",
    )?;
    Ok(size)
}

/// An egui context that draws into an image of a fixed size.
pub struct OffscreenUi {
    pub ctx: Context,
    rasteriser: Rasteriser,
    size: [u32; 2],
    pixels_per_point: f32,
    time: f64,
    shapes: Vec<ClippedShape>,
}

impl OffscreenUi {
    pub fn new(gl: &Gl, size: [u32; 2], pixels_per_point: f32, theme: Theme) -> Result<Self> {
        let size = checked_size(size)?;
        let ctx = Context::default();
        theme::install(&ctx);
        ctx.set_theme(theme);
        ctx.all_styles_mut(|style| style.animation_time = 0.0);
        Ok(Self {
            ctx,
            rasteriser: Rasteriser::new(gl)?,
            size,
            pixels_per_point,
            time: 0.0,
            shapes: Vec::new(),
        })
    }

    pub fn frame(&mut self, contents: impl FnMut(&mut Ui)) {
        self.time += FRAME_SECONDS;
        let points = vec2(self.size[0] as f32, self.size[1] as f32)
            / (self.pixels_per_point * self.ctx.zoom_factor());
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, points)),
            max_texture_side: Some(self.rasteriser.target.largest_side as usize),
            time: Some(self.time),
            ..RawInput::default()
        };
        input
            .viewports
            .entry(input.viewport_id)
            .or_default()
            .native_pixels_per_point = Some(self.pixels_per_point);
        let mut output = self.ctx.run_ui(input, contents);
        self.rasteriser.update_textures(&mut output.textures_delta);
        self.shapes = output.shapes;
    }

    /// The last frame's pixels.
    pub fn image(&mut self) -> Result<Image> {
        self.rasteriser
            .paint(&self.ctx, self.shapes.clone(), self.size)
    }
}
