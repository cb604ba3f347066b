//! Prepares a polyline whose vertices can be trusted: a drawing, an airfoil, a section of a mesh.
//!
//! Corners are decided vertex by vertex. Each edge is then straight or bulges as its neighbours imply, and gets samples
//! along it, so that a curve cannot stray between sparse points.

use super::course::{Course, Reference, Side, Stop};
use super::samples::{Judge, Pinches, Sample};
use crate::geometry::{Join, Point, polyline};

/// Vertices within this fraction of the tolerance of a chord add nothing.
const THINNING: f64 = 0.01;
/// A vertex that turns this far, in radians, is a corner unless it is the nose of a graded run; in a drawing, sooner.
const SHARP: f64 = 0.69;
const SHARP_IF_DRAWN: f64 = 0.5;
/// No nose of a smooth curve turns further at one vertex.
const ALWAYS_SHARP: f64 = 1.95;
/// A lesser turn is a corner if it is at least this, and [`STANDS_OUT`] times its neighbours'.
const DISTINCT: f64 = 0.2;
const DISTINCT_IF_DRAWN: f64 = 0.07;
const STANDS_OUT: f64 = 4.0;
/// An edge is long if it is this many times those near it, and this fraction of the outline's size.
const LONG: (f64, f64) = (5.0, 0.02);
/// Without a tolerance, a drawn edge that would sag by more than this fraction of the size was meant to be straight.
const DRAWN_SAG: f64 = 0.002;
/// The outline gets at least about this many samples.
const SAMPLES: f64 = 300.0;
/// Samples between vertices weigh this much of a vertex, where they are only implied.
const IMPLIED_WEIGHT: f64 = 0.05;

/// What is known about a polyline besides its points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub closed: bool,
    pub drawn: bool,
    pub tolerance: f64,
    /// The user gave the tolerance, so it holds along drawn edges as well.
    pub strict: bool,
    pub noise: f64,
    pub size: f64,
    /// How many times as many samples as usual to put between vertices.
    pub density: f64,
}

/// The point at `u` along the cubic from `a` to `b` that leaves and reaches them at these angles to the chord, positive
/// for a left-hand bend.
pub(super) fn bulge(a: Point, b: Point, angles: [f64; 2], u: f64) -> Point {
    a.lerp(b, u) - (b - a).left() * (u * (1.0 - u) * (angles[0] * (1.0 - u) + angles[1] * u))
}

/// A thinned polyline. Edge `i` runs from vertex `i` to the next.
pub(super) struct Vertices {
    reading: Reading,
    original: Vec<Point>,
    /// The index in `original` of each vertex.
    kept: Vec<usize>,
    points: Vec<Point>,
    lengths: Vec<f64>,
    turns: Vec<f64>,
    /// Corners, and the ends of an open line.
    stops: Vec<bool>,
}

impl Vertices {
    /// A closed polyline must start at an outermost point, which thinning keeps.
    pub fn new(original: &[Point], reading: Reading) -> Self {
        let lap = [original, &original[..usize::from(reading.closed)]].concat();
        let mut kept = polyline::bends(&lap, THINNING * reading.tolerance.min(1e-3 * reading.size));
        kept.truncate(kept.len() - usize::from(reading.closed));
        let points: Vec<Point> = kept.iter().map(|&i| original[i]).collect();
        let edges: Vec<Point> = polyline::edges(&points, reading.closed).map(|(a, b)| b - a).collect();
        let is_end = |v: usize| !reading.closed && (v == 0 || v == edges.len());
        let turn =
            |v: usize| if is_end(v) { 0.0 } else { edges[(v + edges.len() - 1) % edges.len()].turn_to(edges[v]) };
        Self {
            reading,
            original: original.to_vec(),
            kept,
            lengths: edges.iter().map(|edge| edge.length()).collect(),
            turns: (0..points.len()).map(turn).collect(),
            stops: (0..points.len()).map(is_end).collect(),
            points,
        }
    }

    fn next(&self, v: usize) -> usize {
        (v + 1) % self.points.len()
    }

    fn previous(&self, v: usize) -> usize {
        (v + self.points.len() - 1) % self.points.len()
    }

    /// The curvature that the turn at a vertex implies; none at a stop.
    fn curvature(&self, v: usize) -> Option<f64> {
        (!self.stops[v]).then(|| 2.0 * self.turns[v] / (self.lengths[self.previous(v)] + self.lengths[v]))
    }

    pub fn find_corners(&mut self) {
        let inner: Vec<usize> = (0..self.points.len()).filter(|&v| !self.stops[v]).collect();
        let mut corners: Vec<usize> = inner.iter().copied().filter(|&v| self.is_sharp(v)).collect();
        corners.iter().for_each(|&v| self.stops[v] = true);
        // Now that the sharp ones are known, a lesser turn next to one can stand out.
        let lesser: Vec<usize> = inner.into_iter().filter(|&v| !self.stops[v] && self.stands_out(v)).collect();
        lesser.iter().for_each(|&v| self.stops[v] = true);
        // Corners closer together than the tolerance are roughness that it allows to be smoothed away.
        corners.extend(lesser);
        corners.sort_unstable();
        let crowded = |pair: &&[usize]| {
            self.reading.strict && self.lengths[pair[0]..pair[1]].iter().sum::<f64>() < 1.5 * self.reading.tolerance
        };
        let steps: Vec<usize> = corners.windows(2).filter(crowded).flatten().copied().collect();
        steps.into_iter().for_each(|v| self.stops[v] = false);
    }

    /// Makes a corner of every vertex that turns near a pinch, so that the line is followed from point to point there.
    pub fn pin(&mut self, pinches: &Pinches) {
        for v in 0..self.points.len() {
            let ends = [self.previous(v), self.next(v)].map(|other| self.points[other]);
            let beside = |&place: &Point| {
                ends.iter().any(|&end| place.onto_segment(self.points[v], end).1 < pinches.reach.powi(2))
            };
            self.stops[v] |= self.turns[v].abs() >= 1.1 * Join::CORNER && pinches.places.iter().any(beside);
        }
    }

    fn shorter_edge(&self, v: usize) -> f64 {
        self.lengths[self.previous(v)].min(self.lengths[v])
    }

    fn is_sharp(&self, v: usize) -> bool {
        let Reading { drawn, strict, tolerance, noise, size, .. } = self.reading;
        let turn = self.turns[v].abs();
        if turn < 1.1 * Join::CORNER || turn < ALWAYS_SHARP && turn * self.shorter_edge(v) < 6.0 * noise {
            return false;
        }
        if drawn {
            let sag = turn * self.shorter_edge(v) / 8.0;
            return turn > SHARP_IF_DRAWN || sag > if strict { 1.5 * tolerance } else { DRAWN_SAG * size };
        }
        turn > ALWAYS_SHARP || turn > SHARP && !self.is_nose(v) && !self.is_wide_step(v)
    }

    /// Whether a vertex turns far only because the points round it on an even bend happen to be further apart.
    fn is_wide_step(&self, v: usize) -> bool {
        let (before, after) = (self.previous(v), self.next(v));
        let near = [self.previous(before), before, after, self.next(after)];
        let is_alike =
            |&n: &usize| self.curvature(n).zip(self.curvature(v)).is_some_and(|(a, b)| (0.6..1.6).contains(&(a / b)));
        let usual = near.iter().map(|&n| self.turns[n].abs()).sum::<f64>() / 4.0;
        // All of a polygon's vertices turn far, and at the flat of a D-shaped hole one turns far more than the rest.
        usual < 0.85 * SHARP && self.turns[v].abs() < 2.0 * usual && near.iter().all(is_alike)
    }

    /// Whether a vertex is the tip of a run of short edges that all turn the same way, like an airfoil's leading edge.
    fn is_nose(&self, v: usize) -> bool {
        let before = self.previous(v);
        let ratios = [before, self.next(v)].map(|n| self.turns[n] / self.turns[v]);
        // The end of a tab turns the same way thrice too, but by as much each time.
        ratios.iter().all(|ratio| (0.07..1.6).contains(ratio))
            && (ratios[0].min(ratios[1]) < 0.8 || self.turns[v].abs() < 1.0)
            && !(self.is_proven_straight(before) || self.is_proven_straight(v))
            && self.lengths[before].max(self.lengths[v])
                < self.reading.size * if self.points.len() < 16 { 0.08 } else { 0.2 }
    }

    fn stands_out(&self, v: usize) -> bool {
        let (turn, before, after) = (self.turns[v], self.previous(v), self.next(v));
        let is_nose = turn.abs() > SHARP && self.is_nose(v);
        if is_nose || turn.abs() < 1.1 * Join::CORNER || turn.abs() * self.shorter_edge(v) < 6.0 * self.reading.noise {
            return false;
        }
        // The part of the turn that each edge's own bend accounts for.
        let part = |neighbour: usize, edge: usize| {
            if self.is_straight(edge) {
                0.0
            } else {
                self.curvature(neighbour).map_or(0.0, |k| k * self.lengths[edge] / 2.0)
            }
        };
        let explained = part(before, before).abs() + part(after, v).abs();
        let beside_a_line = self.is_straight(before) || self.is_straight(v);
        let least = if self.reading.drawn || beside_a_line { DISTINCT_IF_DRAWN } else { DISTINCT };
        // Two straight edges have no room for a bend between them.
        self.is_straight(before) && self.is_straight(v) || turn.abs() > least && turn.abs() > STANDS_OUT * explained
    }

    /// How many of the original edges thinning made this one of.
    fn merged(&self, edge: usize) -> usize {
        self.kept.get(edge + 1).map_or(self.original.len(), |&k| k) - self.kept[edge]
    }

    /// Points in line between two distinct turns are a side of a polygon. A single one could be an inflection.
    fn is_proven_straight(&self, edge: usize) -> bool {
        let (leaves, arrives) = (self.turns[edge], self.turns[self.next(edge)]);
        let is_distinct = |v: usize| self.stops[v] || self.turns[v].abs() > DISTINCT;
        is_distinct(edge) && is_distinct(self.next(edge)) && self.merged(edge) > 1 + usize::from(leaves * arrives < 0.0)
    }

    /// Whether an edge is a long straight one among dense points, and not a gap in a bend.
    fn is_straight(&self, edge: usize) -> bool {
        let (length, Reading { drawn, size, closed, .. }) = (self.lengths[edge], self.reading);
        let count = self.lengths.len();
        // An edge that thinning made of many points in line is judged against those points' own spacing.
        let merged = self.merged(edge);
        if self.is_proven_straight(edge) {
            return true;
        }
        let beside = |step: isize| {
            let other = edge as isize + step;
            (closed || (0..count as isize).contains(&other))
                .then(|| self.lengths[other.rem_euclid(count as isize) as usize])
        };
        let towers =
            |side: isize| (1..if drawn { 2 } else { 4 }).filter_map(|k| beside(side * k)).all(|l| length > LONG.0 * l);
        let dense_beside = [-1, 1].map(|side| beside(side).is_some() && towers(side));
        if length < LONG.1 * size * if drawn { 0.25 } else { 1.0 }
            || dense_beside == [false; 2] && (merged < 8 || length < 0.1 * size)
        {
            return false;
        }
        let continues = |end: usize, beyond: usize| {
            let ratio = self.curvature(end).zip(self.curvature(beyond)).map(|(here, there)| here / there);
            ratio.is_some_and(|ratio| (0.2..5.0).contains(&ratio))
        };
        let to = self.next(edge);
        let gap = [continues(edge, self.previous(edge)), continues(to, self.next(to))];
        let cut_off = [self.stops[edge], self.stops[to]];
        drawn && merged == 1 || !(gap[0] && (gap[1] || cut_off[1]) || gap[1] && cut_off[0])
    }

    /// The angles to its chord at which the curve leaves and reaches an edge.
    fn angles(&self, edge: usize, straight: &[bool]) -> [f64; 2] {
        let to = self.next(edge);
        let angle = |v: usize, other: usize| {
            // Next to a straight edge the whole turn falls to this one.
            self.curvature(v).map(|k| if straight[other] { self.turns[v] } else { k * self.lengths[edge] / 2.0 })
        };
        match (angle(edge, self.previous(edge)), angle(to, to)) {
            _ if straight[edge] => [0.0; 2],
            // A cubic stays convex while neither angle is more than twice the other.
            (Some(a), Some(b)) => [a.clamp(-2.0 * b.abs(), 2.0 * b.abs()), b.clamp(-2.0 * a.abs(), 2.0 * a.abs())],
            (Some(a), None) | (None, Some(a)) => [a; 2],
            (None, None) => [0.0; 2],
        }
        .map(|angle| angle.clamp(-1.0, 1.0))
    }

    pub fn course(&self) -> (Course, Reference) {
        let Reading { closed, drawn, tolerance, strict, .. } = self.reading;
        let count = self.lengths.len();
        let mut straight: Vec<bool> = (0..count).map(|edge| self.is_straight(edge)).collect();
        for edge in (0..count).filter(|&edge| !self.stops[edge]) {
            straight[edge] &= !straight[self.previous(edge)];
        }
        let limit = (1.0 - 2.0 * THINNING) * tolerance;
        let typical = Sample { at: Point::ZERO, weight: (4.0 / tolerance).powi(2), limit };
        let step = self.lengths.iter().sum::<f64>() / SAMPLES;
        let first = self.stops.iter().position(|&stop| stop);
        let (mut stops, mut sides) = (Vec::new(), Vec::<Side>::new());
        let mut bulges = vec![0.0; self.original.len()];
        sides.extend(first.is_none().then(Side::default));
        for edge in (0..count).map(|k| (k + first.unwrap_or(0)) % count) {
            let (a, b, length) = (self.points[edge], self.points[self.next(edge)], self.lengths[edge]);
            if self.stops[edge] {
                stops.push(Stop { at: a, sides: None });
                sides.push(Side::default());
            }
            let last = sides.len() - 1;
            let side = &mut sides[last];
            side.samples.extend((!self.stops[edge]).then_some(Sample { at: a, ..typical }));
            let start = side.samples.len() - usize::from(first.is_none());
            let end = self.kept.get(edge + 1).map_or(self.original.len(), |&k| k);
            let exact = drawn && strict || end - self.kept[edge] > 1;
            let angles = if exact { [0.0; 2] } else { self.angles(edge, &straight) };
            let neighbour = |other: usize| self.lengths.get(other).copied().unwrap_or(length);
            let finest = neighbour(self.previous(edge)).min(neighbour(self.next(edge))).min(length / 2.0).min(step)
                / self.reading.density;
            let mut taken = self.kept[edge];
            for u in fractions(finest.max(tolerance) / length, step / length) {
                // Where thinning took points out, one of those is better than a point on the chord.
                let distance = |k: usize| (self.original[k] - a).dot(b - a) / length - u * length;
                while taken + 1 < end && distance(taken + 1) < -finest / 2.0 {
                    taken += 1;
                }
                if taken + 1 < end && distance(taken + 1) <= finest / 2.0 {
                    taken += 1;
                    side.samples.push(Sample { at: self.original[taken], ..typical });
                    continue;
                }
                let at = bulge(a, b, angles, u);
                let sag = at.distance(a.lerp(b, u));
                let doubt = length * u * (1.0 - u) * (angles[0] - angles[1]).abs() / 2.0;
                // A small bulge leaves the curve within the tolerance of the chord as well.
                let limit = (limit - sag).max(limit / 4.0 + sag / 2.0 + doubt);
                let weight = typical.weight
                    * if drawn && sag < tolerance { 1.0 } else { IMPLIED_WEIGHT * (tolerance / sag).min(1.0) };
                side.samples.push(Sample { at, weight, limit });
                bulges[self.kept[edge]] = f64::max(bulges[self.kept[edge]], 1.1 * (sag + limit - typical.limit));
            }
            if straight[edge] {
                side.straights.push(start..side.samples.len() + usize::from(first.is_some()));
            }
        }
        stops.extend((!closed).then(|| Stop { at: self.points[count], sides: None }));
        let judge = Judge { floor: tolerance / 4.0, chance: 1.0, by_tolerance: true, ripple: 0.0 };
        (
            Course { closed, stops, sides, judge, typical },
            Reference { points: self.original.clone(), bulges, ..Reference::default() },
        )
    }
}

/// Places along an edge, as fractions of it: `finest` apart at its ends, widening to `widest` in between.
fn fractions(finest: f64, widest: f64) -> Vec<f64> {
    let (mut half, mut u, mut step) = (Vec::new(), finest, finest);
    while u + step / 2.0 < 0.5 {
        half.push(u);
        step = (1.5 * step).min(widest.max(finest));
        u += step;
    }
    half.iter().copied().chain([0.5]).chain(half.iter().rev().map(|u| 1.0 - u)).collect()
}
