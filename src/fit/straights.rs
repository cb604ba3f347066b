//! Straight runs inside a smooth side, such as the sides of a rounded rectangle.
//!
//! Any gentle curve is straight over some length, so that is not enough. A run counts only if the curve leaves it
//! abruptly at each free end, and shows no bend of its own.

use std::ops::Range;

use super::primitives::Circle;
use super::samples::{Judge, Sample, positions};
use crate::geometry::polyline;
use crate::numeric::regression::Regression;

/// Candidates are edges of the polygon that stays within this many allowances of the samples.
const POLYGON_TOLERANCE: f64 = 2.0;
/// A candidate is this many times as long as an edge next to it, or turns to it this many times as far as an arc would.
const STANDS_OUT: f64 = 2.0;
/// The curve has left a line once it is this many allowances off it. If it leaves along an arc, getting from one
/// allowance to four takes as long as the unseen part before.
const DEPARTED: f64 = 4.0;
/// A run ends this many such lengths before the curve has left: two reach the point of tangency, and the rest is room
/// for the curvature to rise without overshooting.
const EASING: f64 = 2.7;
/// A run is at least this many times as long as the curve takes to leave it.
const ABRUPT: f64 = 3.0;
/// The same where it leaves to opposite sides. Any inflection is straight enough for a little over 3.
const ABRUPT_IF_INFLECTING: f64 = 4.5;
/// In allowances. A shorter line costs more control points than it saves.
const SHORTEST: f64 = 150.0;
/// The drop in χ² that shows a bend.
const BENT: f64 = 12.0;

/// A straight run: the samples `range.start ..= range.end`, and their line.
#[derive(Clone, Debug)]
pub(super) struct Straight {
    pub range: Range<usize>,
    pub line: Circle,
}

/// The straight runs of an open line of samples, in order and apart.
pub(super) fn find(samples: &[Sample], judge: &Judge) -> Vec<Straight> {
    let points = positions(samples);
    let allowance = samples.iter().map(|s| judge.allows(s)).sum::<f64>() / samples.len() as f64;
    let tolerance = POLYGON_TOLERANCE * allowance;
    let mut vertices = polyline::simplified(&points, tolerance);
    // Simplification may split a line that happens to be parallel to a chord.
    let mut k = 1;
    while k + 1 < vertices.len() {
        let [before, here, after] = [k - 1, k, k + 1].map(|k| points[vertices[k]]);
        if here.onto_segment(before, after).1 < tolerance * tolerance {
            vertices.remove(k);
        } else {
            k += 1;
        }
    }
    let chord = |edge: usize| points[vertices[edge + 1]] - points[vertices[edge]];
    let length = |edge: usize| chord(edge).length();
    let mut found: Vec<Straight> = Vec::new();
    for edge in 0..vertices.len() - 1 {
        let mut neighbours = [edge.wrapping_sub(1), edge + 1].into_iter().filter(|&e| e < vertices.len() - 1);
        // On an arc, an edge sags by an eighth of its length times the turn to the next, and that is within the tolerance.
        let stands_out = |other: usize| {
            length(edge) > STANDS_OUT * length(other)
                || length(edge) * chord(edge).turn_to(chord(other)).abs() / 8.0 > STANDS_OUT * tolerance
        };
        if length(edge) > SHORTEST * allowance && neighbours.any(stands_out) {
            let run = confirm(samples, vertices[edge]..vertices[edge + 1], judge);
            found.extend(run.filter(|run| found.last().is_none_or(|last| last.range.end + 2 < run.range.start)));
        }
    }
    found
}

fn confirm(samples: &[Sample], edge: Range<usize>, judge: &Judge) -> Option<Straight> {
    let (from, to) = (samples[edge.start].at, samples[edge.end].at);
    let inside = |fraction: f64| {
        edge.start + samples[edge.clone()].partition_point(|s| s.at.onto_segment(from, to).0 < fraction)
    };
    let middle = inside(0.2)..inside(0.8);
    if middle.len() < 3 {
        return None;
    }
    let line = Circle::best_line(&samples[middle.clone()], None);
    // Returns the run's last sample in one direction, and the length over which the curve leaves, signed by side.
    let end = |outwards: &mut dyn Iterator<Item = usize>, first: usize| {
        let (mut on_line, mut last) = (first, first);
        for i in outwards {
            let off = line.distance(samples[i].at).abs() / judge.allows(&samples[i]);
            last = i;
            if off <= 1.0 {
                on_line = i;
            } else if off > DEPARTED {
                break;
            }
        }
        let leaving = samples[on_line].at.distance(samples[last].at);
        while on_line != first && leaving > 0.0 && samples[on_line].at.distance(samples[last].at) < EASING * leaving {
            on_line = if on_line > first { on_line - 1 } else { on_line + 1 };
        }
        (on_line, leaving.copysign(line.distance(samples[last].at)))
    };
    let (start, leaving_start) = end(&mut (0..middle.start).rev(), middle.start);
    let (end, leaving_end) = end(&mut (middle.end..samples.len()), middle.end - 1);
    let run = &samples[start..=end];
    let (line, length) = (Circle::best_line(run, None), run[0].at.distance(run[run.len() - 1].at));
    let abrupt = if leaving_start * leaving_end < 0.0 { ABRUPT_IF_INFLECTING } else { ABRUPT };
    let sound = run.len() < samples.len()
        && length > abrupt * leaving_start.abs().max(leaving_end.abs())
        && !shows_a_bend(run, &line, judge)
        && judge.accepts_primitive(run, |p| line.distance(p));
    sound.then_some(Straight { range: start..end, line })
}

/// Whether the residuals hold a parabola or a cubic that is both significant and above the floor.
fn shows_a_bend(run: &[Sample], line: &Circle, judge: &Judge) -> bool {
    let (from, to) = (run[0].at, run[run.len() - 1].at);
    let (mut sums, mut weight) = (Regression::new(), 0.0);
    for sample in run {
        let x = sample.at.onto_segment(from, to).0 - 0.5;
        sums.add([1.0, x, x * x, x * x * x], line.distance(sample.at), sample.weight);
        weight += sample.weight;
    }
    let fit = sums.factor();
    fit.gain(2) + fit.gain(3) > BENT + weight * (judge.floor / 3.0).powi(2)
}
