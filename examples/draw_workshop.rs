//! Draws the inputs of the two pipelines for daily work: `cargo run --example draw_workshop`.
//!
//! They show parts of known size, so that a result can be checked.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use faircurve::geometry::Point;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The scans are at 254 dpi.
const PIXELS_A_MILLIMETRE: u32 = 10;
const SCAN_MILLIMETRES: (u32, u32) = (40, 28);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/workshop");
    std::fs::create_dir_all(&folder)?;
    // A washer 24 mm across with a hole of 10 mm, and a 32 × 20 mm plate with two holes of 5 mm.
    let washer = |p: Point| (12.0 - p.length()).min(p.length() - 5.0);
    let plate = |p: Point| (16.0 - p.x.abs()).min(10.0 - p.y.abs()).min((p.x.abs() - 9.0).hypot(p.y) - 2.5);
    std::fs::write(folder.join("washer.png"), scan(washer)?)?;
    std::fs::write(folder.join("plate.png"), scan(plate)?)?;
    Ok(std::fs::write(folder.join("link.dxf"), link())?)
}

/// A dark part on noisy paper. `depth` is the distance inside its edge, in millimetres from the middle of the scan.
fn scan(depth: impl Fn(Point) -> f64) -> Result<Vec<u8>, png::EncodingError> {
    let (width, height) = (SCAN_MILLIMETRES.0 * PIXELS_A_MILLIMETRE, SCAN_MILLIMETRES.1 * PIXELS_A_MILLIMETRE);
    let (scale, mut random) = (f64::from(PIXELS_A_MILLIMETRE), ChaCha8Rng::seed_from_u64(1));
    let level = |index: u32| {
        let centred = |pixel: u32, side: u32| (f64::from(pixel) + 0.5 - f64::from(side) / 2.0) / scale;
        let at = Point::new(centred(index % width, width), centred(index / width, height));
        let cover = 1.0 / (1.0 + (-2.5 * scale * depth(at)).exp());
        (230.0 - 185.0 * cover + random.random_range(-2.0..2.0)).round() as u8
    };
    let levels: Vec<u8> = (0..width * height).map(level).collect();
    let (mut bytes, a_metre) = (Vec::new(), 1000 * PIXELS_A_MILLIMETRE);
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: a_metre, yppu: a_metre, unit: png::Unit::Meter }));
    encoder.write_header()?.write_image_data(&levels)?;
    Ok(bytes)
}

/// A 120 × 40 mm link with round ends and two holes of 16 mm, as loose lines rounded to a hundredth of a millimetre.
fn link() -> String {
    let arc = |x: f64, radius: f64, start: f64, sweep: f64, steps: u32| {
        (0..=steps).map(move |i| {
            Point::new(x, 0.0) + Point::from_angle(start + sweep * f64::from(i) / f64::from(steps)) * radius
        })
    };
    let outline = arc(40.0, 20.0, -PI / 2.0, PI, 60).chain(arc(-40.0, 20.0, PI / 2.0, PI, 60));
    let loops: [Vec<Point>; 3] = [
        outline.chain([Point::new(40.0, -20.0)]).collect(),
        arc(40.0, 8.0, 0.0, TAU, 60).collect(),
        arc(-40.0, 8.0, 0.0, TAU, 60).collect(),
    ];
    let line = |ends: &[Point]| {
        format!(
            "0\nLINE\n8\ncut\n10\n{:.2}\n20\n{:.2}\n11\n{:.2}\n21\n{:.2}\n",
            ends[0].x, ends[0].y, ends[1].x, ends[1].y
        )
    };
    let lines: String = loops.iter().flat_map(|points| points.windows(2)).map(line).collect();
    format!(
        "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n{lines}0\nENDSEC\n0\nEOF\n"
    )
}
