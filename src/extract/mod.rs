//! From a picture to the outlines of its shapes.
//!
//! Inside this module positions are in pixels from the top left, and pixel (i, j) covers [i, i+1] × [j, j+1].

mod blur;
mod contours;
mod edges;
mod field;
mod ground;
mod mask;
mod options;
mod plane;
mod scale;
mod select;
mod tidy;

pub use options::ExtractOptions;

use rayon::prelude::*;

use crate::error::{Error, Result, Warning, WarningKind};
use crate::geometry::{Capture, Outline, Picture, Pixels, Point, Sketch, polyline};
use edges::Edges;
use ground::Ground;
use mask::Mask;
use plane::Plane;
use scale::Scale;
use select::Selection;

/// Noise, as a fraction of the contrast: below the first a rim can be told from grain, and above the second single
/// pixels would break away from an edge.
const CALM: f64 = 0.03;
const GRAINY: f64 = 0.09;
/// The shares of edges with a rim from which rims are looked for, and from which the image is softened as well.
const RIMS: (f64, f64) = (0.02, 0.15);
/// In pixels: the blur that evens out the streaks in a rim.
const RIM_SOFTENING: f64 = 1.3;
/// In pixels: the blur that stops single grains from deciding the contour.
const GRAIN_SOFTENING: f64 = 0.7;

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

    let (mut loops, capture, found_warnings) = outlines(&plane, options, least_area, origin)?;

    if let Some(length) = options.object_length {
        let area = |outline: &&Outline| polyline::area(&outline.points).abs();
        let largest = loops.iter().max_by(|a, b| area(a).total_cmp(&area(b)));
        scale = largest.map_or(Ok(scale), |outline| scale.by_object(&outline.points, length))?;
    }
    let (width, height) = (f64::from(picture.size().0), f64::from(picture.size().1));
    let placed = |p: &Point| scale.apply(Point::new(origin.x + p.x, height - origin.y - p.y));
    let pixel = scale.pixel.x.max(scale.pixel.y);
    for outline in &mut loops {
        outline.points.iter_mut().for_each(|p| *p = placed(p));
        outline.sigmas.iter_mut().for_each(|sigma| *sigma *= pixel);
        outline.reverse();
    }
    let top_left = placed(&Point::ZERO);
    let pixels = (!capture.bilevel)
        .then(|| Pixels { width: plane.width, levels: plane.levels.into_owned(), top_left, size: scale.pixel }.into());
    let still_true =
        picture.warnings.iter().filter(|warning| !(scale.overridden && warning.kind == WarningKind::Scale));
    Ok(Sketch {
        outlines: loops,
        unit: scale.unit,
        page: Some(scale.apply(Point::new(width, height))),
        warnings: still_true.cloned().chain(found_warnings).collect(),
        capture: Some(Capture { pixel, blur: capture.blur * pixel, pixels, ..capture }),
    })
}

/// The outlines in a plane, in pixels. `origin` is its top left in the whole image.
fn outlines(
    plane: &Plane,
    options: &ExtractOptions,
    least_area: f64,
    origin: Point,
) -> Result<(Vec<Outline>, Capture, Vec<Warning>)> {
    let threshold = options.threshold;
    let survey = |plane: &Plane| {
        let blank = || {
            Error::empty(
                "the image is blank: nothing stands out from its ground",
                "Check the scan, or --crop to the shape",
            )
        };
        let ground = Ground::find(plane, options.invert).ok_or_else(blank)?;
        let mask = Mask::new(plane, &ground, threshold, 0.5);
        let probes = blur::Probes::new(&mask);
        Ok::<_, Error>((ground, mask, probes))
    };
    let (mut ground, mut mask, mut probes) = survey(plane)?;
    // Grain or a glinting rim would make the contour ragged, so such an image is softened first.
    let calm = !ground.bilevel && threshold.is_none() && ground.graininess < CALM;
    let rims = if calm { blur::rim_share(plane, &ground, &probes) } else { 0.0 };
    let softening = if rims > RIMS.1 {
        RIM_SOFTENING
    } else {
        f64::from(ground.graininess > GRAINY) * (ground.graininess / GRAINY).sqrt().min(2.0)
    };
    let softened = (softening > 0.0).then(|| plane.softened(softening));
    let plane = softened.as_ref().unwrap_or(plane);
    if softened.is_some() {
        (ground, mask, probes) = survey(plane)?;
    }
    if softened.is_none() && ground.graininess > CALM && threshold.is_none() {
        // The contour is found where the grain is evened out, and the edge is then placed by the sharper original.
        mask = Mask::new(&plane.softened(GRAIN_SOFTENING), &ground, threshold, 0.5);
    }
    let blur = blur::measure(plane, &ground, &probes);
    // Where many edges have rims, those pass for blur and so it measures too wide.
    let rim_blur = (rims > RIMS.0).then_some(if rims > RIMS.1 { softening } else { blur });
    if let Some(blur) = rim_blur {
        mask.add_rims(&Mask::new(plane, &ground, None, mask::SURELY_GROUND), mask::fringe(blur));
    }
    let contours = contours::follow(plane, &ground, &mask, threshold, least_area)?;
    let edges = Edges { plane, ground: &ground, mask: &mask, threshold, rim_blur, blur };
    let mut warnings = Vec::new();
    let selection = Selection { plane, edges: &edges, options, dark_shapes: ground.dark_shapes, origin };
    let kept = selection.choose(&contours, &mut warnings)?;
    if kept.is_empty() {
        let dropped: String = warnings.iter().map(|warning| format!("; {warning}")).collect();
        let remedy = "If there is a shape, try --min-area 0, --threshold or --invert";
        return Err(Error::empty(format!("the image is blank or has no shape to trace{dropped}"), remedy));
    }
    if ground.has_opposite && threshold.is_none() {
        let (traced, other) = if ground.dark_shapes { ("darker", "lighter") } else { ("lighter", "darker") };
        let message = format!(
            "traced what is {traced} than the ground, but not what is {other}; --invert or --threshold finds that"
        );
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    if ground.has_faint && !ground.has_opposite && threshold.is_none() {
        let message =
            "left out edges that are faint beside the others; if they are shapes, --crop to them or give --threshold";
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
    if rims > RIMS.1 {
        let message = "many edges have a glint or a shadow beside them, which was traced with the shape where it is \
                       narrow; look at the picture, or give --threshold";
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    let loops = kept.par_iter().map(|&i| edges.outline(&contours.loops[i])).collect();
    Ok((loops, Capture { pixel: 1.0, blur, bilevel: ground.bilevel, pixels: None }, warnings))
}
