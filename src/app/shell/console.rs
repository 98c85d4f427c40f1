//! The console that Windows opens for the program when it is started from Explorer or a shortcut.
//!
//! The program is a console program, so that a shell waits for its commands and sees their output. The window has no
//! use for a console of its own, and an error that is printed there vanishes with it.

use windows_sys::Win32::System::Console::{FreeConsole, GetConsoleProcessList};

use crate::control::Error;

/// Closes the console unless a shell shares it, and says whether it did.
pub fn close_if_unshared() -> bool {
    let mut processes = [0; 2];
    // SAFETY: the list has the length that is given with it. Writes to a freed console are ignored.
    unsafe {
        GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) == 1
            && FreeConsole() != 0
    }
}

/// Shows an error in a message box, and returns when that is closed.
pub fn show_instead(error: &Error) {
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("Curlscope")
        .set_description(error.to_string())
        .show();
}
