//! Puts outlines in one form before they are fitted: finite, without repeated points, and turned the conventional way.

use rayon::prelude::*;

use super::outline::DEFAULT_TOLERANCE;
use super::{FitOptions, Method};
use crate::error::{Error, Result, Warning, WarningKind, counted};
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
    if outline.doubts.len() != outline.points.len() {
        outline.doubts.clear();
    }
    outline.closed &= outline.points.len() > 2;
    Ok(outline)
}

/// A loop turned the conventional way and started at its outermost point, so that the fit does not depend on either.
pub(super) fn wound(mut outline: Outline, hole: bool) -> Outline {
    if outline.closed {
        if (polyline::area(&outline.points) < 0.0) != hole {
            outline.reverse();
        }
        let points = &outline.points;
        let centre = polyline::mean(points.iter().copied());
        let reach = |i: &usize| (points[*i] - centre).dot(points[*i] - centre);
        let outermost = (0..points.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
        outline.start_at(outermost);
    }
    outline
}
