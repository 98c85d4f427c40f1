//! An OpenGL context with no window to be seen.
//!
//! Where there is EGL, a device gives one with no display at all. Elsewhere a hidden window does.

use super::{Gl, gl_error};
use crate::control::Result;

const ADVICE: &str = if cfg!(any(windows, target_vendor = "apple")) {
    "It needs a desktop, and a graphics driver that offers that version"
} else {
    "On Debian and Ubuntu, install libegl1, libegl-mesa0 and libgl1-mesa-dri"
};

/// Does `work` with a context. Call it on the main thread, which a hidden window needs.
pub fn with_context<T>(work: impl FnOnce(&Gl) -> Result<T>) -> Result<T> {
    match Offscreen::new() {
        Ok(offscreen) => work(&offscreen.gl),
        Err(without_display) => in_hidden_window(work).unwrap_or_else(|in_window| {
            Err(gl_error(format!(
                "{without_display}, and no window could be opened ({in_window}). {ADVICE}"
            )))
        }),
    }
}

fn in_hidden_window<T>(work: impl FnOnce(&Gl) -> T) -> std::result::Result<T, String> {
    // The application's own window may be remembered as maximised or full screen, and would then show.
    let hidden = |_remembered| {
        egui::ViewportBuilder::default()
            .with_visible(false)
            .with_inner_size([64.0, 64.0])
    };
    let options = eframe::NativeOptions {
        window_builder: Some(Box::new(hidden)),
        persist_window: false,
        ..Default::default()
    };
    let mut outcome = None;
    // The work is done as the application is created. Declining to create it ends the event loop.
    let create = |creation: &eframe::CreationContext<'_>| {
        outcome = creation.gl.as_ref().map(work);
        Err("the window has no OpenGL".into())
    };
    let ended = eframe::run_native("curlscope", options, Box::new(create));
    outcome.ok_or_else(|| {
        ended
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default()
    })
}

/// A context that is current on this thread for as long as this lives.
pub struct Offscreen {
    pub gl: Gl,
    #[cfg(all(unix, not(target_vendor = "apple")))]
    _context: glutin::api::egl::context::PossiblyCurrentContext,
}

#[cfg(all(unix, not(target_vendor = "apple")))]
impl Offscreen {
    fn new() -> std::result::Result<Self, String> {
        let devices = glutin::api::egl::device::Device::query_devices()
            .map_err(|error| format!("no EGL: {error}"))?;
        let mut working = devices.filter_map(|device| Self::on(&device).ok());
        working
            .next()
            .ok_or_else(|| "no EGL device offers it".to_owned())
    }

    fn on(device: &glutin::api::egl::device::Device) -> glutin::error::Result<Self> {
        use glutin::config::{ConfigSurfaceTypes, ConfigTemplateBuilder};
        use glutin::context::{ContextApi, ContextAttributesBuilder, Version};
        use glutin::display::GlDisplay;

        let template = ConfigTemplateBuilder::new()
            .with_surface_type(ConfigSurfaceTypes::empty())
            .build();
        let api = ContextApi::OpenGl(Some(Version::new(3, 3)));
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(api)
            .build(None);
        // SAFETY: glutin asks that the display and window handles it is given be valid, and is given none.
        // The functions are loaded while their context is current, and `Self` keeps that context alive.
        unsafe {
            let display = glutin::api::egl::display::Display::with_device(device, None)?;
            let config = display
                .find_configs(template)?
                .next()
                .ok_or(glutin::error::ErrorKind::BadConfig)?;
            let context = display
                .create_context(&config, &attributes)?
                .make_current_surfaceless()?;
            let gl = three_d::context::Context::from_loader_function_cstr(|name| {
                display.get_proc_address(name)
            });
            Ok(Self {
                gl: Gl::new(gl),
                _context: context,
            })
        }
    }
}

#[cfg(not(all(unix, not(target_vendor = "apple"))))]
impl Offscreen {
    fn new() -> std::result::Result<Self, String> {
        Err("this system has no EGL".to_owned())
    }
}

/// A context for a test, which is skipped without one unless `CURLSCOPE_REQUIRE_GL` is set.
#[cfg(test)]
pub fn offscreen_for_test() -> Option<Offscreen> {
    use std::io::Write;

    let skip = |cause: &String| {
        assert!(
            std::env::var_os("CURLSCOPE_REQUIRE_GL").is_none(),
            "OpenGL is required, but {cause}"
        );
        let thread = std::thread::current();
        // The test harness swallows `eprintln!` from a test that passes, but not this.
        writeln!(
            std::io::stderr(),
            "SKIPPED {}: it needs OpenGL ({cause})",
            thread.name().unwrap_or("a test")
        )
        .ok();
    };
    Offscreen::new().inspect_err(skip).ok()
}
