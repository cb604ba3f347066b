//! Arcs of circles and ellipses.

use std::f64::consts::{FRAC_PI_2, TAU};

use serde::{Deserialize, Serialize};

use super::{Bezier, Point};

/// The points `centre + major·cos t + minor·sin t` for t from `start` to `start + sweep`, where `minor` is `major`
/// turned a quarter to the left and scaled by `ratio`. A ratio of 1 makes it circular.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Arc {
    /// The centre.
    pub centre: Point,
    /// From the centre to an end of the long axis. For a circle, (radius, 0).
    pub major: Point,
    /// The short axis over the long one.
    pub ratio: f64,
    /// In radians.
    pub start: f64,
    /// In radians, negative if clockwise.
    pub sweep: f64,
}

impl Arc {
    /// An arc of a circle, with its angles in radians.
    pub fn circular(centre: Point, radius: f64, start: f64, sweep: f64) -> Self {
        Self { centre, major: Point::new(radius, 0.0), ratio: 1.0, start, sweep }
    }

    /// The circular arc from `from` to `to` that turns by `sweep`, which is not zero.
    pub(crate) fn between(from: Point, to: Point, sweep: f64) -> Self {
        let centre = from.lerp(to, 0.5) + (to - from).left() / (2.0 * (sweep / 2.0).tan());
        Self::circular(centre, centre.distance(from), (from - centre).angle(), sweep)
    }

    pub(crate) fn minor(&self) -> Point {
        self.major.left() * self.ratio
    }

    pub(crate) fn at(&self, angle: f64) -> Point {
        let on_circle = Point::from_angle(angle);
        self.centre + self.major * on_circle.x + self.minor() * on_circle.y
    }

    /// The parameter of the point of the ellipse that lies in the same direction from the centre as `point`.
    pub(crate) fn angle_of(&self, point: Point) -> f64 {
        let offset = point - self.centre;
        (self.major.cross(offset) / self.ratio).atan2(self.major.dot(offset))
    }

    pub(crate) fn is_full(&self) -> bool {
        self.sweep.abs() >= TAU
    }

    /// Exact conic segments of equal sweep, none more than a quarter turn.
    pub fn beziers(&self) -> Vec<Bezier> {
        let count = (self.sweep.abs() / FRAC_PI_2 - 1e-9).ceil().clamp(1.0, 4.0);
        let step = self.sweep / count;
        let weight = (step / 2.0).cos();
        let segment = |i: usize| {
            let angle = self.start + step * i as f64;
            let apex = self.centre + (self.at(angle + step / 2.0) - self.centre) / weight;
            Bezier::conic([self.at(angle), apex, self.at(angle + step)], weight)
        };
        (0..count as usize).map(segment).collect()
    }
}
