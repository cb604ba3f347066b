//! Fits one outline, and refits it more tightly until verification passes.

use super::assemble::{Assembly, assemble};
use super::corners::{LEAST_TURN, OBVIOUS_TURN};
use super::course::{Course, Reference};

use super::dense::Dense;
use super::noise::Roughness;
use super::samples::Pinches;
use super::verify::{self, Verified};
use super::vertices::{Reading, Vertices};
use super::{FitOptions, Method, periodic};
use crate::error::{Result, Warning, WarningKind, rounded};
use crate::geometry::{Capture, Curve, Join, Outline, Piece, Point, polyline};

/// Without a tolerance, exact data is held to this fraction of its size: a tenth of a millimetre in half a metre.
pub(super) const DEFAULT_TOLERANCE: f64 = 2e-4;
/// Scatter below this fraction of the tolerance can be ignored.
const NEGLIGIBLE_NOISE: f64 = 0.08;
/// Scatter below this fraction of the size is in the last digits of exact data, and not worth fitting down to.
const LAST_DIGITS: f64 = 2e-6;
/// A tolerance below this many standard deviations of the noise cannot be met by any fair curve.
pub(super) const HOPELESS_TOLERANCE: f64 = 0.5;
/// Points are sparse if their scatter is below this fraction of their spacing: it turns the line by under 4°.
const SPARSE: f64 = 0.025;
/// A curve that is off by this fraction of its size is not the shape, whatever number of segments was asked for.
const FAR_OFF: f64 = 0.15;
/// Refits of one outline. Each holds the curve about twice as close where the last one failed.
pub(super) const MOST_REFITS: usize = 9;
/// With no tolerance given, a curve that two refits have not brought within its limit may stay at this multiple of it.
const GRACE: f64 = 1.5;
/// A guide that still crosses something after this many refits of its neighbours must give way itself.
const GUIDED_REFITS: usize = 4;
/// From this refit on, smoothness is given up where it keeps failing.
const LAST_RESORT: usize = 8;
/// Each refit also keeps back this much of the tolerance everywhere, for what lies between the samples.
const MARGIN_PER_REFIT: f64 = 0.04;
/// A fault that outlasts two refits is not local, as when two outlines run closer than the tolerance all along. From
/// then on each refit shrinks the tolerance by this factor.
const LATE_SQUEEZE: f64 = 0.6;
/// In standard deviations: about how far the points of a long edge scatter.
const NOISE_REACH: f64 = 5.0;
/// An estimated corner whose fitted sides meet at less than this, in radians, was a bend after all.
const FLATTENED: f64 = 2.0 * Join::CORNER;

/// In radians. Sides that meet in an image at more than this enclose nothing that it could show, and may cross.
const CUSP: f64 = 3.05;

/// One outline, and what is asked of it.
pub(super) struct Task<'a> {
    pub outline: Outline,
    pub options: &'a FitOptions,
    pub tolerance: Option<f64>,
    /// How the image was captured and how noisy this edge is, if it is one.
    pub edge: Option<(Capture, f64)>,
    pub guide: Option<Guide>,
}

/// The fit of an edge to its noise, towards which the task's outline has been moved.
pub(super) struct Guide {
    pub curve: Curve,
    pub warnings: Vec<Warning>,
    /// Which points of the outline are its corners.
    pub corners: Vec<usize>,
}

/// A fitted outline.
pub(super) struct Fitted {
    pub curve: Curve,
    pub verified: Verified,
    pub reference: Reference,
    pub noise: f64,
    pub warnings: Vec<Warning>,
    /// How many refits it took, and where they held the curve closer.
    pub refits: usize,
    pub pinches: Vec<Point>,
}

impl Task<'_> {
    /// The guide, if it is sound and within `limit` of the outline.
    fn guide_within(&self, limit: f64, refits: usize) -> Option<Fitted> {
        let (guide, (_, noise)) = self.guide.as_ref().zip(self.edge)?;
        let reference = Reference { points: self.outline.points.clone(), ..Reference::default() };
        let g1_joins = self.options.method == Method::Quadratic;
        let verified = verify::verify(&guide.curve, &reference, limit, verify::ACCURACY, g1_joins);
        let (curve, warnings) = (guide.curve.clone(), guide.warnings.clone());
        (verified.flaw.is_none() && verified.deviation.worst() <= limit).then_some(Fitted {
            curve,
            verified,
            reference,
            noise,
            warnings,
            refits,
            pinches: Vec::new(),
        })
    }

    /// The first sound fit, counting on from earlier `refits` and `pinches`; or, with a warning, the best of them.
    pub fn fit(&self, refits: usize, mut pinches: Vec<Point>) -> Result<Fitted> {
        let (mut best, limit) = self.attempt(refits, &pinches)?;
        let badness = |fit: &Fitted| (fit.verified.flaw.is_some(), fit.verified.deviation.worst());
        let can_tighten = self.options.segments.is_none() && best.warnings.iter().all(|w| w.kind != WarningKind::Miss);
        // The guides cross nothing, so a curve that has crossed another goes back to its own.
        let is_doubted = refits > 0 || badness(&best) > (false, limit);
        let is_better = |guide: &Fitted| is_doubted || guide.curve.control_points() <= best.curve.control_points();
        if let Some(guide) = (can_tighten && refits < GUIDED_REFITS)
            .then(|| self.guide_within(limit, refits))
            .flatten()
            .filter(is_better)
        {
            return Ok(guide);
        }
        let mut faults = best.verified.faults();
        for refit in (refits + 1..=MOST_REFITS).filter(|_| can_tighten) {
            let grace = if self.tolerance.is_none() && refit > 2 { GRACE } else { 1.0 };
            if badness(&best) <= (false, grace * limit) {
                break;
            }
            pinches.append(&mut faults);
            let next = self.attempt(refit, &pinches)?.0;
            faults = next.verified.faults();

            if badness(&next) < badness(&best) {
                best = next;
            }
        }
        let (worst, at) = (best.verified.deviation.worst(), best.verified.deviation.worst_at);

        let mut miss = |message: String| best.warnings.push(Warning::new(WarningKind::Miss, message));
        match (self.tolerance, self.options.segments) {
            (Some(tolerance), segments) if worst > tolerance => {
                let remedy = if segments.is_some() {
                    "Allow more segments, or a larger tolerance"
                } else {
                    "Give a larger tolerance"
                };
                let (worst, tolerance) = (rounded(worst), rounded(tolerance));
                miss(format!(
                    "the curve is {worst} from its input at {}, over the tolerance of {tolerance}. {remedy}",
                    place(at)
                ));
            }
            (None, None) if worst > GRACE * limit => miss(format!(
                "the curve is {} from its input at {}, more than the noise explains. Look at it there, or give --tolerance",
                rounded(worst),
                place(at)
            )),
            _ => {}
        }
        let far_off = self.options.segments.is_some() && worst > FAR_OFF * polyline::diameter(&self.outline.points);
        if far_off && self.tolerance.is_none() {
            miss(format!(
                "with so few segments the curve is {} from its input at {}. Allow more",
                rounded(worst),
                place(at)
            ));
        }
        if let Some(at) = best.verified.flaw {
            miss(format!(
                "the curve is not curvature-continuous at {}. Try --method cubic or another tolerance",
                place(at)
            ));
        }
        Ok(best)
    }

    /// One fit, and the distance that it may be from its input.
    fn attempt(&self, refits: usize, pinches: &[Point]) -> Result<(Fitted, f64)> {
        let Outline { ref points, closed, drawn, .. } = self.outline;
        let options = self.options;
        let size = if self.edge.is_some() { 0.0 } else { polyline::diameter(points) };
        let roughness = match self.edge {
            Some((_, deviation)) => Roughness { deviation, stride: 1, is_noise: true, grid: 0.0 },
            None => Roughness::of(points, size, !drawn || self.tolerance.is_some()),
        };
        // Points that are far apart for their scatter can be met as closely as the user likes.
        let is_sparse = || roughness.deviation < SPARSE * polyline::length(points, closed) / points.len() as f64;
        let met_exactly = self.edge.is_none() && self.tolerance.is_some_and(|t| t < roughness.deviation && is_sparse());
        let noise = if roughness.is_noise && !met_exactly { roughness.deviation } else { 0.0 };
        let mut warnings = Vec::new();
        let mut tolerance = self.tolerance.map(|t| t * (1.0 - options.reserve - 2.0 * verify::ACCURACY));
        if tolerance.is_some_and(|t| t < HOPELESS_TOLERANCE * noise) && options.segments.is_none() {
            let message = format!(
                "the tolerance is far below the input's noise of {}, so the curve was fitted to the noise instead. Give a tolerance of {} or more, or none",
                rounded(noise),
                rounded(4.0 * noise)
            );
            warnings.push(Warning::new(WarningKind::Miss, message));
            tolerance = None;
        }
        let wants_corners = !options.no_corners && options.method != Method::Periodic;
        let last_resort = wants_corners && refits >= LAST_RESORT;
        let exact_tolerance = tolerance.unwrap_or(DEFAULT_TOLERANCE * size);

        // Scatter that hardly matters to the curve still hides the corners of a dense line.
        let negligible = noise <= NEGLIGIBLE_NOISE * exact_tolerance;
        let (assembly, reference, limit) = if self.edge.is_some() || !negligible || noise > 0.0 && !is_sparse() {
            let mut dense = match &self.edge {
                Some((capture, _)) => Dense::of_edge(&self.outline, capture, noise, tolerance),
                None => Dense::of_polyline(
                    points,
                    closed,
                    roughness,
                    tolerance.or((noise < LAST_DIGITS * size).then_some(exact_tolerance)),
                ),
            };
            match &self.guide {
                Some(guide) => dense.pin(guide.corners.iter().copied()),
                None if wants_corners => dense.find_corners(),
                None => {}
            }
            dense.pinch(pinches, last_resort);
            self.fit_dense(dense, refits)?
        } else {
            let reading = Reading {
                closed,
                drawn,
                tolerance: exact_tolerance,
                strict: tolerance.is_some(),
                noise,
                size,
                density: 1.0 + refits.min(3) as f64,
            };
            let mut vertices = Vertices::new(points, reading);
            if wants_corners {
                vertices.find_corners();
            }
            let pinches = Pinches { places: pinches, reach: 0.01 * size + 4.0 * exact_tolerance };
            if last_resort {
                vertices.pin(&pinches);
            }
            let (mut course, mut reference) = vertices.course();
            if !self.has_segments_for(&course) {
                (course, reference) = Vertices::new(points, reading).course();
            }

            course.sides.iter_mut().flat_map(|side| &mut side.samples).for_each(|sample| pinches.squeeze(sample));
            (self.assemble(course, refits)?, reference, exact_tolerance * (1.0 + 2.0 * verify::ACCURACY))
        };
        let limit = if tolerance.is_some() { exact_tolerance * (1.0 + verify::ACCURACY) } else { limit };
        warnings.extend(assembly.warnings);
        if let Some(at) = pinches.last().filter(|_| last_resort) {
            let message =
                format!("no smooth curve was sound near {}, so it follows its input there in short lines", place(*at));
            warnings.push(Warning::new(WarningKind::Compromise, message));
        }
        let curve = Curve::trusted(assembly.sides.concat(), closed);
        let accuracy =
            if self.edge.is_some() && self.tolerance.is_none() { verify::TRACED_ACCURACY } else { verify::ACCURACY };
        let verified = verify::verify(&curve, &reference, limit, accuracy, options.method == Method::Quadratic);
        Ok((Fitted { curve, verified, reference, noise, warnings, refits, pinches: pinches.to_vec() }, limit))
    }

    fn has_segments_for(&self, course: &Course) -> bool {
        self.options.segments.is_none_or(|count| count >= course.sides.len())
    }

    /// Corners are decided with the fit. One that its own sides flatten out is dropped, and slight ones beside a curve
    /// are dropped if the outline is simpler without them.
    fn fit_dense(&self, mut dense: Dense, refits: usize) -> Result<(Assembly, Reference, f64)> {
        let mut with_slight: Option<(Assembly, Reference, f64)> = None;
        loop {
            let (course, raw) = dense.course();
            if !self.has_segments_for(&course) {
                dense.corners.clear();
                continue;
            }
            let assembly = self.assemble(course, refits)?;
            let first = usize::from(!self.outline.closed);
            let turns: Vec<(f64, bool)> = (0..dense.corners.len()).map(|k| assembly.turn_at(first + k)).collect();
            let drop_below = |dense: &mut Dense, least: f64| {
                let mut turns = turns.iter();
                let before = dense.corners.len();
                dense.corners.retain(|corner| {
                    turns.next().is_some_and(|&(turn, lines)| {
                        let is_cusp = self.edge.is_some() && corner.sides.is_some() && turn > CUSP;
                        !is_cusp && turn >= if lines || corner.sides.is_none() { FLATTENED } else { least }
                    })
                });
                dense.corners.len() < before
            };
            if drop_below(&mut dense, 0.85 * LEAST_TURN) {
                continue;
            }
            let reference = dense.reference(&assembly.stops, raw);
            let fitted = (assembly, reference, dense.limit());
            match with_slight {
                Some(other) => {
                    // A corner must save a control point to be worth having.
                    let cost = |assembly: &Assembly| assembly.control_points() + assembly.stops.len();
                    return Ok(if cost(&fitted.0) < cost(&other.0) { fitted } else { other });
                }
                None if self.options.segments.is_none() && drop_below(&mut dense, OBVIOUS_TURN) => {
                    with_slight = Some(fitted)
                }
                None => return Ok(fitted),
            }
        }
    }

    fn assemble(&self, mut course: Course, refits: usize) -> Result<Assembly> {
        let squeeze =
            if course.judge.by_tolerance { LATE_SQUEEZE.powi(refits.saturating_sub(2).min(5) as i32) } else { 1.0 };
        // Squeezed into the noise, the curve would follow it everywhere.
        let squeeze = squeeze.max((self.edge.map_or(0.0, |edge| NOISE_REACH * edge.1) / course.typical.limit).min(1.0));
        let strictness = (1.0 - MARGIN_PER_REFIT * refits as f64) * squeeze;
        course.sides.iter_mut().flat_map(|side| &mut side.samples).for_each(|sample| sample.limit *= strictness);
        if self.options.method == Method::Periodic {
            let sides = vec![vec![Piece::Spline(periodic::fit(&course)?)]];
            return Ok(Assembly { sides, stops: Vec::new(), warnings: Vec::new() });
        }
        Ok(assemble(&course, self.options, refits > 0 && self.options.method == Method::Auto))
    }
}

pub(super) fn place(p: Point) -> String {
    // Coordinates may be far from the origin, so they keep more digits than a distance does.
    let short = |v: f64| format!("{v:.6e}").parse().unwrap_or(v);
    format!("({}, {})", short(p.x), short(p.y))
}
