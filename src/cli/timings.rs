//! The times of the library's stages, for `-v`.

use tracing_subscriber::fmt::format::FmtSpan;

/// Prints a line on standard error as each stage's span closes.
pub fn print_each_stage() {
    tracing_subscriber::fmt()
        .with_span_events(FmtSpan::CLOSE)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_target(false)
        .with_level(false)
        .log_internal_errors(false)
        .with_writer(std::io::stderr)
        .init();
}
