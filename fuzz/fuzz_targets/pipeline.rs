//! Pipeline files. They are loaded and never run.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = faircurve_fuzz::saved(data);
    faircurve::pipeline::Pipeline::load(file.path(), &[]).map_err(|error| error.to_string()).ok();
});
