//! From outlines to curves.
//!
//! Each outline is prepared as a course of corners and smooth sides (`dense` if it is noisy, `vertices` if it is not),
//! assembled from the simplest pieces that explain it, and then verified by code that shares nothing with the fit.

mod assemble;
mod averaging;
mod bends;
mod choose;
mod clean;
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

use crate::error::{Result, Warning, WarningKind};
use crate::geometry::{Drawing, Outline, Point, Shape, Sketch};
use denoise::Scatter;
use outline::{Fitted, MOST_REFITS, Task};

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
    let outlines = clean::usable(sketch, options, tolerance, &mut warnings)?;
    let (parents, noises) = rayon::join(
        || topology::parents(&outlines, sketch.capture.is_some()),
        || sketch.capture.map(|capture| noise::of_edges(&outlines, &capture)),
    );
    let task = |(i, outline): (usize, Outline)| {
        let edge = sketch.capture.zip(noises.as_ref().map(|noises| noises[i]));
        let scatter = edge.zip(tolerance).filter(|_| options.segments.is_none());
        let scatter =
            scatter.and_then(|((capture, noise), limit)| Scatter::harmful(&capture, noise, &outline.doubts, limit));
        let outline = clean::wound(outline, topology::is_hole(&parents, i));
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
