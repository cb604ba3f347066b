//! What every fuzz target asks of a reader: an error or sound outlines, and no panic or hang.

use faircurve::read::{ReadOptions, sketch_from_bytes};

/// Reads the `parts` as one file. Formats are told by their contents, so the first part picks the parser.
pub fn read(parts: &[&[u8]]) {
    let Ok(sketch) = sketch_from_bytes(&parts.concat(), &ReadOptions::default()) else { return };
    assert!(!sketch.outlines.is_empty());
    for outline in &sketch.outlines {
        let points = &outline.points;
        assert!(points.len() >= if outline.closed { 3 } else { 2 });
        assert!(points.iter().all(|point| point.x.is_finite() && point.y.is_finite()));
        assert!(points.windows(2).all(|pair| pair[0] != pair[1]));
        assert!(!outline.closed || points.first() != points.last());
    }
}

/// A temporary file of these bytes, for the readers that take a path.
pub fn saved(bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    std::fs::write(&file, bytes).expect("it has room");
    file
}
