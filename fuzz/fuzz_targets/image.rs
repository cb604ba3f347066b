//! Image files: our own reading of JPEG markers, TIFF pages, fax strips and resolution tags, and the decoders beneath.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = faircurve_fuzz::saved(data);
    for picture in faircurve::read::pictures(file.path()).into_iter().flatten().take(4).flatten() {
        assert!(picture.size().0 > 0 && picture.size().1 > 0);
    }
});
