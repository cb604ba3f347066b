//! Text DXF.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| faircurve_fuzz::read(&[b"0\nSECTION\n", data, b"\n0\nENDSEC\n"]));
