//! The result of tracing or fitting: curves with their nesting, unit and measured error.

use serde::{Deserialize, Serialize};

use super::{Curve, Point, Rect, Unit};
use crate::error::{Warning, WarningKind};

/// How far a curve and its input are apart, measured after fitting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deviation {
    /// The greatest distance from an input point to the curve.
    pub to_curve: f64,
    /// The greatest distance from the curve to the input line, beyond the bulge that sparse points imply.
    pub to_input: f64,
    /// The root mean square of the distances from the input points to the curve.
    pub rms: f64,
    /// Where the greatest of these distances is.
    pub worst_at: Point,
}

impl Deviation {
    /// The greater of the two distances.
    pub fn worst(&self) -> f64 {
        self.to_curve.max(self.to_input)
    }
}

/// One fitted curve, and what is known about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The curve.
    pub curve: Curve,
    /// The index of the closed shape that directly encloses this one.
    pub parent: Option<usize>,
    /// Whether an odd number of closed shapes enclose this closed one.
    pub hole: bool,
    /// The input's layer or curve name; empty if it had none.
    pub layer: String,
    /// The measured error.
    pub deviation: Deviation,
    /// The estimated standard deviation of the input's noise, across the curve.
    pub noise: f64,
    /// The points that the error was measured against. Files do not store them.
    pub samples: Vec<Point>,
}

/// All the curves from one input. Coordinates have y up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// The curves. In a traced image a parent comes before its children.
    pub shapes: Vec<Shape>,
    /// The unit of every coordinate and distance.
    pub unit: Unit,
    /// The width and height of the input's page, whose bottom left is the origin, if it had one.
    pub page: Option<Point>,
    /// The tolerance that was asked for.
    pub tolerance: Option<f64>,
    /// What was dropped, assumed or missed.
    pub warnings: Vec<Warning>,
}

impl Drawing {
    /// The greatest measured error of any shape.
    pub fn worst_error(&self) -> f64 {
        self.shapes.iter().map(|shape| shape.deviation.worst()).fold(0.0, f64::max)
    }

    /// The number of control points in all the curves.
    pub fn control_points(&self) -> usize {
        self.shapes.iter().map(|shape| shape.curve.control_points()).sum()
    }

    /// Whether every promise was met. If not, a [`WarningKind::Miss`] says which.
    pub fn is_sound(&self) -> bool {
        self.warnings.iter().all(|warning| warning.kind != WarningKind::Miss)
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.shapes.iter().fold(Rect::EMPTY, |all, shape| all.union(shape.curve.bounds()))
    }
}
