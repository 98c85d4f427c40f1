//! Tidying up when the process is told to end: by Ctrl-C, by SIGTERM, or by the closing of its console on Windows.

/// From now on, `tidy` is called on another thread before the process ends as usual.
///
/// What it returns is never dropped, so a lock that it takes is held to the end.
#[cfg(unix)]
pub fn before_ending<T: 'static>(tidy: fn() -> T) {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;

    let watch = |mut signals: Signals| {
        std::thread::Builder::new()
            .name("signals".to_owned())
            .spawn(move || {
                for signal in &mut signals {
                    let _held = tidy();
                    _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            })
    };
    _ = Signals::new([SIGINT, SIGTERM]).and_then(watch);
}

#[cfg(windows)]
pub fn before_ending<T: 'static>(tidy: fn() -> T) {
    use std::sync::OnceLock;

    use windows_sys::Win32::Foundation::{FALSE, TRUE};
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
    use windows_sys::core::BOOL;

    static TIDY: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

    /// Declines the event, so that the system's own handler ends the process.
    extern "system" fn handler(_event: u32) -> BOOL {
        TIDY.get().into_iter().for_each(|tidy| tidy());
        FALSE
    }

    if TIDY.set(Box::new(move || std::mem::forget(tidy()))).is_ok() {
        // SAFETY: the handler is a plain function, which lives as long as the process.
        unsafe { SetConsoleCtrlHandler(Some(handler), TRUE) };
    }
}
