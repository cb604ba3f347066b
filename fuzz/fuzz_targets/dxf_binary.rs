//! Binary DXF, with group codes of either width.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| faircurve_fuzz::read(&[b"AutoCAD Binary DXF\r\n\x1a\0", data]));
