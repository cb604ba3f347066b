//! The geometry of a SPLINE, as programs really write it.

use nalgebra::Vector3;

use super::entities::Figure;
use super::space::{Frame, flat, vector, vector_or_zero};
use super::tags::{Record, SAVE_AGAIN};
use crate::error::{Error, Result};
use crate::geometry::{BSpline, Bezier, Knots, Point};
use crate::read::outlines::limits::HIGHEST_DEGREE;

/// The flags that claim a spline is closed or periodic. Only its geometry can be trusted for that.
pub(super) const CLAIMS_CLOSED: i32 = 1 | 2;
/// However wide the file's knot tolerance, knots further apart than this fraction of their range stay distinct.
const WIDEST_KNOT_TOLERANCE: f64 = 1e-7;
/// Each sweep at least halves the error in the tangents through fit points.
const SWEEPS: usize = 60;

/// From the control points if there are any, else through the fit points. The segments need not all meet.
pub(super) fn spline(record: Record, frame: &Frame) -> Result<Figure> {
    let points = |code| record.parts(code).map(|part| Ok(frame.apply(vector(part, code)?))).collect::<Result<Vec<_>>>();
    let (controls, claims_closed) = (points(10)?, record.integer(70)? & CLAIMS_CLOSED != 0);
    if controls.len() < 2 {
        let tangents = [vector_or_zero(record, 12)?, vector_or_zero(record, 13)?];
        let tangents = tangents.map(|tangent| tangent.try_normalize(1e-12));
        // The curve is built before it is placed, since an unequal scale would change its chords.
        let fitted = record.parts(11).map(|part| vector(part, 11)).collect::<Result<Vec<_>>>()?;
        let place = |net: [Vector3<f64>; 4]| Bezier::polynomial(&net.map(|point| flat(frame.apply(point))));
        let segments = interpolate(fitted, tangents, claims_closed).into_iter().map(place).collect();
        return Ok(Figure { segments, closed: false, hull: points(11)? });
    }
    let flattened: Vec<Point> = controls.iter().copied().map(flat).collect();
    Ok(Figure { segments: from_controls(record, &flattened, claims_closed)?.beziers(), closed: false, hull: controls })
}

fn from_controls(record: Record, points: &[Point], claims_closed: bool) -> Result<BSpline> {
    let (count, degree) = (points.len(), record.number(71, 3.0)? as usize);
    if degree > HIGHEST_DEGREE {
        return Err(Error::limit(
            format!("its degree is above {HIGHEST_DEGREE}"),
            "Rebuild the spline with a lower one",
        ));
    }
    let mut weights = record.numbers(41)?;
    if weights.iter().all(|&weight| weight == weights[0]) {
        weights = vec![1.0; count];
    }
    let mut knots = record.numbers(40)?;
    merge_near(&mut knots, record.number(42, 1e-10)?);
    let whole_numbers = |last: usize| (0..=last).map(|i| i as f64).collect::<Vec<_>>();
    let suits = degree > 0 && count > degree && weights.len() == count;
    match knots.len() {
        0 if suits && claims_closed && points[0] != points[count - 1] => {
            return BSpline::periodic(degree, &whole_numbers(count), points, Some(&weights));
        }
        0 if suits => knots = Knots::clamped(degree, &whole_numbers(count - degree)).values().to_vec(),
        length if suits && length == count + degree + 1 => {}
        length if suits && length == count + 1 && claims_closed => {
            return BSpline::periodic(degree, &knots, points, Some(&weights));
        }
        // Some programs leave out the outermost two knots, which have no effect on the curve.
        length if suits && length == count + degree - 1 => knots = [&knots[..1], &knots, &knots[length - 1..]].concat(),
        length => {
            let weights = weights.len();
            let cause = format!(
                "{count} control points, {weights} weights and {length} knots make no spline of degree {degree}"
            );
            return Err(Error::input(cause, SAVE_AGAIN));
        }
    }
    // A knot repeated more than degree + 1 times leaves a control point without influence.
    let alive: Vec<usize> = (0..count).filter(|&i| knots[i] != knots[i + degree + 1]).collect();
    let knots = alive.iter().map(|&i| knots[i]).chain(knots[count..].iter().copied()).collect();
    let (points, weights): (Vec<Point>, Vec<f64>) = alive.iter().map(|&i| (points[i], weights[i])).unzip();
    BSpline::new(Knots::new(degree, knots)?, &points, Some(&weights))
}

fn merge_near(knots: &mut [f64], tolerance: f64) {
    let [first, .., last] = *knots else { return };
    let tolerance = tolerance.max(f64::EPSILON * (last - first)).min(WIDEST_KNOT_TOLERANCE * (last - first));
    for i in 1..knots.len() {
        if (knots[i] - knots[i - 1]).abs() <= tolerance {
            knots[i] = knots[i - 1];
        }
    }
}

/// The Bézier nets of the C2 cubic through `points` that CAD programs draw: its parameter is the length along the
/// chords, and an end with no given tangent has no second derivative.
fn interpolate(
    mut points: Vec<Vector3<f64>>,
    ends: [Option<Vector3<f64>>; 2],
    claims_closed: bool,
) -> Vec<[Vector3<f64>; 4]> {
    points.dedup();
    let is_periodic = claims_closed && points.len() > 2;
    if is_periodic && points.first() == points.last() {
        points.pop();
    }
    let count = points.len();
    if count < 2 {
        return Vec::new();
    }
    let chords: Vec<Vector3<f64>> =
        (0..count - usize::from(!is_periodic)).map(|i| points[(i + 1) % count] - points[i]).collect();
    let mut tangents = vec![Vector3::zeros(); count];
    for (i, _) in (0..SWEEPS).flat_map(|_| points.iter().enumerate()) {
        let (before, after) = ((i + count - 1) % count, (i + 1) % count);
        // Equal second derivatives on both sides, solved for this tangent; a side with no chord has no say.
        let (mut sum, mut total) = (Vector3::zeros(), 0.0);
        for (chord, neighbour) in [(chords.get(before), before), (chords.get(i), after)] {
            if let Some(chord) = chord {
                sum += (chord.normalize() * 3.0 - tangents[neighbour]) / chord.norm();
                total += 2.0 / chord.norm();
            }
        }
        let given = if i == 0 { ends[0] } else { ends[1].filter(|_| after == 0) };
        tangents[i] = given.filter(|_| !is_periodic).unwrap_or(sum / total);
    }
    let net = |(i, chord): (usize, &Vector3<f64>)| {
        let (next, reach) = ((i + 1) % count, chord.norm() / 3.0);
        [points[i], points[i] + tangents[i] * reach, points[next] - tangents[next] * reach, points[next]]
    };
    chords.iter().enumerate().map(net).collect()
}
