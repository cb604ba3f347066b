//! Puts outlines in one form before they are fitted: finite, without repeated points, and in a standard order.

use rayon::prelude::*;

use super::polylines::DEFAULT_TOLERANCE;
use crate::error::{Error, Result, Warning, WarningKind, counted};
use crate::fit::options::{FitOptions, Method};
use crate::geometry::{Outline, Point, Sketch, polyline};

/// Points closer than this fraction of their outline's size are one point.
const REPEATED: f64 = 1e-10;
/// So are sampled points within these fractions of both their usual spacing and the tolerance.
const JITTER: (f64, f64) = (0.01, 0.05);
/// Beyond this, squared distances leave the range of f64.
const SIZES: std::ops::Range<f64> = 1e-30..1e30;

/// The outlines without repeated points, and without those that are a single point.
pub(super) fn usable(
    sketch: &Sketch,
    options: &FitOptions,
    tolerance: Option<f64>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Outline>> {
    let is_traced = sketch.capture.is_some();
    let cleaned: Vec<_> = sketch.outlines.par_iter().map(|outline| cleaned(outline, is_traced, tolerance)).collect();
    let (mut outlines, mut dots) = (Vec::new(), Vec::new());
    for (i, outline) in cleaned.into_iter().enumerate() {
        let place = || format!("outline {}", i + 1);
        let outline = outline.map_err(|error| error.at(place()))?;
        if outline.points.len() < 2 {
            dots.push(if outline.layer.is_empty() { place() } else { outline.layer });
        } else if options.method == Method::Periodic && !outline.closed {
            let remedy = "Close it with --closed, or choose another method";
            return Err(Error::input("the periodic method needs a closed outline", remedy).at(place()));
        } else {
            outlines.push(outline);
        }
    }
    if outlines.is_empty() {
        return Err(Error::empty("there is no line to fit", "Give at least two different points"));
    }
    if !dots.is_empty() {
        let names = dots.iter().take(8).cloned().collect::<Vec<_>>().join(", ");
        let message = format!("skipped {} of a single point: {names}", counted(dots.len(), "outline"));
        warnings.push(Warning::new(WarningKind::Dropped, message));
    }
    Ok(outlines)
}

/// An outline without its repeated points. Of one that is too small to compute with, a single point is left.
fn cleaned(outline: &Outline, is_traced: bool, tolerance: Option<f64>) -> Result<Outline> {
    if let Some(k) = outline.points.iter().position(|p| !p.is_finite() || p.x.abs().max(p.y.abs()) > SIZES.end) {
        let cause = format!("point {} is not a finite number of a usable size", k + 1);
        return Err(Error::input(cause, "Remove or correct it"));
    }
    let mut outline = outline.clone();
    let size = if outline.points.is_empty() { 0.0 } else { polyline::diameter(&outline.points) };
    let jitter = if outline.drawn || is_traced {
        0.0
    } else {
        let spacing = polyline::length(&outline.points, false) / outline.points.len().max(1) as f64;
        (JITTER.0 * spacing).min(JITTER.1 * tolerance.unwrap_or(size).min(DEFAULT_TOLERANCE * size))
    };
    let same = |a: Point, b: Point| size < SIZES.start || (a - b).dot(a - b) <= (REPEATED * size).max(jitter).powi(2);
    outline.points.dedup_by(|a, b| same(*a, *b));
    while outline.closed
        && outline.points.len() > 1
        && same(outline.points[0], outline.points[outline.points.len() - 1])
    {
        outline.points.pop();
    }
    if outline.sigmas.len() != outline.points.len() {
        outline.sigmas.clear();
    }
    outline.closed &= outline.points.len() > 2;
    Ok(outline)
}

/// Starts a loop at its outermost point, and runs it towards the side that stays further out. The fit then depends on
/// neither its start nor its direction, and a mirror image gets the mirrored curve.
pub(super) fn put_in_standard_order(outline: &mut Outline) {
    if !outline.closed {
        return;
    }
    let (centre, count) = (polyline::mean(outline.points.iter().copied()), outline.points.len());
    let reach = |i: usize| (outline.points[i % count] - centre).length();
    let outermost = (0..count).map(|i| (i, reach(i))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |found| found.0);
    let lead: f64 = (1..=count / 3).map(|k| reach(outermost + k) - reach(outermost + count - k)).sum();
    outline.start_at((outermost + usize::from(lead < 0.0)) % count);
    if lead < 0.0 {
        outline.reverse();
    }
}
