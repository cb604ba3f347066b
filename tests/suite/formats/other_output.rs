//! Written SVG, JSON and CSV.

use std::f64::consts::TAU;

use faircurve::geometry::{Bezier, Unit};
use faircurve::write::{self, SvgPaint};
use faircurve::{ErrorKind, FitOptions};
use resvg::{tiny_skia, usvg};
use svgtypes::{PathParser, PathSegment};

use super::*;

fn svg(drawing: &Drawing, paint: SvgPaint) -> String {
    String::from_utf8(write::svg(drawing, paint).unwrap().bytes).unwrap()
}

/// The opacity of each pixel at 96 dpi, by an independent renderer, and the picture's width.
fn render(text: &str) -> (Vec<u8>, usize) {
    let tree = usvg::Tree::from_str(text, &usvg::Options::default(), &usvg::Resolvers::default()).unwrap();
    let size = tree.size().to_int_size();
    let mut picture = tiny_skia::Pixmap::new(size.width(), size.height()).unwrap();
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut picture.as_mut());
    (picture.pixels().iter().map(|pixel| pixel.alpha()).collect(), size.width() as usize)
}

#[test]
fn the_picture_is_the_same_under_both_fill_rules_and_without_the_view_box() {
    let mut drawing = part();
    drawing.shapes.pop();
    let (text, per_mm) = (svg(&drawing, SvgPaint::Fill), 96.0 / 25.4);
    for form in [text.replace("<svg", "<svg fill-rule='evenodd'"), text.replace("viewBox", "ignored"), text] {
        let (pixels, width) = render(&form);
        let covered = pixels.iter().map(|&alpha| f64::from(alpha) / 255.0).sum::<f64>() / (per_mm * per_mm);
        assert_near(covered, drawing.shapes.iter().map(|shape| shape.curve.area()).sum(), 5.0);
        let at = |x: f64, y: f64| pixels[((80.0 - y) * per_mm) as usize * width + (x * per_mm) as usize];
        assert_eq!([at(25.0, 18.0), at(25.0, 62.0), at(100.0, 10.0), at(100.0, 70.0)], [0, 255, 255, 0]);
    }
}

#[test]
fn an_svg_reads_back_as_the_same_curves() {
    for unit in [Unit::Millimetre, Unit::Inch, Unit::Centimetre, Unit::Pixel, Unit::Unknown] {
        let mut drawing = part();
        drawing.unit = unit;
        let export = write::svg(&drawing, SvgPaint::Outline).unwrap();
        let sketch = read(&export.bytes);
        assert_eq!((sketch.unit, sketch.outlines.len()), (unit, 6));
        for (outline, shape) in sketch.outlines.iter().zip(&drawing.shapes) {
            assert_eq!((outline.closed, &outline.layer), (shape.curve.is_closed(), &shape.layer));
            assert!(strays(outline, &shape.curve, 0) <= 1.02 * export.error && export.error < 1e-3);
            assert!(!outline.closed || (area(outline) / shape.curve.area() - 1.0).abs() < 1e-4);
        }
    }
}

#[test]
fn a_fitted_svg_overlays_its_input() {
    let input = "<svg xmlns='http://www.w3.org/2000/svg' width='2in' height='1in' viewBox='-30 10 200 100'>
                 <path transform='rotate(10)' d='M0 20h100v20a30 30 0 0 1-30 30H20z'/></svg>";
    let drawing = faircurve::fit(&read(input), &FitOptions::default()).unwrap();
    let (before, after) = (render(input), render(&svg(&drawing, SvgPaint::Auto)));
    assert_eq!((before.0.len(), before.1), (after.0.len(), after.1));
    assert!(before.0.iter().zip(&after.0).all(|(a, b)| a.abs_diff(*b) < 100));
}

#[test]
fn stroked_shapes_are_not_filled_over_one_another() {
    let input = "<svg width='40' height='40' fill='none' stroke='red'>
                 <rect x='5' y='5' width='20' height='20'/><rect x='15' y='15' width='20' height='20'/></svg>";
    let drawing = faircurve::fit(&read(input), &FitOptions::default()).unwrap();
    let (pixels, width) = render(&svg(&drawing, SvgPaint::Auto));
    assert!(pixels[20 * width + 20] == 0 && pixels[20 * width + 15] > 0);
}

#[test]
fn svg_digits_keep_curvature_and_arcs_stay_short() {
    let mut drawing = part();
    drawing.shapes.truncate(4);
    let text = svg(&drawing, SvgPaint::Outline);
    let data: Vec<&str> = text.split(" d=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(data[1].matches('A').count(), 4);
    let (mut cubics, mut from) = (Vec::new(), Point::default());
    for segment in PathParser::from(data[0]) {
        match segment.unwrap() {
            PathSegment::CurveTo { x1, y1, x2, y2, x, y, .. } => {
                cubics.push(
                    Bezier::new(&[from, Point::new(x1, y1), Point::new(x2, y2), Point::new(x, y)], None).unwrap(),
                );
                from = Point::new(x, y);
            }
            PathSegment::LineTo { x, y, .. } => from = Point::new(x, y),
            _ => {}
        }
    }
    let joins: Vec<_> = cubics.windows(2).filter(|pair| pair[0].at(1.0) == pair[1].at(0.0)).collect();
    assert_eq!(joins.len(), cubics.len() - 2);
    joins.iter().for_each(|pair| assert_near(pair[0].curvature(1.0) / pair[1].curvature(0.0), 1.0, 1e-6));
    assert_near(cubics[cubics.len() - 1].curvature(1.0), 0.0, 1e-9);
}

#[test]
fn a_drawing_with_no_page_is_all_in_view() {
    let mut drawing = part();
    drawing.page = None;
    let sketch = read(svg(&drawing, SvgPaint::Auto));
    let page = sketch.page.unwrap();
    assert!(
        page.x < 110.0
            && sketch.outlines[0].points.iter().all(|p| p.x > 0.0 && p.y > 0.0 && p.x < page.x && p.y < page.y)
    );
    assert_near(area(&sketch.outlines[0]), drawing.shapes[0].curve.area(), 0.1);
}

#[test]
fn names_stay_text() {
    let mut drawing = part();
    drawing.shapes[0].layer = "=1+1,\"><script>&\u{1}".into();
    assert_eq!(read(svg(&drawing, SvgPaint::Auto)).outlines[0].layer, "=1+1,\"><script>&");
    let points = write::csv(&drawing, None).unwrap();
    assert_eq!(&csv::Reader::from_reader(&points[..]).records().next().unwrap().unwrap()[1], "'=1+1,\"><script>& ");
}

#[test]
fn version_1_of_the_json_is_read_and_written_with_nothing_lost() {
    let (drawing, sample) = (part(), std::fs::read_to_string(part_path()).unwrap());
    assert_eq!((drawing.unit, drawing.tolerance, drawing.shapes[1].parent), (Unit::Millimetre, Some(0.05), Some(0)));
    assert_near(drawing.shapes[1].curve.area(), -18.0 * TAU, 1e-9);
    let written: serde_json::Value = serde_json::from_slice(&write::json(&drawing).unwrap()).unwrap();
    let mut expected: serde_json::Value = serde_json::from_str(&sample).unwrap();
    for (shape, read) in expected["shapes"].as_array_mut().unwrap().iter_mut().zip(&drawing.shapes) {
        shape["deviation"]["raw"] = read.deviation.to_curve.max(read.deviation.to_input).into();
    }
    assert_eq!(written, expected);

    let sketch = read(&sample);
    assert!(sketch.page == drawing.page && sketch.outlines.iter().all(|outline| outline.drawn));
    assert!(strays(&sketch.outlines[0], &drawing.shapes[0].curve, 0) < 1e-9);
    refused(sample.replace("\"version\": 1", "\"version\": 2"), "stored in version 2");
    refused(
        sample.replace("\"to\": [100.0, 5.0]", "\"to\": [99.0, 5.0]"),
        "shape 1: the pieces of a curve do not meet",
    );
}

#[test]
fn resampled_points_are_even_and_carry_tangent_and_curvature() {
    let drawing = part();
    let bytes = write::csv(&drawing, "0.5mm".parse().ok()).unwrap();
    type Row = (usize, String, f64, f64, f64, f64, f64, f64);
    let rows: Vec<Row> = csv::Reader::from_reader(&bytes[..]).deserialize().map(Result::unwrap).collect();
    let circle: Vec<&Row> = rows.iter().filter(|row| row.0 == 2).collect();
    assert_eq!(circle.len(), 77);
    for (i, &&(_, _, x, y, distance, tangent_x, tangent_y, curvature)) in circle.iter().enumerate() {
        let angle = -TAU * i as f64 / 76.0;
        let expected =
            [25.0 + 6.0 * angle.cos(), 18.0 + 6.0 * angle.sin(), -6.0 * angle, angle.sin(), -angle.cos(), -1.0 / 6.0];
        [x, y, distance, tangent_x, tangent_y, curvature]
            .into_iter()
            .zip(expected)
            .for_each(|(a, b)| assert_near(a, b, 1e-9));
    }
    assert_eq!(rows.iter().filter(|row| (row.2, row.3) == (10.0, 62.0)).count(), 2, "a corner has a row for each side");

    let sketch = read(&bytes);
    assert_eq!((sketch.unit, sketch.outlines.len(), &*sketch.outlines[5].layer), (Unit::Millimetre, 6, "engrave"));
    assert_eq!(write::csv(&drawing, "1e-9".parse().ok()).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn an_empty_drawing_is_not_written() {
    assert_eq!(write::svg(&Drawing::default(), SvgPaint::Auto).unwrap_err().kind(), ErrorKind::Empty);
}
