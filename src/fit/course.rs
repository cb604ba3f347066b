//! An outline made ready to fit: its corners, and the samples of the smooth sides between them.

use std::ops::Range;

use super::primitives::Circle;
use super::samples::{Judge, Sample};
use crate::geometry::Point;

/// A corner, or an end of an open line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    pub at: Point,
    /// The sides before and after as they run near here, if the place is only an estimate: where they cross.
    pub sides: Option<[Circle; 2]>,
}

/// The samples from one stop to the next, without the stops.
#[derive(Clone, Debug, Default)]
pub(super) struct Side {
    pub samples: Vec<Sample>,
    /// Edges that were drawn straight. Indices count the first stop as 0, and both ends belong to the edge.
    pub straights: Vec<Range<usize>>,
}

/// Side `i` runs from stop `i` to the next. A closed course with no stops has one side, all the way round.
#[derive(Clone, Debug)]
pub(super) struct Course {
    pub closed: bool,
    pub stops: Vec<Stop>,
    pub sides: Vec<Side>,
    pub judge: Judge,
    /// The weight and limit of a typical sample, for those that fitting adds.
    pub typical: Sample,
}

/// The line that a fitted curve is measured against.
#[derive(Clone, Debug, Default)]
pub(super) struct Reference {
    pub points: Vec<Point>,
    /// How far the curve may bulge from each edge before that counts as error. Empty if it may not.
    pub bulges: Vec<f64>,
    /// How doubtful each point of an image's edge is.
    pub doubts: Vec<f64>,
}
