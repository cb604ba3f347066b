//! The results on the way to a drawing, as files.

use std::io::Cursor;

use super::records::quoted;
use crate::error::{Error, Result};
use crate::geometry::{Picture, Sketch, Unit};
use crate::radial::Profile;

/// The picture as it was understood: upright, at eight bits a channel.
pub(crate) fn picture_png(picture: &Picture) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    let written = picture.pixels.write_to(&mut bytes, image::ImageFormat::Png);
    written.map_err(|error| Error::limit(format!("cannot encode the image: {error}"), "Leave out this stage"))?;
    Ok(bytes.into_inner())
}

fn bracketed(unit: Unit) -> String {
    if unit == Unit::Unknown { String::new() } else { format!(" ({unit})") }
}

/// The points of each outline, in a form that `fit` reads. A closed one ends on its first point.
pub(crate) fn outlines_csv(sketch: &Sketch) -> Vec<u8> {
    let unit = bracketed(sketch.unit);
    let mut text = format!("shape,layer,x{unit},y{unit}\n");
    for (index, outline) in sketch.outlines.iter().enumerate() {
        let (closing, layer) = (outline.points.first().filter(|_| outline.closed), quoted(&outline.layer));
        text.extend(
            outline.points.iter().chain(closing).map(|p| format!("{},{layer},{:?},{:?}\n", index + 1, p.x, p.y)),
        );
    }
    text.into_bytes()
}

/// Each ray's angle in degrees, its length, and the spline's value there.
pub(crate) fn radii_csv(profiles: &[Profile], unit: Unit) -> Vec<u8> {
    let unit = bracketed(unit);
    let mut text = format!("shape,angle,radius{unit},smoothed{unit}\n");
    for (index, profile) in profiles.iter().enumerate() {
        let row = |(angle, radius)| format!("{},{angle:?},{radius:?},{:?}\n", index + 1, profile.spline.value(angle));
        text.extend(profile.samples().map(row));
    }
    text.into_bytes()
}
