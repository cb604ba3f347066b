//! Signals that would end the program while a temporary file exists.

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// Lets a write in progress finish before Ctrl-C or `kill` takes effect. A file over the size limit of `ulimit -f`
/// becomes a failed write.
pub fn watch() {
    // Without the watcher an output is still whole or absent, so failing to start it is no reason to stop.
    let watcher = |mut signals: Signals| {
        std::thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                faircurve::pipeline::stop_writing();
                emulate_default_handler(signal).ok();
            }
        })
    };
    Signals::new([SIGINT, SIGTERM, SIGXFSZ]).and_then(watcher).ok();
}
