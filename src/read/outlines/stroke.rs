//! An unbroken run of exact segments, as the DXF and SVG readers find them.

use std::sync::Arc;

use crate::geometry::{Bezier, Point, polyline};

/// An unbroken run of segments.
pub(super) struct Stroke {
    pub segments: Vec<Bezier>,
    pub layer: Arc<str>,
    pub closed: bool,
}

impl Stroke {
    pub fn ends(&self) -> [Point; 2] {
        [self.segments[0].start(), self.segments[self.segments.len() - 1].end()]
    }

    /// The ends and the middle of each segment. A reversed stroke has the same ones.
    pub fn samples(&self) -> impl Iterator<Item = Point> + '_ {
        self.segments.iter().flat_map(|segment| [segment.start(), segment.at(0.5), segment.end()])
    }

    /// A little short of the true length.
    pub fn rough_length(&self) -> f64 {
        polyline::length(&self.samples().collect::<Vec<_>>(), false)
    }

    pub fn reverse(&mut self) {
        self.segments.reverse();
        for segment in &mut self.segments {
            edit(segment, |points, weights| {
                points.reverse();
                weights.reverse();
            });
        }
    }
}

/// Changes a segment's control points and weights, which must stay valid.
pub(super) fn edit(segment: &mut Bezier, change: impl FnOnce(&mut [Point], &mut [f64])) {
    let (mut points, mut weights) = (segment.points(), segment.weights());
    change(&mut points, &mut weights);
    if let Ok(changed) = Bezier::new(&points, Some(&weights)) {
        *segment = changed;
    }
}

/// The circular arc from `from` to `to` whose `bulge` is the tangent of a quarter of its anticlockwise turn. Built
/// from the chord, it keeps its ends exact however flat it is.
pub(super) fn bulged(from: Point, to: Point, bulge: f64, segments: &mut Vec<Bezier>) {
    let (middle, outward, turn) = (from.lerp(to, 0.5), (from - to).left() / 2.0, 4.0 * bulge.atan());
    if bulge == 0.0 {
        segments.push(Bezier::polynomial(&[from, to]));
    } else if bulge.abs() > 0.5 {
        let summit = middle + outward * bulge;
        bulged(from, summit, (turn / 8.0).tan(), segments);
        bulged(summit, to, (turn / 8.0).tan(), segments);
    } else {
        segments.push(Bezier::conic([from, middle + outward * (turn / 2.0).tan(), to], (turn / 2.0).cos()));
    }
}
