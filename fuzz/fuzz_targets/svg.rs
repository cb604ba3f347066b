//! SVG.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| faircurve_fuzz::read(&[b"<svg ", data, b"</svg>"]));
