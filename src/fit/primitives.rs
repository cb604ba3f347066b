//! Lines, circles and ellipses through samples.
//!
//! The fits are algebraic, so each is one small linear solve. Their bias grows with the square of the noise, which is
//! negligible wherever the result goes on to pass the [`Judge`].

use std::f64::consts::{PI, TAU};

use super::samples::{Judge, Sample};
use crate::geometry::{Arc, Point, polyline};
use crate::numeric::regression::Regression;

/// A flatter ellipse is more likely a sliver of some other shape.
const FLATTEST_ELLIPSE: f64 = 0.05;
/// A shorter arc does not determine an ellipse: its centre could be anywhere. Radians.
const SHORTEST_ELLIPTIC_SWEEP: f64 = PI / 3.0;

/// A circle or straight line: the points at `d` from `origin` where `bend·|d|² + slope·d + offset` is zero, scaled so
/// that this is nearly the signed distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Circle {
    origin: Point,
    bend: f64,
    slope: Point,
    offset: f64,
}

impl Circle {
    /// The line through `origin` along the unit vector `direction`; distances are positive on its left.
    pub fn line(origin: Point, direction: Point) -> Self {
        Self { origin, bend: 0.0, slope: direction.left(), offset: 0.0 }
    }

    /// The curve y = a + b·x + c·(x² + y²), in the frame at `origin` whose x axis is the unit vector `axis`.
    pub fn over(origin: Point, axis: Point, [a, b, c]: [f64; 3]) -> Self {
        Self { origin, bend: -c, slope: axis.left() - axis * b, offset: -a }.normalised()
    }

    fn normalised(self) -> Self {
        let scale = (self.slope.dot(self.slope) - 4.0 * self.bend * self.offset).sqrt();
        Self { bend: self.bend / scale, slope: self.slope / scale, offset: self.offset / scale, ..self }
    }

    pub fn is_line(&self) -> bool {
        self.bend == 0.0
    }

    /// Unsigned.
    pub fn curvature(&self) -> f64 {
        2.0 * self.bend.abs()
    }

    pub fn distance(&self, point: Point) -> f64 {
        let d = point - self.origin;
        let value = self.bend * d.dot(d) + self.slope.dot(d) + self.offset;
        if self.is_line() { value } else { 2.0 * value / (1.0 + (1.0 + 4.0 * self.bend * value).max(0.0).sqrt()) }
    }

    /// The direction in which the distance rises.
    pub fn normal(&self, point: Point) -> Point {
        ((point - self.origin) * (2.0 * self.bend) + self.slope).unit()
    }

    pub fn project(&self, point: Point) -> Point {
        point - self.normal(point) * self.distance(point)
    }

    /// The crossing with `other` that Newton's method reaches from `near`.
    pub fn crossing(&self, other: &Self, near: Point) -> Option<Point> {
        let mut point = near;
        for _ in 0..if self.is_line() && other.is_line() { 1 } else { 4 } {
            let (here, there) = (self.project(point), other.project(point));
            point = here.meet(self.normal(point).left(), there, other.normal(point).left())?;
        }
        let miss = self.distance(point).abs() + other.distance(point).abs();
        (miss <= 1e-3 * (point.distance(self.origin) + point.distance(other.origin))).then_some(point)
    }

    /// The line nearest to the samples, in their direction, and through `pivot` if there is one.
    pub fn best_line(samples: &[Sample], pivot: Option<Point>) -> Self {
        let origin = pivot.unwrap_or_else(|| centre(samples));
        let doubled = samples.iter().fold(Point::ZERO, |sum, sample| {
            let d = sample.at - origin;
            sum + Point::new(d.x * d.x - d.y * d.y, 2.0 * d.x * d.y) * sample.weight
        });
        let axis = Point::from_angle(doubled.angle() / 2.0);
        Self::line(origin, axis * axis.dot(samples[samples.len() - 1].at - samples[0].at).signum())
    }

    /// The circle nearest to the samples.
    pub fn best(samples: &[Sample]) -> Self {
        let (origin, chord) = (centre(samples), samples[samples.len() - 1].at - samples[0].at);
        let shallow = 2.0 * samples[samples.len() / 2].at.distance(origin) < 0.5 * chord.length();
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
            Self::over(origin, axis, [a, b, c])
        } else {
            Self { origin, bend: -1.0, slope: Point::new(b, c), offset: a }.normalised()
        }
    }
}

fn centre(samples: &[Sample]) -> Point {
    let add = |(sum, weight), s: &Sample| (sum + (s.at - samples[0].at) * s.weight, weight + s.weight);
    let (sum, weight) = samples.iter().fold((Point::ZERO, 0.0), add);
    samples[0].at + sum / weight
}

/// Whether the samples run from the first to the last, within what `judge` allows of the straight line between them.
pub(super) fn is_straight(samples: &[Sample], judge: &Judge) -> bool {
    let (from, to) = (samples[0].at, samples[samples.len() - 1].at);
    let axis = (to - from).unit();
    let distance = |p: Point| p.onto_segment(from, to).1.sqrt().copysign(axis.cross(p - from));
    from != to && judge.accepts_primitive(samples, distance)
}

/// The circle that explains a closed loop of samples.
pub(super) fn whole_circle(samples: &[Sample], judge: &Judge) -> Option<Arc> {
    let circle = Circle::best(samples);
    let centre = circle.origin - circle.slope / (2.0 * circle.bend);
    let arc = Arc::circular(centre, 0.5 / circle.bend.abs(), 0.0, 0.0);
    judge.accepts_primitive(samples, |p| circle.distance(p)).then(|| swept(arc, samples, true))?
}

/// The ellipse that explains a closed loop of samples.
pub(super) fn whole_ellipse(samples: &[Sample], judge: &Judge) -> Option<Arc> {
    let (origin, mut sums) = (centre(samples), Regression::new());
    for sample in samples {
        let Point { x, y } = sample.at - origin;
        sums.add([1.0, x, y, x * x - y * y, 2.0 * x * y], -(x * x + y * y), sample.weight);
    }
    let [f, d, e, stretch, b] = sums.factor().solve(5);
    let conic = Conic { origin, axis: Point::new(1.0, 0.0), terms: [1.0 + stretch, 2.0 * b, 1.0 - stretch, d, e, f] };
    conic.explaining(samples, true, judge)
}

/// The circular arc from the first sample to the last that explains them all.
pub(super) fn circular_arc(samples: &[Sample], judge: &Judge) -> Option<Arc> {
    let (from, to) = (samples[0].at, samples[samples.len() - 1].at);
    let (origin, axis, half) = (from.lerp(to, 0.5), (to - from).unit(), from.distance(to) / 2.0);
    // The circles through both ends are cos(h)·y − sin(h)·(x² + y² − half²) / (2·half) = 0, sweeping 2h.
    let doubled = samples.iter().fold(Point::ZERO, |sum, sample| {
        let d = sample.at - origin;
        let (power, y) = ((d.dot(d) - half * half) / (2.0 * half), axis.cross(d));
        sum + Point::new(power * power - y * y, 2.0 * power * y) * sample.weight
    });
    let (sin, cos) = (doubled.angle() / 2.0).sin_cos();
    let circle = Circle { origin, bend: -sin / (2.0 * half), slope: axis.left() * cos, offset: sin * half / 2.0 };
    if !(sin.abs() > 1e-4 && judge.accepts_primitive(samples, |p| circle.distance(p))) {
        return None;
    }
    swept(Arc::between(from, to, doubled.angle()), samples, false)
}

/// The elliptic arc from the first sample to the last that explains them all.
pub(super) fn elliptic_arc(samples: &[Sample], judge: &Judge) -> Option<Arc> {
    let (from, to) = (samples[0].at, samples[samples.len() - 1].at);
    let (origin, axis, half) = (from.lerp(to, 0.5), (to - from).unit(), from.distance(to) / 2.0);
    let mut sums = Regression::new();
    for sample in samples {
        let (x, y) = (axis.dot(sample.at - origin), axis.cross(sample.at - origin));
        sums.add([y, y * y, x * y], half * half - x * x, sample.weight);
    }
    let [e, c, b] = sums.factor().solve(3);
    let conic = Conic { origin, axis, terms: [1.0, b, c, 0.0, e, -half * half] };
    conic.explaining(samples, false, judge).filter(|arc| half > 0.0 && arc.sweep.abs() >= SHORTEST_ELLIPTIC_SWEEP)
}

/// a·x² + b·xy + c·y² + d·x + e·y + f = 0, in the frame at `origin` with the x axis along `axis`.
struct Conic {
    origin: Point,
    axis: Point,
    terms: [f64; 6],
}

impl Conic {
    fn explaining(&self, samples: &[Sample], closed: bool, judge: &Judge) -> Option<Arc> {
        let [a, b, c, d, e, f] = self.terms;
        let (mean, spread) = ((a + c) / 2.0, (a - c).hypot(b) / 2.0);
        let ratio = ((mean - spread) / (mean + spread)).sqrt();
        let centre = Point::new(b * e - 2.0 * c * d, b * d - 2.0 * a * e) / (4.0 * a * c - b * b);
        let reach = (-(f + (d * centre.x + e * centre.y) / 2.0) / (mean - spread)).sqrt();
        // The value over its gradient is the distance to first order.
        let distance = |p: Point| {
            let (x, y) = (self.axis.dot(p - self.origin), self.axis.cross(p - self.origin));
            let gradient = Point::new(2.0 * a * x + b * y + d, b * x + 2.0 * c * y + e);
            ((a * x + b * y + d) * x + (c * y + e) * y + f) / gradient.length()
        };
        if !(mean > spread && ratio >= FLATTEST_ELLIPSE && reach > 0.0 && judge.accepts_primitive(samples, distance)) {
            return None;
        }
        let major = self.axis.rotated((-b).atan2(c - a) / 2.0) * reach;
        let centre = self.origin + self.axis * centre.x + self.axis.left() * centre.y;
        swept(Arc { centre, major, ratio, start: 0.0, sweep: 0.0 }, samples, closed)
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
    if ellipse.major.length() * (1.0 - (widest / 2.0).cos()) > samples[samples.len() / 2].limit {
        return None;
    }
    if closed {
        ((sweep.abs() - TAU).abs() < 1.0).then_some(Arc { start: 0.0, sweep: TAU.copysign(sweep), ..ellipse })
    } else {
        (sweep.abs() < TAU - 1e-3).then_some(Arc { start: ellipse.angle_of(samples[0].at), sweep, ..ellipse })
    }
}
