//! What the JPEG decoder does not tell: the JFIF resolution, and whether the file is whole.

use std::io::{self, BufRead};

use super::damaged;
use super::resolution::CENTIMETRES_AN_INCH;
use crate::error::Result;

const END_OF_IMAGE: u8 = 0xD9;
const JFIF: u8 = 0xE0;

/// Walks the markers to the end of the image, and gives the resolution in dpi if there is one on the way.
///
/// The decoder would fill the missing part of a truncated file with grey, whose edge would be traced as a shape.
pub(super) fn survey(source: impl BufRead) -> Result<Option<[f64; 2]>> {
    walk(source).map_err(|_| damaged("the JPEG data stops before its end"))
}

fn walk(mut source: impl BufRead) -> io::Result<Option<[f64; 2]>> {
    let (mut dpi, mut segment) = (None, Vec::new());
    loop {
        source.skip_until(0xFF)?;
        let mut marker = [0xFF];
        while marker == [0xFF] {
            source.read_exact(&mut marker)?;
        }
        match marker[0] {
            END_OF_IMAGE => return Ok(dpi),
            // A stuffed byte, a restart or the start of the image: none has a length.
            0x00 | 0x01 | 0xD0..=0xD8 => continue,
            _ => {}
        }
        // Segments are stepped over whole, since a thumbnail inside one has an end marker of its own.
        let mut length = [0; 2];
        source.read_exact(&mut length)?;
        segment.resize(usize::from(u16::from_be_bytes(length)).saturating_sub(2), 0);
        source.read_exact(&mut segment)?;
        if let ([JFIF], Some(&[_, _, unit @ (1 | 2), x0, x1, y0, y1, ..])) = (marker, segment.strip_prefix(b"JFIF\0")) {
            let factor = if unit == 2 { CENTIMETRES_AN_INCH } else { 1.0 };
            dpi = Some([[x0, x1], [y0, y1]].map(|dots| f64::from(u16::from_be_bytes(dots)) * factor));
        }
    }
}
