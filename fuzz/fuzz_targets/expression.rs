//! Constraint expressions and lengths.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    text.parse::<faircurve::constrained::Constraint>().map_err(|error| error.to_string()).ok();
    text.parse::<faircurve::geometry::Length>().map_err(|error| error.to_string()).ok();
});
