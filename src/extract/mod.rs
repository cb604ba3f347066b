//! From a picture to the outlines of its shapes.
//!
//! Inside this module positions are in pixels from the top left, and pixel (i, j) covers [i, i+1] × [j, j+1].

mod contours;
mod edges;
mod field;
mod ground;
mod options;
mod plane;
mod scale;
mod select;

pub use options::ExtractOptions;

use rayon::prelude::*;

use crate::error::{Error, Result, Warning, WarningKind};
use crate::geometry::{Capture, Outline, Picture, Point, Sketch};
use edges::Edges;
use ground::Ground;
use plane::Plane;
use scale::Scale;
use select::Selection;

/// Finds the closed outlines of a picture's shapes and holes, to a fraction of a pixel.
///
/// They are in millimetres if the scale is known and else in pixels, with y up from the picture's bottom left. A
/// parent comes before its holes. A picture with no shape is an [`Empty`](crate::ErrorKind::Empty) error.
pub fn extract(picture: &Picture, options: &ExtractOptions) -> Result<Sketch> {
    let _span = tracing::info_span!("extract").entered();
    options.check()?;
    let mut scale = Scale::of(picture, options)?;
    let window = options.window(picture.size())?;
    let origin = Point::new(window[0] as f64, window[1] as f64);
    let plane = Plane::of(&picture.pixels, window, options.threshold.is_some());
    let least_area = options.min_area.map_or(select::SMALLEST_AREA, |area| area / (scale.pixel.x * scale.pixel.y));

    let attempt = |invert: bool| -> Result<(Vec<Vec<Point>>, Capture, Vec<Warning>)> {
        let blank = || {
            Error::empty(
                "the image is blank: nothing stands out from its ground",
                "Check the scan, or --crop to the shape",
            )
        };
        let ground = Ground::find(&plane, invert).ok_or_else(blank)?;
        let contours = contours::follow(&plane, &ground, options.threshold, least_area)?;
        let edges = Edges::new(&plane, &ground, options.threshold, &contours.loops);
        let mut warnings = Vec::new();
        let selection = Selection { plane: &plane, edges: &edges, options, dark_shapes: ground.dark_shapes, origin };
        let kept = selection.choose(&contours, &mut warnings)?;
        if kept.is_empty() {
            let dropped: String = warnings.iter().map(|warning| format!("; {warning}")).collect();
            let remedy = "If there is a shape, try --min-area 0, --threshold or --invert";
            return Err(Error::empty(format!("the image is blank or has no shape to trace{dropped}"), remedy));
        }
        if ground.has_opposite && options.threshold.is_none() {
            let (traced, other) = if ground.dark_shapes { ("darker", "lighter") } else { ("lighter", "darker") };
            let message = format!(
                "traced what is {traced} than the ground, but not what is {other}; --invert or --threshold finds that"
            );
            warnings.push(Warning::new(WarningKind::Assumption, message));
        }
        let loops = kept.par_iter().map(|&i| edges.points(&contours.loops[i])).collect();
        Ok((loops, Capture { pixel: 1.0, blur: edges.blur, bilevel: ground.bilevel }, warnings))
    };
    let (loops, capture, found_warnings) = attempt(options.invert)?;

    if let Some(length) = options.object_length {
        let area = |points: &&Vec<Point>| crate::geometry::polyline::area(points).abs();
        let largest = loops.iter().max_by(|a, b| area(a).total_cmp(&area(b)));
        scale = largest.map_or(Ok(scale), |points| scale.by_object(points, length))?;
    }
    let (width, height) = (f64::from(picture.size().0), f64::from(picture.size().1));
    let placed = |p: &Point| scale.apply(Point::new(origin.x + p.x, height - origin.y - p.y));
    let pixel = scale.pixel.x.max(scale.pixel.y);
    let still_true =
        picture.warnings.iter().filter(|warning| !(scale.overridden && warning.kind == WarningKind::Scale));
    Ok(Sketch {
        outlines: loops.iter().map(|points| Outline::new(points.iter().rev().map(placed).collect(), true)).collect(),
        unit: scale.unit,
        page: Some(scale.apply(Point::new(width, height))),
        warnings: still_true.cloned().chain(found_warnings).collect(),
        capture: Some(Capture { pixel, blur: capture.blur * pixel, ..capture }),
    })
}
