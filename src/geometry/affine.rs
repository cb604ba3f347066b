//! Affine maps of the plane.

use super::Point;

/// Maps (x, y) to `origin + x·x_axis + y·y_axis`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine {
    pub x_axis: Point,
    pub y_axis: Point,
    pub origin: Point,
}

impl Affine {
    pub const IDENTITY: Self = Self::scale(1.0, 1.0);

    pub const fn scale(x: f64, y: f64) -> Self {
        Self { x_axis: Point::new(x, 0.0), y_axis: Point::new(0.0, y), origin: Point::ZERO }
    }

    /// This map, and then a shift.
    pub fn shifted(self, by: Point) -> Self {
        Self { origin: self.origin + by, ..self }
    }

    pub fn apply(self, p: Point) -> Point {
        self.origin + self.vector(p)
    }

    pub fn vector(self, v: Point) -> Point {
        self.x_axis * v.x + self.y_axis * v.y
    }

    /// This map, and then `outer`.
    pub fn then(self, outer: Self) -> Self {
        Self { x_axis: outer.vector(self.x_axis), y_axis: outer.vector(self.y_axis), origin: outer.apply(self.origin) }
    }
}
