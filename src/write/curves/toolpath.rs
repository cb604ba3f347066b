//! Curves as polylines of tangent arcs or of lines, for machine controls that know no splines.
//!
//! Lines and circular arcs are kept as they are where the mode has them. Any other piece is covered from its start
//! by the longest chord, or the longest biarc, that stays within the budget. A biarc has the curve's own tangent at
//! both ends, so the result is G1; its curvature steps at every vertex.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::budget::budget;
use crate::error::{Warning, WarningKind, rounded};
use crate::geometry::{Bezier, Curve, Drawing, Piece, Point, SegmentTree};

/// Samples of the curve for each segment that a trial covers, and four times as many for the final measure.
const SAMPLES: f64 = 24.0;
/// Trials aim this far inside the budget, since their samples can straddle the worst place.
const SAFETY: f64 = 0.97;
/// A step of the parameter this short is taken whatever its error: the curve has a cusp there.
const SHORTEST_STEP: f64 = 1e-6;
/// An arc that turns less than this, in radians, is a line: controls refuse enormous radii.
const LEAST_TURN: f64 = 1e-6;
/// How often to quarter the budget of paths that cross where their curves do not.
const MOST_TIGHTENINGS: usize = 5;

/// What a toolpath may be made of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moves {
    Arcs,
    Lines,
}

/// A circular arc that turns by `turn` radians, anticlockwise if positive; a line if that is zero.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub from: Point,
    pub to: Point,
    pub turn: f64,
}

impl Move {
    fn new(from: Point, to: Point, turn: f64) -> Self {
        Self { from, to, turn: if turn.abs() < LEAST_TURN { 0.0 } else { turn } }
    }

    /// The distance to `point`, in a form that stays accurate as the arc straightens.
    fn distance(&self, point: Point) -> f64 {
        let (chord, offset) = (self.to - self.from, point - self.from);
        let (leaving, arriving) = (chord.unit().rotated(-self.turn / 2.0), chord.unit().rotated(self.turn / 2.0));
        if self.from == self.to || offset.dot(leaving) < 0.0 || (point - self.to).dot(arriving) > 0.0 {
            return offset.length().min(point.distance(self.to));
        }
        let curvature = 2.0 * (self.turn / 2.0).sin() / chord.length();
        let power = curvature * offset.dot(offset) - 2.0 * leaving.cross(offset);
        power.abs() / (1.0 + (1.0 + curvature * power).max(0.0).sqrt())
    }

    /// Points from the start up to, but without, the end, whose chords are within `accuracy` of the arc.
    fn flattened(self, accuracy: f64) -> impl Iterator<Item = Point> {
        let chord = self.to - self.from;
        let count = (chord.length() * self.turn.abs() / (4.0 * accuracy)).sqrt().ceil().max(1.0);
        (0..count as usize).map(move |i| {
            let (part, half) = (i as f64 / count, self.turn / 2.0);
            let share = if half == 0.0 { part } else { (part * half).sin() / half.sin() };
            self.from + chord.rotated((part - 1.0) * half) * share
        })
    }
}

/// One curve as moves, with its measured distance from the curve.
pub(super) struct Toolpath {
    pub moves: Vec<Move>,
    pub error: f64,
}

/// A toolpath for each shape, and a warning if some cross where the curves do not.
pub(super) fn toolpaths(drawing: &Drawing, kind: Moves) -> (Vec<Toolpath>, Option<Warning>) {
    let shapes = &drawing.shapes;
    let mut budgets: Vec<f64> = shapes.iter().map(|shape| budget(drawing, shape)).collect();
    let build = |index: usize, budget: f64| toolpath(&shapes[index].curve, kind, budget);
    let mut paths: Vec<Toolpath> = budgets.par_iter().enumerate().map(|(i, &budget)| build(i, budget)).collect();
    for _ in 0..MOST_TIGHTENINGS {
        let mut culprits: Vec<usize> = new_crossings(drawing, &paths, &budgets).iter().flat_map(|c| c.0).collect();
        if culprits.is_empty() {
            return (paths, None);
        }
        culprits.sort_unstable();
        culprits.dedup();
        for index in culprits {
            budgets[index] /= 4.0;
            paths[index] = build(index, budgets[index]);
        }
    }
    let warning = new_crossings(drawing, &paths, &budgets).first().map(|(_, at)| {
        let (x, y) = (rounded(at.x), rounded(at.y));
        let message =
            format!("curves touch near ({x}, {y}), and their polylines overlap there by less than their error");
        Warning::new(WarningKind::Compromise, message)
    });
    (paths, warning)
}

/// The pairs of shapes, a shape with itself included, whose paths cross although their curves do not; and where.
fn new_crossings(drawing: &Drawing, paths: &[Toolpath], budgets: &[f64]) -> Vec<([usize; 2], Point)> {
    let accuracy = |index: usize| budgets[index] / 16.0;
    let path_tree = |(index, path): (usize, &Toolpath)| {
        let points = path.moves.iter().flat_map(|step| step.flattened(accuracy(index)));
        SegmentTree::new(points.chain(path.moves.last().map(|step| step.to)).collect())
    };
    let trees: Vec<SegmentTree> = paths.par_iter().enumerate().map(path_tree).collect();
    let curve_tree = |index: usize| SegmentTree::new(drawing.shapes[index].curve.flatten(accuracy(index)));
    let new_crossing = |a: usize, b: usize| {
        let &(place, _) = trees[a].crossings(&trees[b]).first()?;
        let own = curve_tree(a);
        let before = if a == b { own.self_crossings() } else { own.crossings(&curve_tree(b)) };
        before.is_empty().then(|| ([a, b], trees[a].points()[place as usize]))
    };
    let mut order: Vec<usize> = (0..trees.len()).collect();
    order.sort_by(|&a, &b| trees[a].bounds().min.x.total_cmp(&trees[b].bounds().min.x));
    let with_later_ones = |rank: usize| {
        let (a, trees, new_crossing) = (order[rank], &trees, &new_crossing);
        let beside = order[rank..].iter().take_while(move |&&b| trees[b].bounds().min.x <= trees[a].bounds().max.x);
        beside.filter_map(move |&b| new_crossing(a, b))
    };
    (0..order.len()).into_par_iter().flat_map_iter(with_later_ones).collect()
}

fn toolpath(curve: &Curve, kind: Moves, budget: f64) -> Toolpath {
    let mut path = Toolpath { moves: Vec::new(), error: 0.0 };
    for piece in curve.pieces() {
        match piece {
            &Piece::Line(from, to) => path.moves.push(Move::new(from, to, 0.0)),
            Piece::Arc(arc) if arc.ratio == 1.0 => {
                let radius = arc.major.length();
                // A chord across the angle a lies 2r·sin²(a/4) inside its arc.
                let widest = match kind {
                    Moves::Arcs => PI,
                    Moves::Lines => 4.0 * (SAFETY * budget / (2.0 * radius)).min(0.25).sqrt().asin(),
                };
                let count = (arc.sweep.abs() / widest).ceil().max(1.0);
                let step = arc.sweep / count;
                let turn = if kind == Moves::Arcs { step } else { 0.0 };
                let vertex = |i: usize| arc.at(arc.start + step * i as f64);
                path.moves.extend((0..count as usize).map(|i| Move::new(vertex(i), vertex(i + 1), turn)));
                if kind == Moves::Lines {
                    path.error = path.error.max(2.0 * radius * (step / 4.0).sin().powi(2));
                }
            }
            _ => Cover { segments: &piece.beziers(), kind, budget: SAFETY * budget }.extend(&mut path),
        }
    }
    if curve.is_closed() {
        let last = path.moves.len() - 1;
        path.moves[last].to = path.moves[0].from;
    }
    path
}

/// Covers a smooth chain of segments, whose parameter runs from 0 to their number.
struct Cover<'a> {
    segments: &'a [Bezier],
    kind: Moves,
    budget: f64,
}

impl Cover<'_> {
    fn extend(&self, path: &mut Toolpath) {
        let end = self.segments.len() as f64;
        let (mut stops, mut step) = (vec![0.0], 0.5);
        while let Some(&from) = stops.last().filter(|&&from| from < end) {
            let to = self.farthest(from, step, end);
            step = to - from;
            stops.push(to);
        }
        // The last step is whatever was left over; share the last two evenly so that it is no sliver.
        if let [.., before, last, _] = &mut stops[..] {
            let middle = (*before + end) / 2.0;
            if middle < *last && self.fits(*before, middle) && self.fits(middle, end) {
                *last = middle;
            }
        }
        for pair in stops.windows(2) {
            let moves = self.moves(pair[0], pair[1]);
            path.error = path.error.max(self.error(&moves, pair[0], pair[1], 4.0 * SAMPLES));
            path.moves.extend(moves);
        }
    }

    /// The farthest parameter that one step from `from` reaches, to a few percent.
    fn farthest(&self, from: f64, guess: f64, end: f64) -> f64 {
        let (mut good, mut bad) = (from, (from + guess).min(end));
        while self.fits(from, bad) {
            if bad == end {
                return end;
            }
            (good, bad) = (bad, (from + 1.5 * (bad - from)).min(end));
        }
        while bad - good > 0.03 * (bad - from) {
            if bad - from < SHORTEST_STEP {
                return bad;
            }
            let middle = (good + bad) / 2.0;
            if self.fits(from, middle) { good = middle } else { bad = middle }
        }
        good
    }

    fn fits(&self, from: f64, to: f64) -> bool {
        let moves = self.moves(from, to);
        moves.iter().all(|step| step.turn.abs() < PI) && self.error(&moves, from, to, SAMPLES) <= self.budget
    }

    fn locate(&self, parameter: f64) -> (&Bezier, f64) {
        let index = (parameter as usize).min(self.segments.len() - 1);
        (&self.segments[index], parameter - index as f64)
    }

    /// The chord, or the biarc whose two chords are equal.
    fn moves(&self, from: f64, to: f64) -> Vec<Move> {
        let [[start, leaving, _], [end, arriving, _]] = [from, to].map(|parameter| {
            let (segment, t) = self.locate(parameter);
            segment.derivatives(t)
        });
        let chord = end - start;
        let (first, last) = (chord.turn_to(leaving), chord.turn_to(arriving));
        if self.kind == Moves::Lines || (first + last).abs() < LEAST_TURN {
            return vec![Move::new(start, end, if self.kind == Moves::Lines { 0.0 } else { last - first })];
        }
        let joint = start.lerp(end, 0.5) + chord.left() * (((first - last) / 4.0).tan() / 2.0);
        let heading = -(first + last) / 2.0;
        vec![Move::new(start, joint, heading - first), Move::new(joint, end, last - heading)]
    }

    fn error(&self, moves: &[Move], from: f64, to: f64, samples: f64) -> f64 {
        let count = (samples * (to - from).max(1.0)).ceil();
        let distance = |i: usize| {
            let (segment, t) = self.locate(from + (to - from) * i as f64 / count);
            let point = segment.at(t);
            moves.iter().map(|step| step.distance(point)).fold(f64::INFINITY, f64::min)
        };
        (1..count as usize).map(distance).fold(0.0, f64::max)
    }
}
