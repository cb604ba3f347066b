//! DXF's 3-D coordinate systems.

use nalgebra::{Matrix3, Vector3};

use super::tags::{Record, SAVE_AGAIN};
use crate::error::{Error, Result};
use crate::geometry::Point;

/// The point whose x is in group `code`. Its z may be left out.
pub(super) fn vector(record: Record, code: i32) -> Result<Vector3<f64>> {
    Ok(Vector3::new(record.required(code)?, record.required(code + 10)?, record.number(code + 20, 0.0)?))
}

/// The same, where every absent coordinate is zero.
pub(super) fn vector_or_zero(record: Record, code: i32) -> Result<Vector3<f64>> {
    Ok(Vector3::new(record.number(code, 0.0)?, record.number(code + 10, 0.0)?, record.number(code + 20, 0.0)?))
}

/// The entity's extrusion direction, at unit length.
pub(super) fn normal(record: Record) -> Result<Vector3<f64>> {
    let normal = vector_or_zero(record, 210)?;
    if !normal.norm().is_finite() {
        return Err(Error::input("the extrusion direction is out of range", SAVE_AGAIN));
    }
    Ok(normal.try_normalize(1e-12).unwrap_or_else(Vector3::z))
}

pub(super) fn flat(point: Vector3<f64>) -> Point {
    Point::new(point.x, point.y)
}

/// An affine map of space.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub axes: Matrix3<f64>,
    pub origin: Vector3<f64>,
}

impl Frame {
    pub fn linear(axes: Matrix3<f64>) -> Self {
        Self { axes, origin: Vector3::zeros() }
    }

    pub fn apply(&self, point: Vector3<f64>) -> Vector3<f64> {
        self.axes * point + self.origin
    }

    /// The frame that has these `axes` and `origin` within this one.
    pub fn inner(&self, axes: Matrix3<f64>, origin: Vector3<f64>) -> Self {
        Self { axes: self.axes * axes, origin: self.apply(origin) }
    }

    pub fn shifted(&self, origin: Vector3<f64>) -> Self {
        Self { axes: self.axes, origin: self.apply(origin) }
    }

    /// The entity's object coordinates, by DXF's arbitrary axis rule. With the normal (0, 0, −1), x runs backwards.
    pub fn object(&self, record: Record) -> Result<Self> {
        let normal = normal(record)?;
        let is_near_z = normal.x.abs() < 1.0 / 64.0 && normal.y.abs() < 1.0 / 64.0;
        let x = if is_near_z { Vector3::y() } else { Vector3::z() }.cross(&normal).normalize();
        Ok(self.inner(Matrix3::from_columns(&[x, normal.cross(&x), normal]), Vector3::zeros()))
    }
}
