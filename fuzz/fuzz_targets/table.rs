//! Point lists in tables, and the choice of format itself.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| faircurve_fuzz::read(&[data]));
