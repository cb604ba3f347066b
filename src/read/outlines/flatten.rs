//! Drawn curves as points from which the fitter can tell corners and straight edges.
//!
//! A straight segment keeps only its two ends. A curved one gets points exactly on it, so close that the line through
//! them turns less at each than the least corner does.

use super::limits::check_points;
use crate::error::Result;
use crate::geometry::{Bezier, Join, Point, polyline};

/// The farthest a chord lies from its curve, as a fraction of the outline's size.
const SAGITTA: f64 = 2e-6;
/// The most that the curve turns along one chord, in radians: safely less than a corner.
const TURN: f64 = 0.8 * Join::CORNER;
/// Chords that gauge how much a segment bends.
const PROBES: usize = 8;
/// Even steps aim this far inside both bounds, so that few of them need halving afterwards.
const AIM: f64 = 0.9;
/// Chords shorter than this fraction of the outline's size count as straight: they turn only at a cusp, or by rounding.
const SHORTEST: f64 = 1e-7;
/// An outline counts as no smaller than this fraction of its distance from the origin, or its chords would have to
/// follow the rounding of its coordinates.
const LEAST_SIZE: f64 = 1e-7;
const MOST_HALVINGS: usize = 16;

/// The points of an unbroken run of segments, both ends included. `earlier` points count towards the limit.
pub(super) fn points(segments: &[Bezier], earlier: usize) -> Result<Vec<Point>> {
    let samples = segments.iter().flat_map(|segment| [0.0, 0.3, 0.7, 1.0].map(|t| segment.at(t)));
    let size = polyline::diameter(&samples.collect::<Vec<_>>()).max(LEAST_SIZE * segments[0].start().length());
    let mut points = vec![segments[0].start()];
    for segment in segments {
        if segment.degree() == 1 {
            points.push(segment.end());
            continue;
        }
        let steps = even_steps(segment, size);
        for step in 0..steps {
            let range = [step, step + 1].map(|i| i as f64 / steps as f64);
            append(segment, range, size, MOST_HALVINGS, &mut points);
            check_points(earlier + points.len())?;
        }
    }
    Ok(points)
}

/// How far the middle of a part of the curve is from its chord, and about how much that part turns.
fn bend([start, middle, end]: [Point; 3], size: f64) -> (f64, f64) {
    if start.distance(middle) + middle.distance(end) <= SHORTEST * size {
        return (0.0, 0.0);
    }
    (middle.onto_segment(start, end).1.sqrt(), 2.0 * (middle - start).turn_to(end - middle).abs())
}

fn even_steps(segment: &Bezier, size: f64) -> usize {
    let (mut sagitta, mut turn) = (0.0f64, 0.0);
    for probe in 0..PROBES {
        let bend = bend([0.0, 0.5, 1.0].map(|t| segment.at((probe as f64 + t) / PROBES as f64)), size);
        (sagitta, turn) = (sagitta.max(bend.0), turn + bend.1);
    }
    let for_sagitta = PROBES as f64 * (sagitta.min(size) / (SAGITTA * size)).sqrt();
    (for_sagitta.max(turn / TURN) / AIM).ceil().max(1.0) as usize
}

/// Appends the end of the part, after as many points inside it as its bend needs.
fn append(segment: &Bezier, [from, to]: [f64; 2], size: f64, halvings: usize, points: &mut Vec<Point>) {
    let middle = (from + to) / 2.0;
    let part = [from, middle, to].map(|t| segment.at(t));
    let (sagitta, turn) = bend(part, size);
    if halvings > 0 && (sagitta > AIM * SAGITTA * size || turn > TURN) {
        append(segment, [from, middle], size, halvings - 1, points);
        append(segment, [middle, to], size, halvings - 1, points);
    } else {
        points.push(part[2]);
    }
}
