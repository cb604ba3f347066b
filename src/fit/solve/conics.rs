//! Lines, circles and ellipses through samples.
//!
//! The fits are algebraic, so each is one small linear solve. Their bias grows with the square of the noise, which is
//! negligible wherever the result goes on to win.

use std::f64::consts::{PI, TAU};

use crate::fit::observe::Sample;
use crate::geometry::{Arc, Point, polyline};
use crate::numeric::regression::Regression;

/// The least ratio of an ellipse's axes. A flatter one is more likely a sliver of some other shape.
const FLATTEST_ELLIPSE: f64 = 0.05;
/// In radians. A shorter arc does not determine an ellipse: its centre could be anywhere.
const SHORTEST_ELLIPTIC_SWEEP: f64 = PI / 3.0;
/// In radians. A circular arc that turns less has a centre too far off to compute with.
const SHORTEST_SWEEP: f64 = 2e-4;

/// A circle or straight line: the points at `d` from `origin` where `bend·|d|² + slope·d + offset` is zero, scaled as
/// Pratt does, so that this is nearly the signed distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Circle {
    origin: Point,
    bend: f64,
    slope: Point,
    offset: f64,
}

impl Circle {
    fn normalised(self) -> Self {
        let scale = (self.slope.dot(self.slope) - 4.0 * self.bend * self.offset).sqrt();
        Self { bend: self.bend / scale, slope: self.slope / scale, offset: self.offset / scale, ..self }
    }

    pub fn distance(&self, point: Point) -> f64 {
        let d = point - self.origin;
        let value = self.bend * d.dot(d) + self.slope.dot(d) + self.offset;
        if self.bend == 0.0 { value } else { 2.0 * value / (1.0 + (1.0 + 4.0 * self.bend * value).max(0.0).sqrt()) }
    }

    /// The total least-squares line.
    pub fn best_line(samples: &[Sample]) -> Self {
        let origin = centre(samples);
        let doubled = samples.iter().fold(Point::ZERO, |sum, sample| {
            let d = sample.at - origin;
            sum + Point::new(d.x * d.x - d.y * d.y, 2.0 * d.x * d.y) * sample.weight
        });
        Self { origin, bend: 0.0, slope: Point::from_angle(doubled.angle() / 2.0).left(), offset: 0.0 }
    }

    /// Kåsa's circle or, since that is biased on a shallow arc, the best y = a + b·x + c·(x² + y²) over the chord.
    pub fn best(samples: &[Sample]) -> Self {
        let (origin, chord) = (centre(samples), samples[samples.len() - 1].at - samples[0].at);
        let shallow =
            2.0 * chord.unit().cross(samples[samples.len() / 2].at - samples[0].at).abs() < 0.6 * chord.length();
        let (axis, mut sums) = (chord.unit(), Regression::new());
        for sample in samples {
            let d = sample.at - origin;
            if shallow {
                sums.add([1.0, axis.dot(d), d.dot(d)], axis.cross(d), sample.weight);
            } else {
                sums.add([1.0, d.x, d.y], d.dot(d), sample.weight);
            }
        }
        let [a, b, c] = sums.factor().solve(3);
        if shallow {
            Self { origin, bend: -c, slope: axis.left() - axis * b, offset: -a }.normalised()
        } else {
            Self { origin, bend: -1.0, slope: Point::new(b, c), offset: a }.normalised()
        }
    }

    /// The whole circle, if a loop of samples goes once round it.
    pub fn round(&self, samples: &[Sample]) -> Option<Arc> {
        let centre = self.origin - self.slope / (2.0 * self.bend);
        swept(Arc::circular(centre, 0.5 / self.bend.abs(), 0.0, 0.0), samples, true)
    }
}

fn centre(samples: &[Sample]) -> Point {
    let add = |(sum, weight), s: &Sample| (sum + (s.at - samples[0].at) * s.weight, weight + s.weight);
    let (sum, weight) = samples.iter().fold((Point::ZERO, 0.0), add);
    samples[0].at + sum / weight
}

/// The best circular arc from the first sample to the last.
pub(super) fn circular_arc(samples: &[Sample]) -> Option<Arc> {
    let (from, to) = (samples[0].at, samples[samples.len() - 1].at);
    let (origin, axis, half) = (from.lerp(to, 0.5), (to - from).unit(), from.distance(to) / 2.0);
    // The circles through both ends are cos(h)·y − sin(h)·(x² + y² − half²) / (2·half) = 0, sweeping 2h.
    let doubled = samples.iter().fold(Point::ZERO, |sum, sample| {
        let d = sample.at - origin;
        let (power, y) = ((d.dot(d) - half * half) / (2.0 * half), axis.cross(d));
        sum + Point::new(power * power - y * y, 2.0 * power * y) * sample.weight
    });
    (doubled.angle().abs() > SHORTEST_SWEEP).then(|| swept(Arc::between(from, to, doubled.angle()), samples, false))?
}

/// a·x² + b·xy + c·y² + d·x + e·y + f = 0, in the frame at `origin` with the x axis along `axis`.
pub(super) struct Conic {
    origin: Point,
    axis: Point,
    terms: [f64; 6],
}

impl Conic {
    /// The best conic for a loop of samples.
    pub fn round(samples: &[Sample]) -> Self {
        let (origin, mut sums) = (centre(samples), Regression::new());
        for sample in samples {
            let Point { x, y } = sample.at - origin;
            sums.add([1.0, x, y, x * x - y * y, 2.0 * x * y], -(x * x + y * y), sample.weight);
        }
        let [f, d, e, stretch, b] = sums.factor().solve(5);
        Self { origin, axis: Point::new(1.0, 0.0), terms: [1.0 + stretch, 2.0 * b, 1.0 - stretch, d, e, f] }
    }

    /// The best conic from the first sample to the last.
    pub fn between(samples: &[Sample]) -> Self {
        let (from, to) = (samples[0].at, samples[samples.len() - 1].at);
        let (origin, axis, half) = (from.lerp(to, 0.5), (to - from).unit(), from.distance(to) / 2.0);
        let mut sums = Regression::new();
        for sample in samples {
            let (x, y) = (axis.dot(sample.at - origin), axis.cross(sample.at - origin));
            sums.add([y, y * y, x * y], half * half - x * x, sample.weight);
        }
        let [e, c, b] = sums.factor().solve(3);
        Self { origin, axis, terms: [1.0, b, c, 0.0, e, -half * half] }
    }

    /// Sampson's distance: the value over its gradient, which is the distance to first order.
    pub fn distance(&self, point: Point) -> f64 {
        let [a, b, c, d, e, f] = self.terms;
        let (x, y) = (self.axis.dot(point - self.origin), self.axis.cross(point - self.origin));
        let gradient = Point::new(2.0 * a * x + b * y + d, b * x + 2.0 * c * y + e);
        ((a * x + b * y + d) * x + (c * y + e) * y + f) / gradient.length()
    }

    /// The part that the samples pass along, if this is an ellipse that they determine.
    pub fn ellipse(&self, samples: &[Sample], closed: bool) -> Option<Arc> {
        let [a, b, c, d, e, f] = self.terms;
        let (mean, spread) = ((a + c) / 2.0, (a - c).hypot(b) / 2.0);
        let ratio = ((mean - spread) / (mean + spread)).sqrt();
        let centre = Point::new(b * e - 2.0 * c * d, b * d - 2.0 * a * e) / (4.0 * a * c - b * b);
        let reach = (-(f + (d * centre.x + e * centre.y) / 2.0) / (mean - spread)).sqrt();
        if !(mean > spread && ratio >= FLATTEST_ELLIPSE && reach > 0.0) {
            return None;
        }
        let major = self.axis.rotated((-b).atan2(c - a) / 2.0) * reach;
        let centre = self.origin + self.axis * centre.x + self.axis.left() * centre.y;
        let arc = swept(Arc { centre, major, ratio, start: 0.0, sweep: 0.0 }, samples, closed)?;
        (arc.sweep.abs() >= SHORTEST_ELLIPTIC_SWEEP).then_some(arc)
    }
}

/// The part of the ellipse that the samples pass along, unless they go round it more than once or, if closed, less.
fn swept(ellipse: Arc, samples: &[Sample], closed: bool) -> Option<Arc> {
    let on_circle: Vec<Point> = (samples.iter().map(|s| s.at - ellipse.centre))
        .map(|d| Point::new(ellipse.major.dot(d), ellipse.major.cross(d) / ellipse.ratio))
        .collect();
    let steps = polyline::edges(&on_circle, closed).map(|(a, b)| a.turn_to(b));
    let (sweep, widest) = steps.fold((0.0f64, 0.0f64), |(sum, widest), step| (sum + step, widest.max(step.abs())));
    // The tip of a slim ellipse may lie far beyond the samples on either side of it.
    let unseen = ellipse.major.length() * (1.0 - (widest / 2.0).cos());
    if widest > 1.0 && unseen > samples[samples.len() / 2].limit {
        return None;
    }
    if closed {
        ((sweep.abs() - TAU).abs() < 1.0).then_some(Arc { start: 0.0, sweep: TAU.copysign(sweep), ..ellipse })
    } else {
        (sweep.abs() < TAU - 1e-3).then_some(Arc { start: ellipse.angle_of(samples[0].at), sweep, ..ellipse })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arcs_come_back_from_their_own_points() {
        for (ratio, sweep) in [(1.0, 0.05), (1.0, -5.0), (0.4, 2.5)] {
            let truth = Arc { centre: Point::new(30.0, -8.0), major: Point::new(12.0, 5.0), ratio, start: 0.7, sweep };
            let sample = |k: u32| Sample { at: truth.at(0.7 + sweep * f64::from(k) / 20.0), weight: 1.0, limit: 1.0 };
            let samples: Vec<Sample> = (0..=20).map(sample).collect();
            let found =
                if ratio == 1.0 { circular_arc(&samples) } else { Conic::between(&samples).ellipse(&samples, false) }
                    .unwrap();
            assert!(found.centre.distance(truth.centre) < 1e-6 && (found.major.length() - 13.0).abs() < 1e-6);
            assert!((found.sweep - sweep).abs() < 1e-6 && (found.ratio - ratio).abs() < 1e-6);
            assert!(
                ratio < 1.0
                    || (Circle::best(&samples).distance(truth.centre + Point::new(0.0, 14.0)).abs() - 1.0).abs() < 1e-6
            );
        }
    }
}
