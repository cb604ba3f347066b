//! One quadratic segment, and how it responds when its ends move and turn.

use crate::geometry::{Bezier, Point};

/// The numbers that move a segment. At its start: a slide along the join's direction, a shift across it, and a turn of
/// the tangent. Then the logarithm of the weight, and the same three at its end.
pub(super) const FREEDOMS: usize = 7;
pub(super) const START_TURN: usize = 2;
pub(super) const WEIGHT: usize = 3;
pub(super) const END_TURN: usize = 6;

/// The derivative of some quantity by each of a segment's freedoms.
pub(super) type Gradient = [f64; FREEDOMS];

/// The least turn of a segment, in radians. Below it, rounding would show in the curvature.
pub(super) const LEAST_TURN: f64 = 1e-8;
/// The cosine of the greatest turn, 172°. At a half turn the apex is at infinity.
const SHARPEST: f64 = -0.99;
/// The shortest leg, as a fraction of the whole curve's length: the floor that keeps a span from collapsing.
const SHORTEST_LEG: f64 = 1e-8;

/// A conic arc with the weights (1, `weight`, 1); a parabola if `weight` is 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    pub start: Point,
    pub apex: Point,
    pub end: Point,
    pub weight: f64,
}

impl Segment {
    /// The arc length, a little short.
    pub fn length(&self) -> f64 {
        crate::geometry::polyline::length(&[0.0, 0.25, 0.5, 0.75, 1.0].map(|t| self.motion(t).0), false)
    }

    /// The segment between two points with the given directions, if it is sound and bends to that `side` (±1).
    pub fn between(start: (Point, Point), end: (Point, Point), weight: f64, side: f64) -> Option<Self> {
        let segment = Self { start: start.0, apex: start.0.meet(start.1, end.0, end.1)?, end: end.0, weight };
        let [first, second] = segment.legs();
        (first.dot(start.1) > 0.0 && second.dot(end.1) > 0.0 && segment.bends_to(side)).then_some(segment)
    }

    pub fn bends_to(&self, side: f64) -> bool {
        let ([first, second], [a, b]) = (self.legs(), self.leg_lengths());
        a.min(b) > SHORTEST_LEG
            && side * first.cross(second) > LEAST_TURN * a * b
            && first.dot(second) > SHARPEST * a * b
    }

    pub fn legs(&self) -> [Point; 2] {
        [self.apex - self.start, self.end - self.apex]
    }

    pub fn leg_lengths(&self) -> [f64; 2] {
        self.legs().map(Point::length)
    }

    /// The length of the control polygon.
    pub fn reach(&self) -> f64 {
        self.leg_lengths().iter().sum()
    }

    pub fn turn(&self) -> f64 {
        let [first, second] = self.legs();
        first.turn_to(second)
    }

    /// 1 if it bends left, −1 if right.
    pub fn side(&self) -> f64 {
        let [first, second] = self.legs();
        first.cross(second).signum()
    }

    /// The shares of start, apex and end in the point at `t`, and the reciprocal of the denominator.
    #[inline]
    fn shares(&self, t: f64) -> ([f64; 3], f64) {
        let raw = [(1.0 - t) * (1.0 - t), 2.0 * self.weight * t * (1.0 - t), t * t];
        let scale = if self.weight == 1.0 { 1.0 } else { 1.0 / (raw[0] + raw[1] + raw[2]) };
        ([raw[0] * scale, raw[1] * scale, raw[2] * scale], scale)
    }

    /// The point and the velocity at `t`.
    #[inline]
    pub fn motion(&self, t: f64) -> (Point, Point) {
        let ((shares, scale), [first, second]) = (self.shares(t), self.legs());
        let (u, w) = (1.0 - t, self.weight);
        let direction = first * (u * (w * u + t)) + second * (t * (w * t + u));
        (self.apex - first * shares[0] + second * shares[2], direction * (2.0 * scale * scale))
    }

    pub fn curvature(&self, t: f64) -> f64 {
        let [first, second] = self.legs();
        4.0 * self.weight * first.cross(second) * (self.shares(t).1 / self.motion(t).1.length()).powi(3)
    }

    /// The same curve as two segments.
    pub fn halves(&self) -> [Self; 2] {
        let (middle, share) = (self.motion(0.5).0, self.weight / (1.0 + self.weight));
        let weight = ((1.0 + self.weight) / 2.0).sqrt();
        [
            Self { start: self.start, apex: self.start.lerp(self.apex, share), end: middle, weight },
            Self { start: middle, apex: self.end.lerp(self.apex, share), end: self.end, weight },
        ]
    }

    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        Self { start: map(self.start), apex: map(self.apex), end: map(self.end), weight: self.weight }
    }

    pub fn bezier(&self) -> Bezier {
        Bezier::conic([self.start, self.apex, self.end], self.weight)
    }

    /// The segment after `change` to its freedoms, with `axes` the directions of the joins at its two ends.
    ///
    /// A join travels along the mean of its old and new directions, so a long slide stays on the curve. That is what
    /// lets the optimiser move joins by a good part of a segment in one step.
    pub fn moved(&self, axes: [Point; 2], change: &Gradient) -> Option<Self> {
        let [first, second] = self.legs();
        let end = |at: Point, leg: Point, axis: Point, by: &[f64]| {
            let bend = axis.left() * (by[0] * by[2] / 2.0) - axis * (by[0] * by[2] * by[2] / 6.0);
            (at + axis * by[0] + axis.left() * by[1] + bend, leg.rotated(by[2]))
        };
        let ends = (end(self.start, first, axes[0], &change[..WEIGHT]), end(self.end, second, axes[1], &change[4..]));
        Self::between(ends.0, ends.1, self.weight * change[WEIGHT].exp(), self.side())
    }
}

/// The first-order response of a segment to its freedoms.
pub(super) struct Response {
    segment: Segment,
    axes: [Point; 2],
    apex: [Point; FREEDOMS],
    /// The gradients of the logarithms of the two legs' lengths.
    pub legs: [Gradient; 2],
    /// The gradient of the logarithm of the sine of the turn.
    sine: Gradient,
    /// The gradient of the logarithm of the turn.
    pub turn: Gradient,
}

impl Response {
    pub fn new(segment: Segment, axes: [Point; 2]) -> Self {
        let ([first, second], [a, b]) = (segment.legs(), segment.leg_lengths());
        let (from, to) = (first / a, second / b);
        let sine = from.cross(to);
        // The apex stays on both tangent lines, so moving one of them carries it along the other.
        let (by_start, by_end) = (to / sine, from / -sine);
        let starts = [axes[0], axes[0].left()];
        let ends = [axes[1], axes[1].left()];
        let apex = [
            by_start * from.cross(starts[0]),
            by_start * from.cross(starts[1]),
            by_start * a,
            Point::ZERO,
            by_end * to.cross(ends[0]),
            by_end * to.cross(ends[1]),
            by_end * -b,
        ];
        let mut legs = [apex.map(|d| from.dot(d) / a), apex.map(|d| -to.dot(d) / b)];
        for k in 0..2 {
            legs[0][k] -= from.dot(starts[k]) / a;
            legs[1][4 + k] += to.dot(ends[k]) / b;
        }
        let opening = |rate: f64| [0.0, 0.0, -rate, 0.0, 0.0, 0.0, rate];
        Self { segment, axes, apex, legs, sine: opening(from.dot(to) / sine), turn: opening(1.0 / segment.turn()) }
    }

    /// The gradient of the position at `t` along the unit vector `normal`.
    #[inline]
    pub fn across(&self, t: f64, normal: Point) -> Gradient {
        let (shares, [first, second]) = (self.segment.shares(t).0, self.segment.legs());
        let mut row = [0.0; FREEDOMS];
        for k in 0..FREEDOMS {
            row[k] = shares[1] * normal.dot(self.apex[k]);
        }
        row[0] += shares[0] * self.axes[0].dot(normal);
        row[1] += shares[0] * self.axes[0].cross(normal);
        row[WEIGHT] = shares[1] * normal.dot(first * shares[0] - second * shares[2]);
        row[4] += shares[2] * self.axes[1].dot(normal);
        row[5] += shares[2] * self.axes[1].cross(normal);
        row
    }

    /// The gradient of ln |κ| at the start (`end` = 0) or the end (1), where |κ| = far leg × sine / 2 (w × near leg)².
    pub fn curvature(&self, end: usize) -> Gradient {
        let mut row: Gradient = std::array::from_fn(|k| self.legs[1 - end][k] + self.sine[k] - 2.0 * self.legs[end][k]);
        row[WEIGHT] = -2.0;
        row
    }

    /// The gradient of the logarithm of [`Segment::reach`].
    pub fn reach(&self) -> Gradient {
        let [a, b] = self.segment.leg_lengths();
        std::array::from_fn(|k| (a * self.legs[0][k] + b * self.legs[1][k]) / (a + b))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CONIC: Segment =
        Segment { start: Point::new(0.1, 0.2), apex: Point::new(0.5, 0.6), end: Point::new(1.3, 0.4), weight: 0.8 };

    #[test]
    fn points_and_curvature_agree_with_the_general_bezier() {
        for t in [0.0, 0.3, 1.0] {
            let [point, velocity, _] = CONIC.bezier().derivatives(t);
            assert!(CONIC.motion(t).0.distance(point) < 1e-14 && CONIC.motion(t).1.distance(velocity) < 1e-14);
            assert!((CONIC.curvature(t) - CONIC.bezier().curvature(t)).abs() < 1e-13);
        }
        let [before, after] = CONIC.halves();
        assert!((before.curvature(0.0) - CONIC.curvature(0.0)).abs() < 1e-13);
        assert!((after.curvature(0.0) - CONIC.curvature(0.5)).abs() < 1e-13);
    }

    #[test]
    fn gradients_agree_with_finite_differences() {
        let (axes, normal, step) = ([Point::from_angle(0.7), Point::from_angle(-0.3)], Point::from_angle(1.9), 1e-6);
        let response = Response::new(CONIC, axes);
        let check = |gradient: Gradient, value: &dyn Fn(Segment) -> f64| {
            for k in 0..FREEDOMS {
                let at =
                    |by| value(CONIC.moved(axes, &std::array::from_fn(|i| if i == k { by } else { 0.0 })).unwrap());
                assert!((gradient[k] - (at(step) - at(-step)) / (2.0 * step)).abs() < 1e-7, "freedom {k}");
            }
        };
        check(response.across(0.4, normal), &|s| s.motion(0.4).0.dot(normal));
        check(response.curvature(0), &|s| s.curvature(0.0).abs().ln());
        check(response.curvature(1), &|s| s.curvature(1.0).abs().ln());
        check(response.reach(), &|s| s.reach().ln());
        check(response.turn, &|s| s.turn().abs().ln());
    }
}
