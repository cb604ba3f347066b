//! Point arrays and stored curves in JSON.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| faircurve_fuzz::read(&[b"{", data]));
