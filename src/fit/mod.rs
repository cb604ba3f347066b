//! From outlines to curves.
//!
//! Each outline is prepared as a course of corners and smooth sides (`dense` if it is noisy, `vertices` if it is not),
//! assembled from the simplest pieces that explain it, and then verified by code that shares nothing with the fit.

mod assemble;
mod bends;
mod choose;
mod corners;
mod course;
mod cubic;
mod denoise;
mod dense;
mod noise;
mod options;
mod outline;
mod periodic;
mod primitives;
pub mod quadratic;
mod samples;
mod straights;
mod topology;
mod unroll;
mod verify;
mod vertices;

pub use options::{FitOptions, Method};

use rayon::prelude::*;

use crate::error::{Error, Result, Warning, WarningKind, counted};
use crate::geometry::{Capture, Drawing, Outline, Point, Shape, Sketch, polyline};
use denoise::Scatter;
use outline::{Fitted, MOST_REFITS, Task};

/// Points closer than this fraction of their outline's size are one point.
const REPEATED: f64 = 1e-10;
/// So are sampled points within these fractions of both their usual spacing and the tolerance.
const JITTER: (f64, f64) = (0.01, 0.05);
/// Beyond this, squared distances leave the range of f64.
const SIZES: std::ops::Range<f64> = 1e-30..1e30;

/// Fits a curve to each outline, and measures it.
///
/// Closed curves come out anticlockwise, and holes clockwise. A promise that cannot be met is a
/// [`WarningKind::Miss`] in the result: check [`Drawing::is_sound`].
///
/// ```
/// use faircurve::geometry::{Outline, Piece, Point, Sketch, Unit};
///
/// let points = (0..500).map(|i| Point::from_angle(f64::from(i) * std::f64::consts::TAU / 500.0) * 20.0).collect();
/// let sketch = Sketch::new(vec![Outline::new(points, true)], Unit::Millimetre);
/// let drawing = faircurve::fit(&sketch, &Default::default())?;
/// assert!(matches!(drawing.shapes[0].curve.pieces(), [Piece::Arc(circle)] if circle.ratio == 1.0));
/// assert!(drawing.is_sound() && drawing.worst_error() < 1e-3);
/// # Ok::<(), faircurve::Error>(())
/// ```
pub fn fit(sketch: &Sketch, options: &FitOptions) -> Result<Drawing> {
    let _span = tracing::info_span!("fit").entered();
    options.check()?;
    let tolerance = options.tolerance.map(|t| t.to(sketch.unit, sketch.capture.map(|c| c.pixel))).transpose()?;
    let mut warnings = sketch.warnings.clone();
    let outlines = usable(sketch, options, tolerance, &mut warnings)?;
    let (parents, noises) = rayon::join(
        || topology::parents(&outlines, sketch.capture.is_some()),
        || sketch.capture.map(|capture| edge_noise(&outlines, &capture)),
    );
    let task = |(i, outline): (usize, Outline)| {
        let edge = sketch.capture.zip(noises.as_ref().map(|noises| noises[i]));
        let scatter = edge.zip(tolerance).filter(|_| options.segments.is_none());
        let scatter =
            scatter.and_then(|((capture, noise), limit)| Scatter::harmful(&capture, noise, &outline.doubts, limit));
        let outline = wound(outline, topology::is_hole(&parents, i));
        (Task { outline, options, tolerance: tolerance.filter(|_| scatter.is_none()), edge, guide: None }, scatter)
    };
    let (mut tasks, scatters): (Vec<Task>, Vec<Option<Scatter>>) =
        outlines.into_par_iter().enumerate().map(task).unzip();
    let mut fits =
        tasks.par_iter().with_max_len(1).map(|task| task.fit(0, Vec::new())).collect::<Result<Vec<Fitted>>>()?;
    let mut crossings = untangle(&tasks, &mut fits)?;
    if let Some(tolerance) = tolerance.filter(|_| scatters.iter().any(Option::is_some)) {
        let jobs = tasks.par_iter_mut().zip(&mut fits).zip(&scatters).with_max_len(1);
        let moves = jobs.map(|((task, fit), scatter)| scatter.map_or(Ok(0.0), |scatter| scatter.refit(task, fit)));
        let longest = moves.collect::<Result<Vec<f64>>>()?.into_iter().fold(0.0, f64::max);
        warnings.extend((longest > tolerance / 2.0).then(|| denoise::warning(longest, sketch.unit)));
        crossings = untangle(&tasks, &mut fits)?;
    }

    let count = fits.len();
    let name = |i: usize| match tasks[i].outline.layer.as_str() {
        "" => format!("shape {}", i + 1),
        layer => format!("shape {} ({layer})", i + 1),
    };
    let mut shapes = Vec::with_capacity(count);
    for (i, fit) in fits.into_iter().enumerate() {
        let named = |w: Warning| if count == 1 { w } else { Warning::new(w.kind, format!("{}: {w}", name(i))) };
        warnings.extend(fit.warnings.into_iter().map(named));
        shapes.push(Shape {
            curve: fit.curve,
            parent: parents[i],
            hole: topology::is_hole(&parents, i),
            layer: tasks[i].outline.layer.clone(),
            deviation: fit.verified.deviation,
            noise: fit.noise,
            samples: fit.reference.points,
        });
    }
    warnings.extend(crossings.into_iter().map(|(a, b, at)| {
        let other = if a == b { "itself".into() } else { name(b) };

        let message = format!(
            "{} crosses {other} at {}, and the input does not. Give a smaller tolerance",
            name(a),
            outline::place(at)
        );
        Warning::new(WarningKind::Miss, message)
    }));
    Ok(Drawing { shapes, unit: sketch.unit, page: sketch.page, tolerance, warnings })
}

/// The outlines without repeated points, and without those that are a single point.
fn usable(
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
        (JITTER.0 * spacing).min(JITTER.1 * tolerance.unwrap_or(size).min(outline::DEFAULT_TOLERANCE * size))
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
fn wound(mut outline: Outline, hole: bool) -> Outline {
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

/// The noise of each edge of an image. Neighbouring points' errors are alike, so it is measured on means of a few;
/// a short edge has too few of those, and takes the image's.
fn edge_noise(outlines: &[Outline], capture: &Capture) -> Vec<f64> {
    /// Points in each mean, and how much more noise than single points show that may reveal.
    const RUN: usize = 3;
    const MOST_CORRELATION: f64 = 3.0;
    /// In pixels: this much may be noise even if single points show none, as when stairs have been blurred.
    const ALWAYS_CREDIBLE: f64 = 0.15;
    /// In pixels, or in blur widths if those are larger: anything rougher is the shape.
    const ROUGHEST: f64 = 0.4;
    /// In pixels: an edge along a row or a diagonal of a two-level image shows no noise, yet is rounded as much as any.
    const LEAST_STAIRS: f64 = 0.2;
    /// An edge with this many differences counts as much as the rest of the image.
    const ENOUGH: f64 = 30.0;
    let total: usize = outlines.iter().map(|outline| outline.points.len()).sum();
    let probes = |count: usize| (10 * noise::PROBES * count / total).clamp(2 * ENOUGH as usize, noise::PROBES);
    let differences = |points: &[Point]| [1, RUN].map(|run| noise::differences(points, run, run, probes(points.len())));
    let each: Vec<[Vec<f64>; 2]> = outlines.par_iter().map(|outline| differences(&outline.points)).collect();
    let estimate = |[single, runs]: [Vec<f64>; 2]| {
        let (single, runs) = (noise::deviation(single), noise::deviation(runs));
        if capture.bilevel {
            runs.max(LEAST_STAIRS * capture.pixel)
        } else {
            runs.clamp(single, (MOST_CORRELATION * single).max(ALWAYS_CREDIBLE * capture.pixel))
        }
        .min(ROUGHEST * capture.pixel.max(capture.blur))
    };
    let pooled = estimate([0, 1].map(|k| each.iter().flat_map(|both| both[k].iter().copied()).collect()));
    let blend = |both: [Vec<f64>; 2]| {
        let own = both[1].len() as f64;
        (own * estimate(both).min(2.5 * pooled) + ENOUGH * pooled) / (own + ENOUGH)
    };
    each.into_par_iter().map(blend).collect()
}

/// Refits curves that cross where their inputs do not, and returns the crossings that are left.
fn untangle(tasks: &[Task], fits: &mut [Fitted]) -> Result<Vec<(usize, usize, Point)>> {
    let _span = tracing::info_span!("verify").entered();
    let mut changed = vec![true; fits.len()];
    let mut crossings: Vec<(usize, usize, Point)> = Vec::new();
    loop {
        let boxes: Vec<_> = fits.iter().map(|fit| fit.verified.tree.bounds()).collect();
        let pairs: Vec<_> = (0..fits.len()).map(|i| (i, i)).chain(topology::neighbours(&boxes)).collect();
        let crossing = |&(a, b): &(usize, usize)| {
            let (first, second) = (&tasks[a].outline, &tasks[b].outline);
            // Open lines of points are separate specimens or strokes, not parts of one drawing.
            let unrelated = a != b && !(first.drawn || first.closed && second.closed);
            if unrelated || !(changed[a] || changed[b]) {
                return None;
            }
            let tree = &fits[a].verified.tree;
            let mut places: Vec<Point> = tree.crossings(&fits[b].verified.tree).iter().map(|c| tree.at(c.0)).collect();
            if !places.is_empty()
                && tasks[a].edge.is_none()
                && topology::meet(first, second, 1e-5 * boxes[a].size().length())
            {
                places.clear();
            }
            Some(places.into_iter().map(move |at| (a, b, at)))
        };
        crossings.retain(|&(a, b, _)| !changed[a] && !changed[b]);
        crossings.par_extend(pairs.par_iter().filter_map(crossing).flatten_iter());
        changed.fill(false);
        for (i, at) in crossings.iter().flat_map(|&(a, b, at)| [(a, at), (b, at)]) {
            changed[i] = fits[i].refits < MOST_REFITS && tasks[i].options.segments.is_none();
            if fits[i].pinches.last() != Some(&at) {
                fits[i].pinches.push(at);
            }
        }
        if !changed.contains(&true) {
            crossings.sort_by_key(|&(a, b, _)| (a, b));
            crossings.dedup_by_key(|&mut (a, b, _)| (a, b));
            return Ok(crossings);
        }
        (fits.par_iter_mut().zip(tasks).zip(&changed).filter(|job| *job.1))
            .try_for_each(|((fit, task), _)| task.fit(fit.refits + 1, fit.pinches.clone()).map(|refit| *fit = refit))?;
    }
}
