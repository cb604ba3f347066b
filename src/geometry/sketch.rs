//! The input to fitting: lines of points, whatever they were read or extracted from.

use super::{Point, Unit};
use crate::error::Warning;

/// What is known about how an image blurred and quantised its edges.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Capture {
    /// The side of a pixel.
    pub pixel: f64,
    /// The standard deviation of the blur across an edge, the pixel's own extent included.
    pub blur: f64,
    /// The image has only two levels, so edge points lie on the pixel grid.
    pub bilevel: bool,
    /// The levels that the edges were found in, unless there are only two: those show no more than the edges do.
    pub pixels: Option<std::sync::Arc<Pixels>>,
}

/// Grey levels, row by row from the top, and where they lie in the sketch.
#[derive(Clone, PartialEq)]
pub(crate) struct Pixels {
    pub width: usize,
    pub levels: Vec<u8>,
    pub top_left: Point,
    /// The width and height of one.
    pub size: Point,
}

impl Pixels {
    /// The level at a place, interpolated. The border goes on for ever.
    pub fn level(&self, at: Point) -> f64 {
        let (width, height) = (self.width, self.levels.len() / self.width);
        let x = ((at.x - self.top_left.x) / self.size.x - 0.5).clamp(0.0, (width - 1) as f64);
        let y = ((self.top_left.y - at.y) / self.size.y - 0.5).clamp(0.0, (height - 1) as f64);
        let level = |i: usize, j: usize| {
            f64::from(self.levels[(y as usize + j).min(height - 1) * width + (x as usize + i).min(width - 1)])
        };
        let row = |j: usize| level(0, j) + (level(1, j) - level(0, j)) * x.fract();
        row(0) + (row(1) - row(0)) * y.fract()
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} pixels", self.levels.len())
    }
}

/// One line of points. A closed one does not repeat its first point.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The points, in order, with y up.
    pub points: Vec<Point>,
    /// Whether the last point leads back to the first.
    pub closed: bool,
    /// The layer or curve name; empty if there is none.
    pub layer: String,
    /// The edges between the points were drawn, as in a DXF or SVG, so a tolerance holds along them too. Otherwise the
    /// points are samples of a curve, which may bulge between them.
    pub drawn: bool,
    /// For each point, the standard deviation that a weak edge adds to its noise. Empty if all are alike.
    pub(crate) sigmas: Vec<f64>,
}

impl Outline {
    /// Samples of a curve, on no layer.
    pub fn new(points: Vec<Point>, closed: bool) -> Self {
        Self { points, closed, ..Self::default() }
    }

    pub(crate) fn reverse(&mut self) {
        self.points.reverse();
        self.sigmas.reverse();
    }

    /// Makes a loop start at point `first`.
    pub(crate) fn start_at(&mut self, first: usize) {
        self.points.rotate_left(first);
        if !self.sigmas.is_empty() {
            self.sigmas.rotate_left(first);
        }
    }
}

/// All the outlines of one input.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sketch {
    /// The outlines.
    pub outlines: Vec<Outline>,
    /// The unit of their coordinates.
    pub unit: Unit,
    /// The width and height of the input's page, whose bottom left is the origin, if it had one.
    pub page: Option<Point>,
    /// What was dropped or assumed on the way here.
    pub warnings: Vec<Warning>,
    /// Set if the outlines are edges in an image.
    pub(crate) capture: Option<Capture>,
}

impl Sketch {
    /// Outlines in `unit`, on no page.
    pub fn new(outlines: Vec<Outline>, unit: Unit) -> Self {
        Self { outlines, unit, ..Self::default() }
    }
}
